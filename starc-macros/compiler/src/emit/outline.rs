//! Keeps each Rust function small.
//!
//! rustc's time for one `async fn`, with the closures in it, grows much faster than its length. So
//! a long block is cut into runs that become functions of their own.

use super::{Emitter, Scope};
use crate::ir::*;
use proc_macro2::{Literal, TokenStream};
use std::ops::Range;

/// The most waits and regions that one function should hold.
const HEAVIEST: usize = 12;

/// Some statements of a block. With `inner` nodes, they are a function of their own.
pub struct Node {
    pub range: Range<usize>,
    pub inner: Vec<Node>,
}

#[derive(Default)]
pub struct Plan {
    pub nodes: Vec<Node>,
    /// The waits and regions outside its functions, and the functions.
    weight: usize,
    /// How deep its functions nest.
    pub depth: usize,
}

impl Emitter<'_> {
    /// A block of worker code.
    pub(super) fn outlined(&mut self, block: &[Stmt<WorkerOp>]) -> TokenStream {
        match self.scope.posting {
            // A batch borrows from the function that opens it.
            Some(_) => self.stmts(block, 0..block.len()),
            None => self.nodes(block, &plan(block, self.module).nodes),
        }
    }

    fn nodes(&mut self, block: &[Stmt<WorkerOp>], nodes: &[Node]) -> TokenStream {
        let emit = |Node { range, inner }: &Node| match inner.is_empty() {
            true => self.stmts(block, range.clone()),
            false => self.function_of(block, &self.module.usage(&block[range.clone()]), inner),
        };
        nodes.iter().map(emit).collect()
    }

    /// A function for `nodes`, which borrows the outer variables that it uses, and a call of it.
    /// It tells its caller which jump to make.
    fn function_of(
        &mut self,
        block: &[Stmt<WorkerOp>],
        usage: &Usage,
        nodes: &[Node],
    ) -> TokenStream {
        let declarations = self.declare_shared(usage);
        let mut scope = Scope {
            is_worker: true,
            own_labels: Some(Vec::new()),
            returns: self.scope.returns.clone(),
            lengths: self.scope.lengths.clone(),
            ..Scope::default()
        };
        let (mut params, mut args) = (Vec::new(), Vec::new());
        let is_passed = |var: &Var| {
            let variable = &self.module[*var];
            variable.is_local() || matches!(variable.storage, Storage::Param(_))
        };
        for var in usage.mentioned().filter(is_passed) {
            if let Some(mentions) = self.scope.undeclared.remove(&var) {
                scope.undeclared.insert(var, mentions);
                continue;
            }
            let (name, ty, place) = (self.name(var), self.type_of(var), self.whole(var));
            let element = self.buffered_type(var);
            let is_written =
                usage.writes.contains(&var) || (usage.returns && self.module[var].is_local());
            let mutable = is_written.then(|| rust!(self, mut));
            let borrowed = rust!(self, &#mutable #place);
            let (ty, arg) = match (self.is_buffer(var), self.module[var].passing()) {
                (true, Passing::Shared) => (rust!(self, __rt::PvarRef<'_, #ty>), self.view(var)),
                _ if self.is_argument(var) => (rust!(self, __rt::PvarArg<'w, '_, #ty>), place),
                (true, _) => (rust!(self, &#mutable __rt::PvarBuf<'w, #element>), borrowed),
                (false, _) => (rust!(self, &#mutable #ty), borrowed),
            };
            params.push(rust!(self, #name: #ty));
            args.push(arg);
            scope
                .references
                .extend((!self.is_argument(var)).then_some(var));
        }
        let body = self.in_scope(scope, |this| this.nodes(block, nodes));
        let jumps = usage.exits.iter().map(|label| {
            let (number, jump) = (Literal::usize_unsuffixed(label.0), self.jump(*label));
            rust!(self, __rt::Exit::Break(#number) => { #jump })
        });
        let (leave, lengths) = (self.leave(rust!(self, __result)), &self.scope.lengths);
        let leave =
            (usage.returns).then(|| rust!(self, __rt::Exit::Return(__result) => { #leave }));
        let result = if usage.returns {
            &self.scope.returns
        } else {
            &rust!(self, ())
        };
        rust!(self, #declarations {
            async fn __part<'w, const __MASKED: bool, #(const #lengths: usize),*>(
                __cx: &'w __rt::Worker, __active: __rt::Active<'_, __MASKED>, #(#params),*
            ) -> __rt::Fallible<__rt::Exit<#result>> {
                let __me = __cx.me();
                #body
                __rt::Ok(__rt::Exit::End)
            }
            match __part::<__MASKED, #(#lengths),*>(__cx, __active, #(#args),*).await? {
                #(#jumps)* #leave _ => {}
            }
        })
    }
}

pub fn plan(block: &[Stmt<WorkerOp>], module: &Module) -> Plan {
    let mut runs = inseparable_runs(block, module);
    // A final jump stays outside, where Rust can see that the block ends with it.
    let last = runs.pop_if(|_| block.last().is_some_and(Stmt::diverges));
    while runs.iter().map(|run| run.weight).sum::<usize>() > HEAVIEST {
        runs = gather(runs);
    }
    runs.into_iter()
        .chain(last)
        .fold(Plan::default(), Plan::then)
}

impl Plan {
    fn then(mut self, next: Self) -> Self {
        self.nodes.extend(next.nodes);
        self.weight += next.weight;
        self.depth = self.depth.max(next.depth);
        self
    }

    fn into_function(self) -> Self {
        let (first, last) = (&self.nodes[0], &self.nodes[self.nodes.len() - 1]);
        let range = first.range.start..last.range.end;
        Self {
            nodes: vec![Node {
                range,
                inner: self.nodes,
            }],
            weight: 1,
            depth: self.depth + 1,
        }
    }
}

/// A view, or a batch, is a Rust variable that must end in the block where it starts.
fn inseparable_runs(block: &[Stmt<WorkerOp>], module: &Module) -> Vec<Plan> {
    let (mut runs, mut run, mut open) = (Vec::new(), Plan::default(), 0);
    let is_view = |var: Var| module[var].storage == Storage::View;
    for (index, stmt) in block.iter().enumerate() {
        match stmt.op() {
            Some(WorkerOp::OpenBatch(_)) => open += 1,
            Some(WorkerOp::Collective(it)) if it.result.is_some_and(is_view) => open += 1,
            Some(WorkerOp::RunBatch) => open -= 1,
            Some(WorkerOp::Free(var)) if is_view(*var) => open -= 1,
            _ => {}
        }
        for inner in stmt.blocks().into_iter().map(|inner| plan(inner, module)) {
            run = run.then(Plan {
                nodes: Vec::new(),
                // Firmware lacks this code, and must not be cut up for its sake.
                weight: if stmt.is_only_for_flat() {
                    0
                } else {
                    inner.weight
                },
                ..inner
            });
        }
        let is_heavy = |op: &WorkerOp| op.is_parallel() || matches!(op, WorkerOp::Poll(..));
        run.weight += usize::from(stmt.op().is_some_and(is_heavy));
        let (range, inner) = (index..index + 1, Vec::new());
        run.nodes.push(Node { range, inner });
        if open == 0 {
            runs.push(std::mem::take(&mut run));
        }
    }
    runs
}

/// Makes functions of neighbouring runs.
fn gather(runs: Vec<Plan>) -> Vec<Plan> {
    let mut groups: Vec<Plan> = Vec::new();
    for run in runs {
        let group = groups.pop_if(|last| run.weight == 0 || last.weight + run.weight <= HEAVIEST);
        groups.push(group.unwrap_or_default().then(run));
    }
    let outline = |group: Plan| {
        if group.weight > 1 {
            group.into_function()
        } else {
            group
        }
    };
    groups.into_iter().map(outline).collect()
}
