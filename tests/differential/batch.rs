//! Programs are compiled many at a time, but each fails alone.

use crate::failure::{Failure, Kind};
use crate::target::Target;
use crate::{Subject, toolchain};
use std::collections::{BTreeMap, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The exit status with which the driver reports a hang.
const HUNG: i32 = 124;

#[derive(Clone)]
pub struct Batch {
    pub directory: PathBuf,
    /// The one machine to use instead of each program's own.
    pub only: Option<Target>,
    pub optimised: bool,
    /// Whether the compiler leaves out its own optional passes.
    pub plain: bool,
    /// After so many seconds, a program counts as hung.
    pub patience: u64,
}

pub type Failures = BTreeMap<u64, Failure>;

/// A program that is still to be run.
struct Case {
    seed: u64,
    source: String,
    takes_slices: bool,
    /// Its machines, and its outcome on each.
    expected: Vec<(Target, String)>,
}

/// A seed, a machine, and the outcome that is expected.
type Run<'a> = (u64, &'a Target, &'a str);

impl Batch {
    /// The programs that fail, by seed.
    pub fn check<S: Subject>(&self, programs: &[(u64, &S)]) -> Failures {
        fs::create_dir_all(&self.directory).unwrap();
        let mut failures = Failures::new();
        let cases = self.cases(programs, &mut failures);
        self.build_and_run(Vec::from_iter(&cases), &mut failures);
        fs::remove_dir_all(&self.directory).unwrap();
        failures
    }

    fn cases<S: Subject>(&self, programs: &[(u64, &S)], failures: &mut Failures) -> Vec<Case> {
        let subjects = Vec::from_iter(programs.iter().map(|(_, program)| *program));
        let mut answers = S::answers(&subjects, &self.directory).map(Vec::into_iter);
        let cases = programs.iter().filter_map(|&(seed, program)| {
            let answer = answers.as_mut().map(|all| all.next().unwrap());
            let expected = answer.map_err(|reason| reason.clone()).and_then(|answer| {
                let only = self.only.clone().map(|target| vec![target]);
                let targets = only.unwrap_or_else(|| program.targets(seed)).into_iter();
                targets
                    .map(|it| answer(&it).map(|outcome| (it, outcome)))
                    .collect()
            });
            let invalid = |reason| failures.insert(seed, Kind::Invalid.with(reason));
            Some(Case {
                seed,
                expected: expected.map_err(invalid).ok()?,
                source: program.source(),
                takes_slices: program.takes_slices(),
            })
        });
        cases.collect()
    }

    /// Leaves out the programs that rustc names in its errors. If it names none, tries each half.
    fn build_and_run(&self, mut cases: Vec<&Case>, failures: &mut Failures) {
        if cases.is_empty() {
            return;
        }
        let diagnostics = match self.build(&cases) {
            Ok(driver) => return self.run(&driver, &cases, failures),
            Err(diagnostics) => diagnostics,
        };
        let count = cases.len();
        cases.retain(|case| {
            let file = format!("seed{}.rs:", case.seed);
            let own = diagnostics
                .lines()
                .filter_map(|line| line.split_once(&file));
            let own = String::from_iter(own.map(|(_, rest)| format!("line {rest}\n")));
            if !own.is_empty() || count == 1 {
                let shown = if own.is_empty() { &diagnostics } else { &own };
                failures.insert(case.seed, Failure::refusal(shown));
            }
            !failures.contains_key(&case.seed)
        });
        let half = cases.split_off(if cases.len() == count { count / 2 } else { 0 });
        self.build_and_run(cases, failures);
        self.build_and_run(half, failures);
    }

    fn build(&self, cases: &[&Case]) -> Result<PathBuf, String> {
        let write = |name: &str, text: &str| fs::write(self.directory.join(name), text).unwrap();
        let (mut modules, mut entries) = (String::new(), String::new());
        for case in cases {
            let Case { seed, source, .. } = case;
            // The macro opens on the program's first line, so that line numbers are the program's.
            write(
                &format!("seed{seed}.rs"),
                &format!("starc::starc! {{ {source}}}\n"),
            );
            modules += &format!("#[path = \"seed{seed}.rs\"] mod seed{seed};\n");
            let (slices, lent) = match case.takes_slices {
                true => ("it", ", &mut it.pvar, &mut it.counts, &it.weights"),
                false => ("_", ""),
            };
            let entry = format!("|m, x, n, {slices}| seed{seed}::entry(m, x, n{lent})");
            entries += &format!("(\"{seed}\", {entry}), ");
        }
        modules += "use crate::protocol::Slices;\n\
            type Entry = fn(&mut starc::Machine, &Pvar, i32, &mut Slices) -> starc::Result<Pvar>;\n\
            type Pvar = starc::Pvar<i32>;\n\
            pub const ENTRIES: &[(&str, Entry)] = ";
        write("programs.rs", &format!("{modules}&[{entries}];\n"));
        write("protocol.rs", include_str!("protocol.rs"));
        write("driver.rs", include_str!("driver.rs"));
        toolchain::build_rust(
            &self.directory.join("driver.rs"),
            self.optimised,
            self.plain,
        )
    }

    fn run(&self, driver: &Path, cases: &[&Case], failures: &mut Failures) {
        // Without optimisation all the paths run the same instructions.
        let paths = if self.optimised { 3 } else { 1 };
        for path in &["widest", "avx2", "portable"][..paths] {
            let runs = cases.iter().flat_map(|case| {
                let expected = case.expected.iter();
                expected.map(|(target, outcome)| (case.seed, target, outcome.as_str()))
            });
            self.compare(driver, path, runs.collect(), failures);
        }
    }

    /// Starts the driver again after each program that ends it.
    fn compare(&self, driver: &Path, path: &str, mut runs: VecDeque<Run>, failures: &mut Failures) {
        loop {
            runs.retain(|(seed, ..)| !failures.contains_key(seed));
            if runs.is_empty() {
                return;
            }
            let mut command = Command::new(driver);
            command.arg(path).arg(self.patience.to_string());
            for (seed, target, _) in &runs {
                command.arg(seed.to_string()).args(target.arguments());
            }
            let output = command.output().unwrap();
            let mut record = |(seed, target, _): Run, mut failure: Failure| {
                let machine = target.arguments().join(" ");
                failure.details = format!("on {machine} {path}: {}", failure.details);
                failure.target = Some(target.clone());
                failures.entry(seed).or_insert(failure);
            };
            for found in String::from_utf8_lossy(&output.stdout).lines() {
                let run = runs.pop_front().unwrap();
                if let Some(failure) = Failure::difference(found, run.2) {
                    record(run, failure);
                }
            }
            if let Some(run) = runs.pop_front() {
                let said = String::from_utf8_lossy(&output.stderr);
                let failure = match output.status.code() {
                    Some(HUNG) => Kind::Hangs.with(format!("no end in {} s", self.patience)),
                    _ => Kind::Fails.with(format!("{}\n{}", output.status, said.trim())),
                };
                record(run, failure);
            }
        }
    }
}
