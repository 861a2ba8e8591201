//! Chains of `nbr`, `get_xor`, `news` and `shift`, read as regions read them and also stored.

use crate::cases::{Case, LAYOUTS, Random, Record, cases, rounds};
use crate::cube::{SITE, mine, my_mask};
use crate::model::{lines, neighbours, on_active};
use starc_core::collectives::shifted::{Shifted, ShiftedRef};
use starc_core::regions::{Input, TILE, Tile};
use starc_core::{Element, Fault, Layout, Mask, Worker};

#[derive(Clone, Copy)]
pub enum Step<T> {
    Nbr(i32),
    Xor(i64),
    News(i32, Option<T>),
    Shift(i32, i32, Option<T>),
    Clamped(i32, i32),
}

impl<T: Random> Step<T> {
    pub fn random(case: &mut Case, edges: [T; 2]) -> Self {
        let (rng, dims) = (&mut case.rng, case.cube.shape.dims());
        let axis = rng.i32(0..case.cube.shape.axes() as i32);
        let reach = case.cube.shape.length(axis) as i32 + 2;
        let by = [
            1,
            -1,
            rng.i32(-3..=3),
            rng.i32(-reach..=reach),
            rng.i32(-reach..=reach),
            i32::MIN,
            i32::MAX,
        ];
        let by = by[rng.usize(..by.len())];
        // Some processors lack a neighbour unless they fill the cube.
        let least = if case.cube.len().is_power_of_two() {
            0
        } else {
            2
        };
        match rng.u8(least..19) {
            10..13 => Self::Shift(axis, by, None),
            13..16 => Self::Shift(axis, by, Some(edges[0])),
            16.. => Self::Clamped(axis, by),
            0 if dims > 0 => Self::Nbr(rng.i32(0..dims as i32)),
            0 | 1 => Self::Xor(rng.i64(0..1 << dims)),
            2..6 => Self::News(rng.i32(0..4), None),
            edge => Self::News(rng.i32(0..4), Some(edges[usize::from(edge == 9)])),
        }
    }

    pub async fn apply<'w, 'a>(
        self,
        cx: &'w Worker,
        mask: Mask<'_>,
        source: ShiftedRef<'a, T>,
    ) -> Result<Shifted<'w, 'a, T>, Fault> {
        match self {
            Self::Nbr(dim) => source.nbr(cx.at(SITE, mask), dim).await,
            Self::Xor(offset) => source.get_xor(cx.at(SITE, mask), offset).await,
            Self::News(dir, None) => source.news(cx.at(SITE, mask), dir).await,
            Self::News(dir, Some(edge)) => source.news_or(cx.at(SITE, mask), dir, edge).await,
            Self::Shift(axis, by, None) => source.shift(cx.at(SITE, mask), axis, by).await,
            Self::Shift(axis, by, Some(edge)) => {
                source.shift_or(cx.at(SITE, mask), axis, by, edge).await
            }
            Self::Clamped(axis, by) => source.shift_clamped(cx.at(SITE, mask), axis, by).await,
        }
    }

    pub fn model(self, case: &Case, flags: &Option<Vec<bool>>, values: &[T]) -> Vec<T> {
        let active = flags.clone().unwrap_or(vec![true; values.len()]);
        match self {
            Self::Nbr(dim) => on_active(&active, |pid| values[pid ^ (1 << dim)]),
            Self::Xor(offset) => on_active(&active, |pid| values[pid ^ offset as usize]),
            Self::News(dir, edge) => {
                let neighbours = neighbours(case.cube.shape, dir);
                on_active(&active, |pid| match (neighbours[pid], edge) {
                    ((_, true), Some(edge)) => edge,
                    ((neighbour, _), _) => values[neighbour],
                })
            }
            Self::Shift(axis, by, _) | Self::Clamped(axis, by) => {
                let mut moved = values.to_vec();
                for line in lines(case.cube.shape, axis as usize) {
                    let length = line.len() as i64;
                    for (from, &pid) in (i64::from(by)..).zip(&line) {
                        moved[pid] = match self {
                            Self::Shift(.., Some(edge)) if !(0..length).contains(&from) => edge,
                            Self::Clamped(..) => values[line[from.clamp(0, length - 1) as usize]],
                            _ => values[line[from.rem_euclid(length) as usize]],
                        };
                    }
                }
                on_active(&active, |pid| moved[pid])
            }
        }
    }
}

type Chain<T> = [(Step<T>, Option<Vec<bool>>)];

/// Follows `chain` and gives the last view's lanes: read `tile` at a time, or else stored.
async fn follow<T: Random>(
    cx: &Worker,
    chain: &Chain<T>,
    source: ShiftedRef<'_, T>,
    tile: Option<usize>,
) -> Result<Vec<T>, Fault> {
    let ((step, flags), rest) = chain.split_first().unwrap();
    let view = step.apply(cx, my_mask(cx, flags), source).await?;
    match tile {
        _ if !rest.is_empty() => Box::pin(follow(cx, rest, view.view(), tile)).await,
        Some(tile) => Ok(read(cx, [view.view()], tile)?.into_flattened()),
        None => Ok(view.into_pvar()?.to_vec()),
    }
}

fn read<T: Element, const N: usize>(
    cx: &Worker,
    sources: [ShiftedRef<'_, T>; N],
    tile: usize,
) -> Result<Vec<[T; N]>, Fault> {
    let tile = tile.min(cx.lanes()).max(1);
    let mut stencil = cx.stencil(SITE, sources)?;
    let (mut windows, mut all) = (stencil.view(), Vec::new());
    while all.len() < cx.lanes() {
        let start = all.len();
        let tile = windows.run(start, tile.min(cx.lanes() - start));
        let tiles = windows.tile(start, tile);
        for lane in 0..tile {
            let mut values = tiles.blank();
            tiles.load(lane, &mut values);
            all.push(values);
        }
    }
    Ok(all)
}

fn check_chain<T: Random>(case: &mut Case, chain: &Chain<T>) {
    let values = case.values::<T>(1);
    let step = |values: Vec<T>, (step, flags): &(Step<T>, _)| step.model(case, flags, &values);
    let expected = chain.iter().fold(values.clone(), step);
    let tile = TILE >> case.rng.u32(..=TILE.ilog2());
    // A tile of kilobytes is for no stack.
    for tile in [None, (T::SIZE < 100).then_some(tile)] {
        let kernel = async |cx: &Worker| follow(cx, chain, mine(cx, &values).into(), tile).await;
        case.check("view", &case.cube.run(kernel), &expected);
    }
}

fn check_random_chain<T: Random>(case: &mut Case) {
    let edges = [(); 2].map(|()| T::random(&mut case.rng, false));
    let mut chain: Vec<(Step<T>, _)> = Vec::new();
    for _ in 0..case.rng.usize(1..=5) {
        let step = match chain.last() {
            Some(&(last, _)) if case.rng.u8(..3) == 0 => last,
            _ => Step::random(case, edges),
        };
        let flags = case.mask().filter(|_| case.rng.u8(..4) == 0);
        chain.push((step, flags));
    }
    check_chain(case, &chain);
}

#[test]
fn every_shift_of_a_small_shape_is_right_on_any_workers() {
    for link_dims in 0..=6 {
        let mut case = Case::with_shape(2, &[2, 5, 3], link_dims);
        for (axis, by) in (0..3).flat_map(|axis| (-6..=6).map(move |by| (axis, by))) {
            check_chain::<i16>(&mut case, &[(Step::Shift(axis, by, None), None)]);
            check_chain::<i16>(&mut case, &[(Step::Shift(axis, by, Some(-1)), None)]);
            check_chain::<i16>(&mut case, &[(Step::Clamped(axis, by), None)]);
        }
    }
}

#[test]
fn cores_share_a_large_shift_in_the_middle_of_a_row() {
    let mut case = Case::with_shape(3, &[23, 51], 0);
    (0..8).for_each(|_| check_random_chain::<Record>(&mut case));
}

#[test]
fn those_that_have_a_neighbour_can_read_it_where_others_are_absent() {
    for mut case in cases(4, 7) {
        let (len, offset) = (case.cube.len(), case.rng.usize(..case.cube.len()));
        let flags = Vec::from_iter((0..len).map(|pid| pid ^ offset < len));
        check_chain::<u8>(&mut case, &[(Step::Xor(offset as i64), Some(flags))]);
    }
}

#[test]
fn every_news_step_follows_every_layout() {
    for dims in 0..=7 {
        for (lane_dims, layout) in (dims.max(5) - 5..=dims).flat_map(|n| LAYOUTS.map(|l| (n, l))) {
            let mut case = Case::new(1, dims, lane_dims, layout);
            for dir in 0..4 {
                check_chain::<i32>(&mut case, &[(Step::News(dir, None), None)]);
                check_chain::<i32>(&mut case, &[(Step::News(dir, Some(-1)), None)]);
            }
        }
    }
}

#[test]
fn every_offset_within_a_few_vectors_is_read_right() {
    let mut case = Case::new(2, 6, 6, Layout::RowMajor);
    for offset in 0..64 {
        check_chain::<u32>(&mut case, &[(Step::Xor(offset), None)]);
    }
}

#[test]
fn chains_compose_on_any_machine() {
    for mut case in cases(3, 8) {
        check_random_chain::<u8>(&mut case);
        check_random_chain::<f64>(&mut case);
    }
    cases(4, 5).for_each(|mut case| check_random_chain::<Record>(&mut case));
}

#[test]
fn chains_compose_on_workers_that_own_whole_rows() {
    let mut seeds = fastrand::Rng::with_seed(5);
    for _ in 0..500 * rounds() {
        let dims = seeds.u32(0..=8);
        let lane_dims = seeds.u32(dims.div_ceil(2)..=dims);
        let mut case = Case::new(seeds.u64(..), dims, lane_dims, Layout::RowMajor);
        check_random_chain::<i32>(&mut case);
    }
}

#[test]
fn views_that_share_a_window_are_each_read_right() {
    let mut seeds = fastrand::Rng::with_seed(8);
    for _ in 0..1000 * rounds() {
        let dims = seeds.u32(0..=8);
        let lane_dims = seeds.u32(dims.div_ceil(2)..=dims);
        let case = Case::new(seeds.u64(..), dims, lane_dims, Layout::RowMajor);
        let mut step = |dirs: [i32; 2]| {
            Step::News(
                dirs[seeds.usize(..2)],
                [None, None, Some(-1), Some(-2)][seeds.usize(..4)],
            )
        };
        let (across, [first, second, third]) = (step([1, 3]), [(); 3].map(|()| step([0, 2])));
        let (values, tile): (Vec<i32>, _) =
            ((0..1 << dims).collect(), TILE >> seeds.u32(..=TILE.ilog2()));
        let model = |steps: &[Step<i32>]| {
            steps.iter().fold(values.clone(), |values, step| {
                step.model(&case, &None, &values)
            })
        };
        let expected = [
            model(&[across, first]),
            model(&[across]),
            model(&[across, first, second]),
            model(&[across, third]),
        ];
        let read = case.cube.run(async |cx| {
            let a = across
                .apply(cx, Mask::All, mine(cx, &values).into())
                .await?;
            let b = first.apply(cx, Mask::All, a.view()).await?;
            let c = second.apply(cx, Mask::All, b.view()).await?;
            let d = third.apply(cx, Mask::All, a.view()).await?;
            read(cx, [b.view(), a.view(), c.view(), d.view()], tile)
        });
        let expected: Vec<_> = (0..values.len())
            .map(|pid| expected.each_ref().map(|view| view[pid]))
            .collect();
        case.check("stencil", &read, &expected);
    }
}

/// Long rows have an interior that is read in place, and short ones share windows.
#[test]
fn a_stencil_is_right_in_its_interior_and_at_every_border() {
    let shapes: [&[usize]; 7] = [
        &[3000],
        &[7, 320],
        &[6, 1101],
        &[90, 24],
        &[4, 5, 290],
        &[3, 130, 3],
        &[2, 2, 40, 2, 9],
    ];
    for (seed, shape) in (0..4 * rounds() as u64).flat_map(|seed| shapes.map(|it| (seed, it))) {
        let mut case = Case::with_shape(seed, shape, 0);
        let (values, axes) = (case.values::<i16>(1), shape.len() as i32);
        let mut step = |axis: i32| {
            let by = case.rng.i32(-2..=2) * [1, 1, 1, 5][case.rng.usize(..4)];
            match seed % 4 {
                0 => Step::Shift(axis, by, None),
                1 => Step::Shift(axis, by, Some(-1)),
                2 => Step::Clamped(axis, by),
                _ => Step::Shift(axis, by, (by < 0).then_some(axis as i16)),
            }
        };
        let (across, outer) = (step(axes - 1), (axes - 2).max(0));
        let steps = [step(outer), step(outer), step(0), step(axes / 2)];
        let moved = across.model(&case, &None, &values);
        let views = steps.map(|step| step.model(&case, &None, &moved));
        let expected = (0..values.len()).map(|pid| views.each_ref().map(|view| view[pid]));
        let read = case.cube.run(async |cx| {
            let moved = across
                .apply(cx, Mask::All, mine(cx, &values).into())
                .await?;
            let mut views = Vec::new();
            for step in steps {
                views.push(step.apply(cx, Mask::All, moved.view()).await?);
            }
            read(cx, [0, 1, 2, 3].map(|at| views[at].view()), usize::MAX)
        });
        case.check("stencil", &read, &Vec::from_iter(expected));
    }
}

#[test]
fn large_copies_are_shared_among_cores() {
    let mut case = Case::new(6, 10, 10, Layout::RowMajor);
    let flags = Some(case.values::<u8>(1).iter().map(|&x| x > 99).collect());
    let chain = [(Step::News(0, None), None), (Step::News(1, None), flags)];
    check_chain::<Record>(&mut case, &chain);
}

#[test]
fn a_stencils_views_take_no_memory_but_the_halo() {
    for (lane_dims, halo_bytes) in [(12, 0), (11, 64 * 4)] {
        let case = Case::new(7, 12, lane_dims, Layout::RowMajor);
        let values = vec![1; 1 << 12];
        let peaks = case.cube.run(async |cx| {
            let (cells, at) = (mine(cx, &values), cx.at(SITE, Mask::All));
            let east = cells.news(at, 1).await?;
            east.view().news(at, 0).await?;
            cells.nbr(at, 3).await?;
            Ok(vec![cx.memory().peak()])
        });
        assert!(peaks.iter().all(|&peak| peak == halo_bytes), "{peaks:?}");
    }
}
