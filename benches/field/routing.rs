//! Values that travel by address, on 2²⁰ processors.

use crate::plain::hash;
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    pvar<int> shift(pvar<int> x) { return get((pid() + 1) & (STAR_PROCESSORS - 1), x); }
    pvar<float> float_pact(pvar<int> to, pvar<float> x) { pvar<float> y; pact(to, x, COMBINE_SUM, &y); return y; }
    pvar<int> int_pact(pvar<int> to, pvar<int> x) { pvar<int> y; pact(to, x, COMBINE_SUM, &y); return y; }
}

pub fn run(suite: &Suite) -> Result<()> {
    let m = &mut Machine::new(20)?;
    let x = m.pvar(|pid| (hash(pid) % 100) as i32);
    suite.row(
        "shift by get(pid() + 1)",
        || [&x[1..], &x[..1]].concat(),
        || shift(m, &x),
    )?;

    let (to, floats) = (
        m.pvar(|pid| (hash(pid) % 256) as i32),
        x.map(|value| value as f32),
    );
    suite.row(
        "float pact into 256 bins",
        || bins(to.as_slice(), floats.as_slice()),
        || float_pact(m, &to, &floats),
    )?;
    suite.row(
        "int pact into 256 bins",
        || bins(to.as_slice(), x.as_slice()),
        || int_pact(m, &to, &x),
    )
}

fn bins<T: Copy + Default + std::ops::AddAssign>(to: &[i32], values: &[T]) -> Vec<T> {
    let mut bins = vec![T::default(); 256];
    for (&to, &value) in to.iter().zip(values) {
        bins[to as usize] += value;
    }
    bins
}
