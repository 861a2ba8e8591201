//! What each function does, directly or through calls.

use super::derived::{self, is_reduction};
use crate::check::prelude::*;
use crate::graph::CallGraph;
use crate::tree::access::Step;

pub fn infer(program: &mut Program, graph: &CallGraph) {
    let recursive = graph.recursive();
    graph.settle(|index| {
        let effects = effects(program, &program.functions[index], recursive[index]);
        let known = &mut program.functions[index].effects;
        std::mem::replace(known, effects) != *known
    });
    // A write stops being plain when a callee turns out to reduce, so that is settled first.
    graph.settle(|index| {
        let found = plain_writes_of(program, &program.functions[index]);
        let known = &mut program.functions[index].effects.plain_writes;
        std::mem::replace(known, found) != *known
    });
}

/// The effects of `function`, given what is known so far of its callees.
fn effects(program: &Program, function: &Function, recursive: bool) -> Effects {
    let mut effects = match function.body {
        Body::Kernel(_) => of_unknown_kernel(program, function),
        _ => Effects::default(),
    };
    let is_parallel = |variable: &_| program.variable(*variable).parallel;
    effects.parallel |= function.returns_parallel || function.params.iter().any(is_parallel);
    effects.recursive = recursive;
    effects.faults |= recursive || matches!(function.body, Body::Local(_));
    walk::statements(walk::body(function), &mut |stmt| {
        effects.exchanges |= walk::is_exchange(stmt);
        match &stmt.kind {
            StmtKind::Declare(variable, _) => effects.parallel |= is_parallel(variable),
            StmtKind::If { form, .. } => effects.parallel |= *form == Branch::Where,
            StmtKind::Loop { .. } => effects.loops = true,
            _ => {}
        }
        for expr in stmt.parts().0 {
            walk::nodes(expr, &mut |node| add(program, node, &mut effects));
            add_named_parts(program, expr, &mut effects);
        }
    });
    let starts_from_shape = |global: &VarId| match &program.variable(*global).storage {
        Storage::Global(Some(value)) => value.any(&mut reads_shape),
        _ => false,
    };
    effects.uses_shape |= matches!(function.body, Body::Local(_) | Body::Kernel(_))
        || effects.globals.iter().any(starts_from_shape);
    effects.communicates |= effects.exchanges;
    effects.may_not_return |=
        effects.loops || recursive || !matches!(function.body, Body::Defined(_));
    effects
}

/// Another macro's function may do anything that its signature allows.
fn of_unknown_kernel(program: &Program, function: &Function) -> Effects {
    let writable = (function.params.iter().copied())
        .filter(|&param| access::is_reference(program, param) && !program.variable(param).constant);
    Effects {
        communicates: true,
        reduces: true,
        parallel: true,
        prints: true,
        uses_led: true,
        sets_led: true,
        faults: true,
        writes: writable.collect(),
        ..Effects::default()
    }
}

fn reads_shape(node: &Expr) -> bool {
    use Builtin::{Axes, AxisLength, CrcErrors, Dimensions, GridCols, GridRows, Processors};
    matches!(
        node.kind,
        ExprKind::Builtin(
            Processors | Dimensions | GridRows | GridCols | Axes | AxisLength | CrcErrors,
            _
        )
    )
}

fn add(program: &Program, node: &Expr, effects: &mut Effects) {
    effects.parallel |= node.parallel;
    effects.communicates |= walk::is_collective(program, node);
    effects.reduces |= is_reduction(program, node);
    effects.effectful_source |= effect_in_source(program, node).is_some()
        || walk::calls(program, node, |it| it.effectful_source);
    effects.uses_shape |= reads_shape(node);
    effects.sets_led |= access::sets_led(program, node);
    effects.faults |= faults::faults_itself(program, node);
    match node.kind {
        ExprKind::Print(..) => effects.prints = true,
        ExprKind::Builtin(Builtin::LedGet | Builtin::LedSet, _) => effects.uses_led = true,
        ExprKind::Builtin(Builtin::Frame, _) => effects.uses_frame = true,
        _ => {}
    }
    if let Some(callee) = walk::callee(node) {
        let inner = &program.function(callee).effects;
        effects.parallel |= inner.parallel;
        effects.prints |= inner.prints;
        effects.uses_led |= inner.uses_led;
        effects.uses_frame |= inner.uses_frame;
        effects.uses_shape |= inner.uses_shape;
        effects.exchanges |= inner.exchanges;
        effects.loops |= inner.loops;
        effects.may_not_return |= inner.may_not_return;
        effects.globals.extend(&inner.globals);
        effects.global_parts.extend(inner.global_parts.clone());
    }
    let written = access::writes(program, node).into_iter().map(|it| it.root);
    (effects.writes).extend(written.filter(|&it| access::is_outside(program, it)));
    for written in access::writes_by_name(program, node) {
        add_part(program, written, true, effects);
    }
}

/// Notes each place in `expr` as a whole, and not the variables that it is a part of.
fn add_named_parts(program: &Program, expr: &Expr, effects: &mut Effects) {
    let inside = match Access::of(program, expr) {
        Some(part) => {
            add_part(program, part, false, effects);
            access::indices(expr)
        }
        None => expr.operands(),
    };
    for inner in inside {
        add_named_parts(program, inner, effects);
    }
}

fn add_part(program: &Program, mut part: Access, written: bool, effects: &mut Effects) {
    if access::is_global(program, part.root) {
        // A caller cannot know the callee's variables.
        for step in &mut part.path {
            if let Step::By(_) = step {
                *step = Step::Unknown;
            }
        }
        effects.globals.insert(part.root);
        effects.global_parts.insert((part, written));
    }
}

fn plain_writes_of(program: &Program, function: &Function) -> BTreeSet<VarId> {
    let Body::Defined(body) = &function.body else {
        return function.effects.writes.clone();
    };
    let plain = derived::plain_writes(program, &[body]).into_iter();
    &plain.map(|(_, written)| written).collect() & &function.effects.writes
}

/// A side effect in the operand that a collective reads on active and inactive processors alike.
pub fn effect_in_source<'a>(program: &Program, node: &'a Expr) -> Option<&'a Expr> {
    let ExprKind::Collective(collective) = &node.kind else {
        return None;
    };
    (collective.args.iter().zip(collective.op.roles()))
        .filter(|(_, role)| **role == Role::Source)
        .find_map(|(source, _)| access::side_effect(program, source))
}
