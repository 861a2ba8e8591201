//! Loops that take each processor its own number of turns.

use crate::plain::{self, COLLATZ_STARTS, hash};
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    [[slices]] pvar<int> collatz(pvar<unsigned> n) {
        pvar<int> steps;
        for (; n != 1; steps++) n = n % 2 ? 3 * n + 1 : n / 2;
        return steps;
    }

    // Kepler's equation, by Newton's method.
    [[slices]] pvar<float> anomaly(pvar<float> mean, float eccentricity) {
        pvar<float> e = mean, step = 1;
        while (fabsf(step) > 1e-4f) {
            step = (e - eccentricity * sinf(e) - mean) / (1 - eccentricity * cosf(e));
            e -= step;
        }
        return e;
    }

    // The table is in an array of a capacity that is fixed at compile time.
    pvar<int> search_array(pvar<int> key, const int table[], int n) {
        pvar<int> low = 0, high = n;
        while (low < high) {
            pvar<int> mid = (low + high) / 2;
            if (table[mid] < key) low = mid + 1; else high = mid;
        }
        return low;
    }
}

pub fn run(suite: &Suite) -> Result<()> {
    let m = &mut Machine::with_shape([COLLATZ_STARTS])?;
    let starts = Vec::from_iter(1..=COLLATZ_STARTS as u32);
    suite.row(
        "Collatz",
        || Vec::from_iter(starts.iter().map(|&n| plain::collatz(n))),
        || collatz(m, &starts),
    )?;

    let m = &mut Machine::new(18)?;
    let means = Vec::from_iter((0..m.len()).map(|pid| (hash(pid) % 6283) as f32 / 1000.0));
    suite.row_checked_by(
        "Kepler's equation, with sinf and cosf",
        || Vec::from_iter(means.iter().map(|&mean| plain_anomaly(mean, 0.7))),
        || anomaly(m, &means, 0.7),
        |got, want| got.iter().zip(want).all(|(a, b)| (a - b).abs() < 1e-4),
    )?;

    let table = Vec::from_iter((0..50_001).map(|index| 3 * index));
    let keys = m.pvar(|pid| (hash(pid) % 150_000) as i32);
    let mut fixed = Box::new([0; 65_536]);
    fixed[..table.len()].copy_from_slice(&table);
    suite.row(
        "binary search, table as a fixed array",
        || {
            Vec::from_iter(
                keys.iter()
                    .map(|key| table.partition_point(|it| it < key) as i32),
            )
        },
        || search_array(m, &keys, &fixed, table.len() as i32),
    )
}

fn plain_anomaly(mean: f32, eccentricity: f32) -> f32 {
    let (mut e, mut step) = (mean, 1.0_f32);
    while step.abs() > 1e-4 {
        step = (e - eccentricity * e.sin() - mean) / (1.0 - eccentricity * e.cos());
        e -= step;
    }
    e
}
