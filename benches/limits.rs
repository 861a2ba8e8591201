//! Fixed costs and scaling: an empty launch, Life from 20 to 24 dimensions, and a reduction on
//! `tasks` beside the same exchange over bare tokio channels.

use divan::{Bencher, black_box};
use starc::{Machine, Pvar};
use std::time::Duration;
use tokio::sync::mpsc::unbounded_channel;

mod kernel {
    starc::include_starc!("examples/programs/kernels.starc");

    starc::starc! {
        void nothing() {}

        int total(pvar<int> x) {
            return reduce_sum(x);
        }
    }
}

const NODE_DIMS: u32 = 12;

fn main() {
    // First, and the smaller first: the system keeps one high-water mark for the process.
    if let Some(idle) = peak_memory() {
        for dims in [20, 24] {
            let (mut machine, cells) = life_on(dims);
            kernel::life(&mut machine, &cells, 10).unwrap();
            let used = peak_memory().unwrap_or(idle) - idle;
            let times = used as f64 / size_of_val(cells.as_slice()) as f64;
            println!(
                "life at {dims} dimensions: peak memory {times:.2} times its input, which it includes"
            );
        }
    }
    divan::Divan::default()
        .max_time(Duration::from_secs(3))
        .config_with_args()
        .main();
}

/// The most bytes that this process has had in memory, where Linux says.
fn peak_memory() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmHWM:"))?;
    Some(line.split_whitespace().nth(1)?.parse::<usize>().ok()? << 10)
}

fn life_on(dims: u32) -> (Machine, Pvar<i32>) {
    let machine = Machine::new(dims).unwrap();
    let cells = machine
        .pvar(|pid| i32::from(((pid as u32).wrapping_mul(2_654_435_761) >> 13).is_multiple_of(3)));
    (machine, cells)
}

/// By default divan would time a hundred launches one by one, on a cold core.
#[divan::bench(args = [12, 20], min_time = 0.5, sample_size = 100)]
fn empty_launch(bencher: Bencher<'_, '_>, dims: u32) {
    let mut machine = Machine::new(dims).unwrap();
    bencher.bench_local(|| kernel::nothing(&mut machine).unwrap());
}

#[divan::bench(args = [20, 22, 24])]
fn life(bencher: Bencher<'_, '_>, dims: u32) {
    let (mut machine, cells) = life_on(dims);
    bencher.bench_local(|| drop(black_box(kernel::life(&mut machine, &cells, 10).unwrap())));
}

fn expected_total() -> i32 {
    (0..1 << NODE_DIMS).sum()
}

#[divan::bench]
fn reduction_on_tasks(bencher: Bencher<'_, '_>) {
    let builder = Machine::builder()
        .dims(NODE_DIMS)
        .backend("tasks".parse().unwrap());
    let mut machine = builder.build().unwrap();
    let x = machine.pvar(|pid| pid as i32);
    bencher.bench_local(|| assert_eq!(kernel::total(&mut machine, &x).unwrap(), expected_total()));
}

/// A task a node and a channel a link. As on a machine, the channels outlast a reduction.
#[divan::bench]
fn reduction_on_bare_channels(bencher: Bencher<'_, '_>) {
    let runtime = tokio::runtime::Builder::new_multi_thread().build().unwrap();
    let mut nodes: Vec<Vec<_>> = (0..1 << NODE_DIMS).map(|_| Vec::new()).collect();
    for dim in 0..NODE_DIMS {
        for lower in (0..nodes.len()).filter(|node| node >> dim & 1 == 0) {
            let ((up, from_lower), (down, from_upper)) = (unbounded_channel(), unbounded_channel());
            nodes[lower].push((up, from_upper));
            nodes[lower | 1 << dim].push((down, from_lower));
        }
    }
    bencher.bench_local(|| {
        runtime.block_on(async {
            let tasks = (0..)
                .zip(nodes.drain(..))
                .map(|(mut total, mut links): (i32, Vec<_>)| {
                    tokio::spawn(async move {
                        for (sender, receiver) in &mut links {
                            sender.send(total).unwrap();
                            total += receiver.recv().await.unwrap();
                        }
                        (total, links)
                    })
                });
            for task in tasks.collect::<Vec<_>>() {
                let (total, links) = task.await.unwrap();
                assert_eq!(total, expected_total());
                nodes.push(links);
            }
        });
    });
}
