//! Reductions, scans and broadcasts within groups of processors.
//!
//! A group's values combine in the cube's tree, with all other processors left out, so the order
//! does not depend on the workers. Each worker first combines the members that it has. Then one
//! ascending pass tells it, link by link, the total of the members in the subcube across that link.

mod alone;
mod lines;
mod pass;
mod segments;
pub(super) mod sweep;
mod task;
pub(super) mod tree;

use super::combine::Combine;
use super::tiled::{Terms, Tiled, built_in, in_tiles};
use super::{At, FAST_PATHS, Function, Invocation, layouts};
use crate::values::pvar::PvarRef;
use crate::{Element, Fault, FaultKind, Mask, PvarBuf};
use core::ops::Range;
use pass::Pass;
use sweep::Sweeper;
use task::Task;
use tree::Tree;

/// A pvar whose processors are divided into groups.
#[derive(Clone, Copy)]
pub struct Grouped<'a, T> {
    pub(super) values: &'a [T],
    groups: Groups<'a>,
    backward: bool,
}

#[derive(Clone, Copy)]
enum Groups<'a> {
    One,
    Along(i32),
    /// With the flags of the heads.
    Segments(&'a [bool]),
}

/// The members of one group that a worker has: every `stride`-th of `lanes`.
#[derive(Clone)]
struct Members {
    lanes: Range<usize>,
    stride: usize,
}

/// Merges the encoded total of some higher addresses into that of some lower ones.
type Merge<'a> = super::parcels::Merge<'a>;

/// Hears the encoded total of a group's members across a link, and whether those are the lower ones.
type Arrival<'a> = dyn FnMut(Members, &[u8], bool) -> Result<(), Fault> + 'a;

impl<'a, T: Element> PvarRef<'a, T> {
    /// Groups the processors by the lines along `axis`.
    #[inline]
    pub fn along(self, axis: i32) -> Grouped<'a, T> {
        Grouped::new(self.values, Groups::Along(axis))
    }

    /// Groups them by runs of addresses, which start at 0 and at each active lane of `heads`.
    #[inline]
    pub fn segments(self, heads: PvarRef<'a, bool>) -> Grouped<'a, T> {
        Grouped::new(self.values, Groups::Segments(heads.values))
    }

    /// Makes one group of them, for a scan from the last.
    #[inline]
    pub fn backward(self) -> Grouped<'a, T> {
        self.one_group().backward()
    }

    /// Makes one group of them.
    #[inline]
    pub fn one_group(self) -> Grouped<'a, T> {
        Grouped::new(self.values, Groups::One)
    }
}

impl<'a, T: Element> Grouped<'a, T> {
    #[inline]
    fn new(values: &'a [T], groups: Groups<'a>) -> Self {
        let backward = false;
        Self {
            values,
            groups,
            backward,
        }
    }

    /// The same groups of other values.
    pub(super) fn of<U: Element>(self, values: &'a [U]) -> Grouped<'a, U> {
        Grouped::new(values, self.groups)
    }

    /// Makes a scan run from each group's end, as if the members were in the reverse order.
    #[inline]
    #[must_use]
    pub fn backward(self) -> Self {
        let backward = true;
        Self { backward, ..self }
    }

    /// For each lane, the active values of its group combined.
    pub fn reduce<'w, Op: Combine<T>>(
        self,
        at: At<'w, '_>,
        _: Op,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        self.run::<false>(
            at,
            Task::Reduce,
            None,
            built_in::<T, Op>,
            sweeper::<T, Op>(),
        )
    }

    /// The same by a function, with `initial` on the left.
    pub fn reduce_with<'w>(
        self,
        at: At<'w, '_>,
        initial: T,
        function: impl Function<T>,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        self.run::<false>(at, Task::Reduce, Some(initial), function, None)
    }

    /// Combines the active values of each lane's group, up to and including its own.
    pub fn scan<'w, Op: Combine<T>>(
        self,
        at: At<'w, '_>,
        _: Op,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        self.run::<true>(
            at,
            Task::Inclusive,
            None,
            built_in::<T, Op>,
            sweeper::<T, Op>(),
        )
    }

    /// Combines the active values of each lane's group before its own.
    pub fn scan_exclusive<'w, Op: Combine<T>>(
        self,
        at: At<'w, '_>,
        _: Op,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        let (task, initial) = (Task::Exclusive { may_fault: false }, Some(Op::IDENTITY));
        self.run::<true>(at, task, initial, built_in::<T, Op>, sweeper::<T, Op>())
    }

    /// [`Grouped::scan`] by a function, with `initial` on the left.
    pub fn scan_with<'w>(
        self,
        at: At<'w, '_>,
        initial: T,
        function: impl Function<T>,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        self.run::<true>(at, Task::Inclusive, Some(initial), function, None)
    }

    /// [`Grouped::scan_exclusive`] by a function, with `initial` on the left.
    pub fn scan_with_exclusive<'w>(
        self,
        at: At<'w, '_>,
        initial: T,
        function: impl Function<T>,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        let task = Task::Exclusive { may_fault: true };
        self.run::<true>(at, task, Some(initial), function, None)
    }

    /// The value at `index` of each lane's line, active or not. For other groups, that of the first
    /// active member, whatever `index` is.
    pub fn broadcast<'w>(
        self,
        at: At<'w, '_>,
        index: i32,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        let task = match self.groups {
            Groups::Along(_) => Task::Pick(index),
            Groups::One | Groups::Segments(_) => Task::First,
        };
        self.run::<false>(at, task, None, |_, _, first, _| Ok(first), None)
    }

    /// `SCANS` says whether `task` is a scan, so that the loops of the other kind are not compiled.
    async fn run<'w, const SCANS: bool>(
        self,
        at: At<'w, '_>,
        task: Task,
        initial: Option<T>,
        function: impl Function<T>,
        sweeper: Option<Sweeper<T>>,
    ) -> Result<PvarBuf<'w, T>, Fault> {
        let (call, mask) = at.begin();
        let alone = in_tiles!(T, call, {
            let terms = Terms::new(self.values, call.share().lanes(), mask);
            let tiled = Tiled {
                any_order: sweeper.is_some_and(|it| it.any_order),
                initial: initial.as_ref(),
                ..Tiled::new(call, terms, function)
            };
            self.run_alone::<SCANS>(tiled, task, sweeper.as_ref().map(|it| &it.neutral))
        });
        if let Some(out) = alone.flatten() {
            return Ok(out);
        }
        let tree = Tree::new(call, function)?;
        let pass = Pass::new(call, tree, sweeper, task, self.backward, initial.as_ref())?;
        let mut out = match self.groups {
            Groups::One => pass.by_segments(self.values, mask, None).await?,
            Groups::Segments(heads) => pass.by_segments(self.values, mask, Some(heads)).await?,
            Groups::Along(axis) => along(call, pass, axis, self.values, mask).await?,
        };
        mask.zero_inactive(&mut out);
        Ok(out)
    }
}

async fn along<'w, T: Element>(
    call: Invocation<'w>,
    pass: Pass<'w, '_, T, impl Function<T>>,
    axis: i32,
    values: &[T],
    mask: Mask<'_>,
) -> Result<PvarBuf<'w, T>, Fault> {
    let axis = call.axis(axis)?;
    if let Task::Pick(index) = pass.task
        && index as u32 >= axis.length.get()
    {
        let fault = call.fault(FaultKind::AxisIndex);
        return Err(fault.with(index.into(), axis.length.get()));
    }
    if call.share().shape.is_row_major() {
        return pass.by_lines(values, mask, axis).await;
    }
    let values = layouts::to_row_major(call, values).await?;
    let flags = match mask {
        Mask::All => None,
        Mask::Only(flags) => Some(layouts::to_row_major(call, flags).await?),
    };
    let mask = flags.as_deref().map_or(Mask::All, Mask::Only);
    let out = pass.by_lines(&values, mask, axis).await?;
    layouts::from_row_major(call, &out).await
}

fn sweeper<T: Element, Op: Combine<T>>() -> Option<Sweeper<T>> {
    FAST_PATHS.then(Sweeper::of::<Op>)
}
