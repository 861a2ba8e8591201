//! The numbers that stand for pointers.
//!
//! An address is an `int64_t`: a variable's number in the high bits, plus an offset in bytes, which
//! may be negative. `NULL` is zero. So pointer arithmetic and comparisons are those of integers.

use super::Analysis;
use super::targets::{Part, Target, part_of};
use crate::check::prelude::*;
use crate::check::typing::saturated;

pub const ADDRESS: Type = Type::Number(Number::I64);

/// The bits of the offset.
const OFFSET_BITS: i128 = 40;

fn number(value: i128, span: Span) -> Expr {
    Expr::int(value, Number::I64, span)
}

fn with(op: BinaryOp, left: Expr, right: i128) -> Expr {
    let span = left.span;
    build::binary(op, left, number(right, span), span)
}

/// `address + bytes`, with constants gathered.
pub fn plus(address: Expr, bytes: i128) -> Expr {
    match address.kind {
        _ if bytes == 0 => address,
        ExprKind::Binary(BinaryOp::Add, left, right) if build::constant(&right).is_some() => {
            let sum = with(BinaryOp::Add, *right, bytes);
            plus(*left, build::constant(&sum).unwrap_or_default())
        }
        _ => with(BinaryOp::Add, address, bytes),
    }
}

fn number_of(root: VarId) -> i128 {
    root.0 as i128 + 1
}

pub fn start_of(root: VarId) -> i128 {
    number_of(root) << OFFSET_BITS
}

pub fn address_of(root: VarId, span: Span) -> Expr {
    number(start_of(root), span)
}

/// The number of the variable that `address` is in, or zero.
pub fn variable_at(address: &Expr) -> Expr {
    let rounded = plus(address.clone(), 1 << (OFFSET_BITS - 1));
    with(BinaryOp::Shr, rounded, OFFSET_BITS)
}

pub fn is_in(address: &Expr, root: VarId) -> Expr {
    with(BinaryOp::Eq, variable_at(address), number_of(root))
}

pub fn is_null(address: &Expr) -> Expr {
    with(BinaryOp::Eq, variable_at(address), 0)
}

/// `address`, moved by `count` values of `size` bytes.
pub fn advanced(address: Expr, count: Expr, size: u64) -> Expr {
    let (count, span) = (build::convert(saturated(count), Number::I64), address.span);
    let bytes = with(BinaryOp::Mul, count, size.into());
    // A constant stays last, where the start of the variable cancels it.
    match (build::constant(&address), build::constant(&bytes)) {
        (_, Some(bytes)) => plus(address, bytes),
        (Some(address), _) => plus(bytes, address),
        _ => build::binary(BinaryOp::Add, address, bytes, span),
    }
}

/// How many values of `size` fit in `bytes`, rounded either way if that is negative.
pub fn values_in(bytes: Expr, size: u64) -> Expr {
    match bytes.kind {
        ExprKind::Binary(BinaryOp::Mul, count, each)
            if build::constant(&each) == Some(size.into()) =>
        {
            *count
        }
        _ if size.is_power_of_two() => with(BinaryOp::Shr, bytes, size.ilog2().into()),
        _ => with(BinaryOp::Div, bytes, size.into()),
    }
}

/// What [`values_in`] leaves over.
fn remainder(bytes: Expr, size: u64) -> Expr {
    match size.is_power_of_two() {
        true => with(BinaryOp::And, bytes, i128::from(size) - 1),
        false => with(BinaryOp::Rem, bytes, size.into()),
    }
}

/// `address` under other numbers: in the first variable of a pair, it moves to the second. It is used
/// more than once if it `is_ambiguous`.
pub fn renumbered(address: Expr, pairs: &[(VarId, VarId)], is_ambiguous: bool) -> Expr {
    let (span, distance) = (address.span, |&(from, to)| start_of(to) - start_of(from));
    if !is_ambiguous {
        return plus(address, pairs.first().map_or(0, distance));
    }
    let distance = pairs.iter().rfold(number(0, span), |rest, pair| {
        let own = number(distance(pair), span);
        build::conditional(is_in(&address, pair.0), own, rest, span)
    });
    build::binary(BinaryOp::Add, address, distance, span)
}

/// `address` as a part of `target`, and the tests that all hold if it is one: each index inside a
/// struct is in range, and nothing is left over.
pub fn decode(
    analysis: &Analysis<'_>,
    address: &Expr,
    target: &Target,
    span: Span,
) -> (Expr, Vec<Expr>) {
    let program = &*analysis.program;
    let Variable { ty, parallel, .. } = program.variable(target.root);
    let mut place = build::node(ExprKind::Variable(target.root), ty.clone(), *parallel, span);
    let mut offset = plus(address.clone(), -start_of(analysis.number(target.root)));
    let (mut tests, mut in_member) = (Vec::new(), false);
    for &part in &target.path {
        let (ty, start) = part_of(program, &place.ty, part).unwrap_or((Type::Void, 0));
        let size = ty.size(&program.records);
        if let Part::Member(position) = part {
            (offset, in_member) = (plus(offset, -i128::from(start)), true);
            place = build::member(place, position, ty, span);
            continue;
        }
        if in_member {
            let room = place.ty.size(&program.records).into();
            tests.push(with(BinaryOp::Ge, offset.clone(), 0));
            tests.push(with(BinaryOp::Lt, offset.clone(), room));
        }
        place = build::element(place, values_in(offset.clone(), size), span);
        offset = remainder(offset, size);
    }
    tests.push(with(BinaryOp::Eq, offset, 0));
    (place, tests)
}
