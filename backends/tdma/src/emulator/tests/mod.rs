//! The link, the node runtime and the host together, under kernels written by hand.

mod ending;
mod faults;
mod medley;
mod schedule;

use super::{Emulator, WireFaults, lock};
use starc_core::cost::{Report, Timing};
use starc_core::host::engine::{Engine, Failure, Results};
use starc_core::host::{Host, Session, TextSink};
use starc_core::worker::kernel::{Argument, Kernel};
use starc_core::{Layout, Shape};
use std::sync::Arc;
use std::{string::String, vec::Vec};

const PROFILES: [Timing; 4] = [
    Timing::MBAUD_12,
    Timing::HZ_100,
    Timing::KHZ_1,
    Timing::KHZ_10,
];

/// `quick` rounds of a seeded test, or `thorough` with `STARC_THOROUGH` set.
pub fn rounds(quick: u64, thorough: u64) -> core::ops::Range<u64> {
    0..std::env::var_os("STARC_THOROUGH").map_or(quick, |_| thorough)
}

/// A [`Kernel`] whose body sees the worker and the inputs, and yields the outputs.
macro_rules! kernel {
    (|$cx:ident, $inputs:pat_param| $body:expr) => {
        starc_core::worker::kernel::Kernel {
            id: line!() as u64,
            stack: 0,
            scalars: 0,
            recursive: false,
            parallel: false,
            calls_rust: false,
            source: starc_core::worker::kernel::SourceTable::EMPTY,
            start: |$cx, $inputs| std::boxed::Box::pin(async move { $body }),
        }
    };
}
pub(crate) use kernel;

struct Rig {
    session: Arc<Session>,
    host: Host,
    emulator: Emulator,
    report: Report,
}

impl Rig {
    fn new(dims: u32, nodes: u32, timing: Timing, faults: WireFaults) -> Self {
        let shape = Shape::cube(dims, Layout::RowMajor).unwrap();
        let session = Session::new(shape, 1 << 30, Some(timing));
        let mut host = Host::new(&shape);
        host.text = TextSink::Captured(Vec::new());
        Self {
            emulator: Emulator::new(&session, nodes, &faults).unwrap(),
            session,
            host,
            report: Report::new(timing),
        }
    }

    fn sound(dims: u32, timing: Timing) -> Self {
        Self::new(dims, 1 << dims, timing, WireFaults::default())
    }

    fn run(&mut self, kernel: &Kernel, args: &[&dyn Argument]) -> Result<Vec<Vec<u8>>, Failure> {
        let results = self
            .session
            .launch(&mut self.host, &mut self.emulator, kernel, args);
        self.report.add(
            &self.session.take_tally().unwrap(),
            &self.session.share(0, self.emulator.nodes()),
            |_| None,
        );
        match results? {
            Results::Encoded(outputs) => Ok(outputs),
            Results::Typed(_) => unreachable!("results cross a wire"),
        }
    }

    fn text(&mut self) -> String {
        let TextSink::Captured(bytes) = &mut self.host.text else {
            unreachable!("it was made so");
        };
        String::from_utf8(core::mem::take(bytes)).unwrap()
    }

    fn superframes(&self) -> u64 {
        self.emulator.superframes().unwrap()
    }

    /// All superframes since power-up, the host's included.
    fn age(&self) -> u64 {
        lock(&self.emulator.shared.cube)
            .station(0)
            .lock()
            .superframe()
            .into()
    }
}
