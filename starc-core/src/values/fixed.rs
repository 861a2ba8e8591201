//! Fixed-point numbers, for nodes that have no floating-point unit.

use crate::Element;
use core::fmt;
use core::ops::{Add, Mul, Neg, Sub};

/// A signed 32-bit number with 17 fraction bits: from −16,384 to just under 16,384, in steps of 2⁻¹⁷.
///
/// Arithmetic wraps, as StarC's integers do. A product is rounded down and a quotient towards zero.
///
/// ```
/// # use starc_core::Fixed;
/// let area = Fixed::from_f64(2.5) * Fixed::from_int(3);
/// assert_eq!(area.to_f64(), 7.5);
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Fixed(i32);

const FRACTION_BITS: u32 = 17;
const ONE: i32 = 1 << FRACTION_BITS;

impl Fixed {
    /// The number `bits` × 2⁻¹⁷.
    #[inline(always)]
    pub const fn from_bits(bits: i32) -> Self {
        Self(bits)
    }

    /// The number times 2¹⁷.
    #[inline(always)]
    pub const fn to_bits(self) -> i32 {
        self.0
    }

    /// The nearest number to `value`, with ties away from zero. Saturates, and NaN gives zero.
    #[inline]
    pub const fn from_f64(value: f64) -> Self {
        // Truncating in half steps is exact, where adding 0.5 would round twice.
        let halves = (value * (2 * ONE) as f64) as i64;
        let nearest = halves / 2 + halves % 2;
        if nearest > i32::MAX as i64 {
            Self(i32::MAX)
        } else if nearest < i32::MIN as i64 {
            Self(i32::MIN)
        } else {
            Self(nearest as i32)
        }
    }

    /// The same number, exactly.
    #[inline(always)]
    pub const fn to_f64(self) -> f64 {
        self.0 as f64 / ONE as f64
    }

    /// The whole number `value`, wrapping if it is out of range.
    #[inline(always)]
    pub const fn from_int(value: i32) -> Self {
        Self(value << FRACTION_BITS)
    }

    /// The whole part, rounded towards zero.
    #[inline(always)]
    pub const fn to_int(self) -> i32 {
        self.0 / ONE
    }

    /// The quotient, or `None` if `divisor` is zero.
    #[inline]
    pub const fn checked_div(self, divisor: Self) -> Option<Self> {
        match ((self.0 as i64) << FRACTION_BITS).checked_div(divisor.0 as i64) {
            Some(quotient) => Some(Self(quotient as i32)),
            None => None,
        }
    }

    /// The square root, rounded down; zero for a negative number.
    #[inline]
    pub(crate) fn sqrt(self) -> Self {
        let scaled = u64::try_from(self.0).unwrap_or(0) << FRACTION_BITS;
        Self(scaled.isqrt() as i32)
    }
}

impl Add for Fixed {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Fixed {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Mul for Fixed {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(((i64::from(self.0) * i64::from(other.0)) >> FRACTION_BITS) as i32)
    }
}

impl Neg for Fixed {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}

impl fmt::Debug for Fixed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_f64(), formatter)
    }
}

impl fmt::Display for Fixed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.to_f64(), formatter)
    }
}

impl Element for Fixed {
    const ZERO: Self = Self(0);
    const SIZE: usize = 4;
    const ALIGN: usize = 4;
    const ANY_BITS: bool = true;
    const SHAPE: u32 = 12;
    const HAS_FLOAT: bool = false;

    #[inline]
    fn write(&self, bytes: &mut [u8]) {
        self.0.write(bytes);
    }

    #[inline]
    fn read(bytes: &[u8]) -> Self {
        Self(i32::read(bytes))
    }
}
