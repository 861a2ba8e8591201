//! Checked statements.

use super::{Expr, VarId};
use crate::source::Span;

/// A statement.
#[derive(Clone, Debug)]
pub struct Stmt {
    /// What it does.
    pub kind: StmtKind,
    /// Its first token.
    pub span: Span,
}

/// The kinds of statement. Conditions have type `bool`.
#[derive(Clone, Debug)]
pub enum StmtKind {
    /// Sets a local to zero on every processor, then the active ones store the initialiser.
    Declare(VarId, Option<Expr>),
    /// An expression run for its effects.
    Expr(Expr),
    /// Statements in order.
    Block(Vec<Stmt>),
    /// `if` or `where`.
    If {
        /// Which of the two, and so how collectives inside run.
        form: Branch,
        /// The condition.
        condition: Expr,
        /// The first arm.
        then: Vec<Stmt>,
        /// The `else` arm.
        otherwise: Vec<Stmt>,
    },
    /// `for`, `while` or `do`. The initialiser of a `for` precedes it in a block.
    Loop {
        /// Absent in `for (;;)`.
        condition: Option<Expr>,
        /// False for `do`.
        test_first: bool,
        /// The third clause of a `for`.
        step: Option<Expr>,
        /// The body.
        body: Vec<Stmt>,
        /// Whether its condition, or a `break` or `continue` of it, is parallel.
        divergent: bool,
    },
    /// `switch`.
    Switch {
        /// The promoted integer that selects a case.
        value: Expr,
        /// The cases in source order; each falls through to the next.
        cases: Vec<Case>,
        /// Whether its value, or a `break` of it, is parallel.
        divergent: bool,
    },
    /// Leaves the innermost loop or `switch`.
    Break,
    /// Starts the next turn of the innermost loop.
    Continue,
    /// The statements from the first that holds a `goto` up to its label.
    Labelled {
        /// What a [`StmtKind::Goto`] inside calls it.
        label: LabelId,
        /// The statements. Nothing after them names a variable that they declare.
        body: Vec<Stmt>,
        /// Whether each processor runs them by itself, since only some may leave early.
        divergent: bool,
    },
    /// Leaves the innermost [`StmtKind::Labelled`] that has this label.
    Goto(LabelId),
    /// Returns a value of the function's type. After `check`, all processors take it together.
    Return(Option<Expr>),
    /// `exchange { … }`, which opens no scope.
    Exchange(Vec<Stmt>),
    /// `exchange_async { … }`, which opens no scope and which no jump leaves.
    ExchangeAsync(Vec<Stmt>),
    /// `exchange_wait();`
    ExchangeWait,
}

/// Tells labels apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LabelId(pub usize);

/// How a two-armed statement was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branch {
    /// `if`. With a parallel condition and collectives it is balanced: each arm reaches the same
    /// kinds of [`super::Collective`] unconditionally and in the same order, with the same types,
    /// targets and scalar arguments, and calls no function that communicates.
    If,
    /// `where`, which masks whether its condition is scalar or parallel.
    Where,
}

/// The statements after one or more labels of a `switch`.
#[derive(Clone, Debug)]
pub struct Case {
    /// The labels' values, in the range of the selecting type.
    pub values: Vec<i128>,
    /// Whether `default` is among the labels.
    pub default: bool,
    /// The statements up to the next label.
    pub body: Vec<Stmt>,
}

impl Stmt {
    /// What a branch, loop or `switch` tests.
    pub fn condition(&self) -> Option<&Expr> {
        match &self.kind {
            StmtKind::If { condition, .. } => Some(condition),
            StmtKind::Loop { condition, .. } => condition.as_ref(),
            StmtKind::Switch { value, .. } => Some(value),
            _ => None,
        }
    }

    /// The expressions and the lists of statements directly inside.
    pub fn parts(&self) -> (Vec<&Expr>, Vec<&[Stmt]>) {
        use StmtKind::*;
        let (expr, blocks): (_, Vec<&[Stmt]>) = match &self.kind {
            Declare(_, value) | Return(value) => (value.as_ref(), Vec::new()),
            Expr(expr) => (Some(expr), Vec::new()),
            Block(body) | Exchange(body) | ExchangeAsync(body) => (None, vec![body]),
            Labelled { body, .. } => (None, vec![body]),
            If {
                then, otherwise, ..
            } => (None, vec![then, otherwise]),
            Loop { step, body, .. } => (step.as_ref(), vec![body]),
            Switch { cases, .. } => (None, cases.iter().map(|case| &case.body[..]).collect()),
            Break | Continue | Goto(_) | ExchangeWait => (None, Vec::new()),
        };
        (self.condition().into_iter().chain(expr).collect(), blocks)
    }

    /// The expressions directly inside, to change.
    pub fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        use StmtKind::*;
        match &mut self.kind {
            Declare(_, value) | Return(value) => value.iter_mut().collect(),
            Expr(expr)
            | If {
                condition: expr, ..
            }
            | Switch { value: expr, .. } => vec![expr],
            Loop {
                condition, step, ..
            } => condition.iter_mut().chain(step).collect(),
            Block(_) | Labelled { .. } | Exchange(_) | ExchangeAsync(_) => Vec::new(),
            Break | Continue | Goto(_) | ExchangeWait => Vec::new(),
        }
    }

    /// The lists of statements directly inside, to change.
    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        use StmtKind::*;
        match &mut self.kind {
            Block(body) | Exchange(body) | ExchangeAsync(body) => vec![body],
            Loop { body, .. } | Labelled { body, .. } => vec![body],
            If {
                then, otherwise, ..
            } => vec![then, otherwise],
            Switch { cases, .. } => cases.iter_mut().map(|case| &mut case.body).collect(),
            Declare(..) | Expr(_) | Break | Continue | Goto(_) | Return(_) | ExchangeWait => {
                Vec::new()
            }
        }
    }
}
