//! The facts that hold on every turn of a loop, and the unrolling of short ones.

use super::facts::{Facts, meet};
use super::{Simplifier, Simplify};
use crate::ir::*;
use crate::source::Span;

/// The most turns, and the most nodes, of an unrolled loop.
const MOST_TURNS: usize = 64;
const MOST_NODES: u64 = 1200;

/// How often a loop is tried for facts that last, before all about its variables are given up.
const TRIALS: usize = 3;

impl Simplifier<'_> {
    /// Simplifies a loop, and gives the facts after it.
    pub(super) fn repeat<Op: Simplify>(
        &mut self,
        label: Label,
        turn: &mut Block<Op>,
        facts: Facts,
    ) -> Option<Facts> {
        let head = self.at_head(label, turn, facts);
        self.labelled(label, turn, head).1
    }

    fn at_head<Op: Simplify>(&mut self, label: Label, turn: &Block<Op>, mut facts: Facts) -> Facts {
        let usage = self.module.usage(&turn[..]);
        for _ in 0..TRIALS {
            let Some(fuel) = self.fuel.checked_sub(usage.nodes) else {
                break;
            };
            // A trial gives no facts to outer labels, and what it unrolls is thrown away.
            let (exits, growth) = (std::mem::take(&mut self.exits), self.growth);
            (self.fuel, self.growth) = (fuel, 0);
            let (end, _) = self.labelled(label, &mut turn.clone(), facts.clone());
            (self.exits, self.growth) = (exits, growth);
            if end.is_none_or(|end| facts.widen(&end, self.module)) {
                return facts;
            }
        }
        facts.forget(&usage.writes);
        facts
    }

    /// The turns of a loop one after another, and the facts after them, if it is sure to end soon.
    pub(super) fn unroll<Op: Simplify>(
        &mut self,
        (label, turn): (Label, &Block<Op>),
        facts: &Facts,
        span: Span,
    ) -> Option<(Block<Op>, Option<Facts>)> {
        if !Op::UNROLLS || !self.is_counted(label, turn, facts) {
            return None;
        }
        let (exits, growth) = (self.exits.clone(), self.growth);
        let (mut turns, mut nodes) = (Block::new(), 0);
        let (mut head, mut after) = (Some(facts.clone()), None);
        let (cost, most) = (self.module.usage(&turn[..]).nodes, growth.min(MOST_NODES));
        for _ in 0..=MOST_TURNS {
            let Some(facts) = head.take_if(|_| nodes <= most && cost <= self.fuel) else {
                break;
            };
            self.fuel -= cost;
            let mut copy = turn.clone();
            copy.retain(|stmt| !stmt.op().is_some_and(Op::is_poll));
            let left;
            (head, left) = self.labelled(label, &mut copy, facts);
            after = meet(after, left);
            nodes += self.module.usage(&copy[..]).nodes;
            turns.extend(copy);
        }
        // Calls of the library gain nothing by being many.
        let usage = self.module.usage(&turns[..]);
        if head.is_some() || nodes > most || usage.loops > 0 || usage.calls_library {
            (self.exits, self.growth) = (exits, growth);
            return None;
        }
        self.growth = growth - nodes;
        turns.pop_if(|last| matches!(last.kind, StmtKind::Break(to) if to == label));
        if self.module.usage(&turns[..]).exits.contains(&label) {
            turns = vec![StmtKind::Block(label, turns).at(span)];
        }
        Some((turns, after))
    }

    /// Whether the loop has an exit that reads a variable which starts as a constant.
    fn is_counted<Op: Simplify>(&self, label: Label, turn: &Block<Op>, facts: &Facts) -> bool {
        let is_constant = |var| facts.range(var).is_some_and(|it| it.least == it.greatest);
        let leaves = |arm: &Block<Op>| self.module.usage(&arm[..]).exits.contains(&label);
        self.growth > 0
            && turn.iter().any(|stmt| match &stmt.kind {
                StmtKind::If(test, then, _) => {
                    self.module.usage(test).mentioned().any(is_constant) && leaves(then)
                }
                _ => false,
            })
    }
}
