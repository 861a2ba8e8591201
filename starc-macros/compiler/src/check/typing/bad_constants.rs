//! Constants that fault when they are used: an index, dimension or count out of range, or a zero
//! divisor.
//!
//! Code that never runs may hold them, as `case 3:` does in a `switch` on a macro that is 2. So one
//! is a compile error only where it is sure to run. Elsewhere it stays in the tree, and faults at
//! run time as a variable with that value would.

use crate::check::typing::prelude::*;

impl Checker {
    /// Notes an error that counts if the node at `span` is sure to run.
    pub fn fault_if_reached(&mut self, span: Span, message: String, fix: impl Into<String>) {
        self.bad_constants.insert(span, (message, fix.into()));
    }

    /// Reports the bad constants in `expr`, whose value is needed now. Says whether there are any.
    pub fn report_bad_constants_in(&mut self, expr: &Expr) -> bool {
        let mut certain = Certain::default();
        certain.expr(expr, true);
        self.report_among(&certain.nodes)
    }

    /// Reports those that every launch of some function reaches.
    pub fn report_bad_constants(&mut self) {
        if !self.bad_constants.is_empty() {
            let nodes = Certain::of(&self.program, &self.notes.threads).nodes;
            self.report_among(&nodes);
        }
    }

    fn report_among(&mut self, nodes: &[Span]) -> bool {
        let before = self.errors.count();
        for span in nodes {
            if let Some((message, fix)) = self.bad_constants.remove(span) {
                self.errors.add(*span, message, fix);
            }
        }
        self.errors.count() > before
    }
}

/// The ways in which a statement may end, as a set of the bits below.
type Exits = u8;

const NEXT: Exits = 1;
const BREAK: Exits = 2;
const CONTINUE: Exits = 4;
/// Also a `goto`.
const RETURN: Exits = 8;

/// What is sure to run. In its methods, `sure` says whether the code at hand is sure to start.
#[derive(Default)]
struct Certain {
    nodes: Vec<Span>,
    callees: Vec<FunctionId>,
}

impl Certain {
    fn of(program: &Program, threads: &[Thread]) -> Self {
        let mut this = Self::default();
        for variable in &program.variables {
            if let Storage::Global(Some(value)) = &variable.storage {
                this.expr(value, true);
            }
        }
        for thread in threads {
            let body = walk::body(program.function(thread.function));
            this.block(&body[thread.first_statement..], true);
        }
        let ids = (0..program.functions.len()).map(FunctionId);
        this.callees
            .extend(ids.filter(|&id| program.function(id).public));
        let mut seen = HashSet::new();
        while let Some(id) = this.callees.pop() {
            if seen.insert(id) {
                this.block(walk::body(program.function(id)), true);
            }
        }
        this
    }

    fn expr(&mut self, expr: &Expr, sure: bool) {
        if !sure {
            return;
        }
        self.nodes.push(expr.span);
        if let ExprKind::Conditional(condition, then, otherwise) = &expr.kind {
            let known = build::constant(condition);
            self.expr(condition, true);
            self.expr(then, known == Some(1));
            return self.expr(otherwise, known == Some(0));
        }
        if let ExprKind::Call(callee, _) = expr.kind {
            self.callees.push(callee);
        }
        for operand in expr.operands() {
            self.expr(operand, true);
        }
    }

    fn block<'a>(&mut self, stmts: impl IntoIterator<Item = &'a Stmt>, sure: bool) -> Exits {
        let (mut exits, mut previous) = (NEXT, None);
        for stmt in stmts {
            let own = self.stmt(stmt, previous.replace(stmt), sure && exits == NEXT);
            exits = (exits & !NEXT) | own;
            if exits & NEXT == 0 {
                break;
            }
        }
        exits
    }

    fn stmt(&mut self, stmt: &Stmt, previous: Option<&Stmt>, sure: bool) -> Exits {
        let (exprs, blocks) = stmt.parts();
        if !matches!(stmt.kind, StmtKind::Loop { .. }) {
            exprs.iter().for_each(|expr| self.expr(expr, sure));
        }
        match &stmt.kind {
            StmtKind::Break => BREAK,
            StmtKind::Continue => CONTINUE,
            StmtKind::Return(_) | StmtKind::Goto(_) => RETURN,
            StmtKind::Labelled { body, .. } => self.block(body, sure) | NEXT,
            StmtKind::If { condition, .. } => match build::constant(condition) {
                Some(1) => self.block(blocks[0], sure),
                Some(_) => self.block(blocks[1], sure),
                None => self.block(blocks[0], false) | self.block(blocks[1], false),
            },
            StmtKind::Switch { value, cases, .. } => {
                self.switch(build::constant(value), cases, sure)
            }
            StmtKind::Loop { test_first, .. } => {
                let condition = stmt.condition();
                let tested = condition.filter(|_| *test_first);
                tested.into_iter().for_each(|test| self.expr(test, sure));
                let entered = tested.map_or(Some(1), |test| value_after(previous, test));
                if entered == Some(0) {
                    return NEXT;
                }
                let sure = sure && entered.is_some();
                let turn = self.block(blocks[0], sure);
                let repeats = turn & (NEXT | CONTINUE) != 0;
                for expr in exprs.into_iter().rev() {
                    self.expr(expr, sure && repeats && turn & (BREAK | RETURN) == 0);
                }
                let endless = condition.iter().all(|it| build::constant(it) == Some(1));
                let ends = entered.is_none() || turn & BREAK != 0 || (repeats && !endless);
                (turn & RETURN) | if ends { NEXT } else { 0 }
            }
            _ => self.block(blocks.into_iter().flatten(), sure),
        }
    }

    fn switch(&mut self, value: Option<i128>, cases: &[Case], sure: bool) -> Exits {
        let exits = match value {
            Some(value) => {
                let taken = (cases.iter().position(|case| case.values.contains(&value)))
                    .or_else(|| cases.iter().position(|case| case.default));
                let from = &cases[taken.unwrap_or(cases.len())..];
                self.block(from.iter().flat_map(|case| &case.body), sure)
            }
            None => (cases.iter()).fold(NEXT, |all, case| all | self.block(&case.body, false)),
        };
        match exits & BREAK {
            0 => exits,
            _ => (exits & !BREAK) | NEXT,
        }
    }
}

/// The value of a loop's `test` just after `init`, as in `for (i = 0; i < 4; …)`.
fn value_after(init: Option<&Stmt>, test: &Expr) -> Option<i128> {
    fn fold(expr: &Expr, init: Option<&StmtKind>) -> Option<Expr> {
        match (&expr.kind, init) {
            (ExprKind::Variable(read), Some(StmtKind::Declare(set, value))) if read == set => {
                value.clone()
            }
            (ExprKind::Variable(read), Some(StmtKind::Expr(store))) => match &store.kind {
                ExprKind::Assign { place, value, .. } if place.root() == Some(*read) => {
                    Some(*value.clone())
                }
                _ => None,
            },
            (ExprKind::Convert(inner), _) => {
                Some(build::convert(fold(inner, init)?, expr.ty.number()?))
            }
            (ExprKind::Binary(op, a, b), _) => {
                let (a, b) = (fold(a, init)?, fold(b, init)?);
                Some(build::binary(*op, a, b, expr.span))
            }
            _ => build::is_constant(expr).then(|| expr.clone()),
        }
    }
    build::constant(&fold(test, init.map(|stmt| &stmt.kind))?)
}
