//! Computes with bytes and shorts in 8 or 16 bits where C's `int` is not needed, so that a vector holds
//! more lanes. LLVM does so only if the low bits of the result are all that is used.

use super::Simplifier;
use super::range::{self, Range};
use crate::ir::*;

impl Simplifier<'_> {
    /// Whether `expr` is a byte or a short that has been promoted.
    pub(super) fn is_promoted(&self, expr: &Expr) -> bool {
        use Number::{Bool, I8, I16, U8, U16};
        match &expr.kind {
            ExprKind::Apply(Operator::Convert, operands) => {
                let number = operands[0].ty.number();
                expr.varying && matches!(number, Some(Bool | I8 | U8 | I16 | U16))
            }
            ExprKind::Apply(Operator::Select, operands) => {
                operands[1..].iter().any(|arm| self.is_promoted(arm))
            }
            _ => expr.as_var().is_some_and(|it| self.promoted.contains(&it)),
        }
    }

    /// Narrows the operation `expr`, given the ranges of its operands and of its result.
    pub(super) fn narrow(&self, expr: &mut Expr, ranges: &[Option<Range>], result: Range) {
        use BinaryOp::{Div, Mul, Rem, Shl, Shr};
        let ExprKind::Apply(operator, operands) = &mut expr.kind else {
            return;
        };
        let right = operands.get(1).and_then(Expr::as_int);
        let is_exact = match operator {
            Operator::Binary(Shl | Shr) => matches!(right, Some(0..16)),
            Operator::Binary(Div | Rem) => matches!(right, Some(1..)),
            Operator::Binary(_) | Operator::Unary(UnaryOp::Negate) => true,
            Operator::Min | Operator::Max | Operator::Abs => true,
            _ => false,
        };
        let is_int = |it: &Expr| matches!(it.ty.number(), Some(Number::I32 | Number::U32));
        let pays = operands.iter().any(|it| it.varying)
            && (operands.iter()).all(|it| is_int(it) && (!it.varying || self.is_promoted(it)));
        let all = ranges.iter().flatten().fold(result, |a, b| a.union(*b));
        // Vectors cannot multiply, divide or shift bytes.
        let has_bytes = !matches!(operator, Operator::Binary(Mul | Div | Rem | Shl | Shr));
        let bytes = [Number::U8, Number::I8].into_iter().filter(|_| has_bytes);
        let mut fitting = bytes.chain([Number::U16, Number::I16]);
        let Some(number) = fitting.find(|it| is_exact && pays && all.is_within(Range::of(*it)))
        else {
            return;
        };
        let (operator, narrow) = (*operator, Type::Number(number));
        let operands = std::mem::take(operands).into_iter();
        let operands = Vec::from_iter(operands.map(|it| shortened(it, &narrow)));
        *expr = match operator {
            Operator::Binary(op) if range::opposite(op).is_some() => {
                Expr::apply(operator, operands, Type::BOOL)
            }
            _ => Expr::apply(operator, operands, narrow).convert(expr.ty.clone()),
        };
    }
}

/// `value`, which fits in `ty`, without the promotion that made it an `int`.
fn shortened(value: Expr, ty: &Type) -> Expr {
    match value.kind {
        ExprKind::Int(_) => Expr::constant(value.kind, ty.clone()),
        ExprKind::Apply(Operator::Convert, mut operands)
            if Range::of_type(&operands[0].ty).is_some() =>
        {
            operands.remove(0).convert(ty.clone())
        }
        _ => value.convert(ty.clone()),
    }
}
