//! Reductions, scans and `pact`, whose floats must match bit for bit.

use crate::cases::{Case, Random, cases};
use crate::cube::{SITE, lane_code, mine, my_mask};
use crate::model;
use starc_core::collectives::combine::{And, Combine, Max, Min, Or, Product, Sum, Xor};
use starc_core::values::pvar::PvarMut;
use starc_core::{Element, Fixed, Layout, Vec3};

fn check<T: Random, Op: Combine<T>>(seed: u64, identity: T, f: impl Fn(T, T) -> T) {
    for mut case in cases(seed, 7) {
        let values = case.values::<T>(1);
        let contribution = |(&value, active)| if active { value } else { identity };
        let given: Vec<T> = values.iter().zip(case.active()).map(contribution).collect();
        check_reduce::<T, Op>(&case, &values, &given, &f);
        check_scans::<T, Op>(&case, &values, &given, identity, &f);
        match case.rng.u8(..4) {
            0 => check_pact::<T, Op, 3>(&mut case, &values, false, &f),
            kind => check_pact::<T, Op, 1>(&mut case, &values, kind == 1, &f),
        }
    }
}

fn check_reduce<T: Element, Op: Combine<T>>(
    case: &Case,
    values: &[T],
    given: &[T],
    f: &impl Fn(T, T) -> T,
) {
    let present: Vec<_> = given.iter().copied().map(Some).collect();
    let expected = model::tree(&present, f).unwrap();
    let totals = case.cube.run(async |cx| {
        let at = cx.at(SITE, my_mask(cx, &case.flags));
        Ok(vec![mine(cx, values).reduce(at, Op::ITSELF).await?])
    });
    case.check("reduce", &totals, &vec![expected; totals.len()]);
}

fn check_scans<T: Element, Op: Combine<T>>(
    case: &Case,
    values: &[T],
    given: &[T],
    identity: T,
    f: &impl Fn(T, T) -> T,
) {
    for inclusive in [true, false] {
        let start = |&value| Some(if inclusive { value } else { identity });
        let totals = given.iter().copied().map(Some).collect();
        let prefixes = model::scan(given.iter().map(start).collect(), totals, f);
        let actual = case.cube.run(async |cx| {
            let (at, values) = (cx.at(SITE, my_mask(cx, &case.flags)), mine(cx, values));
            Ok(match inclusive {
                true => values.scan(at, Op::ITSELF).await?.to_vec(),
                false => values.scan_exclusive(at, Op::ITSELF).await?.to_vec(),
            })
        });
        let expected = model::on_active(&case.active(), |pid| prefixes[pid].unwrap());
        case.check("scan", &actual, &expected);
    }
}

fn check_pact<T: Random, Op: Combine<T>, const EACH: usize>(
    case: &mut Case,
    values: &[T],
    is_scalar: bool,
    f: &impl Fn(T, T) -> T,
) {
    let mut cells = case.values::<T>(if is_scalar { 2 } else { EACH });
    if is_scalar {
        cells.truncate(case.rng.usize(1..=cells.len()));
    }
    let favourites: Vec<_> = (0..case.rng.usize(1..=values.len()))
        .map(|_| case.rng.usize(..cells.len()) as u32)
        .collect();
    let pick = |_| favourites[case.rng.usize(..favourites.len())];
    let addresses: Vec<u32> = values.iter().map(pick).collect();
    let active = case.active();
    let mut expected = cells.clone();
    for (address, cell) in (0..).zip(&mut expected) {
        let sent = |pid: usize| (active[pid] && addresses[pid] == address).then(|| values[pid]);
        if favourites.contains(&address) {
            let senders: Vec<_> = (0..values.len()).map(sent).collect();
            *cell = model::join(Some(*cell), model::tree(&senders, f), f).unwrap();
        }
    }
    let actual = case.cube.run(async |cx| {
        let (at, to) = (cx.at(SITE, my_mask(cx, &case.flags)), mine(cx, &addresses));
        if is_scalar {
            let mut cells = cells.clone();
            (mine(cx, values).pact_scalars(at, to, PvarMut::new(&mut cells), Op::ITSELF)).await?;
            return Ok(cells);
        }
        let mut cells = mine(cx, cells.as_chunks::<EACH>().0).to_vec();
        (mine(cx, values).pact(at, to, PvarMut::new(&mut cells).cells(), Op::ITSELF)).await?;
        Ok(cells.into_flattened())
    });
    let copies = if is_scalar { case.cube.workers() } else { 1 };
    case.check("pact", &actual, &expected.repeat(copies));
}

#[test]
fn integers_combine() {
    check::<i32, Sum>(1, 0, i32::wrapping_add);
    check::<i16, Min>(2, i16::MAX, Ord::min);
    check::<u64, Max>(3, 0, Ord::max);
    check::<bool, And>(4, true, |a, b| a && b);
    check::<u8, Or>(5, 0, |a, b| a | b);
    check::<i64, Xor>(6, 0, |a, b| a ^ b);
    check::<i32, Product>(14, 1, i32::wrapping_mul);
    check::<Fixed, Max>(7, Fixed::from_int(-16384), Ord::max);
}

#[test]
fn numbers_that_round_combine_in_the_cubes_order() {
    check::<f64, Product>(15, 1.0, |a, b| a * b);
    check::<Fixed, Product>(16, Fixed::from_int(1), |a, b| a * b);
    check::<f32, Sum>(8, 0.0, |a, b| a + b);
    check::<f64, Sum>(9, 0.0, |a, b| a + b);
    check::<Vec3<f32>, Sum>(10, Vec3::splat(0.0), |a, b| a.zip(b, |a, b| a + b));
}

#[test]
fn float_extremes_ignore_nan_and_order_the_zeros() {
    check::<f32, Max>(11, f32::NEG_INFINITY, |a, b| {
        model::max(a.into(), b.into()) as f32
    });
    check::<f64, Min>(12, f64::INFINITY, model::min);

    let case = Case::new(0, 0, 0, Layout::RowMajor);
    let folds = |mut values: [f32; 2]| [Min::fold(&mut values), Max::fold(&mut values)];
    case.check("zeros", &folds([0.0, -0.0]), &[-0.0, 0.0]);
    case.check("one NaN", &folds([-f32::NAN, -2.0]), &[-2.0, -2.0]);
    case.check("only NaN", &folds([f32::NAN, -f32::NAN]), &[f32::NAN; 2]);
}

#[test]
fn many_tiles_and_a_part_of_one_combine_alike() {
    for (lengths, link_dims) in [([3, 11_111], 0), ([7, 1_171], 2)] {
        let mut case = Case::with_shape(17, &lengths, link_dims);
        let (values, add) = (
            Vec::from_iter((0..case.cube.len()).map(|_| case.rng.f32())),
            |a, b| a + b,
        );
        let contribution = |(&value, active)| if active { value } else { 0.0 };
        let given: Vec<_> = values.iter().zip(case.active()).map(contribution).collect();
        check_reduce::<f32, Sum>(&case, &values, &given, &add);
        check_scans::<f32, Sum>(&case, &values, &given, 0.0, &add);
    }
}

#[test]
fn a_kernels_own_function_sees_the_same_tree_whatever_the_lanes() {
    // Neither associative nor commutative, so that any other order or grouping shows.
    let f = |a: u64, b: u64| (a.rotate_left(9) ^ b).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let function = lane_code(|a, b| Ok(f(a, b)));
    for mut case in cases(13, 8) {
        let (values, initial) = (case.values::<u64>(1), case.rng.u64(..));
        let active = case.active();
        let present = |(&value, &active): (_, &bool)| active.then_some(value);
        let given: Vec<_> = values.iter().zip(&active).map(present).collect();
        let after_initial = |rest| model::join(Some(initial), rest, &f).unwrap();

        let totals = case.cube.run(async |cx| {
            let (mask, values) = (my_mask(cx, &case.flags), mine(cx, &values));
            let total = values.reduce_with(cx.at(SITE, mask), initial, function);
            Ok(vec![total.await?])
        });
        let expected = after_initial(model::tree(&given, &f));
        case.check("reduce_with", &totals, &vec![expected; totals.len()]);

        for inclusive in [true, false] {
            let actual = case.cube.run(async |cx| {
                let (mask, values) = (my_mask(cx, &case.flags), mine(cx, &values));
                let at = cx.at(SITE, mask);
                Ok(match inclusive {
                    true => values.scan_with(at, initial, function).await?.to_vec(),
                    false => values
                        .scan_with_exclusive(at, initial, function)
                        .await?
                        .to_vec(),
                })
            });
            let starts = given.iter().map(|value| value.filter(|_| inclusive));
            let prefixes = model::scan(starts.collect(), given.clone(), &f);
            let expected = model::on_active(&active, |pid| after_initial(prefixes[pid]));
            case.check("scan_with", &actual, &expected);
        }
    }
}
