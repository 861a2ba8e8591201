//! Giving the host only the canonical NaN, since processors differ in the bits that they produce.

use crate::Element;
use crate::regions::{TILE, simd::vectorised};

/// Whether a result's last region does this, in place of a pass over the whole result.
pub(super) const REGIONS_FINISH: bool = cfg!(all(hosted, tiling));

/// For one lane's number or vector.
#[inline(always)]
pub fn finish<T: Element>(value: &mut T) {
    if REGIONS_FINISH {
        value.canonicalize();
    }
}

/// The same for an array or a struct. The call has the optimiser use vectors within a value. Across
/// the lanes it would gather and scatter every member.
#[inline(always)]
pub fn finish_aggregate<T: Element>(value: &mut T) {
    #[cold]
    #[inline(never)]
    fn mend<T: Element>(value: &mut T) {
        value.canonicalize();
    }

    if !REGIONS_FINISH || !T::may_have_nan(core::slice::from_ref(value)) {
        return;
    }
    if size_of::<T>() <= 32 {
        // With a copy, the value itself can stay in registers.
        let mut copy = *value;
        mend(&mut copy);
        *value = copy;
    } else {
        mend(value);
    }
}

/// For a whole result. NaN is rare, and looking for one is several times as fast as storing every
/// value again.
pub(super) fn canonicalize<T: Element>(values: &mut [T]) {
    vectorised(
        #[inline(always)]
        || {
            for tile in values.chunks_mut(TILE) {
                if T::may_have_nan(tile) {
                    tile.iter_mut().for_each(T::canonicalize);
                }
            }
        },
    );
}
