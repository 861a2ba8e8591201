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
use expand::Expansion;
use std::collections::BTreeMap;

/// The nodes that one function may gain, which keeps the output linear in the input.
const GROWTH: u64 = 8000;

pub fn unroll_stencils(module: &mut Module) {
    // A callee is inlined as it was written.
    let bodies = Vec::from_iter(module.worker_functions.iter().map(|it| it.body.clone()));
    module.rewrite(|module, body| {
        let mut unroller = Unroller {
            mentions: module.usage(&body[..]).mentions,
            module,
            bodies: &bodies,
            growth: GROWTH,
        };
        unroller.block(body)
    });
}

struct Unroller<'m> {
    module: &'m mut Module,
    bodies: &'m [Block<WorkerOp>],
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
