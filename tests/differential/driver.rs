//! The `main` of a batch. It is built with the generated `programs.rs`, not with the tests.
//!
//! It runs the program of each given seed on the machine that follows it, and prints a line.

#![deny(warnings)]
#![forbid(unsafe_code)]

mod programs;
#[allow(dead_code, reason = "perhaps no program takes slices")]
mod protocol;

use std::error::Error;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{env, process, thread};

/// Programs call this as an `extern` function.
pub fn panics_on_zero(n: i32) -> i32 {
    1000 / n
}

fn main() -> Result<(), Box<dyn Error>> {
    let args: Vec<_> = env::args().skip(1).collect();
    let usage = "usage: driver PATH SECONDS [SEED BACKEND SIZE NODES LAYOUT]...";
    let ([path, seconds], runs) = args.split_first_chunk().ok_or(usage)?;
    match path.as_str() {
        "portable" => starc::__rt::Vectors::Portable.set_as_limit(),
        "avx2" => starc::__rt::Vectors::Avx2.set_as_limit(),
        _ => {}
    }
    let progress = watchdog(Duration::from_secs(seconds.parse()?));
    for [seed, backend, size, nodes, layout] in runs.as_chunks().0 {
        let builder = starc::Machine::builder().backend(backend.parse()?);
        let builder = match size.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
            Some(lengths) => {
                let lengths = lengths.split(',').map(str::parse);
                builder.shape(lengths.collect::<Result<Vec<_>, _>>()?)
            }
            None => builder.dims(size.parse()?),
        };
        let builder = builder.nodes(nodes.parse()?).layout(layout.parse()?);
        println!("{}", run(seed, builder.capture_output().build()?)?);
        progress.send(())?;
    }
    Ok(())
}

fn run(seed: &str, mut m: starc::Machine) -> Result<String, String> {
    let (input, mut slices) = (m.pvar(protocol::input), protocol::Slices::new(m.len()));
    let entry = programs::ENTRIES.iter().find(|(name, _)| *name == seed);
    match entry.ok_or("no such program")?.1(&mut m, &input, protocol::SCALAR, &mut slices) {
        Ok(values) => {
            let text = m.take_output();
            Ok(protocol::outcome(&values, m.leds(), &text, &slices))
        }
        Err(error) => {
            let (said, processor) = (error.to_string(), error.processor());
            let is_absent = said.contains("address") && said.contains("out of range");
            processor.filter(|_| is_absent).map(protocol::fault).ok_or(said)
        }
    }
}

/// Ends the process if it hears nothing for `limit`.
fn watchdog(limit: Duration) -> mpsc::Sender<()> {
    let (sender, progress) = mpsc::channel();
    thread::spawn(move || {
        loop {
            match progress.recv_timeout(limit) {
                Ok(()) => {}
                Err(RecvTimeoutError::Disconnected) => return,
                Err(RecvTimeoutError::Timeout) => process::exit(124),
            }
        }
    });
    sender
}
