//! A pvar never becomes a scalar, and holds only plain values.

use super::{accepts_each, refuses, refuses_as, refuses_each};

#[test]
fn a_pvar_cannot_be_stored_in_a_scalar() {
    refuses_each(
        "struct P { int m; };",
        "each processor has its own value",
        &[
            "int @k = x;",
            "int @k = pid() == 0 ? x : 0;",
            "int @k = table[x];",
            "int @k = led_get();",
            "int @k = star_crc_errors(0);",
            "int @k = (int)t;",
            "int @k = (pvar<int>)1;",
            "int @k = spread(1);",
            "int @k = scan_sum(1);",
            "int @k = 1 ? 2 : x;",
            "int @k = 0 && x;",
            "int @k = (s, x);",
            "int @k = y = 1;",
            "int @k[] = {1, x};",
            "struct P @p = {x};",
            "float @k = sqrt(t);",
            "s @= x;",
            "s @+= x;",
            "s @<<= coord(0);",
            "table[1] @= grid_row();",
            "struct P p; p.m @= x;",
            "float3 v; v.zyx @= t;",
            "for (int @i = pid(); i < 4; i++) {}",
            "s @= x; n @= y;",
        ],
    );
}

#[test]
fn the_message_names_both_types_and_three_fixes() {
    refuses(
        "void f(pvar<int> x) { int total; total @= x; }",
        "cannot assign `pvar<int>` to the scalar `total`: each processor has its own value\n\
         help: combine them with `reduce_sum(x)`, pick one with `broadcast(0, x)`, or declare `pvar<int> total`",
    );
}

#[test]
fn a_pvar_cannot_stand_for_a_scalar() {
    refuses(
        "int f(pvar<int> x) { @return x; }",
        "declare `pvar<int> f(…)`",
    );
    refuses_as(
        "pvar<int> mixed(pvar<int> v, int k) { return nbr(k, v); }",
        &[
            ("table[x] @= 1;", "at a parallel index"),
            ("table[x]@++;", "at a parallel index"),
            ("mixed(x, @y);", "scalar parameter `k`"),
            ("nbr(@x, y);", "the dimension of `nbr`"),
            ("news(@x, y);", "the direction of `news`"),
            ("broadcast(@x, y);", "the source of `broadcast`"),
            ("sync_dim(@x);", "the dimension of `sync_dim`"),
            ("spread(@x);", "takes a scalar"),
            ("pact(0, 1, @x, &y);", "the combiner"),
            ("load_from_host(a, @x);", "the count"),
            ("host_scanf(\"%d\", @&x);", "needs a scalar"),
        ],
    );
}

#[test]
fn scalars_come_from_reductions_and_sizes() {
    accepts_each(
        "",
        &[
            "s = reduce_sum(x) + broadcast(n, x);",
            "s = sizeof(x) + sizeof a / sizeof a[0];",
            "s = frame() + STAR_PROCESSORS + rand(n);",
            "x = table[x] + coord(y);",
            "a[x] = s;",
        ],
    );
}

#[test]
fn pvars_do_not_nest() {
    refuses_each(
        "typedef pvar<int> lane;",
        "nested pvar",
        &[
            "pvar<@pvar<int>> v; v = 1;",
            "pvar<@lane> v;",
            "struct S { @pvar<int> m; }; struct S v; v.m = 1;",
            "pvar<union { @lane m; }> v;",
        ],
    );
}

#[test]
fn pvars_hold_sized_values() {
    refuses_each(
        "typedef int *reference;",
        "a pvar cannot hold",
        &[
            "pvar<@int *> v;",
            "pvar<@reference> v;",
            "pvar<@int[]> v;",
            "pvar<@void> v;",
        ],
    );
}
