//! The collectives that give every processor one value: reductions and `broadcast`.

use super::At;
use crate::collectives::combine::Combine;
use crate::regions::simd::vectorised;
use crate::regions::{Partials, zip};
use crate::values::pvar::PvarRef;
use crate::{Element, Fault, FaultKind, Mask};

impl<T: Element, Op: Combine<T>> Partials<'_, T, Op> {
    /// Combines the totals of the whole machine's tiles.
    pub async fn reduce(mut self, at: At<'_, '_>) -> Result<T, Fault> {
        let (call, _) = at.begin();
        let mut total = Op::IDENTITY;
        if !self.totals.is_empty() {
            total = vectorised(
                #[inline(always)]
                || Op::fold(&mut self.totals),
            );
        }
        for dim in 0..call.share().link_dims {
            (total, _) = call.join_totals::<T, Op>(dim, total).await?;
        }
        Ok(total)
    }
}

impl<T: Element> PvarRef<'_, T> {
    /// The active values combined; the identity if there are none.
    pub async fn reduce<Op: Combine<T>>(self, at: At<'_, '_>, combiner: Op) -> Result<T, Fault> {
        self.fold(at, combiner, |value| value)?.reduce(at).await
    }

    /// For each tile, the `term`s of its active values combined.
    #[inline]
    pub(super) fn fold<'w, U: Element, Op: Combine<U>>(
        self,
        At { worker, site, mask }: At<'w, '_>,
        combiner: Op,
        term: impl Fn(T) -> U + Copy + Sync,
    ) -> Result<Partials<'w, U, Op>, Fault> {
        let mut spread = worker.vacant();
        if self.len() < worker.lanes() {
            spread = worker.pvar(site)?;
            spread.fill(self[0]);
        }
        let values = if spread.is_empty() {
            self
        } else {
            spread.view()
        };
        match mask {
            Mask::All => zip(worker, values).fold(
                site,
                combiner,
                (),
                #[inline(always)]
                move |_, _, &value, ()| Ok((Some(term(value)), ())),
            ),
            Mask::Only(flags) => zip(worker, (values, PvarRef::new(flags))).fold(
                site,
                combiner,
                (),
                #[inline(always)]
                move |_, _, &(value, active), ()| Ok((active.then_some(term(value)), ())),
            ),
        }
    }

    /// The value of processor `source`.
    pub async fn broadcast(self, at: At<'_, '_>, source: i32) -> Result<T, Fault> {
        let ((call, _), values) = (at.begin(), self.values);
        let processors = call.share().shape.processors();
        let Some(source) = u32::try_from(source).ok().filter(|&pid| pid < processors) else {
            let fault = call.fault(FaultKind::Address);
            return Err(fault.with(source.into(), processors));
        };
        let lane = (source % (1 << call.share().lane_dims)) as usize;
        if !call.has_links() {
            return Ok(values[lane]);
        }
        let distance = call.share().index ^ (source >> call.share().lane_dims);
        let (mut value, mut message) = (call.message(), call.message());
        if distance == 0 {
            call.put(&values[lane..=lane], &mut value)?;
        }
        // The workers that know the value double at each dimension.
        for dim in 0..call.share().link_dims {
            message.clone_from(&value);
            call.swap(dim, &mut message).await?;
            let arrives = distance >> dim == 1;
            call.expect(message.len() == if arrives { T::SIZE } else { 0 })?;
            if arrives {
                core::mem::swap(&mut value, &mut message);
            }
        }
        Ok(T::read(&value))
    }
}
