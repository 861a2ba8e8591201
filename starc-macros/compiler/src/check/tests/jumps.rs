//! `return` and `goto` that only some processors take.

use super::{accepts, accepts_each, refuses, refuses_as, refuses_each, run};

const ITEMS: &str = "int count; void bump() { count++; } void sync() { barrier(); }";

#[test]
fn some_processors_may_return_before_local_work() {
    accepts_each(
        ITEMS,
        &[
            "if (x) return; y = 1;",
            "barrier(); count++; where (n) return; s++; printf(\"!\");",
            "if (reduce_or(x) && nbr(0, x)) return;",
            "for (s = 0; s < 4; s++) if (a[s] == x) return;",
            "switch (x) { case 0: return; }",
            "while (x) if (n) return;",
            "where (x) { s = reduce_sum(x); return; } else y = 1;",
            "if (x) { barrier(); return; } else barrier();",
            "if (n) { if (x) return; } else barrier();",
            "if (n) { if (x) return; return; } barrier();",
            "for (;;) { if (reduce_or(x)) continue; if (y) return; break; }",
            "do { barrier(); if (x) return; } while (0);",
            "if (n) { barrier(); if (s) { n++; if (x < s++) return; } } y = s + n;",
            "if (n) { n++; if (x) return; s++; } y = s + n;",
            "switch (n) { case 0: barrier(); if (x) return; break; case 1: barrier(); }",
            "if (n) { barrier(); if (x) return; goto end; } barrier(); end: y++;",
        ],
    );
}

#[test]
fn nothing_that_needs_them_may_follow() {
    refuses_as(
        ITEMS,
        &[
            ("if (x) @return; barrier();", "`barrier` can follow"),
            ("if (x) @return; if (n) sync();", "the call to `sync`"),
            ("if (x) @return; exchange {}", "`exchange` can follow"),
            ("if (x) @return; count++;", "the scalar `count` can"),
            ("if (x) @return; bump();", "by the call to `bump`"),
            ("if (x) @return; static int k; k++;", "the scalar `k`"),
            ("for (;;) { barrier(); if (x) @return; }", "a later turn"),
            ("while (reduce_or(x)) if (x) @return;", "a later turn"),
            ("for (; n; count++) if (x) @return;", "a later turn"),
            ("if (n) { if (x) @return; } barrier();", "can follow"),
            ("where (x) @return; else barrier();", "can follow"),
            ("where (x) { if (n) @return; barrier(); }", "can follow"),
            (
                "while (n) { if (x) @return; break; } barrier();",
                "can follow",
            ),
            (
                "switch (n) { case 0: if (x) @return; case 1: barrier(); }",
                "can follow",
            ),
            (
                "if (n) { if (x) @return; goto end; } return; end: barrier();",
                "can follow",
            ),
            (
                "if (n) { barrier(); if (x) @return; s++; } y = s;",
                "the scalar `s`",
            ),
            ("exchange { y = nbr(0, x); if (x) @return; }", "must finish"),
            (
                "switch (n) { case 0: barrier(); if (x) @return; if (s) break; case 1: y++; }",
                "several ways",
            ),
        ],
    );
    refuses(
        "void f(pvar<int> x, int *p) { if (x) @return; *p = 1; }",
        "the scalar `p`",
    );
    refuses(
        "int f(pvar<int> x) { if (x) @return 1; return 0; }",
        "one scalar for all",
    );
}

#[test]
fn an_error_shows_the_second_place() {
    for (source, note) in [
        ("void f() {\n if (pid()) return;\n barrier();\n}", ":3:2\n"),
        ("void f() {\n again: ;\n goto again;\n}", ":2:2\n"),
        (
            "void g() { h(); }\nvoid h() { barrier(); }\nvoid f() { if (pid()) g(); }",
            ":2:12\n",
        ),
    ] {
        let errors = run(source).unwrap_err();
        let (_, second) = errors[0].split_once("\nnote: ").unwrap();
        assert!(second.contains(note), "{errors:?}");
    }
}

#[test]
fn goto_goes_forward_and_outward() {
    accepts_each(
        ITEMS,
        &[
            "if (n) goto end; barrier(); s++; if (x) goto end; y++; end: barrier();",
            "for (int i = 0; i < 4; i++) while (y--) if (x) goto end; end: count++;",
            "if (x) goto end; int k = 1; k++; pvar<int> z = k; end: y = z;",
            "goto in; { s = 1; in: s = 2; }",
            "if (n) goto in; else if (s) { barrier(); in: s++; }",
            "switch (x) { case 0: goto both; case 1: y++; both: y++; }",
            "unused: if (n) also: s++; last:",
            "exchange { if (n) goto end; y = nbr(0, x); end: ; }",
        ],
    );
    refuses_as(
        ITEMS,
        &[
            ("again: s++; if (n) @goto again;", "goes backward"),
            ("@goto nowhere;", "no label `nowhere`"),
            ("end: ; @end: ;", "appears twice"),
            ("@goto in; while (n) { in: s++; }", "jumps into"),
            ("@goto in; switch (n) { case 0: in: s++; }", "jumps into"),
            (
                "exchange_async { @goto end; } end: exchange_wait();",
                "cannot leave",
            ),
            (
                "exchange { y = nbr(0, x); s = 1; if (@s) goto end; t = nbr(0, t); } end: ;",
                "depends on",
            ),
        ],
    );
    refuses_each(
        ITEMS,
        "a parallel `goto`",
        &[
            "if (x) goto end; @barrier(); end: ;",
            "for (;;) { @barrier(); if (x) goto end; } end: ;",
            "where (n) goto end; s@++; end: ;",
            "if (x) goto end; int @k = 1; end: y = k;",
            "if (x) goto a; if (n) goto b; a: s@++; b: ;",
        ],
    );
    refuses_each(
        ITEMS,
        "a loop with a parallel",
        &["for (;;) { @barrier(); if (x) goto end; if (n) break; end: ; }"],
    );
    accepts("void f() { goto a; a: ; } void g() { goto a; a: ; }");
}
