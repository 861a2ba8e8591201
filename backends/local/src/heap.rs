//! Keeping glibc from giving a launch's freed pvars back to the system.
//!
//! It does that once the top of its heap has twice as much free as the largest block that it has
//! unmapped. A caller who frees two pvars after each launch then takes a page fault for every 4 KiB
//! of the next two, which can cost ten times as much as the kernel.

use std::alloc::{GlobalAlloc, Layout, System};
use std::hint::black_box;

/// Maps and unmaps the largest block that glibc adapts to, without touching it. Unlike `mallopt`,
/// that leaves alone any threshold which the program or its user has set.
#[expect(
    unsafe_code,
    reason = "a `Vec` would count in the program's own allocator"
)]
pub(crate) fn keep_freed_pvars() {
    const BLOCK: Layout = Layout::new::<[u8; 31 << 20]>();
    if cfg!(all(target_os = "linux", target_env = "gnu", not(miri))) {
        // SAFETY: the block is not empty, and is freed as it was allocated.
        unsafe {
            let block = black_box(System.alloc(BLOCK));
            if !block.is_null() {
                System.dealloc(block, BLOCK);
            }
        }
    }
}
