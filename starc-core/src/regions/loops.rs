//! The loops over a region's tiles and lanes.
//!
//! rustc compiles all the instances of a module's generic functions together. These have a module
//! of their own since, unoptimised, they do not depend on a region's closure, and outlast an edit.

use super::drafts::{can_mend, draft_and_mend};
use super::operands::{Input, Output, Split, Tile};
use super::{Chunk, Zip};
use crate::Fault;
use crate::regions::simd::{OpaqueZero, vectorised};
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;

impl<'w, I: Input, const SPECULATES: bool> Zip<'w, I, SPECULATES> {
    pub(super) fn run_lanes<O: Output>(
        self,
        outputs: O,
        code: impl Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault>
        + Copy
        + Sync,
    ) -> Result<(), Fault> {
        self.each_selected(
            outputs,
            #[cfg_attr(inlining, inline(always))]
            move |lane, (), run, inputs, mut outputs| {
                if const { SPECULATES && can_mend::<I, O>() } {
                    inputs.allow_drafts();
                }
                let lanes = (run.start, run.first, run.lanes);
                each_run::<_, _, SPECULATES>(
                    lane,
                    lanes,
                    inputs,
                    &mut outputs,
                    OpaqueZero::new(),
                    code,
                )
            },
        )
    }

    /// Runs `work` on each chunk of `lanes`, compiled for the widest vectors at hand.
    #[inline]
    pub(super) fn each_chunk<O: Split>(
        self,
        lanes: Chunk<'_>,
        outputs: O,
        work: impl Fn(&mut Lane<'_>, Chunk<'_>, I, O) -> Result<(), Fault> + Copy + Sync,
    ) -> Result<(), Fault> {
        let work = |lane: &mut Lane<'_>, chunk: Chunk<'_>, (inputs, outputs)| {
            vectorised(
                #[cfg_attr(inlining, inline(always))]
                move || {
                    // In locals, no store can seem to change the shape or the captured scalars.
                    let (work, shape) = (work, *chunk.first.shape);
                    let first = Processor::new(chunk.first.address, &shape);
                    work(lane, Chunk { first, ..chunk }, inputs, outputs)
                },
            )
        };
        self.worker
            .region(self.prints, lanes, (self.inputs, outputs), &work)
    }
}

/// Runs `code` on `width` lanes, in the runs that suit `inputs`, and removes them from `outputs`.
#[cfg_attr(inlining, inline(always))]
pub(super) fn each_run<I: Input, O: Output, const SPECULATES: bool>(
    lane: &mut Lane<'_>,
    (start, first, width): (usize, Processor<'_>, usize),
    inputs: &mut I,
    outputs: &mut O,
    zero: OpaqueZero,
    code: impl Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault> + Copy,
) -> Result<(), Fault> {
    let mut done = 0;
    while done < width {
        let len = inputs.run(start + done, width - done);
        let len = inputs.aligned(start + done, len).unwrap_or(len);
        let (tile, mut outputs) = (inputs.tile(start + done, len), outputs.take_tile(len));
        if const { SPECULATES && can_mend::<I, O>() } {
            draft_and_mend(lane, first.plus(done), len, (tile, outputs), zero, code)?;
        } else {
            each_lane(
                lane,
                first.plus(done),
                len,
                (&tile, &mut outputs),
                zero,
                code,
            )?;
        }
        done += len;
    }
    Ok(())
}

/// Runs `code` on the `width` lanes of one run, whose first processor is `first`.
#[cfg_attr(inlining, inline(always))]
pub(super) fn each_lane<I: Tile, O: Output>(
    lane: &mut Lane<'_>,
    first: Processor<'_>,
    width: usize,
    (inputs, outputs): (&I, &mut O),
    zero: OpaqueZero,
    code: impl Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault>,
) -> Result<(), Fault> {
    // An unoptimised build would make several calls a lane for a range, or for a new processor.
    let (mut index, mut me, mut read) = (0, first, inputs.blank());
    while index < width {
        inputs.load(index, &mut read);
        match code(lane, &me, &read, outputs.load(index)) {
            Ok(written) => outputs.store(index, written, zero),
            Err(fault) => return Err(fault),
        }
        index += 1;
        me.address += 1;
    }
    Ok(())
}
