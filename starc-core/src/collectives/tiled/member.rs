//! Masks and segments, as part of the values that are combined.

use super::Apply;
use crate::{Element, Fault};

/// A member has a value. Otherwise no lane from its last head on is active.
pub(super) const PRESENT: u8 = 1;
/// A segment starts within a member.
pub(super) const HEAD: u8 = 2;

/// One lane, or a run of lanes: the total of the active ones from the last head on.
#[derive(Clone, Copy)]
pub(super) struct Member<T> {
    pub(super) value: T,
    /// Bits of one byte, since LLVM shuffles vectors of `bool` a lane at a time.
    pub(super) flags: u8,
}

crate::impl_element!([T: Element] Member<T>, packed: false, value: T, flags: u8);

impl<T: Element> Member<T> {
    /// No lanes at all.
    pub(super) const ABSENT: Self = Self::ZERO;

    #[inline(always)]
    pub(super) fn of(value: T) -> Self {
        let flags = PRESENT;
        Self { value, flags }
    }

    pub(super) fn total(self) -> Option<T> {
        (self.flags & PRESENT != 0).then_some(self.value)
    }

    pub(super) fn has_head(self) -> bool {
        self.flags & HEAD != 0
    }

    /// These lanes followed by the `later` ones.
    #[inline(always)]
    pub(super) fn then(self, later: Self, apply: &mut impl Apply<T>) -> Result<Self, Fault> {
        // A head in the later lanes clears the earlier ones' `PRESENT`.
        let earlier = self.flags & !(later.flags / HEAD);
        let mut value = later.value;
        if earlier & PRESENT != 0 {
            value = self.value;
            if later.flags & PRESENT != 0 {
                value = apply(value, later.value)?;
            }
        }
        let flags = earlier | later.flags;
        Ok(Self { value, flags })
    }

    /// The same, for code that runs once a tile and is not worth a copy of the function.
    #[inline(never)]
    pub(super) fn then_rarely(
        self,
        later: Self,
        mut apply: &mut dyn Apply<T>,
    ) -> Result<Self, Fault> {
        self.then(later, &mut apply)
    }
}
