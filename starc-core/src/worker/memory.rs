//! A worker's buffers: counted against a limit, and reused so that loops allocate nothing.

use crate::{Element, Pvar};
use alloc::{boxed::Box, vec::Vec};
use core::any::Any;
use core::cell::{Cell, RefCell};
use core::ops::{Deref, DerefMut};

/// Firmware gives idle buffers straight back to its heap: it has neither RAM nor flash to spare.
pub(crate) const KEEPS_IDLE: bool = !cfg!(small);

/// The buffers of one worker.
pub struct Memory {
    limit: usize,
    used: Cell<usize>,
    peak: Cell<usize>,
    idle: Cell<usize>,
    /// For each element type `T` seen, a `Vec<Vec<T>>` of idle buffers.
    shelves: RefCell<Vec<Box<dyn Any + Send>>>,
}

impl Memory {
    /// Memory that refuses to hold more than `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self {
            limit,
            used: Cell::new(0),
            peak: Cell::new(0),
            idle: Cell::new(0),
            shelves: RefCell::default(),
        }
    }

    /// The most bytes that may be in use at once.
    pub fn limit(&self) -> usize {
        self.limit
    }

    /// The most bytes that were in use at once.
    pub fn peak(&self) -> usize {
        self.peak.get()
    }

    /// Gives the idle buffers back to the system.
    pub fn release_idle(&self) {
        self.shelves.borrow_mut().clear();
        self.idle.set(0);
    }

    /// The same if they have piled up, as those of one shape after another do. A program that
    /// alternates between two shapes keeps the buffers of both.
    pub(crate) fn trim_idle(&self) {
        if self.idle.get() / 2 > self.peak.get() {
            self.release_idle();
        }
    }

    /// A buffer of `len` elements, whose values are left over from earlier use.
    pub fn take<T: Element>(&self, len: usize) -> Option<PvarBuf<'_, T>> {
        let bytes = len.checked_mul(size_of::<T>())?;
        let used = self.used.get().checked_add(bytes)?;
        if used > self.limit {
            return None;
        }
        let find = |shelf: &mut Vec<Vec<T>>| {
            let found = shelf.iter().rposition(|buffer| buffer.len() == len)?;
            Some(shelf.swap_remove(found))
        };
        let idle = if KEEPS_IDLE {
            self.with_shelf(find)
        } else {
            None
        };
        let values = match idle {
            Some(values) => {
                self.idle.set(self.idle.get() - bytes);
                values
            }
            None => {
                if KEEPS_IDLE && self.idle.get() > self.limit - used {
                    self.release_idle();
                }
                super::fresh::buffer(len)?
            }
        };
        Some(self.adopt(Pvar { values }))
    }

    /// Counts `pvar` as in use here.
    pub(crate) fn adopt<T: Element>(&self, pvar: Pvar<T>) -> PvarBuf<'_, T> {
        self.used
            .set(self.used.get() + size_of_val(pvar.as_slice()));
        self.peak.set(self.peak.get().max(self.used.get()));
        PvarBuf {
            storage: Storage::Own(pvar),
            memory: self,
        }
    }

    /// The host's own `values`, which do not count against the limit.
    #[cfg(hosted)]
    pub(crate) fn borrow<'w, T: Element>(&'w self, values: &'w mut [T]) -> PvarBuf<'w, T> {
        PvarBuf {
            storage: Storage::Host(values, ()),
            memory: self,
        }
    }

    fn with_shelf<T: Element, R>(&self, action: impl FnOnce(&mut Vec<Vec<T>>) -> R) -> R {
        let mut shelves = self.shelves.borrow_mut();
        if let Some(shelf) = shelves.iter_mut().find_map(|shelf| shelf.downcast_mut()) {
            return action(shelf);
        }
        let mut shelf = Box::<Vec<Vec<T>>>::default();
        let result = action(&mut shelf);
        shelves.push(shelf);
        result
    }
}

/// A kernel's own [`Pvar`], or another buffer, on loan from its worker's [`Memory`].
pub struct PvarBuf<'w, T: Element> {
    storage: Storage<'w, T>,
    memory: &'w Memory,
}

#[cfg_attr(not(hosted), expect(dead_code))]
enum Storage<'w, T: Element> {
    Own(Pvar<T>),
    /// A slice that the host has passed, and that must end up holding the values.
    Host(&'w mut [T], IfHosted),
}

/// A type with no values in firmware, which is then spared the code for the variant that holds it.
#[cfg(hosted)]
type IfHosted = ();
#[cfg(not(hosted))]
type IfHosted = core::convert::Infallible;

impl<'w, T: Element> PvarBuf<'w, T> {
    #[inline]
    pub(crate) fn vacant(memory: &'w Memory) -> Self {
        let storage = Storage::Own(Pvar::from(Vec::new()));
        Self { storage, memory }
    }

    /// Moves the buffer out, leaving none.
    #[inline]
    #[must_use]
    pub fn take(&mut self) -> Self {
        core::mem::replace(self, Self::vacant(self.memory))
    }

    /// Takes the values of `from`: with its buffer, unless this one is the host's.
    pub fn replace(&mut self, from: Self) {
        match self.storage {
            Storage::Own(_) => *self = from,
            Storage::Host(..) => self.copy_from_slice(&from),
        }
    }

    /// Takes the values away from the worker. Those in the host's memory stay there.
    pub(crate) fn into_pvar(mut self) -> Pvar<T> {
        Pvar::from(self.detach())
    }

    fn detach(&mut self) -> Vec<T> {
        let Storage::Own(pvar) = &mut self.storage else {
            return Vec::new();
        };
        let used = &self.memory.used;
        used.set(used.get() - size_of_val(pvar.as_slice()));
        core::mem::take(&mut pvar.values)
    }
}

impl<T: Element> Drop for PvarBuf<'_, T> {
    fn drop(&mut self) {
        let values = self.detach();
        if KEEPS_IDLE && !values.is_empty() {
            let idle = &self.memory.idle;
            idle.set(idle.get() + size_of_val(values.as_slice()));
            self.memory.with_shelf(|shelf| shelf.push(values));
        }
    }
}

impl<T: Element> Deref for PvarBuf<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match &self.storage {
            Storage::Own(pvar) => &pvar.values,
            Storage::Host(values, _) => values,
        }
    }
}

impl<T: Element> DerefMut for PvarBuf<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match &mut self.storage {
            Storage::Own(pvar) => &mut pvar.values,
            Storage::Host(values, _) => values,
        }
    }
}
