//! Pvars that stay spread over the processes of an MPI job.

use crate::launch::launch;
use crate::{Element, Machine, Pvar, Result};
use starc_core::Worker;
use starc_core::worker::kernel::Needs;
use starc_core::worker::kernel::{Input, Kernel, Running, SourceTable, Yield};
use std::ops::Range;

impl Machine {
    /// The processors whose values this process's pvars hold, in order.
    ///
    /// That is all of them, unless the machine runs on `mpi` and is
    /// [`distributed`](crate::MachineBuilder::distributed).
    pub fn addresses(&self) -> Range<usize> {
        match &self.share {
            Some(share) if self.distributed => share.clone(),
            _ => 0..self.lanes(),
        }
    }

    /// Whether this is the process that holds processor 0: rank 0 on `mpi`, and otherwise always.
    pub fn is_root(&self) -> bool {
        self.share.as_ref().is_none_or(|share| share.start == 0)
    }

    /// Every processor's value of a [`distributed`](crate::MachineBuilder::distributed) pvar.
    /// Like a kernel, it must be called in every process.
    ///
    /// # Errors
    /// If the pvar does not fit the machine, or its copy does not fit the memory limit.
    pub fn gather<T: Element>(&mut self, pvar: &Pvar<T>) -> Result<Pvar<T>> {
        if self.is_whole(pvar) {
            return Ok(pvar.clone());
        }
        let kernel = host_kernel(T::SHAPE.into(), 16 * size_of::<T>(), copy::<T>);
        self.engine.distribute(false);
        let outputs = launch(self, &kernel, &[pvar]);
        self.engine.distribute(self.distributed);
        let mut outputs = outputs?;
        outputs.lanes = self.len();
        outputs.pvar(&mut [])
    }

    /// The first `len` values of [`Machine::gather`], without a copy of a pvar that is whole already.
    pub(crate) fn gathered<T: Element>(&mut self, pvar: Pvar<T>, len: usize) -> Result<Vec<T>> {
        let mut values = match self.is_whole(&pvar) {
            true => pvar.into_vec(),
            false => self.gather(&pvar)?.into_vec(),
        };
        values.truncate(len);
        Ok(values)
    }

    /// Whether every process has all of `pvar`.
    fn is_whole<T: Element>(&self, pvar: &Pvar<T>) -> bool {
        let is_spread = self.distributed && self.share.is_some() && self.nodes() > 1;
        !is_spread && pvar.len() == self.lanes()
    }

    /// Returns once every process of the machine has called it.
    #[cfg(feature = "cli")]
    pub(crate) fn wait_for_all_ranks(&mut self) {
        if self.share.is_some() {
            // Every launch waits for all ranks, even one that fails.
            let kernel = host_kernel(0, 0, |_, _| Box::pin(async { Ok(Vec::new()) }));
            let _ = launch(self, &kernel, &[]);
        }
    }
}

fn host_kernel(
    id: u64,
    stack: usize,
    start: for<'a> fn(&'a Worker, &'a [Input<'a>]) -> Running<'a>,
) -> Kernel {
    Needs::new(id, stack, 0, SourceTable::EMPTY)
        .serial()
        .kernel(start)
}

fn copy<'a, T: Element>(worker: &'a Worker, inputs: &'a [Input<'a>]) -> Running<'a> {
    Box::pin(async move {
        let values = worker.pvar_input::<T>(inputs, 0)?;
        Yield::new(worker).pvar(values.into_own(worker)?).done()
    })
}
