//! Building a machine on all ranks, and giving a launch the same outcome on each.

use crate::codec::{Reader, VERSION, put, put_counted, put_failure, shape_words};
use crate::job::Job;
use crate::links::Links;
use crate::node::{Node, RankLink, RankPort, gather_tag};
use crate::notices::Notices;
use crate::shutdown::{Operation, check_neighbours};
use crate::tags::{BUILDING, TagBlock};
use starc_core::cost::Tally;
use starc_core::host::engine::{Engine, Failure, Results, block_on, run_caught};
use starc_core::host::{Session, lock};
use starc_core::worker::Setup;
use starc_core::worker::kernel::{Argument, Input, Kernel, Value};
use starc_core::{FaultKind, Site, Worker};
use std::ops::Range;
use std::sync::{Arc, Mutex};

/// Lowers the most bytes in one MPI message from MPI's own limit, which is 2 GiB less one.
const LIMIT_VARIABLE: &str = "STARC_MPI_MESSAGE_LIMIT";
const LEAST_LIMIT: usize = 256;

/// This rank's part of a machine that has a node on every rank.
pub struct Ranks {
    node: Arc<Node>,
    worker: Worker,
    _tag_block: TagBlock,
    distributed: bool,
    /// Whether another rank, and not this one, asked the last launch to stop. If this one asks
    /// before the next, that is the same Ctrl-C arriving late.
    stopped_by_others: bool,
}

impl Ranks {
    /// Every rank must call this. If `nodes` is given, it has to be the number of ranks, which
    /// may not exceed `most_nodes`. Rank 0 gets the kernels' text, and so does any other that `captures` it.
    pub fn new(
        session: &Arc<Session>,
        nodes: Option<u32>,
        most_nodes: u32,
        captures: bool,
    ) -> Result<Self, Failure> {
        let job = Job::join()?;
        check_sizes(job.ranks, nodes, most_nodes).map_err(Failure::Backend)?;
        let _operation = Operation::begin()?;
        let mut links = Links::new(job, BUILDING);
        let (tag_block, text_ranks) = agree(&mut links, session, captures || job.rank == 0)?;
        links.tags = tag_block.tags();
        let node = Arc::new(Node {
            session: session.clone(),
            job,
            notices: Notices::new(session.clone(), (job, links.tags), links.limit, text_ranks),
            links: Mutex::new(links),
        });
        let link = Box::new(RankLink {
            node: node.clone(),
            received: Vec::new(),
        });
        let share = session.share(job.rank, job.ranks);
        let worker = Worker::new(Setup {
            port: Some(Box::new(RankPort(node.clone()))),
            watch: node.clone(),
            ..session.setup(share, (job.ranks > 1).then_some(link))
        });
        Ok(Self {
            node,
            worker,
            _tag_block: tag_block,
            distributed: false,
            stopped_by_others: false,
        })
    }

    /// Closes the links, and gives the session every rank's failure and costs. Returns whether
    /// only other ranks were asked to stop.
    fn finish_launch(&self, kernel: &Kernel, failure: Option<&Failure>) -> Option<bool> {
        let Node {
            session, notices, ..
        } = &*self.node;
        let step = self.worker.progress(0).step;
        let is_first =
            |failure: &&Failure| !failure.is(FaultKind::Abandoned) && session.verdict().is_ok();
        let sent_failure = failure
            .filter(is_first)
            .inspect(|failure| notices.send_failure(step, failure));
        lock(&self.node.links).close(&|| notices.poll());

        let (mut own, mut failed, mut costs) = (Vec::new(), Vec::new(), Vec::new());
        failure.inspect(|failure| put_failure(&mut failed, step, failure));
        session
            .take_tally()
            .inspect(|tally| tally.encode(&mut costs));
        put(
            &mut own,
            [
                kernel.id,
                notices.texts_sent(),
                sent_failure.is_some().into(),
            ],
        );
        let stopping = session.stop().is_requested();
        put(&mut own, [stopping.into()]);
        let shape = shape_words(&self.worker.share().shape);
        put(&mut own, shape);
        put_counted(&mut own, &failed);
        put_counted(&mut own, &costs);
        let all = self.node.gather(Site::NONE, own).ok()?;

        let (mut all, mut any_stopping) = (Reader(&all), false);
        for rank in 0..self.node.job.ranks {
            let [id, texts, sent_failure, stops] = all.words()?;
            any_stopping |= stops != 0;
            notices.wait_for_rank(rank, texts, sent_failure != 0);
            if id != kernel.id {
                let message = "the ranks have launched different kernels: each must run the same";
                session.fail(0, Failure::Backend(message.into()));
            }
            if all.words()? != shape {
                let message = "the ranks differ in the machine's shape: each must set the same";
                session.fail(0, Failure::Backend(message.into()));
            }
            if let Some((step, failure)) = Reader(all.counted()?).failure() {
                session.fail(step, failure);
            }
            if let Some(tally) = Tally::decode(&mut all.counted()?) {
                session.add_tally(tally);
            }
        }
        Some(any_stopping && !stopping)
    }

    /// An output's bytes, with the shares of all ranks if it is a pvar.
    fn gather_output(&self, output: Box<dyn Value>) -> Option<Vec<u8>> {
        let (lanes, bytes) = (output.lanes(), output.to_bytes());
        drop(output);
        match lanes {
            Some(_) => self.node.gather(Site::NONE, bytes).ok(),
            None => Some(bytes),
        }
    }
}

impl Engine for Ranks {
    fn nodes(&self) -> u32 {
        self.node.job.ranks
    }

    fn run(&mut self, kernel: &Kernel, args: &[&dyn Argument]) -> Result<Results, Failure> {
        let _operation = Operation::begin()?;
        let session = &self.node.session;
        if self.stopped_by_others {
            session.stop().served();
        }
        self.node.notices.begin_launch();
        lock(&self.node.links).open();
        self.worker.reset();
        // Otherwise the results are gathered from all ranks, so none may stay in a slice.
        let is_local = self.distributed || self.nodes() == 1;
        // The launch can yet fail on another rank after this one has finished.
        let inputs = args
            .iter()
            .map(|&arg| match is_local && !arg.must_survive_errors() {
                true => Input::InPlace(arg),
                false => Input::Typed(arg),
            });
        let inputs = Vec::from_iter(inputs);
        let outcome = block_on(run_caught(&self.worker, kernel, &inputs, session));
        let others_stop =
            (self.finish_launch(kernel, outcome.as_ref().err())).ok_or_else(out_of_step)?;
        let verdict = session.verdict();
        self.stopped_by_others = others_stop
            && verdict
                .as_ref()
                .is_err_and(|failure| failure.is(FaultKind::Stopped));
        verdict?;
        let outputs = outcome?;
        if is_local {
            return Ok(Results::Typed(outputs));
        }
        let outputs: Option<_> = outputs
            .into_iter()
            .map(|output| self.gather_output(output))
            .collect();
        outputs.map(Results::Encoded).ok_or_else(out_of_step)
    }

    fn restore(&mut self, leds: &[u8]) {
        self.worker.restore(&self.node.session.shape(), leds);
    }

    fn distribute(&mut self, distributed: bool) -> Option<Range<usize>> {
        self.distributed = distributed;
        Some(self.worker.share().addresses())
    }
}

fn check_sizes(ranks: u32, nodes: Option<u32>, processors: u32) -> Result<(), String> {
    let problem = match nodes {
        _ if !ranks.is_power_of_two() => "that number must be a power of two".into(),
        _ if ranks > processors => format!("that is more than the {processors} processors"),
        Some(nodes) if nodes != ranks => format!("the machine asks for {nodes}"),
        _ => return Ok(()),
    };
    Err(format!(
        "`mpi` has a node on each of the job's {ranks} ranks, but {problem}"
    ))
}

/// Checks that all ranks build the same machine, and sets the least of their message limits.
/// Returns the machine's tags, and the ranks that are to get text.
fn agree(
    links: &mut Links,
    session: &Session,
    wants_text: bool,
) -> Result<(TagBlock, Vec<u32>), Failure> {
    // All builds use the same tags, and must not claim the same block.
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _building = lock(&ONE_AT_A_TIME);

    let timing = session.timing().map_or(0, |timing| {
        (u64::from(timing.baud()) << 32) | u64::from(timing.phase_micros())
    });
    let machine = ([VERSION, timing], shape_words(&session.shape()));
    let limit = std::env::var(LIMIT_VARIABLE).map_or(u64::MAX, |text| text.parse().unwrap_or(0));
    let mut own = Vec::new();
    put(&mut own, machine.0);
    put(&mut own, machine.1);
    put(&mut own, [limit, wants_text.into()]);
    put_counted(&mut own, &TagBlock::in_use());
    let all = links.gather(gather_tag(Site::NONE), own, &check_neighbours);
    let all = all.map_err(|_| out_of_step())?;

    let (mut all, mut text_ranks, mut blocks_in_use) = (Reader(&all), Vec::new(), Vec::new());
    for rank in 0.. {
        let Some((theirs, [limit, wants_text])) = all.words().zip(all.words()).zip(all.words())
        else {
            break;
        };
        if theirs != machine {
            let message = "the ranks differ in the machine's size, layout or timing, or in version";
            return Err(Failure::Backend(message.into()));
        }
        links.limit = links.limit.min(limit.try_into().unwrap_or(usize::MAX));
        text_ranks.extend((wants_text != 0).then_some(rank));
        blocks_in_use.push(all.counted().ok_or_else(out_of_step)?);
    }
    if links.limit < LEAST_LIMIT {
        let message = format!("{LIMIT_VARIABLE} must be a number of bytes, {LEAST_LIMIT} or more");
        return Err(Failure::Backend(message));
    }
    Ok((TagBlock::claim(&blocks_in_use)?, text_ranks))
}

fn out_of_step() -> Failure {
    Failure::Backend("the ranks are out of step: each must build and launch the same".into())
}
