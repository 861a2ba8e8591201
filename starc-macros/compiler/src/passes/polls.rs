//! Moves checks out of the tight loops that run a lane at a time.
//!
//! The check for a stop is a call, around which the loop's values would be spilled. And each check of
//! an index is a branch, which delays the processor on its way to the loop's unpredictable end.

use crate::ir::*;
use crate::source::Span;
use std::collections::BTreeMap;

/// The turns between two checks.
const BATCH: u32 = 64;

pub fn batch_polls(module: &mut Module) {
    module.rewrite_blocks(|module, mut block| {
        let regions = block.iter_mut().filter_map(Stmt::region_mut);
        let streaming = regions.filter(|it| matches!(it.obstacle, Some((_, Obstacle::Streaming))));
        for section in streaming.flat_map(|region| &mut region.sections) {
            section.body = rewrite_blocks(std::mem::take(&mut section.body), &mut |mut block| {
                block.iter_mut().for_each(|stmt| batch(module, stmt));
                block
            });
        }
        block
    });
}

/// Has an innermost loop count its turns a batch at a time, beforehand.
fn batch(module: &mut Module, stmt: &mut Stmt<LaneOp>) {
    let StmtKind::Loop(label, turn) = &mut stmt.kind else {
        return;
    };
    let (Some(&LaneOp::Poll(1, site)), 0) = (
        turn.last().and_then(Stmt::op),
        module.usage(&turn[..]).loops,
    ) else {
        return;
    };
    // The single turn at the end still says that the loop has no bound.
    let (span, work) = (stmt.span, 0..turn.len() - 1);
    match unchecked_turns(module, *label, &turn[work.clone()], span) {
        Some(unchecked) => drop(turn.splice(..0, unchecked)),
        None => {
            let turns = Block::from_iter(turn.drain(work));
            turn.splice(..0, repeated(module, turns, span));
        }
    }
    turn.insert(0, LaneOp::Poll(BATCH - 1, site).at(span));
}

/// A batch of turns, as they are.
fn repeated(module: &mut Module, mut turn: Block<LaneOp>, span: Span) -> Block<LaneOp> {
    let label = module.add_label();
    let turns = module.add("turns", Type::INT, true, span);
    let next = module.read(turns).binary(BinaryOp::Add, Expr::int(1));
    let is_done = (module.read(turns)).compare(BinaryOp::Eq, Expr::int(BATCH as usize));
    turn.extend([
        module.assign(turns, next, span),
        leave(label, is_done, span),
    ]);
    vec![
        LaneOp::Declare(turns).at(span),
        StmtKind::Loop(label, turn).at(span),
    ]
}

/// The next turns of a loop that counts up, for as long as its counter is within all the arrays that
/// it indexes, and at most a batch. A turn with its checks must follow.
fn unchecked_turns(
    module: &mut Module,
    label: Label,
    turn: &[Stmt<LaneOp>],
    span: Span,
) -> Option<Block<LaneOp>> {
    let counted = module.counted(label, turn)?;
    let overshoot = counted
        .overshoot()
        .filter(|_| counted.step == turn.len() - 1)?;
    // LLVM drops its own checks only for an index that is as wide as the lengths.
    let wide = Type::Number(Number::U64);
    let [at, end] = ["at", "end"].map(|name| module.add(name, wide.clone(), true, span));
    let (mut work, mut lengths) = (turn[1..].to_vec(), BTreeMap::new());
    for stmt in &mut work {
        stmt.edit_places(&mut |place| {
            if let Some(Step::Index(index, Some(_))) = place.path.first()
                && index.as_var() == Some(counted.counter)
                && let Some(length) = length_of(module, place.var, &wide)
            {
                lengths.insert(place.var, length);
                place.path[0] = Step::Index(module.read(at), None);
            }
        });
    }
    if lengths.is_empty() {
        return None;
    }
    // A negative counter becomes greater than any length. A negative limit must not.
    let number = |value| Expr::constant(ExprKind::Int(value), wide.clone());
    let least = Expr::constant(ExprKind::Int(-overshoot), Type::INT);
    let limit = Expr::apply(Operator::Max, [counted.limit, least], Type::INT);
    let limit = (limit.convert(wide.clone())).binary(BinaryOp::Add, number(overshoot));
    let ahead = |by| module.read(at).binary(BinaryOp::Add, number(by));
    let ends = [ahead((BATCH - 1).into())]
        .into_iter()
        .chain(lengths.into_values());
    let nearest = ends.fold(limit, |a, b| {
        Expr::apply(Operator::Min, [a, b], wide.clone())
    });
    work.push(module.assign(at, ahead(1), span));
    let (inner, is_done) = (
        module.add_label(),
        module.read(at).compare(BinaryOp::Ge, module.read(end)),
    );
    work.insert(0, leave(inner, is_done, span));
    Some(vec![
        module.assign(at, module.read(counted.counter).convert(wide), span),
        module.assign(end, nearest, span),
        StmtKind::Loop(inner, work).at(span),
    ])
}

/// The length of the array `var`, as a `ty`.
fn length_of(module: &Module, var: Var, ty: &Type) -> Option<Expr> {
    Some(match module[var].ty {
        Type::Array(_, Length::Fixed(len)) => Expr::constant(ExprKind::Int(len.into()), ty.clone()),
        Type::Array(_, Length::Slice) => {
            Expr::apply(Operator::SliceLength, [module.read(var)], ty.clone())
        }
        _ => return None,
    })
}

fn leave(label: Label, condition: Expr, span: Span) -> Stmt<LaneOp> {
    StmtKind::If(
        condition,
        vec![StmtKind::Break(label).at(span)],
        Block::new(),
    )
    .at(span)
}
