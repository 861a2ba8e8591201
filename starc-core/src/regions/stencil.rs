//! The views that one region reads, a run of lanes at a time.
//!
//! A view is read in place where its lanes lie in a row, and is otherwise gathered into a window in
//! the nearest cache.

use super::TILE;
use super::borders::{Borders, Crossed};
use super::operands::{Input, Split, Tile};
use super::windows::{self, Reading, lines};
use crate::collectives::FAST_PATHS;
use crate::collectives::shifted::{Fast, Placement, ShiftedRef};
use crate::values::element::unrolled;
use crate::worker::Share;
use crate::{Element, Fault, PvarBuf, Site, Worker};

/// `N` shifted pvars of one element type, with room to gather them in.
pub struct Stencil<'w, 'a, T: Element, const N: usize> {
    views: Views<'w, 'a, T, N>,
    /// The windows of each chunk of the region.
    room: PvarBuf<'w, T>,
}

/// A [`Stencil`] as the input of a region. A lane gets an array of its `N` values.
pub struct Windows<'s, T, const N: usize> {
    views: &'s Views<'s, 's, T, N>,
    room: &'s mut [T],
}

/// A run of each view. They are cut to the `width` where they are read, so that the optimiser sees
/// one length however many there are.
pub struct Runs<'t, T, const N: usize> {
    pub(super) views: [&'t [T]; N],
    width: usize,
}

struct Views<'w, 'a, T, const N: usize> {
    share: &'w Share,
    sources: [ShiftedRef<'a, T>; N],
    plan: Fast<Plan<N>>,
}

struct Plan<const N: usize> {
    readings: [Reading; N],
    borders: Borders,
    /// Whether every view is a shift, and so lies at a fixed distance in the interior.
    has_interior: bool,
}

impl Worker {
    /// Plans how a region reads `sources`.
    #[inline]
    pub fn stencil<'a, T: Element, const N: usize>(
        &self,
        site: Site,
        sources: [ShiftedRef<'a, T>; N],
    ) -> Result<Stencil<'_, 'a, T, N>, Fault> {
        let mut plan = Plan {
            readings: [Reading::default(); N],
            borders: Borders::default(),
            has_interior: true,
        };
        let mut moved = 0;
        if FAST_PATHS {
            windows::plan(&sources, &mut plan.readings);
            for source in &sources {
                moved += usize::from(!matches!(source.placement(), Placement::Plain));
                match source.placement() {
                    Placement::Plain => {}
                    Placement::Shift(shift) => plan.borders.add(shift),
                    Placement::Xor(_) | Placement::Lines(_) => plan.has_interior = false,
                }
            }
        }
        let room = match moved * lines::<T>(self.width()) {
            0 => self.vacant(),
            room => self.buffer(site, self.chunks() * (room + lines::<T>(1)))?,
        };
        let views = Views {
            share: &self.share,
            sources,
            plan: Fast::new(plan),
        };
        Ok(Stencil { views, room })
    }
}

impl<T: Element, const N: usize> Stencil<'_, '_, T, N> {
    /// Borrows the stencil for a region to read.
    #[inline]
    pub fn view(&mut self) -> Windows<'_, T, N> {
        let (views, room) = (&self.views, &mut self.room);
        Windows { views, room }
    }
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
        = Runs<'t, T, N>
    where
        Self: 't;

    #[inline(always)]
    fn run(&self, start: usize, most: usize) -> usize {
        let (share, step) = (self.views.share, lines::<T>(1).max(32));
        match self.views.plan.get() {
            None => most,
            Some(plan) if plan.has_interior => plan.borders.run(share, start, most, step),
            Some(_) => {
                let most = most.min(TILE - start % TILE);
                let runs = self.views.sources.iter().map(|it| it.run(start, most));
                runs.min().unwrap_or(most)
            }
        }
    }

    #[inline(always)]
    fn tile(&mut self, start: usize, width: usize) -> Runs<'_, T, N> {
        let mut views = [&[][..]; N];
        self.views.read(start, width, self.room, &mut views);
        Runs { views, width }
    }
}

impl<'s, T: Element, const N: usize> Views<'_, 's, T, N> {
    /// Sets each of `runs` to a slice that begins with its view's lanes `start..start + width`.
    #[inline]
    fn read(&'s self, start: usize, width: usize, room: &'s mut [T], runs: &mut [&'s [T]; N]) {
        let Some(plan) = self.plan.get() else {
            return unrolled!(index < N => runs[index] = &self.sources[index].values[start..]);
        };
        let crossed = plan.borders.crossed(self.share, start, width);
        if crossed == Crossed::None && plan.has_interior {
            for ((source, reading), run) in self.sources.iter().zip(&plan.readings).zip(runs) {
                *run = &source.values[start.wrapping_add_signed(reading.distance)..];
            }
        } else {
            let views = (&self.sources[..], &plan.readings[..]);
            windows::fill(self.share, views, start..start + width, crossed, room, runs);
        }
    }
}

impl<T: Element, const N: usize> Tile for Runs<'_, T, N> {
    type Item = [T; N];

    #[inline(always)]
    fn blank(&self) -> [T; N] {
        [T::ZERO; N]
    }

    #[inline(always)]
    fn load(&self, lane: usize, values: &mut [T; N]) {
        // An unoptimised build spends more on a turn of the loop, or on a cut, than on the load.
        unrolled!(index < N => values[index] = match cfg!(inlining) {
            true => self.views[index][..self.width][lane],
            false => self.views[index][lane],
        });
    }
}
