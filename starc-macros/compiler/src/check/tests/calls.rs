//! Calls on each processor, references and `extern` functions.

use super::{accepts, accepts_each, refuses, refuses_as, refuses_each};
use crate::tree::{Length, Storage, Type};

#[test]
fn a_self_contained_function_runs_on_each_processor() {
    let items = "int g; int pure(int v) { printf(\"%d\", g); led_set(v); return v + g; } \
        int writes(int v) { return g = v; } int via(int v) { return writes(v); } \
        int talks(int v) { return reduce_sum(v); } int refers(int v, int *p) { return *p = v; } extern int twice(int v);";
    accepts_each(
        items,
        &[
            "y = pure(x) + twice(x);",
            "if (x) y = pure(x);",
            "refers(x, &y); refers(1, &a[x]);",
        ],
    );
    refuses_as(
        items,
        &[
            ("int @k = pure(x);", "each processor has its own value"),
            ("y = via(@x);", "`via` writes the scalar `g`"),
            ("y = talks(@x);", "`talks` communicates"),
            ("y = refers(@x, &s);", "`refers` writes the scalar `s`"),
            (
                "refers(1, &table@[x]);",
                "`refers` writes the scalar `table`",
            ),
            (
                "int @k = refers(1, &x);",
                "each processor has its own value",
            ),
        ],
    );
}

#[test]
fn a_pointer_that_is_indexed_anywhere_is_an_array() {
    let program = accepts(
        "int first(int *p) { return second(p); } int second(int *p) { return third(p); } \
         int third(int *p) { return p[1] + *p; } int lone(int *p) { return *p; }",
    );
    let params = program
        .functions
        .iter()
        .map(|function| &program.variables[function.params[0].0]);
    let open: Vec<_> = params
        .map(|it| {
            matches!(
                (&it.storage, &it.ty),
                (Storage::Array, Type::Array(_, Length::Open(_)))
            )
        })
        .collect();
    assert_eq!(open, [true, true, true, false]);
}

const REFERENCES: &str = "int g[2]; struct P { int a, b; }; union U { int a, b; }; \
    void one(int *p) { *p = 1; } void any(int p[]) { p[0] = 1; } void four(int p[4]) {} \
    void lanes(pvar<int> *p) { *p = 1; } int read(const int *p, const int *q) { return *p + *q; } \
    void copy(int *to, const int *from) { *to = *from; } void uses(int *p) { *p = g[0]; } \
    void rows(int k, int m[k][4]) { any(m[k]); } void name(const char *text) { printf(\"%s\", text); }";

#[test]
fn references_match_exactly() {
    accepts_each(
        REFERENCES,
        &[
            "one(&s); one(table); one(&table[n]); any(table); any(&table[0]); any(&s); four(table);",
            "lanes(&x); lanes(a); lanes(&a[x]);",
            "int m[2][4]; rows(1, m); four(m[1]);",
            "name(\"text\"); any((int[]){1, 2});",
        ],
    );
    refuses_as(
        REFERENCES,
        &[
            ("one(@s);", "as in `&s`"),
            ("lanes(@&s);", "cannot stand for a pvar"),
            ("lanes(@&t);", "exactly the parameter's type"),
            ("four(@g);", "leave the parameter's length out"),
            ("const int k = 1; one(@&k);", "`const`"),
            ("one(&@1);", "not a variable"),
        ],
    );
    refuses(
        "int f(int p[4]) { return @sizeof p; }",
        "`countof(p)` gives its length",
    );
}

#[test]
fn only_another_programs_references_may_not_overlap() {
    let items = "struct P { int a, b; }; union U { int a, b; }; \
        extern kernel void copy(int *to, const int *from); extern kernel int read(const int *p, const int *q);";
    accepts_each(
        items,
        &[
            "read(&s, &s);",
            "copy(&table[0], &table[1]);",
            "struct P p; copy(&p.a, &p.b);",
            "int *p = n ? &s : &n; copy(p, table);",
        ],
    );
    refuses_each(
        items,
        "may overlap",
        &[
            "copy(&s, &@s);",
            "copy(&table[n], &table@[s]);",
            "union U u; copy(&u.a, &u.@b);",
            "int *p = &s; copy(&s, @p);",
        ],
    );
}

#[test]
fn declarations_agree_with_definitions() {
    accepts(
        "int f(); static int f(int); extern int f(int k); int f(int k) { return k; } float sqrtf(float); float g() { return sqrtf(2); }",
    );
    refuses(
        "int @f(float); int f(int k) { return k; }",
        "differs from its definition",
    );
    refuses("int f(int); int g() { return @f(1) + f(2); }", "`extern`");
    refuses("void f() {} void @f() {}", "already declared");
    refuses("extern int f(pvar<int> @x);", "`extern kernel`");
    refuses("extern local int f(int *@p);", "by value");
    refuses("extern int @shared;", "`extern const`");
    refuses(
        "extern kernel void k(int *p); void f(pvar<int> x) { int s; where (x) @k(&s); }",
        "could disagree",
    );
    refuses(
        "extern kernel void k(); void f(pvar<int> x) { if (x) @k(); }",
        "only some processors",
    );
}

#[test]
fn a_combining_function_is_pure() {
    let items = "int g; int add(int a, int b) { return a + b; } int odd(int a, float b) { return a; } \
        int counts(int a, int b) { return g++; } int loud(int a, int b) { printf(\"!\"); return a; }";
    accepts_each(
        items,
        &["s = reduce_with(add, 0, x); y = scan_with(add, n, x) + scan_with_exclusive(add, 0, 1);"],
    );
    refuses_as(
        items,
        &[
            ("reduce_with(@odd, 0, x);", "combines two scalar values"),
            ("@reduce_with(counts, 0, x);", "writes `g`"),
            ("@scan_with(loud, 0, x);", "prints"),
            ("reduce_with(add, @y, x);", "initial value"),
        ],
    );
}
