//! Scans: the totals of the tiles first, then each tile with the totals before it.

use super::columns::Columns;
use super::member::Member;
use super::tile::{Tile, with_tile};
use super::totals::chain_before;
use super::{Apply, Function, Terms, Tiled, bind};
use crate::collectives::active::Order;
use crate::geometry::MAX_DIMENSIONS;
use crate::regions::simd::vectorised;
use crate::regions::{Per, TILE};
use crate::{Element, Fault, Mask, PvarBuf};

impl<'w, T: Element, F: Function<T>> Tiled<'w, '_, T, F> {
    /// Each lane's prefix, and the total from the last head on. An exclusive scan needs an initial
    /// value.
    pub(in crate::collectives) fn scan(
        self,
        inclusive: bool,
    ) -> Result<(PvarBuf<'w, T>, Option<T>), Fault> {
        let (terms, function, totals) = (self.terms, self.function, self.totals()?);
        let mut out = self.call.buffer(terms.lanes)?;
        let scan = Scan {
            terms,
            nodes: &totals.0,
            initial: self.initial.copied(),
            any_order: self.any_order,
            inclusive,
        };
        self.call.worker().share_tiles(
            Per::<_, 1>(&mut out),
            #[cfg_attr(inlining, inline(always))]
            move |lane, me, tiles, Per(out)| {
                bind!(apply = function, lane, me);
                with_tile(
                    #[cfg_attr(inlining, inline(always))]
                    |tile| {
                        for (index, out) in tiles.zip(out.chunks_mut(TILE)) {
                            scan.tile(index, tile, out, apply)?;
                        }
                        Ok(())
                    },
                )
            },
        )?;
        Ok((out, totals.0[1].total()))
    }
}

#[derive(Clone, Copy)]
struct Scan<'a, T> {
    terms: Terms<'a, T>,
    nodes: &'a [Member<T>],
    initial: Option<T>,
    any_order: bool,
    inclusive: bool,
}

impl<'a, T: Element> Scan<'a, T> {
    /// Writes the results of tile `index` to `out`.
    #[cfg_attr(inlining, inline(always))]
    fn tile(
        &self,
        index: usize,
        tile: &mut Tile<'_, 'a, T>,
        out: &mut [T],
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        if self.terms.load(index, true, tile).is_none() {
            out.fill(T::ZERO);
            return Ok(());
        }
        let mut heads = [false; TILE];
        if !self.inclusive {
            tile.heads(&mut heads);
        }
        tile.scan(apply)?;

        let mut room = [T::ZERO; MAX_DIMENSIONS as usize];
        let mut chain = chain_before(self.nodes, index, self.terms.backward, &mut room);
        let mut before = [T::ZERO];
        if self.any_order && !chain.is_empty() {
            before[0] = combined(chain.iter(), apply)?;
            chain = &before;
        }
        let totals = chain.iter().map(|&total| (total, false));
        for (total, is_initial) in totals.chain(self.initial.map(|it| (it, true))) {
            if is_initial {
                tile.forget_heads();
            }
            tile.prepend(total, apply)?;
        }

        let first = match self.inclusive {
            true => None,
            false => Some(combined(chain.iter().chain(&self.initial), apply)?),
        };
        self.store(index, tile.values.measured(), first, &heads, out);
        Ok(())
    }

    /// In an exclusive scan the first lane gets `first`, each other the prefix of the one before
    /// it, and `heads` the initial value.
    #[inline(never)]
    fn store(
        &self,
        index: usize,
        mut prefixes: Columns<'_, T>,
        first: Option<T>,
        heads: &[bool; TILE],
        out: &mut [T],
    ) {
        let slots = self.terms.slots(out.len());
        vectorised(
            #[inline(always)]
            || {
                let prefixes = prefixes.measured();
                let shifted = &mut out[usize::from(first.is_some())..];
                // Only constant bounds spare the loop its checks.
                match slots.start {
                    0 => prefixes.get_all(0..TILE, shifted),
                    first => prefixes.get_all(first..TILE, shifted),
                }
                if let (Some(first), Some(initial)) = (first, self.initial) {
                    out[0] = first;
                    Mask::Only(&heads[slots]).visit(out.len(), Order::Ascending, |lane| {
                        out[lane] = initial;
                        Some(())
                    });
                }
                if self.terms.backward {
                    out.reverse();
                }
            },
        );
        self.terms
            .mask
            .part(index * TILE, out.len())
            .zero_inactive(out);
    }
}

/// Each of `totals` on the left of those before it.
fn combined<'a, T: Element>(
    totals: impl Iterator<Item = &'a T>,
    apply: &mut dyn Apply<T>,
) -> Result<T, Fault> {
    let mut prefix = Member::ABSENT;
    for &total in totals {
        prefix = Member::of(total).then_rarely(prefix, apply)?;
    }
    Ok(prefix.value)
}
