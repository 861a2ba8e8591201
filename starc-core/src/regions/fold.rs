//! The loop of a region that ends in a reduction.

use super::loops::each_run;
use super::operands::{Input, Output, Split, Write};
use super::{Partials, TILE, Zip};
use crate::collectives::combine::Combine;
use crate::regions::simd::OpaqueZero;
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;
use crate::{Element, Fault, Site};
use core::marker::PhantomData;

impl<'w, I: Input> Zip<'w, I> {
    pub(super) fn fold_lanes<T: Element, Op: Combine<T>, O: Output>(
        self,
        site: Site,
        outputs: O,
        code: impl Fn(
            &mut Lane<'_>,
            &Processor,
            &I::Item,
            O::Item,
        ) -> Result<(Option<T>, O::Item), Fault>
        + Copy
        + Sync,
    ) -> Result<Partials<'w, T, Op>, Fault> {
        let mut totals = self.worker.buffer(site, self.worker.tiles())?;
        self.each_chunk(
            (PerTile(&mut totals), outputs),
            #[cfg_attr(inlining, inline(always))]
            move |lane, chunk, mut inputs, (totals, mut outputs)| {
                let (zero, mut terms) = (OpaqueZero::new(), [T::ZERO; TILE]);
                for ((start, first, width), total) in chunk.tiles().zip(totals.0) {
                    let terms = &mut terms[..width];
                    each_run(
                        lane,
                        (start, first, width),
                        &mut inputs,
                        &mut (Write::new(terms), outputs.take_tile(width)),
                        zero,
                        #[inline(always)]
                        move |lane, me, inputs, (_, outputs)| {
                            let (term, outputs) = code(lane, me, inputs, outputs)?;
                            Ok((term.unwrap_or(Op::IDENTITY), outputs))
                        },
                    )?;
                    *total = Op::fold(terms);
                }
                Ok(())
            },
        )?;
        let combiner = PhantomData;
        Ok(Partials { totals, combiner })
    }
}

/// An output with one value for each tile.
struct PerTile<'a, T>(&'a mut [T]);

impl<T: Send> Split for PerTile<'_, T> {
    fn halve(self, lanes: usize) -> (Self, Self) {
        let (lower, upper) = self.0.split_at_mut(lanes / TILE);
        (Self(lower), Self(upper))
    }
}
