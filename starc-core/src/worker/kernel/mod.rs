//! A compiled kernel, and how values enter and leave it.

mod inputs;
mod loan;
mod needs;
mod source;
pub mod start;
mod values;

pub use inputs::{Borrowed, Input, Inputs};
pub use loan::Loan;
pub use needs::Needs;
pub use source::{GetTable, SourceLine, SourceTable};
pub use values::{Argument, Encode, Scalars, Value};

use crate::worker::nans::canonicalize;
use crate::worker::port::RequestKind;
use crate::{Element, Fault, FaultKind, Pvar, PvarBuf, Site, Worker};
use alloc::{boxed::Box, vec::Vec};
use core::pin::Pin;

/// A kernel under way on one worker. It yields the result, if there is one, and then the new
/// value of each parameter that host code passes as `&mut`.
pub type Running<'a> = Pin<Box<dyn Future<Output = Result<Vec<Box<dyn Value>>, Fault>> + 'a>>;

/// What a backend needs to run a kernel.
#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    /// A hash of its name and its program's tokens, equal on host and node.
    pub id: u64,
    /// An upper estimate of the stack that it needs, in bytes, apart from recursion.
    pub stack: usize,
    /// The bytes of its scalar variables, which every worker holds.
    pub scalars: usize,
    /// Whether it recurses, and so may need the worker's `stack_limit` on top of `stack`.
    pub recursive: bool,
    /// Whether it has any parallel work that further cores could share.
    pub parallel: bool,
    /// Whether it calls an `extern` Rust function, which may do anything with its thread.
    #[cfg(hosted)]
    pub calls_rust: bool,
    /// Its source lines.
    #[cfg(hosted)]
    pub source: GetTable,
    /// Starts it with one input for each parameter.
    pub start: for<'a> fn(&'a Worker, &'a [Input<'a>]) -> Running<'a>,
}

impl Worker {
    /// Runs `kernel` from start to end. Call [`Worker::reset`] first.
    pub async fn run(
        &self,
        kernel: &Kernel,
        inputs: &[Input<'_>],
    ) -> Result<Vec<Box<dyn Value>>, Fault> {
        if kernel.scalars > self.memory.limit() {
            let bytes = i64::try_from(kernel.scalars).unwrap_or(i64::MAX);
            return Err(self.fault(FaultKind::Memory, Site::NONE).with(bytes, 0));
        }
        let start = self.watch.check(self.progress(self.share.first()));
        start.map_err(|kind| self.fault(kind, Site::NONE))?;
        let outputs = (kernel.start)(self, inputs).await?;
        self.send_leds(Site::NONE, RequestKind::Finish).await?;
        Ok(outputs)
    }
}

/// A kernel's outputs, gathered in order. `vec!` would be compiled anew for every kernel.
pub struct Yield<'w> {
    worker: &'w Worker,
    outputs: Vec<Box<dyn Value>>,
}

impl<'w> Yield<'w> {
    /// No outputs yet.
    #[inline]
    pub fn new(worker: &'w Worker) -> Self {
        let outputs = Vec::new();
        Self { worker, outputs }
    }

    /// With a scalar, as an array of one element.
    #[must_use]
    pub fn scalar<T: Element>(mut self, mut value: T) -> Self {
        value.canonicalize();
        self.outputs.push(Box::new([value]));
        self
    }

    /// With a scalar that is in a buffer of one element, which is never copied to the stack.
    #[must_use]
    pub fn borrowed_scalar<T: Element>(mut self, mut value: PvarBuf<'_, T>) -> Self {
        value.iter_mut().for_each(T::canonicalize);
        let boxed = Box::<[T; 1]>::try_from(value.into_pvar().into_vec());
        self.outputs
            .extend(boxed.ok().map(|scalar| scalar as Box<dyn Value>));
        self
    }

    /// With a scalar array of any length.
    #[must_use]
    pub fn array<T: Element>(mut self, values: PvarBuf<'_, T>) -> Self {
        self.outputs
            .push(Box::new(Scalars(self.canonical(values).into_vec())));
        self
    }

    /// With a pvar. It is empty if the kernel wrote the host's own slice.
    #[must_use]
    pub fn pvar<T: Element>(mut self, values: PvarBuf<'_, T>) -> Self {
        self.outputs.push(Box::new(self.canonical(values)));
        self
    }

    /// What a [`Running`] kernel ends with.
    #[inline]
    pub fn done(self) -> Result<Vec<Box<dyn Value>>, Fault> {
        Ok(self.outputs)
    }

    fn canonical<T: Element>(&self, mut values: PvarBuf<'_, T>) -> Pvar<T> {
        if values.is_unfinished() {
            self.worker
                .share_out(&mut values, &|_, part| canonicalize(part));
        }
        values.into_pvar()
    }
}
