//! The range of each expression, and the checks and choices that it settles.

use super::Simplifier;
use super::facts::{Fact, Facts};
use super::range::{self, Range};
use crate::ir::*;

/// Each condition is evaluated again for what it implies, so only this many levels of it are.
const DEEPEST_CONDITION: usize = 4;

impl Simplifier<'_> {
    /// Simplifies `expr`, and gives its range if it is an integer.
    pub(super) fn expr(&self, expr: &mut Expr, facts: &Facts) -> Option<Range> {
        let range = match &mut expr.kind {
            ExprKind::Int(value) => {
                return Range::of_type(&expr.ty).map(|_| Range::exactly(*value));
            }
            ExprKind::Load(place) => {
                self.place(place, facts);
                let table = facts
                    .table(place.var)
                    .or(self.module.tables.get(&place.var));
                if let Some(element) = table.and_then(|table| element(table, place)) {
                    *expr = element;
                    return self.expr(expr, facts);
                }
                place.as_var().and_then(|var| facts.range(var))
            }
            ExprKind::Apply(Operator::Select, operands) => {
                let [test, then, otherwise] = &mut operands[..] else {
                    return None;
                };
                self.expr(test, facts);
                if let Some(holds) = test.as_int() {
                    *expr = operands.swap_remove(if holds == 1 { 1 } else { 2 });
                    return self.expr(expr, facts);
                }
                let then = self.expr(then, &self.assuming(test, true, facts));
                let otherwise = self.expr(otherwise, &self.assuming(test, false, facts));
                then.zip(otherwise).map(|(a, b)| a.union(b))
            }
            _ => self.operation(expr, facts),
        };
        // A constant in place of a pvar makes what is computed from it uniform.
        expr.varying = match &expr.kind {
            ExprKind::Load(place) => self.module[place.var].parallel,
            ExprKind::Apply(operator, _) => operator.reads_address(),
            _ => false,
        } || expr.operands().iter().any(|it| it.varying);
        let range = range.or(Range::of_type(&expr.ty))?;
        if let Some(value) = range.as_constant()
            && !self.module.usage(expr).faults
        {
            *expr = Expr::constant(ExprKind::Int(value), expr.ty.clone());
        }
        Some(range)
    }

    fn operation(&self, expr: &mut Expr, facts: &Facts) -> Option<Range> {
        let operands = expr.operands_mut().into_iter();
        let ranges = Vec::from_iter(operands.map(|operand| self.expr(operand, facts)));
        let number = expr.ty.number().filter(|it| it.is_integer())?;
        let ExprKind::Apply(operator, operands) = &mut expr.kind else {
            return None;
        };
        let range = range::of_result(*operator, &ranges, number);
        match (operator, &ranges[..]) {
            (Operator::CheckDivisor(_), [Some(divisor)]) if !divisor.contains(0) => {
                *expr = operands.remove(0);
            }
            _ => self.narrow(expr, &ranges, range),
        }
        Some(range)
    }

    pub(super) fn place(&self, place: &mut Place, facts: &Facts) {
        let mut ty = self.module[place.var].ty.clone();
        for step in &mut place.path {
            if let Step::Index(index, check) = step
                && let Some(range) = self.expr(index, facts)
                && let Type::Array(_, Length::Fixed(length)) = ty
                && range.is_within(Range::new(0, i128::from(length) - 1))
            {
                *check = None;
            }
            ty = self.module.part_type(&ty, step);
        }
    }

    /// The facts where `test` is known to give `holds`.
    pub(super) fn assuming(&self, test: &Expr, holds: bool, facts: &Facts) -> Facts {
        let mut facts = facts.clone();
        self.assume(test, holds, &mut facts, DEEPEST_CONDITION);
        facts
    }

    fn assume(&self, test: &Expr, holds: bool, facts: &mut Facts, depth: usize) {
        let (ExprKind::Apply(operator, operands), 1..) = (&test.kind, depth) else {
            return;
        };
        match (operator, &operands[..]) {
            (Operator::Unary(UnaryOp::Not), [inner]) => self.assume(inner, !holds, facts, depth),
            // `a && b` holds, or `a || b` does not.
            (Operator::Select, [a, b, no] | [a, no, b]) if no.as_int() == Some((!holds).into()) => {
                let is_first = std::ptr::eq(b, &operands[1]);
                self.assume(a, is_first, facts, depth - 1);
                self.assume(b, holds, facts, depth - 1);
            }
            (Operator::Convert, [value]) => {
                let op = if holds { BinaryOp::Ne } else { BinaryOp::Eq };
                self.bound(value, op, &Expr::zero(value.ty.clone()), facts);
            }
            (Operator::Binary(op), [a, b]) => {
                if let Some(opposite) = range::opposite(*op) {
                    let op = if holds { *op } else { opposite };
                    self.bound(a, op, b, facts);
                    self.bound(b, range::mirrored(op), a, facts);
                }
            }
            _ => {}
        }
    }

    /// Notes that `value op limit` holds, if `value` is a variable.
    fn bound(&self, value: &Expr, op: BinaryOp, limit: &Expr, facts: &mut Facts) {
        if let Some(var) = self.as_widened_var(value, facts)
            && let Some(own) = self.estimate(value, facts)
            && let Some(limit) = self.estimate(limit, facts)
            && let Some(range) = own.satisfying(op, limit)
        {
            facts.set(var, Some(Fact::Within(range)));
        }
    }

    /// The variable that `value` is, apart from conversions that keep its value.
    fn as_widened_var(&self, value: &Expr, facts: &Facts) -> Option<Var> {
        match &value.kind {
            ExprKind::Apply(Operator::Convert, operands) => {
                let var = self.as_widened_var(&operands[0], facts)?;
                let range = self.estimate(&operands[0], facts)?;
                range.is_within(Range::of_type(&value.ty)?).then_some(var)
            }
            _ => value.as_var(),
        }
    }

    /// The range of `expr`, without what the conditions inside it imply.
    fn estimate(&self, expr: &Expr, facts: &Facts) -> Option<Range> {
        let whole = Range::of_type(&expr.ty)?;
        Some(match &expr.kind {
            ExprKind::Int(value) => Range::exactly(*value),
            ExprKind::Apply(operator, operands) => {
                let ranges = Vec::from_iter(operands.iter().map(|it| self.estimate(it, facts)));
                range::of_result(*operator, &ranges, expr.ty.number()?)
            }
            _ => (expr.as_var().and_then(|var| facts.range(var))).unwrap_or(whole),
        })
    }
}

/// The number at a constant `place` in a variable that holds `table`.
fn element(table: &Expr, place: &Place) -> Option<Expr> {
    let mut part = table;
    for step in &place.path {
        let (Step::Index(index, None), ExprKind::Aggregate(positions, parts)) = (step, &part.kind)
        else {
            return None;
        };
        let index = index.as_int()?;
        part = &parts[positions.iter().rposition(|at| index == (*at).into())?];
    }
    part.ty.number().map(|_| part.clone())
}
