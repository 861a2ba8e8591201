//! The loop over a region's strips, and the choice between a strip and its lanes one at a time.

use super::{Gang, GiveUp, Strip, StripInput, StripOutput};
use crate::Fault;
use crate::regions::loops::each_lane;
use crate::regions::operands::{Output, Tile};
use crate::regions::simd::OpaqueZero;
use crate::regions::zip::{Zip, share_unless_inlining};
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;

/// How many strips after a mostly idle one run a lane at a time, before another is tried.
const RESTED_STRIPS: u32 = 63;

impl<I: StripInput, const SPECULATES: bool> Zip<'_, I, SPECULATES> {
    /// Like [`Zip::for_each`] of `alone`, but `code` does the same for a strip of `W` lanes, and gets
    /// a [`Strip`] of each pvar. `alone` runs the strips that give up or would be
    /// mostly idle, and the lanes that fill none.
    #[inline]
    pub fn for_each_strip<const W: usize, O: StripOutput, S, F>(
        self,
        outputs: O,
        code: S,
        alone: F,
    ) -> Result<(), Fault>
    where
        S: Fn(&mut Gang<'_, '_, W>, &I::Strips<W>, O::Strips<W>) -> Result<O::Strips<W>, GiveUp>
            + Copy
            + Sync,
        F: Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault> + Copy + Sync,
    {
        if cfg!(not(tiling)) {
            return self.for_each(outputs, alone);
        }
        share_unless_inlining!(code(gang, inputs, outputs)
            as Fn(
                &mut Gang<'_, '_, W>,
                &I::Strips<W>,
                O::Strips<W>,
            ) -> Result<O::Strips<W>, GiveUp>);
        share_unless_inlining!(alone(lane, me, inputs, outputs)
            as Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault>);
        self.run_strips::<W, O>(outputs, code, alone)
    }

    fn run_strips<const W: usize, O: StripOutput>(
        self,
        outputs: O,
        code: impl Fn(&mut Gang<'_, '_, W>, &I::Strips<W>, O::Strips<W>) -> Result<O::Strips<W>, GiveUp>
        + Copy
        + Sync,
        alone: impl Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault>
        + Copy
        + Sync,
    ) -> Result<(), Fault> {
        self.each_selected(
            outputs,
            #[cfg_attr(inlining, inline(always))]
            move |lane, resting: &mut u32, run, inputs, mut outputs| {
                let zero = OpaqueZero::new();
                for (start, first, width) in run.tiles() {
                    let tile = inputs.tile(start, width);
                    for strip in 0..width.div_ceil(W) {
                        let (base, lanes) = (strip * W, (width - strip * W).min(W));
                        let (first, mut outputs) = (first.plus(base), outputs.take_tile(lanes));
                        if *resting > 0 {
                            *resting -= 1;
                        } else if lanes == W {
                            let gang = &mut Gang {
                                lane,
                                first,
                                zero,
                                needed: 0,
                                busy: Strip::ZERO,
                            };
                            let read = I::load_strips::<W>(&tile, base);
                            if let Ok(written) = code(gang, &read, outputs.load_strips::<W>()) {
                                outputs.store_strips::<W>(written);
                                if gang.was_idle() {
                                    *resting = RESTED_STRIPS;
                                }
                                continue;
                            }
                        }
                        // A copy, so that no store can seem to change the shape that strips read.
                        let shape = *first.shape;
                        let first = Processor::new(first.address, &shape);
                        let inputs = Skipping(&tile, base);
                        one_at_a_time(lane, first, lanes, (inputs, outputs), alone)?;
                    }
                }
                Ok(())
            },
        )
    }
}

/// Out of line, so that it is compiled once, and not for each kind of vector.
#[inline(never)]
fn one_at_a_time<I: Tile, O: Output>(
    lane: &mut Lane<'_>,
    first: Processor<'_>,
    lanes: usize,
    (inputs, mut outputs): (I, O),
    code: impl Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault>,
) -> Result<(), Fault> {
    let operands = (&inputs, &mut outputs);
    each_lane(lane, first, lanes, operands, OpaqueZero::new(), code)
}

/// A tile without this many of its first lanes.
struct Skipping<'t, I>(&'t I, usize);

impl<I: Tile> Tile for Skipping<'_, I> {
    type Item = I::Item;

    #[inline(always)]
    fn blank(&self) -> I::Item {
        self.0.blank()
    }

    #[inline(always)]
    fn load(&self, lane: usize, item: &mut I::Item) {
        self.0.load(self.1 + lane, item);
    }
}
