starc::starc! {
    int count;
    static void bump() { count++; }
    static void step() { bump(); }
    static void set(int *flag) { *flag = 1; }

    void in_where(pvar<int> x) { int s; where (x > 0) s = 1; }
    void in_where_with_a_collective(pvar<int> x) { int s; where (x > 0) { barrier(); s++; } }
    void in_if(pvar<int> x) { int s; if (x > 0) s = 1; }
    void in_switch(pvar<int> x) { int s; switch (x) { case 0: s = 1; } }
    void in_loop(pvar<int> x) { int i; for (i = 0; i < x; i++) {} }
    void in_short_circuit(pvar<int> x) { int s; x > 0 && s++; }
    void through_a_call(pvar<int> x) { if (x > 0) step(); }
    void through_a_reference(pvar<int> x) { int s; if (x > 0) set(&s); }
    void a_static_local(pvar<int> x) { if (x > 0) { static int calls; calls++; } }

    void before_a_parallel_break(pvar<int> x) {
        int turns;
        for (;;) {
            turns++;
            if (--x < 0) break;
        }
    }

    void counter_under_a_further_condition(pvar<int> x) {
        for (int i = 0; i < x; i++)
            if (x == 3) i++;
    }

    void declaration_that_a_switch_skips(pvar<int> x) {
        switch (x) {
            case 0: x++; int k = 1;
            case 1: x = k;
        }
    }

    void reduction_outside_the_where(pvar<int> x) { int s, n = reduce_sum(x); where (x > 0) s = n; }
    void in_an_inner_where(pvar<int> x) { int s; where (x) { int n = reduce_sum(x); where (x > n) s = n; } }
}

fn main() {}
