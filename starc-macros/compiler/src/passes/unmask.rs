//! Frees a shift from its `where`, if only the lanes inside that read its result.
//!
//! Under a mask, a shift must copy its values to give the inactive lanes zero, and must wait for the
//! region that computes the mask.

use crate::collectives::Operation;
use crate::ir::*;

pub fn unmask_shifts(module: &mut Module) {
    module.rewrite(|module, body| {
        let mentions = module.usage(&body[..]).mentions;
        rewrite_blocks(body, &mut |mut block| {
            let mut rest = &mut block[..];
            while let Some((stmt, later)) = rest.split_first_mut() {
                if let Some(shift) = stmt.collective_mut().filter(|it| is_masked_shift(it))
                    && let Some(result) = shift.result
                    && is_read_under(module, later, (result, mentions[&result] - 1), shift.mask)
                {
                    shift.mask = Var::ENTRY_MASK;
                }
                rest = later;
            }
            block
        })
    });
}

fn is_masked_shift(collective: &Collective) -> bool {
    let needs_mask = match collective.operation {
        // Only its inactive lanes may lack a neighbour.
        Operation::Nbr | Operation::GetXor => true,
        // In some layouts it sends its mask too, and a replay must make the swaps that were posted.
        Operation::BroadcastAlong => collective.batching != Batching::Alone,
        _ => false,
    };
    collective.mask != Var::ENTRY_MASK && collective.shifted().is_some() && !needs_mask
}

/// Whether `block` reads `var` so many times under `mask`, before anything changes the mask.
fn is_read_under(
    module: &Module,
    block: &[Stmt<WorkerOp>],
    (var, mut reads): (Var, usize),
    mask: Var,
) -> bool {
    for stmt in block {
        let usage = module.usage(stmt);
        if reads == 0 || usage.writes.contains(&mask) || usage.writes.contains(&var) {
            break;
        }
        let sections = stmt.region().into_iter().flat_map(|it| &it.sections);
        let masked = sections.filter(|it| it.mask == Some(mask));
        reads -= masked
            .filter_map(|it| module.usage(it).mentions.remove(&var))
            .sum::<usize>();
    }
    reads == 0
}
