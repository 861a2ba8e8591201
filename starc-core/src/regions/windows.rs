//! Gathering the views that a run of lanes cannot read in place.
//!
//! Views that differ only in which row they read overlap if rows are short, and then share a window.

use super::TILE;
use super::borders::Crossed;
use super::simd::vectorised;
use crate::Element;
use crate::collectives::shifted::{LocalAxis, Placement, ShiftedRef};
use crate::worker::Share;
use core::ops::Range;

/// Windows start on a cache line, so that no vector spans two.
pub(super) const LINE: usize = 64;

/// How a view is read away from the borders of the outer axes.
#[derive(Clone, Copy, Default)]
pub(super) struct Reading {
    /// From a lane to the one that it reads, and to that one's row.
    pub(super) distance: isize,
    row: isize,
    /// The first view that moves the same columns of the same values.
    leader: usize,
    /// In a leader: the least `row` of those views, how much greater the greatest is, and how many
    /// there are besides itself.
    first_row: isize,
    spread: usize,
    followers: usize,
}

/// `len` elements, rounded up to whole cache lines.
#[inline(always)]
pub(super) const fn lines<T>(len: usize) -> usize {
    len.next_multiple_of(LINE >> (size_of::<T>() | LINE).trailing_zeros())
}

pub(super) fn plan<T>(sources: &[ShiftedRef<'_, T>], readings: &mut [Reading]) {
    for (index, source) in sources.iter().enumerate() {
        readings[index].leader = index;
        let Placement::Shift(shift) = source.placement() else {
            continue;
        };
        let (row, by) = (shift.row_distance(), shift.offsets[0].distance as isize);
        let is_alike = |other: &ShiftedRef<'_, T>| {
            matches!(other.placement(), Placement::Shift(theirs) if shift.moves_columns_as(theirs))
                && core::ptr::eq(source.values, other.values)
        };
        let earlier = if by == 0 { &[] } else { &sources[..index] };
        let leader = earlier.iter().position(is_alike).unwrap_or(index);
        readings[index] = Reading {
            distance: row + by,
            row,
            leader,
            first_row: row,
            spread: 0,
            followers: 0,
        };
        if leader < index {
            let group = &mut readings[leader];
            let last_row = row.max(group.first_row + group.spread as isize);
            group.first_row = row.min(group.first_row);
            group.spread = last_row.abs_diff(group.first_row);
            group.followers += 1;
        }
    }
}

/// The most lanes of a run that crosses only the ends of rows, given `room` for a tile of each view.
/// Shared windows leave room for more, which pays as long as they fit the nearest cache.
#[inline]
pub(super) fn longest_shared<T>(readings: &[Reading], room: usize) -> usize {
    const WINDOW_BYTES: usize = 4096;
    let longest = WINDOW_BYTES / size_of::<T>().max(1);
    if longest <= TILE {
        return TILE;
    }
    let (mut windows, mut left) = (0, room);
    for (index, reading) in readings.iter().enumerate() {
        if reading.leader == index && reading.distance != reading.row {
            (windows, left) = (windows + 1, left.saturating_sub(lines::<T>(reading.spread)));
        }
    }
    (left / windows.max(1) / lines::<T>(1) * lines::<T>(1)).clamp(TILE, longest)
}

/// Sets each of `runs` to a slice that begins with its view's `lanes`, in place or in the `room`.
pub(super) fn fill<'s, T: Element>(
    share: &Share,
    (sources, readings): (&[ShiftedRef<'s, T>], &[Reading]),
    lanes: Range<usize>,
    crossed: Crossed,
    room: &'s mut [T],
    runs: &mut [&'s [T]],
) {
    let skip = Some(room.as_ptr().align_offset(LINE)).filter(|skip| *skip < lines::<T>(1));
    let mut room = room.get_mut(skip.unwrap_or(0)..).unwrap_or_default();
    let mut window = move |len: usize| {
        let window;
        (window, room) = core::mem::take(&mut room).split_at_mut(lines::<T>(len));
        &mut window[..len]
    };
    vectorised(
        #[inline(always)]
        move || {
            let (start, width, columns) = (lanes.start, lanes.len(), LocalAxis::new(share, 0));
            let (readings, runs) = (&readings[..sources.len()], &mut runs[..sources.len()]);
            for (index, (source, reading)) in sources.iter().zip(readings).enumerate() {
                let rows = match source.placement() {
                    Placement::Shift(shift) if crossed != Crossed::Any => {
                        Some((shift, start.wrapping_add_signed(reading.row)))
                    }
                    Placement::Shift(shift) => {
                        shift.rows(share, start, width).map(|it| (shift, it))
                    }
                    _ => None,
                };
                runs[index] = match rows {
                    Some((shift, from)) if shift.offsets[0].distance == 0 => &source.values[from..],
                    Some(_) if crossed == Crossed::None => {
                        &source.values[start.wrapping_add_signed(reading.distance)..]
                    }
                    Some((shift, from)) => {
                        let group = &readings[reading.leader];
                        let is_shared =
                            crossed == Crossed::Columns && group.spread <= width * group.followers;
                        if is_shared && reading.leader < index {
                            continue;
                        }
                        let before = if is_shared {
                            reading.row.abs_diff(group.first_row)
                        } else {
                            0
                        };
                        let window = window(width + if is_shared { group.spread } else { 0 });
                        shift.move_columns(columns, source.values, from - before, window);
                        let window = &*window;
                        let later = if is_shared { index + 1 } else { sources.len() };
                        for (other, run) in readings[later..].iter().zip(&mut runs[later..]) {
                            if other.leader == index {
                                *run = &window[other.row.abs_diff(group.first_row)..];
                            }
                        }
                        &window[before..]
                    }
                    None => source.in_place(start, width).unwrap_or_else(|| {
                        let window = window(width);
                        source.gather(share, start, window);
                        window
                    }),
                };
            }
        },
    );
}
