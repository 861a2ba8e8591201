//! Addresses, the grid, and exchanges between neighbours.

use crate::expect::*;
use starc::{Machine, Result, starc};

starc! {
    void identify(pvar<int> *address, pvar<int> *row, pvar<int> *col, int sizes[5]) {
        for (int d = 0; d < STAR_DIMENSIONS; d++) *address |= coord(d) << d;
        *address += pid();
        *row = grid_row();
        *col = grid_col();
        sizes[0] = STAR_PROCESSORS;
        sizes[1] = STAR_DIMENSIONS;
        sizes[2] = STAR_GRID_ROWS;
        sizes[3] = STAR_GRID_COLS;
        sizes[4] = STAR_GRID_SIZE;
    }

    pvar<int> across(int dim, pvar<int> x) { sync_dim(dim); return nbr(dim, x); }

    pvar<int> wrapped(direction_t dir, pvar<int> x) { return news(dir, x); }
    pvar<int> edged(int dir, pvar<int> x) { return news(dir, x, -99); }
    pvar<int> own_edge(pvar<int> x) { return news(WEST, x, 1000 + pid()); }

    pvar<int> shift_in_place(pvar<int> x) {
        for (int i = 0; i < 3; i++) x = news(EAST, x) + i;
        x = news(NORTH, news(WEST, x, 7)) - x;
        return x;
    }

    pvar<int> keeps_what_it_read(pvar<int> x) {
        pvar<int> east = news(EAST, x);
        x = 5;
        pvar<int> south = news(SOUTH, east);
        east = 6;
        return south * 100 + x * 10 + east;
    }

    pvar<int> source_dies_first(pvar<int> x, int how) {
        pvar<int> source = x + 1, doubled = 0;
        pvar<int> east = news(EAST, source);
        if (how == 1) return source;
        if (how == 2) doubled = source * 2;
        return east + doubled;
    }

    static pvar<int> receive(void) { return news_recv(EAST) * 1000 + news_recv(NORTH, 1); }

    pvar<int> two_steps(pvar<int> x) {
        news_send(SOUTH, 0);
        news_send(SOUTH, x);
        news_send(WEST, x + 1);
        x = 0;
        return receive();
    }

    pvar<int> xor_offsets(pvar<int> x) {
        pvar<int> sum = 0;
        for (int s = STAR_PROCESSORS - 1; s > 0; s /= 3) sum = sum * 3 + get(pid() ^ s, x);
        return sum + get(0 ^ pid(), x);
    }

    pvar<int> change_the_result(pvar<int> x) {
        pvar<int> other = nbr(0, x);
        if (other & 1) other += x;
        return other * 2;
    }

    int pick_last(pvar<int> x) { return broadcast(STAR_PROCESSORS - 1, x + pid()); }
    int pick(int source, pvar<int> x) { return broadcast(source, x * 2); }
    pvar<double> everywhere(double value) { return spread(value) + pid(); }
}

cases![
    addresses_and_sizes.on_cubes(),
    nbr_reads_across_each_dimension.on_cubes(),
    news_wraps_or_gives_the_edge,
    a_shift_reads_the_old_value,
    a_shifts_result_can_be_changed.on_cubes().min_dims(1),
    news_in_two_steps,
    get_by_xor.on_cubes(),
    broadcast_and_spread,
];

fn a_shifts_result_can_be_changed(m: &mut Machine) -> Result<()> {
    let out = change_the_result(m, &m.pvar(small))?;
    holds(&out, |p| 2 * (small(p ^ 1) + (small(p ^ 1) & 1) * small(p)));
    Ok(())
}

fn addresses_and_sizes(m: &mut Machine) -> Result<()> {
    let [mut address, mut row, mut col] = [(); 3].map(|()| m.pvar(|_| 0));
    let mut sizes = [0; 5];
    identify(m, &mut address, &mut row, &mut col, &mut sizes)?;
    let places = positions(m);
    holds(&address, |p| 2 * p as i32);
    holds(&row, |p| places[p].0 as i32);
    holds(&col, |p| places[p].1 as i32);
    let dims = m.dims() as i32;
    let (rows, cols) = (1 << (dims / 2), 1 << (dims - dims / 2));
    assert_eq!(sizes, [1 << dims, dims, rows, cols, cols]);
    Ok(())
}

fn nbr_reads_across_each_dimension(m: &mut Machine) -> Result<()> {
    let x = m.pvar(noise);
    for dim in 0..m.dims() as i32 {
        holds(&across(m, dim, &x)?, |p| noise(p ^ (1 << dim)));
    }
    Ok(())
}

fn news_wraps_or_gives_the_edge(m: &mut Machine) -> Result<()> {
    let x = m.pvar(noise);
    let or_edge = |(q, past), edge| if past { edge } else { noise(q) };
    for dir in [NORTH, EAST, SOUTH, WEST] {
        let side = towards(m, dir);
        holds(&wrapped(m, dir, &x)?, |p| noise(side[p].0));
        holds(&edged(m, dir, &x)?, |p| or_edge(side[p], -99));
    }
    let west = towards(m, WEST);
    holds(&own_edge(m, &x)?, |p| or_edge(west[p], 1000 + p as i32));
    Ok(())
}

fn a_shift_reads_the_old_value(m: &mut Machine) -> Result<()> {
    let x = m.pvar(small);
    let [north, east, south, west] = [NORTH, EAST, SOUTH, WEST].map(|dir| towards(m, dir));
    let thrice = |p: usize| small(east[east[east[p].0].0].0) + 3;
    holds(&shift_in_place(m, &x)?, |p| match west[north[p].0] {
        (_, true) => 7 - thrice(p),
        (q, false) => thrice(q) - thrice(p),
    });
    let diagonal = |p: usize| small(east[south[p].0].0);
    holds(&keeps_what_it_read(m, &x)?, |p| diagonal(p) * 100 + 56);
    holds(&source_dies_first(m, &x, 1)?, |p| small(p) + 1);
    holds(&source_dies_first(m, &x, 2)?, |p| {
        small(east[p].0) + 2 * small(p) + 3
    });
    Ok(())
}

fn news_in_two_steps(m: &mut Machine) -> Result<()> {
    let (north, east) = (towards(m, NORTH), towards(m, EAST));
    holds(&two_steps(m, &m.pvar(small))?, |p| {
        (small(east[p].0) + 1) * 1000 + if north[p].1 { 1 } else { small(north[p].0) }
    });
    Ok(())
}

fn get_by_xor(m: &mut Machine) -> Result<()> {
    let first = m.len() - 1;
    holds(&xor_offsets(m, &m.pvar(small))?, |p| {
        let offsets = std::iter::successors(Some(first), |s| Some(s / 3)).take_while(|s| *s > 0);
        offsets.fold(0, |sum, s| sum * 3 + small(p ^ s)) + small(p)
    });
    Ok(())
}

fn broadcast_and_spread(m: &mut Machine) -> Result<()> {
    let x = m.pvar(noise);
    for source in [m.len() / 3, m.len() - 1] {
        assert_eq!(pick(m, source as i32, &x)?, noise(source) * 2);
    }
    let last = m.len() - 1;
    assert_eq!(pick_last(m, &x)?, noise(last) + last as i32);
    holds(&everywhere(m, 0.5)?, |p| p as f64 + 0.5);
    Ok(())
}
