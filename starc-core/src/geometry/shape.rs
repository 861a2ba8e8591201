//! A machine's axes, and the grid that the last two of them form.

use super::field::{from_gray, to_gray};
use super::{ANY_SHAPE, Direction, Divisor, Field, Layout, MAX_AXES, MAX_DIMENSIONS};

/// The lengths of a machine's axes, and how addresses are laid out along them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// Innermost first, and padded with axes of length 1, so that the grid is always the first two.
    innermost: [Axis; MAX_AXES],
    axes: u32,
    processors: u32,
    dims: u32,
    layout: Layout,
    decoding: Decoding,
}

/// How a row and a column follow from an address. Decided once, as regions ask on every lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Decoding {
    /// The grid is the whole cube, and an address is the bits of a row and then those of a column.
    Bits,
    /// Likewise, in Gray code.
    Gray,
    /// Likewise, but with the low two bits of each lowest.
    Chips,
    /// By division.
    Division,
}

/// One axis of a shape, in terms of row-major positions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Axis {
    pub(crate) length: Divisor,
    /// The distance between two processors that are one step apart on it.
    pub(crate) stride: Divisor,
}

/// Why some lengths are no [`Shape`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ShapeError {
    /// There are none, or more than [`MAX_AXES`].
    Axes,
    /// This axis has length 0.
    Empty(usize),
    /// The processors would need more than [`MAX_DIMENSIONS`].
    TooLarge,
}

impl Decoding {
    /// The value for this one, of those for each. A `match` would keep a strip's loop from vectorising.
    #[inline(always)]
    const fn choose(self, [bits, gray, chips, divided]: [u32; 4]) -> u32 {
        let is_even = self as u32 & 1 == 0;
        let low = if is_even { bits } else { gray };
        let high = if is_even || !ANY_SHAPE {
            chips
        } else {
            divided
        };
        if self as u32 & 2 == 0 { low } else { high }
    }
}

impl Axis {
    /// The index on this axis of a row-major position.
    #[inline(always)]
    pub(crate) const fn index(self, position: u32) -> u32 {
        self.length.remainder(self.stride.quotient(position))
    }

    /// How many consecutive positions form whole lines along it: one stride for each index.
    #[inline]
    pub(crate) const fn block(self) -> u32 {
        self.length.get() * self.stride.get()
    }
}

impl Shape {
    /// The row-major shape with these lengths, outermost first.
    pub fn new(lengths: &[usize]) -> Result<Self, ShapeError> {
        if !(1..=MAX_AXES).contains(&lengths.len()) {
            return Err(ShapeError::Axes);
        }
        if let Some(axis) = lengths.iter().position(|&length| length == 0) {
            return Err(ShapeError::Empty(axis));
        }
        let (length, stride) = (Divisor::ONE, Divisor::ONE);
        let (mut innermost, mut processors) = ([Axis { length, stride }; MAX_AXES], 1);
        for (axis, &length) in innermost.iter_mut().zip(lengths.iter().rev()) {
            if length > (1 << MAX_DIMENSIONS) / processors as usize {
                return Err(ShapeError::TooLarge);
            }
            (axis.length, axis.stride) = (Divisor::new(length as u32), Divisor::new(processors));
            processors *= length as u32;
        }
        for padding in &mut innermost[lengths.len()..] {
            padding.stride = Divisor::new(processors);
        }
        Ok(Self {
            innermost,
            axes: lengths.len() as u32,
            processors,
            dims: u32::BITS - (processors - 1).leading_zeros(),
            layout: Layout::RowMajor,
            decoding: match lengths.len() <= 2 && processors.is_power_of_two() {
                true => Decoding::Bits,
                false => Decoding::Division,
            },
        })
    }

    /// The whole cube of `dims` dimensions, as rows and columns. If `dims` is odd, there are twice
    /// as many columns as rows.
    pub fn cube(dims: u32, layout: Layout) -> Result<Self, ShapeError> {
        if dims > MAX_DIMENSIONS {
            return Err(ShapeError::TooLarge);
        }
        let shape = Self::new(&[1 << (dims / 2), 1 << dims.div_ceil(2)])?;
        let decoding = match layout {
            Layout::Gray => Decoding::Gray,
            // A machine of at most one chip is row-major.
            Layout::Chips if dims > 4 => Decoding::Chips,
            _ => Decoding::Bits,
        };
        Ok(Self {
            layout,
            decoding,
            ..shape
        })
    }

    /// The number of processors.
    #[inline(always)]
    pub const fn processors(&self) -> u32 {
        self.processors
    }

    /// The dimensions of the least cube that holds the processors.
    #[inline(always)]
    pub const fn dims(&self) -> u32 {
        self.dims
    }

    /// The layout. Only a [`cube`](Self::cube) can have another than the default.
    #[inline(always)]
    pub const fn layout(&self) -> Layout {
        self.layout
    }

    /// The number of axes.
    #[inline(always)]
    pub const fn axes(&self) -> u32 {
        self.axes
    }

    /// The length of each axis, outermost first.
    pub fn lengths(&self) -> impl Iterator<Item = usize> {
        (0..self.axes).map(|axis| self.length(axis as i32) as usize)
    }

    /// The length of `axis`, which the shape must have.
    #[inline(always)]
    pub const fn length(&self, axis: i32) -> u32 {
        self.axis(axis).length.get()
    }

    /// The index of processor `pid` on `axis`, which the shape must have.
    #[inline(always)]
    pub const fn index(&self, axis: i32, pid: u32) -> u32 {
        self.axis(axis).index(self.position(pid))
    }

    /// The grid's rows.
    #[inline(always)]
    pub const fn rows(&self) -> u32 {
        self.innermost[1].length.get()
    }

    /// The grid's columns.
    #[inline(always)]
    pub const fn cols(&self) -> u32 {
        self.innermost[0].length.get()
    }

    /// The row of processor `pid`.
    #[inline(always)]
    pub const fn row(&self, pid: u32) -> u32 {
        let (bits, divided) = (pid >> self.col_dims(), self.innermost[1].index(pid));
        let chips = (bits & !3) | ((pid >> 2) & 3);
        self.decoding
            .choose([bits, from_gray(bits), chips, divided])
    }

    /// The column of processor `pid`.
    #[inline(always)]
    pub const fn col(&self, pid: u32) -> u32 {
        let (last, divided) = (self.cols() - 1, self.innermost[0].length.remainder(pid));
        let (bits, chips) = (pid & last, ((pid >> 2) & last & !3) | (pid & 3));
        self.decoding
            .choose([bits, from_gray(bits), chips, divided])
    }

    /// The processor at `row` and `col`, which must be on the grid, and at 0 on any other axes.
    #[inline]
    pub const fn address(&self, row: u32, col: u32) -> u32 {
        self.address_at(row * self.cols() + col)
    }

    /// Whether a step from `pid` in direction `dir` leaves the grid, or the chip if there are chips.
    #[inline]
    pub const fn at_border(&self, pid: u32, dir: i32) -> bool {
        let Some(direction) = Direction::from_number(dir) else {
            return false;
        };
        let axis = self.grid_axis(direction);
        let (index, length) = match self.effective_layout() {
            Layout::Chips => (axis.index(self.position(pid)) & 3, 4),
            Layout::RowMajor | Layout::Gray => (axis.index(self.position(pid)), axis.length.get()),
        };
        index.wrapping_add_signed(direction.step()) >= length
    }

    #[inline(always)]
    pub(crate) const fn axis(&self, axis: i32) -> Axis {
        // Wrapping, since a vector loop may also compute this for a lane that does not ask.
        let depth = (self.axes - 1).wrapping_sub(axis as u32);
        self.innermost[depth as usize % MAX_AXES]
    }

    /// The same, but −1 and −2 are the grid's columns and rows.
    #[inline]
    pub(crate) const fn axis_or_grid(&self, axis: i32) -> Axis {
        self.axis(if axis < 0 {
            self.axes as i32 + axis
        } else {
            axis
        })
    }

    /// The axis that has `depth` others inside it, which past the outermost has length 1.
    #[inline(always)]
    pub(crate) const fn inner_axis(&self, depth: usize) -> Axis {
        self.innermost[depth]
    }

    /// The axis that a step in `direction` goes along.
    #[inline]
    pub(crate) const fn grid_axis(&self, direction: Direction) -> Axis {
        self.innermost[direction.is_vertical() as usize]
    }

    /// The address that processor `pid` would have in the row-major layout.
    #[inline(always)]
    pub(crate) const fn position(&self, pid: u32) -> u32 {
        let (shift, last) = (self.col_dims(), self.cols() - 1);
        let gray = (from_gray(pid >> shift) << shift) | from_gray(pid & last);
        let chip_row = ((pid >> shift) & !3) | ((pid >> 2) & 3);
        let chips = (chip_row << shift) | ((pid >> 2) & last & !3) | (pid & 3);
        self.decoding.choose([pid, gray, chips, pid])
    }

    /// The inverse of [`position`](Self::position).
    #[inline]
    pub(crate) const fn address_at(&self, position: u32) -> u32 {
        let shift = self.col_dims();
        let (row, col) = (position >> shift, position & (self.cols() - 1));
        match self.effective_layout() {
            Layout::RowMajor => position,
            Layout::Gray => (to_gray(row) << shift) | to_gray(col),
            Layout::Chips => {
                ((row & !3) << shift) | ((col & !3) << 2) | ((row & 3) << 2) | (col & 3)
            }
        }
    }

    /// The address bits that a step in `direction` can change, if all lengths are powers of two.
    #[inline]
    pub(crate) const fn field(&self, direction: Direction) -> Field {
        let layout = self.effective_layout();
        let (col_dims, row_dims) = match layout {
            Layout::Chips => (2, 2),
            Layout::RowMajor | Layout::Gray => (self.col_dims(), self.rows().trailing_zeros()),
        };
        let vertical = direction.is_vertical();
        Field {
            low: if vertical { col_dims } else { 0 },
            dims: if vertical { row_dims } else { col_dims },
            gray: matches!(layout, Layout::Gray),
        }
    }

    /// Whether the grid is the whole cube, and an address is a row's bits and then a column's.
    #[inline(always)]
    pub(crate) const fn is_binary_grid(&self) -> bool {
        matches!(self.decoding, Decoding::Bits)
    }

    /// The address bits of a column, if their number is a power of two.
    #[inline(always)]
    pub(crate) const fn col_dims(&self) -> u32 {
        self.cols().trailing_zeros() % u32::BITS
    }

    /// The layout, unless it makes no difference on this machine.
    #[inline(always)]
    pub(crate) const fn effective_layout(&self) -> Layout {
        match self.decoding {
            Decoding::Bits | Decoding::Division => Layout::RowMajor,
            Decoding::Gray => Layout::Gray,
            Decoding::Chips => Layout::Chips,
        }
    }

    #[inline(always)]
    pub(crate) const fn is_row_major(&self) -> bool {
        matches!(self.effective_layout(), Layout::RowMajor)
    }
}
