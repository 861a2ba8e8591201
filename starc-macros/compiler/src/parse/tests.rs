use crate::ast::*;
use crate::compilation::Compilation;
use crate::driver::with_stack;
use crate::preprocess::preprocess;
use crate::tree::Number;

/// The syntax tree of `source`, with no items if it has errors outside function bodies.
pub fn parse_source(source: &str) -> (Unit, Compilation) {
    with_stack(|| {
        let mut compilation = Compilation::new();
        let tokens = preprocess(&compilation.read_text(source), &mut compilation);
        let items = super::items(tokens, &mut compilation.diagnostics).unwrap_or_default();
        (compilation.unit(items), compilation)
    })
}

fn items(source: &str) -> Vec<Item> {
    let (unit, compilation) = parse_source(source);
    assert_eq!(compilation.messages(), [""; 0]);
    unit.items
}

fn statements(body: &str) -> Vec<StmtKind> {
    match items(&format!("void f() {{ {body} }}")).pop() {
        Some(Item::Function(Function {
            body: FunctionBody::Defined(body),
            ..
        })) => body.into_iter().map(|statement| statement.kind).collect(),
        other => panic!("{other:?}"),
    }
}

/// The last statement's expression in prefix form.
fn shape(body: &str) -> String {
    match statements(&format!("{body};")).pop() {
        Some(StmtKind::Expr(expr)) => prefix_form(&expr),
        other => panic!("{other:?}"),
    }
}

fn prefix_form(expr: &Expr) -> String {
    use ExprKind::*;
    let (head, operands): (std::string::String, Vec<&Expr>) = match &expr.kind {
        Name(name) => return name.clone(),
        Int(value, _) => return value.to_string(),
        String(bytes) => return bytes.escape_ascii().to_string(),
        Call(name, arguments) => (name.text.clone(), arguments.iter().collect()),
        Member(a, name) | Arrow(a, name) => (format!(".{}", name.text), vec![a]),
        SignedSwizzle(a, parts) => {
            let part = |c: &Component| format!("{}{}", if c.negated { "-" } else { "+" }, c.index);
            (parts.iter().map(part).collect(), vec![a])
        }
        Unary(op, a) => (format!("{op:?}"), vec![a]),
        Binary(op, a, b) => (format!("{op:?}"), vec![a, b]),
        Assign(op, a, b) => (op.map_or("=".into(), |op| format!("{op:?}=")), vec![a, b]),
        Index(a, b) => ("[]".into(), vec![a, b]),
        And(a, b) => ("&&".into(), vec![a, b]),
        Or(a, b) => ("||".into(), vec![a, b]),
        Comma(a, b) => (",".into(), vec![a, b]),
        Conditional(a, b, c) => ("?".into(), vec![a, b, c]),
        Cast(_, a) => ("cast".into(), vec![a]),
        SizeofExpr(a) => ("sizeof".into(), vec![a]),
        Float(..) | CompoundLiteral(..) | SizeofType(_) => return "leaf".into(),
    };
    let operands: Vec<_> = operands.into_iter().map(prefix_form).collect();
    format!("{head}({})", operands.join(" "))
}

#[test]
fn precedence_and_associativity() {
    assert_eq!(shape("a - b - c * d"), "Sub(Sub(a b) Mul(c d))");
    assert_eq!(shape("a & b == c << 1 + 2"), "And(a Eq(b Shl(c Add(1 2))))");
    assert_eq!(shape("a || b && c | d ^ e"), "||(a &&(b Or(c Xor(d e))))");
    assert_eq!(shape("a = b >>= c <= d, e"), ",(=(a Shr=(b Le(c d))) e)");
    assert_eq!(shape("a ? b, c : d ? e : g"), "?(a ,(b c) ?(d e g))");
    assert_eq!(
        shape("-*p->m[1]++"),
        "Negate(Deref(PostIncrement([](.m(p) 1))))"
    );
    assert_eq!(
        shape("(int)-a * sizeof b + sizeof(int)"),
        "Add(Mul(cast(Negate(a)) sizeof(b)) leaf)"
    );
    assert_eq!(
        shape(r#"g("a" "b", (struct P){ .x = 1 }.x)"#),
        "g(ab .x(leaf))"
    );
}

#[test]
fn a_sign_after_the_dot_begins_sign_control() {
    assert_eq!(shape("v.+x-yz"), "+0-1+2(v)");
    assert_eq!(shape("v.-z-y-x-x"), "Sub(-2-1-0(v) x)");
    assert_eq!(shape("v.-xyz - y"), "Sub(-0+1+2(v) y)");
    assert_eq!(shape("v.x-yz"), "Sub(.x(v) yz)");
}

#[test]
fn a_name_is_a_type_until_it_is_shadowed() {
    assert_eq!(shape("(fixed) - 1"), "cast(Negate(1))");
    assert_eq!(shape("int fixed; (fixed) - 1"), "Sub(fixed 1)");
    assert_eq!(shape("{ int u8; } (u8) - 1"), "cast(Negate(1))");
    assert_eq!(
        shape("typedef int T; { T T; T * 2; } (T) - 1"),
        "cast(Negate(1))"
    );
    assert_eq!(
        shape("struct S { int int3; } s; (int3)s.int3"),
        "cast(.int3(s))"
    );
    assert_eq!(shape("fixed(1)"), "fixed(1)");
}

#[test]
fn starcs_own_words_are_ordinary_names() {
    assert_eq!(shape("int pvar; pvar<int> x; pvar < x"), "Lt(pvar x)");
    assert_eq!(
        shape("int where, exchange; where = exchange"),
        "=(where exchange)"
    );
    assert_eq!(
        shape("where(exchange(kernel, local))"),
        "where(exchange(kernel local))"
    );
    assert_eq!(shape("int let, fn, in, loop, match; let = fn"), "=(let fn)");
    let kinds = statements("int where; where (where) where = 1; else {} exchange {}");
    assert!(matches!(
        kinds[1..],
        [StmtKind::Where(_, _, Some(_)), StmtKind::Exchange(_)]
    ));
}

#[test]
fn declarators_list_their_steps_from_the_base_type_outwards() {
    let [Item::Declaration(declaration)] =
        &items("long unsigned long *a[2][], (*b)[2], (*c)(int);")[..]
    else {
        panic!("not one declaration");
    };
    let step = |step: &Derived| match step {
        Derived::Pointer(_) => '*',
        Derived::Array(length, _) => {
            if length.is_some() {
                'n'
            } else {
                '_'
            }
        }
        Derived::Function(..) => 'f',
    };
    let steps =
        |(declarator, _): &(Declarator, _)| declarator.derived.iter().map(step).collect::<String>();
    assert_eq!(
        declaration
            .declarators
            .iter()
            .map(steps)
            .collect::<Vec<_>>(),
        ["*_n", "n*", "f*"]
    );
    assert!(matches!(
        declaration.specifiers.base,
        BaseType::Number(Number::U64)
    ));
}

#[test]
fn pvar_takes_any_type() {
    let source =
        "pvar<pvar<int>> a; pvar<int *> b; pvar<int[]> c; pvar<union { int i; u8 b[4 >> 0]; }> d;";
    assert_eq!(items(source).len(), 4);
}

#[test]
fn extern_items() {
    let parsed = items(
        "extern struct geometry::Point { float x, y; };
        extern const int crate::LIMIT;
        extern kernel pvar<Point> a::b::smooth(pvar<Point>, int);
        void f(void) { extern local int twice(int x); }",
    );
    let [
        Item::ExternStruct(_, point),
        Item::ExternConst(_, _, limit),
        Item::Function(smooth),
        Item::Function(twice),
        _,
    ] = &parsed[..]
    else {
        panic!("{parsed:#?}");
    };
    assert_eq!(point.segments, ["geometry", "Point"]);
    assert_eq!(limit.segments, ["crate", "LIMIT"]);
    assert!(
        matches!(&smooth.body, FunctionBody::Extern(ExternKind::Kernel, path) if path.segments == ["a", "b", "smooth"])
    );
    assert!(matches!(
        twice.body,
        FunctionBody::Extern(ExternKind::Local, _)
    ));
}

#[test]
fn labels_in_a_row_share_a_case() {
    let kinds = statements("switch (a) { int t; case 1: case 2: t = 1; break; default: }");
    let [StmtKind::Switch(_, cases)] = &kinds[..] else {
        panic!("{kinds:?}")
    };
    let sizes: Vec<_> = cases
        .iter()
        .map(|case| (case.labels.len(), case.body.len()))
        .collect();
    assert_eq!(sizes, [(0, 1), (2, 2), (1, 0)]);
}

fn messages(source: &str) -> Vec<String> {
    parse_source(source).1.messages()
}

/// Each mistake, between sound statements and before another mistake, gives exactly its message.
#[test]
fn one_mistake_in_a_body_gives_one_message() {
    for (mistake, expected) in [
        ("int a = 1", "expected `;` after `1`"),
        ("a = (1 + ;", "expected an expression, found `;`"),
        ("g(a, b;", "expected `,` or `)`"),
        ("int a[2] = { 1 2 };", "expected `,` or `}`"),
        ("int a[2] = [1, 2];", "in braces"),
        (
            "if (a +) { b = 1; } else { b = 2; }",
            "expected an expression",
        ),
        ("if a > 0 { b = 1; }", "needs parentheses"),
        ("where a > 0 { b = 1; }", "needs parentheses"),
        ("if (a); { b = 1; } else { b = 2; }", "follows no `if`"),
        ("do { a++; } while (a +);", "expected an expression"),
        (
            "for (int i = ; i < 2; i++) { a++; }",
            "expected an expression",
        ),
        ("for (int i = 0, i < 2, i++) { a++; }", "expected `;`"),
        ("for i in 0..4 { a++; }", "three clauses"),
        ("let mut a = 1;", "`let` is Rust"),
        ("loop { a++; }", "for (;;)"),
        ("a = b as float;", "(float)x"),
        ("a = float(b);", "(float)x"),
        ("println!(\"{}\", a);", "printf"),
        ("a = b.sqrt();", "sqrt(x)"),
        ("g(&mut a);", "`&mut` is Rust"),
        ("pvar int a;", "pvar<int>"),
        ("goto 10;", "expected a name"),
        (
            "switch (a) { case 1: { case 2: b = 1; } }",
            "directly inside",
        ),
        ("struct S { int a : 3; } s;", "bit-fields"),
        ("unsigned float a;", "`unsigned float` is not a type"),
        ("a = 089;", "octal"),
        ("a = b − 1;", "Unicode minus sign (U+2212)"),
        ("printf(“hello, world”);", "curly double quote"),
        ("printf(\"hello);", "this string never ends"),
    ] {
        let found = messages(&format!(
            "void f() {{\n c = 0;\n {mistake}\n c = 1;\n c = @;\n}}"
        ));
        let as_expected =
            matches!(&found[..], [first, last] if first.contains(expected) && last.contains("`@`"));
        assert!(as_expected, "{mistake}: {found:#?}");
    }
}

#[test]
fn one_mistake_at_file_scope_gives_one_message() {
    for (mistake, expected) in [
        ("fn g(x: i32) -> i32 { x + 1 }", "`fn` is Rust"),
        ("int g(x: i32) { return x; }", "put the type first"),
        ("int g(int &x) { return x; }", "no `&` parameters"),
        ("main() { return 0; }", "its result type"),
        ("struct S { int a; }", "expected `;` after `}`"),
        ("struct S { x: f32, y: f32 }", "put the type first"),
        ("typedef struct { int 1; } S;", "expected a name"),
        ("for (;;) { a++; }", "belong in a function"),
        ("void g() { } }", "found `}`"),
    ] {
        let found = messages(&format!("int a;\n{mistake}\nvoid f() {{ c = @; }}"));
        let as_expected =
            matches!(&found[..], [first, last] if first.contains(expected) && last.contains("`@`"));
        assert!(as_expected, "{mistake}: {found:#?}");
    }
}

#[test]
fn a_missing_brace_gives_one_message() {
    for source in [
        "void f() { if (a) { b = 1; }",
        "void f() { a = 1;\nvoid g() { a = 2; }\nvoid h() { }",
    ] {
        let found = messages(source);
        assert!(
            matches!(&found[..], [only] if only.contains("`}`")),
            "{found:#?}"
        );
    }
}

#[test]
fn an_error_in_a_file_quotes_its_line() {
    let expected =
        "expected an expression, found `;`\n --> source.starc:2:9\n2 |  é = 1 +;\n  |         ^";
    assert_eq!(messages("void f() {\n\té = 1 +;\n}"), [expected]);
}
