//! Generating `goto` past collectives, and `return` after them.

use super::Generator;
use super::scope::Context;
use crate::parallel::tree::*;

impl Generator {
    /// Statements that all processors may leave together.
    pub fn labelled(&mut self) -> Stmt {
        self.variables += 1;
        let label = self.variables;
        let body = self.within(
            |at| at.label = Some(label),
            |this| {
                let first = this.block(Context::stay);
                [
                    first,
                    Vec::from_iter(this.goto()),
                    this.block(Context::stay),
                ]
                .concat()
            },
        );
        Stmt::Labelled(label, body)
    }

    pub fn goto(&mut self) -> Option<Stmt> {
        let goto = Stmt::Goto(self.at.label.filter(|_| self.at.may_return)?);
        let test = self.condition(false, 1);
        Some(Stmt::Branch(
            Split::ScalarIf,
            test,
            [vec![goto], Vec::new()],
        ))
    }

    /// A last statement that may communicate, at the end of which some processors return.
    pub fn parting(&mut self) -> Stmt {
        let (split, enter): (_, fn(&mut Context)) = match self.dice.percent(60) {
            true if self.at.may_communicate => (Split::Mask, Context::mask),
            _ => (Split::ScalarIf, Context::stay),
        };
        let (test, returns) = (
            self.condition(split == Split::Mask, 0),
            self.current().returns,
        );
        let then = self.within(enter, |this| {
            let (mut then, few) = (this.statements(1), this.condition(true, 1));
            let value = this.within(Context::diverge, |this| this.expr(returns, true, 1));
            then.push(Stmt::Branch(
                Split::ParallelIf,
                few,
                [vec![Stmt::Return(value)], Vec::new()],
            ));
            then.extend(this.block(Context::diverge));
            then
        });
        Stmt::Branch(split, test, [then, Vec::new()])
    }
}
