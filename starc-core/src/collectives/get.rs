//! `get` and `prs`: reads from other processors.
//!
//! Questions travel in one ascending pass and merge on the way. Answers that retraced their steps
//! would descend, and wait a superframe at every hop. So the link dimensions form groups of four,
//! and a question notes which of a group's 16 workers asked it. Answers take the groups in reverse
//! but each group in ascending order, splitting by those notes: four superframes on 12 dimensions,
//! where retracing takes thirteen.

use super::active::{Order, UNROLLED};
use super::address::Space;
use super::parcels::Parcels;
use super::requests::Requests;
use super::{Address, At, FAST_PATHS, Invocation};
use crate::geometry::MAX_DIMENSIONS;
use crate::regions::TILE;
use crate::values::pvar::{Cells, PvarRef};
use crate::{Element, Fault, Mask, PvarBuf};
use core::ops::Range;
use core::sync::atomic::{AtomicBool, Ordering};

const GROUP_DIMS: u32 = 4;
const MOST_GROUPS: usize = MAX_DIMENSIONS.div_ceil(GROUP_DIMS) as usize;

/// One bit for each worker of a group.
type Askers = u16;

/// The workers on the upper side of each of a group's dimensions.
const UPPER_SIDES: [Askers; GROUP_DIMS as usize] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];

impl<T: Element> PvarRef<'_, T> {
    /// The value of the processor that each active lane names.
    #[inline]
    pub fn get<'w, A: Address>(
        self,
        at: At<'w, '_>,
        addresses: PvarRef<'_, A>,
    ) -> impl Future<Output = Result<PvarBuf<'w, T>, Fault>> {
        Cells::from(self).get(at, addresses)
    }
}

impl<T: Element> Cells<'_, T> {
    /// The cell at each active lane's address, which counts through those of the whole machine.
    pub async fn get<'w, A: Address>(
        self,
        at: At<'w, '_>,
        addresses: PvarRef<'_, A>,
    ) -> Result<PvarBuf<'w, T>, Fault> {
        let (call, mask) = at.begin();
        self.read(call, mask, addresses.values).await
    }

    /// [`Cells::get`] as a part of another collective.
    pub(super) async fn read<'w, A: Address>(
        self,
        call: Invocation<'w>,
        mask: Mask<'_>,
        addresses: &[A],
    ) -> Result<PvarBuf<'w, T>, Fault> {
        let (space, cells) = (Space::new(call, self.per_lane), self.values);
        let mut out = call.buffer(addresses.len())?;
        if FAST_PATHS && !call.has_links() {
            let failed = AtomicBool::new(false);
            call.share_out(&mut out, &|start, out| {
                for (start, out) in (start..).step_by(TILE).zip(out.chunks_mut(TILE)) {
                    let mask = mask.part(start, out.len()).simplified();
                    if get_locally(mask, &addresses[start..], cells, out).is_none() {
                        return failed.store(true, Ordering::Relaxed);
                    }
                }
            });
            return match failed.into_inner() {
                true => Err(space.offender(mask, addresses)),
                false => Ok(out),
            };
        }
        mask.zero_inactive(&mut out);
        fetch(
            space,
            &Requests::by_address(space, mask, addresses)?,
            T::SIZE,
            &|cell, bytes| cells[cell].write(bytes),
            &mut |lane, bytes| out[lane].read_in_place(bytes),
        )
        .await?;
        Ok(out)
    }
}

/// One tile, which has no `mask` if no lane is active.
fn get_locally<T: Element, A: Address>(
    mask: Option<Mask<'_>>,
    addresses: &[A],
    cells: &[T],
    out: &mut [T],
) -> Option<()> {
    let addresses = &addresses[..out.len()];
    if !matches!(mask, Some(Mask::All)) {
        out.fill(T::ZERO);
        let Some(mask) = mask else { return Some(()) };
        return mask.visit(out.len(), Order::Ascending, |lane| {
            out[lane] = *cells.get(addresses[lane].index())?;
            Some(())
        });
    }
    let read = |out: &mut [T], addresses: &[A]| {
        for (out, address) in out.iter_mut().zip(addresses) {
            *out = *cells.get(address.index())?;
        }
        Some(())
    };
    let (blocks, rest) = out.as_chunks_mut::<UNROLLED>();
    let (block_addresses, rest_addresses) = addresses.as_chunks::<UNROLLED>();
    for (out, addresses) in blocks.iter_mut().zip(block_addresses) {
        read(out, addresses)?;
    }
    read(rest, rest_addresses)
}

/// Has the owners of the requested cells `answer`, and then calls `deliver` for each lane.
async fn fetch(
    space: Space<'_>,
    requests: &Requests<'_>,
    value_size: usize,
    answer: &dyn Fn(usize, &mut [u8]),
    deliver: &mut dyn FnMut(usize, &[u8]),
) -> Result<(), Fault> {
    let call = space.call;
    let groups = call.share().link_dims.div_ceil(GROUP_DIMS);
    let mut questions = Parcels::new(space, Askers::SIZE);
    for lanes in requests.runs() {
        questions.push(lanes[0].key)?;
    }

    // The questions that this worker held after each group, one list after another.
    let mut trail = Parcels::new(space, Askers::SIZE);
    let mut starts = [0; MOST_GROUPS];
    for group in 0..groups {
        let me: Askers = 1 << ((call.share().index >> (group * GROUP_DIMS)) % Askers::BITS);
        for index in 0..questions.len() {
            me.write(questions.get(index).1);
        }
        for dim in dims_of(call, group) {
            questions.forward(dim, &join_askers).await?;
        }
        starts[group as usize] = trail.len();
        for index in 0..questions.len() {
            let (address, askers) = questions.get(index);
            trail.push(address)?.copy_from_slice(askers);
        }
    }

    let mut answers = Parcels::new(space, Askers::SIZE + value_size);
    for index in 0..questions.len() {
        let address = questions.get(index).0;
        let contents = answers.push(address)?;
        answer(space.own_cell(address)?, &mut contents[Askers::SIZE..]);
    }
    drop(questions);

    for group in (0..groups).rev() {
        let start = starts[group as usize];
        call.expect(trail.len() - start == answers.len())?;
        for index in 0..answers.len() {
            let ((asked, askers), (address, contents)) =
                (trail.get(start + index), answers.get(index));
            call.expect(asked == address)?;
            Askers::read(askers).write(contents);
        }
        trail.truncate(start);
        for dim in dims_of(call, group) {
            let steer = |_, contents: &mut [u8], upper| keep_askers(contents, dim, upper);
            answers.hop(dim, &steer, &join_askers).await?;
        }
    }

    call.expect(requests.runs().count() == answers.len())?;
    for (index, lanes) in requests.runs().enumerate() {
        let (address, contents) = answers.get(index);
        call.expect(address == lanes[0].key)?;
        for request in lanes {
            deliver(request.lane as usize, &contents[Askers::SIZE..]);
        }
    }
    Ok(())
}

fn dims_of(call: Invocation<'_>, group: u32) -> Range<u32> {
    group * GROUP_DIMS..call.share().link_dims.min((group + 1) * GROUP_DIMS)
}

fn join_askers(lower: &mut [u8], upper: &[u8]) {
    (Askers::read(lower) | Askers::read(upper)).write(lower);
}

/// Keeps an answer's askers on one side of `dim`, and says whether there are any.
fn keep_askers(contents: &mut [u8], dim: u32, upper: bool) -> bool {
    let side = UPPER_SIDES[(dim % GROUP_DIMS) as usize];
    let askers = Askers::read(contents) & if upper { side } else { !side };
    askers.write(contents);
    askers != 0
}
