//! The cube's tree above the tiles.

use super::member::Member;
use super::tile::with_tile;
use super::{Function, Tiled, bind};
use crate::regions::{Per, TILE};
use crate::{Element, Fault, PvarBuf};

/// The total of each subcube of whole tiles. Node 1 is the root, and node `n` has the halves `2n`
/// and `2n + 1`.
pub(super) struct Totals<'w, T: Element>(pub(super) PvarBuf<'w, Member<T>>);

impl<'w, T: Element, F: Function<T>> Tiled<'w, '_, T, F> {
    /// All the terms combined, without the initial value, if there are any.
    pub(in crate::collectives) fn total(self) -> Result<Option<T>, Fault> {
        Ok(self.totals()?.0[1].total())
    }

    pub(super) fn totals(self) -> Result<Totals<'w, T>, Fault> {
        let (terms, function, worker) = (self.terms, self.function, self.call.worker());
        let leaves = terms.tiles().next_power_of_two();
        let mut nodes = self.call.buffer(2 * leaves)?;
        let (own, absent) = nodes[leaves..].split_at_mut(terms.tiles());
        absent.fill(Member::ABSENT);
        worker.share_tiles(
            Per::<_, TILE>(own),
            #[cfg_attr(inlining, inline(always))]
            move |lane, me, tiles, Per(totals)| {
                bind!(apply = function, lane, me);
                with_tile(
                    #[cfg_attr(inlining, inline(always))]
                    |tile| {
                        for (index, total) in tiles.zip(totals) {
                            *total = match terms.load(index, false, tile) {
                                Some(first) => tile.fold(first, apply)?,
                                None => Member::ABSENT,
                            };
                        }
                        Ok(())
                    },
                )
            },
        )?;
        let lane = &mut worker.lane();
        bind!(apply = function, lane, worker.me());
        for node in (1..leaves).rev() {
            let earlier = 2 * node + usize::from(terms.backward);
            nodes[node] = nodes[earlier].then(nodes[earlier ^ 1], apply)?;
        }
        Ok(Totals(nodes))
    }
}

/// Sets the first of `chain` to what a scan puts on the left of tile `index`, nearest first, and
/// returns them.
pub(super) fn chain_before<'c, T: Element>(
    nodes: &[Member<T>],
    index: usize,
    backward: bool,
    chain: &'c mut [T],
) -> &'c [T] {
    let (mut node, mut len) = (nodes.len() / 2 + index, 0);
    while node > 1 {
        if (node % 2 == 1) != backward {
            let earlier = nodes[node ^ 1];
            if let Some(total) = earlier.total() {
                chain[len] = total;
                len += 1;
            }
            if earlier.has_head() {
                break;
            }
        }
        node /= 2;
    }
    &chain[..len]
}
