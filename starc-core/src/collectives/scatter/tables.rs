//! `pact` in any order into few cells: each core fills a table of its own, and then they are merged.

use super::Senders;
use crate::collectives::Address;
use crate::collectives::active::Order;
use crate::collectives::combine::Combine;
use crate::regions::TILE;
use crate::{Element, Worker};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// So many cells fit the nearest cache several times over.
pub(super) const FEW_CELLS: usize = 1024;

/// Neighbours often name the same cell. With this many copies of it, they need not wait in line.
const WAYS: usize = 4;

/// All tables together have at most one entry for so many lanes, or merging them would not pay.
const LANES_PER_ENTRY: usize = 4;

/// Unused entries after a table, so that two cores never write one cache line.
const GAP: usize = 128;

/// The most cells for which so many `lanes` can have two tables.
pub(super) fn most_cells(lanes: usize) -> usize {
    lanes / LANES_PER_ENTRY / 2
}

/// Combines the values into `cells`, which begin at the address `first`, unless it declines.
pub(super) fn pact<T: Element, Op: Combine<T>, A: Address>(
    worker: &Worker,
    senders: Senders<'_, T, A>,
    first: usize,
    cells: &mut [T],
) -> Option<()> {
    let ways = if cells.len() <= FEW_CELLS { WAYS } else { 1 };
    let (entries, room) = (cells.len() * ways, senders.len() / LANES_PER_ENTRY);
    let parts = (worker.parts_for(size_of_val(senders.addresses))).min(room / (entries + GAP));
    let parts = 1 << parts.checked_ilog2().filter(|dims| *dims > 0)?;
    let mut buffer = worker.memory.take::<T>(room)?;
    let tables = &mut buffer[..parts * (entries + GAP)];
    let lanes = senders.len().div_ceil(parts).next_multiple_of(TILE);
    let failed = AtomicBool::new(false);
    worker.share_parts(tables, entries + GAP, parts, &|start, tables| {
        for (part, table) in (start / (entries + GAP)..).zip(tables.chunks_mut(entries + GAP)) {
            let senders = senders.part(senders.len().min(part * lanes), lanes);
            let table = &mut table[..entries];
            table.fill(Op::NEUTRAL);
            if fill::<T, Op, A>(senders, first, table, ways).is_none() {
                failed.store(true, Relaxed);
            }
        }
    });
    (!failed.into_inner()).then_some(())?;
    for table in tables.chunks(entries + GAP) {
        let combine = |cell: &mut T, total: &T| *cell = Op::combine(*cell, *total);
        if ways == 1 {
            (cells.iter_mut().zip(table)).for_each(|(cell, total)| combine(cell, total));
        } else {
            for (cell, totals) in cells.iter_mut().zip(table.as_chunks::<WAYS>().0) {
                totals.iter().for_each(|total| combine(cell, total));
            }
        }
    }
    Some(())
}

fn fill<T: Element, Op: Combine<T>, A: Address>(
    senders: Senders<'_, T, A>,
    first: usize,
    table: &mut [T],
    ways: usize,
) -> Option<()> {
    for start in (0..senders.len()).step_by(TILE) {
        let tile = senders.part(start, TILE);
        let Some(mask) = tile.mask.simplified() else {
            continue;
        };
        let tile = Senders { mask, ..tile };
        if ways == 1 {
            tile.accumulate::<Op>(first, table)?;
            continue;
        }
        let cells = table.as_chunks_mut::<WAYS>().0;
        tile.visit(Order::Ascending, first, |lane, cell, value| {
            let total = &mut cells.get_mut(cell)?[lane % WAYS];
            *total = Op::combine(*total, value);
            Some(())
        })?;
    }
    Some(())
}
