//! A first look at the addresses: which cells each tile of lanes can reach.

use super::SHARED_LANES;
use crate::collectives::Address;
use crate::collectives::active::Order;
use crate::regions::TILE;
use crate::regions::halves::PARTS_PER_CORE;
use crate::regions::simd::vectorised;
use crate::worker::link::Cores;
use crate::{Mask, PvarBuf, Worker};
use core::ops::Range;

/// Where every core must look through every tile, more cores than this gain little.
const MOST_SEARCHERS: usize = 4;

/// The tiles of banded addresses reach at most one in so many cells of the window.
const BANDS: u64 = 16;

/// The addresses of some active lanes.
#[derive(Clone, Copy)]
struct Span {
    least: u32,
    greatest: u32,
    /// The bits that any of them has, and those that any lacks.
    ones: u32,
    zeros: u32,
    senders: u32,
}

crate::impl_element!([] Span, packed: false, least: u32, greatest: u32, ones: u32, zeros: u32, senders: u32);

impl Span {
    const EMPTY: Self = Self::of(0, false);

    #[inline(always)]
    const fn of(address: u32, is_active: bool) -> Self {
        let active = (is_active as u32).wrapping_neg();
        Self {
            least: address | !active,
            greatest: address & active,
            ones: address & active,
            zeros: !address & active,
            senders: is_active as u32,
        }
    }

    #[inline(always)]
    fn join(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            greatest: self.greatest.max(other.greatest),
            ones: self.ones | other.ones,
            zeros: self.zeros | other.zeros,
            senders: self.senders + other.senders,
        }
    }

    #[inline(always)]
    fn of_tile<A: Address>(mask: Mask<'_>, addresses: &[A]) -> Self {
        let mut span = Self::EMPTY;
        match mask.simplified() {
            None => {}
            Some(Mask::All) => {
                for address in addresses {
                    span = span.join(Self::of(address.narrow(), true));
                }
            }
            Some(Mask::Only(flags)) => {
                for (address, &active) in addresses.iter().zip(flags) {
                    span = span.join(Self::of(address.narrow(), active));
                }
            }
        }
        span
    }

    fn cells(self) -> Range<usize> {
        match self.senders {
            0 => 0..0,
            _ => self.least as usize..(self.greatest as usize).saturating_add(1),
        }
    }
}

/// The number of cells from the least address of a tile's active lanes to the greatest.
pub(super) fn reach<A: Address>(mask: Mask<'_>, addresses: &[A]) -> usize {
    let span = vectorised(
        #[inline(always)]
        || Span::of_tile(mask, addresses),
    );
    span.cells().len()
}

/// What a worker knows of its lanes' addresses, which are all in range.
pub(super) struct Survey<'a, A> {
    worker: &'a Worker,
    mask: Mask<'a>,
    addresses: &'a [A],
    tiles: PvarBuf<'a, Span>,
    whole: Span,
}

impl<'a, A: Address> Survey<'a, A> {
    /// `None` if an active lane names none of so many `cells`, or there is no room for the survey.
    pub(super) fn new(
        worker: &'a Worker,
        mask: Mask<'a>,
        addresses: &'a [A],
        cells: usize,
    ) -> Option<Self> {
        let cells = i32::try_from(cells).ok()?.cast_unsigned();
        let mut tiles = worker.memory.take(addresses.len().div_ceil(TILE))?;
        let parts = worker.parts_for(size_of_val(addresses));
        worker.share_parts(&mut tiles, 1, parts, &|first, spans| {
            vectorised(
                #[inline(always)]
                || {
                    let tiles = (first..).zip(addresses[first * TILE..].chunks(TILE));
                    for (span, (tile, addresses)) in spans.iter_mut().zip(tiles) {
                        *span = Span::of_tile(mask.part(tile * TILE, addresses.len()), addresses);
                    }
                },
            );
        });
        let whole = tiles.iter().copied().fold(Span::EMPTY, Span::join);
        (whole.senders == 0 || whole.greatest < cells).then_some(Self {
            worker,
            mask,
            addresses,
            tiles,
            whole,
        })
    }

    /// The cells from the least address to the greatest.
    pub(super) fn window(&self) -> Range<usize> {
        self.whole.cells()
    }

    /// The number of active lanes.
    pub(super) fn senders(&self) -> usize {
        self.whole.senders as usize
    }

    /// How many of the lowest bits are the same in all addresses, as for one column of a table.
    pub(super) fn stride_bits(&self) -> u32 {
        (self.whole.ones & self.whole.zeros).trailing_zeros() % u32::BITS
    }

    /// Whether most tiles reach only a small part of the window, as when the addresses are sorted.
    pub(super) fn is_banded(&self) -> bool {
        let reach: u64 = self.tiles.iter().map(|it| it.cells().len() as u64).sum();
        reach * BANDS <= self.window().len() as u64 * self.tiles.len() as u64
    }

    /// The part that other cores may read.
    pub(super) fn map(&self) -> Map<'_, A> {
        Map {
            mask: self.mask,
            addresses: self.addresses,
            tiles: &self.tiles,
        }
    }

    /// Runs `job` on ranges of the window, on all the cores that can help. Each range has its part
    /// of `state`, of which `cut` gives that for a lower range and the rest.
    pub(super) fn divide<S: Send>(
        &self,
        state: S,
        cut: impl Fn(S, Range<usize>) -> (S, S) + Sync,
        job: impl Fn(Range<usize>, S) + Sync,
    ) {
        let (window, count) = (self.window(), self.worker.count_cores());
        let parts = match self.is_banded() {
            true => count * PARTS_PER_CORE,
            false => count.min(MOST_SEARCHERS),
        };
        match self.worker.cores.as_deref() {
            Some(cores) if count > 1 && self.addresses.len() >= SHARED_LANES => {
                halve(cores, parts, window, state, &cut, &job);
            }
            _ => job(window, state),
        }
    }
}

fn halve<S: Send>(
    cores: &dyn Cores,
    parts: usize,
    range: Range<usize>,
    state: S,
    cut: &(dyn Fn(S, Range<usize>) -> (S, S) + Sync),
    job: &(dyn Fn(Range<usize>, S) + Sync),
) {
    if parts < 2 || range.len() < 2 {
        return job(range, state);
    }
    let middle = range.start + range.len() / 2;
    let (lower, upper) = cut(state, range.start..middle);
    let mut lower = Some((range.start..middle, lower));
    let mut upper = Some((middle..range.end, upper));
    let half = |half: Option<(Range<usize>, S)>| {
        if let Some((range, state)) = half {
            halve(cores, parts / 2, range, state, cut, job);
        }
    };
    cores.join(&mut || half(lower.take()), &mut || half(upper.take()));
}

/// Finds the lanes that write to a range of cells.
#[derive(Clone, Copy)]
pub(super) struct Map<'a, A> {
    mask: Mask<'a>,
    addresses: &'a [A],
    tiles: &'a [Span],
}

impl<A: Address> Map<'_, A> {
    /// Calls `visit` for each tile that may reach `range`, with its first lane, its number of lanes
    /// and the mask of those that do.
    pub(super) fn visit_tiles(
        self,
        range: &Range<usize>,
        order: Order,
        visit: &mut dyn FnMut(usize, usize, Mask<'_>),
    ) {
        let mut flags = [false; TILE];
        for index in 0..self.tiles.len() {
            let tile = order.nth(index, self.tiles.len());
            let (span, start) = (self.tiles[tile], tile * TILE);
            let (cells, len) = (span.cells(), TILE.min(self.addresses.len() - start));
            if cells.end <= range.start || range.end <= cells.start {
                continue;
            }
            let mask = match span.senders as usize == len {
                true => Mask::All,
                false => self.mask.part(start, len),
            };
            if range.start <= cells.start && cells.end <= range.end {
                visit(start, len, mask);
            } else {
                select(mask, &self.addresses[start..], range, &mut flags[..len]);
                visit(start, len, Mask::Only(&flags[..len]));
            }
        }
    }

    /// The number of lanes that write to `range`.
    pub(super) fn count(self, range: &Range<usize>) -> usize {
        let mut count = 0;
        self.visit_tiles(range, Order::Ascending, &mut |_, len, mask| {
            count += mask.count(len);
        });
        count
    }
}

/// Sets `flags` for the active lanes whose addresses are in `range`.
fn select<A: Address>(mask: Mask<'_>, addresses: &[A], range: &Range<usize>, flags: &mut [bool]) {
    let (first, len) = (range.start as u32, range.len() as u32);
    vectorised(
        #[inline(always)]
        move || {
            for (flag, address) in flags.iter_mut().zip(addresses) {
                *flag = address.narrow().wrapping_sub(first) < len;
            }
            for (flag, active) in flags.iter_mut().zip(mask.flags()) {
                *flag &= active;
            }
        },
    );
}
