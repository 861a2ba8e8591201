//! Declarations and the types written in them.

use super::{Expr, Name, Param};
use crate::source::Span;
use crate::tree::{Number, RustPath};

/// `static const int a = 1, b[2];`
#[derive(Clone, Debug)]
pub struct Declaration {
    pub specifiers: Specifiers,
    /// Each has a name. There are none in `struct S { … };`.
    pub declarators: Vec<(Declarator, Option<Initializer>)>,
}

impl Declaration {
    pub fn new(specifiers: Specifiers) -> Self {
        Self {
            specifiers,
            declarators: Vec::new(),
        }
    }
}

/// The words before a declarator. `inline`, `volatile`, `register` and the like are dropped.
#[derive(Clone, Debug)]
pub struct Specifiers {
    /// Absent in parameters, members and type names.
    pub storage: Option<StorageClass>,
    pub constant: bool,
    /// The attribute `[[slices]]`, which only a function has.
    pub slices: Option<Span>,
    pub base: BaseType,
    /// The first token of the base type.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StorageClass {
    Static,
    Typedef,
    /// `extern` on a variable that is not `const`.
    Extern,
}

/// The type that specifiers name.
#[derive(Clone, Debug)]
pub enum BaseType {
    Void,
    /// Keywords such as `unsigned long`.
    Number(Number),
    /// A typedef in scope, or else a [`super::predefined_type`]. In `Vector v;` it may be neither:
    /// two names in a row parse as a declaration, and `check` reports the unknown type.
    Named(Name),
    Record(Record),
    Enum(Enum),
    Pvar(Box<TypeName>),
    /// `auto` with no type after it.
    Inferred,
}

/// A mention or definition of a struct or union.
#[derive(Clone, Debug)]
pub struct Record {
    pub union: bool,
    /// Whether it is `__attribute__((packed))`.
    pub packed: bool,
    /// Present unless there are members.
    pub tag: Option<Name>,
    /// The braces' content, without initialisers. A declaration with no declarators is an anonymous
    /// struct or union. The parser itself refuses bit-fields.
    pub members: Option<Vec<Declaration>>,
    /// The calls of `_Static_assert` among the members.
    pub assertions: Vec<Expr>,
    /// The keyword.
    pub span: Span,
}

/// A mention or definition of an enumeration.
#[derive(Clone, Debug)]
pub struct Enum {
    /// Present unless there are enumerators.
    pub tag: Option<Name>,
    pub enumerators: Option<Vec<(Name, Option<Expr>)>>,
}

/// A name with the pointers and brackets around it.
#[derive(Clone, Debug)]
pub struct Declarator {
    /// Absent in a type name, and optional in a parameter.
    pub name: Option<Name>,
    /// After `extern`, the path that ends in the name.
    pub path: Option<RustPath>,
    /// Steps to apply to the base type, in order: `int *a[2][3]` has pointer, array of 3, array of 2.
    pub derived: Vec<Derived>,
    /// The name, or where it would stand.
    pub span: Span,
}

/// One step from a type to another.
#[derive(Clone, Debug)]
pub enum Derived {
    /// `*`
    Pointer(Span),
    /// `[n]` or `[]`
    Array(Option<Expr>, Span),
    /// Parameters. `check` sees them only where they declare no function, as in `int (*f)(int)`.
    Function(Params, Span),
}

/// A function's parameters, and the `...` after them.
pub type Params = (Vec<Param>, Option<Span>);

/// A type as written in a cast, `sizeof` or `pvar<…>`.
#[derive(Clone, Debug)]
pub struct TypeName {
    pub specifiers: Specifiers,
    /// As in [`Declarator::derived`].
    pub derived: Vec<Derived>,
}

/// What follows `=` in a declaration.
#[derive(Clone, Debug)]
pub enum Initializer {
    Expr(Expr),
    /// `{ 1, .y = 2, [3].z = 4 }`, with its opening brace. Inner braces may be left out, as in C.
    List(Vec<(Vec<Designator>, Initializer)>, Span),
}

/// A step of a designated initialiser.
#[derive(Clone, Debug)]
pub enum Designator {
    /// `.name`
    Member(Name),
    /// `[index]`
    Index(Expr),
}
