//! What may not happen where only some processors go.

use super::{accepts_each, refuses, refuses_as, refuses_each};

const ITEMS: &str = "int count; int bump() { return count++; } void outer() { bump(); } \
    void set(int *p) { *p = 1; } void relay(int *p) { set(p); } int peek(int *p) { return *p; } \
    void tick() { static int calls; calls++; } \
    void sync() { barrier(); } void deep(int k) { if (k) deep(k - 1); else sync(); } \
    void total(pvar<int> v) { count = reduce_sum(v); } void total_to(int *p) { *p = reduce_sum(1); } \
    int most(pvar<int> v) { return reduce_max(v); } void both() { count++; count = reduce_sum(1); }";

#[test]
fn outer_scalars_are_not_written() {
    refuses_each(
        ITEMS,
        "processors could disagree",
        &[
            "if (x) s @= 1;",
            "if (x) {} else table[0]@++;",
            "if (x) { s @= 1; s = 2; n @= 3; }",
            "where (x) s @= 1;",
            "where (n) s @= 1;",
            "where (x) { barrier(); s @= 1; }",
            "int k = reduce_sum(1); where (x) { barrier(); s @= k; }",
            "where (x) { int k = reduce_sum(1); where (y) s @= k; }",
            "where (x) { int k = reduce_sum(1); if (y) s @= k; }",
            "where (x) { int k = reduce_sum(1), j = 2; s @= j; }",
            "y = x ? get(s@++, x) : 0;",
            "where (x) { table[n@++] = reduce_sum(1); }",
            "where (x) { int k = reduce_sum(1); if (y) k @= 0; }",
            "where (x) { int k; where (y) k @= 1; }",
            "switch (x) { case 1: s @= 1; }",
            "switch (n) { case 1: s @= 1; if (x) break; }",
            "x && (s @= 1);",
            "x || s@++;",
            "x ? s@++ : 0;",
            "n && x && s@++;",
            "while (x) s@++;",
            "while (s@++ < x) {}",
            "do s@++; while (x);",
            "for (s = 0; s < x; s@++) {}",
            "for (;;) { s@++; if (x) break; }",
            "for (; n < 4; n@++) { where (x) continue; }",
            "for (;;) { s@++; switch (x) { case 0: continue; } }",
            "for (;;) { s@++; switch (n) { case 0: if (x) break; continue; } }",
            "for (;;) { s@++; if (x) { if (n) break; } }",
            "for (int i = 0; i < x; i++) if (y) i@++;",
            "for (int i = 0; i < 4; i++) while (x) i@++;",
            "while (x) { int k = 0; while (y) k@++; }",
            "{ int i = 0; while (i < x) i@++; }",
            "if (x) { static int k; k@++; }",
            "if (x) @bump();",
            "if (x) @tick();",
            "if (x) @set(&s);",
            "if (x) @relay(&table[1]);",
            "y = x ? @bump() : 0;",
            "where (x) { sync(); @outer(); }",
            "where (x) @both();",
        ],
    );
    refuses(
        "void f(int *p, pvar<int> x) { if (x) *p @= 1; }",
        "the scalar `p`",
    );
    refuses(
        "void f(int k, pvar<int> x) { if (x) k @= 1; }",
        "the scalar `k`",
    );
    refuses_each(
        ITEMS,
        "the call to `outer`, then `bump`",
        &["if (x) @outer();"],
    );
}

#[test]
fn inner_scalars_and_reductions_are() {
    accepts_each(
        ITEMS,
        &[
            "if (x) { int k = 1; k++; set(&k); y = k; }",
            "if (x) y = peek(&s);",
            "if (s++, x) {}",
            "switch (x + s++) { case 1: { int k = 1; k++; } }",
            "switch (x) { case 0: y = 1; default: y = 2; int k = 3; y = k; }",
            "switch (n) { case 0: int k = 1; if (x) break; case 1: k++; }",
            "for (int i = 0, j = 9; i < x; i++, j--) { int k = i; k *= 2; if (n) j = k; }",
            "for (int i = 0; i < 9; i++) { if (x) break; for (int j = 0; j < i; j++) y++; }",
            "for (s = 0; s < 4; s++) { while (x) break; switch (y) { case 0: break; } }",
            "where (x) s = reduce_sum(x);",
            "where (x) { where (y) s += 2 * reduce_max(x); else table[n] = broadcast(0, x); }",
            "where (x) { int k = 0; for (int i = 0; i < 3; i++) k += reduce_sum(i); }",
            "where (x) s = most(x);",
            "where (x) for (int i = 0, last = 0; i < 3; i++) { s = last; last = most(x); }",
            "where (x) { int k = reduce_sum(1), j = k + 1; s = j; s++; }",
            "where (x) { n = most(x); if (n > 3) s = 1; table[n] = 1; }",
            "where (x) { total(x); total_to(&s); }",
            "where (x) host_scanf(\"%d\", &s);",
        ],
    );
}

#[test]
fn a_parallel_switch_does_not_skip_a_scalar() {
    refuses_each(
        "",
        "jumps past",
        &[
            "switch (x) { case 0: y = 0; int @k = 1; case 1: y = k; }",
            "switch (x) { int @k; case 0: y = k; }",
        ],
    );
    accepts_each(
        "",
        &["switch (x) { case 0: y = 0; pvar<int> k = 1; case 1: y = k; }"],
    );
}

#[test]
fn every_processor_reaches_every_collective() {
    refuses_each(
        ITEMS,
        "only some processors would reach it",
        &[
            "if (x) y = @nbr(0, x);",
            "if (x) {} else @barrier();",
            "if (x) { y = @nbr(0, x); y = nbr(1, x); }",
            "if (x) s = @reduce_sum(x);",
            "if (x) where (y) @barrier();",
            "where (x) if (y) @barrier();",
            "if (x) { if (y) @barrier(); else barrier(); }",
            "switch (x) { case 0: @barrier(); }",
            "switch (n) { case 0: if (x) break; @barrier(); }",
            "y = x ? @scan_sum(x) : nbr(0, y);",
            "y = x ? nbr(0, @reduce_sum(x)) : 0;",
            "y = x ? @broadcast(0, x) : 0;",
            "if (y) y = x ? @nbr(0, x) : 0;",
            "y = x && @reduce_or(y);",
            "y = x || @most(y);",
            "while (x) { s++; @barrier(); }",
            "while (@nbr(0, x)) {}",
            "do @barrier(); while (x);",
            "for (; x; @barrier()) {}",
            "for (;;) { @barrier(); if (x) break; }",
            "for (;;) { @barrier(); where (n) break; }",
            "for (int i = 0; i < 4; i++) { if (x) continue; @barrier(); }",
            "for (;;) { switch (x) { case 0: continue; } @barrier(); }",
            "while (@reduce_or(x)) { if (x) break; }",
            "if (x) @sync();",
            "if (x) @deep(3);",
            "if (x) @news_send(NORTH, x);",
            "news_send(NORTH, x); if (x) y = @news_recv(SOUTH);",
            "nbr_handle_t h; nbr_async(0, x, &h); if (x) y = @nbr_wait(h);",
            "if (x) @exchange {}",
            "if (x) @exchange_wait();",
            "if (x) @star_set_phase_rate(100);",
            "if (x) @store_to_host(&x, 1);",
            "if (x) y = @host_broadcast_int();",
            "if (x) @host_scanf(\"%d %d\", &s, &n);",
            "if (x) @pact(0, 1, n, &y);",
        ],
    );
    accepts_each(
        ITEMS,
        &[
            "if (n) barrier();",
            "if (nbr(0, x)) y = 1;",
            "switch (nbr(0, x)) { case 0: y = 1; }",
            "y = nbr(0, x) && x;",
            "y = x ? nbr(0, x) : y && news(EAST, y, x) || prs(x, a) + shift(0, 1, x);",
            "y = n ? nbr(0, x) : nbr(1, x);",
            "where (x) { deep(3); for (int i = 0; i < n; i++) { barrier(); if (i == s) break; } }",
            "while (reduce_or(x)) { where (x) x = nbr(0, x); if (!reduce_or(y)) break; }",
            "for (;;) { barrier(); while (x) if (y) break; switch (x) { case 0: break; } }",
            "if (x) { printf(\"%d\", x); led_set(1); }",
        ],
    );
}

#[test]
fn balanced_arms_share_their_collectives() {
    accepts_each(
        ITEMS,
        &[
            "if (x) y = nbr(0, x); else { y++; y = nbr(0, y) + 1; }",
            "if (x) y = nbr(n, x); else y = nbr(n, 1);",
            "if (x) y = nbr(STAR_DIMENSIONS - 1, x); else y = nbr(STAR_DIMENSIONS - 1, y);",
            "if (x) s = reduce_sum(x); else s = reduce_sum(y);",
            "if (x) { int k = reduce_sum(x); y = k; } else y = reduce_sum(y);",
            "if (x) send(0, 1, &a[n]); else send(y, 2, &a[n]);",
            "if (x) { barrier(); if (y) y = 0; } else barrier();",
            "where (y) if (x) barrier(); else barrier();",
            "if (x) news_send(EAST, x); else news_send(EAST, y);",
        ],
    );
    refuses_as(
        ITEMS,
        &[
            (
                "if (x) y = nbr(0, x); else y = @nbr(1, x);",
                "equal constants",
            ),
            (
                "if (x) y = nbr(n, x); else y = @nbr(s, x);",
                "equal constants",
            ),
            (
                "if (x) { int d = 0; y = nbr(d, x); } else { int d = 1; y = @nbr(d, x); }",
                "equal constants",
            ),
            (
                "if (x) { s = reduce_or(1); y = nbr(s, x); } else { s = reduce_or(1); y = @nbr(s, x); }",
                "equal constants",
            ),
            (
                "if (x) y = news(EAST, x, 0); else y = @news(EAST, x, 1);",
                "equal constants",
            ),
            (
                "if (x) news_send(EAST, x); else @news_send(EAST, t);",
                "equal constants",
            ),
            (
                "nbr_handle_t g, h; if (x) nbr_async(0, x, &g); else @nbr_async(0, y, &h);",
                "the same handle",
            ),
            ("if (x) y = nbr(0, x); else y = @nbr(0, t);", "types differ"),
            (
                "if (x) y = reduce_sum(x); else y = @reduce_max(x);",
                "the other arm runs `reduce_sum`",
            ),
            (
                "if (x) send(0, 1, &x); else @send(0, 1, &y);",
                "different target",
            ),
            (
                "if (x) send(0, 1, &a[0]); else @send(0, 1, &a[1]);",
                "different target",
            ),
            (
                "if (x) { barrier(); @barrier(); } else barrier();",
                "none to match",
            ),
            ("if (x) @sync(); else sync();", "a call cannot be matched"),
            (
                "if (x) { if (n) @barrier(); } else barrier();",
                "straight line",
            ),
            (
                "if (x) y = n && @reduce_or(x); else y = reduce_or(x);",
                "straight line",
            ),
            (
                "if (x) s @= reduce_sum(x); else n @= reduce_sum(x);",
                "could disagree",
            ),
            (
                "if (x) s @= reduce_sum(x) + 1; else s = reduce_sum(x);",
                "could disagree",
            ),
            (
                "if (x) s @= (char)reduce_sum(x); else s = reduce_sum(x);",
                "could disagree",
            ),
            ("if (x) y = nbr(0, x); else y = nbr(0, @z);", "unknown name"),
        ],
    );
}

#[test]
fn a_masked_source_has_no_side_effects() {
    let items = "pvar<int> next(pvar<int> v) { return nbr(0, v++); } pvar<int> via(pvar<int> v) { return next(v); } \
        int loud(int v) { printf(\"!\"); return v; }";
    refuses_each(
        items,
        "side effect",
        &[
            "where (x) y = nbr(0, x@++);",
            "where (x) y = get(0, @loud(x));",
            "where (x) s = broadcast(0, y @= 1);",
            "where (x) y = @via(x);",
            "y = x ? nbr(0, y@++) : 0;",
        ],
    );
    accepts_each(
        items,
        &[
            "y = nbr(0, x++) + via(x);",
            "where (x) y = get(y++, x) + reduce_sum(x++);",
        ],
    );
}

#[test]
fn both_arms_of_an_if_may_take_the_same_step_of_an_exchange() {
    accepts_each(
        "",
        &[
            "nbr_handle_t h; nbr_async(0, x, &h); if (x) x = nbr_wait(h); else x = -nbr_wait(h);",
            "nbr_handle_t h; if (x) nbr_async(0, x, &h); else nbr_async(0, y, &h); x = nbr_wait(h);",
            "nbr_handle_t h[2]; nbr_async(0, x, &h[n]); if (x) x = nbr_wait(h[n]); else y = nbr_wait(h[n]);",
            "if (x) news_send(n, x); else news_send(n, y);",
        ],
    );
    let handles = "nbr_handle_t g, h[2]; void start(pvar<int> v) { nbr_async(0, v, &g); nbr_async(0, v, &h[0]); }";
    refuses_each(
        handles,
        "both arms must name the same handle",
        &[
            "if (x) x = nbr_wait(g); else x = @nbr_wait(h[0]);",
            "if (x) x = nbr_wait(h[0]); else x = @nbr_wait(h[1]);",
            "if (x) x = nbr_wait(h[n]); else { int n = 1; x = @nbr_wait(h[n]); }",
        ],
    );
    refuses_as(
        handles,
        &[
            (
                "if (x) nbr_async(0, x, &g); else { y = nbr(0, x); x = @nbr_wait(g); }",
                "the other arm runs `nbr_async`",
            ),
            (
                "if (x) news_send(n, x); else @news_send(n, t);",
                "its types differ",
            ),
            (
                "if (x) news_send(n, x); else @news_send(s, x);",
                "its scalar arguments",
            ),
        ],
    );
}
