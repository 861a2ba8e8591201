//! C's own errors, and the names that a program may take for itself.

use super::{accepts, accepts_each, refuses, refuses_as, refuses_each};

#[test]
fn unknown_names_suggest_the_nearest() {
    refuses_as(
        "struct Point { int left, top; }; int helper() { return 0; }",
        &[
            ("s = @tabel[0] + tabel[1];", "did you mean `table`?"),
            ("s = @reduce_smu(x);", "did you mean `reduce_sum`?"),
            ("s = @helpr();", "did you mean `helper`?"),
            ("y = news(@north, x);", "did you mean `NORTH`?"),
            ("@flaot f; f = 1;", "did you mean `float`?"),
            ("@Point p;", "did you mean `struct Point`?"),
            ("struct Point p; p.@lfet = 1;", "did you mean `left`?"),
            ("y = @pid;", "call it"),
        ],
    );
}

#[test]
fn a_hint_is_no_mere_lookalike() {
    refuses_as(
        "",
        &[
            ("s = @reduce_mul(x);", "did you mean `reduce_product`?"),
            ("y = @prefix_add(x);", "did you mean `scan_sum`?"),
            ("s = @argmax(x);", "did you mean `reduce_argmax`?"),
            (
                "pact(0, 1, @COMBINE_ADD, &y);",
                "did you mean `COMBINE_SUM`?",
            ),
            ("y = news(@LEFT, x);", "did you mean `WEST`?"),
            ("s = @reduce_nor(x);", "`reduce_or`"),
            (
                "s = @reduce_median(x);",
                "has `reduce_sum`, `reduce_product`, ",
            ),
            ("t = @mix(t, t, t);", "`a + (b - a) * t`"),
            ("y = news(@NORTHEAST, x);", "two steps"),
            ("s = @STAR_PROCESSORS();", "remove the parentheses"),
            ("s = @WIDTH;", "`#define WIDTH"),
            ("s = @left;", "declare it"),
            ("s = @k;", "declare it"),
            ("s = @bound(1);", "define it"),
            ("s = @set(1);", "define it"),
        ],
    );
}

#[test]
fn most_of_the_library_belongs_in_host_rust() {
    super::refuses_each(
        "",
        "host Rust",
        &["@qsort(table);", "t = @remquo(t, t, &s);"],
    );
}

#[test]
fn types_must_match() {
    refuses_as(
        "struct P { int m; const int k; }; int two(int a, int b) { return a; }",
        &[
            ("@two(1);", "takes 2 arguments, not 1"),
            ("@rand();", "`rand(pid())`"),
            (
                "struct P p; s = @p;",
                "expected `int`, but this is `struct P`",
            ),
            ("struct P p; if (@p) {}", "must be a number"),
            ("struct P p; s = n @? p : 1;", "the arms of `?:`"),
            ("y = @t % 2;", "`fmodf"),
            ("y = x@[0];", "`get(src, x)`"),
            ("y = a[@t];", "must be an integer"),
            ("int b[4]; b = @table;", "as a whole"),
            ("const int k = 1; k @= 2;", "`const`"),
            ("const int k[2] = {1}; k[0]@++;", "`const`"),
            ("struct P p; p.k @= 1;", "`const`"),
            ("@NORTH = 1;", "not a variable"),
            ("@(int)s = 1;", "not a variable"),
            ("void @v;", "`void`"),
            ("struct Q @q;", "not defined"),
            ("@struct E {} e;", "no members"),
            ("struct D { union { int m; }; int @m; } d;", "two members"),
            ("int @s;", "already declared"),
            ("@break;", "not inside a loop"),
            ("switch (n) { case 1: @case 1: ; }", "twice"),
            ("@return 1;", "is `void`"),
        ],
    );
    refuses("int f() { @return; }", "must return `int`");
    refuses("struct S { struct S @inner; };", "cannot contain itself");
}

#[test]
fn constants_are_in_range() {
    refuses_as(
        "extern const int LIMIT;",
        &[
            ("y = a[@4];", "out of range for an array of 4"),
            ("s = table[@-1];", "out of range"),
            ("y = x @/ 0;", "division by zero"),
            ("y @%= 2 - 2;", "division by zero"),
            ("int b[@0];", "cannot have 0 elements"),
            ("int b[@n];", "must be a constant"),
            ("int b[2][@STAR_DIMENSIONS];", "`STAR_MAX_DIMENSIONS`"),
            ("static int b[@STAR_DIMENSIONS];", "`STAR_MAX_DIMENSIONS`"),
            ("int b[STAR_DIMENSIONS @- 1];", "`STAR_MAX_DIMENSIONS`"),
            (
                "pvar<int> b[STAR_DIMENSIONS]; y = prs(0, @b);",
                "constant length",
            ),
            ("int b[@LIMIT];", "Rust constant"),
            ("int b@[1 << 30];", "16 MiB"),
            ("int b[] = @{[1ull << 63] = 1};", "16 MiB"),
            ("int b[2] = {1, 2, @3};", "too many values"),
            ("char b[2] = @\"abc\";", "does not fit"),
            ("static int k = @n;", "must be a constant"),
            ("enum { @BIG = 1ll << 40, NEXT };", "cannot hold"),
        ],
    );
    accepts_each(
        "enum { N = 0 };",
        &["t = t / 0; y = N ? x / N : 0; if (N > 4) y = a[N - 1]; s = sizeof a[9];"],
    );
}

#[test]
fn a_bad_constant_is_an_error_only_where_it_is_sure_to_run() {
    let sure = [
        "if (n) s++; #;",
        "if (1) #;",
        "where (1) #;",
        "if (0) return; else {} #;",
        "do { #; } while (n);",
        "for (int i = 0; i < 4; i++) #;",
        "for (n = 3; n; #) continue;",
        "while (n) { if (s) break; } #;",
        "for (;;) { if (s) break; } #;",
        "switch (2) { case 1: return; case 2: s++; case 3: #; }",
        "switch (7) { default: #; }",
        "switch (n) { case 1: break; } #;",
        "1 ? (#, y) : y;",
        "exchange { #; }",
    ];
    let unsure = [
        "if (n) #;",
        "where (0) #;",
        "while (0) #;",
        "for (int i = 0; i < 0; #) #;",
        "for (int i = 0; i < n; i++) #;",
        "do { break; #; } while ((#, 1));",
        "for (n = 0; n < 2; n++) { continue; #; }",
        "for (;;) {} #;",
        "return; #;",
        "if (n) return; #;",
        "switch (2) { case 1: #; case 2: break; case 3: #; default: #; }",
        "switch (n) { case 1: #; }",
        "n ? (#, 1) : 0; 0 && (#, 1); 1 || (#, 1); sizeof (#, 1);",
    ];
    for (fault, wording) in [
        ("y = a[@4]", "index 4"),
        ("y = x @% 0", "division by zero"),
        ("y = nbr(@-1, x)", "dimension -1"),
        ("news_send(@4, x)", "direction 4"),
        ("load_from_host(a, @5)", "count of 5"),
        ("pact(0, 1, @9, &x)", "not a combiner"),
    ] {
        for context in sure {
            refuses_each("", wording, &[&context.replace('#', fault)]);
        }
        for context in unsure {
            accepts_each("", &[&context.replace('#', &fault.replace('@', ""))]);
        }
    }
    let helper = "static int third() { int w[2]; return w[@2]; }";
    refuses_each(helper, "index 2", &["s = third();"]);
    accepts_each(&helper.replace('@', ""), &["", "if (0) s = third();"]);
    refuses("int g = 1 @/ 0;", "division by zero");
    refuses_each("", "division by zero", &["if (0) { int b[1 @/ 0]; }"]);
}

#[test]
fn every_built_in_name_can_be_shadowed() {
    accepts(
        "typedef enum { WEST, NORTH } direction_t; typedef struct { double w; } float3; int fixed, y0; \
         int rank(int a, int b) { return a; } float dot(float3 v) { return v.w; } \
         int f(int min, int frame, int scale, int nbr) { int cross = rank(min, frame); return cross * scale + nbr + fixed + y0; }",
    );
}

#[test]
fn vectors_stay_vectors() {
    refuses_as(
        "",
        &[
            ("float3 v; t = @v;", "pick a component"),
            ("float3 v; if (@v) {}", "pick a component"),
            ("float3 v; v.@xy;", "one component or three"),
            ("float3 v; v.@w;", "no member `w`"),
            ("float3 v; v.xxy @= v;", "twice"),
            ("float3 v = (1, 2@, 3);", "`float3(x, y, z)`"),
            ("@int3(1, 2);", "2 values"),
            ("float3 v; @v % 2;", "needs integers"),
            ("dot(@t, t);", "needs vectors"),
            ("scale(@t);", "integers or fixed point"),
            ("int3(1, 2, 3) @/ int3(1, 0, 1);", "division by zero"),
            (
                "float3 @v = float3(t, 0, 0);",
                "each processor has its own value",
            ),
        ],
    );
}
