//! Lets regions read a neighbour's value where it lies.
//!
//! The result of a shift becomes a view of its source if only regions and further shifts in the
//! same block read it, and nothing writes the source meanwhile. The last of those regions may write
//! the source, into a second buffer.

use crate::ir::*;

/// The statements that a view may last. A back end cannot cut them apart, so they must be few.
const LONGEST_VIEW: usize = 256;

struct View {
    var: Var,
    /// The pvar that it borrows.
    source: Option<Var>,
    /// The position of the shift.
    start: usize,
    /// That of the `Free` of `var`.
    free: usize,
    /// That of the last statement that reads it, or a view of it.
    end: usize,
}

pub fn read_shifts_in_place(module: &mut Module) {
    module.rewrite_blocks(|module, block| {
        let usages = Vec::from_iter(block.iter().map(|stmt| module.usage(stmt)));
        // Later shifts first, since a view lasts as long as the views of it.
        let mut views = Vec::new();
        for start in (0..block.len()).rev() {
            views.extend(find_view(module, &block, &usages, &views, start));
        }
        apply(module, block, views)
    });
}

fn freed(stmt: &Stmt<WorkerOp>) -> Option<Var> {
    match stmt.op()? {
        WorkerOp::Free(var) => Some(*var),
        _ => None,
    }
}

fn borrowed(shift: &Collective) -> Option<Var> {
    shift.shifted().filter(|_| shift.lends_source())
}

fn find_view(
    module: &Module,
    block: &[Stmt<WorkerOp>],
    usages: &[Usage],
    later: &[View],
    start: usize,
) -> Option<View> {
    let shift = block[start].collective()?;
    let (var, _) = shift.result.zip(shift.shifted())?;
    let source = borrowed(shift);
    let mut following = start + 1..block.len().min(start + LONGEST_VIEW);
    let free = following.find(|at| freed(&block[*at]) == Some(var))?;
    let last_reader = (start..free).rfind(|at| usages[*at].mentions.contains_key(&var))?;
    let children = (later.iter().rev()).take_while(|it| it.start < free);
    let end =
        (children.filter(|it| it.source == Some(var))).fold(last_reader, |end, it| end.max(it.end));
    let allows = |at: usize| {
        let (stmt, usage) = (&block[at], &usages[at]);
        let keeps_source = source.is_none_or(|source| !usage.writes.contains(&source))
            || freed(stmt).is_some()
            || (at == end && stmt.region().is_some());
        let reads_in_place =
            at >= free || (!usage.writes.contains(&var) && can_read(module, stmt, var));
        keeps_source && reads_in_place && usage.exits.is_empty()
    };
    (module.is_viewable(var) && (start + 1..=end).all(allows)).then_some(View {
        var,
        source,
        start,
        free,
        end,
    })
}

/// Whether `stmt` can read `var` as a view, or does not read it.
fn can_read(module: &Module, stmt: &Stmt<WorkerOp>, var: Var) -> bool {
    let needs_buffer = |inner: &Stmt<WorkerOp>| match (inner.op(), inner.collective()) {
        (_, Some(shift)) if shift.shifted() == Some(var) && shift.mask != var => {
            // A shift in an inner block may itself be a view there, which this pass cannot see.
            !std::ptr::eq(inner, stmt) && shift.batching != Batching::Posted
        }
        (Some(op), _) => module.usage(op).reads.contains(&var),
        (None, _) => matches!(&inner.kind, StmtKind::Return(Some(it)) if it.as_var() == Some(var)),
    };
    stmt.region().is_some() || !stmt.any(&mut &needs_buffer)
}

/// `views` has the latest first.
fn apply(module: &mut Module, block: Block<WorkerOp>, mut views: Vec<View>) -> Block<WorkerOp> {
    // The views under way, each with the variable that stands for it, and the frees that they delay.
    let (mut open, mut delayed) = (Vec::<(View, Var)>::new(), Vars::new());
    let (mut out, mut replaced_frees) = (Block::new(), Vec::new());
    for (index, mut stmt) in block.into_iter().enumerate() {
        let span = stmt.span;
        let mut renaming = |var| {
            let view = open
                .iter()
                .find(|(view, _)| view.var == var && index < view.free);
            view.map_or(var, |(_, name)| *name)
        };
        rename_reads(&mut stmt, &mut renaming);
        let is_borrowed =
            |open: &[(View, Var)], var| open.iter().any(|(view, _)| view.source == Some(var));
        let mut moves = Vec::new();
        if let Some(Buffers { stores, .. }) = stmt.region_mut().and_then(|it| it.buffers.as_mut()) {
            for (&to, buffer) in stores
                .iter_mut()
                .filter(|(var, _)| is_borrowed(&open, **var))
            {
                *buffer = module.add_like(to);
                delayed.remove(&to);
                let (from, takes, inactive) = (*buffer, true, Inactive::Moved);
                moves.push(Move {
                    to,
                    from,
                    takes,
                    inactive,
                });
            }
        }
        if let Some(mut view) = views.pop_if(|view| view.start == index)
            && let Some(shift) = stmt.collective_mut()
        {
            let name = module.add_like(view.var);
            module[name].storage = Storage::View;
            (shift.result, view.source) = (Some(name), borrowed(shift));
            replaced_frees.push(view.free);
            open.push((view, name));
        }
        match freed(&stmt) {
            Some(_) if replaced_frees.extract_if(.., |at| *at == index).count() > 0 => {}
            Some(var) if is_borrowed(&open, var) => drop(delayed.insert(var)),
            _ => out.push(stmt),
        }
        let ended = Vec::from_iter(open.extract_if(.., |(view, _)| view.end == index));
        let frees = ended.iter().rev().map(|(_, name)| WorkerOp::Free(*name));
        let moves = moves.into_iter().map(WorkerOp::Move);
        out.extend(frees.chain(moves).map(|op| op.at(span)));
        let (kept, due): (Vars, Vars) = delayed.iter().partition(|var| is_borrowed(&open, **var));
        out.extend(due.into_iter().map(|var| WorkerOp::Free(var).at(span)));
        delayed = kept;
    }
    out
}

fn rename_reads(stmt: &mut Stmt<WorkerOp>, renaming: &mut dyn FnMut(Var) -> Var) {
    if let Some(region) = stmt.region_mut() {
        for inner in region.sections.iter_mut().flat_map(|it| &mut it.body) {
            inner.rename(renaming);
        }
        if let Some(reduction) = &mut region.reduction {
            reduction.term.rename(renaming);
        }
        if let Some(Buffers { loads, .. }) = &mut region.buffers {
            *loads = loads.iter().map(|var| renaming(*var)).collect();
        }
    } else if let Some(collective) = stmt.collective_mut() {
        for arg in &mut collective.args {
            arg.rename(renaming);
        }
    }
    for inner in stmt.blocks_mut().into_iter().flatten() {
        rename_reads(inner, renaming);
    }
}
