//! C's preprocessor.

mod condition;
mod definition;
mod expand;
mod include;
mod pragma;
mod predefined;
#[cfg(test)]
mod tests;

use crate::compilation::Compilation;
use crate::diagnostics::{NO_FIX, Reported};
use crate::lex::{Kind, Source, Token, spell};
use crate::source::Span;
use condition::Conditional;
use definition::Macro;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Runs the directives in `source` and expands its macros.
/// If it must give up, as at a limit, the result is what it had until then.
pub fn preprocess(source: &Source, compilation: &mut Compilation) -> Vec<Token> {
    let call_site = compilation.call_site();
    let mut preprocessor = Preprocessor {
        compilation,
        macros: HashMap::new(),
        saved_macros: HashMap::new(),
        current: CurrentFile::default(),
        expanding: HashSet::new(),
        included_once: HashSet::new(),
        ndebug_at_include: None,
        output: Vec::new(),
        expansion_cost: 0,
        argument_depth: 0,
        include_depth: 0,
    };
    let mut tokens = preprocessor.lex("<stdint.h>", predefined::STDINT, call_site);
    tokens.extend_from_slice(&source.tokens);
    let _: Result<(), Reported> = preprocessor.file(&tokens, source.path.as_deref());
    preprocessor.output
}

struct Preprocessor<'a> {
    compilation: &'a mut Compilation,
    macros: HashMap<Rc<str>, Rc<Macro>>,
    /// For each name, what `push_macro` has saved, which may be that it was undefined.
    saved_macros: HashMap<Rc<str>, Vec<Option<Rc<Macro>>>>,
    current: CurrentFile,
    /// The macros whose replacements are being read, which must not expand again.
    expanding: HashSet<Rc<str>>,
    included_once: HashSet<PathBuf>,
    /// Whether `NDEBUG` was defined at the latest `#include <assert.h>`.
    ndebug_at_include: Option<bool>,
    output: Vec<Token>,
    expansion_cost: usize,
    argument_depth: usize,
    include_depth: usize,
}

/// The file that is being read.
#[derive(Default)]
struct CurrentFile {
    path: Option<PathBuf>,
    /// What `#line` has added to its line numbers, and the name that it gave.
    line_offset: i64,
    quoted_name: Option<Rc<str>>,
}

/// A directive: `#`, its name, and the rest of its line.
#[derive(Clone, Copy)]
struct Directive<'a> {
    name: &'a Token,
    operands: &'a [Token],
}

impl Preprocessor<'_> {
    fn file(&mut self, mut tokens: &[Token], path: Option<&Path>) -> Result<(), Reported> {
        let inner = CurrentFile {
            path: path.map(Path::to_owned),
            ..CurrentFile::default()
        };
        let outer = std::mem::replace(&mut self.current, inner);
        let mut conditionals: Vec<Conditional> = Vec::new();
        while !tokens.is_empty() {
            let live = conditionals.last().is_none_or(|open| open.is_live);
            let (text, rest) = split_before(tokens, Kind::Directive);
            if live {
                let expanded = self.expand(text)?;
                if let Some(bare) = expanded.iter().find(|token| token.is("_Pragma")) {
                    let fix = "write `_Pragma(\"once\")`";
                    self.error(bare.span, "`_Pragma` needs a string", fix);
                }
                self.note_assertions(&expanded);
                self.output.extend(expanded);
            }
            let (line, rest) = split_before(rest, Kind::End);
            tokens = rest.get(1..).unwrap_or_default();
            if let [_, name, operands @ ..] = line {
                let directive = Directive { name, operands };
                if !self.conditional(directive, &mut conditionals)? && live {
                    self.directive(directive)?;
                }
            }
        }
        for open in conditionals {
            self.error(open.span, "this conditional never ends", "add `#endif`");
        }
        self.current = outer;
        Ok(())
    }

    /// `assert` is no macro, so that a program's own name can hide it, but it obeys `NDEBUG`.
    fn note_assertions(&mut self, tokens: &[Token]) {
        if self
            .ndebug_at_include
            .unwrap_or(self.macros.contains_key("NDEBUG"))
        {
            let assertions = tokens.iter().filter(|token| token.is("assert"));
            (self.compilation.disabled_assertions).extend(assertions.map(|token| token.span));
        }
    }

    fn directive(&mut self, directive: Directive) -> Result<(), Reported> {
        let Directive { name, operands } = directive;
        match &*name.text {
            "define" => self.define(directive),
            "undef" => {
                if let Some(name) = self.macro_name(directive) {
                    self.macros.remove(&name.text);
                }
            }
            "include" => self.include(directive)?,
            "pragma" => self.pragma(operands),
            "error" => self.error(name.span, format!("#error {}", spell(operands)), NO_FIX),
            "line" => self.line(directive)?,
            // What `cpp` leaves in its output.
            _ if name.kind == Kind::Number => {
                let operands = &[std::slice::from_ref(name), operands].concat();
                self.line(Directive { name, operands })?;
            }
            "warning" => {}
            "[" | "!" => {
                let fix = "put the macro in a `mod`, and the attribute on that";
                self.error(name.span, "StarC takes no Rust attributes", fix);
            }
            unknown => self.error(
                name.span,
                format!("unknown directive `#{unknown}`"),
                "there are `#define`, `#undef`, `#include`, the `#if` family, `#error` and `#pragma`",
            ),
        }
        Ok(())
    }

    /// `line = number [ string ]`. It changes `__LINE__` and `__FILE__`, but errors keep their places.
    fn line(&mut self, directive: Directive) -> Result<(), Reported> {
        let operands = self.expand(directive.operands)?;
        let Some(next) = operands.first().and_then(|it| it.text.parse::<u32>().ok()) else {
            let fix = "write `#line 100`";
            self.error(directive.name.span, "`#line` needs a number", fix);
            return Ok(());
        };
        let here = self.compilation.sources.locate(directive.name.span).line;
        self.current.line_offset = i64::from(next) - i64::from(here) - 1;
        if let Some(name) = operands.get(1).filter(|it| it.kind == Kind::String) {
            self.current.quoted_name = Some(name.text.clone());
        }
        Ok(())
    }

    /// The identifier that a directive begins with.
    fn macro_name<'t>(&mut self, directive: Directive<'t>) -> Option<&'t Token> {
        let first = directive.operands.first();
        let name = first.filter(|token| token.kind == Kind::Word && !token.is("defined"));
        if name.is_none() {
            let message = format!("`#{}` needs the name of a macro", directive.name);
            let span = first.unwrap_or(directive.name).span;
            self.error(span, message, "write it on the same line");
        }
        name
    }

    /// The tokens of a text that is in no file, and so counts against no limit.
    fn lex(&mut self, name: &str, text: &str, anchor: Span) -> Vec<Token> {
        let sources = &mut self.compilation.sources;
        let file = sources.add_file(name, text, sources.rust_span(anchor));
        self.compilation.lex(file, text)
    }

    fn error(&mut self, span: Span, message: impl Into<String>, fix: impl Into<String>) {
        self.compilation.diagnostics.add(span, message, fix);
    }

    /// Reports an error after which nothing more can be read.
    fn give_up(&mut self, span: Span, message: String, fix: impl Into<String>) -> Reported {
        self.error(span, message, fix);
        Reported
    }
}

fn split_before(tokens: &[Token], kind: Kind) -> (&[Token], &[Token]) {
    let position = tokens.iter().position(|token| token.kind == kind);
    tokens.split_at(position.unwrap_or(tokens.len()))
}
