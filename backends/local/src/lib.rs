//! The `local` backend of StarC. Programs use it through the `starc` crate.
//!
//! [`Local`] gives every processor to one worker. [`Lockstep`] stands in for it when costs are
//! counted, which needs the links of the real machine.

mod heap;
mod lockstep;
mod pool;

pub use lockstep::Lockstep;

use pool::Pool;
use starc_core::host::Session;
use starc_core::host::engine::{Engine, Failure, Results, block_on, run_guarded};
use starc_core::worker::kernel::{Argument, Input, Kernel};
use starc_core::worker::{Setup, Share};
use starc_core::{Shape, Worker};
use std::sync::Arc;

/// On smaller machines a hand-off to another thread costs more than a second core saves.
const PARALLEL_DIMS: u32 = 16;

/// One worker, on the calling thread, that owns every processor.
pub struct Local {
    session: Arc<Session>,
    worker: Worker,
    pool: Arc<Pool>,
    /// The shape that stands in for the machine's, during a pass of a family.
    row: Option<Shape>,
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
            row: None,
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
        let own = self
            .row
            .map(|row| worker.replace_share(Share::new(row, 0, 0)));
        // Which pool an `extern` function finds is documented by the size of the machine.
        let deciding = own.filter(|_| kernel.calls_rust).unwrap_or(*worker.share());
        let is_large = deciding.shape.dims() >= PARALLEL_DIMS;
        let mut outputs = None;
        let mut run = || {
            worker.reset();
            outputs = block_on(run_guarded(worker, kernel, &inputs, session));
        };
        match is_large && kernel.parallel {
            true => self.pool.install(session, kernel, run),
            false => run(),
        }
        if let Some(own) = own {
            self.worker.replace_share(own);
        }
        session.verdict()?;
        Ok(Results::Typed(outputs.unwrap_or_default()))
    }

    fn is_elastic(&self) -> bool {
        self.session.timing().is_none()
    }

    fn set_lanes(&mut self, lanes: Option<usize>) {
        self.row = lanes.and_then(|lanes| Shape::new(&[lanes]).ok());
    }

    fn restore(&mut self, leds: &[u8]) {
        self.worker.restore(&self.session.shape(), leds);
    }
}
