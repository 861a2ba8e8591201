//! The addresses that `get`, `send` and `pact` take.

use super::Invocation;
use crate::{Element, Fault, FaultKind, Mask};

/// An integer type that can name a processor: `i32`, `u32`, `i64` or `u64`.
pub trait Address: Element + sealed::Sealed {
    /// The address in 64 bits, where a negative one is larger than any machine.
    #[doc(hidden)]
    fn widen(self) -> u64;

    /// The address in 32 bits, where one that does not fit 31 is larger than any that does.
    #[doc(hidden)]
    #[inline(always)]
    fn narrow(self) -> u32 {
        match size_of::<Self>() {
            4 => self.widen() as u32,
            _ => self.widen().min(u32::MAX.into()) as u32,
        }
    }

    /// The address as an index, which is out of any slice's range if it does not fit.
    #[doc(hidden)]
    #[inline(always)]
    fn index(self) -> usize {
        self.widen().try_into().unwrap_or(usize::MAX)
    }
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! addresses {
    ($($ty:ty),*) => {$(
        impl sealed::Sealed for $ty {}

        impl Address for $ty {
            #[inline(always)]
            fn widen(self) -> u64 {
                self as u64
            }
        }
    )*};
}

addresses!(i32, u32, i64, u64);

/// The cells of the whole machine, which addresses count through.
#[derive(Clone, Copy)]
pub(super) struct Space<'w> {
    pub(super) call: Invocation<'w>,
    len: u64,
    /// The addresses that each worker answers for; 0 if every worker holds all the cells.
    per_worker: u64,
}

impl<'w> Space<'w> {
    /// The cells of a pvar that has `per_lane` of them on each processor.
    pub(super) fn new(call: Invocation<'w>, per_lane: usize) -> Self {
        let (share, per_lane) = (call.share(), per_lane as u64);
        Self {
            call,
            len: per_lane * u64::from(share.shape.processors()),
            per_worker: per_lane << share.lane_dims,
        }
    }

    /// The `len` cells of a scalar array.
    pub(super) fn of_scalars(call: Invocation<'w>, len: usize) -> Self {
        let (len, per_worker) = (len as u64, 0);
        Self {
            call,
            len,
            per_worker,
        }
    }

    pub(super) fn len(self) -> u64 {
        self.len
    }

    /// The fewest bytes that hold any address.
    pub(super) fn address_size(self) -> usize {
        (self.len.saturating_sub(1) | 1).ilog2() as usize / 8 + 1
    }

    /// Whether a worker on the `upper` or else the lower side of link `dim` holds `address`.
    pub(super) fn lies_on(self, address: u64, dim: u32, upper: bool) -> bool {
        self.per_worker == 0 || (self.owner(address) >> dim) & 1 == u64::from(upper)
    }

    fn owner(self, address: u64) -> u64 {
        if cfg!(small) {
            // Bit by bit, as a 64-bit division would take a kilobyte of flash.
            let bits = (0..self.call.share().link_dims).rev();
            let owner = bits.fold(0u32, |owner, bit| {
                let is_set = u64::from(owner | 1 << bit) * self.per_worker <= address;
                owner | u32::from(is_set) << bit
            });
            return owner.into();
        }
        address / self.per_worker
    }

    /// Which of this worker's cells an address from a neighbour names.
    pub(super) fn own_cell(self, address: u64) -> Result<usize, Fault> {
        let cell = address.wrapping_sub(u64::from(self.call.share().index) * self.per_worker);
        let is_own = cell <= self.per_worker.wrapping_sub(1);
        self.call.expect(is_own && address < self.len)?;
        Ok(cell as usize)
    }

    /// The fault of the lowest active lane whose address is out of range, given that one is.
    #[cold]
    pub(super) fn offender<A: Address>(self, mask: Mask<'_>, addresses: &[A]) -> Fault {
        for (lane, address) in addresses.iter().enumerate() {
            if mask.is_active(lane) && address.widen() >= self.len() {
                return self
                    .call
                    .bad_address(lane, address.widen() as i64, self.len());
            }
        }
        self.call.fault(FaultKind::Address)
    }
}
