//! gcc's `__builtin` functions on the bits of an integer.

macro_rules! bit_counts {
    ($($(#[$doc:meta])* $int:ident, $long_long:ident = |$x:ident| $count:expr;)*) => {$(
        $(#[$doc])*
        #[inline(always)]
        pub fn $int($x: u32) -> i32 {
            u32::cast_signed($count)
        }

        $(#[$doc])*
        #[inline(always)]
        pub fn $long_long($x: u64) -> i32 {
            u32::cast_signed($count)
        }
    )*};
}

bit_counts! {
    /// The number of one bits.
    popcount, popcountll = |x| x.count_ones();
    /// 1 if the number of one bits is odd, else 0.
    parity, parityll = |x| x.count_ones() & 1;
    /// The number of zero bits below the lowest one; the width for zero.
    ctz, ctzll = |x| x.trailing_zeros();
    /// The number of zero bits above the highest one; the width for zero.
    clz, clzll = |x| x.leading_zeros();
    /// The position of the lowest one bit, counted from 1; 0 for zero.
    ffs, ffsll = |x| if x == 0 { 0 } else { x.trailing_zeros() + 1 };
    /// The number of bits after the sign bit that repeat it.
    clrsb, clrsbll = |x| x.leading_zeros() + x.leading_ones() - 1;
}

macro_rules! byte_swaps {
    ($($name:ident: $ty:ty),*) => {$(
        /// The same bytes in the opposite order.
        #[inline(always)]
        pub fn $name(x: $ty) -> $ty {
            x.swap_bytes()
        }
    )*};
}

byte_swaps!(bswap16: u16, bswap32: u32, bswap64: u64);
