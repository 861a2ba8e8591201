//! Choosing a machine's size and options.

use super::shapes;
use crate::{Backend, Error, Layout, Machine, Report, Result, Timing};
use starc_core::geometry::MAX_DIMENSIONS;
use starc_core::host::{Host, Session, TextSink};

/// The options of a [`Machine`].
///
/// ```
/// let m = starc::Machine::builder().dims(16).nodes(16).backend("tasks".parse()?).build()?;
/// assert_eq!((m.len(), m.nodes()), (65_536, 16));
/// # Ok::<(), starc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct MachineBuilder {
    size: Size,
    layout: Layout,
    pub(super) nodes: Option<usize>,
    pub(super) backend: Backend,
    timing: Option<Timing>,
    frame_limit: Option<u64>,
    pub(super) capture_output: bool,
    memory_limit: Option<usize>,
    distributed: bool,
    #[cfg(feature = "tdma")]
    pub(super) wire_faults: Option<crate::WireFaults>,
}

#[derive(Clone, Debug)]
enum Size {
    Dims(u32),
    Axes(Vec<usize>),
}

impl Default for MachineBuilder {
    fn default() -> Self {
        Self {
            size: Size::Dims(12),
            layout: Layout::default(),
            nodes: None,
            backend: Backend::default(),
            timing: None,
            frame_limit: None,
            capture_output: false,
            memory_limit: None,
            distributed: false,
            #[cfg(feature = "tdma")]
            wire_faults: None,
        }
    }
}

impl MachineBuilder {
    /// The machine has 2<sup>`dims`</sup> processors. From 0 to 30; the default is 12.
    pub fn dims(mut self, dims: u32) -> Self {
        self.size = Size::Dims(dims);
        self
    }

    /// The machine has axes of these lengths, as for [`Machine::with_shape`]. This and
    /// [`dims`](Self::dims) replace each other.
    pub fn shape(mut self, shape: impl AsRef<[usize]>) -> Self {
        self.size = Size::Axes(shape.as_ref().to_vec());
        self
    }

    /// Shares the processors among `nodes` nodes, a power of two. The default is a node for each
    /// address of the cube, or on `mpi` for each rank. On `local` it only affects the cost report.
    ///
    /// Each node has an equal run of addresses, so with a [`shape`](Self::shape) the last nodes may
    /// have fewer processors, or none.
    pub fn nodes(mut self, nodes: usize) -> Self {
        self.nodes = Some(nodes);
        self
    }

    /// How addresses lie on the grid. The default is row after row, which a
    /// [`shape`](Self::shape) needs.
    pub fn layout(mut self, layout: Layout) -> Self {
        self.layout = layout;
        self
    }

    /// What runs the machine. The default is `local`.
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = backend;
        self
    }

    /// Counts what each launch would cost on a physical machine with this timing, for
    /// [`Machine::report`]. `local` then simulates every node, which is much slower.
    pub fn timing(mut self, timing: Timing) -> Self {
        self.timing = Some(timing);
        self
    }

    /// Stops each launch at its `frames`-th barrier, with an error that
    /// [`is_stopped`](Error::is_stopped).
    pub fn frame_limit(mut self, frames: u64) -> Self {
        self.frame_limit = Some(frames);
        self
    }

    /// Keeps printed text for [`Machine::take_output`], instead of writing it to standard output.
    pub fn capture_output(mut self) -> Self {
        self.capture_output = true;
        self
    }

    /// The most bytes that a kernel's variables may take, shared equally among the nodes. The
    /// default is half of the physical memory, or of the control group's if that is less.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.memory_limit = Some(bytes);
        self
    }

    /// On `mpi`, makes [`Machine::pvar`] and kernels yield only this rank's share of each pvar:
    /// the values of [`Machine::addresses`]. A slice that stands for a pvar then holds just those.
    /// Elsewhere that share is the whole.
    pub fn distributed(mut self) -> Self {
        self.distributed = true;
        self
    }

    /// Makes the emulated wires of the backend `tdma` faulty.
    #[cfg(feature = "tdma")]
    pub fn wire_faults(mut self, faults: crate::WireFaults) -> Self {
        self.wire_faults = Some(faults);
        self
    }

    /// Starts the machine.
    ///
    /// # Errors
    /// If the sizes do not fit each other, or the backend cannot start.
    pub fn build(self) -> Result<Machine> {
        let shape = match &self.size {
            Size::Dims(dims) => shapes::cube(*dims, self.layout)?,
            Size::Axes(lengths) => shapes::with_axes(lengths, self.layout)?,
        };
        self.check_nodes()?;
        let memory_limit = match self.memory_limit {
            Some(bytes) => bytes,
            None => self.default_memory_limit()?,
        };
        let session = Session::new(shape, memory_limit, self.timing);
        let mut engine = self.start_engine(&session)?;
        let mut host = Host::new(&shape);
        host.frame_limit = self.frame_limit;
        if self.capture_output {
            host.text = TextSink::Captured(Vec::new());
        }
        Ok(Machine {
            session,
            geometry: shape,
            lengths: shape.lengths().collect(),
            host,
            share: engine.distribute(self.distributed),
            engine,
            report: self.timing.map(Report::new),
            distributed: self.distributed,
            pass_lanes: None,
            backend: self.backend,
        })
    }

    /// A shape may leave nodes without processors, since it can change while they stay.
    pub(super) fn most_nodes(&self) -> u32 {
        match self.size {
            Size::Dims(dims) => 1 << dims,
            Size::Axes(_) => 1 << MAX_DIMENSIONS,
        }
    }

    fn check_nodes(&self) -> Result<()> {
        let most = self.most_nodes() as usize;
        match self.nodes {
            Some(nodes) if !nodes.is_power_of_two() => Err(Error::new(format!(
                "the number of nodes must be a power of two, and {nodes} is not"
            ))),
            Some(nodes) if nodes > most => Err(Error::new(format!(
                "{nodes} nodes are more than the {most} processors of {} dimensions",
                most.ilog2()
            ))),
            _ => Ok(()),
        }
    }
}
