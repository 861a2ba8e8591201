//! One call of a collective: its buffers, its messages and its faults.

use super::combine::Combine;
use crate::geometry::Axis;
use crate::regions::halves::Job;
use crate::values::element::{decode, encode};
use crate::worker::Share;
use crate::worker::swap::Message;
use crate::{Element, Fault, FaultKind, Mask, PvarBuf, Site, Worker};
use alloc::vec::Vec;
use core::ops::Range;

/// A worker at a collective's site.
#[derive(Clone, Copy)]
pub(crate) struct Invocation<'w> {
    worker: &'w Worker,
    site: Site,
}

/// Where a collective is called: on which worker, at which site, and under which mask.
#[derive(Clone, Copy)]
pub struct At<'w, 'm> {
    pub(crate) worker: &'w Worker,
    pub(crate) site: Site,
    pub(crate) mask: Mask<'m>,
}

impl Worker {
    /// The first argument of every collective.
    #[inline]
    pub fn at<'m>(&self, site: Site, mask: Mask<'m>) -> At<'_, 'm> {
        let worker = self;
        At { worker, site, mask }
    }
}

impl<'w, 'm> At<'w, 'm> {
    /// Every collective that uses the links calls this once, first.
    #[inline]
    pub(crate) fn begin(self) -> (Invocation<'w>, Mask<'m>) {
        let worker = self.worker;
        if worker.launch.batching.in_member.get() {
            // The epoch is left to the replay, so that text sorts as it does with no batch.
            worker.begin_step();
        } else {
            worker.begin_collective();
        }
        (self.invocation(), self.mask)
    }

    /// For work on the operands before the collective begins.
    #[inline]
    pub(crate) fn invocation(self) -> Invocation<'w> {
        let Self { worker, site, .. } = self;
        Invocation { worker, site }
    }
}

impl<'w> Invocation<'w> {
    #[inline]
    pub(crate) fn worker(self) -> &'w Worker {
        self.worker
    }

    #[inline]
    pub(crate) fn has_links(self) -> bool {
        self.worker.has_links()
    }

    #[inline]
    pub(crate) fn share(self) -> &'w Share {
        &self.worker.share
    }

    /// Whether this worker has the higher addresses of the pair across link `dim`.
    pub(crate) fn is_upper(self, dim: u32) -> bool {
        (self.share().index >> dim) & 1 == 1
    }

    /// This worker's value and its partner's across link `dim`, in address order.
    pub(crate) fn in_order<V>(self, dim: u32, mine: V, theirs: V) -> (V, V) {
        match self.is_upper(dim) {
            true => (theirs, mine),
            false => (mine, theirs),
        }
    }

    pub(crate) fn fault(self, kind: FaultKind) -> Fault {
        self.worker.fault(kind, self.site)
    }

    /// The fault of `lane` naming an address that is not one of `bound`.
    pub(crate) fn bad_address(self, lane: usize, address: i64, bound: u64) -> Fault {
        let processor = self.share().first() + lane as u32;
        Fault::new(FaultKind::Address, self.site, processor)
            .with(address, bound.try_into().unwrap_or(u32::MAX))
    }

    /// `dim`, if the machine has that dimension.
    #[inline]
    pub(crate) fn dimension(self, dim: i32) -> Result<u32, Fault> {
        let dims = self.share().shape.dims();
        match u32::try_from(dim) {
            Ok(dim) if dim < dims => Ok(dim),
            _ => Err(self.fault(FaultKind::Dimension).with(dim.into(), dims)),
        }
    }

    /// The axis of this number, if the machine has it.
    pub(crate) fn axis(self, axis: i32) -> Result<Axis, Fault> {
        let axis = self.worker.me().axis(axis, self.site)?;
        Ok(self.share().shape.axis(axis))
    }

    /// The links that can lie between two processors of a line along `axis`, if addresses are
    /// row-major.
    pub(crate) fn links_along(self, axis: Axis) -> Range<u32> {
        let (share, block) = (self.share(), axis.block());
        let link = |dim: u32| dim.saturating_sub(share.lane_dims);
        let end = match block.is_power_of_two() {
            true => block.trailing_zeros(),
            false => share.shape.dims(),
        };
        link(axis.stride.get().trailing_zeros())..link(end)
    }

    /// The totals of the subcubes on both sides of link `dim` combined, unless the upper one has no
    /// processors. Also gives the lower total.
    pub(crate) async fn join_totals<T: Element, Op: Combine<T>>(
        self,
        dim: u32,
        total: T,
    ) -> Result<(T, T), Fault> {
        let mut message = self.message();
        self.put(&[total], &mut message)?;
        self.swap(dim, &mut message).await?;
        self.expect(message.len() == T::SIZE)?;
        let (lower, upper) = self.in_order(dim, total, T::read(&message));
        let share = self.share();
        let has_upper = share.is_full() || share.middle(dim) < share.shape.processors();
        Ok((
            if has_upper {
                Op::combine(lower, upper)
            } else {
                lower
            },
            lower,
        ))
    }

    /// Checks something that a neighbour's bytes must satisfy.
    pub(crate) fn expect(self, well_formed: bool) -> Result<(), Fault> {
        match well_formed {
            true => Ok(()),
            false => Err(self.fault(FaultKind::Malformed)),
        }
    }

    /// `len` elements, left over from earlier use.
    pub(crate) fn buffer<T: Element>(self, len: usize) -> Result<PvarBuf<'w, T>, Fault> {
        self.worker.buffer(self.site, len)
    }

    pub(crate) fn message(self) -> Message<'w> {
        self.worker.message()
    }

    /// Makes room for `more` bytes, since a crowded route can exhaust a node's memory.
    pub(crate) fn reserve(self, message: &mut Vec<u8>, more: usize) -> Result<(), Fault> {
        let refused = |_| self.fault(FaultKind::Memory).with(more as i64, 0);
        message.try_reserve(more).map_err(refused)
    }

    /// Appends `values` to `message`.
    pub(crate) fn put<T: Element>(self, values: &[T], message: &mut Vec<u8>) -> Result<(), Fault> {
        self.reserve(message, values.len() * T::SIZE)?;
        encode(values, message);
        Ok(())
    }

    /// Fills `values` from `message`, which must hold exactly that many.
    pub(crate) fn take<T: Element>(self, message: &[u8], values: &mut [T]) -> Result<(), Fault> {
        self.expect(message.len() == values.len() * T::SIZE)?;
        decode(message, values);
        Ok(())
    }

    /// Swaps `message` with the worker across link `dim`.
    pub(crate) fn swap(
        self,
        dim: u32,
        message: &mut Vec<u8>,
    ) -> impl Future<Output = Result<(), Fault>> {
        self.worker.swap_or_replay(self.site, dim, message)
    }

    /// Runs `job` on parts of the lanes `out`, on all cores if there are enough lanes.
    #[inline]
    pub(crate) fn share_out<T: Element>(self, out: &mut [T], job: &Job<'_, T>) {
        self.worker.share_out(out, job);
    }
}
