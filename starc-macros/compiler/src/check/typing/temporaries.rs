//! Hidden variables, for expansions that use a value more than once.

use crate::check::typing::prelude::*;
use std::collections::VecDeque;

/// Temporaries with their values, in the order of evaluation.
#[derive(Default)]
pub struct Bindings(Vec<(VarId, Expr)>);

impl Bindings {
    /// Adds a temporary that holds `value`, and gives it as a place.
    pub(in crate::check) fn add(
        &mut self,
        program: &mut Program,
        notes: &mut Notes,
        value: Expr,
    ) -> Expr {
        let temporary = VarId(program.variables.len());
        program.variables.push(Variable {
            name: "value".into(),
            ty: value.ty.clone(),
            parallel: value.parallel,
            constant: false,
            storage: Storage::Local,
            span: value.span,
        });
        notes.hidden.insert(temporary);
        let place = build::node(
            ExprKind::Variable(temporary),
            value.ty.clone(),
            value.parallel,
            value.span,
        );
        self.0.push((temporary, value));
        place
    }

    /// `body`, with these temporaries declared for it.
    pub fn around(self, body: Expr) -> Expr {
        self.0.into_iter().rfold(body, |body, (temporary, value)| {
            let (ty, parallel, span) = (body.ty.clone(), body.parallel, body.span);
            let kind = ExprKind::Let(temporary, value.into(), body.into());
            build::node(kind, ty, parallel, span)
        })
    }
}

impl Checker {
    pub fn hidden(&mut self, name: &str, of: Declared, storage: Storage, span: Span) -> VarId {
        let variable = self.add_variable(name, span, of, storage);
        self.notes.hidden.insert(variable);
        variable
    }

    /// A hidden local that can hold `value`.
    pub fn temporary(&mut self, name: &str, value: &Expr) -> VarId {
        let declared = Declared::scalar(value.ty.clone()).pvar_if(value.parallel);
        self.hidden(name, declared, Storage::Local, value.span)
    }

    /// A temporary that holds `value`.
    pub fn bind(&mut self, bindings: &mut Bindings, value: Expr) -> Expr {
        bindings.add(&mut self.program, &mut self.notes, value)
    }

    /// A stand-in for `value` that can be used any number of times, even after `others` have run.
    pub fn keep(&mut self, bindings: &mut Bindings, value: Expr, others: &[&Expr]) -> Expr {
        let steady = is_plain(&value) && !others.iter().any(|other| build::may_have_effects(other));
        if steady || build::is_constant(&value) {
            value
        } else {
            self.bind(bindings, value)
        }
    }

    /// Stand-ins for `values` that can be used any number of times, and in any order.
    pub fn share(&mut self, bindings: &mut Bindings, values: Vec<Expr>) -> Vec<Expr> {
        let (mut rest, mut shared) = (VecDeque::from(values), Vec::new());
        while let Some(value) = rest.pop_front() {
            shared.push(self.keep(bindings, value, &Vec::from_iter(&rest)));
        }
        shared
    }
}

/// Whether reading `value` again costs nothing and cannot fail.
fn is_plain(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Variable(_) | ExprKind::Old => true,
        ExprKind::Member(base, _) => is_plain(base),
        _ => false,
    }
}
