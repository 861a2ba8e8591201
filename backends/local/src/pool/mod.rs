//! Further cores for a large machine.

mod rayon;
mod seat;
mod team;

use rayon_core::ThreadPool;
use starc_core::host::Session;
use starc_core::host::engine::{stack_needed, with_stack};
use starc_core::worker::kernel::Kernel;
use starc_core::worker::link::Cores;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use team::Team;

/// Room for the frames that halve a region, beneath those of the kernel.
const STACK_FOR_JOINS: usize = 512 << 10;

/// One machine's threads. In a shared pool, a thread that waits for a job could take up another
/// machine's endless kernel and never return.
#[derive(Default)]
pub(crate) struct Pool {
    /// `None` inside if there is one core, or the system refused the threads.
    team: OnceLock<Option<Team>>,
    /// Likewise. An `extern` function may use rayon, and must then find the machine's own pool.
    rayon: OnceLock<Option<ThreadPool>>,
    /// The threads besides the worker's own; none outside [`Pool::install`].
    others: AtomicUsize,
    uses_rayon: AtomicBool,
    stack: AtomicUsize,
}

impl Pool {
    /// Runs the `launch` of `kernel` with all the cores that can be had. It must not panic.
    pub(crate) fn install(
        &self,
        session: &Arc<Session>,
        kernel: &Kernel,
        launch: impl FnOnce() + Send,
    ) {
        let stack = stack_needed(kernel) + STACK_FOR_JOINS;
        self.stack.store(stack, Relaxed);
        self.uses_rayon.store(kernel.calls_rust, Relaxed);
        if !kernel.calls_rust {
            let team = self.team.get_or_init(|| {
                crate::heap::keep_freed_pvars();
                Team::start(threads_wanted())
            });
            let others = team.as_ref().map_or(0, |team| team.len() - 1);
            self.others.store(others, Relaxed);
            with_stack(stack, launch);
        } else if let Some(threads) = self.rayon.get_or_init(|| rayon::start(threads_wanted())) {
            let others = threads.current_num_threads() - 1;
            self.others.store(others, Relaxed);
            rayon::run_supervised(threads, session, Box::new(launch));
        } else {
            launch();
        }
        self.others.store(0, Relaxed);
    }
}

/// `RAYON_NUM_THREADS` if it is a positive number, and else the cores that this process may use.
fn threads_wanted() -> usize {
    let chosen = |name| std::env::var(name).ok()?.parse().ok();
    let threads = match chosen("RAYON_NUM_THREADS").or_else(|| chosen("RAYON_RS_NUM_CPUS")) {
        Some(threads @ 1..) => threads,
        _ => std::thread::available_parallelism().map_or(1, usize::from),
    };
    threads.min(rayon_core::max_num_threads())
}

impl Cores for Pool {
    fn count(&self) -> usize {
        1 + self.others.load(Relaxed)
    }

    fn join(&self, left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
        let stack = self.stack.load(Relaxed);
        match (self.count(), self.uses_rayon.load(Relaxed), self.team.get()) {
            (2.., true, _) => {
                rayon_core::join(|| with_stack(stack, left), || with_stack(stack, right));
            }
            (2.., false, Some(Some(team))) => team.join(stack, left, right),
            _ => {
                left();
                right();
            }
        }
    }
}
