//! How a machine's processors are divided among its workers.

use crate::Shape;
use crate::geometry::ANY_SHAPE;
use core::ops::Range;

/// The processors that one worker owns.
///
/// Each worker has a subcube of addresses. Where the shape does not fill the cube, one worker has
/// fewer lanes than addresses, and those above it have none: they only run the scalar code and
/// pass messages on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    /// The whole machine.
    pub shape: Shape,
    /// The worker has `1 << lane_dims` addresses.
    pub lane_dims: u32,
    /// There are `1 << link_dims` workers.
    pub link_dims: u32,
    /// Which worker this is.
    pub index: u32,
}

impl Share {
    /// The share of worker `index` of `1 << link_dims`, which may outnumber the processors.
    pub const fn new(shape: Shape, link_dims: u32, index: u32) -> Self {
        Self {
            lane_dims: shape.dims().saturating_sub(link_dims),
            shape,
            link_dims,
            index,
        }
    }

    /// The number of processors owned.
    #[inline]
    pub fn lanes(&self) -> usize {
        self.lanes_of(self.index)
    }

    /// The number of processors that `worker` owns.
    #[inline]
    pub(crate) fn lanes_of(&self, worker: u32) -> usize {
        match ANY_SHAPE {
            true => self.addresses_of(worker).len(),
            false => 1 << self.lane_dims,
        }
    }

    /// Its lowest address, even if no processor has it.
    #[inline]
    pub const fn first(&self) -> u32 {
        self.index << self.lane_dims
    }

    /// The addresses of its processors.
    #[inline]
    pub fn addresses(&self) -> Range<usize> {
        self.addresses_of(self.index)
    }

    /// The addresses of the processors of `worker`.
    #[inline]
    pub fn addresses_of(&self, worker: u32) -> Range<usize> {
        let start = |worker: u32| (worker << self.lane_dims).min(self.shape.processors()) as usize;
        start(worker)..start(worker + 1)
    }

    /// Whether every address of every worker has a processor.
    #[inline]
    pub(crate) const fn is_full(&self) -> bool {
        !ANY_SHAPE || self.shape.processors() >> self.lane_dims >> self.link_dims == 1
    }

    /// Whether it is the whole machine in row-major order, so that any processor's value is an
    /// index away. Firmware has no room for the code that gains from this.
    #[inline(always)]
    pub const fn is_flat(&self) -> bool {
        cfg!(tiling) && self.link_dims == 0 && self.shape.is_row_major()
    }

    /// Of the subcube that this worker's first `dim + 1` links span, where the upper half begins.
    #[inline]
    pub(crate) const fn middle(&self, dim: u32) -> u32 {
        ((self.index >> dim) | 1) << dim << self.lane_dims
    }
}
