//! Names for collectives, calls and kinds of divergence in messages.

use crate::check::prelude::*;
use std::collections::VecDeque;

/// A construct that only some processors enter.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Split {
    Where,
    If,
    Switch,
    SwitchWithBreak,
    Loop,
    LoopWithJump,
    Goto,
    Operator(&'static str),
}

impl Split {
    /// How processors can part at this very statement.
    pub fn of(stmt: &Stmt) -> Option<Self> {
        let parallel = stmt.condition().is_some_and(|it| it.parallel);
        match &stmt.kind {
            StmtKind::If { form, .. } if *form == Branch::Where => Some(Self::Where),
            StmtKind::If { .. } if parallel => Some(Self::If),
            StmtKind::Switch { .. } if parallel => Some(Self::Switch),
            StmtKind::Switch { divergent, .. } => divergent.then_some(Self::SwitchWithBreak),
            StmtKind::Loop { .. } if parallel => Some(Self::Loop),
            StmtKind::Loop { divergent, .. } => divergent.then_some(Self::LoopWithJump),
            StmtKind::Labelled { divergent, .. } => divergent.then_some(Self::Goto),
            _ => None,
        }
    }

    pub fn is_loop(self) -> bool {
        matches!(self, Self::Loop | Self::LoopWithJump)
    }

    /// Completes "inside …".
    pub fn describe(self) -> String {
        match self {
            Self::Where => "`where`".into(),
            Self::If => "an `if` with a parallel condition".into(),
            Self::Switch => "a `switch` on a parallel value".into(),
            Self::SwitchWithBreak => "a `switch` with a parallel `break`".into(),
            Self::Loop => "a loop with a parallel condition".into(),
            Self::LoopWithJump => "a loop with a parallel `break` or `continue`".into(),
            Self::Goto => "the code that a parallel `goto` leaves or skips".into(),
            Self::Operator(operator) => format!("a `{operator}` with a parallel condition"),
        }
    }

    /// How to run a collective that stands here.
    pub fn fix_for_collective(self) -> &'static str {
        match self {
            Self::Where | Self::If | Self::Switch | Self::SwitchWithBreak => {
                "use `where`, in which every processor takes part, or move the collective out"
            }
            Self::Loop => {
                "loop while any processor has work: `while (reduce_or(c)) where (c) { … }`"
            }
            Self::LoopWithJump => {
                "leave together, as in `if (reduce_and(done)) break;`, and put the work inside \
                 `where (!done)`"
            }
            Self::Goto => "move it after the label, or put the work to skip inside `where`",
            Self::Operator(_) => {
                "compute it into a variable first; only `get`, `prs`, `nbr`, `news` and the shifts \
                 may stand in an arm"
            }
        }
    }
}

/// A collective or a communicating call, as "the collective `nbr`".
pub fn collective(program: &Program, notes: &Notes, node: &Expr) -> String {
    match &node.kind {
        ExprKind::Call(callee, _) => {
            let callee = &program.function(*callee).name;
            format!("the call to `{callee}`, which communicates,")
        }
        _ => format!("the collective `{}`", name(notes, node)),
    }
}

/// The built-in that the user called.
pub fn name<'a>(notes: &'a Notes, node: &Expr) -> &'a str {
    notes.callees.get(&node.span).map_or("", |name| name)
}

pub fn exchange(stmt: &Stmt) -> &'static str {
    match stmt.kind {
        StmtKind::ExchangeAsync(_) => "`exchange_async`",
        StmtKind::ExchangeWait => "`exchange_wait`",
        _ => "`exchange`",
    }
}

/// How `node` writes `scalar` if it is a call, as ", by the call to `f`".
pub fn write_route(program: &Program, node: &Expr, scalar: VarId) -> String {
    match node.kind {
        ExprKind::Call(callee, _) if program.function(callee).effects.writes.contains(&scalar) => {
            format!(", by the call to {}", route(program, callee, scalar))
        }
        ExprKind::Call(callee, _) => {
            format!(
                ", through its reference in `{}`",
                program.function(callee).name
            )
        }
        _ => String::new(),
    }
}

/// The collective that the call `node` reaches first, with a note that says so.
pub fn collective_in_callee(
    program: &Program,
    notes: &Notes,
    node: &Expr,
) -> Option<(Span, String)> {
    let ExprKind::Call(start, _) = node.kind else {
        return None;
    };
    let (mut seen, mut pending) = (HashSet::from([start]), VecDeque::from([start]));
    while let Some(function) = pending.pop_front() {
        let (function, mut found) = (program.function(function), None);
        walk::statements(walk::body(function), &mut |stmt| {
            if walk::is_exchange(stmt) {
                found.get_or_insert((stmt.span, exchange(stmt).into()));
            }
        });
        walk::expressions(walk::body(function), &mut |inner| match inner.kind {
            ExprKind::Collective(_) => {
                found.get_or_insert_with(|| (inner.span, collective(program, notes, inner)));
            }
            ExprKind::Call(callee, _) if seen.insert(callee) => pending.push_back(callee),
            _ => {}
        });
        if let Some((span, what)) = found {
            return Some((span, format!("{what} is in `{}`", function.name)));
        }
    }
    None
}

/// The shortest chain of calls from `start` to a function that itself writes `global`.
fn route(program: &Program, start: FunctionId, global: VarId) -> String {
    let name = |function: FunctionId| format!("`{}`", program.function(function).name);
    let writes_global = |it| program.function(it).effects.writes.contains(&global);
    let mut seen = HashSet::from([start]);
    let mut pending = VecDeque::from([(start, name(start))]);
    while let Some((function, route)) = pending.pop_front() {
        let mut writes_here = false;
        walk::expressions(walk::body(program.function(function)), &mut |node| {
            let mut written = access::writes(program, node).into_iter();
            match node.kind {
                ExprKind::Call(callee, _) if writes_global(callee) => {
                    if seen.insert(callee) {
                        pending.push_back((callee, format!("{route}, then {}", name(callee))));
                    }
                }
                _ => writes_here |= written.any(|it| it.root == global),
            }
        });
        if writes_here {
            return route;
        }
    }
    name(start)
}
