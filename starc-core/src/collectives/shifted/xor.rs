//! Reading each lane from the one whose number differs in given bits.

use crate::collectives::FAST_PATHS;
use crate::regions::simd::vectorised;

/// The lanes that one vector shuffle permutes.
const BLOCK: usize = 8;

/// The lanes that are moved together when none of them changes place with another.
const RUN: usize = 32;

/// Where lanes `start..start + len` read from, if that is one run.
#[inline]
pub(super) fn contiguous(offset: usize, start: usize, len: usize) -> Option<usize> {
    let run = offset & offset.wrapping_neg();
    ((start & run.wrapping_sub(1)) + len <= run).then_some(start ^ offset)
}

/// Sets `out[i]` to `values[(start + i) ^ offset]`.
pub(super) fn gather<T: Copy>(values: &[T], offset: usize, mut start: usize, mut out: &mut [T]) {
    while !out.is_empty() {
        let block;
        (block, out) = out.split_at_mut(1 << start.trailing_zeros().min(out.len().ilog2()));
        gather_block(values, offset, start, block);
        start += block.len();
    }
}

/// The same for an aligned power of two of lanes.
fn gather_block<T: Copy>(values: &[T], offset: usize, start: usize, out: &mut [T]) {
    let within = offset & (out.len() - 1);
    let values = &values[start ^ offset ^ within..][..out.len()];
    let small = const { FAST_PATHS && size_of::<T>() <= 8 };
    if small && within.is_multiple_of(RUN) && out.len() >= RUN {
        let (runs, out) = (values.as_chunks::<RUN>().0, out.as_chunks_mut().0);
        vectorised(
            #[inline(always)]
            move || {
                for (index, out) in out.iter_mut().enumerate() {
                    *out = runs[index ^ (within / RUN)];
                }
            },
        );
    } else if small && out.len() >= BLOCK {
        let (blocks, out) = (values.as_chunks().0, out.as_chunks_mut().0);
        let block_offset = within / BLOCK;
        match within % BLOCK {
            0 => permute::<T, 0>(blocks, block_offset, out),
            1 => permute::<T, 1>(blocks, block_offset, out),
            2 => permute::<T, 2>(blocks, block_offset, out),
            3 => permute::<T, 3>(blocks, block_offset, out),
            4 => permute::<T, 4>(blocks, block_offset, out),
            5 => permute::<T, 5>(blocks, block_offset, out),
            6 => permute::<T, 6>(blocks, block_offset, out),
            _ => permute::<T, 7>(blocks, block_offset, out),
        }
    } else {
        for (lane, out) in out.iter_mut().enumerate() {
            *out = values[lane ^ within];
        }
    }
}

/// The offset within a block is a constant, so that the compiler can pick a shuffle for it.
fn permute<T: Copy, const LOW: usize>(
    blocks: &[[T; BLOCK]],
    block_offset: usize,
    out: &mut [[T; BLOCK]],
) {
    vectorised(
        #[inline(always)]
        move || {
            for (index, out) in out.iter_mut().enumerate() {
                let block = &blocks[index ^ block_offset];
                *out = [
                    block[LOW],
                    block[LOW ^ 1],
                    block[LOW ^ 2],
                    block[LOW ^ 3],
                    block[LOW ^ 4],
                    block[LOW ^ 5],
                    block[LOW ^ 6],
                    block[LOW ^ 7],
                ];
            }
        },
    );
}
