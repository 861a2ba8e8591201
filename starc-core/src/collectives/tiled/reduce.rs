//! Reductions in segments: those within a tile first, then those that cross tiles.

use super::columns::Columns;
use super::member::Member;
use super::tile::{Tile, with_tile};
use super::{Apply, Function, Terms, Tiled, bind};
use crate::collectives::active::Order;
use crate::collectives::groups::tree::Tree;
use crate::regions::simd::vectorised;
use crate::regions::{Per, TILE};
use crate::{Element, Fault, Mask, PvarBuf};

/// The parts of a tile whose segments may have members in other tiles.
#[derive(Clone, Copy)]
struct Ends<T> {
    /// The total of the lanes before the first head, which are all if there is no head.
    lowest: Member<T>,
    /// That of the lanes from the last head on.
    highest: Member<T>,
    first_head: u32,
    last_head: u32,
}

crate::impl_element!([T: Element] Ends<T>, packed: false,
    lowest: Member<T>, highest: Member<T>, first_head: u32, last_head: u32);

impl<'w, T: Element, F: Function<T>> Tiled<'w, '_, T, F> {
    /// For each lane, the total of its segment.
    pub(in crate::collectives) fn reduce(self) -> Result<PvarBuf<'w, T>, Fault> {
        let (terms, function, initial) = (self.terms, self.function, self.initial.copied());
        let worker = self.call.worker();
        let mut out = self.call.buffer(terms.lanes)?;
        let mut ends = self.call.buffer(terms.tiles())?;
        worker.share_tiles(
            (Per::<_, 1>(&mut out), Per::<_, TILE>(&mut ends)),
            #[cfg_attr(inlining, inline(always))]
            move |lane, me, tiles, (Per(out), Per(ends))| {
                bind!(apply = function, lane, me);
                with_tile(
                    #[cfg_attr(inlining, inline(always))]
                    |tile| {
                        for ((index, out), ends) in tiles.zip(out.chunks_mut(TILE)).zip(ends) {
                            *ends = reduce_within(&terms, index, initial, tile, out, apply)?;
                        }
                        Ok(())
                    },
                )
            },
        )?;
        self.join_ends(&mut ends)?;
        let ends = &*ends;
        worker.share_tiles(
            Per::<_, 1>(&mut out),
            #[cfg_attr(inlining, inline(always))]
            move |_, _, tiles, Per(out)| {
                for (index, out) in tiles.zip(out.chunks_mut(TILE)) {
                    let ends = &ends[index];
                    out[..ends.first_head as usize].fill(ends.lowest.value);
                    out[ends.last_head as usize..].fill(ends.highest.value);
                    terms.mask.part(index * TILE, out.len()).zero_inactive(out);
                }
                Ok(())
            },
        )?;
        Ok(out)
    }

    /// Replaces the total of each end of a tile by the result of its whole segment.
    fn join_ends(self, ends: &mut [Ends<T>]) -> Result<(), Fault> {
        let mut tree = Tree::new(self.call, self.function)?;
        // The tile where the current segment starts, unless that is the first segment.
        let mut start = None;
        for index in 0..ends.len() {
            let Ends {
                lowest, highest, ..
            } = ends[index];
            lowest
                .total()
                .map_or(Ok(()), |total| tree.push(index, &total))?;
            if highest.has_head() {
                self.finish_segment(&mut tree, start, &mut ends[..=index])?;
                highest
                    .total()
                    .map_or(Ok(()), |total| tree.push(index, &total))?;
                start = Some(index);
            }
        }
        self.finish_segment(&mut tree, start, ends)
    }

    /// Gives the result in `tree` to the segment from tile `start` to the last of `ends`.
    fn finish_segment(
        self,
        tree: &mut Tree<'w, T, F>,
        start: Option<usize>,
        ends: &mut [Ends<T>],
    ) -> Result<(), Fault> {
        let Some(&(mut result)) = tree.finish()? else {
            return Ok(());
        };
        if let Some(initial) = self.initial {
            result = tree.apply(initial, &result)?;
        }
        if let Some(start) = start {
            ends[start].highest.value = result;
        }
        for later in &mut ends[start.map_or(0, |start| start + 1)..] {
            later.lowest.value = result;
        }
        Ok(())
    }
}

/// Writes the results of the segments that start and end in tile `index` to `out`.
#[cfg_attr(inlining, inline(always))]
fn reduce_within<'a, T: Element>(
    terms: &Terms<'a, T>,
    index: usize,
    initial: Option<T>,
    tile: &mut Tile<'_, 'a, T>,
    out: &mut [T],
    apply: &mut impl Apply<T>,
) -> Result<Ends<T>, Fault> {
    let mut ends = Ends {
        first_head: out.len() as u32,
        last_head: out.len() as u32,
        ..Ends::ZERO
    };
    if terms.load(index, true, tile).is_none() {
        return Ok(ends);
    }
    let mut heads = [false; TILE];
    let Some(first_head) = tile.heads(&mut heads) else {
        ends.lowest = tile.fold(0, apply)?;
        return Ok(ends);
    };
    // A segment's total is the prefix of its last lane.
    tile.scan(apply)?;
    if first_head > 0 {
        ends.lowest = tile.member(first_head - 1);
    }
    ends.highest = tile.member(TILE - 1);
    if let Some(initial) = initial {
        tile.forget_heads();
        tile.prepend(initial, apply)?;
    }
    ends.first_head = first_head as u32;
    ends.last_head = spread(tile.values.measured(), &heads, out) as u32;
    Ok(ends)
}

/// Gives the lanes between each two `heads` the last of their `prefixes`, and returns the last
/// head. The lanes before the first and from the last on may get anything.
#[inline(never)]
fn spread<T: Element>(mut prefixes: Columns<'_, T>, heads: &[bool; TILE], out: &mut [T]) -> usize {
    // A run of fixed length needs no branch. The next segment overwrites what is too much.
    const RUN: usize = 16;
    vectorised(
        #[inline(always)]
        move || {
            let (prefixes, mut start) = (prefixes.measured(), 0);
            Mask::Only(heads).visit(
                TILE,
                Order::Ascending,
                #[inline(always)]
                |head| {
                    let total = prefixes.get(head.wrapping_sub(1) % TILE);
                    match out[start..].first_chunk_mut() {
                        Some(run) if head - start <= RUN => *run = [total; RUN],
                        _ => out[start..head].fill(total),
                    }
                    start = head;
                    Some(())
                },
            );
            start
        },
    )
}
