//! A recursive-descent parser. Each function's comment gives its rule.
//!
//! After an error it skips to the end of the statement or item, so one mistake gives one message.

mod attributes;
mod cursor;
mod declarator;
mod depth;
mod expr;
mod item;
mod mistakes;
mod recover;
mod scope;
mod specifiers;
mod stmt;
#[cfg(test)]
pub mod tests;

use crate::ast::*;
use crate::diagnostics::{Diagnostics, NO_FIX, Reported};
use crate::lex::{Kind, Token};
use crate::source::Span;
use declarator::Naming;
use scope::Meaning;

pub use cursor::is_name;

pub type Parsed<T> = Result<T, Reported>;

/// Parses a program. `None` means that errors outside function bodies have cost it some
/// declarations, so that checking it would report their uses.
pub fn items(tokens: Vec<Token>, diagnostics: &mut Diagnostics) -> Option<Vec<Item>> {
    let Some(last) = tokens.last().map(|token| token.span) else {
        return Some(Vec::new());
    };
    let mut parser = Parser::new(tokens, last, diagnostics);
    parser.unit();
    (!parser.damaged && !parser.abandoned).then_some(parser.items)
}

/// Parses the rest of the `#if` at `span`.
pub fn condition(tokens: Vec<Token>, span: Span, diagnostics: &mut Diagnostics) -> Parsed<Expr> {
    let mut parser = Parser::new(tokens, span, diagnostics);
    let condition = parser.conditional()?;
    match parser.peek().kind {
        Kind::End => Ok(condition),
        _ => parser.expected("the end of the line"),
    }
}

/// A position in a list of tokens. CellAtom's grammar uses its public part.
pub struct Parser<'a> {
    /// The last is of kind `End`.
    tokens: Vec<Token>,
    pub at: usize,
    pub diagnostics: &'a mut Diagnostics,
    items: Vec<Item>,
    scopes: Vec<scope::Scope>,
    depth: depth::Depth,
    /// The name of the function whose body this is.
    function: Option<String>,
    /// Whether this is the body of a family, where `break` may have a value.
    in_family: bool,
    /// Whether an error has left the function's body, or outside one the program, incomplete.
    damaged: bool,
    /// Whether a limit or the end of the input was met, after which errors would only follow from that one.
    abandoned: bool,
}

impl<'a> Parser<'a> {
    pub fn new(mut tokens: Vec<Token>, end: Span, diagnostics: &'a mut Diagnostics) -> Self {
        tokens.push(Token::new(Kind::End, "", end));
        Self {
            tokens,
            at: 0,
            diagnostics,
            items: Vec::new(),
            scopes: vec![scope::Scope::new()],
            depth: depth::Depth::default(),
            function: None,
            in_family: false,
            damaged: false,
            abandoned: false,
        }
    }
}
