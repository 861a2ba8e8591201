//! Generating the idioms that the compiler optimises, which chance alone would seldom make.

use super::places::Indices;
use super::scope::Context;
use super::{Generator, Topic};
use crate::parallel::tree::*;
use crate::parallel::types::{INT, Type};

impl Generator {
    /// A few `get`s through one variable, which may be merged or turned into hops.
    pub fn fetches(&mut self) -> Stmt {
        scoped(match self.dice.percent(60) {
            true => {
                let value = self.quiet(INT, true, 1);
                self.fetches_from(self.address_from(value))
            }
            false => self.among_neighbours(|this| {
                let address = this.opposite();
                this.fetches_from(address)
            }),
        })
    }

    fn fetches_from(&mut self, address: Expr) -> Block {
        let from = self.fresh(INT, true, Storage::Local);
        let mut stmts = vec![Stmt::Declare(from, Some(address))];
        for _ in 0..2 + self.dice.below(2) {
            let (ty, depth) = (self.value_type(), self.dice.below(3) / 2);
            let operand = self.within(Context::expose, |this| this.expr(ty, true, depth));
            let fetched = Op::Collective(Collective::Get).of(ty, [from.place(), operand]);
            stmts.push(self.stored(fetched));
        }
        stmts
    }

    /// Shifts of shifts, which may be read in place, and anything between them and their use.
    pub fn stencil(&mut self) -> Stmt {
        let deeper = |at: &mut Context| at.nesting += 1;
        scoped(self.within(deeper, |this| {
            let (mut stmts, mut sum) = (Vec::new(), Op::Pid.int());
            for _ in 0..1 + this.dice.below(3) {
                let source = this.shifted_variable();
                let shifted = this.step_from(source);
                let var = this.fresh(INT, true, Storage::Local);
                this.declare(var.place());
                stmts.push(Stmt::Declare(var, Some(shifted)));
                sum = sum.with("*", int(3)).with("+", var.place());
            }
            stmts.extend(this.statements(this.dice.below(3)));
            stmts.push(this.stored(sum));
            stmts
        }))
    }

    fn shifted_variable(&self) -> Expr {
        let source = self.choose(|it| it.var.parallel && it.var.ty == INT && !it.private);
        source.map_or(Op::Pid.int(), |it| it.place)
    }

    fn step_from(&mut self, source: Expr) -> Expr {
        let shifts = self
            .dice
            .percent(if self.has(Topic::Shifts) { 75 } else { 25 });
        if shifts {
            let (axis, by) = (
                self.axis(Indices::Constant),
                self.distance(Indices::Constant),
            );
            return self.shift_of(axis, by, source);
        }
        let (op, setting) = match self.has_neighbours() && self.dice.percent(40) {
            true => (Collective::Nbr, self.dimension(Indices::Constant)),
            false => (Collective::News, int(self.dice.below(4))),
        };
        Op::Collective(op).of(INT, [setting, source])
    }

    fn shift_of(&self, axis: Expr, by: Expr, source: Expr) -> Expr {
        let (ty, mut operands) = (source.ty, vec![axis, by, source]);
        let op = match self.dice.below(3) {
            0 => Collective::ShiftClamped,
            form => {
                operands.extend((form == 1 && ty.is_number()).then(|| self.constant(ty)));
                Collective::Shift
            }
        };
        Op::Collective(op).of(ty, operands)
    }

    /// A shift of a collective's result, which shows what that is on inactive processors.
    pub fn result_of_others(&mut self, ty: Type) -> Option<Expr> {
        let result = self.within(Context::expose, |this| this.communication(ty, true, 0))?;
        let axis = self.axis(Indices::Constant);
        Some(self.shift_of(axis, int(1), result))
    }

    /// Two loops over the distances on two axes, around a shift of a shift.
    pub fn convolution(&mut self) -> Stmt {
        let source = self.shifted_variable();
        let [outer, inner] = [(); 2].map(|()| self.axis(Indices::Constant));
        let centred = |counter: Var, by| counter.place().with("-", int(by));
        self.counted(false, int(3), |this, row| {
            vec![this.counted(false, int(4), |this, col| {
                let shifted = this.shift_of(inner, centred(col, 2), source);
                let shifted = this.shift_of(outer, centred(row, 1), shifted);
                let weight = this.quiet(INT, false, 0).with("+", col.place());
                vec![this.stored(weight.with("*", shifted))]
            })]
        })
    }

    /// A counted loop that adds up shifts or gathers, which may become one region.
    pub fn accumulation(&mut self) -> Stmt {
        let (source, axis) = (self.shifted_variable(), self.axis(Indices::Constant));
        let [sum, walker] = [(); 2].map(|()| self.fresh(INT, true, Storage::Local));
        let (first, form) = (source.clone(), self.dice.below(4));
        let turns = self.counted(false, int(self.dice.below(4)), |this, turn| {
            let mut stmts = Vec::new();
            let term = match form {
                0 => this.shift_of(axis, turn.place().with("-", int(1)), source),
                1 => {
                    let step = this.step_from(walker.place());
                    stmts.push(Stmt::Expr(this.assignment(walker.place(), step)));
                    walker.place()
                }
                _ => {
                    let address = this.quiet(INT, true, 0).with("+", turn.place());
                    Op::Collective(Collective::Get).of(INT, [this.address_from(address), source])
                }
            };
            let value = sum.place().with("*", int(3)).with("+", term);
            stmts.push(Stmt::Expr(this.assignment(sum.place(), value)));
            if this.dice.percent(25) {
                stmts.push(this.stored(sum.place()));
            }
            stmts
        });
        let result = self.stored(sum.place().with("^", walker.place()));
        let [sum, walker] =
            [(sum, None), (walker, Some(first))].map(|it| Stmt::Declare(it.0, it.1));
        scoped(vec![sum, walker, turns, result])
    }
}
