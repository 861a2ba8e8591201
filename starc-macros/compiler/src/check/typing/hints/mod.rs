//! The error for an unknown name, and the likeliest fix. No guess is better than a wrong one.

mod foreign;
pub mod spelling;

use super::builtins::{self, constants, library};
use super::scope::Tag;
use crate::check::typing::prelude::*;

/// Past this many errors, suggestions would go unread and only cost time.
const MAX_SUGGESTIONS: usize = 100;

const KEYWORD_TYPES: &str = "int float double char short long unsigned void";

/// The predefined names of a `kind`.
fn predefined(kind: &str) -> Vec<&'static str> {
    let types = ast::predefined_types().map(|(name, _)| name);
    match kind {
        "function" => builtins::names().chain(library::math_names()).collect(),
        "type" => KEYWORD_TYPES.split(' ').chain(types).collect(),
        _ => constants::names().collect(),
    }
}

/// What the program's author may have expected StarC to have.
fn among_predefined(kind: &str, name: &str) -> Option<String> {
    if let Some(advice) = foreign::advice(kind, name) {
        return Some(advice.into());
    }
    let known = predefined(kind);
    let meant = spelling::synonym(name, &known).or_else(|| spelling::misspelt(name, &known));
    meant.map(did_you_mean).or_else(|| relatives(name, &known))
}

fn did_you_mean(name: &str) -> String {
    format!("did you mean `{name}`?")
}

/// Lists the names that begin with the same word, such as the reductions.
fn relatives(name: &str, known: &[&str]) -> Option<String> {
    let words = name.trim_start_matches('_');
    let prefix = &name[..=name.len() - words.len() + words.find('_')?];
    // `scan_sum` stands for `scan_sum_inclusive`, and `__builtin_clz` for `__builtin_clzll`.
    let is_variant = |it: &str| {
        known
            .iter()
            .any(|base| it != *base && it.starts_with(base) && base.starts_with(prefix))
    };
    let mut family = Vec::from_iter(
        known
            .iter()
            .filter(|it| it.starts_with(prefix) && !is_variant(it)),
    );
    family.dedup();
    let (last, others @ [_, ..]) = family.split_last()? else {
        return None;
    };
    let others = Vec::from_iter(others.iter().map(|it| format!("`{it}`")));
    Some(format!("StarC has {} and `{last}`", others.join(", ")))
}

fn how_to_declare(kind: &str, name: &str) -> String {
    match kind {
        "function" => {
            format!("define it, or declare a Rust function as in `extern int {name}(int);`")
        }
        "type" => format!(
            "define it with `typedef`, or restate a Rust struct with `extern struct {name} {{ … }};`"
        ),
        _ if spelling::is_capitals(name) => format!(
            "define it, as in `#define {name} 8`, or declare a Rust constant with `extern const int {name};`"
        ),
        _ => format!("declare it first, as in `int {name};` or `pvar<int> {name};`"),
    }
}

impl Checker {
    /// Reports `name` once in each function. `kind` is "name", "function" or "type".
    pub fn unknown<T>(&mut self, kind: &str, name: &str, span: Span) -> Checked<T> {
        let hint = (self.errors.count() <= MAX_SUGGESTIONS).then(|| self.hint(kind, name, span));
        let function_scope = self.scopes.len().min(2) - 1;
        let names = &mut self.scopes[function_scope].names;
        names.entry(name.into()).or_insert(Symbol::Broken);
        if matches!(name, "malloc" | "calloc" | "realloc" | "free" | "alloca") {
            let message = format!(
                "StarC has no `{name}`: a processor has no heap, and all its variables have known sizes"
            );
            let help = "declare an array of the greatest length, or take one from host Rust as a parameter `T a[]`";
            return self.refuse(span, message, help);
        } else if library::belongs_in_host(name) {
            let message = format!("`{name}` is not part of StarC: such code belongs in host Rust");
            let help = "do this in the Rust that launches the kernel, or in a Rust function declared with `extern`";
            return self.refuse(span, message, foreign::advice(kind, name).unwrap_or(help));
        }
        let help = hint.flatten().unwrap_or_else(|| how_to_declare(kind, name));
        self.refuse(span, format!("unknown {kind} `{name}`"), help)
    }

    fn hint(&self, kind: &str, name: &str, span: Span) -> Option<String> {
        match (kind, self.lookup_tag(name)) {
            ("type", Some(Tag::Record(id))) => {
                return Some(did_you_mean(&format!("{} {name}", self.keyword(id))));
            }
            ("type", Some(Tag::Enum)) => return Some(did_you_mean(&format!("enum {name}"))),
            ("function", _) if constants::find(name, span).is_some() => {
                return Some(format!("`{name}` is a value: remove the parentheses"));
            }
            _ => {}
        }
        let declared = self.scopes.iter().rev().flat_map(|scope| &scope.names);
        let own = declared.filter(|(_, symbol)| match symbol {
            Symbol::Function(_) | Symbol::Undefined => kind == "function",
            Symbol::Type(_) => kind == "type",
            Symbol::Broken => false,
            _ => kind == "name",
        });
        let own = spelling::nearest(name, own.map(|(name, _)| name.as_str()));
        own.map(did_you_mean)
            .or_else(|| among_predefined(kind, name))
    }
}
