//! New buffers from the system. A large one should cost no more than writing it once.

use crate::Element;
use alloc::vec::Vec;

/// From this size on, an allocator takes new pages from the system, which are zero already.
const FRESH_PAGES: usize = 32 << 20;

/// `len` elements with any values, unless the system refuses them.
pub(super) fn buffer<T: Element>(len: usize) -> Option<Vec<T>> {
    let mut values = Vec::new();
    values.try_reserve_exact(len).ok()?;
    let is_large = !cfg!(small) && len * size_of::<T>() >= FRESH_PAGES;
    if is_large {
        // `vec!` would abort if refused, but it leaves zero pages untouched, so that the cores share
        // the page faults.
        drop(values);
        values = alloc::vec![T::ZERO; len];
    }
    #[cfg(all(hosted, target_os = "linux"))]
    prefer_huge_pages(values.as_mut_ptr(), len);
    #[cfg(all(
        hosted,
        not(miri),
        any(target_arch = "x86_64", target_arch = "aarch64")
    ))]
    if !is_large {
        keep_what_is_there(&mut values, len);
    }
    values.resize(len, T::ZERO);
    Some(values)
}

/// Gives the empty `values` the length `len`, which it has room for, if any bytes are a `T`. Zeroing
/// would take one core as long as the region that then overwrites the zeros takes all of them.
#[cfg(all(
    hosted,
    not(miri),
    any(target_arch = "x86_64", target_arch = "aarch64")
))]
#[expect(unsafe_code, reason = "safe Rust must write memory before it lends it")]
fn keep_what_is_there<T: Element>(values: &mut Vec<T>, len: usize) {
    const SMALLEST_PAGE: usize = 4 << 10;
    // `Element` is a safe trait, so a type with a niche, such as `bool`, is not taken at its word.
    if !T::ANY_BITS || size_of::<Option<T>>() == size_of::<T>() {
        return;
    }
    let room = &mut values.spare_capacity_mut()[..len];
    let (start, bytes) = (room.as_mut_ptr().cast::<u8>(), size_of_val(room));
    // SAFETY: the stores are within `room`. The assembly may write through `start`, so it stands for
    // code that stores some bytes in all of `room`, and any bytes are a `T`. It behaves as that code
    // would only if those bytes then stay as they are. A page that the allocator has given up with
    // `MADV_FREE` may turn to zeros at any time until it is written, so each page is written first.
    unsafe {
        for offset in (0..bytes)
            .step_by(SMALLEST_PAGE)
            .chain(bytes.checked_sub(1))
        {
            start.add(offset).write_volatile(0);
        }
        core::arch::asm!("/* {0} */", in(reg) start, options(nostack, preserves_flags));
        values.set_len(len);
    }
}

/// Asks for one page fault every 2 MiB in place of one every 4 KiB. A refusal does no harm.
#[cfg(all(hosted, target_os = "linux"))]
#[expect(unsafe_code, reason = "the standard library has no `madvise`")]
fn prefer_huge_pages<T>(start: *mut T, len: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (start.cast::<u8>(), len * size_of::<T>());
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let whole = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if whole > 0 {
        // SAFETY: this advice changes no byte of any memory.
        unsafe {
            libc::madvise(
                start.wrapping_add(skipped).cast(),
                whole,
                libc::MADV_HUGEPAGE,
            )
        };
    }
}
