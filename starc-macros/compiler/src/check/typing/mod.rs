//! Names, types and conversions: one small checker for each construct.

mod bad_constants;
mod builtins;
mod declarations;
mod expressions;
mod families;
mod hints;
mod prelude;
mod scope;
mod statements;
mod temporaries;

pub use expressions::conversions::saturated;
pub use families::Combining;
pub use temporaries::Bindings;

use crate::ast::Dialect;
use crate::check::prelude::*;
use std::hash::Hash;

/// Types a program, as far as its mistakes allow.
///
/// Two things flow backwards through a program: how a pointer is used, and what type a `news_send`
/// or `nbr_async` carries. A round that infers more of either is run again. The parameters that are
/// declared at `pointers` are pointers from the start.
pub(super) fn program(unit: &ast::Unit, pointers: &HashSet<Span>) -> (Program, Notes, Diagnostics) {
    let mut inferred = Inferred {
        pointers: pointers.clone(),
        ..Inferred::default()
    };
    loop {
        let known = inferred.count();
        let mut checker = Checker {
            dialect: unit.dialect,
            disabled_assertions: unit.disabled_assertions.iter().copied().collect(),
            inferred,
            ..Checker::default()
        };
        checker.unit(unit);
        // A pointer that is passed on to one that is indexed is an array too.
        close_over(&mut checker.inferred.indexed, &checker.passed_from);
        if checker.inferred.count() == known {
            return checker.finish();
        }
        inferred = checker.inferred;
    }
}

type Edges<T> = HashMap<T, HashSet<T>>;

/// Adds to `found` all that `edges` lead to from it.
fn close_over<T: Copy + Eq + Hash>(found: &mut HashSet<T>, edges: &Edges<T>) {
    let mut pending = Vec::from_iter(found.iter().copied());
    while let Some(node) = pending.pop() {
        let neighbours = edges.get(&node).into_iter().flatten();
        pending.extend(neighbours.filter(|&&next| found.insert(next)));
    }
}

/// What is inferred in one round and kept for the next.
#[derive(Default)]
struct Inferred {
    /// The pointer parameters that are indexed, by their declarations.
    indexed: HashSet<Span>,
    /// The parameters that are pointers rather than references, likewise.
    pointers: HashSet<Span>,
    /// The pointers to pvars that may differ between processors, likewise.
    varying: HashSet<Span>,
    sends: builtins::channels::Sends,
    /// Structs and unions keep their numbers, so that the types in `sends` keep their meaning.
    records: Vec<Record>,
    record_ids: HashMap<Span, RecordId>,
    /// For each type, the union through which `<string.h>` sees its bytes.
    byte_views: HashMap<Type, RecordId>,
}

impl Inferred {
    fn count(&self) -> usize {
        self.indexed.len() + self.pointers.len() + self.varying.len() + self.sends.sent.len()
    }
}

#[derive(Default)]
pub(super) struct Checker {
    dialect: Dialect,
    disabled_assertions: HashSet<Span>,
    inferred: Inferred,
    /// All but the records, which stay in `inferred` until the end.
    program: Program,
    notes: Notes,
    errors: Diagnostics,
    /// Errors that probably follow from another, and so are shown only if there is no other.
    secondary_errors: Diagnostics,
    scopes: Vec<scope::Scope>,
    /// The functions and variables that the program defines at file scope, anywhere.
    defined: HashSet<String>,
    /// The functions that another one calls.
    called: HashSet<FunctionId>,
    /// The declarations of the unnamed variables that the current statement points into.
    unnamed: Vec<Stmt>,
    /// The records that have been defined.
    member_info: HashMap<RecordId, declarations::records::MemberInfo>,
    /// What messages call each record.
    record_names: HashMap<RecordId, String>,
    /// The names of records at file scope, in order.
    exports: Vec<(String, RecordId)>,
    /// The values of `const` scalars that are known here.
    constants: HashMap<VarId, Expr>,
    /// For each pointer, those that are passed on or assigned to it.
    passed_from: Edges<Span>,
    /// The length of each parameter `T a[n]` that has become a pointer.
    declared_lengths: HashMap<VarId, u64>,
    /// The tags of what `news_send` has sent in the four directions.
    news_tags: Option<VarId>,
    /// The pvar and the tag for each variable of tags and each type.
    mailboxes: HashMap<(VarId, Type), (VarId, i128)>,
    /// What the current function has sent so far.
    recent_sends: Vec<(builtins::channels::Channel, Type)>,
    /// The function being checked, unless its return type has a mistake.
    function: Option<FunctionId>,
    /// The thread being checked, inside a family.
    thread: Option<Thread>,
    enclosing: Vec<statements::Enclosing>,
    /// The labels of the current function.
    labels: statements::labels::Labels,
    /// The error and fix for each node that would fault if it ran.
    bad_constants: HashMap<Span, (String, String)>,
}

impl Checker {
    fn refuse<T>(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Checked<T> {
        self.errors.add(span, message, help);
        Err(Reported)
    }

    /// Runs `check` on every item, whether or not an earlier one fails.
    fn each<T, U>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut check: impl FnMut(&mut Self, T) -> Checked<U>,
    ) -> Checked<Vec<U>> {
        let results: Vec<_> = items.into_iter().map(|item| check(self, item)).collect();
        results.into_iter().collect()
    }

    fn finish(mut self) -> (Program, Notes, Diagnostics) {
        self.report_bad_constants();
        self.export_records();
        self.program.records = self.inferred.records;
        if !self.errors.has_errors() {
            self.errors = self.secondary_errors;
        }
        (self.program, self.notes, self.errors)
    }
}
