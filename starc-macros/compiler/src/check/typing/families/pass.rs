//! The kernel that runs one thread on each processor.
//!
//! ```text
//! threads = thread(pid() >= count, first + step * pid(), …);
//! *unbroken = reduce_min(threads.broken ? pid() : count);
//! if (*unbroken < count) *value = broadcast(*unbroken, threads.value);
//! *shared = reduce_with(join, *shared, pid() <= *unbroken ? threads.part : absent);
//! return threads.result;
//! ```
//!
//! Threads that read a shared parameter are first run as probes, and a scan of the probes' parts
//! gives each the value that it is handed.

use super::updates::{Combining, flag_of, present, value_of};
use super::{Header, returning, roots, store, when};
use crate::check::typing::prelude::*;
use crate::tree::BinaryOp::{Add, Ge, Gt, Lt, Mul};

/// The member of `threads` that `own` is of one thread's record.
fn across(threads: &Expr, own: &Expr) -> Expr {
    match own.kind {
        ExprKind::Member(_, position) => {
            build::member(threads.clone(), position, own.ty.clone(), own.span)
        }
        _ => threads.clone(),
    }
}

/// A scan or reduction of the threads' parts, with the value of `shared` on their left.
fn join_parts(op: CollectiveOp, combining: &Combining, shared: &Expr, parts: Expr) -> Expr {
    let (part, span, function) = (parts.ty.clone(), parts.span, Some(combining.join));
    let args = vec![present(&part, combining.flag, shared.clone()), parts];
    let joined = build::collective(CollectiveOp { function, ..op }, args, part, span);
    value_of(&joined, &shared.ty)
}

impl Checker {
    pub(super) fn pass(&mut self, header: &Header<'_>, thread: &Thread) {
        let (name, span, mut body) = (&thread.family, thread.family.span, Vec::new());
        let mut own = |name, ty, storage| self.add_unnamed(name, ty, storage, span);
        let [first, step] =
            ["first", "step"].map(|name| own(name, Type::Number(Number::U64), Storage::Value));
        let count = own("count", Type::INT, Storage::Value);
        let unbroken = own("unbroken", Type::INT, Storage::Pointer);
        let value = (header.break_type.clone()).map(|ty| own("value", ty, Storage::Pointer));
        let declared = self.pass_params(header);
        let mut params = roots([&first, &step, &count, &unbroken].into_iter().chain(&value));
        params.extend(&declared);

        let binary =
            |op, left: &Expr, right: &Expr| build::binary(op, left.clone(), right.clone(), span);
        let lane = build::builtin(Builtin::Pid, Vec::new(), Type::INT, span);
        let wide_lane = build::convert(lane.clone(), Number::U64);
        let index = binary(Add, &first, &binary(Mul, &step, &wide_lane));
        let index_type = header.params[0].ty.clone();
        let index = build::convert(index, index_type.number().unwrap_or(Number::I32));
        let mut args = vec![index];
        args.extend(declared.iter().map(|param| self.mention(*param, span)));
        // For each updated parameter: its position, how it combines, and the host's variable.
        let mut updated = Vec::new();
        let thread_params = &self.program.function(thread.function).params;
        let after_flags = &thread_params[thread_params.len() - args.len()..];
        for (position, param) in after_flags.iter().enumerate() {
            let combining = thread.combinings.iter().find(|it| it.shared == *param);
            updated.extend(combining.map(|it| (position, it, args[position].clone())));
        }
        let run = |probing, reading, args: &[Expr]| {
            let [probing, reading] = [probing, reading].map(|flag| build::truth(flag, span));
            let flags = [binary(Ge, &lane, &count), probing, reading];
            let call = ExprKind::Call(thread.function, [&flags, args].concat());
            Expr::new(call, thread.record.ty.clone(), span)
        };

        if thread.is_probed() {
            let probes = self.add_local(&mut body, "probes", run(true, false, &args));
            let scan = CollectiveOp {
                extent: Some(Extent::Exclusive),
                ..Operation::ScanWith.into()
            };
            for (position, combining, shared) in &updated {
                let handed = join_parts(scan, combining, shared, across(&probes, &combining.part));
                args[*position] = self.add_local(&mut body, "handed", handed);
            }
        }
        let threads = self.add_local(&mut body, "threads", run(false, thread.reads_shared, &args));
        // Each member gets a pvar of its own at once, so that the records are never stored.
        let mut keep = |name, own| self.add_local(&mut body, name, across(&threads, own));
        let results = thread.result.as_ref().map(|own| keep("results", own));
        let values = thread.break_value.as_ref().map(|own| keep("values", own));
        let parts = Vec::from_iter(updated.iter().map(|it| keep("parts", &it.1.part)));
        if let (Some(value), Some(values)) = (value, values) {
            let broken = across(&threads, &thread.broken);
            let own_end = build::conditional(broken, lane.clone(), count.clone(), span);
            let end = build::collective(Operation::ReduceMin, vec![own_end], Type::INT, span);
            body.push(store(unbroken.clone(), end));
            let (ty, args) = (values.ty.clone(), vec![unbroken.clone(), values]);
            let earliest = build::collective(Operation::Broadcast, args, ty, span);
            body.push(when(binary(Lt, &unbroken, &count), store(value, earliest)));
        }
        for ((_, combining, shared), parts) in updated.into_iter().zip(parts) {
            if thread.break_value.is_some() {
                let dropped = store(
                    flag_of(&parts, combining.flag),
                    Expr::int(0, combining.flag, span),
                );
                body.push(when(binary(Gt, &lane, &unbroken), dropped));
            }
            let last = join_parts(Operation::ReduceWith.into(), combining, &shared, parts);
            body.push(store(shared, last));
        }
        body.extend(results.map(returning));

        let pass = self.add_generated("pass", name, params, &header.result, body);
        let defined = &mut self.program.functions[pass.0];
        (defined.public, defined.returns_parallel) = (true, thread.result.is_some());
        defined.slices = header.family.thread.specifiers.slices.is_some();
        let written = header.family.thread.params.iter().skip(1);
        let names = written.filter_map(|it| Some(it.declarator.name.clone()?.text));
        let params = names.zip(header.family.sharing[1..].to_vec()).collect();
        self.program.families.push(Family {
            name: name.text.clone(),
            span,
            pass,
            index: index_type,
            breaks: header.break_type.is_some(),
            params,
        });
    }

    /// The parameters after the index: a shared one by reference, and an `each` one as a pvar.
    fn pass_params(&mut self, header: &Header<'_>) -> Vec<VarId> {
        let params = self.family_params(header, 1);
        for (position, id) in (1..).zip(&params) {
            let variable = &mut self.program.variables[id.0];
            // The user's name could be that of one of the pass's own parameters.
            variable.name = format!("param{position}");
            match header.family.sharing[position] {
                Sharing::Global => variable.constant = true,
                Sharing::Shared => {
                    (variable.storage, variable.constant) = (Storage::Pointer, false)
                }
                Sharing::Each => variable.parallel = true,
            }
        }
        params
    }
}
