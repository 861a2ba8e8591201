//! What may be named, written and done at the point that the generator has reached.

use super::Generator;
use crate::parallel::tree::*;

/// A variable in scope, or the member of a file-scope one that the function may use.
#[derive(Clone)]
pub struct Named {
    pub var: Var,
    pub place: Expr,
    /// The masks and parallel branches around its declaration.
    pub depth: usize,
    pub writable: bool,
    /// It is a local `pvar<int>` that was made to serve as a guard.
    pub often_zero: bool,
    /// An enclosing condition leaves only processors on which it is not zero.
    pub nonzero: bool,
    /// No collective reads this parameter on an inactive processor, so those need no argument.
    pub private: bool,
}

#[derive(Clone, Default)]
pub struct Context {
    pub scope: Vec<Named>,
    /// The masks and parallel branches around this point.
    pub depth: usize,
    pub nesting: usize,
    /// Some processors may be inactive.
    pub masked: bool,
    /// Inactive processors evaluate this too, so it must end and must not panic.
    pub exposed: bool,
    /// Even a division by zero on an inactive processor would leave the meaning open.
    pub must_not_fault: bool,
    pub scalars_only: bool,
    pub may_communicate: bool,
    /// An expression may have side effects.
    pub may_write: bool,
    pub may_return: bool,
    /// A label that is yet to come, which a `goto` may go to wherever a `return` may stand.
    pub label: Option<usize>,
    /// An `exchange_async` is under way.
    pub pending: bool,
    /// A dimension across which every active processor has a neighbour, on any shape.
    pub paired: Option<Expr>,
    pub exchange: Option<Exchange>,
    /// Only values from before the `exchange` block may be read.
    pub early: bool,
    /// The loop that a jump would leave: the depth of its body, and whether it is divergent.
    pub innermost: Option<(usize, bool)>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Exchange {
    Synchronous,
    Asynchronous,
}

impl Context {
    /// Leaves the rules as they are.
    pub fn stay(&mut self) {}

    pub fn mask(&mut self) {
        self.depth += 1;
        (self.masked, self.may_return) = (true, false);
    }

    pub fn diverge(&mut self) {
        self.depth += 1;
        (self.may_communicate, self.may_return) = (false, false);
    }

    /// For an operand whose value on an inactive processor can be read.
    pub fn expose(&mut self) {
        self.exposed |= self.masked;
        self.may_write &= !self.masked;
    }

    /// For an operand of a collective, or a condition around one.
    pub fn precede_exchange(&mut self) {
        self.early |= self.exchange.is_some();
        self.may_communicate &= !self.early;
    }

    pub fn assume_nonzero(&mut self, guard: Option<Var>) {
        for named in self.scope.iter_mut().filter(|it| Some(it.var) == guard) {
            (named.nonzero, named.writable) = (true, false);
        }
    }
}

impl Generator {
    pub fn declare(&mut self, place: Expr) -> &mut Named {
        let var = place.root().unwrap();
        self.at.scope.push(Named {
            var,
            place,
            depth: self.at.depth,
            writable: !var.is_const,
            often_zero: false,
            nonzero: false,
            private: false,
        });
        self.at.scope.last_mut().unwrap()
    }

    /// Generates something under other rules, and in a scope of its own.
    pub fn within<R>(
        &mut self,
        change: impl FnOnce(&mut Context),
        inside: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let outer = self.at.clone();
        change(&mut self.at);
        let result = inside(self);
        self.at = outer;
        result
    }

    pub fn is_readable(&self, named: &Named) -> bool {
        let is_hidden = (self.at.exposed && named.private)
            || (self.at.early && self.written.contains(&named.var));
        !is_hidden
    }

    /// Whether it may be given a reduction's result, which a scalar may be under any mask.
    pub fn may_store_reduction(&self, named: &Named) -> bool {
        named.writable && (named.var.storage == Storage::Local || self.current().writes)
    }

    pub fn may_store(&self, named: &Named) -> bool {
        self.may_store_reduction(named) && (named.var.parallel || named.depth == self.at.depth)
    }

    /// Something in scope, more often an aggregate, whose parts are places too.
    pub fn choose_holder(&self, test: impl Fn(&Named) -> bool) -> Option<Named> {
        let aggregate = self.choose(|it| !it.var.ty.is_number() && test(it));
        (aggregate.filter(|_| self.dice.percent(70))).or_else(|| self.choose(test))
    }

    /// Something in scope, more often a recent one.
    pub fn choose(&self, test: impl Fn(&Named) -> bool) -> Option<Named> {
        let fitting = self.at.scope.iter().rev();
        let fitting = fitting.filter(|named| self.is_readable(named) && test(named));
        let recent = if self.dice.percent(40) { 3 } else { usize::MAX };
        self.dice.among(fitting.take(recent)).cloned()
    }
}
