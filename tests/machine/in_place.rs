//! A `&mut Pvar` is changed where it lies if no error can follow, and is unchanged after any error.

use crate::{assert_says, each_machine};
use starc::{Backend, Machine, Pvar, Stopper, Vec3, starc};
use std::io::{self, Write};

/// Enough for several cores, and a ragged last tile.
const LARGE: usize = 70_001;

fn at_most_five(x: i32) -> i32 {
    assert!(x <= 5, "more than five");
    x
}

starc! {
    extern int at_most_five(int x);
    static int halved(int x) { return x / 2; }
    static void add(pvar<int> *y, int by) { *y += by; }

    int with_helpers(pvar<int> *y, int turns) {
        int by = 1;
        while (turns--) by *= 2;
        where (*y > reduce_min(*y)) *y = halved(*y);
        add(y, by);
        return by;
    }

    void fault_in_the_region(pvar<int> *y) { *y += 6 / (STAR_PROCESSORS - 1 - pid()); }
    int fault_afterwards(pvar<int> *y, int zero) { add(y, 1); return 1 / zero; }
    void panic_in_an_extern(pvar<int> *y) { *y = at_most_five(*y) + 1; }
    void bad_send(pvar<int> *y) { send(pid() - 1, -1, y); }
    void frames(pvar<int> *y) { for (;;) { *y += 1; barrier(); } }
    pvar<int> memory_afterwards(pvar<int> *y) { *y += 1; return rank(*y) + scan_sum(*y); }

    void short_loop(pvar<int> *y) { printf("go\n"); for (int i = 0; i < 100; i++) *y = *y * 3 % 7 + i; }
    void endless_loop(pvar<int> *y) { printf("go\n"); while (*y >= 0) *y ^= 1; }

    void untouched_unless(pvar<int> *y, int mode) {
        if (mode == 1) *y = shift(0, 1, *y);
        if (mode == 2) *y = pid();
        if (mode == 3) *y += scan_sum(1);
        barrier();
    }

    struct Body { int id; float mass; };
    pvar<double> nans(pvar<float> *x, pvar<float> row[12], pvar<struct Body> *b, pvar<float3> *v) {
        *x = -*x;
        row[0] += 1;
        b->id = -1;
        v->x = 1;
        return *x;
    }
    void nans_in_rows(pvar<float> row[12]) { row[0] += 1; }
    void nans_in_structs(pvar<struct Body> *b) { b->id = -1; }
    static void negate(pvar<float> *x) { barrier(); *x = -*x; }
    void nans_written_again(pvar<float> *x, int again) { *x += 1; while (again--) negate(x); }
}

fn local(len: usize) -> starc::MachineBuilder {
    Machine::builder().shape([len]).backend(Backend::Local)
}

#[test]
fn a_kernel_that_cannot_fail_after_a_write_takes_no_copy() {
    let mut m = local(LARGE).memory_limit(4 * LARGE - 1).build().unwrap();
    let mut y = m.pvar(|pid| pid as i32 + 3);
    let address = y.as_ptr();
    assert_eq!(with_helpers(&mut m, &mut y, 3), Ok(8));
    assert_eq!(
        y,
        m.pvar(|pid| if pid == 0 {
            11
        } else {
            (pid as i32 + 3) / 2 + 8
        })
    );
    assert_eq!(y.as_ptr(), address);
    let error = with_helpers(&mut m, &mut Pvar::from([1]), 0).unwrap_err();
    assert_says(&error, &["argument 1 is a pvar of 1 values"]);
}

#[test]
fn an_error_leaves_the_argument_as_it_was() {
    let check = |m: &mut Machine| {
        let original = m.pvar(|pid| pid as i32);
        let mut y = original.clone();
        m.on_frame(|_| std::ops::ControlFlow::Break(()));
        assert!(fault_in_the_region(m, &mut y).is_err());
        assert!(fault_afterwards(m, &mut y, 0).is_err());
        assert!(panic_in_an_extern(m, &mut y).is_err());
        assert!(bad_send(m, &mut y).is_err());
        assert!(frames(m, &mut y).unwrap_err().is_stopped());
        assert_eq!(y, original);
    };
    each_machine(check);
    check(&mut local(LARGE).build().unwrap());

    let mut m = local(LARGE).memory_limit(5 * LARGE).build().unwrap();
    let mut y = m.pvar(|_| 7);
    assert_says(&memory_afterwards(&mut m, &mut y).unwrap_err(), &["memory"]);
    assert_eq!(y, m.pvar(|_| 7));
}

/// Asks for a stop as soon as the kernel prints.
struct StopOnText(Stopper);

impl Write for StopOnText {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.0.stop();
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_stop_waits_for_a_short_update_and_undoes_a_long_one() {
    let mut m = local(2_000).build().unwrap();
    m.print_to(StopOnText(m.stopper()));
    let mut y = m.pvar(|pid| pid as i32);
    assert!(endless_loop(&mut m, &mut y).unwrap_err().is_stopped());
    short_loop(&mut m, &mut y).unwrap();
    let expected = m.pvar(|pid| (0..100).fold(pid as i32, |y, i| y * 3 % 7 + i));
    assert!(short_loop(&mut m, &mut y).unwrap_err().is_stopped());
    assert_eq!(y, expected);
}

#[test]
fn a_copy_that_is_put_off_has_the_right_values() {
    let mut m = local(LARGE).build().unwrap();
    let old = |pid: usize| 5 * (pid % LARGE) as i32;
    for mode in 0..4 {
        let mut y = m.pvar(old);
        untouched_unless(&mut m, &mut y, mode as i32).unwrap();
        let new = |pid: usize| {
            [
                old(pid),
                old(pid + 1),
                pid as i32,
                old(pid) + pid as i32 + 1,
            ][mode]
        };
        assert_eq!(y, m.pvar(new), "mode {mode}");
    }
}

#[test]
fn every_nan_comes_back_canonical() {
    const CANONICAL: u32 = 0x7FC0_0000;
    let odd = f32::from_bits(0xFFC1_2345);
    each_machine(|m| {
        let fresh_rows = m.pvar(|_| [odd; 12]);
        let fresh_bodies = m.pvar(|_| Body { id: 0, mass: odd });
        let (mut x, mut v) = (m.pvar(|_| odd), m.pvar(|_| Vec3::splat(odd)));
        let (mut rows, mut bodies) = (fresh_rows.clone(), fresh_bodies.clone());
        let wide = nans(m, &mut x, &mut rows, &mut bodies, &mut v).unwrap();
        assert!(wide.iter().all(|it| it.to_bits() == 0x7FF8 << 48));

        let (mut more_rows, mut more_bodies, mut again) = (fresh_rows, fresh_bodies, x.clone());
        nans_in_rows(m, &mut more_rows).unwrap();
        nans_in_structs(m, &mut more_bodies).unwrap();
        nans_written_again(m, &mut again, 1).unwrap();
        let floats = (x.iter().chain(&again))
            .chain(rows.iter().chain(&more_rows).flatten())
            .chain(bodies.iter().chain(&more_bodies).map(|body| &body.mass))
            .chain(v.iter().map(|v| &v.z));
        floats.for_each(|it| assert_eq!(it.to_bits(), CANONICAL));
    });
}
