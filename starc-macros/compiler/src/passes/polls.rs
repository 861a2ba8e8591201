//! Moves the check for a stop out of the tight loops that run a lane at a time. It is a call, around
//! which the loop's values would be spilled.

use crate::ir::*;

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
    let StmtKind::Loop(_, turn) = &mut stmt.kind else {
        return;
    };
    let (Some(&LaneOp::Poll(1, site)), 0) = (
        turn.last().and_then(Stmt::op),
        module.usage(&turn[..]).loops,
    ) else {
        return;
    };
    let span = stmt.span;
    let (label, turns) = (
        module.add_label(),
        module.add("turns", Type::INT, true, span),
    );
    let (mut inner, poll) = (std::mem::take(turn), |turns| {
        LaneOp::Poll(turns, site).at(span)
    });
    let next = [module.read(turns), Expr::int(1)];
    let next = Expr::apply(Operator::Binary(BinaryOp::Add), next, Type::INT);
    let is_done = (module.read(turns)).compare(BinaryOp::Eq, Expr::int(BATCH as usize));
    let leave = vec![StmtKind::Break(label).at(span)];
    inner.pop();
    inner.push(module.assign(turns, next, span));
    inner.push(StmtKind::If(is_done, leave, Block::new()).at(span));
    // The single turn at the end still says that the loop has no bound.
    *turn = vec![
        poll(BATCH - 1),
        LaneOp::Declare(turns).at(span),
        StmtKind::Loop(label, inner).at(span),
        poll(1),
    ];
}
