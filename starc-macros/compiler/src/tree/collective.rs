//! Calls of the built-ins that communicate.

use super::{Expr, FunctionId};
use crate::collectives::{Grouping, Output, Param, ParamKind, Row};

pub use crate::collectives::{Combiner, Extent, Operation, Role};

/// A call that every processor makes together.
#[derive(Clone, Debug)]
pub struct Collective {
    /// Which one.
    pub op: CollectiveOp,
    /// Its operands, as [`CollectiveOp::roles`] lists them.
    pub args: Vec<Expr>,
}

/// A row of the table of collectives, and what a call chooses at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CollectiveOp {
    /// Which row.
    pub operation: Operation,
    /// The row's combiner, or the one that an argument selects.
    pub combiner: Option<Combiner>,
    /// The program's own combining function.
    pub function: Option<FunctionId>,
    /// Present for every scan.
    pub extent: Option<Extent>,
    /// What its trailing arguments choose.
    pub grouping: Grouping,
}

impl From<Operation> for CollectiveOp {
    fn from(operation: Operation) -> Self {
        Self {
            operation,
            combiner: operation.row().combiner,
            function: None,
            extent: None,
            grouping: Grouping::default(),
        }
    }
}

impl CollectiveOp {
    /// All that the compiler knows about it.
    pub fn row(self) -> &'static Row {
        self.operation.row()
    }

    /// The parameter of each operand.
    pub fn operands(self) -> impl Iterator<Item = &'static Param> {
        self.row().operands(self.grouping)
    }

    /// The role of each operand.
    pub fn roles(self) -> impl Iterator<Item = &'static Role> {
        self.operands().filter_map(|param| param.role.as_ref())
    }

    /// Whether it has a result that is the same on every processor.
    pub fn gives_scalar(self) -> bool {
        matches!(self.row().result(self.grouping), Output::Scalar(_))
    }

    /// Whether each processor only reads another's value, which a mask does not change.
    pub fn fetches(self) -> bool {
        use Operation::{Get, Nbr, News, NewsEdge, Prs, Shift, ShiftClamped, ShiftEdge};
        matches!(
            self.operation,
            Get | Prs | Nbr | News | NewsEdge | Shift | ShiftEdge | ShiftClamped
        )
    }

    /// Whether its target is a scalar, on which all processors then agree.
    pub fn writes_scalar(self) -> bool {
        (self.operands()).any(|param| param.kind == ParamKind::ScalarCells)
    }
}
