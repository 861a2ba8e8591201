//! On a flat worker, makes a `get` an index into its source, inside the region around it.
//!
//! The addresses and the values that arrive are then never stored, and a counted loop around the
//! `get` moves into the region too. A shift of an array, or of a part of one, is read the same way.
//!
//! The region is an [`Attempt`], and the statements that it stands for follow it. They run on other
//! workers, and after a fault, which they then report as every backend does.

mod convert;
mod loops;

use crate::ir::*;
use convert::Group;
use std::collections::BTreeMap;

pub fn index_sources(module: &mut Module) {
    module.rewrite(|module, body| {
        let mentions = module.usage(&body[..]).mentions;
        rewrite(module, &mentions, body)
    });
}

/// Outer blocks come first, so that a loop is taken whole. `mentions` is of the whole function.
fn rewrite(
    module: &mut Module,
    mentions: &BTreeMap<Var, usize>,
    block: Block<WorkerOp>,
) -> Block<WorkerOp> {
    let (mut out, mut start) = (Block::new(), 0);
    while start < block.len() {
        let (group, end) = Group::longest(module, mentions, &block, start);
        let originals = &block[start..end.max(start + 1)];
        start += originals.len();
        if let Some(attempt) = attempt(module, group, originals) {
            out.extend(attempt);
            continue;
        }
        for mut stmt in originals.iter().cloned() {
            for inner in stmt.blocks_mut() {
                *inner = rewrite(module, mentions, std::mem::take(inner));
            }
            out.push(stmt);
        }
    }
    out
}

/// The region of `group`, and the `originals` for when it fails; `None` if that would not pay.
fn attempt(
    module: &mut Module,
    mut group: Group,
    originals: &[Stmt<WorkerOp>],
) -> Option<Block<WorkerOp>> {
    let span = originals[0].span;
    if group.tables.is_empty() || matches!(originals, [only] if only.collective().is_some()) {
        return None;
    }
    let preserved = preserved(module, &group);
    if !preserved.iter().all(|var| module.is_small(*var)) {
        return None;
    }
    let copies = BTreeMap::from_iter(preserved.iter().map(|&var| (var, module.add_like(var))));
    let mut renaming = |var| copies.get(&var).copied().unwrap_or(var);
    for section in &mut group.sections {
        section.rename(&mut renaming);
    }
    let copy = |to, from| vec![module.assign(to, module.read(from), span)];
    let made = copies.iter().map(|(&var, &own)| copy(own, var));
    group.prologue.extend(made.flatten());
    let prologue = Some(group.prologue).filter(|body| !body.is_empty());
    let prologue = prologue.map(|body| Section::new(None, body));
    let sections = prologue.into_iter().chain(group.sections).collect();

    let site = group.site?;
    let kept = copies.iter().map(|(&var, &own)| copy(var, own));
    let kept = kept.map(|body| WorkerOp::region(site, Section::new(None, body)));
    let last = originals.last().and_then(Stmt::region);
    let reduction = last.filter(|it| it.reduction.is_some()).map(|region| {
        let sections = Vec::new();
        WorkerOp::Region(Box::new(Region {
            sections,
            ..region.clone()
        }))
    });
    let success = kept.chain(reduction).map(|op| op.at(span)).collect();

    let failed = module.add("failed", Type::BOOL, false, span);
    let region = Region {
        attempt: Some(Attempt {
            least_axes: group.least_axes,
            is_collective: originals.iter().any(|it| it.collective().is_some()),
            failed,
        }),
        ..Region::new(site, sections)
    };
    Some(vec![
        WorkerOp::Region(Box::new(region)).at(span),
        StmtKind::If(module.read(failed), originals.to_vec(), success).at(span),
    ])
}

/// The pvars that the region writes, but whose old values other lanes or a second run will need.
fn preserved(module: &Module, group: &Group) -> Vars {
    let usage = module.usage(&group.sections[..]);
    let mut stores = BTreeMap::<Var, usize>::new();
    for stmt in group.sections.iter().flat_map(|section| &section.body) {
        stmt.any(&mut |stmt| {
            if let Some(
                LaneOp::Assign(place, _)
                | LaneOp::Eval(Expr {
                    kind: ExprKind::Load(place),
                    ..
                }),
            ) = stmt.op()
            {
                *stores.entry(place.var).or_default() += 1;
            }
            false
        });
    }
    // A second run makes the same stores again, so one that is only stored to needs no copy.
    let is_read =
        |var: &Var| usage.exposed.contains(var) && stores.get(var) != usage.mentions.get(var);
    let is_needed = |var: &Var| group.tables.contains_key(var) || (usage.faults && is_read(var));
    usage.writes.iter().copied().filter(is_needed).collect()
}
