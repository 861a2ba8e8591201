//! Values that come from the host and go back to it.

use crate::expect::*;
use starc::{Machine, Result, starc};

starc! {
    void echo(void) {
        pvar<float> one;
        pvar<int> row[3] = {0, 0, 9};
        load_from_host(&one, 1);
        load_from_host(row, 2);
        one *= 2;
        row[1] += pid();
        store_to_host(row, 3);
        store_to_host(&one, 1);
    }

    pvar<int> masked(void) {
        pvar<int> x = -1;
        where (pid() % 3 == 0) { load_from_host(&x, 1); store_to_host(&x, 1); }
        return x;
    }

    void patterns(pvar<int> out[3], int n) {
        addr_t table[2] = {STAR_PROCESSORS - 1, 0};
        load_sequential(&out[0], n);
        load_blocked(&out[1], STAR_PROCESSORS / 2, 2);
        load_scatter(&out[2], table, 2);
    }

    pvar<int> whole_blocks(void) {
        pvar<int> x;
        load_blocked(&x, STAR_PROCESSORS, 3);
        return x + host_broadcast_int();
    }

    pvar<float> scalars(void) {
        int threshold = host_broadcast_int(), a;
        float scale = host_broadcast_float();
        double b;
        int read = host_scanf("%d %lf", &a, &b);
        return pid() > threshold ? scale : a + b + read;
    }
}

cases![
    loads_and_stores_go_in_address_order,
    only_active_processors_load_and_store,
    loads_in_patterns.min_dims(1),
    blocks_end_with_the_machine,
    scalars_come_in_the_order_fed,
    missing_input_is_an_error.failing(),
];

fn loads_and_stores_go_in_address_order(m: &mut Machine) -> Result<()> {
    let all = 0..m.len();
    m.feed(&Vec::from_iter(all.clone().map(ragged)));
    m.feed(&Vec::from_iter((0..2 * m.len()).map(noise)));
    echo(m)?;
    let row = |p| [noise(2 * p), noise(2 * p + 1) + p as i32, 9];
    stored(m, all.clone().flat_map(row));
    stored(m, all.map(|p| ragged(p) * 2.0));
    Ok(())
}

#[track_caller]
fn stored<T>(m: &mut Machine, expected: impl Iterator<Item = T>)
where
    T: starc::Element + PartialEq + std::fmt::Debug,
{
    assert_eq!(m.collect::<T>(), Vec::from_iter(expected));
}

fn only_active_processors_load_and_store(m: &mut Machine) -> Result<()> {
    m.feed(&Vec::from_iter((0..m.len()).map(noise)));
    holds(&masked(m)?, |p| if p % 3 == 0 { noise(p) } else { -1 });
    stored(m, (0..m.len()).step_by(3).map(noise));
    Ok(())
}

fn blocks_end_with_the_machine(m: &mut Machine) -> Result<()> {
    m.feed(&Vec::from_iter((0..m.len().div_ceil(3)).map(noise)));
    m.feed(&[1]);
    holds(&whole_blocks(m)?, |p| noise(p / 3) + 1);
    Ok(())
}

fn loads_in_patterns(m: &mut Machine) -> Result<()> {
    let (n, mut out) = (m.len(), m.pvar(|_| [-1; 3]));
    m.feed(&Vec::from_iter((0..n - 1).map(noise)));
    m.feed(&Vec::from_iter((0..n / 2).map(small)));
    m.feed(&[70, 80]);
    patterns(m, &mut out, n as i32 - 1)?;
    holds(&out, |p| match p {
        0 => [noise(p), small(p / 2), 80],
        _ if p == n - 1 => [-1, if n % 2 == 0 { small(p / 2) } else { -1 }, 70],
        _ => [noise(p), small(p / 2), -1],
    });
    Ok(())
}

fn scalars_come_in_the_order_fed(m: &mut Machine) -> Result<()> {
    m.feed(&[2, 40]);
    m.feed(&[1.5_f32]);
    m.feed(&[0.25_f64]);
    holds(&scalars(m)?, |p| if p > 2 { 1.5 } else { 42.25 });
    Ok(())
}

fn missing_input_is_an_error(m: &mut Machine) -> Result<()> {
    faults(scalars(m), "host input", 0, "host_broadcast_int()");
    m.feed(&vec![1_u8; m.len()]);
    faults(echo(m), "wrong type", 0, "load_from_host(&one, 1)");
    only_active_processors_load_and_store(m)
}
