//! Generating expressions of a given type. One that is asked to be parallel may still be scalar.

use super::places::Indices;
use super::scope::Context;
use super::{Generator, Topic};
use crate::parallel::tree::*;
use crate::parallel::types::{INT, Type};

impl Generator {
    pub fn expr(&mut self, ty: Type, parallel: bool, depth: usize) -> Expr {
        let Some(depth) = depth.checked_sub(1) else {
            return self.leaf(ty, parallel);
        };
        let made = match self.dice.below(20) {
            _ if ty.is_array() => None,
            0..=5 if self.at.may_communicate => self.communication(ty, parallel, depth),
            6 | 7 => self.call_giving(ty, parallel, depth),
            14 if parallel && self.at.may_communicate => Some(self.guarded_fetch(ty, depth)),
            8 => Some(self.choice(ty, parallel, depth)),
            9 | 10 if self.at.may_write => self.side_effect(ty, parallel, depth),
            11 | 12 if ty.is_number() => {
                Some(self.expr(self.number_type(), parallel, depth).cast(ty))
            }
            13 if ty.is_number() => self.member_of_value(parallel).map(|it| it.cast(ty)),
            _ => None,
        };
        made.unwrap_or_else(|| match ty.is_number() {
            true => self
                .expr(ty, parallel, depth)
                .with(self.operator(ty), self.expr(ty, parallel, depth)),
            false => self.leaf(ty, parallel),
        })
    }

    pub fn operator(&self, ty: Type) -> &'static str {
        let all = ["+", "+", "+", "-", "*", "min", "max", "^", "^", "|", ">>"];
        self.dice.pick(&all[..if ty.is_integer() { 11 } else { 7 }])
    }

    pub fn leaf(&mut self, ty: Type, parallel: bool) -> Expr {
        if parallel && ty.is_number() && self.dice.percent(50) {
            if let Some(trap) = self.trap() {
                return trap.cast(ty);
            }
            if self.has(Topic::Output) && self.dice.percent(15) {
                return Op::Led.int().cast(ty);
            }
        }
        if ty.is_number() && self.dice.percent(8) {
            return self.measure(parallel).cast(ty);
        }
        let place = self.readable(ty, parallel);
        let place = place.filter(|_| self.dice.percent(if parallel { 90 } else { 60 }));
        place.unwrap_or_else(|| {
            self.built_from(ty, |this, ty| match this.readable(INT, parallel) {
                Some(other) if parallel && this.dice.percent(60) => match ty.is_integer() {
                    true => other.cast(ty),
                    false => other.cast(ty).with("*", this.constant(ty)),
                },
                _ if parallel && this.dice.percent(60) => Op::Pid.int().cast(ty),
                _ => this.constant(ty),
            })
        })
    }

    pub fn constant(&self, ty: Type) -> Expr {
        match ty.is_integer() {
            true => Op::Integer(self.dice.below(8) as i64).of(ty, []),
            false => Op::Real(self.dice.pick(&[0.1, 0.3, 1.5, 7.0, 1e-3, 1e7])).of(ty, []),
        }
    }

    /// An `int` that only the processors which an enclosing condition admits can compute.
    pub fn trap(&mut self) -> Option<Expr> {
        let guard = self.choose(|it| it.nonzero && !self.at.must_not_fault)?;
        Some(match self.dice.below(if self.at.exposed { 1 } else { 4 }) {
            0 => int(1000).with("/", guard.place),
            1 => Op::Library("hangs_on_zero").of(INT, [guard.place]),
            _ => Op::Library("panics_on_zero").of(INT, [guard.place]),
        })
    }

    /// A test that is often true and often false. A parallel one is so whatever its operands are.
    pub fn condition(&mut self, parallel: bool, depth: usize) -> Expr {
        let mut value = self.expr(INT, parallel, depth);
        if parallel {
            let (op, half) = (
                self.dice.pick(&["+", "^"]),
                Op::Pid.int().with(">>", int(1)),
            );
            value = value.with(op, half);
        }
        match (self.dice.percent(70), self.number_type()) {
            (true, _) => value.with("&", int(1 + self.dice.below(3))),
            (false, ty) => value.cast(ty).with("<", self.leaf(ty, parallel)),
        }
    }

    /// A parallel test, and the variable that is not zero where it holds, if there is one.
    pub fn guard(&mut self, depth: usize) -> (Expr, Option<Var>) {
        match self.choose(|it| it.often_zero && !it.nonzero) {
            Some(named) if self.dice.percent(60) => {
                (named.place.with("!=", int(0)), Some(named.var))
            }
            _ => (self.condition(true, depth), None),
        }
    }

    fn choice(&mut self, ty: Type, parallel: bool, depth: usize) -> Expr {
        let splits = parallel && self.dice.percent(60);
        let (test, guard) = match splits {
            true => self.guard(depth),
            false => self.within(Context::precede_exchange, |this| {
                (this.condition(false, depth), None)
            }),
        };
        let [then, otherwise] = [guard, None].map(|guard| {
            let enter = |at: &mut Context| {
                if splits {
                    at.diverge();
                }
                at.assume_nonzero(guard);
            };
            self.within(enter, |this| this.expr(ty, parallel, depth))
        });
        Op::Choose.of(ty, [test, then, otherwise])
    }

    /// A parallel `?:` with a fetch in one arm or both.
    fn guarded_fetch(&mut self, ty: Type, depth: usize) -> Expr {
        let (test, guard) = self.within(Context::precede_exchange, |this| this.guard(depth));
        let fetches = self
            .dice
            .pick(&[[true, false], [false, true], [true, true]]);
        let [then, otherwise] =
            [(fetches[0], guard), (fetches[1], None)].map(|(fetches, guard)| {
                let enter = |at: &mut Context| {
                    at.mask();
                    at.assume_nonzero(guard);
                    at.may_communicate = false;
                };
                self.within(enter, |this| match fetches {
                    true => this.fetch(ty, depth),
                    false => this.expr(ty, true, depth),
                })
            });
        Op::ChooseMasked.of(ty, [test, then, otherwise])
    }

    fn fetch(&mut self, ty: Type, depth: usize) -> Expr {
        use Collective::{Get, Nbr, News, Prs, Shift, ShiftClamped};
        loop {
            let Some(call) = self.communication(ty, true, depth) else {
                continue;
            };
            if let Op::Collective(Get | Prs | Nbr | News | Shift | ShiftClamped) = call.op {
                return call;
            }
        }
    }

    /// A member of a record that no variable holds.
    fn member_of_value(&mut self, parallel: bool) -> Option<Expr> {
        let ty = self.value_type();
        let members = ty.members().iter().enumerate();
        let (position, _) = self
            .dice
            .among(members.filter(|(_, it)| it.1.is_number()))?;
        Some(self.expr(ty, parallel, 1).member(position))
    }

    fn side_effect(&mut self, ty: Type, parallel: bool, depth: usize) -> Option<Expr> {
        let same = |other| other == ty;
        let named = self.choose(|it| {
            self.may_store(it) && it.place.ty.has(&same) && (parallel || !it.var.parallel)
        })?;
        let place = self.part(named.place, Indices::parallel_if(named.var.parallel), &same);
        Some(self.update(place, depth))
    }

    /// An assignment to `place`, or an increment.
    pub fn update(&mut self, place: Expr, depth: usize) -> Expr {
        if place.ty.is_integer() && self.dice.percent(20) {
            return Op::PostIncrement.of(place.ty, [place]);
        }
        let value = self.expr(place.ty, place.root().unwrap().parallel, depth);
        self.assignment(place, value)
    }

    /// A plain or compound assignment.
    pub fn assignment(&self, place: Expr, value: Expr) -> Expr {
        let other = if place.ty.is_integer() { "^" } else { "-" };
        let op = self
            .dice
            .pick(&[None, None, Some("+"), Some("+"), Some(other)]);
        let op = op.filter(|_| place.ty.is_number());
        place.assign(op, value)
    }

    /// An expression without side effects or collectives.
    pub fn quiet(&mut self, ty: Type, parallel: bool, depth: usize) -> Expr {
        let hush = |at: &mut Context| (at.may_write, at.may_communicate) = (false, false);
        self.within(hush, |this| this.expr(ty, parallel, depth))
    }
}
