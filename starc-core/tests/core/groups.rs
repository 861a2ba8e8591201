//! Reductions, scans and broadcasts along axes and in segments.

use crate::cases::{Case, Random, Record, cases};
use crate::cube::{SITE, lane_code, mine, my_mask};
use crate::division::{Division, Kind, SCANS, directed};
use crate::model::{self, on_active};
use starc_core::collectives::combine::{Combine, Min, Sum};
use starc_core::values::pvar::PvarRef;
use starc_core::{Element, Fault, FaultKind, Mask};

impl Division {
    /// For each active processor, what `answer` makes of its group's active members and of itself.
    fn expect<R: Element>(&self, case: &Case, answer: impl Fn(&[usize], usize) -> R) -> Vec<R> {
        let (active, mut answers) = (case.active(), vec![R::ZERO; self.places.len()]);
        for group in &self.groups {
            let members = Vec::from_iter(group.iter().copied().filter(|&pid| active[pid]));
            members
                .iter()
                .for_each(|&pid| answers[pid] = answer(&members, pid));
        }
        answers
    }

    /// The values of `members` in the cube's tree, or in its mirror image.
    fn tree<T: Copy>(
        &self,
        members: &[usize],
        values: &[T],
        mirrored: bool,
        f: &impl Fn(T, T) -> T,
    ) -> Option<T> {
        let mut leaves = vec![None; values.len().next_power_of_two()];
        members
            .iter()
            .for_each(|&pid| leaves[self.places[pid]] = Some(values[pid]));
        if mirrored {
            leaves.reverse();
        }
        model::tree(&leaves, f)
    }

    /// What comes before `pid` in a scan, combined. That is the tree of those members, since the
    /// tree of a prefix puts each complete subcube on the left of the rest.
    fn prefix<T: Copy>(
        &self,
        (members, pid): (&[usize], usize),
        values: &[T],
        (inclusive, backward): (bool, bool),
        f: &impl Fn(T, T) -> T,
    ) -> Option<T> {
        let own = members.iter().position(|&member| member == pid).unwrap();
        let before = match backward {
            false => &members[..own + usize::from(inclusive)],
            true => &members[own + usize::from(!inclusive)..],
        };
        self.tree(before, values, backward, f)
    }
}

fn check<T: Random, Op: Combine<T>>(seed: u64, identity: T, f: impl Fn(T, T) -> T) {
    for mut case in cases(seed, 6) {
        let (division, values) = (Division::random(&mut case), case.values::<T>(1));
        let actual = division.run(&case, &values, async |x, at| x.reduce(at, Op::ITSELF).await);
        let total = |members: &[usize], _| division.tree(members, &values, false, &f).unwrap();
        case.check("reduce", &actual, &division.expect(&case, total));

        for (inclusive, backward) in SCANS {
            let actual = division.run(&case, &values, async |x, at| match inclusive {
                true => directed(x, backward).scan(at, Op::ITSELF).await,
                false => directed(x, backward).scan_exclusive(at, Op::ITSELF).await,
            });
            let expected = division.expect(&case, |members, pid| {
                let prefix = division.prefix((members, pid), &values, (inclusive, backward), &f);
                model::join((!inclusive).then_some(identity), prefix, &f).unwrap()
            });
            case.check("scan", &actual, &expected);
        }
    }
}

#[test]
fn built_in_combiners_work_in_groups() {
    check::<u8, Sum>(1, 0, u8::wrapping_add);
    check::<f32, Sum>(2, 0.0, |a, b| a + b);
    check::<f64, Min>(3, f64::INFINITY, model::min);
}

#[test]
fn a_kernels_own_function_sees_each_groups_tree() {
    // Neither associative nor commutative, so that any other order or grouping shows.
    let f = |a: u64, b: u64| (a.rotate_left(9) ^ b).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    for mut case in cases(4, 7) {
        let (division, values) = (Division::random(&mut case), case.values::<u64>(1));
        let (initial, function) = (case.rng.u64(..), lane_code(|a, b| Ok(f(a, b))));
        let after_initial = |rest| model::join(Some(initial), rest, &f).unwrap();
        let actual = division.run(&case, &values, async |x, at| {
            x.reduce_with(at, initial, function).await
        });
        let total =
            |members: &[usize], _| after_initial(division.tree(members, &values, false, &f));
        case.check("reduce_with", &actual, &division.expect(&case, total));

        for (inclusive, backward) in SCANS {
            let actual =
                division.scan_with(&case, &values, (inclusive, backward), initial, function);
            let expected = division.expect(&case, |members, pid| {
                after_initial(division.prefix((members, pid), &values, (inclusive, backward), &f))
            });
            case.check("scan_with", &actual, &expected);
        }
    }
}

fn check_broadcast<T: Random>(case: &mut Case) {
    let (division, values) = (Division::random(case), case.values::<T>(1));
    let index = case.rng.usize(..division.groups[0].len());
    let actual = division.run(case, &values, async |x, at| {
        x.broadcast(at, index as i32).await
    });
    let expected = division.expect(case, |members, pid| match division.kind {
        Kind::Along(_) => {
            values[division
                .groups
                .iter()
                .find(|line| line.contains(&pid))
                .unwrap()[index]]
        }
        _ => values[members[0]],
    });
    case.check("broadcast", &actual, &expected);
}

#[test]
fn a_broadcast_reads_an_index_of_a_line_or_the_first_of_a_segment() {
    cases(5, 8).for_each(|mut case| check_broadcast::<i16>(&mut case));
    cases(6, 4).for_each(|mut case| check_broadcast::<Record>(&mut case));
}

#[test]
fn extremes_are_the_lowest_addresses_that_hold_them() {
    for mut case in cases(7, 7) {
        let (division, values) = (Division::random(&mut case), case.values::<f32>(1));
        let lowest = |members: &[usize], sign: f32| {
            let numbers = members.iter().filter(|&&pid| !values[pid].is_nan());
            let order = |a: usize, b: usize| {
                (sign * values[a])
                    .total_cmp(&(sign * values[b]))
                    .then(a.cmp(&b))
            };
            numbers
                .min_by(|&&a, &&b| order(a, b))
                .map_or(-1, |&pid| pid as i32)
        };
        let least = division.run(&case, &values, async |x, at| x.argmin(at).await);
        case.check(
            "argmin",
            &least,
            &division.expect(&case, |members, _| lowest(members, 1.0)),
        );
        let greatest = division.run(&case, &values, async |x, at| x.argmax(at).await);
        case.check(
            "argmax",
            &greatest,
            &division.expect(&case, |members, _| lowest(members, -1.0)),
        );

        let active = case.active();
        let all = Vec::from_iter((0..values.len()).filter(|&pid| active[pid]));
        let actual = case.cube.run(async |cx| {
            let (x, at) = (mine(cx, &values), cx.at(SITE, my_mask(cx, &case.flags)));
            Ok(vec![[x.argmin(at).await?, x.argmax(at).await?]])
        });
        let expected = [lowest(&all, 1.0), lowest(&all, -1.0)];
        case.check("extremes", &actual, &vec![expected; actual.len()]);
    }
}

#[test]
fn one_value_can_stand_for_every_lanes() {
    for mut case in cases(8, 6) {
        let axis = case.rng.usize(..case.cube.shape.axes() as usize);
        let (active, lines) = (case.active(), model::lines(case.cube.shape, axis));
        let counts = case.cube.run(async |cx| {
            let (ones, at) = (PvarRef::uniform(&1), cx.at(SITE, my_mask(cx, &case.flags)));
            let in_line = ones.along(axis as i32).reduce(at, Sum).await?;
            let alone = ones
                .segments(PvarRef::uniform(&true))
                .reduce(at, Sum)
                .await?;
            Ok(Vec::from_iter(
                in_line.iter().zip(alone.iter()).map(|(&a, &b)| [a, b]),
            ))
        });
        let expected = on_active(&active, |pid| {
            let line = lines.iter().find(|line| line.contains(&pid)).unwrap();
            [
                line.iter().filter(|&&member| active[member]).count() as i32,
                1,
            ]
        });
        case.check("counts", &counts, &expected);
    }
}

#[test]
fn a_fault_in_a_total_that_no_lane_gets_shows_on_any_workers() {
    let (ones, fault) = ([1; 21], Fault::new(FaultKind::DivisionByZero, SITE, 0));
    let heads = Vec::from_iter((0..21).map(|pid| pid % 7 == 0));
    for (link_dims, segmented) in (0..=5).flat_map(|links| [(links, false), (links, true)]) {
        let result = Case::with_shape(0, &[3, 7], link_dims)
            .cube
            .try_run(async |cx| {
                let rows = match segmented {
                    true => mine(cx, &ones).segments(mine(cx, &heads)),
                    false => mine(cx, &ones).along(1),
                };
                let function = lane_code(|a, b| (a + b < 7).then_some(a + b).ok_or(fault));
                Ok(rows
                    .scan_with_exclusive(cx.at(SITE, Mask::All), 0, function)
                    .await?
                    .to_vec())
            });
        assert_eq!(result, Err(fault), "{link_dims} links");
    }
}
