//! Exponentials and logarithms. Each splits off a power of two, and takes ln 2 in two parts, of
//! which the first has few enough bits to multiply exactly.

use super::{
    TO_INTEGER, as_integer, head_of, horner, magnitude, pick, scaled, two_to, upper_magnitude,
};
use crate::clib::math::{trunc, truncf};
use core::{f32::consts as single, f64::consts as double};

const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
const LN_2_F: [f32; 2] = [f32::from_bits(0x3F31_7180), f32::from_bits(0x3717_F7D1)];

/// The multiple of ln 2 that is nearest to `x`.
#[inline(always)]
fn doublings(x: f32) -> f32 {
    let nearest = truncf(single::LOG2_E * x + 0.5f32.copysign(x));
    pick(magnitude(x) > 0x3EB1_7218, nearest, 0.0)
}

/// e<sup>x</sup>
#[inline(always)]
pub fn expf(x: f32) -> f32 {
    // Beyond these, the result is zero or infinite.
    let x = pick(x < -104.0, -104.0, pick(x > 89.0, 89.0, x));
    let k = doublings(x);
    let high = x - k * f32::from_bits(0x3F31_7200);
    let low = k * f32::from_bits(0x35BF_BE8E);
    let r = high - low;
    let c = r - r * r * horner!(r * r; 0.166_666_25, -0.002_766_733_3);
    let y = scaled(1.0 + (r * c / (2.0 - c) - low + high), as_integer(k));
    pick(magnitude(x) > 0x3900_0000, y, 1.0 + x)
}

/// e<sup>x</sup>
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let x = pick(x < -746.0, -746.0, pick(x > 710.0, 710.0, x));
    let size = upper_magnitude(x);
    let nearest = trunc(double::LOG2_E * x + 0.5f64.copysign(x));
    let k = pick(size >= 0x3FF0_A2B2, nearest, 1f64.copysign(x));
    let k = pick(size > 0x3FD6_2E42, k, 0.0);
    let (high, low) = (x - k * LN_2[0], k * LN_2[1]);
    let r = high - low;
    let series = horner!(r * r; 0.166_666_666_666_666_02, -0.002_777_777_777_701_559_3,
        6.613_756_321_437_934e-5, -1.653_390_220_546_525_2e-6, 4.138_136_797_057_238_5e-8);
    let c = r - r * r * series;
    let y = 1.0 + (r * c / (2.0 - c) - low + high);
    // In two steps, of which only the second rounds. Each has half of the exponents' bias of 2046.
    let biased = (k + (TO_INTEGER + 2046.0)).to_bits() & 0xFFF;
    let [first, second] = [biased / 2, biased - biased / 2];
    let y = y * f64::from_bits(first << 52) * f64::from_bits(second << 52);
    pick(size > 0x3E30_0000, y, 1.0 + x)
}

/// A `float` as 2<sup>k</sup>(1 + f), where ln(1 + f) = f − `half_square` + `rest`.
struct Logarithm {
    k: f32,
    f: f32,
    half_square: f32,
    rest: f32,
}

impl Logarithm {
    #[inline(always)]
    fn of(x: f32) -> Self {
        const HALF_ROOT_2: u32 = 0x3F35_04F3;
        let offset = x.to_bits().wrapping_sub(HALF_ROOT_2);
        let f = f32::from_bits((offset & 0x007F_FFFF) + HALF_ROOT_2) - 1.0;
        let (s, half_square) = (f / (2.0 + f), 0.5 * f * f);
        let (z, w) = (s * s, (s * s) * (s * s));
        let odd = horner!(w; 0.666_666_6, 0.284_987_87);
        let even = horner!(w; 0.400_009_72, 0.242_790_79);
        let (k, rest) = (
            (offset as i32 >> 23) as f32,
            s * (half_square + (z * odd + w * even)),
        );
        Self {
            k,
            f,
            half_square,
            rest,
        }
    }

    /// ln(1 + f) as a short head and a tail.
    #[inline(always)]
    fn split(&self) -> (f32, f32) {
        let head = head_of(self.f - self.half_square);
        (head, self.f - head - self.half_square + self.rest)
    }
}

/// `logarithm`, if `x` is a positive normal number.
#[inline(always)]
fn if_usual(x: f32, logarithm: f32) -> f32 {
    let is_usual = (f32::MIN_POSITIVE..=f32::MAX).contains(&x);
    pick(
        is_usual,
        logarithm,
        pick(x == 0.0, f32::NEG_INFINITY, f32::NAN),
    )
}

/// The natural logarithm of zero or a positive normal number.
#[inline(always)]
pub fn logf(x: f32) -> f32 {
    let Logarithm {
        k,
        f,
        half_square,
        rest,
    } = Logarithm::of(x);
    if_usual(x, rest + k * LN_2_F[1] - half_square + f + k * LN_2_F[0])
}

/// The logarithm to base 2, likewise.
#[inline(always)]
pub fn log2f(x: f32) -> f32 {
    const FACTOR: [f32; 2] = [f32::from_bits(0x3FB8_B000), f32::from_bits(0xB938_9AD4)];
    let parts = Logarithm::of(x);
    let (head, tail) = parts.split();
    if_usual(
        x,
        (tail + head) * FACTOR[1] + tail * FACTOR[0] + head * FACTOR[0] + parts.k,
    )
}

/// The logarithm to base 10, likewise.
#[inline(always)]
pub fn log10f(x: f32) -> f32 {
    const FACTOR: [f32; 2] = [f32::from_bits(0x3EDE_6000), f32::from_bits(0xB804_EAD9)];
    const OF_2: [f32; 2] = [f32::from_bits(0x3E9A_2080), f32::from_bits(0x3554_27DB)];
    let parts = Logarithm::of(x);
    let (head, tail) = parts.split();
    let small = parts.k * OF_2[1] + (tail + head) * FACTOR[1] + tail * FACTOR[0];
    if_usual(x, small + head * FACTOR[0] + parts.k * OF_2[0])
}

/// The natural logarithm of zero or a positive normal number.
#[inline(always)]
pub fn log(x: f64) -> f64 {
    const HALF_ROOT_2: u64 = 0x3FE6_A09E << 32;
    let offset = x.to_bits().wrapping_sub(HALF_ROOT_2);
    let k = f64::from((offset >> 32) as i32 >> 20);
    let f = f64::from_bits((offset & (u64::MAX >> 12)) + HALF_ROOT_2) - 1.0;
    let (s, half_square) = (f / (2.0 + f), 0.5 * f * f);
    let (z, w) = (s * s, (s * s) * (s * s));
    let odd = horner!(w; 0.666_666_666_666_673_5, 0.285_714_287_436_623_9,
        0.181_835_721_616_180_5, 0.147_981_986_051_165_86);
    let even =
        horner!(w; 0.399_999_999_994_094_2, 0.222_221_984_321_497_84, 0.153_138_376_992_093_73);
    let y = s * (half_square + (z * odd + w * even)) + k * LN_2[1] - half_square + f + k * LN_2[0];
    let is_usual = (f64::MIN_POSITIVE..=f64::MAX).contains(&x);
    pick(is_usual, y, pick(x == 0.0, f64::NEG_INFINITY, f64::NAN))
}

/// The hyperbolic tangent.
#[inline(always)]
pub fn tanhf(x: f32) -> f32 {
    let (size, twice) = (magnitude(x), 2.0 * x.abs());
    let (is_large, is_small) = (size > 0x3F0C_9F54, size <= 0x3E82_C578);
    let t = exp_minus_one(pick(is_small, -twice, twice));
    let ratio = pick(is_large, 2.0, t) / (t + 2.0);
    let y = pick(is_large, 1.0 - ratio, ratio);
    pick(x.abs() > 10.0, 1.0, y).copysign(x)
}

/// e<sup>x</sup> − 1, for what [`tanhf`] gives it: from −0.52 to 0, and from 0.51 to 20.
#[inline(always)]
fn exp_minus_one(x: f32) -> f32 {
    let k = doublings(x);
    let (high, low, n) = (x - k * LN_2_F[0], k * LN_2_F[1], as_integer(k));
    let r = high - low;
    let (lost, half) = ((high - r) - low, 0.5 * r);
    let half_square = r * half;
    let series = horner!(half_square; 1.0, -0.033_333_212, 0.001_580_717);
    let t = 3.0 - series * half;
    let e = half_square * ((series - t) / (6.0 - r * t));
    let unscaled = r - (r * e - half_square);
    let e = r * (e - lost) - lost - half_square;
    let step = two_to(n.wrapping_neg());
    let y = pick(n < 23, r - e + (1.0 - step), r - (e + step) + 1.0) * two_to(n);
    let y = pick(n == 1, 1.0 + 2.0 * (r - e), y);
    let y = pick(n == -1, 0.5 * (r - e) - 0.5, y);
    pick(magnitude(x) < 0x3300_0000, x, pick(n == 0, unscaled, y))
}
