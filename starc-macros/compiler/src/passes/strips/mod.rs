//! Rewrites a region so that a strip of lanes runs in step, as ISPC does, where LLVM would not
//! vectorise the loop over its lanes: it has loops, checks, divisions or calls of `<math.h>`.
//!
//! The sections stay as they are. A strip in which a lane would fault gives up, and its lanes run
//! them one at a time, so the error is that of the lowest processor.

mod convert;
mod guards;
mod output;
mod split;
mod verdict;

use crate::ir::*;
use crate::source::Span;

pub fn form_strips(module: &mut Module) {
    module.rewrite_blocks(|module, mut block| {
        for stmt in &mut block {
            let span = stmt.span;
            if let Some(region) = stmt.region_mut()
                && verdict::needs_strips(module, region)
            {
                match strips_of(module, region, span) {
                    Ok(strips) => region.strips = Some(strips),
                    Err(obstacle) => region.obstacle = Some(obstacle),
                }
            }
        }
        block
    });
}

/// Gives the reduction after such a region a region of its own, since strips take none.
pub fn detach_reductions(module: &mut Module) {
    module.rewrite_blocks(|module, block| {
        let mut out = Block::new();
        for mut stmt in block {
            let span = stmt.span;
            let region = (stmt.region_mut()).filter(|it| verdict::needs_strips(module, it));
            let reduction = region.and_then(|it| it.reduction.take());
            out.push(stmt);
            if let Some(reduction) = reduction {
                let mut region = Region::new(reduction.site, Vec::new());
                region.reduction = Some(reduction);
                out.push(WorkerOp::Region(Box::new(region)).at(span));
            }
        }
        out
    });
}

fn strips_of(module: &mut Module, region: &Region, span: Span) -> Result<Strips, (Span, Obstacle)> {
    let mut body = Block::new();
    for section in region.sections.iter().cloned() {
        match section.mask {
            _ if section.recovery.is_some() => return Err((span, Obstacle::Recovery)),
            Some(mask) => {
                body.push(StmtKind::If(module.read(mask), section.body, Block::new()).at(span));
            }
            None => body.extend(section.body),
        }
    }
    let buffers = region.buffers.clone().unwrap_or_default();
    let (prologue, body) = split::split_aggregates(module, body, &buffers, span);
    verdict::admit(module, &body, span)?;
    let body = convert::convert(module, [prologue, body].concat(), &buffers, span)?;
    let width = verdict::width(module, &body);
    Ok(Strips { width, body })
}
