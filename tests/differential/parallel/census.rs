//! Counts where the generator puts each construct, so that none drops out unnoticed.

use super::generate;
use super::tree::*;
use std::collections::BTreeMap;
use std::slice::from_ref;

const HUNDREDS: usize = 5;

/// How many constructs [`Walk`] can tell apart.
const CONSTRUCTS: usize = 63;

const PLACES: [&str; 6] = ["all", "where", "balanced", "exchange", "async", "called"];

/// Each construct's count in each of [`PLACES`].
type Counts = BTreeMap<String, [usize; PLACES.len()]>;

struct Walk<'a> {
    program: &'a Program,
    counts: &'a mut Counts,
    /// The functions that have been reached, and so are printed.
    reached: Vec<usize>,
    within: Vec<&'static str>,
}

impl Walk<'_> {
    fn count(&mut self, construct: &str) {
        let counts = self.counts.entry(construct.into()).or_default();
        for (count, place) in counts.iter_mut().zip(PLACES) {
            *count += usize::from(self.within.contains(&place));
        }
    }

    fn block(&mut self, place: &'static str, stmts: &[Stmt]) {
        self.within.push(place);
        stmts.iter().for_each(|stmt| self.statement(stmt));
        self.within.pop();
    }

    fn statement(&mut self, stmt: &Stmt) {
        let (expr, place, blocks) = match stmt {
            Stmt::Declare(_, value) => (value.as_ref(), "all", &[][..]),
            Stmt::Expr(it) | Stmt::Return(it) | Stmt::Print(it) | Stmt::SetLed(it) => {
                (Some(it), "all", &[][..])
            }
            Stmt::Branch(Split::Mask, test, arms) => (Some(test), "where", &arms[..]),
            Stmt::Branch(Split::BalancedIf, test, arms) => (Some(test), "balanced", &arms[..]),
            Stmt::Branch(_, test, arms) => (Some(test), "all", &arms[..]),
            Stmt::Loop { bound, body, .. } => (Some(bound), "all", from_ref(body)),
            Stmt::Switch { value, cases, .. } => (Some(value), "all", &cases[..]),
            Stmt::Exchange(body) => (None, "exchange", from_ref(body)),
            Stmt::ExchangeAsync(body) => (None, "async", from_ref(body)),
            Stmt::Labelled(_, body) => (None, "all", from_ref(body)),
            Stmt::Goto(_) => return self.count("goto"),
            Stmt::Break | Stmt::Continue | Stmt::ExchangeWait => return,
        };
        expr.into_iter().for_each(|expr| self.expr(expr));
        blocks.iter().for_each(|block| self.block(place, block));
    }

    fn expr(&mut self, expr: &Expr) {
        expr.operands.iter().for_each(|operand| self.expr(operand));
        match expr.op {
            Op::Call(function) if !self.reached.contains(&function) => {
                self.reached.push(function);
                self.block("called", &self.program.functions[function].body);
            }
            Op::ChooseMasked => self.count("fetch in an arm"),
            Op::Geometry(name) => self.count(name),
            Op::Count if expr.operands[0].ty.is_open() => self.count("countof, open"),
            Op::Count => self.count("countof, fixed"),
            Op::Collective(op) => {
                let constructs = constructs(op, &expr.operands);
                constructs.iter().for_each(|it| self.count(it));
            }
            _ => {}
        }
    }
}

/// The kind of a collective, which has no comma, and then its variants.
fn constructs(op: Collective, operands: &[Expr]) -> Vec<String> {
    let (mut kinds, mut variants) = (Vec::new(), Vec::new());
    let groups = match op.groups() {
        Groups::Whole => "whole",
        Groups::Along => "along",
        Groups::Segments => "segments",
    };
    kinds.extend((op.groups() != Groups::Whole).then_some(groups));
    let mut combining = |verb, by| match by {
        Combiner::Builtin(op) => variants.extend([(verb, op), (verb, groups)]),
        Combiner::With(_) => variants.push((
            if verb == "scan" {
                "scan_with"
            } else {
                "reduce_with"
            },
            groups,
        )),
    };
    match op {
        Collective::Nbr => kinds.push("nbr"),
        Collective::ShiftClamped => kinds.push("shift_clamped"),
        Collective::Shift => {
            kinds.push("shift");
            variants.push(match operands.get(3) {
                None => ("shift", "wrapping"),
                Some(edge) if is_parallel(edge) => ("shift", "parallel edge"),
                Some(_) => ("shift", "scalar edge"),
            });
        }
        Collective::Broadcast(_) => variants.push(("broadcast", groups)),
        Collective::Reduce(by, _) => combining("reduce", by),
        Collective::Extreme(name, _) => variants.extend([("reduce", name), ("arg", groups)]),
        Collective::Scan(by, _, sweep) => {
            combining("scan", by);
            kinds.extend(sweep.backward.then_some("backward"));
        }
        Collective::Tally(_) => {
            kinds.push("tally");
            let array = &operands[2].operands[0];
            variants.extend(
                array
                    .root()
                    .is_some_and(|it| it.place() != *array)
                    .then_some(("tally", "part")),
            );
            variants.push(match array.root().unwrap().storage {
                _ if !array.ty.is_array() => ("tally", "one cell"),
                _ if array.ty.is_open() => ("tally", "open"),
                Storage::Local => ("tally", "local"),
                Storage::Global => ("tally", "file scope"),
                _ => ("tally", "reference"),
            });
        }
        _ => {}
    }
    let variants = variants
        .iter()
        .map(|(kind, variant)| format!("{kind}, {variant}"));
    kinds
        .into_iter()
        .map(String::from)
        .chain(variants)
        .collect()
}

fn is_parallel(expr: &Expr) -> bool {
    expr.op == Op::Pid || expr.operands.iter().any(is_parallel)
}

#[test]
fn the_generator_puts_every_construct_everywhere() {
    let mut counts = Counts::new();
    for program in (0..100 * HUNDREDS as u64).map(generate::program) {
        let mut walk = Walk {
            program: &program,
            counts: &mut counts,
            reached: Vec::new(),
            within: vec!["all"],
        };
        walk.block("all", &program.functions.last().unwrap().body);
        walk.count(if program.takes_slices {
            "entry, slices"
        } else {
            "entry, pvars"
        });
    }
    println!(
        "{:28}{}",
        "in 100 programs",
        PLACES.map(|it| format!("{it:>9}")).concat()
    );
    for (construct, counts) in &counts {
        println!(
            "{construct:28}{}",
            counts
                .map(|it| format!("{:9.1}", it as f32 / HUNDREDS as f32))
                .concat()
        );
    }
    let kinds = [
        "along",
        "backward",
        "nbr",
        "segments",
        "shift",
        "shift_clamped",
        "tally",
    ];
    for kind in kinds {
        assert!(!counts[kind].contains(&0), "`{kind}` misses a place");
    }
    assert_eq!(counts.len(), CONSTRUCTS, "a construct never appears");
}
