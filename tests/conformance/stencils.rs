//! Stencils written with loops and helpers, and gathers, which a lone worker runs as one region.

use crate::expect::*;
use starc::{Machine, Result, starc};

starc! {
    static pvar<int> tap(pvar<int> x, int by) { return by ? shift(0, by, x, -by) : x; }

    static pvar<int> smoothed(pvar<int> x, int radius) {
        pvar<int> sum;
        for (int by = -radius; by <= radius; by++) if (by != 1) sum += tap(x, by);
        return sum;
    }

    [[slices]] void filters(pvar<int> out[4], pvar<int> x, const int weight[], int divisor) {
        pvar<int> sum;
        for (int by = -1; by <= 1; by++)
            for (int dir = 0; dir < 2; dir++)
                sum += weight[2 * by + 2 + dir] * shift_clamped(0, by, news(dir, x)) / divisor;
        out[0] = sum;
        pvar<int> walker = x;
        int turns = 0;
        while (turns < 3) { walker = news(WEST, walker); out[1] = 3 * out[1] + walker; turns++; }
        out[1] += turns * walker;
        out[2] = smoothed(x, 2);
        where (x & 1) out[3] = smoothed(x, 1) + broadcast(0, x, along(0));
    }

    typedef struct { int tag; int cell[9]; } column;

    void columns(pvar<int> out[9], pvar<int> x, int n) {
        pvar<column> own;
        for (int z = 0; z < 9; z++) own.cell[z] = x + z;
        where (x & 1)
            for (int z = 0; z < n; z++)
                out[z] = news(SOUTH, own.cell[z], 5) - shift_clamped(0, z - 4, own.cell[8 - z])
                       + shift(0, 3, own).cell[z];
    }

    int chase(pvar<int> *x, pvar<int> *sum, pvar<int> first, pvar<int> second, int turns) {
        for (int turn = 0; turn < turns; turn++) *sum += turn * get(first + turn / 2, *x);
        *x += get(first, *x) * 2;
        *sum -= get(second, first);
        return reduce_xor(*sum + get(first, second));
    }

    void banded(pvar<int> *x, pvar<int> y, int from, int to, int row) {
        if (pid() >= from && to > pid()) *x += 1;
        barrier();
        where (axis_index(0) > row && 1000 / y) *x += 10 * shift(0, 1, y);
        where (pid() / 1024 % 3 != 1 && y) { barrier(); *x *= 2; }
        if (grid_row() <= row && pid() != to) while (*x < 5) *x += 3;
    }

    void by_indices(pvar<int> out[3], pvar<int> x, int turns) {
        if (STAR_AXES < 2) return;
        for (int turn = 0; turn < turns; turn++) out[0] += get(axis_index(1) * turn, x);
        barrier();
        out[1] = get(axis_length(1) - 1 - axis_index(1), x) + 1;
        barrier();
        if (pid() < frame()) out[2] = 1;
    }

    void epochs(pvar<int> x, int turns) {
        printf("a%d", pid());
        for (int turn = 0; turn < turns; turn++) x += get(0, pid());
        printf("b%d", pid());
        barrier();
        printf("c%d", pid());
        x += get(0, x);
        printf("d%d", pid() + 0 * x);
    }
}

cases![
    loops_and_helpers_of_shifts,
    a_filter_faults_turn_by_turn.failing(),
    parts_of_large_values_shift,
    gathers_read_the_values_from_before,
    the_first_gather_with_a_bad_address_faults
        .min_dims(2)
        .failing(),
    a_condition_on_the_address_reaches_all_its_processors,
    addresses_come_from_indices,
    gathers_separate_text.max_dims(4),
];

fn loops_and_helpers_of_shifts(m: &mut Machine) -> Result<()> {
    let (x, weight, lines) = (m.pvar(small), [3, -1, 4, 1, -5, 9], Lines::new(m, 0));
    let (around, west) = ([towards(m, NORTH), towards(m, EAST)], towards(m, WEST));
    let mut out = m.pvar(|_| [0; 4]);
    filters(m, &mut out, &x, &weight, 2)?;
    let smoothed = |p, radius: i128| {
        let tap = |by| lines.inside(p, by).map_or(-by as i32, small);
        (-radius..=radius)
            .filter(|&by| by != 1)
            .map(tap)
            .sum::<i32>()
    };
    holds(&out, |p| {
        let tap = |at: usize| small(around[at % 2][lines.clamped(p, at as i128 / 2 - 1)].0);
        let walk = [1, 2, 3].map(|steps| small((0..steps).fold(p, |p, _| west[p].0)));
        [
            (0..6).map(|at| weight[at] * tap(at) / 2).sum(),
            9 * walk[0] + 3 * walk[1] + 4 * walk[2],
            smoothed(p, 2),
            (small(p) & 1) * (smoothed(p, 1) + small(lines.clamped(p, i32::MIN.into()))),
        ]
    });
    Ok(())
}

fn a_filter_faults_turn_by_turn(m: &mut Machine) -> Result<()> {
    let (x, mut out) = (m.pvar(small), m.pvar(|_| [0; 4]));
    let short = filters(m, &mut out, &x, &[1; 4], 2);
    faults(short, "index 4", 0, "weight[2 * by");
    faults(filters(m, &mut out, &x, &[1; 4], 0), "zero", 0, "/ divisor");
    Ok(())
}

fn parts_of_large_values_shift(m: &mut Machine) -> Result<()> {
    let (x, lines, south) = (m.pvar(small), Lines::new(m, 0), towards(m, SOUTH));
    let mut out = m.pvar(|_| [7; 9]);
    columns(m, &mut out, &x, 8)?;
    holds(&out, |p| {
        std::array::from_fn(|z| {
            let below = if south[p].1 {
                5
            } else {
                small(south[p].0) + z as i32
            };
            let mirrored = small(lines.clamped(p, z as i128 - 4)) + 8 - z as i32;
            let moved = below - mirrored + small(lines.wrapped(p, 3)) + z as i32;
            if small(p) & 1 == 1 && z < 8 { moved } else { 7 }
        })
    });
    Ok(())
}

fn gathers_read_the_values_from_before(m: &mut Machine) -> Result<()> {
    let len = m.len();
    let (first, second) = (|p| noise(p) as usize % len, |p| len - 1 - p);
    let (mut x, mut sum) = (m.pvar(small), m.pvar(noise));
    let addresses = [m.pvar(|p| first(p) as i32), m.pvar(|p| second(p) as i32)];
    let total = chase(m, &mut x, &mut sum, &addresses[0], &addresses[1], 2)?;
    holds(&x, |p| small(p) + 2 * small(first(p)));
    holds(&sum, |p| {
        noise(p) + small(first(p)) - first(second(p)) as i32
    });
    let terms = (0..len).map(|p| sum[p] + second(first(p)) as i32);
    assert_eq!(total, terms.fold(0, |a, b| a ^ b));
    Ok(())
}

/// A lower processor has a bad address too, but for a later turn or a later `get`.
fn the_first_gather_with_a_bad_address_faults(m: &mut Machine) -> Result<()> {
    let (len, last) = (m.len() as i32, m.len() - 1);
    let (mut x, mut sum) = (m.pvar(small), m.pvar(noise));
    let late = m.pvar(|p| if p == last { len } else { len - 1 });
    let outcome = chase(m, &mut x, &mut sum, &late, &late, 3);
    faults(outcome, &len.to_string(), last, "get(first + turn / 2");
    let early = m.pvar(|p| if p == 1 { -3 } else { 0 });
    let outcome = chase(m, &mut x, &mut sum, &late, &early, 0);
    faults(outcome, &len.to_string(), last, "get(first, *x)");
    holds(&x, small);
    holds(&sum, noise);
    Ok(())
}

fn a_condition_on_the_address_reaches_all_its_processors(m: &mut Machine) -> Result<()> {
    let (len, rows) = (m.len() as i32, m.shape()[0] as i32);
    let (lines, places, y) = (Lines::new(m, 0), positions(m), m.pvar(|p| p as i32 % 7 + 1));
    for (from, to, row) in [
        (len / 4, len / 2 + 1, rows / 2),
        (i32::MIN, i32::MAX, -1),
        (len - 1, 0, 0),
    ] {
        let mut x = m.pvar(|_| 0);
        banded(m, &mut x, &y, from, to, row)?;
        holds(&x, |p| {
            let moved = i32::from(lines.index(p) as i32 > row) * y[lines.wrapped(p, 1)];
            let x = i32::from((from..to).contains(&(p as i32))) + 10 * moved;
            let x = if p / 1024 % 3 == 1 { x } else { 2 * x };
            let grows = places[p].0 as i32 <= row && p as i32 != to && x < 5;
            x + (7 - x) / 3 * 3 * i32::from(grows)
        });
    }
    Ok(())
}

fn addresses_come_from_indices(m: &mut Machine) -> Result<()> {
    let (x, mut out) = (m.pvar(small), m.pvar(|_| [0; 3]));
    by_indices(m, &mut out, &x, 2)?;
    let second = m.shape().get(1).map(|&length| (Lines::new(m, 1), length));
    holds(&out, |p| {
        second.as_ref().map_or([0; 3], |(lines, length)| {
            let (index, mirrored) = (lines.index(p), length - 1 - lines.index(p));
            [
                small(0) + small(index),
                small(mirrored) + 1,
                i32::from(p < 2),
            ]
        })
    });
    Ok(())
}

fn gathers_separate_text(m: &mut Machine) -> Result<()> {
    let each = |letters: &str| {
        let pairs = (0..m.len()).flat_map(|p| letters.chars().map(move |it| format!("{it}{p}")));
        pairs.collect::<String>()
    };
    let [a, b, c, d, both] = ["a", "b", "c", "d", "ab"].map(each);
    let x = m.pvar(small);
    epochs(m, &x, 2)?;
    printed(m, &format!("{a}{b}{c}{d}"));
    epochs(m, &x, 0)?;
    printed(m, &format!("{both}{c}{d}"));
    Ok(())
}
