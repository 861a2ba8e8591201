//! A shift along one axis, in terms of a worker's lanes.

use crate::collectives::shift::Border;
use crate::geometry::Divisor;
use crate::worker::Share;

/// One of the innermost axes of a row-major worker that owns whole rows.
#[derive(Clone, Copy)]
pub(crate) struct LocalAxis {
    /// The lanes from one index to the next.
    pub(crate) stride: Divisor,
    /// The lanes from one border to the next. The worker's own ends count as borders.
    pub(crate) block: usize,
    period: Divisor,
}

impl LocalAxis {
    /// The axis that has `depth` others inside it.
    #[inline(always)]
    pub(crate) fn new(share: &Share, depth: usize) -> Self {
        let period = share.shape.inner_axis(depth + 1).stride;
        Self {
            stride: share.shape.inner_axis(depth).stride,
            block: (period.get() as usize).min(1 << share.lane_dims),
            period,
        }
    }

    /// All the worker's lanes, as if they were one row.
    #[inline(always)]
    pub(crate) fn whole(share: &Share) -> Self {
        Self {
            stride: Divisor::ONE,
            block: share.lanes(),
            period: Divisor::LARGEST,
        }
    }

    /// How far `lane` lies into its block.
    #[inline(always)]
    pub(crate) fn position(self, lane: usize) -> usize {
        self.period.remainder(lane as u32) as usize
    }
}

/// Each lane reads the one `distance` further on, unless that is in another block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Offset {
    /// A multiple of the stride, and at most a block.
    pub(crate) distance: i32,
    pub(super) border: Border<()>,
}

/// Consecutive lanes that read consecutive lanes, or that all take the edge.
pub(super) struct Piece {
    pub(super) len: usize,
    /// The lane that the first reads.
    pub(super) from: Option<usize>,
    pub(super) crosses_border: bool,
}

impl Offset {
    pub(super) const NONE: Self = Self {
        distance: 0,
        border: Border::Wrap,
    };

    /// This and then `by` more steps, if one offset can describe both. The lanes past the ends of
    /// an axis that `is_split` among workers must all come from one neighbour.
    #[inline(always)]
    pub(super) fn then(
        self,
        axis: LocalAxis,
        by: i32,
        border: Border<()>,
        is_split: bool,
    ) -> Option<Self> {
        let (block, stride) = (axis.block as i64, i64::from(axis.stride.get()));
        let total = i64::from(self.distance) + i64::from(by) * stride;
        // Going back would need the values that the border hid, or that left for another worker.
        let goes_back = i64::from(self.distance) * i64::from(by) < 0;
        let loses_values = border != Border::Wrap || is_split;
        if (self.distance != 0 && self.border != border)
            || (goes_back && loses_values)
            || (is_split && total.abs() > block)
        {
            return None;
        }
        let distance = match border {
            Border::Wrap if is_split || 2 * total.abs() <= block => total,
            // The shorter way round leaves fewer lanes at the border.
            Border::Wrap => (total + block / 2).rem_euclid(block) - block / 2,
            Border::Edge(()) => total.max(-block).min(block),
            Border::Clamp => total.max(stride - block).min(block - stride),
        } as i32;
        Some(match distance {
            0 => Self::NONE,
            _ => Self { distance, border },
        })
    }

    /// The longest piece that begins at `lane`.
    #[inline(always)]
    pub(super) fn piece(self, axis: LocalAxis, lane: usize) -> Piece {
        let (position, distance) = (axis.position(lane), self.distance as isize);
        let (source, len) = self.border.run(position, distance, axis.stride, axis.block);
        Piece {
            len,
            from: source.map(|source| lane - position + source),
            crosses_border: position.wrapping_add_signed(distance) >= axis.block,
        }
    }
}
