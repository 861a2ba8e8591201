//! Finds the region that gives each of a launch's pvars of floats its last values. The host must
//! see only the canonical NaN, and that region can see to it without another pass over memory.
//!
//! This is a hint. The runtime notices a later write, and then makes that pass.

use crate::ir::*;

/// A region with no more code than this for each byte of a result is bound by memory.
const NODES_PER_BYTE: u64 = 2;

pub fn finish_results(module: &mut Module) {
    for index in 0..module.exports.len() {
        let export = &module.exports[index];
        let (id, params) = (export.function, export.params.len());
        let is_output = |var: &Var| module[*var].passing() == Passing::Mutable;
        let outputs = module[id].params[..params].iter().copied();
        let outputs = outputs.filter(is_output).collect();
        let mut body = std::mem::take(&mut module[id].body);
        mark(module, &mut body, &outputs, Vars::new());
        module[id].body = body;
    }
}

/// `pending` are the pvars whose values after `block` go to the host. Returns those before it.
fn mark(module: &Module, block: &mut Block<WorkerOp>, outputs: &Vars, mut pending: Vars) -> Vars {
    for stmt in block.iter_mut().rev() {
        match &mut stmt.kind {
            StmtKind::Return(value) => {
                pending.clone_from(outputs);
                pending.extend(value.as_ref().and_then(Expr::as_var));
            }
            StmtKind::If(_, then, otherwise) => {
                let before_then = mark(module, then, outputs, pending.clone());
                pending = &before_then & &mark(module, otherwise, outputs, pending);
            }
            StmtKind::Block(_, body) => pending = mark(module, body, outputs, pending),
            StmtKind::Do(WorkerOp::Move(moved)) => {
                if pending.remove(&moved.to) && moved.takes {
                    pending.insert(moved.from);
                }
            }
            StmtKind::Do(WorkerOp::Region(region)) => {
                for (var, buffer) in region.buffers.iter().flat_map(|it| &it.stores) {
                    if pending.remove(buffer) && is_worthwhile(module, region, *var) {
                        region.results.insert(*var);
                    }
                }
            }
            _ if pending.is_empty() => {}
            _ => pending = &pending - &module.usage(stmt).writes,
        }
    }
    pending
}

/// Finishing an array or a struct keeps the lanes out of vectors, so it pays only in a region that
/// does little but move memory. One that needs strips does much more.
fn is_worthwhile(module: &Module, region: &Region, var: Var) -> bool {
    let ty = &module[var].ty;
    let is_light = || {
        let usage = module.usage(&region.lane_code());
        usage.lane_calls.is_empty() && usage.nodes <= NODES_PER_BYTE * module.size_of(var)
    };
    (region.strips.is_none() && region.bounds.is_empty())
        && region.obstacle.is_none()
        && has_float(module, ty)
        && (matches!(ty, Type::Number(_) | Type::Vector(_)) || is_light())
}

fn has_float(module: &Module, ty: &Type) -> bool {
    match ty {
        Type::Void | Type::Pointer(_) => false,
        Type::Number(number) | Type::Vector(number) => number.is_float(),
        Type::Array(element, _) => has_float(module, element),
        Type::Record(id) => {
            let Record { union, members, .. } = &module.records[id.0];
            // Records share their parts, so a search of them all could take very long.
            let is_float = |ty: &Type| matches!(ty, Type::Record(_)) || has_float(module, ty);
            !union && members.iter().any(|member| is_float(&member.ty))
        }
    }
}
