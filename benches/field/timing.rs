//! Timing, and the filter on the command line.

use std::hint::black_box;
use std::time::{Duration, Instant};

const FEWEST_RUNS: usize = 5;
const SHORTEST_TIME: Duration = Duration::from_millis(100);

/// The time of the fastest run, in milliseconds.
pub fn best_of<R>(mut run: impl FnMut() -> R) -> f64 {
    let (began, mut best, mut runs) = (Instant::now(), Duration::MAX, 0);
    while runs < FEWEST_RUNS || began.elapsed() < SHORTEST_TIME {
        let start = Instant::now();
        let result = black_box(black_box(&mut run)());
        best = best.min(start.elapsed());
        drop(result);
        runs += 1;
    }
    best.as_secs_f64() * 1e3
}

/// The first argument that is no option, or else the empty string.
pub fn filter() -> String {
    let mut arguments = std::env::args().skip(1);
    arguments
        .find(|it| !it.starts_with("--"))
        .unwrap_or_default()
}
