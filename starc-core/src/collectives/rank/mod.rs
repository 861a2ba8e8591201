//! `rank`: each processor's position in the order of the values.

mod buckets;

use super::address::Space;
use super::requests::Requests;
use super::send::Delivery;
use super::{At, FAST_PATHS, Invocation, operand};
use crate::values::pvar::PvarRef;
use crate::worker::swap::Message;
use crate::{Element, Fault, Fixed, PvarBuf};

/// A type that `rank` can order: a number or `bool`. NaN comes last, and −0 before +0.
pub trait Ranked: Element + sealed::Sealed {
    /// An integer of the type's size that orders as the values do.
    #[doc(hidden)]
    fn key(self) -> u64;

    /// Whether it is no NaN.
    #[doc(hidden)]
    fn is_number(self) -> bool;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! ranked {
    ($($($ty:ty),* => |$value:ident| $key:expr;)*) => {$($(
        impl sealed::Sealed for $ty {}

        impl Ranked for $ty {
            #[inline]
            fn key(self) -> u64 {
                let $value = self;
                $key.into()
            }

            #[inline]
            fn is_number(self) -> bool {
                self.partial_cmp(&self).is_some()
            }
        }
    )*)*};
}

ranked! {
    bool, u8, u16, u32, u64 => |value| value;
    i8, i16, i32, i64 => |value| value.abs_diff(Self::MIN);
    Fixed => |value| value.to_bits().key();
    f32, f64 => |value| match value.to_bits() {
        _ if value.is_nan() => !0,
        bits if value.is_sign_negative() => !bits,
        bits => bits | Self::to_bits(-0.0),
    };
}

impl<T: Ranked> PvarRef<'_, T> {
    /// The position of each active lane's value among the active ones, with ties by address.
    pub async fn rank<'w>(self, at: At<'w, '_>) -> Result<PvarBuf<'w, i32>, Fault> {
        let ((call, mask), values) = (at.begin(), self.values);
        if FAST_PATHS && !call.has_links() && call.share().lanes() >= 2 * buckets::BLOCK {
            return buckets::ranks(call, mask, values);
        }
        let key = |lane: usize| mask.is_active(lane).then(|| operand(values, lane).key());
        let sorted = Requests::by_key(call, call.share().lanes(), T::SIZE, key)?;
        let mut ranks = call.buffer(call.share().lanes())?;
        mask.zero_inactive(&mut ranks);
        if call.has_links() {
            rank_across(call, sorted, T::SIZE, &mut ranks).await?;
        } else {
            for (rank, request) in sorted.iter().enumerate() {
                ranks[request.lane as usize] = rank as i32;
            }
        }
        Ok(ranks)
    }
}

/// Sorts the workers' blocks with a bitonic network, then sends each position to its processor.
///
/// A stage of the network descends through its dimensions. Numbering the workers with their bits
/// reversed turns that into an ascending pass: a superframe a stage, and not one a step.
async fn rank_across(
    call: Invocation<'_>,
    sorted: Requests<'_>,
    key_size: usize,
    ranks: &mut [i32],
) -> Result<(), Fault> {
    let share = call.share();
    let space = Space::new(call, 1);
    let address_size = space.address_size();
    let size = key_size + address_size;

    // A record is a key and an address, big-endian so that records compare as bytes.
    let mut block = call.message();
    call.reserve(&mut block, sorted.len() * size)?;
    for request in sorted.iter() {
        let address = u64::from(share.first() + request.lane);
        block.extend_from_slice(&request.key.to_be_bytes()[8 - key_size..]);
        block.extend_from_slice(&address.to_be_bytes()[8 - address_size..]);
    }
    drop(sorted);

    let dims = share.link_dims;
    let place = share.index.reverse_bits() >> (u32::BITS - dims);
    for stage in 1..=dims {
        for bit in (0..stage).rev() {
            let keeps_low = (place >> stage) & 1 == (place >> bit) & 1;
            block = merge_split(call, dims - 1 - bit, &block, size, keeps_low).await?;
        }
    }

    let address = |index: usize| {
        let record = block.get(index * size..(index + 1) * size)?;
        let append = |address, &byte| (address << 8) | u64::from(byte);
        Some(record[key_size..].iter().fold(0, append))
    };
    let requests = Requests::by_key(call, share.lanes_of(0), address_size, address)?;
    let delivery = Delivery {
        value_size: u32::SIZE,
        pack: &|records, bytes| ((place << share.lane_dims) + records[0].lane).write(bytes),
        merge: &|_, _| {},
        store: &mut |lane, bytes| ranks[lane] = i32::read(bytes),
    };
    delivery.run(space, requests).await
}

/// The lower or upper half of this worker's records and those across `dim`.
///
/// A short block stands for one filled up with inactive or absent lanes, which sort last.
async fn merge_split<'w>(
    call: Invocation<'w>,
    dim: u32,
    block: &[u8],
    size: usize,
    keeps_low: bool,
) -> Result<Message<'w>, Fault> {
    let lanes = call.share().lanes_of(0);
    let (mut message, mut kept) = (call.message(), call.message());
    call.put(block, &mut message)?;
    call.swap(dim, &mut message).await?;
    call.expect(message.len().is_multiple_of(size) && message.len() <= lanes * size)?;
    call.reserve(&mut kept, lanes * size)?;
    let (mut mine, mut theirs) = (block, &message[..]);
    for position in 0..(mine.len() + theirs.len()) / size {
        let is_mine = theirs.is_empty() || (!mine.is_empty() && mine[..size] < theirs[..size]);
        let next = if is_mine { &mut mine } else { &mut theirs };
        if (position < lanes) == keeps_low {
            kept.extend_from_slice(&next[..size]);
        }
        *next = &next[size..];
    }
    Ok(kept)
}
