//! The views that one region reads, a run of lanes at a time.
//!
//! A view is read in place where its lanes lie in a row, and is otherwise gathered into a window in
//! the nearest cache. Views that differ only in which row they read overlap, and share one window.

use super::borders::{Borders, Crossed};
use super::operands::{Input, Split, Tile};
use super::simd::vectorised;
use crate::collectives::FAST_PATHS;
use crate::collectives::shifted::{Fast, LocalAxis, Placement, Shift, ShiftedRef};
use crate::values::element::unrolled;
use crate::worker::Share;
use crate::{Element, Fault, PvarBuf, Site, Worker};

/// Windows start on a cache line, so that no vector spans two.
const LINE: usize = 64;

/// `N` shifted pvars of one element type, with room to gather them in.
pub struct Stencil<'w, 'a, T: Element, const N: usize> {
    share: &'w Share,
    sources: [ShiftedRef<'a, T>; N],
    plan: Fast<([Reading; N], Borders)>,
    /// The windows of each chunk of the region.
    room: PvarBuf<'w, T>,
}

/// A [`Stencil`] as the input of a region. A lane gets an array of its `N` values.
pub struct Windows<'s, T, const N: usize> {
    views: Views<'s, T>,
    room: &'s mut [T],
}

/// A stencil's plan, whatever its number of views.
#[derive(Clone, Copy)]
struct Views<'s, T> {
    share: &'s Share,
    sources: &'s [ShiftedRef<'s, T>],
    plan: Fast<(&'s [Reading], &'s Borders)>,
}

/// How a view is read away from the borders of the outer axes.
#[derive(Clone, Copy, Default)]
struct Reading {
    /// To the row that it reads.
    row: isize,
    /// The first view that moves the same columns of the same values, and may share its window.
    leader: usize,
    /// In a leader, the least and the greatest `row` of those views, and their number.
    rows: (isize, isize),
    members: usize,
}

impl Worker {
    /// Plans how a region reads `sources`.
    #[inline]
    pub fn stencil<'a, T: Element, const N: usize>(
        &self,
        site: Site,
        sources: [ShiftedRef<'a, T>; N],
    ) -> Result<Stencil<'_, 'a, T, N>, Fault> {
        let (mut readings, mut borders) = ([Reading::default(); N], Borders::default());
        let room = match FAST_PATHS.then(|| plan(&sources, &mut readings, &mut borders)) {
            None | Some(0) => self.vacant(),
            Some(moved) => {
                let room = moved * lines::<T>(self.width()) + lines::<T>(1);
                self.buffer(site, self.chunks() * room)?
            }
        };
        Ok(Stencil {
            share: &self.share,
            sources,
            plan: Fast::new((readings, borders)),
            room,
        })
    }
}

impl<T: Element, const N: usize> Stencil<'_, '_, T, N> {
    /// Borrows the stencil for a region to read.
    #[inline]
    pub fn view(&mut self) -> Windows<'_, T, N> {
        let views = Views {
            share: self.share,
            sources: &self.sources,
            plan: (self.plan).map(|(readings, borders)| (&readings[..], borders)),
        };
        let room = &mut self.room;
        Windows { views, room }
    }
}

/// `len` elements, rounded up to whole cache lines where the element's size allows.
#[inline(always)]
const fn lines<T>(len: usize) -> usize {
    let line = LINE >> (size_of::<T>() | LINE).trailing_zeros();
    len.next_multiple_of(line)
}

/// Returns how many of `sources` may need a window.
fn plan<T>(
    sources: &[ShiftedRef<'_, T>],
    readings: &mut [Reading],
    borders: &mut Borders,
) -> usize {
    let mut moved = 0;
    for (index, source) in sources.iter().enumerate() {
        moved += usize::from(!matches!(source.placement(), Placement::Plain));
        let Placement::Shift(shift) = source.placement() else {
            readings[index].leader = index;
            continue;
        };
        borders.add(shift);
        let is_alike = |other: &ShiftedRef<'_, T>| {
            matches!(other.placement(), Placement::Shift(theirs) if shift.moves_columns_as(theirs))
                && core::ptr::eq(source.values, other.values)
        };
        let (row, leader) = (shift.row_distance(), sources.iter().position(is_alike));
        let leader = leader.unwrap_or(index);
        readings[index] = Reading {
            row,
            leader,
            rows: (row, row),
            members: 0,
        };
        let Reading { rows, members, .. } = &mut readings[leader];
        (*rows, *members) = ((rows.0.min(row), rows.1.max(row)), *members + 1);
    }
    moved
}

impl<T: Element, const N: usize> Split for Windows<'_, T, N> {
    fn halve(self, _: usize) -> (Self, Self) {
        let Self { views, room } = self;
        let (lower, upper) = room.split_at_mut(room.len() / 2);
        let with = |room| Self { views, room };
        (with(lower), with(upper))
    }
}

impl<T: Element, const N: usize> Input for Windows<'_, T, N> {
    type Item = [T; N];
    type Tile<'t>
        = [&'t [T]; N]
    where
        Self: 't;

    #[inline(always)]
    fn run(&self, start: usize, most: usize) -> usize {
        let (share, step) = (self.views.share, lines::<T>(1).max(32));
        let plan = self.views.plan.get();
        plan.map_or(most, |(_, borders)| borders.run(share, start, most, step))
    }

    #[inline(always)]
    fn tile(&mut self, start: usize, width: usize) -> [&[T]; N] {
        let mut tiles = [&[][..]; N];
        self.views.read(start, width, self.room, &mut tiles);
        let mut cut = [&[][..]; N];
        unrolled!(index < N => cut[index] = &tiles[index][..width]);
        cut
    }
}

impl<T: Element, const N: usize> Tile for [&[T]; N] {
    type Item = [T; N];

    #[inline(always)]
    fn blank(&self) -> [T; N] {
        [T::ZERO; N]
    }

    #[inline(always)]
    fn load(&self, lane: usize, values: &mut [T; N]) {
        // An unoptimised build spends more on a turn of the loop than on the load.
        unrolled!(index < N => values[index] = self[index][lane]);
    }
}

impl<'s, T: Element> Views<'s, T> {
    /// Sets each of `tiles` to a slice that begins with its view's lanes `start..start + width`.
    #[inline]
    fn read(&self, start: usize, width: usize, room: &'s mut [T], tiles: &mut [&'s [T]]) {
        let Some(&(readings, borders)) = self.plan.get() else {
            let tiles = tiles.iter_mut().zip(self.sources);
            return tiles.for_each(|(tile, source)| *tile = &source.values[start..]);
        };
        let crossed = borders.crossed(self.share, start, width);
        let mut is_complete = true;
        for ((source, reading), tile) in self.sources.iter().zip(readings).zip(&mut *tiles) {
            *tile = match source.placement() {
                Placement::Shift(shift) if crossed != Crossed::Any => {
                    let by = shift.offsets[0].distance as isize;
                    let is_in_place = by == 0 || crossed == Crossed::None;
                    let from = start.wrapping_add_signed(reading.row + by);
                    source.values.get(from..).filter(|_| is_in_place)
                }
                _ => source.in_place(self.share, start, width),
            }
            .unwrap_or_default();
            is_complete &= !tile.is_empty();
        }
        if !is_complete {
            self.gather(readings, crossed, start..start + width, room, tiles);
        }
    }

    /// Gives each of `tiles` that is still empty a window.
    fn gather(
        &self,
        readings: &[Reading],
        crossed: Crossed,
        lanes: core::ops::Range<usize>,
        room: &'s mut [T],
        tiles: &mut [&'s [T]],
    ) {
        let (start, width) = (lanes.start, lanes.len());
        let skip = room.as_ptr().align_offset(LINE);
        let mut room = &mut room[if skip < lines::<T>(1) { skip } else { 0 }..];
        let mut window = move |len: usize| {
            let window;
            (window, room) = core::mem::take(&mut room).split_at_mut(lines::<T>(len));
            &mut window[..len]
        };
        let row = LocalAxis::new(self.share, 0);
        vectorised(
            #[inline(always)]
            move || {
                for (index, (source, reading)) in self.sources.iter().zip(readings).enumerate() {
                    if !tiles[index].is_empty() {
                        continue;
                    }
                    let shift: &Shift = match source.placement() {
                        Placement::Shift(shift) if crossed != Crossed::Any => shift,
                        _ => {
                            let window = window(width);
                            source.gather(self.share, start, window);
                            tiles[index] = window;
                            continue;
                        }
                    };
                    let Reading { rows, members, .. } = readings[reading.leader];
                    let spread = rows.1.abs_diff(rows.0);
                    let is_shared = spread <= width * (members - 1);
                    let (first, spread) = match is_shared {
                        true => (rows.0, spread),
                        false => (reading.row, 0),
                    };
                    let window = window(width + spread);
                    shift.move_columns(
                        row,
                        source.values,
                        start.wrapping_add_signed(first),
                        window,
                    );
                    let window = &*window;
                    tiles[index] = &window[reading.row.abs_diff(first)..];
                    let later = if is_shared { index + 1 } else { tiles.len() };
                    for (other, tile) in readings[later..].iter().zip(&mut tiles[later..]) {
                        if other.leader == index {
                            *tile = &window[other.row.abs_diff(first)..];
                        }
                    }
                }
            },
        );
    }
}
