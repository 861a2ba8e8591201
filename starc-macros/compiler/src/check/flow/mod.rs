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
pub(super) use calls::overlapping_parameters;

use crate::check::prelude::*;

/// Fills in divergence and effects.
pub(super) fn infer(program: &mut Program) {
    for function in &mut program.functions {
        if let Body::Defined(body) = &mut function.body {
            jumps::mark_divergence(body);
        }
    }
    let graph = walk::call_graph(program);
    effects::infer(program, &graph);
}

/// Reports every way in which processors could disagree.
pub(super) fn check(program: &mut Program, notes: &mut Notes, errors: &mut Diagnostics) {
    let mut uniform = Vec::new();
    for (index, function) in program.functions.iter().enumerate() {
        let (body, before) = (walk::body(function), errors.count());
        uniformity::check(program, notes, body, errors);
        uniform.extend((errors.count() == before).then_some(FunctionId(index)));
        calls::check(program, notes, body, errors);
        exchange::check(program, notes, body, errors);
    }
    pairs::check(program, &walk::call_graph(program), errors);
    for function in uniform {
        returns::settle(program, notes, function, errors);
    }
}
