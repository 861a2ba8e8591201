//! C's format strings, as a 32-bit target reads them.

use crate::check::typing::prelude::*;
use crate::tree::Number::*;

/// Whether a format is for `printf` or for `scanf`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Print,
    Scan,
}

pub struct Conversion {
    /// Where its `%` is in the format.
    pub start: usize,
    pub spelling: String,
    /// How many `*` it has, each of which takes an `int` first.
    pub stars: usize,
    /// The number that it takes; `%s` takes an array of `char` instead.
    pub number: Option<Number>,
}

impl Conversion {
    /// Its width and precision: 0 and −1 if it has none, and `None` for a `*`.
    pub fn amounts(&self) -> [Option<i32>; 2] {
        let amounts = self
            .spelling
            .trim_start_matches(['%', '-', '+', ' ', '#', '0']);
        let amounts = amounts.trim_end_matches(char::is_alphabetic);
        let (width, precision) = amounts.split_once('.').unwrap_or((amounts, "-1"));
        [width, precision].map(|amount| match amount {
            "*" => None,
            "" => Some(0),
            digits => Some(digits.parse().unwrap_or(i32::MAX)),
        })
    }
}

/// The conversions of a format, or the one that it cannot read.
pub fn parse(format: &[u8], direction: Direction) -> Result<Vec<Conversion>, String> {
    let (mut conversions, mut at) = (Vec::new(), 0);
    while at < format.len() {
        at += match format[at..] {
            [b'%', b'%', ..] => 2,
            [b'%', ..] => {
                conversions.push(conversion(format, at, direction)?);
                conversions[conversions.len() - 1].spelling.len()
            }
            _ => 1,
        };
    }
    Ok(conversions)
}

/// What comes before the first NUL.
pub fn terminated(text: &[u8]) -> &[u8] {
    text.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// conversion = "%" flags width? ("." precision?)? modifier? letter
fn conversion(text: &[u8], start: usize, direction: Direction) -> Result<Conversion, String> {
    let skip = |at: usize, set: &[u8]| {
        let skipped = text[at..].iter().take_while(|byte| set.contains(byte));
        at + skipped.count()
    };
    let amount = |at: usize| match text.get(at) {
        Some(b'*') => at + 1,
        _ => skip(at, b"0123456789"),
    };
    let mut at = amount(skip(start + 1, b"-+ #0"));
    if text.get(at) == Some(&b'.') {
        at = amount(at + 1);
    }
    let end = skip(at, b"hljztL");
    let spelling = String::from_utf8_lossy(&text[start..text.len().min(end + 1)]).into_owned();
    let stars = spelling.matches('*').count();
    let number = (text.get(end)).and_then(|&letter| number(&text[at..end], letter, direction));
    let is_known = match direction {
        Direction::Print => number.is_some() || text[at..].starts_with(b"s"),
        Direction::Scan => number.is_some() && stars == 0,
    };
    if !is_known {
        return Err(spelling);
    }
    Ok(Conversion {
        start,
        spelling,
        stars,
        number,
    })
}

fn number(modifier: &[u8], letter: u8, direction: Direction) -> Option<Number> {
    let (signed, unsigned) = match modifier {
        b"hh" => (I8, U8),
        b"h" => (I16, U16),
        b"ll" | b"j" => (I64, U64),
        b"" | b"l" | b"z" | b"t" | b"L" => (I32, U32),
        _ => return None,
    };
    let real = b"aefg".contains(&letter.to_ascii_lowercase());
    Some(match (letter, modifier) {
        (_, b"") if real && direction == Direction::Scan => F32,
        (_, b"" | b"l" | b"L") if real => F64,
        (_, b"L") => return None,
        (b'd' | b'i', _) => signed,
        (b'u' | b'o' | b'x' | b'X', _) => unsigned,
        (b'c', b"") => U8,
        _ => return None,
    })
}

/// What to write for a value of this type.
pub fn advice(ty: &Type, direction: Direction) -> &'static str {
    match (ty.number(), direction) {
        (Some(Bool | Fixed), Direction::Scan) => "read an `int` or a `float`, and assign that",
        (Some(I8), Direction::Scan) => "use `%hhd`",
        (Some(U8), Direction::Scan) => "use `%hhu`",
        (Some(I16), Direction::Scan) => "use `%hd`",
        (Some(U16), Direction::Scan) => "use `%hu`",
        (Some(F64), Direction::Scan) => "use `%lf`",
        (Some(F32 | F64 | Fixed), _) => "use `%f`",
        (Some(U32), _) => "use `%u`",
        (Some(I64), _) => "use `%lld`",
        (Some(U64), _) => "use `%llu`",
        (Some(_), _) => "use `%d`",
        (None, _) if is_text(ty) => "use `%s`",
        (None, _) if ty.pointee().is_some() => {
            "follow the pointer, as in `*p`; `%s` takes a `char *`"
        }
        (None, _) => "pass its parts one by one",
    }
}
