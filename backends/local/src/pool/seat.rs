//! What the other threads of a team see of one: the jobs that it offers, and whether it sleeps.

use starc_core::host::lock;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::sync::{Condvar, Mutex};

/// Joins that nest deeper than this on one thread are not shared.
const DEEPEST: usize = 15;

/// Holds the address of a job, until one thread takes it out.
#[derive(Default)]
pub(super) struct Slot(AtomicPtr<()>);

impl Slot {
    /// Puts `job` here, unless the slot is in use.
    pub(super) fn put(&self, job: NonNull<()>) -> bool {
        self.exchange(null_mut(), job.as_ptr())
    }

    /// Takes `job` out again, unless another thread has.
    pub(super) fn withdraw(&self, job: NonNull<()>) -> bool {
        self.exchange(job.as_ptr(), null_mut())
    }

    /// Takes out whatever is here. Looking first leaves an empty slot's cache line shared.
    pub(super) fn take(&self) -> Option<NonNull<()>> {
        (!self.is_empty()).then(|| NonNull::new(self.0.swap(null_mut(), SeqCst)))?
    }

    fn is_empty(&self) -> bool {
        self.0.load(SeqCst).is_null()
    }

    fn exchange(&self, old: *mut (), new: *mut ()) -> bool {
        self.0.compare_exchange(old, new, SeqCst, Relaxed).is_ok()
    }
}

/// One thread's part of a team. Aligned, so that no two share a pair of cache lines.
#[derive(Default)]
#[repr(C, align(128))]
pub(super) struct Seat {
    /// A job that is meant for this thread.
    pub(super) inbox: Slot,
    /// The jobs that any thread may take from it, outermost and so largest first.
    pub(super) offers: [Slot; DEEPEST],
    asleep: AtomicBool,
    falling_asleep: Mutex<()>,
    alarm: Condvar,
}

impl Seat {
    /// Blocks until [`Seat::wake`], unless the inbox has a job or `over` is set. It may end early.
    pub(super) fn sleep(&self, over: &AtomicBool) {
        let guard = lock(&self.falling_asleep);
        self.asleep.store(true, SeqCst);
        if self.inbox.is_empty() && !over.load(SeqCst) {
            drop(self.alarm.wait(guard));
        }
        self.asleep.store(false, SeqCst);
    }

    /// Call this after filling the inbox, or after setting the flag that the thread waits for.
    pub(super) fn wake(&self) {
        if self.is_asleep() && self.asleep.swap(false, SeqCst) {
            drop(lock(&self.falling_asleep));
            self.alarm.notify_one();
        }
    }

    pub(super) fn is_asleep(&self) -> bool {
        self.asleep.load(SeqCst)
    }
}
