//! The collectives, as methods of the pvars that they move.
//!
//! Each is written once for any number of lanes: a local step on slices, and swaps across the link
//! dimensions. Three rules hold throughout.
//!
//! - Every worker makes the same swaps whatever its data, so a message may be empty.
//! - Swaps go in ascending passes, because on the real machine one pass is one superframe.
//! - A pvar result is zero on inactive lanes.

/// Gives a plain pvar the shifts that a shifted one has.
macro_rules! shifts_of_plain_pvars {
    ($($name:ident($($arg:ident: $ty:ty),*)),*) => {
        impl<'a, T: Element> crate::values::pvar::PvarRef<'a, T> {$(
            #[doc = concat!("See [`ShiftedRef::", stringify!($name), "`].")]
            #[inline]
            pub fn $name<'w>(
                self,
                at: At<'w, '_>,
                $($arg: $ty),*
            ) -> impl Future<Output = Result<Shifted<'w, 'a, T>, Fault>> {
                ShiftedRef::from(self).$name(at, $($arg),*)
            }
        )*}
    };
}

/// Evaluates `$work` with `$values` as a function from a lane to its operand. A hot loop is thereby
/// compiled once for a single value and once for a value on each of `$lanes`.
macro_rules! with_operand {
    ($values:ident, $lanes:expr => $work:expr) => {
        match $values {
            &[value] => {
                let $values = |_: usize| value;
                $work
            }
            all => {
                let all = &all[..$lanes];
                let $values = |lane: usize| all[lane];
                $work
            }
        }
    };
}

pub(crate) mod active;
mod address;
pub mod batch;
pub mod combine;
mod custom;
mod extremes;
mod framing;
mod get;
pub mod groups;
mod invocation;
mod lanes;
mod layouts;
mod nbr;
mod news;
mod parcels;
mod rank;
mod reduce;
mod requests;
mod ring;
mod scan;
mod scatter;
mod send;
pub(crate) mod shift;
pub mod shifted;
mod tiled;
mod transfers;

pub use address::Address;
pub use invocation::At;
pub(crate) use invocation::Invocation;
pub use rank::Ranked;
pub use tiled::Function;

/// A lane's operand, where `values` has one for each lane or a single one for all.
#[inline(always)]
fn operand<T>(values: &[T], lane: usize) -> &T {
    &values[lane.min(values.len() - 1)]
}

/// The same for some `lanes`.
#[inline(always)]
fn operands<T>(values: &[T], lanes: core::ops::Range<usize>) -> &[T] {
    if values.len() == 1 {
        values
    } else {
        &values[lanes]
    }
}

/// Whether to compile the paths that only pay with many lanes. A node's flash is too small.
pub(crate) const FAST_PATHS: bool = crate::regions::TILE > 1;
