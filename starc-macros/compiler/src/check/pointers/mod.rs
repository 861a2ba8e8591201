//! Removes pointers.
//!
//! Each pointer becomes an [address](addresses), and each use of one names the variables that it may
//! point into: `*p` becomes `a[(p - start) / 4]`, or a choice among such places. All later checks
//! therefore see what a pointer reads and writes, and need no rules of their own for it.
//!
//! A function that takes or returns pointers is a template. It gets an [`Instance`] for each way
//! that its arguments may point, which takes those variables by reference. The analysis ignores the
//! order of statements: an instance is rewritten again whenever more is learned of its pointers.

mod addresses;
mod calls;
mod choice;
mod instances;
mod places;
mod rewrite;
mod targets;
mod uses;

use crate::check::prelude::*;
use rewrite::Rewriter;
use targets::Targets;

/// A function, and what is known of the pointers in it.
struct Instance {
    template: FunctionId,
    /// The template itself, unless that takes or returns pointers.
    function: FunctionId,
    /// The instance whose call first asked for this one.
    parent: Option<usize>,
    /// For each local, parameter or reference that holds pointers.
    pointers: HashMap<VarId, Targets>,
    result: Targets,
    callers: BTreeSet<usize>,
    /// The outcome of the latest rewriting.
    callees: BTreeSet<usize>,
    body: Vec<Stmt>,
    errors: Diagnostics,
}

struct Analysis<'a> {
    program: &'a mut Program,
    notes: &'a mut Notes,
    instances: Vec<Instance>,
    /// The instances of templates, by where their pointer parameters point.
    known: HashMap<(FunctionId, Vec<Targets>), usize>,
    /// The parameters through which instances reach their callers' variables.
    references: HashMap<instances::ReferenceKey, VarId>,
    /// The references that go by another variable's number in addresses.
    numbers: HashMap<VarId, VarId>,
    /// For each pointer at file scope.
    globals: HashMap<VarId, Targets>,
    pending: BTreeSet<usize>,
}

pub fn remove(program: &mut Program, notes: &mut Notes, errors: &mut Diagnostics) {
    let functions = (0..program.functions.len()).map(FunctionId);
    let (templates, others): (Vec<_>, _) =
        functions.partition(|id| access::has_pointer_signature(program, *id));
    let mut analysis = Analysis {
        program,
        notes,
        instances: Vec::new(),
        known: HashMap::new(),
        references: HashMap::new(),
        numbers: HashMap::new(),
        globals: HashMap::new(),
        pending: BTreeSet::new(),
    };
    for id in others {
        if has_pointers(walk::body(analysis.program.function(id)), analysis.program) {
            analysis.add_instance(id, id, None);
        }
    }
    let entries = analysis.pending.clone();
    Rewriter::initialise_globals(&mut analysis, errors);
    while let Some(index) = analysis.pending.pop_last() {
        Rewriter::rewrite(&mut analysis, index);
    }
    for id in templates {
        analysis.program.functions[id.0].body = Body::Defined(Vec::new());
    }
    analysis.finish(entries, errors);
}

fn has_pointers(body: &[Stmt], program: &Program) -> bool {
    let declares = |stmt: &Stmt| matches!(stmt.kind, StmtKind::Declare(it, _) if program.variable(it).ty.holds_pointers());
    walk::any_expression(body, &mut |node| node.ty.holds_pointers())
        || walk::any_statement(body, &mut &declares)
}

/// `ty`, with addresses for pointers.
fn erased(ty: &Type) -> Type {
    match ty {
        Type::Pointer(_) => addresses::ADDRESS,
        Type::Array(element, length) => Type::Array(Box::new(erased(element)), *length),
        _ => ty.clone(),
    }
}

impl Analysis<'_> {
    /// The variable whose number `root` has in addresses.
    fn number(&self, root: VarId) -> VarId {
        self.numbers.get(&root).copied().unwrap_or(root)
    }

    fn is_constant(&self, variable: VarId) -> bool {
        self.program.variable(variable).constant || self.notes.literals.contains(&variable)
    }

    fn add_instance(
        &mut self,
        template: FunctionId,
        function: FunctionId,
        parent: Option<usize>,
    ) -> usize {
        self.instances.push(Instance {
            template,
            function,
            parent,
            pointers: HashMap::new(),
            result: Targets::default(),
            callers: BTreeSet::new(),
            callees: BTreeSet::new(),
            body: Vec::new(),
            errors: Diagnostics::default(),
        });
        self.pending.insert(self.instances.len() - 1);
        self.instances.len() - 1
    }

    /// Gives their bodies to the instances that `entries` need. The others were asked for before all
    /// was known, and stay empty.
    fn finish(mut self, mut entries: BTreeSet<usize>, errors: &mut Diagnostics) {
        let mut seen = entries.clone();
        while let Some(index) = entries.pop_first() {
            let instance = &mut self.instances[index];
            entries.extend(instance.callees.iter().filter(|it| seen.insert(**it)));
            errors.append(std::mem::take(&mut instance.errors));
            let body = Body::Defined(std::mem::take(&mut instance.body));
            self.program.functions[instance.function.0].body = body;
        }
        for (id, variable) in self.program.variables.iter_mut().enumerate() {
            if variable.ty.holds_pointers() {
                variable.ty = erased(&variable.ty);
                self.notes.addresses.insert(VarId(id));
            }
        }
        for function in &mut self.program.functions {
            function.returns = erased(&function.returns);
        }
    }
}
