//! When frames cross the wires.

use super::{PROFILES, Rig, kernel, lock};
use crate::frame::{Decoder, Header};
use starc_core::collectives::combine::Sum;
use starc_core::cost::Timing;
use starc_core::values::pvar::{PvarMut, PvarRef};
use starc_core::worker::kernel::{Kernel, Yield};
use starc_core::{Mask, Site};
use std::{vec, vec::Vec};

pub const SUM: Kernel = kernel!(|cx, _| {
    let first = [cx.share().first() as i32];
    let sum = PvarRef::new(&first)
        .reduce(cx.at(Site(1), Mask::All), Sum)
        .await?;
    Yield::new(cx).scalar(sum).done()
});

#[test]
fn a_reduction_takes_one_superframe_on_every_profile() {
    for timing in PROFILES {
        let mut rig = Rig::sound(5, timing);
        assert_eq!(rig.run(&SUM, &[]).unwrap(), [496i32.to_le_bytes()]);
        assert_eq!(rig.superframes(), 1, "{timing}");
    }
}

#[test]
fn on_twelve_dimensions_routes_take_the_published_phases() {
    const ROUTES: [(u32, u32, &[u32]); 3] = [
        (0x2A3, 0x91C, &[1, 3, 4, 6, 8, 11, 15, 16, 19, 22]),
        (0xFFF, 0x000, &[1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23]),
        (0x000, 0xFFF, &[0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22]),
    ];
    /// Marks the bytes that are to be followed.
    const PARCEL: u64 = 0xC0DE_FACE_FEED_0000;
    let send = kernel!(|cx, _| {
        let me = cx.share().first();
        let route = ROUTES.iter().find(|(from, ..)| *from == me);
        let (to, parcel) = ([route.map_or(0, |route| route.1)], [PARCEL | u64::from(me)]);
        let sends = [route.is_some()];
        let (at, to) = (cx.at(Site(1), Mask::Only(&sends)), PvarRef::new(&to));
        PvarRef::new(&parcel)
            .send(at, to, PvarMut::new(&mut [0]))
            .await?;
        Ok(vec![])
    });
    let mut rig = Rig::sound(12, Timing::default());
    assert_eq!(
        rig.run(&SUM, &[]).unwrap(),
        [(4095 * 2048i32).to_le_bytes()]
    );
    assert_eq!(
        (rig.superframes(), rig.report.elapsed().as_micros()),
        (1, 4_992)
    );

    lock(&rig.emulator.shared.cube).log = Some(Vec::new());
    rig.run(&send, &[]).unwrap();
    assert_eq!(rig.superframes(), 2);
    let log = lock(&rig.emulator.shared.cube).log.take().unwrap();
    for (from, _, phases) in ROUTES {
        let parcel = (PARCEL | u64::from(from)).to_le_bytes();
        let hops = log
            .iter()
            .filter(|(_, burst)| burst.windows(8).any(|bytes| bytes == parcel));
        assert_eq!(Vec::from_iter(hops.map(|(tick, _)| tick.phase)), phases);
    }
}

#[test]
fn acknowledging_costs_no_superframe() {
    let ten_exchanges = kernel!(|cx, _| {
        for _ in 0..10 {
            PvarRef::new(&[7]).nbr(cx.at(Site(1), Mask::All), 0).await?;
        }
        Ok(vec![])
    });
    let kilobyte = kernel!(|cx, _| {
        let own = [[cx.share().first() as u8; 1024]];
        let theirs = PvarRef::new(&own).nbr(cx.at(Site(1), Mask::All), 1).await?;
        Yield::new(cx).pvar(theirs.into_pvar()?).done()
    });
    // 1,024 bytes, at 229, 916 and 89 a phase with a site of 4, and at 4 a phase without.
    for (timing, fragments) in PROFILES.into_iter().zip([5, 2, 12, 256]) {
        let mut rig = Rig::sound(2, timing);
        rig.run(&ten_exchanges, &[]).unwrap();
        assert_eq!(rig.superframes(), 10, "{timing}");
        let swapped = [2, 3, 0, 1].map(|byte| [byte; 1024]).concat();
        assert_eq!(rig.run(&kilobyte, &[]).unwrap(), [swapped]);
        assert_eq!(rig.superframes(), 10 + fragments, "{timing}");
    }
}

#[test]
fn an_exchange_block_shares_frames_and_superframes() {
    let block = kernel!(|cx, _| {
        const DIMS: [i32; 5] = [2, 1, 0, 1, 2];
        let mut batch = cx.batch(Site(1));
        for dim in DIMS {
            let exchange = PvarRef::new(&[7]).nbr(cx.at(Site(2), Mask::All), dim);
            batch.post(async move { exchange.await.map(drop) });
        }
        batch.run().await?;
        for dim in DIMS {
            PvarRef::new(&[7])
                .nbr(cx.at(Site(2), Mask::All), dim)
                .await?;
        }
        Ok(vec![])
    });
    let mut rig = Rig::sound(3, Timing::default());
    lock(&rig.emulator.shared.cube).log = Some(Vec::new());
    rig.run(&block, &[]).unwrap();
    assert_eq!(rig.superframes(), 1);

    let mut decoder = Decoder::default();
    let log = lock(&rig.emulator.shared.cube).log.take().unwrap();
    let carries_data = |byte: &u8| {
        let frame = decoder.push(*byte).unwrap();
        frame.is_some_and(|frame| {
            matches!(frame.header, Header::Fragment { .. }) && !frame.payload.is_empty()
        })
    };
    let frames = log.iter().flat_map(|(_, burst)| burst).map(carries_data);
    assert_eq!(
        frames.filter(|&data| data).count(),
        8 * 3,
        "one for each node and dimension"
    );
}
