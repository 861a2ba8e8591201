//! The cube's tree within one tile.
//!
//! Each loop comes in two forms: one that heeds the lanes' flags, and one for a tile whose lanes are
//! all active and in one segment. Their lengths are constants, since short loops are otherwise slow.

use super::Apply;
use super::columns::{Aligned, Columns, with_columns};
use super::member::{HEAD, Member, PRESENT};
use crate::regions::TILE;
use crate::regions::simd::{keep_scalar, pin_loads};
use crate::{Element, Fault, Mask};
use core::hint::black_box;
use core::ops::Range;

/// The slot from which a tile's lanes are loaded. Its prefixes or totals go to the slots from 0 on:
/// in place, LLVM would drop the stores that change nothing, and scatter the rest.
pub(super) const LOADED: usize = (TILE / 3).next_multiple_of(RUN);
pub(super) const SLOTS: usize = LOADED + TILE;

/// The lanes in the longest loop.
pub(super) const RUN: usize = 64;

/// Lanes in the order of a scan, so the highest comes first if that is backward.
pub(super) struct Tile<'a, 'v, T> {
    pub(super) values: Columns<'a, T>,
    /// The lanes' values where they lie, if they have no flags and a copy would gain nothing.
    pub(super) in_place: Option<&'v [T; TILE]>,
    /// Those of each slot's [`Member`]. They are out of date unless `is_flagged`.
    pub(super) flags: &'a mut [u8; SLOTS],
    pub(super) is_flagged: bool,
}

/// Whether a `T` is a single number, and so a column as it is.
pub(super) const fn is_one_column<T>() -> bool {
    size_of::<T>() == align_of::<T>()
}

/// Runs `work` with a tile on the stack.
#[cfg_attr(inlining, inline(always))]
pub(super) fn with_tile<'v, T: Element, R>(work: impl FnOnce(&mut Tile<'_, 'v, T>) -> R) -> R {
    with_columns(
        #[cfg_attr(inlining, inline(always))]
        |mut values| {
            work(&mut Tile {
                values: values.measured(),
                in_place: None,
                flags: &mut Aligned([0; SLOTS]).0,
                is_flagged: false,
            })
        },
    )
}

/// Calls the form of `$method` that `$tile` needs.
macro_rules! in_either_form {
    ($tile:ident.$method:ident($($arg:expr),*)) => {
        match $tile.is_flagged {
            true => $tile.$method::<true>($($arg),*),
            false => $tile.$method::<false>($($arg),*),
        }
    };
}

/// Evaluates `$work` for each four of the lanes from `$first` on, with its number and its members.
macro_rules! each_four {
    ($tile:ident, $first:expr, |$four:ident, $members:pat_param| $work:expr) => {
        if const { !FLAGGED && is_one_column::<T>() }
            && let Some(values) = $tile.in_place
        {
            for ($four, &[a, b, c, d]) in values.as_chunks().0.iter().enumerate() {
                let $members = [Member::of(a), Member::of(b), Member::of(c), Member::of(d)];
                $work
            }
        } else {
            for $four in $first / 4..TILE / 4 {
                let $members = $tile.four::<FLAGGED>(LOADED / 4 + $four);
                $work
            }
        }
    };
}

impl<T: Element> Tile<'_, '_, T> {
    /// Its lanes from `first` on combined, where that starts a run.
    #[cfg_attr(inlining, inline(always))]
    pub(super) fn fold(
        &mut self,
        first: usize,
        apply: &mut impl Apply<T>,
    ) -> Result<Member<T>, Fault> {
        in_either_form!(self.fold_as(first, apply))
    }

    /// Combines each lane with those before it.
    #[cfg_attr(inlining, inline(always))]
    pub(super) fn scan(&mut self, apply: &mut impl Apply<T>) -> Result<(), Fault> {
        in_either_form!(self.scan_as(apply))
    }

    /// Puts `total` on the left of the prefixes that have no head.
    #[cfg_attr(inlining, inline(always))]
    pub(super) fn prepend(&mut self, total: T, apply: &mut impl Apply<T>) -> Result<(), Fault> {
        in_either_form!(self.prepend_to_runs(Member::of(total), 0..TILE / RUN, apply))
    }

    /// Makes one segment of the prefixes.
    #[inline(always)]
    pub(super) fn forget_heads(&mut self) {
        if self.is_flagged {
            self.flags[..TILE]
                .iter_mut()
                .for_each(|flags| *flags &= !HEAD);
        }
    }

    /// Sets `heads` to those of the lanes just loaded, and returns the first.
    #[inline(always)]
    pub(super) fn heads(&self, heads: &mut [bool; TILE]) -> Option<usize> {
        if !self.is_flagged {
            return None;
        }
        for (head, flags) in heads.iter_mut().zip(&self.flags[LOADED..]) {
            *head = flags & HEAD != 0;
        }
        Mask::Only(heads).first_active()
    }

    #[inline(always)]
    pub(super) fn member(&self, slot: usize) -> Member<T> {
        in_either_form!(self.get(slot))
    }

    #[inline(always)]
    fn get<const FLAGGED: bool>(&self, slot: usize) -> Member<T> {
        Member {
            value: self.values.get(slot),
            flags: if FLAGGED { self.flags[slot] } else { PRESENT },
        }
    }

    #[inline(always)]
    fn set<const FLAGGED: bool>(&mut self, slot: usize, member: Member<T>) {
        self.values.set(slot, member.value);
        if FLAGGED {
            self.flags[slot] = member.flags;
        }
    }

    #[inline(always)]
    fn four<const FLAGGED: bool>(&self, four: usize) -> [Member<T>; 4] {
        // One word of flags is a plain load, where four bytes would need shuffles.
        let word = u32::from_le_bytes(self.flags.as_chunks().0[four]);
        macro_rules! members {
            ($($nth:literal)*) => {[$(Member {
                value: self.values.get(4 * four + $nth),
                flags: if FLAGGED { (word >> (8 * $nth)) as u8 } else { PRESENT },
            }),*]};
        }
        let members = members!(0 1 2 3);
        if const { !is_one_column::<T>() } {
            pin_loads(&self.flags.as_chunks::<4>().0[four]);
        }
        members
    }

    #[cfg_attr(inlining, inline(always))]
    fn fold_as<const FLAGGED: bool>(
        &mut self,
        first: usize,
        apply: &mut impl Apply<T>,
    ) -> Result<Member<T>, Fault> {
        if FLAGGED {
            self.flags[..TILE / 4].fill(0);
        }
        each_four!(
            self,
            if FLAGGED { first / RUN * RUN } else { 0 },
            |four, members| {
                self.set::<FLAGGED>(four, total_of(members, apply)?);
            }
        );
        let mut totals = self.fold_fours::<FLAGGED>(0..TILE / 4, apply)?;
        totals = self.fold_fours::<FLAGGED>(totals, apply)?;
        while totals.len() > 1 {
            totals = self.fold_fours::<FLAGGED>(totals, apply)?;
        }
        Ok(self.get::<FLAGGED>(totals.start))
    }

    /// Stores the total of each four of `slots` after them, and returns where.
    #[cfg_attr(inlining, inline(always))]
    fn fold_fours<const FLAGGED: bool>(
        &mut self,
        slots: Range<usize>,
        apply: &mut impl Apply<T>,
    ) -> Result<Range<usize>, Fault> {
        let fours = slots.len() / 4;
        for four in 0..fours {
            let total = total_of(self.four::<FLAGGED>(slots.start / 4 + four), apply)?;
            self.set::<FLAGGED>(slots.end + four, total);
        }
        Ok(slots.end..slots.end + fours)
    }

    #[cfg_attr(inlining, inline(always))]
    fn scan_as<const FLAGGED: bool>(&mut self, apply: &mut impl Apply<T>) -> Result<(), Fault> {
        each_four!(self, 0, |four, [a, b, c, d]| {
            let (b, d) = (a.then(b, apply)?, c.then(d, apply)?);
            let (c, d) = (b.then(c, apply)?, b.then(d, apply)?);
            self.values.set(4 * four, a.value);
            self.values.set(4 * four + 1, b.value);
            self.values.set(4 * four + 2, c.value);
            self.values.set(4 * four + 3, d.value);
            if FLAGGED {
                let word = u32::from_le_bytes([a.flags, b.flags, c.flags, d.flags]);
                self.flags.as_chunks_mut().0[four] = word.to_le_bytes();
            }
        });
        if const { is_one_column::<T>() } {
            self.join_halves::<FLAGGED, 4>(apply)?;
            self.join_halves::<FLAGGED, 8>(apply)?;
        } else {
            self.join_fours::<FLAGGED>(apply)?;
        }
        self.join_halves::<FLAGGED, 16>(apply)?;
        self.join_halves::<FLAGGED, 32>(apply)?;
        for dim in 0..(TILE / RUN).max(1).ilog2() {
            let half = 1 << dim;
            for middle in (half..TILE / RUN).step_by(2 * half) {
                let total = self.get::<FLAGGED>(run_start(middle - 1) + RUN - 1);
                self.prepend_to_runs::<FLAGGED>(total, middle..middle + half, apply)?;
            }
        }
        Ok(())
    }

    /// Joins the halves of 4 and of 8 lanes in one loop over 16. For several columns, LLVM leaves a
    /// shorter loop scalar.
    #[cfg_attr(inlining, inline(always))]
    fn join_fours<const FLAGGED: bool>(&mut self, apply: &mut impl Apply<T>) -> Result<(), Fault> {
        let len = black_box(16).min(16);
        for subcube in 0..TILE / 16 {
            keep_scalar();
            let first = 16 * subcube;
            let (lower, upper) = (
                self.get::<FLAGGED>(first + 3),
                self.get::<FLAGGED>(first + 11),
            );
            let half = lower.then(self.get::<FLAGGED>(first + 7), apply)?;
            let mut lane: u32 = 0;
            while lane < len {
                let mut prefix = self.get::<FLAGGED>(first + lane as usize);
                if lane & 4 != 0 {
                    prefix = if lane & 8 == 0 { lower } else { upper }.then(prefix, apply)?;
                }
                if lane & 8 != 0 {
                    prefix = half.then(prefix, apply)?;
                }
                self.set::<FLAGGED>(first + lane as usize, prefix);
                lane += 1;
            }
        }
        Ok(())
    }

    /// In each subcube of twice `HALF` lanes, extends the upper half's prefixes by the lower half.
    #[cfg_attr(inlining, inline(always))]
    fn join_halves<const FLAGGED: bool, const HALF: usize>(
        &mut self,
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        // Unrolled, the loop over a half would vectorise only for a single column.
        let len = if is_one_column::<T>() {
            HALF
        } else {
            black_box(HALF).min(HALF)
        };
        for subcube in 0..TILE / (2 * HALF) {
            keep_scalar();
            let middle = (2 * subcube + 1) * HALF;
            self.prepend_to::<FLAGGED>(self.get::<FLAGGED>(middle - 1), middle, len, apply)?;
        }
        Ok(())
    }

    /// Extends the prefixes in `runs`, as far as the first head.
    #[cfg_attr(inlining, inline(always))]
    fn prepend_to_runs<const FLAGGED: bool>(
        &mut self,
        total: Member<T>,
        runs: Range<usize>,
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        for run in runs {
            let first = run_start(run);
            if FLAGGED && self.flags[first] & HEAD != 0 {
                break;
            }
            self.prepend_to::<FLAGGED>(total, first, RUN, apply)?;
        }
        Ok(())
    }

    /// Extends `len` prefixes from `first` on.
    #[cfg_attr(inlining, inline(always))]
    fn prepend_to<const FLAGGED: bool>(
        &mut self,
        total: Member<T>,
        first: usize,
        len: usize,
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        // An unoptimised build would make several calls a lane for a range.
        let mut offset = 0;
        while offset < len {
            let prefix = total.then(self.get::<FLAGGED>(first + offset), apply)?;
            self.set::<FLAGGED>(first + offset, prefix);
            offset += 1;
        }
        Ok(())
    }
}

#[inline(always)]
fn total_of<T: Element>(
    [a, b, c, d]: [Member<T>; 4],
    apply: &mut impl Apply<T>,
) -> Result<Member<T>, Fault> {
    a.then(b, apply)?.then(c.then(d, apply)?, apply)
}

/// The first slot of a run, in a form that needs no bounds checks. For a loop over runs.
#[inline(always)]
fn run_start(run: usize) -> usize {
    keep_scalar();
    run * RUN % TILE
}
