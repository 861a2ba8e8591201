//! What a backend implements, and what it is given to do so.

mod outputs;
mod running;
mod slices;

pub use outputs::{Target, Yielded, with_room_for, zeros};
pub use running::{
    MAX_STACK, ROOMY_STACK, STACK_LIMIT, block_on, run_caught, run_guarded, stack_needed,
    with_stack,
};
pub use slices::Slice;

use crate::worker::Share;
use crate::worker::kernel::{Argument, Input, Kernel, Value};
use crate::{Fault, FaultKind};
use alloc::{boxed::Box, string::String, vec::Vec};
use core::any::Any;
use core::ops::Range;

/// A backend: the workers of one machine, attached to its [`Session`](crate::host::Session).
pub trait Engine: Send {
    /// The number of workers, a power of two.
    fn nodes(&self) -> u32;

    /// Runs `kernel` on every worker, and returns once none is still running it.
    ///
    /// Each pvar in `args` has a value for every processor. Workers' failures go to
    /// [`Session::fail`](crate::host::Session::fail), and
    /// [`Session::verdict`](crate::host::Session::verdict) picks the one to return.
    fn run(&mut self, kernel: &Kernel, args: &[&dyn Argument]) -> Result<Results, Failure>;

    /// After a failed launch or a change of shape, gives the workers the session's shape and these
    /// `leds`, which are in address order.
    fn restore(&mut self, leds: &[u8]);

    /// For an engine with a phase clock: the superframes that successful launches took by it.
    fn superframes(&self) -> Option<u64> {
        None
    }

    /// Whether it can run a kernel on any number of lanes, with nothing to show it but the time.
    fn is_elastic(&self) -> bool {
        false
    }

    /// For such an engine: runs the next kernels on a row of so many `lanes`, or with `None` on the
    /// machine again. Those kernels must not use the LEDs.
    fn set_lanes(&mut self, _lanes: Option<usize>) {}

    /// For an engine that spans processes: whether pvar results stay `distributed`, each process
    /// getting only its own share. Returns the addresses of that share; `args` may hold just those.
    fn distribute(&mut self, _distributed: bool) -> Option<Range<usize>> {
        None
    }
}

/// A kernel's outputs, in order.
pub enum Results {
    /// As the kernel made them.
    Typed(Vec<Box<dyn Value>>),
    /// Encoded: a scalar once, and a pvar in address order.
    Encoded(Vec<Vec<u8>>),
}

/// Why a launch, or the building of a backend, failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The kernel faulted or was stopped.
    Fault(Fault),
    /// Rust code panicked.
    Panic {
        /// The lowest processor of the worker that ran it.
        processor: u32,
        /// What the panic said.
        message: String,
    },
    /// The backend cannot work. The message is shown as it is.
    Backend(String),
}

impl Failure {
    /// The failure for a panic's payload.
    pub fn from_panic(processor: u32, payload: &(dyn Any + Send)) -> Self {
        let literal = payload.downcast_ref::<&str>().copied();
        let message = literal.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
        Self::Panic {
            processor,
            message: message.unwrap_or("(no message)").into(),
        }
    }

    /// The processor that answers for it.
    pub fn processor(&self) -> u32 {
        match self {
            Self::Fault(Fault { processor, .. }) | Self::Panic { processor, .. } => *processor,
            Self::Backend(_) => 0,
        }
    }

    /// Whether it is a fault of this kind.
    pub fn is(&self, kind: FaultKind) -> bool {
        matches!(self, Self::Fault(fault) if fault.kind == kind)
    }
}

/// A launch's arguments, encoded for workers that may not read the host's own.
pub struct Arguments(Vec<(Vec<u8>, Option<usize>)>);

impl Arguments {
    /// Encodes `args`.
    pub fn new(args: &[&dyn Argument]) -> Self {
        let encode =
            |arg: &&dyn Argument| (arg.to_bytes(), arg.lanes().map(|_| arg.element_size()));
        Self(args.iter().map(encode).collect())
    }

    /// Each scalar, and the part of each pvar that belongs to `share`.
    pub fn inputs(&self, share: &Share) -> Vec<Input<'_>> {
        let own = share.addresses();
        let inputs = self.0.iter().map(|(bytes, size)| match size {
            Some(size) => Input::Bytes(&bytes[own.start * size..own.end * size]),
            None => Input::Bytes(bytes),
        });
        inputs.collect()
    }
}

impl Results {
    /// Joins the outputs of all workers, which come in the order of their shares.
    pub fn join(workers: impl IntoIterator<Item = Vec<Box<dyn Value>>>) -> Self {
        let mut joined = Vec::new();
        for (worker, outputs) in workers.into_iter().enumerate() {
            joined.resize_with(outputs.len(), Vec::new);
            for (output, bytes) in outputs.iter().zip(&mut joined) {
                if worker == 0 || output.lanes().is_some() {
                    output.encode(0..output.elements(), bytes);
                }
            }
        }
        Self::Encoded(joined)
    }
}
