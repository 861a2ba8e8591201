//! The IR as text, for snapshots and for people.

use super::*;
use std::fmt::{self, Display, Formatter};

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let printer = Printer(self);
        for (index, function) in self.lane_functions.iter().enumerate() {
            let text = printer.function(function, index, Printer::lane_op);
            writeln!(f, "lane {text}")?;
        }
        for (index, function) in self.worker_functions.iter().enumerate() {
            let text = printer.function(function, index, Printer::worker_op);
            writeln!(f, "worker {text}")?;
        }
        for &var in self.exports.iter().flat_map(|export| &export.in_place) {
            writeln!(f, "a launch writes {} in place", printer.var(var))?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Printer<'m>(&'m Module);

fn list(items: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(items).join(", ")
}

fn braced(items: impl IntoIterator<Item = String>) -> String {
    let indented = |item: String| format!("    {}\n", item.replace('\n', "\n    "));
    format!(
        "{{\n{}}}",
        String::from_iter(items.into_iter().map(indented))
    )
}

/// The name of a variant, in lower case.
fn word(variant: impl fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

impl Printer<'_> {
    fn function<Op>(self, it: &Function<Op>, index: usize, op: fn(Self, &Op) -> String) -> String {
        let param = |&var: &Var| format!("{} {}", word(self.0[var].passing()), self.typed(var));
        let body = match it.import {
            Some(_) => "extern".into(),
            None => self.block(&it.body, op),
        };
        let (params, returns) = (list(it.params.iter().map(param)), self.ty(&it.returns));
        format!("{}#{index}({params}) -> {returns} {body}", it.name)
    }

    fn ty(self, ty: &Type) -> String {
        match ty {
            Type::Void => "void".into(),
            Type::Pointer(_) => "pointer".into(),
            Type::Number(number) => word(number),
            Type::Vector(number) => format!("{}x3", word(number)),
            Type::Array(element, Length::Fixed(len)) => format!("[{}; {len}]", self.ty(element)),
            Type::Array(element, Length::Open(_) | Length::Slice) => {
                format!("[{}]", self.ty(element))
            }
            Type::Record(id) => {
                (self.0.records[id.0].name.clone()).unwrap_or(format!("record#{}", id.0))
            }
        }
    }

    fn var(self, var: Var) -> String {
        match self.0[var].storage {
            Storage::Worker => self.0[var].name.clone(),
            Storage::Index(axis) => format!("index({axis})"),
            Storage::Table(pvar) => format!("all({})", self.var(pvar)),
            _ => format!("{}.{}", self.0[var].name, var.0),
        }
    }

    fn typed(self, var: Var) -> String {
        let kind = match &self.0[var] {
            variable if variable.storage == Storage::View => "view ",
            variable if variable.parallel => "pvar ",
            _ => "",
        };
        format!("{}: {kind}{}", self.var(var), self.ty(&self.0[var].ty))
    }

    fn place(self, place: &Place) -> String {
        let steps = place.path.iter().map(|step| match step {
            Step::Member(position) => format!("->{position}"),
            Step::Index(index, None) => format!("[{}]", self.expr(index)),
            Step::Index(index, Some(site)) => format!("[{} @{}]", self.expr(index), site.0),
            Step::AsArray => "[..]".into(),
        });
        self.var(place.var) + &String::from_iter(steps)
    }

    fn expr(self, expr: &Expr) -> String {
        let operands = || list(expr.operands().into_iter().map(|inner| self.expr(inner)));
        match &expr.kind {
            ExprKind::Int(value) => value.to_string(),
            ExprKind::Float(value) => format!("{value:?}"),
            ExprKind::Bytes(bytes) => format!("<{} bytes>", bytes.len()),
            ExprKind::Extern(path) => path.segments.join("::"),
            ExprKind::Load(place) => self.place(place),
            ExprKind::Aggregate(positions, _) => format!("{positions:?}{{{}}}", operands()),
            ExprKind::Apply(operator, _) => {
                let name = match operator {
                    Operator::Convert => self.ty(&expr.ty),
                    Operator::Unary(op) => word(op),
                    Operator::Binary(op) => word(op),
                    Operator::CheckDivisor(site) => format!("divisor@{}", site.0),
                    Operator::CheckDimension(site) => format!("dimension@{}", site.0),
                    Operator::CheckAxis(site) => format!("axis@{}", site.0),
                    Operator::Math(name) => (*name).into(),
                    Operator::VectorMath(name) => format!("vector_{name}"),
                    other => word(other),
                };
                format!("{name}({})", operands())
            }
        }
    }

    fn args(self, args: &[Arg]) -> String {
        list(args.iter().map(|arg| match arg {
            Arg::Value(value) => self.expr(value),
            Arg::Shared(place) => format!("&{}", self.place(place)),
            Arg::Mutable(place) => format!("&mut {}", self.place(place)),
        }))
    }

    fn result(self, result: Option<Var>) -> String {
        result.map_or(String::new(), |var| format!("{} = ", self.typed(var)))
    }

    fn call<Id, Op>(self, callee: &Function<Op>, index: usize, call: &Call<Id>) -> String {
        let (result, args) = (self.result(call.result), self.args(&call.args));
        format!("{result}{}#{index}({args})", callee.name)
    }

    fn lane_call(self, call: &Call<LaneId>) -> String {
        self.call(&self.0[call.function], call.function.0, call)
    }

    fn text(self, Text { format, args }: &Text) -> String {
        let args = list(args.iter().map(|arg| self.expr(arg)));
        format!("print \"{}\" ({args})", format.escape_ascii())
    }

    fn block<Op>(self, block: &[Stmt<Op>], op: fn(Self, &Op) -> String) -> String {
        braced(block.iter().map(|stmt| match &stmt.kind {
            StmtKind::Do(inner) => op(self, inner),
            StmtKind::If(test, then, otherwise) => {
                let head = format!("if {} {}", self.expr(test), self.block(then, op));
                match otherwise.is_empty() {
                    true => head,
                    false => format!("{head} else {}", self.block(otherwise, op)),
                }
            }
            StmtKind::Loop(label, body) => format!("'{}: loop {}", label.0, self.block(body, op)),
            StmtKind::Block(label, body) => format!("'{}: {}", label.0, self.block(body, op)),
            StmtKind::Break(label) => format!("break '{}", label.0),
            StmtKind::Return(None) => "return".into(),
            StmtKind::Return(Some(value)) => format!("return {}", self.expr(value)),
        }))
    }

    fn lane_op(self, op: &LaneOp) -> String {
        match op {
            LaneOp::Declare(var) => format!("declare {}", self.typed(*var)),
            LaneOp::Assign(place, value) => format!("{} = {}", self.place(place), self.expr(value)),
            LaneOp::Eval(value) => format!("eval {}", self.expr(value)),
            LaneOp::Call(call) => self.lane_call(call),
            LaneOp::Print(text) => self.text(text),
            LaneOp::Fail(failure, site) => format!("fail {failure:?} @{}", site.0),
            LaneOp::Poll(turns, site) => format!("poll {turns} @{}", site.0),
            LaneOp::ClearErrors => "clear errors".into(),
        }
    }

    fn worker_op(self, op: &WorkerOp) -> String {
        match op {
            WorkerOp::Scalar(op) => self.lane_op(op),
            WorkerOp::Region(region) => self.region(region),
            WorkerOp::Collective(collective) => self.collective(collective),
            WorkerOp::Call(mask, call) => {
                let call = self.call(&self.0[call.function], call.function.0, call);
                format!("{call} under {}", self.var(*mask))
            }
            WorkerOp::Print(mask, text) => format!("{} under {}", self.text(text), self.var(*mask)),
            WorkerOp::OpenBatch(site) => format!("open batch @{}", site.0),
            WorkerOp::RunBatch => "run batch".into(),
            WorkerOp::Poll(site, _) => format!("poll @{}", site.0),
            WorkerOp::Yield(site) => format!("yield @{}", site.0),
            WorkerOp::Move(it) => {
                let (to, from) = (self.var(it.to), self.var(it.from));
                let how = if it.takes { "move" } else { "copy" };
                format!("{to} = {how} {from}, inactive lanes {}", word(it.inactive))
            }
            WorkerOp::Free(var) => format!("free {}", self.var(*var)),
        }
    }

    /// The mask and the site of a collective.
    fn under(self, mask: Var, site: Site) -> String {
        format!("under {} @{}", self.var(mask), site.0)
    }

    fn collective(self, it: &Collective) -> String {
        let mirror = |place| format!("mirror {}", self.place(place));
        let details = [
            Some(self.under(it.mask, it.site)),
            it.combiner.map(word),
            it.function.as_ref().map(|call| self.lane_call(call)),
            it.extent.map(word),
            it.grouping.groups.map(word),
            it.grouping.backward.then(|| "backward".into()),
            it.mirror.as_ref().map(mirror),
            (it.batching != Batching::Alone).then(|| word(it.batching)),
        ];
        let (result, args) = (self.result(it.result), self.args(&it.args));
        let details = list(details.into_iter().flatten());
        format!("{result}{:?}({args}) {details}", it.operation)
    }

    fn region(self, region: &Region) -> String {
        let bounds = region.bounds.iter().map(|bound| {
            let (axis, start, end) = match bound {
                Bound::Indices { axis, start, end } => (axis, start, end),
                Bound::Mask(mask) => return format!("only {}", self.var(*mask)),
            };
            let index = axis.map_or("pid()".into(), |axis| format!("index({axis})"));
            let [start, end] = [start, end].map(|it| list(it.iter().map(|it| self.expr(it))));
            format!("only {index} in {start}..{end}")
        });
        let sections = region.sections.iter().map(|it| self.section(it));
        let mut parts = Vec::from_iter(bounds.chain(sections));
        if let Some(it) = &region.reduction {
            let (result, term) = (self.result(Some(it.result)), self.expr(&it.term));
            let (combiner, under) = (word(it.combiner), self.under(it.mask, it.site));
            parts.push(format!("{result}{combiner}({term}) {under}"));
            parts.extend(it.skipping.map(|Skipping { deciding, rarity }| {
                format!("skips the inactive after {deciding} sections, if at most 1 in {rarity} is active")
            }));
        }
        if let Some(strips) = &region.strips {
            let body = self.block(&strips.body, Self::strip_op);
            parts.push(format!("in strips of {} {body}", strips.width));
        }
        parts.extend((region.results.iter()).map(|var| format!("finish {}", self.var(*var))));
        let buffers = region.buffers.as_ref().map(|it| self.buffers(it));
        let attempt = |it: Attempt| format!("{}attempt ", self.result(Some(it.failed)));
        let head = region.attempt.map_or("region ".into(), attempt);
        format!("{head}{}{}", buffers.unwrap_or_default(), braced(parts))
    }

    fn buffers(self, Buffers { loads, stores }: &Buffers) -> String {
        let store = |(&var, &buffer)| match var == buffer {
            true => self.var(var),
            false => format!("{} into {}", self.var(var), self.var(buffer)),
        };
        let loads = list(loads.iter().map(|var| self.var(*var)));
        let stores = list(stores.iter().map(store));
        format!("loads ({loads}) stores ({stores}) ")
    }

    fn section(self, section: &Section) -> String {
        let under = |mask| format!("under {}", self.var(mask));
        let mut head = section.mask.map_or("all".into(), under);
        if let Some(Recovery { active, failed }) = section.recovery {
            let (active, failed) = (self.var(active), self.var(failed));
            head += &format!(", a fault outside {active} sets {failed}");
        }
        format!("{head} {}", self.block(&section.body, Self::lane_op))
    }

    fn strip_op(self, op: &StripOp) -> String {
        match op {
            StripOp::Each(body) => format!("each {}", self.block(body, Self::lane_op)),
            StripOp::Once(var, value) => format!("{} = {}", self.var(*var), self.expr(value)),
            StripOp::Gather {
                to,
                array,
                index,
                may_run,
            } => {
                let (array, index) = (self.place(array), self.var(*index));
                let how = if *may_run { "gather or load" } else { "gather" };
                format!("{} = {how} {array}[{index}]", self.var(*to))
            }
            StripOp::Poll(turns) => format!("poll {turns}"),
            StripOp::Count(flag, share) => format!("count {}, 1 in {share}", self.var(*flag)),
            StripOp::GiveUp => "give up".into(),
        }
    }
}
