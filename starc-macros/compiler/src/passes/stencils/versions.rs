//! Giving each value of straight code a name of its own, so that every shift can move to the top.
//!
//! The code runs with no entry mask, so a store under that mask replaces the whole pvar.

use crate::collectives::Operation;
use crate::ir::*;
use std::collections::BTreeMap;

/// `lasting` has the variables whose last value is read after `code`, or on its next run.
pub fn separate(module: &mut Module, mut code: Block<WorkerOp>, lasting: &Vars) -> Block<WorkerOp> {
    let regions = code.iter_mut().filter_map(Stmt::region_mut);
    for section in regions.flat_map(|region| &mut region.sections) {
        section.mask.take_if(|mask| *mask == Var::ENTRY_MASK);
    }
    rename_versions(module, &mut code, lasting);
    let code = share_values(module, code, lasting);
    let reads = module.usage(&code[..]).reads;
    let is_dead = |stmt: &Stmt<WorkerOp>| {
        let usage = module.usage(stmt);
        let is_unread =
            |var: Var| module[var].is_local() && !lasting.contains(&var) && !reads.contains(&var);
        matches!(
            stmt.op(),
            Some(WorkerOp::Scalar(LaneOp::Declare(_) | LaneOp::Assign(..)))
        ) && !usage.faults
            && usage.writes.into_iter().all(is_unread)
    };
    code.into_iter().filter(|stmt| !is_dead(stmt)).collect()
}

/// Renames a variable wherever a statement replaces it without reading it.
fn rename_versions(module: &mut Module, code: &mut Block<WorkerOp>, lasting: &Vars) {
    let replaced = |stmt: &Stmt<WorkerOp>| {
        let usage = module.usage(stmt);
        &usage.killed - &usage.exposed
    };
    let replaced = Vec::from_iter(code.iter().map(replaced));
    let positions = replaced.iter().enumerate();
    let last = BTreeMap::from_iter(
        positions.flat_map(|(at, vars)| vars.iter().map(move |var| (*var, at))),
    );
    let mut names = BTreeMap::new();
    for (at, (stmt, replaced)) in code.iter_mut().zip(&replaced).enumerate() {
        for &var in replaced {
            if !module[var].is_local() || (lasting.contains(&var) && last[&var] == at) {
                names.remove(&var);
            } else {
                names.insert(var, module.add_like(var));
            }
        }
        stmt.rename(&mut |var| names.get(&var).copied().unwrap_or(var));
    }
}

/// Drops each copy of a pvar and each repeated shift, whose readers then read the first.
fn share_values(module: &Module, code: Block<WorkerOp>, lasting: &Vars) -> Block<WorkerOp> {
    let mut last_write = BTreeMap::new();
    for (at, stmt) in code.iter().enumerate() {
        last_write.extend(module.usage(stmt).writes.into_iter().map(|var| (var, at)));
    }
    let (mut names, mut shifts, mut out) = (BTreeMap::new(), Vec::new(), Block::new());
    for (at, mut stmt) in code.into_iter().enumerate() {
        stmt.rename(&mut |var| names.get(&var).copied().unwrap_or(var));
        let is_final = |var: Var| last_write.get(&var).is_none_or(|last| *last <= at);
        let is_steady =
            |var: Var| var != Var::LEDS && last_write.get(&var).is_none_or(|last| *last < at);
        let mut same = as_copy(module, &stmt).filter(|(_, from)| is_steady(*from));
        if let Some((result, shift)) = as_constant_shift(&stmt)
            && is_final(result)
            && is_steady(shift.source)
            && is_steady(shift.mask)
        {
            match shifts.iter().find(|(_, earlier)| *earlier == shift) {
                Some(&(earlier, _)) => same = Some((result, earlier)),
                None => shifts.push((result, shift)),
            }
        }
        match same {
            Some((to, from)) if module[to].is_local() && !lasting.contains(&to) && is_final(to) => {
                names.insert(to, from);
            }
            _ => out.push(stmt),
        }
    }
    out
}

/// The target and the source of a region that copies a whole pvar.
fn as_copy(module: &Module, stmt: &Stmt<WorkerOp>) -> Option<(Var, Var)> {
    let [section @ Section { mask: None, .. }] = &stmt.region()?.sections[..] else {
        return None;
    };
    let (to, value) = section.as_assignment()?;
    Some((to, value.as_var().filter(|from| module[*from].parallel)?))
}

#[derive(PartialEq)]
struct ConstantShift {
    operation: Operation,
    source: Var,
    mask: Var,
    scalars: Vec<i128>,
}

/// A shift whose scalar operands are constants, with its result.
fn as_constant_shift(stmt: &Stmt<WorkerOp>) -> Option<(Var, ConstantShift)> {
    let shift = stmt.collective()?;
    let scalars = shift.args.iter().filter_map(|arg| match arg {
        Arg::Value(Expr {
            kind: ExprKind::Float(value),
            ..
        }) => Some(Some(value.to_bits().into())),
        Arg::Value(value) => Some(value.as_int()),
        Arg::Shared(_) | Arg::Mutable(_) => None,
    });
    let constant = ConstantShift {
        operation: shift.operation,
        source: shift.shifted()?,
        mask: shift.mask,
        scalars: scalars.collect::<Option<_>>()?,
    };
    Some((shift.result?, constant))
}
