//! Programs that must be accepted or refused, by topic. An `@` marks each token to be blamed.

mod c_rules;
mod calls;
mod collectives;
mod constants;
mod declarations;
mod divergence;
mod effects;
mod exchange;
mod families;
mod groups;
mod jumps;
mod pointers;
mod scalars;
mod slices;

use crate::tree::Program;

fn run(source: &str) -> Result<Program, Vec<String>> {
    let (unit, mut compilation) = crate::parse_source(source);
    let program = crate::driver::with_stack(|| super::check(&unit, &mut compilation.diagnostics));
    program.ok_or_else(|| compilation.messages())
}

/// A program around `statements`, which can use a few variables and the functions in `items`.
fn body(items: &str, statements: &str) -> String {
    format!(
        "{items} void test() {{ pvar<int> x, y, a[4]; pvar<float> t; int s, n, table[4]; {statements} }}"
    )
}

#[track_caller]
fn accepts(source: &str) -> Program {
    run(source).unwrap_or_else(|errors| panic!("{source}\n{}", errors.join("\n")))
}

/// Checks that there is exactly one error at each `@`, and that each has a fix and says `wording`.
#[track_caller]
fn refuses(marked: &str, wording: &str) {
    let source = marked.replace('@', "");
    let errors = run(&source).err().unwrap_or_default();
    let marks: Vec<_> = marked
        .match_indices('@')
        .enumerate()
        .map(|(before, (at, _))| at - before + 1)
        .collect();
    let as_marked = errors.len() == marks.len()
        && errors.iter().zip(&marks).all(|(error, column)| {
            let text = error.split("-->").next().unwrap();
            error.contains(&format!(":1:{column}\n"))
                && text.contains(wording)
                && text.contains("\nhelp: ")
        });
    assert!(
        as_marked && !marks.is_empty(),
        "{marked}\nshould say {wording:?}, but gave:\n{}",
        errors.join("\n")
    );
}

#[track_caller]
fn accepts_each(items: &str, cases: &[&str]) {
    for statements in cases {
        accepts(&body(items, statements));
    }
}

#[track_caller]
fn refuses_each(items: &str, wording: &str, cases: &[&str]) {
    for statements in cases {
        refuses(&body(items, statements), wording);
    }
}

/// Like [`refuses_each`], with the wording beside each case.
#[track_caller]
fn refuses_as(items: &str, cases: &[(&str, &str)]) {
    for (statements, wording) in cases {
        refuses(&body(items, statements), wording);
    }
}
