//! A round of programs of one kind: its settings, its batches, and the report of its failures.

use crate::Subject;
use crate::batch::{Batch, Failures};
use crate::failure::{Failure, Kind};
use std::path::Path;
use std::sync::Mutex;
use std::{env, process, thread};

const PROGRAMS_PER_BATCH: usize = 12;

/// How many smaller programs to try at most, for one failure.
const SHRINKING_ATTEMPTS: usize = 400;

fn setting(name: &str) -> Option<u64> {
    let value = env::var(name).ok()?;
    Some(
        value
            .parse()
            .unwrap_or_else(|_| panic!("{name} must be a number")),
    )
}

fn is_thorough() -> bool {
    env::var_os("STARC_THOROUGH").is_some_and(|value| !value.is_empty() && value != "0")
}

pub struct Round {
    pub name: &'static str,
    /// How many programs to try by default.
    pub quick: u64,
    /// How many with `STARC_THOROUGH`.
    pub thorough: u64,
    /// Optimising takes several times as long, so only one batch in this many is.
    pub optimised_every: usize,
}

impl Round {
    /// Checks the batches on all cores, and panics if any program fails.
    pub fn run<S: Subject>(&self) {
        let usual = if is_thorough() {
            self.thorough
        } else {
            self.quick
        };
        let first = setting("STARC_SEED").unwrap_or(0);
        let seeds = Vec::from_iter(first..first + setting("STARC_PROGRAMS").unwrap_or(usual));
        let queue = Mutex::new(seeds.chunks(PROGRAMS_PER_BATCH).enumerate());
        let next = || queue.lock().unwrap().next();
        let failed = Mutex::new(Vec::new());
        let work = || {
            while let Some((index, seeds)) = next() {
                let batch = self.batch(index);
                let programs = Vec::from_iter(seeds.iter().map(|seed| S::generate(*seed)));
                let programs = Vec::from_iter(seeds.iter().copied().zip(&programs));
                for (seed, failure) in batch.check(&programs) {
                    println!("{} seed {seed} {failure}", self.name);
                    failed.lock().unwrap().push((seed, failure, batch.clone()));
                }
            }
        };
        thread::scope(|scope| {
            for _ in 0..thread::available_parallelism().map_or(1, usize::from) {
                scope.spawn(work);
            }
        });
        let mut failed = failed.into_inner().unwrap();
        failed.sort_by_key(|(seed, ..)| *seed);
        let to_shrink = setting("STARC_SHRINK").unwrap_or(1) as usize;
        for (index, (seed, failure, batch)) in failed.iter().enumerate() {
            let mut case = (S::generate(*seed), failure.clone());
            if index < to_shrink && failure.kind != Kind::Invalid {
                case = shrink(*seed, case, batch.clone());
            }
            let plain = u8::from(batch.plain);
            let (optimised, source) = (u8::from(batch.optimised), case.0.source());
            println!(
                "\n==== STARC_SEED={seed} STARC_PROGRAMS=1 STARC_OPTIMISED={optimised} STARC_PLAIN={plain}"
            );
            println!("This {} program {}\n{source}", self.name, case.1);
        }
        let (failed, count) = (Vec::from_iter(failed.iter().map(|it| it.0)), seeds.len());
        assert!(
            failed.is_empty(),
            "{} of {count} programs fail: {failed:?}",
            failed.len()
        );
        println!("{count} {} programs agree", self.name);
    }

    fn batch(&self, index: usize) -> Batch {
        let directory = format!("{}-{}-{index}", self.name, process::id());
        let by_default = index % self.optimised_every == 1;
        Batch {
            directory: Path::new(env!("CARGO_TARGET_TMPDIR")).join(directory),
            only: None,
            optimised: setting("STARC_OPTIMISED").map_or(by_default, |value| value != 0),
            plain: setting("STARC_PLAIN").map_or(index % 4 == 2, |value| value != 0),
            patience: setting("STARC_PATIENCE").unwrap_or(60),
        }
    }
}

/// Keeps each edit after which the program still fails in the same way.
fn shrink<S: Subject>(seed: u64, mut best: (S, Failure), mut batch: Batch) -> (S, Failure) {
    let first = || best.0.targets(seed).remove(0);
    batch.only = Some(best.1.target.clone().unwrap_or_else(first));
    if best.1.kind == Kind::Hangs {
        batch.patience = batch.patience.min(2);
    }
    let (mut edit, mut has_shrunk, mut attempts) = (0, false, 0);
    while attempts < SHRINKING_ATTEMPTS {
        let Some(smaller) = best.0.smaller(edit) else {
            if !has_shrunk {
                break;
            }
            (edit, has_shrunk) = (0, false);
            continue;
        };
        // An edit of a function that is never called changes nothing.
        let mut failures = Failures::new();
        if smaller.source() != best.0.source() {
            failures = batch.check(&[(seed, &smaller)]);
            attempts += 1;
        }
        match failures.remove(&seed) {
            Some(failure) if failure.kind == best.1.kind => {
                (best, has_shrunk) = ((smaller, failure), true);
            }
            _ => edit += 1,
        }
    }
    best
}
