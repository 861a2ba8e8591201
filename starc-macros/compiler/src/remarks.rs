//! Remarks on speed: which code stays scalar, why, and what to change. They are read off the final
//! IR, so they say what the passes did.

use crate::diagnostics::Diagnostics;
use crate::ir::*;
use crate::source::{Location, SourceMap, Span};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use std::collections::BTreeSet;

/// What makes a line of a program slow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// Where it is.
    pub location: Location,
    /// What happens there, and why.
    pub message: String,
    /// What to change.
    pub fix: String,
}

/// A place, a message and a fix.
type Finding = (Span, String, String);

/// The remarks on `module`, in source order, each once.
pub fn list(module: &Module, sources: &SourceMap) -> Vec<Remark> {
    let placed = |(span, message, fix)| Remark {
        location: sources.locate(span),
        message,
        fix,
    };
    let mut findings = findings(module);
    findings.sort_by_key(|(span, ..)| sources.origin(*span));
    let mut seen = BTreeSet::new();
    findings.retain(|(span, message, _)| seen.insert((sources.origin(*span), message.clone())));
    findings.into_iter().map(placed).collect()
}

/// Items for which rustc gives each remark as a warning. Stable Rust lets a macro raise none of its
/// own, so each is the use of something deprecated.
pub fn warnings(module: &Module, sources: &SourceMap) -> TokenStream {
    let mut diagnostics = Diagnostics::default();
    (findings(module).into_iter()).for_each(|(span, text, fix)| diagnostics.add(span, text, fix));
    let warn = |(span, text)| {
        let name = quote_spanned!(span=> SLOW);
        quote! {
            const _: () = {
                #[deprecated(note = #text)]
                const #name: () = ();
                #name
            };
        }
    };
    diagnostics.render(sources).into_iter().map(warn).collect()
}

fn findings(module: &Module) -> Vec<Finding> {
    let mut findings = Vec::new();
    for function in &module.worker_functions {
        search(module, &function.body, &mut findings);
    }
    findings
}

/// Leaves out the code that a flat worker does not run.
fn search(module: &Module, block: &[Stmt<WorkerOp>], findings: &mut Vec<Finding>) {
    let mut failed = None;
    for stmt in block {
        findings.extend(finding(module, stmt));
        let attempt = stmt.region().and_then(|it| it.attempt);
        failed = attempt.map(|it| it.failed).or(failed);
        let blocks = match &stmt.kind {
            StmtKind::If(test, then, _) if test.tests_flatness() => vec![then],
            StmtKind::If(test, _, success) if failed.is_some() && test.as_var() == failed => {
                vec![success]
            }
            _ => stmt.blocks(),
        };
        (blocks.into_iter()).for_each(|inner| search(module, inner, findings));
    }
}

/// The remark on this very statement.
fn finding(module: &Module, stmt: &Stmt<WorkerOp>) -> Option<Finding> {
    match &stmt.kind {
        StmtKind::Do(WorkerOp::Region(region)) => {
            let (span, obstacle) = region.obstacle?;
            let (reason, fix) = explain(module, obstacle);
            let message = format!("this runs one processor at a time, because {reason}");
            Some((span, message, fix.into()))
        }
        StmtKind::Do(WorkerOp::Collective(shift)) => {
            let (reason, fix) = why_copied(module, shift)?;
            let message = format!("this copies its pvar, because {reason}");
            Some((stmt.span, message, fix.into()))
        }
        StmtKind::Loop(_, turn) if steps_a_shift(module, turn) => Some((
            stmt.span,
            "each turn of this loop is a pass over memory, because it is not unrolled".into(),
            "give it constant bounds, shift only pvars from before it, and keep faults out of it"
                .into(),
        )),
        _ => None,
    }
}

/// Why a shift is not read in place, and what to change.
fn why_copied(module: &Module, shift: &Collective) -> Option<(&'static str, &'static str)> {
    let result = shift.shifted().and(shift.result)?;
    if !module.is_viewable(result) {
        Some((
            "its values have more than 16 bytes",
            "shift the members or elements that are needed",
        ))
    } else if module[result].storage != Storage::View {
        Some((
            "its result outlasts its block or its source's values, or another collective reads it",
            "use the result in arithmetic, soon and in the same block",
        ))
    } else if shift.mask != Var::ENTRY_MASK {
        Some((
            "it must give zero to inactive processors",
            "shift before the `where`",
        ))
    } else {
        None
    }
}

/// Whether a shift in `turn` goes by a distance that changes, of a pvar that does not.
fn steps_a_shift(module: &Module, turn: &[Stmt<WorkerOp>]) -> bool {
    let writes = module.usage(turn).writes;
    let mut shifts = turn.iter().filter_map(Stmt::collective);
    shifts.any(|it| {
        it.shifted().is_some_and(|source| {
            !writes.contains(&source) || module[source].storage == Storage::View
        }) && it.lends_source()
            && it
                .args
                .iter()
                .any(|arg| arg.place().is_none() && !module.usage(arg).reads.is_disjoint(&writes))
    })
}

/// Why a region stays scalar, and what to change.
fn explain(module: &Module, obstacle: Obstacle) -> (String, &'static str) {
    match obstacle {
        Obstacle::Ordered => (
            "its effects must come in address order".into(),
            "print after a `barrier()`, or from the host",
        ),
        Obstacle::Recovery => (
            "inactive processors run it too, and their faults must not count".into(),
            "compute the collective's operand into a pvar before the `where`",
        ),
        Obstacle::Size => (
            "it has too many loops, branches or operations for processors to take in step".into(),
            "put a `barrier()` between its parts, or replace branches by arithmetic",
        ),
        Obstacle::Call(callee) => (
            format!("it calls `{}`, which is not inlined", module[callee].name),
            "call a short StarC function that does not recurse, and pass it whole variables",
        ),
        Obstacle::Large(var) => (
            format!(
                "the pvar `{}` is too large to hold in vectors",
                module[var].name
            ),
            "beyond 32 bytes, only read an array or a struct, at constant indices or in short loops",
        ),
        Obstacle::Scatter(var) => (
            format!("it writes `{}` at a computed index", module[var].name),
            "use constant indices, or a loop of a few turns with constant bounds",
        ),
        Obstacle::Library(name) => (
            format!("`{name}` has no vector form"),
            "build it from `sinf`, `cosf`, `expf`, `logf`, `powf` or `atan2f`, which have one",
        ),
        Obstacle::WideDivision => (
            "it divides 64-bit or fixed-point numbers by a variable".into(),
            "divide as `int`, `unsigned` or `float`",
        ),
        Obstacle::Streaming => (
            "each processor's loop mostly reads its own run of an array".into(),
            "this is faster than vectors here; for even runs, have neighbouring processors read neighbouring elements",
        ),
    }
}
