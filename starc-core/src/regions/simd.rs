//! Choosing vector instructions at run time.

use crate::Element;
use core::sync::atomic::{AtomicU8, Ordering};

static WIDEST: AtomicU8 = AtomicU8::new(Vectors::Avx512 as u8);

/// The instructions that a loop is compiled for, narrowest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vectors {
    /// Those of the build's target.
    Portable,
    /// 256 bits.
    Avx2,
    /// 512 bits, from Rust 1.89 on.
    Avx512,
}

impl Vectors {
    /// Keeps the whole process from using wider ones. Results do not change.
    pub fn set_as_limit(self) {
        WIDEST.store(self as u8, Ordering::Relaxed);
    }

    #[cfg(all(target_arch = "x86_64", tiling))]
    #[inline]
    fn is_allowed(self) -> bool {
        self as u8 <= WIDEST.load(Ordering::Relaxed)
    }
}

/// Runs `work` compiled for the widest vectors that this processor has.
///
/// Only code inlined into `work` benefits, so mark the closure `#[inline(always)]`.
#[inline]
pub fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(all(target_arch = "x86_64", avx512))]
    if avx512::in_use() {
        #[allow(unsafe_code)]
        // SAFETY: `in_use` has just found the instructions that `run` is compiled for.
        return unsafe { avx512::run(work) };
    }
    #[cfg(all(target_arch = "x86_64", tiling))]
    if avx2::in_use() {
        #[allow(unsafe_code)]
        // SAFETY: `in_use` has just found the instructions that `run` is compiled for.
        return unsafe { avx2::run(work) };
    }
    work()
}

/// `copy_from_slice` for a few kilobytes in the nearest cache, where the C library's string
/// instructions are slower than vectors unless both slices are aligned alike. Call it in
/// [`vectorised`] code.
#[inline(always)]
pub(crate) fn copy_near<T: Copy>(from: &[T], to: &mut [T]) {
    let size = if size_of::<T>() == 1 { 64 } else { 32 };
    if !cfg!(inlining) || size_of::<T>() > 8 || from.len() < size {
        return to.copy_from_slice(from);
    }
    // The last block overlaps the one before it. That also keeps the loop from becoming `memcpy`.
    let last = from.len() - size;
    let to = &mut to[..from.len()];
    for block in 0..from.len().div_ceil(size) {
        let at = last.min(block * size);
        to[at..][..size].copy_from_slice(&from[at..][..size]);
    }
}

/// Starts to bring `len` values from `start` on into the cache. The address may be any.
///
/// The processor does that by itself for a loop that loads as it goes, but not for one that loads
/// in bursts and computes in between.
#[inline(always)]
pub(crate) fn prefetch<T>(_start: *const T, _len: usize) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse", inlining))]
    for line in 0..(_len * size_of::<T>()).div_ceil(64) {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        #[allow(unsafe_code, unused_unsafe)]
        // SAFETY: the build's target has the instruction, which reads nothing and cannot fault.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(_start.cast::<i8>().wrapping_add(64 * line));
        }
    }
}

/// Keeps the loads before it out of the branches that use their values. LLVM would gather members
/// that are loaded under a condition, which is several times slower than shuffling whole vectors.
/// It moves no load past an assumption, and cannot settle this one about `place`.
#[inline(always)]
pub(crate) fn pin_loads<T>(_place: &T) {
    #[cfg(inlining)]
    #[expect(unsafe_code, reason = "no safe code has that effect and vectorises")]
    // SAFETY: no object reaches past the end of the address space.
    unsafe {
        let address = core::ptr::from_ref(_place).addr();
        core::hint::assert_unchecked(address <= usize::MAX - size_of::<T>());
    }
}

/// Keeps LLVM from vectorising the loop that calls it, with gathers, in place of the code inside.
#[inline(always)]
pub(crate) fn keep_scalar() {
    core::hint::black_box(());
}

/// A zero that the optimiser cannot see.
///
/// Where a lane may store the value that it loaded, LLVM chooses a masked store, which on AMD
/// processors is several times slower than a blend. A value xored with this is always stored.
#[derive(Clone, Copy, Debug)]
pub struct OpaqueZero(u64);

impl OpaqueZero {
    /// Make it outside the loop.
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self(if cfg!(tiling) {
            core::hint::black_box(0)
        } else {
            0
        })
    }

    /// The same value.
    #[inline(always)]
    pub(crate) fn xor<T: Element>(self, value: T) -> T {
        value.xor_bits(self.0)
    }
}

#[cfg(all(target_arch = "x86_64", avx512))]
mod avx512 {
    cpufeatures::new!(
        detected, "avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl", "bmi1", "bmi2"
    );

    #[inline]
    pub(super) fn in_use() -> bool {
        detected::get() && super::Vectors::Avx512.is_allowed()
    }

    #[target_feature(enable = "avx512f,avx512bw,avx512cd,avx512dq,avx512vl,bmi1,bmi2")]
    pub(super) fn run<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}

#[cfg(all(target_arch = "x86_64", tiling))]
mod avx2 {
    cpufeatures::new!(detected, "avx2", "bmi1", "bmi2");

    #[inline]
    pub(super) fn in_use() -> bool {
        detected::get() && super::Vectors::Avx2.is_allowed()
    }

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    pub(super) fn run<R>(work: impl FnOnce() -> R) -> R {
        work()
    }
}
