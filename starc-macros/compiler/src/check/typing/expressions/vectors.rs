//! Three-component vectors, which become arithmetic on their components.

use crate::ast::Component;
use crate::check::typing::prelude::*;
use crate::tree::fold::FRACTION_BITS;
use std::array;

/// Component `index` of a vector, as a `number`. A lone number stands for all three.
fn part(value: &Expr, index: usize, number: Number) -> Expr {
    let part = match value.ty {
        Type::Vector(own) => build::member(value.clone(), index, Type::Number(own), value.span),
        _ => value.clone(),
    };
    build::convert(part, number)
}

/// The vector of three numbers of one type.
fn assemble(parts: [Expr; 3], span: Span) -> Expr {
    let ty = parts[0].ty.number().map_or(Type::Void, Type::Vector);
    build::aggregate(parts, ty, span)
}

impl Checker {
    /// Converts numbers to `number` and applies `op`; if any operand is a vector, to each component.
    pub fn map<const N: usize>(
        &mut self,
        operands: [Expr; N],
        number: Number,
        span: Span,
        op: impl FnMut(&mut Self, [Expr; N]) -> Expr,
    ) -> Expr {
        self.gather(operands, number, op, |results| assemble(results, span))
    }

    /// Like [`Self::map`], but `join` makes one value of the results for three components.
    pub fn gather<const N: usize>(
        &mut self,
        operands: [Expr; N],
        number: Number,
        mut op: impl FnMut(&mut Self, [Expr; N]) -> Expr,
        join: impl FnOnce([Expr; 3]) -> Expr,
    ) -> Expr {
        if operands.iter().all(|operand| operand.ty.number().is_some()) {
            return op(self, operands.map(|it| build::convert(it, number)));
        }
        let mut bindings = Bindings::default();
        let operands = self.share(&mut bindings, operands.into());
        let parts = |index| array::from_fn(|operand| part(&operands[operand], index, number));
        bindings.around(join(array::from_fn(|index| op(self, parts(index)))))
    }

    /// A number or a vector, as a vector of `number`.
    pub fn splat_or_convert(&mut self, value: Expr, number: Number) -> Expr {
        let (span, mut bindings) = (value.span, Bindings::default());
        let value = self.keep(&mut bindings, value, &[]);
        let parts = array::from_fn(|index| part(&value, index, number));
        bindings.around(assemble(parts, span))
    }

    /// `float3(x, y, z)`, or a conversion written as a call.
    pub fn construct(&mut self, ty: &Type, args: &[ast::Expr], span: Span) -> Checked<Expr> {
        match (ty, args) {
            (_, [value]) => self.value_as(value, ty),
            (Type::Vector(number), [_, _, _]) => {
                let parts = self.each(args, |this, arg| {
                    Ok(build::convert(this.number(arg, "a component")?.0, *number))
                })?;
                Ok(build::aggregate(parts, ty.clone(), span))
            }
            _ => {
                let name = self.show(ty, false);
                let three = match ty {
                    Type::Vector(_) => format!("`{name}(x, y, z)` or "),
                    _ => String::new(),
                };
                let message = format!("`{name}` cannot be made of {} values", args.len());
                self.refuse(span, message, format!("write {three}`{name}(v)`"))
            }
        }
    }

    /// The letters of `.x` or `.yzx`.
    pub fn components(&mut self, name: &Name) -> Checked<Vec<Component>> {
        let negated = false;
        let component = |letter| "xyz".find(letter).map(|index| Component { index, negated });
        if let Some(components) = name.text.chars().map(component).collect() {
            return Ok(components);
        }
        let message = format!("a vector has no member `{}`", name.text);
        let help = "it has `x`, `y` and `z`, and swizzles such as `yzx`";
        self.refuse(name.span, message, help)
    }

    pub fn swizzle(&mut self, vector: Expr, components: &[Component], span: Span) -> Checked<Expr> {
        let Type::Vector(number) = vector.ty else {
            let given = self.show_type_of(&vector);
            let message = format!("sign control needs a vector, but this is `{given}`");
            return self.refuse(span, message, "negate the member, as in `-p.x`");
        };
        let vector = match components {
            [Component { negated: false, .. }] => vector,
            _ => self.known_value(&vector).unwrap_or(vector),
        };
        let pick = |vector: Expr, component: &Component| {
            let value = build::member(vector, component.index, Type::Number(number), span);
            match component.negated {
                true => build::unary(UnaryOp::Negate, value, span),
                false => value,
            }
        };
        match components {
            [only] => Ok(pick(vector, only)),
            [x, y, z] => {
                let mut bindings = Bindings::default();
                let vector = self.keep(&mut bindings, vector, &[]);
                let parts = [x, y, z].map(|it| pick(vector.clone(), it));
                Ok(bindings.around(assemble(parts, span)))
            }
            _ => {
                let count = components.len();
                let message = format!("a swizzle names one component or three, not {count}");
                let help = "write it as in `v.x`, `v.yzx` or, with signs, `v.+x-yz`";
                self.refuse(span, message, help)
            }
        }
    }

    /// The two operands of `dot` or `cross`, and the type of their products.
    fn vector_pair(&mut self, call: &BuiltinCall<'_>) -> Checked<([Expr; 2], Number)> {
        let pair = self.pair(call)?;
        if let Some(other) = pair.iter().find(|it| !matches!(it.ty, Type::Vector(_))) {
            let help = "make one with `float3(x, y, z)`, `int3(…)` or `fixed3(…)`";
            return self.refuse_type(other, &format!("`{}` needs vectors", call.name), help);
        }
        let number = common_number(&pair[0], &pair[1]).unwrap_or(Number::I32);
        Ok((pair, number))
    }

    pub fn dot(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (pair, number) = self.vector_pair(call)?;
        Ok(self.dot_of(pair, number, call.span))
    }

    fn dot_of(&mut self, pair: [Expr; 2], number: Number, span: Span) -> Expr {
        let multiply = |_: &mut Self, [a, b]: [Expr; 2]| build::binary(BinaryOp::Mul, a, b, span);
        let add = |a, b| build::binary(BinaryOp::Add, a, b, span);
        self.gather(pair, number, multiply, |[x, y, z]| add(add(x, y), z))
    }

    /// The operand of `length` or `normalize`, which can be used again, and its length.
    fn measured(&mut self, call: &BuiltinCall<'_>, bindings: &mut Bindings) -> Checked<[Expr; 2]> {
        let vector = self.array_or_value(&call.args[0])?;
        let help = match vector.ty {
            Type::Vector(_) => None,
            Type::Array(..) => Some("`countof(a)` is the length of an array"),
            _ => Some("make one with `float3(x, y, z)`; `abs(x)` is the size of a number"),
        };
        if let Some(help) = help {
            return self.refuse_type(&vector, &format!("`{}` needs a vector", call.name), help);
        }
        let (root, number) = match vector.ty {
            Type::Vector(Number::Fixed) => ("sqrt_fixed", Number::Fixed),
            _ => ("sqrtf", Number::F32),
        };
        let vector = self.keep(bindings, vector, &[]);
        let square = self.dot_of([vector.clone(), vector.clone()], number, call.span);
        let length = build::builtin(
            Builtin::Math(root),
            vec![square],
            Type::Number(number),
            call.span,
        );
        Ok([vector, length])
    }

    pub fn vector_length(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let mut bindings = Bindings::default();
        let [_, length] = self.measured(call, &mut bindings)?;
        Ok(bindings.around(length))
    }

    /// `v / length(v)`, or `v` itself if its length is zero.
    pub fn normalize(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (span, mut bindings) = (call.span, Bindings::default());
        let [vector, length] = self.measured(call, &mut bindings)?;
        let number = length.ty.number().ok_or(Reported)?;
        let length = self.bind(&mut bindings, length);
        let has_length = build::convert(length.clone(), Number::Bool);
        let one = build::convert(build::int(1, span), number);
        let divisor = build::conditional(has_length, length, one, span);
        let divide = |_: &mut Self, [a, b]: [Expr; 2]| build::binary(BinaryOp::Div, a, b, span);
        Ok(bindings.around(self.map([vector, divisor], number, span, divide)))
    }

    pub fn cross(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let ((pair, number), span) = (self.vector_pair(call)?, call.span);
        let mut bindings = Bindings::default();
        let pair = self.share(&mut bindings, pair.into());
        let of = |operand: usize, index| part(&pair[operand], index, number);
        let product = |i, j| build::binary(BinaryOp::Mul, of(0, i), of(1, j), span);
        let parts = [(1, 2), (2, 0), (0, 1)]
            .map(|(i, j)| build::binary(BinaryOp::Sub, product(i, j), product(j, i), span));
        Ok(bindings.around(assemble(parts, span)))
    }

    /// `scale` shifts left and gives fixed point; `unscale` shifts right and gives an integer.
    pub fn rescale(&mut self, call: &BuiltinCall<'_>, shift: BinaryOp) -> Checked<Expr> {
        let (value, span) = (self.value(&call.args[0])?, call.span);
        let number = match self.arithmetic(&value, call.name, false)? {
            Number::Fixed => Number::Fixed,
            number if number.is_integer() => Number::I32,
            _ => {
                let wanted = format!("`{}` needs integers or fixed point", call.name);
                let help = "convert it with a cast such as `(fixed)` or `(int)`";
                return self.refuse_type(&value, &wanted, help);
            }
        };
        Ok(self.map([value], number, span, |_, [part]| {
            let bits = reinterpret(part, Number::I32);
            let bits = build::binary(shift, bits, build::int(FRACTION_BITS, span), span);
            match shift {
                BinaryOp::Shl => reinterpret(bits, Number::Fixed),
                _ => bits,
            }
        }))
    }
}

fn reinterpret(value: Expr, number: Number) -> Expr {
    let (ty, span) = (Type::Number(number), value.span);
    match build::constant(&value) {
        Some(bits) => Expr::int(bits, number, span),
        None if value.ty == ty => value,
        None => build::builtin(Builtin::Reinterpret, vec![value], ty, span),
    }
}
