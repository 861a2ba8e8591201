//! Values with each member of a struct in a column of its own, so that a loop over them vectorises
//! for any type.

use super::tile::SLOTS;
use crate::Element;
use core::ops::Range;

#[cfg(inlining)]
pub(super) use apart::*;
#[cfg(not(inlining))]
pub(super) use whole::*;

#[repr(align(64))]
pub(super) struct Aligned<T>(pub(super) T);

impl<T: Element> Columns<'_, T> {
    /// Fills `slots` with `values`, as far as both reach.
    #[inline(always)]
    pub(super) fn set_all<'v>(&mut self, slots: Range<usize>, values: impl Iterator<Item = &'v T>) {
        for (slot, value) in slots.zip(values) {
            self.set(slot, *value);
        }
    }

    /// Fills `values` from `slots`, as far as both reach.
    #[inline(always)]
    pub(super) fn get_all(&self, slots: Range<usize>, values: &mut [T]) {
        for (slot, value) in slots.zip(values) {
            *value = self.get(slot);
        }
    }
}

#[cfg(inlining)]
mod apart {
    use super::{Aligned, Element, SLOTS};
    use crate::collectives::tiled::LARGEST_VALUE;
    use core::marker::PhantomData;

    /// A value for each slot.
    pub struct Columns<'a, T>(&'a mut [u8], PhantomData<T>);

    /// Runs `work` with columns on the stack.
    #[inline(always)]
    pub fn with_columns<T, R>(work: impl FnOnce(Columns<'_, T>) -> R) -> R {
        let (mut small, mut large);
        let bytes: &mut [u8] = if const { size_of::<T>() <= 8 } {
            small = Aligned([0; 8 * SLOTS]);
            &mut small.0
        } else {
            large = Aligned([0; LARGEST_VALUE * SLOTS]);
            &mut large.0
        };
        work(Columns(bytes, PhantomData))
    }

    impl<T: Element> Columns<'_, T> {
        /// The same columns, whose length the optimiser can see.
        #[inline(always)]
        pub fn measured(&mut self) -> Columns<'_, T> {
            Columns(&mut self.0[..SLOTS * size_of::<T>()], PhantomData)
        }

        #[inline(always)]
        pub fn get(&self, slot: usize) -> T {
            T::read_columns(self.0, SLOTS, slot)
        }

        #[inline(always)]
        pub fn set(&mut self, slot: usize, value: T) {
            value.write_columns(self.0, SLOTS, slot);
        }
    }
}

/// An unoptimised build is faster with whole values.
#[cfg(not(inlining))]
mod whole {
    use super::{Aligned, Element, SLOTS};

    pub struct Columns<'a, T>(&'a mut [T; SLOTS]);

    pub fn with_columns<T: Element, R>(work: impl FnOnce(Columns<'_, T>) -> R) -> R {
        work(Columns(&mut Aligned([T::ZERO; SLOTS]).0))
    }

    impl<T: Element> Columns<'_, T> {
        pub fn measured(&mut self) -> Columns<'_, T> {
            Columns(self.0)
        }

        #[inline(always)]
        pub fn get(&self, slot: usize) -> T {
            self.0[slot]
        }

        #[inline(always)]
        pub fn set(&mut self, slot: usize, value: T) {
            self.0[slot] = value;
        }
    }
}
