//! Running a block's control flow at compile time, which leaves straight code.

use super::constants::Constants;
use crate::collectives::Operation;
use crate::ir::*;
use crate::source::Span;
use std::collections::BTreeMap;

/// The most shifts, and the most statements of any kind, that one loop or call may run.
const MOST_SHIFTS: usize = 162;
const MOST_STEPS: usize = 2000;

/// Each function that is called, as it was written.
pub type Bodies = BTreeMap<WorkerId, Block<WorkerOp>>;

/// A run of statements as straight code.
#[derive(Default)]
pub struct Expansion {
    out: Block<WorkerOp>,
    constants: Constants,
    /// Whether it differs from the run by a loop or a call.
    has_gained: bool,
}

/// How a statement ended.
#[derive(PartialEq)]
enum Flow {
    Next,
    Break(Label),
    Return,
}

/// Expands one statement of a run.
struct Expander<'e> {
    module: &'e mut Module,
    bodies: &'e Bodies,
    constants: Constants,
    out: Block<WorkerOp>,
    steps: usize,
    /// The mask, the result and the site of each call that is being inlined.
    calls: Vec<(Var, Option<Var>, Site)>,
}

impl Expansion {
    /// Adds `stmt` if it can fuse with a stencil, or holds one.
    pub fn add(&mut self, module: &mut Module, bodies: &Bodies, stmt: &Stmt<WorkerOp>) -> bool {
        let is_plain = match &stmt.kind {
            StmtKind::Do(WorkerOp::Scalar(_) | WorkerOp::Region(_)) => true,
            StmtKind::Do(WorkerOp::Collective(it)) if can_fuse(module, it) => true,
            StmtKind::Loop(..) if module.usage(stmt).parallel_steps > 0 => false,
            StmtKind::Do(WorkerOp::Call(_, call)) if gains_by_inlining(module, bodies, call) => {
                false
            }
            _ => return false,
        };
        if is_plain {
            let mut stmt = stmt.clone();
            // A check that is made once is not worth a second version of the run.
            if let StmtKind::Do(op) = &mut stmt.kind
                && (matches!(op, WorkerOp::Region(_)) || !module.usage(op).faults)
            {
                self.constants.apply_to_op(module, op);
            }
            self.constants.learn(module, &stmt);
            self.out.push(stmt);
            return true;
        }
        let mut expander = Expander {
            module,
            bodies,
            constants: self.constants.clone(),
            out: Block::new(),
            steps: 0,
            calls: Vec::new(),
        };
        if expander.stmt(stmt) != Some(Flow::Next) || !is_stencil(expander.module, &expander.out) {
            return false;
        }
        self.out.extend(expander.out);
        (self.constants, self.has_gained) = (expander.constants, true);
        true
    }

    /// The straight code, and the conditions under which it does what the run does.
    pub fn finish(self) -> Option<(Block<WorkerOp>, impl Iterator<Item = Expr>)> {
        // The check of an axis keeps a region from fusing with shifts, and from vectorising.
        (self.has_gained || self.constants.last_axis.is_some())
            .then(|| (self.out, self.constants.assumptions()))
    }
}

/// Whether it is a shift or a `get`, or gives a scalar, which a view may last across.
fn can_fuse(module: &Module, collective: &Collective) -> bool {
    let moves = collective.shifted().is_some() || collective.operation == Operation::Get;
    (collective.result).is_some_and(|result| moves || !module[result].parallel)
}

/// A callee unrolls its own loops, unless their bounds are arguments.
fn gains_by_inlining(module: &Module, bodies: &Bodies, call: &Call<WorkerId>) -> bool {
    let is_constant = |arg: &Arg| matches!(arg, Arg::Value(value) if value.as_int().is_some());
    let is_loop = |stmt: &Stmt<WorkerOp>| matches!(stmt.kind, StmtKind::Loop(..));
    module[call.function].import.is_none()
        && (call.args.iter().any(is_constant)
            || !bodies[&call.function]
                .iter()
                .any(|stmt| stmt.any(&mut &is_loop)))
}

/// Whether `code` has shifts, none of which waits for a value that its regions compute.
fn is_stencil(module: &Module, code: &[Stmt<WorkerOp>]) -> bool {
    let (mut computed, mut shifts) = (Vars::new(), 0);
    for stmt in code {
        for section in stmt.region().into_iter().flat_map(|it| &it.sections) {
            let copied = section
                .as_assignment()
                .and_then(|(_, value)| value.as_var());
            if !section.only_declares() && copied.is_none_or(|var| computed.contains(&var)) {
                computed.extend(module.usage(section).writes);
            }
        }
        if let Some(source) = stmt.collective().and_then(Collective::shifted) {
            if computed.contains(&source) || !module.is_viewable(source) {
                return false;
            }
            shifts += 1;
        }
    }
    (1..=MOST_SHIFTS).contains(&shifts)
}

impl Expander<'_> {
    fn block(&mut self, block: &[Stmt<WorkerOp>]) -> Option<Flow> {
        for stmt in block {
            match self.stmt(stmt)? {
                Flow::Next => {}
                jump => return Some(jump),
            }
        }
        Some(Flow::Next)
    }

    /// `None` if it does more than shifts and local work, or its path depends on the data.
    fn stmt(&mut self, stmt: &Stmt<WorkerOp>) -> Option<Flow> {
        self.steps += 1;
        match &stmt.kind {
            _ if self.steps > MOST_STEPS => None,
            StmtKind::Do(WorkerOp::Poll(..)) => Some(Flow::Next),
            StmtKind::Do(WorkerOp::Call(mask, call)) => self.inline(*mask, call, stmt.span),
            StmtKind::Do(op) => self.op(op.clone(), stmt.span).map(|()| Flow::Next),
            StmtKind::If(test, then, otherwise) => {
                let mut test = test.clone();
                self.constants.apply(self.module, &mut test);
                self.block(if test.as_int()? == 1 { then } else { otherwise })
            }
            StmtKind::Loop(label, body) | StmtKind::Block(label, body) => loop {
                match self.block(body)? {
                    Flow::Next if matches!(stmt.kind, StmtKind::Loop(..)) && !body.is_empty() => {}
                    Flow::Break(to) if to == *label => return Some(Flow::Next),
                    flow => return Some(flow),
                }
            },
            StmtKind::Break(label) => Some(Flow::Break(*label)),
            StmtKind::Return(value) => {
                let &(_, result, _) = self.calls.last()?;
                if let Some((result, value)) = result.zip(value.clone()) {
                    self.initialise(result, value, stmt.span)?;
                }
                Some(Flow::Return)
            }
        }
    }

    fn op(&mut self, mut op: WorkerOp, span: Span) -> Option<()> {
        self.constants.apply_to_op(self.module, &mut op);
        let may_move = match &op {
            WorkerOp::Scalar(_) => true,
            // Fused, the turns would fault and print lane by lane, and not turn by turn.
            WorkerOp::Region(region) => !self.module.usage(&**region).is_observable(),
            WorkerOp::Collective(shift) => shift.result.and(shift.shifted()).is_some(),
            _ => false,
        };
        let stmt = may_move.then(|| op.at(span))?;
        self.constants.learn(self.module, &stmt);
        self.out.push(stmt);
        Some(())
    }

    /// Gives `var` a new life, with `value` on the lanes that run the latest call.
    fn initialise(&mut self, var: Var, value: Expr, span: Span) -> Option<()> {
        let &(mask, _, site) = self.calls.last()?;
        let store = LaneOp::Assign(self.module.place(var), value);
        for (op, mask) in [(LaneOp::Declare(var), None), (store, Some(mask))] {
            let op = match self.module[var].parallel {
                true => WorkerOp::region(site, Section::new(mask, vec![op.at(span)])),
                false => WorkerOp::Scalar(op),
            };
            self.op(op, span)?;
        }
        Some(())
    }

    fn inline(&mut self, mask: Var, call: &Call<WorkerId>, span: Span) -> Option<Flow> {
        let callee = &self.module[call.function];
        if callee.import.is_some() || callee.effects.recursive {
            return None;
        }
        let mut names = BTreeMap::from([(Var::ENTRY_MASK, mask), (Var::LEDS, Var::LEDS)]);
        self.calls.push((mask, call.result, call.site));
        for (param, arg) in callee.params.clone().into_iter().zip(&call.args) {
            let name = match arg {
                Arg::Shared(place) | Arg::Mutable(place) => place.as_var()?,
                Arg::Value(value) => {
                    let copy = self.module.add_like(param);
                    self.initialise(copy, value.clone(), span)?;
                    copy
                }
            };
            names.insert(param, name);
        }
        let mut body = self.bodies[&call.function].clone();
        for stmt in &mut body {
            stmt.rename(&mut |var| {
                *names
                    .entry(var)
                    .or_insert_with(|| self.module.add_like(var))
            });
        }
        self.block(&body)?;
        self.calls.pop();
        Some(Flow::Next)
    }
}
