//! Unrolls the short loops, and inlines the functions, in which a stencil's shifts are written.
//!
//! Straight code fuses into one region, which reads all the shifts in place. Where shifts are
//! copied, that would only take more memory and code. So the straight version runs on a flat worker
//! with no mask, and the original anywhere else. The choice also makes the checks that are the same
//! on every lane, such as that of an axis.

mod constants;
mod expand;
mod versions;

use crate::ir::*;
use expand::{Bodies, Expansion};
use std::collections::{BTreeMap, BTreeSet};

/// The nodes that one function may gain, which keeps the output linear in the input.
const GROWTH: u64 = 8000;

pub fn unroll_stencils(module: &mut Module) {
    let functions = module.worker_functions.iter();
    let usages = Vec::from_iter(functions.map(|it| module.usage(&it.body[..])));
    let called = BTreeSet::from_iter(usages.iter().flat_map(|it| &it.worker_calls));
    let bodies = Bodies::from_iter(called.into_iter().map(|&id| (id, module[id].body.clone())));
    for (index, usage) in usages.into_iter().enumerate() {
        let body = &mut module[WorkerId(index)].body;
        if !usage.worker_calls.is_empty() || body.iter().any(|it| it.any(&mut may_gain)) {
            let body = std::mem::take(body);
            let mut unroller = Unroller {
                module,
                bodies: &bodies,
                mentions: usage.mentions,
                growth: GROWTH,
            };
            module[WorkerId(index)].body = unroller.block(body);
        }
    }
}

/// Whether `stmt` is a shift, or a region that checks an axis.
fn may_gain(stmt: &Stmt<WorkerOp>) -> bool {
    let is_check = |it: &Expr| matches!(it.kind, ExprKind::Apply(Operator::CheckAxis(_), _));
    let checks = |it: &Stmt<LaneOp>| it.exprs().iter().any(|it| it.any(&mut &is_check));
    let mut code = (stmt.region().into_iter().flat_map(|it| &it.sections)).flat_map(|it| &it.body);
    stmt.collective().is_some_and(|it| it.shifted().is_some())
        || code.any(|it| it.any(&mut &checks))
}

struct Unroller<'m> {
    module: &'m mut Module,
    bodies: &'m Bodies,
    /// How often the whole function names each variable.
    mentions: BTreeMap<Var, usize>,
    growth: u64,
}

impl Unroller<'_> {
    /// Outer loops come first. Each run takes in all the statements that might fuse with it.
    fn block(&mut self, block: Block<WorkerOp>) -> Block<WorkerOp> {
        let (mut out, mut run) = (Block::new(), Block::new());
        let mut expansion = Expansion::default();
        for mut stmt in block {
            if expansion.add(self.module, self.bodies, &stmt) {
                let ends_run = stmt.collective().is_some_and(|it| it.combiner.is_some());
                run.push(stmt);
                if ends_run {
                    out.extend(self.choice(&mut expansion, &mut run));
                }
                continue;
            }
            out.extend(self.choice(&mut expansion, &mut run));
            for inner in stmt.blocks_mut() {
                *inner = self.block(std::mem::take(inner));
            }
            out.push(stmt);
        }
        out.extend(self.choice(&mut expansion, &mut run));
        out
    }

    /// Takes a `run` and its `expansion`, and gives the statement that chooses between them.
    fn choice(&mut self, expansion: &mut Expansion, run: &mut Block<WorkerOp>) -> Block<WorkerOp> {
        let (expansion, run) = (std::mem::take(expansion), std::mem::take(run));
        let Some((straight, assumed)) = expansion.finish() else {
            return run;
        };
        let usage = self.module.usage(&run[..]);
        let nodes = self.module.usage(&straight[..]).nodes;
        let Some(growth) = self.growth.checked_sub(nodes) else {
            return run;
        };
        self.growth = growth;
        let outlives =
            |var: &Var| usage.exposed.contains(var) || usage.mentions[var] < self.mentions[var];
        let lasting = usage.mentioned().filter(outlives).collect();
        let straight = versions::separate(self.module, straight, &lasting);
        let facts =
            [Operator::IsUnmasked, Operator::IsFlat].map(|it| Expr::apply(it, [], Type::BOOL));
        let both = |a, b| Expr::apply(Operator::Binary(BinaryOp::And), [a, b], Type::BOOL);
        let span = run[0].span;
        let test = facts.into_iter().chain(assumed).reduce(both);
        Vec::from_iter(test.map(|test| StmtKind::If(test, straight, run).at(span)))
    }
}
