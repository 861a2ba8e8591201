//! Runs a family in passes of one thread a processor.

use super::indices::Progression;
use super::{Ending, Indices, Outcome};
use crate::{Element, Error, Machine, Pvar, Result};
use starc_core::host::TextSink;
use std::borrow::Cow;
use std::mem::replace;

/// A family's description, which generated code supplies.
#[derive(Clone, Copy, Debug)]
pub struct Family<'a> {
    /// Its name in StarC.
    pub name: &'a str,
    /// Whether its threads can print.
    pub prints: bool,
    /// How many threads a pass may have.
    pub width: Width,
    /// The name and length of each `each` argument.
    pub inputs: &'a [(&'a str, usize)],
}

/// How many threads a pass may have, on an engine that can run any number of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    /// One for each processor, even if it idles, since a thread may ask how many there are.
    Machine,
    /// No more than that, since the ends of the passes show in a sum, a break or the text.
    UpToMachine,
    /// Twice as many as the pass before, so that a stop wastes at most half of some long work.
    Growing,
    /// As many as are left, since every thread is brief.
    Any,
}

/// No pass grows beyond this. A stop then comes soon enough, and the cost of a launch is lost in it.
const WIDEST: usize = 1 << 22;

/// The threads of one launch.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    /// The first index, modulo 2^64.
    pub first: u64,
    /// The step, likewise.
    pub step: u64,
    /// How many threads there are.
    pub count: i32,
    /// How many threads the earlier passes finished.
    offset: u64,
}

/// What the threads of one launch did.
#[derive(Debug)]
pub struct Passed<S, V, R> {
    /// How many finished before one broke.
    pub unbroken: i32,
    /// What that one broke with.
    pub value: V,
    /// The shared parameters after them.
    pub shared: S,
    /// Their results.
    pub results: Vec<R>,
}

impl Family<'_> {
    /// Calls `launch` for one pass after another, until the family ends.
    pub fn run<I: Element, S: Copy, V, R>(
        self,
        machine: &mut Machine,
        indices: impl Indices<I>,
        shared: S,
        launch: impl Fn(&mut Machine, Pass, S) -> Result<Passed<S, V, R>>,
    ) -> Result<Outcome<I, S, V, R>> {
        let indices = indices.progression();
        let threads = self.count_threads(indices)?;
        let mut outcome = Outcome {
            ending: Ending::Finished,
            finished: 0,
            shared,
            results: Vec::new(),
        };
        let is_elastic = self.width != Width::Machine && machine.engine.is_elastic();
        let mut widest = match self.width {
            Width::Growing | Width::Any if is_elastic => machine.len().max(WIDEST),
            _ => machine.len(),
        };
        let mut width = if self.width == Width::Any {
            widest
        } else {
            machine.len()
        };
        while let left @ 1.. = threads - u128::from(outcome.finished) {
            let count = left.min(width as u128) as usize;
            let pass = Pass::new(indices, outcome.finished, count);
            let passed = match self.run_pass(machine, pass, |machine, pass| {
                let lanes = is_elastic.then_some(pass.count as usize);
                machine.with_lanes(lanes, |machine| launch(machine, pass, outcome.shared))
            }) {
                Ok(passed) => passed,
                Err(error) if error.is_stopped() => {
                    outcome.ending = Ending::Stopped;
                    break;
                }
                Err(error) => match error.processor() {
                    None => return Err(error),
                    Some(_) if count == 1 => {
                        return Err(self.name_thread(indices.index(outcome.finished), error));
                    }
                    // A thread before the faulty one may yet break, or fail at a later point.
                    Some(faulty) => {
                        width = faulty.clamp(1, count - 1);
                        // What a wide pass lacks may be memory.
                        widest = machine.len().max(widest.min(width));
                        continue;
                    }
                },
            };
            self.append(&mut outcome.results, passed.results)?;
            outcome.finished += passed.unbroken as u64;
            outcome.shared = passed.shared;
            if passed.unbroken < pass.count {
                let index = I::read(&indices.index(outcome.finished).to_le_bytes());
                outcome.ending = Ending::Broken {
                    index,
                    value: passed.value,
                };
                break;
            }
            width = widest.min(2 * width);
        }
        Ok(outcome)
    }

    fn append<R>(self, results: &mut Vec<R>, more: Vec<R>) -> Result<()> {
        if results.is_empty() {
            *results = more;
        } else if results.try_reserve(more.len()).is_ok() {
            results.extend(more);
        } else {
            let family = self.name;
            return Err(Error::new(format!(
                "the host has no memory for the results of `{family}`"
            )));
        }
        Ok(())
    }

    fn count_threads(self, indices: Progression) -> Result<u128> {
        let family = self.name;
        let threads = indices
            .len()
            .ok_or_else(|| Error::new(format!("the family `{family}` has a step of zero")))?;
        match self.inputs.iter().find(|(_, len)| *len as u128 != threads) {
            Some((name, len)) => Err(Error::new(format!(
                "the family `{family}` has {threads} threads, but `{name}` has {len} values"
            ))),
            None => Ok(threads),
        }
    }

    /// Runs `pass`. Threads after a break or a fault must leave no text, so a pass that can print
    /// first runs with its text discarded, to find where it ends.
    fn run_pass<S, V, R>(
        self,
        machine: &mut Machine,
        mut pass: Pass,
        launch: impl Fn(&mut Machine, Pass) -> Result<Passed<S, V, R>>,
    ) -> Result<Passed<S, V, R>> {
        if self.prints && pass.count > 1 {
            let sink = replace(
                &mut machine.host.text,
                TextSink::Writer(Box::new(std::io::sink())),
            );
            let dry_run = launch(machine, pass);
            machine.host.text = sink;
            pass.count = pass.count.min(dry_run?.unbroken + 1);
        }
        launch(machine, pass)
    }

    fn name_thread(self, index: i128, error: Error) -> Error {
        let message = error.to_string();
        let headline = message.lines().next().unwrap_or_default();
        error.retitled(format!(
            "thread {index} of `{}` failed: {headline}",
            self.name
        ))
    }
}

impl Pass {
    fn new(indices: Progression, offset: u64, count: usize) -> Self {
        Self {
            first: indices.index(offset) as u64,
            step: indices.step as u64,
            // A machine has at most 2^30 processors.
            count: count as i32,
            offset,
        }
    }

    /// These threads' part of an `each` argument. It is a copy only if it must be padded, because
    /// fewer threads are left than there are processors.
    pub fn part<'a, T: Element>(self, machine: &Machine, values: &'a [T]) -> Cow<'a, [T]> {
        let values = &values[self.offset as usize..];
        let padded = |pid: usize| values.get(pid).copied().unwrap_or(T::ZERO);
        match values.get(..machine.lanes()) {
            Some(part) => Cow::Borrowed(part),
            None => Cow::Owned(machine.pvar(padded).into_vec()),
        }
    }

    /// The results of the first `count` threads.
    pub fn gather<T: Element>(
        self,
        machine: &mut Machine,
        results: Pvar<T>,
        count: i32,
    ) -> Result<Vec<T>> {
        machine.gathered(results, count as usize)
    }
}
