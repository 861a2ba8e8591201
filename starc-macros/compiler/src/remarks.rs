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
    for outer in module.worker_functions.iter().flat_map(|it| &it.body) {
        outer.any(&mut |stmt| {
            findings.extend(finding(module, stmt));
            false
        });
    }
    findings
}

/// The remark on this very statement.
fn finding(module: &Module, stmt: &Stmt<WorkerOp>) -> Option<Finding> {
    match stmt.op()? {
        WorkerOp::Region(region) => {
            let (span, obstacle) = region.obstacle?;
            let (reason, fix) = explain(module, obstacle);
            let message = format!("this runs one processor at a time, because {reason}");
            Some((span, message, fix.into()))
        }
        _ => None,
    }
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
