//! What a piece of code reads, writes and does. This is the one walk that every analysis shares.

use super::*;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// How often each variable is named.
    pub mentions: BTreeMap<Var, usize>,
    pub reads: Vars,
    pub writes: Vars,
    /// The variables of which it names an element.
    pub indexed: Vars,
    /// Read, on some path, before being overwritten.
    pub exposed: Vars,
    /// Overwritten on every path.
    pub killed: Vars,
    /// The labels outside that it jumps to.
    pub exits: BTreeSet<Label>,
    pub returns: bool,
    /// Whether its lane code can fault. Calls and collectives of worker code always can.
    pub faults: bool,
    /// Whether it has an index or a divisor that may be safe only under the branches around it.
    pub needs_guard: bool,
    pub prints: bool,
    /// Whether lane code has a loop with no small bound, here or in a callee.
    pub may_spin: bool,
    /// Whether it calls a function of `<math.h>` that does not vectorise.
    pub calls_library: bool,
    pub loops: usize,
    pub branches: usize,
    pub lane_calls: Vec<LaneId>,
    pub worker_calls: Vec<WorkerId>,
    /// Its regions, collectives and worker calls.
    pub parallel_steps: u64,
    /// Its operations and expression nodes.
    pub nodes: u64,
    /// The bytes of all the values that it computes or copies.
    pub copied_bytes: u64,
}

impl Usage {
    pub fn mentioned(&self) -> impl Iterator<Item = Var> {
        self.mentions.keys().copied()
    }

    /// Whether its place in the order of the program shows in more than its variables.
    pub fn is_observable(&self) -> bool {
        self.faults || self.prints || self.writes.contains(&Var::LEDS)
    }

    /// Whether neither writes a variable that the other names.
    pub fn commutes_with(&self, other: &Self) -> bool {
        self.writes.is_disjoint(&other.reads)
            && self.writes.is_disjoint(&other.writes)
            && self.reads.is_disjoint(&other.writes)
    }
}

impl Module {
    pub fn usage<C: Code + ?Sized>(&self, code: &C) -> Usage {
        self.walk(code, false)
    }

    /// Like [`Module::usage`], but a confined pvar counts as killed by a store under the entry mask.
    pub fn usage_when_confined(&self, region: &Region) -> Usage {
        self.walk(&region.lane_code(), true)
    }

    fn walk<C: Code + ?Sized>(&self, code: &C, trusts_confinement: bool) -> Usage {
        let mut walker = Walker {
            module: self,
            usage: Usage::default(),
            kills: Vec::new(),
            trusts_confinement,
        };
        code.walk(&mut walker);
        walker.usage
    }
}

/// Any piece of the IR.
pub trait Code {
    fn walk(&self, walker: &mut Walker<'_>);

    /// Itself if it is an operation of lane code, or that of a scalar one.
    fn as_lane_op(&self) -> Option<&LaneOp> {
        None
    }
}

pub struct Walker<'m> {
    module: &'m Module,
    usage: Usage,
    /// The kills in order, so that those of a conditional block can be taken back.
    kills: Vec<Var>,
    trusts_confinement: bool,
}

impl Walker<'_> {
    pub(super) fn read(&mut self, var: Var) {
        *self.usage.mentions.entry(var).or_default() += 1;
        self.usage.reads.insert(var);
        if !self.usage.killed.contains(&var) {
            self.usage.exposed.insert(var);
        }
        if let Storage::Table(pvar) = self.module[var].storage {
            self.read(pvar);
        }
    }

    fn update(&mut self, var: Var) {
        self.read(var);
        self.usage.writes.insert(var);
    }

    pub(super) fn overwrite(&mut self, var: Var) {
        *self.usage.mentions.entry(var).or_default() += 1;
        self.usage.writes.insert(var);
        self.kill(var);
    }

    fn kill(&mut self, var: Var) {
        if self.usage.killed.insert(var) {
            self.kills.push(var);
        }
    }

    pub(super) fn place(&mut self, place: &Place, access: fn(&mut Self, Var)) {
        for step in &place.path {
            if let Step::Index(index, check) = step {
                self.usage.indexed.insert(place.var);
                self.usage.faults |= check.is_some();
                self.usage.needs_guard |= index.as_int().is_none();
                index.walk(self);
            }
        }
        access(self, place.var);
    }

    fn call<Id>(&mut self, call: &Call<Id>) {
        call.args.walk(self);
        self.result(call.result);
    }

    fn result(&mut self, result: Option<Var>) {
        result.into_iter().for_each(|var| self.overwrite(var));
    }

    /// Walks code that may not run, or not to its end. Returns what it would have killed.
    fn conditional(&mut self, walk: impl FnOnce(&mut Self)) -> Vec<Var> {
        let before = self.kills.len();
        walk(self);
        let undone = self.kills.split_off(before);
        for var in &undone {
            self.usage.killed.remove(var);
        }
        undone
    }
}

impl<C: Code> Code for [C] {
    fn walk(&self, walker: &mut Walker<'_>) {
        self.iter().for_each(|code| code.walk(walker));
    }
}

impl Code for Expr {
    fn walk(&self, walker: &mut Walker<'_>) {
        let usage = &mut walker.usage;
        usage.nodes += 1;
        usage.copied_bytes += self.ty.size(&walker.module.records);
        match &self.kind {
            ExprKind::Load(place) => return walker.place(place, Walker::read),
            ExprKind::Apply(
                Operator::CheckDivisor(_) | Operator::CheckDimension(_) | Operator::CheckAxis(_),
                _,
            ) => {
                usage.faults = true;
            }
            ExprKind::Apply(Operator::Binary(BinaryOp::Div | BinaryOp::Rem), operands) => {
                let is_integer = self.ty.number().is_some_and(Number::is_integer);
                usage.needs_guard |= is_integer && operands[1].as_int().is_none();
            }
            ExprKind::Apply(Operator::Math(name), _) => {
                usage.calls_library |= !is_cheap_math(name);
            }
            _ => {}
        }
        self.operands().iter().for_each(|inner| inner.walk(walker));
    }
}

impl Code for Arg {
    fn walk(&self, walker: &mut Walker<'_>) {
        match self {
            Self::Value(value) => value.walk(walker),
            Self::Shared(place) => walker.place(place, Walker::read),
            Self::Mutable(place) => walker.place(place, Walker::update),
        }
    }
}

impl<Op: Code> Code for Stmt<Op> {
    fn walk(&self, walker: &mut Walker<'_>) {
        walker.usage.nodes += 1;
        match &self.kind {
            StmtKind::Do(op) => op.walk(walker),
            StmtKind::If(test, then, otherwise) => {
                walker.usage.branches += 1;
                test.walk(walker);
                let first = Vars::from_iter(walker.conditional(|walker| then.walk(walker)));
                let second = walker.conditional(|walker| otherwise.walk(walker));
                let both = second.into_iter().filter(|var| first.contains(var));
                both.for_each(|var| walker.kill(var));
            }
            StmtKind::Loop(label, body) | StmtKind::Block(label, body) => {
                walker.usage.loops += usize::from(matches!(self.kind, StmtKind::Loop(..)));
                walker.conditional(|walker| body.walk(walker));
                walker.usage.exits.remove(label);
            }
            StmtKind::Break(label) => drop(walker.usage.exits.insert(*label)),
            StmtKind::Return(value) => {
                walker.usage.returns = true;
                value.as_slice().walk(walker);
            }
        }
    }
}

impl Code for Call<LaneId> {
    fn walk(&self, walker: &mut Walker<'_>) {
        let (effects, usage) = (&walker.module[self.function].effects, &mut walker.usage);
        usage.faults |= effects.faults;
        usage.prints |= effects.prints;
        usage.may_spin |= effects.loops;
        usage.lane_calls.push(self.function);
        walker.call(self);
    }
}

impl Code for LaneOp {
    fn as_lane_op(&self) -> Option<&LaneOp> {
        Some(self)
    }

    fn walk(&self, walker: &mut Walker<'_>) {
        match self {
            Self::Declare(var) => {
                walker.usage.copied_bytes += walker.module.size_of(*var);
                walker.overwrite(*var);
            }
            Self::Assign(place, value) => {
                value.walk(walker);
                match place.as_var() {
                    Some(var) => walker.overwrite(var),
                    None => walker.place(place, Walker::update),
                }
            }
            Self::Eval(value) => value.walk(walker),
            Self::Call(call) => call.walk(walker),
            Self::Print(text) => {
                walker.usage.prints = true;
                text.args.walk(walker);
            }
            // Clearing the links' errors must keep its place too.
            Self::Fail(..) | Self::ClearErrors => walker.usage.faults = true,
            Self::Poll(turns, _) => walker.usage.may_spin |= *turns == 1,
        }
    }
}

impl Code for Section {
    fn walk(&self, walker: &mut Walker<'_>) {
        self.mask.into_iter().for_each(|mask| walker.read(mask));
        if let Some(Recovery { active, failed }) = self.recovery {
            walker.read(active);
            walker.update(failed);
        } else if self.mask.is_none() {
            return self.body.walk(walker);
        }
        walker.usage.branches += 1;
        let stored = walker.conditional(|walker| self.body.walk(walker));
        if walker.trusts_confinement && self.mask == Some(Var::ENTRY_MASK) {
            let module = walker.module;
            let confined = |var: &Var| module[*var].storage == Storage::Confined;
            stored
                .into_iter()
                .filter(confined)
                .for_each(|var| walker.kill(var));
        }
    }
}

/// What the lanes of a region run, its reduction's term included.
pub struct LaneCode<'r>(&'r Region);

impl Region {
    pub fn lane_code(&self) -> LaneCode<'_> {
        LaneCode(self)
    }
}

impl Code for LaneCode<'_> {
    fn walk(&self, walker: &mut Walker<'_>) {
        self.0.sections.walk(walker);
        if let Some(reduction) = &self.0.reduction {
            walker.read(reduction.mask);
            reduction.term.walk(walker);
        }
    }
}

impl Code for Region {
    /// Once storage is planned, a worker sees only the pvars that are in memory.
    fn walk(&self, walker: &mut Walker<'_>) {
        let module = walker.module;
        if let Some(Buffers { loads, stores }) = &self.buffers {
            let (inner, usage) = (module.usage(&self.lane_code()), &mut walker.usage);
            usage.faults |= inner.faults;
            usage.prints |= inner.prints;
            usage.lane_calls.extend(&inner.lane_calls);
            usage.nodes += inner.nodes;
            usage.copied_bytes += inner.copied_bytes;
            let outer = |var: &Var| !module[*var].parallel || *var == Var::ENTRY_MASK;
            let read = inner.mentioned().filter(outer).chain(loads.iter().copied());
            read.for_each(|var| walker.read(var));
            stores.values().for_each(|buffer| walker.overwrite(*buffer));
        } else {
            self.lane_code().walk(walker);
        }
        for bound in &self.bounds {
            if let Bound::Indices { start, end, .. } = bound {
                start.iter().chain(end).for_each(|it| it.walk(walker));
            }
        }
        walker.result(self.result());
    }
}

impl Code for WorkerOp {
    fn as_lane_op(&self) -> Option<&LaneOp> {
        match self {
            Self::Scalar(op) => Some(op),
            _ => None,
        }
    }

    fn walk(&self, walker: &mut Walker<'_>) {
        walker.usage.parallel_steps += u64::from(self.is_parallel());
        match self {
            Self::Scalar(op) => op.walk(walker),
            Self::Region(region) => region.walk(walker),
            Self::Collective(collective) => {
                walker.read(collective.mask);
                collective.args.walk(walker);
                collective.function.as_slice().walk(walker);
                if let Some(place) = &collective.mirror {
                    walker.place(place, Walker::update);
                }
                walker.result(collective.result);
            }
            Self::Call(mask, call) => {
                let effects = &walker.module[call.function].effects;
                walker.usage.prints |= effects.prints;
                if effects.uses_led {
                    walker.update(Var::LEDS);
                }
                walker.usage.worker_calls.push(call.function);
                walker.read(*mask);
                walker.call(call);
            }
            Self::Print(mask, text) => {
                walker.usage.prints = true;
                walker.read(*mask);
                text.args.walk(walker);
            }
            Self::Move(moved) => {
                match moved.takes {
                    true => walker.update(moved.from),
                    false => walker.read(moved.from),
                }
                match moved.inactive {
                    Inactive::Kept => walker.update(moved.to),
                    Inactive::Moved | Inactive::Zeroed => walker.overwrite(moved.to),
                }
            }
            Self::Free(var) => walker.overwrite(*var),
            Self::OpenBatch(_) | Self::RunBatch | Self::Poll(..) | Self::Yield(_) => {}
        }
    }
}
