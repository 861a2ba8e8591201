//! Which names are types, on which C's grammar depends.

use super::*;
use crate::lex::is_specifier;
use std::collections::HashMap;

pub(super) type Scope = HashMap<String, Meaning>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Type,
    Value,
}

impl Parser<'_> {
    pub(super) fn scoped<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::new());
        let result = parse(self);
        self.scopes.pop();
        result
    }

    pub(super) fn declare(&mut self, name: &Name, meaning: Meaning) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name.text.clone(), meaning);
        }
    }

    /// What the program has declared `token` to be.
    fn meaning(&self, token: &Token) -> Option<Meaning> {
        let mut inner_first = self.scopes.iter().rev();
        inner_first.find_map(|scope| scope.get(&*token.text).copied())
    }

    pub(super) fn is_undeclared(&self, token: &Token) -> bool {
        is_name(token) && self.meaning(token).is_none()
    }

    /// Whether the token at `distance` begins a type.
    pub(super) fn starts_type(&self, distance: usize) -> bool {
        let (token, next) = (self.ahead(distance), self.ahead(distance + 1));
        if !is_name(token) {
            return is_specifier(&token.text);
        }
        match self.meaning(token) {
            Some(Meaning::Type) => true,
            // `pvar < n` compares a variable of that name.
            Some(Meaning::Value) => {
                token.is("pvar")
                    && next.is("<")
                    && !self.ahead(distance + 2).is("pvar")
                    && self.starts_type(distance + 2)
            }
            None if token.is("pvar") => next.is("<"),
            // A function may be defined after its use, and may be called `fixed`.
            None => {
                predefined_type(&token.text).is_some()
                    && (!next.is("(") || self.is_pointer_declarator(distance + 1))
            }
        }
    }

    /// Whether `(*name)` or `(**name)` stands at `distance`, before something that cannot follow a call.
    fn is_pointer_declarator(&self, distance: usize) -> bool {
        let stars = (distance + 1..)
            .take_while(|&at| self.ahead(at).is("*"))
            .count();
        let name = distance + 1 + stars;
        let close = name + usize::from(is_name(self.ahead(name)));
        stars > 0
            && self.ahead(close).is(")")
            && matches!(&*self.ahead(close + 1).text, "[" | "=" | "(")
    }

    /// Whether a declaration begins here, if only one whose type is unknown.
    pub(super) fn starts_declaration(&self) -> bool {
        let (first, second) = (self.peek(), self.ahead(1));
        let is_pointer =
            second.is("*") && is_name(self.ahead(2)) && matches!(&*self.ahead(3).text, "=" | ";");
        self.starts_type(0) || (self.is_undeclared(first) && (is_name(second) || is_pointer))
    }

    /// Whether a type in parentheses begins here, if only an unknown one.
    pub(super) fn starts_cast(&self) -> bool {
        let (name, close, operand) = (self.ahead(1), self.ahead(2), self.ahead(3));
        let has_operand = (operand.is("{") || is_name(operand)) && !operand.starts_line;
        let is_unknown = || close.is(")") && has_operand && self.is_undeclared(name);
        self.sees("(") && (self.starts_type(1) || is_unknown())
    }
}
