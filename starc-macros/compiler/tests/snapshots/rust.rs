//! The emitted Rust.

const README_KERNEL: &str = "\
int count_peaks(pvar<int> x) {
    int peaks;
    where (x > news(EAST, x) && x > 100) { peaks = reduce_sum(1); }
    return peaks;
}";

/// The expansion of `source`, formatted, and without its lint attributes.
fn expand(source: &str) -> String {
    let mut file: syn::File = syn::parse2(starc_compiler::compile_source(source).unwrap()).unwrap();
    for item in &mut file.items {
        if let syn::Item::Fn(syn::ItemFn { attrs, .. })
        | syn::Item::Struct(syn::ItemStruct { attrs, .. })
        | syn::Item::Const(syn::ItemConst { attrs, .. }) = item
        {
            attrs.retain(|attribute| !attribute.path().is_ident("allow"));
        }
    }
    prettyplease::unparse(&file)
}

#[test]
fn the_readmes_kernel_is_short() {
    let expansion = expand(README_KERNEL);
    snapshot!(expansion);
    assert!(expansion.lines().count() < 80);
    let manual = std::fs::read_to_string("../../docs/architecture.md").unwrap();
    assert!(
        manual.contains(&expansion),
        "the manual shows another expansion"
    );
}

#[test]
fn a_stencil_reads_views() {
    snapshot!(expand(
        "void blur(pvar<float> *t) { *t = news(NORTH, *t) + news(SOUTH, *t, 0.0f); }"
    ));
}

#[test]
fn a_divergent_loop_runs_in_strips() {
    snapshot!(expand(
        "void halve(pvar<int> *n) { while (*n > 9) *n >>= 1; }"
    ));
}

#[test]
fn an_exchange_posts_its_collectives() {
    snapshot!(expand(
        "void swap(pvar<int> x, pvar<int> y[2]) { exchange { y[0] = nbr(0, x); y[1] = scan_sum_exclusive(1); } }"
    ));
}

#[test]
fn a_long_table_is_one_token() {
    let values = Vec::from_iter((0..10_000).map(|value| (value * 7).to_string())).join(",");
    let source =
        format!("const int TABLE[] = {{\n{values}\n}}; int at(int i) {{ return TABLE[i]; }}");
    assert!(expand(&source).lines().count() < 150);
}

#[test]
fn twice_the_collectives_give_twice_the_code() {
    let length = |turns: usize| {
        let body = "x += nbr(0, x); if (reduce_sum(x) == 7) return x;\n".repeat(turns);
        let tokens =
            starc_compiler::compile_source(&format!("pvar<int> f(pvar<int> x) {{ {body} }}"));
        tokens.unwrap().to_string().len()
    };
    assert!(length(400) < length(200) * 21 / 10);
}

#[test]
fn only_a_stencil_without_effects_speculates() {
    for (body, speculates) in [
        ("*x += news(EAST, y) / 3;", true),
        ("*x += y;", false),
        ("*x /= news(EAST, y);", false),
        ("printf(\"%d\", news(EAST, y));", false),
        (
            "pvar<int> e = news(EAST, y); while (*x != e) *x += 3;",
            false,
        ),
        ("*x = host(news(EAST, y));", false),
    ] {
        let source =
            format!("extern int host(int); void f(pvar<int> *x, pvar<int> y) {{ {body} }}");
        assert_eq!(
            expand(&source).contains("speculating"),
            speculates,
            "{body}"
        );
    }
}
