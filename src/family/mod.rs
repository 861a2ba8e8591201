//! Families of threads, as the host sees them.

mod indices;
mod passes;

pub use indices::Indices;
pub use passes::{Family, Passed, Width};

/// What a family of threads did.
///
/// Its types are those of the family's `Index`, its `Shared` parameters (a tuple if there are
/// several), the `Value` that a thread can break with, and each thread's result `R`. One that the
/// family does not have is `()`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome<Index, Shared, Value, R> {
    /// Why it ended.
    pub ending: Ending<Index, Value>,
    /// How many threads finished. They are the first so many, and one that broke is not among them.
    pub finished: u64,
    /// What those threads handed on, with any updates that a thread made before it broke.
    pub shared: Shared,
    /// The result of each finished thread, in order. It is empty for a `void` family.
    pub results: Vec<R>,
}

/// Why a family of threads ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending<Index, Value> {
    /// Every thread finished.
    Finished,
    /// A thread ran `break value;`. Of several, this is the earliest in the family's order.
    Broken {
        /// That thread's index.
        index: Index,
        /// Its value.
        value: Value,
    },
    /// It was stopped from outside, as by [`Launch::stop`](crate::Launch::stop).
    Stopped,
}
