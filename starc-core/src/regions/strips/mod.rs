//! Regions that run on a strip of lanes in step, as ISPC runs them.
//!
//! A loop that each lane leaves in its own time does not vectorise, and nor does a check that can end
//! the region. So the compiler turns the code inside out: each variable becomes a [`Strip`] of
//! values, a loop runs once for the whole strip, and the straight code inside it is a
//! [`Gang::for_each`] over the strip's lanes. A strip that meets anything unusual gives up before it
//! has stored a value, and its lanes run one at a time.

mod operands;
mod run;
mod table;

pub use operands::{StripInput, StripOutput};
pub use table::Table;

use super::loops::each_lane;
use super::operands::{ByRef, Output, Tile, Update, Write};
use super::simd::{OpaqueZero, prefetch};
use super::zip::share_unless_inlining;
use crate::values::element::unrolled;
use crate::values::pvar::PvarRef;
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;
use crate::{Element, Fault, Site};

/// The lanes in a strip for which the compiler has `chosen` a power of two. Without vectors, more
/// than a few only take stack.
pub const fn strip_width(chosen: usize) -> usize {
    if cfg!(inlining) { chosen } else { 8 }
}

/// How far ahead of a strip its operands are fetched.
const LANES_AHEAD: usize = 256;

/// One variable of a strip of `W` lanes. Aligned, because a store across two cache lines stalls the
/// next load.
#[repr(align(64))]
#[derive(Clone, Copy)]
pub struct Strip<T, const W: usize>([T; W]);

impl<T: Element, const W: usize> Strip<T, W> {
    /// Zero on every lane.
    const ZERO: Self = Self([T::ZERO; W]);

    /// The values from `base` on.
    #[cfg_attr(inlining, inline(always))]
    fn load(values: &[T], base: usize) -> Self {
        let mut strip = Self::ZERO;
        strip.0.copy_from_slice(&values[base..][..W]);
        prefetch(values.as_ptr().wrapping_add(base + LANES_AHEAD), W);
        strip
    }

    /// Borrows the variable, to read.
    #[cfg_attr(inlining, inline(always))]
    pub fn view(&self) -> PvarRef<'_, T> {
        PvarRef::new(&self.0)
    }

    /// Borrows it for code that replaces its values.
    #[cfg_attr(inlining, inline(always))]
    pub fn write(&mut self) -> Write<'_, T> {
        Write::new(&mut self.0)
    }

    /// Borrows it for code in which a lane may keep its value.
    #[cfg_attr(inlining, inline(always))]
    pub fn update(&mut self) -> Update<'_, T> {
        Update::new(&mut self.0)
    }
}

impl<const W: usize> Strip<i32, W> {
    /// Whether this flag is set on any lane.
    #[cfg_attr(inlining, inline(always))]
    pub fn any(&self) -> bool {
        let mut any = 0;
        unrolled!(lane < W => any |= self.0[lane]);
        any != 0
    }
}

/// A strip's values of a pvar, where they are too large to copy.
#[derive(Clone, Copy)]
pub struct LargeStrip<'a, T>(&'a [T]);

impl<'a, T> LargeStrip<'a, T> {
    /// Borrows the variable, to read.
    #[cfg_attr(inlining, inline(always))]
    pub fn view(&self) -> ByRef<'a, T> {
        ByRef(self.0)
    }
}

/// A strip's request that its lanes run one at a time instead.
#[derive(Clone, Copy, Debug)]
pub struct GiveUp;

/// The lanes of one strip.
pub struct Gang<'g, 'l, const W: usize> {
    lane: &'g mut Lane<'l>,
    first: Processor<'g>,
    zero: OpaqueZero,
    /// Over the counted turns: how many lanes had to be busy, and how often each lane was.
    needed: u64,
    busy: Strip<i32, W>,
}

impl<'g, const W: usize> Gang<'g, '_, W> {
    /// Its lowest processor.
    #[cfg_attr(inlining, inline(always))]
    pub fn first(&self) -> Processor<'g> {
        self.first
    }

    /// Runs `code`, which has no loops, on the strip's lanes.
    #[cfg_attr(inlining, inline(always))]
    pub fn for_each<I: Tile, O: Output, F>(
        &mut self,
        inputs: I,
        mut outputs: O,
        code: F,
    ) -> Result<(), GiveUp>
    where
        F: Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault> + Sync,
    {
        share_unless_inlining!(code(lane, me, inputs, outputs)
            as Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault>);
        let operands = (&inputs, &mut outputs);
        match each_lane(self.lane, self.first, W, operands, self.zero, code) {
            Ok(()) => Ok(()),
            Err(_) => Err(GiveUp),
        }
    }

    /// A variable that is zero on every lane.
    #[cfg_attr(inlining, inline(always))]
    pub fn variable<T: Element>(&self) -> Strip<T, W> {
        Strip::ZERO
    }

    /// Notes which lanes are still in a loop that pays only if one in `share` is.
    #[cfg_attr(inlining, inline(always))]
    pub fn count(&mut self, flag: &Strip<i32, W>, share: u32) {
        self.needed += W as u64 / u64::from(share);
        for (busy, flag) in self.busy.0.iter_mut().zip(&flag.0) {
            *busy = busy.wrapping_sub(*flag);
        }
    }

    /// Whether too few lanes were busy, on the turns that it has counted.
    #[cfg_attr(inlining, inline(always))]
    fn was_idle(&self) -> bool {
        let busy = self.busy.0.iter().map(|turns| u64::from(*turns as u32));
        self.needed > 0 && busy.sum::<u64>() < self.needed
    }

    /// Counts `turns` of a loop, and now and then asks whether to go on. If not, the first lane to
    /// run a loop alone asks again, and so names itself and its line.
    #[cfg_attr(inlining, inline(always))]
    pub fn poll(&mut self, turns: u32) -> Result<(), GiveUp> {
        if self.lane.poll(turns, self.first, Site::NONE).is_err() {
            self.lane.make_check_due();
            return Err(GiveUp);
        }
        Ok(())
    }
}
