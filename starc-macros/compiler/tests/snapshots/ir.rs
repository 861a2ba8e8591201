//! The IR after lowering, and on each side of a pass.

/// The IR of `source` after `pass`, and before it if it has a predecessor. The pass must change it.
fn around(pass: &str, source: &str) -> String {
    let trace = starc_compiler::explain(source).unwrap();
    let position = trace.iter().position(|(name, _)| *name == pass).unwrap();
    let after = &trace[position].1;
    let Some((_, before)) = trace[..position].last() else {
        return format!("{source}\n\n{after}");
    };
    assert_ne!(before, after, "`{pass}` changed nothing");
    format!("{source}\n\n-- before {pass}\n{before}\n-- after\n{after}")
}

fn changes(pass: &str, source: &str) -> bool {
    let trace = starc_compiler::explain(source).unwrap();
    (trace.windows(2)).any(|pair| pair[1].0 == pass && pair[0].1 != pair[1].1)
}

macro_rules! snapshots {
    ($($name:ident: $pass:ident, $source:literal;)*) => {$(
        #[test]
        fn $name() {
            snapshot!(around(stringify!($pass), $source));
        }
    )*};
}

snapshots! {
    balanced_arms_keep_their_operands: lower,
        "void f(pvar<int> *x) { if (coord(0)) *x = get(1, 10 / *x); else *x = get(2, *x); }";
    early_returns_become_branches: lower,
        "pvar<int> f(pvar<int> x) { if (x < 0) return 0; while (x > 9) if (--x & 8) return 1; return x; }";
    references_are_places: lower,
        "static void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }
struct S { int a, b[4]; };
void f(struct S *s, int i) { swap(&s->a, &s->b[i]); }";
    a_scalar_operand_stays_uniform: lower,
        "void f(pvar<int> *x, int n) { pact(*x, n + 1, COMBINE_SUM, x); }";
    an_asynchronous_block_runs_on_copies: lower,
        "void f(pvar<int> *s) { exchange_async { *s += nbr(0, 1); } *s = 0; exchange_wait(); }";
    a_target_that_is_a_part_is_staged: stage_parts,
        "void f(pvar<int> a[2], pvar<int> i) { send(0, 1, &a[i]); }";
    a_function_with_a_loop_is_inlined: inline_loops,
        "static int bits(int n) { int k = 0; for (; n > 0; n >>= 1) k++; return k; }
void f(pvar<int> *x) { *x = bits(*x); }";
    a_partner_address_becomes_hops: find_hops,
        "void f(pvar<int> *x, int j) { pvar<int> p = pid() ^ j; while (j--) *x += get(p, *x); }";
    gets_from_one_address_merge: merge_gets,
        "void f(pvar<int> p, pvar<int> *x, pvar<double> *y) { *x = get(p, *x); *y = get(p, *y + 1); }";
    loops_and_helpers_of_shifts_unroll: unroll_stencils,
        "static pvar<int> at(pvar<int> x, int by) { return shift(0, by, shift(1, 1, x)); }
pvar<int> f(pvar<int> x, const int w[2]) { pvar<int> s; for (int i = 0; i < 2; i++) s += w[i] * at(x, i); return s; }";
    a_shift_that_only_its_where_reads_loses_the_mask: unmask_shifts,
        "void f(pvar<int> *x, pvar<int> y) { where (y) *x = news(EAST, news(NORTH, y)); }";
    a_loop_of_gets_becomes_indexing: index_sources,
        "void f(pvar<int> *x, pvar<int> y, int n) { for (int i = 0; i < n; i++) *x += get(pid() + i, y); }";
    an_element_is_shifted_by_indexing: index_sources,
        "void f(pvar<int> *x, pvar<int> a[16]) { *x = news(EAST, a[3], 0); }";
    an_automaton_runs_on_bytes: keep_in_bytes,
        "void f(pvar<int> *x, int n) { while (n--) *x = *x + news(EAST, *x, 1) == 1; }";
    the_copy_of_an_argument_is_deferred: defer_copies,
        "pvar<float> f(pvar<float> x, int n) { while (n--) x += news(EAST, x); return x; }";
    indices_are_loaded: load_indices,
        "void f(pvar<int> *x) { *x = grid_row() + axis_index(0) * axis_length(0); }";
    a_condition_on_the_address_bounds_the_lanes: bound_lanes,
        "void f(pvar<int> *x, int n) { where (n >= pid() && grid_row() > 2) *x += news(EAST, pid()); }
void g(pvar<int> *x, int n) { if (axis_index(0) == n && 9 / *x > 1 && pid() < 3) *x = 0; }";
    local_work_and_its_reduction_fuse: fuse_regions,
        "int f(pvar<int> x) { pvar<int> y = x * x; y += 1; return reduce_max(y); }";
    dead_code_goes: remove_unreachable,
        "int f(int n) { for (;;) { return reduce_sum(n); n++; } }";
    only_what_outlives_a_region_is_stored: plan_storage,
        "void f(pvar<int> *x) { pvar<int> a = *x + 1, b = a * a; *x = rank(b); }";
    a_loop_reduces_several_elements_at_once: merge_reductions,
        "void f(pvar<double> p[5], double s[5]) { for (int j = 0; j < 5; j++) s[j] = reduce_sum(p[j]); }";
    shifts_become_views: read_shifts_in_place,
        "void f(pvar<int> *x) { pvar<int> e = news(EAST, *x); *x += e + news(NORTH, e); }";
    a_divergent_loop_becomes_strips: form_strips,
        "void f(pvar<int> *n) { while (*n > 9) *n >>= 1; }";
    an_assertion_becomes_a_flag: form_strips,
        "void f(pvar<int> *n) { assert(*n > 0); *n -= 1; }";
    a_masked_reduction_skips_inactive_lanes: skip_inactive,
        "float f(pvar<int> label, pvar<float> p[4], int j) { float s; where (label == 3) s = reduce_sum(p[j]); return s; }";
    a_function_that_can_fault_is_inlined_after_fusion: inline_for_strips,
        "static int share(int n) { return 100 / n; }
void f(pvar<int> *x) { *x = share(*x); }";
    checks_that_cannot_fail_go: simplify_lanes,
        "void f(pvar<int> *x, const int t[8]) { if (*x >= 0 && *x < 8) *x = 9 / (*x + 1) + t[*x] + t[*x + 1]; }";
    a_short_loop_is_unrolled: simplify_lanes,
        "void f(const pvar<int> a[4], pvar<int> *x) { for (int j = 1; j < 4; j *= 2) *x += a[j]; }";
    bytes_stay_narrow: simplify_lanes,
        "static const int W[2] = { 3, 1 };
void f(pvar<uint8_t> a, pvar<uint8_t> *b) { *b = min((W[0] * a + *b) / 3, 255); }";
    a_reduction_leaves_a_region_that_needs_strips: detach_reductions,
        "float f(pvar<float> x) { return reduce_sum(expf(x)); }";
    checks_become_flags: form_strips,
        "void f(pvar<int> *x, const int t[]) { *x = t[pid()] / *x; }";
    a_uniform_counter_stays_scalar_and_an_array_is_split: form_strips,
        "void f(const pvar<int> a[20], pvar<int> *x, int n) { for (int k = 0; k < n; k++) *x ^= a[7] * k; }";
    a_struct_is_built_in_vectors_and_then_stored: form_strips,
        "struct S { bool odd; int q; };
void f(pvar<struct S> *s, pvar<int> x) { if (x) *s = (struct S){ pid() & 1, 99 / x }; }";
    a_loop_along_an_array_polls_in_batches: batch_polls,
        "void f(pvar<int> *x, const int t[], int n) { for (pvar<int> k = pid(); k < n; k++) *x += t[k]; }";
    a_loop_in_longer_steps_keeps_its_checks: batch_polls,
        "void f(pvar<int> *x, const int t[], int n) { for (pvar<int> k = pid(); k < n; k += 2) *x += t[k]; }";
    a_region_that_may_spin_yields_first: insert_yields,
        "void f(pvar<int> *n) { while (*n != 1) printf(\"%d\", *n); }";
    a_pvar_is_lent_if_nothing_can_fail_after_its_first_write: update_in_place,
        "void f(pvar<int> *a, pvar<int> *b) { *a += 1; *b += reduce_max(*a); }";
    only_the_sender_computes_what_is_broadcast: narrow_to_senders,
        "float f(pvar<float> sum, pvar<int> count, int k) { return broadcast(k, sum / count); }";
    the_last_region_finishes_a_result: finish_results,
        "pvar<float> f(pvar<float> x) { x *= 2; return x / reduce_max(x); }";
}

#[test]
fn distance_does_not_stop_a_pass() {
    let filler = "z = z * 3 + 1; k += 2; ".repeat(50);
    let program = |first: &str, second: &str| {
        format!(
            "pvar<int> f(pvar<int> x, pvar<int> p, pvar<int> z, int k) {{ {first} {filler} {second} return x + z; }}"
        )
    };
    assert!(changes(
        "merge_gets",
        &program("x += get(p, p);", "x += get(p, pid());")
    ));
    assert!(changes(
        "merge_gets",
        &program("x += get(p, p);", "x += get(p, z);")
    ));
    let trace = starc_compiler::explain(&program("p = pid() ^ k;", "x = get(p, x);")).unwrap();
    assert!(trace.last().unwrap().1.contains("GetXor"));
}

#[test]
fn checks_do_not_stop_strips() {
    let steps = "static int steps(int n) { for (; n > axis_length(1); n >>= 1); return n; }";
    for body in [
        "while (*x > 9) *x -= axis_index(axis) + 1;",
        "for (int i = 0; i < 99; i++) *x += *x % axis_length(1);",
        "for (int i = 0; i < axis; i++) *x += *x * t[i];",
        "*x = steps(*x);",
        "while (*x > 9) *x -= axis_index(*x);",
    ] {
        let source = format!("{steps} void f(pvar<int> *x, int axis, const int t[]) {{ {body} }}");
        assert!(changes("form_strips", &source), "{body}");
    }
}

#[test]
fn a_reduction_works_ahead_only_if_no_turn_can_tell() {
    for (turn, merges) in [
        ("t += reduce_sum(p[j]);", true),
        ("t += reduce_sum(p[j] * t);", false),
        ("t += reduce_sum(9 / p[j]);", false),
        ("t += reduce_sum(p[j]); p[3] = t;", false),
        ("t += reduce_sum(p[j] + frame()); barrier();", false),
        ("t += reduce_sum(p[j]); printf(\"%d\", pid());", false),
        ("if (j > 1) break; t += reduce_sum(p[j + 2]);", false),
    ] {
        let source = format!(
            "int f(pvar<int> p[4], int t) {{ for (int j = 0; j < 4; j++) {{ {turn} }} return t; }}"
        );
        assert_eq!(changes("merge_reductions", &source), merges, "{turn}");
    }
}

#[test]
fn a_shift_is_a_view_and_a_grouped_reduction_is_not_fused() {
    let program = |value| format!("void f(pvar<int> *x, int n) {{ *x += {value}; }}");
    for shift in [
        "shift(1, n, *x)",
        "shift(0, 2, *x, 7)",
        "shift_clamped(n, n, *x)",
    ] {
        assert!(changes("read_shifts_in_place", &program(shift)), "{shift}");
    }
    let trace = starc_compiler::explain(&program("reduce_sum(*x * n, along(0))")).unwrap();
    assert!(trace.last().unwrap().1.contains("= ReduceSum("));
}

#[test]
fn a_replayed_broadcast_keeps_the_mask_that_it_was_posted_under() {
    for (block, is_unmasked) in [("", true), ("exchange", false)] {
        let sum = "broadcast(0, y, along(0)) + broadcast(1, y, along(0))";
        let body = format!("where (y) {block} {{ *x = {sum}; }}");
        let source = format!("void f(pvar<int> *x, pvar<int> y) {{ {body} }}");
        assert_eq!(changes("unmask_shifts", &source), is_unmasked, "{body}");
    }
}

#[test]
fn gets_stay_apart_when_one_depends_on_the_other_or_text_lies_between() {
    for body in [
        "x = get(p, x); x = get(p, x);",
        "p = get(p, x); x = get(p, x);",
        "pvar<int> y = get(p, p); printf(\"%d\", y); x = get(p, x);",
    ] {
        let source = format!("pvar<int> f(pvar<int> x, pvar<int> p) {{ {body} return x; }}");
        assert!(!changes("merge_gets", &source), "{body}");
    }
}

#[test]
fn a_loop_runs_on_bytes_only_if_it_computes_small_values_and_ends_at_its_end() {
    let rule = "static pvar<int> rule(pvar<int> x) { return x + news(EAST, x) == 1; }";
    for (body, is_narrowed) in [
        ("x = (x + news(EAST, x)) % 100;", true),
        ("x = news(EAST, x) & 255; n += reduce_sum(x);", true),
        ("x = rule(x);", true),
        ("exchange { e = news(EAST, x); } x = x + e == 1;", true),
        ("x = news(EAST, x) & 256;", false),
        ("x = x + news(EAST, x, 300) > 1;", false),
        ("x = x + news(EAST, x, n) > 1;", false),
        ("x = x < nbr(0, x) ? x : nbr(0, x);", false),
        ("x = news(EAST, x) > 1; x = scan_sum(x) & 1;", false),
        ("x = news(EAST, x) > 1; if (n == 3) return x;", false),
    ] {
        let source = format!(
            "{rule} pvar<int> f(pvar<int> x, int n) {{ pvar<int> e; while (n--) {{ {body} }} return x; }}"
        );
        assert_eq!(changes("keep_in_bytes", &source), is_narrowed, "{body}");
    }
}
