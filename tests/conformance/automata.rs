//! Loops whose state a lone worker keeps in bytes, from values that fit and values that do not.

use crate::expect::*;
use starc::{Machine, Result, starc};

starc! {
    static pvar<int> beside(pvar<int> cell) {
        pvar<int> east = news(EAST, cell);
        return east + news(NORTH, east, 1);
    }

    pvar<int> parity(pvar<int> cell, int steps) {
        while (steps--) cell = -cell + beside(cell) == 1;
        return cell;
    }

    int excite(pvar<long long> *state, pvar<int> frozen, int steps) {
        int firing = 0;
        for (int step = 0; step < steps; step++) {
            pvar<int> on = *state == 2;
            where (!frozen) *state = *state ? (*state - 1) & 3 : news(WEST, on) ? 2 : 0;
            firing += reduce_sum(*state * (news(SOUTH, *state) == 1));
        }
        return firing;
    }

    void warm(pvar<float> *heat, int steps) {
        pvar<int> beyond;
        while (steps--) {
            pvar<int> is_hot = *heat > 10;
            exchange { beyond = news(EAST, is_hot); }
            *heat += 7.5f * beyond;
        }
    }

    [[slices]] void spin(pvar<int> *up, int steps, int divisor) {
        for (;;) {
            if (steps-- == 0) break;
            *up = (news(WEST, *up, -1) - 2 * *up) / divisor % 5;
        }
    }
}

cases![
    flags_step_as_ints_do,
    states_step_under_a_mask_and_reduce,
    signed_states_step_and_fault.failing(),
    a_flag_lasts_only_a_step,
];

/// Values from `least` to 1, and the same with one that no byte holds, though its low bits would fit.
fn starts(m: &Machine, least: i32) -> [Vec<i32>; 2] {
    let fitting = Vec::from_iter((0..m.len()).map(|p| least + noise(p + 1) % (2 - least)));
    let mut other = fitting.clone();
    other[m.len() * 2 / 3] = 257;
    [fitting, other]
}

fn flags_step_as_ints_do(m: &mut Machine) -> Result<()> {
    let (east, north) = (towards(m, EAST), towards(m, NORTH));
    for start in starts(m, 0) {
        let (argument, mut cells) = (m.pvar(|p| start[p]), start.clone());
        holds(&parity(m, &argument, 0)?, |p| start[p]);
        for _ in 0..3 {
            let above = |(p, is_edge): (usize, bool)| if is_edge { 1 } else { cells[east[p].0] };
            let next = |p: usize| i32::from(-cells[p] + cells[east[p].0] + above(north[p]) == 1);
            cells = (0..m.len()).map(next).collect();
        }
        holds(&parity(m, &argument, 3)?, |p| cells[p]);
        holds(&argument, |p| start[p]);
    }
    Ok(())
}

fn states_step_under_a_mask_and_reduce(m: &mut Machine) -> Result<()> {
    let (west, south) = (towards(m, WEST), towards(m, SOUTH));
    let frozen = m.pvar(|p| i32::from(small(p) > 30));
    for start in starts(m, 0) {
        let mut states = Vec::from_iter(start.iter().map(|&it| 2 * i64::from(it)));
        let (mut actual, mut firing) = (m.pvar(|p| states[p]), 0);
        for _ in 0..3 {
            let next = |p: usize| match states[p] {
                state if frozen[p] == 1 => state,
                0 => 2 * i64::from(states[west[p].0] == 2),
                state => (state - 1) & 3,
            };
            states = (0..m.len()).map(next).collect();
            let counted = (0..m.len()).filter(|&p| states[south[p].0] == 1);
            firing += counted.map(|p| states[p] as i32).sum::<i32>();
        }
        assert_eq!(excite(m, &mut actual, &frozen, 3)?, firing);
        holds(&actual, |p| states[p]);
    }
    Ok(())
}

fn signed_states_step_and_fault(m: &mut Machine) -> Result<()> {
    let west = towards(m, WEST);
    for mut spins in starts(m, -100) {
        let mut actual = spins.clone();
        for _ in 0..2 {
            let left = |(p, is_edge): (usize, bool)| if is_edge { -1 } else { spins[p] };
            spins = Vec::from_iter((0..m.len()).map(|p| (left(west[p]) - 2 * spins[p]) / 2 % 5));
        }
        spin(m, &mut actual, 2, 2)?;
        assert_eq!(actual, spins);
        faults(spin(m, &mut actual, 2, 0), "zero", 0, "/ divisor");
    }
    Ok(())
}

fn a_flag_lasts_only_a_step(m: &mut Machine) -> Result<()> {
    let (east, mut actual) = (towards(m, EAST), m.pvar(|p| small(p) as f32));
    let mut heat = actual.to_vec();
    for _ in 0..2 {
        let next = |p: usize| heat[p] + if heat[east[p].0] > 10.0 { 7.5 } else { 0.0 };
        heat = (0..m.len()).map(next).collect();
    }
    warm(m, &mut actual, 2)?;
    holds(&actual, |p| heat[p]);
    Ok(())
}
