//! The threads for kernels that call `extern` Rust functions.

use rayon_core::{ThreadPool, ThreadPoolBuilder};
use starc_core::host::Session;
use starc_core::host::engine::ROOMY_STACK;
use std::mem::transmute;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

/// A pool of so many `threads`, unless that is one or the system refuses them.
pub(super) fn start(threads: usize) -> Option<ThreadPool> {
    let builder = ThreadPoolBuilder::new()
        .num_threads(threads)
        .thread_name(|index| format!("starc core {index}"))
        .stack_size(ROOMY_STACK);
    (threads > 1).then(|| builder.build().ok())?
}

type Job<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Runs `job` on one of `threads`, while the calling thread serves `session`.
///
/// Rayon's scopes cannot do this. If the caller is itself a rayon thread, they run its pool's other
/// jobs while they wait, and one of those may need a lock that the caller holds.
#[expect(unsafe_code, reason = "rayon has no scope that waits without stealing")]
pub(super) fn run_supervised(threads: &ThreadPool, session: &Arc<Session>, job: Job<'_>) {
    /// Blocks in `drop` until the sender is gone.
    struct WaitOnDrop(Receiver<()>);

    impl Drop for WaitOnDrop {
        fn drop(&mut self) {
            let _ = self.0.recv();
        }
    }

    let (running, finished) = channel();
    let _finished = WaitOnDrop(finished);
    // SAFETY: only the lifetime changes. This function neither returns nor unwinds until `running`
    // is dropped, and once the job is spawned that happens only after it has run.
    let job = unsafe { transmute::<Job<'_>, Job<'static>>(job) };
    let supervisor = session.clone();
    session.supervise(1, move || {
        threads.spawn(move || {
            job();
            drop(running);
            supervisor.retire();
        });
    });
}
