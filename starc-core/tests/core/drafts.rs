//! Stencils that run through the ends of their rows, and then run those lanes again.

use crate::cases::{Case, Random, rounds};
use crate::cube::{SITE, mine, my_slice};
use crate::views::Step;
use starc_core::collectives::combine::Sum;
use starc_core::regions::{Update, zip};
use starc_core::{Mask, Worker};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Shapes, each with the links between its workers and the furthest step along a row.
const MACHINES: [(&[usize], u32, i32); 8] = [
    (&[20_000], 0, 8),
    (&[190, 97], 0, 1),
    (&[70, 64], 0, 2),
    (&[31, 600], 0, 6),
    (&[3, 5_001], 0, 9),
    (&[5, 9, 200], 0, 2),
    (&[2, 3, 7, 101], 0, 1),
    (&[32, 256], 1, 1),
];

fn mixed(address: u32, old: i32, bytes: [u8; 2], words: [i32; 2]) -> i32 {
    let parts = [
        address as i32,
        bytes[0].into(),
        bytes[1].into(),
        words[0],
        words[1],
    ];
    (parts.into_iter()).fold(old, |all, part| all.wrapping_mul(31).wrapping_add(part))
}

/// Two views, each a step along the rows and then one along any axis.
fn steps<T: Copy>(case: &mut Case, reach: i32, edge: T) -> [[Step<T>; 2]; 2] {
    let (rng, last) = (&mut case.rng, case.cube.shape.axes() as i32 - 1);
    [-1, 1].map(|sign| {
        let along = (last, sign * rng.i32(1..=reach));
        let across = (rng.i32(0..last.max(1)), rng.i32(-1..=1) * last.min(1));
        [along, across].map(|(axis, by)| match rng.u8(..3) {
            0 => Step::Shift(axis, by, None),
            1 => Step::Shift(axis, by, Some(edge)),
            _ => Step::Clamped(axis, by),
        })
    })
}

fn moved<T: Random>(case: &Case, steps: [Step<T>; 2], values: &[T]) -> Vec<T> {
    steps[1].model(case, &None, &steps[0].model(case, &None, values))
}

/// Binds `$stencil` to the two views of `$values` that `$steps` give.
macro_rules! stencil {
    ($stencil:ident = $cx:ident, $steps:ident, $values:expr) => {
        let source = mine($cx, $values).into();
        let left = $steps[0][0].apply($cx, Mask::All, source).await?;
        let left = $steps[0][1].apply($cx, Mask::All, left.view()).await?;
        let right = $steps[1][0].apply($cx, Mask::All, source).await?;
        let right = $steps[1][1].apply($cx, Mask::All, right.view()).await?;
        let mut $stencil = $cx.stencil(SITE, [left.view(), right.view()])?;
    };
}

#[test]
fn a_speculating_region_updates_and_reduces_as_any_other() {
    let mut repeated = 0;
    for (seed, (shape, links, reach)) in (0..).zip(MACHINES.repeat(3 * rounds())) {
        let mut case = Case::with_shape(seed, shape, links);
        let (len, skew) = (case.cube.len(), case.rng.usize(..64));
        let (bytes, old) = (case.values::<u8>(2), case.values::<i32>(1));
        // Each source starts at its own place in a cache line.
        let (bytes, words) = (&bytes[skew..][..len], &case.values::<i32>(1));
        let (byte_steps, word_steps) = (steps(&mut case, reach, 7), steps(&mut case, reach, -1));
        let moved_bytes = byte_steps.map(|steps| moved(&case, steps, bytes));
        let moved_words = word_steps.map(|steps| moved(&case, steps, words));
        let expected = Vec::from_iter((0..len).map(|p| {
            let bytes = moved_bytes.each_ref().map(|it| it[p]);
            mixed(
                p as u32,
                old[p],
                bytes,
                moved_words.each_ref().map(|it| it[p]),
            )
        }));
        let sum = expected.iter().fold(0_i32, |sum, it| sum.wrapping_add(*it));

        let runs = &AtomicUsize::new(0);
        let updated = case.cube.run(async |cx: &Worker| {
            stencil!(bytes = cx, byte_steps, bytes);
            stencil!(words = cx, word_steps, words);
            let totals = zip(cx, (mine(cx, &old), bytes.view(), words.view()))
                .speculating()
                .fold(SITE, Sum, (), |_, me, &(old, bytes, words), ()| {
                    Ok((Some(mixed(me.address, old, bytes, words)), ()))
                })?;
            assert_eq!(
                totals.reduce(cx.at(SITE, Mask::All)).await?,
                sum,
                "{shape:?}"
            );
            let mut values = my_slice(cx, &old).to_vec();
            zip(cx, (bytes.view(), words.view()))
                .speculating()
                .for_each(Update::new(&mut values), |_, me, &(bytes, words), old| {
                    runs.fetch_add(1, Relaxed);
                    Ok(mixed(me.address, old, bytes, words))
                })?;
            Ok(values)
        });
        case.check("update", &updated, &expected);
        repeated += runs.load(Relaxed) - len;
    }
    assert!(repeated > 1000, "only {repeated} lanes ran twice");
}

#[test]
fn other_regions_run_each_lane_once_even_in_long_windows_of_bytes() {
    for (seed, (shape, links, _)) in (0..).zip(MACHINES) {
        let mut case = Case::with_shape(seed, shape, links);
        let (values, last) = (case.values::<u8>(1), shape.len() as i32 - 1);
        let steps = [-1, 1].map(|by| [Step::Clamped(last, 1), Step::Shift(0, by, None)]);
        let views = steps.map(|steps| moved(&case, steps, &values));
        let runs = &AtomicUsize::new(0);
        let read = case.cube.run(async |cx: &Worker| {
            stencil!(both = cx, steps, &values);
            let mut read = vec![[0; 2]; cx.lanes()];
            zip(cx, both.view()).for_each(Update::new(&mut read), |_, _, &both, _| {
                runs.fetch_add(1, Relaxed);
                Ok(both)
            })?;
            Ok(read)
        });
        let expected = (0..values.len()).map(|p| [views[0][p], views[1][p]]);
        case.check("views", &read, &Vec::from_iter(expected));
        assert_eq!(runs.load(Relaxed), values.len());
    }
}
