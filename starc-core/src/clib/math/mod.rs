//! `<math.h>`, with the same bits on every machine.
//!
//! The functions come from `libm`. Those whose results IEEE 754 fixes exactly use the processor's
//! own instructions on hosted targets, because only those vectorise.

mod bits;
mod saturate;
pub mod vector;

use crate::Fixed;
pub use bits::*;
pub use saturate::Saturate;

pub use libm::{
    acos, acosf, acosh, acoshf, asin, asinf, asinh, asinhf, atan, atan2, atan2f, atanf, atanh,
    atanhf, cbrt, cbrtf, cos, cosf, cosh, coshf, erf, erfc, erfcf, erff, exp, exp2, exp2f, exp10,
    exp10f, expf, expm1, expm1f, fdim, fdimf, fma, fmaf, fmod, fmodf, hypot, hypotf, ilogb, ilogbf,
    j0, j0f, j1, j1f, jn, jnf, ldexp, ldexpf, lgamma, lgammaf, log, log1p, log1pf, log2, log2f,
    log10, log10f, logf, nextafter, nextafter as nexttoward, nextafterf, pow, powf, remainder,
    remainderf, scalbn, scalbn as scalbln, scalbnf, scalbnf as scalblnf, sin, sinf, sinh, sinhf,
    tan, tanf, tanh, tanhf, tgamma, tgammaf, y0, y0f, y1, y1f, yn, ynf,
};

/// A type with StarC's `min` and `max`.
pub trait Number: Copy {
    /// See [`min`].
    fn lesser(self, other: Self) -> Self;
    /// See [`max`].
    fn greater(self, other: Self) -> Self;
}

/// The lesser number. Ignores a NaN unless both are, and orders −0 below +0.
#[inline(always)]
pub fn min<T: Number>(a: T, b: T) -> T {
    a.lesser(b)
}

/// The greater number. Ignores a NaN unless both are, and orders −0 below +0.
#[inline(always)]
pub fn max<T: Number>(a: T, b: T) -> T {
    a.greater(b)
}

macro_rules! ordered {
    ($($ty:ty),*) => {$(
        impl Number for $ty {
            #[inline(always)]
            fn lesser(self, other: Self) -> Self {
                if other < self { other } else { self }
            }

            #[inline(always)]
            fn greater(self, other: Self) -> Self {
                if other > self { other } else { self }
            }
        }
    )*};
}

ordered!(bool, i8, u8, i16, u16, i32, u32, i64, u64, Fixed);

macro_rules! float {
    ($($ty:ty),*) => {$(
        // Equal numbers differ at most in the sign of zero, which one bitwise operation settles.
        impl Number for $ty {
            #[inline(always)]
            fn lesser(self, other: Self) -> Self {
                let lesser = if (other < self) | self.is_nan() { other } else { self };
                let tie = if self == other { other.to_bits() } else { 0 };
                Self::from_bits(lesser.to_bits() | tie)
            }

            #[inline(always)]
            fn greater(self, other: Self) -> Self {
                let greater = if (other > self) | self.is_nan() { other } else { self };
                let tie = if self == other { other.to_bits() } else { !0 };
                Self::from_bits(greater.to_bits() & tie)
            }
        }
    )*};
}

float!(f32, f64);

/// Defines the `double` and `float` forms of each function from one body.
macro_rules! both_widths {
    ($($(#[$doc:meta])* fn $double:ident, $float:ident($($arg:ident),*) $(-> $result:ty)? $body:block)*) => {$(
        both_widths!(@one $(#[$doc])* $double f64 ($($arg),*) [$($result,)? f64,] $body);
        both_widths!(@one $(#[$doc])* $float f32 ($($arg),*) [$($result,)? f32,] $body);
    )*};
    (@one $(#[$doc:meta])* $name:ident $ty:ident ($($arg:ident),*) [$result:ty, $($_:ty,)?] $body:block) => {
        $(#[$doc])*
        #[inline(always)]
        pub fn $name($($arg: $ty),*) -> $result $body
    };
}

both_widths! {
    /// The magnitude.
    fn fabs, fabsf(x) { x.abs() }
    /// The same as [`min`].
    fn fmin, fminf(a, b) { min(a, b) }
    /// The same as [`max`].
    fn fmax, fmaxf(a, b) { max(a, b) }
    /// The magnitude of `x` with the sign of `sign`. A NaN counts as positive.
    fn copysign, copysignf(x, sign) { x.copysign(if sign.is_nan() { 1.0 } else { sign }) }
    /// The nearest `long`, with ties away from zero; saturates.
    fn lround, lroundf(x) -> i32 { round(x as _) as i32 }
    /// The nearest `long long`, with ties away from zero; saturates.
    fn llround, llroundf(x) -> i64 { round(x as _) as i64 }
    /// The nearest `long`, with ties to even; saturates.
    fn lrint, lrintf(x) -> i32 { rint(x as _) as i32 }
    /// The nearest `long long`, with ties to even; saturates.
    fn llrint, llrintf(x) -> i64 { rint(x as _) as i64 }
    /// The binary exponent.
    fn logb, logbf(x) {
        match x {
            0.0 => f32::NEG_INFINITY as _,
            _ if x.is_finite() => ilogb(x as _) as _,
            _ => x.abs(),
        }
    }
}

macro_rules! exact {
    ($($(#[$doc:meta])* $double:ident, $float:ident = $method:ident;)*) => {$(
        exact!(@one $(#[$doc])* $double f64 $method);
        exact!(@one $(#[$doc])* $float f32 $method);
    )*};
    (@one $(#[$doc:meta])* $name:ident $ty:ident $method:ident) => {
        $(#[$doc])*
        #[inline(always)]
        pub fn $name(x: $ty) -> $ty {
            #[cfg(hosted)]
            return x.$method();
            #[cfg(not(hosted))]
            return libm::$name(x);
        }
    };
}

exact! {
    /// The square root.
    sqrt, sqrtf = sqrt;
    /// Rounds down.
    floor, floorf = floor;
    /// Rounds up.
    ceil, ceilf = ceil;
    /// Rounds towards zero.
    trunc, truncf = trunc;
    /// Rounds to the nearest whole number, with ties away from zero.
    round, roundf = round;
    /// Rounds to the nearest whole number, with ties to even.
    rint, rintf = round_ties_even;
}

pub use {rint as nearbyint, rintf as nearbyintf};

/// 1 for a NaN, else 0.
#[inline(always)]
pub fn isnan(x: f64) -> i32 {
    x.is_nan().into()
}

/// 1 for either infinity, else 0.
#[inline(always)]
pub fn isinf(x: f64) -> i32 {
    x.is_infinite().into()
}

/// 0 for an infinity or a NaN, else 1.
#[inline(always)]
pub fn isfinite(x: f64) -> i32 {
    x.is_finite().into()
}

/// 1 for a negative number or −0, else 0. A NaN counts as positive.
#[inline(always)]
pub fn signbit(x: f64) -> i32 {
    (x.is_sign_negative() & !x.is_nan()).into()
}

/// The square root, rounded down; zero for a negative number.
#[inline]
pub fn sqrt_fixed(x: Fixed) -> Fixed {
    x.sqrt()
}

/// A hash of `seed`, from 0 to `i32::MAX`.
#[inline(always)]
pub fn rand(seed: u32) -> i32 {
    // MurmurHash3's finaliser, after an offset so that zero does not map to itself.
    let mut hash = seed.wrapping_add(0x9E37_79B9);
    hash = (hash ^ (hash >> 16)).wrapping_mul(0x85EB_CA6B);
    hash = (hash ^ (hash >> 13)).wrapping_mul(0xC2B2_AE35);
    ((hash ^ (hash >> 16)) >> 1) as i32
}
