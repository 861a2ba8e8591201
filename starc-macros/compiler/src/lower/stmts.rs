//! Statements.

use super::{Lowerer, Name, aggregates};
use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, StmtKind as Kind, VarId, access, walk};
use std::slice;

impl Lowerer<'_> {
    pub(super) fn stmts(&mut self, stmts: &[tree::Stmt]) {
        stmts.iter().for_each(|stmt| self.stmt(stmt));
    }

    fn stmt(&mut self, stmt: &tree::Stmt) {
        let span = stmt.span;
        if !self.is_alone() && self.belongs_to_lanes(stmt) {
            return self.privatised(slice::from_ref(stmt), span, |this| this.stmt(stmt));
        }
        match &stmt.kind {
            Kind::Declare(id, value) => {
                let var = self.declaration(*id, value.as_ref(), span);
                if self.module[var].parallel && !self.is_alone() && !self.state.lent.contains(id) {
                    self.module[var].storage = Storage::Confined;
                }
            }
            Kind::Expr(expr) => self.effect(expr),
            Kind::Block(body) => self.stmts(body),
            Kind::If {
                form,
                condition,
                then,
                otherwise,
            } => {
                self.branch(*form, condition, [then, otherwise], span);
            }
            Kind::Loop {
                condition,
                test_first,
                step,
                body,
                ..
            } => {
                self.repeat(condition.as_ref(), *test_first, step.as_ref(), body, span);
            }
            Kind::Switch {
                value,
                cases,
                divergent,
            } => {
                let (value, whole) = (self.value(value), slice::from_ref(stmt));
                match *divergent {
                    true => self.privatised(whole, span, |this| this.switch(value, cases, span)),
                    false => self.switch(value, cases, span),
                }
            }
            Kind::Break => self.jump(self.state.leave, span),
            Kind::Continue => self.jump(self.state.next_turn, span),
            Kind::Labelled { label, body, .. } => self.labelled(span, |this, end| {
                this.state.labels.push((*label, end));
                this.stmts(body);
                this.state.labels.pop();
            }),
            Kind::Goto(label) => {
                let open = self.state.labels.iter().rfind(|(id, _)| id == label);
                self.jump(open.map(|(_, end)| *end), span);
            }
            Kind::Return(None) => self.emit(StmtKind::Return(None), span),
            Kind::Return(Some(value)) => {
                let value = self.value(value);
                self.leave_function(value, span);
            }
            Kind::Exchange(body) => self.exchange(body, span),
            Kind::ExchangeAsync(body) => self.start_deferred(body, span),
            Kind::ExchangeWait => self.run_deferred(span),
        }
    }

    /// Whether the whole of `stmt` is lane code.
    fn belongs_to_lanes(&self, stmt: &tree::Stmt) -> bool {
        match stmt.kind {
            Kind::Loop {
                divergent: true, ..
            }
            | Kind::Labelled {
                divergent: true, ..
            } => true,
            Kind::Labelled { .. } if self.is_in_arm() => true,
            Kind::If { .. } | Kind::Loop { .. } | Kind::Switch { .. } if self.is_in_arm() => true,
            _ => self.is_faster_in_lanes(stmt),
        }
    }

    /// Lowers `stmts` as lane code, by `build`. A scalar that they write, such as the counter of a
    /// divergent `for`, is not used after them, so each lane gets a copy.
    fn privatised(&mut self, stmts: &[tree::Stmt], span: Span, build: impl FnOnce(&mut Self)) {
        let outer = &access::written(self.program, stmts) - &access::declared(stmts);
        let mut names = Vec::from_iter(outer.into_iter().map(Name::Variable));
        names.retain(|name| !self.is_alone() && !self.read(*name).varying);
        self.rebinding(&names, |this| {
            this.diverging(true, span, |this| {
                names
                    .iter()
                    .for_each(|name| this.rebind_to_copy(*name, span));
                build(this);
            });
        });
    }

    pub(super) fn rebind_to_copy(&mut self, name: Name, span: Span) {
        let place = self.binding(name).place;
        let original = self.module[place.var].clone();
        let copy = self.variable(&original.name, place.ty.clone(), original.parallel, span);
        self.set(copy, self.module.load(place), span);
        self.bind_to(name, copy);
    }

    /// Whether each processor can run `stmts` alone: they neither communicate nor write a scalar
    /// that is declared outside them.
    pub(super) fn is_local(&self, stmts: &[tree::Stmt]) -> bool {
        let program = self.program;
        let outer = &access::written(program, stmts) - &access::declared(stmts);
        let is_deferred =
            |stmt: &tree::Stmt| matches!(stmt.kind, Kind::ExchangeAsync(_) | Kind::ExchangeWait);
        !walk::any_expression(stmts, &mut |node| walk::is_collective(program, node))
            && !walk::any_statement(stmts, &mut &is_deferred)
            && outer.iter().all(|id| program.variable(*id).parallel)
    }

    /// Sets a local to zero on every lane, and then to `value` on those that are running.
    pub(super) fn declaration(&mut self, id: VarId, value: Option<&tree::Expr>, span: Span) -> Var {
        let var = match self.state.bindings.get(&Name::Variable(id)) {
            Some(binding) => binding.place.var,
            None => self.bind_local(id, self.is_in_arm()),
        };
        let Some(value) = value else {
            self.declare(var, span);
            return var;
        };
        let reads_itself = value.any(&mut |node| node.root() == Some(id));
        if reads_itself {
            self.declare(var, span);
            let value = self.value(value);
            self.set(var, value, span);
        } else if aggregates::is_large(value) {
            self.declare(var, span);
            self.initialise(var, value, span);
        } else if !self.deliver(value, id) {
            let value = self.value(value);
            self.declare(var, span);
            self.set(var, value, span);
        }
        var
    }

    /// Zeroes the variables that `stmts` declare in their own scope.
    pub(super) fn declare_ahead(&mut self, stmts: &[tree::Stmt]) {
        for stmt in stmts {
            match &stmt.kind {
                Kind::Declare(id, _) => drop(self.declaration(*id, None, stmt.span)),
                Kind::Exchange(body) | Kind::ExchangeAsync(body) => self.declare_ahead(body),
                _ => {}
            }
        }
    }

    fn jump(&mut self, label: Option<Label>, span: Span) {
        // Label 0 does not exist, so the validator would report a jump with nowhere to go.
        self.emit(StmtKind::Break(label.unwrap_or(Label(0))), span);
    }

    /// Lowers `body` in a block that it can leave by the label that it is given.
    pub(super) fn labelled(&mut self, span: Span, body: impl FnOnce(&mut Self, Label)) {
        let label = self.module.add_label();
        let outer = (self.state.leave, self.state.next_turn);
        let mut body = self.block(|this| body(this, label));
        (self.state.leave, self.state.next_turn) = outer;
        let jumps = |stmt: &Stmt<_>| matches!(stmt.kind, StmtKind::Break(to) if to == label);
        body.pop_if(|last| jumps(last));
        match body.iter().any(|stmt| stmt.any(&mut &jumps)) {
            true => self.emit(StmtKind::Block(label, body), span),
            false => self.state.out.extend(body),
        }
    }

    pub(super) fn when(&mut self, test: Expr, span: Span, build: impl FnOnce(&mut Self)) {
        let then = self.block(build);
        self.emit(StmtKind::If(test, then, Block::new()), span);
    }

    /// Finds the first case to run, then runs each case from there: flat, however many there are.
    fn switch(&mut self, value: Expr, cases: &[tree::Case], span: Span) {
        let value = self.freeze(value, span);
        let default = cases.iter().position(|case| case.default);
        let first = self.keep(Expr::int(default.unwrap_or(cases.len())), false, span);
        for (position, case) in cases.iter().enumerate() {
            for &label in &case.values {
                let label = Expr::constant(ExprKind::Int(label), value.ty.clone());
                let is_chosen = value.clone().compare(BinaryOp::Eq, label);
                self.when(is_chosen, span, |this| {
                    this.set(first, Expr::int(position), span)
                });
            }
            // A later case may be entered past these declarations.
            self.declare_ahead(&case.body);
        }
        self.labelled(span, |this, label| {
            this.state.leave = Some(label);
            for (position, case) in cases.iter().enumerate() {
                let is_reached = this
                    .module
                    .read(first)
                    .compare(BinaryOp::Le, Expr::int(position));
                this.when(is_reached, span, |this| this.stmts(&case.body));
            }
        });
    }
}
