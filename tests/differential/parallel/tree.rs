//! The generated programs' own syntax. Every conversion in it is explicit.

use super::types::{INT, Type};

/// A variable. Each has its own number in a program.
#[derive(Clone, Copy, PartialEq)]
pub struct Var {
    pub number: usize,
    pub ty: Type,
    pub parallel: bool,
    pub storage: Storage,
    /// Only a parameter may be.
    pub is_const: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Storage {
    Local,
    Global,
    Reference,
    /// An `nbr_handle_t`, or an array of them. Its type is that of the values that it waits for.
    Handle,
}

#[derive(Clone, PartialEq)]
pub struct Expr {
    pub ty: Type,
    pub op: Op,
    pub operands: Vec<Expr>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Op {
    Integer(i64),
    Real(f64),
    Pid,
    Processors,
    Dimensions,
    /// `STAR_AXES`, `axis_index` and the like, with the axis if it takes one.
    Geometry(&'static str),
    /// `countof`
    Count,
    Led,
    Variable(Var),
    Member(usize),
    Index,
    /// Passes its operand, a place, by reference.
    Address,
    Cast,
    /// Both operands have one type.
    Binary(&'static str),
    Choose,
    /// A parallel `?:` with a collective in an arm.
    ChooseMasked,
    /// With the operator of a compound assignment.
    Assign(Option<&'static str>),
    PostIncrement,
    /// An aggregate, from its first few leaves.
    Literal,
    Call(usize),
    /// A function of the prelude.
    Library(&'static str),
    Collective(Collective),
}

/// The operands of each are those in the manual, less any combiner. That of the groups is last.
#[derive(Clone, Copy, PartialEq)]
pub enum Collective {
    Nbr,
    News,
    Shift,
    ShiftClamped,
    Get,
    Prs,
    Broadcast(Groups),
    Reduce(Combiner, Groups),
    /// `argmin` or `argmax`.
    Extreme(&'static str, Groups),
    Scan(Combiner, Groups, Sweep),
    Rank,
    Send,
    Pact(&'static str),
    /// `pact` into a scalar.
    Tally(&'static str),
    Barrier,
    SyncDim,
    NewsSend,
    NewsRecv,
    NbrAsync,
    NbrWait,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Combiner {
    /// `sum`, `min` and so on.
    Builtin(&'static str),
    /// A function of the prelude.
    With(&'static str),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Groups {
    Whole,
    Along,
    Segments,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Sweep {
    pub inclusive: bool,
    pub backward: bool,
}

pub type Block = Vec<Stmt>;

#[derive(Clone)]
pub enum Stmt {
    Declare(Var, Option<Expr>),
    Expr(Expr),
    Branch(Split, Expr, [Block; 2]),
    /// Counts from zero while the counter is less than the bound.
    Loop {
        divergent: bool,
        counter: Var,
        bound: Expr,
        body: Block,
    },
    /// Case `i` has the label `i`, and the last is the default.
    Switch {
        divergent: bool,
        value: Expr,
        cases: Vec<Block>,
    },
    Break,
    Continue,
    /// Statements, and then the label of this number.
    Labelled(usize, Block),
    Goto(usize),
    Return(Expr),
    Exchange(Block),
    ExchangeAsync(Block),
    ExchangeWait,
    Print(Expr),
    SetLed(Expr),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Split {
    ScalarIf,
    ParallelIf,
    BalancedIf,
    /// A `where` that may hold collectives.
    Mask,
    /// A `where` in divergent code, which holds none.
    LocalWhere,
}

#[derive(Clone)]
pub struct Function {
    pub params: Vec<Var>,
    pub returns: Type,
    pub returns_parallel: bool,
    /// It neither communicates nor has side effects.
    pub is_pure: bool,
    pub body: Block,
}

/// What a program takes for granted about its machine.
#[derive(Clone, Copy)]
pub struct Assumptions {
    /// It has a dimension and no absent processor. Otherwise the program may name one.
    pub cube: bool,
    /// It has at least this many axes.
    pub axes: usize,
}

/// The last function is the entry.
#[derive(Clone)]
pub struct Program {
    /// What the generator was asked to stress.
    pub title: String,
    pub assumes: Assumptions,
    pub takes_slices: bool,
    pub globals: Vec<(Var, Expr)>,
    pub functions: Vec<Function>,
}

impl Collective {
    pub fn groups(self) -> Groups {
        match self {
            Self::Broadcast(groups)
            | Self::Reduce(_, groups)
            | Self::Extreme(_, groups)
            | Self::Scan(_, groups, _) => groups,
            _ => Groups::Whole,
        }
    }
}

impl Op {
    pub fn of(self, ty: Type, operands: impl Into<Vec<Expr>>) -> Expr {
        Expr {
            ty,
            op: self,
            operands: operands.into(),
        }
    }

    pub fn int(self) -> Expr {
        self.of(INT, [])
    }
}

pub fn int(value: usize) -> Expr {
    Op::Integer(value as i64).int()
}

/// The statements in a scope of their own.
pub fn scoped(stmts: Block) -> Stmt {
    Stmt::Branch(Split::ScalarIf, int(1), [stmts, Vec::new()])
}

impl Var {
    pub fn place(self) -> Expr {
        Op::Variable(self).of(self.ty, [])
    }
}

impl Expr {
    pub fn with(self, op: &'static str, right: Self) -> Self {
        let ty = if ["<", "!="].contains(&op) {
            INT
        } else {
            self.ty
        };
        Op::Binary(op).of(ty, [self, right])
    }

    pub fn cast(self, ty: Type) -> Self {
        match self.ty == ty {
            true => self,
            false => Op::Cast.of(ty, [self]),
        }
    }

    pub fn member(self, position: usize) -> Self {
        Op::Member(position).of(self.ty.members()[position].1, [self])
    }

    pub fn element(self, index: Self) -> Self {
        Op::Index.of(self.ty.elements().unwrap().0, [self, index])
    }

    /// The number of an array's elements.
    pub fn count(self) -> Self {
        Op::Count.of(INT, [self])
    }

    /// A number from 0 to `bound`, which is left out.
    pub fn below(self, bound: Self) -> Self {
        self.with("&", int(0xfff_ffff)).with("%", bound)
    }

    pub fn address(self) -> Self {
        Op::Address.of(self.ty, [self])
    }

    pub fn assign(self, op: Option<&'static str>, value: Self) -> Self {
        Op::Assign(op).of(self.ty, [self, value])
    }

    pub fn stored_in(self, place: Self) -> Stmt {
        Stmt::Expr(place.assign(None, self))
    }

    /// The variable that this is a part of, if it is a place.
    pub fn root(&self) -> Option<Var> {
        match self.op {
            Op::Variable(var) => Some(var),
            Op::Member(_) | Op::Index => self.operands[0].root(),
            _ => None,
        }
    }
}
