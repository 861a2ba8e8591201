//! A region as generated code writes it: some pvars, and a closure for one lane.

use super::TILE;
use super::fold::Term;
use super::operands::{Input, Output};
use super::selection::Selection;
use crate::collectives::combine::Combine;
use crate::worker::lane::Lane;
use crate::worker::processor::Processor;
use crate::{Element, Fault, PvarBuf, Site, Worker};
use core::marker::PhantomData;

/// The inputs of a region, lane by lane.
///
/// ```
/// # use starc_core::{Fault, PvarBuf, Site, Worker, regions::zip, values::pvar::PvarRef};
/// /// `y = a * x + y`
/// fn saxpy(cx: &Worker, a: f32, x: PvarRef<f32>, y: &mut PvarBuf<f32>) -> Result<(), Fault> {
///     zip(cx, x).for_each(y.update(), move |_, _, &x, y| Ok(a * x + y))
/// }
/// ```
pub struct Zip<'w, I, const SPECULATES: bool = false> {
    pub(super) worker: &'w Worker,
    pub(super) inputs: I,
    pub(super) prints: bool,
    pub(super) selection: Selection<'w>,
}

/// Starts a region that reads `inputs`: a pvar, or a tuple of them.
#[inline]
pub fn zip<I: Input>(worker: &Worker, inputs: I) -> Zip<'_, I> {
    Zip {
        worker,
        inputs,
        prints: false,
        selection: worker.selection(),
    }
}

/// Where the optimiser would not inline the closure `$code` into its loop, makes it `dyn`, so that
/// regions with operands of the same types share one loop. The `dyn` is of a wrapper, since each
/// method of a vtable would get its own copy of `$code`.
macro_rules! share_unless_inlining {
    ($code:ident($($arg:ident),*) as $($signature:tt)*) => {
        #[cfg(not(inlining))]
        let $code: &(dyn Sync + $($signature)*) = &move |$($arg),*| $code($($arg),*);
    };
}
pub(super) use share_unless_inlining;

impl<'w, I: Input, const SPECULATES: bool> Zip<'w, I, SPECULATES> {
    /// For code that prints: runs the lanes on one thread, in address order.
    #[inline]
    #[must_use]
    pub fn printing(self) -> Self {
        let prints = true;
        Self { prints, ..self }
    }

    /// Runs `code` on every lane. It gets the lane's inputs and outputs, and returns the outputs.
    /// Of several faults, the result is the lowest processor's. The processor is passed by
    /// reference since a debugger loses sight of one that is passed by value.
    #[inline]
    pub fn for_each<O: Output, F>(self, outputs: O, code: F) -> Result<(), Fault>
    where
        F: Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault> + Copy + Sync,
    {
        share_unless_inlining!(code(lane, me, inputs, outputs)
            as Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<O::Item, Fault>);
        self.run_lanes(outputs, code)
    }

    /// Like [`Zip::for_each`], but each lane also gives a term of a reduction, unless it is
    /// inactive. The terms are combined tile by tile, and never stored.
    #[inline]
    pub fn fold<T: Element, Op: Combine<T>, O: Output, F>(
        self,
        site: Site,
        _: Op,
        outputs: O,
        code: F,
    ) -> Result<Partials<'w, T, Op>, Fault>
    where
        F: Fn(&mut Lane<'_>, &Processor, &I::Item, O::Item) -> Result<(Option<T>, O::Item), Fault>
            + Copy
            + Sync,
    {
        share_unless_inlining!(code(lane, me, inputs, outputs)
            as Fn(
                &mut Lane<'_>,
                &Processor,
                &I::Item,
                O::Item,
            ) -> Result<(Option<T>, O::Item), Fault>);
        self.fold_lanes(site, outputs, code)
    }

    /// Like [`Zip::fold`], for `code` that does nothing on the lanes where `test` gives no term.
    /// Where at most one lane in `rarity` is active, it runs on those alone.
    #[inline]
    pub fn fold_active<T: Element, Op: Combine<T>>(
        self,
        site: Site,
        combiner: Op,
        rarity: usize,
        test: impl Term<i32, I::Item, ()>,
        code: impl Term<T, I::Item, ()>,
    ) -> Result<Partials<'w, T, Op>, Fault> {
        if const { TILE == 1 } {
            return self.fold(site, combiner, (), code);
        }
        share_unless_inlining!(test(lane, me, inputs, outputs)
            as Fn(
                &mut Lane<'_>,
                &Processor,
                &I::Item,
                (),
            ) -> Result<(Option<i32>, ()), Fault>);
        share_unless_inlining!(code(lane, me, inputs, outputs)
            as Fn(
                &mut Lane<'_>,
                &Processor,
                &I::Item,
                (),
            ) -> Result<(Option<T>, ()), Fault>);
        self.fold_active_lanes(site, rarity, test, code)
    }
}

/// One total for each of a worker's tiles, which [`Partials::reduce`] combines.
pub struct Partials<'w, T: Element, Op> {
    pub(crate) totals: PvarBuf<'w, T>,
    pub(super) combiner: PhantomData<Op>,
}
