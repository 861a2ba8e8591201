//! The code of a region for a strip of lanes in step, and what can keep a region from having any.

use super::usage::Walker;
use super::{Block, Code, Expr, LaneId, LaneOp, Place, Stmt, StmtKind, Var};
use crate::source::Span;

/// A region's work, for lanes that run in step.
#[derive(Clone, Debug)]
pub struct Strips {
    /// How many lanes do.
    pub width: usize,
    pub body: Block<StripOp>,
}

/// What a strip does. Its control flow is uniform, and its scalars are its own or the worker's.
///
/// A *flag* is an `int` pvar of all ones or zero. Nothing here can fault, whatever a lane holds: an
/// index into a slice is clamped to it.
#[derive(Clone, Debug)]
pub enum StripOp {
    /// Code without loops or jumps, which every lane runs.
    Each(Block<LaneOp>),
    /// Sets a scalar.
    Once(Var, Expr),
    /// `to = array[index]` on every lane. If the indices `may_run` consecutively, it tests for that,
    /// and makes one load.
    Gather {
        to: Var,
        array: Place,
        index: Var,
        may_run: bool,
    },
    /// Counts the lanes of a loop's flag. Unless one in this many is busy, the next strips do not start.
    Count(Var, u32),
    /// Counts this many turns of a loop, and gives up if the launch is to stop.
    Poll(u32),
    /// Drops what the strip has done. Its lanes run the region's sections instead, one at a time.
    GiveUp,
}

impl StripOp {
    pub fn at(self, span: Span) -> Stmt<Self> {
        StmtKind::Do(self).at(span)
    }
}

impl Code for StripOp {
    fn walk(&self, walker: &mut Walker<'_>) {
        match self {
            Self::Each(code) => code.walk(walker),
            Self::Once(var, value) => {
                value.walk(walker);
                walker.overwrite(*var);
            }
            Self::Gather {
                to, array, index, ..
            } => {
                walker.place(array, Walker::read);
                walker.read(*index);
                walker.overwrite(*to);
            }
            Self::Count(flag, _) => walker.read(*flag),
            Self::Poll(_) | Self::GiveUp => {}
        }
    }
}

/// Why a region runs a lane at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// Text, or the clearing of the links' errors, must come in address order.
    Ordered,
    /// Inactive lanes run it too, and their faults do not count.
    Recovery,
    /// It has too many loops or branches.
    Size,
    /// It calls a function that was not inlined.
    Call(LaneId),
    /// A pvar is too large for registers, and is not only read at constant places.
    Large(Var),
    /// A pvar array is written at a computed index.
    Scatter(Var),
    /// It calls a function of `<math.h>` that has no vector form.
    Library(&'static str),
    /// It divides numbers of 64 bits, or fixed-point ones.
    WideDivision,
    /// A loop does little but walk through arrays, which one lane at a time does faster.
    Streaming,
}
