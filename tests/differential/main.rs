//! Seeded, generated programs, held to references that are not our compiler.
//!
//! Local code must agree with the system's C compiler, and code with collectives with an
//! interpreter. A failure prints the program, and the settings that run it alone.
//!
//! | Variable | Effect |
//! |---|---|
//! | `STARC_THOROUGH` | runs hundreds of programs instead of a few, some of them optimised |
//! | `STARC_PROGRAMS` | sets how many programs of each kind to try |
//! | `STARC_SEED` | numbers the first program, so that another value tries other programs |
//! | `STARC_OPTIMISED` | optimises all programs if 1, and none if 0 |
//! | `STARC_PLAIN` | leaves out the compiler's optional passes for all programs if 1, and none if 0 |
//! | `STARC_SHRINK` | sets how many failing programs are shrunk before they are printed; 1 by default |
//! | `STARC_PATIENCE` | sets the seconds after which a program counts as hung; 60 by default |

#![cfg(feature = "sim")]

mod batch;
mod choice;
mod failure;
mod local;
mod parallel;
mod protocol;
mod round;
mod target;
mod toolchain;

use round::Round;
use std::path::Path;
use target::Target;

/// What a program must give on a machine, as [`protocol::outcome`] writes it.
type Answers<'a> = Box<dyn Fn(&Target) -> Result<String, String> + 'a>;

/// A kind of generated program, with its reference.
trait Subject: Sized {
    fn generate(seed: u64) -> Self;

    /// The machines to run it on.
    fn targets(&self, seed: u64) -> Vec<Target>;

    /// StarC that defines `pvar<int> entry(pvar<int>, int)`.
    fn source(&self) -> String;

    /// Whether `entry` has the attribute `[[slices]]`, and takes [`protocol::Slices`] too.
    fn takes_slices(&self) -> bool;

    /// The reference's answers for each program. It may keep files in `directory`.
    fn answers<'a>(programs: &[&'a Self], directory: &Path) -> Result<Vec<Answers<'a>>, String>;

    /// The program after one of the edits that make it smaller, if it has that many.
    fn smaller(&self, edit: usize) -> Option<Self>;
}

#[test]
fn local_code_agrees_with_c() {
    let round = Round {
        name: "local",
        quick: 4,
        thorough: 168,
        optimised_every: 7,
    };
    round.run::<local::Program>();
}

#[test]
fn collectives_agree_with_an_interpreter() {
    let round = Round {
        name: "parallel",
        quick: 3,
        thorough: 96,
        optimised_every: 8,
    };
    round.run::<parallel::Program>();
}
