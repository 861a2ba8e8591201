//! The host's slices as arguments, for functions that take them as they are.

use crate::Element;
use crate::host::lock;
use crate::values::element::encode;
use crate::worker::kernel::{Argument, Encode, Loan};
use alloc::vec::Vec;
use core::ops::Range;
use std::sync::Mutex;

/// A borrowed slice that stands for a pvar or for a scalar array.
pub struct Slice<'a, T> {
    /// The parameter that it is passed for; `None` if the host has passed a `Pvar`.
    name: Option<&'static str>,
    values: Values<'a, T>,
    /// `None` for a scalar array.
    lanes: Option<usize>,
}

enum Values<'a, T> {
    Shared(&'a [T]),
    /// Taken by the one worker that uses it in place.
    Exclusive(Mutex<Option<&'a mut [T]>>),
}

impl<'a, T: Element> Slice<'a, T> {
    /// A pvar that the kernel reads.
    pub fn pvar(name: &'static str, values: &'a [T]) -> Self {
        let lanes = Some(values.len());
        Self {
            lanes,
            ..Self::array(name, values)
        }
    }

    /// A pvar that the kernel writes.
    pub fn pvar_mut(name: &'static str, values: &'a mut [T]) -> Self {
        let lanes = Some(values.len());
        Self {
            lanes,
            ..Self::array_mut(name, values)
        }
    }

    /// A `Pvar`, for a kernel that cannot fail once it has written it.
    pub fn in_place(values: &'a mut [T]) -> Self {
        Self {
            name: None,
            ..Self::pvar_mut("", values)
        }
    }

    /// A scalar array that the kernel reads.
    pub fn array(name: &'static str, values: &'a [T]) -> Self {
        let (values, lanes) = (Values::Shared(values), None);
        Self {
            name: Some(name),
            values,
            lanes,
        }
    }

    /// A scalar array that the kernel writes.
    pub fn array_mut(name: &'static str, values: &'a mut [T]) -> Self {
        let (values, lanes) = (Values::Exclusive(Mutex::new(Some(values))), None);
        Self {
            name: Some(name),
            values,
            lanes,
        }
    }
}

impl<T: Element> Encode for Slice<'_, T> {
    fn lanes(&self) -> Option<usize> {
        self.lanes
    }

    fn element_size(&self) -> usize {
        T::SIZE
    }

    fn encode(&self, lanes: Range<usize>, bytes: &mut Vec<u8>) {
        let mut append = |values: &[T]| match self.lanes {
            Some(_) => encode(&values[lanes.clone()], bytes),
            None => encode(values, bytes),
        };
        match &self.values {
            Values::Shared(values) => append(values),
            Values::Exclusive(values) => lock(values).as_deref().map_or((), append),
        }
    }
}

impl<T: Element> Argument for Slice<'_, T> {
    fn loan(&self) -> Option<Loan<'_>> {
        match &self.values {
            Values::Shared(values) => Some(Loan::shared(values)),
            Values::Exclusive(values) => lock(values).take().map(Loan::exclusive),
        }
    }

    fn must_survive_errors(&self) -> bool {
        self.name.is_none()
    }

    fn name_and_len(&self) -> Option<(&'static str, usize)> {
        let name = self.name?;
        let len = match &self.values {
            Values::Shared(values) => values.len(),
            Values::Exclusive(values) => lock(values).as_ref()?.len(),
        };
        Some((name, len))
    }
}
