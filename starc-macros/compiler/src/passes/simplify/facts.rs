//! What is known of the variables at one point of a function, on every processor that gets there.

use super::range::Range;
use crate::ir::*;
use std::collections::BTreeMap;
use std::rc::Rc;

/// Each branch copies the facts, so their number bounds the time for a long function.
const MOST_FACTS: usize = 128;

#[derive(Clone, Debug)]
pub enum Fact {
    Within(Range),
    /// The variable holds this aggregate of constants.
    Table(Rc<Expr>),
}

#[derive(Clone, Debug, Default)]
pub struct Facts(BTreeMap<Var, Fact>);

impl Facts {
    pub fn set(&mut self, var: Var, fact: Option<Fact>) {
        self.0.remove(&var);
        if let Some(fact) = fact {
            if self.0.len() == MOST_FACTS {
                self.0.pop_first();
            }
            self.0.insert(var, fact);
        }
    }

    pub fn forget(&mut self, vars: &Vars) {
        self.0.retain(|var, _| !vars.contains(var));
    }

    pub fn range(&self, var: Var) -> Option<Range> {
        match self.0.get(&var)? {
            Fact::Within(range) => Some(*range),
            Fact::Table(_) => None,
        }
    }

    pub fn table(&self, var: Var) -> Option<&Expr> {
        match self.0.get(&var)? {
            Fact::Table(table) => Some(table),
            Fact::Within(_) => None,
        }
    }

    /// What holds on both paths.
    pub fn join(mut self, other: &Self) -> Self {
        self.0.retain(|var, fact| match (fact, other.0.get(var)) {
            (Fact::Within(range), Some(Fact::Within(other))) => {
                *range = range.union(*other);
                true
            }
            (Fact::Table(table), Some(Fact::Table(other))) => Rc::ptr_eq(table, other),
            _ => false,
        });
        self
    }

    /// Gives up each bound that the facts after a `turn` of a loop pass. True if there was none.
    pub fn widen(&mut self, turn: &Self, module: &Module) -> bool {
        let (before, mut is_stable) = (self.0.len(), true);
        self.0.retain(|var, fact| {
            match (fact, turn.0.get(var), Range::of_type(&module[*var].ty)) {
                (Fact::Within(range), Some(Fact::Within(next)), Some(whole)) => {
                    is_stable &= next.is_within(*range);
                    if next.least < range.least {
                        range.least = whole.least;
                    }
                    if next.greatest > range.greatest {
                        range.greatest = whole.greatest;
                    }
                    true
                }
                (Fact::Table(table), Some(Fact::Table(next)), _) => Rc::ptr_eq(table, next),
                _ => false,
            }
        });
        is_stable && self.0.len() == before
    }
}

/// What holds where two paths meet. A path that control never takes has no facts.
pub fn meet(first: Option<Facts>, second: Option<Facts>) -> Option<Facts> {
    match (first, second) {
        (Some(first), Some(second)) => Some(first.join(&second)),
        (first, second) => first.or(second),
    }
}
