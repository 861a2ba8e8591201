//! `broadcast` along an axis, whose result a flat worker stores once for each line.

use super::{Fast, Placement, Shifted, ShiftedRef};
use crate::collectives::At;
use crate::geometry::Axis;
use crate::regions::simd::{copy_near, vectorised};
use crate::values::pvar::PvarRef;
use crate::{Element, Fault};

impl<T: Element> PvarRef<'_, T> {
    /// See [`ShiftedRef::broadcast_along`].
    #[inline]
    pub fn broadcast_along<'w>(
        self,
        at: At<'w, '_>,
        index: i32,
        axis: i32,
    ) -> impl Future<Output = Result<Shifted<'w, 'static, T>, Fault>> {
        ShiftedRef::from(self).broadcast_along(at, index, axis)
    }
}

impl<T: Element> ShiftedRef<'_, T> {
    /// The value at `index` of each lane's line along `axis`. The result does not borrow `self`.
    pub async fn broadcast_along<'w>(
        self,
        at: At<'w, '_>,
        index: i32,
        axis: i32,
    ) -> Result<Shifted<'w, 'static, T>, Fault> {
        let (call, share) = (at.invocation(), at.worker.share());
        let source = Shifted::plain(call, self)?;
        let is_valid =
            (axis as u32) < share.shape.axes() && (index as u32) < share.shape.length(axis);
        if !(share.is_flat() && is_valid) {
            let spread = PvarRef::new(&source.values)
                .along(axis)
                .broadcast(at, index);
            return Ok(Shifted::owned(call, spread.await?));
        }
        let ((call, mask), axis) = (at.begin(), share.shape.axis(axis));
        let (stride, block) = (axis.stride.get() as usize, axis.block() as usize);
        let mut picked = call.buffer::<T>(share.lanes() / block * stride)?;
        let blocks = source.values[index as usize * stride..].chunks(block);
        for (lines, block) in picked.chunks_mut(stride).zip(blocks) {
            match lines {
                [only] => *only = block[0],
                _ => lines.copy_from_slice(&block[..stride]),
            }
        }
        let mut view = Shifted::owned(call, picked);
        view.placement = Fast::new(Placement::Lines(axis));
        view.masked(mask)
    }
}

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

/// How many of `most` lanes from `start` on to read together. Shorter rows are cheaper to copy.
#[inline]
pub(super) fn run(axis: Axis, start: usize, most: usize) -> usize {
    const SHORTEST_ROW: u32 = 512;
    match axis.stride.get() {
        stride @ SHORTEST_ROW.. if stride % 16 == 0 => line_of(axis, start).1.min(most),
        _ => most,
    }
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
