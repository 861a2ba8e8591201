//! Run-time errors as a worker sees them.

/// A place in a kernel's source. Only the host holds the table that turns it into a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub u32);

impl Site {
    /// No place: work that the runtime does on its own account.
    pub const NONE: Self = Self(0);
}

/// Why a worker gave up. Small and `Copy`, so that lane loops can return it cheaply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// Where.
    pub site: Site,
    /// On which processor.
    pub processor: u32,
    /// The offending value, as the kind describes.
    pub value: i64,
    /// The bound that it broke, as the kind describes.
    pub bound: u32,
}

/// The kinds of [`Fault`]. The numbers travel on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// A whole word, so that a `Fault` has no padding, which 32-bit code would copy byte by byte.
#[repr(u32)]
pub enum FaultKind {
    /// An integer or fixed-point division by zero.
    DivisionByZero = 1,
    /// Index `value` into an array of `bound` elements.
    Index = 2,
    /// Address `value`, of `bound` addresses.
    Address = 3,
    /// Dimension `value`, of `bound` dimensions.
    Dimension = 4,
    /// `value` is no direction.
    BadDirection = 5,
    /// No combiner for the element type was named.
    BadCombiner = 6,
    /// Calls nested more than `bound` deep.
    Recursion = 7,
    /// `value` bytes more would pass the memory limit.
    Memory = 8,
    /// `news_recv` before any `news_send` towards it.
    NothingSent = 9,
    /// A wait with no exchange under way.
    NothingPending = 10,
    /// A second start before the wait.
    AlreadyPending = 11,
    /// A kernel was re-entered, through another `starc!`, while it held its file-scope variables.
    Reentered = 13,
    /// The neighbour across dimension `bound` is at another collective, whose site is `value`.
    Mismatch = 14,
    /// The link across dimension `bound` failed.
    LinkFailed = 15,
    /// Another worker failed first. Never the cause that a user sees.
    Abandoned = 16,
    /// The host asked for a stop, or the frame limit was reached.
    Stopped = 17,
    /// Bytes from the host or a neighbour do not have the agreed form.
    Malformed = 18,
    /// The host has fewer than `value` values of the type whose shape is `bound`.
    MissingInput = 19,
    /// A transfer of `value` elements, where there is room for `bound`.
    BadCount = 20,
    /// A block of `value` processors.
    BadBlock = 21,
    /// A phase rate of `value` hertz.
    BadRate = 22,
    /// The host holds as much text, or as many stored values, as it may.
    OutputFull = 23,
    /// Axis `value`, of `bound` axes.
    Axis = 24,
    /// Index `value` on an axis of length `bound`.
    AxisIndex = 25,
    /// The condition of an `assert` is false.
    Assertion = 26,
    /// A null pointer was followed.
    NullPointer = 27,
    /// A pointer was used outside its variable, or after that had ended.
    StrayPointer = 28,
}

impl FaultKind {
    /// Every kind, by ascending number.
    const ALL: &[Self] = &[
        Self::DivisionByZero,
        Self::Index,
        Self::Address,
        Self::Dimension,
        Self::BadDirection,
        Self::BadCombiner,
        Self::Recursion,
        Self::Memory,
        Self::NothingSent,
        Self::NothingPending,
        Self::AlreadyPending,
        Self::Reentered,
        Self::Mismatch,
        Self::LinkFailed,
        Self::Abandoned,
        Self::Stopped,
        Self::Malformed,
        Self::MissingInput,
        Self::BadCount,
        Self::BadBlock,
        Self::BadRate,
        Self::OutputFull,
        Self::Axis,
        Self::AxisIndex,
        Self::Assertion,
        Self::NullPointer,
        Self::StrayPointer,
    ];

    /// The kind that travels as `number`.
    pub fn from_wire(number: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|&kind| kind as u8 == number)
    }
}

impl Fault {
    /// A fault with no value to report.
    #[inline]
    pub const fn new(kind: FaultKind, site: Site, processor: u32) -> Self {
        Self {
            kind,
            site,
            processor,
            value: 0,
            bound: 0,
        }
    }

    /// The same fault, with the offending value and its bound.
    #[inline]
    #[must_use]
    pub const fn with(self, value: i64, bound: u32) -> Self {
        Self {
            value,
            bound,
            ..self
        }
    }
}
