//! What a region can read and write, and how each is cut into chunks, tiles and lanes.
//!
//! Tuples of inputs are inputs, and tuples of outputs are outputs. They nest, so a region may have
//! any number.

use super::Ends;
use crate::Element;
use crate::regions::simd::{OpaqueZero, pin_loads};
use crate::values::pvar::PvarRef;
use crate::worker::mask::Active;

/// An operand that two threads can share.
pub trait Split: Send + Sized {
    /// What the first `lanes` need, which are whole tiles, and what the rest need. The two parts
    /// have the same number of chunks.
    fn halve(self, lanes: usize) -> (Self, Self);
}

/// Something that a region reads.
pub trait Input: Split {
    /// What one lane gets.
    type Item;
    /// Its values for one tile.
    type Tile<'t>: Tile<Item = Self::Item>
    where
        Self: 't;

    /// Whether it has shifted pvars, whose tiles can be drafts.
    const HAS_VIEWS: bool = false;

    /// Lets its tiles be wrong at their [`Tile::ends`].
    #[inline(always)]
    fn allow_drafts(&mut self) {}

    /// How many lanes from `start` on are best read together: at least one, and at `most`.
    #[inline(always)]
    fn run(&self, _start: usize, most: usize) -> usize {
        most
    }

    /// How many lanes of a long run of `len` to read, so that this or the next run is whole cache
    /// lines of a stencil's source. A vector that spans two lines takes twice as long to load.
    #[inline(always)]
    fn aligned(&self, _start: usize, _len: usize) -> Option<usize> {
        None
    }

    /// The worker's lanes `start..start + width`, which are at most a [`TILE`](super::TILE) or a
    /// [run](Self::run). The optimiser can see their number, so a loop needs no bounds checks.
    fn tile(&mut self, start: usize, width: usize) -> Self::Tile<'_>;
}

/// An [`Input`]'s values for a run of lanes.
///
/// An item is filled in place and lent to the lane. By value, Rust would pass a short array as one
/// integer, which vectorises badly, and an unoptimised build would copy a long one at every call.
pub trait Tile {
    /// What one lane gets.
    type Item;

    /// Any item, to load into.
    fn blank(&self) -> Self::Item;

    /// Sets `item` to that of `lane`, counted from the start of the tile.
    fn load(&self, lane: usize, item: &mut Self::Item);

    /// The lanes of each row that [`Tile::load`] has wrong.
    #[inline(always)]
    fn ends(&self) -> Ends {
        Ends::default()
    }

    /// Prepares to read one `column`, whose first lane is `top`. Only `load_end` may follow.
    #[inline(always)]
    fn turn_to(&mut self, _column: usize, _top: usize) {}

    /// Sets `item` to the right one for a `lane` of that column.
    #[inline(always)]
    fn load_end(&self, lane: usize, item: &mut Self::Item) {
        self.load(lane, item);
    }
}

/// Something that a region writes.
///
/// A lane loads its items first and stores them last, without a condition, since that is the shape
/// of loop that LLVM vectorises.
pub trait Output: Split {
    /// What one lane gets, and gives back changed.
    type Item;

    /// Whether a lane gets a copy, so that lanes may come in any order, and again.
    const BY_VALUE: bool = false;

    /// Whether what a lane gets may matter.
    const IS_READ: bool = true;

    /// Removes the first `width` lanes, and returns them.
    #[must_use]
    fn take_tile(&mut self, width: usize) -> Self;

    /// The item of `lane`. Unless [by value](Self::BY_VALUE), lanes come in order, each once.
    fn load(&mut self, lane: usize) -> Self::Item;

    /// Takes back the item of `lane`.
    fn store(&mut self, lane: usize, item: Self::Item, zero: OpaqueZero);
}

/// Implements the traits for inputs that every thread and tile can have a copy of.
macro_rules! shared {
    ($([$($generics:tt)*] $ty:ty, $item:ty = $blank:expr, |$this:ident, $range:ident| $tile:expr, |$lane:ident, $into:ident| $load:expr;)*) => {$(
        impl<$($generics)*> Split for $ty {
            #[inline]
            fn halve(self, _: usize) -> (Self, Self) {
                (self, self)
            }
        }

        impl<$($generics)*> Input for $ty {
            type Item = $item;
            type Tile<'t> = Self where Self: 't;

            #[inline(always)]
            fn tile(&mut self, start: usize, width: usize) -> Self {
                let ($this, $range) = (*self, (start, width));
                $tile
            }
        }

        impl<$($generics)*> Tile for $ty {
            type Item = $item;

            #[inline(always)]
            fn blank(&self) -> $item {
                #[allow(unused_variables, reason = "only a reference needs the tile")]
                let $this = self;
                $blank
            }

            #[inline(always)]
            fn load(&self, $lane: usize, $into: &mut $item) {
                let $this = self;
                $load;
            }
        }
    )*};
}

shared! {
    ['a, T: Element] PvarRef<'a, T>, T = T::ZERO,
        |pvar, range| PvarRef::new(cut(pvar.values, range)),
        |lane, item| {
            item.copy_from(&pvar.values[lane]);
            if const { size_of::<T>() > align_of::<T>() } {
                pin_loads(&pvar.values[lane]);
            }
        };
    ['a, T: Element] ByRef<'a, T>, &'a T = &pvar.0[0],
        |pvar, range| ByRef(cut(pvar.0, range)),
        |lane, item| *item = &pvar.0[lane];
    ['a, const MASKED: bool] Active<'a, MASKED>, bool = false,
        |mask, range| if MASKED { Active { flags: cut(mask.flags, range) } } else { mask },
        |lane, item| *item = !MASKED || mask.flags[lane];
}

#[inline(always)]
fn cut<T>(values: &[T], (start, width): (usize, usize)) -> &[T] {
    &values[start..][..width]
}

/// An input whose values are too large to copy: a lane gets a reference to its own.
#[derive(Clone, Copy)]
pub struct ByRef<'a, T>(pub(super) &'a [T]);

impl<'a, T> PvarRef<'a, T> {
    /// Has a region read each value where it lies.
    #[inline]
    pub fn by_ref(self) -> ByRef<'a, T> {
        ByRef(self.values)
    }
}

/// An output whose lanes get their values and give back new ones.
pub struct ByValue<'a, T, const MAY_KEEP: bool>(pub(super) &'a mut [T]);

/// An output that every lane replaces.
pub type Write<'a, T> = ByValue<'a, T, false>;

/// An output in which a lane may keep the value that it found; see [`OpaqueZero`].
pub type Update<'a, T> = ByValue<'a, T, true>;

/// An output whose values are too large to copy: a lane gets a reference to its own.
pub struct ByMut<'a, T>(core::slice::IterMut<'a, T>);

impl<'a, T, const MAY_KEEP: bool> ByValue<'a, T, MAY_KEEP> {
    /// The output whose lanes are `values`.
    #[inline(always)]
    pub fn new(values: &'a mut [T]) -> Self {
        Self(values)
    }

    /// Has a region change each value where it lies.
    #[inline]
    pub fn by_mut(self) -> ByMut<'a, T> {
        ByMut(self.0.iter_mut())
    }
}

impl<T: Send, const MAY_KEEP: bool> Split for ByValue<'_, T, MAY_KEEP> {
    #[inline]
    fn halve(self, lanes: usize) -> (Self, Self) {
        let (lower, upper) = self.0.split_at_mut(lanes);
        (Self(lower), Self(upper))
    }
}

impl<T: Element, const MAY_KEEP: bool> Output for ByValue<'_, T, MAY_KEEP> {
    type Item = T;
    const BY_VALUE: bool = true;
    const IS_READ: bool = MAY_KEEP;

    #[inline(always)]
    fn take_tile(&mut self, width: usize) -> Self {
        let tile;
        (tile, self.0) = core::mem::take(&mut self.0).split_at_mut(width);
        Self(tile)
    }

    #[inline(always)]
    fn load(&mut self, lane: usize) -> T {
        self.0[lane]
    }

    #[inline(always)]
    fn store(&mut self, lane: usize, item: T, zero: OpaqueZero) {
        self.0[lane] = if MAY_KEEP { zero.xor(item) } else { item };
    }
}

impl<T: Send> Split for ByMut<'_, T> {
    fn halve(self, lanes: usize) -> (Self, Self) {
        let (lower, upper) = Write::new(self.0.into_slice()).halve(lanes);
        (lower.by_mut(), upper.by_mut())
    }
}

impl<'a, T: Element> Output for ByMut<'a, T> {
    type Item = &'a mut T;

    #[inline(always)]
    fn take_tile(&mut self, width: usize) -> Self {
        let (tile, rest) = core::mem::take(&mut self.0)
            .into_slice()
            .split_at_mut(width);
        self.0 = rest.iter_mut();
        Self(tile.iter_mut())
    }

    #[inline(always)]
    fn load(&mut self, _: usize) -> &'a mut T {
        self.0.next().expect("a tile has a value for each lane")
    }

    #[inline(always)]
    fn store(&mut self, _: usize, _: &'a mut T, _: OpaqueZero) {}
}

/// Calls the macro `$implement` for each size of tuple, with each part's type and position.
macro_rules! for_tuples {
    ($implement:ident) => {
        $implement!();
        $implement!(A 0);
        $implement!(A 0, B 1);
        $implement!(A 0, B 1, C 2);
        $implement!(A 0, B 1, C 2, D 3);
        $implement!(A 0, B 1, C 2, D 3, E 4);
        $implement!(A 0, B 1, C 2, D 3, E 4, F 5);
        $implement!(A 0, B 1, C 2, D 3, E 4, F 5, G 6);
        $implement!(A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7);
    };
}
pub(crate) use for_tuples;

macro_rules! tuple {
    ($($part:ident $at:tt),*) => {
        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple has no parts")]
        const _: () = {
            impl<$($part: Split),*> Split for ($($part,)*) {
                #[inline]
                fn halve(self, lanes: usize) -> (Self, Self) {
                    let halves = ($(self.$at.halve(lanes),)*);
                    (($(halves.$at.0,)*), ($(halves.$at.1,)*))
                }
            }

            impl<$($part: Input),*> Input for ($($part,)*) {
                type Item = ($($part::Item,)*);
                type Tile<'t> = ($($part::Tile<'t>,)*) where Self: 't;
                const HAS_VIEWS: bool = false $(|| $part::HAS_VIEWS)*;

                #[inline(always)]
                fn allow_drafts(&mut self) {
                    $(self.$at.allow_drafts();)*
                }

                #[inline(always)]
                fn run(&self, start: usize, most: usize) -> usize {
                    $(let most = self.$at.run(start, most);)*
                    most
                }

                // Only one part can have its way, since their lines may start at different lanes.
                #[inline(always)]
                fn aligned(&self, start: usize, len: usize) -> Option<usize> {
                    None$(.or(self.$at.aligned(start, len)))*
                }

                #[inline(always)]
                fn tile(&mut self, start: usize, width: usize) -> Self::Tile<'_> {
                    ($(self.$at.tile(start, width),)*)
                }
            }

            impl<$($part: Tile),*> Tile for ($($part,)*) {
                type Item = ($($part::Item,)*);

                #[inline(always)]
                fn blank(&self) -> Self::Item {
                    ($(self.$at.blank(),)*)
                }

                #[inline(always)]
                fn load(&self, lane: usize, item: &mut Self::Item) {
                    $(self.$at.load(lane, &mut item.$at);)*
                }

                #[inline(always)]
                fn ends(&self) -> Ends {
                    Ends::default()$(.union(self.$at.ends()))*
                }

                #[inline(always)]
                fn turn_to(&mut self, column: usize, top: usize) {
                    $(self.$at.turn_to(column, top);)*
                }

                #[inline(always)]
                fn load_end(&self, lane: usize, item: &mut Self::Item) {
                    $(self.$at.load_end(lane, &mut item.$at);)*
                }
            }

            impl<$($part: Output),*> Output for ($($part,)*) {
                type Item = ($($part::Item,)*);
                const BY_VALUE: bool = true $(&& $part::BY_VALUE)*;
                const IS_READ: bool = false $(|| $part::IS_READ)*;

                #[inline(always)]
                fn take_tile(&mut self, width: usize) -> Self {
                    ($(self.$at.take_tile(width),)*)
                }

                #[inline(always)]
                fn load(&mut self, lane: usize) -> Self::Item {
                    ($(self.$at.load(lane),)*)
                }

                #[inline(always)]
                fn store(&mut self, lane: usize, item: Self::Item, zero: OpaqueZero) {
                    $(self.$at.store(lane, item.$at, zero);)*
                }
            }
        };
    };
}

for_tuples!(tuple);
