//! Confines a region to the lanes that its condition can hold on, as in `where (pid() < n)` or
//! `if (axis_index(0) > k)`, or else to the tiles in which its mask is set. The other lanes would
//! only store the values that they loaded.

use crate::ir::*;

pub fn bound_lanes(module: &mut Module) {
    module.rewrite_blocks(|module, mut block| {
        for region in block.iter_mut().filter_map(Stmt::region_mut) {
            region.bounds = bounds(module, region).unwrap_or_default();
        }
        block
    });
}

fn bounds(module: &Module, region: &Region) -> Option<Vec<Bound>> {
    let Buffers { loads, stores } = region.buffers.as_ref()?;
    let is_in_place = |(var, buffer)| var == buffer && loads.contains(var);
    if region.reduction.is_some() || !stores.iter().all(is_in_place) {
        return None;
    }
    let has_effect = |usage: Usage| {
        usage.writes.iter().any(|var| stores.contains_key(var))
            || (usage.is_observable() || usage.loops > 0 || !usage.lane_calls.is_empty())
    };
    let sections = region.sections.iter();
    let stmts = sections.flat_map(|section| section.body.iter().map(|stmt| (section.mask, stmt)));
    let mut effects = Vec::from_iter(stmts.clone());
    effects.retain(|(_, stmt)| has_effect(module.usage(*stmt)));

    let mut bounds = Vec::new();
    if let [(_, only)] = effects[..]
        && let StmtKind::If(test, _, otherwise) = &only.kind
        && otherwise.is_empty()
    {
        add_bounds(module, test, &mut bounds);
    }
    if let Some(mask) = effects.last()?.0.filter(|mask| *mask != Var::ENTRY_MASK)
        && !stores.contains_key(&mask)
    {
        // A mask is declared as false, and then assigned.
        let mut stores = stmts.filter_map(|(_, stmt)| {
            let is_declaration = matches!(stmt.op(), Some(LaneOp::Declare(_)));
            (!is_declaration && module.usage(stmt).writes.contains(&mask)).then_some(stmt)
        });
        let definition = stores.next();
        effects.retain(|(_, stmt)| definition.is_none_or(|it| !std::ptr::eq(it, *stmt)));
        let is_guarded = effects.iter().all(|(under, _)| *under == Some(mask));
        match (definition.map(Stmt::op), loads.contains(&mask)) {
            _ if !is_guarded || stores.next().is_some() => {}
            (None, true) => bounds.push(Bound::Mask(mask)),
            (Some(Some(LaneOp::Assign(_, test))), false) => {
                _ = add_bounds(module, test, &mut bounds)
            }
            _ => {}
        }
    }
    Some(bounds)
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
    Some(Bound::around(axis, limit, distances))
}
