//! Which operations need a check at run time.

use super::{BinaryOp, Builtin, Expr, ExprKind, Length, Number, Program, Type};

/// Whether evaluating `expr` can raise a run-time error.
pub fn may_fault(program: &Program, expr: &Expr) -> bool {
    expr.any(&mut |node| faults_itself(program, node))
}

/// The same for this very node, apart from its operands.
pub fn faults_itself(program: &Program, node: &Expr) -> bool {
    match &node.kind {
        ExprKind::Binary(BinaryOp::Div | BinaryOp::Rem, _, divisor) => {
            !node.ty.number().is_some_and(Number::is_float) && !is_safe_divisor(divisor)
        }
        ExprKind::Index(array, index) => {
            !is_safe_index(&array.ty, index) || program.launch_length(array).is_some()
        }
        ExprKind::Call(callee, _) => program.functions[callee.0].effects.faults,
        // Every machine has an axis 0.
        ExprKind::Builtin(Builtin::AxisLength | Builtin::AxisIndex, args) => {
            !matches!(args[0].kind, ExprKind::Int(0))
        }
        ExprKind::Builtin(Builtin::Coord | Builtin::CrcErrors, _) | ExprKind::Fail(_) => true,
        _ => false,
    }
}

fn is_safe_divisor(divisor: &Expr) -> bool {
    use Builtin::{Axes, AxisLength, GridCols, GridRows, Processors};
    match &divisor.kind {
        ExprKind::Int(value) => *value != 0,
        ExprKind::Builtin(builtin, _) => matches!(
            builtin,
            Processors | GridRows | GridCols | Axes | AxisLength
        ),
        ExprKind::Convert(inner) => {
            let widens = |(from, to): (Number, Number)| {
                from != Number::Fixed && to.is_integer() && to.size() >= from.size()
            };
            let types = inner.ty.number().zip(divisor.ty.number());
            types.is_some_and(widens) && is_safe_divisor(inner)
        }
        _ => false,
    }
}

fn is_safe_index(array: &Type, index: &Expr) -> bool {
    let Type::Array(_, Length::Fixed(length)) = array else {
        return false;
    };
    let is_below = |expr: &Expr, bound: u64| matches!(expr.kind, ExprKind::Int(value) if (0..bound.into()).contains(&value));
    match &index.kind {
        ExprKind::Binary(BinaryOp::And, left, right) => {
            is_below(left, *length) || is_below(right, *length)
        }
        ExprKind::Binary(BinaryOp::Rem, _, divisor) => {
            let is_unsigned = index.ty.number().is_some_and(|number| !number.is_signed());
            is_unsigned && is_below(divisor, length + 1)
        }
        _ => is_below(index, *length),
    }
}
