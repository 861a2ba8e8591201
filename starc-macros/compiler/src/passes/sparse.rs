//! Lets a reduction under `where` skip the lanes that are inactive.
//!
//! Its region is cut in two: the sections that compute the mask, and those under it. The runtime
//! tries the first part on a tile, and where few lanes are active it runs the whole on those alone.

use crate::ir::*;

/// Work of more operations than this costs about as much in vectors as a few lanes do without.
const CHEAP_NODES: u64 = 40;

pub fn skip_inactive(module: &mut Module) {
    module.rewrite_blocks(|module, mut block| {
        for stmt in &mut block {
            if let StmtKind::Do(WorkerOp::Region(region)) = &mut stmt.kind {
                let skipping = skipping(module, region);
                region
                    .reduction
                    .iter_mut()
                    .for_each(|it| it.skipping = skipping);
            }
        }
        block
    });
}

fn skipping(module: &Module, region: &Region) -> Option<Skipping> {
    let (reduction, buffers) = (region.reduction.as_ref()?, region.buffers.as_ref()?);
    // An inactive lane must still store, and most functions are called with no mask.
    if !buffers.stores.is_empty() || reduction.mask == Var::ENTRY_MASK || region.strips.is_some() {
        return None;
    }
    let is_under = |section: &&Section| section.mask == Some(reduction.mask);
    let deciding =
        region.sections.len() - region.sections.iter().rev().take_while(is_under).count();
    let test = module.usage(&region.mask_test(deciding).lane_code());
    let mut rest = region.clone();
    rest.sections.drain(..deciding);
    let rest = module.usage(&rest.lane_code());
    // The test runs twice on an active lane.
    if test.prints || makes_calls(&test) || rest.writes.contains(&reduction.mask) {
        return None;
    }
    let saved = buffers.loads.iter().filter(|var| !test.reads.contains(var));
    let saved = Vec::from_iter(saved.map(|var| &module[*var].ty));
    let is_strided = saved.iter().any(|ty| ty.number().is_none());
    let rarity = match rest.faults || makes_calls(&rest) || is_strided || rest.nodes > CHEAP_NODES {
        // An array of terms takes a lane at a time in any case, and a list spares it a branch.
        _ if matches!(reduction.term.ty, Type::Array(..)) => 1,
        true => 4,
        false if saved.is_empty() => return None,
        false => 32,
    };
    Some(Skipping { deciding, rarity })
}

fn makes_calls(usage: &Usage) -> bool {
    usage.calls_library || usage.loops > 0 || !usage.lane_calls.is_empty()
}
