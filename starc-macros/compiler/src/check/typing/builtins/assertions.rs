//! `assert` and `_Static_assert`.

use super::format;
use crate::check::typing::prelude::*;

impl Checker {
    pub fn assertion(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        // As in C, the condition may then name what only a build with assertions declares.
        if self.disabled_assertions.contains(&call.span) {
            return Ok(build::nothing(call.span));
        }
        let holds = self.asserted(&call.args[0])?;
        let fails = build::unary(UnaryOp::Not, holds, call.span);
        Ok(build::fail_if(fails, Failure::Assertion, call.span))
    }

    /// The condition, without the string of `c && "why"` or `!"why"`.
    fn asserted(&mut self, condition: &ast::Expr) -> Checked<Expr> {
        let is_text = |it: &ast::Expr| matches!(it.kind, ast::ExprKind::String(_));
        match &condition.kind {
            ast::ExprKind::And(test, text) | ast::ExprKind::And(text, test) if is_text(text) => {
                self.condition(test)
            }
            ast::ExprKind::Unary(ast::UnaryOp::Not, text) if is_text(text) => {
                Ok(build::truth(false, condition.span))
            }
            _ => self.condition(condition),
        }
    }

    pub fn static_assertion(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let reason = match call.args.get(1).map(|it| (&it.kind, it.span)) {
            None => String::new(),
            Some((ast::ExprKind::String(text), _)) => {
                format!(": {}", String::from_utf8_lossy(format::terminated(text)))
            }
            Some((_, span)) => {
                let message = format!("the message of `{}` must be a string literal", call.name);
                return self.refuse(span, message, "write it in quotes, or leave it out");
            }
        };
        let holds = self.asserted(&call.args[0])?;
        match build::constant(&holds) {
            Some(0) => {
                let help = "change the constants or types that it checks";
                self.refuse(call.span, format!("static assertion failed{reason}"), help)
            }
            Some(_) => Ok(build::nothing(call.span)),
            None if self.report_bad_constants_in(&holds) => Err(Reported),
            None => {
                let message = format!("the condition of `{}` must be a constant", call.name);
                let help = "`assert` checks at run time, when the machine's size is known too";
                self.refuse(call.args[0].span, message, help)
            }
        }
    }
}
