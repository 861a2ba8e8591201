//! The host's side of a machine, on every backend.
//!
//! With `STARC_BACKEND` set, and perhaps `STARC_NODES`, the tests that hold for any backend run on
//! that one alone. `.ci/mpi` uses this to run them on several ranks.

mod allocation;
mod background;
mod building;
mod child;
mod combining;
mod cost;
mod errors;
mod frames;
mod in_place;
#[cfg(feature = "mpi")]
mod ranks;
mod rayon;
mod shapes;
#[cfg(feature = "sim")]
mod simulators;
mod stdout;
mod text;
mod tight_loops;
mod transfers;

use starc::{Backend, Machine, MachineBuilder, Timing};

/// The size of the machines that [`each_builder`] gives.
const DIMS: u32 = 4;
const N: usize = 1 << DIMS;

/// Calls `test` for each way to run 16 processors.
fn each_builder(mut test: impl FnMut(MachineBuilder)) {
    let on = |backend| Machine::builder().dims(DIMS).backend(backend);
    let mut builders = vec![
        on(Backend::Local),
        on(Backend::Local).timing(Timing::default()),
    ];
    if cfg!(feature = "sim") {
        for backend in [Backend::Threads, Backend::Tasks] {
            builders.extend([on(backend.clone()), on(backend).nodes(2)]);
        }
    }
    if cfg!(feature = "tdma") {
        builders.extend([on(Backend::Tdma), on(Backend::Tdma).nodes(2)]);
    }
    if let Ok(backend) = std::env::var("STARC_BACKEND") {
        let builder = on(backend.parse().unwrap());
        builders = vec![match std::env::var("STARC_NODES") {
            Ok(nodes) => builder.nodes(nodes.parse().unwrap()),
            Err(_) => builder,
        }];
    }
    for builder in builders {
        println!("on {builder:?}");
        test(builder);
    }
}

/// The same with a machine that captures its text.
fn each_machine(mut test: impl FnMut(&mut Machine)) {
    each_builder(|builder| test(&mut builder.capture_output().build().unwrap()));
}

starc::starc! {
    int sum_of_addresses() { return reduce_sum(pid()); }
}

fn assert_usable(m: &mut Machine) {
    let expected: usize = (0..m.len()).sum();
    assert_eq!(sum_of_addresses(m).unwrap() as usize, expected);
}

#[track_caller]
fn assert_says(error: &starc::Error, phrases: &[&str]) {
    let message = error.to_string();
    for phrase in phrases {
        assert!(message.contains(phrase), "no {phrase:?} in:\n{message}");
    }
}
