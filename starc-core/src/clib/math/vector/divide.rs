//! Division of 32-bit integers through `double`s, since no vector instruction divides integers.

use super::TO_INTEGER;
use crate::clib::math::trunc;

/// `int` or `unsigned`.
pub trait Divisible: Copy + Into<f64> {
    /// The number with these bits.
    fn from_bits(bits: u32) -> Self;
    /// Its bits.
    fn to_bits(self) -> u32;
}

macro_rules! divisible {
    ($($ty:ty),*) => {$(
        impl Divisible for $ty {
            #[inline(always)]
            fn from_bits(bits: u32) -> Self {
                bits as _
            }

            #[inline(always)]
            fn to_bits(self) -> u32 {
                self as _
            }
        }
    )*};
}

divisible!(i32, u32);

/// `dividend / divisor`, which wraps. A zero divisor gives some number.
///
/// Half a unit further from zero, the quotient is at least 2<sup>−33</sup> of itself away from any
/// integer, and the two roundings move it by far less. A uniform divisor's reciprocal is taken once.
#[inline(always)]
pub fn quot<T: Divisible>(dividend: T, divisor: T) -> T {
    let (dividend, divisor): (f64, f64) = (dividend.into(), divisor.into());
    let quotient = (dividend + 0.5f64.copysign(dividend)) * (1.0 / divisor);
    T::from_bits((trunc(quotient) + TO_INTEGER).to_bits() as u32)
}

/// `dividend % divisor`, likewise.
#[inline(always)]
pub fn rem<T: Divisible>(dividend: T, divisor: T) -> T {
    let quotient = quot(dividend, divisor).to_bits();
    let multiple = quotient.wrapping_mul(divisor.to_bits());
    T::from_bits(dividend.to_bits().wrapping_sub(multiple))
}
