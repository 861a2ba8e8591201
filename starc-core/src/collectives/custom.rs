//! Reductions and scans of the whole machine with a kernel's own function.
//!
//! The function has no known identity, so inactive lanes are left out of the cube's tree. It is
//! called on the same values however many lanes a worker has.

use super::groups::tree::Tree;
use super::tiled::{Terms, Tiled, in_tiles};
use super::{At, Function, operand};
use crate::values::pvar::PvarRef;
use crate::{Element, Fault, PvarBuf};

impl<T: Element> PvarRef<'_, T> {
    /// `initial` combined with the tree of the active values, or alone if there are none.
    pub async fn reduce_with(
        self,
        at: At<'_, '_>,
        initial: T,
        function: impl Function<T>,
    ) -> Result<T, Fault> {
        let (call, mask) = at.begin();
        let mut tree = Tree::new(call, function)?;
        let terms = Terms::new(self.values, call.share().lanes(), mask);
        if let Some(total) = in_tiles!(T, call, Tiled::new(call, terms, function).total()) {
            total.map_or(Ok(()), |total| tree.push(0, &total))?;
        } else {
            for lane in (0..terms.lanes).filter(|&lane| mask.is_active(lane)) {
                tree.push(lane, operand(self.values, lane))?;
            }
        }
        // This worker's total, and its partner's.
        let mut totals = call.buffer::<T>(2)?;
        let mut is_present = tree.finish()?.map(|total| totals[0] = *total).is_some();
        let mut message = call.message();
        for dim in 0..call.share().link_dims {
            message.clear();
            call.put(&totals[..is_present.into()], &mut message)?;
            call.swap(dim, &mut message).await?;
            if !message.is_empty() {
                call.take(&message, &mut totals[1..])?;
                let (lower, upper) = call.in_order(dim, &totals[0], &totals[1]);
                totals[0] = match is_present {
                    true => tree.apply(lower, upper)?,
                    false => totals[1],
                };
                is_present = true;
            }
        }
        match is_present {
            true => tree.apply(&initial, &totals[0]),
            false => Ok(initial),
        }
    }

    /// `initial` combined with the active values up to and including each lane's own.
    pub fn scan_with<'w>(
        self,
        at: At<'w, '_>,
        initial: T,
        function: impl Function<T>,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        self.one_group().scan_with(at, initial, function)
    }

    /// `initial` combined with the active values before each lane.
    pub fn scan_with_exclusive<'w>(
        self,
        at: At<'w, '_>,
        initial: T,
        function: impl Function<T>,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        self.one_group().scan_with_exclusive(at, initial, function)
    }
}
