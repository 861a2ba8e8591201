//! Where each lane of a shift reads from, a run of row-major addresses at a time.

use super::Border;
use crate::geometry::Axis;
use core::ops::Range;

/// A shift that moves something.
pub(super) struct Movement {
    pub(super) axis: Axis,
    /// Positive if it wraps, and never further than makes a difference.
    by: i32,
    border: Border<()>,
}

/// Consecutive readers, with their `offset` from the first of all.
pub(super) struct Run {
    pub(super) offset: usize,
    pub(super) len: usize,
    pub(super) from: Source,
}

/// Where the values of a [`Run`] begin.
pub(super) enum Source {
    /// At this lane of the owner that was asked about.
    Lane(usize),
    /// On another worker.
    Elsewhere,
    /// Past the border.
    Edge,
    /// At the reader with this offset, which has read the same values. So a border that is
    /// clamped to crosses to each worker once.
    Repeat(usize),
}

impl Movement {
    /// `None` if every lane reads itself.
    pub(super) fn new<E>(axis: Axis, by: i32, border: Border<E>) -> Option<Self> {
        let length = axis.length.get() as i32;
        let (by, border) = match border {
            Border::Wrap => (by.rem_euclid(length), Border::Wrap),
            Border::Edge(_) => (by.max(-length).min(length), Border::Edge(())),
            Border::Clamp => (by.max(1 - length).min(length - 1), Border::Clamp),
        };
        (by != 0).then_some(Self { axis, by, border })
    }

    /// The address that `reader` reads, unless it takes the edge.
    pub(super) fn source(&self, reader: u32) -> Option<u32> {
        self.first_run(reader).0
    }

    /// The runs that `readers` consist of, split where their sources enter or leave `owned`.
    pub(super) fn runs(
        &self,
        readers: Range<usize>,
        owned: Range<usize>,
    ) -> impl Iterator<Item = Run> {
        let (stride, mut offset) = (self.axis.stride.get() as usize, 0);
        core::iter::from_fn(move || {
            let left = readers.len().checked_sub(offset).filter(|&left| left > 0)?;
            let (source, len, repeats) = self.first_run((readers.start + offset) as u32);
            let (from, most) = match source.map(|source| source as usize) {
                None => (Source::Edge, left),
                Some(_) if repeats && offset >= stride => (Source::Repeat(offset - stride), left),
                Some(source) if source < owned.start => (Source::Elsewhere, owned.start - source),
                Some(source) if source >= owned.end => (Source::Elsewhere, left),
                Some(source) => (Source::Lane(source - owned.start), owned.end - source),
            };
            let until_repeats = if repeats && offset < stride {
                stride - offset
            } else {
                left
            };
            let len = (len as usize).min(most).min(left).min(until_repeats);
            let run = Run { offset, len, from };
            offset += len;
            Some(run)
        })
    }

    /// Ranges of addresses, which may go past the machine's, that hold every reader of `owned`.
    pub(super) fn readers(&self, owned: Range<usize>) -> [Range<i32>; 2] {
        let (start, end) = (owned.start as i32, owned.end as i32);
        let distance = self.by * self.axis.stride.get() as i32;
        let moved = |distance: i32| start - distance..end.saturating_sub(distance);
        let beyond = match self.border {
            Border::Wrap => moved(distance - self.axis.block() as i32),
            Border::Edge(()) => 0..0,
            Border::Clamp => start - distance.max(0)..end.saturating_sub(distance.min(0)),
        };
        [moved(distance), beyond]
    }

    /// The source of `reader`, how many from `reader` on read consecutive addresses, and whether
    /// they read the same as the processors one step before them on the axis.
    fn first_run(&self, reader: u32) -> (Option<u32>, u32, bool) {
        let (stride, block, index) = (
            self.axis.stride,
            self.axis.block() as usize,
            self.axis.index(reader),
        );
        let position = (index * stride.get() + stride.remainder(reader)) as usize;
        let distance = self.by as isize * stride.get() as isize;
        let is_inside = index.wrapping_add_signed(self.by) < self.axis.length.get();
        let (source, len) = self.border.run(position, distance, stride, block);
        let repeats = matches!(self.border, Border::Clamp) && !is_inside && index > 0;
        let address = |source: usize| reader - position as u32 + source as u32;
        (source.map(address), len as u32, repeats)
    }
}
