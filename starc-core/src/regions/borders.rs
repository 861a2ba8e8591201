//! Telling a stencil's interior from its borders.
//!
//! In the interior every view is its source at a fixed distance, and is read in place. So the lanes are
//! cut into runs that are interior, and short ones around the borders, which are gathered.

use super::TILE;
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

    /// Each axis that some view moves along, with its depth.
    #[inline(always)]
    fn axes(&self, share: &Share) -> impl DoubleEndedIterator<Item = (usize, LocalAxis)> {
        let depths = (0..VIEWED_AXES).filter(|&depth| self.before[depth] + self.after[depth] > 0);
        depths.map(|depth| (depth, LocalAxis::new(share, depth)))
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

    /// The length of the run at `start`, which is at most `most`, and a tile unless it is interior.
    /// It ends on a multiple of `step`, a power of two, so that it is whole vectors.
    #[inline]
    pub(super) fn run(&self, share: &Share, start: usize, most: usize, step: usize) -> usize {
        let (mut end, mut is_gathered) = (start + most, false);
        for (depth, axis) in self.axes(share) {
            let (before, position) = (self.before[depth], axis.position(start));
            if axis.block < before + self.after[depth] + SHORTEST_INTERIOR {
                is_gathered = true;
                continue;
            }
            let interior_end = start + self.clearance(depth, axis, position);
            let aligned = interior_end & !(step - 1);
            if interior_end < end && aligned > start {
                end = aligned;
            } else if interior_end < end {
                let next_block = if position < before { 0 } else { axis.block };
                end = end.min((start + next_block + before - position).next_multiple_of(step));
                is_gathered = true;
            }
        }
        (end - start).min(if is_gathered { TILE } else { most })
    }
}
