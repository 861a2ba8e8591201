//! What the code of a single processor needs beyond its variables.

use crate::clib::format::{self, Arg};
use crate::worker::link::{Progress, Watch};
use crate::worker::processor::Processor;
use crate::{Fault, FaultKind, Mask, Site, Worker};
use alloc::vec::Vec;

/// The most calls of recursive functions that may be under way.
pub const RECURSION_LIMIT: u32 = 1024;

/// How many turns of loops pass between two questions to the [`Watch`].
pub(crate) const TURNS_PER_CHECK: u32 = 4096;

/// Text beyond this goes to the host before its region ends.
const TEXT_HELD: usize = if cfg!(small) { 64 } else { 1 << 20 };

/// An upper estimate of the stack for a frame that holds or copies `bytes` in `operations`.
pub const fn frame_size(bytes: u64, operations: u64) -> usize {
    // Firmware is always optimised. A debug build gives every value a slot or several.
    let (per_byte, per_operation, fixed) = if !cfg!(hosted) {
        (1, 1, 64)
    } else {
        (4, 48, 512)
    };
    let size = bytes
        .saturating_mul(per_byte)
        .saturating_add(operations.saturating_mul(per_operation));
    let most = usize::MAX as u64 / 2;
    (if size < most { size } else { most }) as usize + fixed
}

/// The recursive calls under way.
#[derive(Clone, Copy, Debug, Default)]
pub struct Calls {
    depth: u32,
    stack: usize,
}

impl Calls {
    /// With one more call, whose frame takes `frame` bytes.
    #[inline]
    pub(crate) fn deeper(
        self,
        frame: usize,
        limit: usize,
        me: u32,
        site: Site,
    ) -> Result<Self, Fault> {
        let stack = self.stack.saturating_add(frame);
        if self.depth == RECURSION_LIMIT || stack > limit {
            return Err(Fault::new(FaultKind::Recursion, site, me).with(0, self.depth));
        }
        Ok(Self {
            depth: self.depth + 1,
            stack,
        })
    }
}

/// The text of one call to `printf` on one processor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Printed {
    /// The collectives begun before it. Text comes out by epoch, then by processor.
    pub epoch: u64,
    /// Who printed, and when. Text from after a launch's fault is dropped.
    pub at: Progress,
    /// The text, which C does not promise is UTF-8.
    pub bytes: Vec<u8>,
}

/// The part of a worker's state that any thread may read during a region.
#[derive(Clone, Copy)]
pub(crate) struct Snapshot<'a> {
    pub(crate) watch: &'a dyn Watch,
    pub(crate) step: u64,
    pub(crate) frame: i32,
    pub(crate) calls: Calls,
    pub(crate) stack_limit: usize,
}

/// The surroundings of the processors that one thread runs, one after another.
pub struct Lane<'a> {
    state: Snapshot<'a>,
    /// Absent on a further core, where there are no links and nothing prints.
    worker: Option<&'a Worker>,
    turns: u32,
    pub(crate) text: Vec<Printed>,
    text_bytes: usize,
}

impl<'a> Lane<'a> {
    #[inline]
    pub(crate) fn new(state: Snapshot<'a>, worker: Option<&'a Worker>) -> Self {
        let turns = worker.map_or(0, |worker| worker.launch.turns.get());
        Self {
            state,
            worker,
            turns,
            text: Vec::new(),
            text_bytes: 0,
        }
    }

    /// The number of barriers passed in this launch.
    #[inline]
    pub fn frame(&self) -> i32 {
        self.state.frame
    }

    /// Counts `turns` of a loop, and now and then asks whether to go on.
    #[inline(always)]
    pub fn poll(&mut self, turns: u32, me: Processor<'_>, site: Site) -> Result<(), Fault> {
        self.turns += turns;
        if self.turns < TURNS_PER_CHECK {
            return Ok(());
        }
        self.turns = 0;
        ask(self.state.watch, self.state.step, me.address, site)
    }

    /// Has the next [`Lane::poll`] ask.
    #[inline]
    pub(crate) fn make_check_due(&mut self) {
        self.turns = TURNS_PER_CHECK;
    }

    /// Makes a call of a recursive function, whose frame takes `frame` bytes.
    #[inline]
    pub fn recurse<R>(
        &mut self,
        frame: usize,
        me: Processor<'_>,
        site: Site,
        call: impl FnOnce(&mut Self) -> Result<R, Fault>,
    ) -> Result<R, Fault> {
        self.poll(1, me, site)?;
        let outer = self.state.calls;
        self.state.calls = outer.deeper(frame, self.state.stack_limit, me.address, site)?;
        let result = call(self);
        self.state.calls = outer;
        result
    }

    /// `printf` on one processor.
    pub fn print(
        &mut self,
        me: Processor<'_>,
        format: &[u8],
        args: &[Arg<'_>],
    ) -> Result<(), Fault> {
        let Some(worker) = self.worker else {
            return Ok(());
        };
        let mut bytes = Vec::new();
        format::write(format, args, &mut bytes);
        self.text_bytes += bytes.len() + size_of::<Printed>();
        let (epoch, at) = (worker.launch.epoch.get(), worker.progress(me.address));
        self.text.push(Printed { epoch, at, bytes });
        if self.text_bytes < TEXT_HELD {
            return Ok(());
        }
        self.text_bytes = 0;
        worker.emit_text(&mut self.text)
    }

    /// `star_crc_errors(dim)`. Dimensions within a worker have no link, and so no errors.
    pub fn crc_errors(&self, dim: i32) -> i32 {
        let count = self.worker.and_then(|worker| {
            let link_dim = (dim as u32).checked_sub(worker.share.lane_dims)?;
            Some(worker.link.borrow().as_ref()?.crc_errors(link_dim))
        });
        count.unwrap_or(0) as i32
    }

    /// `star_clear_errors()`.
    pub fn clear_errors(&self) {
        if let Some(worker) = self.worker
            && let Some(link) = &mut *worker.link.borrow_mut()
        {
            link.clear_errors();
        }
    }
}

impl Drop for Lane<'_> {
    /// Many short loops must add up to a check, as one long one does.
    #[inline]
    fn drop(&mut self) {
        if let Some(worker) = self.worker {
            worker.launch.turns.set(self.turns);
        }
    }
}

#[cold]
pub(crate) fn ask(watch: &dyn Watch, step: u64, processor: u32, site: Site) -> Result<(), Fault> {
    let answer = watch.check(Progress { step, processor });
    answer.map_err(|kind| Fault::new(kind, site, processor))
}

#[cfg(hosted)]
struct NeverStops;

#[cfg(hosted)]
impl Watch for NeverStops {
    fn check(&self, _: Progress) -> Result<(), FaultKind> {
        Ok(())
    }
}

impl Worker {
    #[inline]
    pub(crate) fn snapshot(&self) -> Snapshot<'_> {
        Snapshot {
            watch: self.lanes_watch(),
            step: self.launch.step.get(),
            frame: self.frame(),
            calls: self.launch.calls.get(),
            stack_limit: self.stack_limit,
        }
    }

    #[inline]
    fn lanes_watch(&self) -> &dyn Watch {
        #[cfg(hosted)]
        if self.launch.must_finish.get() {
            return &NeverStops;
        }
        &*self.watch
    }

    /// The surroundings of scalar code, which runs as the worker's lowest processor.
    #[inline]
    pub fn lane(&self) -> Lane<'_> {
        Lane::new(self.snapshot(), Some(self))
    }

    /// The worker's lowest processor.
    #[inline]
    pub fn me(&self) -> Processor<'_> {
        Processor::new(self.share.first(), &self.share.shape)
    }

    /// `printf` of scalars: once, as processor 0, or under a `where` on each active processor.
    pub fn print_scalars(
        &self,
        mask: Mask<'_>,
        format: &[u8],
        args: &[Arg<'_>],
    ) -> Result<(), Fault> {
        self.begin_step();
        let (mut lane, first) = (self.lane(), self.me());
        let printers = match mask {
            Mask::All => &[first.address == 0],
            Mask::Only(active) => active,
        };
        for (offset, _) in printers.iter().enumerate().filter(|(_, prints)| **prints) {
            lane.print(first.plus(offset), format, args)?;
        }
        self.emit_text(&mut lane.text)
    }
}
