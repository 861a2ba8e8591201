//! Bad arguments, workers that disagree, and bad bytes.

use crate::batches::{Member, exchange};
use crate::cases::{LAYOUTS, rounds};
use crate::cube::{Cube, SITE, lane_code, mine, my_mask};
use crate::views::Step;
use starc_core::collectives::combine::{Max, Sum};
use starc_core::values::pvar::{PvarMut, PvarRef};
use starc_core::{Fault, FaultKind, Mask, Shape, Site, Worker};

/// Checks that `kernel` faults alike on 128 processors, however they are shared among workers.
#[track_caller]
fn assert_fault<R>(expected: Fault, kernel: impl AsyncFn(&Worker) -> Result<R, Fault>) {
    for lane_dims in [0, 3, 7] {
        let result = Cube::new(7, lane_dims).try_run(async |cx| kernel(cx).await.map(|_| vec![()]));
        assert_eq!(result, Err(expected), "{lane_dims} dimensions in lanes");
    }
}

#[test]
fn a_bad_address_names_the_lowest_active_processor() {
    let mut addresses = vec![0_i64; 128];
    (addresses[5], addresses[70], addresses[99]) = (-1, 1 << 32, 128);
    let flags = Some((0..128).map(|pid| pid > 5).collect());
    let floats = vec![1.0_f32; 128];
    let expected = Fault::new(FaultKind::Address, SITE, 70).with(1 << 32, 128);
    for collective in 0..4 {
        assert_fault(expected, async |cx| {
            let (mask, to) = (my_mask(cx, &flags), mine(cx, &addresses));
            let (x, cells) = (mine(cx, &floats), &mut cx.pvar(SITE)?);
            match collective {
                0 => x.get(cx.at(SITE, mask), to).await.map(drop),
                1 => x.send(cx.at(SITE, mask), to, PvarMut::new(cells)).await,
                2 => {
                    x.pact(cx.at(SITE, mask), to, PvarMut::new(cells), Sum)
                        .await
                }
                _ => {
                    x.pact(cx.at(SITE, mask), to, PvarMut::new(cells), Max)
                        .await
                }
            }
        });
    }
    let expected = Fault::new(FaultKind::Address, SITE, 6).with(-2 ^ 6, 128);
    assert_fault(expected, async |cx| {
        let (mask, x) = (my_mask(cx, &flags), mine(cx, &floats));
        x.get_xor(cx.at(SITE, mask), -2).await.map(drop)
    });
}

#[test]
fn an_absent_processor_is_out_of_range() {
    let addresses = Vec::from_iter((0..11).map(|pid| pid + 8));
    for (collective, link_dims) in (0..3).flat_map(|it| [0, 2, 5].map(|links| (it, links))) {
        let cube = Cube::with_shape(Shape::new(&[11]).unwrap(), link_dims);
        let result = cube.try_run(async |cx| {
            let (at, x) = (cx.at(SITE, Mask::All), mine(cx, &addresses));
            match collective {
                0 => drop(x.nbr(at, 3).await?),
                1 => drop(x.get(at, x).await?),
                _ => x.send(at, x, PvarMut::new(&mut x.to_vec())).await?,
            }
            Ok(vec![()])
        });
        assert_eq!(
            result,
            Err(Fault::new(FaultKind::Address, SITE, 3).with(11, 11))
        );
    }
}

#[test]
fn an_offset_out_of_range_is_no_fault_if_nobody_asks() {
    let zeros = Cube::new(2, 1).run(async |cx| {
        let view = PvarRef::new(&[1, 2]).get_xor(cx.at(SITE, Mask::Only(&[false; 2])), 4);
        Ok(view.await?.into_pvar()?.to_vec())
    });
    assert_eq!(zeros, [0; 4]);
}

#[test]
fn a_bad_scalar_is_the_fault_of_processor_0() {
    let x = [0; 128];
    let fault = |kind, value, bound| Fault::new(kind, SITE, 0).with(value, bound);
    assert_fault(fault(FaultKind::Dimension, 7, 7), async |cx| {
        let x = mine(cx, &x);
        x.nbr(cx.at(SITE, Mask::All), 7).await.map(drop)
    });
    assert_fault(fault(FaultKind::Dimension, -1, 7), async |cx| {
        cx.at(SITE, Mask::All).sync_dim(-1).await
    });
    assert_fault(fault(FaultKind::BadDirection, 4, 4), async |cx| {
        let x = mine(cx, &x);
        x.news(cx.at(SITE, Mask::All), 4).await.map(drop)
    });
    assert_fault(fault(FaultKind::Axis, 2, 2), async |cx| {
        mine(cx, &x)
            .shift(cx.at(SITE, Mask::All), 2, 1)
            .await
            .map(drop)
    });
    assert_fault(fault(FaultKind::Axis, -1, 2), async |cx| {
        mine(cx, &x)
            .along(-1)
            .scan(cx.at(SITE, Mask::All), Sum)
            .await
            .map(drop)
    });
    assert_fault(fault(FaultKind::AxisIndex, 8, 8), async |cx| {
        mine(cx, &x)
            .along(0)
            .broadcast(cx.at(SITE, Mask::All), 8)
            .await
            .map(drop)
    });
    assert_fault(fault(FaultKind::Address, 128, 128), async |cx| {
        mine(cx, &x).broadcast(cx.at(SITE, Mask::All), 128).await
    });
}

#[test]
fn a_fault_in_a_kernels_own_function_is_the_same_on_any_workers() {
    let pids: Vec<u32> = (0..128).collect();
    let fault = |processor| Fault::new(FaultKind::DivisionByZero, Site(3), processor);
    assert_fault(fault(0), async |cx| {
        let own = fault(cx.share().first());
        let function = lane_code(move |a, b| (a != 40).then_some(b).ok_or(own));
        mine(cx, &pids)
            .reduce_with(cx.at(SITE, Mask::All), 0, function)
            .await
    });
}

#[test]
fn workers_at_different_collectives_name_both_sites() {
    let result = Cube::new(3, 2).try_run(async |cx| {
        cx.at(Site(10 + cx.share().index), Mask::All)
            .sync_dim(2)
            .await?;
        Ok(vec![()])
    });
    let expected = Fault::new(FaultKind::Mismatch, Site(10), 0).with(11, 2);
    assert_eq!(result, Err(expected));
}

async fn any_collective(cx: &Worker, which: u8, x: PvarRef<'_, i32>) -> Result<(), Fault> {
    let (all, cells, add) = (Mask::All, &mut x.to_vec(), lane_code(|a: i32, b| Ok(a ^ b)));
    match which {
        0 => x.nbr(cx.at(SITE, all), 4).await.map(drop),
        1 => x.news(cx.at(SITE, all), 0).await.map(drop),
        2 => x.news_or(cx.at(SITE, all), 2, 0).await.map(drop),
        3 => x.reduce(cx.at(SITE, all), Sum).await.map(drop),
        4 => x
            .scan_with_exclusive(cx.at(SITE, all), 0, add)
            .await
            .map(drop),
        5 => x.broadcast(cx.at(SITE, all), 9).await.map(drop),
        6 => x.get(cx.at(SITE, all), x).await.map(drop),
        7 => x.pact(cx.at(SITE, all), x, PvarMut::new(cells), Sum).await,
        8 => x.rank(cx.at(SITE, all)).await.map(drop),
        9 => x.shift(cx.at(SITE, all), 0, 2).await.map(drop),
        10 => x.along(0).scan(cx.at(SITE, all), Sum).await.map(drop),
        11 => {
            let heads = Vec::from_iter(x.iter().map(|x| x % 5 == 0));
            let segments = x.segments(PvarRef::new(&heads));
            segments.reduce(cx.at(SITE, all), Sum).await.map(drop)
        }
        12 => {
            x.pact_scalars(cx.at(SITE, all), x, PvarMut::new(&mut [0; 32]), Sum)
                .await
        }
        _ => {
            let members = [Member::Move(Step::Nbr(4)), Member::Get];
            exchange(cx, all, &members, x).await.map(drop)
        }
    }
}

#[test]
fn a_message_of_the_wrong_length_is_malformed() {
    let values: Vec<i32> = (0..32).map(|pid| pid * 7 % 32).collect();
    for (which, lane_dims) in (0..14).flat_map(|which| [(which, 0), (which, 4)]) {
        let cube = Cube::new(5, lane_dims);
        cube.damage(|bytes| bytes.push(0));
        let result = cube.try_run(async |cx| {
            any_collective(cx, which, mine(cx, &values)).await?;
            Ok(vec![()])
        });
        assert_eq!(result.unwrap_err().kind, FaultKind::Malformed, "{which}");
    }
}

#[test]
fn no_damage_makes_a_worker_panic_or_hang() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..600 * rounds() {
        let values: Vec<i32> = (0..32).map(|_| rng.i32(0..32)).collect();
        let cube = Cube::with_layout(5, rng.u32(0..5), LAYOUTS[rng.usize(..3)]);
        let (which, mut noise) = (rng.u8(..14), rng.fork());
        cube.damage(move |bytes| match (noise.u8(..24), bytes.len()) {
            (0, len @ 1..) => bytes[noise.usize(..len)] ^= 1 << noise.u8(..8),
            (1, len) => bytes.truncate(noise.usize(..=len)),
            (2, _) => bytes.extend_from_within(..),
            _ => {}
        });
        let result = cube.try_run(async |cx| {
            any_collective(cx, which, mine(cx, &values)).await?;
            Ok(vec![()])
        });
        assert!(result.err().is_none_or(|f| f.kind == FaultKind::Malformed));
    }
}
