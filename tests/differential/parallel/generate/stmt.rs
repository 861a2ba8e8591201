//! Generating statements.

use super::places::Indices;
use super::scope::{Context, Exchange, Named};
use super::{Generator, Topic};
use crate::parallel::tree::*;
use crate::parallel::types::{BINS, INT, Type};

const DEEPEST: usize = 3;

impl Generator {
    /// At least one statement, unless `count` is zero, and more while the budget lasts.
    pub fn statements(&mut self, count: usize) -> Block {
        let mut stmts = Vec::new();
        for made in 0..count {
            if made > 0 && self.budget == 0 {
                break;
            }
            self.budget = self.budget.saturating_sub(1);
            let topic = match self.dice.percent(70) {
                true => self.topics[0],
                false => self.dice.pick(&self.topics),
            };
            let topical = self.dice.percent(60).then(|| self.topical(topic)).flatten();
            let next = topical.or_else(|| Some(vec![self.ordinary()?]));
            stmts.extend(next.unwrap_or_else(|| vec![self.declaration(self.parallel(80))]));
        }
        stmts
    }

    pub fn block(&mut self, change: impl FnOnce(&mut Context)) -> Block {
        self.within(change, |this| {
            this.at.nesting += 1;
            this.statements(1 + this.dice.below(3))
        })
    }

    /// Whether the next thing is to be parallel.
    fn parallel(&self, chance: usize) -> bool {
        !self.at.scalars_only && self.dice.percent(chance)
    }

    fn nests(&self) -> bool {
        self.at.nesting < DEEPEST && self.budget > 0
    }

    fn topical(&mut self, topic: Topic) -> Option<Block> {
        let together = self.at.may_communicate;
        let is_guarded = self.at.scope.iter().any(|it| it.nonzero);
        let stmt = match topic {
            Topic::Guards if !is_guarded && self.nests() && self.parallel(80) => {
                return Some(self.guarded());
            }
            Topic::References | Topic::Guards => return self.call_statement(),
            Topic::Output if self.current().writes => self.output(),
            _ if !together || self.at.nesting > DEEPEST => return None,
            Topic::Balanced => self.balanced()?,
            Topic::Exchange => self.exchange(Exchange::Synchronous)?,
            Topic::Asynchronous if !self.at.pending => return self.asynchronous(),
            Topic::TwoSteps => return Some(self.two_steps()),
            Topic::Routing if self.dice.percent(40) => self.delivery()?,
            Topic::Routing if self.dice.percent(30) => self.whole_transfer()?,
            Topic::Routing if self.dice.percent(50) => self.fetches(),
            Topic::Routing | Topic::Shifts if self.dice.percent(30) => self.accumulation(),
            Topic::Shifts if self.dice.percent(20) => self.convolution(),
            Topic::Routing | Topic::Shifts if self.dice.percent(60) => self.stencil(),
            Topic::Tallies if self.dice.percent(30) => return self.call_statement(),
            Topic::Tallies => return Some(self.tally()),
            Topic::Routing | Topic::Shifts | Topic::Groups => return Some(self.kept_result()),
            _ => return None,
        };
        Some(vec![stmt])
    }

    /// A mask here may leave few processors, so that some groups have none.
    fn perhaps_masked(&mut self, body: impl FnOnce(&mut Self) -> Block) -> Block {
        let test = match self.dice.below(6) {
            0 => self.seldom(0),
            1 | 2 => self.condition(true, 0),
            _ => return body(self),
        };
        let arms = [self.within(Context::mask, body), Vec::new()];
        vec![Stmt::Branch(Split::Mask, test, arms)]
    }

    /// A collective's result in a variable of its own type, so that none of its bits are lost.
    pub fn kept_result(&mut self) -> Block {
        let var = self.fresh(self.value_type(), self.dice.percent(85), Storage::Local);
        let mut stmts = vec![Stmt::Declare(var, None)];
        stmts.extend(self.perhaps_masked(|this| {
            let value = match var.parallel && this.at.masked && this.dice.percent(50) {
                true => this.result_of_others(var.ty),
                false => this.communication(var.ty, var.parallel, 1),
            };
            Vec::from_iter(value.map(|value| value.stored_in(var.place())))
        }));
        self.declare(var.place()).writable = false;
        stmts
    }

    fn ordinary(&mut self) -> Option<Stmt> {
        let together = self.at.may_communicate;
        match self.dice.below(if self.nests() { 34 } else { 15 }) {
            0 | 1 => None,
            2 | 3 if together => self.reduction(),
            4 if together => self.delivery(),
            5 if together && self.dice.percent(50) => {
                let form = self.waiting(Indices::Scalar);
                Some(Stmt::Expr(self.instance(&form, 0)))
            }
            11 if together && self.nests() && !self.has_neighbours() => {
                let body = |this: &mut Self| this.block(Context::stay);
                self.among_neighbours(body).pop()
            }
            6 | 7 => self.within(Context::stay, Self::call_statement).map(scoped),
            8..=10 if self.at.nesting > 0 => self.goto().or_else(|| self.jump()),
            15..=23 => Some(self.branch()),
            24..=28 => Some(self.repetition()),
            29 | 30 => Some(self.switch()),
            32 | 33 if self.at.may_return => Some(self.labelled()),
            _ => self.update_anything(),
        }
    }

    pub fn declaration(&mut self, parallel: bool) -> Stmt {
        self.declaration_of(self.any_type(55), parallel)
    }

    pub fn declaration_of(&mut self, ty: Type, parallel: bool) -> Stmt {
        let var = self.fresh(ty, parallel, Storage::Local);
        let value = self.dice.percent(90).then(|| match ty.is_array() {
            true => self.built_from(ty, |this, ty| this.quiet(ty, parallel, 0)),
            false => self.expr(ty, parallel, 1),
        });
        self.declare(var.place());
        Stmt::Declare(var, value)
    }

    pub fn update_anything(&mut self) -> Option<Stmt> {
        let named = self.choose(|it| self.may_store(it))?;
        let place = self.destination(&named);
        Some(Stmt::Expr(self.update(place, self.dice.below(3))))
    }

    pub fn pvar_update(&mut self) -> Option<Stmt> {
        let place = self.pvar_destination()?;
        Some(Stmt::Expr(self.update(place, self.dice.below(2))))
    }

    /// Keeps `value`, or a part of it, if there is a place for it.
    pub fn stored(&mut self, value: Expr) -> Stmt {
        let (parallel, ty) = (!self.at.scalars_only, value.ty);
        let fits = |other: Type| other == ty || (other.is_number() && ty.is_number());
        let named = self.choose(|it| {
            it.var.parallel == parallel && self.may_store(it) && it.place.ty.has(&fits)
        });
        match named {
            Some(named) => {
                let place = self.part(named.place, Indices::parallel_if(parallel), &fits);
                let value = value.cast(place.ty);
                Stmt::Expr(self.assignment(place, value))
            }
            None if ty.members().is_empty() => Stmt::Expr(value),
            None => self.stored(value.member(0)),
        }
    }

    /// The one way to write an outer scalar under a mask.
    fn reduction(&mut self) -> Option<Stmt> {
        let named = self.choose(|it| !it.var.parallel && self.may_store_reduction(it))?;
        let place = self.destination(&named);
        let value = self.communication(place.ty, false, 1)?;
        if self.dice.percent(60) {
            return Some(Stmt::Expr(self.assignment(place, value)));
        }
        let between = self.fresh(place.ty, false, Storage::Local);
        let store = Stmt::Expr(self.assignment(place, between.place()));
        Some(scoped(vec![
            Stmt::Declare(between, None),
            value.stored_in(between.place()),
            store,
        ]))
    }

    fn delivery(&mut self) -> Option<Stmt> {
        let named = self.choose(|it| self.may_deliver_to(it))?;
        Some(self.delivery_to(&named))
    }

    fn delivery_to(&mut self, named: &Named) -> Stmt {
        let (form, _) = self.delivering(named, Indices::Parallel);
        Stmt::Expr(self.instance(&form, self.dice.below(2)))
    }

    /// A `pact` into a scalar array, perhaps a new one.
    pub fn tally(&mut self) -> Block {
        let named = self.choose(|it| !it.var.parallel && self.may_deliver_to(it));
        if let Some(named) = named.filter(|_| self.dice.percent(65)) {
            return self.perhaps_masked(|this| vec![this.delivery_to(&named)]);
        }
        let declaration = self.declaration_of(self.dice.pick(&BINS), false);
        let named = self.at.scope.last().unwrap().clone();
        let tally = self.perhaps_masked(|this| vec![this.delivery_to(&named)]);
        [vec![declaration], tally].concat()
    }

    fn output(&mut self) -> Stmt {
        // The manual does not say which of two steps counts as a collective for the order of text.
        let is_ordered = !self.has(Topic::TwoSteps) && !self.has(Topic::Asynchronous);
        if !is_ordered || self.dice.percent(35) {
            return Stmt::SetLed(self.expr(INT, true, 1));
        }
        let print = Stmt::Print(self.within(Context::diverge, |this| this.expr(INT, true, 1)));
        let few = Op::Pid.int().with("<", int(3));
        Stmt::Branch(Split::ParallelIf, few, [vec![print], Vec::new()])
    }

    fn jump(&mut self) -> Option<Stmt> {
        let jump = self.dice.pick(&[Stmt::Break, Stmt::Continue]);
        let (split, jump) = match self.at.innermost {
            Some((_, true)) => (Split::ParallelIf, jump),
            Some((depth, false)) if depth == self.at.depth => (Split::ScalarIf, jump),
            _ if self.at.may_return && self.dice.percent(50) => {
                let (ty, parallel) = (self.current().returns, self.current().returns_parallel);
                (Split::ScalarIf, Stmt::Return(self.expr(ty, parallel, 1)))
            }
            _ => return None,
        };
        let test = self.condition(split != Split::ScalarIf, 1);
        Some(Stmt::Branch(split, test, [vec![jump], Vec::new()]))
    }

    /// A variable that is zero on some processors, and code that only the others run.
    fn guarded(&mut self) -> Block {
        let (guard, declaration) = self.guard_variable();
        let test = guard.place().with("!=", int(0));
        vec![declaration, self.parallel_branch(test, Some(guard))]
    }

    pub fn guard_variable(&mut self) -> (Var, Stmt) {
        let guard = self.fresh(INT, true, Storage::Local);
        let value = self
            .leaf(INT, true)
            .with("+", Op::Pid.int())
            .with("%", int(3));
        self.declare(guard.place()).often_zero = true;
        (guard, Stmt::Declare(guard, Some(value)))
    }

    fn branch(&mut self) -> Stmt {
        if self.parallel(80) {
            let (test, guard) = self.guard(1);
            return self.parallel_branch(test, guard);
        }
        let test = self.condition(false, 1);
        Stmt::Branch(Split::ScalarIf, test, self.arms(None, Context::stay))
    }

    fn parallel_branch(&mut self, test: Expr, guard: Option<Var>) -> Stmt {
        let (split, enter): (_, fn(&mut Context)) = match self.dice.percent(80) {
            true if self.at.may_communicate => (Split::Mask, Context::mask),
            true => (Split::LocalWhere, Context::diverge),
            false => (Split::ParallelIf, Context::diverge),
        };
        Stmt::Branch(split, test, self.arms(guard, enter))
    }

    fn arms(&mut self, guard: Option<Var>, enter: fn(&mut Context)) -> [Block; 2] {
        let enter_first = |at: &mut Context| {
            enter(at);
            at.assume_nonzero(guard);
        };
        let then = self.within(enter_first, |this| {
            let call = guard.and_then(|_| this.call_statement());
            [call.unwrap_or_default(), this.block(Context::stay)].concat()
        });
        let otherwise = self.dice.percent(40).then(|| self.block(enter));
        [then, otherwise.unwrap_or_default()]
    }

    fn repetition(&mut self) -> Stmt {
        let divergent = self.parallel(35);
        let bound = match (divergent, self.dice.percent(25)) {
            (true, _) => self
                .quiet(INT, true, 1)
                .with("+", Op::Pid.int())
                .with("&", int(3)),
            (false, true) => self.expr(INT, false, 1).with("&", int(3)),
            (false, false) => int(2 + self.dice.below(2)),
        };
        self.counted(divergent, bound, |this, _| this.block(Context::stay))
    }

    /// A loop, whose `body` is given the counter.
    pub fn counted(
        &mut self,
        divergent: bool,
        bound: Expr,
        body: impl FnOnce(&mut Self, Var) -> Block,
    ) -> Stmt {
        let counter = self.fresh(INT, divergent && self.dice.percent(50), Storage::Local);
        let enter = |at: &mut Context| {
            if divergent {
                at.diverge();
            }
            at.innermost = Some((at.depth, divergent));
        };
        let body = self.within(enter, |this| {
            this.declare(counter.place()).writable = false;
            body(this, counter)
        });
        Stmt::Loop {
            divergent,
            counter,
            bound,
            body,
        }
    }

    fn switch(&mut self) -> Stmt {
        let divergent = self.parallel(60);
        let mut value = self.expr(INT, divergent, 1);
        if divergent {
            value = value.with("+", Op::Pid.int());
        }
        let cases = (0..2 + self.dice.below(2)).map(|_| {
            let mut case = self.block(|at| {
                if divergent {
                    at.diverge();
                }
                at.innermost = None;
            });
            case.extend(self.dice.percent(60).then_some(Stmt::Break));
            case
        });
        Stmt::Switch {
            divergent,
            cases: cases.collect(),
            value: value.with("&", int(3)),
        }
    }
}
