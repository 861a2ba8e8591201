//! Loops, calls and file-scope variables in the scalar code that a worker runs once.

use crate::worker::lane::{Lane, TURNS_PER_CHECK, ask};
use crate::worker::processor::Processor;
use crate::{Element, Fault, FaultKind, Pvar, PvarBuf, Site, Worker};
use alloc::boxed::Box;
use core::future::poll_fn;
use core::pin::Pin;
use core::task::Poll;

/// How a part of a long function ended.
pub enum Exit<R> {
    /// It ran to its end.
    End,
    /// It jumps to the label with this number.
    Break(usize),
    /// The function returns this.
    Return(R),
}

impl Worker {
    /// Counts a turn of a loop, by its lanes if it has `parallel` work. True when it is time to
    /// [`pause`](Self::pause).
    #[inline]
    pub fn turn(&self, parallel: bool) -> bool {
        let work = if parallel {
            16 + self.share.lanes() as u32
        } else {
            1
        };
        let turns = self.launch.turns.get() + work;
        let due = turns >= TURNS_PER_CHECK;
        self.launch.turns.set(if due { 0 } else { turns });
        due
    }

    /// Asks whether to go on, and lets workers that share this thread run.
    pub async fn pause(&self, site: Site) -> Result<(), Fault> {
        ask(
            &*self.watch,
            self.launch.step.get(),
            self.share.first(),
            site,
        )?;
        let paused = poll_fn(|context| match &mut *self.link.borrow_mut() {
            Some(link) => link.poll_pause(context),
            None => Poll::Ready(()),
        });
        paused.await;
        Ok(())
    }

    /// Whether to try a region in place of some gathers, which needs a flat worker with so many
    /// `axes`. Text is sorted by the collectives before it, so the region counts as one if it is
    /// `sure` to stand for any, and otherwise must not follow text.
    #[inline]
    pub fn attempt(&self, axes: usize, sure: bool) -> bool {
        let is_able = self.share.is_flat() && self.share.shape.axes() as usize >= axes;
        if is_able && sure {
            self.begin_collective();
        }
        is_able && !self.launch.printing.get()
    }

    /// Makes a `call` of a recursive function, whose frame takes `frame` bytes.
    pub async fn recurse<R>(
        &self,
        frame: usize,
        site: Site,
        call: Pin<Box<impl Future<Output = Result<R, Fault>>>>,
    ) -> Result<R, Fault> {
        let (calls, first) = (&self.launch.calls, self.share.first());
        if self.turn(true) {
            ask(&*self.watch, self.launch.step.get(), first, site)?;
        }
        let outer = calls.replace(calls.get().deeper(frame, self.stack_limit, first, site)?);
        let result = call.await;
        calls.set(outer);
        result
    }

    /// Takes the file-scope variable declared at `site`. At a launch's first use of it,
    /// `initialise` sets it. A scalar is a buffer of one element.
    pub fn take_global<T: Element>(
        &self,
        site: Site,
        parallel: bool,
        initialise: fn(&mut T, &mut Lane<'_>, Processor<'_>) -> Result<(), Fault>,
    ) -> Result<PvarBuf<'_, T>, Fault> {
        let mut globals = self.launch.globals.borrow_mut();
        if let Some((_, kept)) = globals.iter_mut().find(|(declared, _)| *declared == site) {
            let pvar = kept.take().and_then(|kept| kept.downcast::<Pvar<T>>().ok());
            let pvar = pvar.ok_or(self.fault(FaultKind::Reentered, site))?;
            return Ok(self.memory.adopt(*pvar));
        }
        globals.push((site, None));
        let mut values = self.buffer(site, if parallel { self.share.lanes() } else { 1 })?;
        let lane = &mut self.lane();
        for (index, value) in values.iter_mut().enumerate() {
            initialise(value, lane, self.me().plus(index))?;
        }
        Ok(values)
    }

    /// Keeps a file-scope variable for the next call in this launch.
    pub fn keep_global<T: Element>(&self, site: Site, values: PvarBuf<'_, T>) {
        let mut globals = self.launch.globals.borrow_mut();
        if let Some((_, kept)) = globals.iter_mut().find(|(declared, _)| *declared == site) {
            *kept = Some(Box::new(values.into_pvar()));
        }
    }
}
