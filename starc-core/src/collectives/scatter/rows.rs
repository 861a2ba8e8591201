//! `pact` in the cube's order into few cells.
//!
//! The values of every four lanes are put into a row with a column for each cell, and the neutral
//! value elsewhere. Adding the rows in pairs then gives all cells their order at once, in vectors.

use super::Senders;
use super::survey::Survey;
use crate::collectives::Address;
use crate::collectives::combine::Combine;
use crate::regions::TILE;
use crate::regions::simd::vectorised;
use crate::{Element, Worker};
use core::hint::select_unpredictable as select;

/// The bytes of the widest row. Beyond this, the empty columns cost more than chains do.
const WIDEST: usize = 2 << 10;

/// Up to this many columns, comparing every address with each is faster than storing the values.
const WIDEST_COMPARED: usize = 32;

/// A sheet has so many rows, of so many columns.
const SIDE: usize = 16;
const AREA: usize = SIDE * SIDE;
const LANES_PER_ROW: usize = 4;

/// The lanes whose rows fill the sheets once. The totals of `SIDE` blocks fill them again.
const BLOCK: usize = SIDE * LANES_PER_ROW;

/// Which cell each column stands for.
#[derive(Clone, Copy)]
struct Columns {
    first: u32,
    stride_bits: u32,
    /// A multiple of [`SIDE`].
    width: usize,
}

/// Combines the values into `cells`, unless it declines.
pub(super) fn pact<T: Element, Op: Combine<T>, A: Address>(
    worker: &Worker,
    senders: Senders<'_, T, A>,
    survey: &Survey<'_, A>,
    cells: &mut [T],
) -> Option<()> {
    let (window, stride_bits) = (survey.window(), survey.stride_bits());
    let widest = (WIDEST / size_of::<T>()).next_multiple_of(SIDE);
    let width = (window.len().div_ceil(1 << stride_bits)).next_multiple_of(SIDE);
    (TILE == SIDE * BLOCK && (1..=widest).contains(&width)).then_some(())?;
    let columns = Columns {
        first: window.start as u32,
        stride_bits,
        width,
    };

    // A part is a subcube. It needs a row for each of its tiles, and two sets of sheets.
    let tiles = senders.len().div_ceil(TILE);
    let wanted = 2 * worker.parts_for(size_of_val(senders.addresses)) - 1;
    let part_tiles = tiles.div_ceil(wanted).next_power_of_two();
    let (parts, part_rows) = (tiles.div_ceil(part_tiles), part_tiles + 2 * SIDE);
    let mut buffer = worker.memory.take::<T>(parts * part_rows * widest + SIDE)?;
    let part_len = part_rows * width;
    // A vector that straddles two cache lines takes twice as long to load.
    let aligned = buffer.as_ptr().align_offset(64).min(SIDE);
    let buffer = &mut buffer[aligned..][..parts * part_len];
    worker.share_parts(buffer, part_len, 2 * parts, &|start, rooms| {
        for (part, room) in (start / part_len..).zip(rooms.chunks_mut(part_len)) {
            let senders = senders.part(part * part_tiles * TILE, part_tiles * TILE);
            total_part::<T, Op, A>(senders, columns, room);
        }
    });
    fold_rows::<T, Op>(buffer, parts, part_len, width);
    for (cell, total) in cells[window]
        .iter_mut()
        .step_by(1 << stride_bits)
        .zip(buffer)
    {
        *cell = Op::combine(*cell, *total);
    }
    Some(())
}

/// Leaves the total of `senders` as the first row of `room`.
fn total_part<T: Element, Op: Combine<T>, A: Address>(
    senders: Senders<'_, T, A>,
    columns: Columns,
    room: &mut [T],
) {
    let (width, tiles) = (columns.width, senders.len().div_ceil(TILE));
    let (totals, sheets) = room.split_at_mut(room.len() - 2 * SIDE * width);
    let (of_lanes, of_blocks) = sheets.split_at_mut(SIDE * width);
    of_lanes.fill(Op::NEUTRAL);
    for (tile, total) in (0..tiles).zip(totals.chunks_mut(width)) {
        let tile = senders.part(tile * TILE, TILE);
        match tile.mask.simplified() {
            None => total.fill(Op::NEUTRAL),
            Some(mask) => {
                let tile = Senders { mask, ..tile };
                total_tile::<T, Op, A>(tile, columns, of_lanes, of_blocks, total);
            }
        }
    }
    fold_rows::<T, Op>(totals, tiles, width, width);
}

/// The sheets `of_lanes` are neutral before and after.
fn total_tile<T: Element, Op: Combine<T>, A: Address>(
    tile: Senders<'_, T, A>,
    columns: Columns,
    of_lanes: &mut [T],
    of_blocks: &mut [T],
    total: &mut [T],
) {
    vectorised(
        #[inline(always)]
        move || {
            let (of_lanes, of_blocks) = (of_lanes, of_blocks.as_chunks_mut::<AREA>().0);
            let (mut keys, mut spare) = ([0; BLOCK], [T::ZERO; BLOCK]);
            for block in 0..SIDE {
                let senders = tile.part(tile.len().min(block * BLOCK), BLOCK);
                let values = senders.load::<Op, BLOCK>(columns.first, &mut keys, &mut spare);
                keys.iter_mut().for_each(|key| *key >>= columns.stride_bits);
                if columns.width <= WIDEST_COMPARED {
                    for (sheet, above) in (0..).zip(&mut *of_blocks) {
                        above.as_chunks_mut().0[block] = compare::<T, Op>(&keys, values, sheet);
                    }
                    continue;
                }
                let (places, values) = place::<T, Op>(&keys, values);
                for (&place, &value) in places.as_flattened().iter().zip(values.as_flattened()) {
                    of_lanes[place as usize] = value;
                }
                for (sheet, above) in of_lanes.as_chunks().0.iter().zip(&mut *of_blocks) {
                    above.as_chunks_mut().0[block] = fold_sheet::<T, Op>(sheet);
                }
                for &place in places.as_flattened() {
                    of_lanes[place as usize] = Op::NEUTRAL;
                }
            }
            for (sheet, total) in of_blocks.iter().zip(total.as_chunks_mut().0) {
                *total = fold_sheet::<T, Op>(sheet);
            }
        },
    );
}

/// A block's totals in the columns of one `sheet`, with no rows in memory.
#[inline(always)]
fn compare<T: Element, Op: Combine<T>>(
    keys: &[u32; BLOCK],
    values: &[T; BLOCK],
    sheet: u32,
) -> [T; SIDE] {
    let mut quarters = [[Op::NEUTRAL; SIDE]; BLOCK / SIDE];
    let lanes = keys
        .as_chunks::<SIDE>()
        .0
        .iter()
        .zip(values.as_chunks::<SIDE>().0);
    for (totals, (keys, values)) in quarters.iter_mut().zip(lanes) {
        *totals = fold_columns::<T, Op>(
            #[inline(always)]
            |lane, column| {
                let key = sheet * SIDE as u32 + column as u32;
                select(keys[lane] == key, values[lane], Op::NEUTRAL)
            },
        );
    }
    let [mut totals, b, c, d] = quarters;
    for (column, a) in totals.iter_mut().enumerate() {
        *a = Op::combine(
            Op::combine(*a, b[column]),
            Op::combine(c[column], d[column]),
        );
    }
    totals
}

/// Something for the first lane of each row, then for the second, and so on.
type ByRow<T> = [[T; SIDE]; LANES_PER_ROW];

/// Where on the sheets each lane's value goes. The last lane of a row that names a cell brings the
/// total of all that do, so the values are simply stored in order.
#[inline(always)]
fn place<T: Element, Op: Combine<T>>(
    keys: &[u32; BLOCK],
    values: &[T; BLOCK],
) -> (ByRow<u32>, ByRow<T>) {
    let (mut places, mut totals) = ([[0; SIDE]; 4], [[Op::NEUTRAL; SIDE]; 4]);
    for row in 0..SIDE {
        let [ka, kb, kc, kd] = keys.as_chunks().0[row];
        let [a, b, c, d] = values.as_chunks().0[row];
        let b = select(ka == kb, Op::combine(a, b), b);
        let d = select(kc == kd, Op::combine(c, d), d);
        let c = Op::combine(select(kc == kb, b, select(kc == ka, a, Op::NEUTRAL)), c);
        let d = Op::combine(select(kd == kb, b, select(kd == ka, a, Op::NEUTRAL)), d);
        for (lane, (column, total)) in [(ka, a), (kb, b), (kc, c), (kd, d)].into_iter().enumerate()
        {
            let side = SIDE as u32;
            places[lane][row] = (column / side * side + row as u32) * side + column % side;
            totals[lane][row] = total;
        }
    }
    (places, totals)
}

/// The rows of a sheet, combined in pairs.
#[inline(always)]
fn fold_sheet<T: Element, Op: Combine<T>>(sheet: &[T; AREA]) -> [T; SIDE] {
    fold_columns::<T, Op>(
        #[inline(always)]
        |row, column| sheet[row * SIDE + column],
    )
}

/// The same for the sheet that has `entry` at each row and column.
#[inline(always)]
fn fold_columns<T: Element, Op: Combine<T>>(entry: impl Fn(usize, usize) -> T) -> [T; SIDE] {
    let mut totals = [Op::NEUTRAL; SIDE];
    for (column, total) in totals.iter_mut().enumerate() {
        macro_rules! tree {
            (($lower:tt $upper:tt)) => {
                Op::combine(tree!($lower), tree!($upper))
            };
            ($row:literal) => {
                entry($row, column)
            };
        }
        *total = tree!(((((0 1) (2 3)) ((4 5) (6 7))) (((8 9) (10 11)) ((12 13) (14 15)))));
    }
    totals
}

/// Combines `count` rows, which begin `stride` apart, in pairs and into the first.
fn fold_rows<T: Element, Op: Combine<T>>(
    rows: &mut [T],
    count: usize,
    stride: usize,
    width: usize,
) {
    let mut distance = 1;
    while distance < count {
        for upper in (distance..count).step_by(2 * distance) {
            let (below, above) = rows.split_at_mut(upper * stride);
            let lower = &mut below[(upper - distance) * stride..][..width];
            for (lower, upper) in lower.iter_mut().zip(above) {
                *lower = Op::combine(*lower, *upper);
            }
        }
        distance *= 2;
    }
}
