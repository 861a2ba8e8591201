//! Pointers: what they may do, and the reason for each thing that they may not.

use super::{accepts, accepts_each, refuses, refuses_as, refuses_each};
use crate::tree::{Length, Storage, Type};

#[test]
fn each_kind_of_pointer_that_is_missing_has_its_own_reason() {
    refuses_as(
        "",
        &[
            ("pvar<@int *> p;", "share no memory"),
            ("struct N { int *@next; };", "may be copied"),
            ("struct N { int *@next[2]; };", "may be copied"),
            ("int *p = table; nbr(0, @p);", "share no memory"),
            ("news_send(EAST, @&x);", "share no memory"),
            ("@(char *)table;", "keeps the type of its variable"),
            ("float *p = @&s;", "keeps the type of its variable"),
            ("void *@p;", "keeps the type of its variable"),
            ("int *p = @(int *)4096;", "no numeric addresses"),
            ("s = (int)@&n;", "no numeric address"),
            ("int *p; memset(@&p, 0, 4);", "bytes of a pointer"),
            ("int (*f)@(int);", "function pointers"),
            ("@malloc(4);", "heap"),
            ("int *p = table; @p * 2;", "follow the pointer"),
            ("@*NULL;", "points to nothing"),
        ],
    );
    refuses("extern int *@f(int);", "cannot return a pointer");
    refuses(
        "extern kernel void f(char *@args[]);",
        "cannot be kept here",
    );
}

#[test]
fn a_pointer_cannot_make_processors_disagree() {
    refuses_as(
        "void set(int *p, int v) { p++; *p = v; } int *at(int *p, int i) { return p + i; }",
        &[
            ("int *p = &s; *p @= x;", "each processor has its own value"),
            ("int *p = @&x;", "never converts"),
            ("pvar<int> *p = @&s;", "never converts"),
            ("int *@p = table + x;", "different address"),
            ("int *@p = x ? &s : &n;", "different address"),
            ("int *@p = at(table, x);", "different address"),
            ("auto p = table + x; *p @= 1;", "parallel index"),
            ("auto p = table + x; s @= *p;", "its own value"),
            ("auto p = table + x; s @= p - table;", "its own value"),
            ("pvar<int> *p = a + x; s @= p == a;", "its own value"),
            (
                "pvar<int> *p = a, **q = &p; *q @= a + x;",
                "different address",
            ),
            (
                "int *p = &s, **q = &p; if (x) *q @= &n;",
                "the scalar `p` is written",
            ),
            ("*at(table, x) @= 1;", "parallel index"),
            ("set(table, @x);", "writes the scalar `table`"),
            ("memset(table, @x, 4);", "writes the scalar `table`"),
            ("memcpy(table, @a, 4);", "writes the scalar `table`"),
            ("int *p = &s; if (x) *p @= 1;", "the scalar `s` is written"),
            ("int *p = table; if (x) p@++;", "choose with `?:`"),
            ("if (x) @set(table, 1);", "the scalar `table` is written"),
            (
                "pvar<int> *p = x ? &x : &y; @send(0, 1, p);",
                "only some processors",
            ),
        ],
    );
    accepts_each(
        "",
        &[
            "for (pvar<int> *p = a; p < a + x; p++) *p = y;",
            "for (const int *p = table; *p < x; p++) y += *p;",
            "if (x) { int k[2], *p = k; *p++ = 1; y = k[0]; }",
            "pvar<int> *p = a; p += x; *p = 1;",
            "pvar<int> *p = s ? &x : &y; send(0, 1, p); *p = nbr(0, *p);",
        ],
    );
}

#[test]
fn a_pointer_cannot_outlive_its_variable() {
    refuses("int *f() { int k; return @&k; }", "ends with the call");
    refuses(
        "void f(int **p) { int k; *p @= &k; } void g() { int *p; f(&p); }",
        "outlives this call",
    );
    refuses("int *g; void f() { int k; g @= &k; }", "outlives this call");
    refuses("int *g; void f(int *p) { g @= p; }", "outlives this call");
    accepts_each(
        "",
        &[
            "int *p = &s; if (n) goto out; int k; p = &k; out: s = *p;",
            "if (x) goto out; int k, *p = &k; *p = 1; out: y = 2;",
        ],
    );
    refuses_each(
        "",
        "does not exist here",
        &["int *p; { int k; p = &k; } s = *@p;"],
    );
    accepts(
        "int *g, k; static int *f(int *p) { static int own; g = p; return &own; } void h() { *f(&k) = *g; }",
    );
}

#[test]
fn const_data_is_never_written() {
    refuses_as(
        "const int k[2] = {1, 2};",
        &[
            ("int *p = @k;", "`const` too"),
            ("const int *p = table; *p @= 1;", "is `const`"),
            ("char *p = \"a\"; *@p = 1;", "string literal"),
            ("int *p = (int *)k; p@[1] = 1;", "`const` variable"),
            ("memset(@k, 0, 4);", "`const` too"),
        ],
    );
}

#[test]
fn a_collective_takes_a_whole_array() {
    let items = "void count(int bins[], pvar<int> v) { pact(v, 1, COMBINE_SUM, @bins); }";
    accepts(&(items.replace('@', "") + "void f() { int h[4], *p = h; count(p, 0); }"));
    let caller = "void f() { int h[4]; count(h + 1, 0); }";
    refuses(&format!("{items} {caller}"), "a whole array is needed");
}

#[test]
fn recursion_that_mixes_ever_more_variables_is_refused() {
    refuses(
        "int f(int *p, int n) { int own; return n ? @f(n & 1 ? p : &own, n - 1) : *p; }",
        "cannot tell where",
    );
    refuses(
        "void f(int **p) { int *own = *p; @f(&own); } void g() { int *p; f(&p); }",
        "cannot tell where",
    );
}

#[test]
fn a_pointer_has_a_limited_number_of_targets() {
    let names = |count| Vec::from_iter((0..count).map(|n| format!("\"{n}\""))).join(",");
    let table = |count| {
        format!(
            "const char *n[] = @{{{}}}; int f(int k) {{ return *n[k]; }}",
            names(count)
        )
    };
    accepts(&table(256).replace('@', ""));
    refuses(&table(257), "more than 256");
}

#[test]
fn host_code_passes_references_for_pointers() {
    let program = accepts(
        "int walks(const int *p) { return *++p; } int copies(int *p) { int *q = p; return q[1]; } \
         int tests(int *p) { return p ? *p : 0; } int fixed_length(int p[2]) { return *++p; } \
         int *gives(int *p) { return p; }",
    );
    let public = program.functions.iter().filter(|it| it.public);
    let params = public.map(|it| match program.variable(it.params[0]) {
        variable if matches!(variable.storage, Storage::Pointer) => "one",
        variable if matches!(variable.ty, Type::Array(_, Length::Open(_))) => "any",
        _ => "two",
    });
    assert_eq!(Vec::from_iter(params), ["any", "any", "one", "two"]);
}
