//! Workers joined by queues, which count what crosses them.

use starc_core::collectives::Function;
use starc_core::values::pvar::PvarRef;
use starc_core::worker::lane::Lane;
use starc_core::worker::link::{Cores, Progress, Tag, Watch};
use starc_core::worker::processor::Processor;
use starc_core::worker::{Setup, Share};
use starc_core::{Element, Fault, FaultKind, Layout, Link, Mask, Shape, Site, Worker};
use std::collections::VecDeque;
use std::sync::{Arc, Mutex};
use std::task::{Context, Poll, Waker};

pub const SITE: Site = Site(7);

/// What has crossed the links.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    pub bytes: usize,
    pub largest_message: usize,
    /// The swaps of one worker; all make the same.
    pub swaps: usize,
    /// The ascending passes over the dimensions.
    pub superframes: usize,
}

type Queue = VecDeque<(Tag, Vec<u8>)>;
type Damage = Box<dyn FnMut(&mut Vec<u8>) + Send>;

#[derive(Default)]
struct Wires {
    /// By receiving worker, then dimension.
    queues: Vec<Vec<Queue>>,
    traffic: Traffic,
    last_dim: Option<u32>,
    posted: usize,
    damage: Option<Damage>,
}

struct End {
    index: usize,
    has_sent: bool,
    wires: Arc<Mutex<Wires>>,
}

impl Link for End {
    fn poll_swap(
        &mut self,
        _: &mut Context<'_>,
        dim: u32,
        tag: Tag,
        bytes: &mut Vec<u8>,
    ) -> Poll<Result<Tag, FaultKind>> {
        let wires = &mut *self.wires.lock().unwrap();
        if !std::mem::replace(&mut self.has_sent, true) {
            let traffic = &mut wires.traffic;
            traffic.bytes += bytes.len();
            traffic.largest_message = traffic.largest_message.max(bytes.len());
            if self.index == 0 {
                traffic.swaps += 1;
                let waits = wires.last_dim.replace(dim).is_none_or(|last| dim <= last);
                traffic.superframes += usize::from(waits);
            }
            if let Some(damage) = &mut wires.damage {
                damage(bytes);
            }
            wires.posted += 1;
            let queue = &mut wires.queues[self.index ^ (1 << dim)][dim as usize];
            queue.push_back((tag, std::mem::take(bytes)));
        }
        let Some((tag, received)) = wires.queues[self.index][dim as usize].pop_front() else {
            return Poll::Pending;
        };
        (*bytes, self.has_sent) = (received, false);
        Poll::Ready(Ok(tag))
    }
}

struct NeverStops;

impl Watch for NeverStops {
    fn check(&self, _: Progress) -> Result<(), FaultKind> {
        Ok(())
    }
}

/// Claims four cores, and runs the halves in the order least like a plain loop's.
struct BackToFront;

impl Cores for BackToFront {
    fn count(&self) -> usize {
        4
    }

    fn join(&self, left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
        right();
        left();
    }
}

pub struct Cube {
    pub shape: Shape,
    workers: Vec<Worker>,
    wires: Arc<Mutex<Wires>>,
}

impl Cube {
    pub fn new(dims: u32, lane_dims: u32) -> Self {
        Self::with_layout(dims, lane_dims, Layout::RowMajor)
    }

    pub fn with_layout(dims: u32, lane_dims: u32, layout: Layout) -> Self {
        Self::with_shape(Shape::cube(dims, layout).unwrap(), dims - lane_dims)
    }

    pub fn with_shape(shape: Shape, link_dims: u32) -> Self {
        let count = 1 << link_dims;
        let wires = Arc::new(Mutex::new(Wires {
            queues: vec![vec![VecDeque::new(); link_dims as usize]; count],
            ..Wires::default()
        }));
        let worker = |index: usize| {
            let (has_sent, wires) = (false, Arc::clone(&wires));
            Worker::new(Setup {
                share: Share::new(shape, link_dims, index as u32),
                link: Some(Box::new(End {
                    index,
                    has_sent,
                    wires,
                })),
                port: None,
                watch: Arc::new(NeverStops),
                cores: Some(Arc::new(BackToFront)),
                memory_limit: usize::MAX,
                stack_limit: usize::MAX,
            })
        };
        let workers = (0..count).map(worker).collect();
        Self {
            shape,
            workers,
            wires,
        }
    }

    pub fn len(&self) -> usize {
        self.shape.processors() as usize
    }

    pub fn workers(&self) -> usize {
        self.workers.len()
    }

    /// Lets `damage` alter every message from now on.
    pub fn damage(&self, damage: impl FnMut(&mut Vec<u8>) + Send + 'static) {
        self.wires.lock().unwrap().damage = Some(Box::new(damage));
    }

    /// The traffic since the last call.
    pub fn traffic(&self) -> Traffic {
        let mut wires = self.wires.lock().unwrap();
        wires.last_dim = None;
        std::mem::take(&mut wires.traffic)
    }

    /// The workers' results, joined in address order.
    #[track_caller]
    pub fn run<T>(&self, kernel: impl AsyncFn(&Worker) -> Result<Vec<T>, Fault>) -> Vec<T> {
        self.try_run(kernel).unwrap()
    }

    /// The same, or the fault of the lowest processor.
    pub fn try_run<T>(
        &self,
        kernel: impl AsyncFn(&Worker) -> Result<Vec<T>, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let mut running: Vec<_> = self.workers.iter().map(|cx| Box::pin(kernel(cx))).collect();
        let mut results: Vec<_> = running.iter().map(|_| None).collect();
        let progress = |results: &[Option<_>]| {
            self.wires.lock().unwrap().posted + results.iter().flatten().count()
        };
        loop {
            let before = progress(&results);
            for (future, result) in running.iter_mut().zip(&mut results) {
                let context = &mut Context::from_waker(Waker::noop());
                if result.is_none()
                    && let Poll::Ready(ready) = future.as_mut().poll(context)
                {
                    *result = Some(ready);
                }
            }
            if progress(&results) == before {
                break;
            }
        }
        let faults = results.iter().flatten().filter_map(|r| r.as_ref().err());
        if let Some(&fault) = faults.min_by_key(|fault| fault.processor) {
            return Err(fault);
        }
        let finished = results.into_iter().map(|r| r.expect("a worker hangs"));
        Ok(finished.flatten().flatten().collect())
    }
}

/// A combining function as generated code gives it.
pub fn lane_code<T>(function: impl Fn(T, T) -> Result<T, Fault> + Copy + Sync) -> impl Function<T> {
    move |_: &mut Lane<'_>, _: Processor<'_>, earlier, later| function(earlier, later)
}

/// A worker's share of the whole machine's values.
pub fn mine<'a, T: Element>(cx: &Worker, all: &'a [T]) -> PvarRef<'a, T> {
    PvarRef::new(my_slice(cx, all))
}

pub fn my_slice<'a, T>(cx: &Worker, all: &'a [T]) -> &'a [T] {
    &all[cx.share().addresses()]
}

/// A worker's share of a mask, where `None` is no `where` at all.
pub fn my_mask<'a>(cx: &Worker, flags: &'a Option<Vec<bool>>) -> Mask<'a> {
    flags
        .as_ref()
        .map_or(Mask::All, |flags| Mask::Only(my_slice(cx, flags)))
}
