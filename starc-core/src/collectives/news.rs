//! `news`: a step on the grid. Only the lanes at a worker's border cross a link.

use super::lanes::Lanes;
use super::ring::Ring;
use super::shift::Border;
use super::{At, FAST_PATHS, Invocation};
use crate::collectives::shifted::{Fast, Held, Placement, Shifted, ShiftedRef};
use crate::worker::Share;
use crate::{Direction, Element, Fault, FaultKind, PvarBuf};

impl<'a, T: Element> ShiftedRef<'a, T> {
    /// The value of each processor's neighbour in direction `dir`, on a grid that wraps around.
    #[inline]
    pub fn news<'w>(
        self,
        at: At<'w, '_>,
        dir: i32,
    ) -> impl Future<Output = Result<Shifted<'w, 'a, T>, Fault>> {
        self.news_with(at, dir, None)
    }

    /// The value of each processor's neighbour in direction `dir`, or `edge` past the border.
    #[inline]
    pub fn news_or<'w>(
        self,
        at: At<'w, '_>,
        dir: i32,
        edge: T,
    ) -> impl Future<Output = Result<Shifted<'w, 'a, T>, Fault>> {
        self.news_with(at, dir, Some(edge))
    }

    #[inline]
    async fn news_with<'w>(
        self,
        at: At<'w, '_>,
        dir: i32,
        edge: Option<T>,
    ) -> Result<Shifted<'w, 'a, T>, Fault> {
        let (call, mask) = at.begin();
        let Some(direction) = Direction::from_number(dir) else {
            return Err(call.fault(FaultKind::BadDirection).with(dir.into(), 4));
        };
        let border = || edge.as_ref().map_or(Border::Wrap, Border::Edge);
        // A stencil on a small machine spends much of its time here, so this case goes first.
        if is_shift(call.share(), border()) && !(direction.is_vertical() && call.has_links()) {
            return shifted(call, direction, self, border())?.masked(mask);
        }
        #[cfg(shapes)]
        if !call.share().is_full() {
            use super::shift::in_runs;
            let axis = call.share().shape.grid_axis(direction);
            return in_runs(call, axis, direction.step(), border(), self)
                .await?
                .masked(mask);
        }
        step(call, direction, self, edge.as_ref())
            .await?
            .masked(mask)
    }
}

shifts_of_plain_pvars!(news(dir: i32), news_or(dir: i32, edge: T));

/// Whether a view can describe a step: the worker is the whole machine, or owns whole rows of a
/// grid that fills the cube.
#[inline(always)]
fn is_shift<T: Element>(share: &Share, border: Border<&T>) -> bool {
    let owns_rows = share.is_full()
        && share.shape.is_binary_grid()
        && share.lane_dims >= share.shape.col_dims();
    FAST_PATHS && (owns_rows || share.is_flat()) && border.fits_view()
}

/// A step on a shape that fills the cube, where rows and columns are bits of the address.
pub(super) async fn step<'w, 'a, T: Element>(
    call: Invocation<'w>,
    direction: Direction,
    source: ShiftedRef<'a, T>,
    edge: Option<&T>,
) -> Result<Shifted<'w, 'a, T>, Fault> {
    let share = call.share();
    let (field, step) = (share.shape.field(direction), direction.step());
    let lanes = Lanes::new(call, field, step);
    let ring = Ring::new(field, step, share.lane_dims);
    let border = edge.map_or(Border::Wrap, Border::Edge);
    let mut view = match is_shift(share, border) {
        true => shifted(call, direction, source, border)?,
        false => Shifted::plain(call, source)?,
    };

    let mut message = call.message();
    let mut takes_edge = edge.is_some();
    if let Some(ring) = ring {
        takes_edge &= ring.receives_around(share.index);
        match view.placement.get() {
            _ if edge.is_some() && ring.sends_around(share.index) => {}
            Some(Placement::Shift(shift)) => {
                let row = shift.leaving_row(&view.values, share.shape.cols() as usize);
                call.put(row, &mut message)?;
            }
            _ => lanes.put_leaving(&view.values, &mut message)?,
        }
        message = ring.pass(call, message).await?;
        call.expect(!takes_edge || message.is_empty())?;
    }

    if !is_shift(share, border) {
        let mut moved = lanes.moved(&view.values)?;
        match edge {
            Some(edge) if takes_edge => lanes.fill_entering(edge, &mut moved),
            _ if ring.is_some() => lanes.take_entering(&message, &mut moved)?,
            _ => {}
        }
        return Ok(Shifted::owned(call, moved));
    }
    if ring.is_some() && !takes_edge {
        let halo = extend_halo(call, step, view.view().halo(), &message)?;
        view.halo = Fast::new(Held::Owned(halo.into()));
    }
    Ok(view)
}

#[inline(always)]
fn shifted<'w, 'a, T: Element>(
    call: Invocation<'w>,
    direction: Direction,
    source: ShiftedRef<'a, T>,
    border: Border<&T>,
) -> Result<Shifted<'w, 'a, T>, Fault> {
    let depth = direction.is_vertical().into();
    Shifted::along(call, source, depth, direction.step(), border)
}

/// `halo` with the row in `message` on its far side.
fn extend_halo<'w, T: Element>(
    call: Invocation<'w>,
    step: i32,
    halo: &[T],
    message: &[u8],
) -> Result<PvarBuf<'w, T>, Fault> {
    let width = call.share().shape.cols() as usize;
    let mut rows = call.buffer(halo.len() + width)?;
    let (old, new) = if step < 0 {
        (width, 0)
    } else {
        (0, halo.len())
    };
    rows[old..][..halo.len()].copy_from_slice(halo);
    call.take(message, &mut rows[new..][..width])?;
    Ok(rows)
}
