//! C tokens, from rustc's tokens or from text.

mod decode;
mod editor;
mod file;
mod inline;
mod keywords;
pub mod literal;
mod pieces;
mod scan;
mod stray;
#[cfg(test)]
mod tests;

pub use decode::read_text;
pub use file::tokens_of_file;
pub use inline::{Positions, tokens_of_stream};
pub use keywords::{is_arithmetic, is_ignored, is_keyword, is_specifier};
pub use scan::{scan, single_token};
pub use stray::{describe_stray, is_blank};

use crate::source::Span;
use std::fmt;
use std::path::PathBuf;
use std::rc::Rc;

/// The tokens of a macro's input or of a file, before preprocessing.
#[derive(Default)]
pub struct Source {
    pub tokens: Vec<Token>,
    /// The file that holds them, if that is known, beside which `#include` looks first.
    pub path: Option<PathBuf>,
}

/// A preprocessing token.
#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Its spelling, with any quotes.
    pub text: Rc<str>,
    pub span: Span,
    /// Whether white space or a comment precedes it.
    pub spaced: bool,
    /// Whether it is the first on its line.
    pub starts_line: bool,
    /// Whether it named a macro inside that macro's own replacement, and so never expands.
    pub frozen: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An identifier or keyword.
    Word,
    /// Anything that starts like a number.
    Number,
    /// `'a'`
    Char,
    /// `"a"`
    String,
    /// An operator or punctuation.
    Punct,
    /// What is no token. It is an error only if it reaches the parser, so `#if 0` can hide prose.
    Stray,
    /// The `#` that begins a directive.
    Directive,
    /// The end of a directive, of the parser's input, or of the replacement of the macro it names.
    End,
}

impl Token {
    /// A token that the compiler makes itself.
    pub fn new(kind: Kind, text: &str, span: Span) -> Self {
        Self {
            kind,
            text: text.into(),
            span,
            spaced: true,
            starts_line: false,
            frozen: false,
        }
    }

    /// Whether it is spelled `text`.
    pub fn is(&self, text: &str) -> bool {
        *self.text == *text
    }
}

impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// The tokens of the compiler's own `text`, which has no comments or directives, all at `span`.
pub fn tokens_at(mut text: &str, span: Span) -> Vec<Token> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start();
        if text.is_empty() {
            return tokens;
        }
        let (kind, length) = scan(text);
        tokens.push(Token::new(kind, &text[..length], span));
        text = &text[length..];
    }
}

/// The text of `tokens`, with one space wherever they had any.
pub fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.spaced && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}
