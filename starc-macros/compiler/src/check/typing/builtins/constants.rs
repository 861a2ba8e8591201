//! The predefined constants, which a program may shadow.

use super::floats::CLASSES;
use crate::check::typing::prelude::*;
use crate::limits::DIMENSIONS;
use crate::tree::Number::*;
use std::f64::consts;

/// The `COMBINE_…` constants, in the order of their values.
pub const COMBINERS: [(&str, Combiner); 6] = [
    ("COMBINE_SUM", Combiner::Sum),
    ("COMBINE_MAX", Combiner::Max),
    ("COMBINE_MIN", Combiner::Min),
    ("COMBINE_OR", Combiner::Or),
    ("COMBINE_AND", Combiner::And),
    ("COMBINE_XOR", Combiner::Xor),
];

/// The directions, in the order of their values.
pub const DIRECTIONS: [&str; 4] = ["NORTH", "EAST", "SOUTH", "WEST"];

#[rustfmt::skip]
const INTEGERS: &[(&str, i128)] = &[
    ("false", 0), ("true", 1), ("CHAR_BIT", 8), ("RAND_MAX", i32::MAX as i128),
    ("EXIT_SUCCESS", 0), ("EXIT_FAILURE", 1), ("STAR_MAX_DIMENSIONS", DIMENSIONS),
    // The published machine at its default phase rate.
    ("STAR_MAX_PAYLOAD", 80), ("STAR_PHASES", 24), ("STAR_SUPERFRAME_MS", 24),
    ("FLT_EVAL_METHOD", 0), ("FLT_ROUNDS", 1), ("FLT_DECIMAL_DIG", 9), ("DBL_DECIMAL_DIG", 17),
    ("FLT_RADIX", 2), ("FLT_DIG", 6), ("FLT_MANT_DIG", 24), ("DBL_DIG", 15), ("DBL_MANT_DIG", 53),
    ("FLT_MIN_EXP", -125), ("FLT_MAX_EXP", 128), ("FLT_MIN_10_EXP", -37), ("FLT_MAX_10_EXP", 38),
    ("DBL_MIN_EXP", -1021), ("DBL_MAX_EXP", 1024), ("DBL_MIN_10_EXP", -307), ("DBL_MAX_10_EXP", 308),
];

#[rustfmt::skip]
const REALS: &[(&str, f64, Number)] = &[
    ("FLT_MAX", f32::MAX as f64, F32), ("FLT_MIN", f32::MIN_POSITIVE as f64, F32),
    ("FLT_EPSILON", f32::EPSILON as f64, F32), ("FLT_TRUE_MIN", f32::from_bits(1) as f64, F32),
    ("DBL_MAX", f64::MAX, F64), ("DBL_MIN", f64::MIN_POSITIVE, F64),
    ("DBL_EPSILON", f64::EPSILON, F64), ("DBL_TRUE_MIN", f64::from_bits(1), F64),
    ("INFINITY", f64::INFINITY, F32), ("NAN", f64::NAN, F32),
    ("HUGE_VAL", f64::INFINITY, F64), ("HUGE_VALF", f64::INFINITY, F32),
    ("M_E", consts::E, F64), ("M_LOG2E", consts::LOG2_E, F64), ("M_LOG10E", consts::LOG10_E, F64),
    ("M_LN2", consts::LN_2, F64), ("M_LN10", consts::LN_10, F64), ("M_PI", consts::PI, F64),
    ("M_PI_2", consts::FRAC_PI_2, F64), ("M_PI_4", consts::FRAC_PI_4, F64),
    ("M_1_PI", consts::FRAC_1_PI, F64), ("M_2_PI", consts::FRAC_2_PI, F64),
    ("M_2_SQRTPI", consts::FRAC_2_SQRT_PI, F64), ("M_SQRT2", consts::SQRT_2, F64),
    ("M_SQRT1_2", consts::FRAC_1_SQRT_2, F64),
];

fn entry<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    let found = table.iter().find(|(known, _)| *known == name);
    found.map(|(_, value)| *value)
}

pub fn find(name: &str, span: Span) -> Option<Expr> {
    let position = (DIRECTIONS.iter().position(|known| *known == name))
        .or_else(|| COMBINERS.iter().position(|(known, _)| *known == name))
        .or_else(|| CLASSES.iter().position(|known| *known == name));
    let position = position.map(|position| position as i128);
    if let Some(value) = position.or_else(|| entry(INTEGERS, name)) {
        return Some(build::int(value, span));
    }
    if let Some(size) = entry(ast::MACHINE_SIZES, name) {
        return Some(build::builtin(size, Vec::new(), Type::INT, span));
    }
    if let Some(&(_, value, number)) = REALS.iter().find(|(known, ..)| *known == name) {
        return Some(build::float(value, number, span));
    }
    let (limit, number) = ast::integer_limit(name)?;
    Some(Expr::int(limit, promoted(number), span))
}

/// The names worth suggesting.
pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    let limits = ["INT_MIN", "INT_MAX", "UINT_MAX"];
    (DIRECTIONS.into_iter().chain(limits))
        .chain(COMBINERS.iter().map(|entry| entry.0))
        .chain(ast::MACHINE_SIZES.iter().map(|entry| entry.0))
        .chain(INTEGERS.iter().map(|entry| entry.0))
        .chain(REALS.iter().map(|entry| entry.0))
}
