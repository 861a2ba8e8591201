//! Pvars that `nbr`, `news` and `shift` have moved, read where they lie.
//!
//! Copying a pvar costs as much as a stencil's arithmetic. So these collectives return a [`Shifted`],
//! which only notes the movement, and a region reads it a tile at a time through a [`Stencil`](crate::regions::Stencil).
//! Where no placement describes the movement, the values are copied.

mod fast;
mod lines;
mod offset;
mod shift;
mod xor;

pub(crate) use fast::Fast;
pub(crate) use offset::LocalAxis;
pub(crate) use shift::{Edge, Shift, VIEWED_AXES};

use super::shift::Border;
use crate::collectives::Invocation;
use crate::geometry::Axis;
use crate::values::pvar::PvarRef;
use crate::worker::{Scratch, Share};
use crate::{Element, Fault, Mask, PvarBuf};
use core::ops::Deref;

/// Where each lane's value lies.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Placement {
    /// In its own place.
    Plain,
    /// At the lane's number xor this.
    Xor(usize),
    /// Some steps away along the axes.
    Shift(Shift),
    /// Once for each line along this axis.
    Lines(Axis),
}

/// A borrowed pvar, perhaps moved.
#[derive(Clone, Copy, Debug)]
pub struct ShiftedRef<'a, T> {
    pub(crate) values: &'a [T],
    /// The rows that a shift has brought from another worker.
    pub(crate) halo: Fast<&'a [T]>,
    pub(crate) placement: Fast<Placement>,
}

impl<'a, T> ShiftedRef<'a, T> {
    #[inline(always)]
    pub(crate) fn placement(&self) -> &Placement {
        self.placement.get().unwrap_or(&Placement::Plain)
    }

    #[inline(always)]
    pub(crate) fn halo(&self) -> &'a [T] {
        self.halo.get().map_or(&[], |halo| halo)
    }
}

impl<'a, T: Element> ShiftedRef<'a, T> {
    /// `values` as they are.
    #[inline]
    pub(crate) fn of(values: &'a [T]) -> Self {
        Self {
            values,
            halo: Fast::new(&[]),
            placement: Fast::new(Placement::Plain),
        }
    }

    /// `most`, or fewer lanes from `start` on if a long run of lines ends there.
    #[inline]
    pub(crate) fn run(&self, start: usize, most: usize) -> usize {
        match self.placement() {
            Placement::Lines(axis) => lines::run(*axis, start, most),
            _ => most,
        }
    }

    /// The values from lane `start` on, if `len` of them lie in a row. A stencil finds that out
    /// for all its shifts together.
    #[inline]
    pub(crate) fn in_place(&self, start: usize, len: usize) -> Option<&'a [T]> {
        let from = match self.placement() {
            Placement::Plain => start,
            Placement::Xor(offset) => xor::contiguous(*offset, start, len)?,
            Placement::Shift(_) => return None,
            Placement::Lines(axis) => lines::contiguous(*axis, start, len)?,
        };
        self.values.get(from..)
    }

    /// Copies the values from lane `start` on.
    #[inline]
    pub(crate) fn gather(&self, share: &Share, start: usize, out: &mut [T]) {
        let values = self.values;
        match self.placement() {
            Placement::Plain => out.copy_from_slice(&values[start..start + out.len()]),
            Placement::Xor(offset) => xor::gather(values, *offset, start, out),
            Placement::Shift(shift) => {
                shift.gather(share, VIEWED_AXES, (values, self.halo()), start, out);
            }
            Placement::Lines(axis) => lines::gather(values, *axis, start, out),
        }
    }

    /// A copy in which every lane has its own place, and inactive ones are zero.
    fn store<'w>(&self, call: Invocation<'w>, mask: Mask<'_>) -> Result<PvarBuf<'w, T>, Fault> {
        let mut stored = call.buffer(call.share().lanes())?;
        let share = call.share();
        call.share_out(&mut stored, &|start, out| {
            self.gather(share, start, out);
            mask.part(start, out.len()).zero_inactive(out);
        });
        Ok(stored)
    }
}

/// Values that a view borrows or owns.
pub(crate) enum Held<'w, 'a, T: Element> {
    Borrowed(&'a [T]),
    Owned(Scratch<'w, T>),
}

impl<T: Element> Deref for Held<'_, '_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Borrowed(values) => values,
            Self::Owned(values) => values,
        }
    }
}

/// The result of `nbr`, `news` or `shift`. It borrows the worker for `'w` and its source for `'a`.
pub struct Shifted<'w, 'a, T: Element> {
    call: Invocation<'w>,
    pub(crate) values: Held<'w, 'a, T>,
    pub(crate) halo: Fast<Held<'w, 'a, T>>,
    pub(crate) placement: Fast<Placement>,
}

impl<'w, 'a, T: Element> Shifted<'w, 'a, T> {
    /// The view, to read or to move further.
    #[inline]
    pub fn view(&self) -> ShiftedRef<'_, T> {
        ShiftedRef {
            values: &self.values,
            halo: Fast::new(self.halo.get().map_or(&[], |halo| halo)),
            placement: self.placement,
        }
    }

    /// The values as a pvar, copied unless the view already owns them in order.
    pub fn into_pvar(self) -> Result<PvarBuf<'w, T>, Fault> {
        match (self.placement.get(), self.values) {
            (None | Some(Placement::Plain), Held::Owned(values)) => Ok(values.into()),
            (_, values) => Self { values, ..self }.view().store(self.call, Mask::All),
        }
    }

    #[inline]
    pub(crate) fn borrowed(call: Invocation<'w>, source: ShiftedRef<'a, T>) -> Self {
        Self {
            call,
            values: Held::Borrowed(source.values),
            halo: Fast::new(Held::Borrowed(source.halo())),
            placement: source.placement,
        }
    }

    #[inline]
    pub(crate) fn owned(call: Invocation<'w>, values: PvarBuf<'w, T>) -> Self {
        Self {
            call,
            values: Held::Owned(values.into()),
            halo: Fast::new(Held::Borrowed(&[])),
            placement: Fast::new(Placement::Plain),
        }
    }

    /// `source` with every lane in its own place.
    pub(crate) fn plain(call: Invocation<'w>, source: ShiftedRef<'a, T>) -> Result<Self, Fault> {
        match source.placement() {
            Placement::Plain => Ok(Self::borrowed(call, source)),
            _ => Ok(Self::owned(call, source.store(call, Mask::All)?)),
        }
    }

    /// `source` read from `by` steps further along the axis at `depth`, without a copy if its
    /// placement allows.
    #[inline(always)]
    pub(super) fn along(
        call: Invocation<'w>,
        source: ShiftedRef<'a, T>,
        depth: usize,
        by: i32,
        border: Border<&T>,
    ) -> Result<Self, Fault> {
        let further = |shift: Shift| shift.then(call.share(), depth, by, border);
        let composed = match *source.placement() {
            Placement::Plain => further(Shift::NONE),
            Placement::Shift(shift) => further(shift),
            Placement::Xor(_) | Placement::Lines(_) => None,
        };
        let (mut view, shift) = match composed {
            Some(_) => (Self::borrowed(call, source), composed),
            None => (Self::plain(call, source)?, further(Shift::NONE)),
        };
        view.placement = Fast::new(shift.map_or(Placement::Plain, Placement::Shift));
        Ok(view)
    }

    /// The same view with zero on the inactive lanes.
    #[cfg_attr(inlining, inline(always))]
    pub(crate) fn masked(self, mask: Mask<'_>) -> Result<Self, Fault> {
        match mask {
            Mask::All => Ok(self),
            Mask::Only(_) => self.zeroed(mask),
        }
    }

    fn zeroed(mut self, mask: Mask<'_>) -> Result<Self, Fault> {
        match (&mut self.values, self.placement.get()) {
            (Held::Owned(values), None | Some(Placement::Plain)) => mask.zero_inactive(values),
            _ => return Ok(Self::owned(self.call, self.view().store(self.call, mask)?)),
        }
        Ok(self)
    }
}

impl<'a, T: Element> From<PvarRef<'a, T>> for ShiftedRef<'a, T> {
    #[inline]
    fn from(pvar: PvarRef<'a, T>) -> Self {
        Self::of(pvar.values)
    }
}
