//! Finds the pvars that a kernel only takes a copy of, which it then gets by value.
//!
//! The runtime can put such a copy off, and never makes it if the first write replaces every value,
//! as the first step of a stencil does.

use crate::ir::*;

pub fn defer_copies(module: &mut Module) {
    let functions = module.worker_functions.iter();
    let usages = Vec::from_iter(functions.map(|it| module.usage(&it.body[..])));
    let is_called = |id| usages.iter().any(|it| it.worker_calls.contains(&id));
    let mut copied = Vec::new();
    for export in module.exports.iter().filter(|it| !is_called(it.function)) {
        let (function, usage) = (&module[export.function], &usages[export.function.0]);
        for (&var, declared) in function.params.iter().zip(&export.params) {
            let copies =
                |it: &Stmt<WorkerOp>| matches!(it.op(), Some(WorkerOp::Move(it)) if it.from == var);
            if declared.by_programs == Passing::Shared
                && function.body.iter().any(copies)
                && usage.mentions[&var] == 1
            {
                copied.push(var);
            }
        }
    }
    for var in copied {
        module[var].storage = Storage::Param(Passing::Value);
    }
}
