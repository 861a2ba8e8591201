//! Follows the range of each integer through a function, and simplifies its lane code by them.
//!
//! Constants fold, checks that cannot fail go, short loops are unrolled, and arithmetic on bytes
//! stays narrow. Worker code is read as the program of one processor, in which a mask is a branch,
//! and is left as it is.
//!
//! A check may go because of a branch around it. So from here on, an index or a division is safe
//! only where it stands.

mod exprs;
mod facts;
mod loops;
mod narrow;
pub(super) mod range;

use crate::ir::*;
use facts::{Fact, Facts, meet};
use range::Range;
use std::rc::Rc;

/// The nodes that one function may gain, which keeps the output linear in the input.
const GROWTH: u64 = 4000;

/// The nodes of one function that may be walked on trial.
const FUEL: u64 = 100_000;

pub fn simplify_lanes(module: &mut Module) {
    module.rewrite(simplify_function);
    for index in 0..module.lane_functions.len() {
        let body = std::mem::take(&mut module.lane_functions[index].body);
        module.lane_functions[index].body = simplify_function(module, body);
    }
}

fn simplify_function<Op: Simplify>(module: &mut Module, mut body: Block<Op>) -> Block<Op> {
    let mut simplifier = Simplifier {
        module,
        exits: Vec::new(),
        promoted: Vars::new(),
        growth: GROWTH,
        fuel: FUEL,
    };
    simplifier.block(&mut body, Facts::default());
    body
}

struct Simplifier<'m> {
    module: &'m Module,
    /// The enclosing labels, each with what holds at the jumps to it so far.
    exits: Vec<(Label, Option<Facts>)>,
    /// The variables that were last given a promoted byte or short. Only speed depends on it.
    promoted: Vars,
    growth: u64,
    fuel: u64,
}

/// What differs between lane code and worker code.
trait Simplify: Code + Clone {
    /// Whether its branches are folded and its loops unrolled.
    const UNROLLS: bool;

    fn simplify(&mut self, simplifier: &mut Simplifier<'_>, facts: &mut Facts);

    fn is_poll(&self) -> bool {
        false
    }
}

impl Simplifier<'_> {
    /// Simplifies `block`, and gives the facts at its end, if control gets there.
    fn block<Op: Simplify>(&mut self, block: &mut Block<Op>, facts: Facts) -> Option<Facts> {
        let mut facts = Some(facts);
        for stmt in std::mem::take(block) {
            match facts {
                Some(before) => facts = self.stmt(stmt, before, block),
                None if Op::UNROLLS => break,
                None => block.push(stmt),
            }
        }
        facts
    }

    /// Adds what `stmt` becomes to `out`.
    fn stmt<Op: Simplify>(
        &mut self,
        mut stmt: Stmt<Op>,
        mut facts: Facts,
        out: &mut Block<Op>,
    ) -> Option<Facts> {
        let after = match &mut stmt.kind {
            StmtKind::Do(op) => {
                op.simplify(self, &mut facts);
                Some(facts)
            }
            StmtKind::If(test, then, otherwise) => {
                if Op::UNROLLS {
                    self.expr(test, &facts);
                }
                if let Some(holds) = test.as_int().filter(|_| Op::UNROLLS) {
                    let arm = if holds == 1 { then } else { otherwise };
                    let after = self.block(arm, facts);
                    out.append(arm);
                    return after;
                }
                let first = self.block(then, self.assuming(test, true, &facts));
                let second = self.block(otherwise, self.assuming(test, false, &facts));
                meet(first, second)
            }
            StmtKind::Loop(label, turn) => {
                if let Some((turns, after)) = self.unroll((*label, turn), &facts, stmt.span) {
                    // A short loop counts all its turns beforehand.
                    out.pop_if(|last| last.op().is_some_and(Op::is_poll));
                    out.extend(turns);
                    return after;
                }
                self.repeat(*label, turn, facts)
            }
            StmtKind::Block(label, body) => {
                let (end, left) = self.labelled(*label, body, facts);
                meet(end, left)
            }
            StmtKind::Break(label) => {
                if let Some((_, left)) = self.exits.iter_mut().rfind(|exit| exit.0 == *label) {
                    *left = meet(left.take(), Some(facts));
                }
                None
            }
            StmtKind::Return(value) => {
                if let Some(value) = value.as_mut().filter(|_| Op::UNROLLS) {
                    self.expr(value, &facts);
                }
                None
            }
        };
        out.push(stmt);
        after
    }

    /// Simplifies `body`, and gives the facts at its end and those at its jumps to `label`.
    fn labelled<Op: Simplify>(
        &mut self,
        label: Label,
        body: &mut Block<Op>,
        facts: Facts,
    ) -> (Option<Facts>, Option<Facts>) {
        self.exits.push((label, None));
        let end = self.block(body, facts);
        (end, self.exits.pop().and_then(|(_, left)| left))
    }

    fn assign(&mut self, place: &mut Place, value: &mut Expr, facts: &mut Facts) {
        let range = self.expr(value, facts);
        self.place(place, facts);
        let fact = match range {
            _ if !place.path.is_empty() => None,
            Some(range) => Some(Fact::Within(range)),
            None => is_table(value).then(|| Fact::Table(Rc::new(value.clone()))),
        };
        facts.set(place.var, fact);
        match self.is_promoted(value) {
            true => self.promoted.insert(place.var),
            false => self.promoted.remove(&place.var),
        };
    }

    fn section(&mut self, section: &mut Section, facts: &mut Facts) {
        let mut inside = facts.clone();
        if section.recovery.is_some() {
            // It may end at any fault.
            facts.forget(&self.module.usage(section).writes);
            inside = facts.clone();
        }
        let is_sure = section.mask.is_none() && section.recovery.is_none();
        match self.block(&mut section.body, inside) {
            Some(after) if is_sure => *facts = after,
            Some(after) => *facts = after.join(facts),
            None => {}
        }
    }
}

fn is_table(value: &Expr) -> bool {
    let is_constant =
        |part: &Expr| matches!(part.kind, ExprKind::Int(_) | ExprKind::Float(_)) || is_table(part);
    matches!((&value.ty, &value.kind), (Type::Array(..), ExprKind::Aggregate(_, parts)) if parts.iter().all(is_constant))
}

impl Simplify for LaneOp {
    const UNROLLS: bool = true;

    fn simplify(&mut self, simplifier: &mut Simplifier<'_>, facts: &mut Facts) {
        match self {
            Self::Declare(var) => {
                let zero = Range::of_type(&simplifier.module[*var].ty).map(|_| Range::exactly(0));
                facts.set(*var, zero.map(Fact::Within));
            }
            Self::Assign(place, value) => simplifier.assign(place, value, facts),
            _ => {
                for operand in self.operands_mut() {
                    match operand {
                        Operand::Value(value) => drop(simplifier.expr(value, facts)),
                        Operand::Place(place) => simplifier.place(place, facts),
                    }
                }
                facts.forget(&simplifier.module.usage(self).writes);
            }
        }
    }

    fn is_poll(&self) -> bool {
        matches!(self, Self::Poll(..))
    }
}

impl Simplify for WorkerOp {
    const UNROLLS: bool = false;

    fn simplify(&mut self, simplifier: &mut Simplifier<'_>, facts: &mut Facts) {
        match self {
            Self::Scalar(op) => op.clone().simplify(simplifier, facts),
            Self::Region(region) => {
                for section in &mut region.sections {
                    simplifier.section(section, facts);
                }
                (region.reduction.iter()).for_each(|it| facts.set(it.result, None));
                if region.attempt.is_some() {
                    facts.forget(&simplifier.module.usage(&**region).writes);
                }
            }
            _ => {
                let writes = simplifier.module.usage(self).writes;
                facts.forget(&writes);
                simplifier.promoted.retain(|var| !writes.contains(var));
            }
        }
    }
}
