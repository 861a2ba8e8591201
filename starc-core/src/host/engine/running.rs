//! Running a kernel on a host's thread, with enough stack and with its panics caught.

use super::Failure;
use crate::cost::Meter;
use crate::host::Session;
use crate::worker::kernel::{Input, Kernel, Value};
use crate::{FaultKind, Site, Worker};
use alloc::{boxed::Box, sync::Arc, task::Wake, vec::Vec};
use core::future::poll_fn;
use core::panic::AssertUnwindSafe;
use core::pin::pin;
use core::task::{Context, Poll, Waker};
use std::panic::catch_unwind;
use std::thread::{self, Thread};

pub use starc_stack::with_stack;

/// The most stack that recursion may take on a host.
pub const STACK_LIMIT: usize = 64 << 20;

/// The largest [`Kernel::stack`] that a host provides.
pub const MAX_STACK: usize = 1 << 30;

/// A size for a thread's stack that seldom has to grow. Pages that are not touched cost nothing.
pub const ROOMY_STACK: usize = 2 * STACK_LIMIT + (32 << 20);

/// The free stack that `kernel` must be started and polled with.
pub fn stack_needed(kernel: &Kernel) -> usize {
    // Most of it is for the tiles of a scan.
    const RUNTIME: usize = 320 << 10;
    let recursion = if kernel.recursive { 2 * STACK_LIMIT } else { 0 };
    RUNTIME + kernel.stack.min(MAX_STACK) + recursion
}

/// Runs a future on this thread. One that never waits, as is usual, allocates no waker.
#[inline]
pub fn block_on<R>(future: impl Future<Output = R>) -> R {
    struct Unpark(Thread);

    impl Wake for Unpark {
        fn wake(self: Arc<Self>) {
            self.0.unpark();
        }
    }

    let (mut future, mut waker) = (pin!(future), None);
    loop {
        let mut context = Context::from_waker(waker.as_ref().unwrap_or(Waker::noop()));
        match future.as_mut().poll(&mut context) {
            Poll::Ready(result) => return result,
            Poll::Pending if waker.is_some() => thread::park(),
            Poll::Pending => waker = Some(Arc::new(Unpark(thread::current())).into()),
        }
    }
}

/// [`run_caught`], with a failure reported to `session`. The caller then closes the worker's links.
pub async fn run_guarded(
    worker: &Worker,
    kernel: &Kernel,
    inputs: &[Input<'_>],
    session: &Session,
) -> Option<Vec<Box<dyn Value>>> {
    let outcome = run_caught(worker, kernel, inputs, session).await;
    let step = worker.progress(0).step;
    outcome.map_err(|failure| session.fail(step, failure)).ok()
}

/// [`Worker::run`] on a host: with enough stack, panics caught, and costs added to `session`.
pub async fn run_caught(
    worker: &Worker,
    kernel: &Kernel,
    inputs: &[Input<'_>],
    session: &Session,
) -> Result<Vec<Box<dyn Value>>, Failure> {
    let stack = stack_needed(kernel);
    let mut running = pin!(async {
        if kernel.stack > MAX_STACK {
            let bytes = i64::try_from(kernel.stack).unwrap_or(i64::MAX);
            return Err(worker.fault(FaultKind::Memory, Site::NONE).with(bytes, 0));
        }
        worker.run(kernel, inputs).await
    });
    let outcome = poll_fn(|context| {
        let poll = || with_stack(stack, || running.as_mut().poll(context));
        match catch_unwind(AssertUnwindSafe(poll)) {
            Ok(poll) => poll.map_err(Failure::Fault),
            Err(payload) => Poll::Ready(Err(Failure::from_panic(worker.share.first(), &*payload))),
        }
    });
    let outcome = outcome.await;
    if session.timing().is_some() {
        let mut link = worker.link.borrow_mut();
        let meter = link.as_mut().and_then(|link| link.meter());
        let mut tally = meter.map(Meter::finish).unwrap_or_default();
        tally.note_memory(worker.memory.peak() + kernel.scalars);
        session.add_tally(tally);
    }
    outcome
}
