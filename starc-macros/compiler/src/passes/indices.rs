//! Has a region load its lanes' indices on constant axes, as it loads a pvar. The runtime counts
//! them off, where each lane would have to decode its address.
//!
//! The lengths of those axes are read before the region. LLVM does not move such a load out of a
//! branch, and then leaves the loop scalar.

use crate::ir::*;
use crate::source::Span;
use std::collections::BTreeMap;

pub fn load_indices(module: &mut Module) {
    module.rewrite_blocks(|module, block| {
        let mut out = Block::new();
        for mut stmt in block {
            let span = stmt.span;
            if let Some(region) = stmt.region_mut() {
                out.extend(load_in(module, region, span));
            }
            out.push(stmt);
        }
        out
    });
}

/// Returns the statements that must precede `region`.
fn load_in(module: &mut Module, region: &mut Region, span: Span) -> Block<WorkerOp> {
    let (mut indices, mut lengths, mut before) = (BTreeMap::new(), BTreeMap::new(), Block::new());
    let replace = &mut |expr: &mut Expr| {
        let ExprKind::Apply(operator, operands) = &expr.kind else {
            return;
        };
        let axis = match (operator, operands.first().and_then(Expr::as_int)) {
            (Operator::GridRow, _) => -2,
            (Operator::GridCol, _) => -1,
            (Operator::AxisIndex | Operator::AxisLength, Some(axis @ 0..)) => axis as i32,
            _ => return,
        };
        let var = match operator {
            Operator::AxisLength => *lengths.entry(axis).or_insert_with(|| {
                let length = module.add("length", Type::INT, false, span);
                let assign = LaneOp::Assign(module.place(length), expr.clone());
                before.push(WorkerOp::Scalar(assign).at(span));
                length
            }),
            _ => *indices.entry(axis).or_insert_with(|| {
                let index = module.add("index", Type::INT, true, span);
                module[index].storage = Storage::Index(axis);
                index
            }),
        };
        *expr = module.read(var);
    };
    let stmts = region.sections.iter_mut().flat_map(|it| &mut it.body);
    stmts.for_each(|stmt| stmt.edit_exprs(replace));
    (region.reduction.iter_mut()).for_each(|it| it.term.edit(replace));
    let buffers = region.buffers.get_or_insert_default();
    buffers.loads.extend(indices.into_values());
    before
}
