//! Seeded ways to divide a machine into groups.

use crate::cases::Case;
use crate::cube::{SITE, mine, my_mask};
use crate::model;
use starc_core::collectives::groups::Grouped;
use starc_core::collectives::{At, Function};
use starc_core::{Element, Fault, PvarBuf};

/// A division of a machine into groups.
pub struct Division {
    pub kind: Kind,
    /// The members of each group, in order.
    pub groups: Vec<Vec<usize>>,
    /// Each processor's place in the tree, which for lines does not depend on the layout.
    pub places: Vec<usize>,
}

pub enum Kind {
    One,
    Along(usize),
    Segments(Vec<bool>),
}

impl Division {
    pub fn random(case: &mut Case) -> Self {
        let kind = match case.rng.u8(..7) {
            0 => Kind::One,
            1..4 => {
                let share = [0.0, 0.03, 0.2, 0.6, 1.0][case.rng.usize(..5)];
                Kind::Segments(case.flags(share))
            }
            _ => Kind::Along(case.rng.usize(..case.cube.shape.axes() as usize)),
        };
        Self::new(case, kind)
    }

    pub fn new(case: &Case, kind: Kind) -> Self {
        let (shape, active) = (case.cube.shape, case.active());
        let mut places = Vec::from_iter(0..active.len());
        let groups = match &kind {
            Kind::One => vec![places.clone()],
            Kind::Segments(heads) => {
                let groups = places.chunk_by(|_, &next| !(heads[next] && active[next]));
                groups.map(Vec::from).collect()
            }
            &Kind::Along(axis) => {
                for (place, pid) in model::picture(shape).concat().into_iter().enumerate() {
                    places[pid] = place;
                }
                model::lines(shape, axis)
            }
        };
        Self {
            kind,
            groups,
            places,
        }
    }

    pub fn run<T: Element, R: Element>(
        &self,
        case: &Case,
        values: &[T],
        collective: impl for<'w> AsyncFn(Grouped<'_, T>, At<'w, '_>) -> Result<PvarBuf<'w, R>, Fault>,
    ) -> Vec<R> {
        case.cube.run(async |cx| {
            let grouped = match &self.kind {
                Kind::One => mine(cx, values).one_group(),
                Kind::Along(axis) => mine(cx, values).along(*axis as i32),
                Kind::Segments(heads) => mine(cx, values).segments(mine(cx, heads)),
            };
            let at = cx.at(SITE, my_mask(cx, &case.flags));
            Ok(collective(grouped, at).await?.to_vec())
        })
    }

    /// One of the [`SCANS`] by `function`.
    pub fn scan_with<T: Element>(
        &self,
        case: &Case,
        values: &[T],
        (inclusive, backward): (bool, bool),
        initial: T,
        function: impl Function<T>,
    ) -> Vec<T> {
        self.run(case, values, async |x, at| {
            let x = directed(x, backward);
            match inclusive {
                true => x.scan_with(at, initial, function).await,
                false => x.scan_with_exclusive(at, initial, function).await,
            }
        })
    }
}

pub const SCANS: [(bool, bool); 4] = [(true, false), (true, true), (false, false), (false, true)];

pub fn directed<T: Element>(grouped: Grouped<'_, T>, backward: bool) -> Grouped<'_, T> {
    if backward {
        grouped.backward()
    } else {
        grouped
    }
}
