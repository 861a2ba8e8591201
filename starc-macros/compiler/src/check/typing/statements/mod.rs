//! Statements other than `switch` and `goto`.

pub mod labels;
pub mod switches;

use crate::check::typing::prelude::*;

/// A statement that a jump or an `exchange` form inside it must know about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Enclosing {
    Loop,
    Switch,
    Exchange,
    ExchangeAsync,
}

impl Checker {
    /// Checks statements in the current scope.
    pub fn statements(&mut self, stmts: &[ast::Stmt]) -> Vec<Stmt> {
        stmts.iter().flat_map(|stmt| self.statement(stmt)).collect()
    }

    fn statement(&mut self, stmt: &ast::Stmt) -> Vec<Stmt> {
        let outer = std::mem::take(&mut self.unnamed);
        let checked = self.statement_itself(stmt);
        let declarations = std::mem::replace(&mut self.unnamed, outer);
        declarations.into_iter().chain(checked).collect()
    }

    fn statement_itself(&mut self, stmt: &ast::Stmt) -> Vec<Stmt> {
        use ast::StmtKind::*;
        let span = stmt.span;
        if let Some(kind) = self.thread_statement(stmt) {
            return self.or_damaged(kind, span);
        }
        let kind = match &stmt.kind {
            Empty => return Vec::new(),
            Declaration(declaration) => return self.declaration(declaration),
            Expr(expr) if self.is_exchange_wait(expr) => {
                let alone = self.outside_exchange("exchange_wait", span);
                alone.and(Ok(StmtKind::ExchangeWait))
            }
            Expr(expr) => self.effect(expr).map(StmtKind::Expr),
            Block(_) => Ok(StmtKind::Block(self.arm(stmt))),
            If(test, then, otherwise) | Where(test, then, otherwise) => {
                let masks = matches!(stmt.kind, Where(..));
                let condition = self.condition(test);
                Ok(StmtKind::If {
                    form: if masks { Branch::Where } else { Branch::If },
                    condition: self.or_stand_in(condition, span),
                    then: self.arm(then),
                    otherwise: otherwise.as_ref().map_or(Vec::new(), |it| self.arm(it)),
                })
            }
            While(test, body) => Ok(self.loop_statement(Some(test), true, None, body, span)),
            DoWhile(body, test) => Ok(self.loop_statement(Some(test), false, None, body, span)),
            For {
                init,
                condition,
                step,
                body,
            } => Ok(self.scoped(|this| {
                let init = this.statement(init);
                let kind = this.loop_statement(condition.as_ref(), true, step.as_ref(), body, span);
                this.hoist(init, kind, span)
            })),
            Switch(value, cases) => Ok(self.switch(value, cases, span)),
            Break | BreakWith(_) => self.jump(StmtKind::Break, span),
            Continue => self.jump(StmtKind::Continue, span),
            Goto(name) => self.goto(name, span),
            Label(name) => self.define_label(name),
            Return(value) => self.return_statement(value.as_ref(), span),
            Exchange(body) => Ok(self.exchange(Enclosing::Exchange, body, span)),
            ExchangeAsync(body) => Ok(self.exchange(Enclosing::ExchangeAsync, body, span)),
        };
        self.or_damaged(kind, span)
    }

    fn or_damaged(&mut self, kind: Checked<StmtKind>, span: Span) -> Vec<Stmt> {
        vec![kind.map_or_else(|Reported| self.damaged(span), |kind| Stmt { kind, span })]
    }

    /// What stands in for a statement that has a mistake.
    pub fn damaged(&mut self, span: Span) -> Stmt {
        self.notes.damaged.insert(span);
        build::stmt(StmtKind::Block(Vec::new()), span)
    }

    /// The part of a statement, or what stands in for it if it has a mistake.
    pub fn or_stand_in(&mut self, part: Checked<Expr>, span: Span) -> Expr {
        part.unwrap_or_else(|Reported| {
            self.notes.damaged.insert(span);
            build::nothing(span)
        })
    }

    /// The loop or `switch` of this `kind`, after `before`, whose variables belong to it.
    pub fn hoist(&mut self, mut before: Vec<Stmt>, kind: StmtKind, span: Span) -> StmtKind {
        self.notes.hoisted.insert(span, access::declared(&before));
        before.push(Stmt { kind, span });
        StmtKind::Block(before)
    }

    pub fn within<T>(&mut self, enclosing: Enclosing, check: impl FnOnce(&mut Self) -> T) -> T {
        self.enclosing.push(enclosing);
        let result = check(self);
        self.enclosing.pop();
        result
    }

    /// The body of a branch or loop, with or without braces, in a scope of its own.
    fn arm(&mut self, stmt: &ast::Stmt) -> Vec<Stmt> {
        self.scoped(|this| match &stmt.kind {
            ast::StmtKind::Block(body) => this.statements(body),
            _ => this.statement(stmt),
        })
    }

    fn loop_statement(
        &mut self,
        condition: Option<&ast::Expr>,
        test_first: bool,
        step: Option<&ast::Expr>,
        body: &ast::Stmt,
        span: Span,
    ) -> StmtKind {
        let condition = condition.map(|it| self.condition(it));
        let step = step.map(|it| self.effect(it));
        let [condition, step] = [condition, step].map(|it| Some(self.or_stand_in(it?, span)));
        let body = self.within(Enclosing::Loop, |this| this.arm(body));
        StmtKind::Loop {
            condition,
            test_first,
            step,
            body,
            divergent: false,
        }
    }

    /// Checks that a jump has a target, and leaves no `exchange_async` block on the way.
    fn jump(&mut self, jump: StmtKind, span: Span) -> Checked<StmtKind> {
        use Enclosing::{ExchangeAsync, Loop, Switch};
        let (keyword, targets, wanted): (_, &[_], _) = match jump {
            StmtKind::Break => ("break", &[Loop, Switch], "a loop or `switch`"),
            StmtKind::Continue => ("continue", &[Loop], "a loop"),
            _ => ("return", &[], "a function"),
        };
        let mut outwards = self.enclosing.iter().rev();
        match outwards.find(|it| targets.contains(it) || **it == ExchangeAsync) {
            Some(ExchangeAsync) => {
                let message = format!("`{keyword}` cannot leave an `exchange_async` block");
                let help = "decide before the block, or after `exchange_wait()`";
                self.refuse(span, message, help)
            }
            None if !targets.is_empty() => {
                let message = format!("`{keyword}` is not inside {wanted}");
                self.refuse(span, message, "to leave the function, use `return`")
            }
            _ => Ok(jump),
        }
    }

    fn return_statement(&mut self, value: Option<&ast::Expr>, span: Span) -> Checked<StmtKind> {
        self.jump(StmtKind::Return(None), span)?;
        let mut typed = value.map(|value| self.effect(value)).transpose()?;
        let id = self.function.ok_or(Reported)?;
        if self.program.function(id).returns.pointee().is_some() {
            typed = typed.map(|it| self.decayed(it)).transpose()?;
        }
        let function = self.program.function(id);
        let (ty, parallel) = (function.returns.clone(), function.returns_parallel);
        let name = &function.name;
        let shown = self.show(&ty, parallel);
        match (typed, &ty) {
            (None, Type::Void) => Ok(StmtKind::Return(None)),
            (None, _) => {
                let help = "give a value, as in `return 0;`";
                self.refuse(span, format!("`{name}` must return `{shown}`"), help)
            }
            (Some(value), Type::Void) if value.ty == Type::Void => {
                let kinds = [StmtKind::Expr(value), StmtKind::Return(None)];
                let stmts = kinds.map(|kind| Stmt { kind, span });
                Ok(StmtKind::Block(stmts.into()))
            }
            (Some(value), Type::Void) => {
                let given = self.show_type_of(&value);
                let help = format!("declare it as `{given} {name}(…)`, or return nothing");
                let message = format!("`{name}` is `void`, but returns a value");
                self.refuse(span, message, help)
            }
            (Some(value), _) if value.parallel && !parallel => {
                let given = self.show_type_of(&value);
                let action =
                    format!("return `{given}` from `{name}`, which returns the scalar `{shown}`");
                let declaration = format!("{} {name}(…)", self.show(&ty, true));
                self.refuse_pvar(&value, span, &action, Some(declaration))
            }
            (Some(value), _) => Ok(StmtKind::Return(Some(self.convert(value, &ty)?))),
        }
    }

    fn is_exchange_wait(&self, expr: &ast::Expr) -> bool {
        matches!(&expr.kind, ast::ExprKind::Call(name, args)
            if name.text == "exchange_wait" && args.is_empty() && self.is_builtin(&name.text))
    }

    pub fn in_exchange(&self) -> bool {
        let is_exchange = |it: &_| matches!(it, Enclosing::Exchange | Enclosing::ExchangeAsync);
        self.enclosing.iter().any(is_exchange)
    }

    fn outside_exchange(&mut self, keyword: &str, span: Span) -> Checked<()> {
        if self.in_exchange() {
            let message = format!("`{keyword}` cannot be nested in an `exchange` block");
            return self.refuse(span, message, "close the outer block first");
        }
        Ok(())
    }

    fn exchange(&mut self, form: Enclosing, body: &[ast::Stmt], span: Span) -> StmtKind {
        let (keyword, make): (_, fn(_) -> _) = match form {
            Enclosing::Exchange => ("exchange", StmtKind::Exchange),
            _ => ("exchange_async", StmtKind::ExchangeAsync),
        };
        let alone = self.outside_exchange(keyword, span);
        let body = self.within(form, |this| this.statements(body));
        alone.map_or_else(|_| self.damaged(span).kind, |()| make(body))
    }
}
