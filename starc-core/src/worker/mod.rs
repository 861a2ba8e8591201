//! The worker, which is the context that a kernel runs in, and its ways to the outside.

pub mod buffer;
pub mod control;
pub mod fault;
mod fresh;
pub mod kernel;
pub mod lane;
pub mod link;
pub mod mask;
pub mod memory;
pub mod nans;
pub mod port;
pub mod processor;
#[cfg(hosted)]
mod scratch;
mod share;
pub(crate) mod swap;
pub mod variable;

pub use share::Share;

/// With no host, every buffer is as small.
#[cfg(not(hosted))]
pub(crate) use buffer::PvarBuf as Scratch;
#[cfg(hosted)]
pub(crate) use scratch::Scratch;

use crate::values::pvar::PvarRef;
use crate::worker::lane::Calls;
use crate::worker::link::{Cores, Progress, Watch};
use crate::worker::memory::Memory;
use crate::worker::port::Port;
use crate::{Element, Fault, FaultKind, Link, PvarBuf, Shape, Site};
use alloc::{boxed::Box, sync::Arc, vec, vec::Vec};
use core::any::Any;
use core::cell::{Cell, RefCell};

/// What a backend gives a [`Worker`].
pub struct Setup {
    /// Its processors.
    pub share: Share,
    /// Its links, if it has any.
    pub link: Option<Box<dyn Link>>,
    /// Its way to the host. Without one, output is lost and there is no input.
    pub port: Option<Box<dyn Port>>,
    /// What interrupts it.
    pub watch: Arc<dyn Watch>,
    /// Further cores for its regions.
    pub cores: Option<Arc<dyn Cores>>,
    /// The most bytes that its pvars may take.
    pub memory_limit: usize,
    /// The most bytes of stack that recursion may take.
    pub stack_limit: usize,
}

/// Runs kernels on a share of the machine.
///
/// Its methods take `&self`, so that buffers and the collectives of one `exchange` block can
/// borrow it together. A kernel's future therefore stays on one thread.
pub struct Worker {
    pub(crate) share: Share,
    pub(crate) memory: Memory,
    pub(crate) link: RefCell<Option<Box<dyn Link>>>,
    pub(crate) port: RefCell<Option<Box<dyn Port>>>,
    /// Kept between transfers, so that loops allocate nothing.
    pub(crate) port_bytes: Cell<Vec<u8>>,
    /// Idle byte buffers for swaps.
    pub(crate) messages: RefCell<Vec<Vec<u8>>>,
    pub(crate) watch: Arc<dyn Watch>,
    pub(crate) cores: Option<Arc<dyn Cores>>,
    pub(crate) stack_limit: usize,
    pub(crate) leds: RefCell<Vec<u8>>,
    pub(crate) launch: LaunchState,
}

/// A file-scope variable's declaration, and its values.
type Global = (Site, Option<Box<dyn Any + Send>>);

/// What starts afresh with each launch.
#[derive(Default)]
pub(crate) struct LaunchState {
    pub(crate) step: Cell<u64>,
    /// Collectives begun, by which text is sorted.
    pub(crate) epoch: Cell<u64>,
    pub(crate) swaps: Cell<u32>,
    pub(crate) batching: crate::collectives::batch::Batching,
    pub(crate) frame: Cell<u32>,
    pub(crate) turns: Cell<u32>,
    pub(crate) calls: Cell<Calls>,
    /// File-scope variables between calls from other programs; `None` while a call holds one.
    pub(crate) globals: RefCell<Vec<Global>>,
    /// Whether a step of this epoch could print.
    pub(crate) printing: Cell<bool>,
    /// Whether the host's copy of the LEDs may be out of date.
    pub(crate) leds_changed: Cell<bool>,
    /// Whether an argument has been written that an error would have to leave unchanged. All that
    /// remains is then brief and cannot fault, and a stop is left for the next launch.
    #[cfg(hosted)]
    pub(crate) must_finish: Cell<bool>,
}

impl Worker {
    /// A worker with dark LEDs.
    pub fn new(setup: Setup) -> Self {
        Self {
            share: setup.share,
            memory: Memory::new(setup.memory_limit),
            link: RefCell::new(setup.link),
            port: RefCell::new(setup.port),
            port_bytes: Cell::default(),
            messages: RefCell::default(),
            watch: setup.watch,
            cores: setup.cores,
            stack_limit: setup.stack_limit,
            leds: RefCell::new(vec![0; setup.share.lanes()]),
            launch: LaunchState::default(),
        }
    }

    /// Forgets the last launch, but for the LEDs and the idle buffers.
    pub fn reset(&mut self) {
        self.launch = LaunchState::default();
    }

    /// The processors that it owns.
    #[inline]
    pub fn share(&self) -> &Share {
        &self.share
    }

    /// Its buffers.
    pub fn memory(&self) -> &Memory {
        &self.memory
    }

    /// Takes its share of a machine that may have a new `shape`, and its part of that one's `leds`.
    pub fn restore(&mut self, shape: &Shape, leds: &[u8]) {
        if self.share.shape != *shape {
            self.share = Share::new(*shape, self.share.link_dims, self.share.index);
            self.leds = RefCell::new(vec![0; self.share.lanes()]);
            self.memory.trim_idle();
        }
        let part = &leds[self.share.addresses()];
        // Comparing first leaves the pages of LEDs that were never lit untouched.
        if self.leds.get_mut() != part {
            self.leds.get_mut().copy_from_slice(part);
        }
    }

    /// Takes another share, for kernels that do not use the LEDs, and returns the one it had.
    pub fn replace_share(&mut self, share: Share) -> Share {
        self.memory.trim_idle();
        core::mem::replace(&mut self.share, share)
    }

    /// How far `processor` has come; after a fault, where the fault was.
    pub fn progress(&self, processor: u32) -> Progress {
        let step = self.launch.step.get();
        Progress { step, processor }
    }

    /// A fault of the worker as a whole, which its lowest processor answers for.
    pub fn fault(&self, kind: FaultKind, site: Site) -> Fault {
        Fault::new(kind, site, self.share.first())
    }

    /// A pvar of this worker's lanes, whose values are left over from earlier use.
    pub fn pvar<T: Element>(&self, site: Site) -> Result<PvarBuf<'_, T>, Fault> {
        self.buffer(site, self.share.lanes())
    }

    /// A buffer of `len` elements, whose values are left over from earlier use.
    pub fn buffer<T: Element>(&self, site: Site, len: usize) -> Result<PvarBuf<'_, T>, Fault> {
        self.memory.take(len).ok_or_else(|| {
            let bytes = (len as i64).saturating_mul(size_of::<T>() as i64);
            self.fault(FaultKind::Memory, site).with(bytes, 0)
        })
    }

    /// A copy of `values`.
    pub fn copy<T: Element>(
        &self,
        site: Site,
        values: PvarRef<'_, T>,
    ) -> Result<PvarBuf<'_, T>, Fault> {
        let mut copy = self.buffer(site, values.len())?;
        self.copy_values(&values, &mut copy);
        Ok(copy)
    }

    /// `copy_from_slice` on all cores.
    pub(crate) fn copy_values<T: Element>(&self, from: &[T], to: &mut [T]) {
        self.share_out(to, &|start, part| {
            part.copy_from_slice(&from[start..][..part.len()])
        });
    }

    /// A copy of `values` for each lane, one after another.
    pub fn repeat<T: Element>(&self, site: Site, values: &[T]) -> Result<PvarBuf<'_, T>, Fault> {
        let mut copies = self.buffer(site, values.len().saturating_mul(self.share.lanes()))?;
        for copy in copies.chunks_mut(values.len().max(1)) {
            copy.copy_from_slice(values);
        }
        Ok(copies)
    }

    pub(crate) fn begin_step(&self) {
        self.launch.step.set(self.launch.step.get() + 1);
    }

    /// Every collective calls this once, first.
    pub(crate) fn begin_collective(&self) {
        self.begin_step();
        self.launch.epoch.set(self.launch.epoch.get() + 1);
        if self.launch.printing.take() {
            // The host holds the last epoch's text until it hears of this one. A port that fails
            // here fails again at its next use.
            let _ = self.print(&mut Vec::new());
        }
    }
}
