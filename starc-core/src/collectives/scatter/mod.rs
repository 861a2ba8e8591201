//! `send` and `pact` on a worker that has all the cells, by the method that suits the addresses.
//!
//! | Addresses | Any order will do | The cube's order |
//! |---|---|---|
//! | few | [`tables`]: each core has its own copy of the cells | [`rows`]: dense rows, added as vectors |
//! | many | if they are about sorted, each core takes a range of cells | ranges too, with [`chains`] and [`runs`] |
//!
//! A method may decline, for want of memory or lanes, or because an address is out of range. It has
//! then changed nothing, and the caller's plain loop does the work or finds the fault.

mod chains;
mod rows;
mod runs;
mod survey;
mod tables;

use super::active::Order;
use super::combine::Combine;
use super::{Address, operand};
use crate::regions::TILE;
use crate::regions::simd::vectorised;
use crate::{Element, Mask, Worker};
use core::hint::select_unpredictable;
use core::ops::Range;
use survey::Survey;

/// With fewer lanes, a plain loop on one core beats sharing it.
const SHARED_LANES: usize = 32 << 10;

/// With fewer lanes, sorting them beats preparing a faster way to keep their order.
const ORDERED_LANES: usize = 256;

/// Some lanes, with the address and the value of each.
#[derive(Clone, Copy)]
pub(super) struct Senders<'a, T, A> {
    pub(super) mask: Mask<'a>,
    pub(super) addresses: &'a [A],
    /// One for each lane, or a single one for all.
    pub(super) values: &'a [T],
}

impl<T: Element, A: Address> Senders<'_, T, A> {
    #[inline(always)]
    fn len(self) -> usize {
        self.addresses.len()
    }

    /// At most `len` lanes, from `start` on.
    #[inline(always)]
    fn part(self, start: usize, len: usize) -> Self {
        let len = len.min(self.len() - start);
        Self {
            mask: self.mask.part(start, len),
            addresses: &self.addresses[start..][..len],
            values: match self.values {
                [_] => self.values,
                values => &values[start..][..len],
            },
        }
    }

    /// Calls `visit` with each active lane, its address less `first`, and its value.
    #[inline(always)]
    fn visit(
        self,
        order: Order,
        first: usize,
        mut visit: impl FnMut(usize, usize, T) -> Option<()>,
    ) -> Option<()> {
        let (mask, addresses, values) = (self.mask, self.addresses, self.values);
        with_operand!(values, addresses.len() => mask.visit(
            addresses.len(),
            order,
            #[inline(always)]
            |lane| visit(lane, addresses[lane].index().wrapping_sub(first), values(lane)),
        ))
    }

    /// Puts the addresses of at most `N` lanes into `keys`, less `first`, and gives their values.
    /// An inactive or absent lane has the key 0, and the value that changes nothing.
    #[inline(always)]
    fn load<'s, Op: Combine<T>, const N: usize>(
        &'s self,
        first: u32,
        keys: &mut [u32; N],
        spare: &'s mut [T; N],
    ) -> &'s [T; N] {
        let key_of = |address: &A| address.narrow().wrapping_sub(first);
        if let Some(addresses) = self.addresses.first_chunk::<N>() {
            (keys.iter_mut().zip(addresses)).for_each(|(key, address)| *key = key_of(address));
            match (self.values.first_chunk(), self.mask) {
                (Some(values), Mask::All) => return values,
                (Some(values), _) => *spare = *values,
                (None, _) => spare.fill(self.values[0]),
            }
        } else {
            (*keys, *spare) = ([0; N], [Op::NEUTRAL; N]);
            for (lane, address) in self.addresses.iter().enumerate() {
                (keys[lane], spare[lane]) = (key_of(address), *operand(self.values, lane));
            }
        }
        for ((key, value), &active) in keys.iter_mut().zip(&mut *spare).zip(self.mask.flags()) {
            *key = select_unpredictable(active, *key, 0);
            *value = select_unpredictable(active, *value, Op::NEUTRAL);
        }
        spare
    }

    /// Stores the values in `cells`, which begin at the address `first`, on one core. `None` if an
    /// address is out of range.
    pub(super) fn store(self, first: usize, cells: &mut [T]) -> Option<()> {
        vectorised(
            #[inline(always)]
            move || {
                let (senders, cells) = (self, cells);
                // The lowest sender stores last.
                senders.visit(Order::Descending, first, |_, cell, value| {
                    *cells.get_mut(cell)? = value;
                    Some(())
                })
            },
        )
    }

    /// The same, but combines them into the cells in the order of the lanes.
    pub(super) fn accumulate<Op: Combine<T>>(self, first: usize, cells: &mut [T]) -> Option<()> {
        self.visit(Order::Ascending, first, |_, cell, value| {
            let cell = cells.get_mut(cell)?;
            *cell = Op::combine(*cell, value);
            Some(())
        })
    }

    /// `send` on all cores, unless it declines.
    pub(super) fn try_send(self, worker: &Worker, cells: &mut [T]) -> Option<()> {
        (self.is_worth_sharing(worker) && !self.looks_scattered()).then_some(())?;
        let survey = Survey::new(worker, self.mask, self.addresses, cells.len())?;
        self.by_ranges(&survey, Order::Descending, cells, &|tile, first, cells| {
            tile.store(first, cells)
        })
    }

    /// `pact`, unless it declines.
    pub(super) fn try_pact<Op: Combine<T>>(self, worker: &Worker, cells: &mut [T]) -> Option<()> {
        let survey = |len| Survey::new(worker, self.mask, self.addresses, len);
        if const { Op::ANY_ORDER } {
            self.is_worth_sharing(worker).then_some(())?;
            if cells.len() <= tables::FEW_CELLS {
                return tables::pact::<T, Op, A>(worker, self, 0, cells);
            }
            (!self.looks_scattered()).then_some(())?;
            let survey = survey(cells.len())?;
            let window = survey.window();
            tables::pact::<T, Op, A>(worker, self, window.start, &mut cells[window]).or_else(|| {
                self.by_ranges(&survey, Order::Ascending, cells, &|tile, first, cells| {
                    tile.accumulate::<Op>(first, cells)
                })
            })
        } else {
            (self.len() >= ORDERED_LANES).then_some(())?;
            let survey = survey(cells.len())?;
            rows::pact::<T, Op, A>(worker, self, &survey, cells)
                .or_else(|| chains::pact::<T, Op, A>(worker, self, &survey, cells))
        }
    }

    fn is_worth_sharing(self, worker: &Worker) -> bool {
        self.len() >= SHARED_LANES && worker.count_cores() > 1
    }

    /// Whether one tile reaches so far that neither tables nor ranges could pay for a survey.
    fn looks_scattered(self) -> bool {
        let tile = self.part(self.len() / 2, TILE);
        survey::reach(tile.mask, tile.addresses) > tables::most_cells(self.len())
    }

    /// Gives each core a range of the cells, and has it `write` them, one tile of senders at a time.
    /// It declines if every core would have to look through every tile.
    fn by_ranges(
        self,
        survey: &Survey<'_, A>,
        order: Order,
        cells: &mut [T],
        write: &Write<'_, T, A>,
    ) -> Option<()> {
        survey.is_banded().then_some(())?;
        let map = survey.map();
        let job = |range: Range<usize>, cells: &mut [T]| {
            map.visit_tiles(&range, order, &mut |start, len, mask| {
                let tile = self.part(start, len);
                write(Senders { mask, ..tile }, range.start, cells);
            });
        };
        let cells = &mut cells[survey.window()];
        survey.divide(cells, |cells, lower| cells.split_at_mut(lower.len()), job);
        Some(())
    }
}

/// Delivers the values of some senders to the cells that begin at the given address.
type Write<'a, T, A> = dyn Fn(Senders<'_, T, A>, usize, &mut [T]) -> Option<()> + Sync + 'a;
