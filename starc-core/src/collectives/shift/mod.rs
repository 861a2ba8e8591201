//! `shift`: any distance along any axis. Only the lanes that another worker reads cross a link.

mod border;
mod movement;
mod relay;

pub(crate) use border::Border;

use super::shifted::{Shifted, ShiftedRef, VIEWED_AXES};
use super::{At, Invocation, layouts, news};
use crate::geometry::Axis;
use crate::{Direction, Element, Fault, Layout, PvarBuf};
use movement::{Movement, Run, Source};

impl<'a, T: Element> ShiftedRef<'a, T> {
    /// The value of the processor whose index on `axis` is `by` more, wrapping around.
    #[inline]
    pub fn shift<'w>(
        self,
        at: At<'w, '_>,
        axis: i32,
        by: impl Into<i128>,
    ) -> impl Future<Output = Result<Shifted<'w, 'a, T>, Fault>> {
        let (by, length) = (by.into(), at.worker.share.shape.length(axis));
        let by = i32::try_from(by).unwrap_or_else(|_| (by % i128::from(length)) as i32);
        self.shift_with(at, axis, by, Border::Wrap)
    }

    /// The same, but `edge` past the border.
    #[inline]
    pub fn shift_or<'w>(
        self,
        at: At<'w, '_>,
        axis: i32,
        by: impl Into<i128>,
        edge: T,
    ) -> impl Future<Output = Result<Shifted<'w, 'a, T>, Fault>> {
        self.shift_with(at, axis, saturated(by.into()), Border::Edge(edge))
    }

    /// The same, but the border's value past it.
    #[inline]
    pub fn shift_clamped<'w>(
        self,
        at: At<'w, '_>,
        axis: i32,
        by: impl Into<i128>,
    ) -> impl Future<Output = Result<Shifted<'w, 'a, T>, Fault>> {
        self.shift_with(at, axis, saturated(by.into()), Border::Clamp)
    }

    async fn shift_with<'w>(
        self,
        at: At<'w, '_>,
        number: i32,
        by: i32,
        border: Border<T>,
    ) -> Result<Shifted<'w, 'a, T>, Fault> {
        let (call, mask) = at.begin();
        let axis = call.axis(number)?;
        let depth = (call.share().shape.axes() as i32 - 1 - number) as usize;
        if call.share().is_flat() && depth < VIEWED_AXES && border.as_ref().fits_view() {
            return Shifted::along(call, self, depth, by, border.as_ref())?.masked(mask);
        }
        let moved = match (as_step(call, number, by), &border) {
            (Some(direction), Border::Wrap) => news::step(call, direction, self, None).await?,
            (Some(direction), Border::Edge(edge)) => {
                news::step(call, direction, self, Some(edge)).await?
            }
            _ if call.share().shape.is_row_major() => {
                in_runs(call, axis, by, border.as_ref(), self).await?
            }
            _ => {
                let source = Shifted::plain(call, self)?;
                let moved = by_address(call, axis, by, border.as_ref(), &source.values);
                Shifted::owned(call, moved.await?)
            }
        };
        moved.masked(mask)
    }
}

shifts_of_plain_pvars!(
    shift(axis: i32, by: impl Into<i128>),
    shift_or(axis: i32, by: impl Into<i128>, edge: T),
    shift_clamped(axis: i32, by: impl Into<i128>)
);

/// An `int` that is past the border whenever `by` is.
#[inline(always)]
fn saturated(by: i128) -> i32 {
    by.clamp(i32::MIN.into(), i32::MAX.into()) as i32
}

/// The direction in which [`news::step`] makes the same move, with no labels on its messages.
fn as_step(call: Invocation<'_>, axis: i32, by: i32) -> Option<Direction> {
    let shape = &call.share().shape;
    let direction = match (shape.axes() as i32 - axis, by) {
        (2, -1) => Direction::North,
        (1, 1) => Direction::East,
        (2, 1) => Direction::South,
        (1, -1) => Direction::West,
        _ => return None,
    };
    let wraps_at_chips = shape.effective_layout() == Layout::Chips;
    (call.share().is_full() && !wraps_at_chips).then_some(direction)
}

/// A shift of row-major addresses, which moves runs of consecutive lanes.
pub(super) async fn in_runs<'w, 'a, T: Element>(
    call: Invocation<'w>,
    axis: Axis,
    by: i32,
    border: Border<&T>,
    source: ShiftedRef<'a, T>,
) -> Result<Shifted<'w, 'a, T>, Fault> {
    let Some(movement) = Movement::new(axis, by, border) else {
        return Ok(Shifted::borrowed(call, source));
    };
    let (source, own) = (Shifted::plain(call, source)?, call.share().addresses());
    let (values, mut moved) = (&*source.values, call.buffer::<T>(own.len())?);
    let copy_own = |start: usize, out: &mut [T]| {
        let first = own.start + start;
        for Run { offset, len, from } in movement.runs(first..first + out.len(), own.clone()) {
            match (from, border) {
                (Source::Lane(lane), _) => {
                    out[offset..][..len].copy_from_slice(&values[lane..][..len])
                }
                (Source::Repeat(earlier), _) => {
                    let (done, rest) = out.split_at_mut(offset);
                    rest[..len].copy_from_slice(&done[earlier..][..len]);
                }
                (Source::Edge, Border::Edge(edge)) => out[offset..][..len].fill(*edge),
                (Source::Edge | Source::Elsewhere, _) => {}
            }
        }
    };
    if call.has_links() {
        let put = |lanes, message: &mut _| call.put(&values[lanes], message);
        let mut take = |lanes, bytes: &[u8]| call.take(bytes, &mut moved[lanes]);
        relay::exchange(call, &movement, T::SIZE, &put, &mut take).await?;
        copy_own(0, &mut moved);
    } else {
        call.share_out(&mut moved, &copy_own);
    }
    Ok(Shifted::owned(call, moved))
}

/// A shift in another layout, as a `get`.
async fn by_address<'w, T: Element>(
    call: Invocation<'w>,
    axis: Axis,
    by: i32,
    border: Border<&T>,
    values: &[T],
) -> Result<PvarBuf<'w, T>, Fault> {
    let (shape, movement) = (&call.share().shape, Movement::new(axis, by, border));
    let source = |pid: u32| match &movement {
        Some(movement) => Some(shape.address_at(movement.source(shape.position(pid))?)),
        None => Some(pid),
    };
    let mut moved = layouts::permute(call, values, |pid| source(pid).unwrap_or(pid)).await?;
    if let Border::Edge(edge) = border {
        let lanes = (call.share().first()..).zip(moved.iter_mut());
        lanes.for_each(|(pid, value)| *value = source(pid).map_or(*edge, |_| *value));
    }
    Ok(moved)
}
