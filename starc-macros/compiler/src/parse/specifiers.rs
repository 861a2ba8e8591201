//! The words that begin a declaration, with the structs, unions and enumerations among them.

use super::*;
use crate::lex::{is_arithmetic, is_ignored};
use crate::tree::Number;

impl Parser<'_> {
    /// ```text
    /// specifiers = { storage | qualifier | attribute | arithmetic | record | enum | pvar | name }
    /// pvar       = "pvar" "<" type-name ">"
    /// ```
    pub(super) fn specifiers(&mut self) -> Parsed<Specifiers> {
        let (mut storage, mut constant, mut base) = (None, false, None);
        let (mut words, mut slices, mut auto) = (Vec::new(), None, None);
        let mut span = self.peek().span;
        loop {
            let token = self.peek().clone();
            let has_type = base.is_some() || !words.is_empty();
            if !has_type {
                span = token.span;
            }
            match &*token.text {
                "static" | "typedef" | "extern" if storage.is_some() => {
                    let message =
                        "a declaration takes only one of `static`, `typedef` and `extern`";
                    return self.refuse(token.span, message, "remove this one");
                }
                "static" => storage = Some(StorageClass::Static),
                "typedef" => storage = Some(StorageClass::Typedef),
                "extern" => storage = Some(StorageClass::Extern),
                "const" => constant = true,
                "auto" => auto = Some(token.span),
                word if is_ignored(word) => {}
                word if is_arithmetic(word) && base.is_none() => words.push(token.text),
                "__attribute__" => {
                    self.gnu_attributes()?;
                    continue;
                }
                _ if self.starts_attribute() => {
                    slices = self.attributes()?.or(slices);
                    continue;
                }
                _ if has_type => break,
                _ if auto.is_some() && self.starts_declarator() => {
                    (base, span) = (Some(BaseType::Inferred), auto.unwrap_or(span));
                    break;
                }
                _ => {
                    base = Some(self.base_type()?);
                    if self.forgot_semicolon_after_definition() {
                        break;
                    }
                    continue;
                }
            }
            self.take();
        }
        let words: Vec<&str> = words.iter().map(|word| &**word).collect();
        let Some(base) = base.or_else(|| arithmetic(&words)) else {
            let message = format!("`{}` is not a type", words.join(" "));
            return self.refuse(span, &message, "remove the word that does not belong");
        };
        Ok(Specifiers {
            storage,
            constant,
            slices,
            base,
            span,
        })
    }

    /// Whether what follows `auto` is a declarator rather than a type.
    fn starts_declarator(&self) -> bool {
        let ends_name = matches!(&*self.ahead(1).text, "=" | ";" | "," | "[" | ")");
        let is_function = self.ahead(1).is("(") && !self.starts_type(0) && !self.ahead(2).is("*");
        self.sees("*") || self.sees(")") || (is_name(self.peek()) && (ends_name || is_function))
    }

    /// Whether the `}` of a struct, union or enum is followed by another declaration.
    pub(super) fn forgot_semicolon_after_definition(&self) -> bool {
        let (next, after) = (self.peek(), self.ahead(1));
        self.previous().is("}")
            && next.starts_line
            && !next.is("__attribute__")
            && (self.starts_type(0) || self.starts_attribute())
            && (!is_name(next) || is_name(after) || after.is("<"))
    }

    fn base_type(&mut self) -> Parsed<BaseType> {
        self.refuse_rust()?;
        match &*self.peek().text {
            "struct" | "union" => Ok(BaseType::Record(self.record()?)),
            "enum" => Ok(BaseType::Enum(self.enumeration()?)),
            "pvar" if self.ahead(1).is("<") => {
                self.at += 2;
                let element = self.nested(Self::type_name)?;
                self.closing_angle()?;
                Ok(BaseType::Pvar(Box::new(element)))
            }
            _ if is_name(self.peek()) => self.name().map(BaseType::Named),
            _ => self.expected("a type"),
        }
    }

    /// Specifiers in a place that takes no storage class.
    pub(super) fn plain_specifiers(&mut self) -> Parsed<Specifiers> {
        let span = self.peek().span;
        let specifiers = self.specifiers()?;
        if specifiers.storage.is_some() {
            let message = "`static`, `typedef` and `extern` have no meaning here";
            return self.refuse(span, message, "remove the word");
        }
        self.refuse_slices(specifiers.slices)?;
        Ok(specifiers)
    }

    /// `type-name = specifiers declarator`, with no name
    pub(super) fn type_name(&mut self) -> Parsed<TypeName> {
        Ok(TypeName {
            specifiers: self.plain_specifiers()?,
            derived: self.declarator(Naming::Absent)?.derived,
        })
    }

    /// `record = ( "struct" | "union" ) gnu-attributes ( name | [ name ] members )`
    pub(super) fn record(&mut self) -> Parsed<Record> {
        let mut record = self.record_keyword()?;
        record.tag = self.optional_name();
        if self.sees("{") || record.tag.is_none() {
            self.members(&mut record)?;
        }
        Ok(record)
    }

    /// A record as far as its tag.
    pub(super) fn record_keyword(&mut self) -> Parsed<Record> {
        let keyword = self.take();
        Ok(Record {
            union: keyword.is("union"),
            packed: self.gnu_attributes()?,
            tag: None,
            members: None,
            assertions: Vec::new(),
            span: keyword.span,
        })
    }

    /// `members = "{" { member | assertion } "}" gnu-attributes`
    pub(super) fn members(&mut self, record: &mut Record) -> Parsed<()> {
        self.expect("{")?;
        let mut members = Vec::new();
        while !self.eat("}") {
            if let Some(assertion) = self.assertion()? {
                record.assertions.push(assertion);
            } else if !self.eat(";") {
                members.push(self.nested(Self::member)?);
            }
        }
        record.members = Some(members);
        record.packed |= self.gnu_attributes()?;
        Ok(())
    }

    /// `member = specifiers [ declarator { "," declarator } ] ";"`
    fn member(&mut self) -> Parsed<Declaration> {
        let mut member = Declaration::new(self.plain_specifiers()?);
        while !self.sees(";") && (member.declarators.is_empty() || self.eat(",")) {
            let declarator = self.declarator(Naming::Required)?;
            member.declarators.push((declarator, None));
            if self.sees(":") {
                let fix = "use a whole integer, with shifts and masks";
                return self.refuse(self.peek().span, "StarC has no bit-fields", fix);
            } else if self.sees("=") {
                let fix = "initialise each variable, as in `struct S s = { 1, 2 };`";
                return self.refuse(self.peek().span, "a member cannot have an initialiser", fix);
            }
        }
        self.semicolon()?;
        Ok(member)
    }

    /// `enum = "enum" ( name | [ name ] "{" list of enumerator )`
    fn enumeration(&mut self) -> Parsed<Enum> {
        self.take();
        self.gnu_attributes()?;
        let tag = self.optional_name();
        let mut enumerators = None;
        if self.sees("{") || tag.is_none() {
            self.expect("{")?;
            enumerators = Some(self.list("}", Self::enumerator)?);
        }
        Ok(Enum { tag, enumerators })
    }

    /// `enumerator = name [ "=" conditional ]`
    fn enumerator(&mut self) -> Parsed<(Name, Option<Expr>)> {
        let name = self.name()?;
        let value = self.after("=", |parser| parser.nested(Self::conditional))?;
        self.declare(&name, Meaning::Value);
        Ok((name, value))
    }
}

/// The type that keywords name, in whatever order they stand.
fn arithmetic(words: &[&str]) -> Option<BaseType> {
    let (signs, mut rest): (Vec<&str>, Vec<&str>) =
        words.iter().partition(|word| word.ends_with("signed"));
    rest.sort_unstable();
    let by_sign = |signed, unsigned| match signs[..] {
        ["unsigned"] => unsigned,
        _ => signed,
    };
    Some(BaseType::Number(match (&signs[..], &rest[..]) {
        ([], ["void"]) => return Some(BaseType::Void),
        ([], ["_Bool"]) => Number::Bool,
        ([], ["char"]) => Number::U8,
        ([], ["float"]) => Number::F32,
        ([], ["double"] | ["double", "long"]) => Number::F64,
        ([_, _, ..], _) => return None,
        (_, ["char"]) => by_sign(Number::I8, Number::U8),
        (_, ["short"] | ["int", "short"]) => by_sign(Number::I16, Number::U16),
        (_, [] | ["int"] | ["long"] | ["int", "long"]) => by_sign(Number::I32, Number::U32),
        (_, ["long", "long"] | ["int", "long", "long"]) => by_sign(Number::I64, Number::U64),
        _ => return None,
    }))
}
