//! The checked tree: what `check` produces and `lower` consumes.
//!
//! Names are resolved, conversions are explicit, every expression is marked scalar or parallel and
//! every function has its effects. No pointer is left. Nothing that takes this tree can fail.

pub(crate) mod access;
mod collective;
pub(crate) mod exits;
mod expr;
mod family;
pub(crate) mod faults;
pub(crate) mod fold;
mod pointer;
mod stmt;
mod types;
pub(crate) mod walk;

pub use collective::*;
pub use expr::*;
pub use family::*;
pub use pointer::*;
pub use stmt::*;
pub use types::*;

use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};

/// An index into [`Program::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VarId(pub usize);

/// An index into [`Program::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub usize);

/// One `starc!` invocation or file.
#[derive(Debug, Default)]
pub struct Program {
    /// Structs and unions.
    pub records: Vec<Record>,
    /// Further names for records, which host code may use too.
    pub aliases: Vec<(String, RecordId)>,
    /// Every variable and parameter of every function, and those at file scope.
    pub variables: Vec<Variable>,
    /// Defined and `extern` functions.
    pub functions: Vec<Function>,
    /// The families of threads, each of which has become several functions.
    pub families: Vec<Family>,
    /// The `int` length of each array that depends on `STAR_DIMENSIONS`, by its declaration.
    pub launch_lengths: BTreeMap<Span, Expr>,
}

impl Program {
    /// The variable with this number.
    pub fn variable(&self, id: VarId) -> &Variable {
        &self.variables[id.0]
    }

    /// If `array` is one of [`Self::launch_lengths`], its length and the room that its type has.
    pub fn launch_length(&self, array: &Expr) -> Option<(&Expr, u64)> {
        let (ExprKind::Variable(id), Type::Array(_, Length::Fixed(room))) =
            (&array.kind, &array.ty)
        else {
            return None;
        };
        Some((self.launch_lengths.get(&self.variable(*id).span)?, *room))
    }

    /// The function with this number.
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }
}

/// A variable or parameter.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name in C.
    pub name: String,
    /// What one processor holds; for a reference, what it refers to.
    pub ty: Type,
    /// Whether it is a pvar.
    pub parallel: bool,
    /// Whether it was declared `const`.
    pub constant: bool,
    /// Where it lives.
    pub storage: Storage,
    /// Its declaration.
    pub span: Span,
}

/// Where a variable lives.
#[derive(Clone, Debug)]
pub enum Storage {
    /// Declared by [`StmtKind::Declare`] or [`ExprKind::Let`].
    Local,
    /// A parameter passed by value.
    Value,
    /// A parameter written `T *p`. `*p` and `p->m` are places rooted at the variable itself.
    /// One that is indexed, here or in a callee, is an [`Storage::Array`] of open length instead.
    Pointer,
    /// An array parameter, passed by reference.
    Array,
    /// At file scope, or a `static` local. The initialiser is free of effects, of calls other than
    /// to built-ins, and of variables other than its own temporaries; without one the variable
    /// starts at zero.
    Global(Option<Expr>),
}

/// A function.
#[derive(Debug)]
pub struct Function {
    /// Its name in C.
    pub name: String,
    /// Whether host code can call it: defined here and not `static`.
    pub public: bool,
    /// Whether host code passes it slices, as `[[slices]]` asks.
    pub slices: bool,
    /// Its parameters, in order.
    pub params: Vec<VarId>,
    /// What it returns on one processor. Falling off the end returns zero.
    pub returns: Type,
    /// Whether it returns a pvar.
    pub returns_parallel: bool,
    /// Its definition.
    pub body: Body,
    /// What it does, callees included.
    pub effects: Effects,
    /// Its name's token.
    pub span: Span,
}

/// How a function is defined.
#[derive(Debug)]
pub enum Body {
    /// In this program.
    Defined(Vec<Stmt>),
    /// `extern int f(int);`: a pure Rust function of scalar values.
    Rust(RustPath),
    /// `extern kernel …`: a function of another `starc!`, which counts as a collective.
    Kernel(RustPath),
    /// `extern local …`: a function of another `starc!` that does not communicate, print, or use
    /// LEDs or file-scope variables. Its parameters are passed by value.
    Local(RustPath),
}

/// The path of a Rust item, such as `filters::smooth`, resolved where the macro stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RustPath {
    /// The segments, of which there is at least one.
    pub segments: Vec<String>,
    /// Where rustc should report a mismatch.
    pub span: Span,
}

/// What a function does, directly or through calls.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    /// It holds a collective.
    pub communicates: bool,
    /// It holds a collective whose result is a scalar.
    pub reduces: bool,
    /// It holds an operand that inactive processors would evaluate, and that has side effects.
    pub effectful_source: bool,
    /// It has a pvar parameter, variable or result, or a parallel expression or `where`.
    pub parallel: bool,
    /// It prints.
    pub prints: bool,
    /// It reads or sets its LED.
    pub uses_led: bool,
    /// It sets its LED.
    pub sets_led: bool,
    /// It reads the number of frames.
    pub uses_frame: bool,
    /// It may read the size or the shape of the machine.
    pub uses_shape: bool,
    /// It has an `exchange` statement of any kind.
    pub exchanges: bool,
    /// It can raise a run-time error, in its local work.
    pub faults: bool,
    /// It has a loop.
    pub loops: bool,
    /// It may never return, since it loops, recurses or calls what is defined elsewhere.
    pub may_not_return: bool,
    /// It can call itself.
    pub recursive: bool,
    /// The globals that it reads or writes.
    pub globals: BTreeSet<VarId>,
    /// The parts of those that it names, and whether it may write each.
    pub(crate) global_parts: BTreeSet<(access::Access, bool)>,
    /// The globals, and its own reference parameters, that it may write.
    pub writes: BTreeSet<VarId>,
    /// Those that it writes with something that does not come from a reduction.
    pub plain_writes: BTreeSet<VarId>,
}
