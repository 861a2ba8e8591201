//! `auto`, names that are declared twice, and static assertions.

use super::{accepts, accepts_each, refuses, refuses_as};

#[test]
fn auto_infers_the_type_and_whether_it_is_parallel() {
    accepts_each(
        "typedef short Short; auto shared = 1.5f;",
        &[
            "auto k = n + 1, z = x + 1; s = k; z = pid();",
            "auto int k = 1; auto Short j = 2; auto pvar<int> z = x; auto float3 v;",
            "const auto k = 3; int b[k]; static auto j = k;",
            "auto d = 1.0; auto c = (char)1; _Static_assert(sizeof d == 8 && sizeof c == 1);",
            "for (auto i = 0; i < x; i++) y++;",
            "auto b = nbr(0, a); y = b[3];",
        ],
    );
    refuses_as(
        "",
        &[
            ("auto k = 0; k @= x;", "the scalar `k`"),
            ("auto z = x; s @= z;", "the scalar `s`"),
            ("const auto k = n; k @= 1;", "`const`"),
            ("@auto k;", "from an initialiser"),
            ("auto @k = {1};", "from a list"),
            ("auto @k[2] = {1, 2};", "for an array"),
            ("auto k = @k;", "unknown name"),
            ("auto k = @barrier();", "`void`"),
            ("auto *p = @n;", "needs an address"),
        ],
    );
    refuses("int f(@auto n) { return 1; }", "from an initialiser");
    refuses("@auto f() { return 1; }", "from an initialiser");
}

#[test]
fn file_scope_declarations_may_repeat() {
    accepts("int n; int n = 3; int n; extern int n; int a[2]; int a[] = {1, 2}; pvar<int> x, x;");
    accepts("int n, *p; int *p = &n; int f() { return *p; }");
    refuses("int n = 1; int @n = 1;", "with an initialiser");
    refuses("int n; float @n;", "another type");
    refuses("int n; pvar<int> @n;", "another type");
    refuses("void f() { int n; int @n; }", "already declared");
}

#[test]
fn a_program_may_restate_the_library() {
    accepts(
        "int printf(const char *, ...); extern int printf(const char *format, ...); \
         void *malloc(size_t); char *strcpy(char *, const char *); double sin(double); \
         void f() { int printf(const char *, ...); printf(\"%f\", sin(1)); }",
    );
    refuses("int sum(int n, @...) { return n; }", "fixed number");
    refuses("extern int sum(int n, @...);", "fixed number");
    refuses(
        "void *malloc(size_t); void f() { @malloc(1); }",
        "host Rust",
    );
}

#[test]
fn static_assertions_stand_wherever_declarations_do() {
    accepts(
        "_Static_assert(sizeof(long) == 4, \"ILP32\"); struct S { int a; static_assert(1); }; \
         void f(int a[const static 4]) { static_assert(__ILP32__, \"\"); }",
    );
    refuses("@_Static_assert(1 > 2, \"order\");", "failed: order");
    refuses("struct S { int a; @static_assert(0); };", "failed");
    refuses("void f(int n) { static_assert(@n); }", "a constant");
    refuses("static_assert(1, @2);", "string literal");
}

#[test]
fn a_program_hides_the_newer_names() {
    accepts(
        "#define NDEBUG\n int f() { int length = 1, __func__ = 2; static_assert(0); \
         return assert(1, 2) + clamp(length) + normalize() + putchar(0, __func__); } \
         int assert(int a, int b) { return a; } int clamp(int a) { return a; } \
         int normalize() { return 0; } int putchar(int a, int b) { return b; } \
         void static_assert(int a) {}",
    );
}

#[test]
fn a_predefined_type_may_precede_parentheses() {
    accepts("void f() { uint8_t n; uint8_t (*p) = &n; uint8_t (**q) = &p; **q = 1; }");
}
