//! Unary, binary and conditional operators.

use super::pointers::points;
use crate::check::typing::prelude::*;

impl Checker {
    /// `+`, `-` or `~`.
    pub fn unary(&mut self, op: ast::UnaryOp, value: Expr, span: Span) -> Checked<Expr> {
        let (op, symbol) = match op {
            ast::UnaryOp::Negate => (Some(UnaryOp::Negate), "-"),
            ast::UnaryOp::Complement => (Some(UnaryOp::Complement), "~"),
            _ => (None, "+"),
        };
        let number = self.arithmetic(&value, symbol, op == Some(UnaryOp::Complement))?;
        let apply = |_: &mut Self, [part]: [Expr; 1]| match op {
            Some(op) => build::unary(op, part, span),
            None => part,
        };
        Ok(self.map([value], promoted(number), span, apply))
    }

    /// The type of the number, or of the vector's components, that `symbol` is applied to.
    pub fn arithmetic(&mut self, operand: &Expr, symbol: &str, integers: bool) -> Checked<Number> {
        let number = match component(&operand.ty) {
            Some(number) => number,
            None => self.expect_number(operand, &format!("an operand of `{symbol}`"))?,
        };
        if integers && !number.is_integer() {
            let wanted = format!("`{symbol}` needs integers");
            let help = match symbol {
                "%" => "use `fmodf(a, b)`, or convert it with `(int)`",
                _ => "convert it with `(int)`",
            };
            return self.refuse_type(operand, &wanted, help);
        }
        Ok(number)
    }

    pub fn binary(&mut self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Checked<Expr> {
        use BinaryOp::*;
        if points(&left) || points(&right) {
            return self.pointer_operator(op, [left, right], span);
        }
        let integers = matches!(op, Rem | And | Or | Xor | Shl | Shr);
        let a = self.arithmetic(&left, op.spelling(), integers)?;
        let b = self.arithmetic(&right, op.spelling(), integers)?;
        let vectors = left.ty.number().is_none() || right.ty.number().is_none();
        if matches!(op, Shl | Shr) && !vectors {
            let left = build::convert(left, promoted(a));
            let count = build::convert(right, promoted(b));
            return Ok(build::binary(op, left, count, span));
        }
        let number = common_number(&left, &right).unwrap_or(a);
        let apply = |this: &mut Self, [left, right]: [Expr; 2]| {
            if matches!(op, Div | Rem) && build::constant(&right) == Some(0) {
                let fix = "divide by something else, or test the divisor first";
                this.fault_if_reached(span, "division by zero".into(), fix);
            }
            build::binary(op, left, right, span)
        };
        if !build::is_comparison(op) {
            return Ok(self.map([left, right], number, span, apply));
        }
        let both = |all, next| build::conditional(all, next, build::truth(false, span), span);
        let all = self.gather([left, right], number, apply, |[x, y, z]| {
            both(both(x, y), z)
        });
        Ok(build::convert(all, Number::I32))
    }

    /// `a && b` if `both`, and otherwise `a || b`.
    pub fn logical(&mut self, both: bool, operands: [&ast::Expr; 2], span: Span) -> Checked<Expr> {
        let [left, right] = operands.map(|operand| self.condition(operand));
        let (left, right, known) = (left?, right?, build::truth(!both, span));
        let (then, otherwise) = if both { (right, known) } else { (known, right) };
        let truth = build::conditional(left, then, otherwise, span);
        Ok(build::convert(truth, Number::I32))
    }

    pub fn conditional(&mut self, operands: [&ast::Expr; 3], span: Span) -> Checked<Expr> {
        let [condition, then, otherwise] = operands;
        let condition = self.condition(condition);
        let (then, otherwise) = (self.effect(then), self.effect(otherwise));
        let (condition, mut then, mut otherwise) = (condition?, then?, otherwise?);
        let lengths = text_length(&then).zip(text_length(&otherwise));
        match (common(&then, &otherwise), lengths) {
            (Some(ty), _) => {
                (then, otherwise) = (self.convert(then, &ty)?, self.convert(otherwise, &ty)?)
            }
            (_, Some((a, b))) => {
                lengthen(&mut then, a.max(b));
                lengthen(&mut otherwise, a.max(b));
            }
            _ if then.ty == Type::Void || otherwise.ty == Type::Void => {
                (then, otherwise) = (build::discard(then), build::discard(otherwise));
            }
            _ if then.ty == otherwise.ty => {}
            _ if points(&then) || points(&otherwise) => {
                return self.choose_pointer(condition, [then, otherwise], span);
            }
            _ => {
                let (a, b) = (self.show_type_of(&then), self.show_type_of(&otherwise));
                let help = "give them the same type";
                return self.refuse(span, format!("the arms of `?:` are `{a}` and `{b}`"), help);
            }
        }
        Ok(build::conditional(condition, then, otherwise, span))
    }
}

/// The length of a string literal, or of a choice among them.
fn text_length(value: &Expr) -> Option<u64> {
    match (&value.kind, &value.ty) {
        (ExprKind::Conditional(_, then, otherwise), _) => {
            text_length(then).and(text_length(otherwise))
        }
        (ExprKind::Aggregate(_), Type::Array(_, Length::Fixed(length))) => {
            is_text(&value.ty).then_some(*length)
        }
        _ => None,
    }
}

fn lengthen(text: &mut Expr, length: u64) {
    if let Type::Array(_, old) = &mut text.ty {
        *old = Length::Fixed(length);
    }
    if let ExprKind::Conditional(_, then, otherwise) = &mut text.kind {
        lengthen(then, length);
        lengthen(otherwise, length);
    }
}
