//! `exchange` blocks.
//!
//! No operand in a block reads a result of the block, so running it in order gives the right
//! values. To share messages, it is preceded by its *outline*: a copy that only evaluates the
//! collectives' operands and posts them. The block then replays what was received.

use super::{Lowerer, Name};
use crate::collectives::Partner;
use crate::ir::{self, Batching, Operator, WorkerOp};
use crate::source::Span;
use crate::tree::exits::jumps_out;
use crate::tree::{Builtin, Expr, ExprKind, Program, Stmt, StmtKind, Type, VarId, access, walk};
use std::collections::BTreeSet;
use std::slice;

impl Lowerer<'_> {
    pub(super) fn exchange(&mut self, body: &[Stmt], span: Span) {
        let Some(outline) = outline(self.program, body).filter(|_| !self.is_alone()) else {
            return self.stmts(body);
        };
        // The outline must leave no trace, so it has its own counters and temporaries.
        let declared = access::declared(&outline);
        let counters = &access::counters(self.program, body) - &declared;
        let names = Vec::from_iter(declared.union(&counters).map(|id| Name::Variable(*id)));
        let has_links = ir::Expr::apply(Operator::HasLinks, [], Type::BOOL);
        self.rebinding(&names, |this| {
            this.when(has_links, span, |this| {
                for id in declared {
                    this.state.bindings.remove(&Name::Variable(id));
                }
                for id in counters {
                    this.rebind_to_copy(Name::Variable(id), span);
                }
                let site = this.site(span);
                this.emit_op(WorkerOp::OpenBatch(site), span);
                this.state.batching = Batching::Posted;
                this.stmts(&outline);
                this.emit_op(WorkerOp::RunBatch, span);
            });
        });
        self.state.batching = Batching::Replayed;
        self.stmts(body);
        self.state.batching = Batching::Alone;
    }
}

/// `None` if there is nothing to share, or if the outline could take another path than the block.
fn outline(program: &Program, body: &[Stmt]) -> Option<Vec<Stmt>> {
    let counters = access::counters(program, body);
    let changed = &(&access::written(program, body) | &access::declared(body)) - &counters;
    let outliner = Outliner {
        program,
        counters,
        changed,
    };
    let calls_collective = walk::any_expression(body, &mut |node| {
        matches!(node.kind, ExprKind::Call(..)) && walk::is_collective(program, node)
    });
    if calls_collective || body.iter().any(jumps_out) {
        return None;
    }
    let outline = outliner.stmts(body)?;
    let leaves_trace = |node: &Expr| access::acts(program, node) && !outliner.is_needed(node);
    if walk::any_expression(&outline, &mut &leaves_trace) {
        return None;
    }
    let mut posted = 0;
    walk::expressions(&outline, &mut |node| posted += usize::from(is_posted(node)));
    let loops = walk::any_statement(&outline, &mut |it| matches!(it.kind, StmtKind::Loop { .. }));
    (posted > 1 || (posted == 1 && loops)).then_some(outline)
}

fn is_posted(node: &Expr) -> bool {
    matches!(&node.kind, ExprKind::Collective(it)
        if it.op.row().partner == Partner::Cube && it.op.row().method.is_some())
}

struct Outliner<'p> {
    program: &'p Program,
    counters: BTreeSet<VarId>,
    /// What the block changes, apart from the counters.
    changed: BTreeSet<VarId>,
}

impl Outliner<'_> {
    fn is_needed(&self, node: &Expr) -> bool {
        is_posted(node) || access::assigned(node).is_some_and(|it| self.counters.contains(&it))
    }

    fn stmts(&self, stmts: &[Stmt]) -> Option<Vec<Stmt>> {
        let mut kept = Vec::new();
        for stmt in stmts {
            let is_needed =
                walk::any_expression(slice::from_ref(stmt), &mut |it| self.is_needed(it));
            let mut kind = stmt.kind.clone();
            match &mut kind {
                StmtKind::Declare(id, value) if value.is_none() || self.counters.contains(id) => {}
                StmtKind::Block(body) => *body = self.stmts(body)?,
                _ if !is_needed && !jumps_out(stmt) => continue,
                StmtKind::Labelled { body, .. } => *body = self.stmts(body)?,
                StmtKind::Declare(_, Some(value)) | StmtKind::Expr(value) => {
                    kind = StmtKind::Expr(self.expr(value));
                }
                StmtKind::If {
                    condition,
                    then,
                    otherwise,
                    ..
                } => {
                    (*then, *otherwise) = (self.stmts(then)?, self.stmts(otherwise)?);
                    kind = self.guarded(condition.clone(), kind, stmt)?;
                }
                StmtKind::Switch { value, cases, .. } => {
                    for case in cases {
                        case.body = self.stmts(&case.body)?;
                    }
                    kind = self.guarded(value.clone(), kind, stmt)?;
                }
                StmtKind::Loop {
                    condition,
                    step,
                    body,
                    ..
                } => {
                    (*step, *body) = (step.as_ref().map(|it| self.expr(it)), self.stmts(body)?);
                    if condition
                        .as_ref()
                        .is_some_and(|it| !self.can_repeat(it, false))
                    {
                        return None;
                    }
                }
                _ => {}
            }
            kept.push(Stmt { kind, ..*stmt });
        }
        Some(kept)
    }

    /// The outline of `stmt`, an `if` or `switch` on `test`, given that of its arms in `kind`.
    fn guarded(&self, test: Expr, kind: StmtKind, stmt: &Stmt) -> Option<StmtKind> {
        let mut arms = stmt.parts().1.into_iter();
        let guards_work = arms.any(|arm| walk::any_expression(arm, &mut |it| self.is_needed(it)));
        match (guards_work, jumps_out(stmt)) {
            (false, false) => Some(StmtKind::Expr(self.expr(&test))),
            // The checker allows a late condition only if it guards no collective.
            _ => self.can_repeat(&test, !guards_work).then_some(kind),
        }
    }

    /// Whether the outline can evaluate `test` and get the block's answer.
    fn can_repeat(&self, test: &Expr, may_be_late: bool) -> bool {
        !test.any(&mut |node| {
            let is_late = match node.kind {
                ExprKind::Variable(id) => self.changed.contains(&id),
                ExprKind::Call(..) | ExprKind::Builtin(Builtin::LedGet, _) => true,
                _ => false,
            };
            (may_be_late && is_late) || walk::is_collective(self.program, node)
        })
    }

    /// A `void` expression that does only what the outline needs of `expr`.
    fn expr(&self, expr: &Expr) -> Expr {
        let void = |kind| Expr::new(kind, Type::Void, expr.span);
        let has_work = |expr: &Expr| expr.any(&mut |node| self.is_needed(node));
        match &expr.kind {
            _ if self.is_needed(expr) => void(ExprKind::Convert(expr.clone().into())),
            ExprKind::Conditional(test, then, otherwise)
                if has_work(then) || has_work(otherwise) =>
            {
                let [then, otherwise] = [then, otherwise].map(|arm| self.expr(arm).into());
                void(ExprKind::Conditional(test.clone(), then, otherwise))
            }
            ExprKind::Let(temporary, value, body) => {
                let body = self.expr(body);
                match body.any(&mut |node| node.root() == Some(*temporary)) {
                    true => void(ExprKind::Let(*temporary, value.clone(), body.into())),
                    false => void(ExprKind::Comma(self.expr(value).into(), body.into())),
                }
            }
            _ => (expr.operands().into_iter().filter(|it| has_work(it)))
                .fold(void(ExprKind::Zero), |before, operand| {
                    void(ExprKind::Comma(before.into(), self.expr(operand).into()))
                }),
        }
    }
}
