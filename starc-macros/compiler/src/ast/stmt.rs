//! Statements as written.

use super::{Declaration, Expr, Name};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// Its first token.
    pub span: Span,
}

/// The parser drops prototypes.
#[derive(Clone, Debug)]
pub enum StmtKind {
    Empty,
    /// A declaration, which is never the whole body of a branch or loop.
    Declaration(Declaration),
    /// `e;`, which is also how `exchange_wait();` arrives.
    Expr(Expr),
    Block(Vec<Stmt>),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    Where(Expr, Box<Stmt>, Option<Box<Stmt>>),
    While(Expr, Box<Stmt>),
    DoWhile(Box<Stmt>, Expr),
    For {
        /// A declaration, an expression or nothing.
        init: Box<Stmt>,
        condition: Option<Expr>,
        step: Option<Expr>,
        body: Box<Stmt>,
    },
    /// `switch (e) { … }`. The parser itself refuses a `case` anywhere but directly in these braces,
    /// and statements before the first label.
    Switch(Expr, Vec<Case>),
    Break,
    /// `break e;`, which only a family has.
    BreakWith(Expr),
    Continue,
    Goto(Name),
    /// `name:`. Before the body of a branch or loop, it forms a block with that.
    Label(Name),
    Return(Option<Expr>),
    Exchange(Vec<Stmt>),
    ExchangeAsync(Vec<Stmt>),
}

/// The statements after one or more labels of a `switch`.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// Each label's value, or `None` for `default`, and its keyword. Declarations before the first
    /// label form a case with no labels.
    pub labels: Vec<(Option<Expr>, Span)>,
    /// The statements up to the next label.
    pub body: Vec<Stmt>,
}
