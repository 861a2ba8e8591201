//! The groups of a worker that has no links, and many lanes.

use super::task::Task;
use super::{Grouped, Groups};
use crate::collectives::Function;
use crate::collectives::tiled::{Heads, Tiled};
use crate::{Element, Fault, Mask, PvarBuf};

impl<'a, T: Element> Grouped<'a, T> {
    /// The results, if this is the only worker and tiles can do `task`. A built-in combiner has a
    /// `neutral` value.
    pub(super) fn run_alone<'w, const SCANS: bool>(
        self,
        mut tiled: Tiled<'w, 'a, T, impl Function<T>>,
        task: Task,
        neutral: Option<&'a T>,
    ) -> Result<Option<PvarBuf<'w, T>>, Fault> {
        let (call, inclusive) = (tiled.call, matches!(task, Task::Inclusive));
        if call.has_links() || matches!(task, Task::Pick(_)) {
            return Ok(None);
        }
        let is_masked = matches!(tiled.terms.mask, Mask::Only(_));
        tiled.terms.backward = self.backward && SCANS;
        tiled.terms.heads = match self.groups {
            Groups::One => Heads::None,
            Groups::Segments(heads) => Heads::Flagged(heads),
            Groups::Along(_) if !call.share().shape.is_row_major() => return Ok(None),
            Groups::Along(axis) => match call.axis(axis)? {
                axis if axis.stride.get() == 1 => Heads::Every(axis.block() as usize),
                _ if is_masked && neutral.is_none() => return Ok(None),
                axis => {
                    tiled.terms.inactive = neutral;
                    return Ok(Some(if SCANS {
                        tiled.scan_lines(axis, inclusive)?
                    } else {
                        tiled.reduce_lines(axis)?
                    }));
                }
            },
        };
        Ok(Some(if SCANS {
            tiled.scan(inclusive)?.0
        } else {
            tiled.reduce()?
        }))
    }
}
