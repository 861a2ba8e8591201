//! The built-in functions. Those that are not collectives or plain mathematics are listed here.

mod assertions;
mod borders;
pub mod channels;
pub mod collectives;
pub mod constants;
pub mod floats;
pub mod format;
pub mod groups;
pub mod library;
pub mod numeric;
mod operands;
mod short_forms;
mod stdio;
mod strings;
pub mod two_step;

use super::expressions::{calls, spread_if};
use crate::check::typing::prelude::*;
use crate::collectives::Range;
use crate::tree::Builtin::*;

/// A call to a built-in.
pub struct BuiltinCall<'a> {
    pub name: &'a str,
    pub span: Span,
    pub args: &'a [ast::Expr],
}

impl<'a> BuiltinCall<'a> {
    pub fn new(name: &'a Name, args: &'a [ast::Expr]) -> Self {
        let (name, span) = (&*name.text, name.span);
        Self { name, span, args }
    }
}

/// How a built-in is called, the fewest and most arguments that its checker takes, and that checker.
type Entry = (
    &'static str,
    usize,
    usize,
    fn(&mut Checker, &BuiltinCall<'_>) -> Checked<Expr>,
);

const ANY: usize = usize::MAX;

#[rustfmt::skip]
static BUILTINS: &[Entry] = &[
    ("pid()", 0, 0, |c, call| c.local(call, Pid, Type::INT)),
    ("coord(dim)", 1, 1, |c, call| c.local(call, Coord, Type::INT)),
    ("grid_row()", 0, 0, |c, call| c.local(call, GridRow, Type::INT)),
    ("grid_col()", 0, 0, |c, call| c.local(call, GridCol, Type::INT)),
    ("axis_length(axis)", 1, 1, |c, call| c.of_axis(call, AxisLength)),
    ("axis_index(axis)", 1, 1, |c, call| c.of_axis(call, AxisIndex)),
    ("frame()", 0, 0, |c, call| c.local(call, Frame, Type::INT)),
    ("star_crc_errors(dim)", 1, 1, |c, call| c.local(call, CrcErrors, Type::INT)),
    ("star_clear_errors()", 0, 0, |c, call| c.local(call, ClearErrors, Type::Void)),
    ("led_get()", 0, 0, |c, call| c.local(call, LedGet, Type::Number(Number::U8))),
    ("led_set(brightness)", 1, 1, Checker::led_set),
    ("spread(s)", 1, 1, Checker::spread),

    ("countof(a)", 1, 1, |c, call| c.count_of(&call.args[0], call.span).map(|it| c.measured_at_launch(&call.args[0], it))),
    ("min(a, b)", 2, 2, |c, call| c.min_or_max(call, Min)),
    ("max(a, b)", 2, 2, |c, call| c.min_or_max(call, Max)),
    ("clamp(x, least, greatest)", 3, 3, Checker::clamp),
    ("abs(x)", 1, 1, Checker::absolute),
    ("labs(x)", 1, 1, Checker::absolute),
    ("llabs(x)", 1, 1, Checker::absolute),
    ("frexp(x, &exponent)", 2, 2, |c, call| c.frexp(call, Number::F64)),
    ("frexpf(x, &exponent)", 2, 2, |c, call| c.frexp(call, Number::F32)),
    ("modf(x, &whole)", 2, 2, |c, call| c.modf(call, Number::F64)),
    ("modff(x, &whole)", 2, 2, |c, call| c.modf(call, Number::F32)),
    ("fpclassify(x)", 1, 1, Checker::fpclassify),
    ("isnormal(x)", 1, 1, Checker::isnormal),
    ("isless(x, y)", 2, 2, |c, call| c.related(call, &[BinaryOp::Lt], 1)),
    ("islessequal(x, y)", 2, 2, |c, call| c.related(call, &[BinaryOp::Le], 1)),
    ("isgreater(x, y)", 2, 2, |c, call| c.related(call, &[BinaryOp::Gt], 1)),
    ("isgreaterequal(x, y)", 2, 2, |c, call| c.related(call, &[BinaryOp::Ge], 1)),
    ("islessgreater(x, y)", 2, 2, |c, call| c.related(call, &[BinaryOp::Lt, BinaryOp::Gt], 1)),
    ("isunordered(x, y)", 2, 2, |c, call| c.related(call, &[BinaryOp::Lt, BinaryOp::Ge], 0)),
    ("dot(a, b)", 2, 2, Checker::dot),
    ("cross(a, b)", 2, 2, Checker::cross),
    ("length(v)", 1, 1, Checker::vector_length),
    ("normalize(v)", 1, 1, Checker::normalize),
    ("scale(x)", 1, 1, |c, call| c.rescale(call, BinaryOp::Shl)),
    ("unscale(x)", 1, 1, |c, call| c.rescale(call, BinaryOp::Shr)),

    ("news_send(dir, v)", 2, 2, Checker::news_send),
    ("news_recv(dir[, edge])", 1, 2, Checker::news_recv),
    ("nbr_async(dim, v, &h)", 3, 3, Checker::nbr_async),
    ("nbr_wait(h)", 1, 1, Checker::nbr_wait),
    ("exchange_wait()", 0, 0, |c, call| c.refuse(call.span, "`exchange_wait()` has no value", "make it a statement of its own")),

    ("along(axis)", 0, ANY, |c, call| c.refuse_trailing(call.name, call.span)),
    ("segments(head)", 0, ANY, |c, call| c.refuse_trailing(call.name, call.span)),
    (groups::BACKWARD, 0, ANY, |c, call| c.refuse_trailing(call.name, call.span)),

    ("host_scanf(format, &x, …)", 1, ANY, Checker::host_scanf),
    ("host_printf(format, …)", 1, ANY, Checker::printf),
    ("printf(format, …)", 1, ANY, Checker::printf),
    ("puts(s)", 1, 1, Checker::puts),
    ("putchar(c)", 1, 1, Checker::putchar),

    ("assert(condition)", 1, 1, Checker::assertion),
    ("static_assert(condition[, \"message\"])", 1, 2, Checker::static_assertion),
    ("_Static_assert(condition[, \"message\"])", 1, 2, Checker::static_assertion),
    ("__builtin_expect(value, likely)", 2, 2, Checker::expected_value),

    ("memcpy(to, from, size)", 3, 3, Checker::copy_memory),
    ("memmove(to, from, size)", 3, 3, Checker::copy_memory),
    ("memset(to, byte, size)", 3, 3, Checker::set_memory),
    ("memcmp(a, b, size)", 3, 3, Checker::compare_memory),
    ("strlen(s)", 1, 1, |c, call| c.on_strings(call, strings::STRLEN)),
    ("strcmp(a, b)", 2, 2, |c, call| c.on_strings(call, strings::STRCMP)),
    ("strcpy(to, from)", 2, 2, |c, call| c.on_strings(call, strings::STRCPY)),
    ("strncmp(a, b, most)", 3, 3, |c, call| c.on_strings(call, strings::STRNCMP)),
    ("strncpy(to, from, size)", 3, 3, |c, call| c.on_strings(call, strings::STRNCPY)),
    ("strcat(to, from)", 2, 2, |c, call| c.on_strings(call, strings::STRCAT)),
    ("strchr(s, c)", 2, 2, |c, call| c.on_strings(call, strings::STRCHR)),
    ("strrchr(s, c)", 2, 2, |c, call| c.on_strings(call, strings::STRRCHR)),
];

fn name_of(entry: &Entry) -> &'static str {
    entry.0.split('(').next().unwrap_or(entry.0)
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    let others = BUILTINS.iter().map(|entry| name_of(entry));
    others.chain(collectives::names())
}

pub fn exists(name: &str) -> bool {
    names().any(|known| known == name) || library::math(name).is_some()
}

impl Checker {
    pub fn builtin(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        if let Some(function) = library::math(call.name) {
            return self.math(function, call);
        }
        self.notes.callees.insert(call.span, call.name.into());
        let count = call.args.len();
        match BUILTINS.iter().find(|entry| name_of(entry) == call.name) {
            Some(&(_, fewest, most, check)) if (fewest..=most).contains(&count) => {
                check(self, call)
            }
            Some((usage, ..)) => self.refuse_count(call, format!("write `{usage}`")),
            None => self.collective(call),
        }
    }

    fn refuse_count<T>(&mut self, call: &BuiltinCall<'_>, help: String) -> Checked<T> {
        let count = calls::arguments(call.args.len());
        let message = format!("`{}` cannot take {count}", call.name);
        self.refuse(call.span, message, help)
    }

    /// The values of a call's two arguments.
    pub fn pair(&mut self, call: &BuiltinCall<'_>) -> Checked<[Expr; 2]> {
        let (first, second) = (self.value(&call.args[0]), self.value(&call.args[1]));
        Ok([first?, second?])
    }

    /// A built-in that takes a dimension or nothing.
    fn local(&mut self, call: &BuiltinCall<'_>, builtin: Builtin, ty: Type) -> Checked<Expr> {
        let args = self.each(call.args, |this, dim| {
            let dim = this.integer(dim, "a dimension")?;
            Ok(this.within_range(dim, Range::Dimension))
        })?;
        Ok(build::builtin(builtin, args, ty, call.span))
    }

    fn of_axis(&mut self, call: &BuiltinCall<'_>, builtin: Builtin) -> Checked<Expr> {
        let axis = self.integer(&call.args[0], "an axis")?;
        let args = vec![self.within_range(axis, Range::Axis)];
        Ok(build::builtin(builtin, args, Type::INT, call.span))
    }

    fn spread(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let value = self.value(&call.args[0])?;
        self.expect_scalar(&value, "pass", "to `spread`, which takes a scalar")?;
        Ok(spread_if(true, value))
    }

    fn led_set(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (value, number) = self.number(&call.args[0], "a brightness")?;
        let value = match number {
            // Conversion from a float saturates by itself.
            Number::Bool | Number::U8 | Number::F32 | Number::F64 => value,
            Number::Fixed => clamp(build::convert(value, Number::I32), 0, 255),
            _ => clamp(build::convert(value, promoted(number)), 0, 255),
        };
        let args = vec![build::convert(value, Number::U8)];
        Ok(build::builtin(LedSet, args, Type::Void, call.span))
    }
}
