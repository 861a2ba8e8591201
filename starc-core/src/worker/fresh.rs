//! New buffers from the system. A large one should cost no more than writing it once.

use crate::Element;
use alloc::vec::Vec;

/// `len` elements with any values, unless the system refuses them.
pub(super) fn buffer<T: Element>(len: usize) -> Option<Vec<T>> {
    const FRESH_PAGES: usize = 32 << 20;
    let mut values = Vec::new();
    values.try_reserve_exact(len).ok()?;
    #[cfg(all(hosted, target_os = "linux"))]
    prefer_huge_pages(values.spare_capacity_mut());
    #[cfg(all(
        hosted,
        not(miri),
        any(target_arch = "x86_64", target_arch = "aarch64")
    ))]
    if T::ANY_BITS {
        fill_with_what_is_there(&mut values, len);
        return Some(values);
    }
    if cfg!(small) || len * size_of::<T>() < FRESH_PAGES {
        values.resize(len, T::ZERO);
        return Some(values);
    }
    // `vec!` would abort if refused, but it leaves zero pages untouched, so that the cores share
    // the page faults.
    drop(values);
    Some(alloc::vec![T::ZERO; len])
}

/// Gives `values` the length `len`, which it has room for. Zeroing would take one core as long as
/// the region that then overwrites the zeros takes all of them.
#[cfg(all(
    hosted,
    not(miri),
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
#[expect(unsafe_code, reason = "safe Rust must write memory before it lends it")]
fn fill_with_what_is_there<T: Element>(values: &mut Vec<T>, len: usize) {
    assert!(T::ANY_BITS);
    let start = values.spare_capacity_mut()[..len].as_mut_ptr();
    // SAFETY: the assembly stands for a function that stores some bytes in all `len` elements, and
    // the compiler must assume that it did. Any bytes are a `T`.
    unsafe {
        core::arch::asm!("/* {0} */", in(reg) start, options(nostack, preserves_flags));
        values.set_len(len);
    }
}

/// Asks for one page fault every 2 MiB in place of one every 4 KiB. A refusal does no harm.
#[cfg(all(hosted, target_os = "linux"))]
#[expect(unsafe_code, reason = "the standard library has no `madvise`")]
fn prefer_huge_pages<T>(memory: &mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (memory.as_mut_ptr().cast::<u8>(), size_of_val(memory));
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let whole = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: the range lies within `memory`, and this advice changes no byte of it.
        unsafe { libc::madvise(start.add(skipped).cast(), whole, libc::MADV_HUGEPAGE) };
    }
}
