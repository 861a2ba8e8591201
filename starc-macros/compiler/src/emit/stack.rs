//! What each function needs of a worker. Stack sizes are upper estimates.

use super::outline;
use super::places::is_boxed;
use crate::graph::CallGraph;
use crate::ir::*;
use std::collections::{BTreeMap, BTreeSet};

/// A region, collective or call, with the runtime's frames beneath it, counts as this many nodes.
const STEP_NODES: u64 = 64;

/// rustc limits how deep futures may nest, so a chain of calls is boxed at intervals.
const NESTED_FUTURES: usize = 12;

/// What decides the size of stack frames. The runtime weighs it for its target.
#[derive(Clone, Copy, Debug, Default)]
pub struct StackUse {
    /// The bytes of every value that it holds or copies.
    pub bytes: u64,
    /// Its nodes, each of which may get a slot of its own in a debug build.
    pub nodes: u64,
    /// The bytes of the scalar variables that its future holds.
    pub scalars: u64,
}

impl StackUse {
    fn combine(self, other: Self, combine: fn(u64, u64) -> u64) -> Self {
        Self {
            bytes: combine(self.bytes, other.bytes),
            nodes: combine(self.nodes, other.nodes),
            scalars: combine(self.scalars, other.scalars),
        }
    }
}

/// What one function needs, with its callees.
#[derive(Clone, Debug, Default)]
pub struct StackNeeds {
    /// Its own frame.
    pub own: StackUse,
    /// The deepest chain of frames, apart from recursion.
    pub deepest: StackUse,
    /// The largest value, of which the runtime may hold a few copies.
    pub largest: u64,
    /// Its nodes with every call expanded.
    pub expanded: u64,
    /// Whether callers box its future.
    pub is_boxed: bool,
    /// How deep its futures nest, down to one that is boxed.
    height: usize,
    /// Whether it is recursive itself.
    pub is_recursive: bool,
    /// Whether it has parallel work itself.
    pub has_regions: bool,
    /// Whether it stands for an `extern` Rust function.
    pub is_rust: bool,
    /// The function of another program that it stands for.
    import: Option<RustPath>,
    callees: Vec<usize>,
}

/// The needs of all functions, which are numbered with the worker functions first.
pub struct Stacks {
    needs: Vec<StackNeeds>,
    graph: CallGraph,
    pub first_lane: usize,
    /// The functions that the exports reach, callees first.
    pub used: Vec<usize>,
}

impl Stacks {
    pub fn new(module: &Module) -> Self {
        let first_lane = module.worker_functions.len();
        let workers = module.worker_functions.iter().map(|function| StackNeeds {
            height: 1 + outline::plan(&function.body, module).depth,
            ..own_needs(module, function)
        });
        let lanes = module.lane_functions.iter().map(|it| own_needs(module, it));
        let mut needs = Vec::from_iter(workers.chain(lanes));
        let callees = |it: &StackNeeds| BTreeSet::from_iter(it.callees.clone());
        let graph = CallGraph::new(needs.iter().map(callees));
        let used = graph.reached_from(module.exports.iter().flat_map(|export| {
            let initialisers = export.globals.iter().map(|it| it.initialiser);
            let lanes = initialisers.chain(export.lane).map(|id| first_lane + id.0);
            lanes.chain([export.function.0])
        }));
        for &index in &used {
            needs[index] = with_callees(needs[index].clone(), &needs);
        }
        Self {
            needs,
            graph,
            first_lane,
            used,
        }
    }

    pub fn worker(&self, id: WorkerId) -> &StackNeeds {
        &self.needs[id.0]
    }

    pub fn lane(&self, id: LaneId) -> &StackNeeds {
        &self.needs[self.first_lane + id.0]
    }

    /// The needs of the functions with these numbers, and of all that they call.
    pub fn reached_from(&self, starts: &[usize]) -> Vec<&StackNeeds> {
        let reached = self.graph.reached_from(starts.iter().copied());
        Vec::from_iter(reached.into_iter().map(|index| &self.needs[index]))
    }
}

/// The other programs' functions among `functions`, in the order of their declarations, on which a
/// kernel's identity depends.
pub fn imports<'s>(functions: &[&'s StackNeeds]) -> impl Iterator<Item = &'s RustPath> + use<'s> {
    let paths = functions.iter().filter_map(|it| it.import.as_ref());
    BTreeMap::from_iter(paths.map(|path| (path.span, path))).into_values()
}

fn with_callees(mut total: StackNeeds, all: &[StackNeeds]) -> StackNeeds {
    let (mut beneath, own_height) = (StackUse::default(), total.height);
    for theirs in total.callees.iter().map(|callee| &all[*callee]) {
        total.largest = total.largest.max(theirs.largest);
        total.expanded = total.expanded.saturating_add(theirs.expanded);
        total.height = total.height.max(own_height + theirs.height);
        // A debug build gives each call's future a slot of its own in the caller.
        total.deepest.bytes = total.deepest.bytes.saturating_add(theirs.deepest.scalars);
        beneath = beneath.combine(theirs.deepest, u64::max);
    }
    total.deepest = total.deepest.combine(beneath, u64::saturating_add);
    if total.height >= NESTED_FUTURES {
        (total.is_boxed, total.height) = (true, 0);
    }
    total
}

fn own_needs<Op: Code>(module: &Module, function: &Function<Op>) -> StackNeeds {
    let usage = module.usage(&function.body[..]);
    let mut own = StackUse {
        bytes: usage.copied_bytes,
        nodes: usage.nodes + STEP_NODES * usage.parallel_steps,
        scalars: 0,
    };
    let mut largest = function.returns.size(&module.records);
    for var in Vars::from_iter(usage.mentioned().chain(function.params.clone())) {
        let size = module.size_of(var);
        largest = largest.max(size);
        if module[var].passing() == Passing::Value && !is_boxed(module, var) {
            own.bytes += size;
            own.scalars += if module[var].parallel { 0 } else { size };
        }
    }
    let first_lane = module.worker_functions.len();
    let lanes = usage.lane_calls.iter().map(|id| first_lane + id.0);
    StackNeeds {
        own,
        deepest: own,
        largest,
        expanded: usage.nodes,
        is_recursive: function.effects.recursive,
        has_regions: usage.parallel_steps > 0,
        is_rust: matches!(function.import, Some(Import::Rust(_))),
        import: match &function.import {
            Some(Import::Kernel(path) | Import::Local(path, _)) => Some(path.clone()),
            Some(Import::Rust(_)) | None => None,
        },
        callees: lanes
            .chain(usage.worker_calls.iter().map(|id| id.0))
            .collect(),
        ..StackNeeds::default()
    }
}
