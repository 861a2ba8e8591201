//! Intervals of integers, and what each operator makes of them.

use crate::ir::{BinaryOp, Number, Operator, Type, UnaryOp};
use crate::tree::fold;

/// The most processors that a machine has.
const PROCESSORS: i128 = 1 << 30;

/// The values from `least` to `greatest`. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub least: i128,
    pub greatest: i128,
}

impl Range {
    pub fn new(least: i128, greatest: i128) -> Self {
        Self { least, greatest }
    }

    pub fn exactly(value: i128) -> Self {
        Self::new(value, value)
    }

    pub fn of(number: Number) -> Self {
        let (least, greatest) = number.range();
        Self::new(least, greatest)
    }

    /// All the values of `ty`, if it is an integer type.
    pub fn of_type(ty: &Type) -> Option<Self> {
        ty.number().filter(|it| it.is_integer()).map(Self::of)
    }

    pub fn as_constant(self) -> Option<i128> {
        (self.least == self.greatest).then_some(self.least)
    }

    pub fn contains(self, value: i128) -> bool {
        (self.least..=self.greatest).contains(&value)
    }

    pub fn is_within(self, other: Self) -> bool {
        self.union(other) == other
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(
            self.least.min(other.least),
            self.greatest.max(other.greatest),
        )
    }

    /// Those of its values for which `value op other` can hold, unless there are none.
    pub fn satisfying(self, op: BinaryOp, other: Self) -> Option<Self> {
        let Self { least, greatest } = self;
        let is_excluded = |value| i128::from(other.as_constant() == Some(value));
        let (least, greatest) = match op {
            BinaryOp::Lt => (least, greatest.min(other.greatest - 1)),
            BinaryOp::Le => (least, greatest.min(other.greatest)),
            BinaryOp::Gt => (least.max(other.least + 1), greatest),
            BinaryOp::Ge => (least.max(other.least), greatest),
            BinaryOp::Eq => (least.max(other.least), greatest.min(other.greatest)),
            BinaryOp::Ne => (least + is_excluded(least), greatest - is_excluded(greatest)),
            _ => (least, greatest),
        };
        (least <= greatest).then_some(Self::new(least, greatest))
    }

    /// What becomes of these values in the type `number`.
    fn wrapped(self, number: Number) -> Self {
        let whole = Self::of(number);
        let values = whole.greatest - whole.least + 1;
        match self.as_constant() {
            _ if self.is_within(whole) => self,
            Some(value) => {
                Self::exactly(value.wrapping_sub(whole.least).rem_euclid(values) + whole.least)
            }
            None => whole,
        }
    }

    fn magnitude(self) -> i128 {
        self.least.abs().max(self.greatest.abs())
    }

    /// The range of a function that is monotonic in each operand.
    fn by_corners(self, other: Self, function: fn(i128, i128) -> Option<i128>) -> Option<Self> {
        let along = |a| {
            let ends = [function(a, other.least)?, function(a, other.greatest)?];
            Some(Self::exactly(ends[0]).union(Self::exactly(ends[1])))
        };
        Some(along(self.least)?.union(along(self.greatest)?))
    }
}

/// The comparison that holds of integers when `op` does not.
pub fn opposite(op: BinaryOp) -> Option<BinaryOp> {
    use BinaryOp::*;
    partner([(Eq, Ne), (Lt, Ge), (Le, Gt)], op)
}

/// The same comparison with its operands exchanged.
pub fn mirrored(op: BinaryOp) -> BinaryOp {
    use BinaryOp::*;
    partner([(Lt, Gt), (Le, Ge)], op).unwrap_or(op)
}

fn partner<const N: usize>(pairs: [(BinaryOp, BinaryOp); N], op: BinaryOp) -> Option<BinaryOp> {
    let mut both_ways = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    both_ways.find(|pair| pair.0 == op).map(|pair| pair.1)
}

/// The range of an integer of type `number` that `operator` computes. An operand that is no integer
/// has no range.
pub fn of_result(operator: Operator, operands: &[Option<Range>], number: Number) -> Range {
    let unwrapped = before_wrapping(operator, operands, number);
    unwrapped.map_or(Range::of(number), |range| range.wrapped(number))
}

fn before_wrapping(op: Operator, operands: &[Option<Range>], number: Number) -> Option<Range> {
    use Operator::*;
    let zero = Range::exactly(0);
    Some(match (op, operands) {
        (Convert, &[Some(a)]) if number == Number::Bool => binary(BinaryOp::Ne, a, zero, number)?,
        (Convert | CheckDimension(_) | CheckAxis(_), &[Some(a)]) => a,
        (CheckDivisor(_), &[Some(a)]) => a.satisfying(BinaryOp::Ne, zero)?,
        (Unary(UnaryOp::Negate), &[Some(a)]) => Range::new(-a.greatest, -a.least),
        (Unary(UnaryOp::Complement), &[Some(a)]) => Range::new(!a.greatest, !a.least),
        (Unary(UnaryOp::Not), &[Some(a)]) => Range::new(1 - a.greatest, 1 - a.least),
        (Binary(op), &[Some(a), Some(b)]) => binary(op, a, b, number)?,
        (Select | Blend, &[_, Some(a), Some(b)]) => a.union(b),
        (Min, &[Some(a), Some(b)]) => Range::new(a.least.min(b.least), a.greatest.min(b.greatest)),
        (Max, &[Some(a), Some(b)]) => Range::new(a.least.max(b.least), a.greatest.max(b.greatest)),
        (Abs, &[Some(a)]) => Range::new(a.least.max(-a.greatest).max(0), a.magnitude()),
        (Math("popcount" | "ctz" | "clz"), _) => Range::new(0, 32),
        (Math("rand") | SliceLength | OpenLength(_), _) => Range::new(0, i32::MAX.into()),
        (Coord, _) => Range::new(0, 1),
        (Pid | GridRow | GridCol | AxisIndex, _) => Range::new(0, PROCESSORS - 1),
        (Processors | GridRows | GridCols | AxisLength, _) => Range::new(1, PROCESSORS),
        (Dimensions, _) => Range::new(0, PROCESSORS.ilog2().into()),
        _ => return None,
    })
}

fn binary(op: BinaryOp, a: Range, b: Range, number: Number) -> Option<Range> {
    use BinaryOp::*;
    if let Some(opposite) = opposite(op) {
        let can_hold = |op| i128::from(a.satisfying(op, b).is_some());
        return Some(Range::new(1 - can_hold(opposite), can_hold(op)));
    }
    if let (Some(a), Some(b)) = (a.as_constant(), b.as_constant()) {
        return fold::integers(op, a, b, number).map(Range::exactly);
    }
    let is_count = b.is_within(Range::new(0, 8 * i128::from(number.size()) - 1));
    match op {
        Add => a.by_corners(b, i128::checked_add),
        Sub => a.by_corners(b, i128::checked_sub),
        Mul => a.by_corners(b, i128::checked_mul),
        Div if !b.contains(0) => a.by_corners(b, i128::checked_div),
        Div => Some(Range::new(-a.magnitude(), a.magnitude())),
        Rem => {
            let most = (b.magnitude() - 1).max(0);
            let (least, greatest) = (a.least.clamp(-most, 0), a.greatest.clamp(0, most));
            Some(Range::new(least, greatest))
        }
        And => {
            let masks = [a, b].into_iter().filter(|it| it.least >= 0);
            Some(Range::new(0, masks.map(|it| it.greatest).min()?))
        }
        Or | Xor if a.least >= 0 && b.least >= 0 => {
            let bits = i128::BITS - (a.greatest | b.greatest).leading_zeros();
            Some(Range::new(0, (1 << bits) - 1))
        }
        Shl if is_count => a.by_corners(b, |a, count| a.checked_mul(1 << count)),
        Shr if is_count => a.by_corners(b, |a, count| Some(a >> count)),
        Shr => Some(a.union(Range::exactly(0))),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::ExprKind::Int;

    #[test]
    fn a_range_holds_every_result_that_constants_fold_to() {
        for number in [Number::I8, Number::U8] {
            let ends = [-128, -127, -3, -1, 0, 1, 2, 7, 9, 126, 127, 254, 255];
            let ends = Vec::from_iter(
                ends.into_iter()
                    .filter(|it| Range::of(number).contains(*it)),
            );
            let spans =
                (0..ends.len()).flat_map(|from| (from..ends.len()).map(move |to| (from, to)));
            let sets = Vec::from_iter(spans.map(|(from, to)| &ends[from..=to]));
            let range = |set: &[i128]| Some(Range::new(set[0], set[set.len() - 1]));
            for (_, op, _) in BinaryOp::SPELLINGS {
                for (left, right) in sets.iter().flat_map(|a| sets.iter().map(move |b| (a, b))) {
                    let all = of_result(Operator::Binary(op), &[range(left), range(right)], number);
                    for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
                        if let Some(Int(value)) = fold::binary(op, &Int(*a), &Int(*b), number) {
                            assert!(all.contains(value), "{a} {op:?} {b} is outside {all:?}");
                        }
                    }
                }
            }
        }
    }
}
