//! Sharing one region among several cores.

use super::{Chunk, Forks, Split, Work};
use crate::worker::link::{Progress, Watch};
use crate::{Fault, FaultKind};
use core::sync::atomic::{AtomicU32, Ordering};

pub(super) fn run<O: Split>(
    forks: Forks<'_>,
    chunks: usize,
    chunk: Chunk<'_>,
    operands: O,
    work: Work<'_, O>,
) -> Result<(), Fault> {
    let failures = &Failures {
        outer: forks.watch(),
        lowest: AtomicU32::new(u32::MAX),
    };
    let sharing = Sharing {
        forks: forks.watched_by(failures),
        failures,
        work,
    };
    sharing.run(chunks, chunk, operands)
}

/// Ends the chunks above one that has failed. A single core would never have reached them, and
/// their loops may be endless.
struct Failures<'a> {
    outer: &'a dyn Watch,
    lowest: AtomicU32,
}

impl Watch for Failures<'_> {
    fn check(&self, at: Progress) -> Result<(), FaultKind> {
        if at.processor > self.lowest.load(Ordering::Relaxed) {
            return Err(FaultKind::Abandoned);
        }
        self.outer.check(at)
    }
}

/// Notes the failure of the chunk that ends at this processor, unless forgotten: a panic counts too.
struct Unfinished<'a>(&'a Failures<'a>, u32);

impl Drop for Unfinished<'_> {
    fn drop(&mut self) {
        self.0.lowest.fetch_min(self.1, Ordering::Relaxed);
    }
}

struct Sharing<'a, O> {
    forks: Forks<'a>,
    failures: &'a Failures<'a>,
    work: Work<'a, O>,
}

impl<O: Split> Sharing<'_, O> {
    fn run(&self, chunks: usize, chunk: Chunk<'_>, operands: O) -> Result<(), Fault> {
        if chunks == 1 {
            let last = chunk.first.plus(chunk.lanes - 1);
            let unfinished = Unfinished(self.failures, last.address);
            (self.work)(&mut self.forks.lane(), chunk, operands)?;
            core::mem::forget(unfinished);
            return Ok(());
        }
        let (lower, upper) = chunk.halves();
        let (lower_operands, upper_operands) = operands.halve(lower.lanes);
        self.forks.join(
            || self.run(chunks / 2, lower, lower_operands),
            || self.run(chunks / 2, upper, upper_operands),
        )
    }
}
