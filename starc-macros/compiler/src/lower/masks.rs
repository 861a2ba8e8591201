//! `if`, `where` and `?:`: a branch, or masks if there are collectives inside.

use super::{Lanes, Lowerer};
use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, Branch};

impl Lowerer<'_> {
    pub(super) fn branch(
        &mut self,
        form: Branch,
        condition: &tree::Expr,
        arms: [&[tree::Stmt]; 2],
        span: Span,
    ) {
        let parallel = form == Branch::Where || condition.parallel;
        let test = self.value(condition);
        if !parallel || self.is_alone() || arms.iter().all(|arm| self.is_local(arm)) {
            return self.diverging(parallel, span, |this| {
                let [then, otherwise] = arms.map(|arm| this.block(|this| this.stmts(arm)));
                this.emit(StmtKind::If(test, then, otherwise), span);
            });
        }
        let chosen = self.temporary("chosen", Type::BOOL, true, span);
        self.set(chosen, test, span);
        let not_chosen = self.module.read(chosen).not();
        let rest = (!arms[1].is_empty()).then(|| self.keep(not_chosen.clone(), true, span));
        let (Branch::If, Some(rest)) = (form, rest) else {
            for (mask, arm) in [Some(chosen), rest].into_iter().flatten().zip(arms) {
                let block = self.masked(mask, None, arm);
                self.state.out.extend(block);
            }
            return;
        };
        // A lane that is in neither arm supplies the second one's value when it is read.
        let others = self.on_sources(false, span, |this| this.keep(not_chosen, true, span));
        let then = self.masked(chosen, Some(chosen), arms[0]);
        let otherwise = self.masked(rest, Some(others), arms[1]);
        self.interleave(chosen, then, otherwise);
    }

    /// A parallel `?:` with a collective in an arm, which runs as a `where` would.
    pub(super) fn masked_arms(
        &mut self,
        whole: &tree::Expr,
        test: &tree::Expr,
        arms: [&tree::Expr; 2],
    ) -> Expr {
        let (test, ty, span) = (self.value(test), self.ty(&whole.ty), whole.span);
        let chosen = self.keep(test, true, span);
        let rest = self.keep(self.module.read(chosen).not(), true, span);
        let result = (ty != Type::Void).then(|| self.temporary("t", ty, true, span));
        for (flag, arm) in [chosen, rest].into_iter().zip(arms) {
            // In a source operand inactive lanes take an arm too, but its collectives give them zero.
            let (mask, lanes) = match self.state.lanes {
                Lanes::Sources(_, recovery) => {
                    let keep = |this: &mut Self| this.keep(this.module.read(flag), true, span);
                    (
                        self.on_lanes(Lanes::Active, keep),
                        Lanes::Sources(Some(flag), recovery),
                    )
                }
                lanes => (flag, lanes),
            };
            let outer = self.state.mask.replace(mask);
            self.on_lanes(lanes, |this| this.arm_into(result, arm));
            self.state.mask = outer;
        }
        self.result(result)
    }

    fn masked(&mut self, mask: Var, arm: Option<Var>, stmts: &[tree::Stmt]) -> Block<WorkerOp> {
        let outer = (self.state.mask, self.state.arm);
        (self.state.mask, self.state.arm) = (Some(mask), arm);
        let block = self.block(|this| this.stmts(stmts));
        (self.state.mask, self.state.arm) = outer;
        block
    }

    /// Runs the arms of a balanced `if` side by side, and each pair of collectives as one.
    fn interleave(&mut self, chosen: Var, then: Block<WorkerOp>, otherwise: Block<WorkerOp>) {
        let (mut then, mut otherwise) = (then.into_iter(), otherwise.into_iter());
        while let (Some((first, span)), Some((second, _))) = (
            self.up_to_collective(&mut then),
            self.up_to_collective(&mut otherwise),
        ) {
            // The checker has found the scalars and targets equal, and each arm has evaluated its
            // other operands into pvars of its own.
            let mut joint = Collective {
                mask: self.mask(),
                ..first
            };
            for (arg, theirs) in joint.args.iter_mut().zip(second.args) {
                if let (Arg::Shared(ours), Arg::Shared(theirs)) = (arg, theirs)
                    && ours.var != theirs.var
                {
                    let value = self.module.load(std::mem::replace(ours, theirs.clone()));
                    let section =
                        Section::new(Some(chosen), vec![LaneOp::Assign(theirs, value).at(span)]);
                    self.emit_op(WorkerOp::region(joint.site, section), span);
                }
            }
            let results = joint.result.zip(second.result);
            if joint.operation.row().method.is_some() {
                self.emit_op(WorkerOp::Collective(Box::new(joint)), span);
            }
            if let Some((ours, theirs)) = results {
                self.copy_unmasked(theirs, ours, span);
            }
        }
    }

    fn up_to_collective(
        &mut self,
        arm: &mut impl Iterator<Item = Stmt<WorkerOp>>,
    ) -> Option<(Collective, Span)> {
        for stmt in arm {
            match stmt.kind {
                StmtKind::Do(WorkerOp::Collective(it)) => return Some((*it, stmt.span)),
                _ => self.state.out.push(stmt),
            }
        }
        None
    }
}
