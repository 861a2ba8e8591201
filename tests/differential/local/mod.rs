//! Programs without collectives, which are C once their `pvar<…>` is taken off.
//!
//! The generator keeps clear of what C leaves undefined or unordered, and of `long`, whose width
//! differs. Saturating conversions are spelt `SATURATE`, which the prelude of each side defines.

mod calls;
mod expr;
mod function;
mod jumps;
mod pointers;
mod scope;
mod stmt;
mod types;

use crate::protocol::{SCALAR, Slices, input, outcome};
use crate::target::{Size, Target};
use crate::{Answers, Subject, toolchain};
use std::path::Path;
use std::process::Command;

const SHARED: &str = include_str!("shared.starc");

/// The dimensions of the largest machine.
const DIMS: u32 = 6;

pub struct Program {
    seed: u64,
    text: String,
}

impl Subject for Program {
    fn generate(seed: u64) -> Self {
        let text = function::program(seed);
        Self { seed, text }
    }

    /// Two strips, part of one, and a processor on each node.
    fn targets(&self, _: u64) -> Vec<Target> {
        let [large, small] = [DIMS, 2].map(Size::dims);
        vec![large.local(), small.clone().local(), small.on("tasks", 4)]
    }

    fn takes_slices(&self) -> bool {
        false
    }

    fn source(&self) -> String {
        let text = self.text.replace(&format!("entry{}", self.seed), "entry");
        format!("\n#define SATURATE(type, least, most, x) ((type)(x))\n{SHARED}{text}")
    }

    fn answers<'a>(programs: &[&'a Self], directory: &Path) -> Result<Vec<Answers<'a>>, String> {
        let answers = |all: Vec<i32>| -> Answers<'a> {
            Box::new(move |target| {
                let len = target.size.processors();
                Ok(outcome(&all[..len], &vec![0; len], "", &Slices::new(len)))
            })
        };
        Ok(run_as_c(programs, directory)?
            .into_iter()
            .map(answers)
            .collect())
    }

    /// Removes a statement, the last first. Loops keep their bounds, and functions their results.
    fn smaller(&self, edit: usize) -> Option<Self> {
        let mut lines = Vec::from_iter(self.text.split_inclusive('\n'));
        let is_kept = |line: &str| ["}", "return"].iter().any(|it| line.trim().starts_with(it));
        let first = (0..lines.len())
            .rev()
            .filter(|at| !is_kept(lines[*at]))
            .nth(edit)?;
        let indent = |at: usize| lines[at].len() - lines[at].trim_start().len();
        let last = match lines[first].ends_with("{\n") {
            true => (first + 1..lines.len())
                .find(|&at| indent(at) == indent(first) && lines[at].trim().starts_with('}'))?,
            false => first,
        };
        lines.drain(first..=last);
        let (seed, text) = (self.seed, lines.concat());
        Some(Self { seed, text })
    }
}

/// Each program's result on each processor. A process for each starts the globals afresh.
fn run_as_c(programs: &[&Program], directory: &Path) -> Result<Vec<Vec<i32>>, String> {
    let mut text = format!("{}{SHARED}", include_str!("prelude.c"));
    text.extend(programs.iter().map(|program| without_pvars(&program.text)));
    text += "int main(int count, char **args) {\n    address = atoi(args[1]);\n";
    for Program { seed, .. } in programs {
        text += &format!("    printf(\"%d\\n\", entry{seed}(atoi(args[2]), {SCALAR}));\n");
    }
    let source = directory.join("reference.c");
    std::fs::write(&source, text + "}\n").unwrap();
    let reference = toolchain::build_c(&source)?;

    let mut answers = vec![Vec::new(); programs.len()];
    for pid in 0..1 << DIMS {
        let args = [pid.to_string(), input(pid).to_string()];
        let printed = toolchain::output(Command::new(&reference).args(args))?;
        for (answers, line) in answers.iter_mut().zip(printed.lines()) {
            answers.push(line.parse().unwrap());
        }
    }
    Ok(answers)
}

fn without_pvars(text: &str) -> String {
    let mut pieces = text.split("pvar<");
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + &piece.replacen('>', "", 1))
}
