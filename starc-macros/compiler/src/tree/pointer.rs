//! Pointers, as typing leaves them. `check::pointers` removes them before any other stage looks.

use super::{Expr, ExprKind, Type, VarId};

/// What a pointer points to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pointee {
    /// `void` only for `NULL`.
    pub ty: Type,
    /// Whether it is a pvar.
    pub parallel: bool,
    /// Whether it is `const`.
    pub constant: bool,
}

/// The operators that only pointers have. Comparisons are [`ExprKind::Binary`], and `NULL` is
/// [`ExprKind::Zero`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointerOp {
    /// `&place`
    Address,
    /// `*p`, or if the node's type says so, the array that starts there. It is a place, whose root
    /// is this stand-in for whichever variable `p` points into.
    Deref(VarId),
    /// `p + n`, where `n` is an `int`.
    Offset,
    /// `p - q`
    Difference,
    /// `countof(p)`: the elements from `p` to the end of its array.
    Count,
}

impl Type {
    /// What it points to, if it is a pointer.
    pub fn pointee(&self) -> Option<&Pointee> {
        match self {
            Self::Pointer(pointee) => Some(pointee),
            _ => None,
        }
    }

    /// Whether it is a pointer, or an array of them.
    pub fn holds_pointers(&self) -> bool {
        match self {
            Self::Array(element, _) => element.holds_pointers(),
            _ => self.pointee().is_some(),
        }
    }
}

impl Expr {
    /// The pointer through which this place is reached, if any.
    pub fn via_pointer(&self) -> Option<&Expr> {
        match &self.kind {
            ExprKind::Pointer(PointerOp::Deref(_), operands) => operands.first(),
            ExprKind::Member(base, _) | ExprKind::Index(base, _) => base.via_pointer(),
            _ => None,
        }
    }

    /// Whether it is the whole of the array that a pointer points to the start of.
    pub fn is_pointed_array(&self) -> bool {
        let pointee = self.via_pointer().and_then(|it| it.ty.pointee());
        matches!(self.kind, ExprKind::Pointer(..)) && pointee.is_some_and(|it| it.ty != self.ty)
    }
}
