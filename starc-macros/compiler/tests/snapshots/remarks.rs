//! Remarks name the line that stays scalar, and no other.

/// The line and the message of each remark on a function with this body, which starts on line 4.
fn remarks(body: &str) -> Vec<(u32, String)> {
    let source = format!(
        "static int depth(int n) {{ return n < 2 ? 0 : 1 + depth(n / 2); }}
static float bell(float x) {{ return expf(-x * x); }}
void f(pvar<int> *x, pvar<float> *y, pvar<int> big[100], const int t[], int n) {{
{body} }}"
    );
    let remarks = starc_compiler::speed_remarks(&source).unwrap().into_iter();
    remarks.map(|it| (it.location.line, it.message)).collect()
}

#[test]
fn code_that_runs_in_vectors_has_none() {
    for body in [
        "*x = *x / n + t[*x] % *x;",
        "while (*x > 1) *x = t[*x] / 2;",
        "*y = reduce_sum(bell(*y));",
        "for (int i = 0; i < 5; i++) *y += shift(0, i, *x);",
        "for (int i = 0; i < n; i++) *y += get(t[i] + pid(), *x);",
        "for (int i = 0; i < 40; i++) *x += big[i];",
        "for (int i = 0; i < n; i++) *y += sinf(*y * t[i]);",
    ] {
        assert_eq!(remarks(body), [], "{body}");
    }
}

#[test]
fn each_obstacle_is_named_on_its_line() {
    let branches = format!(
        "while (*x > 1) {{ {} }}",
        "if (*x & 1) *x /= 3; ".repeat(50)
    );
    for (line, reason) in [
        ("printf(\"%d\", *x);", "address order"),
        ("*x = depth(*x);", "`depth`, which is not inlined"),
        ("*x = big[*x];", "`big` is too large"),
        ("big[*x] = 1;", "writes `big` at a computed index"),
        ("*y = erff(*y);", "`erff` has no vector form"),
        ("*x = 1000LL / *x;", "64-bit"),
        ("for (pvar<int> k = *x; k < n; k++) *y += t[k];", "own run"),
        ("where (*x > 0) *x = get(0, 9 / *x);", "inactive processors"),
        (&branches, "too many"),
        (
            "for (; n; n--) *y += shift(0, n, *x);",
            "a pass over memory",
        ),
        ("*x = news(EAST, *x);", "outlasts"),
        ("where (*y) *y = news(1, news(0, *x));", "zero to inactive"),
    ] {
        let found = remarks(&format!("*x += 1; barrier();\n{line}"));
        let is_named = matches!(&found[..], [(5, message)] if message.contains(reason));
        assert!(is_named, "{line}: {found:?}");
    }
}
