//! The operations of one processor that depend on its address, or that can fault.

use crate::collectives::shift::Border;
use crate::{Element, Fault, FaultKind, Fixed, Shape, Site};

/// One processor of a machine.
#[derive(Clone, Copy, Debug)]
pub struct Processor<'s> {
    /// Its address.
    pub address: u32,
    /// Its machine.
    pub shape: &'s Shape,
}

impl<'s> Processor<'s> {
    /// The processor at `address`.
    #[inline]
    pub const fn new(address: u32, shape: &'s Shape) -> Self {
        Self { address, shape }
    }

    /// The processor `offset` addresses on.
    #[inline(always)]
    #[must_use]
    pub const fn plus(self, offset: usize) -> Self {
        Self::new(self.address.wrapping_add(offset as u32), self.shape)
    }

    /// A fault on this processor.
    #[inline]
    pub const fn fault(self, kind: FaultKind, site: Site) -> Fault {
        Fault::new(kind, site, self.address)
    }

    /// `pid()`
    #[inline(always)]
    pub const fn pid(self) -> i32 {
        self.address as i32
    }

    /// `coord(dim)`, for a dimension that the machine has.
    #[inline(always)]
    pub const fn coord(self, dim: i32) -> i32 {
        self.pid().wrapping_shr(dim as u32) & 1
    }

    /// The row-major address that is `by` steps along `axis`, wrapping around.
    #[inline(always)]
    pub fn wrapped(self, axis: i32, by: i32) -> i32 {
        self.moved(axis, by, Border::Wrap)
    }

    /// The same, but −1 past the border.
    #[inline(always)]
    pub fn bounded(self, axis: i32, by: i32) -> i32 {
        self.moved(axis, by, Border::Edge(()))
    }

    /// The same, but the border's address past it.
    #[inline(always)]
    pub fn clamped(self, axis: i32, by: i32) -> i32 {
        self.moved(axis, by, Border::Clamp)
    }

    #[inline(always)]
    fn moved(self, axis: i32, by: i32, border: Border<()>) -> i32 {
        let axis = self.shape.axis(axis);
        let (own, length) = (axis.index(self.address) as isize, axis.length.get() as i32);
        let by = match border {
            Border::Wrap if by.unsigned_abs() > length as u32 => by % length,
            _ => by.max(-length).min(length),
        };
        let index = border.index(own + by as isize, length as isize);
        index.map_or(-1, |index| {
            self.pid() + (index - own) as i32 * axis.stride.get() as i32
        })
    }

    /// `dim`, if the machine has that dimension.
    #[inline]
    pub fn dimension(self, dim: i32, site: Site) -> Result<i32, Fault> {
        if (dim as u32) < self.shape.dims() {
            Ok(dim)
        } else {
            Err(self
                .fault(FaultKind::Dimension, site)
                .with(dim.into(), self.shape.dims()))
        }
    }

    /// `axis`, if the machine has that axis.
    #[inline]
    pub fn axis(self, axis: i32, site: Site) -> Result<i32, Fault> {
        let axes = self.shape.axes();
        match (axis as u32) < axes {
            true => Ok(axis),
            false => Err(self.fault(FaultKind::Axis, site).with(axis.into(), axes)),
        }
    }

    /// `index`, if an array of `len` elements has it.
    #[inline]
    pub fn index(self, index: i64, len: usize, site: Site) -> Result<usize, Fault> {
        if (index as u64) < len as u64 {
            Ok(index as usize)
        } else {
            Err(self.fault(FaultKind::Index, site).with(index, len as u32))
        }
    }

    /// `divisor`, unless it is zero.
    #[inline]
    pub fn divisor<T: Element + PartialEq>(self, divisor: T, site: Site) -> Result<T, Fault> {
        if divisor == T::ZERO {
            Err(self.fault(FaultKind::DivisionByZero, site))
        } else {
            Ok(divisor)
        }
    }
}

/// Whether an operand failed on an inactive processor, which then supplies zero.
#[inline]
pub fn tolerate(outcome: Result<(), Fault>, active: bool) -> Result<bool, Fault> {
    match outcome {
        Ok(()) => Ok(false),
        Err(fault) if active || matches!(fault.kind, FaultKind::Stopped | FaultKind::Abandoned) => {
            Err(fault)
        }
        Err(_) => Ok(true),
    }
}

/// `value` as host Rust may see it.
#[inline]
pub fn canonical<T: Element>(mut value: T) -> T {
    value.canonicalize();
    value
}

/// The quotient of fixed-point numbers, whose divisor has been checked.
#[inline]
pub fn divide_fixed(dividend: Fixed, divisor: Fixed) -> Fixed {
    dividend.checked_div(divisor).unwrap_or_default()
}
