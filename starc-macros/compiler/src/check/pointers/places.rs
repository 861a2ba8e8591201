//! From a place to its address, and from `*p` to the places that it may be.

use super::addresses;
use super::choice::{Choice, Prelude, Step};
use super::rewrite::{Rewriter, take};
use super::targets::{Part, Position, Targets, part_of};
use crate::check::prelude::*;

/// What the code around a place does with it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    Read,
    /// It is delayed if something may have an effect between finding the place and writing it.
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
            let address = addresses::address_of(self.analysis.number(root), base.span);
            return (address, Targets::whole(root));
        }
        let mut pointer = take(base.operands_mut().remove(0));
        let targets = self.expr(&mut pointer);
        (pointer, targets)
    }

    /// `pointer + i`, for the step `[i]` from the array that it points into.
    fn step_along(&self, pointer: (Expr, Targets), step: Step) -> (Expr, Targets) {
        let count = step.index.unwrap_or(build::int(0, step.span));
        self.advance(pointer, count, step.ty.size(&self.program().records))
    }

    /// `&place`
    pub fn address(&mut self, place: Expr) -> (Expr, Targets) {
        let (base, mut steps) = self.split(place);
        let (mut whole, is_array) = (base.ty.clone(), base.is_pointed_array());
        let (mut address, mut targets) = self.start(base);
        if is_array && !steps.is_empty() {
            whole = steps[0].ty.clone();
            (address, targets) = self.step_along((address, targets), steps.remove(0));
        }
        for Step {
            part, index, ty, ..
        } in steps
        {
            let start = part_of(self.program(), &whole, part).map_or(0, |it| it.1);
            let is_first = index.iter().all(|it| build::constant(it) == Some(0));
            address = match index {
                Some(index) => {
                    addresses::advanced(address, index, ty.size(&self.program().records))
                }
                None => addresses::plus(address, start.into()),
            };
            (targets, whole) = (targets.narrowed(part, is_first), ty);
        }
        (address, targets)
    }

    /// The places that `place`, which is reached through a pointer, may be.
    pub fn resolve(&mut self, place: Expr, usage: Use) -> (Prelude, Choice) {
        let (base, mut steps) = self.split(place);
        let (ty, is_array) = (base.ty.clone(), base.is_pointed_array());
        let span = steps.first().map_or(base.span, |step| step.span);
        let (mut address, mut targets) = self.start(base);
        self.keep_usable(&mut targets, usage, span);
        if is_array && steps.is_empty() {
            targets = self.whole_arrays(targets, Some(&ty), span);
        } else if is_array && targets.start_arrays() {
            // Then `p[i]` is an element of the array itself, and needs no address.
            targets = self.whole_arrays(targets, None, span);
        } else if is_array {
            (address, targets) = self.step_along((address, targets), steps.remove(0));
        }
        let is_delayed = usage == Use::Write { is_delayed: true };
        self.choose((address, targets), steps, is_delayed, span)
    }

    /// Drops the targets that cannot be meant here, and reports it if that is all of them.
    pub fn keep_usable(&mut self, targets: &mut Targets, usage: Use, span: Span) {
        let first = targets.roots().first().copied();
        let allows = |it| usage == Use::Read || !self.analysis.is_constant(it);
        targets.keep(|it| self.is_live(it) && allows(it));
        let Some(first) = first.filter(|_| targets.parts.is_empty()) else {
            return;
        };
        let name = &self.program().variable(first).name;
        let (message, help) = match self.is_live(first) {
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

    /// The arrays that `targets` are the starts of. If `wanted` has a length, they must have its type.
    fn whole_arrays(&mut self, mut targets: Targets, wanted: Option<&Type>, span: Span) -> Targets {
        let wanted = wanted.filter(|ty| matches!(ty, Type::Array(_, Length::Fixed(_))));
        for (target, position) in std::mem::take(&mut targets.parts) {
            let array = target.array().unwrap_or(target);
            let fits = wanted.is_none() || array.types(self.program()).last() == wanted;
            if position == Position::First && fits {
                targets.parts.insert(array, position);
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
}
