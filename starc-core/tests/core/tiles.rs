//! Scans and reductions of enough lanes for tiles and several cores.

use crate::cases::{Case, Random, rounds};
use crate::cube::{SITE, lane_code, mine, my_mask};
use crate::division::{Division, Kind, SCANS, directed};
use crate::model;
use starc_core::collectives::Ranked;
use starc_core::collectives::combine::{Combine, Max, Min, Sum};
use starc_core::regions::zip;
use starc_core::{Element, Fault, FaultKind, Fixed, Mask, Site, Vec3};
use std::cmp::Ordering;

/// The prefixes of `members`, which are pairs of an address and a value in the order of the scan.
fn scan<T: Copy>(members: &mut [(usize, T)], f: &impl Fn(T, T) -> T) {
    let [(first, _), .., (last, _)] = *members else {
        return;
    };
    let dim = (first ^ last).ilog2();
    let (earlier, later) =
        members.split_at_mut(members.partition_point(|it| (it.0 ^ first) >> dim == 0));
    scan(earlier, f);
    scan(later, f);
    let total = earlier[earlier.len() - 1].1;
    later.iter_mut().for_each(|it| it.1 = f(total, it.1));
}

#[derive(Clone, Copy)]
enum Wanted {
    Total,
    Prefix { inclusive: bool, backward: bool },
}

/// What each active processor gets, with `initial` on the left.
fn expect<T: Element>(
    (case, division): (&Case, &Division),
    values: &[T],
    wanted: Wanted,
    initial: Option<T>,
    f: &impl Fn(T, T) -> T,
) -> Vec<T> {
    let (active, mut answers) = (case.active(), vec![T::ZERO; values.len()]);
    for group in &division.groups {
        let members = group.iter().filter(|&&pid| active[pid]);
        let mut members = Vec::from_iter(members.map(|&pid| (pid, values[pid])));
        if let Wanted::Prefix { backward: true, .. } = wanted {
            members.reverse();
        }
        scan(&mut members, f);
        for (nth, &(pid, _)) in members.iter().enumerate() {
            let last = match wanted {
                Wanted::Total => Some(members.len() - 1),
                Wanted::Prefix { inclusive, .. } => nth.checked_sub(usize::from(!inclusive)),
            };
            answers[pid] = model::join(initial, last.map(|it| members[it].1), f).unwrap();
        }
    }
    answers
}

/// Ragged and whole machines with each kind of groups, unmasked and under dense and patchy masks.
fn divisions(seed: u64) -> impl Iterator<Item = (Case, Division)> {
    (0..rounds().min(4) as u64 * 8).map(move |nth| {
        let lengths: &[usize] = match nth % 8 {
            0 => &[17_500],
            1 | 2 => &[5_121],
            3 => &[4_096],
            4 => &[5, 1_500],
            5 => &[3, 41, 280],
            6 => &[3, 1_300],
            _ => &[9, 70, 3],
        };
        let mut case = Case::with_shape(seed << 8 | nth, lengths, 0);
        case.flags = match (seed + nth + nth / 8) % 3 {
            0 => None,
            1 => Some(case.flags(0.6)),
            _ => Some(Vec::from_iter(
                (0..case.cube.len()).map(|pid| pid % 5_000 < 2_100),
            )),
        };
        let kind = match nth % 8 {
            0 => Kind::One,
            1 => Kind::Segments(case.flags(0.1)),
            2 => Kind::Segments(case.flags(0.0006)),
            3 => Kind::Segments(case.flags(0.006)),
            6 => Kind::Along(0),
            _ => Kind::Along(1),
        };
        let division = Division::new(&case, kind);
        (case, division)
    })
}

/// Neither associative nor commutative, so that any other order or grouping shows.
fn mix(a: u64, b: u64) -> u64 {
    (a.rotate_left(9) ^ b).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}

fn check_own<T: Random>(seed: u64, f: impl Fn(T, T) -> T + Copy + Sync) {
    let function = lane_code(move |a, b| Ok(f(a, b)));
    for (mut case, division) in divisions(seed) {
        let (values, initial) = (case.values::<T>(1), T::random(&mut case.rng, false));
        let expect = |wanted| expect((&case, &division), &values, wanted, Some(initial), &f);
        let actual = division.run(&case, &values, async |x, at| {
            x.reduce_with(at, initial, function).await
        });
        case.check("reduce_with", &actual, &expect(Wanted::Total));
        for (inclusive, backward) in SCANS {
            let actual =
                division.scan_with(&case, &values, (inclusive, backward), initial, function);
            case.check(
                "scan_with",
                &actual,
                &expect(Wanted::Prefix {
                    inclusive,
                    backward,
                }),
            );
        }
    }
}

#[test]
fn a_kernels_own_function_sees_the_cubes_tree() {
    check_own(1, mix);
    check_own(2, |a: Vec3<u8>, b| {
        a.zip(b, |a, b| mix(a.into(), b.into()).to_be_bytes()[0])
    });
}

fn check_built_in<T: Random, Op: Combine<T>>(seed: u64, f: impl Fn(T, T) -> T) {
    for (mut case, division) in divisions(seed) {
        let values = case.values::<T>(1);
        let expect = |wanted, initial| expect((&case, &division), &values, wanted, initial, &f);
        let actual = division.run(&case, &values, async |x, at| x.reduce(at, Op::ITSELF).await);
        case.check("reduce", &actual, &expect(Wanted::Total, None));
        let (inclusive, backward) = SCANS[case.rng.clone().usize(..4)];
        let actual = division.run(&case, &values, async |x, at| match inclusive {
            true => directed(x, backward).scan(at, Op::ITSELF).await,
            false => directed(x, backward).scan_exclusive(at, Op::ITSELF).await,
        });
        let initial = (!inclusive).then_some(Op::IDENTITY);
        case.check(
            "scan",
            &actual,
            &expect(
                Wanted::Prefix {
                    inclusive,
                    backward,
                },
                initial,
            ),
        );
    }
}

#[test]
fn built_in_combiners_work_in_groups() {
    check_built_in::<f64, Sum>(3, |a, b| a + b);
    check_built_in::<i64, Sum>(4, i64::wrapping_add);
    check_built_in::<f64, Min>(5, model::min);
}

#[test]
fn a_whole_machine_reduces_by_its_own_function_on_any_workers() {
    for (processors, link_dims) in [(1_024, 0), (17_500, 0), (5_121, 2)] {
        let mut case = Case::with_shape(processors as u64, &[processors], link_dims);
        let values = case.values::<u64>(1);
        let given = Vec::from_iter(
            values
                .iter()
                .zip(case.active())
                .map(|(&value, it)| it.then_some(value)),
        );
        let totals = case.cube.run(async |cx| {
            let (at, function) = (
                cx.at(SITE, my_mask(cx, &case.flags)),
                lane_code(|a, b| Ok(mix(a, b))),
            );
            Ok(vec![mine(cx, &values).reduce_with(at, 7, function).await?])
        });
        let expected = model::join(Some(7), model::tree(&given, &mix), &mix).unwrap();
        case.check("reduce_with", &totals, &vec![expected; totals.len()]);
    }
}

#[test]
fn the_fault_is_the_one_that_a_walk_through_the_lanes_meets_first() {
    let (case, ones) = (Case::with_shape(0, &[20_000], 0), vec![1; 20_000]);
    let fault = |site| Fault::new(FaultKind::DivisionByZero, Site(site), 0);
    let run = |bad: [i32; 2], reduces: bool| {
        let function = lane_code(move |a, b| match bad.contains(&(a + b)) {
            true => Err(fault((a + b) as u32)),
            false => Ok(a + b),
        });
        case.cube.try_run(async |cx| {
            let (x, at) = (mine(cx, &ones), cx.at(SITE, Mask::All));
            let heads = Vec::from_iter((0..20_000).map(|pid| pid % 8 == 0));
            Ok(match reduces {
                true => x
                    .segments(mine(cx, &heads))
                    .reduce_with(at, 0, function)
                    .await?
                    .to_vec(),
                false => x.scan_with(at, 0, function).await?.to_vec(),
            })
        })
    };
    // The totals of tiles come first, and meet 1,024 before any prefix meets 7.
    assert_eq!(run([1_024, 7], false), Err(fault(7)));
    // Seven is a prefix of each segment, but no total in its tree.
    assert_eq!(run([7, 7], true), Ok(vec![8; 20_000]));
}

#[test]
fn a_selection_runs_its_lanes_once_and_few_others() {
    let mut case = Case::with_shape(0, &[4, 9, 1_000], 0);
    let mut flags = case.flags(1.0);
    flags[19_000..23_000].fill(false);
    for (rows, columns) in [
        (0..9, 300..310),
        (2..5, 0..1_000),
        (0..9, 5..5),
        (8..99, -7..1),
    ] {
        let runs = case.cube.run(async |cx| {
            let mut runs = cx.copy(SITE, mine(cx, &vec![0_u8; flags.len()]))?;
            let selection = (cx.selection().within(1_500..30_000))
                .within_indices(1, rows.clone())
                .within_indices(2, columns.clone())
                .under(mine(cx, &flags));
            (zip(cx, ()).only(selection)).for_each(runs.update(), |_, _, (), runs| Ok(runs + 1))?;
            Ok(runs.to_vec())
        });
        let is_selected = |&pid: &i64| {
            flags[pid as usize]
                && rows.contains(&(pid / 1_000 % 9))
                && columns.contains(&(pid % 1_000))
        };
        assert!(
            (1_500..30_000)
                .filter(is_selected)
                .all(|pid| runs[pid as usize] == 1)
        );
        assert!(runs.iter().all(|runs| *runs <= 1));
        assert!(runs.iter().filter(|runs| **runs == 1).count() < runs.len() / 3);
    }
}

#[test]
fn a_fold_that_skips_lanes_counts_them_as_the_identity() {
    for (seed, share) in [0.0, 0.0005, 0.1, 0.9].into_iter().enumerate() {
        let mut case = Case::with_shape(seed as u64, &[19_000], 0);
        let (mut active, mut values) = (case.flags(share), case.values::<f32>(1));
        if seed == 1 {
            values.fill(-0.0);
            active[3_000..5_000].fill(true);
        }
        let actual = case.cube.run(async |cx| {
            let at = cx.at(SITE, Mask::All);
            macro_rules! fold {
                ($combiner:ident) => {
                    zip(cx, (mine(cx, &active), mine(cx, &values))).fold_active(
                        SITE,
                        $combiner,
                        4,
                        |_, _, &(active, _), ()| Ok((active.then_some(0), ())),
                        |_, _, &(active, value), ()| Ok((active.then_some(value), ())),
                    )?
                };
            }
            Ok(vec![
                fold!(Sum).reduce(at).await?,
                fold!(Max).reduce(at).await?,
            ])
        });
        let given = |identity| {
            Vec::from_iter(
                values
                    .iter()
                    .zip(&active)
                    .map(|(&value, &it)| Some(if it { value } else { identity })),
            )
        };
        let sum = model::tree(&given(0.0), &|a, b| a + b);
        let most = model::tree(&given(f32::NEG_INFINITY), &|a, b| {
            model::max(a.into(), b.into()) as f32
        });
        case.check("folds", &actual, &[sum.unwrap(), most.unwrap()]);
    }
}

#[test]
fn an_extreme_is_found_in_any_tile() {
    let mut values = vec![i64::MAX; 19_000];
    let (case, active) = (
        Case::with_shape(0, &[19_000], 1),
        Some(Vec::from_iter((0..19_000).map(|pid| pid > 2_500))),
    );
    (values[100], values[17_000], values[18_999]) = (-9, 3, 3);
    let actual = case.cube.run(async |cx| {
        let (x, at) = (mine(cx, &values), cx.at(SITE, my_mask(cx, &active)));
        Ok(vec![[x.argmin(at).await?, x.argmax(at).await?]])
    });
    assert_eq!(actual, [[17_000, 2_501]; 2]);
}

#[test]
fn many_lanes_are_ranked_by_value_and_then_by_address() {
    fn check<T: Random + Ranked>(seed: u64, order: impl Fn(&T, &T) -> Ordering) {
        let mut case = Case::with_shape(seed, &[70_001], 0);
        case.flags = (seed % 2 == 1).then(|| case.flags(0.3));
        let (values, active) = (case.values::<T>(1), case.active());
        let mut sorted = Vec::from_iter((0..values.len()).filter(|&pid| active[pid]));
        sorted.sort_by(|&a, &b| order(&values[a], &values[b]));
        let mut expected = vec![0; values.len()];
        (0..)
            .zip(sorted)
            .for_each(|(rank, pid)| expected[pid] = rank);
        let actual = case.cube.run(async |cx| {
            let at = cx.at(SITE, my_mask(cx, &case.flags));
            Ok(mine(cx, &values).rank(at).await?.to_vec())
        });
        assert!(actual == expected, "seed {seed}");
    }
    check::<i32>(1, Ord::cmp);
    check::<u8>(2, Ord::cmp);
    check::<f64>(3, |a, b| match (a.is_nan(), b.is_nan()) {
        (false, false) => a.total_cmp(b),
        (a, b) => a.cmp(&b),
    });
}

/// Only an optimised build keeps a tile in columns.
#[test]
fn columns_keep_every_member_of_every_slot() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    struct Mixed {
        flag: bool,
        wide: f64,
        cells: [Vec3<i16>; 9],
        fixed: Fixed,
    }
    starc_core::impl_element!([] Mixed, packed: false, flag: bool, wide: f64, cells: [Vec3<i16>; 9], fixed: Fixed);
    let rng = &mut fastrand::Rng::with_seed(6);
    let values = [(); 5].map(|()| Mixed {
        flag: rng.bool(),
        wide: rng.f64(),
        cells: [(); 9].map(|()| Random::random(rng, false)),
        fixed: Random::random(rng, false),
    });
    let mut columns = vec![0; size_of_val(&values)];
    (0..5).for_each(|slot| values[slot].write_columns(&mut columns, 5, slot));
    assert_eq!(
        [0, 1, 2, 3, 4].map(|slot| Mixed::read_columns(&columns, 5, slot)),
        values
    );
}
