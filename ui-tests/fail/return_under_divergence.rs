starc::starc! {
    int calls;
    static void count() { calls++; }

    pvar<int> in_where(pvar<int> x) {
        where (x < 0) return -x;
        return news(EAST, x);
    }

    void before_a_write(pvar<int> x, int *done) {
        if (x > 0) return;
        *done = 1;
    }

    void before_a_call_that_writes(pvar<int> x) {
        switch (x) { case 0: return; }
        count();
    }

    pvar<int> before_a_later_turn(pvar<int> x) {
        for (;;) {
            x += reduce_max(x);
            if (x > 100) return x;
        }
    }

    int with_a_scalar_result(pvar<int> x) { if (x < 0) return 1; return 0; }
    void in_an_exchange(pvar<int> x) { exchange { x = nbr(0, x); if (x) return; } }
}

// rustc has nothing to add about the calls.
fn main() -> starc::Result<()> {
    let mut m = starc::Machine::new(2)?;
    let x = m.pvar(|pid| pid as i32);
    println!("{:?}", in_where(&mut m, &x)?.as_slice());
    Ok(())
}
