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
        fill_tree::<T, Op>(&mut self.tree);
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

/// Gives each inner node the total of its two children.
#[inline(always)]
fn fill_tree<T: Element, Op: Combine<T>>(tree: &mut [T; 2 * BLOCK]) {
    const WIDTH: usize = 16;
    for group in (1..BLOCK / WIDTH).rev() {
        // Copied out, so that the compiler sees that the totals cannot overwrite them.
        let children: [T; 2 * WIDTH] = tree.as_chunks().0[group];
        let totals: &mut [T; WIDTH] = &mut tree.as_chunks_mut().0[group];
        for (node, total) in totals.iter_mut().enumerate() {
            *total = Op::combine(children[2 * node], children[2 * node + 1]);
        }
    }
    for node in (1..WIDTH).rev() {
        tree[node] = Op::combine(tree[2 * node], tree[2 * node + 1]);
    }
}

/// The total of the lanes `start..end`. On each side of the highest boundary among them lie ever
/// larger subcubes, from the end inwards: one for each bit of that side's length.
#[inline(always)]
fn total_of<T: Element, Op: Combine<T>>(tree: &[T; 2 * BLOCK], start: usize, end: usize) -> T {
    /// The levels that are taken without a test, whose outcome would be hard to predict.
    const LOW_LEVELS: u32 = 4;
    let dim = ((start ^ end) | 1).ilog2();
    let middle = end >> dim << dim;
    let (below, above) = (middle - start, end - middle);
    let (mut lower, mut upper) = (Op::NEUTRAL, Op::NEUTRAL);
    let mut add = |level: u32| {
        let node = |side: usize, node: usize| select(side >> level & 1 == 1, node, 0) % (2 * BLOCK);
        lower = Op::combine(lower, tree[node(below, ((BLOCK + start - 1) >> level) + 1)]);
        upper = Op::combine(tree[node(above, ((BLOCK + end) >> level) - 1)], upper);
    };
    (0..LOW_LEVELS).for_each(&mut add);
    let mut level = LOW_LEVELS;
    while (below | above) >> level != 0 {
        add(level);
        level += 1;
    }
    Op::combine(lower, upper)
}
