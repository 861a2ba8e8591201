//! Skipping the lanes on which a region has no effect.

use super::operands::{Input, Output};
use super::{Chunk, TILE, Zip};
use crate::geometry::Divisor;
use crate::values::pvar::PvarRef;
use crate::worker::Share;
use crate::worker::lane::Lane;
use crate::{Fault, Worker};
use core::ops::Range;

/// Runs start and end on multiples of this, so that they are whole vectors and strips.
const GRAIN: usize = 64;

/// Starting a run costs about as much as this many lanes, so a shorter gap is not skipped.
const SHORTEST_GAP: usize = 2 * GRAIN;

/// The lanes that a region must run. It may run any others too.
#[derive(Clone, Copy)]
pub struct Selection<'w> {
    share: &'w Share,
    start: usize,
    end: usize,
    /// Present if only a part of each row, plane or the like is selected.
    part: Option<Part>,
    /// Empty unless a mask narrows them further.
    flags: &'w [bool],
}

/// The lanes `start..end` of each `block`.
#[derive(Clone, Copy)]
struct Part {
    block: Divisor,
    start: usize,
    end: usize,
}

impl Worker {
    /// All its lanes, to narrow down for [`Zip::only`].
    #[inline]
    pub fn selection(&self) -> Selection<'_> {
        Selection {
            share: &self.share,
            start: 0,
            end: self.lanes(),
            part: None,
            flags: &[],
        }
    }
}

impl<'w> Selection<'w> {
    /// Those of the processors at `addresses`.
    #[inline]
    #[must_use]
    pub fn within(self, addresses: Range<i64>) -> Self {
        let lane = |address: i64| address.saturating_sub(self.share.first().into());
        let lanes = lane(addresses.start)..lane(addresses.end);
        let Range { start, end } = overlap(lanes, self.start..self.end);
        Self { start, end, ..self }
    }

    /// Those of the processors with these `indices` on an axis, which is numbered as for
    /// [`Worker::indices`]. That helps only where long runs of them have consecutive addresses.
    #[inline]
    #[must_use]
    pub fn within_indices(self, axis: i32, indices: Range<i64>) -> Self {
        let shape = &self.share.shape;
        let axis = shape.axis_or_grid(axis);
        let position = |index: i64| index.saturating_mul(axis.stride.get().into());
        let (positions, block) = (position(indices.start)..position(indices.end), axis.block());
        if shape.is_row_major() && block == shape.processors() {
            return self.within(positions);
        }
        if !self.share.is_flat() {
            return self;
        }
        let (block, selected) = match self.part {
            Some(part) if part.block.get() == block => (part.block, part.start..part.end),
            Some(part) if part.gap() >= SHORTEST_GAP => return self,
            _ => (Divisor::new(block), 0..block as usize),
        };
        let Range { start, end } = overlap(positions, selected);
        let part = Some(Part { block, start, end });
        Self { part, ..self }
    }

    /// Those of a `mask`.
    #[inline]
    #[must_use]
    pub fn under(self, mask: PvarRef<'w, bool>) -> Self {
        let flags = mask.values;
        Self { flags, ..self }
    }

    /// The first run of `lanes` that must run. It is empty, at their end, if there is none.
    fn first_run(&self, mut lanes: Range<usize>) -> Range<usize> {
        let (end, part) = (lanes.end, self.part.filter(|it| it.gap() >= SHORTEST_GAP));
        lanes =
            lanes.start.max(self.start / GRAIN * GRAIN)..end.min(self.end.next_multiple_of(GRAIN));
        while !lanes.is_empty() {
            let run = part.map_or(lanes.clone(), |part| part.first_run(lanes.clone()));
            let busy = first_busy(self.flags, run.clone());
            if !busy.is_empty() {
                return busy;
            }
            lanes.start = run.end;
        }
        end..end
    }
}

impl Part {
    fn gap(self) -> usize {
        self.block.get() as usize - (self.end - self.start)
    }

    /// The first run of `lanes` in it, which ends after their start.
    fn first_run(self, lanes: Range<usize>) -> Range<usize> {
        let position = self.block.remainder(lanes.start as u32) as usize;
        let is_past = position >= self.end;
        let base = lanes.start - position + usize::from(is_past) * self.block.get() as usize;
        let start = ((base + self.start) / GRAIN * GRAIN).clamp(lanes.start, lanes.end);
        start..(base + self.end).next_multiple_of(GRAIN).min(lanes.end)
    }
}

/// The part of `wanted` that is in `lanes`. It does not end before it starts.
#[inline]
fn overlap(wanted: Range<i64>, lanes: Range<usize>) -> Range<usize> {
    let start = wanted.start.max(lanes.start as i64).min(lanes.end as i64);
    start as usize..wanted.end.max(start).min(lanes.end as i64) as usize
}

/// The first run of tiles of `lanes` that each have a flag set, or all if there are no `flags`.
fn first_busy(flags: &[bool], lanes: Range<usize>) -> Range<usize> {
    let Some(flags) = flags.get(lanes.clone()) else {
        return lanes;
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
    let start = lanes.start + idle;
    start..start + leading(&flags[idle..], true)
}

impl<'w, I: Input, const SPECULATES: bool> Zip<'w, I, SPECULATES> {
    /// Tells it that nothing depends on what the code does outside `selection`.
    #[inline]
    #[must_use]
    pub fn only(self, selection: Selection<'w>) -> Self {
        Self { selection, ..self }
    }

    /// Runs `work` on each run of selected lanes. The cores share only the tiles between the first
    /// and the last, and each has its own `S`.
    #[inline]
    pub(super) fn each_selected<O: Output, S: Default>(
        self,
        mut outputs: O,
        work: impl Fn(&mut Lane<'_>, &mut S, Chunk<'_>, &mut I, O) -> Result<(), Fault> + Copy + Sync,
    ) -> Result<(), Fault> {
        let (selection, mut lanes) = (self.selection, self.worker.all_lanes());
        if cfg!(tiling) {
            let start = selection.start / TILE * TILE;
            let end = selection.end.next_multiple_of(TILE).min(lanes.lanes);
            (lanes, outputs) = cut(&mut lanes, &mut outputs, start..end);
        }
        self.each_chunk(
            lanes,
            outputs,
            #[cfg_attr(inlining, inline(always))]
            move |lane, mut chunk, mut inputs, mut outputs| {
                let mut state = S::default();
                while chunk.lanes > 0 {
                    let mut run = chunk.start..chunk.start + chunk.lanes;
                    if cfg!(tiling) {
                        run = selection.first_run(run);
                    }
                    let (run, outputs) = cut(&mut chunk, &mut outputs, run);
                    work(lane, &mut state, run, &mut inputs, outputs)?;
                }
                Ok(())
            },
        )
    }
}

/// Removes the lanes up to the end of `run` from `chunk` and its `outputs`, and returns the run's.
#[inline(always)]
fn cut<'s, O: Output>(chunk: &mut Chunk<'s>, outputs: &mut O, run: Range<usize>) -> (Chunk<'s>, O) {
    let idle = run.start - chunk.start;
    let _ = (chunk.take(idle), outputs.take_tile(idle));
    (chunk.take(run.len()), outputs.take_tile(run.len()))
}
