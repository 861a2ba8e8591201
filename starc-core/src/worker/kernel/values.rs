//! The forms in which values enter and leave a kernel, whatever their element type.

use super::loan::Loan;
use crate::values::element::encode;
use crate::{Element, Pvar};
use alloc::vec::Vec;
use core::any::Any;
use core::ops::Range;
use core::slice;

/// A scalar, a scalar array or a pvar, which can travel as bytes.
pub trait Encode: Send + Sync {
    /// The number of lanes of a pvar; otherwise `None`.
    fn lanes(&self) -> Option<usize>;

    /// The number of elements that [`Encode::encode`] can append separately.
    fn elements(&self) -> usize {
        self.lanes().unwrap_or(1)
    }

    /// The encoded size of one element.
    fn element_size(&self) -> usize;

    /// Appends the bytes of these `elements`.
    fn encode(&self, elements: Range<usize>, bytes: &mut Vec<u8>);

    /// All its bytes.
    #[cfg(hosted)]
    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.encode(0..self.elements(), &mut bytes);
        bytes
    }
}

/// An output of a kernel.
pub trait Value: Encode + Any {}

impl<V: Encode + Any> Value for V {}

/// An argument of a kernel.
pub trait Argument: Encode {
    /// Its elements, for a worker in the same address space. An exclusive loan is made only once.
    fn loan(&self) -> Option<Loan<'_>>;

    /// Whether a launch that fails must leave it unchanged.
    #[cfg(hosted)]
    fn must_survive_errors(&self) -> bool {
        true
    }

    /// For a slice that is not yet on loan: its parameter's name, and its length.
    #[cfg(hosted)]
    fn name_and_len(&self) -> Option<(&'static str, usize)> {
        None
    }
}

/// An output that is a scalar array, of a length that only the launch knows.
pub struct Scalars<T>(pub(crate) Vec<T>);

impl<T: Element> Encode for T {
    fn lanes(&self) -> Option<usize> {
        None
    }

    fn element_size(&self) -> usize {
        T::SIZE
    }

    fn encode(&self, _: Range<usize>, bytes: &mut Vec<u8>) {
        encode(slice::from_ref(self), bytes);
    }
}

impl<T: Element> Encode for Scalars<T> {
    fn lanes(&self) -> Option<usize> {
        None
    }

    fn element_size(&self) -> usize {
        T::SIZE
    }

    fn elements(&self) -> usize {
        self.0.len()
    }

    fn encode(&self, elements: Range<usize>, bytes: &mut Vec<u8>) {
        encode(&self.0[elements], bytes);
    }
}

impl<T: Element> Encode for Pvar<T> {
    fn lanes(&self) -> Option<usize> {
        Some(self.values.len())
    }

    fn element_size(&self) -> usize {
        T::SIZE
    }

    fn encode(&self, lanes: Range<usize>, bytes: &mut Vec<u8>) {
        encode(&self.values[lanes], bytes);
    }
}

impl<T: Element> Argument for T {
    fn loan(&self) -> Option<Loan<'_>> {
        Some(Loan::shared(slice::from_ref(self)))
    }
}

impl<T: Element> Argument for Pvar<T> {
    fn loan(&self) -> Option<Loan<'_>> {
        Some(Loan::shared(&self.values))
    }
}
