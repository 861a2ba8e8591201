//! Declarators: a name, the pointers, brackets and parameters around it, and its initialiser.

use super::*;
use crate::lex::is_ignored;
use crate::tree::RustPath;

/// What may stand at the heart of a declarator.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    Path,
    Required,
    Optional,
    Absent,
}

impl Parser<'_> {
    /// ```text
    /// declarator = { "*" { qualifier } } [ path | "(" declarator ")" ] { suffix } gnu-attributes
    /// suffix     = "[" [ assignment ] "]" | "(" params
    /// ```
    pub(super) fn declarator(&mut self, naming: Naming) -> Parsed<Declarator> {
        let mut derived = Vec::new();
        while self.sees("*") {
            derived.push(Derived::Pointer(self.take().span));
            self.skip_qualifiers();
        }
        if self.sees("&") && naming != Naming::Absent {
            let fix = "declare a pointer, as in `int *n`, and pass `&n`";
            let message = "C has no `&` parameters or variables";
            return self.refuse(self.peek().span, message, fix);
        }
        let mut inner = self.direct_declarator(naming)?;
        // Suffixes apply after the pointers, from right to left, and before what is inside.
        let pointers = derived.len();
        while matches!(&*self.peek().text, "[" | "(") {
            // It belongs to the next declaration, and a `;` is missing.
            if self.peek().starts_line && self.starts_attributed_declaration() {
                break;
            }
            derived.push(self.declarator_suffix()?);
        }
        derived[pointers..].reverse();
        inner.derived.splice(..0, derived);
        self.limit_nesting(inner.derived.len())?;
        self.gnu_attributes()?;
        Ok(inner)
    }

    fn direct_declarator(&mut self, naming: Naming) -> Parsed<Declarator> {
        let needs_name = matches!(naming, Naming::Path | Naming::Required);
        let names_inside =
            naming == Naming::Optional && is_name(self.ahead(1)) && !self.starts_type(1);
        if self.sees("(") && (needs_name || names_inside || self.ahead(1).is("*")) {
            self.take();
            let inner = self.nested(|parser| parser.declarator(naming))?;
            self.expect(")")?;
            return Ok(inner);
        }
        let (name, path) = match naming {
            Naming::Path => Some(self.path()?).unzip(),
            Naming::Required => (Some(self.name()?), None),
            Naming::Optional => (self.optional_name(), None),
            Naming::Absent => (None, None),
        };
        let span = name.as_ref().map_or(self.previous().span, |name| name.span);
        Ok(Declarator {
            name,
            path,
            derived: Vec::new(),
            span,
        })
    }

    /// `path = { name "::" } name`, which is returned with its last name
    pub(super) fn path(&mut self) -> Parsed<(Name, RustPath)> {
        let mut segments = Vec::new();
        loop {
            let name = self.name()?;
            segments.push(name.text.clone());
            if !self.eat("::") {
                let span = name.span;
                return Ok((name, RustPath { segments, span }));
            }
        }
    }

    fn declarator_suffix(&mut self) -> Parsed<Derived> {
        self.refuse_attributes()?;
        let span = self.peek().span;
        if self.take().is("(") {
            let params = self.nested(|parser| parser.scoped(Self::params))?;
            return Ok(Derived::Function(params, span));
        }
        self.skip_qualifiers();
        self.eat("static");
        self.skip_qualifiers();
        if self.eat("]") {
            return Ok(Derived::Array(None, span));
        }
        let length = self.closed_by("]", Self::assignment)?;
        Ok(Derived::Array(Some(length), span))
    }

    fn skip_qualifiers(&mut self) {
        while self.sees("const") || is_ignored(&self.peek().text) {
            self.take();
        }
    }

    /// `param = specifiers declarator`
    pub(super) fn param(&mut self) -> Parsed<Param> {
        let specifiers = self.plain_specifiers()?;
        let declarator = self.declarator(Naming::Optional)?;
        if let Some(name) = &declarator.name {
            self.declare(name, Meaning::Value);
        }
        Ok(Param {
            specifiers,
            declarator,
        })
    }

    /// `params = "void" ")" | list of ( param | "..." )`
    fn params(&mut self) -> Parsed<Params> {
        let entry = |parser: &mut Self| match parser.sees("...") && parser.ahead(1).is(")") {
            true => Ok((None, Some(parser.take().span))),
            false => Ok((Some(parser.param()?), None)),
        };
        let (params, ellipses): (Vec<_>, Vec<_>) = self.list(")", entry)?.into_iter().unzip();
        let mut params = Vec::from_iter(params.into_iter().flatten());
        if let [only] = &params[..]
            && matches!(only.specifiers.base, BaseType::Void)
            && only.declarator.name.is_none()
            && only.declarator.derived.is_empty()
        {
            params.clear();
        }
        Ok((params, ellipses.into_iter().flatten().next()))
    }

    /// `initializer = assignment | "{" list of ( designation initializer )`
    pub(super) fn initializer(&mut self) -> Parsed<Initializer> {
        if self.sees("[") {
            let fix = "write `{ 1, 2, 3 }`";
            let message = "C writes an array's values in braces";
            return self.refuse(self.peek().span, message, fix);
        }
        if !self.sees("{") {
            return self.assignment().map(Initializer::Expr);
        }
        let span = self.take().span;
        let entry = |parser: &mut Self| Ok((parser.designation()?, parser.initializer()?));
        let entries = self.nested(|parser| parser.list("}", entry))?;
        Ok(Initializer::List(entries, span))
    }

    /// `designation = [ designator { designator } "=" ]`, `designator = "." name | "[" conditional "]"`
    fn designation(&mut self) -> Parsed<Vec<Designator>> {
        let mut designators = Vec::new();
        loop {
            self.limit_nesting(designators.len())?;
            if self.eat(".") {
                designators.push(Designator::Member(self.name()?));
            } else if self.eat("[") {
                designators.push(Designator::Index(self.closed_by("]", Self::conditional)?));
            } else {
                break;
            }
        }
        if !designators.is_empty() {
            self.expect("=")?;
        }
        Ok(designators)
    }
}
