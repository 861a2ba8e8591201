//! The totals of runs of lanes that name the same cell, where the addresses are sorted.

use super::Senders;
use crate::collectives::Address;
use crate::collectives::active::Order;
use crate::collectives::combine::Combine;
use crate::{Element, Mask};
use core::hint::select_unpredictable as select;

/// The lanes that are taken at a time.
pub(super) const BLOCK: usize = 256;

/// The senders whose order is checked first.
const GLANCE: usize = 8;

/// Room to total the runs of a block.
pub(super) struct Runs<T> {
    keys: [u32; BLOCK],
    spare: [T; BLOCK],
    /// The totals of all subcubes, as a heap. The unused entry 0 is neutral.
    tree: [T; 2 * BLOCK],
}

impl<T: Element> Runs<T> {
    pub(super) fn new<Op: Combine<T>>() -> Self {
        Self {
            keys: [0; BLOCK],
            spare: [T::ZERO; BLOCK],
            tree: [Op::NEUTRAL; 2 * BLOCK],
        }
    }

    /// Calls `emit` with each address of `block`, less `first`, and its senders' total. Gives `None`
    /// instead if the addresses are not sorted.
    #[inline(always)]
    pub(super) fn total<Op: Combine<T>, A: Address>(
        &mut self,
        block: Senders<'_, T, A>,
        first: u32,
        mut emit: impl FnMut(usize, T),
    ) -> Option<()> {
        let len = block.len();
        // Random addresses are seldom sorted for long, so a glance saves them the rest.
        let (mut seen, mut last) = (0, 0);
        let glance = block.mask.visit(len, Order::Ascending, |lane| {
            let key = block.addresses[lane].narrow();
            (seen, last) = (if key < last { 0 } else { seen + 1 }, key);
            (1..GLANCE).contains(&seen).then_some(())
        });
        if seen == 0 {
            // With no active lane there is nothing to do.
            return glance;
        }
        let values = block.load::<Op, BLOCK>(first, &mut self.keys, &mut self.spare);
        let keys = &mut self.keys[..len];
        // An inactive lane joins the run before it, to which it adds nothing.
        if let Mask::Only(flags) = block.mask {
            let mut last = keys[flags.iter().position(|active| *active)?];
            for (key, &active) in keys.iter_mut().zip(flags) {
                last = select(active, *key, last);
                *key = last;
            }
        }
        let (mut is_last, mut is_sorted) = ([true; BLOCK], true);
        for ((is_last, key), next) in is_last.iter_mut().zip(&*keys).zip(&keys[1..]) {
            *is_last = key != next;
            is_sorted &= key <= next;
        }
        is_sorted.then_some(())?;

        self.tree[BLOCK..].copy_from_slice(values);
        for level in 1..=BLOCK.ilog2() {
            let width = BLOCK >> level;
            let (totals, parts) = self.tree[width..4 * width].split_at_mut(width);
            for (total, [lower, upper]) in totals.iter_mut().zip(parts.as_chunks().0) {
                *total = Op::combine(*lower, *upper);
            }
        }
        let mut start = 0;
        Mask::Only(&is_last).visit(
            len,
            Order::Ascending,
            #[inline(always)]
            |last| {
                emit(
                    keys[last] as usize,
                    total_of::<T, Op>(&self.tree, start, last + 1),
                );
                start = last + 1;
                Some(())
            },
        )
    }
}

/// The total of the lanes `start..end`: that of the ever larger subcubes from each end inwards.
#[inline(always)]
fn total_of<T: Element, Op: Combine<T>>(tree: &[T; 2 * BLOCK], start: usize, end: usize) -> T {
    /// The levels that are climbed between two tests, whose outcome is hard to predict.
    const STRIDE: usize = 5;
    let (mut start, mut end) = (BLOCK + start, BLOCK + end);
    let (mut lower, mut upper) = (Op::NEUTRAL, Op::NEUTRAL);
    while start < end {
        for _ in 0..STRIDE {
            let is_open = usize::from(start < end);
            lower = Op::combine(lower, tree[start * (start & is_open) % (2 * BLOCK)]);
            upper = Op::combine(
                tree[end.wrapping_sub(1) * (end & is_open) % (2 * BLOCK)],
                upper,
            );
            (start, end) = (start.div_ceil(2), end / 2);
        }
    }
    Op::combine(lower, upper)
}
