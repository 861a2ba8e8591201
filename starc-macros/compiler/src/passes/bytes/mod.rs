//! Keeps the state of a stencil's loop in bytes, if the loop only ever gives it such values.
//!
//! C programs hold the cells of an automaton in `int`s. As bytes they take a quarter of the loads,
//! and of the cache. The values that the loop starts with may be any, so an [`Attempt`] copies them
//! into bytes. The original loop runs if one does not fit, and on workers that are not flat.

mod choice;

use crate::collectives::ParamKind;
use crate::ir::*;
use crate::source::Span;
use choice::Choice;
use std::collections::BTreeMap;

pub fn keep_in_bytes(module: &mut Module) {
    module.rewrite(|module, mut body| {
        let mentions = uses(module, &body);
        rewrite(module, &mentions, &mut body);
        body
    });
}

/// How often `code` names each variable, other than to declare it in a region.
fn uses(module: &Module, code: &[Stmt<WorkerOp>]) -> BTreeMap<Var, usize> {
    let mut mentions = module.usage(code).mentions;
    let mut discount = |stmt: &Stmt<WorkerOp>| {
        let sections = stmt.region().into_iter().flat_map(|it| &it.sections);
        for inner in sections.flat_map(|it| &it.body) {
            if let Some(LaneOp::Declare(var)) = inner.op() {
                mentions.entry(*var).and_modify(|count| *count -= 1);
            }
        }
        false
    };
    for stmt in code {
        stmt.any(&mut discount);
    }
    mentions
}

/// Outer loops come first, since they copy least often. `mentions` has the whole function's [`uses`].
fn rewrite(module: &mut Module, mentions: &BTreeMap<Var, usize>, block: &mut Block<WorkerOp>) {
    for stmt in block {
        if let Some(both) = with_bytes(module, mentions, stmt) {
            *stmt = both;
            continue;
        }
        for inner in stmt.blocks_mut() {
            rewrite(module, mentions, inner);
        }
    }
}

/// A statement that runs the loop `original` on bytes if it can, and otherwise as it is.
fn with_bytes(
    module: &mut Module,
    mentions: &BTreeMap<Var, usize>,
    original: &Stmt<WorkerOp>,
) -> Option<Stmt<WorkerOp>> {
    let shifts = &mut |it: &Stmt<WorkerOp>| it.collective().and_then(Collective::shifted).is_some();
    if !(matches!(original.kind, StmtKind::Loop(..)) && original.any(shifts)) {
        return None;
    }
    let (usage, span) = (module.usage(original), original.span);
    // Another way out would pass by the copy back.
    if usage.returns || !usage.exits.is_empty() {
        return None;
    }
    let own = uses(module, std::slice::from_ref(original));
    let is_inner = |var: &Var| {
        module[*var].is_local() && !usage.exposed.contains(var) && own[var] == mentions[var]
    };
    let mut inner: Vars = usage.mentioned().filter(is_inner).collect();
    // A table names its pvar, which must therefore keep its name.
    for var in usage.mentioned() {
        if let Storage::Table(pvar) = module[var].storage {
            inner.remove(&pvar);
        }
    }
    let (mut narrow, test) = only_flat(module, original, &usage.writes);
    let Choice { ty, vars, site } = Choice::of(module, &narrow, &inner)?;

    let mut names = BTreeMap::new();
    for &var in inner.union(&vars) {
        let name = module.add_like(var);
        if module[var].is_local() {
            module[name].storage = module[var].storage;
        }
        if vars.contains(&var) {
            module[name].ty = ty.clone();
        }
        names.insert(var, name);
    }
    narrow.rename(&mut |var| names.get(&var).copied().unwrap_or(var));
    retype(module, &mut narrow);

    let carried = vars.difference(&inner).map(|var| (*var, names[var]));
    let (copy_in, copy_out) = copies(module, carried, site, span);
    let (failed, done) = (
        module.add("failed", Type::BOOL, false, span),
        module.add_label(),
    );
    let attempt = Region {
        attempt: Some(Attempt {
            least_axes: 0,
            is_collective: false,
            failed,
        }),
        ..Region::new(site, vec![Section::new(None, copy_in)])
    };
    let mut success = vec![narrow];
    if !original.diverges() {
        success.push(WorkerOp::region(site, Section::new(None, copy_out)).at(span));
        success.push(StmtKind::Break(done).at(span));
    }
    let flat = vec![
        WorkerOp::Region(Box::new(attempt)).at(span),
        StmtKind::If(module.read(failed), Block::new(), success).at(span),
    ];
    let first = StmtKind::If(test, flat, Block::new()).at(span);
    Some(StmtKind::Block(done, vec![first, original.clone()]).at(span))
}

/// Lane code that copies each pvar into its bytes and fails unless they fit, and code that copies back.
fn copies(
    module: &Module,
    pairs: impl Iterator<Item = (Var, Var)>,
    site: Site,
    span: Span,
) -> (Block<LaneOp>, Block<LaneOp>) {
    let (mut copy_in, mut copy_out) = (Block::new(), Block::new());
    for (var, byte) in pairs {
        let wide = module.read(var);
        let widened = module.read(byte).convert(wide.ty.clone());
        copy_in.push(module.assign(byte, wide.clone().convert(module[byte].ty.clone()), span));
        // Any check will do, since the fault of an attempt is never reported.
        let fits = widened.clone().compare(BinaryOp::Eq, wide);
        let check = Expr::apply(
            Operator::CheckDivisor(site),
            [fits.convert(Type::INT)],
            Type::INT,
        );
        copy_in.push(LaneOp::Eval(check).at(span));
        copy_out.push(module.assign(var, widened, span));
    }
    (copy_in, copy_out)
}

/// `stmt` with only the flat arm of each choice that does not depend on what it `writes`, and the
/// test for all of those. The other arms may call the helpers that these have inlined.
fn only_flat(module: &Module, stmt: &Stmt<WorkerOp>, writes: &Vars) -> (Stmt<WorkerOp>, Expr) {
    let mut all = Expr::apply(Operator::IsFlat, [], Type::BOOL);
    let mut choose = |stmt: Stmt<WorkerOp>| match stmt.kind {
        StmtKind::If(test, flat, _)
            if test.tests_flatness() && module.usage(&test).reads.is_disjoint(writes) =>
        {
            all = Expr::apply(
                Operator::Binary(BinaryOp::And),
                [all.clone(), test],
                Type::BOOL,
            );
            flat
        }
        _ => vec![stmt],
    };
    let mut chosen = rewrite_blocks(vec![stmt.clone()], &mut |block| {
        block.into_iter().flat_map(&mut choose).collect()
    });
    (chosen.remove(0), all)
}

/// Adds the conversions that `stmt` needs, now that some of its variables have another type.
fn retype(module: &Module, stmt: &mut Stmt<WorkerOp>) {
    let widen = &mut |expr: &mut Expr| {
        if let Some(var) = expr
            .as_var()
            .filter(|var| is_retyped(module, *var, &expr.ty))
        {
            *expr = module.read(var).convert(expr.ty.clone());
        }
    };
    if let Some(region) = stmt.region_mut() {
        for inner in region.sections.iter_mut().flat_map(|it| &mut it.body) {
            inner.edit_exprs(widen);
            retype_stores(module, inner);
        }
        region
            .reduction
            .iter_mut()
            .for_each(|it| it.term.edit(widen));
    } else if let Some(shift) = stmt.collective_mut()
        && let Some(source) = shift.shifted()
    {
        let params = shift.operation.row().operands(shift.grouping);
        for (param, arg) in params.zip(&mut shift.args) {
            match arg {
                Arg::Value(edge) if param.kind == ParamKind::Edge => {
                    *edge = edge.clone().convert(module[source].ty.clone());
                }
                Arg::Shared(place) if place.var == source => *place = module.place(source),
                _ => {}
            }
        }
    }
    (stmt.blocks_mut().into_iter().flatten()).for_each(|inner| retype(module, inner));
}

fn retype_stores(module: &Module, stmt: &mut Stmt<LaneOp>) {
    if let Some(LaneOp::Assign(place, value)) = stmt.op()
        && let Some(var) = place
            .as_var()
            .filter(|var| is_retyped(module, *var, &place.ty))
    {
        *stmt = module.assign(
            var,
            value.clone().convert(module[var].ty.clone()),
            stmt.span,
        );
    }
    (stmt.blocks_mut().into_iter().flatten()).for_each(|inner| retype_stores(module, inner));
}

fn is_retyped(module: &Module, var: Var, used_as: &Type) -> bool {
    module[var].ty != *used_as
}
