//! What a shift gives past the border of an axis.

use crate::Element;
use crate::collectives::shifted::Edge;
use crate::geometry::Divisor;

/// What a lane gets from past the border.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Border<E> {
    /// The value from as far inside the opposite border.
    Wrap,
    /// This.
    Edge(E),
    /// The value at the border.
    Clamp,
}

impl<E> Border<E> {
    /// The same without the edge's value.
    #[inline(always)]
    pub(crate) fn kind(self) -> Border<()> {
        match self {
            Self::Wrap => Border::Wrap,
            Self::Edge(_) => Border::Edge(()),
            Self::Clamp => Border::Clamp,
        }
    }

    /// The index that stands for `target` on an axis of this `length`, unless the edge does. One
    /// that wraps must be at most a `length` past the border.
    #[inline(always)]
    pub(crate) fn index(&self, target: isize, length: isize) -> Option<isize> {
        match self {
            _ if (0..length).contains(&target) => Some(target),
            Self::Wrap => Some(target + if target < 0 { length } else { -length }),
            Self::Edge(_) => None,
            Self::Clamp => Some(if target < 0 { 0 } else { length - 1 }),
        }
    }

    /// The same for the lane at `position` in a `block` of lanes that reads `distance` further on,
    /// where an index has `stride` lanes. Also gives how many lanes from it on read consecutive ones,
    /// or all take the edge.
    #[inline(always)]
    pub(crate) fn run(
        &self,
        position: usize,
        distance: isize,
        stride: Divisor,
        block: usize,
    ) -> (Option<usize>, usize) {
        let target = position as isize + distance;
        let source = self.index(target, block as isize).map(|it| it as usize);
        match self {
            _ if (target as usize) < block => (source, block - position.max(target as usize)),
            Self::Clamp => {
                let (within, stride) = (
                    stride.remainder(position as u32) as usize,
                    stride.get() as usize,
                );
                let first = if target < 0 { 0 } else { block - stride };
                (Some(first + within), stride - within)
            }
            _ if target < 0 => (source, target.unsigned_abs()),
            _ => (source, block - position),
        }
    }

    pub(super) fn as_ref(&self) -> Border<&E> {
        match self {
            Self::Wrap => Border::Wrap,
            Self::Edge(edge) => Border::Edge(edge),
            Self::Clamp => Border::Clamp,
        }
    }
}

impl<T: Element> Border<&T> {
    /// Whether a view has room to describe it.
    #[inline(always)]
    pub(crate) fn fits_view(self) -> bool {
        Edge::holds::<T>() || !matches!(self, Self::Edge(_))
    }
}
