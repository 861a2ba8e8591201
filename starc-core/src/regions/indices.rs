//! Each lane's index on an axis, as the input of a region.
//!
//! Decoding an address takes two divisions and a choice of layout, which cost more than most
//! regions' own work. In row-major order the indices of a run are a few counts or repeats instead,
//! and those of a run within one row are read from a constant table.

use super::TILE;
use super::operands::{Input, Split, Tile};
use super::simd::vectorised;
use crate::geometry::Axis;
use crate::worker::Share;
use crate::{Fault, PvarBuf, Site, Worker};

/// Counts or repeats that are shorter than this are slower than decoding.
const SHORTEST_RUN: u32 = 32;

/// The steps from a run's first index, if the run counts along the axis and if it stays at one index.
#[repr(align(64))]
struct Steps {
    counting: [i32; TILE],
    staying: [i32; TILE],
}

static STEPS: Steps = {
    let (mut counting, mut lane) = ([0; TILE], 0);
    while lane < TILE {
        counting[lane] = lane as i32;
        lane += 1;
    }
    let staying = [0; TILE];
    Steps { counting, staying }
};

/// The indices on one axis, with room for a run of them in each chunk of a region.
pub struct IndexWindows<'w> {
    share: &'w Share,
    axis: Axis,
    room: PvarBuf<'w, i32>,
}

/// [`IndexWindows`] as the input of a region.
pub struct Indices<'a> {
    share: &'a Share,
    axis: Axis,
    room: &'a mut [i32],
}

/// The indices of a run: `first` plus each of `steps`.
#[derive(Clone, Copy)]
pub struct IndexRun<'t> {
    pub(super) first: i32,
    pub(super) steps: &'t [i32],
}

impl Worker {
    /// `axis_index(axis)`, which is meaningless if the machine has no such axis. The grid's
    /// columns are axis −1, and its rows −2.
    #[inline]
    pub fn indices(&self, site: Site, axis: i32) -> Result<IndexWindows<'_>, Fault> {
        Ok(IndexWindows {
            share: &self.share,
            axis: self.share.shape.axis_or_grid(axis),
            room: self.buffer(site, self.chunks() * self.width())?,
        })
    }
}

impl IndexWindows<'_> {
    /// Borrows them for a region to read.
    #[inline]
    pub fn view(&mut self) -> Indices<'_> {
        let (share, axis, room) = (self.share, self.axis, &mut self.room);
        Indices { share, axis, room }
    }
}

impl Split for Indices<'_> {
    fn halve(self, _: usize) -> (Self, Self) {
        let Self { share, axis, room } = self;
        let (lower, upper) = room.split_at_mut(room.len() / 2);
        let with = |room| Self { share, axis, room };
        (with(lower), with(upper))
    }
}

impl Input for Indices<'_> {
    type Item = i32;
    type Tile<'t>
        = IndexRun<'t>
    where
        Self: 't;

    #[inline(always)]
    fn run(&self, _: usize, most: usize) -> usize {
        most.min(TILE)
    }

    #[inline(always)]
    fn tile(&mut self, start: usize, width: usize) -> IndexRun<'_> {
        let (share, axis, address) = (self.share, self.axis, self.share.first() + start as u32);
        let is_regular = cfg!(tiling) && share.shape.is_row_major();
        let (first, steps) = match is_regular.then(|| regular_run(axis, address)) {
            Some((first, len)) if len >= width => match axis.stride.get() {
                1 => (first as i32, &STEPS.counting[..]),
                _ => (first as i32, &STEPS.staying[..]),
            },
            _ => {
                fill(share, axis, address, &mut self.room[..width]);
                (0, &*self.room)
            }
        };
        let steps = &steps[..width];
        IndexRun { first, steps }
    }
}

impl Tile for IndexRun<'_> {
    type Item = i32;

    #[inline(always)]
    fn blank(&self) -> i32 {
        0
    }

    #[inline(always)]
    fn load(&self, lane: usize, index: &mut i32) {
        *index = self.first.wrapping_add(self.steps[lane]);
    }
}

/// In row-major order: the index of `address`, and how many lanes from there on count up from it,
/// or on an outer axis repeat it.
#[inline(always)]
fn regular_run(axis: Axis, address: u32) -> (u32, usize) {
    let index = axis.index(address);
    let len = match axis.stride.get() {
        1 => axis.length.get() - index,
        stride => stride - axis.stride.remainder(address),
    };
    (index, len as usize)
}

fn fill(share: &Share, axis: Axis, mut address: u32, mut out: &mut [i32]) {
    let (shape, stride, length) = (share.shape, axis.stride.get(), axis.length.get());
    let counts = stride == 1;
    let is_regular = shape.is_row_major() && (if counts { length } else { stride }) >= SHORTEST_RUN;
    vectorised(
        #[inline(always)]
        move || {
            while cfg!(tiling) && is_regular && !out.is_empty() {
                let (index, len) = regular_run(axis, address);
                let part;
                (part, out) = out.split_at_mut(len.min(out.len()));
                match counts {
                    true => (part.iter_mut().zip(index..)).for_each(|(out, it)| *out = it as i32),
                    false => part.fill(index as i32),
                }
                address += part.len() as u32;
            }
            for (out, address) in out.iter_mut().zip(address..) {
                *out = axis.index(shape.position(address)) as i32;
            }
        },
    );
}
