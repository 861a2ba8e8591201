//! Checked expressions.

use super::{Collective, FunctionId, Number, PointerOp, RustPath, Type, VarId};
use crate::source::Span;

/// An expression.
#[derive(Clone, Debug)]
pub struct Expr {
    /// What it computes.
    pub kind: ExprKind,
    /// Its type on one processor.
    pub ty: Type,
    /// Whether processors may see different values. Scalars stand for pvars without a conversion.
    pub parallel: bool,
    /// The token to blame: an operator, a callee's name, a variable.
    pub span: Span,
}

/// The kinds of expression. Operands evaluate left to right.
///
/// A *place* is a `Variable`, or a `Member` or `Index` of a place.
#[derive(Clone, Debug)]
pub enum ExprKind {
    /// An integer or `bool` in the range of its type, or the raw bits of a fixed-point number.
    Int(i128),
    /// A `double`, or a `float` widened exactly.
    Float(f64),
    /// Zero of any type, or nothing for `void`.
    Zero,
    /// An `extern const`.
    RustConstant(RustPath),
    /// A variable.
    Variable(VarId),
    /// A member of a record or vector, by position.
    Member(Box<Expr>, usize),
    /// An element of an array. The index has any promoted integer type.
    Index(Box<Expr>, Box<Expr>),
    /// An array, record or vector from values at the given positions, and zero elsewhere.
    /// Positions are distinct; a union has at most one.
    Aggregate(Vec<(u64, Expr)>),
    /// A conversion between arithmetic types, or of anything to `void`.
    Convert(Box<Expr>),
    /// An operator on a promoted operand of the result's type; `Not` takes and gives `bool`.
    Unary(UnaryOp, Box<Expr>),
    /// An operator on promoted operands of one type, except that a shift's count has its own.
    /// Comparisons give `bool`.
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `?:` on a `bool`, with arms of the result's type. `a && b` is `a ? b : false`.
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    /// `a, b`.
    Comma(Box<Expr>, Box<Expr>),
    /// Declares a temporary with the first value, for use in the second.
    Let(VarId, Box<Expr>, Box<Expr>),
    /// Any assignment, increment or decrement. The place's indices are evaluated once, first.
    Assign {
        /// The place written.
        place: Box<Expr>,
        /// Its new value, of its type. A compound assignment mentions [`ExprKind::Old`].
        value: Box<Expr>,
        /// Whether the result is the old value, as in `x++`.
        yields_old: bool,
    },
    /// What the place of the innermost enclosing assignment held.
    Old,
    /// A call. A reference parameter's argument is a place of that parameter's type, with any
    /// length for an open one, which also takes a lone variable of its element type.
    /// A parallel argument for a scalar parameter runs the function on each processor.
    Call(FunctionId, Vec<Expr>),
    /// A built-in that does not communicate.
    Builtin(Builtin, Vec<Expr>),
    /// A built-in that communicates.
    Collective(Box<Collective>),
    /// Prints by a checked C format; `void`. Each argument is a number already cut to the width
    /// that its conversion names, or an array of `char`. Literal strings are folded into the format.
    Print(Vec<u8>, Vec<Expr>),
    /// An operator on pointers. Only the checker has any.
    Pointer(PointerOp, Vec<Expr>),
    /// Raises a run-time error; `void`.
    Fail(Failure),
}

/// Operators of one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    /// `-`
    Negate,
    /// `~`
    Complement,
    /// `!`
    Not,
}

/// Operators of two operands that evaluate both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the variants are C's operators")]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl BinaryOp {
    /// Each one's spelling, and how tightly it binds.
    pub const SPELLINGS: [(&str, Self, u8); 16] = [
        ("|", Self::Or, 5),
        ("^", Self::Xor, 6),
        ("&", Self::And, 7),
        ("==", Self::Eq, 8),
        ("!=", Self::Ne, 8),
        ("<", Self::Lt, 9),
        ("<=", Self::Le, 9),
        (">", Self::Gt, 9),
        (">=", Self::Ge, 9),
        ("<<", Self::Shl, 10),
        (">>", Self::Shr, 10),
        ("+", Self::Add, 11),
        ("-", Self::Sub, 11),
        ("*", Self::Mul, 12),
        ("/", Self::Div, 12),
        ("%", Self::Rem, 12),
    ];

    /// How C spells it.
    pub fn spelling(self) -> &'static str {
        let row = Self::SPELLINGS.iter().find(|row| row.1 == self);
        row.map_or("", |row| row.0)
    }
}

/// Built-ins that do not communicate. Arguments and results are `int` unless stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    /// `pid()`
    Pid,
    /// `coord(dim)`
    Coord,
    /// `grid_row()`
    GridRow,
    /// `grid_col()`
    GridCol,
    /// Whether `news(dir, …)` looks past the border here, as a `bool`.
    AtBorder,
    /// Whether this processor is active, as a `bool`. Inactive ones also evaluate a source operand.
    IsActive,
    /// `STAR_PROCESSORS`
    Processors,
    /// `STAR_DIMENSIONS`
    Dimensions,
    /// `STAR_GRID_ROWS`
    GridRows,
    /// `STAR_GRID_COLS`
    GridCols,
    /// `STAR_AXES`
    Axes,
    /// `axis_length(axis)`
    AxisLength,
    /// `axis_index(axis)`
    AxisIndex,
    /// `countof(a)` of this parameter, whose length is open. It reads no element.
    Length(VarId),
    /// `frame()`
    Frame,
    /// `star_crc_errors(dim)`
    CrcErrors,
    /// `star_clear_errors()`
    ClearErrors,
    /// `led_get()`, a `uint8_t`.
    LedGet,
    /// `led_set(v)`, with `v` already clamped and converted to `uint8_t`.
    LedSet,
    /// `spread(s)`: its argument, as a pvar.
    Spread,
    /// `min` of two promoted numbers of the result's type.
    Min,
    /// `max`, likewise.
    Max,
    /// `abs` of a promoted number of the result's type.
    Abs,
    /// The same 32 bits as another type: between `int` and fixed point.
    Reinterpret,
    /// The pure function of this name in `starc_core::clib::math`, with its own argument types.
    Math(&'static str),
}

/// Run-time errors that the checker's own expansions raise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// `news_recv` before any `news_send` towards it.
    NothingSent,
    /// A wait with no exchange under way.
    NothingPending,
    /// A second start before the wait.
    AlreadyPending,
    /// A `combiner_t` that names no combiner for the element type.
    BadCombiner,
    /// A `direction_t` that names no direction.
    BadDirection,
    /// The condition of an `assert` is false.
    Assertion,
    /// `*p` where `p` is `NULL`.
    NullPointer,
    /// A pointer that has left its variable, or outlived it.
    StrayPointer,
}

impl Expr {
    /// An expression that is parallel if any of its operands is.
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Self {
        let mut expr = Self {
            kind,
            ty,
            parallel: false,
            span,
        };
        expr.parallel = expr.operands().iter().any(|operand| operand.parallel);
        expr
    }

    /// A scalar integer constant.
    pub fn int(value: i128, number: Number, span: Span) -> Self {
        Self::new(ExprKind::Int(value), Type::Number(number), span)
    }

    /// The variable that a place belongs to; `None` if this is no place.
    pub fn root(&self) -> Option<VarId> {
        match &self.kind {
            ExprKind::Variable(variable) | ExprKind::Pointer(PointerOp::Deref(variable), _) => {
                Some(*variable)
            }
            ExprKind::Member(base, _) | ExprKind::Index(base, _) => base.root(),
            _ => None,
        }
    }

    /// The direct operands, in the order of evaluation.
    pub fn operands(&self) -> Vec<&Expr> {
        use ExprKind::*;
        match &self.kind {
            Int(_) | Float(_) | Zero | RustConstant(_) | Variable(_) | Old | Fail(_) => Vec::new(),
            Member(a, _) | Convert(a) | Unary(_, a) => vec![a],
            Index(a, b) | Binary(_, a, b) | Comma(a, b) | Let(_, a, b) => vec![a, b],
            Assign { place, value, .. } => vec![place, value],
            Conditional(a, b, c) => vec![a, b, c],
            Aggregate(parts) => parts.iter().map(|(_, part)| part).collect(),
            Call(_, args) | Builtin(_, args) | Print(_, args) | Pointer(_, args) => {
                args.iter().collect()
            }
            Collective(collective) => collective.args.iter().collect(),
        }
    }

    /// The same, to change.
    pub fn operands_mut(&mut self) -> Vec<&mut Expr> {
        use ExprKind::*;
        match &mut self.kind {
            Int(_) | Float(_) | Zero | RustConstant(_) | Variable(_) | Old | Fail(_) => Vec::new(),
            Member(a, _) | Convert(a) | Unary(_, a) => vec![a],
            Index(a, b) | Binary(_, a, b) | Comma(a, b) | Let(_, a, b) => vec![a, b],
            Assign { place, value, .. } => vec![place, value],
            Conditional(a, b, c) => vec![a, b, c],
            Aggregate(parts) => parts.iter_mut().map(|(_, part)| part).collect(),
            Call(_, args) | Builtin(_, args) | Print(_, args) | Pointer(_, args) => {
                args.iter_mut().collect()
            }
            Collective(collective) => collective.args.iter_mut().collect(),
        }
    }

    /// Whether it names `variable` anywhere.
    pub fn mentions(&self, variable: VarId) -> bool {
        self.any(&mut |node| matches!(node.kind, ExprKind::Variable(it) if it == variable))
    }

    /// Whether `test` holds for this expression or any inside it.
    pub fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self) || self.operands().into_iter().any(|operand| operand.any(test))
    }
}
