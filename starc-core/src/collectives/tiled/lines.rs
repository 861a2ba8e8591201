//! Scans and reductions along an outer axis, where neighbouring lanes are in different groups.
//!
//! Whole rows combine at once, so nothing is rearranged. The cube is halved until its parts fit a
//! core's cache, each part is swept, and the halves are joined on the way back.

use super::{Function, Tiled, bind};
use crate::collectives::groups::sweep::{self, Sweep};
use crate::collectives::operands;
use crate::geometry::Axis;
use crate::regions::Forks;
use crate::regions::simd::vectorised;
use crate::{Element, Fault, Mask, PvarBuf};
use core::ops::Range;

/// The most bytes that one core works on at a time.
const PART: usize = 256 << 10;

impl<'w, T: Element, F: Function<T>> Tiled<'w, '_, T, F> {
    /// Each lane's prefix in its line. Under a mask the terms must give inactive lanes a neutral
    /// value, and an exclusive scan needs an initial one.
    pub(in crate::collectives) fn scan_lines(
        self,
        axis: Axis,
        inclusive: bool,
    ) -> Result<PvarBuf<'w, T>, Fault> {
        let (stride, block) = (axis.stride.get() as usize, axis.block() as usize);
        let (mut prefixes, backward) = (self.sweep(axis, false)?, self.terms.backward);
        if let Some(&initial) = self.initial {
            self.prepend(initial, &mut prefixes)?;
        }
        if let (false, Some(&initial)) = (inclusive, self.initial) {
            let (inclusive, empty) = (prefixes, self.call.buffer(self.terms.lanes)?);
            let from = &*inclusive;
            prefixes = empty;
            self.call.share_out(&mut prefixes, &|start, out| {
                for lanes in pieces(start..start + out.len(), block) {
                    // Each row takes the prefixes of the one before it, if there is one.
                    let span = lanes.start / block * block;
                    let border = if backward {
                        span + block - stride
                    } else {
                        span + stride
                    };
                    let border = border.clamp(lanes.start, lanes.end);
                    let own = &mut out[lanes.start - start..lanes.end - start];
                    let (lower, upper) = own.split_at_mut(border - lanes.start);
                    let (first, rest, source) = match backward {
                        true => (upper, lower, lanes.start + stride),
                        false => (lower, upper, border.saturating_sub(stride)),
                    };
                    first.fill(initial);
                    rest.copy_from_slice(&from[source.min(from.len())..][..rest.len()]);
                }
            });
        }
        Ok(self.without_inactive(prefixes))
    }

    /// For each lane, the total of its line, on the same terms.
    pub(in crate::collectives) fn reduce_lines(self, axis: Axis) -> Result<PvarBuf<'w, T>, Fault> {
        let (stride, block) = (axis.stride.get() as usize, axis.block() as usize);
        let mut out = self.sweep(axis, true)?;
        let (mut totals, swept) = (self.call.buffer(out.len() / block * stride)?, &*out);
        self.call.share_out(&mut totals, &|start, totals| {
            for lines in pieces(start..start + totals.len(), stride) {
                let first = lines.start / stride * block + lines.start % stride;
                totals[lines.start - start..lines.end - start]
                    .copy_from_slice(&swept[first..][..lines.len()]);
            }
        });
        if let Some(&initial) = self.initial {
            self.prepend(initial, &mut totals)?;
        }
        let totals = &*totals;
        self.call.share_out(&mut out, &|start, out| {
            for row in pieces(start..start + out.len(), stride) {
                let line = row.start / block * stride + row.start % stride;
                out[row.start - start..row.end - start]
                    .copy_from_slice(&totals[line..][..row.len()]);
            }
        });
        Ok(self.without_inactive(out))
    }

    /// The inclusive prefixes, or with `totals_only` each line's total at its first lane.
    fn sweep(self, axis: Axis, totals_only: bool) -> Result<PvarBuf<'w, T>, Fault> {
        let (terms, function, any_order) = (self.terms, self.function, self.any_order);
        let (forks, block) = (self.call.worker().forks(), axis.block() as usize);
        let sweep = Sweep {
            first: 0,
            stride: axis.stride.get() as usize,
            backward: terms.backward || totals_only,
            totals_only,
        };
        let part = |start: usize, out: &mut [T]| {
            let values = operands(terms.values, start..start + out.len());
            let neutral = terms.inactive.copied().unwrap_or(T::ZERO);
            sweep::fill(values, terms.mask.part(start, out.len()), neutral, out);
            vectorised(
                #[cfg_attr(inlining, inline(always))]
                || {
                    let lane = &mut forks.lane();
                    bind!(apply = function, lane, forks.me());
                    for span in pieces(start..start + out.len(), block) {
                        let (first, own) =
                            (span.start, &mut out[span.start - start..span.end - start]);
                        Sweep { first, ..sweep }.scan(any_order, own, apply)?;
                    }
                    Ok(())
                },
            )
        };
        let join = |earlier: &[T], later: &mut [T]| {
            vectorised(
                #[cfg_attr(inlining, inline(always))]
                || {
                    let lane = &mut forks.lane();
                    bind!(apply = function, lane, forks.me());
                    sweep.join(earlier, later, apply)
                },
            )
        };
        let halves = Halves {
            forks,
            sweep,
            block,
            part: &part,
            join: &join,
        };
        let mut out = self.call.buffer(terms.lanes)?;
        halves.sweep(0, &mut out)?;
        Ok(out)
    }

    /// Puts `initial` on the left of each of `values`.
    fn prepend(self, initial: T, values: &mut [T]) -> Result<(), Fault> {
        let (forks, function) = (self.call.worker().forks(), self.function);
        in_parts(forks, values, 1, false, &|values| {
            vectorised(
                #[cfg_attr(inlining, inline(always))]
                || {
                    let lane = &mut forks.lane();
                    bind!(apply = function, lane, forks.me());
                    for value in values {
                        *value = apply(initial, *value)?;
                    }
                    Ok(())
                },
            )
        })
    }

    fn without_inactive(self, mut out: PvarBuf<'w, T>) -> PvarBuf<'w, T> {
        if let mask @ Mask::Only(_) = self.terms.mask {
            let zero = |start, out: &mut [T]| mask.part(start, out.len()).zero_inactive(out);
            self.call.share_out(&mut out, &zero);
        }
        out
    }
}

type Outcome = Result<(), Fault>;

/// The part of a sweep that does not depend on the function.
struct Halves<'a, T> {
    forks: Forks<'a>,
    sweep: Sweep,
    /// The lanes in a span.
    block: usize,
    /// Sweeps the subcube that starts at a lane.
    part: &'a (dyn Fn(usize, &mut [T]) -> Outcome + Sync),
    /// See [`Sweep::join`].
    join: &'a (dyn Fn(&[T], &mut [T]) -> Outcome + Sync),
}

impl<T: Element> Halves<'_, T> {
    fn sweep(&self, start: usize, out: &mut [T]) -> Outcome {
        if size_of_val(out) <= PART {
            return (self.part)(start, out);
        }
        let half = out.len().next_power_of_two() / 2;
        let (middle, (lower, upper)) = (start + half, out.split_at_mut(half));
        self.forks
            .join(|| self.sweep(start, lower), || self.sweep(middle, upper))?;
        // Only one span has members in both halves.
        let below = middle % self.block;
        let lower = &mut lower[half.saturating_sub(below)..];
        let above = upper.len().min(self.block - below);
        let Sweep {
            stride,
            backward,
            totals_only,
            ..
        } = self.sweep;
        let (earlier, later) = match backward {
            false => (&*lower, &mut upper[..above]),
            true => (&upper[..above], lower),
        };
        match (below, totals_only) {
            (0, _) => Ok(()),
            (_, true) => (self.join)(earlier, later),
            _ => in_parts(self.forks, later, stride, backward, &|later| {
                (self.join)(earlier, later)
            }),
        }
    }
}

/// Shares `work` on `values` among the cores, in whole rows that count from one end or the other.
fn in_parts<T: Element>(
    forks: Forks<'_>,
    values: &mut [T],
    row: usize,
    from_end: bool,
    work: &(dyn Fn(&mut [T]) -> Outcome + Sync),
) -> Outcome {
    let half = values.len() / 2 / row * row;
    if half == 0 || size_of_val(values) <= PART {
        return work(values);
    }
    let (lower, upper) = values.split_at_mut(if from_end { values.len() - half } else { half });
    let share = |values| in_parts(forks, values, row, from_end, work);
    forks.join(|| share(lower), || share(upper))
}

/// `range`, cut at the multiples of `period`.
fn pieces(range: Range<usize>, period: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = (range.start / period * period..range.end).step_by(period);
    starts.map(move |start| start.max(range.start)..range.end.min(start + period))
}
