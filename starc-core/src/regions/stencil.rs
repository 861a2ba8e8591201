//! The views that one region reads, a run of lanes at a time.
//!
//! A view is read in place where its lanes lie in a row, and is otherwise gathered into a window in
//! the nearest cache.

use super::borders::{Borders, Crossed};
use super::operands::{Input, Split, Tile};
use super::windows::{self, LINE, Reading, lines};
use super::{Ends, TILE};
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
    /// The most lanes of a draft, if it makes any.
    longest_draft: Option<usize>,
}

/// A run of each view. They are cut to the `width` where they are read, so that the optimiser sees
/// one length however many there are.
pub struct Runs<'t, T, const N: usize> {
    pub(super) views: [&'t [T]; N],
    width: usize,
    all: &'t Views<'t, 't, T, N>,
    /// Its first lane, if it is a draft.
    draft: Option<usize>,
    /// The lane that `views` begin at.
    top: usize,
}

struct Views<'w, 'a, T, const N: usize> {
    share: &'w Share,
    sources: [ShiftedRef<'a, T>; N],
    plan: Fast<Plan<T, N>>,
}

struct Plan<T, const N: usize> {
    readings: [Reading; N],
    edges: [T; N],
    borders: Borders,
    draft_borders: Borders,
    /// The most lanes of a run that is gathered only for the ends of its rows.
    longest_shared: usize,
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
            edges: [T::ZERO; N],
            borders: Borders::default(),
            draft_borders: Borders::default(),
            longest_shared: TILE,
            has_interior: true,
        };
        let mut moved = 0;
        if FAST_PATHS {
            windows::plan(&sources, &mut plan.readings);
            for (source, edge) in sources.iter().zip(&mut plan.edges) {
                moved += usize::from(!matches!(source.placement(), Placement::Plain));
                match source.placement() {
                    Placement::Plain => {}
                    Placement::Shift(shift) => {
                        plan.borders.add(shift);
                        *edge = shift.edge();
                    }
                    Placement::Xor(_) | Placement::Lines(_) => plan.has_interior = false,
                }
            }
            plan.draft_borders = plan.borders.of_draft();
            let room = moved * lines::<T>(self.width());
            plan.longest_shared = windows::longest_shared::<T>(&plan.readings, room);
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
        Windows {
            views,
            room,
            longest_draft: None,
        }
    }
}

impl<T: Element, const N: usize> Split for Windows<'_, T, N> {
    fn halve(self, _: usize) -> (Self, Self) {
        let (lower, upper) = self.room.split_at_mut(self.room.len() / 2);
        let with = |room| Self { room, ..self };
        (with(lower), with(upper))
    }
}

impl<T: Element, const N: usize> Input for Windows<'_, T, N> {
    type Item = [T; N];
    type Tile<'t>
        = Runs<'t, T, N>
    where
        Self: 't;
    const HAS_VIEWS: bool = true;

    #[inline(always)]
    fn allow_drafts(&mut self) {
        let plan = self.views.plan.get().filter(|plan| plan.has_interior);
        let width = self.views.share.shape.cols() as usize;
        self.longest_draft = plan.and_then(|plan| plan.borders.ends().longest_draft::<T>(width));
    }

    #[inline(always)]
    fn run(&self, start: usize, most: usize) -> usize {
        let (share, step) = (self.views.share, lines::<T>(1).max(32));
        match self.views.plan.get() {
            None => most,
            Some(plan) if plan.has_interior => {
                let (borders, most, shared) = match self.longest_draft {
                    Some(longest) => (&plan.draft_borders, most.min(longest), TILE),
                    None => (&plan.borders, most, plan.longest_shared),
                };
                borders.run(share, start, most, shared, step)
            }
            Some(_) => {
                let most = most.min(TILE - start % TILE);
                let runs = self.views.sources.iter().map(|it| it.run(start, most));
                runs.min().unwrap_or(most)
            }
        }
    }

    #[inline(always)]
    fn aligned(&self, start: usize, len: usize) -> Option<usize> {
        const FEWEST_LINES: usize = 128;
        let (source, line) = (self.views.sources.first()?, lines::<T>(1));
        (FAST_PATHS && len >= FEWEST_LINES * line).then(|| {
            match source.values[start..].as_ptr().align_offset(LINE) {
                0 => len - len % (4 * line),
                skip if skip < line => skip,
                _ => len,
            }
        })
    }

    #[inline(always)]
    fn tile(&mut self, start: usize, width: usize) -> Runs<'_, T, N> {
        let mut views = [&[][..]; N];
        let may_draft = self.longest_draft.is_some();
        let is_draft = self
            .views
            .read(start, width, may_draft, self.room, &mut views);
        Runs {
            views,
            width,
            all: self.views,
            draft: is_draft.then_some(start),
            top: 0,
        }
    }
}

impl<'s, T: Element, const N: usize> Views<'_, 's, T, N> {
    /// Sets each of `runs` to a slice that begins with its view's lanes `start..start + width`.
    /// Returns whether they are a draft.
    #[inline]
    fn read(
        &'s self,
        start: usize,
        width: usize,
        may_draft: bool,
        room: &'s mut [T],
        runs: &mut [&'s [T]; N],
    ) -> bool {
        let Some(plan) = self.plan.get() else {
            unrolled!(index < N => runs[index] = &self.sources[index].values[start..]);
            return false;
        };
        let crossed = plan.borders.crossed(self.share, start, width);
        let is_draft = may_draft
            && crossed == Crossed::Columns
            && plan.draft_borders.crossed(self.share, start, width) == Crossed::None;
        if is_draft || (crossed == Crossed::None && plan.has_interior) {
            for ((source, reading), run) in self.sources.iter().zip(&plan.readings).zip(runs) {
                *run = &source.values[start.wrapping_add_signed(reading.distance)..];
            }
        } else {
            let views = (&self.sources[..], &plan.readings[..]);
            windows::fill(self.share, views, start..start + width, crossed, room, runs);
        }
        is_draft
    }

    /// Sets each of `runs` to a slice that begins with what `lane`, in `column`, reads. It is empty
    /// if that is the edge. The lane must be in a draft.
    fn read_column(&self, lane: usize, column: usize, runs: &mut [&'s [T]; N]) {
        let width = self.share.shape.cols() as usize;
        for (source, run) in self.sources.iter().zip(runs) {
            *run = match source.placement() {
                Placement::Shift(shift) => shift.column(column, width).map_or(&[], |from| {
                    &source.values
                        [(lane - column + from).wrapping_add_signed(shift.row_distance())..]
                }),
                _ => &source.values[lane..],
            };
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

    #[inline(always)]
    fn ends(&self) -> Ends {
        let plan = self.draft.and(self.all.plan.get());
        plan.map_or(Ends::default(), |plan| plan.borders.ends())
    }

    #[inline(always)]
    fn turn_to(&mut self, column: usize, top: usize) {
        if let Some(start) = self.draft {
            let mut runs = [&[][..]; N];
            self.all.read_column(start + top, column, &mut runs);
            (self.views, self.top) = (runs, top);
        }
    }

    #[inline(always)]
    fn load_end(&self, lane: usize, values: &mut [T; N]) {
        if let Some(Plan { edges, .. }) = self.all.plan.get() {
            let row = lane - self.top;
            unrolled!(index < N => values[index] = *self.views[index].get(row).unwrap_or(&edges[index]));
        }
    }
}
