//! From a launch's inputs to a call of a kernel's function, and from there to its outputs.
//!
//! This is written once for each signature, since rustc takes long over an `async` block in every
//! kernel.

use super::{Borrowed, Inputs, Running, Yield};
use crate::regions::for_tuples;
use crate::values::pvar::PvarRef;
use crate::{Element, Fault, PvarBuf, Site, Worker};
use alloc::boxed::Box;
use core::marker::PhantomData;
use core::pin::Pin;

/// Calls a kernel's function with the parameters `P`.
///
/// The worker is behind two references, which tells rustc that it outlives the call.
pub type Entry<'w, P, R> =
    for<'a> fn(&'a &'w Worker, &'a mut P) -> Pin<Box<dyn Future<Output = Result<R, Fault>> + 'a>>;

/// Takes the parameters from `inputs`, lends them to `entry`, and yields its outputs.
pub fn start<'w, P: Parameter<'w> + 'w, R: Returned + 'w>(
    worker: &'w Worker,
    inputs: Inputs<'w>,
    entry: Entry<'w, P, R>,
) -> Running<'w> {
    Box::pin(async move {
        let mut parameters = P::take(worker, inputs, 0)?;
        let result = entry(&worker, &mut parameters).await?;
        parameters.give(result.give(Yield::new(worker))).done()
    })
}

/// What a kernel holds for a parameter while it runs. Tuples of parameters are parameters.
pub trait Parameter<'w>: Sized {
    /// How many inputs it takes.
    const INPUTS: usize = 1;

    /// Takes the inputs from `index` on.
    fn take(worker: &'w Worker, inputs: Inputs<'w>, index: usize) -> Result<Self, Fault>;

    /// Adds its new value to `outputs`, if the kernel may write it.
    #[inline]
    fn give(self, outputs: Yield<'w>) -> Yield<'w> {
        outputs
    }
}

/// A pvar that the kernel only reads.
pub struct PvarIn<'w, T: Element>(Borrowed<'w, T>);

/// A scalar that the kernel only reads, and that may be large.
pub struct ScalarIn<'w, T: Element>(Borrowed<'w, T>);

/// A scalar array of any length that the kernel only reads.
pub struct ArrayIn<'w, T: Element>(Borrowed<'w, T>);

/// A pvar that the kernel may write: a copy, unless the host lends its values to be written.
pub struct PvarInOut<'w, T: Element>(PvarBuf<'w, T>);

/// The same for a scalar.
pub struct ScalarInOut<'w, T: Element>(PvarBuf<'w, T>);

/// The same for a scalar array of any length.
pub struct ArrayInOut<'w, T: Element>(PvarBuf<'w, T>);

impl<'w, T: Element> PvarIn<'w, T> {
    /// The argument for the kernel's function.
    #[inline]
    pub fn lend(&self) -> PvarRef<'_, T> {
        self.0.view()
    }

    /// The same for a function that only copies it.
    #[inline]
    pub fn pass(&self) -> PvarArg<'w, '_, T> {
        match self.0 {
            #[cfg(hosted)]
            Borrowed::Shared(values) => PvarArg::Lasting(values),
            _ => PvarArg::new(self.lend()),
        }
    }
}

/// A pvar that a function takes by value.
#[derive(Clone, Copy)]
pub enum PvarArg<'w, 'a, T> {
    /// Values that last for the call.
    Lent(PvarRef<'a, T>, PhantomData<&'w T>),
    /// The host's, which last for the launch.
    #[cfg(hosted)]
    Lasting(&'w [T]),
}

impl<'w, 'a, T: Element> PvarArg<'w, 'a, T> {
    /// The argument from another function.
    #[inline]
    pub fn new(values: PvarRef<'a, T>) -> Self {
        Self::Lent(values, PhantomData)
    }

    /// A copy. That of the host's values waits for a write that keeps any of them.
    #[inline(always)]
    pub fn copy(self, worker: &'w Worker) -> Result<PvarBuf<'w, T>, Fault> {
        match self {
            Self::Lent(values, _) => worker.copy(Site::NONE, values),
            #[cfg(hosted)]
            Self::Lasting(values) => Borrowed::Shared(values).into_own(worker),
        }
    }
}

impl<T: Element> ScalarIn<'_, T> {
    /// The argument for the kernel's function.
    #[inline]
    pub fn lend(&self) -> &T {
        &self.0[0]
    }
}

impl<'w, T: Element> PvarInOut<'w, T> {
    /// The argument for the kernel's function.
    #[inline]
    pub fn lend(&mut self) -> &mut PvarBuf<'w, T> {
        &mut self.0
    }
}

impl<T: Element> ScalarInOut<'_, T> {
    /// The argument for the kernel's function.
    #[inline]
    pub fn lend(&mut self) -> &mut T {
        &mut self.0[0]
    }
}

impl<T: Element> ArrayIn<'_, T> {
    /// The argument for the kernel's function.
    #[inline]
    pub fn lend(&self) -> &[T] {
        &self.0
    }
}

impl<T: Element> ArrayInOut<'_, T> {
    /// The argument for the kernel's function.
    #[inline]
    pub fn lend(&mut self) -> &mut [T] {
        &mut self.0
    }
}

/// A small scalar that is passed by value.
impl<'w, T: Element> Parameter<'w> for T {
    #[inline]
    fn take(worker: &'w Worker, inputs: Inputs<'w>, index: usize) -> Result<Self, Fault> {
        worker.scalar_input(inputs, index)
    }
}

impl<'w, T: Element> Parameter<'w> for PvarIn<'w, T> {
    fn take(worker: &'w Worker, inputs: Inputs<'w>, index: usize) -> Result<Self, Fault> {
        worker.pvar_input(inputs, index).map(Self)
    }
}

impl<'w, T: Element> Parameter<'w> for ScalarIn<'w, T> {
    fn take(worker: &'w Worker, inputs: Inputs<'w>, index: usize) -> Result<Self, Fault> {
        worker.borrowed_scalar_input(inputs, index).map(Self)
    }
}

impl<'w, T: Element> Parameter<'w> for PvarInOut<'w, T> {
    fn take(worker: &'w Worker, inputs: Inputs<'w>, index: usize) -> Result<Self, Fault> {
        let original = worker.pvar_input(inputs, index)?;
        original.into_own(worker).map(Self)
    }

    fn give(self, outputs: Yield<'w>) -> Yield<'w> {
        outputs.pvar(self.0)
    }
}

impl<'w, T: Element> Parameter<'w> for ScalarInOut<'w, T> {
    fn take(worker: &'w Worker, inputs: Inputs<'w>, index: usize) -> Result<Self, Fault> {
        let original = worker.borrowed_scalar_input(inputs, index)?;
        original.into_own(worker).map(Self)
    }

    fn give(self, outputs: Yield<'w>) -> Yield<'w> {
        outputs.borrowed_scalar(self.0)
    }
}

impl<'w, T: Element> Parameter<'w> for ArrayIn<'w, T> {
    fn take(worker: &'w Worker, inputs: Inputs<'w>, index: usize) -> Result<Self, Fault> {
        worker.array_input(inputs, index).map(Self)
    }
}

impl<'w, T: Element> Parameter<'w> for ArrayInOut<'w, T> {
    fn take(worker: &'w Worker, inputs: Inputs<'w>, index: usize) -> Result<Self, Fault> {
        let original = worker.array_input(inputs, index)?;
        original.into_own(worker).map(Self)
    }

    fn give(self, outputs: Yield<'w>) -> Yield<'w> {
        outputs.array(self.0)
    }
}

macro_rules! tuple {
    ($($part:ident $at:tt),*) => {
        #[allow(unused, clippy::unused_unit, reason = "the empty tuple has no parts")]
        impl<'w, $($part: Parameter<'w>),*> Parameter<'w> for ($($part,)*) {
            const INPUTS: usize = 0 $(+ $part::INPUTS)*;

            #[inline]
            fn take(worker: &'w Worker, inputs: Inputs<'w>, mut index: usize) -> Result<Self, Fault> {
                Ok(($({
                    let part = $part::take(worker, inputs, index)?;
                    index += $part::INPUTS;
                    part
                },)*))
            }

            #[inline]
            fn give(self, mut outputs: Yield<'w>) -> Yield<'w> {
                $(outputs = self.$at.give(outputs);)*
                outputs
            }
        }
    };
}

for_tuples!(tuple);

/// What a kernel's function returns: nothing, a scalar or a pvar.
pub trait Returned {
    /// Adds it to `outputs`.
    fn give(self, outputs: Yield<'_>) -> Yield<'_>;
}

impl Returned for () {
    #[inline]
    fn give(self, outputs: Yield<'_>) -> Yield<'_> {
        outputs
    }
}

impl<T: Element> Returned for T {
    #[inline]
    fn give(self, outputs: Yield<'_>) -> Yield<'_> {
        outputs.scalar(self)
    }
}

impl<T: Element> Returned for PvarBuf<'_, T> {
    #[inline]
    fn give(self, outputs: Yield<'_>) -> Yield<'_> {
        outputs.pvar(self)
    }
}
