//! `reduce_argmin` and `reduce_argmax`: reductions of values paired with their addresses.

use super::combine::{Combine, Min};
use super::groups::Grouped;
use super::{At, Ranked, operand};
use crate::regions::TILE;
use crate::values::pvar::PvarRef;
use crate::{Fault, PvarBuf};

/// A value's place in the order that is sought, and its address. The least wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    key: u64,
    address: u32,
}

crate::impl_element!([] Candidate, packed: true, key: u64, address: u32);

impl Combine<Candidate> for Min {
    /// Its address is −1.
    const IDENTITY: Candidate = Candidate {
        key: u64::MAX,
        address: u32::MAX,
    };
    const ANY_ORDER: bool = true;

    #[inline(always)]
    fn combine(lower: Candidate, upper: Candidate) -> Candidate {
        lower.min(upper)
    }
}

impl Candidate {
    /// `flip` is all ones to seek the greatest value, and otherwise zero.
    #[inline(always)]
    fn new<T: Ranked>(value: T, address: u32, flip: u64) -> Self {
        let key = value.key() ^ flip;
        match value.is_number() {
            true => Self { key, address },
            false => Min::IDENTITY,
        }
    }
}

/// The methods of a plain pvar and of a grouped one, given one that takes `flip`.
macro_rules! extremes {
    ($result:ty) => {
        /// The lowest active address that holds the least value, or −1. NaN is ignored.
        pub fn argmin<'w>(self, at: At<'w, '_>) -> impl Future<Output = Result<$result, Fault>> {
            self.extreme(at, 0)
        }

        /// The same for the greatest value.
        pub fn argmax<'w>(self, at: At<'w, '_>) -> impl Future<Output = Result<$result, Fault>> {
            self.extreme(at, u64::MAX)
        }
    };
}

impl<T: Ranked> PvarRef<'_, T> {
    extremes!(i32);

    async fn extreme(self, at: At<'_, '_>, flip: u64) -> Result<i32, Fault> {
        // Keys alone fold in vectors. The address is then sought from the first tile with the best.
        let keys = self
            .fold(at, Min, move |value| Candidate::new(value, 0, flip).key)?
            .totals;
        let ((call, mask), mut winner) = (at.begin(), Min::IDENTITY);
        if let Some((tile, &key)) = keys.iter().enumerate().min_by_key(|&(_, key)| key) {
            let candidate = |lane: usize| {
                let address = call.share().first() + lane as u32;
                Candidate::new(*operand(self.values, lane), address, flip)
            };
            let lanes = (tile * TILE..call.share().lanes()).filter(|&lane| mask.is_active(lane));
            let wins = |it: &Candidate| it.key == key && *it != Min::IDENTITY;
            winner = lanes.map(candidate).find(wins).unwrap_or(winner);
        }
        for dim in 0..call.share().link_dims {
            (winner, _) = call.join_totals::<_, Min>(dim, winner).await?;
        }
        Ok(winner.address as i32)
    }
}

impl<T: Ranked> Grouped<'_, T> {
    extremes!(PvarBuf<'w, i32>);

    async fn extreme<'w>(self, at: At<'w, '_>, flip: u64) -> Result<PvarBuf<'w, i32>, Fault> {
        let (worker, first) = (at.worker, at.worker.share.first());
        let mut candidates = worker.pvar(at.site)?;
        worker.share_out(&mut candidates, &|start, part| {
            for (lane, candidate) in (start..).zip(part) {
                *candidate = Candidate::new(*operand(self.values, lane), first + lane as u32, flip);
            }
        });
        let winners = self.of(&candidates).reduce(at, Min).await?;
        drop(candidates);
        let mut addresses = worker.pvar(at.site)?;
        let winners = &*winners;
        worker.share_out(&mut addresses, &|start, part| {
            for (address, winner) in part.iter_mut().zip(&winners[start..]) {
                *address = winner.address as i32;
            }
        });
        Ok(addresses)
    }
}
