//! The rules for calls that depend on what the callee does.

use crate::check::prelude::*;

pub fn check(program: &Program, notes: &Notes, body: &[Stmt], errors: &mut Diagnostics) {
    walk::expressions(body, &mut |node| {
        // A family has stricter rules, in its own words.
        let Some(callee) = walk::callee(node).filter(|it| !notes.generated.contains(it)) else {
            return;
        };
        let callee = program.function(callee);
        match &node.kind {
            ExprKind::Call(_, args) => {
                each_processor(program, callee, args, errors);
                aliasing(program, callee, args, errors);
            }
            _ => combining(program, callee, node, errors),
        }
    });
}

fn each_processor(program: &Program, callee: &Function, args: &[Expr], errors: &mut Diagnostics) {
    let Some((param, arg)) = access::lifting(program, callee, args) else {
        return;
    };
    let (function, param) = (&callee.name, &program.variable(param).name);
    let as_passed = |written: &VarId| match callee.params.iter().position(|it| it == written) {
        Some(position) => args[position].root(),
        None => Some(*written),
    };
    let mut written =
        (callee.effects.writes.iter().filter_map(as_passed)).map(|it| program.variable(it));
    let (reason, help) = match written.find(|it| !it.parallel) {
        _ if callee.effects.communicates => (
            "communicates".into(),
            format!("declare `{param}` as a pvar, or pass a scalar such as `reduce_max(…)`"),
        ),
        Some(Variable { name, .. }) => (
            format!("writes the scalar `{name}`"),
            format!("make `{name}` a pvar, or pass only scalars, such as `reduce_max(…)`"),
        ),
        None => return,
    };
    let message = format!(
        "cannot pass a pvar for the scalar parameter `{param}`: `{function}` {reason}, so it \
         cannot run on each processor by itself"
    );
    errors.add(arg.span, message, help);
}

fn combining(program: &Program, callee: &Function, node: &Expr, errors: &mut Diagnostics) {
    let effects = &callee.effects;
    let written = effects.writes.first().map(|it| &program.variable(*it).name);
    let reason = (effects.communicates.then(|| "communicates".into()))
        .or_else(|| written.map(|name| format!("writes `{name}`")))
        .or_else(|| effects.prints.then(|| "prints".into()))
        .or_else(|| effects.parallel.then(|| "uses parallel values".into()));
    if let Some(reason) = reason {
        let name = &callee.name;
        let message = format!("`{name}` cannot combine values, because it {reason}");
        let help = "compute its result from its two arguments alone";
        errors.add(node.span, message, help);
    }
}

/// The positions of the references that may overlap another, or a file-scope variable that `callee`
/// uses, where either is written.
fn overlapping(program: &Program, callee: &Function, args: &[Expr]) -> Vec<usize> {
    let effects = &callee.effects;
    let parts = Vec::from_iter(callee.params.iter().zip(args).map(|(param, arg)| {
        let place = Access::of(program, arg).filter(|_| access::is_reference(program, *param));
        place.map(|place| (place, effects.writes.contains(param)))
    }));
    let overlaps = |&position: &usize| {
        let Some((place, written)) = &parts[position] else {
            return false;
        };
        let others = parts[..position].iter().chain(&parts[position + 1..]);
        (others.flatten().chain(&effects.global_parts))
            .any(|(other, also)| (*written || *also) && place.overlaps(other, None))
    };
    (0..parts.len()).filter(overlaps).collect()
}

/// The declarations of the parameters that some call gives overlapping references.
pub fn overlapping_parameters(program: &Program) -> Vec<Span> {
    let mut found = Vec::new();
    for function in &program.functions {
        walk::expressions(walk::body(function), &mut |node| {
            if let ExprKind::Call(callee, args) = &node.kind {
                let callee = program.function(*callee);
                let positions = overlapping(program, callee, args).into_iter();
                found.extend(positions.map(|at| program.variable(callee.params[at]).span));
            }
        });
    }
    found
}

/// A function that is defined here takes such references as pointers, so only others are left.
fn aliasing(program: &Program, callee: &Function, args: &[Expr], errors: &mut Diagnostics) {
    let arg = overlapping(program, callee, args).pop().map(|at| &args[at]);
    if let Some((arg, root)) = arg.and_then(|arg| Some((arg, arg.root()?))) {
        let (function, name) = (&callee.name, &program.variable(root).name);
        let message = format!(
            "two references to `{name}` may overlap, and `{function}` was compiled elsewhere for separate ones"
        );
        let help =
            "copy one part into a variable of its own, or pass the whole array once, with indices";
        errors.add(arg.span, message, help);
    }
}
