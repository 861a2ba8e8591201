//! Reading a row-major pvar from some steps away on each of its innermost axes.

use super::offset::{LocalAxis, Offset};
use crate::Element;
use crate::collectives::shift::Border;
use crate::regions::simd;
use crate::worker::Share;

/// How many of the innermost axes a [`Shift`] can move along. More would make every view larger.
pub(crate) const VIEWED_AXES: usize = 4;

/// Up to this many columns that cross the border are stored one by one, after a flat copy.
const PATCHED_COLUMNS: u32 = 8;

/// What lies past the border, encoded: that can be compared, and is small whatever the element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edge([u8; 16]);

impl Edge {
    pub(crate) const fn holds<T: Element>() -> bool {
        T::SIZE <= size_of::<Self>()
    }

    #[inline]
    fn new<T: Element>(value: &T) -> Self {
        let mut edge = Self::default();
        value.write(&mut edge.0);
        edge
    }

    #[inline(always)]
    fn value<T: Element>(self) -> T {
        T::read(&self.0)
    }
}

/// An [`Offset`] for each axis, innermost first.
///
/// Rows past a worker's own come from its halo if there is one, as they lay before any column
/// moved. Steps on different axes therefore compose in either order without a copy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shift {
    pub(crate) offsets: [Offset; VIEWED_AXES],
    edge: Edge,
}

impl Shift {
    pub(crate) const NONE: Self = Self {
        offsets: [Offset::NONE; VIEWED_AXES],
        edge: Edge([0; 16]),
    };

    /// This shift and then `by` steps along the axis at `depth`, if one shift can describe both.
    ///
    /// The answer is the same on every worker, which the halo's meaning depends on.
    #[inline(always)]
    pub(crate) fn then<T: Element>(
        mut self,
        share: &Share,
        depth: usize,
        by: i32,
        border: Border<&T>,
    ) -> Option<Self> {
        if by == 0 {
            return Some(self);
        }
        if let Border::Edge(value) = border {
            let edge = Edge::new(value);
            let has_edge = |offset: &Offset| offset.border == Border::Edge(());
            if edge != self.edge && self.offsets.iter().any(has_edge) {
                return None;
            }
            self.edge = edge;
        }
        let (axis, is_split) = (
            LocalAxis::new(share, depth),
            depth > 0 && share.link_dims > 0,
        );
        self.offsets[depth] = self.offsets[depth].then(axis, by, border.kind(), is_split)?;
        Some(self)
    }

    /// The row of `values` that the latest vertical step has added to a neighbour's halo.
    pub(crate) fn leaving_row<'a, T>(&self, values: &'a [T], width: usize) -> &'a [T] {
        let start = match self.offsets[1].distance as isize {
            distance if distance < 0 => values.len() - distance.unsigned_abs(),
            distance => distance.unsigned_abs() - width,
        };
        &values[start..][..width]
    }

    /// How far away the row is that a lane reads, where it crosses no border to get there.
    #[inline(always)]
    pub(crate) fn row_distance(&self) -> isize {
        let outer = self.offsets[1..].iter();
        outer.map(|offset| offset.distance as isize).sum()
    }

    /// The column that a lane of `column` reads in rows of `width`, unless it takes the edge.
    #[inline(always)]
    pub(crate) fn column(&self, column: usize, width: usize) -> Option<usize> {
        let Offset { distance, border } = self.offsets[0];
        let source = border.index(column as isize + distance as isize, width as isize);
        source.map(|source| source as usize)
    }

    /// What lies past the border, or zero if no view has room for that.
    #[inline(always)]
    pub(crate) fn edge<T: Element>(&self) -> T {
        if Edge::holds::<T>() {
            self.edge.value()
        } else {
            T::ZERO
        }
    }

    /// Whether both move the lanes of a row alike.
    #[inline(always)]
    pub(crate) fn moves_columns_as(&self, other: &Self) -> bool {
        let columns = self.offsets[0];
        columns == other.offsets[0]
            && (columns.border != Border::Edge(()) || self.edge == other.edge)
    }

    /// Where lanes `start..start + len` read from if no column moves, if that is one run of the
    /// worker's own.
    #[inline(always)]
    pub(crate) fn rows(&self, share: &Share, start: usize, len: usize) -> Option<usize> {
        let mut from = start;
        for (depth, offset) in self.offsets.iter().enumerate().skip(1) {
            if offset.distance != 0 {
                let piece = offset.piece(LocalAxis::new(share, depth), from);
                let is_own = !piece.crosses_border || share.link_dims == 0;
                from = piece.from.filter(|_| piece.len >= len && is_own)?;
            }
        }
        Some(from)
    }

    /// Fills `out` with what the lanes from `start` on read, by the offsets of the innermost `axes`.
    pub(super) fn gather<T: Element>(
        &self,
        share: &Share,
        axes: usize,
        (values, halo): (&[T], &[T]),
        mut start: usize,
        mut out: &mut [T],
    ) {
        let Some(depth) = (1..axes).rfind(|&depth| self.offsets[depth].distance != 0) else {
            return simd::vectorised(
                #[inline(always)]
                || self.move_columns(LocalAxis::new(share, 0), values, start, out),
            );
        };
        let (axis, offset) = (LocalAxis::new(share, depth), self.offsets[depth]);
        while !out.is_empty() {
            let (piece, part) = (offset.piece(axis, start), out);
            let (part, rest) = part.split_at_mut(piece.len.min(part.len()));
            match piece.from {
                _ if piece.crosses_border && !halo.is_empty() => {
                    let from = match start.checked_add_signed(offset.distance as isize) {
                        Some(from) => from - axis.block,
                        None => halo.len() + start - offset.distance.unsigned_abs() as usize,
                    };
                    self.gather(share, depth, (halo, &[]), from, part);
                }
                Some(from) => self.gather(share, depth, (values, &[]), from, part),
                None => part.fill(self.edge.value()),
            }
            (start, out) = (start + part.len(), rest);
        }
    }

    /// Fills `out` from lane `at` of `rows`, moved along the `row` alone.
    #[inline(always)]
    pub(crate) fn move_columns<T: Element>(
        &self,
        row: LocalAxis,
        rows: &[T],
        at: usize,
        out: &mut [T],
    ) {
        let Offset { distance, border } = self.offsets[0];
        if distance.unsigned_abs() > PATCHED_COLUMNS {
            return self.move_in_pieces(row, rows, at, out);
        }
        let (by, width) = (distance as isize, row.block);
        let skipped = (-by - at as isize).max(0) as usize;
        let from = rows.get((at + skipped).wrapping_add_signed(by)..);
        if let (Some(from), Some(to)) = (from, out.get_mut(skipped..)) {
            let len = from.len().min(to.len());
            simd::copy_near(&from[..len], &mut to[..len]);
        }
        let first = row.position(at);
        let (mut column, wrap, last) = match by < 0 {
            true => (0, by + width as isize, 0),
            false => (width - by.unsigned_abs(), by - width as isize, width - 1),
        };
        let end = column + by.unsigned_abs();
        while column < end {
            let mut lane = column + if column < first { width } else { 0 } - first;
            let (edge, reach) = match border {
                Border::Wrap => (None, wrap),
                Border::Edge(()) => (Some(self.edge.value()), 0),
                Border::Clamp => (None, last as isize - column as isize),
            };
            while lane < out.len() {
                out[lane] = edge.unwrap_or_else(|| rows[(at + lane).wrapping_add_signed(reach)]);
                lane += width;
            }
            column += 1;
        }
    }

    fn move_in_pieces<T: Element>(&self, row: LocalAxis, rows: &[T], at: usize, out: &mut [T]) {
        let mut done = 0;
        while done < out.len() {
            let piece = self.offsets[0].piece(row, at + done);
            let len = piece.len.min(out.len() - done);
            match piece.from {
                Some(from) => out[done..][..len].copy_from_slice(&rows[from..][..len]),
                None => out[done..][..len].fill(self.edge.value()),
            }
            done += len;
        }
    }
}
