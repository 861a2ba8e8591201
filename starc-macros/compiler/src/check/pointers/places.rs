//! Places that are reached through pointers, and the addresses of places.

use super::addresses::{self, decode};
use super::rewrite::{Rewriter, take};
use super::targets::{Part, Position, Target, Targets, part_of};
use crate::check::prelude::*;
use crate::check::typing::Bindings;

/// A step from a place to a part of it, with the part's type.
#[derive(Clone)]
struct Step {
    part: Part,
    /// For an element.
    index: Option<Expr>,
    ty: Type,
    span: Span,
}

/// What a place through a pointer may turn out to be.
#[derive(Default)]
struct Choice {
    bindings: Bindings,
    /// Faults unless it is one of the `places`.
    guard: Option<Expr>,
    /// Each with the test that selects it.
    places: Vec<(Expr, Expr)>,
}

impl Choice {
    /// What `make` makes of the place that is meant. That has the type `ty`.
    fn select(self, ty: &Type, span: Span, mut make: impl FnMut(Expr) -> Expr) -> Expr {
        let mut places = self.places.into_iter();
        let last = places.next_back().map(|(_, place)| make(place));
        let last = last.unwrap_or_else(|| build::zero(ty.clone(), span));
        let chain = places.rfold(last, |rest, (test, place)| {
            build::conditional(test, make(place), rest, span)
        });
        (self.bindings).around(build::after(Vec::from_iter(self.guard), chain))
    }
}

/// What the code around a place does with it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Read,
    /// With whether anything runs between finding the place and writing it.
    Write {
        is_delayed: bool,
    },
}

impl Rewriter<'_, '_> {
    /// Takes `place` apart into its variable or `*p`, and the rewritten steps from there.
    fn split(&mut self, place: Expr) -> (Expr, Vec<Step>) {
        let (base, part, mut index) = match place.kind {
            ExprKind::Member(base, position) => (*base, Part::Member(position), None),
            ExprKind::Index(base, index) => (*base, Part::Element, Some(*index)),
            _ => return (place, Vec::new()),
        };
        let (base, mut steps) = self.split(base);
        index.iter_mut().for_each(|index| drop(self.expr(index)));
        let (ty, span) = (place.ty, place.span);
        steps.push(Step {
            part,
            index,
            ty,
            span,
        });
        (base, steps)
    }

    /// The rewritten address of `base`, which is a variable or `*p`.
    fn start(&mut self, mut base: Expr) -> (Expr, Targets) {
        if let ExprKind::Variable(root) = base.kind {
            return (addresses::address_of(root, base.span), Targets::whole(root));
        }
        let mut pointer = take(base.operands_mut().remove(0));
        let targets = self.expr(&mut pointer);
        (pointer, targets)
    }

    /// `&place`
    pub fn address(&mut self, place: Expr) -> (Expr, Targets) {
        let (base, steps) = self.split(place);
        let (mut whole, mut is_arithmetic) = (base.ty.clone(), base.is_pointed_array());
        let (mut address, mut targets) = self.start(base);
        for Step {
            part, index, ty, ..
        } in steps
        {
            let size = ty.size(&self.program().records);
            let is_first = index.iter().all(|it| build::constant(it) == Some(0));
            (address, targets) = match index {
                Some(index) if is_arithmetic => self.advance((address, targets), index, size),
                Some(index) => (
                    addresses::advanced(address, index, size),
                    targets.narrowed(part, is_first),
                ),
                None => {
                    let start = part_of(self.program(), &whole, part).map_or(0, |it| it.1);
                    (
                        addresses::plus(address, start.into()),
                        targets.narrowed(part, true),
                    )
                }
            };
            (whole, is_arithmetic) = (ty, false);
        }
        (address, targets)
    }

    /// The places that `place`, which is reached through a pointer, may be.
    fn resolve(&mut self, place: Expr, usage: Use) -> Choice {
        let (base, mut steps) = self.split(place);
        let (ty, is_array) = (base.ty.clone(), base.is_pointed_array());
        let span = steps.first().map_or(base.span, |step| step.span);
        let (mut address, mut targets) = self.start(base);
        self.keep_usable(&mut targets, usage, span);
        let mut parts = targets.parts.iter();
        let starts_row = |(target, position): (&Target, _)| {
            let array = target
                .without(Part::Element)
                .filter(|_| position == &Position::First);
            array.is_some_and(|it| it.without(Part::Element).is_none())
        };
        // `p[i]` indexes the array itself if `p` is its start, and is `*(p + i)` otherwise.
        let is_whole = is_array && (steps.is_empty() || parts.all(starts_row));
        if is_array && !is_whole {
            let Step { index, ty, .. } = steps.remove(0);
            let (count, size) = (
                index.unwrap_or(build::int(0, span)),
                ty.size(&self.program().records),
            );
            (address, targets) = self.advance((address, targets), count, size);
        } else if is_whole {
            targets = self.whole_arrays(targets, steps.is_empty().then_some(&ty), span);
        }
        let is_delayed = usage == Use::Write { is_delayed: true };
        self.choose((address, targets), steps, is_delayed, span)
    }

    /// Drops the targets that cannot be meant here, and reports it if that is all of them.
    fn keep_usable(&mut self, targets: &mut Targets, usage: Use, span: Span) {
        let program = &*self.analysis.program;
        let is_constant =
            |it| program.variable(it).constant || self.analysis.notes.literals.contains(&it);
        let first = targets.roots().first().copied();
        targets.keep(|it| self.is_live(it) && (usage == Use::Read || !is_constant(it)));
        let Some(first) = first.filter(|_| targets.parts.is_empty()) else {
            return;
        };
        let name = &program.variable(first).name;
        let (message, help) = match self.is_live(first) {
            true if usage == Use::Read => return,
            true => (
                "this writes through a pointer to a string literal or to a `const` variable".into(),
                "copy the data into an array, as in `char s[] = \"…\";`",
            ),
            false => (
                format!("this pointer points into `{name}`, which does not exist here"),
                "declare the variable before this use, and in a block around it",
            ),
        };
        self.errors.add(span, message, help);
    }

    /// The arrays that `targets` are the starts of, which must have the type `wanted` if it has a length.
    fn whole_arrays(&mut self, mut targets: Targets, wanted: Option<&Type>, span: Span) -> Targets {
        for (target, position) in std::mem::take(&mut targets.parts) {
            let array = target.without(Part::Element).unwrap_or(target);
            let fits = match wanted {
                Some(ty @ Type::Array(_, Length::Fixed(_))) => {
                    array.types(self.program()).last() == Some(ty)
                }
                _ => true,
            };
            if position == Position::First && fits {
                targets.parts.insert(array, Position::First);
                continue;
            }
            let name = &self.program().variable(array.root).name;
            let message = format!(
                "a whole array is needed here, but this pointer may point to a part of `{name}`"
            );
            let help = "pass the whole array, and add the offset to the index or address";
            self.errors.add(span, message, help);
        }
        targets
    }

    /// The place that `steps` lead to from each of the targets of `address`.
    fn choose(
        &mut self,
        (mut address, targets): (Expr, Targets),
        mut steps: Vec<Step>,
        is_delayed: bool,
        span: Span,
    ) -> Choice {
        let mut choice = Choice::default();
        let is_certain = |(target, position): (&Target, &Position)| {
            *position != Position::Unknown || target.is_dense()
        };
        let is_sure = !targets.is_ambiguous()
            && targets.parts.len() == 1
            && targets.parts.iter().all(is_certain);
        let uses = |target: &Target| {
            target
                .path
                .iter()
                .filter(|it| **it == Part::Element)
                .count()
        };
        let mut indices = steps.iter().flat_map(|step| &step.index);
        if !is_sure && is_delayed || indices.any(build::may_have_effects) {
            address = self.bind(&mut choice.bindings, address);
        } else if !is_sure || targets.parts.keys().any(|it| uses(it) != 1) {
            address = self.share(&mut choice.bindings, address);
        }
        if targets.parts.len() != 1 {
            for index in steps.iter_mut().flat_map(|step| &mut step.index) {
                if build::constant(index).is_none() {
                    *index = self.bind(&mut choice.bindings, take(index));
                }
            }
        }
        for (target, position) in &targets.parts {
            let decoded = decode(self.program(), &address, target, span);
            let is_one_of_many = targets
                .parts
                .keys()
                .any(|it| it.root == target.root && it != target);
            let mut tests = Vec::from_iter(
                targets
                    .is_ambiguous()
                    .then(|| addresses::is_in(&address, target.root)),
            );
            if is_one_of_many || !is_certain((target, position)) {
                tests.push(decoded.is_aligned);
                tests.extend(decoded.is_inside);
            }
            let place = steps.iter().cloned().fold(decoded.place, follow);
            choice
                .places
                .push((join(BinaryOp::And, tests, span), place));
        }
        if !is_sure {
            let tests = choice.places.iter().map(|(test, _)| test.clone());
            let is_bad = build::unary(
                UnaryOp::Not,
                join(BinaryOp::Or, tests.collect(), span),
                span,
            );
            let fail = |failure| build::fail_if(build::truth(true, span), failure, span);
            let failure = match targets.null {
                true => build::conditional(
                    addresses::is_null(&address),
                    fail(Failure::NullPointer),
                    fail(Failure::StrayPointer),
                    span,
                ),
                false => fail(Failure::StrayPointer),
            };
            choice.guard = Some(build::conditional(
                is_bad,
                failure,
                build::nothing(span),
                span,
            ));
        }
        choice
    }

    pub fn load(&mut self, place: Expr) -> Expr {
        let (ty, span) = (place.ty.clone(), place.span);
        self.resolve(place, Use::Read)
            .select(&ty, span, |place| place)
    }

    /// An assignment through a pointer.
    pub fn store(&mut self, assignment: Expr) -> Expr {
        let (ty, span) = (assignment.ty.clone(), assignment.span);
        let ExprKind::Assign {
            place,
            mut value,
            yields_old,
        } = assignment.kind
        else {
            return assignment;
        };
        let is_delayed = build::may_have_effects(&value);
        let parallel = place.parallel;
        let mut choice = self.resolve(*place, Use::Write { is_delayed });
        self.expr(&mut value);
        if choice.places.len() <= 1 {
            return choice.select(&ty, span, |place| {
                build::store(place, take(&mut value), yields_old, span)
            });
        }
        // The value is computed once, outside the choice, since it may hold a collective.
        let (outer, guard) = (std::mem::take(&mut choice.bindings), choice.guard.take());
        let (mut inner, mut result) = (Bindings::default(), None);
        if value.any(&mut |node| matches!(node.kind, ExprKind::Old)) {
            let places = choice.places.clone();
            let old = Choice {
                places,
                ..Choice::default()
            }
            .select(&ty, span, |place| place);
            let old = self.bind(&mut inner, Expr { parallel, ..old });
            replace_old(&mut value, &old);
            result = yields_old.then_some(old);
        }
        let new = self.bind(&mut inner, *value);
        let stores = choice.select(&Type::Void, span, |place| {
            build::discard(build::assign(place, new.clone(), span))
        });
        let stored = inner.around(build::comma(stores, result.unwrap_or(new), span));
        outer.around(build::after(Vec::from_iter(guard), stored))
    }

    /// A collective, or a call that takes no pointers. It is repeated for each place that one of its
    /// references may be.
    pub fn with_references(&mut self, mut call: Expr) -> Expr {
        let program = self.program();
        let usages: Vec<Option<Use>> = match &call.kind {
            ExprKind::Collective(it) => (it.op.roles().zip(&it.args))
                .map(|(role, arg)| match role {
                    Role::Target => Some(Use::Write { is_delayed: true }),
                    _ => arg.is_pointed_array().then_some(Use::Read),
                })
                .collect(),
            ExprKind::Call(callee, _) => (program.function(*callee).params.iter())
                .map(|&param| match program.variable(param).constant {
                    _ if !access::is_reference(program, param) => None,
                    true => Some(Use::Read),
                    false => Some(Use::Write { is_delayed: true }),
                })
                .collect(),
            _ => Vec::new(),
        };
        let mut choices = Vec::new();
        for (position, arg) in call.operands_mut().into_iter().enumerate() {
            match usages.get(position).copied().flatten() {
                Some(usage) if arg.via_pointer().is_some() => {
                    choices.push((position, self.resolve(take(arg), usage)))
                }
                _ => drop(self.expr(arg)),
            }
        }
        let (ty, span) = (call.ty.clone(), call.span);
        let mut outer = Vec::new();
        for (_, choice) in &mut choices {
            outer.push((std::mem::take(&mut choice.bindings), choice.guard.take()));
        }
        let calls = for_each_place(call, &choices, &ty, span);
        outer.into_iter().rfold(calls, |rest, (bindings, guard)| {
            bindings.around(build::after(Vec::from_iter(guard), rest))
        })
    }

    /// `countof(pointer)`
    pub fn count(&mut self, mut pointer: Expr, span: Span) -> Expr {
        let mut targets = self.expr(&mut pointer);
        self.keep_usable(&mut targets, Use::Read, span);
        let positions = Vec::from_iter(targets.parts.values().copied());
        let is_constant = positions == [Position::First] && !targets.is_ambiguous();
        if pointer.parallel && !is_constant {
            let message = "`countof` gives a scalar, but this pointer differs between processors";
            self.errors
                .add(span, message, "pass the length as an argument");
        }
        let choice = self.choose((pointer, targets), Vec::new(), false, span);
        choice.select(&Type::INT, span, |place| {
            let ExprKind::Index(array, index) = place.kind else {
                return build::int(1, span);
            };
            let length = match array.ty {
                Type::Array(_, Length::Open(it)) => {
                    build::builtin(Builtin::Length(it), Vec::new(), Type::INT, span)
                }
                Type::Array(_, Length::Fixed(length)) => build::int(length.into(), span),
                _ => build::int(1, span),
            };
            match is_constant {
                true => length,
                false => build::binary(
                    BinaryOp::Sub,
                    length,
                    build::convert(*index, Number::I32),
                    span,
                ),
            }
        })
    }
}

fn follow(base: Expr, step: Step) -> Expr {
    match (step.part, step.index) {
        (Part::Member(position), _) => build::member(base, position, step.ty, step.span),
        (_, index) => build::element(base, index.unwrap_or(build::int(0, step.span)), step.span),
    }
}

/// All of `tests` for `And`, and any for `Or`.
fn join(op: BinaryOp, tests: Vec<Expr>, span: Span) -> Expr {
    let known = build::truth(op == BinaryOp::Or, span);
    let joined = tests.into_iter().reduce(|all, test| match op {
        BinaryOp::And => build::conditional(all, test, known.clone(), span),
        _ => build::conditional(all, known.clone(), test, span),
    });
    joined.unwrap_or_else(|| build::truth(op == BinaryOp::And, span))
}

/// Puts `old` where `value` reads the place that it is assigned to.
fn replace_old(value: &mut Expr, old: &Expr) {
    match value.kind {
        ExprKind::Old => *value = old.clone(),
        ExprKind::Assign { .. } => {}
        _ => (value.operands_mut().into_iter()).for_each(|operand| replace_old(operand, old)),
    }
}

/// `call`, with the argument at each position replaced by the place that its choice selects.
fn for_each_place(call: Expr, choices: &[(usize, Choice)], ty: &Type, span: Span) -> Expr {
    let Some(((position, choice), others)) = choices.split_first() else {
        return call;
    };
    let places = choice.places.clone();
    Choice {
        places,
        ..Choice::default()
    }
    .select(ty, span, |place| {
        let mut call = call.clone();
        *call.operands_mut()[*position] = place;
        for_each_place(call, others, ty, span)
    })
}
