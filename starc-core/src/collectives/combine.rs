//! The ways in which reductions, scans and `pact` combine two values.

use crate::clib::math::{max, min};
use crate::regions::simd::keep_scalar;
use crate::values::element::unrolled;
use crate::{Element, Fixed, Vec3};

/// A way to combine two values of type `T`: [`Sum`], [`Product`], [`Min`], [`Max`], [`And`], [`Or`]
/// or [`Xor`].
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot combine values of type `{T}`",
    note = "`Sum`, `Product`, `Min` and `Max` take numbers; `And`, `Or` and `Xor` take integers and `bool`"
)]
pub trait Combine<T: Element>: sealed::Sealed + 'static {
    /// What an inactive processor contributes.
    const IDENTITY: T;

    /// What leaves every value as it is, even −0 and NaN.
    #[doc(hidden)]
    const NEUTRAL: T = Self::IDENTITY;

    /// Whether every order of combining gives the same bits.
    #[doc(hidden)]
    const ANY_ORDER: bool;

    /// Whether one value fills a vector, so that a loop should take one at a time. LLVM would rather
    /// gather an element from each of several.
    #[doc(hidden)]
    const IS_WIDE: bool = false;

    /// Combines the value from the lower address with that from the upper one.
    fn combine(lower: T, upper: T) -> T;

    /// Combines one or more values in the cube's order, and may overwrite them.
    #[doc(hidden)]
    #[inline(always)]
    fn fold(values: &mut [T]) -> T {
        if Self::ANY_ORDER {
            let mut total = values[0];
            for &value in &values[1..] {
                total = Self::combine(total, value);
            }
            total
        } else {
            fold_pairwise::<T, Self>(values)
        }
    }
}

mod sealed {
    pub trait Sealed: Sized {
        /// The combiner as a value.
        const ITSELF: Self;
    }
}

macro_rules! combiners {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name;

        impl sealed::Sealed for $name {
            const ITSELF: Self = Self;
        }

        impl<T: Element> Combine<Vec3<T>> for $name
        where
            Self: Combine<T>,
        {
            const IDENTITY: Vec3<T> = Vec3::splat(<Self as Combine<T>>::IDENTITY);
            const NEUTRAL: Vec3<T> = Vec3::splat(<Self as Combine<T>>::NEUTRAL);
            const ANY_ORDER: bool = <Self as Combine<T>>::ANY_ORDER;

            #[inline(always)]
            fn combine(lower: Vec3<T>, upper: Vec3<T>) -> Vec3<T> {
                lower.zip(upper, <Self as Combine<T>>::combine)
            }
        }
    )*};
}

combiners! {
    /// Adds. Integers wrap; floats add in the cube's order, across dimension 0 first.
    Sum;
    /// Multiplies. Integers wrap; other numbers multiply in the order in which floats add.
    Product;
    /// Takes the least. Ignores NaN, and orders −0 below +0.
    Min;
    /// Takes the greatest. Ignores NaN, and orders −0 below +0.
    Max;
    /// Keeps the bits that all values have.
    And;
    /// Keeps the bits that any value has.
    Or;
    /// Keeps the bits that an odd number of values have.
    Xor;
}

/// Combines arrays element by element, which makes several reductions in one pass.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Each<Op>(pub Op);

impl<Op: sealed::Sealed> sealed::Sealed for Each<Op> {
    const ITSELF: Self = Self(Op::ITSELF);
}

#[doc(hidden)]
#[diagnostic::do_not_recommend]
impl<T: Element, Op: Combine<T>, const N: usize> Combine<[T; N]> for Each<Op> {
    const IDENTITY: [T; N] = [Op::IDENTITY; N];
    const NEUTRAL: [T; N] = [Op::NEUTRAL; N];
    const ANY_ORDER: bool = Op::ANY_ORDER;
    const IS_WIDE: bool = true;

    #[inline(always)]
    fn combine(mut lower: [T; N], upper: [T; N]) -> [T; N] {
        unrolled!(index < N => lower[index] = Op::combine(lower[index], upper[index]));
        lower
    }

    #[inline(always)]
    fn fold(mut values: &mut [[T; N]]) -> [T; N] {
        while values.len() > 1 && values.len().is_multiple_of(4) {
            let fours = values.len() / 4;
            for four in 0..fours {
                keep_scalar();
                let [a, b, c, d] = values.as_chunks().0[four];
                values[four] = Self::combine(Self::combine(a, b), Self::combine(c, d));
            }
            values = &mut values[..fours];
        }
        fold_by_levels::<[T; N], Self>(values)
    }
}

macro_rules! exact {
    ($ty:ty: $($name:ident, $identity:expr, |$a:ident, $b:ident| $combined:expr;)*) => {$(
        impl Combine<$ty> for $name {
            const IDENTITY: $ty = $identity;
            const ANY_ORDER: bool = true;

            #[inline(always)]
            fn combine($a: $ty, $b: $ty) -> $ty {
                $combined
            }

            // Starting from the identity leaves the vector loop no remainder.
            #[inline(always)]
            fn fold(values: &mut [$ty]) -> $ty {
                let mut total = $identity;
                for &value in &*values {
                    total = Self::combine(total, value);
                }
                total
            }
        }
    )*};
}

macro_rules! integers {
    ($($ty:ty),*) => {$(
        exact! { $ty:
            Sum, 0, |a, b| a.wrapping_add(b);
            Product, 1, |a, b| a.wrapping_mul(b);
            Min, <$ty>::MAX, |a, b| min(a, b);
            Max, <$ty>::MIN, |a, b| max(a, b);
            And, !0, |a, b| a & b;
            Or, 0, |a, b| a | b;
            Xor, 0, |a, b| a ^ b;
        }
    )*};
}

integers!(i8, u8, i16, u16, i32, u32, i64, u64);

exact! { bool:
    Min, true, |a, b| a & b;
    Max, false, |a, b| a | b;
    And, true, |a, b| a & b;
    Or, false, |a, b| a | b;
    Xor, false, |a, b| a ^ b;
}

exact! { Fixed:
    Sum, Fixed::ZERO, |a, b| a + b;
    Min, Fixed::from_bits(i32::MAX), |a, b| min(a, b);
    Max, Fixed::from_bits(i32::MIN), |a, b| max(a, b);
}

/// Combiners that round, so that their order matters.
macro_rules! rounding {
    ($ty:ty: $($name:ident, $identity:expr, $neutral:expr, $operator:tt;)*) => {$(
        impl Combine<$ty> for $name {
            const IDENTITY: $ty = $identity;
            const NEUTRAL: $ty = $neutral;
            const ANY_ORDER: bool = false;

            #[inline(always)]
            fn combine(lower: $ty, upper: $ty) -> $ty {
                lower $operator upper
            }
        }
    )*};
}

rounding! { Fixed: Product, Fixed::from_int(1), Fixed::from_int(1), *; }

macro_rules! floats {
    ($($ty:ident by $key:ident),*) => {$(
        rounding! { $ty: Sum, 0.0, -0.0, +; Product, 1.0, 1.0, *; }
        floats!(@extreme $ty $key Min min INFINITY MAX);
        floats!(@extreme $ty $key Max max NEG_INFINITY MIN);
    )*};
    (@extreme $ty:ident $key:ident $name:ident $pick:ident $identity:ident $loser:ident) => {
        impl Combine<$ty> for $name {
            const IDENTITY: $ty = $ty::$identity;
            const NEUTRAL: $ty = $ty::NAN;
            const ANY_ORDER: bool = true;

            #[inline(always)]
            fn combine(lower: $ty, upper: $ty) -> $ty {
                $pick(lower, upper)
            }

            // Only an integer reduction vectorises. Flipping the magnitude of negative numbers
            // orders the bits as the numbers, and the key that always loses flips back to a NaN.
            #[inline(always)]
            fn fold(values: &mut [$ty]) -> $ty {
                let flip = |bits: $key| bits ^ ((bits >> ($key::BITS - 1)) & $key::MAX);
                let mut best = $key::$loser;
                for value in &*values {
                    let key = flip(value.to_bits().cast_signed());
                    best = $pick(best, if value.is_nan() { $key::$loser } else { key });
                }
                $ty::from_bits(flip(best).cast_unsigned())
            }
        }
    };
}

floats!(f32 by i32, f64 by i64);

#[inline(always)]
fn fold_pairwise<T: Element, Op: Combine<T>>(values: &mut [T]) -> T {
    if crate::collectives::FAST_PATHS && values.len() == 1024 {
        // A whole tile. Between separate arrays of known length, the loops get the widest vectors.
        let totals = fold_fours::<T, Op, 64>(&fold_fours::<T, Op, 256>(values));
        return fold_fours::<T, Op, 1>(&fold_fours::<T, Op, 4>(&fold_fours::<T, Op, 16>(&totals)))
            [0];
    }
    fold_by_levels::<T, Op>(values)
}

#[inline(always)]
fn fold_by_levels<T: Element, Op: Combine<T>>(values: &mut [T]) -> T {
    const WIDTH: usize = 8;
    let mut len = values.len();
    while len > 1 {
        let (pairs, mut done) = (len / 2, 0);
        if crate::collectives::FAST_PATHS {
            // A block is copied out first, so that the compiler sees that sums cannot overwrite it.
            for block in 0..pairs / WIDTH {
                let pairs: [T; 2 * WIDTH] = values.as_chunks().0[block];
                let sums: &mut [T; WIDTH] = &mut values.as_chunks_mut().0[block];
                for (index, sum) in sums.iter_mut().enumerate() {
                    *sum = Op::combine(pairs[2 * index], pairs[2 * index + 1]);
                }
            }
            done = pairs / WIDTH * WIDTH;
        }
        for index in done..pairs {
            values[index] = Op::combine(values[2 * index], values[2 * index + 1]);
        }
        // A last value with no partner goes up a level as it is.
        if len % 2 == 1 {
            values[pairs] = values[len - 1];
        }
        len -= pairs;
    }
    values[0]
}

/// The totals of the first `N` fours of `values`.
#[inline(always)]
fn fold_fours<T: Element, Op: Combine<T>, const N: usize>(values: &[T]) -> [T; N] {
    let mut totals = [T::ZERO; N];
    for (total, &[a, b, c, d]) in totals.iter_mut().zip(&values.as_chunks().0[..N]) {
        *total = Op::combine(Op::combine(a, b), Op::combine(c, d));
    }
    totals
}
