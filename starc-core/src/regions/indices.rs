//! Each lane's index on an axis, as the input of a region.
//!
//! Decoding an address takes two divisions and a choice of layout, which cost more than most
//! regions' own work. In row-major order the indices of a run are a few counts or repeats instead.

use super::TILE;
use super::operands::{Input, Split};
use super::simd::vectorised;
use crate::geometry::Axis;
use crate::values::pvar::PvarRef;
use crate::worker::Share;
use crate::{Fault, PvarBuf, Site, Worker};

/// Counts or repeats that are shorter than this are slower than decoding.
const SHORTEST_RUN: u32 = 32;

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
        = PvarRef<'t, i32>
    where
        Self: 't;

    #[inline(always)]
    fn run(&self, _: usize, most: usize) -> usize {
        most.min(TILE)
    }

    #[inline(always)]
    fn tile(&mut self, start: usize, width: usize) -> PvarRef<'_, i32> {
        let window = &mut self.room[..width];
        fill(
            self.share,
            self.axis,
            self.share.first() + start as u32,
            window,
        );
        PvarRef::new(window)
    }
}

fn fill(share: &Share, axis: Axis, mut address: u32, mut out: &mut [i32]) {
    let (shape, stride, length) = (share.shape, axis.stride.get(), axis.length.get());
    let counts = stride == 1;
    let is_regular = shape.is_row_major() && (if counts { length } else { stride }) >= SHORTEST_RUN;
    vectorised(
        #[inline(always)]
        move || {
            while cfg!(tiling) && is_regular && !out.is_empty() {
                let (index, run) = (axis.index(address), stride - axis.stride.remainder(address));
                let len = if counts { length - index } else { run } as usize;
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
