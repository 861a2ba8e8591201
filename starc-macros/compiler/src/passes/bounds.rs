//! Confines a region to the lanes that its condition can hold on, as in `where (pid() < n)` or
//! `if (axis_index(0) > k)`. The others would only store the values that they loaded.

use crate::ir::*;

pub fn bound_lanes(module: &mut Module) {
    module.rewrite_blocks(|module, mut block| {
        for region in block.iter_mut().filter_map(Stmt::region_mut) {
            let mut bounds = Vec::new();
            if let Some(condition) = condition(module, region) {
                add_bounds(module, condition, &mut bounds);
            }
            region.bounds = bounds;
        }
        block
    });
}

/// The condition without which a lane of `region` has no effect.
fn condition<'r>(module: &Module, region: &'r Region) -> Option<&'r Expr> {
    let Buffers { loads, stores } = region.buffers.as_ref()?;
    let is_in_place = |(var, buffer)| var == buffer && loads.contains(var);
    if region.reduction.is_some() || !stores.iter().all(is_in_place) {
        return None;
    }
    let has_effect = |usage: Usage| {
        usage.writes.iter().any(|var| stores.contains_key(var))
            || (usage.is_observable() || usage.loops > 0 || !usage.lane_calls.is_empty())
    };
    let stmts = region.sections.iter().flat_map(|section| {
        let mask = section
            .mask
            .filter(|mask| !loads.contains(mask) && *mask != Var::ENTRY_MASK);
        section.body.iter().map(move |stmt| (mask, stmt))
    });
    let effects = Vec::from_iter(
        stmts
            .clone()
            .filter(|(_, stmt)| has_effect(module.usage(*stmt))),
    );
    if let [(None, only)] = effects[..] {
        return match &only.kind {
            StmtKind::If(test, _, otherwise) if otherwise.is_empty() => Some(test),
            _ => None,
        };
    }
    // A mask is declared as false, and then assigned.
    let mask = effects
        .last()?
        .0
        .filter(|mask| !stores.contains_key(mask))?;
    let mut writers = stmts.filter(|(_, stmt)| module.usage(*stmt).writes.contains(&mask));
    let definition = writers.next_back()?.1;
    let LaneOp::Assign(_, test) = definition.op()? else {
        return None;
    };
    let is_guarded =
        |(under, stmt): &(_, &_)| *under == Some(mask) || std::ptr::eq(*stmt, definition);
    (writers.all(|(_, stmt)| matches!(stmt.op(), Some(LaneOp::Declare(_))))
        && effects.iter().all(is_guarded))
    .then_some(test)
}

/// Adds the bounds that `condition` implies, up to any part of it that may fault. Returns whether
/// there is no such part.
fn add_bounds(module: &Module, condition: &Expr, bounds: &mut Vec<Bound>) -> bool {
    let ExprKind::Apply(operator, operands) = &condition.kind else {
        return !module.usage(condition).faults;
    };
    match (operator, &operands[..]) {
        // `first && second`
        (Operator::Select, [first, second, no]) if no.as_int() == Some(0) => {
            add_bounds(module, first, bounds) && add_bounds(module, second, bounds)
        }
        _ if module.usage(condition).faults => false,
        (Operator::Binary(op), [left, right]) => {
            bounds.extend(bound(module, left, *op, right, false));
            bounds.extend(bound(module, right, *op, left, true));
            true
        }
        _ => true,
    }
}

/// The bound of `index op limit`, or if it `is_mirrored` of `limit op index`.
fn bound(
    module: &Module,
    index: &Expr,
    op: BinaryOp,
    limit: &Expr,
    is_mirrored: bool,
) -> Option<Bound> {
    use BinaryOp::{Eq, Ge, Gt, Le, Lt};
    let axis = match (&index.kind, index.as_var().map(|var| module[var].storage)) {
        (ExprKind::Apply(Operator::Pid, _), _) => None,
        (_, Some(Storage::Index(axis))) => Some(axis),
        _ => return None,
    };
    // The limit is evaluated before the region, and so outside any branch that makes it safe.
    let usage = module.usage(limit);
    if usage.needs_guard || usage.mentioned().any(|var| module[var].parallel) || limit.varying {
        return None;
    }
    let distances = match (op, is_mirrored) {
        (Eq, _) => [Some(0), Some(1)],
        (Lt, false) | (Gt, true) => [None, Some(0)],
        (Le, false) | (Ge, true) => [None, Some(1)],
        (Gt, false) | (Lt, true) => [Some(1), None],
        (Ge, false) | (Le, true) => [Some(0), None],
        _ => return None,
    };
    let wide = Type::Number(Number::I64);
    let [start, end] = distances.map(|distance| {
        let distance = Expr::constant(ExprKind::Int(distance?), wide.clone());
        let operands = [limit.clone().convert(wide.clone()), distance];
        Some(Expr::apply(
            Operator::Binary(BinaryOp::Add),
            operands,
            wide.clone(),
        ))
    });
    Some(Bound { axis, start, end })
}
