//! The values, the mask and the segments of a worker's lanes, and their way into a tile.

use super::columns::Columns;
use super::member::{HEAD, PRESENT};
use super::tile::{LOADED, RUN, SLOTS, Tile, is_one_column};
use crate::collectives::operands;
use crate::regions::TILE;
use crate::regions::simd::vectorised;
use crate::{Element, Mask};
use core::hint::select_unpredictable;
use core::ops::Range;

/// Where segments start.
#[derive(Clone, Copy)]
pub(in crate::collectives) enum Heads<'a> {
    None,
    /// At the active lanes whose flag is set. One flag may stand for all.
    Flagged(&'a [bool]),
    /// At the multiples of this number.
    Every(usize),
}

/// What is to be combined.
#[derive(Clone, Copy)]
pub(in crate::collectives) struct Terms<'a, T> {
    /// One for each lane, or a single one for all.
    pub(in crate::collectives) values: &'a [T],
    pub(in crate::collectives) lanes: usize,
    pub(in crate::collectives) mask: Mask<'a>,
    /// What an inactive lane gives, in one ascending group or along an outer axis. Without one, it
    /// is left out of the tree.
    pub(in crate::collectives) inactive: Option<&'a T>,
    pub(in crate::collectives) heads: Heads<'a>,
    pub(in crate::collectives) backward: bool,
}

impl<'a, T: Element> Terms<'a, T> {
    /// The active `values` of `lanes`, as one group in ascending order.
    pub(in crate::collectives) fn new(values: &'a [T], lanes: usize, mask: Mask<'a>) -> Self {
        Self {
            values,
            lanes,
            mask,
            inactive: None,
            heads: Heads::None,
            backward: false,
        }
    }

    pub(super) fn tiles(&self) -> usize {
        self.lanes.div_ceil(TILE)
    }

    /// The lanes of tile `index`.
    pub(super) fn lanes_of(&self, index: usize) -> Range<usize> {
        index * TILE..self.lanes.min((index + 1) * TILE)
    }

    /// Where a tile has its `width` lanes.
    pub(super) fn slots(&self, width: usize) -> Range<usize> {
        match self.backward {
            true => TILE - width..TILE,
            false => 0..width,
        }
    }

    /// Fills `tile` with the lanes of tile `index`, or unless `whole` with the runs from its last
    /// head on, and returns the first. It returns none if no lane counts and none is a head.
    #[cfg_attr(inlining, inline(always))]
    pub(super) fn load(
        &self,
        index: usize,
        whole: bool,
        tile: &mut Tile<'_, 'a, T>,
    ) -> Option<usize> {
        let mut lanes = self.lanes_of(index);
        let (any, all) = self.load_flags(lanes.clone(), &mut tile.flags[LOADED..]);
        tile.is_flagged = (any, all) != (PRESENT, PRESENT);
        let is_masked = self.inactive.is_some() && matches!(self.mask, Mask::Only(_));
        let is_copied = !is_one_column::<T>() || tile.is_flagged || self.backward || is_masked;
        tile.in_place = (self.values.get(lanes.start..))
            .and_then(|values| values.first_chunk())
            .filter(|_| !is_copied);
        let mut slots = self.slots(lanes.len());
        let mut first = 0;
        if !whole && any & HEAD != 0 {
            let has_head =
                |run: &[u8; RUN]| run.iter().fold(0, |any, flags| any | flags) & HEAD != 0;
            first = RUN
                * tile.flags[LOADED..]
                    .as_chunks()
                    .0
                    .iter()
                    .rposition(has_head)
                    .unwrap_or(0);
            let skipped = first.saturating_sub(slots.start);
            slots.start += skipped;
            match self.backward {
                true => lanes.end -= skipped,
                false => lanes.start += skipped,
            }
        }
        if any & PRESENT != 0 && tile.in_place.is_none() {
            self.load_values(lanes, slots.start, tile.values.measured());
        }
        (any != 0).then_some(first)
    }

    /// Returns the flags that any lane has, and those that all have.
    #[inline(never)]
    fn load_flags(&self, lanes: Range<usize>, flags: &mut [u8]) -> (u8, u8) {
        let mask = if self.inactive.is_some() {
            Mask::All
        } else {
            self.mask
        };
        if let (Mask::All, Heads::None, TILE) = (mask, self.heads, lanes.len()) {
            return (PRESENT, PRESENT);
        }
        // Seen from above, a segment starts at the lane below a head.
        let first = lanes.start + usize::from(self.backward);
        vectorised(
            #[inline(always)]
            move || {
                let flags = &mut flags[..TILE];
                let (own, absent) = flags.split_at_mut(lanes.len());
                absent.fill(0);
                match mask.part(lanes.start, lanes.len()) {
                    Mask::All => own.fill(PRESENT),
                    Mask::Only(active) => {
                        (own.iter_mut().zip(active))
                            .for_each(|(own, &it)| *own = PRESENT * u8::from(it));
                    }
                }
                self.heads
                    .mark(mask, first..self.lanes.min(first + TILE), flags);
                if self.backward {
                    flags.reverse();
                }
                (flags.iter()).fold((0, !0), |(any, all), it| (any | it, all & it))
            },
        )
    }

    #[inline(never)]
    fn load_values(&self, lanes: Range<usize>, first: usize, mut columns: Columns<'_, T>) {
        let mask = self.mask.part(lanes.start, lanes.len());
        let values = operands(self.values, lanes);
        vectorised(
            #[inline(always)]
            move || {
                let (mut columns, slots) = (columns.measured(), LOADED + first..SLOTS);
                match (values, values.first_chunk::<TILE>()) {
                    ([value], _) => columns.set_all(LOADED..SLOTS, core::iter::repeat(value)),
                    _ if self.backward => columns.set_all(slots, values.iter().rev()),
                    // Only constant bounds spare the loop its checks.
                    (_, Some(whole)) => columns.set_all(LOADED..SLOTS, whole.iter()),
                    (_, None) => columns.set_all(slots, values.iter()),
                }
                if let (Mask::Only(flags), Some(&inactive)) = (mask, self.inactive) {
                    for (slot, &active) in (LOADED..SLOTS).zip(flags) {
                        let value = select_unpredictable(active, columns.get(slot), inactive);
                        columns.set(slot, value);
                    }
                }
            },
        );
    }
}

impl Heads<'_> {
    /// Adds [`HEAD`] to the first of `flags` where `lanes` are heads.
    #[inline(always)]
    fn mark(self, mask: Mask<'_>, lanes: Range<usize>, flags: &mut [u8]) {
        let own = flags[..lanes.len()].iter_mut();
        let mark = |(flags, is_head): (&mut u8, bool)| *flags |= HEAD * u8::from(is_head);
        match (self, mask.part(lanes.start, lanes.len())) {
            (Self::None | Self::Flagged([false]), _) => {}
            (Self::Every(length), _) => {
                let first = lanes.start.next_multiple_of(length) - lanes.start;
                own.skip(first)
                    .step_by(length)
                    .for_each(|flags| *flags |= HEAD);
            }
            (Self::Flagged([true]), Mask::All) => own.for_each(|flags| *flags |= HEAD),
            (Self::Flagged([true]), Mask::Only(active)) => {
                own.zip(active.iter().copied()).for_each(mark)
            }
            (Self::Flagged(heads), Mask::All) => {
                own.zip(heads[lanes].iter().copied()).for_each(mark)
            }
            (Self::Flagged(heads), Mask::Only(active)) => {
                let heads = heads[lanes]
                    .iter()
                    .zip(active)
                    .map(|(head, active)| head & active);
                own.zip(heads).for_each(mark);
            }
        }
    }
}
