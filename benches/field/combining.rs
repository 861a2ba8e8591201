//! Scans and reductions of 2²⁰ processors, built in and by the program's own function.

use crate::plain::hash;
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    static int add(int a, int b) { return a + b; }
    typedef struct { float value; int at; } best;
    static best better(best a, best b) { return b.value > a.value ? b : a; }
    pvar<int> builtin_scan(pvar<int> x) { return scan_sum(x); }
    pvar<int> own_scan(pvar<int> x) { return scan_with(add, 0, x); }
    int builtin_reduce(pvar<int> x) { return reduce_sum(x); }
    int own_reduce(pvar<int> x) { return reduce_with(add, 0, x); }
    int argmax(pvar<float> x) { pvar<best> b = { x, pid() }; return reduce_with(better, (best){ -INFINITY, 0 }, b).at; }

    pvar<float> float_scan(pvar<float> x) { return scan_sum(x); }
    int builtin_argmax(pvar<float> x) { return reduce_argmax(x); }
    pvar<int> ranks(pvar<int> x) { return rank(x); }
}

pub fn run(suite: &Suite) -> Result<()> {
    let m = &mut Machine::new(20)?;
    let x = m.pvar(|pid| (hash(pid) % 100) as i32);
    suite.row(
        "scan_sum",
        || prefixes(x.as_slice()),
        || builtin_scan(m, &x),
    )?;
    suite.row(
        "scan_with(add)",
        || prefixes(x.as_slice()),
        || own_scan(m, &x),
    )?;
    let small = x.map(|value| (value % 16) as f32);
    suite.row(
        "scan_sum of floats",
        || prefixes(small.as_slice()),
        || float_scan(m, &small),
    )?;

    let sum = || x.iter().sum::<i32>();
    suite.row("reduce_sum", sum, || builtin_reduce(m, &x))?;
    suite.row("reduce_with(add)", sum, || own_reduce(m, &x))?;

    let floats = x.map(|value| value as f32);
    let better = |best: (f32, i32), (&value, at)| if value > best.0 { (value, at) } else { best };
    let greatest = || floats.iter().zip(0..).fold((f32::MIN, 0), better).1;
    suite.row("reduce_argmax", greatest, || builtin_argmax(m, &floats))?;
    suite.row("argmax by reduce_with", greatest, || argmax(m, &floats))?;

    let keys = m.pvar(|pid| hash(pid) as i32);
    suite.row("rank", || plain_ranks(keys.as_slice()), || ranks(m, &keys))
}

fn prefixes<T: Copy + Default + std::ops::AddAssign>(values: &[T]) -> Vec<T> {
    let add = |sum: &mut T, &value| {
        *sum += value;
        Some(*sum)
    };
    values.iter().scan(T::default(), add).collect()
}

fn plain_ranks(keys: &[i32]) -> Vec<i32> {
    let mut order = Vec::from_iter(keys.iter().copied().zip(0_u32..));
    order.sort_unstable();
    let mut ranks = vec![0; keys.len()];
    for (rank, (_, index)) in (0..).zip(order) {
        ranks[index as usize] = rank;
    }
    ranks
}
