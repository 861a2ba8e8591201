//! Finds the loops, switches and labelled blocks that processors leave at different times.

use crate::check::prelude::*;
use std::collections::BTreeMap;

/// The jumps that leave a statement, and whether each is parallel: only some of the processors that
/// reach the statement may take it.
type Jumps = BTreeMap<Exit, bool>;

fn merge(all: impl IntoIterator<Item = Jumps>) -> Jumps {
    let mut merged = Jumps::new();
    for (jump, parallel) in all.into_iter().flatten() {
        *merged.entry(jump).or_default() |= parallel;
    }
    merged
}

pub fn mark_divergence(body: &mut [Stmt]) {
    for stmt in body {
        statement(stmt);
    }
}

fn statement(stmt: &mut Stmt) -> Jumps {
    if let Some(jump) = Exit::of(stmt) {
        return [(jump, false)].into();
    }
    let mut inner = Vec::from_iter(stmt.blocks_mut().into_iter().flatten().map(statement));
    let is_left_early = |jumps: &Jumps| jumps.iter().any(|(it, some)| *some && it.ends_at(stmt));
    let first_early = inner.iter().position(is_left_early);
    let mut splits = first_early.is_some() || stmt.condition().is_some_and(|it| it.parallel);
    let mut first_split = 0;
    match (&mut stmt.kind, first_early) {
        (StmtKind::If { form, .. }, _) => splits |= *form == Branch::Where,
        // What comes before the first parallel `goto` stays uniform.
        (StmtKind::Labelled { label, body, .. }, Some(first @ 1..)) => {
            let kind = StmtKind::Labelled {
                label: *label,
                body: body.split_off(first),
                divergent: true,
            };
            body.push(build::stmt(kind, stmt.span));
            first_split = first;
        }
        (
            StmtKind::Loop { divergent, .. }
            | StmtKind::Switch { divergent, .. }
            | StmtKind::Labelled { divergent, .. },
            _,
        ) => *divergent = splits,
        _ => {}
    }
    // Those that have left early miss the jumps further down.
    for parallel in inner[first_split..].iter_mut().flat_map(Jumps::values_mut) {
        *parallel |= splits;
    }
    let mut jumps = merge(inner);
    jumps.retain(|jump, _| !jump.ends_at(stmt));
    jumps
}
