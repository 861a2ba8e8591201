//! Families of threads, against loops in plain Rust.

use starc::{Backend, Ending, Machine, MachineBuilder, Vec3, starc};
use std::sync::mpsc;

starc! {
    // The expansion must reach the built-ins all the same.
    static int pid(int a) { return a; }
    static int broadcast;

    typedef struct { uint8_t len, last[5]; } Tail;

    // The last five of two sequences joined: associative, not commutative.
    static Tail append(Tail a, Tail b) {
        for (int k = 0; k < b.len; k++) {
            if (a.len == 5) {
                for (int j = 0; j < 4; j++) a.last[j] = a.last[j + 1];
                a.len--;
            }
            a.last[a.len++] = b.last[k];
        }
        return a;
    }

    family int64_t signed_indices(int64_t i) { return i; }
    family uint64_t unsigned_indices(uint64_t i) { return i; }
    family int small_indices(int8_t i, shared int count) { count++; return i; }

    family Tail remember(int i, each uint8_t byte, shared Tail tail) break int {
        Tail before = tail;
        if (byte == 0) break -i;
        if (byte % 3 == 0) return before;
        for (int k = 0; k < byte % 3; k++) tail = append(tail, (Tail){ 1, { byte + k } });
        if (byte == 1) break tail.len;
        return tail;
    }

    family void statistics(int i, const int table[], shared int64_t sum, shared int top, shared unsigned bits, shared int3 v) {
        switch (i % 3) {
            case 0: sum = sum + 2 * table[i]; break;
            case 1: sum -= table[i];
            default: --sum;
        }
        top = max(top, table[i]);
        bits ^= table[i];
        v += int3(1, i, table[i]);
    }

    family int compact(int i, each int x, shared int kept) {
        if (x % 2) { kept += 1; return 100 / kept; }
        else if (x % 3) kept += 2;
        else return -kept;
        return kept;
    }

    family float harmonic(int i, shared float sum) { sum += 1.0f / i; return sum; }

    family void find(int i, const int table[4], int wanted, shared int tried) break int {
        tried++;
        printf("%d:%d ", i, tried);
        if (100 / table[i] == wanted) break table[i];
    }

    family float axpy(int i, float a, each float x, each float y) { return a * x + y; }
    family int digits(int i, int bad) { int n = 0 / (i - bad); for (; i; i /= 10) n++; return n; }
    family void dot(int i, each float x, shared float sum) { sum += x * x; }
    family void dot_on_whole_machine(int i, each float x, shared float sum) { sum += x * x * (STAR_AXES > 0); }

    static int size_at_launch = STAR_PROCESSORS;
    static int columns() { return STAR_GRID_COLS; }
    family int size_by_global(int i) { return size_at_launch; }
    family int size_by_call(int i) { return columns(); }

    family void endless(uint64_t i, shared uint64_t count) { count++; printf("."); }
}

/// Machines of several sizes and shapes on every backend, with and without virtual processors.
fn builders() -> Vec<MachineBuilder> {
    let on = |backend: &Backend, dims| Machine::builder().backend(backend.clone()).dims(dims);
    let mut builders = Vec::from([0, 1, 3, 9].map(|dims| on(&Backend::Local, dims)));
    builders.extend([&[7][..], &[3, 2, 5]].map(|shape| Machine::builder().shape(shape)));
    if cfg!(feature = "sim") {
        builders.push(on(&Backend::Tasks, 0).shape([3, 3]).nodes(4));
        for backend in [Backend::Threads, Backend::Tasks] {
            builders.extend([on(&backend, 3), on(&backend, 5).nodes(4)]);
        }
    }
    if cfg!(feature = "tdma") {
        let tdma = "tdma".parse().unwrap();
        builders.extend([on(&tdma, 3), on(&tdma, 4).nodes(2), on(&tdma, 0).shape([5])]);
    }
    builders
}

fn each_machine(mut test: impl FnMut(&mut Machine)) {
    for builder in builders() {
        println!("on {builder:?}");
        test(&mut builder.capture_output().build().unwrap());
    }
}

fn sequence<I: TryFrom<i128>>(start: i128, limit: i128, step: i64) -> Vec<I> {
    let all = std::iter::successors(Some(start), |index| Some(index + i128::from(step)));
    let within = all.take_while(|&index| {
        if step > 0 {
            index < limit
        } else {
            index > limit
        }
    });
    within
        .map(|index| I::try_from(index).ok().unwrap())
        .collect()
}

#[test]
fn threads_get_every_index_of_any_range() {
    let (min, max) = (i64::MIN, i64::MAX);
    let ranges = [
        (0, 10, 1),
        (0, 8, 1),
        (-7, 90, 3),
        (20, -21, -4),
        (5, 5, 1),
        (5, 0, 1),
        (0, 5, -1),
        (max - 9, max, 4),
        (min + 9, min, -4),
        (min, max, max),
        (max, min, min),
    ];
    each_machine(|m| {
        for range @ (start, limit, step) in ranges {
            let outcome = signed_indices(m, range).unwrap();
            let expected: Vec<i64> = sequence(start.into(), limit.into(), step);
            assert_eq!(
                (outcome.ending, outcome.finished),
                (Ending::Finished, expected.len() as u64)
            );
            assert_eq!(outcome.results, expected);
        }
        let top = u64::MAX - 2..=u64::MAX;
        assert_eq!(
            unsigned_indices(m, top.clone()).unwrap().results,
            Vec::from_iter(top)
        );
        let down = unsigned_indices(m, (u64::MAX, 0, min)).unwrap();
        assert_eq!(down.results, sequence::<u64>(u64::MAX.into(), 0, min));
        let all = small_indices(m, i8::MIN..=i8::MAX, 4).unwrap();
        assert_eq!((all.shared, all.results), (260, Vec::from_iter(-128..128)));
    });
}

#[test]
fn bad_arguments_are_errors() {
    let m = &mut Machine::new(2).unwrap();
    let error = signed_indices(m, (0, 0, 0)).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the family `signed_indices` has a step of zero"
    );
    let error = compact(m, 0..3, &[1, 2], 0).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the family `compact` has 3 threads, but `x` has 2 values"
    );
}

fn tail_of(bytes: &[u8]) -> Tail {
    let kept = &bytes[bytes.len().saturating_sub(5)..];
    let mut last = [0; 5];
    last[..kept.len()].copy_from_slice(kept);
    Tail {
        len: kept.len() as u8,
        last,
    }
}

#[test]
fn a_shared_struct_passes_through_the_threads_in_order_until_one_breaks() {
    let mut random = fastrand::Rng::with_seed(8);
    each_machine(|m| {
        for lowest in [2, 2, 1, 1, 0, 0] {
            let bytes: Vec<u8> = (0..random.usize(..70))
                .map(|_| random.u8(lowest..30))
                .collect();
            let (mut seen, mut results, mut ending) = (vec![99], Vec::new(), Ending::Finished);
            for (&byte, index) in bytes.iter().zip((1..=bytes.len() as i32).rev()) {
                seen.extend((0..byte % 3).map(|k| byte + k));
                if byte < 2 {
                    let value = if byte == 0 {
                        -index
                    } else {
                        tail_of(&seen).len.into()
                    };
                    ending = Ending::Broken { index, value };
                    break;
                }
                results.push(tail_of(&seen));
            }
            let outcome = remember(m, (bytes.len() as i32, 0, -1), &bytes, tail_of(&[99])).unwrap();
            assert_eq!(
                (outcome.ending, outcome.shared),
                (ending, tail_of(&seen)),
                "{bytes:?}"
            );
            assert_eq!(outcome.results, results, "{bytes:?}");
        }
    });
}

#[test]
fn several_shared_parameters_and_a_global_table() {
    let table: [i32; 41] = std::array::from_fn(|i| (i as i32 * 37) % 101 - 50);
    let term = |(i, &x): (usize, &i32)| i64::from([2 * x, -x - 1, -1][i % 3]);
    let expected = (
        5 + table.iter().enumerate().map(term).sum::<i64>(),
        *table.iter().max().unwrap(),
        table.iter().fold(1, |bits, &x| bits ^ x as u32),
        Vec3::new(41, (0..41).sum(), table.iter().sum()),
    );
    each_machine(|m| {
        let outcome = statistics(m, 0..41, &table, 5, i32::MIN, 1, Vec3::splat(0)).unwrap();
        assert_eq!(outcome.shared, expected);
        assert_eq!(
            statistics(m, 0..0, &table, 5, 6, 7, Vec3::splat(8))
                .unwrap()
                .shared,
            (5, 6, 7, Vec3::splat(8))
        );
    });
}

#[test]
fn threads_without_an_update_still_read_what_was_handed_on() {
    let x: Vec<i32> = (0..37).map(|i| i * i / 3).collect();
    let mut kept = 0;
    let result = |x: &i32| match (x % 2, x % 3) {
        (1, _) => {
            kept += 1;
            100 / kept
        }
        (_, 0) => -kept,
        _ => {
            kept += 2;
            kept
        }
    };
    let expected: Vec<_> = x.iter().map(result).collect();
    each_machine(|m| assert_eq!(compact(m, 0..37, &x, 0).unwrap().results, expected));
}

#[test]
fn floats_agree_on_machines_of_one_size() {
    let on_local = harmonic(&mut Machine::new(3).unwrap(), 1..50, 0.0).unwrap();
    let exact: f64 = (1..50).map(|i| 1.0 / f64::from(i)).sum();
    assert!((f64::from(on_local.shared) - exact).abs() < 1e-5);
    each_machine(|m| {
        let local = &mut Machine::with_shape([m.len()]).unwrap();
        assert_eq!(harmonic(m, 1..50, 0.0), harmonic(local, 1..50, 0.0));
    });
}

#[test]
fn threads_after_a_break_leave_no_text_and_no_error() {
    each_machine(|m| {
        let outcome = find(m, 0..1000, &[1, 20, 20, 0], 5, 10).unwrap();
        assert_eq!(
            outcome.ending,
            Ending::Broken {
                index: 1,
                value: 20
            }
        );
        assert_eq!((outcome.finished, outcome.shared), (1, 12));
        assert_eq!(m.take_output(), "0:11 1:12 ");
    });
}

#[test]
fn the_earliest_thread_to_fail_is_blamed() {
    each_machine(|m| {
        let error = find(m, 0..1000, &[1, 2, 0, 20], 5, 0).unwrap_err();
        let message = error.to_string();
        assert!(
            message.starts_with("thread 2 of `find` failed: division by zero"),
            "{message}"
        );
        assert!(message.contains("100 / table[i]"), "{message}");
        assert_eq!(m.take_output(), "0:1 1:2 2:3 ");
    });
}

#[test]
fn independent_threads_may_outnumber_the_processors_of_a_pass() {
    const THREADS: i32 = 70_001;
    let x = Vec::from_iter((0..THREADS).map(|i| i as f32));
    let lengths = Vec::from_iter((1..THREADS).map(|i| i.ilog10() as i32 + 1));
    // The second has too little memory for a wide pass.
    for builder in [Machine::builder(), Machine::builder().memory_limit(10_000)] {
        let m = &mut builder.shape([10, 30]).build().unwrap();
        let results = axpy(m, 0..THREADS, 2.0, &x, &x).unwrap().results;
        assert!(results.into_iter().eq(x.iter().map(|x| 3.0 * x)));
        assert_eq!(digits(m, 1..THREADS, 0).unwrap().results, lengths);
        let message = digits(m, 1..THREADS, 5_000).unwrap_err().to_string();
        assert!(
            message.starts_with("thread 5000 of `digits` failed"),
            "{message}"
        );
        assert_eq!(m.reduce_sum(&m.pvar(|_| 1)), Ok(300));
    }
}

#[test]
fn threads_see_the_machine_and_not_their_pass() {
    let x = Vec::from_iter((1..78).map(|i| 1.0 / i as f32));
    each_machine(|m| {
        assert_eq!(
            size_by_global(m, 0..3).unwrap().results,
            [m.len() as i32; 3]
        );
        assert_eq!(size_by_call(m, 0..3).unwrap().results, [m.cols() as i32; 3]);
        assert_eq!(
            dot(m, 0..77, &x, 0.1),
            dot_on_whole_machine(m, 0..77, &x, 0.1)
        );
    });
}

/// Tells that something was printed.
struct Signal(mpsc::Sender<()>);

impl std::io::Write for Signal {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let _ = self.0.send(());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[test]
fn waiting_tells_finished_broken_and_stopped_apart() {
    each_machine(|m| {
        let finished = m.spawn(|m| find(m, 0..4, &[1; 4], 5, 0)).wait().unwrap();
        assert_eq!(finished.ending, Ending::Finished);
        let broken = m
            .spawn(|m| find(m, (3, -1, -1), &[20; 4], 5, 0))
            .wait()
            .unwrap();
        assert_eq!(
            broken.ending,
            Ending::Broken {
                index: 3,
                value: 20
            }
        );

        let (sender, printed) = mpsc::channel();
        m.print_to(Signal(sender));
        let launch = m.spawn(|m| endless(m, 0..=u64::MAX, 7));
        printed.recv().unwrap();
        launch.stop();
        let stopped = launch.wait().unwrap();
        assert_eq!(
            (stopped.ending, stopped.shared),
            (Ending::Stopped, 7 + stopped.finished)
        );
        assert_eq!(endless(m, 0..3, 0).unwrap().shared, 3);
    });
}
