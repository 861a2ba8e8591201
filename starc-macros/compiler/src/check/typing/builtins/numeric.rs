//! `min`, `max`, `clamp`, `abs` and the functions of `<math.h>`.

use super::library::Math;
use crate::ast::Dialect;
use crate::check::typing::expressions::calls;
use crate::check::typing::prelude::*;

impl Checker {
    /// `min` or `max`.
    pub fn min_or_max(&mut self, call: &BuiltinCall<'_>, which: Builtin) -> Checked<Expr> {
        let pair = self.pair(call)?;
        self.extreme(call, pair, which)
    }

    /// `min(max(x, least), greatest)`.
    pub fn clamp(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (raised, greatest) = (
            self.min_or_max(call, Builtin::Max),
            self.value(&call.args[2]),
        );
        self.extreme(call, [raised?, greatest?], Builtin::Min)
    }

    /// `__builtin_expect`, whose hint is dropped.
    pub fn expected_value(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let value = self.value_as(&call.args[0], &Type::INT)?;
        self.constant_integer(&call.args[1], "the likely value")?;
        Ok(value)
    }

    fn extreme(
        &mut self,
        call: &BuiltinCall<'_>,
        pair: [Expr; 2],
        which: Builtin,
    ) -> Checked<Expr> {
        let span = call.span;
        self.each(&pair, |this, it| this.arithmetic(it, call.name, false))?;
        let number = common_number(&pair[0], &pair[1]).ok_or(Reported)?;
        Ok(self.map(pair, number, span, |_, parts| {
            // Published programs use these for lengths, as they would macros.
            match (parts.each_ref().map(build::constant), which) {
                ([Some(a), Some(b)], Builtin::Min) => Expr::int(a.min(b), number, span),
                ([Some(a), Some(b)], _) => Expr::int(a.max(b), number, span),
                _ => build::builtin(which, parts.into(), Type::Number(number), span),
            }
        }))
    }

    pub fn absolute(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (value, span) = (self.value(&call.args[0])?, call.span);
        let number = promoted(self.arithmetic(&value, call.name, false)?);
        let ty = Type::Number(number);
        Ok(self.map([value], number, span, |this, [part]| {
            if number != Number::Fixed {
                return build::builtin(Builtin::Abs, vec![part], ty.clone(), span);
            }
            let mut bindings = Default::default();
            let part = this.keep(&mut bindings, part, &[]);
            let both = vec![part.clone(), build::unary(UnaryOp::Negate, part, span)];
            bindings.around(build::builtin(Builtin::Max, both, ty.clone(), span))
        }))
    }

    pub fn math(&mut self, function: Math, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (&BuiltinCall { name, span, args }, count) = (call, function.params.len());
        if args.len() != count {
            let message = calls::miscount(name, count, args.len());
            let help = match function.name {
                "rand" => "it is a pure hash: give it a seed, as in `rand(pid())`".into(),
                _ => format!("write `{name}({})`", ["x", "y", "z"][..count].join(", ")),
            };
            return self.refuse(span, message, help);
        }
        if function.name == "log" && self.dialect == Dialect::V1 {
            return self.log(&args[0], span);
        }
        let mut values = self.each(args, Self::value)?;
        let apply = |name, args, number| {
            build::builtin(Builtin::Math(name), args, Type::Number(number), span)
        };
        let root = match (function.name, &values[0].ty) {
            ("sqrt", Type::Number(Number::Fixed) | Type::Vector(Number::Fixed)) => {
                Some(("sqrt_fixed", Number::Fixed))
            }
            ("sqrt" | "sqrtf", Type::Vector(_)) => Some(("sqrtf", Number::F32)),
            _ => None,
        };
        if let Some((name, number)) = root {
            let root = |_: &mut Self, [part]: [Expr; 1]| apply(name, vec![part], number);
            return Ok(self.map([values.remove(0)], number, span, root));
        }
        let what = format!("an argument of `{name}`");
        let pairs = values.into_iter().zip(function.params);
        let args = self.each(pairs, |this, (arg, number)| {
            this.expect_number(&arg, &what)?;
            Ok(build::convert(arg, number))
        })?;
        Ok(apply(function.name, args, function.returns))
    }
}
