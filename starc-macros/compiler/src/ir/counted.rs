//! Recognising a loop that counts towards a limit, in lane code or in worker code.

use super::*;

/// A loop whose every turn first compares an `int` with a limit, and later moves it towards that.
pub struct Counted {
    pub counter: Var,
    /// The loop goes on while `counter comparison limit` holds.
    pub comparison: BinaryOp,
    /// Nothing in the loop changes it, but it may fault.
    pub limit: Expr,
    /// The position in the turn of the only statement that writes the counter.
    pub step: usize,
    /// How far that moves it.
    pub distance: i128,
}

impl Module {
    /// The loop with this `label` and `turn`, if it is counted.
    pub fn counted<Op: Code>(&self, label: Label, turn: &[Stmt<Op>]) -> Option<Counted> {
        use BinaryOp::{Add, Ge, Gt, Le, Lt, Sub};
        let binary = |expr: &Expr| match &expr.kind {
            ExprKind::Apply(Operator::Binary(op), operands) if operands[0].ty == Type::INT => {
                Some((*op, operands[0].as_var()?, operands[1].clone()))
            }
            _ => None,
        };
        if let Some(StmtKind::If(test, then, otherwise)) = turn.first().map(|it| &it.kind)
            && matches!(then[..], [Stmt { kind: StmtKind::Break(to), .. }] if to == label)
            && let ExprKind::Apply(Operator::Unary(UnaryOp::Not), operands) = &test.kind
            && let Some((comparison, counter, limit)) = binary(&operands[0])
            && let mut writers =
                (0..turn.len()).filter(|at| self.usage(&turn[*at]).writes.contains(&counter))
            && let (Some(step), None) = (writers.next(), writers.next())
            && let Some(LaneOp::Assign(_, next)) = turn[step].op().and_then(Op::as_lane_op)
            && let Some((direction, stepped, by)) = binary(next)
            && let Some(distance @ 1..) = by.as_int()
            && matches!((comparison, direction), (Lt | Le, Add) | (Gt | Ge, Sub))
            && (stepped == counter && otherwise.is_empty())
            && self.usage(&limit).commutes_with(&self.usage(turn))
        {
            return Some(Counted {
                counter,
                comparison,
                limit,
                step,
                distance,
            });
        }
        None
    }
}

impl Counted {
    /// If it counts up by one, how far above the limit the first value is that ends it.
    pub fn overshoot(&self) -> Option<i128> {
        match (self.comparison, self.distance) {
            (BinaryOp::Lt, 1) => Some(0),
            (BinaryOp::Le, 1) => Some(1),
            _ => None,
        }
    }
}
