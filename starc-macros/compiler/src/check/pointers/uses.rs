//! Reading, writing and lending a place that is reached through a pointer.

use super::choice::Choice;
use super::erased;
use super::places::Use;
use super::rewrite::{Rewriter, take};
use super::targets::{Position, Targets};
use crate::check::prelude::*;
use crate::check::typing::Bindings;

impl Rewriter<'_, '_> {
    /// Where the pointers in the places of `choice` may point.
    fn held_by(&self, choice: &Choice) -> Targets {
        let mut held = Targets::default();
        for root in choice.roots() {
            held.include(&self.targets_of(root));
        }
        held
    }

    pub fn load(&mut self, place: Expr) -> (Expr, Targets) {
        let (ty, span) = (erased(&place.ty), place.span);
        let (prelude, choice) = self.resolve(place, Use::Read);
        let value = prelude.before(choice.select(&ty, span, |place| place));
        (value, self.held_by(&choice))
    }

    pub fn store(&mut self, assignment: Expr) -> (Expr, Targets) {
        let span = assignment.span;
        let ExprKind::Assign {
            place,
            mut value,
            yields_old,
        } = assignment.kind
        else {
            return (assignment, Targets::default());
        };
        let (is_delayed, parallel) = (build::may_have_effects(&value), place.parallel);
        let (prelude, choice) = self.resolve(*place, Use::Write { is_delayed });
        let targets = self.assigned(
            (choice.roots(), self.held_by(&choice)),
            &mut value,
            yields_old,
            span,
        );
        let stored = self.store_in(&choice, parallel, *value, yields_old, span);
        (prelude.before(stored), targets)
    }

    /// `parallel` says whether the places are.
    fn store_in(
        &mut self,
        choice: &Choice,
        parallel: bool,
        mut value: Expr,
        yields_old: bool,
        span: Span,
    ) -> Expr {
        let ty = value.ty.clone();
        if !choice.is_branching() {
            return choice.select(&ty, span, |place| {
                build::store(place, take(&mut value), yields_old, span)
            });
        }
        // The value is computed once, outside the choice, since it may hold a collective.
        let (mut bindings, mut result) = (Bindings::default(), None);
        if value.any(&mut |node| matches!(node.kind, ExprKind::Old)) {
            let old = choice.select(&ty, span, |place| place);
            let old = self.bind(&mut bindings, Expr { parallel, ..old });
            replace_old(&mut value, &old);
            result = yields_old.then_some(old);
        }
        let new = self.bind(&mut bindings, value);
        let store = |place| build::discard(build::assign(place, new.clone(), span));
        let stores = choice.select(&Type::Void, span, store);
        bindings.around(build::comma(stores, result.unwrap_or(new), span))
    }

    /// A collective, or a call that takes no pointers. It is repeated for each place that one of its
    /// references may be.
    pub fn with_references(&mut self, mut call: Expr) -> Expr {
        let usages = references(self.program(), &call);
        let (mut preludes, mut choices) = (Vec::new(), Vec::new());
        for (position, arg) in call.operands_mut().into_iter().enumerate() {
            let usage = usages.get(position).copied().flatten();
            let Some(usage) = usage.filter(|_| arg.via_pointer().is_some()) else {
                self.expr(arg);
                continue;
            };
            let (prelude, choice) = self.resolve(take(arg), usage);
            preludes.push(prelude);
            choices.push((position, choice));
        }
        let calls = for_each_place(call, &choices);
        (preludes.into_iter()).rfold(calls, |rest, prelude| prelude.before(rest))
    }

    /// `countof(pointer)`
    pub fn count(&mut self, mut pointer: Expr, span: Span) -> Expr {
        let mut targets = self.expr(&mut pointer);
        self.keep_usable(&mut targets, Use::Read, span);
        let is_at_start = targets.parts.values().eq([&Position::First]) && !targets.is_ambiguous();
        if pointer.parallel && !is_at_start {
            let message = "`countof` gives a scalar, but this pointer differs between processors";
            (self.errors).add(span, message, "pass the length as an argument");
        }
        let (prelude, choice) = self.choose((pointer, targets), Vec::new(), false, span);
        prelude.before(choice.select(&Type::INT, span, |place| {
            let ExprKind::Index(array, index) = place.kind else {
                return build::int(1, span);
            };
            let length = build::length(&array.ty, span);
            match is_at_start {
                true => length,
                false => build::binary(
                    BinaryOp::Sub,
                    length,
                    build::convert(*index, Number::I32),
                    span,
                ),
            }
        }))
    }
}

/// For each operand of `call` that must be a place, what the call does with it.
fn references(program: &Program, call: &Expr) -> Vec<Option<Use>> {
    const WRITE: Option<Use> = Some(Use::Write { is_delayed: true });
    match &call.kind {
        ExprKind::Collective(it) => (it.op.roles().zip(&it.args))
            .map(|(role, arg)| match role {
                Role::Target => WRITE,
                _ => arg.is_pointed_array().then_some(Use::Read),
            })
            .collect(),
        ExprKind::Call(callee, _) => (program.function(*callee).params.iter())
            .map(|&param| match program.variable(param).constant {
                _ if !access::is_reference(program, param) => None,
                true => Some(Use::Read),
                false => WRITE,
            })
            .collect(),
        _ => Vec::new(),
    }
}

/// Puts `old` where `value` reads the place that it is assigned to.
fn replace_old(value: &mut Expr, old: &Expr) {
    match value.kind {
        ExprKind::Old => *value = old.clone(),
        ExprKind::Assign { .. } => {}
        _ => (value.operands_mut().into_iter()).for_each(|operand| replace_old(operand, old)),
    }
}

/// `call`, with the operand at each position replaced by the place that its choice selects.
fn for_each_place(call: Expr, choices: &[(usize, Choice)]) -> Expr {
    let Some(((position, choice), others)) = choices.split_first() else {
        return call;
    };
    choice.select(&call.ty, call.span, |place| {
        let mut call = call.clone();
        *call.operands_mut()[*position] = place;
        for_each_place(call, others)
    })
}
