//! Reading a pvar that is the same all along an axis, and is stored once for each line.

use crate::geometry::Axis;
use crate::regions::simd::{copy_near, vectorised};

/// The line along `axis` that `lane` is on, and how many lanes from it on are on the next lines.
#[inline(always)]
fn line_of(axis: Axis, lane: usize) -> (usize, usize) {
    let (stride, within) = (axis.stride.get(), axis.stride.remainder(lane as u32));
    let block = axis.length.quotient(axis.stride.quotient(lane as u32));
    (
        (block * stride + within) as usize,
        (stride - within) as usize,
    )
}

/// The line of lane `start`, if `len` lanes from it on are on consecutive lines.
#[inline]
pub(super) fn contiguous(axis: Axis, start: usize, len: usize) -> Option<usize> {
    let (line, run) = line_of(axis, start);
    (run >= len).then_some(line)
}

/// Fills `out` with the value of each lane's line, from lane `start` on.
pub(super) fn gather<T: Copy>(values: &[T], axis: Axis, mut start: usize, mut out: &mut [T]) {
    vectorised(
        #[inline(always)]
        move || {
            while !out.is_empty() {
                let ((line, mut len), is_row) = (line_of(axis, start), axis.stride.get() == 1);
                if is_row {
                    len = (axis.length.get() - axis.index(start as u32)) as usize;
                }
                let part;
                (part, out) = out.split_at_mut(len.min(out.len()));
                match is_row {
                    true => part.fill(values[line]),
                    false => copy_near(&values[line..][..part.len()], part),
                }
                start += part.len();
            }
        },
    );
}
