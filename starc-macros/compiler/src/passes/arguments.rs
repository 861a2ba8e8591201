//! Hands a kernel the pvars that it takes by value and changes, in place of a pvar to copy.
//!
//! The runtime puts such a copy off, and never makes it if the first write replaces every value, as
//! the first step of a stencil does.

use crate::ir::*;

pub fn own_arguments(module: &mut Module) {
    let usages = module
        .worker_functions
        .iter()
        .map(|it| module.usage(&it.body[..]));
    let usages = Vec::from_iter(usages);
    for index in 0..module.exports.len() {
        let Export {
            function: id,
            params,
            ..
        } = &module.exports[index];
        let declared = module[*id].params.iter().zip(params);
        let shared = declared.filter(|(_, it)| it.by_programs == Passing::Shared);
        let (id, params) = (*id, Vec::from_iter(shared.map(|(var, _)| *var)));
        if usages.iter().any(|it| it.worker_calls.contains(&id)) {
            continue;
        }
        let mut body = std::mem::take(&mut module[id].body);
        // The buffer is taken before the function starts, so nothing that shows may come first.
        for stmt in &mut body {
            match &mut stmt.kind {
                StmtKind::Do(WorkerOp::Move(moved))
                    if params.contains(&moved.from) && usages[id.0].mentions[&moved.from] == 1 =>
                {
                    module[moved.from].storage = Storage::Param(Passing::Value);
                    moved.takes = true;
                }
                StmtKind::Do(WorkerOp::Scalar(op)) if !module.usage(op).faults => {}
                StmtKind::Do(WorkerOp::Region(it))
                    if it.result().is_none() && !module.usage(&**it).is_observable() => {}
                _ => break,
            }
        }
        module[id].body = body;
    }
}
