//! Skipping the tiles on which a region has no effect.

use super::operands::Output;
use super::{Chunk, TILE, Zip};
use crate::Worker;
use crate::values::pvar::PvarRef;
use core::ops::Range;

/// The lanes that a region must run. It may run any others too.
#[derive(Clone, Copy)]
pub(super) struct Selection<'a> {
    start: usize,
    end: usize,
    /// Empty unless a mask narrows them further.
    flags: &'a [bool],
}

impl<'w, I> Zip<'w, I> {
    /// Tells it that the code has no effect but on the processors at `addresses`.
    #[inline]
    #[must_use]
    pub fn within(mut self, addresses: Range<i64>) -> Self {
        let (Selection { start, end, .. }, first) = (self.selection, self.worker.share.first());
        let lane = |address: i64| address.saturating_sub(first.into());
        let clamped = |address| lane(address).max(start as i64).min(end as i64) as usize;
        (self.selection.start, self.selection.end) =
            (clamped(addresses.start), clamped(addresses.end));
        self
    }

    /// The same for the processors with these `indices` on an axis, which is numbered as for
    /// [`Worker::indices`]. That helps only where they have consecutive addresses.
    #[inline]
    #[must_use]
    pub fn within_indices(self, axis: i32, indices: Range<i64>) -> Self {
        let shape = &self.worker.share.shape;
        let axis = shape.axis_or_grid(axis);
        let address = |index: i64| index.saturating_mul(axis.stride.get().into());
        match shape.is_row_major() && axis.block() == shape.processors() {
            true => self.within(address(indices.start)..address(indices.end)),
            false => self,
        }
    }

    /// The same for the lanes of a `mask`.
    #[inline]
    #[must_use]
    pub fn under(mut self, mask: PvarRef<'w, bool>) -> Self {
        self.selection.flags = mask.values;
        self
    }
}

impl Selection<'_> {
    #[inline]
    pub(super) fn all(worker: &Worker) -> Self {
        let (start, end, flags) = (0, worker.lanes(), &[][..]);
        Self { start, end, flags }
    }

    /// Removes the next run of tiles that must run from `chunk`, and returns it with its part of
    /// `outputs`.
    #[inline(always)]
    pub(super) fn next<'s, O: Output>(
        &self,
        chunk: &mut Chunk<'s>,
        outputs: &mut O,
    ) -> Option<(Chunk<'s>, O)> {
        let (idle, busy) = match cfg!(tiling) {
            true => self.runs(chunk.start..chunk.start + chunk.lanes),
            false => (0, chunk.lanes),
        };
        let _ = (chunk.take(idle), outputs.take_tile(idle));
        (busy > 0).then(|| (chunk.take(busy), outputs.take_tile(busy)))
    }

    /// How many of `lanes` at the front are in idle tiles, and how many after those in busy ones.
    fn runs(&self, lanes: Range<usize>) -> (usize, usize) {
        let last = lanes.end.min(self.end.next_multiple_of(TILE));
        let first = lanes.start.max(self.start / TILE * TILE).min(lanes.end);
        let Some(flags) = self.flags.get(first..last) else {
            return (first - lanes.start, last.saturating_sub(first));
        };
        let is_busy = |tile: &[bool]| {
            let any = |flags: &[bool]| flags.iter().fold(false, |any, flag| any | flag);
            tile.chunks(128).any(any)
        };
        let leading = |flags: &[bool], busy: bool| {
            let tiles = flags.chunks(TILE).take_while(|tile| is_busy(tile) == busy);
            tiles.map(<[bool]>::len).sum::<usize>()
        };
        let idle = leading(flags, false);
        (first - lanes.start + idle, leading(&flags[idle..], true))
    }
}
