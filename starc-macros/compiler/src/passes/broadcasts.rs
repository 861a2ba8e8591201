//! Bounds a region to one processor, if all that it does is to compute what a `broadcast` from
//! that processor reads.

use crate::collectives::Operation;
use crate::ir::*;

pub fn narrow_to_senders(module: &mut Module) {
    module.rewrite_blocks(|module, mut block| {
        for at in 0..block.len() {
            let (stmt, later) = block[at..].split_at_mut(1);
            if let Some(region) = stmt[0].region_mut()
                && let Some(sender) = sole_reader(module, region, later)
            {
                (region.bounds).push(Bound::around(None, &sender, [Some(0), Some(1)]));
                (region.strips, region.obstacle) = (None, None);
            }
        }
        block
    });
}

/// The processor whose value is the only one that `later` code takes from `region`.
fn sole_reader(module: &Module, region: &Region, later: &[Stmt<WorkerOp>]) -> Option<Expr> {
    let freed = |stmt: &Stmt<WorkerOp>| match stmt.op() {
        Some(WorkerOp::Free(var)) => Some(*var),
        _ => None,
    };
    let at = later.iter().position(|stmt| freed(stmt).is_none())?;
    let broadcast = later[at].collective()?;
    let [Arg::Value(sender), Arg::Shared(source)] = &broadcast.args[..] else {
        return None;
    };
    let (buffers, usage) = (region.buffers.as_ref()?, module.usage(&region.lane_code()));
    let has_window = |var: &Var| module[*var].has_window();
    let is_sole = broadcast.operation == Operation::Broadcast
        && broadcast.grouping.groups.is_none()
        && broadcast.batching == Batching::Alone
        && buffers.stores.values().eq([&source.var])
        && later[at + 1..]
            .iter()
            .map_while(freed)
            .any(|it| it == source.var);
    // An `extern` function may panic on another processor.
    let is_silent = !usage.is_observable()
        && !usage.may_spin
        && usage.lane_calls.is_empty()
        && region.result().is_none()
        && !module.usage(sender).faults;
    (is_sole && is_silent && !buffers.loads.iter().any(has_window)).then(|| sender.clone())
}
