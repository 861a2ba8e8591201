//! Proves that processors agree about every scalar, and about the next collective.
//!
//! Processors can part only at the constructs of [`Split`]. Inside one, they may not write a scalar
//! that outlives it, or reach a collective; `where`, the balanced `if` and the operators relax the
//! last. [`super::returns`] deals with `return`.

use super::wording::{self, Split};
use super::{balance, derived, effects};
use crate::check::prelude::*;

/// A [`Split`] that the walk is inside.
struct Construct {
    split: Split,
    collectives: Collectives,
    /// The writes inside it that owe nothing to a reduction inside it.
    plain: derived::PlainWrites,
    /// What has been reported here already: each would have the same fix.
    written: HashSet<VarId>,
}

impl Construct {
    fn masks(&self) -> bool {
        matches!(self.split, Split::Where | Split::Operator(_))
    }

    fn forbids(&self) -> bool {
        self.collectives != Collectives::Allowed
    }
}

/// What a construct makes of a collective.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Collectives {
    Allowed,
    /// It holds one, which is yet to be reported.
    Forbidden,
    Reported,
}

struct Uniformity<'a> {
    program: &'a Program,
    notes: &'a Notes,
    errors: &'a mut Diagnostics,
    constructs: Vec<Construct>,
    /// How many constructs were open at each local's declaration.
    depths: HashMap<VarId, usize>,
    /// The writes of scalars that both arms of a balanced `if` make.
    shared: HashSet<Span>,
    /// Each `exchange_async` and `exchange_wait`, with its mask.
    asynchronous: Vec<(&'a Stmt, Option<Span>)>,
}

pub fn check(program: &Program, notes: &Notes, body: &[Stmt], errors: &mut Diagnostics) {
    let mut this = Uniformity {
        program,
        notes,
        errors,
        constructs: Vec::new(),
        depths: HashMap::new(),
        shared: HashSet::new(),
        asynchronous: Vec::new(),
    };
    body.iter().for_each(|stmt| this.statement(stmt, None));
    this.match_waits();
}

impl<'a> Uniformity<'a> {
    /// `mask` is the innermost arm of a `where`, by its first statement.
    fn statement(&mut self, stmt: &'a Stmt, mask: Option<Span>) {
        let (exprs, blocks) = stmt.parts();
        let split = Split::of(stmt);
        // A loop evaluates its condition and step inside itself.
        let (outside, inside): (&[_], &[_]) = match stmt.kind {
            StmtKind::Loop { .. } => (&[], &exprs),
            _ => (&exprs, &[]),
        };
        self.simple_statement(stmt, mask);
        self.expressions(outside);
        if let Some(split) = split {
            let collectives = self.rule_for(split, stmt, &blocks);
            self.enter(split, collectives, &blocks);
            for &variable in self.notes.hoisted.get(&stmt.span).into_iter().flatten() {
                self.depths.insert(variable, self.constructs.len());
            }
        }
        self.expressions(inside);
        for block in blocks {
            let arm = block.first().filter(|_| split == Some(Split::Where));
            let mask = arm.map(|first| first.span).or(mask);
            block.iter().for_each(|inner| self.statement(inner, mask));
        }
        if split.is_some() {
            self.constructs.pop();
        }
    }

    fn simple_statement(&mut self, stmt: &'a Stmt, mask: Option<Span>) {
        match stmt.kind {
            StmtKind::Declare(variable, _) => {
                self.depths.insert(variable, self.constructs.len());
            }
            _ if walk::is_exchange(stmt) => {
                self.collective(stmt.span, wording::exchange(stmt), false);
                let masks_only = self.constructs.iter().all(Construct::masks);
                if masks_only && !matches!(stmt.kind, StmtKind::Exchange(_)) {
                    self.asynchronous.push((stmt, mask));
                }
            }
            _ => {}
        }
    }

    fn enter(&mut self, split: Split, collectives: Collectives, blocks: &[&[Stmt]]) {
        self.constructs.push(Construct {
            split,
            collectives,
            plain: derived::plain_writes(self.program, blocks),
            written: HashSet::new(),
        });
    }

    fn rule_for(&mut self, split: Split, stmt: &Stmt, arms: &[&[Stmt]]) -> Collectives {
        if split == Split::Where || !walk::communicates(self.program, from_ref(stmt)) {
            return Collectives::Allowed;
        }
        let enclosed = self.constructs.iter().any(Construct::forbids);
        if split != Split::If || enclosed {
            return Collectives::Forbidden;
        }
        let (span, message) = match balance::check(self.program, self.notes, [arms[0], arms[1]]) {
            Ok(shared) => {
                self.shared.extend(shared);
                return Collectives::Allowed;
            }
            Err(imbalance) => imbalance,
        };
        let mut is_damaged = |stmt: &Stmt| self.notes.damaged.contains(&stmt.span);
        let damaged = (arms.iter()).any(|arm| walk::any_statement(arm, &mut is_damaged));
        // The statement that was left out may be the very match that is missing.
        if damaged && !arms[1].is_empty() {
            return Collectives::Reported;
        }
        if !arms.iter().all(|arm| walk::communicates(self.program, arm)) {
            return Collectives::Forbidden;
        }
        self.errors.add(span, message, split.fix_for_collective());
        Collectives::Reported
    }

    fn expressions(&mut self, exprs: &[&Expr]) {
        exprs.iter().for_each(|expr| self.expression(expr));
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Conditional(condition, then, otherwise) if condition.parallel => {
                self.expression(condition);
                let operator = match (build::constant(then), build::constant(otherwise)) {
                    (_, Some(0)) if expr.ty == Type::BOOL => "&&",
                    (Some(1), _) if expr.ty == Type::BOOL => "||",
                    _ => "?:",
                };
                self.enter(Split::Operator(operator), Collectives::Forbidden, &[]);
                self.expressions(&[then, otherwise]);
                self.constructs.pop();
            }
            _ => self.expressions(&expr.operands()),
        }
        if walk::is_collective(self.program, expr) {
            let subject = wording::collective(self.program, self.notes, expr);
            let fetches = matches!(&expr.kind, ExprKind::Collective(it) if it.op.fetches());
            if self.collective(expr.span, &subject, fetches) {
                if let Some((span, note)) =
                    wording::collective_in_callee(self.program, self.notes, expr)
                {
                    self.errors.note(span, note);
                }
            } else if let Some(construct) = self.constructs.iter().rfind(|it| it.masks()) {
                self.masked_operand(expr, construct.split);
            }
        }
        if !self.constructs.is_empty() {
            for written in access::writes(self.program, expr) {
                self.write(written.root, expr);
            }
        }
    }

    /// Says whether it has reported the collective. One that `fetches` may stand in an operator's arm.
    fn collective(&mut self, span: Span, subject: &str, fetches: bool) -> bool {
        let forbids = |it: &&mut Construct| it.forbids() && !(fetches && it.masks());
        let construct = self.constructs.iter_mut().find(forbids);
        let Some(construct) = construct.filter(|it| it.collectives == Collectives::Forbidden)
        else {
            return false;
        };
        construct.collectives = Collectives::Reported;
        let (place, help) = (
            construct.split.describe(),
            construct.split.fix_for_collective(),
        );
        let message = format!("{subject} is inside {place}: only some processors would reach it");
        self.errors.add(span, message, help);
        true
    }

    fn masked_operand(&mut self, node: &Expr, mask: Split) {
        let why = format!(
            "inside {}, inactive processors evaluate it too",
            mask.describe()
        );
        if let Some(effect) = effects::effect_in_source(self.program, node) {
            let name = wording::name(self.notes, node);
            let message = format!("the value operand of `{name}` has a side effect: {why}");
            let help = "compute the value into a variable first";
            self.errors.add(effect.span, message, help);
        } else if let ExprKind::Call(callee, _) = node.kind
            && let Function { name, effects, .. } = self.program.function(callee)
            && effects.effectful_source
        {
            let message =
                format!("`{name}` has a collective whose value operand has a side effect: {why}");
            let help = "compute that value into a variable first";
            self.errors.add(node.span, message, help);
        }
    }

    fn write(&mut self, root: VarId, node: &Expr) {
        let variable = self.program.variable(root);
        let crossed = &mut self.constructs[self.depths.get(&root).copied().unwrap_or(0)..];
        if variable.parallel || self.notes.hidden.contains(&root) || crossed.is_empty() {
            return;
        }
        let reduces = node.any(&mut |it| derived::is_reduction(self.program, it));
        let excused = |construct: &Construct| match construct.split {
            Split::Where => !construct.plain.contains(&(node.span, root)),
            Split::If if self.shared.contains(&node.span) => true,
            // The collective has its own message, and the fix for that mends this too.
            Split::Operator(_) => construct.collectives == Collectives::Reported && reduces,
            split => construct.forbids() && (reduces || split.is_loop()),
        };
        let Some(construct) = crossed.iter_mut().find(|construct| !excused(construct)) else {
            return;
        };
        if !construct.written.insert(root) {
            return;
        }
        let (name, place) = (&variable.name, construct.split.describe());
        let route = wording::write_route(self.program, node, root);
        let message = format!(
            "the scalar `{name}` is written inside {place}{route}: processors could disagree about it"
        );
        let help = match construct.split {
            _ if self.notes.addresses.contains(&root) => format!(
                "declare the pointer `{name}` inside, keep an index in a pvar, or choose with `?:` for a new `auto` pointer"
            ),
            split if split.is_loop() && matches!(variable.storage, Storage::Local) => {
                format!("make `{name}` a pvar, or declare it inside the loop or in its `for (…)`")
            }
            Split::Where => {
                format!(
                    "make `{name}` a pvar, or compute it from a reduction inside this `where`, such as `reduce_sum(1)`"
                )
            }
            Split::Goto => format!("make `{name}` a pvar, or write it after the label"),
            _ => format!(
                "make `{name}` a pvar, or compute it outside with a reduction such as `reduce_or(c)`"
            ),
        };
        self.errors.add(node.span, message, help);
    }

    /// Results are delivered under the mask that they were fetched under.
    fn match_waits(&mut self) {
        let is_wait = |stmt: &Stmt| matches!(stmt.kind, StmtKind::ExchangeWait);
        let halves = self.asynchronous.iter();
        let kinds = HashSet::<_>::from_iter(halves.map(|(it, mask)| (is_wait(it), *mask)));
        let mut masked = self.asynchronous.iter().filter(|(_, mask)| mask.is_some());
        if let Some((stmt, _)) = masked.find(|(it, mask)| !kinds.contains(&(!is_wait(it), *mask))) {
            let half = wording::exchange(stmt);
            let message = format!("{half} is inside `where`, but its other half is not");
            let help =
                "put `exchange_async` and `exchange_wait` inside the same `where`, or both outside";
            self.errors.add(stmt.span, message, help);
        }
    }
}
