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
        let mut value = self.value(source)?;
        // A collective gives a whole array. Any other stands for its first element's address.
        if !matches!(source.kind, ast::ExprKind::Call(..)) {
            value = self.decayed(value)?;
        }
        match &mut value.ty {
            Type::Pointer(pointee) if pointee.ty == Type::Void => {
                let help = "name the type, as in `int *p = NULL;`";
                return self.refuse(source.span, "`auto` cannot infer a type from `NULL`", help);
            }
            Type::Pointer(pointee) => pointee.constant |= is_starred && specifiers.constant,
            _ if is_starred => {
                let wanted = "`auto *` needs an address";
                return self.refuse_type(&value, wanted, "drop the `*`, or add `&`");
            }
            ty => self.complete(ty, value.span)?,
        }
        let declared = Declared {
            constant: specifiers.constant && !is_starred,
            ..Declared::scalar(value.ty.clone()).pvar_if(value.parallel)
        };
        Ok((declared, Some(value)))
    }
}
