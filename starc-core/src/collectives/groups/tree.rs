//! Combining some of a worker's lanes in the order of the cube's tree.
//!
//! Two neighbouring members meet at the highest dimension in which their addresses differ. So the
//! tree is an expression whose operators bind by that dimension, and a stack evaluates it in one pass.

use crate::collectives::{Function, Invocation};
use crate::geometry::MAX_DIMENSIONS;
use crate::{Element, Fault, PvarBuf, Worker};

/// The totals of the subcubes before the latest member, largest first, and that member's value.
pub(in crate::collectives) struct Tree<'w, T: Element, F> {
    worker: &'w Worker,
    function: F,
    totals: PvarBuf<'w, T>,
    /// The dimension in which each total meets the one before it.
    dims: [u8; MAX_DIMENSIONS as usize + 2],
    len: usize,
    latest: usize,
}

impl<'w, T: Element, F: Function<T>> Tree<'w, T, F> {
    pub(in crate::collectives) fn new(call: Invocation<'w>, function: F) -> Result<Self, Fault> {
        Ok(Self {
            worker: call.worker(),
            function,
            totals: call.buffer(call.share().lane_dims as usize + 2)?,
            dims: [0; MAX_DIMENSIONS as usize + 2],
            len: 0,
            latest: 0,
        })
    }

    /// The function works for the machine as a whole, so processor 0 answers for its faults. Which
    /// worker meets one depends on the backend.
    #[inline(always)]
    pub(in crate::collectives) fn apply(&self, earlier: &T, later: &T) -> Result<T, Fault> {
        let (lane, me) = (&mut self.worker.lane(), self.worker.me());
        (self.function)(lane, me, *earlier, *later).map_err(|fault| Fault {
            processor: 0,
            ..fault
        })
    }

    /// Adds the next member. Lanes come in ascending order, or all in descending order.
    #[inline(always)]
    pub(in crate::collectives) fn push(&mut self, lane: usize, value: &T) -> Result<(), Fault> {
        let dim = ((self.latest ^ lane) | 1).ilog2() as u8;
        while self.len > 1 && self.dims[self.len - 1] < dim {
            self.join_top()?;
        }
        (self.totals[self.len], self.dims[self.len]) = (*value, dim);
        (self.len, self.latest) = (self.len + 1, lane);
        Ok(())
    }

    /// Sets `prefix` to the members so far combined, with the latest if `inclusive`. Returns
    /// whether there are any.
    #[inline(always)]
    pub(super) fn prefix(&self, inclusive: bool, prefix: &mut T) -> Result<bool, Fault> {
        let totals = &self.totals[..self.len - usize::from(!inclusive)];
        let Some((nearest, earlier)) = totals.split_last() else {
            return Ok(false);
        };
        *prefix = *nearest;
        for total in earlier.iter().rev() {
            *prefix = self.apply(total, prefix)?;
        }
        Ok(true)
    }

    /// The total of the members, if there are any. The next member starts a new tree.
    #[inline]
    pub(in crate::collectives) fn finish(&mut self) -> Result<Option<&T>, Fault> {
        while self.len > 1 {
            self.join_top()?;
        }
        Ok(self.totals[..core::mem::take(&mut self.len)].first())
    }

    #[inline(always)]
    fn join_top(&mut self) -> Result<(), Fault> {
        self.len -= 1;
        self.totals[self.len - 1] =
            self.apply(&self.totals[self.len - 1], &self.totals[self.len])?;
        Ok(())
    }
}
