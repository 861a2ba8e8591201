//! Scans of one span in place, in loops that vectorise.
//!
//! Every lane counts, so for a built-in combiner the inactive ones hold its neutral value. The
//! results are those of a [`Tree`](super::tree::Tree) for each group, to the bit.

use crate::collectives::combine::Combine;
use crate::collectives::tiled::Apply;
use crate::regions::simd::vectorised;
use crate::{Element, Fault, Mask};
use core::hint::select_unpredictable;

/// How to scan a span, which holds `stride` groups interleaved.
#[derive(Clone, Copy)]
pub(in crate::collectives) struct Sweep {
    /// The span's first lane, which places it in the cube's tree.
    pub(in crate::collectives) first: usize,
    pub(in crate::collectives) stride: usize,
    pub(in crate::collectives) backward: bool,
    /// Whether only each group's first lane must be right, in a backward scan: it is the total.
    pub(in crate::collectives) totals_only: bool,
}

/// A built-in combiner, apart from its type.
#[derive(Clone, Copy)]
pub(super) struct Sweeper<T> {
    pub(super) any_order: bool,
    pub(super) neutral: T,
    /// Replaces each value by its inclusive prefix.
    pub(super) scan: fn(Sweep, &mut [T]) -> Result<(), Fault>,
}

impl<T: Element> Sweeper<T> {
    pub(super) fn of<Op: Combine<T>>() -> Self {
        let scan = |sweep: Sweep, values: &mut [T]| {
            vectorised(
                #[inline(always)]
                || {
                    if Op::ANY_ORDER && sweep.stride == 1 && sweep.totals_only {
                        values[0] = Op::fold(values);
                        return Ok(());
                    }
                    sweep.scan(Op::ANY_ORDER, values, &mut |a, b| Ok(Op::combine(a, b)))
                },
            )
        };
        Self {
            any_order: Op::ANY_ORDER,
            neutral: Op::NEUTRAL,
            scan,
        }
    }
}

/// Copies the active `values`, of which one may stand for all, and gives the other lanes `neutral`.
pub(in crate::collectives) fn fill<T: Element>(
    values: &[T],
    mask: Mask<'_>,
    neutral: T,
    out: &mut [T],
) {
    vectorised(
        #[inline(always)]
        || match mask {
            Mask::All if values.len() == out.len() => out.copy_from_slice(values),
            _ => with_operand!(values, out.len() => for (lane, out) in out.iter_mut().enumerate() {
                *out = select_unpredictable(mask.is_active(lane), values(lane), neutral);
            }),
        },
    );
}

impl Sweep {
    /// Replaces each value by its inclusive prefix.
    #[inline(always)]
    pub(in crate::collectives) fn scan<T: Element>(
        self,
        any_order: bool,
        values: &mut [T],
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        match any_order {
            true => self.in_sequence(values, apply),
            false => self.in_cube_order(values, apply),
        }
    }

    #[inline(always)]
    fn in_sequence<T: Element>(
        self,
        values: &mut [T],
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        match (self.stride, self.backward, values) {
            (1, false, [first, rest @ ..]) => accumulate(*first, rest.iter_mut(), apply)?,
            (1, true, [rest @ .., last]) => accumulate(*last, rest.iter_mut().rev(), apply)?,
            (stride, false, values) => {
                for start in (stride..values.len()).step_by(stride) {
                    let (before, row) = values.split_at_mut(start);
                    self.combine_rows(&before[start - stride..], row, apply)?;
                }
            }
            (stride, true, values) => {
                for start in (stride..values.len()).step_by(stride).rev() {
                    let (row, after) = values.split_at_mut(start);
                    self.combine_rows(after, &mut row[start - stride..], apply)?;
                }
            }
        }
        Ok(())
    }

    /// For each dimension in turn, and each pair of subcubes across it that the span reaches into,
    /// combines the totals of one into the prefixes of the other.
    #[inline(always)]
    fn in_cube_order<T: Element>(
        self,
        values: &mut [T],
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        let (len, stride) = (values.len(), self.stride);
        // A smaller pair of subcubes has no two members of a group.
        let mut half = (stride / 2 + 1).next_power_of_two();
        while half <= self.first ^ (self.first + len - 1) {
            let mut middle = 2 * half - ((self.first + half) & (2 * half - 1));
            while middle < len {
                let (lower, upper) = values.split_at_mut(middle);
                let lower = &mut lower[middle.saturating_sub(half)..];
                let upper = &mut upper[..half.min(len - middle)];
                match self.backward {
                    false => self.join(lower, upper, apply)?,
                    true => self.join(upper, lower, apply)?,
                }
                middle += 2 * half;
            }
            half *= 2;
        }
        Ok(())
    }

    /// Extends the prefixes of the `later` subcube by the totals of the `earlier` one, which are
    /// its prefixes in the row that faces the other. Whole rows may lie between the two.
    #[inline(always)]
    pub(in crate::collectives) fn join<T: Element>(
        self,
        earlier: &[T],
        later: &mut [T],
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        match (self.stride, self.backward) {
            (1, _) if self.totals_only => later[0] = apply(later[0], earlier[0])?,
            (1, backward) => {
                let total = earlier[if backward { 0 } else { earlier.len() - 1 }];
                for prefix in later {
                    *prefix = apply(total, *prefix)?;
                }
            }
            (stride, false) => {
                let totals = &earlier[earlier.len().saturating_sub(stride)..];
                for row in later.chunks_mut(stride) {
                    let row = row.get_mut(stride - totals.len()..).unwrap_or_default();
                    self.combine_rows(totals, row, apply)?;
                }
            }
            (stride, true) => {
                // Rows count from the middle, so the groups' first lanes are in the lowest two.
                let mut wanted = if self.totals_only { stride } else { usize::MAX };
                for row in later.rchunks_mut(stride).rev() {
                    let totals = earlier.get(stride - row.len()..).unwrap_or_default();
                    let len = row.len().min(wanted);
                    self.combine_rows(totals, &mut row[..len], apply)?;
                    wanted -= len;
                    if wanted == 0 {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Combines each of `totals` into a prefix, as far as the shorter of the two reaches.
    #[inline(always)]
    fn combine_rows<T: Element>(
        self,
        totals: &[T],
        prefixes: &mut [T],
        apply: &mut impl Apply<T>,
    ) -> Result<(), Fault> {
        let pairs = prefixes.iter_mut().zip(totals);
        // A reduction runs backward only so as to leave its totals in the first row.
        if self.totals_only {
            for (prefix, total) in pairs {
                *prefix = apply(*prefix, *total)?;
            }
        } else {
            for (prefix, total) in pairs {
                *prefix = apply(*total, *prefix)?;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn accumulate<'a, T: Element>(
    mut total: T,
    values: impl Iterator<Item = &'a mut T>,
    apply: &mut impl Apply<T>,
) -> Result<(), Fault> {
    for value in values {
        total = apply(total, *value)?;
        *value = total;
    }
    Ok(())
}
