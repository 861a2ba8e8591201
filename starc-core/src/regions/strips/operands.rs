//! How each kind of operand is read and written a strip of `W` lanes at a time.

use super::{LargeStrip, Strip};
use crate::Element;
use crate::regions::indices::{IndexRun, Indices};
use crate::regions::operands::{ByRef, ByValue, Input, Output, for_tuples};
use crate::regions::stencil::{Runs, Windows};
use crate::values::pvar::PvarRef;
use crate::worker::mask::Active;

/// An input that can be read a strip at a time.
pub trait StripInput: Input {
    /// A [`Strip`] for each of its pvars.
    type Strips<const W: usize>;

    /// The values of `tile` from `base` on.
    fn load_strips<const W: usize>(tile: &Self::Tile<'_>, base: usize) -> Self::Strips<W>;
}

/// An output that can be written a strip at a time.
pub trait StripOutput: Output {
    /// A [`Strip`] for each of its pvars.
    type Strips<const W: usize>;

    /// Its first values.
    fn load_strips<const W: usize>(&self) -> Self::Strips<W>;

    /// Replaces them.
    fn store_strips<const W: usize>(&mut self, strips: Self::Strips<W>);
}

impl<T: Element> StripInput for PvarRef<'_, T> {
    type Strips<const W: usize> = Strip<T, W>;

    #[cfg_attr(inlining, inline(always))]
    fn load_strips<const W: usize>(tile: &Self, base: usize) -> Strip<T, W> {
        Strip::load(tile.values, base)
    }
}

impl<'a, T: Element> StripInput for ByRef<'a, T> {
    type Strips<const W: usize> = LargeStrip<'a, T>;

    #[cfg_attr(inlining, inline(always))]
    fn load_strips<const W: usize>(tile: &Self, base: usize) -> Self::Strips<W> {
        LargeStrip(&tile.0[base..][..W])
    }
}

impl StripInput for Indices<'_> {
    type Strips<const W: usize> = Strip<i32, W>;

    #[cfg_attr(inlining, inline(always))]
    fn load_strips<const W: usize>(tile: &IndexRun<'_>, base: usize) -> Strip<i32, W> {
        let mut strip = Strip::load(tile.steps, base);
        for index in &mut strip.0 {
            *index = tile.first.wrapping_add(*index);
        }
        strip
    }
}

impl<const MASKED: bool> StripInput for Active<'_, MASKED> {
    type Strips<const W: usize> = Strip<bool, W>;

    #[cfg_attr(inlining, inline(always))]
    fn load_strips<const W: usize>(tile: &Self, base: usize) -> Strip<bool, W> {
        match MASKED {
            true => Strip::load(tile.flags, base),
            false => Strip([true; W]),
        }
    }
}

impl<T: Element, const N: usize> StripInput for Windows<'_, T, N> {
    type Strips<const W: usize> = [Strip<T, W>; N];

    #[cfg_attr(inlining, inline(always))]
    fn load_strips<const W: usize>(tile: &Runs<'_, T, N>, base: usize) -> Self::Strips<W> {
        let mut strips = [Strip::ZERO; N];
        for (strip, values) in strips.iter_mut().zip(tile.views) {
            *strip = Strip::load(values, base);
        }
        strips
    }
}

impl<T: Element, const MAY_KEEP: bool> StripOutput for ByValue<'_, T, MAY_KEEP> {
    type Strips<const W: usize> = Strip<T, W>;

    #[cfg_attr(inlining, inline(always))]
    fn load_strips<const W: usize>(&self) -> Strip<T, W> {
        Strip::load(self.0, 0)
    }

    #[cfg_attr(inlining, inline(always))]
    fn store_strips<const W: usize>(&mut self, strip: Strip<T, W>) {
        self.0[..W].copy_from_slice(&strip.0);
    }
}

macro_rules! tuple {
    ($($part:ident $at:tt),*) => {
        #[allow(unused_variables, clippy::unused_unit, reason = "the empty tuple has no parts")]
        const _: () = {
            impl<$($part: StripInput),*> StripInput for ($($part,)*) {
                type Strips<const W: usize> = ($($part::Strips<W>,)*);

                #[cfg_attr(inlining, inline(always))]
                fn load_strips<const W: usize>(tile: &Self::Tile<'_>, base: usize) -> Self::Strips<W> {
                    ($($part::load_strips::<W>(&tile.$at, base),)*)
                }
            }

            impl<$($part: StripOutput),*> StripOutput for ($($part,)*) {
                type Strips<const W: usize> = ($($part::Strips<W>,)*);

                #[cfg_attr(inlining, inline(always))]
                fn load_strips<const W: usize>(&self) -> Self::Strips<W> {
                    ($(self.$at.load_strips::<W>(),)*)
                }

                #[cfg_attr(inlining, inline(always))]
                fn store_strips<const W: usize>(&mut self, strips: Self::Strips<W>) {
                    $(self.$at.store_strips::<W>(strips.$at);)*
                }
            }
        };
    };
}

for_tuples!(tuple);
