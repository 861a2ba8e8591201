//! From the syntax tree to the checked tree.
//!
//! [`typing`] resolves names, types every expression and expands the built-ins. [`pointers`] finds
//! the variables that each pointer may point into, and names those in its place. [`flow`] then works
//! out what each function does, and proves that processors agree about every scalar and every
//! collective. A statement that fails the first step is left out of the others, so that one
//! mistake gives one message and the others are still found.

mod build;
mod flow;
mod pointers;
mod prelude;
#[cfg(test)]
mod tests;
mod threads;
mod typing;

use crate::diagnostics::BUG_FIX;
use prelude::*;

/// Checks a whole program. Without one, `diagnostics` holds at least one error.
pub fn check(unit: &ast::Unit, diagnostics: &mut Diagnostics) -> Option<Program> {
    let (mut program, mut notes, errors) = without_pointers(unit);
    diagnostics.append(errors);
    let before = diagnostics.count();
    flow::check(&mut program, &mut notes, diagnostics);
    if diagnostics.count() == before {
        threads::check(&mut program, &notes, diagnostics);
    }
    if let Some(span) = notes
        .damaged
        .iter()
        .min()
        .filter(|_| !diagnostics.has_errors())
    {
        let message = "internal error: this statement was refused without a reason";
        diagnostics.add(*span, message, BUG_FIX);
    }
    (!diagnostics.has_errors()).then_some(program)
}

/// The typed program with its effects. References that turn out to overlap become pointers, so that
/// the rest of the compiler sees one variable where they share one.
fn without_pointers(unit: &ast::Unit) -> (Program, Notes, Diagnostics) {
    let mut overlapping = HashSet::new();
    loop {
        let (mut program, mut notes, mut errors) = typing::program(unit, &overlapping);
        pointers::remove(&mut program, &mut notes, &mut errors);
        flow::infer(&mut program);
        let known = overlapping.len();
        overlapping.extend(flow::overlapping_parameters(&program));
        if overlapping.len() == known {
            return (program, notes, errors);
        }
    }
}

type Checked<T> = Result<T, Reported>;

/// What [`flow`] and [`threads`] must know beyond the tree.
#[derive(Default)]
struct Notes {
    /// The variables of the checker's own expansions.
    hidden: HashSet<VarId>,
    /// Those among them that hold string literals.
    literals: HashSet<VarId>,
    /// The variables that were pointers, and now hold addresses.
    addresses: HashSet<VarId>,
    /// The variables that are declared just before each loop or `switch`, but belong inside it.
    hoisted: HashMap<Span, BTreeSet<VarId>>,
    /// Statements of which a faulty part was left out.
    damaged: HashSet<Span>,
    /// The name of each label. One that the checker has added has none.
    labels: Vec<Option<Name>>,
    /// The functions that families have become.
    generated: HashSet<FunctionId>,
    threads: Vec<threads::Thread>,
    /// The built-in that each call names; its expansion has that call's span.
    callees: HashMap<Span, String>,
}

impl Notes {
    fn add_label(&mut self, name: Option<Name>) -> LabelId {
        self.labels.push(name);
        LabelId(self.labels.len() - 1)
    }
}
