starc::starc! {
    static void settle() { barrier(); }

    void in_if(pvar<int> x) { if (pid() == 0) x = nbr(0, x); }
    void in_switch(pvar<int> x) { switch (x) { case 0: barrier(); } }
    void in_loop(pvar<int> x) { while (x > 0) x = nbr(0, x) - 1; }
    void in_conditional(pvar<int> x) { x = x > 0 ? scan_sum(x) : 0; }
    void in_and(pvar<int> x) { x = x > 0 && broadcast(0, x) > 0; }
    void in_or(pvar<int> x) { x = x > 0 || reduce_or(x); }
    void in_a_function(pvar<int> x) { if (x > 0) settle(); }
    void host_transfer(pvar<int> x) { if (x > 0) store_to_host(&x, 1); }

    void before_a_parallel_break(pvar<int> x) {
        for (;;) {
            x = nbr(0, x);
            if (x == 0) break;
        }
    }

    void after_a_parallel_continue(pvar<int> x) {
        for (int i = 0; i < 4; i++) {
            if (x == i) continue;
            x += reduce_sum(x);
        }
    }

    void other_dimension(pvar<int> x) { if (x) x = nbr(0, x); else x = nbr(1, x); }
    void other_collective(pvar<int> x) { if (x) x = scan_min(x); else x = scan_max(x); }
    void other_target(pvar<int> x, pvar<int> y) { if (x) send(0, 1, &x); else send(0, 1, &y); }
    void side_effect_under_a_mask(pvar<int> x) { where (x > 0) x = nbr(0, x++); }
    void side_effect_in_an_arm(pvar<int> x) { x = x > 0 ? nbr(0, x++) : 0; }
}

fn main() {}
