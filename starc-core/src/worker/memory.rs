//! A worker's buffers: counted against a limit, and reused so that loops allocate nothing.

use crate::{Element, Pvar, PvarBuf};
use alloc::{boxed::Box, vec::Vec};
use core::any::Any;
use core::cell::{Cell, RefCell};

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
        PvarBuf::new(pvar, self)
    }

    /// Counts `values` as in use no longer.
    pub(super) fn disown<T>(&self, values: &[T]) {
        self.used.set(self.used.get() - size_of_val(values));
    }

    /// The same, and keeps them for the next [`Memory::take`].
    pub(super) fn shelve<T: Element>(&self, values: Vec<T>) {
        self.disown(&values);
        if KEEPS_IDLE && !values.is_empty() {
            self.idle
                .set(self.idle.get() + size_of_val(values.as_slice()));
            self.with_shelf(|shelf| shelf.push(values));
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
