//! Sharing a copy or a gather among the cores.

use crate::collectives::FAST_PATHS;
use crate::worker::link::Cores;
use crate::{Element, Worker};

/// Below this many bytes, handing work to another core costs more than it saves.
const SMALLEST_PART: usize = 32 << 10;

/// With several parts a core, one that starts late leaves its last ones to the others.
pub(crate) const PARTS_PER_CORE: usize = 4;

/// Work on the lanes from the given one on.
pub(crate) type Job<'a, T> = dyn Fn(usize, &mut [T]) + Sync + 'a;

impl Worker {
    /// The cores that it may use now.
    #[inline]
    pub(crate) fn count_cores(&self) -> usize {
        self.cores.as_deref().map_or(1, Cores::count)
    }

    /// The number of parts that work on so many `bytes` is best shared in.
    #[inline]
    pub(crate) fn parts_for(&self, bytes: usize) -> usize {
        match bytes / SMALLEST_PART {
            most @ 2.. if FAST_PATHS && self.count_cores() > 1 => {
                most.min(self.count_cores() * PARTS_PER_CORE)
            }
            _ => 1,
        }
    }

    /// Runs `job` on halves, quarters or the like of the lanes `out`, if that is worth more cores.
    #[inline]
    pub(crate) fn share_out<T: Element>(&self, out: &mut [T], job: &Job<'_, T>) {
        self.share_parts(out, 1, self.parts_for(size_of_val(out)), job);
    }

    /// The same in at most so many `parts`, whose lengths are multiples of `unit`.
    #[inline]
    pub(crate) fn share_parts<T: Element>(
        &self,
        out: &mut [T],
        unit: usize,
        parts: usize,
        job: &Job<'_, T>,
    ) {
        match self.cores.as_deref() {
            Some(cores) if FAST_PATHS && parts > 1 => split(cores, unit, parts, 0, out, job),
            _ => job(0, out),
        }
    }
}

fn split<T: Element>(
    cores: &dyn Cores,
    unit: usize,
    parts: usize,
    start: usize,
    out: &mut [T],
    job: &Job<'_, T>,
) {
    let half = out.len() / unit / 2 * unit;
    if parts < 2 || half == 0 {
        return job(start, out);
    }
    let (lower, upper) = out.split_at_mut(half);
    let run = |start, out: &mut [T]| split(cores, unit, parts / 2, start, out, job);
    cores.join(&mut || run(start, lower), &mut || run(start + half, upper));
}
