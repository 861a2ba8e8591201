//! Regions: the local work between two collectives, as one loop over a worker's lanes.
//!
//! [`zip`] is the way in. Behind it, the lanes are cut into chunks for the cores, each chunk into
//! tiles for the cache, and the loop over a tile is compiled for the widest vectors at hand.

mod borders;
mod drafts;
mod fold;
mod forks;
pub(crate) mod halves;
mod indices;
mod loops;
mod operands;
mod selection;
mod sharing;
pub mod simd;
mod stencil;
mod strips;
mod tiles;
mod windows;
mod zip;

pub use drafts::Ends;
pub(crate) use forks::Forks;
pub use indices::{IndexWindows, Indices};
pub(crate) use operands::for_tuples;
pub use operands::{ByMut, ByRef, ByValue, Input, Output, Split, Tile, Update, Write};
pub use selection::Selection;
pub use stencil::{Stencil, Windows};
pub use strips::{Gang, GiveUp, LargeStrip, Strip, StripInput, StripOutput, Table, strip_width};
pub(crate) use tiles::Per;
pub use zip::{Partials, Zip, zip};

use crate::worker::lane::Lane;
use crate::worker::processor::Processor;
use crate::{Fault, Worker};

/// The most lanes that a region handles at a time, so that its operands stay in the nearest cache.
pub const TILE: usize = if cfg!(tiling) { 1024 } else { 1 };

/// Several chunks a core even out divergent loops, and cores that are busy elsewhere.
const CHUNKS_PER_CORE: usize = 8;

/// A chunk of fewer tiles costs more to hand over than to run.
const SMALLEST_CHUNK: usize = 8;

/// A run of tiles, which one thread works through in address order.
#[derive(Clone, Copy, Debug)]
struct Chunk<'s> {
    /// Its first processor.
    first: Processor<'s>,
    /// Its first lane in the worker: a multiple of [`TILE`], unless a selection has cut it.
    start: usize,
    lanes: usize,
}

impl<'s> Chunk<'s> {
    /// The first lane, the first processor and the width of each tile. Only the last can be
    /// narrower than [`TILE`].
    #[inline(always)]
    fn tiles(self) -> impl Iterator<Item = (usize, Processor<'s>, usize)> {
        let offsets = (0..self.lanes.div_ceil(TILE)).map(|tile| tile * TILE);
        offsets.map(move |offset| {
            let width = (self.lanes - offset).min(TILE);
            (self.start + offset, self.first.plus(offset), width)
        })
    }

    /// Removes its first `lanes`, and returns them.
    #[inline(always)]
    fn take(&mut self, lanes: usize) -> Self {
        let front = Self { lanes, ..*self };
        (self.first, self.start) = (self.first.plus(lanes), self.start + lanes);
        self.lanes -= lanes;
        front
    }

    /// The lower and the upper half of its tiles.
    fn halves(mut self) -> (Self, Self) {
        (self.take(self.lanes.div_ceil(TILE) / 2 * TILE), self)
    }
}

/// A region's code. It is `dyn`, so that regions with like operands share what surrounds them.
type Work<'a, O> = &'a (dyn Fn(&mut Lane<'_>, Chunk<'_>, O) -> Result<(), Fault> + Sync);

impl Worker {
    /// The number of tiles in a region.
    #[inline]
    fn tiles(&self) -> usize {
        self.share.lanes().div_ceil(TILE)
    }

    /// The lanes in the widest tile.
    #[inline]
    fn width(&self) -> usize {
        self.share.lanes().min(TILE)
    }

    /// The number of chunks that the cores share a region in: a power of two.
    #[inline]
    fn chunks(&self) -> usize {
        self.chunks_of(self.share.lanes())
    }

    /// The same for a region of only so many `lanes`.
    #[inline]
    fn chunks_of(&self, lanes: usize) -> usize {
        let (most, cores) = (lanes.div_ceil(TILE) / SMALLEST_CHUNK, self.cores.as_deref());
        match cores
            .filter(|_| cfg!(tiling) && most > 1)
            .map(|cores| cores.count())
        {
            Some(cores @ 2..) => (cores * CHUNKS_PER_CORE)
                .next_power_of_two()
                .min(1 << most.ilog2()),
            _ => 1,
        }
    }

    /// Runs `work` on the lanes of `chunk`, in address order if it `prints`. Of several faults it gives the
    /// lowest processor's.
    fn region<O: Split>(
        &self,
        prints: bool,
        chunk: Chunk<'_>,
        operands: O,
        work: Work<'_, O>,
    ) -> Result<(), Fault> {
        self.begin_step();
        self.share_lanes(prints, chunk, operands, work)
    }

    /// The same as part of the current step.
    fn share_lanes<O: Split>(
        &self,
        prints: bool,
        chunk: Chunk<'_>,
        operands: O,
        work: Work<'_, O>,
    ) -> Result<(), Fault> {
        if let (chunks @ 2.., false) = (self.chunks_of(chunk.lanes), prints) {
            return sharing::run(self.forks(), chunks, chunk, operands, work);
        }
        let mut lane = self.lane();
        let outcome = work(&mut lane, chunk, operands);
        self.end_region(prints, lane, outcome)
    }

    fn end_region(
        &self,
        prints: bool,
        mut lane: Lane<'_>,
        outcome: Result<(), Fault>,
    ) -> Result<(), Fault> {
        match prints {
            true => outcome.and(self.emit_text(&mut lane.text)),
            false => outcome,
        }
    }

    fn all_lanes(&self) -> Chunk<'_> {
        Chunk {
            first: self.me(),
            start: 0,
            lanes: self.share.lanes(),
        }
    }
}
