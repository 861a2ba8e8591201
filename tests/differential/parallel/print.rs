//! A program as StarC, without the declarations that it does not use.

use super::prelude;
use super::tree::*;
use super::types::{INT, RECORDS, Type};
use std::fmt::{Display, Formatter, Result};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        // Each item has the text by which later ones would mention it.
        let mut items = Vec::from_iter(RECORDS.map(|ty| (ty.declare(false, ""), record(ty))));
        items.extend(prelude::FUNCTIONS.map(|(name, text)| (name.into(), text.into())));
        for (var, value) in &self.globals {
            let declaration = Stmt::Declare(*var, Some(value.clone()));
            items.push((var.to_string(), declaration.to_string()));
        }
        let (entry, helpers) = self.functions.split_last().unwrap();
        for (index, helper) in helpers.iter().enumerate() {
            let name = format!("fun{index}");
            let definition = format!("static {}", function(helper, &name));
            items.push((name, definition));
        }
        let attribute = if self.takes_slices { "[[slices]] " } else { "" };
        let mut text = format!("{attribute}{}", function(entry, "entry"));
        for (name, definition) in items.iter().rev() {
            if text.contains(name) {
                text = format!("{definition}\n{text}");
            }
        }
        writeln!(f, "// {}\n{text}", self.title)
    }
}

fn record(ty: Type) -> String {
    let members = ty.members().iter();
    let members = members.map(|(name, ty)| ty.declare(false, name) + "; ");
    let (name, members) = (ty.declare(false, ""), String::from_iter(members));
    format!("{name} {{ {members}}};")
}

fn function(function: &Function, name: &str) -> String {
    let params = Vec::from_iter(function.params.iter().map(|param| declared(*param)));
    let head = format!("{name}({})", params.join(", "));
    let head = function.returns.declare(function.returns_parallel, &head);
    format!("{head} {}", braced(&function.body))
}

fn is_pointer(var: Var) -> bool {
    var.storage == Storage::Reference && !var.ty.is_array()
}

fn declared(var: Var) -> String {
    let qualifier = if var.is_const { "const " } else { "" };
    let declaration = match (var.storage, var.ty) {
        (Storage::Handle, Type::Array(_, len)) => format!("nbr_handle_t {var}[{len}]"),
        (Storage::Handle, _) => format!("nbr_handle_t {var}"),
        _ if is_pointer(var) => var.ty.declare(var.parallel, &format!("*{var}")),
        _ => var.ty.declare(var.parallel, &var.to_string()),
    };
    format!("{qualifier}{declaration}")
}

fn in_braces(text: &str) -> String {
    let lines = text.lines().map(|line| format!("    {line}\n"));
    format!("{{\n{}}}", String::from_iter(lines))
}

fn braced(stmts: &[Stmt]) -> String {
    in_braces(&String::from_iter(stmts.iter().map(|it| format!("{it}\n"))))
}

fn listed(exprs: &[Expr]) -> String {
    Vec::from_iter(exprs.iter().map(Expr::bare)).join(", ")
}

impl Display for Var {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let letter = if self.parallel { 'p' } else { 's' };
        write!(f, "{letter}{:02}", self.number)
    }
}

impl Expr {
    /// The text without parentheses around it.
    fn bare(&self) -> String {
        let ty = self.ty.declare(false, "");
        match (self.op, &self.operands[..]) {
            (Op::Integer(value), _) if self.ty == INT => value.to_string(),
            (Op::Integer(value), _) => format!("({ty}){value}"),
            (Op::Real(value), _) if self.ty == Type::Float => format!("{:?}f", value as f32),
            (Op::Real(value), _) => format!("{value:?}"),
            (Op::Pid, _) => "pid()".into(),
            (Op::Processors, _) => "STAR_PROCESSORS".into(),
            (Op::Dimensions, _) => "STAR_DIMENSIONS".into(),
            (Op::Geometry(name), []) if name.starts_with("STAR_") => name.into(),
            (Op::Geometry(name), args) => call(name, args),
            (Op::Count, array) => call("countof", array),
            (Op::Led, _) => "(int)led_get()".into(),
            (Op::Variable(var), _) if is_pointer(var) => format!("*{var}"),
            (Op::Variable(var), _) => var.to_string(),
            (Op::Member(position), [base]) => format!("{base}.{}", base.ty.members()[position].0),
            (Op::Index, [base, index]) => format!("{base}[{}]", index.bare()),
            (Op::Address, [place]) => match place.op {
                _ if place.ty.is_array() => place.to_string(),
                Op::Variable(var) if is_pointer(var) => var.to_string(),
                _ => format!("&{place}"),
            },
            (Op::Cast, [value]) => format!("({ty}){value}"),
            (Op::Binary(op @ ("min" | "max")), both) => self.narrowed(call(op, both)),
            (Op::Binary(op), [a, b]) => self.narrowed(format!("{a} {op} {b}")),
            (Op::Choose | Op::ChooseMasked, [test, a, b]) => {
                self.narrowed(format!("{test} ? {a} : {b}"))
            }
            (Op::Assign(op), [place, value]) => {
                format!("{} {}= {}", place.bare(), op.unwrap_or(""), value.bare())
            }
            (Op::PostIncrement, [place]) => format!("{place}++"),
            (Op::Literal, leaves) => format!("({ty}){{{}}}", listed(leaves)),
            (Op::Call(function), args) => call(&format!("fun{function}"), args),
            (Op::Library(name), args) => call(name, args),
            (Op::Collective(collective), args) => collective.call(args),
            _ => unreachable!("an operator has the wrong number of operands"),
        }
    }

    /// Undoes the promotion of a small integer.
    fn narrowed(&self, text: String) -> String {
        match self.ty.promoted() == self.ty {
            true => text,
            false => format!("({})({text})", self.ty.declare(false, "")),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let is_loose = match self.op {
            Op::Variable(var) => is_pointer(var),
            Op::Binary(op) => !["min", "max"].contains(&op),
            op => matches!(op, Op::Choose | Op::ChooseMasked | Op::Assign(_)),
        };
        match is_loose {
            true => write!(f, "({})", self.bare()),
            false => f.write_str(&self.bare()),
        }
    }
}

fn call(name: &str, args: &[Expr]) -> String {
    format!("{name}({})", listed(args))
}

impl Collective {
    fn call(self, args: &[Expr]) -> String {
        let mut args = Vec::from_iter(args.iter().map(Expr::bare));
        if let Some(last) = args.last_mut() {
            match self.groups() {
                Groups::Whole => {}
                Groups::Along => *last = format!("along({last})"),
                Groups::Segments => *last = format!("segments({last})"),
            }
        }
        let name = match self {
            Self::Reduce(by, _) => &format!("reduce_{}", by.suffix(&mut args)),
            Self::Extreme(name, _) => &format!("reduce_{name}"),
            Self::Scan(by, _, sweep) => {
                args.extend(sweep.backward.then(|| "backward".into()));
                let extent = if sweep.inclusive { "in" } else { "ex" };
                &format!("scan_{}_{extent}clusive", by.suffix(&mut args))
            }
            Self::Pact(op) | Self::Tally(op) => {
                args.insert(2, format!("COMBINE_{}", op.to_uppercase()));
                "pact"
            }
            Self::Nbr => "nbr",
            Self::News => "news",
            Self::Shift => "shift",
            Self::ShiftClamped => "shift_clamped",
            Self::Get => "get",
            Self::Prs => "prs",
            Self::Broadcast(_) => "broadcast",
            Self::Rank => "rank",
            Self::Send => "send",
            Self::Barrier => "barrier",
            Self::SyncDim => "sync_dim",
            Self::NewsSend => "news_send",
            Self::NewsRecv => "news_recv",
            Self::NbrAsync => "nbr_async",
            Self::NbrWait => "nbr_wait",
        };
        format!("{name}({})", args.join(", "))
    }
}

impl Combiner {
    /// How the collective's name ends. A function becomes the first of `args`.
    fn suffix(self, args: &mut Vec<String>) -> &'static str {
        match self {
            Self::Builtin(op) => op,
            Self::With(name) => {
                args.insert(0, name.into());
                "with"
            }
        }
    }
}

impl Display for Stmt {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Declare(var, None) => write!(f, "{};", declared(*var)),
            Self::Declare(var, Some(value)) if value.op == Op::Literal => {
                write!(f, "{} = {{{}}};", declared(*var), listed(&value.operands))
            }
            Self::Declare(var, Some(value)) => write!(f, "{} = {};", declared(*var), value.bare()),
            Self::Expr(expr) => write!(f, "{};", expr.bare()),
            Self::Branch(split, test, [then, otherwise]) => {
                let keyword = match split {
                    Split::Mask | Split::LocalWhere => "where",
                    _ => "if",
                };
                write!(f, "{keyword} ({}) {}", test.bare(), braced(then))?;
                match otherwise.is_empty() {
                    true => Ok(()),
                    false => write!(f, " else {}", braced(otherwise)),
                }
            }
            Self::Loop {
                counter: i,
                bound,
                body,
                ..
            } => {
                let (first, body) = (declared(*i), braced(body));
                write!(f, "for ({first} = 0; {i} < {bound}; {i}++) {body}")
            }
            Self::Switch { value, cases, .. } => {
                let (default, labelled) = cases.split_last().unwrap();
                let labelled = labelled.iter().enumerate();
                let labelled = labelled.map(|(i, case)| format!("case {i}: {}\n", braced(case)));
                let body = String::from_iter(labelled) + "default: " + &braced(default);
                write!(f, "switch ({}) {}", value.bare(), in_braces(&body))
            }
            Self::Break => write!(f, "break;"),
            Self::Continue => write!(f, "continue;"),
            Self::Labelled(label, body) => write!(f, "{}\nend{label}: ;", braced(body)),
            Self::Goto(label) => write!(f, "goto end{label};"),
            Self::Return(value) => write!(f, "return {};", value.bare()),
            Self::Exchange(body) => write!(f, "exchange {}", braced(body)),
            Self::ExchangeAsync(body) => write!(f, "exchange_async {}", braced(body)),
            Self::ExchangeWait => write!(f, "exchange_wait();"),
            Self::Print(value) => write!(f, r#"printf("%d:%d ", pid(), {});"#, value.bare()),
            Self::SetLed(value) => write!(f, "led_set({});", value.bare()),
        }
    }
}
