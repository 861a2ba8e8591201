//! Running a stencil straight through the ends of its rows, and then those lanes again.
//!
//! A *draft* of a run reads every view at its fixed distance. That is wrong where a view crosses the
//! end of a row, but one long loop is much faster than two short ones a row. Those few lanes then
//! run again with the right values, a column at a time, which only code without effects can bear.

use super::Zip;
use super::loops::each_lane;
use super::operands::{Input, Output, Tile};
use super::simd::OpaqueZero;
use crate::Fault;
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;

/// The most lanes of a draft that are wrong.
const MOST_WRONG: usize = 128;

/// The bytes of a draft of one pvar, at most, so that its ends are still in the cache afterwards.
const LONGEST_DRAFT: usize = 64 << 10;

/// Wider ends, or rows with fewer lanes than this for each lane of an end, are cheaper to gather.
const WIDEST_END: usize = 8;
const SHORTEST_ROW: usize = 96;

/// The most bytes of one lane's outputs. Those of [`MOST_WRONG`] lanes are saved on the stack.
const LARGEST_OUTPUTS: usize = 128;

/// How many lanes at the start and at the end of each row a draft has wrong.
#[derive(Clone, Copy, Default)]
pub struct Ends {
    pub(super) before: usize,
    pub(super) after: usize,
}

impl Ends {
    /// Those of both.
    #[inline(always)]
    pub(super) fn union(self, other: Self) -> Self {
        Self {
            before: self.before.max(other.before),
            after: self.after.max(other.after),
        }
    }

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.before + self.after == 0
    }

    /// The most lanes of a draft of `T`s in rows of `width`, unless drafts would not pay. Both ends
    /// count as the wider, so that the least of these limits also holds for a [union](Self::union).
    #[inline]
    pub(super) fn longest_draft<T>(self, width: usize) -> Option<usize> {
        let (end, size) = (self.before.max(self.after), size_of::<T>().max(1));
        let pays = (1..=WIDEST_END).contains(&end) && end * SHORTEST_ROW <= width;
        pays.then(|| {
            (MOST_WRONG / (2 * end))
                .saturating_mul(width)
                .min(LONGEST_DRAFT / size)
        })
    }

    /// Each wrong column, with its first lane in the run that begins at `first`.
    #[inline(always)]
    fn columns(self, first: Processor<'_>) -> impl Iterator<Item = (usize, usize)> {
        let width = first.shape.cols() as usize;
        let own = first.shape.inner_axis(0).length.remainder(first.address) as usize;
        (0..self.before + self.after).map(move |end| {
            let column = if end < self.after { width } else { 0 } + end - self.after;
            (column, column + if column < own { width } else { 0 } - own)
        })
    }
}

impl<'w, I: Input> Zip<'w, I> {
    /// Tells it that the code always ends, and has no effect but its outputs, whatever it reads.
    /// So a lane may run on wrong values first. This is part of the type, since the code that mends
    /// a draft keeps LLVM from moving a check out of the loop, and so from vectorising it.
    #[inline]
    #[must_use]
    pub fn speculating(self) -> Zip<'w, I, true> {
        Zip {
            worker: self.worker,
            inputs: self.inputs,
            prints: self.prints,
            selection: self.selection,
        }
    }
}

/// Whether a region with these operands has the code to mend a draft.
pub(super) const fn can_mend<I: Input, O: Output>() -> bool {
    cfg!(tiling) && I::HAS_VIEWS && O::BY_VALUE && size_of::<O::Item>() <= LARGEST_OUTPUTS
}

/// Runs `code` on the `len` lanes of one run, and again on those that `tile` has wrong.
#[cfg_attr(inlining, inline(always))]
pub(super) fn draft_and_mend<I: Tile, O: Output>(
    lane: &mut Lane<'_>,
    first: Processor<'_>,
    len: usize,
    (tile, mut outputs): (I, O),
    zero: OpaqueZero,
    code: impl Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault> + Copy,
) -> Result<(), Fault> {
    let (ends, mut room) = (tile.ends(), None);
    let mut originals = &mut [][..];
    if O::IS_READ && !ends.is_empty() {
        originals = room.insert([const { None }; MOST_WRONG]);
        // Cut again, since the optimiser must know the length.
        outputs = save(ends, first, len, outputs, originals).take_tile(len);
    }
    each_lane(lane, first, len, (&tile, &mut outputs), zero, code)?;
    match ends.is_empty() {
        true => Ok(()),
        false => mend(lane, first, len, (tile, outputs), originals, code),
    }
}

/// Copies what `outputs` hold at the `ends` of a run, which its draft is about to overwrite.
#[inline(never)]
fn save<O: Output>(
    ends: Ends,
    first: Processor<'_>,
    len: usize,
    mut outputs: O,
    originals: &mut [Option<O::Item>],
) -> O {
    let mut saved = 0;
    for (_, mut index) in ends.columns(first) {
        while index < len {
            originals[saved] = Some(outputs.load(index));
            (saved, index) = (saved + 1, index + first.shape.cols() as usize);
        }
    }
    outputs
}

/// Runs `code` on the wrong lanes of a draft. Out of line, so that it is compiled once, and not
/// for each kind of vector.
#[inline(never)]
fn mend<I: Tile, O: Output>(
    lane: &mut Lane<'_>,
    first: Processor<'_>,
    len: usize,
    (mut inputs, mut outputs): (I, O),
    originals: &mut [Option<O::Item>],
    code: impl Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault>,
) -> Result<(), Fault> {
    let (width, zero) = (first.shape.cols() as usize, OpaqueZero::new());
    let mut originals = originals.iter_mut();
    let mut read = inputs.blank();
    for (column, top) in inputs.ends().columns(first).filter(|it| it.1 < len) {
        inputs.turn_to(column, top);
        let mut index = top;
        while index < len {
            inputs.load_end(index, &mut read);
            let original = O::IS_READ.then(|| originals.next()?.take()).flatten();
            let original = original.unwrap_or_else(|| outputs.load(index));
            let written = code(lane, &first.plus(index), &read, original)?;
            outputs.store(index, written, zero);
            index += width;
        }
    }
    Ok(())
}
