//! `auto`, which takes a variable's type, and whether it is a pvar, from its initialiser.

use crate::ast::{Declarator, Derived, Initializer, Specifiers};
use crate::check::typing::prelude::*;

impl Checker {
    /// What `auto` declares. The initialiser comes with it if that has been checked as a value.
    pub(super) fn infer(
        &mut self,
        specifiers: &Specifiers,
        declarator: &Declarator,
        initializer: Option<&Initializer>,
    ) -> Checked<(Declared, Option<Expr>)> {
        let (source, is_starred) = match (initializer, &declarator.derived[..]) {
            (Some(Initializer::Expr(source)), []) => (source, false),
            (Some(Initializer::Expr(source)), [Derived::Pointer(_)]) => (source, true),
            (None, _) => return Ok((self.specifiers(specifiers)?, None)),
            _ => {
                let message = "`auto` cannot infer a type from a list, or for an array";
                let help = "name the type, as in `int a[] = {1, 2};` or `auto p = (Point){1, 2};`";
                return self.refuse(declarator.span, message, help);
            }
        };
        let is_call = matches!(source.kind, ast::ExprKind::Call(..));
        let (pointee, is_constant) = match self.referent(source)? {
            Referent::Value(value) if is_starred => {
                let wanted = "`auto *` needs an address";
                return self.refuse_type(&value, wanted, "drop the `*`, or add `&`");
            }
            Referent::Value(value) => return self.infer_from_value(specifiers, value),
            // A collective gives a whole array. Any other stands for its first element's address.
            Referent::Array(value) if is_call => return self.infer_from_value(specifiers, value),
            Referent::Array(array) => {
                let is_text = matches!(source.kind, ast::ExprKind::String(_));
                let first = build::element(array, build::int(0, source.span), source.span);
                (first, is_text)
            }
            Referent::Address(place) | Referent::Pointer(place) => (place, false),
        };
        let declared = Declared {
            constant: is_constant
                || (is_starred && specifiers.constant)
                || self.read_only(&pointee).is_some(),
            ..Declared::scalar(pointee.ty).pvar_if(pointee.parallel)
        };
        Ok((declared.in_form(Form::Pointer), None))
    }

    fn infer_from_value(
        &mut self,
        specifiers: &Specifiers,
        value: Expr,
    ) -> Checked<(Declared, Option<Expr>)> {
        self.complete(&value.ty, value.span)?;
        let declared = Declared {
            constant: specifiers.constant,
            ..Declared::scalar(value.ty.clone()).pvar_if(value.parallel)
        };
        Ok((declared, Some(self.known_value(&value).unwrap_or(value))))
    }
}
