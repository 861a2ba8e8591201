//! The forms of arithmetic that vectorise, against `libm` and Rust's own operators.

use fastrand::Rng;
use starc_core::clib::math::{Saturate, vector};

const SAMPLES: usize = 20_000;

/// Any bits, everyday sizes, halves, or the neighbours of where a method changes.
fn argument(rng: &mut Rng) -> f64 {
    use std::f64::consts::{FRAC_PI_4, LN_2};
    let (unit, whole) = (2.0 * rng.f64() - 1.0, f64::from(rng.i32(-20..20)));
    match rng.u8(..7) {
        0 => f64::from_bits(rng.u64(..)),
        1 => f32::from_bits(rng.u32(..)).into(),
        2 => 10.0 * unit,
        3 => 800.0 * unit,
        4 => whole / 2.0,
        5 => whole * FRAC_PI_4 + unit * 0.5f64.powi(rng.i32(9..60)),
        _ => whole * LN_2 / 2.0 + unit * 0.5f64.powi(rng.i32(9..60)),
    }
}

/// Each gives `libm`'s bits or NaN, and never NaN for the everyday arguments that follow.
macro_rules! agree {
    ($($name:ident($($arg:ident = $usual:literal),*): $ty:ty;)*) => {$(
        #[test]
        fn $name() {
            let mut rng = Rng::with_seed(1);
            for _ in 0..SAMPLES {
                $(let $arg = argument(&mut rng) as $ty;)*
                let (ours, theirs) = (vector::$name($($arg),*), libm::$name($($arg),*));
                assert!(ours.is_nan() || ours.to_bits() == theirs.to_bits(), "{:?}", [$($arg),*]);
            }
            for scale in 1..200 {
                $(let $arg = $usual * scale as $ty;)*
                assert_eq!(vector::$name($($arg),*), libm::$name($($arg),*));
            }
        }
    )*};
}

agree! {
    sinf(x = 0.1): f32;
    cosf(x = -0.1): f32;
    expf(x = -0.6): f32;
    logf(x = 0.3): f32;
    log2f(x = 0.5): f32;
    log10f(x = 0.1): f32;
    tanf(x = 0.1): f32;
    tanhf(x = 0.06): f32;
    atanf(x = -0.03): f32;
    powf(x = 0.3, y = 0.07): f32;
    atan2f(y = 0.3, x = -0.7): f32;
    sin(x = 0.1): f64;
    cos(x = -0.1): f64;
    exp(x = -3.9): f64;
    log(x = 0.3): f64;
}

#[test]
fn division_is_exact_on_both_sides_of_a_multiple() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..SAMPLES {
        let divisor = (rng.u32(..) >> rng.u32(..32)).max(1);
        let multiple = rng.u32(..) / divisor * divisor;
        for a in [multiple, multiple.wrapping_sub(1), u32::MAX, 1 << 31, 0] {
            let ours = (vector::quot(a, divisor), vector::rem(a, divisor));
            assert_eq!(ours, (a / divisor, a % divisor), "{a} by {divisor}");
            for b in [divisor as i32, (divisor as i32).wrapping_neg()] {
                let a = (a as i32).wrapping_mul(if rng.bool() { 1 } else { -1 });
                let ours = (vector::quot(a, b), vector::rem(a, b));
                assert_eq!(ours, (a.wrapping_div(b), a.wrapping_rem(b)), "{a} by {b}");
            }
        }
    }
}

#[test]
fn a_float_saturates_as_a_cast_does() {
    let powers = (0..34).flat_map(|n| [2f64.powi(n), -2f64.powi(n)]);
    let near = powers.flat_map(|x| [x, x - 0.5, x + 0.5, x - 1.0, x * (1.0 - 6e-8)]);
    for x in near.chain([f64::NAN, f64::INFINITY, f64::NEG_INFINITY]) {
        macro_rules! check {
            ($($int:ty)*) => {$(
                assert_eq!(<$int>::saturate(x), x as $int, "{x}");
                assert_eq!(<$int>::saturate(x as f32), x as f32 as $int, "{x}");
            )*};
        }
        check!(i8 u8 i16 u16 i32 u32);
    }
}
