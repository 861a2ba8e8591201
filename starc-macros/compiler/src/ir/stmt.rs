//! Control flow, and the operations of lane code.

use super::{Code, Expr, Failure, LaneId, Passing, Place, Site, Var};
use crate::source::Span;

pub type Block<Op> = Vec<Stmt<Op>>;

/// The most turns of a loop that runs without checking for a stop.
pub const UNCHECKED_TURNS: i128 = 4096;

/// Names a loop or a block, for `Break`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label(pub usize);

/// A statement of lane code or of worker code. In worker code, its expressions are uniform.
#[derive(Clone, Debug)]
pub struct Stmt<Op> {
    pub kind: StmtKind<Op>,
    /// The line that a debugger shows for it.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind<Op> {
    Do(Op),
    If(Expr, Block<Op>, Block<Op>),
    /// Repeats until a `Break` names it.
    Loop(Label, Block<Op>),
    Block(Label, Block<Op>),
    Break(Label),
    /// Worker code returns a pvar as a local variable, of which the caller gets the active lanes.
    Return(Option<Expr>),
}

/// What one processor does.
#[derive(Clone, Debug)]
pub enum LaneOp {
    /// Starts a variable's life, at zero.
    Declare(Var),
    Assign(Place, Expr),
    /// Evaluates an expression for its faults.
    Eval(Expr),
    Call(Call<LaneId>),
    Print(Text),
    Fail(Failure, Site),
    /// Counts this many turns of a loop, and now and then checks for a stop.
    Poll(u32, Site),
    /// `star_clear_errors()`
    ClearErrors,
}

#[derive(Clone, Debug)]
pub struct Call<Id> {
    pub function: Id,
    pub args: Vec<Arg>,
    pub result: Option<Var>,
    /// Answers for recursion that goes too deep.
    pub site: Site,
}

/// An argument of a call or a collective. In worker code a `Value` is uniform, and a pvar is passed
/// by reference.
#[derive(Clone, Debug)]
pub enum Arg {
    Value(Expr),
    Shared(Place),
    Mutable(Place),
}

/// A checked C format, and its arguments.
#[derive(Clone, Debug)]
pub struct Text {
    pub format: Vec<u8>,
    pub args: Vec<Expr>,
}

impl<Id> Call<Id> {
    pub fn new(function: Id, args: Vec<Arg>, result: Option<Var>, site: Site) -> Self {
        Self {
            function,
            args,
            result,
            site,
        }
    }
}

impl Arg {
    pub fn reference(place: Place, is_written: bool) -> Self {
        match is_written {
            true => Self::Mutable(place),
            false => Self::Shared(place),
        }
    }

    pub fn passing(&self) -> Passing {
        match self {
            Self::Value(_) => Passing::Value,
            Self::Shared(_) => Passing::Shared,
            Self::Mutable(_) => Passing::Mutable,
        }
    }

    /// What it refers to, unless it is a value.
    pub fn place(&self) -> Option<&Place> {
        match self {
            Self::Value(_) => None,
            Self::Shared(place) | Self::Mutable(place) => Some(place),
        }
    }
}

impl<Op> StmtKind<Op> {
    pub fn at(self, span: Span) -> Stmt<Op> {
        Stmt { kind: self, span }
    }
}

impl LaneOp {
    pub fn at(self, span: Span) -> Stmt<Self> {
        StmtKind::Do(self).at(span)
    }
}

impl<Op> Stmt<Op> {
    /// Its operation, unless it is control flow.
    pub fn op(&self) -> Option<&Op> {
        match &self.kind {
            StmtKind::Do(op) => Some(op),
            _ => None,
        }
    }

    /// The blocks directly inside.
    pub fn blocks(&self) -> Vec<&Block<Op>> {
        match &self.kind {
            StmtKind::If(_, then, otherwise) => vec![then, otherwise],
            StmtKind::Loop(_, body) | StmtKind::Block(_, body) => vec![body],
            StmtKind::Do(_) | StmtKind::Break(_) | StmtKind::Return(_) => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block<Op>> {
        match &mut self.kind {
            StmtKind::If(_, then, otherwise) => vec![then, otherwise],
            StmtKind::Loop(_, body) | StmtKind::Block(_, body) => vec![body],
            StmtKind::Do(_) | StmtKind::Break(_) | StmtKind::Return(_) => Vec::new(),
        }
    }

    /// Whether it does nothing but on a flat worker.
    pub fn is_only_for_flat(&self) -> bool {
        matches!(&self.kind, StmtKind::If(test, _, otherwise) if otherwise.is_empty() && test.tests_flatness())
    }

    /// Whether `test` holds for this statement or any inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self)
            || self
                .blocks()
                .into_iter()
                .flatten()
                .any(|inner| inner.any(test))
    }
}

impl Stmt<LaneOp> {
    /// The outermost expressions of this very statement.
    pub fn exprs(&self) -> Vec<&Expr> {
        match &self.kind {
            StmtKind::Do(LaneOp::Assign(place, value)) => place.indices().chain([value]).collect(),
            StmtKind::Do(LaneOp::Call(call)) => {
                Vec::from_iter(call.args.iter().flat_map(|arg| match arg {
                    Arg::Value(value) => vec![value],
                    Arg::Shared(place) | Arg::Mutable(place) => place.indices().collect(),
                }))
            }
            StmtKind::Do(LaneOp::Print(text)) => text.args.iter().collect(),
            StmtKind::Do(LaneOp::Eval(value))
            | StmtKind::If(value, ..)
            | StmtKind::Return(Some(value)) => vec![value],
            _ => Vec::new(),
        }
    }
}

impl<Op: Code> Stmt<Op> {
    /// Whether control never goes on to the next statement.
    pub fn diverges(&self) -> bool {
        let ends = |block: &Block<Op>| block.last().is_some_and(Self::diverges);
        let is_left = |label: &Label| {
            self.any(&mut |it| matches!(it.kind, StmtKind::Break(to) if to == *label))
        };
        match &self.kind {
            StmtKind::Do(op) => matches!(op.as_lane_op(), Some(LaneOp::Fail(..))),
            StmtKind::If(_, then, otherwise) => ends(then) && ends(otherwise),
            StmtKind::Loop(label, _) => !is_left(label),
            StmtKind::Block(label, body) => ends(body) && !is_left(label),
            StmtKind::Break(_) | StmtKind::Return(_) => true,
        }
    }
}

/// Replaces `block`, and each block inside it, by what `pass` makes of it, inner ones first.
pub fn rewrite_blocks<Op>(
    mut block: Block<Op>,
    pass: &mut impl FnMut(Block<Op>) -> Block<Op>,
) -> Block<Op> {
    for inner in block.iter_mut().flat_map(Stmt::blocks_mut) {
        *inner = rewrite_blocks(std::mem::take(inner), pass);
    }
    pass(block)
}
