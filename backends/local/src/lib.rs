//! The `local` backend of StarC. Programs use it through the `starc` crate.
//!
//! [`Local`] gives every processor to one worker. [`Lockstep`] stands in for it when costs are
//! counted, which needs the links of the real machine.

mod lockstep;
mod pool;

pub use lockstep::Lockstep;

use pool::Pool;
use starc_core::Worker;
use starc_core::host::Session;
use starc_core::host::engine::{Engine, Failure, Results, block_on, run_guarded};
use starc_core::worker::Setup;
use starc_core::worker::kernel::{Argument, Input, Kernel};
use std::sync::Arc;

/// On smaller machines a hand-off to another thread costs more than a second core saves.
const PARALLEL_DIMS: u32 = 16;

/// One worker, on the calling thread, that owns every processor.
pub struct Local {
    session: Arc<Session>,
    worker: Worker,
    pool: Arc<Pool>,
}

impl Local {
    /// The engine of `session`. It starts no thread until a kernel can use one.
    pub fn new(session: &Arc<Session>) -> Self {
        let pool = Arc::<Pool>::default();
        let worker = Worker::new(Setup {
            cores: Some(pool.clone()),
            ..session.setup(session.share(0, 1), None)
        });
        Self {
            session: session.clone(),
            worker,
            pool,
        }
    }
}

impl Engine for Local {
    fn nodes(&self) -> u32 {
        1
    }

    fn run(&mut self, kernel: &Kernel, args: &[&dyn Argument]) -> Result<Results, Failure> {
        // A report of costs counts the memory that a node would need.
        let counts_costs = self.session.timing().is_some();
        let inputs = args
            .iter()
            .map(|&arg| match counts_costs && arg.must_survive_errors() {
                true => Input::Typed(arg),
                false => Input::InPlace(arg),
            });
        let inputs = Vec::from_iter(inputs);
        let (worker, session) = (&mut self.worker, &self.session);
        let is_large = worker.share().shape.dims() >= PARALLEL_DIMS;
        let mut outputs = None;
        let mut run = || {
            worker.reset();
            outputs = block_on(run_guarded(worker, kernel, &inputs, session));
        };
        match is_large && kernel.parallel {
            true => self.pool.install(session, kernel, run),
            false => run(),
        }
        session.verdict()?;
        Ok(Results::Typed(outputs.unwrap_or_default()))
    }

    fn restore(&mut self, leds: &[u8]) {
        self.worker.restore(&self.session.shape(), leds);
    }
}
