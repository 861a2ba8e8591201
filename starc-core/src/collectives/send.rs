//! `send` and `pact`: writes to other processors.
//!
//! Ascending hops bring the senders of one address together in the reduction's tree, so merging
//! parcels on the way both gives floats their order and keeps a hot spot to one parcel a link.

use super::address::Space;
use super::parcels::{Merge, Parcels};
use super::requests::{Request, Requests};
use super::scatter::Senders;
use super::{Address, At, FAST_PATHS, operand};
use crate::collectives::combine::Combine;
use crate::values::pvar::{PvarMut, PvarRef};
use crate::{Element, Fault};

impl<T: Element> PvarRef<'_, T> {
    /// Stores each active lane's value at its address in `target`. The lowest sender wins.
    pub async fn send<A: Address>(
        self,
        at: At<'_, '_>,
        addresses: PvarRef<'_, A>,
        mut target: PvarMut<'_, T>,
    ) -> Result<(), Fault> {
        let ((call, mask), values, addresses) = (at.begin(), self.values, addresses.values);
        let space = Space::new(call, target.per_lane);
        if FAST_PATHS && !call.has_links() && target.mirror.is_empty() {
            let senders = Senders {
                mask,
                addresses,
                values,
            };
            return (senders.try_send(at.worker, target.values))
                .or_else(|| senders.store(0, target.values))
                .ok_or_else(|| space.offender(mask, addresses));
        }
        let delivery = Delivery {
            value_size: T::SIZE,
            pack: &|senders, bytes| operand(values, senders[0].lane as usize).write(bytes),
            merge: &|_, _| {},
            store: &mut |cell, bytes| target.change(cell, |value| value.read_in_place(bytes)),
        };
        let requests = Requests::by_address(space, mask, addresses)?;
        delivery.run(space, requests).await
    }

    /// Combines each active lane's value into the cell at its address, old value on the left.
    #[inline]
    pub fn pact<A: Address, Op: Combine<T>>(
        self,
        at: At<'_, '_>,
        addresses: PvarRef<'_, A>,
        cells: PvarMut<'_, T>,
        _: Op,
    ) -> impl Future<Output = Result<(), Fault>> {
        self.combine_into::<A, Op>(at, addresses, cells, false)
    }

    /// The same for the cells of a scalar array. Every worker's copy gets all the values.
    #[inline]
    pub fn pact_scalars<A: Address, Op: Combine<T>>(
        self,
        at: At<'_, '_>,
        addresses: PvarRef<'_, A>,
        cells: PvarMut<'_, T>,
        _: Op,
    ) -> impl Future<Output = Result<(), Fault>> {
        self.combine_into::<A, Op>(at, addresses, cells, true)
    }

    async fn combine_into<A: Address, Op: Combine<T>>(
        self,
        at: At<'_, '_>,
        addresses: PvarRef<'_, A>,
        mut cells: PvarMut<'_, T>,
        is_scalar: bool,
    ) -> Result<(), Fault> {
        let ((call, mask), values, addresses) = (at.begin(), self.values, addresses.values);
        let space = match is_scalar {
            true => Space::of_scalars(call, cells.values.len()),
            false => Space::new(call, cells.per_lane),
        };
        let is_local = FAST_PATHS && !call.has_links();
        if FAST_PATHS && is_local && cells.mirror.is_empty() {
            let senders = Senders {
                mask,
                addresses,
                values,
            };
            if senders.try_pact::<Op>(at.worker, cells.values).is_some() {
                return Ok(());
            }
            if Op::ANY_ORDER {
                return (senders.accumulate::<Op>(0, cells.values))
                    .ok_or_else(|| space.offender(mask, addresses));
            }
        }
        let requests = Requests::by_address(space, mask, addresses)?;
        let mut add = |cell, total| cells.change(cell, |old| *old = Op::combine(*old, total));
        if is_local {
            for senders in requests.runs() {
                add(senders[0].key as usize, total::<T, Op>(senders, values));
            }
            return Ok(());
        }
        let delivery = Delivery {
            value_size: T::SIZE,
            pack: &|senders, bytes| total::<T, Op>(senders, values).write(bytes),
            merge: &|lower, upper| Op::combine(T::read(lower), T::read(upper)).write(lower),
            store: &mut |cell, bytes| add(cell, T::read(bytes)),
        };
        delivery.run(space, requests).await
    }
}

/// The values of one address's senders, combined in the reduction's tree without the absent.
fn total<T: Element, Op: Combine<T>>(senders: &[Request], values: &[T]) -> T {
    let (first, last) = (senders[0].lane, senders[senders.len() - 1].lane);
    let Some(dim) = (first ^ last).checked_ilog2() else {
        return *operand(values, first as usize);
    };
    let (lower, upper) =
        senders.split_at(senders.partition_point(|sender| (sender.lane >> dim) & 1 == 0));
    Op::combine(total::<T, Op>(lower, values), total::<T, Op>(upper, values))
}

type Pack<'a> = dyn Fn(&[Request], &mut [u8]) + 'a;
type Store<'a> = dyn FnMut(usize, &[u8]) + 'a;

/// What a write does with values, which the routing itself never looks into.
pub(super) struct Delivery<'a> {
    pub(super) value_size: usize,
    /// Writes one value for all of this worker's senders to one address.
    pub(super) pack: &'a Pack<'a>,
    pub(super) merge: &'a Merge<'a>,
    /// Takes the value that reached one of this worker's cells.
    pub(super) store: &'a mut Store<'a>,
}

impl Delivery<'_> {
    pub(super) async fn run(self, space: Space<'_>, requests: Requests<'_>) -> Result<(), Fault> {
        let mut parcels = Parcels::new(space, self.value_size);
        for senders in requests.runs() {
            (self.pack)(senders, parcels.push(senders[0].key)?);
        }
        drop(requests);
        for dim in 0..space.call.share().link_dims {
            parcels.forward(dim, self.merge).await?;
        }
        for index in 0..parcels.len() {
            let (address, value) = parcels.get(index);
            (self.store)(space.own_cell(address)?, value);
        }
        Ok(())
    }
}
