//! Expressions, with no more parentheses than C's precedence needs.

use super::scope::{Generator, Kind};
use super::types::{INTEGERS, Type};

/// An expression, and how tightly its outermost operator binds.
pub struct Text(pub String, u8);

const ASSIGNMENT: u8 = 1;
const CONDITIONAL: u8 = 2;
const UNARY: u8 = 13;
const PRIMARY: u8 = 14;

const OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", "<=", ">", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

impl Text {
    fn primary(text: impl Into<String>) -> Self {
        Self(text.into(), PRIMARY)
    }

    fn at_least(self, binding: u8) -> String {
        if self.1 < binding {
            format!("({})", self.0)
        } else {
            self.0
        }
    }

    pub fn argument(self) -> String {
        self.at_least(ASSIGNMENT)
    }

    pub fn binary(self, op: &str, right: Self) -> Self {
        let level = OPERATORS.iter().position(|ops| ops.contains(&op));
        let binding = CONDITIONAL + 1 + level.unwrap() as u8;
        let (left, right) = (self.at_least(binding), right.at_least(binding + 1));
        Self(format!("{left} {op} {right}"), binding)
    }

    fn with(self, op: &str, right: usize) -> Self {
        self.binary(op, Self::primary(right.to_string()))
    }

    fn after(self, prefix: &str) -> Self {
        Self(format!("{prefix} {}", self.at_least(UNARY)), UNARY)
    }

    fn inside(self, function: &str) -> Self {
        Self::primary(format!("{function}({})", self.argument()))
    }

    fn choose(self, then: Self, otherwise: Self) -> Self {
        let (test, otherwise) = (
            self.at_least(CONDITIONAL + 1),
            otherwise.at_least(CONDITIONAL),
        );
        Self(format!("{test} ? {} : {otherwise}", then.0), CONDITIONAL)
    }
}

impl Generator {
    pub fn integer(&mut self, parallel: bool, depth: usize) -> Text {
        let Some(depth) = depth.checked_sub(1) else {
            return self.integer_leaf(parallel);
        };
        let operand = |this: &mut Self| this.integer(parallel, depth);
        match self.dice.below(24) {
            0..=6 => {
                let op = self.dice.pick(&["+", "+", "-", "*", "&", "|", "^"]);
                operand(self).binary(op, operand(self))
            }
            7 => {
                let op = self.dice.pick(&["/", "%"]);
                operand(self).binary(op, self.divisor(parallel, depth))
            }
            8 => {
                let (op, value) = (self.dice.pick(&["<<", ">>"]), operand(self));
                match self.dice.pick(&["", "", "(int64_t)", "(uint64_t)"]) {
                    "" => value.binary(op, operand(self).with("&", 31)),
                    cast => value.after(cast).binary(op, operand(self).with("&", 63)),
                }
            }
            9 | 10 => self.condition(parallel, depth),
            11 => operand(self).after(self.dice.pick(&["-", "~", "!", "+"])),
            12 => operand(self).after(&format!("({})", self.dice.pick(&INTEGERS).0)),
            13 => self.conditional(parallel, depth, Self::integer),
            14 => {
                let (ty, least, most) = self.dice.pick(&INTEGERS);
                let real = self.real(parallel, depth).argument();
                Text::primary(format!("SATURATE({ty}, {least}, {most}, {real})"))
            }
            15 => Text(format!("{}, {}", operand(self).0, operand(self).0), 0),
            16 => self.guarded_division(parallel, depth),
            17 | 18 => self.side_effect(parallel, depth),
            19 | 20 => {
                (self.call(parallel, depth, &Type::is_integer)).unwrap_or_else(|| operand(self))
            }
            21 => {
                // Leaves, because C's version is a macro that declares names.
                let (a, b) = (self.simple(parallel), self.simple(parallel));
                Text::primary(match self.dice.pick(&["min", "max", "clamp"]) {
                    "clamp" => format!("clamp({a}, {b}, {})", self.simple(parallel)),
                    name => format!("{name}({a}, {b})"),
                })
            }
            22 => {
                let count = self
                    .dice
                    .pick(&["clz", "ctz", "popcount", "parity", "ffs", "clrsb"]);
                let name = match self.dice.below(4) {
                    0 => format!("bswap{}", self.dice.pick(&[16, 32, 64])),
                    1 => count.into(),
                    _ => format!("{count}ll"),
                };
                // C leaves the zeros of zero undefined.
                operand(self)
                    .with("|", 64)
                    .inside(&format!("__builtin_{name}"))
            }
            _ => self.integer_leaf(parallel),
        }
    }

    pub fn real(&mut self, parallel: bool, depth: usize) -> Text {
        let Some(depth) = depth.checked_sub(1) else {
            let place = self.readable(parallel, &|ty| ty.is_number() && !ty.is_integer());
            let place = place.filter(|_| self.dice.percent(75));
            return Text::primary(place.unwrap_or_else(|| self.real_literal()));
        };
        match self.dice.below(10) {
            0..=4 => {
                let (real, other) = (self.real(parallel, depth), self.number(parallel, depth));
                let op = self.dice.pick(&["+", "-", "*", "/"]);
                match self.dice.percent(50) {
                    true => real.binary(op, other),
                    false => other.binary(op, real),
                }
            }
            5 => (self.number(parallel, depth)).after(self.dice.pick(&["(float)", "(double)"])),
            6 => self.real(parallel, depth).after("-"),
            7 => self.conditional(parallel, depth, Self::real),
            8 => {
                let exact = [
                    "fabs", "fabsf", "sqrt", "sqrtf", "floor", "ceilf", "round", "truncf",
                ];
                self.number(parallel, depth).inside(self.dice.pick(&exact))
            }
            _ => (self.call(parallel, depth, &|ty| matches!(ty, Type::Real(_))))
                .unwrap_or_else(|| self.real(parallel, 0)),
        }
    }

    pub fn number(&mut self, parallel: bool, depth: usize) -> Text {
        match self.dice.percent(20) {
            true => self.real(parallel, depth),
            false => self.integer(parallel, depth),
        }
    }

    /// A test that is often true and often false.
    pub fn condition(&mut self, parallel: bool, depth: usize) -> Text {
        match self.dice.below(if depth == 0 { 5 } else { 8 }) {
            0 | 1 => self
                .integer(parallel, depth)
                .with("&", 1 << self.dice.below(3)),
            2..=4 => {
                let op = self
                    .dice
                    .pick(&["<", "<=", ">", ">=", "<", ">", "==", "!="]);
                (self.number(parallel, depth)).binary(op, self.number(parallel, depth / 2))
            }
            5 => self.number(parallel, depth - 1).after("!"),
            _ => {
                let first = self.condition(parallel, depth - 1);
                let second = self.diverging(parallel, |this| this.condition(parallel, depth - 1));
                first.binary(self.dice.pick(&["&&", "||"]), second)
            }
        }
    }

    /// A value that converts to `ty`, which is no array.
    pub fn value(&mut self, ty: &Type, parallel: bool, depth: usize) -> Option<Text> {
        Some(match ty {
            Type::Integer("bool") | Type::Real(_) => self.number(parallel, depth),
            Type::Integer(_) if self.dice.percent(93) => self.integer(parallel, depth),
            Type::Integer(_) | Type::Punned => self.real(parallel, depth).inside("tame"),
            _ => {
                let same = |other: &Type| other == ty;
                let first = (self.call(parallel, 0, &same))
                    .or_else(|| self.readable(parallel, &same).map(Text::primary))?;
                match self.diverging(parallel, |this| this.readable(parallel, &same)) {
                    Some(second) if self.dice.percent(30) => self
                        .condition(parallel, 0)
                        .choose(Text::primary(second), first),
                    _ => first,
                }
            }
        })
    }

    /// Neither zero, nor -1, by which the least integer cannot be divided.
    pub fn divisor(&mut self, parallel: bool, depth: usize) -> Text {
        match self.dice.below(3) {
            0 => Text::primary(self.dice.pick(&["2", "3", "7u", "16", "10LL", "1000"])),
            1 => self.integer(parallel, depth).with("&", 255).with("+", 1),
            _ => self
                .integer(parallel, depth)
                .with("&", 63)
                .after("-")
                .with("-", 2),
        }
    }

    pub fn index(&mut self, len: usize, parallel: bool) -> String {
        let value = Text::primary(self.simple(parallel));
        match self.dice.below(4) {
            0 => value.after("(unsigned)").with("%", len).0,
            1 => value.with("&", (1 << len.ilog2()) - 1).0,
            2 => value.with("&", 63).with("%", len).0,
            _ => self.dice.below(len).to_string(),
        }
    }

    /// An integer that can be named twice.
    fn simple(&self, parallel: bool) -> String {
        let candidates = self.variables.iter().filter(|it| it.ty.is_integer());
        let variable = self
            .dice
            .among(candidates.filter(|it| parallel || !it.parallel));
        variable.map_or_else(|| self.integer_literal(), |it| it.name.clone())
    }

    fn integer_leaf(&mut self, parallel: bool) -> Text {
        Text::primary(match self.dice.below(20) {
            0..=3 => self.integer_literal(),
            4 if parallel => "pid()".into(),
            5 => {
                let ty = Type::any(&self.dice).declare(false, "");
                return Text(format!("(int)sizeof({ty})"), UNARY);
            }
            _ => (self.readable(parallel, &Type::is_integer))
                .unwrap_or_else(|| self.integer_literal()),
        })
    }

    pub fn integer_literal(&self) -> String {
        let edges = "2147483647 0x80000000 0xFFFFFFFFu 4294967296 255 256 0x7FFF 65535u 1LL 3ull \
            0x8000000000000000 9223372036854775807 017 'a' '\\n' SEVEN BELOW EIGHT ZERO true false";
        match self.dice.below(4) {
            0 => self.dice.among(edges.split(' ')).unwrap().into(),
            1 => format!("{:#x}", self.dice.bits() >> self.dice.below(64)),
            _ => self.dice.below(12).to_string(),
        }
    }

    pub fn real_literal(&self) -> String {
        let literals = "0.5f 0.1f 3.0f 1e10f 1e-30f 16777217.0 0.1 2.5 1e300 .75 7. 4294967295.5";
        self.dice.among(literals.split(' ')).unwrap().into()
    }

    fn conditional(
        &mut self,
        parallel: bool,
        depth: usize,
        arm: fn(&mut Self, bool, usize) -> Text,
    ) -> Text {
        let splits = parallel && self.dice.percent(75);
        let test = self.condition(splits, depth);
        self.diverging(splits, |this| {
            test.choose(arm(this, parallel, depth), arm(this, parallel, depth))
        })
    }

    fn guarded_division(&mut self, parallel: bool, depth: usize) -> Text {
        let divisor = self.simple(parallel);
        let dividend = self.diverging(parallel, |this| this.integer(parallel, depth));
        let quotient = dividend.binary(self.dice.pick(&["/", "%"]), Text::primary(&divisor));
        let divisor = Text::primary(divisor);
        match self.dice.below(3) {
            0 => divisor.with(">", 0).binary("&&", quotient),
            1 => divisor.with("<", 1).binary("||", quotient),
            _ => divisor.with(">", 0).choose(quotient, Text::primary("5")),
        }
    }

    fn side_effect(&mut self, parallel: bool, depth: usize) -> Text {
        let spare = self.spare.as_ref();
        let usable = spare.is_some_and(|it| self.may_write(it) && (parallel || !it.parallel));
        let Some(spare) = self.spare.take_if(|_| usable) else {
            return self.integer(parallel, depth);
        };
        let (name, step) = (&spare.name, self.dice.pick(&["++", "--"]));
        match self.dice.below(3) {
            0 => Text::primary(format!("{name}{step}")),
            1 => Text(format!("{step}{name}"), UNARY),
            _ => {
                let op = self.dice.pick(&["=", "+=", "^=", "*="]);
                let value = self.integer(spare.parallel, depth).argument();
                Text(format!("{name} {op} {value}"), ASSIGNMENT)
            }
        }
    }

    /// A call without side effects, or a part of its result.
    fn call(&mut self, parallel: bool, depth: usize, test: &dyn Fn(&Type) -> bool) -> Option<Text> {
        let most = if parallel { Kind::Pure } else { Kind::Lifted };
        let candidates = (self.functions.iter())
            .filter(|it| it.kind <= most && self.may_reach(it) && !it.takes_references());
        let callee = self
            .dice
            .among(candidates.filter(|it| it.returns.has(test)))?;
        let (callee, mut args) = (callee.clone(), Vec::new());
        // Otherwise a function of a record would be called without end to make its argument.
        let others = std::mem::take(&mut self.functions);
        for param in &callee.params {
            let varies = parallel && (param.parallel || callee.kind == Kind::Lifted);
            args.push(self.value(&param.ty, varies, depth).map(Text::argument));
        }
        self.functions = others;
        let args: Vec<_> = args.into_iter().collect::<Option<_>>()?;
        let mut result = self.variable(callee.returns, parallel);
        result.name = format!("{}({})", callee.name, args.join(", "));
        Some(Text::primary(self.part(&result, parallel, test).0))
    }
}
