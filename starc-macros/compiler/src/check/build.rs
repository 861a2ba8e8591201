//! Constructors of the tree. They trust their operands' types, and fold constants.

use crate::check::prelude::*;
use crate::collectives::{Output, OutputType};

/// An expression whose operands do not decide whether it is parallel.
pub fn node(kind: ExprKind, ty: Type, parallel: bool, span: Span) -> Expr {
    Expr {
        kind,
        ty,
        parallel,
        span,
    }
}

pub fn stmt(kind: StmtKind, span: Span) -> Stmt {
    Stmt { kind, span }
}

/// `if (condition) then`
pub fn when(condition: Expr, then: Vec<Stmt>) -> Stmt {
    let (form, otherwise, span) = (Branch::If, Vec::new(), condition.span);
    stmt(
        StmtKind::If {
            form,
            condition,
            then,
            otherwise,
        },
        span,
    )
}

/// A uniform block that `goto label` leaves.
pub fn labelled(label: LabelId, body: Vec<Stmt>, span: Span) -> Stmt {
    let divergent = false;
    stmt(
        StmtKind::Labelled {
            label,
            body,
            divergent,
        },
        span,
    )
}

/// A uniform block that `break` leaves.
pub fn breakable(body: Vec<Stmt>, span: Span) -> Stmt {
    let (values, default) = (Vec::new(), true);
    let (value, cases) = (
        int(0, span),
        vec![Case {
            values,
            default,
            body,
        }],
    );
    stmt(
        StmtKind::Switch {
            value,
            cases,
            divergent: false,
        },
        span,
    )
}

pub fn float(value: f64, number: Number, span: Span) -> Expr {
    Expr::new(ExprKind::Float(value), Type::Number(number), span)
}

pub fn int(value: i128, span: Span) -> Expr {
    Expr::int(value, Number::I32, span)
}

/// A copy of `value` that messages place at `span`.
pub fn copy_at(value: &Expr, span: Span) -> Expr {
    node(value.kind.clone(), value.ty.clone(), value.parallel, span)
}

pub fn truth(value: bool, span: Span) -> Expr {
    Expr::int(value.into(), Number::Bool, span)
}

pub fn zero(ty: Type, span: Span) -> Expr {
    let kind = match ty.number() {
        Some(number) if number.is_float() => ExprKind::Float(0.0),
        Some(_) => ExprKind::Int(0),
        None => ExprKind::Zero,
    };
    Expr::new(kind, ty, span)
}

pub fn nothing(span: Span) -> Expr {
    zero(Type::Void, span)
}

/// The value of an integer constant, or the bits of a fixed-point one.
pub fn constant(expr: &Expr) -> Option<i128> {
    match expr.kind {
        ExprKind::Int(value) => Some(value),
        _ => None,
    }
}

pub fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Zero => true,
        ExprKind::Aggregate(parts) => parts.iter().all(|(_, part)| is_constant(part)),
        _ => false,
    }
}

pub fn convert(value: Expr, to: Number) -> Expr {
    let (ty, span) = (Type::Number(to), value.span);
    let Some(from) = value.ty.number().filter(|&from| from != to) else {
        return value;
    };
    if let Some(kind) = fold::convert(&value.kind, from, to) {
        return Expr::new(kind, ty, span);
    }
    match value.kind {
        // Every type holds 0 and 1, so a truth value needs no detour.
        ExprKind::Convert(inner) if inner.ty == Type::BOOL => convert(*inner, to),
        _ => Expr::new(ExprKind::Convert(Box::new(value)), ty, span),
    }
}

pub fn discard(value: Expr) -> Expr {
    let span = value.span;
    match value.ty {
        Type::Void => value,
        _ => Expr::new(ExprKind::Convert(Box::new(value)), Type::Void, span),
    }
}

pub fn unary(op: UnaryOp, value: Expr, span: Span) -> Expr {
    let ty = value.ty.clone();
    let folded = ty.number().and_then(|it| fold::unary(op, &value.kind, it));
    let kind = folded.unwrap_or_else(|| ExprKind::Unary(op, Box::new(value)));
    Expr::new(kind, ty, span)
}

pub fn is_comparison(op: BinaryOp) -> bool {
    fold::compare(op, None).is_some()
}

pub fn binary(op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
    let number = left.ty.number();
    let ty = match is_comparison(op) {
        true => Type::BOOL,
        false => left.ty.clone(),
    };
    let folded = number.and_then(|number| fold::binary(op, &left.kind, &right.kind, number));
    let kind = folded.unwrap_or_else(|| ExprKind::Binary(op, Box::new(left), Box::new(right)));
    Expr::new(kind, ty, span)
}

pub fn conditional(condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
    match constant(&condition) {
        // Dropping a parallel arm would make the whole scalar.
        Some(0) if !then.parallel => otherwise,
        Some(1) if !otherwise.parallel => then,
        _ => {
            let ty = then.ty.clone();
            let kind = ExprKind::Conditional(condition.into(), then.into(), otherwise.into());
            Expr::new(kind, ty, span)
        }
    }
}

/// Raises `failure` if `condition` holds.
pub fn fail_if(condition: Expr, failure: Failure, span: Span) -> Expr {
    let fail = Expr::new(ExprKind::Fail(failure), Type::Void, span);
    conditional(condition, fail, nothing(span), span)
}

pub fn comma(first: Expr, last: Expr, span: Span) -> Expr {
    let (ty, parallel) = (last.ty.clone(), last.parallel);
    let kind = ExprKind::Comma(first.into(), last.into());
    node(kind, ty, parallel, span)
}

/// `last`, after those of `steps` that do anything.
pub fn after(steps: impl Into<Vec<Expr>>, last: Expr) -> Expr {
    let span = last.span;
    let steps = steps.into().into_iter().filter(|step| !is_constant(step));
    steps.rfold(last, |rest, step| comma(step, rest, span))
}

pub fn assign(place: Expr, value: Expr, span: Span) -> Expr {
    store(place, value, false, span)
}

/// An assignment that may yield what the place held, as `x++` does.
pub fn store(place: Expr, value: Expr, yields_old: bool, span: Span) -> Expr {
    let ty = place.ty.clone();
    let kind = ExprKind::Assign {
        place: place.into(),
        value: value.into(),
        yields_old,
    };
    Expr::new(kind, ty, span)
}

pub fn member(base: Expr, position: usize, ty: Type, span: Span) -> Expr {
    match (&base.ty, &base.kind) {
        (Type::Vector(_), ExprKind::Aggregate(parts)) if is_constant(&base) => {
            let part = parts.iter().find(|(at, _)| *at == position as u64);
            part.map_or_else(|| zero(ty, span), |(_, part)| part.clone())
        }
        (_, ExprKind::Zero) => zero(ty, span),
        _ => Expr::new(ExprKind::Member(Box::new(base), position), ty, span),
    }
}

/// An element of `array`; anything else stands for itself.
pub fn element(array: Expr, index: Expr, span: Span) -> Expr {
    let Type::Array(element, _) = array.ty.clone() else {
        return array;
    };
    Expr::new(ExprKind::Index(array.into(), index.into()), *element, span)
}

/// The length of an array of this type; anything else counts as one element.
pub fn length(ty: &Type, span: Span) -> Expr {
    match *ty {
        Type::Array(_, Length::Fixed(length)) => int(length.into(), span),
        Type::Array(_, Length::Open(it)) => {
            builtin(Builtin::Length(it), Vec::new(), Type::INT, span)
        }
        _ => int(1, span),
    }
}

pub fn aggregate(parts: impl IntoIterator<Item = Expr>, ty: Type, span: Span) -> Expr {
    Expr::new(ExprKind::Aggregate((0..).zip(parts).collect()), ty, span)
}

pub fn builtin(builtin: Builtin, args: Vec<Expr>, ty: Type, span: Span) -> Expr {
    use Builtin::*;
    let is_position = matches!(
        builtin,
        Pid | Coord | GridRow | GridCol | AxisIndex | AtBorder
    );
    let is_device = matches!(builtin, CrcErrors | ClearErrors | LedGet | LedSet);
    let mut expr = Expr::new(ExprKind::Builtin(builtin, args), ty, span);
    expr.parallel |= is_position || is_device || matches!(builtin, Spread | IsActive);
    expr
}

/// A collective on elements of the given type. Its row says what its result is.
pub fn collective(op: impl Into<CollectiveOp>, args: Vec<Expr>, element: Type, span: Span) -> Expr {
    let op = op.into();
    let of = |output| match output {
        OutputType::Element => element,
        OutputType::Int => Type::INT,
        OutputType::Float => Type::Number(Number::F32),
    };
    let (ty, parallel) = match op.row().result(op.grouping) {
        Output::Nothing => (Type::Void, false),
        Output::Scalar(output) => (of(output), false),
        Output::Pvar(output) => (of(output), true),
    };
    let kind = ExprKind::Collective(Box::new(Collective { op, args }));
    node(kind, ty, parallel, span)
}

/// Whether `expr` might change anything. [`access::acts`] is exact, but needs the effects of
/// callees, which are not known while a program is typed.
pub fn may_have_effects(expr: &Expr) -> bool {
    expr.any(&mut |part| match part.kind {
        ExprKind::Builtin(builtin, _) => matches!(builtin, Builtin::LedSet | Builtin::ClearErrors),
        ExprKind::Assign { .. } | ExprKind::Print(..) => true,
        ExprKind::Call(..) | ExprKind::Collective(_) => true,
        _ => false,
    })
}
