//! The checks that need the whole typed program.

mod balance;
mod calls;
mod derived;
mod effects;
mod exchange;
mod jumps;
mod pairs;
mod returns;
mod uniformity;
mod wording;

pub use balance::same_constant;

use crate::check::prelude::*;

/// Fills in divergence and effects, and reports every way in which processors could disagree.
pub(super) fn check(program: &mut Program, notes: &mut Notes, errors: &mut Diagnostics) {
    for function in &mut program.functions {
        if let Body::Defined(body) = &mut function.body {
            jumps::mark_divergence(body);
        }
    }
    let graph = walk::call_graph(program);
    effects::infer(program, &graph);
    let mut uniform = Vec::new();
    for (index, function) in program.functions.iter().enumerate() {
        let (body, before) = (walk::body(function), errors.count());
        uniformity::check(program, notes, body, errors);
        uniform.extend((errors.count() == before).then_some(FunctionId(index)));
        calls::check(program, notes, body, errors);
        exchange::check(program, notes, body, errors);
    }
    pairs::check(program, &graph, errors);
    for function in uniform {
        returns::settle(program, notes, function, errors);
    }
}
