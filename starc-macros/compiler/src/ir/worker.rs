//! The operations of worker code.

use super::{Arg, Block, Call, Expr, LaneId, LaneOp, Module, Place, Site, Stmt, StmtKind, Text};
use super::{BinaryOp, ExprKind, Number, Obstacle, Strips, Type, Var, Vars, WorkerId};
use crate::collectives::{Combiner, Extent, Grouping, Operation, Param, Role};
use crate::source::Span;
use std::collections::BTreeMap;

/// What a worker does for all its lanes.
#[derive(Clone, Debug)]
pub enum WorkerOp {
    /// Work on scalars, done once.
    Scalar(LaneOp),
    Region(Box<Region>),
    Collective(Box<Collective>),
    /// A call under a mask.
    Call(Var, Call<WorkerId>),
    /// Prints scalars: once if no `where` is in force, and else on each lane of the mask.
    Print(Var, Text),
    /// Starts to gather posted collectives, which share their messages.
    OpenBatch(Site),
    /// Runs them, and keeps what they receive for the same collectives to replay.
    RunBatch,
    /// Counts a turn of a loop, by its lanes if it does parallel work, and now and then yields.
    Poll(Site, bool),
    /// Checks for a stop, and lets the workers that share this thread run.
    Yield(Site),
    Move(Move),
    /// Ends a pvar's life, which frees its buffer or ends its view.
    Free(Var),
}

/// Local work: one loop over the lanes.
#[derive(Clone, Debug)]
pub struct Region {
    /// Answers for its memory.
    pub site: Site,
    /// What each lane runs.
    pub sections: Vec<Section>,
    /// A reduction that follows at once, so that its terms are never stored.
    pub reduction: Option<Reduction>,
    /// Present if it may not run, or not to its end.
    pub attempt: Option<Attempt>,
    /// Lanes outside any of these need not run: they have no effect, or none that is read.
    pub bounds: Vec<Bound>,
    /// Which pvars come from and go to memory, once storage is planned. The rest are lane-local.
    pub buffers: Option<Buffers>,
    /// The same work as `sections`, for lanes that run in step.
    pub strips: Option<Strips>,
    /// The stores whose values are likely to go to the host as they are.
    pub results: Vars,
    /// Why it has no strips, if it would need them to vectorise.
    pub obstacle: Option<(Span, Obstacle)>,
}

/// A region that runs only on a flat worker, such as one that does the work of some gathers by
/// indexing. A fault ends it, and is no error.
#[derive(Clone, Copy, Debug)]
pub struct Attempt {
    /// The axes that the machine must have.
    pub least_axes: usize,
    /// Whether the gathers are sure to run, and so to separate the text before and after them.
    pub is_collective: bool,
    /// Set unless every lane has run to its end. What the region writes is then undefined, or is
    /// as before if no lane has run.
    pub failed: Var,
}

/// Some of a worker's lanes.
#[derive(Clone, Debug)]
pub enum Bound {
    /// Those whose index is in `start..end`, which are uniform `i64`s that cannot fault.
    Indices {
        /// As in [`Storage::Index`](super::Storage::Index); `None` for the address itself.
        axis: Option<i32>,
        start: Option<Expr>,
        end: Option<Expr>,
    },
    /// Those of a mask that the region loads.
    Mask(Var),
}

/// Lane code under a mask.
#[derive(Clone, Debug)]
pub struct Section {
    /// `None` for every lane, even those outside the entry mask.
    pub mask: Option<Var>,
    pub recovery: Option<Recovery>,
    pub body: Block<LaneOp>,
}

/// How a section treats inactive lanes, which run it only so that another can read the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recovery {
    /// A fault outside this mask is no error.
    pub active: Var,
    /// It sets this flag instead. A lane skips the section if the flag is set.
    pub failed: Var,
}

#[derive(Clone, Debug)]
pub struct Reduction {
    pub site: Site,
    pub mask: Var,
    /// It cannot fault. Arrays combine element by element.
    pub term: Expr,
    pub combiner: Combiner,
    pub result: Var,
    pub skipping: Option<Skipping>,
}

/// Leaves out the lanes outside a reduction's mask, on which its region has no effect.
#[derive(Clone, Copy, Debug)]
pub struct Skipping {
    /// The mask is known after so many sections, and the rest are under it.
    pub deciding: usize,
    /// It pays where at most one lane in so many is active.
    pub rarity: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Buffers {
    /// The pvars whose values come from before the region.
    pub loads: Vars,
    /// The pvars whose values outlive it, each with the pvar that takes them. That is itself,
    /// unless a view still reads it.
    pub stores: BTreeMap<Var, Var>,
}

/// A row of the table of collectives, with its operands ready.
#[derive(Clone, Debug)]
pub struct Collective {
    pub operation: Operation,
    pub combiner: Option<Combiner>,
    /// The program's own combining function, with the arguments that follow the two values.
    pub function: Option<Call<LaneId>>,
    pub extent: Option<Extent>,
    pub grouping: Grouping,
    pub site: Site,
    pub mask: Var,
    /// One for each operand. The value that active lanes supply may be uniform.
    pub args: Vec<Arg>,
    /// A second target, which gets a copy of each value that the first is given.
    pub mirror: Option<Place>,
    pub result: Option<Var>,
    pub batching: Batching,
}

/// A collective's part in an `exchange` block.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Batching {
    #[default]
    Alone,
    /// It is added to the open batch, only for its messages. It changes no variable.
    Posted,
    /// It was posted, and must make the same swaps again.
    Replayed,
}

/// `to = from`, on whole pvars.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub to: Var,
    pub from: Var,
    /// Whether `from` is dead, and hands over its buffer. Otherwise it is copied.
    pub takes: bool,
    pub inactive: Inactive,
}

/// What a [`Move`] gives the lanes outside the entry mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inactive {
    Moved,
    Zeroed,
    Kept,
}

impl Bound {
    /// The indices from `limit` plus the first of `distances` to before `limit` plus the second.
    pub fn around(axis: Option<i32>, limit: &Expr, distances: [Option<i128>; 2]) -> Self {
        let wide = Type::Number(Number::I64);
        let [start, end] = distances.map(|distance| {
            let distance = Expr::constant(ExprKind::Int(distance?), wide.clone());
            Some(
                limit
                    .clone()
                    .convert(wide.clone())
                    .binary(BinaryOp::Add, distance),
            )
        });
        Self::Indices { axis, start, end }
    }
}

impl WorkerOp {
    pub fn at(self, span: Span) -> Stmt<Self> {
        StmtKind::Do(self).at(span)
    }

    /// Whether it is work for all the lanes.
    pub fn is_parallel(&self) -> bool {
        matches!(self, Self::Region(_) | Self::Collective(_) | Self::Call(..))
    }

    /// A region of one section.
    pub fn region(site: Site, section: Section) -> Self {
        Self::Region(Box::new(Region::new(site, vec![section])))
    }
}

impl Stmt<WorkerOp> {
    pub fn region(&self) -> Option<&Region> {
        match self.op()? {
            WorkerOp::Region(region) => Some(region),
            _ => None,
        }
    }

    pub fn region_mut(&mut self) -> Option<&mut Region> {
        match &mut self.kind {
            StmtKind::Do(WorkerOp::Region(region)) => Some(region),
            _ => None,
        }
    }

    pub fn collective(&self) -> Option<&Collective> {
        match self.op()? {
            WorkerOp::Collective(collective) => Some(collective),
            _ => None,
        }
    }

    pub fn collective_mut(&mut self) -> Option<&mut Collective> {
        match &mut self.kind {
            StmtKind::Do(WorkerOp::Collective(collective)) => Some(collective),
            _ => None,
        }
    }
}

impl Region {
    /// Its first `sections`, and a reduction of nothing under the same mask.
    pub fn mask_test(&self, sections: usize) -> Self {
        let mut test = self.clone();
        test.sections.truncate(sections);
        test.reduction
            .iter_mut()
            .for_each(|it| it.term = Expr::int(0));
        test
    }

    pub fn new(site: Site, sections: Vec<Section>) -> Self {
        Self {
            site,
            sections,
            reduction: None,
            attempt: None,
            bounds: Vec::new(),
            buffers: None,
            strips: None,
            results: Vars::new(),
            obstacle: None,
        }
    }

    /// The scalar that it sets.
    pub fn result(&self) -> Option<Var> {
        let total = self.reduction.as_ref().map(|it| it.result);
        total.or(self.attempt.map(|it| it.failed))
    }
}

impl Section {
    pub fn new(mask: Option<Var>, body: Block<LaneOp>) -> Self {
        Self {
            mask,
            recovery: None,
            body,
        }
    }

    pub fn only_declares(&self) -> bool {
        let declares = |stmt: &Stmt<LaneOp>| matches!(stmt.op(), Some(LaneOp::Declare(_)));
        self.body.iter().all(declares)
    }

    /// The variable and the value, if all that it does is to assign a whole variable.
    pub fn as_assignment(&self) -> Option<(Var, &Expr)> {
        if let ([only], None) = (&self.body[..], self.recovery)
            && let LaneOp::Assign(place, value) = only.op()?
        {
            return Some((place.as_var()?, value));
        }
        None
    }
}

impl Collective {
    /// Each operand, with its parameter.
    pub fn operands(&self) -> impl Iterator<Item = (&'static Param, &Arg)> {
        self.operation.row().operands(self.grouping).zip(&self.args)
    }

    /// Whether its result, as a view, reads its source. A line's value is copied, once a line.
    pub fn lends_source(&self) -> bool {
        self.operation != Operation::BroadcastAlong
    }

    /// The pvar that it only shifts, if it is of that kind.
    pub fn shifted(&self) -> Option<Var> {
        let row = self.operation.row();
        let mut operands = self.operands();
        let (_, source) = operands.find(|(param, _)| param.role == Some(Role::Source))?;
        source.place()?.as_var().filter(|_| row.is_shift())
    }
}

impl Module {
    /// `var = value`, as lane code.
    pub fn assign(&self, var: Var, value: Expr, span: Span) -> Stmt<LaneOp> {
        LaneOp::Assign(self.place(var), value).at(span)
    }
}
