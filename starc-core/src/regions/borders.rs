//! Telling a stencil's interior from its borders.
//!
//! In the interior every view is its source at a fixed distance, and is read in place. So the lanes are
//! cut into runs that are interior, and short ones around the borders, which are gathered.

use super::{Ends, TILE};
use crate::collectives::shifted::{LocalAxis, Shift, VIEWED_AXES};
use crate::worker::Share;

/// Setting up a run costs about as much as gathering this many lanes, so a shorter interior is
/// gathered with its borders.
const SHORTEST_INTERIOR: usize = 256;

/// How many lanes at each end of a block read past it, on each axis.
#[derive(Clone, Copy, Default)]
pub(super) struct Borders {
    before: [usize; VIEWED_AXES],
    after: [usize; VIEWED_AXES],
    /// Whether the innermost axis stands for all the worker's lanes, as one long row.
    is_unbroken: bool,
}

/// The borders that a run of lanes reads past.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Crossed {
    None,
    /// Only those at the ends of its rows.
    Columns,
    Any,
}

impl Borders {
    /// Widens them to hold those of `shift`.
    #[inline(always)]
    pub(super) fn add(&mut self, shift: &Shift) {
        for (depth, offset) in shift.offsets.iter().enumerate() {
            let side = match offset.distance < 0 {
                true => &mut self.before[depth],
                false => &mut self.after[depth],
            };
            *side = (*side).max(offset.distance.unsigned_abs() as usize);
        }
    }

    /// Those of the innermost axis.
    #[inline(always)]
    pub(super) fn ends(&self) -> Ends {
        let (before, after) = (self.before[0], self.after[0]);
        Ends { before, after }
    }

    /// Those of a draft, which reads past the ends of rows, but not past the worker's lanes.
    #[inline]
    pub(super) fn of_draft(mut self) -> Self {
        (self.before[0], self.after[0]) = (self.before.iter().sum(), self.after.iter().sum());
        self.is_unbroken = true;
        self
    }

    /// Each axis that some view moves along, with its depth.
    #[inline(always)]
    fn axes(&self, share: &Share) -> impl DoubleEndedIterator<Item = (usize, LocalAxis)> {
        let depths = (0..VIEWED_AXES).filter(|&depth| self.before[depth] + self.after[depth] > 0);
        depths.map(|depth| match depth == 0 && self.is_unbroken {
            true => (depth, LocalAxis::whole(share)),
            false => (depth, LocalAxis::new(share, depth)),
        })
    }

    /// The lanes from `position` on that are interior on the axis at `depth`.
    #[inline(always)]
    fn clearance(&self, depth: usize, axis: LocalAxis, position: usize) -> usize {
        match position < self.before[depth] {
            true => 0,
            false => axis.block.saturating_sub(position + self.after[depth]),
        }
    }

    #[inline]
    pub(super) fn crossed(&self, share: &Share, start: usize, len: usize) -> Crossed {
        let crosses = |&(depth, axis): &(usize, LocalAxis)| {
            self.clearance(depth, axis, axis.position(start)) < len
        };
        match self.axes(share).rfind(crosses) {
            None => Crossed::None,
            Some((0, _)) => Crossed::Columns,
            Some(_) => Crossed::Any,
        }
    }

    /// The length of the run at `start`, which is at most `most`. Unless it is interior it is at
    /// most a tile, or `shared` lanes if it crosses only the ends of rows. It ends on a multiple of
    /// `step`, a power of two, so that it is whole vectors.
    #[inline]
    pub(super) fn run(
        &self,
        share: &Share,
        start: usize,
        most: usize,
        shared: usize,
        step: usize,
    ) -> usize {
        let (mut end, mut longest) = (start + most, most);
        for (depth, axis) in self.axes(share) {
            let (before, position) = (self.before[depth], axis.position(start));
            let gathered = if depth == 0 && !self.is_unbroken {
                shared
            } else {
                TILE
            };
            if axis.block < before + self.after[depth] + SHORTEST_INTERIOR {
                longest = longest.min(gathered);
                continue;
            }
            let interior_end = start + self.clearance(depth, axis, position);
            let aligned = interior_end & !(step - 1);
            if interior_end < end && aligned > start {
                end = aligned;
            } else if interior_end < end {
                let next_block = if position < before { 0 } else { axis.block };
                end = end.min((start + next_block + before - position).next_multiple_of(step));
                longest = longest.min(gathered);
            }
        }
        (end - start).min(longest)
    }
}
