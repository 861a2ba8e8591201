//! Loading values from the host's queues, and storing them there.

use crate::collectives::At;
use crate::values::element::encode;
use crate::values::pvar::{Cells, PvarMut, PvarRef};
use crate::worker::port::RequestKind;
use crate::{Element, Fault, FaultKind, Site, Worker};
use alloc::vec::Vec;
use core::ops::Range;

impl<T: Element> PvarMut<'_, T> {
    /// Consumes `count` values for each processor; the active ones store theirs in their first cells.
    pub async fn load(mut self, at: At<'_, '_>, count: i32) -> Result<(), Fault> {
        let At { worker, site, mask } = at;
        worker.meet(site).await?;
        let stride = self.per_lane;
        let count = worker.count(site, count, stride)?;
        let total = count as u64 * u64::from(worker.share.shape.processors());
        let first = worker.share.addresses().start as u64 * count as u64;
        for piece in worker.own_pieces(count, T::SIZE) {
            let start = first + piece.start as u64;
            let read = worker.read(site, T::SHAPE, T::SIZE, total, start, piece.len());
            let bytes = read.await?;
            for (lane, run) in runs(piece.clone(), count) {
                if mask.is_active(lane) {
                    let skipped = lane * count + run.start - piece.start;
                    for (index, cell) in (skipped..).zip(run) {
                        self.load_cell(lane * stride + cell, &bytes, index);
                    }
                }
            }
            worker.port_bytes.set(bytes);
        }
        Ok(())
    }

    /// Consumes `n` values, or as many as the machine has blocks, and gives each to the next `block`
    /// processors.
    pub async fn load_blocked(mut self, at: At<'_, '_>, n: i32, block: i32) -> Result<(), Fault> {
        let At { worker, site, mask } = at;
        worker.meet(site).await?;
        if block < 1 {
            return Err(worker
                .fault(FaultKind::BadBlock, site)
                .with(block.into(), 0));
        }
        let block = block as usize;
        let processors = worker.share.shape.processors() as usize;
        let n = worker
            .count(site, n, processors)?
            .min(processors.div_ceil(block));
        let first = worker.share.addresses().start;
        for piece in worker.own_pieces(1, T::SIZE) {
            let start = n.min((first + piece.start) / block);
            let end = n.min((first + piece.end).div_ceil(block));
            let read = worker.read(site, T::SHAPE, T::SIZE, n as u64, start as u64, end - start);
            let bytes = read.await?;
            for lane in piece.filter(|&lane| mask.is_active(lane)) {
                let index = (first + lane) / block;
                if index < end {
                    self.load_cell(lane, &bytes, index - start);
                }
            }
            worker.port_bytes.set(bytes);
        }
        Ok(())
    }

    /// Consumes `n` values, and gives value `i` to processor `table[i]`. The last given stays.
    pub async fn load_scatter<A: Copy + Into<i128>>(
        mut self,
        at: At<'_, '_>,
        table: &[A],
        n: i32,
    ) -> Result<(), Fault> {
        let At { worker, site, mask } = at;
        worker.meet(site).await?;
        let n = worker.count(site, n, table.len())?;
        let processors = worker.share.shape.processors();
        let mut addresses = table[..n].iter().map(|&address| address.into());
        if let Some(stray) = addresses.find(|address| !(0..processors.into()).contains(address)) {
            let stray = i64::try_from(stray).unwrap_or(i64::MAX);
            return Err(worker
                .fault(FaultKind::Address, site)
                .with(stray, processors));
        }
        let receiver = |index: usize| {
            let lane = (table[index].into() as u32).wrapping_sub(worker.share.first()) as usize;
            (lane < worker.share.lanes() && mask.is_active(lane)).then_some(lane)
        };
        for piece in worker.pieces(n, T::SIZE) {
            let mut wanted = piece.filter(|&index| receiver(index).is_some());
            let span = wanted
                .next()
                .map_or(0..0, |start| start..wanted.next_back().unwrap_or(start) + 1);
            let start = span.start as u64;
            let read = worker.read(site, T::SHAPE, T::SIZE, n as u64, start, span.len());
            let bytes = read.await?;
            for (place, index) in span.enumerate() {
                if let Some(lane) = receiver(index) {
                    self.load_cell(lane, &bytes, place);
                }
            }
            worker.port_bytes.set(bytes);
        }
        Ok(())
    }

    /// Sets a cell to value number `index` of `bytes`.
    fn load_cell(&mut self, cell: usize, bytes: &[u8], index: usize) {
        self.change(cell, |value| value.read_in_place(&bytes[index * T::SIZE..]));
    }
}

impl<T: Element> PvarRef<'_, T> {
    /// [`Cells::store`] with one cell on each processor.
    #[inline]
    pub fn store(self, at: At<'_, '_>, count: i32) -> impl Future<Output = Result<(), Fault>> {
        Cells::from(self).store(at, count)
    }
}

impl<T: Element> Cells<'_, T> {
    /// Gives the host the first `count` cells of each active processor, in address order.
    pub async fn store(self, at: At<'_, '_>, count: i32) -> Result<(), Fault> {
        let At { worker, site, mask } = at;
        worker.meet(site).await?;
        let stride = self.per_lane;
        let count = worker.count(site, count, stride)?;
        let mut bytes = worker.port_bytes.take();
        for piece in worker.own_pieces(count, T::SIZE) {
            bytes.clear();
            for (lane, run) in runs(piece, count) {
                if mask.is_active(lane) {
                    encode(&self.values[lane * stride..][run], &mut bytes);
                }
            }
            let write = RequestKind::Write { shape: T::SHAPE };
            worker.request(site, write, &bytes, &mut Vec::new()).await?;
        }
        worker.port_bytes.set(bytes);
        Ok(())
    }
}

impl At<'_, '_> {
    /// Consumes one value, which every processor gets.
    pub async fn host_value<T: Element>(self) -> Result<T, Fault> {
        let Self { worker, site, .. } = self;
        worker.meet(site).await?;
        let bytes = worker.read(site, T::SHAPE, T::SIZE, 1, 0, 1).await?;
        let value = T::read(&bytes);
        worker.port_bytes.set(bytes);
        Ok(value)
    }
}

impl Worker {
    fn count(&self, site: Site, count: i32, most: usize) -> Result<usize, Fault> {
        let fault = self.fault(FaultKind::BadCount, site);
        (usize::try_from(count).ok().filter(|&count| count <= most))
            .ok_or(fault.with(count.into(), most as u32))
    }

    /// The pieces of `count` elements on each lane. A worker with fewer lanes than another ends with
    /// empty pieces, since all must make the same requests.
    fn own_pieces(&self, count: usize, size: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let own = self.share.lanes() * count;
        let pieces = self.pieces(self.share.lanes_of(0) * count, size);
        pieces.map(move |piece| piece.start.min(own)..piece.end.min(own))
    }

    /// Cuts `0..len` into runs of elements that fit a request.
    fn pieces(&self, len: usize, size: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let bytes = self.port.borrow().as_ref().map_or(0, |port| port.piece());
        let most = (bytes / size.max(1)).max(1);
        (0..len)
            .step_by(most)
            .map(move |start| start..len.min(start + most))
    }

    /// Exactly `count` values of input, in a buffer that the caller returns to `port_bytes`.
    async fn read(
        &self,
        site: Site,
        shape: u32,
        size: usize,
        total: u64,
        start: u64,
        count: usize,
    ) -> Result<Vec<u8>, Fault> {
        let mut bytes = self.port_bytes.take();
        bytes.clear();
        let read = RequestKind::Read {
            shape,
            total,
            start,
            count: count as u32,
        };
        match self.request(site, read, &[], &mut bytes).await {
            Ok(()) if bytes.len() == count * size => Ok(bytes),
            Ok(()) => Err(self.fault(FaultKind::Malformed, site)),
            Err(fault) if fault.kind == FaultKind::MissingInput => {
                Err(fault.with(total as i64, shape))
            }
            Err(fault) => Err(fault),
        }
    }
}

/// Splits a range of values, `count` to a lane, into each lane's range of cells.
fn runs(values: Range<usize>, count: usize) -> impl Iterator<Item = (usize, Range<usize>)> {
    (values.start / count..values.end.div_ceil(count)).map(move |lane| {
        let base = lane * count;
        let cells = values.start.saturating_sub(base)..count.min(values.end - base);
        (lane, cells)
    })
}
