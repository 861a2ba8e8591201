//! `powf`, as 2 to the power of `y·log₂ x`. Values are carried as a short head, whose products are
//! exact, and a tail.

use super::{as_integer, head_of, horner, magnitude, pick, scaled};
use crate::clib::math::{sqrtf, truncf};

/// x<sup>y</sup>, for `x` zero or normal and `y` within ±2<sup>22</sup>.
#[inline(always)]
pub fn powf(x: f32, y: f32) -> f32 {
    let (head, tail) = log2(x.abs());
    let y_head = head_of(y);
    let power = exp2(y_head * head, (y - y_head) * head + y * tail);
    let power = pick(x == 0.0, pick(y < 0.0, f32::INFINITY, 0.0), power);
    let power = pick((x.abs() == 1.0) | (y == 0.0), 1.0, power);
    let is_whole = truncf(y) == y;
    let is_odd = is_whole & (as_integer(y) & 1 == 1);
    let power = pick(is_odd, power.copysign(x), power);
    let power = pick((y == 0.5) & (x > 0.0), sqrtf(x), power);
    let power = pick(y == 2.0, x * x, power);
    let power = pick(y == 1.0, x, pick(y == -1.0, 1.0 / x, power));
    let is_normal = (f32::MIN_POSITIVE..=f32::MAX).contains(&x.abs());
    let is_usual = ((x == 0.0) | is_normal & (is_whole | (x > 0.0))) & (y.abs() < 4_194_304.0);
    pick(is_usual, power, f32::NAN)
}

/// The head and the tail of log₂ x, by a series about 1 or 1.5.
#[inline(always)]
fn log2(x: f32) -> (f32, f32) {
    let fraction = magnitude(x) & 0x007F_FFFF;
    let is_halved = fraction >= 0x5D_B3D7;
    let is_middle = (fraction > 0x1C_C471) & !is_halved;
    let exponent = ((magnitude(x) >> 23) - 127 + i32::from(is_halved)) as f32;
    let bits = fraction as u32 | pick(is_halved, 0x3F00_0000, 0x3F80_0000);
    let (m, centre) = (f32::from_bits(bits), pick(is_middle, 1.5, 1.0));

    let (difference, reciprocal) = (m - centre, 1.0 / (m + centre));
    let s = difference * reciprocal;
    let s_head = head_of(s);
    let sum_bits = (bits >> 1 & 0xFFFF_F000) | 0x2000_0000;
    let sum_head = f32::from_bits(sum_bits + pick(is_middle, 0x0060_0000, 0x0040_0000));
    let sum_tail = m - (sum_head - centre);
    let s_tail = reciprocal * ((difference - s_head * sum_head) - s_head * sum_tail);

    let z = s * s;
    let series =
        horner!(z; 0.6, 0.428_571_43, 0.333_333_34, 0.272_728_12, 0.230_660_75, 0.206_975_01);
    let (rest, square) = (z * z * series + s_tail * (s_head + s), s_head * s_head);
    let t_head = head_of(3.0 + square + rest);
    let t_tail = rest - ((t_head - 3.0) - square);
    let (u, v) = (s_head * t_head, s_tail * t_head + t_tail * s);
    let p_head = head_of(u + v);
    let p_tail = v - (p_head - u);

    // Times 2/(3 ln 2), plus the logarithm of the centre.
    let centre_head = pick(is_middle, f32::from_bits(0x3F15_C000), 0.0);
    let centre_tail = pick(is_middle, f32::from_bits(0x35D1_CFDC), 0.0);
    let z_head = f32::from_bits(0x3F76_4000) * p_head;
    let z_tail = f32::from_bits(0xB8F6_23C6) * p_head + p_tail * 0.961_796_7 + centre_tail;
    let head = head_of(z_head + z_tail + centre_head + exponent);
    (head, z_tail - (head - exponent - centre_head - z_head))
}

/// 2 to the power of `head + tail`, unless that is on the very edge of the floats.
#[inline(always)]
fn exp2(head: f32, tail: f32) -> f32 {
    let sum = tail + head;
    let whole = truncf(sum);
    let is_rounded_out = ((sum - whole).abs() >= 0.5) & (sum.abs() > 0.5);
    let n = whole + pick(is_rounded_out, 1f32.copysign(sum), 0.0);
    let head = head - n;
    let t = f32::from_bits((tail + head).to_bits() & 0xFFFF_8000);
    let u = t * f32::from_bits(0x3F31_7200);
    let v = (tail - (t - head)) * core::f32::consts::LN_2 + t * f32::from_bits(0x35BF_BE8C);
    let z = u + v;
    let lost = v - (z - u);
    let series =
        horner!(z * z; 0.166_666_67, -0.002_777_777_8, 6.613_756e-5, -1.653_390_2e-6, 4.138_137e-8);
    let c = z - z * z * series;
    let y = 1.0 - ((z * c) / (c - 2.0) - (lost + z * lost) - z);
    let y = scaled(y, as_integer(n));
    let y = pick(sum > 128.0, f32::INFINITY, pick(sum < -150.0, 0.0, y));
    pick((sum == 128.0) | (sum == -150.0), f32::NAN, y)
}
