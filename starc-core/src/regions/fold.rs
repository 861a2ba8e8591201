//! The loop of a region that ends in a reduction.

use super::drafts::can_mend;
use super::loops::each_run;
use super::operands::{Input, Output, Tile, Write};
use super::{Partials, Per, TILE, Zip};
use crate::collectives::FAST_PATHS;
use crate::collectives::active::{SPARE, list_active};
use crate::collectives::combine::Combine;
use crate::regions::simd::{OpaqueZero, keep_scalar};
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;
use crate::{Element, Fault, Site};
use core::cell::Cell;
use core::marker::PhantomData;

/// After a tile with many active lanes, so many more are taken to be like it.
const UNTESTED_TILES: usize = 7;

/// The code of one lane, which gives a term if the lane is active.
pub trait Term<T, I, O>:
    Fn(&mut Lane<'_>, &Processor, &I, O) -> Result<(Option<T>, O), Fault> + Copy + Sync
{
}

impl<T, I, O, F> Term<T, I, O> for F where
    F: Fn(&mut Lane<'_>, &Processor, &I, O) -> Result<(Option<T>, O), Fault> + Copy + Sync
{
}

/// A tile's first lane, its first processor and its width.
type Place<'s> = (usize, Processor<'s>, usize);

impl<'w, I: Input, const SPECULATES: bool> Zip<'w, I, SPECULATES> {
    pub(super) fn fold_lanes<T: Element, Op: Combine<T>, O: Output>(
        self,
        site: Site,
        outputs: O,
        code: impl Term<T, I::Item, O::Item>,
    ) -> Result<Partials<'w, T, Op>, Fault> {
        let mut totals = self.worker.buffer(site, self.worker.tiles())?;
        let lanes = self.worker.all_lanes();
        self.each_chunk(
            lanes,
            (Per::<_, TILE>(&mut totals), outputs),
            #[cfg_attr(inlining, inline(always))]
            move |lane, chunk, mut inputs, (totals, mut outputs)| {
                let mut terms = [T::ZERO; TILE];
                if const { SPECULATES && can_mend::<I, (Write<T>, O)>() } {
                    inputs.allow_drafts();
                }
                for (tile, total) in chunk.tiles().zip(totals.0) {
                    let (terms, outputs) = (&mut terms[..tile.2], outputs.take_tile(tile.2));
                    *total = fold_all::<T, Op, I, O, SPECULATES>(
                        lane,
                        tile,
                        &mut inputs,
                        outputs,
                        terms,
                        code,
                    )?;
                }
                Ok(())
            },
        )?;
        let combiner = PhantomData;
        Ok(Partials { totals, combiner })
    }

    /// Runs `test` on a tile first, and if at most one lane in `rarity` gives a term or faults,
    /// runs `code` on those alone.
    pub(super) fn fold_active_lanes<T: Element, Op: Combine<T>>(
        self,
        site: Site,
        rarity: usize,
        test: impl Term<i32, I::Item, ()>,
        code: impl Term<T, I::Item, ()>,
    ) -> Result<Partials<'w, T, Op>, Fault> {
        let mut totals = self.worker.buffer(site, self.worker.tiles())?;
        let lanes = self.worker.all_lanes();
        self.each_chunk(
            lanes,
            Per::<_, TILE>(&mut totals),
            #[cfg_attr(inlining, inline(always))]
            move |lane, chunk, mut inputs, totals| {
                let (mut terms, mut flags, mut untested) = ([T::ZERO; TILE], [false; TILE], 0);
                for (tile, total) in chunk.tiles().zip(totals.0) {
                    let (terms, flags) = (&mut terms[..tile.2], &mut flags[..tile.2]);
                    if untested > 0 {
                        untested -= 1;
                    } else {
                        let active = find_active(lane, tile, &mut inputs, flags, test)?;
                        if active * rarity <= tile.2 && active < tile.2 {
                            *total = match active {
                                0 => Op::IDENTITY,
                                _ => fold_few::<T, Op, I>(
                                    lane,
                                    tile,
                                    &mut inputs,
                                    flags,
                                    terms,
                                    code,
                                )?,
                            };
                            continue;
                        }
                        untested = UNTESTED_TILES;
                    }
                    *total =
                        fold_all::<T, Op, I, (), false>(lane, tile, &mut inputs, (), terms, code)?;
                }
                Ok(())
            },
        )?;
        let combiner = PhantomData;
        Ok(Partials { totals, combiner })
    }
}

/// The total of a tile, from a loop over all its lanes.
#[cfg_attr(inlining, inline(always))]
fn fold_all<T: Element, Op: Combine<T>, I: Input, O: Output, const SPECULATES: bool>(
    lane: &mut Lane<'_>,
    tile: Place<'_>,
    inputs: &mut I,
    outputs: O,
    terms: &mut [T],
    code: impl Term<T, I::Item, O::Item>,
) -> Result<T, Fault> {
    // Integers combine as they come. The compiler would not vectorise that for floats.
    // Nor could the term of a lane that is wrong in a draft be taken back.
    if const { FAST_PATHS && Op::ANY_ORDER && !T::HAS_FLOAT && !I::HAS_VIEWS } {
        let (total, mut outputs) = (&Cell::new(Op::IDENTITY), outputs);
        each_run::<_, _, false>(
            lane,
            tile,
            inputs,
            &mut outputs,
            OpaqueZero::new(),
            #[inline(always)]
            move |lane, me, inputs, outputs| {
                if Op::IS_WIDE {
                    keep_scalar();
                }
                let (term, outputs) = code(lane, me, inputs, outputs)?;
                total.set(Op::combine(total.get(), term.unwrap_or(Op::IDENTITY)));
                Ok(outputs)
            },
        )?;
        return Ok(total.get());
    }
    each_run::<_, _, SPECULATES>(
        lane,
        tile,
        inputs,
        &mut (Write::new(terms), outputs),
        OpaqueZero::new(),
        #[inline(always)]
        move |lane, me, inputs, (_, outputs)| {
            if Op::IS_WIDE {
                keep_scalar();
            }
            let (term, outputs) = code(lane, me, inputs, outputs)?;
            Ok((term.unwrap_or(Op::IDENTITY), outputs))
        },
    )?;
    Ok(Op::fold(terms))
}

/// Flags the lanes of a tile that have work to do, and counts them.
#[cfg_attr(inlining, inline(always))]
fn find_active<I: Input>(
    lane: &mut Lane<'_>,
    tile: Place<'_>,
    inputs: &mut I,
    flags: &mut [bool],
    test: impl Term<i32, I::Item, ()>,
) -> Result<usize, Fault> {
    each_run::<_, _, false>(
        lane,
        tile,
        inputs,
        &mut Write::new(flags),
        OpaqueZero::new(),
        // A lane that faults does so again in its turn.
        #[inline(always)]
        move |lane, me, inputs, _| Ok(!matches!(test(lane, me, inputs, ()), Ok((None, ())))),
    )?;
    Ok(flags
        .iter()
        .map(|&flag| u16::from(flag))
        .sum::<u16>()
        .into())
}

/// The total of a tile, from the lanes with `flags` alone. Some lane has none.
#[cfg_attr(inlining, inline(always))]
fn fold_few<T: Element, Op: Combine<T>, I: Input>(
    lane: &mut Lane<'_>,
    (start, first, width): Place<'_>,
    inputs: &mut I,
    flags: &[bool],
    terms: &mut [T],
    code: impl Term<T, I::Item, ()>,
) -> Result<T, Fault> {
    // The loads of a loop over a list overlap, where a branch for each word of flags would stall them.
    let mut list = [0; TILE + SPARE];
    let active = list_active(flags, &mut list);
    let tile = inputs.tile(start, width);
    let (mut read, mut total) = (tile.blank(), Op::IDENTITY);
    // Wide terms are paired as they come, or they would not fit the nearest cache. The identity can
    // change only the sign of a zero, as that of the inactive lane does in the end.
    let lanes_per_term = if Op::IS_WIDE { 2 } else { 1 };
    let terms = &mut terms[..width.div_ceil(lanes_per_term)];
    if !Op::ANY_ORDER {
        terms.fill(Op::IDENTITY);
    }
    for index in active.iter().map(|&index| usize::from(index)) {
        tile.load(index, &mut read);
        let term = code(lane, &first.plus(index), &read, ())?
            .0
            .unwrap_or(Op::IDENTITY);
        match Op::ANY_ORDER {
            true => total = Op::combine(total, term),
            false if Op::IS_WIDE => terms[index / 2] = Op::combine(terms[index / 2], term),
            false => terms[index] = term,
        }
    }
    Ok(if Op::ANY_ORDER {
        total
    } else {
        Op::fold(terms)
    })
}
