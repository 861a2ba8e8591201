//! `pact` and `send` on one worker with many lanes, whose method depends on the addresses.

use crate::cases::{Case, Random};
use crate::cube::{SITE, my_mask};
use crate::model;
use starc_core::collectives::Address;
use starc_core::collectives::combine::{Combine, Min, Sum};
use starc_core::values::pvar::{PvarMut, PvarRef};
use starc_core::{FaultKind, Vec3};

/// Enough to share among the cores, with a ragged last tile in a subcube of its own.
const LANES: usize = 33_000;

/// Of `cells`, the `first + stride * n` for each `n` below `count`.
#[derive(Clone, Copy, Debug)]
struct Pattern {
    cells: usize,
    first: usize,
    stride: usize,
    count: usize,
    sorted: bool,
}

const fn random(cells: usize, first: usize, stride: usize, count: usize) -> Pattern {
    Pattern {
        cells,
        first,
        stride,
        count,
        sorted: false,
    }
}

const fn sorted(cells: usize, count: usize) -> Pattern {
    Pattern {
        sorted: true,
        ..random(cells, 3, 1, count)
    }
}

const PATTERNS: [Pattern; 8] = [
    random(9, 4, 1, 1),
    random(300, 5, 8, 29),
    random(5_000, 4_000, 3, 70),
    random(5_000, 100, 1, 1_500),
    random(40_000, 0, 1, 40_000),
    sorted(100, 40),
    sorted(5_000, 600),
    sorted(40_000, 9_000),
];

/// A case for each pattern, with its addresses. Inactive lanes name nonsense.
fn patterns(seed: u64, lanes: usize) -> impl Iterator<Item = (Case, Pattern, Vec<i32>)> {
    (100 * seed..).zip(PATTERNS).map(move |(seed, pattern)| {
        let mut case = Case::with_shape(seed, &[lanes], 0);
        if let Some(flags) = &mut case.flags {
            // Whole tiles in which none are active, and all.
            flags[lanes / 8..lanes / 4].fill(false);
            flags[lanes / 2..lanes * 3 / 4].fill(true);
        }
        let pick = |_| (pattern.first + pattern.stride * case.rng.usize(..pattern.count)) as i32;
        let mut addresses = Vec::from_iter((0..lanes).map(pick));
        if pattern.sorted {
            addresses.sort_unstable();
            addresses.swap(lanes / 3, lanes / 3 + 50);
        }
        for (address, active) in addresses.iter_mut().zip(case.active()) {
            *address = if active { *address } else { -7 };
        }
        (case, pattern, addresses)
    })
}

/// The reduction's tree over these lanes, which all lie in one subcube of `dims` dimensions.
fn tree<T: Copy>(senders: &[(usize, T)], dims: u32, f: &impl Fn(T, T) -> T) -> Option<T> {
    if senders.len() < 2 {
        return senders.first().map(|sender| sender.1);
    }
    let middle = senders.partition_point(|sender| (sender.0 >> (dims - 1)) & 1 == 0);
    let (lower, upper) = senders.split_at(middle);
    model::join(tree(lower, dims - 1, f), tree(upper, dims - 1, f), f)
}

/// Each cell's active senders, in order. A single value stands for every lane's.
fn senders<T: Copy>(case: &Case, cells: usize, to: &[i32], values: &[T]) -> Vec<Vec<(usize, T)>> {
    let mut senders = vec![Vec::new(); cells];
    for (lane, _) in case.active().into_iter().enumerate().filter(|it| it.1) {
        senders[to[lane] as usize].push((lane, values[lane % values.len()]));
    }
    senders
}

fn check_pact<T: Random, Op: Combine<T>, A: Address + From<i32>>(
    seed: u64,
    lanes: usize,
    is_uniform: bool,
    f: impl Fn(T, T) -> T,
) {
    for (mut case, pattern, to) in patterns(seed, lanes) {
        let mut tame = |len| Vec::from_iter((0..len).map(|_| T::random(&mut case.rng, false)));
        let (values, old) = (
            tame(if is_uniform { 1 } else { lanes }),
            tame(pattern.cells),
        );
        let addresses = Vec::from_iter(to.iter().map(|&address| A::from(address)));
        let actual = case.cube.run(async |cx| {
            let (at, mut cells) = (cx.at(SITE, my_mask(cx, &case.flags)), old.clone());
            let (to, target) = (PvarRef::new(&addresses), PvarMut::new(&mut cells));
            (PvarRef::new(&values).pact_scalars(at, to, target, Op::ITSELF)).await?;
            Ok(cells)
        });
        let senders = senders(&case, pattern.cells, &to, &values);
        let total = |(&old, senders): (&T, Vec<_>)| {
            tree(&senders, case.cube.shape.dims(), &f).map_or(old, |total| f(old, total))
        };
        let expected = Vec::from_iter(old.iter().zip(senders).map(total));
        case.check(&format!("{pattern:?}"), &actual, &expected);
    }
}

#[test]
fn floats_keep_the_cubes_order() {
    check_pact::<f32, Sum, i32>(1, LANES, false, |a, b| a + b);
    check_pact::<f32, Sum, i32>(2, LANES, false, |a, b| a + b);
    check_pact::<f64, Sum, i64>(3, 3_001, true, |a, b| a + b);
    check_pact::<Vec3<f32>, Sum, i32>(4, 2_500, false, |a, b| a.zip(b, |a, b| a + b));
}

#[test]
fn exact_combiners_are_shared_among_the_cores() {
    check_pact::<i32, Sum, i32>(5, LANES, true, i32::wrapping_add);
    check_pact::<i16, Min, i64>(6, LANES, false, Ord::min);
}

#[test]
fn the_lowest_sender_wins_on_any_core() {
    for (mut case, pattern, to) in patterns(7, 40_000) {
        let (values, old) = (case.values::<i32>(1), case.values::<i32>(1));
        let actual = case.cube.run(async |cx| {
            let (at, mut cells) = (cx.at(SITE, my_mask(cx, &case.flags)), old.clone());
            (PvarRef::new(&values).send(at, PvarRef::new(&to), PvarMut::new(&mut cells))).await?;
            Ok(cells)
        });
        let received =
            |(&old, senders): (&i32, Vec<(_, i32)>)| senders.first().map_or(old, |it| it.1);
        let senders = senders(&case, old.len(), &to, &values);
        let expected = Vec::from_iter(old.iter().zip(senders).map(received));
        case.check(&format!("{pattern:?}"), &actual, &expected);
    }
}

#[test]
fn the_lowest_bad_address_is_the_fault() {
    let case = Case::with_shape(8, &[LANES], 0);
    for (cells, bad) in [(16, 16), (LANES, -1), (LANES, 1 << 32)] {
        let mut to = Vec::from_iter((0..LANES).map(|lane| (lane * cells / LANES) as i64));
        (to[20_000], to[30_000]) = (bad, bad);
        let faults = case.cube.run(async |cx| {
            let (at, to) = (cx.at(SITE, starc_core::Mask::All), PvarRef::new(&to));
            let (mut ints, mut floats) = (vec![0; cells], vec![0.0; cells]);
            let ints = PvarRef::uniform(&1).pact_scalars(at, to, PvarMut::new(&mut ints), Sum);
            let floats =
                PvarRef::uniform(&1.0_f32).pact_scalars(at, to, PvarMut::new(&mut floats), Sum);
            Ok(vec![ints.await.unwrap_err(), floats.await.unwrap_err()])
        });
        for fault in faults {
            assert_eq!((fault.kind, fault.processor), (FaultKind::Address, 20_000));
        }
    }
}
