//! Sharing a copy or a gather among the cores.

use crate::collectives::FAST_PATHS;
use crate::worker::link::Cores;
use crate::{Element, Worker};

/// Below this many bytes, handing work to another core costs more than it saves.
const SMALLEST_PART: usize = 32 << 10;

/// With several parts a core, one that starts late leaves its last ones to the others.
const PARTS_PER_CORE: usize = 4;

/// Work on the lanes from the given one on.
pub(crate) type Job<'a, T> = dyn Fn(usize, &mut [T]) + Sync + 'a;

impl Worker {
    /// Runs `job` on halves, quarters or the like of the lanes `out`, if that is worth more cores.
    #[inline]
    pub(crate) fn share_out<T: Element>(&self, out: &mut [T], job: &Job<'_, T>) {
        let most = (size_of_val(out) / SMALLEST_PART).min(out.len());
        match self.cores.as_deref() {
            Some(cores) if FAST_PATHS && most > 1 && cores.count() > 1 => {
                split(cores, most.min(cores.count() * PARTS_PER_CORE), 0, out, job)
            }
            _ => job(0, out),
        }
    }
}

/// Halves `out` into at most so many `parts`.
fn split<T: Element>(
    cores: &dyn Cores,
    parts: usize,
    start: usize,
    out: &mut [T],
    job: &Job<'_, T>,
) {
    if parts < 2 {
        return job(start, out);
    }
    let (parts, half) = (parts / 2, out.len() / 2);
    let (lower, upper) = out.split_at_mut(half);
    cores.join(&mut || split(cores, parts, start, lower, job), &mut || {
        split(cores, parts, start + half, upper, job)
    });
}
