//! One suite for every backend. Each case derives its answers from the machine's size in plain Rust.
//!
//! | Variable | Effect |
//! |---|---|
//! | `STARC_THOROUGH` | adds the machines that are slow in a debug build |
//! | `STARC_BACKEND` | tests that backend alone, such as `mpi`, under the name `chosen` |
//! | `STARC_NODES` | gives that backend so many nodes, and skips smaller cubes |

#[macro_use]
mod suite;
mod expect;
#[expect(dead_code, reason = "it is shared with the tests of the collectives")]
#[path = "../../starc-core/tests/core/model.rs"]
mod model;

mod arm_addresses;
mod arm_operands;
mod arm_steps;
mod arm_targets;
mod asynchronous;
mod automata;
mod balanced;
mod bins;
mod captures;
mod combining;
mod dialect;
mod divergence;
mod errors;
mod exchange;
mod exchange_scans;
mod functions;
mod global_members;
mod groups;
mod guarded;
mod inactive_arguments;
mod indirection;
mod jumps;
mod kernels;
mod large_arrays;
mod leds;
mod library;
mod limits;
mod masks;
mod mixing;
mod neighbours;
mod numbers;
mod pointers;
mod published;
mod records;
mod references;
mod routing;
mod shapes;
mod shifts;
mod slices;
mod stencils;
mod strips;
mod text;
mod transfers;

#[cfg(all(feature = "sim", feature = "tdma"))]
mod cost;
#[cfg(all(feature = "sim", feature = "tdma"))]
mod large;

use starc::{Backend, Layout};
use suite::{Setup, chosen, shaped, sized};

/// Runs every topic on each of `$setups`, as the tests of a module `$name`.
macro_rules! conformance {
    ($name:ident, $setups:expr) => {
        conformance!($name, $setups, $crate::suite::run);
    };
    ($name:ident, $setups:expr, $run:path) => {
        conformance!(@topics $name, $setups, $run:
            arm_addresses arm_operands arm_steps arm_targets asynchronous automata balanced bins
            captures combining dialect divergence errors exchange exchange_scans functions
            global_members groups guarded inactive_arguments indirection jumps kernels large_arrays
            leds library limits masks mixing neighbours numbers pointers published records
            references routing shapes shifts slices stencils strips text transfers);
    };
    (@topics $name:ident, $setups:expr, $run:path: $($topic:ident)*) => {
        mod $name {
            use super::*;
            $(#[test] fn $topic() { $run(&$setups, crate::$topic::CASES) })*
        }
    };
}

fn shared(backend: Backend) -> Vec<Setup> {
    let on = |(dims, nodes)| Setup::new(backend.clone(), dims).nodes(nodes);
    [(3, 1), (5, 4), (11, 2)].map(on).into()
}

/// The last nodes have fewer processors than the others, or none.
fn uneven(backend: Backend) -> Vec<Setup> {
    let on = |(shape, nodes)| Setup::shaped(backend.clone(), shape).nodes(nodes);
    let mut setups = Vec::from([(&[3, 2, 7][..], 4), (&[3], 8), (&[1025], 2)].map(on));
    setups.extend(shaped(backend, 1));
    setups
}

fn shaped_locally() -> Vec<Setup> {
    let mut setups = shaped(Backend::Local, 6);
    setups.push(Setup::shaped(Backend::Local, &[3, 29, 37]));
    setups
}

fn laid_out(layout: Layout) -> Vec<Setup> {
    let mut setups = sized(Backend::Local, &[1, 3, 4, 7, 10], &[12]);
    if cfg!(feature = "sim") {
        setups.extend(sized(Backend::Tasks, &[5], &[8]));
        setups.push(Setup::new(Backend::Tasks, 8).nodes(8));
    }
    setups.into_iter().map(|on| on.layout(layout)).collect()
}

conformance!(local, sized(Backend::Local, &[0, 1, 4, 5, 8, 12], &[16]));
conformance!(shaped_local, shaped_locally());
conformance!(gray_layout, laid_out(Layout::Gray));
conformance!(chips_layout, laid_out(Layout::Chips));
conformance!(chosen, chosen());

#[cfg(feature = "sim")]
conformance!(threads, sized(Backend::Threads, &[0, 1, 4, 5], &[8]));
#[cfg(feature = "sim")]
conformance!(tasks, sized(Backend::Tasks, &[0, 1, 4, 5, 8], &[10]));
#[cfg(feature = "sim")]
conformance!(shared_threads, shared(Backend::Threads));
#[cfg(feature = "sim")]
conformance!(shared_tasks, shared(Backend::Tasks));
#[cfg(feature = "sim")]
conformance!(shaped_threads, uneven(Backend::Threads));
#[cfg(feature = "sim")]
conformance!(shaped_tasks, uneven(Backend::Tasks));

#[cfg(feature = "tdma")]
conformance!(tdma, sized(Backend::Tdma, &[0, 1, 4, 5], &[2, 3, 6]));
#[cfg(feature = "tdma")]
conformance!(shared_tdma, shared(Backend::Tdma));
#[cfg(feature = "tdma")]
conformance!(shaped_tdma, uneven(Backend::Tdma));

#[cfg(all(feature = "sim", feature = "tdma"))]
conformance!(superframes, cost::setups(), cost::agree);
