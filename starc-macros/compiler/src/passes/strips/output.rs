//! Gathers a strip's code into runs of straight code that are as long as they can be.

use crate::ir::*;
use crate::source::Span;

/// The block being built.
#[derive(Default)]
pub struct Output {
    done: Block<StripOp>,
    /// The run that is still open. Uniform work goes before it where that changes nothing.
    run: Block<LaneOp>,
    reads: Vars,
    writes: Vars,
    /// The flag of the lanes that have failed a check since it was last tested.
    failed: Option<Var>,
}

impl Output {
    pub fn each(&mut self, module: &Module, stmt: Stmt<LaneOp>) {
        let usage = module.usage(&stmt);
        self.reads.extend(usage.reads);
        self.writes.extend(usage.writes);
        self.run.push(stmt);
    }

    /// `var = value`, for a pvar or a scalar.
    pub fn set(&mut self, module: &Module, var: Var, value: Expr, span: Span) {
        if module[var].parallel {
            return self.each(module, module.assign(var, value, span));
        }
        if self.reads.contains(&var) {
            self.end_run();
        }
        self.before_run(StripOp::Once(var, value).at(span));
    }

    pub fn before_run(&mut self, stmt: Stmt<StripOp>) {
        self.done.push(stmt);
    }

    pub fn run_writes(&self, var: Var) -> bool {
        self.writes.contains(&var)
    }

    pub fn end_run(&mut self) {
        (self.reads, self.writes) = Default::default();
        if let Some(span) = self.run.first().map(|stmt| stmt.span) {
            let run = std::mem::take(&mut self.run);
            self.done.push(StripOp::Each(run).at(span));
        }
    }

    /// Notes that the lanes of the flag `lanes` have failed.
    pub fn fail(&mut self, module: &mut Module, lanes: Expr, span: Span) {
        let all = match self.failed {
            Some(earlier) => combine(BinaryOp::Or, module.read(earlier), lanes),
            None => lanes,
        };
        let new = || module.add("failed", Type::INT, true, span);
        let failed = *self.failed.get_or_insert_with(new);
        self.set(module, failed, all, span);
    }

    /// Ends the run, and gives up if a lane has failed. So no such lane steers the strip.
    pub fn settle(&mut self, module: &Module, span: Span) {
        self.end_run();
        if let Some(failed) = self.failed.take() {
            self.done.push(give_up_if(any(module, failed), span));
        }
    }

    /// Adds control flow.
    pub fn control(&mut self, module: &Module, stmt: Stmt<StripOp>) {
        self.settle(module, stmt.span);
        self.done.push(stmt);
    }

    pub fn finish(mut self, module: &Module, span: Span) -> Block<StripOp> {
        self.settle(module, span);
        self.done
    }
}

pub fn when(test: Expr, then: Block<StripOp>, span: Span) -> Stmt<StripOp> {
    StmtKind::If(test, then, Block::new()).at(span)
}

pub fn give_up_if(test: Expr, span: Span) -> Stmt<StripOp> {
    when(test, vec![StripOp::GiveUp.at(span)], span)
}

/// Whether `flag` is set on any lane.
pub fn any(module: &Module, flag: Var) -> Expr {
    let kind = ExprKind::Apply(Operator::Any, vec![module.read(flag)]);
    Expr::constant(kind, Type::BOOL)
}

pub fn combine(op: BinaryOp, a: Expr, b: Expr) -> Expr {
    let ty = a.ty.clone();
    Expr::apply(Operator::Binary(op), [a, b], ty)
}

/// The lanes of `flag` on which `test` holds. No flag stands for all the lanes.
pub fn narrowed(flag: Option<Expr>, test: Expr) -> Expr {
    let one = test.convert(Type::INT);
    let holds = Expr::apply(Operator::Unary(UnaryOp::Negate), [one], Type::INT);
    match flag {
        Some(flag) => combine(BinaryOp::And, flag, holds),
        None => holds,
    }
}

/// The lanes of `flag` that are not in `other`.
pub fn without(flag: Option<Expr>, other: Expr) -> Expr {
    let others = Expr::apply(Operator::Unary(UnaryOp::Complement), [other], Type::INT);
    match flag {
        Some(flag) => combine(BinaryOp::And, flag, others),
        None => others,
    }
}
