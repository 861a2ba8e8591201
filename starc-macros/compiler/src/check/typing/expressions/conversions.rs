//! C's promotions and conversions, and the error for a pvar where a scalar is needed.

use crate::check::typing::prelude::*;

/// C's integer promotions.
pub fn promoted(number: Number) -> Number {
    match number.size() {
        ..4 => Number::I32,
        _ => number,
    }
}

/// The type of a number, or of a vector's components.
pub fn component(ty: &Type) -> Option<Number> {
    match ty {
        Type::Number(number) | Type::Vector(number) => Some(*number),
        _ => None,
    }
}

/// Whether it is an array of `char`.
pub fn is_text(ty: &Type) -> bool {
    matches!(ty, Type::Array(element, _) if element.number() == Some(Number::U8))
}

/// C's usual arithmetic conversions, extended to fixed point and vectors.
pub fn common(left: &Expr, right: &Expr) -> Option<Type> {
    use Number::*;
    let (a, b) = (component(&left.ty)?, component(&right.ty)?);
    // So that `x * 0.5` needs no floating point on a node that has none.
    let fixed_and_literal =
        |fixed: Number, other: &Expr| fixed == Fixed && matches!(other.kind, ExprKind::Float(_));
    let number = if fixed_and_literal(a, right) || fixed_and_literal(b, left) {
        Fixed
    } else {
        [F64, F32, Fixed, U64, I64, U32]
            .into_iter()
            .find(|widest| [a, b].contains(widest))
            .unwrap_or(I32)
    };
    Some(match (&left.ty, &right.ty, number) {
        (Type::Number(_), Type::Number(_), _) => Type::Number(number),
        (.., F64 | F32) => Type::Vector(F32),
        (.., Fixed) => Type::Vector(Fixed),
        _ => Type::Vector(I32),
    })
}

/// The type of that, or of its components.
pub fn common_number(left: &Expr, right: &Expr) -> Option<Number> {
    component(&common(left, right)?)
}

/// A promoted integer, kept within `least..=greatest`.
pub fn clamp(mut value: Expr, least: i128, greatest: i128) -> Expr {
    let (number, span) = (value.ty.number().unwrap_or(Number::I32), value.span);
    if let Some(known) = build::constant(&value) {
        return Expr::int(known.clamp(least, greatest), number, span);
    }
    let limit = |builtin, value, bound| {
        let args = vec![value, Expr::int(bound, number, span)];
        build::builtin(builtin, args, Type::Number(number), span)
    };
    if number.is_signed() {
        value = limit(Builtin::Max, value, least);
    }
    limit(Builtin::Min, value, greatest)
}

/// A promoted integer as an `int`, such that a huge dimension or count does not wrap into range.
pub fn saturated(mut value: Expr) -> Expr {
    if value.ty.number().is_some_and(|number| number.size() > 4) {
        value = clamp(value, i32::MIN.into(), i32::MAX.into());
    }
    build::convert(value, Number::I32)
}

impl Checker {
    /// Reports that `value` has the wrong type. `wanted` is, say, "an index must be an integer".
    pub fn refuse_type<T>(&mut self, value: &Expr, wanted: &str, help: &str) -> Checked<T> {
        let message = format!("{wanted}, but this is `{}`", self.show_type_of(value));
        self.refuse(value.span, message, help)
    }

    pub fn expect_number(&mut self, value: &Expr, what: &str) -> Checked<Number> {
        let help = match &value.ty {
            Type::Number(number) => return Ok(*number),
            Type::Array(..) => "pick an element, as in `a[i]`",
            Type::Pointer(_) => "follow the pointer, as in `*p`",
            Type::Vector(_) => "pick a component, as in `v.x`, or compare it, as in `v == 0`",
            _ => "pick one of its members",
        };
        let wanted = format!("{what} must be a number");
        self.refuse_type(value, &wanted, help)
    }

    /// Converts as assignment does.
    pub fn convert(&mut self, value: Expr, ty: &Type) -> Checked<Expr> {
        let span = value.span;
        match (&value.ty, ty) {
            (from, to) if from == to => Ok(value),
            (_, Type::Pointer(_)) => self.convert_to_pointer(value, ty),
            (Type::Pointer(_), &Type::BOOL) => {
                let null = build::zero(value.ty.clone(), span);
                Ok(build::binary(BinaryOp::Ne, value, null, span))
            }
            (Type::Number(_), Type::Number(number)) => Ok(build::convert(value, *number)),
            (Type::Number(_), Type::Vector(_)) if is_triple(&value) => {
                let help = format!("write `{}(x, y, z)`", self.show(ty, false));
                self.refuse(span, "in C, `(x, y, z)` is just `z`, not a vector", help)
            }
            (Type::Number(_) | Type::Vector(_), Type::Vector(number)) => {
                Ok(self.splat_or_convert(value, *number))
            }
            (from, _) => {
                let help = match (from, ty) {
                    (Type::Array(..), Type::Number(_)) => "pick an element, as in `a[i]`",
                    (Type::Pointer(_), _) => {
                        "follow the pointer, as in `*p`; it has no numeric address, but `p - a` is its index"
                    }
                    (Type::Vector(_), Type::Number(_)) => "pick a component, as in `v.x`",
                    (Type::Record(_), Type::Number(_)) => "pick one of its members",
                    (Type::Void, _) => "make it a statement of its own",
                    (_, Type::Record(_) | Type::Array(..)) => {
                        "give the parts one by one, or in braces"
                    }
                    _ => "only numbers and vectors convert to other types",
                };
                let (from, to) = (self.show_type_of(&value), self.show(ty, value.parallel));
                self.refuse(span, format!("expected `{to}`, but this is `{from}`"), help)
            }
        }
    }

    /// Converts `typed`, which was written as `value`, for storing. Only a collective's result can
    /// be stored as a whole array.
    pub fn assignable(&mut self, ty: &Type, value: &ast::Expr, typed: Expr) -> Checked<Expr> {
        if matches!((ty, &typed.ty), (Type::Array(..), Type::Array(..)))
            && !matches!(value.kind, ast::ExprKind::Call(..))
        {
            let help = "copy it in a loop, or wrap it in a struct";
            return self.refuse(value.span, "an array cannot be assigned as a whole", help);
        }
        self.convert(typed, ty)
    }

    /// Checks that `value` can be stored at `place` without processors disagreeing about a scalar.
    pub fn check_store(&mut self, place: &Expr, value: &Expr, span: Span) -> Checked<()> {
        if let (Some(variable), true) = (place.root(), place.ty.holds_pointers()) {
            return self.check_pointer_store(variable, [place, value], span);
        }
        let variable = place.root().map(|root| self.variable(root));
        let Some(variable) = variable.filter(|it| !it.parallel) else {
            return Ok(());
        };
        let (name, declaration) = (&variable.name, self.show_variable(variable, true));
        if place.parallel {
            let message = format!(
                "cannot store to the scalar array `{name}` at a parallel index: each processor would change its own element"
            );
            let help = format!("declare `{declaration}`, or combine the stores with `pact`");
            return self.refuse(span, message, help);
        }
        if !value.parallel {
            return Ok(());
        }
        let part = match place.kind {
            ExprKind::Member(..) => "a member of ",
            ExprKind::Index(..) => "an element of ",
            _ => "",
        };
        let given = self.show_type_of(unconverted(value));
        let action = format!("assign `{given}` to {part}the scalar `{name}`");
        self.refuse_pvar(value, span, &action, Some(declaration))
    }

    /// Checks that `value` is a scalar. The error is "cannot `verb` this type `role`".
    pub fn expect_scalar(&mut self, value: &Expr, verb: &str, role: &str) -> Checked<()> {
        if !value.parallel {
            return Ok(());
        }
        let action = format!("{verb} `{}` {role}", self.show_type_of(value));
        self.refuse_pvar(value, value.span, &action, None)
    }

    /// Reports a pvar where a scalar is needed. `action` completes "cannot …".
    pub fn refuse_pvar<T>(
        &mut self,
        value: &Expr,
        span: Span,
        action: &str,
        declaration: Option<String>,
    ) -> Checked<T> {
        let x = match unconverted(value).kind {
            ExprKind::Variable(variable) if !self.notes.hidden.contains(&variable) => {
                &self.variable(variable).name
            }
            _ => "…",
        };
        let mut fixes = vec![format!("pick one with `broadcast(0, {x})`")];
        if component(&value.ty).is_some() {
            fixes.insert(0, format!("combine them with `reduce_sum({x})`"));
        }
        fixes.extend(declaration.map(|declaration| format!("declare `{declaration}`")));
        let help = match fixes.split_last() {
            Some((last, others @ [_, ..])) => format!("{}, or {last}", others.join(", ")),
            _ => fixes.concat(),
        };
        let message = format!("cannot {action}: each processor has its own value");
        self.refuse(span, message, help)
    }
}

pub fn unconverted(value: &Expr) -> &Expr {
    match &value.kind {
        ExprKind::Convert(inner) if inner.ty != Type::BOOL || inner.root().is_some() => inner,
        _ => value,
    }
}

/// Whether `value` is `(x, y, z)` where `y` has no side effects, so that a vector was meant.
fn is_triple(value: &Expr) -> bool {
    let ExprKind::Comma(first, _) = &value.kind else {
        return false;
    };
    matches!(&first.kind, ExprKind::Comma(_, second) if !build::may_have_effects(second))
}
