//! Launches that run while the host does something else.

use crate::{Error, Machine, Result};
use starc_core::host::engine::{Engine, Failure, Results};
use starc_core::host::{Host, Session, Stop, lock};
use starc_core::worker::kernel::{Argument, Kernel};
use std::fmt::{self, Debug, Formatter};
use std::mem::replace;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::task::{Context, Poll, Waker};
use std::thread;
use std::time::Duration;

/// Kernels that run in the background; see [`Machine::spawn`].
///
/// Get the result with [`wait`](Launch::wait), or with `.await` on any executor. Dropping the
/// handle stops the kernels and waits for them to end.
#[must_use = "dropping a launch stops it"]
pub struct Launch<'m, R> {
    machine: &'m mut Machine,
    shared: Arc<Shared<R>>,
    stop: Arc<Stop>,
    stopping: AtomicBool,
}

struct Shared<R> {
    slot: Mutex<Slot<R>>,
    finished: Condvar,
}

struct Slot<R> {
    /// Here before the thread starts and after it has finished.
    machine: Option<Machine>,
    result: Option<Result<R>>,
    running: bool,
    waker: Option<Waker>,
}

impl Machine {
    /// Runs `work`, which may call any number of kernels, on a thread of its own.
    ///
    /// The machine is lent to it until the handle is waited for or dropped.
    ///
    /// ```
    /// let mut m = starc::Machine::new(4)?;
    /// let launch = m.spawn(|m| Ok(m.len()));
    /// assert_eq!(launch.wait()?, 16);
    /// # Ok::<(), starc::Error>(())
    /// ```
    pub fn spawn<R: Send + 'static>(
        &mut self,
        work: impl FnOnce(&mut Machine) -> Result<R> + Send + 'static,
    ) -> Launch<'_, R> {
        let stop = self.session.stop().clone();
        let shared = Arc::new(Shared {
            slot: Mutex::new(Slot {
                machine: Some(self.lend()),
                result: None,
                running: true,
                waker: None,
            }),
            finished: Condvar::new(),
        });
        let theirs = shared.clone();
        let thread = thread::Builder::new().name("starc launch".into());
        if let Err(error) = thread.stack_size(8 << 20).spawn(move || theirs.run(work)) {
            let message = format!("the system refused a thread for the launch: {error}");
            shared.finish(Err(Error::new(message)));
        }
        Launch {
            machine: self,
            shared,
            stop,
            stopping: AtomicBool::new(false),
        }
    }

    /// Takes the machine and leaves a placeholder, which stays only if the handle is leaked.
    fn lend(&mut self) -> Self {
        let placeholder = Self {
            session: Session::new(self.geometry, 0, None),
            geometry: self.geometry,
            lengths: self.lengths.clone(),
            host: Host::default(),
            engine: Box::new(Placeholder),
            report: None,
            share: self.share.clone(),
            distributed: self.distributed,
            pass_lanes: None,
            backend: self.backend.clone(),
        };
        replace(self, placeholder)
    }
}

impl<R> Shared<R> {
    fn run(&self, work: impl FnOnce(&mut Machine) -> Result<R>) {
        let Some(mut machine) = lock(&self.slot).machine.take() else {
            return;
        };
        let result = catch_unwind(AssertUnwindSafe(|| work(&mut machine)));
        lock(&self.slot).machine = Some(machine);
        self.finish(result.unwrap_or_else(|panic| {
            let cause = Error::from_backend(Failure::from_panic(0, &*panic));
            Err(Error::new(format!("a background launch panicked: {cause}")))
        }));
    }

    fn finish(&self, result: Result<R>) {
        let mut slot = lock(&self.slot);
        (slot.result, slot.running) = (Some(result), false);
        let waker = slot.waker.take();
        drop(slot);
        self.finished.notify_all();
        waker.into_iter().for_each(Waker::wake);
    }
}

impl<R> Launch<'_, R> {
    /// Ends the kernel that is running, and any that the work calls later, with an error that
    /// [`is_stopped`](Error::is_stopped). It returns at once.
    pub fn stop(&self) {
        if !self.stopping.swap(true, Relaxed) {
            self.stop.hold();
        }
    }

    /// Whether [`Launch::wait`] would return at once.
    pub fn is_finished(&self) -> bool {
        !lock(&self.shared.slot).running
    }

    /// Blocks until the work has ended.
    ///
    /// # Errors
    /// The work's own error, or its panic.
    pub fn wait(mut self) -> Result<R> {
        self.join()
    }

    /// Like [`Launch::wait`], but stops the work if it takes more than `limit` from now.
    ///
    /// # Errors
    /// After a time-out, an error that [`is_stopped`](Error::is_stopped).
    pub fn wait_timeout(mut self, limit: Duration) -> Result<R> {
        let (slot, finished) = (lock(&self.shared.slot), &self.shared.finished);
        drop(finished.wait_timeout_while(slot, limit, |slot| slot.running));
        if self.is_finished() {
            return self.join();
        }
        self.stop();
        self.join().map_err(|error| match error.is_stopped() {
            true => error.retitled(format!(
                "the kernel timed out and was stopped after {limit:?}"
            )),
            false => error,
        })
    }

    /// Waits for the work, and puts the machine back.
    fn join(&mut self) -> Result<R> {
        let (slot, finished) = (lock(&self.shared.slot), &self.shared.finished);
        let slot = finished.wait_while(slot, |slot| slot.running);
        let mut slot = slot.unwrap_or_else(PoisonError::into_inner);
        if self.stopping.swap(false, Relaxed) {
            self.stop.release();
        }
        if let Some(machine) = slot.machine.take() {
            *self.machine = machine;
        }
        let result = slot.result.take();
        result.unwrap_or_else(|| Err(Error::new("the launch's result was already taken")))
    }
}

impl<R> Future for Launch<'_, R> {
    type Output = Result<R>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<R>> {
        let mut slot = lock(&self.shared.slot);
        if slot.running {
            slot.waker = Some(context.waker().clone());
            return Poll::Pending;
        }
        drop(slot);
        Poll::Ready(self.get_mut().join())
    }
}

impl<R> Drop for Launch<'_, R> {
    fn drop(&mut self) {
        if !self.is_finished() {
            self.stop();
        }
        if self.stopping.load(Relaxed) || lock(&self.shared.slot).machine.is_some() {
            let _ = self.join();
        }
    }
}

impl<R> Debug for Launch<'_, R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut launch = f.debug_struct("Launch");
        launch.field("finished", &self.is_finished());
        launch.finish_non_exhaustive()
    }
}

/// The engine of a machine while a background launch has the real one.
struct Placeholder;

impl Engine for Placeholder {
    fn nodes(&self) -> u32 {
        1
    }

    fn run(&mut self, _: &Kernel, _: &[&dyn Argument]) -> Result<Results, Failure> {
        let message = "the machine is with a background launch whose handle was leaked";
        Err(Failure::Backend(message.into()))
    }

    fn restore(&mut self, _: &[u8]) {}
}
