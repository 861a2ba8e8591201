//! `rank` of many lanes on a lone worker, on all cores.
//!
//! Each block of lanes deals its keys into buckets. Each bucket is then gathered from the blocks and
//! sorted, and each block reads its positions back. So a core writes only within its own cache.

use super::Ranked;
use crate::collectives::{Invocation, operand};
use crate::regions::Forks;
use crate::{Element, Fault, Mask, PvarBuf};

/// The lanes in a block.
pub(super) const BLOCK: usize = 1 << 15;
const BUCKETS: usize = 1 << 8;
const SAMPLES: usize = 1 << 9;

/// A key, and then a number that breaks ties.
trait Record: Element + Ord {
    fn new(key: u64, number: usize) -> Self;
    fn key(self) -> u64;
    fn number(self) -> usize;
}

impl Record for u64 {
    #[inline]
    fn new(key: u64, number: usize) -> Self {
        key << 32 | number as u64
    }

    #[inline]
    fn key(self) -> u64 {
        self >> 32
    }

    #[inline]
    fn number(self) -> usize {
        self as u32 as usize
    }
}

impl Record for [u64; 2] {
    #[inline]
    fn new(key: u64, number: usize) -> Self {
        [key, number as u64]
    }

    #[inline]
    fn key(self) -> u64 {
        self[0]
    }

    #[inline]
    fn number(self) -> usize {
        self[1] as usize
    }
}

/// The keys of one block that are in one bucket.
#[derive(Clone, Copy)]
struct Piece {
    /// Where it starts in its block.
    dealt: u32,
    /// Where it starts among the gathered buckets.
    gathered: u32,
    len: u32,
}

crate::impl_element!([] Piece, packed: false, dealt: u32, gathered: u32, len: u32);

impl Piece {
    /// Its records among those of its block.
    fn of<R>(self, block: &[R]) -> &[R] {
        &block[self.dealt as usize..][..self.len as usize]
    }
}

/// Each active lane's rank, and zero for the others.
pub(super) fn ranks<'w, T: Ranked>(
    call: Invocation<'w>,
    mask: Mask<'_>,
    values: &[T],
) -> Result<PvarBuf<'w, i32>, Fault> {
    let key = |lane: usize| mask.is_active(lane).then(|| operand(values, lane).key());
    if const { T::SIZE <= 4 } {
        ranks_by::<u64>(call, key)
    } else {
        ranks_by::<[u64; 2]>(call, key)
    }
}

fn ranks_by<R: Record>(
    call: Invocation<'_>,
    key: impl Fn(usize) -> Option<u64> + Sync,
) -> Result<PvarBuf<'_, i32>, Fault> {
    let (lanes, forks) = (call.share().lanes(), call.worker().forks());
    let blocks = lanes.div_ceil(BLOCK);
    let block_start = |block: usize| [lanes.min(block * BLOCK), block * BUCKETS];
    let bucket_of = buckets_for((0..lanes).step_by(lanes / SAMPLES + 1).filter_map(&key));

    let (mut dealt, mut pieces) = (call.buffer::<R>(lanes)?, call.buffer(blocks * BUCKETS)?);
    each_part(
        forks,
        0..blocks,
        (&mut dealt, &mut pieces),
        &block_start,
        &|block, dealt, pieces| {
            deal(|lane| key(block * BLOCK + lane), &bucket_of, dealt, pieces);
        },
    )?;
    let mut total = 0;
    for bucket in 0..BUCKETS {
        for piece in pieces[bucket..].iter_mut().step_by(BUCKETS) {
            (piece.gathered, total) = (total, total + piece.len);
        }
    }

    let (dealt, pieces) = (&*dealt, &*pieces);
    let bucket_start = |bucket: usize| [pieces[bucket].gathered as usize; 2];
    let (mut sorted, mut positions) = (call.buffer::<R>(lanes)?, call.buffer::<i32>(lanes)?);
    let gathered = (
        &mut sorted[..total as usize],
        &mut positions[..total as usize],
    );
    each_part(
        forks,
        0..BUCKETS,
        gathered,
        &bucket_start,
        &|bucket, sorted, positions| {
            let own = pieces[bucket..]
                .iter()
                .step_by(BUCKETS)
                .zip(dealt.chunks(BLOCK));
            let mut number = 0;
            own.flat_map(|(piece, block)| piece.of(block))
                .for_each(|record| {
                    sorted[number] = R::new(record.key(), number);
                    number += 1;
                });
            sorted.sort_unstable();
            for (position, record) in (pieces[bucket].gathered as i32..).zip(sorted) {
                positions[record.number()] = position;
            }
        },
    )?;

    let (positions, mut ranks) = (&*positions, call.buffer(lanes)?);
    let lanes_only = |block| [block_start(block)[0], 0];
    each_part::<_, ()>(
        forks,
        0..blocks,
        (&mut ranks, &mut []),
        &lanes_only,
        &|block, ranks, _| {
            ranks.fill(0);
            for piece in &pieces[block * BUCKETS..][..BUCKETS] {
                let records = piece.of(&dealt[block * BLOCK..]);
                for (record, &position) in records.iter().zip(&positions[piece.gathered as usize..])
                {
                    ranks[record.number()] = position;
                }
            }
        },
    )?;
    Ok(ranks)
}

/// Buckets of equal width over the range of a `sample`. Keys beyond it go to the first or the last.
fn buckets_for(sample: impl Iterator<Item = u64>) -> impl Fn(u64) -> usize {
    let (least, most) = sample.fold((u64::MAX, 0), |(least, most), key| {
        (key.min(least), key.max(most))
    });
    let shift = (most.saturating_sub(least) | 1)
        .ilog2()
        .saturating_sub(BUCKETS.ilog2() - 1);
    move |key| (key.saturating_sub(least) >> shift).min(BUCKETS as u64 - 1) as usize
}

/// Puts the keys of a block in the order of their buckets, and then of their lanes.
fn deal<R: Record>(
    key: impl Fn(usize) -> Option<u64>,
    bucket_of: &impl Fn(u64) -> usize,
    dealt: &mut [R],
    pieces: &mut [Piece],
) {
    // Writing it in order first brings it into the cache far sooner than scattered stores do.
    dealt.fill(R::ZERO);
    let mut next = [0; BUCKETS];
    (0..dealt.len())
        .filter_map(&key)
        .for_each(|key| next[bucket_of(key)] += 1);
    let mut before = 0;
    for (piece, next) in pieces.iter_mut().zip(&mut next) {
        (piece.dealt, piece.len) = (before, *next);
        before += core::mem::replace(next, before);
    }
    for lane in 0..dealt.len() {
        if let Some(key) = key(lane) {
            let next = &mut next[bucket_of(key)];
            dealt[*next as usize] = R::new(key, lane);
            *next += 1;
        }
    }
}

type Work<'a, A, B> = dyn Fn(usize, &mut [A], &mut [B]) + Sync + 'a;

/// Runs `work` on each of `parts` of two slices. `start` says where a part starts in each.
fn each_part<A: Send, B: Send>(
    forks: Forks<'_>,
    parts: core::ops::Range<usize>,
    (first, second): (&mut [A], &mut [B]),
    start: &(dyn Fn(usize) -> [usize; 2] + Sync),
    work: &Work<'_, A, B>,
) -> Result<(), Fault> {
    if parts.len() == 1 {
        work(parts.start, first, second);
        return Ok(());
    }
    let (middle, is_small) = (parts.start.midpoint(parts.end), first.len() <= BLOCK);
    let (from, to) = (start(parts.start), start(middle));
    let (first, second) = (
        first.split_at_mut(to[0] - from[0]),
        second.split_at_mut(to[1] - from[1]),
    );
    let lower = || each_part(forks, parts.start..middle, (first.0, second.0), start, work);
    let upper = || each_part(forks, middle..parts.end, (first.1, second.1), start, work);
    if is_small { forks.alone() } else { forks }.join(lower, upper)
}
