//! Sharing the tiles of a collective among the cores, as those of a region are.

use super::operands::Split;
use super::simd::vectorised;
use super::{Chunk, TILE};
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;
use crate::{Fault, Worker};
use core::ops::Range;

/// An output with one value for each run of `LANES` lanes.
pub(crate) struct Per<'a, T, const LANES: usize>(pub(crate) &'a mut [T]);

impl<T: Send, const LANES: usize> Split for Per<'_, T, LANES> {
    fn halve(self, lanes: usize) -> (Self, Self) {
        let (lower, upper) = self.0.split_at_mut(lanes / LANES);
        (Self(lower), Self(upper))
    }
}

impl Worker {
    /// Whether there are cores to share the lanes among, and enough lanes.
    pub(crate) fn shares_regions(&self) -> bool {
        self.chunks() > 1
    }

    /// Runs `work` on runs of tiles, compiled for the widest vectors at hand. It gets a run's first
    /// processor, the numbers of its tiles, and its part of `outputs`. This is no step of the
    /// program, so it need not happen on every worker.
    #[inline]
    pub(crate) fn share_tiles<O: Split>(
        &self,
        outputs: O,
        work: impl Fn(&mut Lane<'_>, Processor<'_>, Range<usize>, O) -> Result<(), Fault> + Copy + Sync,
    ) -> Result<(), Fault> {
        self.share_lanes(
            false,
            self.all_lanes(),
            outputs,
            &|lane, chunk: Chunk<'_>, outputs| {
                let tiles = chunk.start / TILE..(chunk.start + chunk.lanes).div_ceil(TILE);
                vectorised(
                    #[cfg_attr(inlining, inline(always))]
                    move || work(lane, chunk.first, tiles, outputs),
                )
            },
        )
    }
}
