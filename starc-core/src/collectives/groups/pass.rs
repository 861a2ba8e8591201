//! One reduction or scan of a worker's groups, whatever their kind.
//!
//! The lanes fall into *spans*, each holding `stride` groups interleaved: a segment, or the lines
//! of one block. Only the first and the last span can have members on other workers.

use super::lines::Lines;
use super::segments::{self, Segments, Sides};
use super::sweep::{self, Sweep, Sweeper};
use super::task::Task;
use super::tree::Tree;
use super::{Arrival, Members, Merge};
use crate::collectives::{Function, Invocation, operand};
use crate::geometry::Axis;
use crate::{Element, Fault, Mask, PvarBuf};
use core::cell::Cell;
use core::ops::Range;

pub(super) struct Pass<'w, 'i, T: Element, F> {
    call: Invocation<'w>,
    tree: Tree<'w, T, F>,
    /// A faster way than the tree, if the combiner is built in.
    sweeper: Option<Sweeper<T>>,
    pub(super) task: Task,
    backward: bool,
    initial: Option<&'i T>,
    /// Each lane's prefix so far, or at a group's first lane its total so far.
    out: PvarBuf<'w, T>,
    known: Known<'w>,
}

/// The lanes where `out` has a value. After a sweep all have, and there are no flags.
struct Known<'w>(PvarBuf<'w, bool>);

impl Known<'_> {
    /// Notes that `lane` gets a value, and returns whether it had one.
    fn insert(&mut self, lane: usize) -> bool {
        (self.0.get_mut(lane)).is_none_or(|flag| core::mem::replace(flag, true))
    }
}

/// The totals that a worker holds for its partners.
enum Shared<'w> {
    Lines(Lines<'w>),
    Segments(Segments<'w>),
}

impl<'w, 'i, T: Element, F: Function<T>> Pass<'w, 'i, T, F> {
    pub(super) fn new(
        call: Invocation<'w>,
        tree: Tree<'w, T, F>,
        sweeper: Option<Sweeper<T>>,
        task: Task,
        backward: bool,
        initial: Option<&'i T>,
    ) -> Result<Self, Fault> {
        let lanes = call.share().lanes();
        let out = call.buffer(lanes)?;
        let known = Known(call.buffer(if sweeper.is_some() { 0 } else { lanes })?);
        Ok(Self {
            call,
            tree,
            sweeper,
            task,
            backward,
            initial,
            out,
            known,
        })
    }

    /// Runs on the lines along `axis`. Inactive lanes of the result may hold anything.
    pub(super) async fn by_lines(
        self,
        values: &[T],
        mask: Mask<'_>,
        axis: Axis,
    ) -> Result<PvarBuf<'w, T>, Fault> {
        let (own, block) = (self.call.share().addresses(), axis.block() as usize);
        let end_of =
            |lane: usize| (((own.start + lane) / block + 1) * block).min(own.end) - own.start;
        let shared = Shared::Lines(Lines::new(self.call, axis, T::SIZE));
        self.run(values, mask, Some(axis), &end_of, shared).await
    }

    /// The same on segments, or without `heads` on the whole machine.
    pub(super) async fn by_segments(
        self,
        values: &[T],
        mask: Mask<'_>,
        heads: Option<&[bool]>,
    ) -> Result<PvarBuf<'w, T>, Fault> {
        let sides = match (self.task, self.backward) {
            // Every total is then computed, so that a fault in one shows on any number of workers.
            (
                Task::Reduce | Task::Pick(_) | Task::First | Task::Exclusive { may_fault: true },
                _,
            ) => Sides::Both,
            (_, false) => Sides::Highest,
            (_, true) => Sides::Lowest,
        };
        let lanes = self.out.len();
        let next_head = |from| heads.map_or(lanes, |it| segments::next_head(it, mask, from..lanes));
        let starts_segment = heads.map(|_| next_head(0) == 0 && lanes > 0);
        let shared = Shared::Segments(Segments::new(self.call, T::SIZE, sides, starts_segment));
        let end_of = |lane| next_head(lane + 1);
        self.run(values, mask, None, &end_of, shared).await
    }

    /// `end_of` gives the end of the span that starts at a lane.
    async fn run(
        mut self,
        values: &[T],
        mask: Mask<'_>,
        axis: Option<Axis>,
        end_of: &dyn Fn(usize) -> usize,
        mut shared: Shared<'w>,
    ) -> Result<PvarBuf<'w, T>, Fault> {
        let (call, lanes) = (self.call, self.out.len());
        let stride = axis.map_or(1, |axis| axis.stride.get() as usize);
        let (mut span, mut open) = (0..0, [0..0, 0..0]);
        if let Some(sweeper) = self.sweeper {
            sweep::fill(values, mask, sweeper.neutral, &mut self.out);
        }
        while span.end < lanes {
            span = span.end..end_of(span.end);
            let is_open = call.has_links() && (span.start == 0 || span.end == lanes);
            if let Some(sweeper) = self.sweeper {
                self.sweep(
                    sweeper,
                    span.clone(),
                    stride,
                    is_open.then_some(&mut shared),
                )?;
            } else {
                for members in groups_of(call.share().first(), span.clone(), stride) {
                    let total = self.combine_own(values, mask, axis, &members)?;
                    if is_open {
                        shared.add(members, total)?;
                    }
                }
            }
            match is_open {
                true => open[usize::from(span.start > 0)] = span.clone(),
                false => self.finish(mask, span.clone(), stride)?,
            }
        }
        if call.has_links() {
            self.combine_across(mask, &mut shared).await?;
            for span in open {
                self.finish(mask, span, stride)?;
            }
        }
        Ok(self.out)
    }

    /// Combines the members of all the groups of `span` at once, and adds their totals to `shared`.
    fn sweep(
        &mut self,
        sweeper: Sweeper<T>,
        span: Range<usize>,
        stride: usize,
        shared: Option<&mut Shared<'w>>,
    ) -> Result<(), Fault> {
        let totals_only = !self.task.is_scan();
        let (first, backward) = (span.start, self.backward || totals_only);
        let sweep = Sweep {
            first,
            stride,
            backward,
            totals_only,
        };
        (sweeper.scan)(sweep, &mut self.out[span.clone()])?;
        if let Some(shared) = shared {
            for members in groups_of(self.call.share().first(), span.clone(), stride) {
                let mut lanes = members.lanes.clone().step_by(stride);
                let last = if backward {
                    lanes.next()
                } else {
                    lanes.next_back()
                };
                shared.add(members, last.map(|lane| &self.out[lane]))?;
            }
        }
        if let Task::Exclusive { .. } = self.task {
            // Each lane takes the prefix of the member before it.
            let (out, kept) = (
                &mut self.out[span.clone()],
                span.len().saturating_sub(stride),
            );
            let row = out.len() - kept;
            let (from, to, emptied) = match backward {
                false => (0, row, 0),
                true => (row, 0, kept),
            };
            out.copy_within(from..from + kept, to);
            out[emptied..][..row].fill(sweeper.neutral);
        }
        Ok(())
    }

    /// Combines the members that this worker has, and returns their total.
    fn combine_own(
        &mut self,
        values: &[T],
        mask: Mask<'_>,
        axis: Option<Axis>,
        members: &Members,
    ) -> Result<Option<&T>, Fault> {
        let first = members.lanes.start;
        let mut all = members.lanes.clone().step_by(members.stride);
        if let Task::Pick(_) | Task::First = self.task {
            let picked = match (self.task, axis) {
                (Task::Pick(index), Some(axis)) => {
                    let own = axis.index(self.call.share().first() + first as u32);
                    (index as u32)
                        .checked_sub(own)
                        .and_then(|nth| all.nth(nth as usize))
                }
                _ => all.find(|&lane| mask.is_active(lane)),
            };
            if let Some(lane) = picked {
                self.tree.push(lane, operand(values, lane))?;
            }
        } else {
            let mut add = |lane: usize| {
                if mask.is_active(lane) {
                    self.tree.push(lane, operand(values, lane))?;
                    if self.task.is_scan() {
                        let inclusive = matches!(self.task, Task::Inclusive);
                        self.known.0[lane] = self.tree.prefix(inclusive, &mut self.out[lane])?;
                    }
                }
                Ok(())
            };
            match self.backward {
                true => all.rev().try_for_each(&mut add)?,
                false => all.try_for_each(&mut add)?,
            }
        }
        let total = self.tree.finish()?;
        if !self.task.is_scan() {
            self.known.0[first] = total.map(|total| self.out[first] = *total).is_some();
        }
        Ok(total)
    }

    /// Extends the prefixes or totals by those of the other workers.
    async fn combine_across(
        &mut self,
        mask: Mask<'_>,
        shared: &mut Shared<'w>,
    ) -> Result<(), Fault> {
        let (tree, backward, fault) = (&self.tree, self.backward, Cell::new(None));
        let in_order = |lower: &T, upper: &T| match backward {
            true => tree.apply(upper, lower),
            false => tree.apply(lower, upper),
        };
        let merge =
            |lower: &mut [u8], upper: &[u8]| match in_order(&T::read(lower), &T::read(upper)) {
                Ok(total) => total.write(lower),
                Err(new) => fault.set(fault.get().or(Some(new))),
            };
        let (task, out, known) = (self.task, &mut self.out, &mut self.known);
        let mut arrival = |members: Members, bytes: &[u8], is_lower: bool| {
            if task.is_scan() && is_lower == backward {
                return Ok(());
            }
            let (theirs, (lanes, mask)) = (T::read(bytes), task.holders(members.lanes, 1, mask));
            for lane in lanes
                .step_by(members.stride)
                .filter(|&lane| mask.is_active(lane))
            {
                out[lane] = match (known.insert(lane), is_lower) {
                    (false, _) => theirs,
                    (true, true) => in_order(&theirs, &out[lane])?,
                    (true, false) => in_order(&out[lane], &theirs)?,
                };
            }
            Ok(())
        };
        for dim in shared.links(self.call) {
            shared.cross(dim, &merge, &mut arrival).await?;
            fault.get().map_or(Ok(()), Err)?;
        }
        Ok(())
    }

    /// Puts the initial value on the left, and gives a group's total to all its members.
    fn finish(&mut self, mask: Mask<'_>, span: Range<usize>, stride: usize) -> Result<(), Fault> {
        if let Some(initial) = self.initial {
            let (lanes, mask) = self.task.holders(span.clone(), stride, mask);
            for lane in lanes.filter(|&lane| mask.is_active(lane)) {
                self.out[lane] = match self.known.insert(lane) {
                    true => self.tree.apply(initial, &self.out[lane])?,
                    false => *initial,
                };
            }
        }
        match &mut self.out[span] {
            _ if self.task.is_scan() => {}
            [total, rest @ ..] if stride == 1 => rest.fill(*total),
            out => {
                let (totals, rest) = out.split_at_mut(stride.min(out.len()));
                for row in rest.chunks_mut(stride) {
                    row.copy_from_slice(&totals[..row.len()]);
                }
            }
        }
        Ok(())
    }
}

/// The groups of a span, in the order of their lowest addresses. Lane 0 has the address `first`.
fn groups_of(first: u32, span: Range<usize>, stride: usize) -> impl Iterator<Item = Members> {
    let end = span.end.min(span.start + stride);
    // A worker's lanes may begin in the middle of a row.
    let next_row = match span.start {
        0 => end.min(stride - first as usize % stride),
        _ => end,
    };
    let starts = (next_row..end).chain(span.start..next_row);
    starts.map(move |start| Members {
        lanes: start..span.end,
        stride,
    })
}

impl Shared<'_> {
    fn add<T: Element>(&mut self, members: Members, total: Option<&T>) -> Result<(), Fault> {
        let room = match self {
            Self::Lines(lines) => lines.add(&members, total.is_some())?,
            Self::Segments(segments) => segments.add(members, total.is_some())?,
        };
        total.inspect(|total| total.write(room));
        Ok(())
    }

    fn links(&self, call: Invocation<'_>) -> Range<u32> {
        match self {
            Self::Lines(lines) => call.links_along(lines.axis),
            Self::Segments(_) => 0..call.share().link_dims,
        }
    }

    async fn cross(
        &mut self,
        dim: u32,
        merge: &Merge<'_>,
        arrival: &mut Arrival<'_>,
    ) -> Result<(), Fault> {
        match self {
            Self::Lines(lines) => lines.cross(dim, merge, arrival).await,
            Self::Segments(segments) => segments.cross(dim, merge, arrival).await,
        }
    }
}
