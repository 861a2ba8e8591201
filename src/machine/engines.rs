//! Starting the backend that a builder names.

use super::memory::half_of_memory;
use crate::{Backend, Error, MachineBuilder, Result};
use starc_core::host::Session;
use starc_core::host::engine::{Engine, Failure};
use starc_local::{Local, Lockstep};
use std::sync::Arc;

impl MachineBuilder {
    pub(super) fn start_engine(&self, session: &Arc<Session>) -> Result<Box<dyn Engine>> {
        #[cfg(feature = "tdma")]
        if self.wire_faults.is_some() && self.backend != Backend::Tdma {
            return Err(Error::new(format!(
                "wire faults need the emulated wires of the backend `tdma`, not `{}`",
                self.backend
            )));
        }
        let chosen = self.nodes.map(|nodes| nodes as u32);
        let nodes = chosen.unwrap_or(1 << session.shape().dims());
        match &self.backend {
            Backend::Local if session.timing().is_some() && nodes > 1 => {
                started(Ok(Lockstep::new(session, simulated(nodes)?)))
            }
            Backend::Local => started(Ok(Local::new(session))),
            #[cfg(feature = "sim")]
            Backend::Threads => started(starc_sim::Simulator::threads(session, nodes)),
            #[cfg(feature = "sim")]
            Backend::Tasks => started(starc_sim::Simulator::tasks(session, simulated(nodes)?)),
            #[cfg(feature = "mpi")]
            Backend::Mpi => started(starc_mpi::Ranks::new(
                session,
                chosen,
                self.most_nodes(),
                self.capture_output,
            )),
            #[cfg(feature = "tdma")]
            Backend::Tdma => {
                let faults = self.wire_faults.clone().unwrap_or_default();
                // Further processors are virtual, as they would be on the physical machine.
                let nodes = chosen.unwrap_or(nodes.min(4096));
                started(starc_tdma::Emulator::new(session, nodes, &faults))
            }
            #[cfg(feature = "tdma")]
            Backend::TdmaPort(port) => started(starc_tdma::Serial::open(session, port, chosen)),
            #[allow(unreachable_patterns, reason = "it depends on the features")]
            backend => Err(missing_feature(backend)),
        }
    }

    pub(super) fn default_memory_limit(&self) -> Result<usize> {
        #[cfg(feature = "mpi")]
        if self.backend == Backend::Mpi {
            let job = starc_mpi::Job::join().map_err(Error::from_backend)?;
            let each = half_of_memory() / job.ranks_here as usize;
            return Ok(each.saturating_mul(job.ranks as usize));
        }
        Ok(half_of_memory())
    }
}

/// `nodes`, if this process has the memory to simulate so many.
fn simulated(nodes: u32) -> Result<u32> {
    // A generous figure for an idle worker, its channel and a small kernel's future.
    const BYTES_A_NODE: usize = 16 << 10;
    let most = half_of_memory() / BYTES_A_NODE;
    if nodes as usize > most {
        return Err(Error::new(format!(
            "there is memory to simulate about {most} nodes, not {nodes}\n\
             help: put several processors on a node with `.nodes(n)`"
        )));
    }
    Ok(nodes)
}

fn started(engine: Result<impl Engine + 'static, Failure>) -> Result<Box<dyn Engine>> {
    Ok(Box::new(engine.map_err(Error::from_backend)?))
}

fn missing_feature(backend: &Backend) -> Error {
    let feature = match backend {
        Backend::Tdma | Backend::TdmaPort(_) => "tdma",
        Backend::Mpi => "mpi",
        _ => "sim",
    };
    Error::new(format!(
        "the backend `{backend}` is not in this build\n\
         help: in Cargo.toml, add `features = [\"{feature}\"]` to the dependency on `starc`"
    ))
}
