//! A scalar array as the lanes of a strip read it.

use super::{GiveUp, Strip};
use crate::Element;
use crate::regions::simd::OpaqueZero;
use core::ops::{Deref, Index};

/// An array that is not empty, and that clamps every index. A strip tests its indices apart, and an
/// inactive lane may hold any, so a load needs no branch.
#[derive(Clone, Copy)]
pub struct Table<'a, T> {
    values: &'a [T],
    last: u32,
}

impl<'a, T: Element> Table<'a, T> {
    /// `values`, unless there are none.
    #[cfg_attr(inlining, inline(always))]
    pub fn new(values: &'a [T]) -> Result<Self, GiveUp> {
        match u32::try_from(values.len().wrapping_sub(1)) {
            Ok(last) if !values.is_empty() => Ok(Self { values, last }),
            _ => Err(GiveUp),
        }
    }

    /// The element at each lane's index, in one load if they are consecutive.
    #[cfg_attr(inlining, inline(always))]
    pub fn gather_or_load<const W: usize>(&self, indices: &Strip<u32, W>) -> Strip<T, W> {
        // If the first lane's test could be folded away, the others would not fill their vectors.
        let before = OpaqueZero::new().xor(indices.0[0]).wrapping_sub(1);
        let mut apart = 0;
        for (lane, index) in indices.0.iter().enumerate() {
            apart |= index.wrapping_sub(lane as u32 + 1) ^ before;
        }
        let first = indices.0[0] as usize;
        match apart == 0 && first < self.values.len().saturating_sub(W - 1) {
            true => Strip::load(self.values, first),
            false => self.gather(indices),
        }
    }

    /// The element at each lane's index.
    #[cfg_attr(inlining, inline(always))]
    pub fn gather<const W: usize>(&self, indices: &Strip<u32, W>) -> Strip<T, W> {
        let (mut clamped, mut elements) = (*indices, Strip::ZERO);
        for index in &mut clamped.0 {
            *index = self.last.min(*index);
        }
        #[allow(unsafe_code)]
        // SAFETY: `new` found an element at `last`. Checks would take as long as the loads.
        unsafe {
            load_each(self.values, &clamped, &mut elements);
        }
        elements
    }
}

/// Out of line, where it has no vectors to use. Their gathers take twice as long on AMD processors.
///
/// # Safety
///
/// `values` has each index.
#[allow(unsafe_code)]
#[inline(never)]
unsafe fn load_each<T: Element, const W: usize>(
    values: &[T],
    indices: &Strip<u32, W>,
    elements: &mut Strip<T, W>,
) {
    for (element, index) in elements.0.iter_mut().zip(&indices.0) {
        // SAFETY: the caller's promise.
        *element = unsafe { *values.get_unchecked(*index as usize) };
    }
}

impl<T> Deref for Table<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.values
    }
}

impl<T> Index<usize> for Table<'_, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: usize) -> &T {
        let index = (index as u32).min(self.last) as usize;
        #[allow(unsafe_code)]
        // SAFETY: `new` found an element at `last`. LLVM would keep a check, and so not vectorise.
        unsafe {
            self.values.get_unchecked(index)
        }
    }
}
