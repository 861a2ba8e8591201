//! Scans and reductions of many lanes: a tile at a time, in vectors, on all cores.
//!
//! The results are those of a [`Tree`](super::groups::tree::Tree) for each group, to the bit, and
//! the function gets every pair of values that it gets there. The order of those calls differs, and
//! there may be more. So a fault here is not the program's: the caller then works lane by lane,
//! which finds the right one if there is one.

mod columns;
mod lines;
mod member;
mod reduce;
mod scan;
mod terms;
mod tile;
mod totals;

pub(super) use terms::{Heads, Terms};

use super::combine::Combine;
use super::{FAST_PATHS, Invocation};
use crate::regions::TILE;
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;
use crate::{Element, Fault};

/// Larger values gain nothing from vectors, and a tile of them would crowd the stack.
const LARGEST_VALUE: usize = 64;

/// Combines an earlier value with a later one, as lane code.
pub trait Function<T>:
    Fn(&mut Lane<'_>, Processor<'_>, T, T) -> Result<T, Fault> + Copy + Sync
{
}

impl<T, F> Function<T> for F where
    F: Fn(&mut Lane<'_>, Processor<'_>, T, T) -> Result<T, Fault> + Copy + Sync
{
}

/// A built-in combiner as a [`Function`].
#[inline(always)]
pub(super) fn built_in<T: Element, Op: Combine<T>>(
    _: &mut Lane<'_>,
    _: Processor<'_>,
    earlier: T,
    later: T,
) -> Result<T, Fault> {
    Ok(Op::combine(earlier, later))
}

/// A [`Function`] on the thread that calls it.
pub(super) trait Apply<T>: FnMut(T, T) -> Result<T, Fault> {}

impl<T, F: FnMut(T, T) -> Result<T, Fault>> Apply<T> for F {}

/// One scan or reduction of a worker's lanes.
#[derive(Clone, Copy)]
pub(super) struct Tiled<'w, 'a, T, F> {
    pub(super) call: Invocation<'w>,
    pub(super) terms: Terms<'a, T>,
    pub(super) function: F,
    /// Whether the function's results do not depend on the shape of the tree.
    pub(super) any_order: bool,
    /// What goes on the left of each result.
    pub(super) initial: Option<&'a T>,
}

impl<'w, 'a, T, F> Tiled<'w, 'a, T, F> {
    /// In the cube's order, and with no initial value.
    pub(super) fn new(call: Invocation<'w>, terms: Terms<'a, T>, function: F) -> Self {
        Self {
            call,
            terms,
            function,
            any_order: false,
            initial: None,
        }
    }
}

/// Whether values of type `T` are ever combined in tiles.
pub(super) const fn suits<T>() -> bool {
    FAST_PATHS && cfg!(hosted) && size_of::<T>() <= LARGEST_VALUE
}

/// What `$work` gives, if `$call` has enough lanes of type `$ty` for tiles and meets no fault.
macro_rules! in_tiles {
    ($ty:ty, $call:expr, $work:expr) => {
        if const { $crate::collectives::tiled::suits::<$ty>() } {
            $call.has_a_tile().then(|| $work.ok()).flatten()
        } else {
            None
        }
    };
}
pub(super) use in_tiles;

impl Invocation<'_> {
    pub(super) fn has_a_tile(self) -> bool {
        self.share().lanes() >= TILE
    }
}

/// `$function` as an [`Apply`] on `$lane`. Where it would not be inlined it is `dyn`, so that the
/// functions of one type share their loops.
macro_rules! bind {
    ($name:ident = $function:expr, $lane:expr, $me:expr) => {
        let (function, me) = ($function, $me);
        let lane = &mut *$lane;
        let $name = &mut core::convert::identity(
            #[inline(always)]
            move |earlier, later| function(lane, me, earlier, later),
        );
        #[cfg(not(inlining))]
        let $name = &mut ($name as &mut dyn FnMut(T, T) -> Result<T, Fault>);
    };
}
use bind;
