//! From the checked tree to the IR.
//!
//! Calls, assignments and collectives become statements of their own, in the order of evaluation.
//! In worker code, scalar work runs once, and each piece of parallel work becomes a region of its
//! own, under its mask. Only what the public functions need is lowered.

mod aggregates;
mod asynchronous;
mod builder;
mod calls;
mod collectives;
mod exchange;
mod exprs;
mod functions;
mod instances;
mod loops;
mod masks;
mod places;
mod stmts;

use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, FunctionId, Program, VarId};
use instances::Instance;
use std::collections::{BTreeSet, HashMap};

/// The IR of a checked program.
pub fn lower(program: &Program, fingerprint: u64) -> Result<Module, Invalid> {
    let mut lowerer = Lowerer {
        program,
        module: Module {
            records: program.records.clone(),
            aliases: program.aliases.clone(),
            fingerprint,
            ..Module::default()
        },
        instances: HashMap::new(),
        pending: Vec::new(),
        sites: HashMap::new(),
        globals: HashMap::new(),
        state: FunctionState::default(),
        invalid: None,
    };
    if let Some(first) = program.functions.first() {
        for (name, number) in [("active", Number::Bool), ("leds", Number::U8)] {
            let var = (lowerer.module).add(name, Type::Number(number), true, first.span);
            lowerer.module[var].storage = Storage::Worker;
        }
    }
    let functions = (0..program.functions.len()).map(FunctionId);
    for id in functions.filter(|id| program.function(*id).public) {
        lowerer.export(id);
    }
    while let Some((instance, index)) = lowerer.pending.pop() {
        lowerer.define(&instance, index);
    }
    lowerer.invalid.map_or(Ok(lowerer.module), Err)
}

struct Lowerer<'p> {
    program: &'p Program,
    module: Module,
    /// Each function that is needed, with its position among those of its kind.
    instances: HashMap<Instance, usize>,
    /// Those whose bodies are yet to be lowered.
    pending: Vec<(Instance, usize)>,
    /// A token has one site, however often it is lowered, so a replay finds what was posted.
    sites: HashMap<Span, Site>,
    globals: HashMap<VarId, Global>,
    state: FunctionState,
    invalid: Option<Invalid>,
}

/// The state of the function being lowered.
#[derive(Default)]
struct FunctionState {
    bindings: HashMap<Name, Binding>,
    /// The block being built. Lane code is built as scalar worker code, and converted when done.
    out: Block<WorkerOp>,
    lanes: Lanes,
    /// The innermost `where`, or arm of a balanced `if`.
    mask: Option<Var>,
    /// In an arm of a balanced `if`: the lanes that supply its value when others read them.
    arm: Option<Var>,
    batching: Batching,
    leave: Option<Label>,
    next_turn: Option<Label>,
    /// The labelled blocks that are open, innermost last.
    labels: Vec<(tree::LabelId, Label)>,
    /// The old value of the innermost assignment's place.
    old: Option<Expr>,
    returns_pvar: bool,
    /// The variables that something other than an assignment writes.
    lent: BTreeSet<VarId>,
    deferred: asynchronous::Deferred,
}

/// Something that C code reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Name {
    Variable(VarId),
    Led,
    /// `frame()`, which is bound only where an `exchange_async` block has captured it.
    Frame,
}

/// Where a name, or a part of it, is.
#[derive(Clone, Debug)]
struct Binding {
    place: Place,
    /// In an `exchange_async` block `place` is a copy, and each write is repeated here.
    mirror: Option<Place>,
}

/// Who runs the parallel work being lowered.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Lanes {
    /// The lanes of the current mask.
    #[default]
    Active,
    /// These lanes or all, active or not, so that others can read the result.
    Sources(Option<Var>, Option<Recovery>),
    /// One processor, for which scalars and pvars are alike: this is lane code.
    Alone,
}

impl Binding {
    fn places(&self) -> impl Iterator<Item = &Place> {
        std::iter::once(&self.place).chain(&self.mirror)
    }
}

impl From<Place> for Binding {
    fn from(place: Place) -> Self {
        let mirror = None;
        Self { place, mirror }
    }
}

/// Whether evaluating `expr` changes anything.
fn has_effects(program: &Program, expr: &tree::Expr) -> bool {
    tree::access::side_effect(program, expr).is_some()
}
