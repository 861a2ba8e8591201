//! Threads that share a launch with the one that calls it.
//!
//! Rayon cannot do this job: a caller from outside its pool only waits, its threads sleep within
//! microseconds, and any of them may get any part. Here the outermost joins give each thread the
//! same part of every region, which its cache may still hold, and the inner ones even out the load.

use super::seat::{Seat, Slot};
use starc_core::host::engine::{ROOMY_STACK, with_stack};
use starc_core::host::lock;
use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{hint, thread};

/// After so long without work, a thread offers its core to the system between looks.
const YIELD_AFTER: Duration = Duration::from_micros(25);

/// After so long it sleeps. This is a few times what it takes to wake it.
const SLEEP_AFTER: Duration = Duration::from_micros(300);

const LOOKS_PER_CLOCK_READING: usize = 16;

type Job<'a> = &'a mut (dyn FnMut() + Send);

/// The threads, which end when this is dropped. Seat 0 is that of the caller.
pub(super) struct Team(Arc<Shared>);

struct Shared {
    seats: Box<[Seat]>,
    dismissed: AtomicBool,
}

/// The seats `first..end`, among which a job is to be divided.
#[derive(Clone, Copy)]
struct Crew {
    first: usize,
    end: usize,
}

/// Where a thread stands.
#[derive(Clone, Copy)]
struct Position {
    seat: usize,
    /// The joins that it is inside.
    depth: usize,
    crew: Crew,
}

thread_local! {
    /// `None` on the calling thread, outside its joins.
    static POSITION: Cell<Option<Position>> = const { Cell::new(None) };
}

/// The right job of a join. It lives on the stack of its owner, who waits for it.
struct Offer<'a> {
    work: Mutex<(Job<'a>, thread::Result<()>)>,
    stack: usize,
    crew: Crew,
    owner: usize,
    done: AtomicBool,
}

impl Team {
    /// A team of so many `threads`, unless that is one or the system refuses them.
    pub(super) fn start(threads: usize) -> Option<Self> {
        let team = Self(Arc::new(Shared {
            seats: (0..threads).map(|_| Seat::default()).collect(),
            dismissed: AtomicBool::new(false),
        }));
        for seat in 1..threads {
            let shared = team.0.clone();
            let builder = thread::Builder::new().name(format!("starc core {seat}"));
            let help = move || shared.help_until(&shared.dismissed, seat, 0);
            builder.stack_size(ROOMY_STACK).spawn(help).ok()?;
        }
        (threads > 1).then_some(team)
    }

    pub(super) fn len(&self) -> usize {
        self.0.seats.len()
    }

    /// Runs `left` here, and `right` too unless a thread with `stack` bytes free takes it first.
    /// So a thread that is asleep, or has no core, delays nothing.
    pub(super) fn join(&self, stack: usize, left: Job<'_>, right: Job<'_>) {
        let Position { seat, depth, crew } = POSITION.get().unwrap_or(Position {
            seat: 0,
            depth: 0,
            crew: Crew {
                first: 0,
                end: self.len(),
            },
        });
        let (seats, depth_inside) = (&self.0.seats, depth + 1);
        let (lower, upper) = crew.halves();
        let addressee = (upper.first != lower.first).then(|| &seats[upper.first]);
        let slot = (addressee.map(|it| &it.inbox)).or(seats[seat].offers.get(depth));
        let offer = Offer {
            work: Mutex::new((right, Ok(()))),
            stack,
            crew: upper,
            owner: seat,
            done: AtomicBool::new(false),
        };
        let address = NonNull::from(&offer).cast();
        // From here until the offer is withdrawn or done, nothing unwinds.
        let slot = slot.filter(|slot| slot.put(address));
        addressee.inspect(|it| it.wake());
        let left_outcome = run_as(seat, depth_inside, lower, left);
        if slot.is_some_and(|slot| !slot.withdraw(address)) {
            self.0.help_until(&offer.done, seat, depth_inside);
        } else if left_outcome.is_ok() {
            let (job, outcome) = &mut *lock(&offer.work);
            *outcome = run_as(seat, depth_inside, upper, *job);
        }
        let right_outcome = std::mem::replace(&mut lock(&offer.work).1, Ok(()));
        if let Err(panic) = left_outcome.and(right_outcome) {
            resume_unwind(panic);
        }
    }
}

impl Drop for Team {
    fn drop(&mut self) {
        self.0.dismissed.store(true, SeqCst);
        self.0.seats.iter().for_each(Seat::wake);
    }
}

impl Crew {
    /// A crew of one is both of its halves.
    fn halves(self) -> (Self, Self) {
        let Self { first, end } = self;
        match first + (end - first).div_ceil(2) {
            middle if middle == end => (self, self),
            middle => (Self { first, end: middle }, Self { first: middle, end }),
        }
    }
}

impl Shared {
    /// Runs the jobs of other threads at `seat`, which is inside `depth` joins, until `over` is set.
    fn help_until(&self, over: &AtomicBool, seat: usize, depth: usize) {
        let (own, mut idle_since) = (&self.seats[seat], None);
        let others = (1..self.seats.len()).map(|step| (seat + step) % self.seats.len());
        for (look, other) in others.cycle().enumerate() {
            if over.load(SeqCst) {
                return;
            }
            let offered = || self.seats[other].offers.iter().find_map(Slot::take);
            if let Some(offer) = own.inbox.take().or_else(offered) {
                self.run_offer(offer, seat, depth);
                idle_since = None;
            } else if look % LOOKS_PER_CLOCK_READING != 0 {
                hint::spin_loop();
            } else {
                let idle = idle_since.get_or_insert_with(Instant::now).elapsed();
                if idle > SLEEP_AFTER {
                    own.sleep(over);
                    idle_since = None;
                } else if idle > YIELD_AFTER {
                    thread::yield_now();
                }
            }
        }
    }

    /// Runs the job whose address this thread has just taken out of a slot.
    #[expect(unsafe_code, reason = "the job borrows from another thread's stack")]
    fn run_offer(&self, address: NonNull<()>, seat: usize, depth: usize) {
        // SAFETY: only `join` fills slots, with an offer, which is `Sync`. It has not withdrawn this
        // one, so it neither returns nor unwinds before `done` is set, which is the last use here.
        let offer = unsafe { address.cast::<Offer<'_>>().as_ref() };
        let owner = &self.seats[offer.owner];
        {
            let (job, outcome) = &mut *lock(&offer.work);
            let job = &mut || with_stack(offer.stack, &mut **job);
            *outcome = run_as(seat, depth, offer.crew, job);
        }
        offer.done.store(true, SeqCst);
        owner.wake();
    }
}

/// Runs `job` at that position, and catches its panic.
fn run_as(seat: usize, depth: usize, crew: Crew, job: Job<'_>) -> Result<(), Box<dyn Any + Send>> {
    let outer = POSITION.replace(Some(Position { seat, depth, crew }));
    let outcome = catch_unwind(AssertUnwindSafe(job));
    POSITION.set(outer);
    outcome
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::Barrier;

    const STACK: usize = 64 << 10;

    /// Runs `leaf` on each of `cells`, by halving.
    fn each<T: Send>(team: &Team, cells: &mut [T], leaf: &(impl Fn(&mut T) + Sync)) {
        if let [cell] = cells {
            return leaf(cell);
        }
        let (lower, upper) = cells.split_at_mut(cells.len() / 2);
        let half = |cells: &mut [T]| each(team, cells, leaf);
        team.join(STACK, &mut || half(lower), &mut || half(upper));
    }

    fn wait_until_asleep(team: &Team) {
        while !team.0.seats[1..].iter().all(Seat::is_asleep) {
            thread::sleep(SLEEP_AFTER);
        }
    }

    #[test]
    fn every_job_runs_once() {
        for threads in [2, 3, 8] {
            let team = Team::start(threads).unwrap();
            let (mut few, mut too_deep) = ([0; 37], vec![0; 1 << 17]);
            (0..200).for_each(|_| each(&team, &mut few, &|runs| *runs += 1));
            each(&team, &mut too_deep, &|runs| *runs += 1);
            assert!(few == [200; 37] && too_deep.iter().all(|runs| *runs == 1));
        }
    }

    #[test]
    fn idle_threads_sleep_and_wake_for_the_same_part_as_before() {
        let (team, all_running) = (Team::start(4).unwrap(), Barrier::new(4));
        for _ in 0..3 {
            wait_until_asleep(&team);
            let mut seats = [None; 4];
            each(&team, &mut seats, &|seat| {
                all_running.wait();
                *seat = POSITION.get().map(|it| it.seat);
            });
            assert_eq!(seats, [0, 1, 2, 3].map(Some));
        }
    }

    #[test]
    fn a_panic_on_either_side_reaches_the_caller_after_the_other_side_ends() {
        let (team, both_running) = (Team::start(2).unwrap(), Barrier::new(2));
        for mut panics in [[true, false], [false, true]] {
            let ended = AtomicBool::new(false);
            let leaf = |panics: &mut bool| {
                both_running.wait();
                if *panics {
                    resume_unwind(Box::new(7));
                }
                thread::sleep(4 * SLEEP_AFTER);
                ended.store(true, SeqCst);
            };
            let outcome = catch_unwind(AssertUnwindSafe(|| each(&team, &mut panics, &leaf)));
            assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&7));
            assert!(ended.into_inner());
        }
    }

    #[test]
    fn the_threads_end_with_the_team() {
        let team = Team::start(3).unwrap();
        wait_until_asleep(&team);
        let shared = Arc::downgrade(&team.0);
        drop(team);
        while shared.strong_count() > 0 {
            thread::yield_now();
        }
        assert!(Team::start(1).is_none());
    }
}
