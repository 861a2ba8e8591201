//! The collectives of an `exchange` block start together, so neither their operands nor the
//! decision to run them may depend on anything that the block computes, loop counters aside.

use super::wording;
use crate::check::prelude::*;
use crate::tree::access::{assigned, counters};

const SPLIT_THE_BLOCK: &str =
    "compute it before the block, or start a second `exchange` block here";

/// A use of something that is not known on entry to the block: where, and of what.
type Late = (Span, String);

struct Block<'a> {
    program: &'a Program,
    notes: &'a Notes,
    errors: &'a mut Diagnostics,
    asynchronous: bool,
    counters: BTreeSet<VarId>,
    /// What has been written; if in an earlier turn of a loop, with the counter that has moved on.
    written: Vec<(Access, Option<VarId>)>,
    led_written: bool,
    /// The late condition that the walk is under.
    guard: Option<Late>,
    /// The jumps under such a condition that have not yet reached their targets.
    jumps: Vec<(Exit, Late)>,
    reported: HashSet<Span>,
}

pub fn check(program: &Program, notes: &Notes, body: &[Stmt], errors: &mut Diagnostics) {
    walk::statements(body, &mut |stmt| {
        if let StmtKind::Exchange(body) | StmtKind::ExchangeAsync(body) = &stmt.kind {
            let mut block = Block {
                program,
                notes,
                errors,
                asynchronous: matches!(stmt.kind, StmtKind::ExchangeAsync(_)),
                counters: counters(program, body),
                written: Vec::new(),
                led_written: false,
                guard: None,
                jumps: Vec::new(),
                reported: HashSet::new(),
            };
            body.iter().for_each(|stmt| block.statement(stmt));
        }
    });
}

/// The counter of a loop that only its step changes, and by a constant.
fn steady_counter(program: &Program, stmt: &Stmt) -> Option<VarId> {
    let step = match &stmt.kind {
        StmtKind::Loop { step, .. } => step.as_ref()?,
        _ => return None,
    };
    let (counter, ExprKind::Assign { value, .. }) = (assigned(step)?, &step.kind) else {
        return None;
    };
    let ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, old, stride) = &value.kind else {
        return None;
    };
    let mut changes = 0;
    walk::expressions(from_ref(stmt), &mut |node| {
        let written = access::writes(program, node);
        changes += written.iter().filter(|it| it.root == counter).count();
    });
    let steps = matches!(old.kind, ExprKind::Old) && build::constant(stride)? != 0;
    (steps && changes == 1).then_some(counter)
}

impl Block<'_> {
    fn statement(&mut self, stmt: &Stmt) {
        let (exprs, blocks) = stmt.parts();
        let (outer_guard, outer_jumps) = (self.guard.clone(), self.jumps.len());
        let is_loop = matches!(stmt.kind, StmtKind::Loop { .. });
        if is_loop {
            let moved_on = steady_counter(self.program, stmt);
            walk::expressions(from_ref(stmt), &mut |node| self.record(node, moved_on));
        }
        let guard = outer_guard.clone().or_else(|| self.late(stmt.condition()?));
        exprs.iter().for_each(|expr| self.expression(expr));
        self.guard = guard;
        for inner in blocks.into_iter().flatten() {
            self.statement(inner);
        }
        self.guard = outer_guard;

        match &stmt.kind {
            StmtKind::Declare(variable, value) if self.counters.contains(variable) => {
                value.iter().for_each(|value| self.count(value));
            }
            StmtKind::Declare(variable, Some(_)) => {
                self.written.push((Access::whole(*variable), None))
            }
            _ if is_loop && walk::communicates(self.program, from_ref(stmt)) => self.decide(),
            _ => self.jumps.extend(Exit::of(stmt).zip(self.guard.clone())),
        }
        let inner = self.jumps.split_off(outer_jumps).into_iter();
        self.jumps
            .extend(inner.filter(|(jump, _)| !jump.ends_at(stmt)));
    }

    fn expression(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Conditional(condition, then, otherwise) => {
                let (outer, late) = (self.guard.clone(), self.late(condition));
                self.expression(condition);
                self.guard = outer.clone().or(late);
                self.expression(then);
                self.expression(otherwise);
                self.guard = outer;
            }
            ExprKind::Let(temporary, value, body) => {
                let late = self.late(value).is_some()
                    || access::side_effect(self.program, value).is_some();
                self.expression(value);
                self.written
                    .extend(late.then(|| (Access::whole(*temporary), None)));
                self.expression(body);
            }
            ExprKind::Collective(collective) => self.collective(expr, collective),
            ExprKind::Call(callee, _) if walk::is_collective(self.program, expr) => {
                self.communicating_call(expr, *callee);
            }
            ExprKind::Assign { value, .. }
                if assigned(expr).is_some_and(|it| self.counters.contains(&it)) =>
            {
                self.count(value);
            }
            _ => self.operands(expr),
        }
        self.record(expr, None);
    }

    fn operands(&mut self, expr: &Expr) {
        for operand in expr.operands() {
            self.expression(operand);
        }
    }

    fn record(&mut self, node: &Expr, moved_on: Option<VarId>) {
        self.led_written |= access::sets_led(self.program, node);
        if assigned(node).is_none_or(|variable| !self.counters.contains(&variable)) {
            let written = access::writes(self.program, node).into_iter();
            self.written
                .extend(written.map(|access| (access, moved_on)));
        }
    }

    fn collective(&mut self, node: &Expr, collective: &Collective) {
        if collective.op.operation == Operation::Marker {
            return;
        }
        self.decide();
        let name = wording::name(self.notes, node);
        for (arg, role) in collective.args.iter().zip(collective.op.roles()) {
            let operands = match role {
                Role::Target => access::indices(arg),
                _ => vec![arg],
            };
            for operand in operands {
                if let Some((span, what)) = self.late(operand) {
                    self.report(span, format!("an operand of `{name}` reads {what}"));
                } else if let Some(effect) = access::side_effect(self.program, operand) {
                    let message = format!(
                        "an operand of `{name}` has a side effect inside an `exchange` block"
                    );
                    self.report(effect.span, message);
                }
            }
        }
    }

    /// The function runs in its turn, so what it is given must still be as on entry.
    fn communicating_call(&mut self, call: &Expr, callee: FunctionId) {
        let Function { name, effects, .. } = self.program.function(callee);
        if self.asynchronous || effects.exchanges {
            let (reason, block) = match self.asynchronous {
                true => ("communicates", "exchange_async"),
                false => ("has an exchange of its own", "exchange"),
            };
            let message =
                format!("`{name}` {reason}, so it cannot be called inside an `{block}` block");
            let help = "call it before or after the block";
            return self.errors.add(call.span, message, help);
        }
        self.decide();
        if let Some((span, what)) = self.late_input(call) {
            self.report(span, format!("`{name}` communicates, and reads {what}"));
        }
        self.operands(call);
    }

    /// Checks a new value of a loop counter.
    fn count(&mut self, value: &Expr) {
        self.decide();
        if let Some((span, what)) = self.late(value) {
            self.report(span, format!("a loop counter depends on {what}"));
        }
    }

    /// Checks that reaching this point was settled on entry.
    fn decide(&mut self) {
        let jump = self.jumps.first().map(|(_, late)| late);
        if let Some((span, what)) = self.guard.as_ref().or(jump).cloned() {
            self.report(span, format!("whether a collective runs depends on {what}"));
        }
    }

    fn report(&mut self, span: Span, message: String) {
        if self.reported.insert(span) {
            self.errors.add(span, message, SPLIT_THE_BLOCK);
        }
    }

    /// The first part of `expr` that is not known on entry.
    fn late(&self, expr: &Expr) -> Option<Late> {
        if let Some(place) = Access::of(self.program, expr) {
            let own = self.late_place(expr, &place);
            return own.or_else(|| self.first_late(access::indices(expr)));
        }
        if walk::is_collective(self.program, expr) {
            let what = "the result of another collective of this `exchange` block";
            return Some((expr.span, what.into()));
        }
        self.late_input(expr)
    }

    fn first_late(&self, exprs: Vec<&Expr>) -> Option<Late> {
        exprs.into_iter().find_map(|expr| self.late(expr))
    }

    /// The same, among what `expr` reads in order to compute its value.
    fn late_input(&self, expr: &Expr) -> Option<Late> {
        if let ExprKind::Call(callee, _) = expr.kind {
            let mut globals = self.program.function(callee).effects.globals.iter();
            if let Some(late) = globals.find_map(|&it| self.late_place(expr, &Access::whole(it))) {
                return Some(late);
            }
        }
        let reads_led = matches!(expr.kind, ExprKind::Builtin(Builtin::LedGet, _))
            || walk::calls(self.program, expr, |it| it.uses_led);
        if reads_led && self.led_written {
            let what = "the LED, which is set earlier in this `exchange` block";
            return Some((expr.span, what.into()));
        }
        self.first_late(expr.operands())
    }

    /// The use of `place` by `user`, if the block has written it.
    fn late_place(&self, user: &Expr, place: &Access) -> Option<Late> {
        let mut written = self.written.iter();
        written.find(|(written, moved_on)| place.overlaps(written, *moved_on))?;
        let name = &self.program.variable(place.root).name;
        let what = match self.notes.hidden.contains(&place.root) {
            true => "a value that is computed or sent".into(),
            false => format!("`{name}`, which is written"),
        };
        let what = format!("{what} earlier in this `exchange` block");
        Some((user.span, what))
    }
}
