//! The choice among the places that an address may stand for.

use super::addresses::{self, decode};
use super::erased;
use super::rewrite::{Rewriter, take};
use super::targets::{Part, Target, Targets};
use crate::check::prelude::*;
use crate::check::typing::Bindings;

/// A step from a place to a part of it.
#[derive(Clone)]
pub struct Step {
    pub part: Part,
    /// For an element.
    pub index: Option<Expr>,
    /// The part's type.
    pub ty: Type,
    pub span: Span,
}

impl Step {
    fn from(self, base: Expr) -> Expr {
        let index = self.index.unwrap_or(build::int(0, self.span));
        match self.part {
            Part::Member(position) => build::member(base, position, self.ty, self.span),
            Part::Element => build::element(base, index, self.span),
        }
    }
}

/// What runs before a place is used.
#[derive(Default)]
pub struct Prelude {
    bindings: Bindings,
    /// Faults unless the address is one of the places.
    check: Option<Expr>,
}

impl Prelude {
    pub fn before(self, rest: Expr) -> Expr {
        (self.bindings).around(build::after(Vec::from_iter(self.check), rest))
    }
}

/// Places, each with the test that selects it. One of the tests holds.
pub struct Choice(Vec<(Expr, Expr)>);

impl Choice {
    pub fn is_branching(&self) -> bool {
        self.0.len() > 1
    }

    /// The variables of the places.
    pub fn roots(&self) -> Vec<VarId> {
        self.0
            .iter()
            .filter_map(|(_, place)| place.root())
            .collect()
    }

    /// What `make`, which gives the type `ty`, makes of the place that is meant.
    pub fn select(&self, ty: &Type, span: Span, mut make: impl FnMut(Expr) -> Expr) -> Expr {
        let mut places = self.0.iter().cloned();
        let last = places.next_back().map(|(_, place)| make(place));
        let last = last.unwrap_or_else(|| build::zero(ty.clone(), span));
        places.rfold(last, |rest, (test, place)| {
            build::conditional(test, make(place), rest, span)
        })
    }
}

impl Rewriter<'_, '_> {
    /// The places that `steps` lead to from the targets of `address`. The use `is_delayed` if
    /// something may have an effect between the prelude and it.
    pub fn choose(
        &mut self,
        (mut address, targets): (Expr, Targets),
        mut steps: Vec<Step>,
        is_delayed: bool,
        span: Span,
    ) -> (Prelude, Choice) {
        let mut prelude = Prelude::default();
        let is_checked = targets.null
            || targets.stray
            || targets.parts.is_empty()
            || targets.parts.keys().any(|it| targets.needs_decoding(it));
        let is_direct = !is_checked && targets.parts.len() == 1;
        let is_used_once = is_direct && targets.parts.keys().all(|it| it.indices() == 1);
        let mut indices = Vec::from_iter(steps.iter_mut().flat_map(|step| &mut step.index));
        if (is_delayed && !is_direct) || indices.iter().any(|it| build::may_have_effects(it)) {
            address = self.bind(&mut prelude.bindings, address);
        } else if !is_used_once {
            address = self.share(&mut prelude.bindings, address);
        }
        indices.retain(|index| targets.parts.len() != 1 && !build::is_constant(index));
        for index in indices {
            *index = self.bind(&mut prelude.bindings, take(index));
        }
        let places = Vec::from_iter(targets.parts.keys().map(|target| {
            let (test, place) = self.as_target(&address, target, &targets, span);
            let place = (steps.iter().cloned()).fold(place, |base, step| step.from(base));
            (test, with_erased_types(place))
        }));
        let tests = places.iter().map(|(test, _)| test.clone());
        prelude.check = is_checked.then(|| fault_unless(tests, &address, targets.null, span));
        (prelude, Choice(places))
    }

    /// Whether `address` is one of `target` and none of the other `targets`, and the place if so.
    fn as_target(
        &self,
        address: &Expr,
        target: &Target,
        targets: &Targets,
        span: Span,
    ) -> (Expr, Expr) {
        let (place, fits) = decode(self.analysis, address, target, span);
        let is_in = (targets.is_ambiguous())
            .then(|| addresses::is_in(address, self.analysis.number(target.root)));
        let fits = fits.into_iter().filter(|_| targets.needs_decoding(target));
        let both = |all, test| build::conditional(all, test, build::truth(false, span), span);
        let test = is_in.into_iter().chain(fits).reduce(both);
        (test.unwrap_or(build::truth(true, span)), place)
    }
}

fn with_erased_types(mut place: Expr) -> Expr {
    place.ty = erased(&place.ty);
    if let ExprKind::Member(base, _) | ExprKind::Index(base, _) = &mut place.kind {
        **base = with_erased_types(take(base));
    }
    place
}

fn fault_unless(
    tests: impl Iterator<Item = Expr>,
    address: &Expr,
    may_be_null: bool,
    span: Span,
) -> Expr {
    let either = |any, test| build::conditional(any, build::truth(true, span), test, span);
    let is_valid = tests.fold(build::truth(false, span), either);
    let is_null = match may_be_null {
        true => addresses::is_null(address),
        false => build::truth(false, span),
    };
    let [null, stray] = [Failure::NullPointer, Failure::StrayPointer]
        .map(|failure| Expr::new(ExprKind::Fail(failure), Type::Void, span));
    let fault = build::conditional(is_null, null, stray, span);
    build::conditional(is_valid, build::nothing(span), fault, span)
}
