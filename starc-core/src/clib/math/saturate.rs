//! The conversion of floats to integers, in a form that vectorises.

/// An integer type that the float `F` converts to.
pub trait Saturate<F> {
    /// `value as Self`, which LLVM would convert one lane at a time on x86.
    fn saturate(value: F) -> Self;
}

macro_rules! saturate {
    ($float:ty: $($int:ty),*) => {$(
        impl Saturate<$float> for $int {
            #[inline(always)]
            fn saturate(value: $float) -> Self {
                const LEAST: $float = <$int>::MIN as $float;
                // A power of two, and so exact.
                const BEYOND: $float = (<$int>::MAX as u64 + 1) as $float;
                const GREATEST: $float = BEYOND.next_down();
                if !cfg!(all(tiling, target_arch = "x86_64")) {
                    return value as Self;
                }
                let raised = if value > LEAST { value } else { LEAST };
                let clamped = if raised < GREATEST { raised } else { GREATEST };
                #[allow(unsafe_code)]
                // SAFETY: `clamped` is no NaN, and its whole part is in the type's range.
                let whole: Self = unsafe { clamped.to_int_unchecked() };
                let whole = if value >= BEYOND { Self::MAX } else { whole };
                if value.is_nan() { 0 } else { whole }
            }
        }
    )*};
}

saturate!(f32: i8, u8, i16, u16, i32, u32);
saturate!(f64: i8, u8, i16, u16, i32, u32);
