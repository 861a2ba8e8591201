//! The syntax tree: what `parse` produces and `check` consumes.
//!
//! It holds whatever C's grammar allows, so that `check` can word the errors about types. It has no
//! error nodes: a function with a syntax error inside has a [`FunctionBody::Broken`].

mod declaration;
mod expr;
mod predefined;
mod stmt;

pub use declaration::*;
pub use expr::*;
pub use predefined::*;
pub use stmt::*;

use crate::lex::Token;
use crate::source::Span;
use crate::tree::{RustPath, Sharing};
use std::fmt;

/// One `starc!` invocation, or one file with its includes.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    /// In source order. An `extern` inside a function is moved to just before that function.
    pub items: Vec<Item>,
    pub dialect: Dialect,
    /// Each token `assert` that `NDEBUG` turns off.
    pub disabled_assertions: Vec<Span>,
}

/// The two readings of a bare scan and of `log`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// A bare scan is inclusive, and `log` is the logarithm.
    #[default]
    Standard,
    /// `#pragma starc 1.0`: a bare scan is exclusive, and `log` prints.
    V1,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl From<&Token> for Name {
    fn from(token: &Token) -> Self {
        let (text, span) = (token.text.to_string(), token.span);
        Self { text, span }
    }
}

/// What may stand at file scope.
#[derive(Clone, Debug)]
pub enum Item {
    /// Variables, typedefs, or a lone struct, union or enum.
    Declaration(Declaration),
    /// A definition, a prototype or an `extern` function.
    Function(Function),
    /// `family int name(int i, shared int x) break int { … }`
    Family(Family),
    /// `extern const int LIMIT;`. The declarator's name is the path's last segment.
    ExternConst(Specifiers, Declarator, RustPath),
    /// `extern struct Point { float x, y; };`. The tag is the path's last segment, and is a
    /// typedef name as well.
    ExternStruct(Record, RustPath),
    /// A call of `_Static_assert`, which inside a function is an ordinary statement.
    Assertion(Expr),
}

#[derive(Clone, Debug)]
pub struct Function {
    /// The start of its return type, and `static`.
    pub specifiers: Specifiers,
    /// The rest of its return type, such as the `*` of `int *f()`.
    pub derived: Vec<Derived>,
    /// Its name; for an `extern`, the path's last segment.
    pub name: Name,
    /// Empty for `()` and `(void)`.
    pub params: Vec<Param>,
    /// The `...` after them.
    pub ellipsis: Option<Span>,
    pub body: FunctionBody,
}

/// A family of threads.
#[derive(Clone, Debug)]
pub struct Family {
    /// What one thread does, under the family's name. The first parameter is the index.
    pub thread: Function,
    /// For each parameter, the word before it.
    pub sharing: Vec<Sharing>,
    /// The type after `break`.
    pub break_type: Option<TypeName>,
}

impl Family {
    /// The fix for a malformed one.
    pub const FORM: &str = "write `family void name(int i, shared int total) { … }`";
}

/// A parameter, whose declarator may lack a name.
#[derive(Clone, Debug)]
pub struct Param {
    pub specifiers: Specifiers,
    pub declarator: Declarator,
}

/// What follows a function's parameters.
#[derive(Clone, Debug)]
pub enum FunctionBody {
    Prototype,
    Defined(Vec<Stmt>),
    /// A body whose syntax errors have been reported. The function counts as defined and as doing
    /// nothing, so that the other functions can be checked.
    Broken,
    /// `;` after `extern`. With a plain name this may also be C's prototype of a function that is
    /// defined here.
    Extern(ExternKind, RustPath),
}

/// `extern`, `extern kernel` or `extern local`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExternKind {
    Rust,
    Kernel,
    Local,
}
