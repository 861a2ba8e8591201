//! Loops, and their checks for a stop.

use super::Lowerer;
use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, Builtin, ExprKind as Node, StmtKind as Kind, access, exits, faults, walk};
use std::slice;

impl Lowerer<'_> {
    pub(super) fn repeat(
        &mut self,
        condition: Option<&tree::Expr>,
        test_first: bool,
        step: Option<&tree::Expr>,
        body: &[tree::Stmt],
        span: Span,
    ) {
        let (label, site) = (self.module.add_label(), self.site(span));
        let test = |this: &mut Self, is_due: bool| {
            if let Some(condition) = condition.filter(|_| is_due) {
                let (is_done, span) = (this.value(condition).not(), condition.span);
                this.when(is_done, span, |this| {
                    this.emit(StmtKind::Break(label), span)
                });
            }
        };
        let mut turn = self.block(|this| {
            test(this, test_first);
            this.labelled(span, |this, next| {
                (this.state.leave, this.state.next_turn) = (Some(label), Some(next));
                this.stmts(body);
            });
            step.into_iter().for_each(|step| this.effect(step));
            test(this, !test_first);
        });
        let bound = (condition.zip(step)).and_then(|(test, step)| self.bound(test, step, body));
        let poll = |turns| WorkerOp::Scalar(LaneOp::Poll(turns, site));
        match (self.is_alone(), bound) {
            (true, Some(turns)) => self.emit_op(poll(turns), span),
            (true, None) => turn.push(poll(1).at(span)),
            (false, _) => {
                let is_parallel = self.module.usage(&turn[..]).parallel_steps > 0;
                turn.push(WorkerOp::Poll(site, is_parallel).at(span));
            }
        }
        self.emit(StmtKind::Loop(label, turn), span);
    }

    /// The `n` of an innermost `for (…; i < n; i++)` whose body leaves `i` alone.
    fn bound(&self, test: &tree::Expr, step: &tree::Expr, body: &[tree::Stmt]) -> Option<u32> {
        if let Node::Binary(BinaryOp::Lt, counter, limit) = &test.kind
            && let (Node::Variable(var), Node::Int(limit @ 0..=UNCHECKED_TURNS)) =
                (&counter.kind, &limit.kind)
            && let Node::Assign { place, value, .. } = &step.kind
            && let Node::Binary(BinaryOp::Add, old, one) = &value.kind
            && let (Node::Old, Node::Int(1)) = (&old.kind, &one.kind)
            && place.root() == Some(*var)
            && !walk::any_statement(body, &mut |stmt| matches!(stmt.kind, Kind::Loop { .. }))
            && !access::written(self.program, body).contains(var)
        {
            return Some(*limit as u32);
        }
        None
    }

    /// Whether a uniform loop is better inside the loop over the lanes than around it: it walks
    /// each processor's own array, or it can run in strips and keep its values in the cache.
    pub(super) fn is_faster_in_lanes(&self, stmt: &tree::Stmt) -> bool {
        let is_simple = |it: &tree::Stmt| it.parts().1.is_empty();
        let last = match &stmt.kind {
            // A `for`, after its first clause.
            Kind::Block(body) => match body.split_last() {
                Some((last, before)) if before.iter().all(is_simple) => last,
                _ => return false,
            },
            _ => stmt,
        };
        if !matches!(
            last.kind,
            Kind::Loop {
                condition: Some(_),
                divergent: false,
                ..
            }
        ) {
            return false;
        }
        let (program, whole) = (self.program, slice::from_ref(stmt));
        let has = |mut test: &dyn Fn(&tree::Expr) -> bool| walk::any_expression(whole, &mut test);
        let indexes_pvar = has(&|it| matches!(&it.kind, Node::Index(array, _) if array.parallel));
        // A strip would repeat what the worker does once.
        let repeats_work = has(&|node| {
            !node.parallel
                && matches!(
                    node.kind,
                    Node::Call(..) | Node::Builtin(Builtin::Math(_), _)
                )
        });
        let prints = has(&|node| match node.kind {
            Node::Call(callee, _) => program.function(callee).effects.prints,
            _ => matches!(node.kind, Node::Print(..)),
        });
        has(&|node| node.parallel)
            && (indexes_pvar || (!repeats_work && self.faults_alike(whole)))
            && !prints
            && !exits::jumps_out(stmt)
            && self.is_local(whole)
    }

    /// Whether all active processors would meet the first fault of `stmts` together. It is then the
    /// same whether they take each statement in turn, or each runs them all.
    fn faults_alike(&self, stmts: &[tree::Stmt]) -> bool {
        let program = self.program;
        let faults = |node: &tree::Expr| match &node.kind {
            Node::Builtin(Builtin::AxisIndex | Builtin::AxisLength, axis) => {
                !matches!(axis[0].kind, Node::Int(_))
            }
            _ => faults::faults_itself(program, node),
        };
        let may_fault = |expr: &tree::Expr| expr.any(&mut &faults);
        // A scalar index, in an expression that is sure to reach it and is all lane code.
        let is_alike = |value: &tree::Expr| {
            !value.any(&mut |node| match node.kind {
                Node::Index(..) if !node.parallel => false,
                Node::Conditional(..) => may_fault(node),
                Node::Call(..) | Node::Comma(..) | Node::Let(..) | Node::Assign { .. } => true,
                _ => faults(node),
            })
        };
        stmts.iter().all(|stmt| match &stmt.kind {
            _ if !walk::any_expression(slice::from_ref(stmt), &mut &faults) => true,
            Kind::Declare(id, Some(value)) => program.variable(*id).parallel && is_alike(value),
            Kind::Expr(expr) => matches!(&expr.kind, Node::Assign { place, value, .. }
                if place.parallel && !may_fault(place) && is_alike(value)),
            Kind::Block(body) => self.faults_alike(body),
            Kind::Loop {
                divergent: false, ..
            } => {
                let (exprs, blocks) = stmt.parts();
                !exprs.into_iter().any(may_fault) && blocks.iter().all(|it| self.faults_alike(it))
            }
            _ => false,
        })
    }
}
