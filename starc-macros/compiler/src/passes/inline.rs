//! Inlines lane functions into regions, where they can run in strips.

use crate::ir::*;
use std::collections::HashMap;

/// The nodes that one function may gain in each pass, which keeps the output linear in the input.
const BUDGET: u64 = 2000;

/// Inlines the loops that cannot fault, so that fusion keeps them apart from work that can.
pub fn inline_loops(module: &mut Module) {
    let is_wanted = |callee: &Function<_>| callee.effects.loops && !callee.effects.faults;
    inline(module, |_, _| true, is_wanted);
}

/// Inlines every call of a region that has loops, checks or calls of the library. This follows
/// fusion, since where a region ends decides which of two faults comes first.
pub fn inline_for_strips(module: &mut Module) {
    let is_slow = |module: &Module, region: &Region| {
        let (mut usage, mut seen) = (module.usage(&region.lane_code()), Vec::new());
        let mut is_slow = usage.faults || usage.loops > 0 || usage.calls_library;
        while let Some(callee) = usage.lane_calls.pop().filter(|_| !is_slow) {
            if !seen.contains(&callee) {
                let inner = module.usage(&module[callee].body[..]);
                is_slow = inner.loops > 0 || inner.calls_library;
                usage.lane_calls.extend(inner.lane_calls);
                seen.push(callee);
            }
        }
        is_slow && !usage.prints
    };
    inline(module, is_slow, |callee| !callee.effects.recursive);
}

type IsWanted = fn(&Function<LaneOp>) -> bool;

fn inline(module: &mut Module, takes: fn(&Module, &Region) -> bool, is_wanted: IsWanted) {
    module.rewrite(|module, body| {
        let mut budget = BUDGET;
        rewrite_blocks(body, &mut |mut block| {
            for region in block.iter_mut().filter_map(Stmt::region_mut) {
                if takes(module, region) {
                    for section in &mut region.sections {
                        let body = std::mem::take(&mut section.body);
                        section.body = inline_in(module, body, is_wanted, &mut budget);
                    }
                }
            }
            block
        })
    });
}

fn inline_in(
    module: &mut Module,
    body: Block<LaneOp>,
    is_wanted: IsWanted,
    budget: &mut u64,
) -> Block<LaneOp> {
    rewrite_blocks(body, &mut |block| {
        let mut out = Block::new();
        for stmt in block {
            match stmt.op() {
                Some(LaneOp::Call(call))
                    if is_wanted(&module[call.function]) && fits(module, call, budget) =>
                {
                    let body = expand(module, call, stmt.span);
                    out.extend(inline_in(module, body, is_wanted, budget));
                }
                _ => out.push(stmt),
            }
        }
        out
    })
}

fn fits(module: &Module, call: &Call<LaneId>, budget: &mut u64) -> bool {
    let callee = &module[call.function];
    let mut places = call.args.iter().filter_map(Arg::place);
    if callee.import.is_some() || places.any(|it| it.as_var().is_none()) {
        return false;
    }
    let left = budget.checked_sub(module.usage(&callee.body[..]).nodes);
    left.map(|left| *budget = left).is_some()
}

fn expand(module: &mut Module, call: &Call<LaneId>, span: crate::source::Span) -> Block<LaneOp> {
    let (mut renamed, mut out) = (HashMap::new(), Block::new());
    let params = module[call.function].params.clone();
    for (param, arg) in params.into_iter().zip(&call.args) {
        let var = match arg {
            Arg::Shared(place) | Arg::Mutable(place) => place.var,
            Arg::Value(value) => {
                let var = module.add_like(param);
                out.extend([
                    LaneOp::Declare(var).at(span),
                    module.assign(var, value.clone(), span),
                ]);
                var
            }
        };
        renamed.insert(param, var);
    }
    let (mut body, label) = (module[call.function].body.clone(), module.add_label());
    for stmt in &mut body {
        stmt.rename(&mut |var| *renamed.entry(var).or_insert_with(|| module.add_like(var)));
    }
    // A `Return` becomes a store and a jump.
    let mut body = rewrite_blocks(body, &mut |block| {
        let mut out = Block::new();
        for Stmt { mut kind, span } in block {
            if let StmtKind::Return(value) = kind {
                let result = call.result.zip(value);
                out.extend(result.map(|(var, value)| module.assign(var, value, span)));
                kind = StmtKind::Break(label);
            }
            out.push(kind.at(span));
        }
        out
    });
    body.pop();
    match module.usage(&body[..]).exits.is_empty() {
        true => out.extend(body),
        false => out.push(StmtKind::Block(label, body).at(span)),
    }
    out
}
