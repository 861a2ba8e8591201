//! The machine that kernels run on.

mod background;
mod builder;
mod distributed;
mod engines;
mod io;
mod memory;
mod shapes;
mod stopper;

pub use background::Launch;
pub use builder::MachineBuilder;
pub use stopper::Stopper;

use crate::{Backend, Element, Layout, Pvar, Report, Result};
use starc_core::Shape;
use starc_core::host::engine::Engine;
use starc_core::host::{Host, Session};
use std::fmt::{self, Debug, Formatter};
use std::ops::Range;
use std::sync::Arc;

/// Processors on a hypercube, each with an LED: as many as a [shape](Machine::with_shape) has, or
/// [all 2<sup>dims</sup>](Machine::new).
///
/// Every kernel takes one as its first argument. After a kernel fails the machine is still usable.
///
/// ```
/// let m = starc::Machine::new(4)?;
/// let squares = m.pvar(|pid| (pid * pid) as i32);
/// assert_eq!((m.len(), squares.as_slice()[3]), (16, 9));
/// # Ok::<(), starc::Error>(())
/// ```
pub struct Machine {
    pub(crate) session: Arc<Session>,
    /// The session's shape, which needs no lock here, and its lengths.
    pub(crate) geometry: Shape,
    lengths: Vec<usize>,
    pub(crate) host: Host,
    pub(crate) engine: Box<dyn Engine>,
    pub(crate) report: Option<Report>,
    /// This process's addresses, if the machine spans several.
    pub(crate) share: Option<Range<usize>>,
    /// Whether pvars hold only that share.
    distributed: bool,
    /// The lanes that stand in for the processors, during a pass of a family.
    pass_lanes: Option<usize>,
    backend: Backend,
}

impl Machine {
    /// A machine of 2<sup>`dims`</sup> processors on the `local` backend.
    ///
    /// # Errors
    /// If `dims` is more than 30.
    pub fn new(dims: u32) -> Result<Self> {
        Self::builder().dims(dims).build()
    }

    /// The way to choose a backend, a layout and the other options.
    pub fn builder() -> MachineBuilder {
        MachineBuilder::default()
    }

    /// The number of processors.
    #[expect(clippy::len_without_is_empty, reason = "there is always one")]
    pub fn len(&self) -> usize {
        self.geometry.processors() as usize
    }

    /// The dimensions of the least cube that holds the processors.
    pub fn dims(&self) -> u32 {
        self.geometry.dims()
    }

    /// The number of nodes that share the processors.
    pub fn nodes(&self) -> usize {
        self.engine.nodes() as usize
    }

    /// What runs the machine.
    pub fn backend(&self) -> &Backend {
        &self.backend
    }

    /// How addresses lie on the grid.
    pub fn layout(&self) -> Layout {
        self.geometry.layout()
    }

    /// The grid's rows: the length of the last axis but one, or 1.
    pub fn rows(&self) -> usize {
        self.geometry.rows() as usize
    }

    /// The grid's columns: the length of the last axis. On a machine that was built by its
    /// dimensions, they are twice the rows if those are odd.
    pub fn cols(&self) -> usize {
        self.geometry.cols() as usize
    }

    /// The row and column of processor `pid`. Addresses wrap around the machine.
    pub fn position(&self, pid: usize) -> (usize, usize) {
        let (shape, pid) = (&self.geometry, (pid % self.len()) as u32);
        (shape.row(pid) as usize, shape.col(pid) as usize)
    }

    /// The processor at `row` and `col`, and at 0 on any other axes. Both wrap around the grid.
    pub fn address(&self, row: usize, col: usize) -> usize {
        let (row, col) = (row % self.rows(), col % self.cols());
        self.geometry.address(row as u32, col as u32) as usize
    }

    /// A pvar that holds `value(pid)` on each processor.
    pub fn pvar<T: Element>(&self, value: impl FnMut(usize) -> T) -> Pvar<T> {
        starc_core::host::engine::with_room_for::<T, _>(|| self.addresses().map(value).collect())
    }

    /// What the launches so far would cost on the physical machine, if this one was built with a
    /// [`timing`](MachineBuilder::timing).
    pub fn report(&self) -> Option<&Report> {
        self.report.as_ref()
    }

    /// On `tdma`, the superframes that successful launches have taken by the nodes' own clocks.
    /// They are counted as a [`Report`] counts them, and on sound wires the two agree.
    pub fn measured_superframes(&self) -> Option<u64> {
        self.engine.superframes()
    }

    /// The values that a whole pvar has.
    pub(crate) fn lanes(&self) -> usize {
        self.pass_lanes.unwrap_or(self.len())
    }

    /// Runs `launch` with a row of so many `lanes` in place of the processors, if a number is given.
    /// The engine must be elastic then.
    pub(crate) fn with_lanes<R>(
        &mut self,
        lanes: Option<usize>,
        launch: impl FnOnce(&mut Self) -> R,
    ) -> R {
        self.pass_lanes = lanes;
        self.engine.set_lanes(lanes);
        let result = launch(self);
        self.engine.set_lanes(None);
        self.pass_lanes = None;
        result
    }
}

impl Debug for Machine {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.debug_struct("Machine")
            .field("dims", &self.dims())
            .field("shape", &self.shape())
            .field("nodes", &self.nodes())
            .field("layout", &self.layout())
            .field("backend", &self.backend)
            .finish_non_exhaustive()
    }
}
