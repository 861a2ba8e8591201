//! Finds the pvars that a launch may change where they lie. An error must leave the host's
//! arguments as they were, so these are the ones that nothing can fail after the first write to.

use crate::ir::*;
use std::cell::Cell;

/// The most turns of bounded loops, on one processor, that a stop may have to wait for. With more,
/// a copy is a small part of the work.
const UNSTOPPABLE_TURNS: u32 = 256;

/// The most calls that are followed for one parameter.
const FOLLOWED_CALLS: u32 = 64;

pub fn update_in_place(module: &mut Module) {
    for index in 0..module.exports.len() {
        let export = &module.exports[index];
        let function = &module[export.function];
        let is_safe = |var: &Var| {
            let search = Search {
                module,
                turns: Cell::new(UNSTOPPABLE_TURNS),
                calls: Cell::new(FOLLOWED_CALLS),
            };
            module[*var].parallel
                && module[*var].passing() == Passing::Mutable
                && search.block(&function.body, Some(*var), false).is_some()
        };
        // Slices are always written in place.
        let params = function.params[..export.params.len()].iter().copied();
        module.exports[index].in_place =
            params.filter(|it| !export.slices && is_safe(it)).collect();
    }
}

struct Search<'m> {
    module: &'m Module,
    turns: Cell<u32>,
    calls: Cell<u32>,
}

fn spend(budget: &Cell<u32>, cost: u32) -> bool {
    let left = budget.get().checked_sub(cost);
    left.inspect(|left| budget.set(*left)).is_some()
}

impl Search<'_> {
    /// Whether the pvar may have been written after `block`, given whether it `was` before, or
    /// `None` if it needs a copy. `var` is its name in this function, if it has one.
    fn block(&self, block: &[Stmt<WorkerOp>], var: Option<Var>, was: bool) -> Option<bool> {
        let step = |was, stmt| self.stmt(stmt, var, was);
        block.iter().try_fold(was, step)
    }

    fn stmt(&self, stmt: &Stmt<WorkerOp>, var: Option<Var>, was: bool) -> Option<bool> {
        let module = self.module;
        let writes = || var.is_some_and(|var| module.usage(stmt).writes.contains(&var));
        let faults = |value| was && module.usage::<Expr>(value).faults;
        match &stmt.kind {
            StmtKind::If(value, ..) | StmtKind::Return(Some(value)) if faults(value) => None,
            StmtKind::If(_, then, otherwise) => {
                Some(self.block(then, var, was)? | self.block(otherwise, var, was)?)
            }
            StmtKind::Loop(_, body) => self.block(body, var, was || writes()),
            StmtKind::Block(_, body) => self.block(body, var, was),
            StmtKind::Break(_) | StmtKind::Return(_) => Some(was),
            StmtKind::Do(_) if !was && !writes() => Some(false),
            StmtKind::Do(op) => self.cannot_fail(op, var, was).then_some(true),
        }
    }

    /// Whether `op` is sure to succeed from the first write on, which it makes unless there `was` one.
    fn cannot_fail(&self, op: &WorkerOp, var: Option<Var>, was: bool) -> bool {
        let module = self.module;
        match op {
            WorkerOp::Scalar(op) => {
                let needs_buffer = |var: &Var| module[*var].is_local() && !module.is_small(*var);
                let usage = module.usage(op);
                !usage.writes.iter().any(needs_buffer)
                    && self.polls_briefly(op)
                    && self.is_safe(&usage)
            }
            // A region takes all its memory before it runs a lane.
            WorkerOp::Region(region) => {
                !(was && self.takes_memory(region))
                    && region.sections.iter().all(|it| self.ends_soon(&it.body))
                    && self.is_safe(&module.usage(&region.lane_code()))
            }
            WorkerOp::Call(_, call) => {
                let callee = &module[call.function];
                let is_pvar = |arg: &Arg| arg.place().is_some_and(|it| Some(it.var) == var);
                let param = (call.args.iter().position(is_pvar)).map(|at| callee.params[at]);
                let is_plain = |it| Some(it) != var && (module[it].parallel || module.is_small(it));
                call.result.is_none_or(is_plain)
                    && !module.usage(&call.args[..]).faults
                    && self.may_follow(callee)
                    && self.block(&callee.body, param, was).is_some()
            }
            // A pvar that gets a whole new buffer is not copied in any case.
            WorkerOp::Move(moved) => moved.takes && Some(moved.to) != var,
            op => matches!(op, WorkerOp::Free(_)),
        }
    }

    fn takes_memory(&self, region: &Region) -> bool {
        let Some(buffers) = &region.buffers else {
            return true;
        };
        let is_new = |(var, buffer): (&Var, &Var)| {
            self.module[*buffer].is_local() && !(var == buffer && buffers.loads.contains(var))
        };
        region.reduction.is_some()
            || buffers.stores.iter().any(is_new)
            || buffers
                .loads
                .iter()
                .any(|var| self.module[*var].has_window())
    }

    /// Whether lane code has no fault or text, and calls only functions that end soon and are safe too.
    fn is_safe(&self, usage: &Usage) -> bool {
        let is_safe = |id: &LaneId| {
            let callee = &self.module[*id];
            self.may_follow(callee)
                && self.ends_soon(&callee.body)
                && self.is_safe(&self.module.usage(&callee.body[..]))
        };
        !usage.faults && !usage.prints && usage.lane_calls.iter().all(is_safe)
    }

    /// An `extern` function may panic, and recursion may go too deep.
    fn may_follow<Op>(&self, callee: &Function<Op>) -> bool {
        callee.import.is_none() && !callee.effects.recursive && spend(&self.calls, 1)
    }

    fn ends_soon(&self, block: &[Stmt<LaneOp>]) -> bool {
        let is_long =
            &mut |stmt: &Stmt<LaneOp>| stmt.op().is_some_and(|op| !self.polls_briefly(op));
        !block.iter().any(|stmt| stmt.any(is_long))
    }

    /// A loop without a bound polls once a turn. A bounded one counts all its turns beforehand.
    fn polls_briefly(&self, op: &LaneOp) -> bool {
        match op {
            LaneOp::Poll(turns, _) => *turns != 1 && spend(&self.turns, *turns),
            _ => true,
        }
    }
}
