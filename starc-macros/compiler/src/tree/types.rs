//! Types, and their layout as a 32-bit RISC-V compiler sees it.

use super::{Pointee, RustPath, VarId};
use crate::source::Span;

/// An arithmetic type. Enumerations are `I32` and `char` is `U8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the variants are Rust's own type names")]
pub enum Number {
    Bool,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
    /// 32 bits, of which 17 are the fraction.
    Fixed,
}

impl Number {
    /// Its size in bytes, which is also its alignment.
    pub fn size(self) -> u64 {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 | Self::Fixed => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    /// Whether it is `float` or `double`.
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether it is an integer type, `bool` included.
    pub fn is_integer(self) -> bool {
        !self.is_float() && self != Self::Fixed
    }

    /// Whether it is a signed integer type.
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    /// The least and greatest values of an integer type, or of a fixed-point number's bits.
    pub fn range(self) -> (i128, i128) {
        let values = 1 << (8 * self.size());
        match self {
            Self::Bool => (0, 1),
            _ if self.is_signed() || self == Self::Fixed => (-values / 2, values / 2 - 1),
            _ => (0, values - 1),
        }
    }
}

/// The type of what one processor holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// No value.
    Void,
    /// An arithmetic type.
    Number(Number),
    /// Three components, which are its members 0, 1 and 2.
    Vector(Number),
    /// An array.
    Array(Box<Type>, Length),
    /// A struct or union.
    Record(RecordId),
    /// A pointer. Only the checker has any.
    Pointer(Box<Pointee>),
}

/// The length of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Length {
    /// Known here; at least 1.
    Fixed(u64),
    /// That of the array which the caller passes for this parameter. Outermost only.
    Open(VarId),
    /// In the IR, the open length of a scalar array, which the array carries with it at run time.
    /// That of a pvar stays [`Length::Open`], and is known when the host's call is compiled.
    Slice,
}

/// An index into [`super::Program::records`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RecordId(pub usize);

/// A struct or union.
#[derive(Clone, Debug)]
pub struct Record {
    /// Its name for host code, unique in the program: the tag, or else the first typedef.
    /// One that has neither, or is defined inside a function, has none.
    pub name: Option<String>,
    /// Whether the members overlap.
    pub union: bool,
    /// Whether it is `__attribute__((packed))`.
    pub packed: bool,
    /// The Rust struct that an `extern struct` restates.
    pub external: Option<RustPath>,
    /// At least one member.
    pub members: Vec<Member>,
    /// Its size in bytes, with padding.
    pub size: u64,
    /// Its alignment in bytes.
    pub align: u64,
    /// Its definition.
    pub span: Span,
}

/// A member of a [`Record`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Member {
    /// Its name in C.
    pub name: String,
    /// Its type.
    pub ty: Type,
    /// Bytes from the start of the record.
    pub offset: u64,
}

impl Type {
    /// C's `int`.
    pub const INT: Self = Self::Number(Number::I32);
    /// C's `bool`.
    pub const BOOL: Self = Self::Number(Number::Bool);

    /// The arithmetic type that this is, if it is one.
    pub fn number(&self) -> Option<Number> {
        match self {
            Self::Number(number) => Some(*number),
            _ => None,
        }
    }

    /// Whether it is an array that carries its length with it.
    pub fn is_slice(&self) -> bool {
        matches!(self, Self::Array(_, Length::Slice))
    }

    /// Its size in bytes. An array of open length counts as one element.
    pub fn size(&self, records: &[Record]) -> u64 {
        match self {
            Self::Void => 0,
            Self::Pointer(_) => 4,
            Self::Number(number) => number.size(),
            Self::Vector(number) => 3 * number.size(),
            Self::Array(element, Length::Fixed(length)) => {
                element.size(records).saturating_mul(*length)
            }
            Self::Array(element, Length::Open(_) | Length::Slice) => element.size(records),
            Self::Record(id) => records[id.0].size,
        }
    }

    /// Its alignment in bytes.
    pub fn align(&self, records: &[Record]) -> u64 {
        match self {
            Self::Void => 1,
            Self::Pointer(_) => 4,
            Self::Number(number) | Self::Vector(number) => number.size(),
            Self::Array(element, _) => element.align(records),
            Self::Record(id) => records[id.0].align,
        }
    }
}
