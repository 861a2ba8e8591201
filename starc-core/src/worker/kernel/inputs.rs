//! How a kernel takes its arguments.

use super::Argument;
#[cfg(hosted)]
use super::loan::Lent;
use crate::values::element::decode;
use crate::values::pvar::PvarRef;
use crate::{Element, Fault, FaultKind, PvarBuf, Site, Worker};
use core::ops::Deref;

/// One argument, as one worker receives it.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// The host's own, to read. A pvar has the worker's lanes or the whole machine's.
    Typed(&'a dyn Argument),
    /// The same, but the kernel may write an exclusive loan in place, and then yields no values for
    /// it. If it [must survive errors](Argument::must_survive_errors), only the kernel may fail.
    InPlace(&'a dyn Argument),
    /// Scalars or the worker's lanes, encoded.
    Bytes(&'a [u8]),
}

/// The arguments of a kernel.
pub type Inputs<'a> = &'a [Input<'a>];

/// An argument that is passed by reference, read in place where the backend allows.
pub enum Borrowed<'a, T: Element> {
    /// The host's own values, which must stay as they are.
    Shared(&'a [T]),
    /// Values that the kernel may write.
    Writable(PvarBuf<'a, T>),
}

impl<'a, T: Element> Borrowed<'a, T> {
    /// Borrows the values, to read.
    #[inline]
    pub fn view(&self) -> PvarRef<'_, T> {
        PvarRef::new(self)
    }

    /// The values in a buffer that the kernel may write.
    pub fn into_own(self, worker: &'a Worker) -> Result<PvarBuf<'a, T>, Fault> {
        match self {
            Self::Shared(values) => {
                let mut own = worker.buffer(Site::NONE, values.len())?;
                own.copy_lazily(values, worker);
                Ok(own)
            }
            Self::Writable(values) => Ok(values),
        }
    }
}

impl<T: Element> Deref for Borrowed<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Shared(values) => values,
            Self::Writable(values) => values,
        }
    }
}

/// How many elements an input has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    One,
    Any,
    /// One for each lane. The host's own may have one for each processor instead.
    Lanes,
}

impl Worker {
    /// Input `index`, as a scalar.
    pub fn scalar_input<T: Element>(&self, inputs: Inputs<'_>, index: usize) -> Result<T, Fault> {
        let value = match inputs.get(index) {
            #[cfg(hosted)]
            Some(Input::Typed(value) | Input::InPlace(value)) => {
                match value.loan().and_then(|loan| loan.downcast()) {
                    Some(Lent::Shared(&[value])) => Some(value),
                    _ => None,
                }
            }
            Some(Input::Bytes(bytes)) if bytes.len() == T::SIZE => Some(T::read(bytes)),
            _ => None,
        };
        value.ok_or(self.fault(FaultKind::Malformed, Site::NONE))
    }

    /// Input `index`, as a scalar that is passed by reference, and so may be large.
    pub fn borrowed_scalar_input<'a, T: Element>(
        &'a self,
        inputs: &[Input<'a>],
        index: usize,
    ) -> Result<Borrowed<'a, T>, Fault> {
        self.input(inputs.get(index), Extent::One)
    }

    /// Input `index`, as a scalar array of any length.
    pub fn array_input<'a, T: Element>(
        &'a self,
        inputs: &[Input<'a>],
        index: usize,
    ) -> Result<Borrowed<'a, T>, Fault> {
        self.input(inputs.get(index), Extent::Any)
    }

    /// Input `index`, as a pvar.
    pub fn pvar_input<'a, T: Element>(
        &'a self,
        inputs: &[Input<'a>],
        index: usize,
    ) -> Result<Borrowed<'a, T>, Fault> {
        self.input(inputs.get(index), Extent::Lanes)
    }

    fn input<'a, T: Element>(
        &'a self,
        input: Option<&Input<'a>>,
        extent: Extent,
    ) -> Result<Borrowed<'a, T>, Fault> {
        let values = match input {
            #[cfg(hosted)]
            Some(Input::Typed(value)) => self.in_place(*value, extent, false),
            #[cfg(hosted)]
            Some(Input::InPlace(value)) => self.in_place(*value, extent, true),
            Some(Input::Bytes(bytes)) => {
                let len = self.len_of(extent, bytes.len() / T::SIZE.max(1));
                let mut values = self.buffer(Site::NONE, len)?;
                (bytes.len() == len * T::SIZE).then(|| {
                    decode(bytes, &mut values);
                    Borrowed::Writable(values)
                })
            }
            _ => None,
        };
        values.ok_or(self.fault(FaultKind::Malformed, Site::NONE))
    }

    /// The elements that this worker needs, where the host has `given` so many.
    fn len_of(&self, extent: Extent, given: usize) -> usize {
        match extent {
            Extent::One => 1,
            Extent::Any => given,
            Extent::Lanes => self.share.lanes(),
        }
    }

    #[cfg(hosted)]
    fn in_place<'a, T: Element>(
        &'a self,
        value: &'a dyn Argument,
        extent: Extent,
        may_write: bool,
    ) -> Option<Borrowed<'a, T>> {
        let own_part = |len: usize| match len == self.len_of(extent, len) {
            true => Some(0..len),
            false => (extent == Extent::Lanes && len == self.share.shape.processors() as usize)
                .then(|| self.share.addresses()),
        };
        let values = match value.loan()?.downcast()? {
            Lent::Exclusive(values) if may_write => {
                let part = own_part(values.len())?;
                let lent = PvarBuf::lent(&mut values[part], value.must_survive_errors(), self);
                return Some(Borrowed::Writable(lent));
            }
            Lent::Exclusive(values) => values,
            Lent::Shared(values) => values,
        };
        Some(Borrowed::Shared(&values[own_part(values.len())?]))
    }
}
