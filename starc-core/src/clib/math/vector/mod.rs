//! Division and the commonest functions of `<math.h>`, without branches, so that they vectorise.
//!
//! A function of floats rounds at each step as `libm`'s does, with the same published polynomials,
//! and so gives the same bits. It leaves out the rare arguments that need another method, and gives
//! NaN for them. The caller then asks `libm`.

mod divide;
mod exponential;
mod power;
mod trigonometric;

pub use divide::{Divisible, quot, rem};
pub use exponential::{exp, expf, log, log2f, log10f, logf, tanhf};
pub use power::powf;
pub use trigonometric::{atan2f, atanf, cos, cosf, sin, sinf, tanf};

use core::hint::select_unpredictable as pick;

/// Added to a `double` of less than 2<sup>51</sup>, leaves the nearest integer in its low bits.
const TO_INTEGER: f64 = 1.5 / f64::EPSILON;

/// The same for a `float` of less than 2<sup>22</sup>.
const TO_INTEGER_F: f32 = 1.5 / f32::EPSILON;

/// `c[0] + x * (c[1] + x * (…))`
macro_rules! horner {
    ($x:expr; $last:expr) => { $last };
    ($x:expr; $first:expr, $($rest:expr),+) => { $first + $x * horner!($x; $($rest),+) };
}
use horner;

/// The value of a whole `float` of less than 2<sup>22</sup>. A cast would saturate, lane by lane.
#[inline(always)]
fn as_integer(whole: f32) -> i32 {
    let bits = (whole + TO_INTEGER_F).to_bits();
    bits.wrapping_sub(TO_INTEGER_F.to_bits()) as i32
}

/// 2<sup>n</sup>, for `n` from −126 to 127.
#[inline(always)]
fn two_to(n: i32) -> f32 {
    f32::from_bits((n.wrapping_add(127) as u32) << 23)
}

/// `x` times 2<sup>n</sup>, rounded once, for `x` near 1 and `n` within ±200.
#[inline(always)]
fn scaled(x: f32, n: i32) -> f32 {
    x * two_to(n >> 1) * two_to(n.wrapping_sub(n >> 1))
}

/// The upper half of the significant bits.
#[inline(always)]
fn head_of(x: f32) -> f32 {
    f32::from_bits(x.to_bits() & 0xFFFF_F000)
}

/// The bits of the magnitude, which are ordered as magnitudes are.
#[inline(always)]
fn magnitude(x: f32) -> i32 {
    (x.to_bits() & 0x7FFF_FFFF) as i32
}

/// The same for the upper half of a `double`.
#[inline(always)]
fn upper_magnitude(x: f64) -> i64 {
    (x.to_bits() >> 32 & 0x7FFF_FFFF) as i64
}
