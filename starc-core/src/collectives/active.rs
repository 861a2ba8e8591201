//! Visiting a mask's lanes without a branch for each, which the processor could not predict.

use super::FAST_PATHS;
use crate::regions::simd::vectorised;
use crate::{Element, Mask};
use core::hint::{black_box, select_unpredictable};

const WORD: usize = u64::BITS as usize;
pub(super) const UNROLLED: usize = 8;

/// How many numbers [`list_active`] may write past the last.
pub(crate) const SPARE: usize = 8;

/// The order in which to visit lanes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Ascending,
    Descending,
}

impl Order {
    /// Which of `count` things is visited at step `index`.
    #[inline(always)]
    pub(super) fn nth(self, index: usize, count: usize) -> usize {
        match self {
            Self::Ascending => index,
            Self::Descending => count - 1 - index,
        }
    }
}

impl Mask<'_> {
    /// How many of so many `lanes` are active.
    #[inline(always)]
    pub(super) fn count(self, lanes: usize) -> usize {
        let Self::Only(flags) = self else {
            return lanes;
        };
        // Sums that fit a byte make full use of a vector.
        let count = |flags: &[bool]| flags.iter().map(|&flag| u8::from(flag)).sum::<u8>();
        flags.chunks(128).map(|it| usize::from(count(it))).sum()
    }

    /// The same lanes, without flags if all are active; `None` if none is.
    #[inline(always)]
    pub(super) fn simplified(self) -> Option<Self> {
        let Self::Only(flags) = self else {
            return Some(self);
        };
        match self.count(flags.len()) {
            0 => None,
            active if active == flags.len() => Some(Self::All),
            _ => Some(self),
        }
    }

    /// The mask of lanes `start..start + len`.
    #[inline]
    pub(crate) fn part(self, start: usize, len: usize) -> Self {
        match self {
            Self::All => Self::All,
            Self::Only(flags) => Self::Only(&flags[start..start + len]),
        }
    }

    /// The lowest active lane, if there is one.
    #[inline(always)]
    pub(super) fn first_active(self) -> Option<usize> {
        let Self::Only(flags) = self else {
            return Some(0);
        };
        let mut first = None;
        self.visit(flags.len(), Order::Ascending, |lane| {
            first = Some(lane);
            None
        });
        first
    }

    /// Sets the inactive lanes of `values` to zero.
    pub(crate) fn zero_inactive<T: Element>(self, values: &mut [T]) {
        let Self::Only(flags) = self else { return };
        let mut done = 0;
        if const { FAST_PATHS && size_of::<T>() <= 8 } {
            done = values.len() / WORD * WORD;
            zero_words(flags.as_chunks().0, values.as_chunks_mut().0);
        }
        for (value, &active) in values.iter_mut().zip(flags).skip(done) {
            if !active {
                *value = T::ZERO;
            }
        }
    }

    /// Calls `visit` with each active lane's number, until it returns `None`.
    #[inline(always)]
    pub(super) fn visit(
        self,
        lanes: usize,
        order: Order,
        mut visit: impl FnMut(usize) -> Option<()>,
    ) -> Option<()> {
        let nth = |index, count| order.nth(index, count);
        let mut done = 0;
        match self {
            // Unrolled by hand: the compiler leaves a loop with an early exit as it is.
            Self::All if FAST_PATHS => {
                while done + UNROLLED <= lanes {
                    for offset in 0..UNROLLED {
                        visit(nth(done + offset, lanes))?;
                    }
                    done += UNROLLED;
                }
            }
            Self::Only(flags) if FAST_PATHS => {
                let words = match order {
                    Order::Ascending => flags[..lanes].as_chunks().0,
                    Order::Descending => flags[..lanes].as_rchunks().1,
                };
                for index in 0..words.len() {
                    let mut bits = pack(&words[nth(index, words.len())], order);
                    while bits != 0 {
                        visit(nth(done + bits.trailing_zeros() as usize, lanes))?;
                        bits &= bits - 1;
                    }
                    done += WORD;
                }
            }
            _ => {}
        }
        (done..lanes)
            .map(|index| nth(index, lanes))
            .filter(|&lane| self.is_active(lane))
            .try_for_each(visit)
    }
}

/// Writes the numbers of the `flags` that are set to the start of `list`, and returns them. The
/// list needs room for [`SPARE`] more than there are flags.
#[inline(always)]
pub(crate) fn list_active<'l>(flags: &[bool], list: &'l mut [u16]) -> &'l [u16] {
    let ((words, rest), mut count) = (flags.as_chunks(), 0);
    for (first, word) in (0..).step_by(WORD).zip(words) {
        let mut bits = pack(word, Order::Ascending);
        let end = count + bits.count_ones() as usize;
        // A fixed number at a time, so that a sparse word has no branch to mispredict.
        while count < end {
            for number in &mut list[count..][..SPARE] {
                *number = first + bits.trailing_zeros() as u16;
                bits &= bits.wrapping_sub(1);
            }
            count += SPARE;
        }
        count = end;
    }
    for (number, &flag) in ((words.len() * WORD) as u16..).zip(rest) {
        list[count] = number;
        count += usize::from(flag);
    }
    &list[..count]
}

fn zero_words<T: Element>(flags: &[[bool; WORD]], values: &mut [[T; WORD]]) {
    vectorised(
        #[inline(always)]
        move || {
            for (values, flags) in values.iter_mut().zip(flags) {
                if flags.iter().fold(true, |all, flag| all & flag) {
                    continue;
                }
                // Seeing a store of the old value, the compiler would choose masked stores, which
                // are several times slower on AMD processors.
                let old = *values;
                let old = black_box(&old);
                for lane in 0..WORD {
                    values[lane] = select_unpredictable(flags[lane], old[lane], T::ZERO);
                }
            }
        },
    );
}

/// One bit a flag, with the first to visit lowest.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2", inlining))]
#[inline(always)]
fn pack(flags: &[bool; WORD], order: Order) -> u64 {
    use core::arch::x86_64::{_mm_loadu_si128, _mm_movemask_epi8, _mm_slli_epi64};
    let mut bits = 0;
    for (index, sixteen) in flags.as_chunks::<16>().0.iter().enumerate() {
        #[expect(
            unsafe_code,
            reason = "LLVM finds this instruction for no portable code"
        )]
        // SAFETY: the build's target has SSE2, and the load is of the 16 bytes of `sixteen`.
        let own = unsafe {
            _mm_movemask_epi8(_mm_slli_epi64::<7>(_mm_loadu_si128(
                sixteen.as_ptr().cast(),
            )))
        };
        bits |= u64::from(own as u16) << (16 * index);
    }
    match order {
        Order::Ascending => bits,
        Order::Descending => bits.reverse_bits(),
    }
}

/// The same without that instruction.
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2", inlining)))]
#[inline(always)]
fn pack(flags: &[bool; WORD], order: Order) -> u64 {
    // The product has the low bit of each byte in its top byte, in either order.
    let (gatherer, flip) = match order {
        Order::Ascending => (0x0102_0408_1020_4080_u64, 0),
        Order::Descending => (0x8040_2010_0804_0201, 7),
    };
    let mut bits = 0;
    for (index, eight) in flags.as_chunks::<8>().0.iter().enumerate() {
        let bytes = u64::from_le_bytes(eight.map(u8::from));
        bits |= (bytes.wrapping_mul(gatherer) >> 56) << (8 * (index ^ flip));
    }
    bits
}
