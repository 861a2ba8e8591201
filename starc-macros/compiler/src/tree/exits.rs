//! The ways in which control leaves statements.

use super::{ExprKind, LabelId, Stmt, StmtKind};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// On to the next statement.
    Next,
    Break,
    Continue,
    Goto(LabelId),
    Return,
}

impl Exit {
    /// The jump that this very statement is.
    pub fn of(stmt: &Stmt) -> Option<Self> {
        match stmt.kind {
            StmtKind::Break => Some(Self::Break),
            StmtKind::Continue => Some(Self::Continue),
            StmtKind::Goto(label) => Some(Self::Goto(label)),
            StmtKind::Return(_) => Some(Self::Return),
            _ => None,
        }
    }

    /// Whether this jump, from inside `stmt`, goes no further than `stmt`.
    pub fn ends_at(self, stmt: &Stmt) -> bool {
        match (self, &stmt.kind) {
            (Self::Break, StmtKind::Loop { .. } | StmtKind::Switch { .. }) => true,
            (Self::Continue, StmtKind::Loop { .. }) => true,
            (Self::Goto(to), StmtKind::Labelled { label, .. }) => to == *label,
            _ => false,
        }
    }
}

/// How `stmts` may be left. A jump counts even if nothing reaches it.
pub fn exits(stmts: &[Stmt]) -> BTreeSet<Exit> {
    let (mut all, mut goes_on) = (BTreeSet::new(), true);
    for stmt in stmts {
        all.extend(exits_of(stmt));
        goes_on &= all.remove(&Exit::Next);
    }
    all.extend(goes_on.then_some(Exit::Next));
    all
}

/// Whether a jump leaves `stmt`.
pub fn jumps_out(stmt: &Stmt) -> bool {
    exits_of(stmt).iter().any(|exit| *exit != Exit::Next)
}

fn exits_of(stmt: &Stmt) -> BTreeSet<Exit> {
    if let Some(jump) = Exit::of(stmt) {
        return [jump].into();
    }
    let blocks = Vec::from_iter(stmt.parts().1.into_iter().map(exits));
    let mut all = BTreeSet::from_iter(blocks.iter().flatten().copied());
    let is_left = all
        .iter()
        .any(|it| *it != Exit::Continue && it.ends_at(stmt));
    let runs_out = match &stmt.kind {
        StmtKind::Loop { condition, .. } => {
            (condition.iter()).any(|test| !matches!(test.kind, ExprKind::Int(1)))
        }
        StmtKind::Switch { cases, .. } => {
            !cases.iter().any(|case| case.default)
                || blocks.last().is_some_and(|it| it.contains(&Exit::Next))
        }
        _ => blocks.is_empty() || all.contains(&Exit::Next),
    };
    all.retain(|exit| *exit != Exit::Next && !exit.ends_at(stmt));
    all.extend((is_left || runs_out).then_some(Exit::Next));
    all
}
