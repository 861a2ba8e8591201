//! Sharing work that a collective divides for itself.

use crate::worker::lane::{Lane, Snapshot};
use crate::worker::link::{Cores, Watch};
use crate::worker::processor::Processor;
use crate::{Fault, Worker};

/// A worker's cores, and what lane code needs on any of them.
#[derive(Clone, Copy)]
pub(crate) struct Forks<'w> {
    cores: Option<&'w dyn Cores>,
    state: Snapshot<'w>,
    me: Processor<'w>,
}

impl Worker {
    pub(crate) fn forks(&self) -> Forks<'_> {
        Forks {
            cores: self.cores.as_deref(),
            state: self.snapshot(),
            me: self.me(),
        }
    }
}

impl<'w> Forks<'w> {
    pub(crate) fn lane(self) -> Lane<'w> {
        Lane::new(self.state, None)
    }

    /// The same without other cores, for work that is too small to share.
    pub(crate) fn alone(self) -> Self {
        let cores = None;
        Self { cores, ..self }
    }

    /// What ends its lanes' loops.
    pub(super) fn watch(self) -> &'w dyn Watch {
        self.state.watch
    }

    /// The same with another `watch`.
    pub(super) fn watched_by(mut self, watch: &'w dyn Watch) -> Self {
        self.state.watch = watch;
        self
    }

    /// The worker's lowest processor.
    pub(crate) fn me(self) -> Processor<'w> {
        self.me
    }

    /// Runs both jobs, perhaps at once. If both fail, it gives the `lower` one's fault.
    pub(crate) fn join(
        self,
        lower: impl FnOnce() -> Result<(), Fault> + Send,
        upper: impl FnOnce() -> Result<(), Fault> + Send,
    ) -> Result<(), Fault> {
        let Some(cores) = self.cores else {
            return lower().and_then(|()| upper());
        };
        let (mut lower, mut upper, mut first, mut second) =
            (Some(lower), Some(upper), Ok(()), Ok(()));
        cores.join(
            &mut || first = lower.take().map_or(Ok(()), |job| job()),
            &mut || second = upper.take().map_or(Ok(()), |job| job()),
        );
        first.and(second)
    }
}
