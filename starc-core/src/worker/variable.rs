//! The pvars of a running kernel, which hold a buffer only while their values are needed.

use crate::regions::{Update, Write};
use crate::values::pvar::{PvarMut, PvarRef};
use crate::{Element, Fault, Mask, PvarBuf, Site, Worker};
use core::cell::RefMut;

impl Worker {
    /// A pvar with no buffer yet.
    #[inline]
    pub fn vacant<T: Element>(&self) -> PvarBuf<'_, T> {
        PvarBuf::vacant(&self.memory)
    }

    /// The number of processors that it owns.
    #[inline]
    pub fn lanes(&self) -> usize {
        self.share.lanes()
    }

    /// Its LEDs, as a pvar.
    pub fn leds(&self) -> Leds<'_> {
        self.launch.leds_changed.set(true);
        Leds(RefMut::map(self.leds.borrow_mut(), |leds| &mut leds[..]))
    }
}

impl<'w, T: Element> PvarBuf<'w, T> {
    /// Borrows the pvar, to read.
    #[inline]
    pub fn view(&self) -> PvarRef<'_, T> {
        PvarRef::new(self)
    }

    /// Borrows it as the target of a collective.
    #[inline]
    pub fn target(&mut self) -> PvarMut<'_, T> {
        PvarMut::new(self)
    }

    /// Borrows it for a region that changes its values.
    #[inline]
    pub fn update(&mut self) -> Update<'_, T> {
        Update::new(self)
    }

    /// Borrows it for a region that replaces all its values. A vacant pvar gets a buffer first.
    pub fn write(&mut self, worker: &'w Worker, site: Site) -> Result<Write<'_, T>, Fault> {
        if self.is_empty() {
            *self = worker.pvar(site)?;
        }
        Ok(Write::new(self.overwrite()))
    }

    /// Gives the buffer back to the worker.
    #[inline]
    pub fn free(&mut self) {
        drop(self.take());
    }

    /// The active lanes' values, with zero elsewhere. Leaves no buffer here.
    #[must_use]
    pub fn take_active(&mut self, mask: Mask<'_>) -> Self {
        if let Mask::Only(_) = mask {
            mask.zero_inactive(self);
        }
        self.take()
    }

    /// Stores the values of `from` on the active lanes, without a copy if that is all of them.
    pub fn assign(&mut self, mask: Mask<'_>, from: Self) {
        let Mask::Only(active) = mask else {
            return self.replace(from);
        };
        for ((value, new), &active) in self.iter_mut().zip(from.iter()).zip(active) {
            if active {
                *value = *new;
            }
        }
    }
}

/// A worker's LEDs, which a region borrows as it does a [`PvarBuf`].
pub struct Leds<'w>(RefMut<'w, [u8]>);

impl Leds<'_> {
    /// One brightness for each lane.
    pub fn as_mut_slice(&mut self) -> &mut [u8] {
        &mut self.0
    }

    /// Borrows them, to read.
    pub fn view(&self) -> PvarRef<'_, u8> {
        PvarRef::new(&self.0)
    }

    /// Borrows them for a region that changes them.
    pub fn update(&mut self) -> Update<'_, u8> {
        Update::new(&mut self.0)
    }
}
