//! A kernel's buffer, which may stand for one of the host's arguments.

use super::memory::Memory;
use crate::{Element, Pvar, Worker};
use alloc::vec::Vec;
use core::mem::{replace, take};
use core::ops::{Deref, DerefMut};

/// A kernel's own [`Pvar`], or another buffer, on loan from its worker's [`Memory`].
pub struct PvarBuf<'w, T: Element> {
    /// Empty if the values are the host's to keep.
    pub(super) own: Pvar<T>,
    #[cfg(hosted)]
    host: Host<'w, T>,
    /// Whether every NaN in it is known to be the canonical one.
    #[cfg(hosted)]
    is_canonical: bool,
    pub(super) memory: &'w Memory,
}

/// What a buffer holds of the host's.
#[cfg(hosted)]
enum Host<'w, T> {
    Nothing,
    /// An argument that must stay as it is. It is copied at the first write that keeps any value.
    Original(&'w [T], &'w Worker),
    /// A slice that must end up holding the values.
    Slice(&'w mut [T], &'w Worker),
    /// The same, but once it is written the launch must not fail.
    Pledged(&'w mut [T], &'w Worker),
    /// A slice whose values were replaced. It gets them at the end, not on each turn of a loop.
    Outdated(&'w mut [T], &'w Worker),
}

impl<'w, T: Element> PvarBuf<'w, T> {
    /// `own` must be counted as in use in `memory`.
    #[inline]
    pub(super) fn new(own: Pvar<T>, memory: &'w Memory) -> Self {
        Self {
            own,
            #[cfg(hosted)]
            host: Host::Nothing,
            #[cfg(hosted)]
            is_canonical: false,
            memory,
        }
    }

    #[inline]
    pub(crate) fn vacant(memory: &'w Memory) -> Self {
        Self::new(Pvar::from(Vec::new()), memory)
    }

    /// The host's own `values`, which do not count against the limit. If they `must_survive` an
    /// error, the compiler has shown that only a stop could follow the first write to them.
    #[cfg(hosted)]
    pub(crate) fn lent(values: &'w mut [T], must_survive: bool, worker: &'w Worker) -> Self {
        let mut buffer = Self::vacant(&worker.memory);
        buffer.host = match must_survive {
            true => Host::Pledged(values, worker),
            false => Host::Slice(values, worker),
        };
        buffer
    }

    /// Makes it a copy of `values`, which are as many. The copying waits until it is needed.
    pub(crate) fn copy_lazily(&mut self, values: &'w [T], _worker: &'w Worker) {
        #[cfg(hosted)]
        {
            self.host = Host::Original(values, _worker);
        }
        #[cfg(not(hosted))]
        self.copy_from_slice(values);
    }

    /// Moves the buffer out, leaving none.
    #[inline]
    #[must_use]
    pub fn take(&mut self) -> Self {
        replace(self, Self::vacant(self.memory))
    }

    /// Takes the values of `from`: with its buffer.
    pub fn replace(&mut self, from: Self) {
        #[cfg(hosted)]
        if let Host::Slice(values, worker)
        | Host::Pledged(values, worker)
        | Host::Outdated(values, worker) = replace(&mut self.host, Host::Nothing)
        {
            *self = from;
            self.copy_original();
            self.host = Host::Outdated(values, worker);
            return;
        }
        *self = from;
    }

    /// Borrows the values, for work that replaces them all.
    #[inline]
    pub(crate) fn overwrite(&mut self) -> &mut [T] {
        #[cfg(hosted)]
        if let Host::Original(..) = self.host {
            self.host = Host::Nothing;
        }
        self
    }

    /// Notes that a region has just put each value through [`finish`](super::nans::finish).
    #[inline]
    pub fn finished(&mut self) {
        #[cfg(hosted)]
        {
            self.is_canonical = super::nans::REGIONS_FINISH;
        }
    }

    /// Whether it may hold a NaN other than the canonical one.
    #[inline]
    pub(crate) fn is_unfinished(&self) -> bool {
        #[cfg(hosted)]
        if self.is_canonical {
            return false;
        }
        T::HAS_FLOAT
    }

    /// Takes the values away from the worker. Those in the host's memory stay there.
    pub(crate) fn into_pvar(mut self) -> Pvar<T> {
        #[cfg(hosted)]
        match self.host {
            Host::Outdated(..) => return Pvar::from(Vec::new()),
            _ => self.copy_original(),
        }
        self.memory.disown(&self.own);
        Pvar::from(take(&mut self.own.values))
    }

    #[cfg(hosted)]
    fn copy_original(&mut self) {
        if let Host::Original(values, worker) = self.host {
            self.host = Host::Nothing;
            worker.copy_values(values, &mut self.own);
        }
    }
}

impl<T: Element> Drop for PvarBuf<'_, T> {
    fn drop(&mut self) {
        #[cfg(hosted)]
        if let Host::Outdated(values, worker) = &mut self.host {
            worker.copy_values(&self.own, values);
        }
        self.memory.shelve(take(&mut self.own.values));
    }
}

impl<T: Element> Deref for PvarBuf<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        #[cfg(hosted)]
        match &self.host {
            Host::Nothing | Host::Outdated(..) => {}
            Host::Original(values, _) => return values,
            Host::Slice(values, _) | Host::Pledged(values, _) => return values,
        }
        &self.own
    }
}

impl<T: Element> DerefMut for PvarBuf<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        #[cfg(hosted)]
        {
            self.is_canonical = false;
            if let Host::Original(..) = self.host {
                self.copy_original();
            }
            match &mut self.host {
                Host::Nothing | Host::Original(..) | Host::Outdated(..) => {}
                Host::Slice(values, _) => return values,
                Host::Pledged(values, worker) => {
                    worker.launch.must_finish.set(true);
                    return values;
                }
            }
        }
        &mut self.own
    }
}
