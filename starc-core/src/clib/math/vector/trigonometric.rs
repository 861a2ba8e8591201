//! Sines, cosines, tangents and arctangents. An angle is first reduced by a whole number of quarter turns.

use super::{TO_INTEGER, horner, magnitude, pick, upper_magnitude};
use core::f32::consts::PI;
use core::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4};

/// The sine, up to about 4·10<sup>8</sup>.
#[inline(always)]
pub fn sinf(x: f32) -> f32 {
    pick(magnitude(x) < 0x3980_0000, x, turned_sinf(x, 0))
}

/// The cosine, likewise.
#[inline(always)]
pub fn cosf(x: f32) -> f32 {
    turned_sinf(x, 1)
}

/// The tangent, likewise.
#[inline(always)]
pub fn tanf(x: f32) -> f32 {
    let (r, rounded) = reducef(x);
    let (z, w) = (r * r, (r * r) * (r * r));
    let low = horner!(z; 0.333_331_395_030_791_4, 0.133_392_002_712_976_74);
    let middle = horner!(z; 0.053_381_237_844_567_04, 0.024_528_318_116_654_728);
    let high = horner!(z; 0.002_974_357_433_599_673, 0.009_465_647_849_436_732);
    let y = (r + z * r * low) + z * r * w * (middle + w * high);
    let y = pick(rounded.to_bits() & 1 == 0, y, -1.0 / y);
    pick(magnitude(x) < 0x3980_0000, x, y as f32)
}

/// What is left of `x` after whole quarter turns, or NaN, and their number as low bits.
#[inline(always)]
fn reducef(x: f32) -> (f64, f64) {
    let (size, x) = (magnitude(x), f64::from(x));
    let rounded = x * FRAC_2_PI + TO_INTEGER;
    let n = rounded - TO_INTEGER;
    let far = x - n * 1.570_796_310_901_641_8 - n * 1.589_325_477_352_819_6e-8;
    let r = pick(size <= 0x40E2_31D5, x - n * FRAC_PI_2, far);
    (pick(size < 0x4DC9_0FDB, r, f64::NAN), rounded)
}

/// The sine of `x` and this many more `quarters` of a turn.
#[inline(always)]
fn turned_sinf(x: f32, quarters: u32) -> f32 {
    let (r, rounded) = reducef(x);
    let (z, w) = (r * r, (r * r) * (r * r));
    let cube = z * r;
    let sine = r
        + cube * horner!(z; -0.166_666_666_416_265_24, 0.008_333_329_385_889_463)
        + cube * w * horner!(z; -1.983_933_483_609_663_2e-4, 2.718_311_493_989_822e-6);
    let cosine = horner!(z; 1.0, -0.499_999_997_251_031)
        + w * 0.041_666_623_323_739_06
        + w * z * horner!(z; -0.001_388_676_377_460_993, 2.439_044_879_627_741e-5);
    in_quadrant(rounded, quarters, sine, cosine) as f32
}

/// The sine of an angle, from the `sine` and `cosine` of what is left after whole quarter turns:
/// those in the low bits of `rounded`, and `more`.
#[inline(always)]
fn in_quadrant(rounded: f64, more: u32, sine: f64, cosine: f64) -> f64 {
    let quadrant = rounded.to_bits().wrapping_add(more.into());
    let y = pick(quadrant & 1 == 0, sine, cosine);
    f64::from_bits(y.to_bits() ^ (quadrant & 2) << 62)
}

/// The sine, up to about 10<sup>6</sup>, and not just beside an odd multiple of π/4 below 8.
#[inline(always)]
pub fn sin(x: f64) -> f64 {
    pick(upper_magnitude(x) < 0x3E50_0000, x, turned_sin(x, 0))
}

/// The cosine, likewise.
#[inline(always)]
pub fn cos(x: f64) -> f64 {
    pick(upper_magnitude(x) < 0x3E46_A09E, 1.0, turned_sin(x, 1))
}

#[inline(always)]
fn turned_sin(x: f64, quarters: u32) -> f64 {
    let (size, rounded) = (upper_magnitude(x), x * FRAC_2_PI + TO_INTEGER);
    let n = rounded - TO_INTEGER;
    let (r, tail, is_reduced) = reduce(x, n);
    let (z, w) = (r * r, (r * r) * (r * r));

    const S1: f64 = -0.166_666_666_666_666_32;
    let series = horner!(z; 0.008_333_333_333_322_49, -1.984_126_982_985_795e-4, 2.755_731_370_707_006_8e-6)
        + z * w * horner!(z; -2.505_076_025_340_686_3e-8, 1.589_690_995_211_55e-10);
    let cube = z * r;
    let with_tail = r - ((z * (0.5 * tail - cube * series) - tail) - cube * S1);
    let sine = pick(n == 0.0, r + cube * (S1 + z * series), with_tail);

    let low =
        horner!(z; 0.041_666_666_666_666_6, -0.001_388_888_888_887_411, 2.480_158_728_947_673e-5);
    let high = horner!(z; -2.755_731_435_139_066_3e-7, 2.087_572_321_298_175e-9, -1.135_964_755_778_819_5e-11);
    let (series, head) = (z * low + w * w * high, 1.0 - 0.5 * z);
    let cosine = head + (((1.0 - head) - 0.5 * z) + (z * series - r * tail));

    // For small angles `libm` finds the quadrant by the upper half alone.
    let is_on_border = (size <= 0x401C_463B) & (r.abs() > FRAC_PI_4 - 1e-5);
    let is_usual = is_reduced & !is_on_border & (size < 0x4139_21FB);
    pick(
        is_usual,
        in_quadrant(rounded, quarters, sine, cosine),
        f64::NAN,
    )
}

/// `x − n·π/2` as a sum of two parts, and whether two pieces of π/2 were enough for that.
#[inline(always)]
fn reduce(x: f64, n: f64) -> (f64, f64, bool) {
    let size = upper_magnitude(x);
    let lost_bits = |rest: f64| (size >> 20) - (upper_magnitude(rest) >> 20);
    let (head, tail) = (
        x - n * 1.570_796_326_734_125_6,
        n * 6.077_100_506_506_192e-11,
    );
    let piece = n * 6.077_100_506_303_966e-11;
    let finer_head = head - piece;
    let finer_tail = n * 2.022_266_248_795_950_6e-21 - ((head - finer_head) - piece);
    // Within one turn, only the angles that share an upper half with a quarter turn get more.
    let is_close = (size > 0x401C_463B) | (size & 0xF_FFFF == 0x9_21FB) | (size == 0x4012_D97C);
    let is_finer = is_close & (lost_bits(head - tail) > 16);
    let (head, tail) = (
        pick(is_finer, finer_head, head),
        pick(is_finer, finer_tail, tail),
    );
    let rest = head - tail;
    (rest, (head - rest) - tail, lost_bits(rest) <= 49)
}

/// The arctangent.
#[inline(always)]
pub fn atanf(x: f32) -> f32 {
    /// Where each interval starts, and the arctangent of its centre in two parts.
    const CENTRES: [(i32, u32, u32); 4] = [
        (0x3EE0_0000, 0x3EED_6338, 0x31AC_3769),
        (0x3F30_0000, 0x3F49_0FDA, 0x3322_2168),
        (0x3F98_0000, 0x3F7B_985E, 0x3314_0FB4),
        (0x401C_0000, 0x3FC9_0FDA, 0x33A2_2168),
    ];
    let (size, a) = (magnitude(x), x.abs());
    let fractions = [
        (2.0 * a - 1.0, 2.0 + a),
        (a - 1.0, a + 1.0),
        (a - 1.5, 1.0 + 1.5 * a),
        (-1.0, a),
    ];
    let (mut above, mut below, mut high, mut low) = (a, 1.0, 0.0, 0.0);
    for (centre, fraction) in CENTRES.iter().zip(&fractions) {
        let is_in = size >= centre.0;
        (above, below) = (
            pick(is_in, fraction.0, above),
            pick(is_in, fraction.1, below),
        );
        high = pick(is_in, f32::from_bits(centre.1), high);
        low = pick(is_in, f32::from_bits(centre.2), low);
    }
    let r = above / below;
    let (z, w) = (r * r, (r * r) * (r * r));
    let series = z * horner!(w; 0.333_333_28, 0.142_536_36, 0.061_687_607)
        + w * horner!(w; -0.199_991_58, -0.106_480_174);
    let y = high - ((r * series - low) - r);
    let y = pick(a >= 67_108_864.0, high, y);
    pick(size < 0x3980_0000, a, y).copysign(x)
}

/// The angle of the point (`x`, `y`), if both are finite.
#[inline(always)]
pub fn atan2f(y: f32, x: f32) -> f32 {
    const PI_TAIL: f32 = f32::from_bits(0xB3BB_BD2E);
    const DWARFS: i32 = 26 << 23;
    let (height, width, is_left) = (magnitude(y), magnitude(x), x.is_sign_negative());
    let slope = atanf((y / x).abs());
    let slope = pick(is_left & (height < width - DWARFS), 0.0, slope);
    let angle = pick(is_left, PI - (slope - PI_TAIL), slope);
    let is_upright = (width == 0) | (width < height - DWARFS) & (x != 1.0);
    let angle = pick(is_upright, PI / 2.0, angle);
    let angle = pick(height == 0, pick(is_left, PI, 0.0), angle);
    pick(x.is_finite() & y.is_finite(), angle.copysign(y), f32::NAN)
}
