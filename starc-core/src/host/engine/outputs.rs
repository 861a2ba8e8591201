//! Handing a kernel's outputs to host code, without a copy of any large value on the stack.

use super::{Results, with_stack};
use crate::values::element::decode;
use crate::worker::kernel::{Scalars, Value};
use crate::{Element, Pvar};
use alloc::{boxed::Box, vec, vec::Vec};
use core::any::Any;
use core::slice;

/// One output of a kernel.
pub enum Yielded {
    /// As the kernel made it.
    Typed(Box<dyn Value>),
    /// Encoded.
    Encoded(Vec<u8>),
}

impl Results {
    /// The outputs, in order.
    pub fn into_outputs(self) -> impl Iterator<Item = Yielded> {
        let (typed, encoded) = match self {
            Self::Typed(values) => (values, Vec::new()),
            Self::Encoded(values) => (Vec::new(), values),
        };
        let encoded = encoded.into_iter().map(Yielded::Encoded);
        typed.into_iter().map(Yielded::Typed).chain(encoded)
    }

    /// Whether there is an output for each of `targets`, of its size. Typed outputs come from the
    /// very kernel that the caller was compiled with, but encoded ones may have crossed a wire.
    pub fn fit<'t>(&self, targets: impl Iterator<Item = &'t dyn Target>, lanes: usize) -> bool {
        let sizes = targets.map(|target| target.encoded_size(lanes));
        match self {
            Self::Typed(values) => values.len() == sizes.count(),
            Self::Encoded(values) => values.iter().map(Vec::len).eq(sizes),
        }
    }
}

/// A variable of the host's that takes an output.
pub trait Target {
    /// The bytes of that output, if a pvar has `lanes` values.
    fn encoded_size(&self, lanes: usize) -> usize;

    /// Takes the output.
    fn assign(&mut self, output: Yielded, lanes: usize);
}

impl<T: Element> Target for T {
    fn encoded_size(&self, _: usize) -> usize {
        T::SIZE
    }

    fn assign(&mut self, output: Yielded, _: usize) {
        match output {
            Yielded::Typed(value) => {
                if let Some(value) = (&*value as &dyn Any).downcast_ref::<[T; 1]>() {
                    slice::from_mut(self).copy_from_slice(value);
                }
            }
            Yielded::Encoded(bytes) => self.read_in_place(&bytes),
        }
    }
}

impl<T: Element> Target for Pvar<T> {
    fn encoded_size(&self, lanes: usize) -> usize {
        lanes * T::SIZE
    }

    fn assign(&mut self, output: Yielded, lanes: usize) {
        match output {
            Yielded::Typed(value) => {
                // It is empty if the worker has written the pvar in place.
                if let Ok(pvar) = (value as Box<dyn Any>).downcast::<Self>()
                    && pvar.len() == lanes
                {
                    *self = *pvar;
                }
            }
            Yielded::Encoded(bytes) => {
                self.values = zeros(lanes);
                decode(&bytes, &mut self.values);
            }
        }
    }
}

impl<T: Element> Target for &mut [T] {
    fn encoded_size(&self, _: usize) -> usize {
        self.len() * T::SIZE
    }

    fn assign(&mut self, output: Yielded, _: usize) {
        match output {
            // It is empty if the worker has written the slice in place.
            Yielded::Typed(value) => match (&*value as &dyn Any).downcast_ref() {
                Some(Scalars::<T>(values)) if !values.is_empty() => self.copy_from_slice(values),
                _ => {}
            },
            Yielded::Encoded(bytes) => decode(&bytes, self),
        }
    }
}

/// `len` zeros.
pub fn zeros<T: Element>(len: usize) -> Vec<T> {
    with_room_for::<T, _>(|| vec![T::ZERO; len])
}

/// Runs `work` with enough stack for the copies of a `T` that an unoptimised build makes.
#[inline]
pub fn with_room_for<T, R>(work: impl FnOnce() -> R) -> R {
    /// Inlined, its frame would be part of the caller's, on the stack that is too small.
    #[inline(never)]
    fn apart<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    const COPIES: usize = 16;
    match size_of::<T>() {
        ..=4096 => work(),
        size => with_stack(COPIES * size + (64 << 10), || apart(work)),
    }
}
