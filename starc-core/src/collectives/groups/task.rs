//! What a collective in groups computes.

use crate::Mask;
use core::ops::Range;

/// What each lane gets.
#[derive(Clone, Copy)]
pub(super) enum Task {
    /// Its group's total.
    Reduce,
    /// The value at this index of its line.
    Pick(i32),
    /// The value of its group's first active member.
    First,
    /// Its prefix, with its own value.
    Inclusive,
    /// Its prefix, without its own value.
    Exclusive { may_fault: bool },
}

impl Task {
    pub(super) fn is_scan(self) -> bool {
        matches!(self, Self::Inclusive | Self::Exclusive { .. })
    }

    /// Which `lanes` of so many `groups` hold results so far: the active ones in a scan, and
    /// otherwise the first of each group, active or not.
    pub(super) fn holders(
        self,
        lanes: Range<usize>,
        groups: usize,
        mask: Mask<'_>,
    ) -> (Range<usize>, Mask<'_>) {
        match self.is_scan() {
            true => (lanes, mask),
            false => (lanes.start..lanes.end.min(lanes.start + groups), Mask::All),
        }
    }
}
