//! `printf`, `putchar`, `host_scanf`, and the `log` of StarC 1.0.

use super::format::{self, Conversion, Direction};
use super::strings::PRINT_STRING;
use crate::check::typing::expressions::spread_if;
use crate::check::typing::prelude::*;
use crate::check::typing::{declarations::types::cell, expressions::calls::arguments};
use std::mem::take;

/// A part of what one `printf` prints. The runtime takes whole arrays, so a `%s` that is given a
/// pointer is a part of its own.
enum Piece {
    Format(Vec<u8>),
    String(Conversion),
}

fn print(format: Vec<u8>, values: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::Print(format, values), Type::Void, span)
}

impl Checker {
    /// The format in a call's first argument and its conversions, checked against the number of the others.
    fn format<'a>(
        &mut self,
        call: &BuiltinCall<'a>,
        direction: Direction,
    ) -> Checked<(&'a [u8], Vec<Conversion>)> {
        let (name, first) = (call.name, &call.args[0]);
        let ast::ExprKind::String(text) = &first.kind else {
            let message = format!(
                "the format of `{name}` must be a string literal, so that it can be checked"
            );
            let help = "write it in place; `\"%s\"` prints an array of `char`";
            return self.refuse(first.span, message, help);
        };
        let text = format::terminated(text);
        let conversions = format::parse(text, direction).or_else(|spelling| {
            let spelling = spelling.escape_debug();
            let message = format!("`{spelling}` is not a conversion that `{name}` has");
            let text = match direction {
                Direction::Print => ", `%s`, or `%%` for a percent sign",
                Direction::Scan => "",
            };
            let help = format!("use one such as `%d`, `%u`, `%x`, `%lld`, `%f`, `%c`{text}");
            self.refuse(first.span, message, help)
        })?;
        let wanted = conversions.iter().map(|conversion| 1 + conversion.stars);
        let (wanted, given) = (wanted.sum::<usize>(), call.args.len() - 1);
        if wanted != given {
            let span = call.args.get(wanted + 1).unwrap_or(first).span;
            let message = format!("this format takes {}, not {given}", arguments(wanted));
            return self.refuse(span, message, "give one argument for each conversion");
        }
        Ok((text, conversions))
    }

    pub fn printf(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (text, conversions) = self.format(call, Direction::Print)?;
        let (mut pieces, mut args) = (Vec::new(), call.args[1..].iter());
        let (mut format, mut values, mut copied) = (Vec::new(), Vec::new(), 0);
        self.each(conversions, |this, conversion| {
            let stars = Vec::from_iter(args.by_ref().take(conversion.stars));
            let arg = args.next().ok_or(Reported)?;
            let mut operands = this.each(stars, |this, star| {
                let star = this.integer(star, "a width or precision")?;
                Ok(build::convert(star, Number::I32))
            })?;
            format.extend(&text[copied..conversion.start]);
            copied = conversion.start + conversion.spelling.len();
            if let (ast::ExprKind::String(string), "%s") = (&arg.kind, &*conversion.spelling) {
                format.extend(literally(string));
                return Ok(());
            }
            operands.push(this.printed(&conversion, arg)?);
            if operands.iter().any(|it| it.ty.holds_pointers()) {
                pieces.push((Piece::Format(take(&mut format)), take(&mut values)));
                pieces.push((Piece::String(conversion), operands));
            } else {
                format.extend(conversion.spelling.bytes());
                values.extend(operands);
            }
            Ok(())
        })?;
        format.extend(&text[copied..]);
        if pieces.is_empty() {
            return Ok(print(format, values, call.span));
        }
        pieces.push((Piece::Format(format), values));
        self.print_pieces(pieces, call.span)
    }

    pub fn puts(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let format = ast::ExprKind::String(b"%s\n".into()).at(call.span);
        let args = &[format, call.args[0].clone()];
        let printed = self.printf(&BuiltinCall { args, ..*call })?;
        Ok(build::comma(printed, build::int(1, call.span), call.span))
    }

    /// Evaluates all the arguments, and then prints the pieces: each processor all of them, or none.
    fn print_pieces(&mut self, pieces: Vec<(Piece, Vec<Expr>)>, span: Span) -> Checked<Expr> {
        let values = Vec::from_iter(pieces.iter().flat_map(|piece| piece.1.clone()));
        let to_pvar = |it: &Expr| it.ty.pointee().is_some_and(|it| it.parallel);
        let parallel = values.iter().any(|it| it.parallel || to_pvar(it));
        let mut bindings = Bindings::default();
        let mut values = self.share(&mut bindings, values).into_iter();
        let steps = self.each(pieces, |this, (piece, operands)| {
            let mut operands = Vec::from_iter(values.by_ref().take(operands.len()));
            match piece {
                Piece::Format(format) if format.is_empty() => Ok(build::nothing(span)),
                Piece::Format(mut format) => {
                    if parallel {
                        // This prints nothing, on each processor.
                        format.extend(b"%.0d");
                        operands.push(spread_if(true, build::int(0, span)));
                    }
                    Ok(print(format, operands, span))
                }
                Piece::String(conversion) => {
                    let string = spread_if(parallel, operands.pop().ok_or(Reported)?);
                    let mut stars = operands.into_iter();
                    let [width, precision] = conversion.amounts().map(|amount| match amount {
                        Some(amount) => Some(build::int(amount.into(), span)),
                        None => stars.next(),
                    });
                    let is_left = build::truth(conversion.spelling.contains('-'), span);
                    let args = [Some(string), width, precision, Some(is_left)];
                    let args = args.into_iter().flatten().collect();
                    this.call_library("printf", PRINT_STRING, &[], args, span)
                }
            }
        })?;
        Ok(bindings.around(build::after(steps, build::nothing(span))))
    }

    pub fn putchar(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (code, _) = self.number(&call.args[0], "a character")?;
        let byte = build::convert(build::convert(code, Number::I32), Number::U8);
        let mut bindings = Bindings::default();
        let byte = self.keep(&mut bindings, byte, &[]);
        let kind = ExprKind::Print(b"%c".into(), vec![byte.clone()]);
        let print = Expr::new(kind, Type::Void, call.span);
        Ok(bindings.around(build::comma(
            print,
            build::convert(byte, Number::I32),
            call.span,
        )))
    }

    /// The value of `arg`, as `conversion` takes it.
    fn printed(&mut self, conversion: &Conversion, arg: &ast::Expr) -> Checked<Expr> {
        let is_reference = self
            .named_variable(arg)
            .is_some_and(|it| access::is_reference(&self.program, it));
        let value = match conversion.number {
            None if is_reference => self.array_or_value(arg)?,
            _ => self.value(arg)?,
        };
        let value = match value.is_pointed_array() {
            true => self.decayed(value)?,
            false => value,
        };
        let pointee = value.ty.pointee().and_then(|it| it.ty.number());
        match (conversion.number, value.ty.number()) {
            (None, _) if is_text(&value.ty) => Ok(value),
            (None, _) if pointee == Some(Number::U8) => {
                self.note_indexed(&value);
                Ok(value)
            }
            (Some(wanted), Some(given)) if suits(given, wanted) => {
                Ok(build::convert(value, wanted))
            }
            _ => {
                let spelling = &conversion.spelling;
                let given = self.show_type_of(&value);
                let message = format!("`{spelling}` cannot print `{given}`");
                let help = format::advice(&value.ty, Direction::Print);
                self.refuse(arg.span, message, help)
            }
        }
    }

    /// Prints `[pid N] v`.
    pub fn log(&mut self, arg: &ast::Expr, span: Span) -> Checked<Expr> {
        let value = self.value(arg)?;
        let (conversion, value) = match value.ty.number() {
            None if is_text(&value.ty) => ("%s", value),
            _ => match self.expect_number(&value, "the argument of `log`")? {
                Number::U64 => ("%llu", value),
                number if number.is_integer() => ("%lld", build::convert(value, Number::I64)),
                _ => ("%g", build::convert(value, Number::F64)),
            },
        };
        let pid = build::builtin(Builtin::Pid, Vec::new(), Type::INT, span);
        let format = format!("[pid %d] {conversion}\n").into();
        Ok(print(format, vec![pid, value], span))
    }

    /// Becomes one transfer from the host for each conversion.
    pub fn host_scanf(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (_, conversions) = self.format(call, Direction::Scan)?;
        let pairs = conversions.into_iter().zip(&call.args[1..]);
        let reads = self.each(pairs, |this, (conversion, arg)| {
            let place = this.scan_target(&conversion, arg)?;
            let ty = place.ty.clone();
            let value = build::collective(Operation::HostValue, Vec::new(), ty, call.span);
            Ok(build::assign(place, value, arg.span))
        })?;
        let count = build::int(reads.len() as i128, call.span);
        Ok(build::after(reads, count))
    }

    /// The place that `conversion` reads into.
    fn scan_target(&mut self, conversion: &Conversion, arg: &ast::Expr) -> Checked<Expr> {
        let referent = match self.referent(arg)? {
            Referent::Array(array) if array.is_pointed_array() => {
                Referent::Pointer(build::element(array, build::int(0, arg.span), arg.span))
            }
            referent => referent,
        };
        let place = match referent {
            Referent::Address(place) | Referent::Pointer(place) if place.parallel => {
                let message =
                    "`host_scanf` reads one value for the whole machine, so it needs a scalar";
                let help = "fill a pvar with `load_from_host(&x, 1)`";
                return self.refuse(arg.span, message, help);
            }
            Referent::Address(place) | Referent::Pointer(place) if place.root().is_some() => place,
            _ => {
                let message = "`host_scanf` takes its targets by reference";
                return self.refuse(arg.span, message, "pass a variable's address, as in `&n`");
            }
        };
        self.expect_writable(&place, arg.span)?;
        if !conversion.number.zip(place.ty.number()).is_some_and(fits) {
            let given = self.show_type_of(&place);
            let message = format!("`{}` cannot read into `{given}`", conversion.spelling);
            let help = format::advice(cell(&place.ty), Direction::Scan);
            return self.refuse(arg.span, message, help);
        }
        Ok(place)
    }
}

/// Whether a conversion for `wanted` can read into a `given`.
fn fits((wanted, given): (Number, Number)) -> bool {
    let are_integers = wanted.is_integer() && given.is_integer() && given != Number::Bool;
    given == wanted || (are_integers && given.size() == wanted.size())
}

/// Whether C would pass a `given` the way that a conversion for `wanted` expects.
fn suits(given: Number, wanted: Number) -> bool {
    given.is_integer() == wanted.is_integer()
        && (!given.is_integer() || (given.size() == 8) == (wanted.size() == 8))
}

/// The format that prints a string as it is.
fn literally(text: &[u8]) -> impl Iterator<Item = u8> {
    let bytes = format::terminated(text).iter().copied();
    bytes.flat_map(|byte| std::iter::repeat_n(byte, if byte == b'%' { 2 } else { 1 }))
}
