//! Has a region load its lanes' indices on constant axes, as it loads a pvar. The runtime counts
//! them off, where each lane would have to decode its address.

use crate::ir::*;
use std::collections::BTreeMap;

pub fn load_indices(module: &mut Module) {
    module.rewrite_blocks(|module, mut block| {
        for region in block.iter_mut().filter_map(Stmt::region_mut) {
            let mut loader = Loader {
                module,
                indices: BTreeMap::new(),
            };
            for section in &mut region.sections {
                loader.code(&mut section.body);
            }
            (region.reduction.iter_mut()).for_each(|it| loader.expr(&mut it.term));
            let buffers = region.buffers.get_or_insert_default();
            buffers.loads.extend(loader.indices.into_values());
        }
        block
    });
}

struct Loader<'m> {
    module: &'m mut Module,
    indices: BTreeMap<i32, Var>,
}

impl Loader<'_> {
    fn code(&mut self, code: &mut Block<LaneOp>) {
        for stmt in code {
            for operand in stmt.operands_mut() {
                match operand {
                    Operand::Value(value) => self.expr(value),
                    Operand::Place(place) => {
                        place.indices_mut().into_iter().for_each(|it| self.expr(it))
                    }
                }
            }
            stmt.blocks_mut()
                .into_iter()
                .for_each(|inner| self.code(inner));
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        expr.operands_mut()
            .into_iter()
            .for_each(|inner| self.expr(inner));
        let ExprKind::Apply(operator, operands) = &expr.kind else {
            return;
        };
        *expr = match (operator, &operands[..]) {
            (Operator::GridRow, _) => self.index(-2),
            (Operator::GridCol, _) => self.index(-1),
            (Operator::AxisIndex, [axis]) => match (axis.as_int(), checked_constant(axis)) {
                (Some(number @ 0..), _) => self.index(number as i32),
                // The check is reached only where it fails.
                (_, Some(number)) => {
                    let axes = Expr::apply(Operator::Axes, [], Type::INT);
                    let exists = Expr::int(number).compare(BinaryOp::Lt, axes);
                    let choice = [exists, self.index(number as i32), axis.clone()];
                    Expr::apply(Operator::Select, choice, Type::INT)
                }
                _ => return,
            },
            _ => return,
        };
    }

    fn index(&mut self, axis: i32) -> Expr {
        let module = &mut *self.module;
        let index = *self.indices.entry(axis).or_insert_with(|| {
            let index = module.add("index", Type::INT, true, module[Var::LEDS].span);
            module[index].storage = Storage::Index(axis);
            index
        });
        module.read(index)
    }
}

fn checked_constant(axis: &Expr) -> Option<usize> {
    match &axis.kind {
        ExprKind::Apply(Operator::CheckAxis(_), operands) => operands[0].as_int()?.try_into().ok(),
        _ => None,
    }
}
