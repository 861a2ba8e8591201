//! The buffer that a view may own.

use super::memory::Memory;
use crate::{Element, Pvar, PvarBuf};
use alloc::vec::Vec;
use core::mem::take;
use core::ops::{Deref, DerefMut};

/// A buffer that holds nothing of the host's. It is less than half the size, and so is cheap to move.
pub(crate) struct Scratch<'w, T: Element> {
    values: Vec<T>,
    memory: &'w Memory,
}

impl<'w, T: Element> From<PvarBuf<'w, T>> for Scratch<'w, T> {
    /// `buffer` must be the worker's own.
    #[inline]
    fn from(mut buffer: PvarBuf<'w, T>) -> Self {
        let (values, memory) = (take(&mut buffer.own.values), buffer.memory);
        Self { values, memory }
    }
}

impl<'w, T: Element> From<Scratch<'w, T>> for PvarBuf<'w, T> {
    #[inline]
    fn from(mut scratch: Scratch<'w, T>) -> Self {
        Self::new(Pvar::from(take(&mut scratch.values)), scratch.memory)
    }
}

impl<T: Element> Drop for Scratch<'_, T> {
    fn drop(&mut self) {
        self.memory.shelve(take(&mut self.values));
    }
}

impl<T: Element> Deref for Scratch<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<T: Element> DerefMut for Scratch<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.values
    }
}
