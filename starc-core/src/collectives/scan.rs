//! Scans with a built-in combiner.

use super::active::Order;
use super::tiled::{Terms, Tiled, built_in, in_tiles};
use super::{At, FAST_PATHS, Invocation, operand};
use crate::collectives::combine::Combine;
use crate::regions::simd::vectorised;
use crate::values::pvar::PvarRef;
use crate::{Element, Fault, Mask, PvarBuf};
use core::hint::select_unpredictable;

impl<T: Element> PvarRef<'_, T> {
    /// Combines the active values up to and including each lane's own.
    pub fn scan<'w, Op: Combine<T>>(
        self,
        at: At<'w, '_>,
        _: Op,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        self.scan_by::<Op>(at, true)
    }

    /// Combines the active values before each lane.
    pub fn scan_exclusive<'w, Op: Combine<T>>(
        self,
        at: At<'w, '_>,
        _: Op,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        self.scan_by::<Op>(at, false)
    }

    async fn scan_by<'w, Op: Combine<T>>(
        self,
        at: At<'w, '_>,
        inclusive: bool,
    ) -> Result<PvarBuf<'w, T>, Fault> {
        let ((call, mask), values) = (at.begin(), self.values);
        let (mut prefixes, mut total) = scan_own::<T, Op>(call, mask, inclusive, values)?;
        for dim in 0..call.share().link_dims {
            let lower;
            (total, lower) = call.join_totals::<T, Op>(dim, total).await?;
            if call.is_upper(dim) {
                prepend::<T, Op>(lower, &mut prefixes);
            }
        }
        if !FAST_PATHS || call.has_links() {
            mask.zero_inactive(&mut prefixes);
        }
        Ok(prefixes)
    }
}

/// The prefixes of the worker's own lanes, and their total. With fast paths, inactive lanes get zero.
fn scan_own<'w, T: Element, Op: Combine<T>>(
    call: Invocation<'w>,
    mask: Mask<'_>,
    inclusive: bool,
    values: &[T],
) -> Result<(PvarBuf<'w, T>, T), Fault> {
    let (lanes, identity) = (call.share().lanes(), &Op::IDENTITY);
    // Even the least of some floats depends on where identities come between NaNs.
    let in_order = FAST_PATHS && Op::ANY_ORDER && !T::HAS_FLOAT;
    if !in_order || call.worker().shares_regions() {
        let terms = Terms {
            inactive: Some(identity),
            ..Terms::new(values, lanes, mask)
        };
        let tiled = Tiled {
            any_order: Op::ANY_ORDER,
            initial: (!inclusive).then_some(identity),
            ..Tiled::new(call, terms, built_in::<T, Op>)
        };
        if let Some((prefixes, Some(total))) = in_tiles!(T, call, tiled.scan(inclusive)) {
            return Ok((prefixes, total));
        }
    }
    let mut prefixes = call.buffer(lanes)?;
    let out = &mut *prefixes;
    let total = if in_order {
        if let Mask::Only(_) = mask {
            out.fill(T::ZERO);
        }
        vectorised(
            #[inline(always)]
            || with_operand!(values, out.len() => in_sequence::<T, Op>(mask, inclusive, values, out)),
        )
    } else {
        let total = in_cube_order::<T, Op>(mask, inclusive, values, &mut call.buffer(lanes)?, out);
        if FAST_PATHS {
            mask.zero_inactive(out);
        }
        total
    };
    Ok((prefixes, total))
}

/// Scans the worker's own lanes in one pass, and returns their total. Skips inactive lanes.
#[inline(always)]
fn in_sequence<T: Element, Op: Combine<T>>(
    mask: Mask<'_>,
    inclusive: bool,
    value: impl Fn(usize) -> T,
    prefixes: &mut [T],
) -> T {
    let mut total = Op::IDENTITY;
    if inclusive {
        mask.visit(prefixes.len(), Order::Ascending, |lane| {
            total = Op::combine(total, value(lane));
            prefixes[lane] = total;
            Some(())
        });
    } else {
        mask.visit(prefixes.len(), Order::Ascending, |lane| {
            prefixes[lane] = total;
            total = Op::combine(total, value(lane));
            Some(())
        });
    }
    total
}

/// Scans the worker's own lanes a dimension at a time, as linked workers do.
fn in_cube_order<T: Element, Op: Combine<T>>(
    mask: Mask<'_>,
    inclusive: bool,
    values: &[T],
    totals: &mut [T],
    prefixes: &mut [T],
) -> T {
    for (lane, total) in totals.iter_mut().enumerate() {
        let value = *operand(values, lane);
        *total = select_unpredictable(mask.is_active(lane), value, Op::IDENTITY);
    }
    match inclusive {
        true => prefixes.copy_from_slice(totals),
        false => prefixes.fill(Op::IDENTITY),
    }
    let mut half = 1;
    while half < prefixes.len() {
        for (pair, lanes) in prefixes.chunks_mut(2 * half).enumerate() {
            let lower = totals[2 * pair];
            totals[pair] = lower;
            if lanes.len() > half {
                prepend::<T, Op>(lower, &mut lanes[half..]);
                totals[pair] = Op::combine(lower, totals[2 * pair + 1]);
            }
        }
        half *= 2;
    }
    totals.first().copied().unwrap_or(Op::IDENTITY)
}

#[inline]
fn prepend<T: Element, Op: Combine<T>>(lower: T, prefixes: &mut [T]) {
    for prefix in prefixes {
        *prefix = Op::combine(lower, *prefix);
    }
}
