//! `pact` in the cube's order into many cells.
//!
//! The senders to each cell are linked in the order of their lanes. Two neighbours in such a chain
//! meet in the tree at the highest bit in which their lanes differ: that is the level of their link.
//! Closing all links, level by level, combines each chain in the tree's order, and takes no branch
//! that depends on the addresses.

use super::Senders;
use super::runs::{BLOCK, Runs};
use super::survey::Survey;
use crate::collectives::Address;
use crate::collectives::active::Order;
use crate::collectives::combine::Combine;
use crate::regions::simd::vectorised;
use crate::{Element, Worker};
use core::hint::select_unpredictable as select;
use core::mem::replace;
use core::ops::Range;

/// With more cells than this for each sender, sorting the senders is faster than visiting the cells.
const CELLS_PER_SENDER: usize = 16;

/// The end of a chain that has no sender yet. No lane has the highest bit, so a link to this one
/// gets the highest level, which is never closed.
const EMPTY: End = End {
    lane: u32::MAX,
    node: u32::MAX,
};
const LEVELS: usize = u32::BITS as usize;

/// The links within a subcube of so many dimensions are closed while its nodes are in the cache.
const NEAR_LEVELS: usize = 15;

/// The links that are closed together.
const BATCH: usize = 128;

/// The last sender to a cell.
#[derive(Clone, Copy)]
struct End {
    lane: u32,
    node: u32,
}

/// A sender. Those that closed links join form a group.
#[derive(Clone, Copy)]
struct Node<T> {
    /// On the first of a group, the group's total.
    total: T,
    /// On the first of a group its last, and on the last its first.
    other_end: u32,
    previous: u32,
    level: u32,
}

crate::impl_element!([] End, packed: false, lane: u32, node: u32);
crate::impl_element!([T: Element] Node<T>, packed: false, total: T, other_end: u32, previous: u32, level: u32);

/// A range of cells, and room for their chains.
struct Chains<'a, T> {
    cells: &'a mut [T],
    ends: &'a mut [End],
    nodes: &'a mut [Node<T>],
    /// Room to sort the nodes' numbers by level.
    order: &'a mut [[u32; 2]],
}

/// Combines the values into `cells`, unless it declines.
pub(super) fn pact<T: Element, Op: Combine<T>, A: Address>(
    worker: &Worker,
    senders: Senders<'_, T, A>,
    survey: &Survey<'_, A>,
    cells: &mut [T],
) -> Option<()> {
    let (window, map, memory) = (survey.window(), survey.map(), &worker.memory);
    (window.len() / CELLS_PER_SENDER <= survey.senders()).then_some(())?;
    let widest = (senders.len() + 1).saturating_mul(CELLS_PER_SENDER);
    let chains = Chains {
        ends: &mut memory.take(cells.len().min(widest))?[..window.len()],
        cells: &mut cells[window],
        nodes: &mut memory.take(senders.len())?,
        order: &mut memory.take(senders.len())?,
    };
    let job = |range: Range<usize>, mut chains: Chains<'_, T>| {
        let mut runs = Runs::new::<Op>();
        let (mut subcube, mut recent) = (0, 0..0);
        chains.ends.fill(EMPTY);
        map.visit_tiles(&range, Order::Ascending, &mut |start, len, mask| {
            if replace(&mut subcube, start >> NEAR_LEVELS) != subcube {
                chains.close::<Op>(recent.clone(), 0..NEAR_LEVELS);
                recent.start = recent.end;
            }
            let tile = senders.part(start, len);
            let tile = Senders { mask, ..tile };
            recent.end = chains.link_tile::<Op, A>(tile, start, range.start, &mut runs, recent.end);
        });
        chains.close::<Op>(recent.clone(), 0..NEAR_LEVELS);
        chains.close::<Op>(0..recent.end, NEAR_LEVELS..LEVELS - 1);
        chains.deliver::<Op>(recent.end);
    };
    survey.divide(
        chains,
        |all, lower| all.split(lower.len(), map.count(&lower)),
        job,
    );
    Some(())
}

impl<T: Element> Chains<'_, T> {
    /// Those of the first `cells`, which have so many `senders`, and the rest.
    fn split(self, cells: usize, senders: usize) -> (Self, Self) {
        let (ends, cells) = (
            self.ends.split_at_mut(cells),
            self.cells.split_at_mut(cells),
        );
        let (nodes, order) = (
            self.nodes.split_at_mut(senders),
            self.order.split_at_mut(senders),
        );
        let chains = |cells, ends, nodes, order| Self {
            cells,
            ends,
            nodes,
            order,
        };
        (
            chains(cells.0, ends.0, nodes.0, order.0),
            chains(cells.1, ends.1, nodes.1, order.1),
        )
    }

    /// Adds the senders of the tile at lane `start`, where the cells begin at the address `first`.
    /// So many nodes were `used` before; gives that number afterwards.
    fn link_tile<Op: Combine<T>, A: Address>(
        &mut self,
        tile: Senders<'_, T, A>,
        start: usize,
        first: usize,
        runs: &mut Runs<T>,
        used: usize,
    ) -> usize {
        let (ends, nodes) = (&mut *self.ends, &mut *self.nodes);
        vectorised(
            #[inline(always)]
            move || {
                let (ends, nodes, mut used) = (ends, nodes, used);
                let mut link = |cell: usize, lane: usize, total: T| {
                    let (lane, node) = (lane as u32, used as u32);
                    let last = replace(&mut ends[cell], End { lane, node });
                    nodes[used] = Node {
                        total,
                        other_end: node,
                        previous: last.node,
                        level: ((last.lane ^ lane) | 1).ilog2(),
                    };
                    used += 1;
                };
                for offset in (0..tile.len()).step_by(BLOCK) {
                    let (block, lane) = (tile.part(offset, BLOCK), start + offset);
                    // A run has all of the block's senders to its cell, so it counts as one of them.
                    let link_run = |cell, total| link(cell, lane, total);
                    if runs.total::<Op, A>(block, first as u32, link_run).is_none() {
                        block.visit(Order::Ascending, first, |index, cell, value| {
                            link(cell, lane + index, value);
                            Some(())
                        });
                    }
                }
                used
            },
        )
    }

    /// Closes the links from the nodes with these `numbers` that have one of these `levels`.
    fn close<Op: Combine<T>>(&mut self, numbers: Range<usize>, levels: Range<usize>) {
        let (chosen, sorted) = self.order.as_flattened_mut().split_at_mut(numbers.len());
        let mut len = 0;
        for (number, node) in (numbers.start as u32..).zip(&self.nodes[numbers]) {
            chosen[len] = number;
            len += usize::from((node.level as usize).wrapping_sub(levels.start) < levels.len());
        }
        let level_of = |number: u32| self.nodes[number as usize].level as usize % LEVELS;
        let mut places = [0_u32; LEVELS];
        for &number in &chosen[..len] {
            places[level_of(number)] += 1;
        }
        let mut before = 0;
        for place in &mut places {
            before += replace(place, before);
        }
        let starts = places.map(|place| place as usize);
        for &number in &chosen[..len] {
            let place = &mut places[level_of(number)];
            sorted[*place as usize] = number;
            *place += 1;
        }
        for level in levels {
            for batch in sorted[starts[level]..starts[level + 1]].chunks(BATCH) {
                close_links::<T, Op>(batch, self.nodes);
            }
        }
    }

    /// Combines each chain's total into its cell, once so many nodes are `used` and all are closed.
    fn deliver<Op: Combine<T>>(self, used: usize) {
        let Self {
            cells, ends, nodes, ..
        } = self;
        let Some(last) = used.checked_sub(1) else {
            return;
        };
        for (cell, end) in cells.iter_mut().zip(ends) {
            let first = nodes[last.min(end.node as usize)].other_end;
            let total = select(
                end.node == EMPTY.node,
                Op::NEUTRAL,
                nodes[first as usize].total,
            );
            *cell = Op::combine(*cell, total);
        }
    }
}

/// Closes the links from these nodes, which are of one level and so have no group in common.
fn close_links<T: Element, Op: Combine<T>>(batch: &[u32], nodes: &mut [Node<T>]) {
    // A store whose address waits for a load holds up all later loads, so the loads come first.
    let mut groups = [(0, 0, T::ZERO); BATCH];
    let groups = &mut groups[..batch.len()];
    for (group, &number) in groups.iter_mut().zip(batch) {
        let upper = nodes[number as usize];
        *group = (upper.previous, upper.other_end, upper.total);
    }
    for (lower, ..) in &mut *groups {
        *lower = nodes[*lower as usize].other_end;
    }
    for &(first, last, total) in &*groups {
        let lower = &mut nodes[first as usize];
        (lower.total, lower.other_end) = (Op::combine(lower.total, total), last);
        nodes[last as usize].other_end = first;
    }
}
