//! Declarations, functions, `extern` items and families of threads.

use super::*;
use crate::lex::is_arithmetic;
use crate::tree::Sharing;

impl Parser<'_> {
    /// `unit = { attributes ( family | assertion | declaration ) | ";" }`
    pub(super) fn unit(&mut self) {
        while !self.at_end() {
            let start = self.at;
            if !self.eat(";") && self.item().is_err() {
                self.recover(start);
            }
        }
    }

    fn item(&mut self) -> Parsed<()> {
        let slices = self.attributes()?;
        if self.starts_family() {
            return self.family(slices);
        }
        if let Some(assertion) = self.assertion()? {
            self.items.push(Item::Assertion(assertion));
            return self.refuse_slices(slices);
        }
        let (first, second) = (self.peek(), self.ahead(1));
        let is_statement = match &*first.text {
            "if" | "for" | "while" | "do" | "switch" | "return" => true,
            _ => is_name(first) && matches!(&*second.text, "=" | "+=" | "++" | "[" | "." | "("),
        };
        if is_statement && !self.starts_type(0) {
            let fix = "statements belong in a function, and a function begins with its result type, such as `void`";
            return self.unexpected("a declaration", fix);
        }
        let declaration = self.declaration(slices)?;
        self.items.extend(declaration.map(Item::Declaration));
        Ok(())
    }

    /// ```text
    /// declaration = specifiers [ init { "," init } ] ";" | specifiers declarator block | extern
    /// init        = declarator [ "=" initializer ]
    /// ```
    /// It follows `slices`, if there is one. Functions and `extern` items go to the unit, and what
    /// remains is returned.
    pub(super) fn declaration(&mut self, slices: Option<Span>) -> Parsed<Option<Declaration>> {
        let mut linkage = self.linkage();
        let defines_struct = self.sees("struct")
            && (self.ahead(1).is("__attribute__") || matches!(&*self.ahead(2).text, "{" | "::"));
        if linkage.is_some() && defines_struct {
            self.refuse_slices(slices)?;
            return self.extern_struct().map(|()| None);
        }
        let mut specifiers = self.specifiers()?;
        specifiers.slices = specifiers.slices.or(slices);
        if linkage.is_some() {
            specifiers.storage = Some(StorageClass::Extern);
        } else if specifiers.storage == Some(StorageClass::Extern) {
            linkage = Some(ExternKind::Rust);
        }
        let (naming, meaning) = match specifiers.storage {
            Some(StorageClass::Extern) => (Naming::Path, Meaning::Value),
            Some(StorageClass::Typedef) => (Naming::Required, Meaning::Type),
            _ => (Naming::Required, Meaning::Value),
        };
        let mut declaration = Declaration::new(specifiers.clone());
        if self.sees(";") || self.at_end() || self.forgot_semicolon_after_definition() {
            self.refuse_slices(specifiers.slices)?;
            return self.semicolon().map(|()| Some(declaration));
        }
        loop {
            let mut declarator = self.declarator(naming)?;
            let Some(name) = declarator.name.clone() else {
                return self.expected("a name");
            };
            self.declare(&name, meaning);
            let is_function = |step: &mut Derived| matches!(step, Derived::Function(..));
            // Without its last step, a function's type is that of its result.
            if meaning == Meaning::Value
                && let Some(Derived::Function((params, ellipsis), _)) =
                    declarator.derived.pop_if(is_function)
            {
                let mut function = Function {
                    specifiers: specifiers.clone(),
                    derived: declarator.derived,
                    name,
                    params,
                    ellipsis,
                    body: FunctionBody::Prototype,
                };
                if self.sees("{") {
                    return self.definition(function).map(|()| None);
                }
                if let Some((kind, path)) = linkage.zip(declarator.path) {
                    function.body = FunctionBody::Extern(kind, path);
                }
                if linkage.is_some() || self.scopes.len() == 1 || specifiers.slices.is_some() {
                    self.items.push(Item::Function(function));
                }
            } else if specifiers.slices.is_some() {
                self.refuse_slices(specifiers.slices)?;
            } else if specifiers.constant
                && !self.sees("=")
                && let Some(path) = declarator.path.take()
            {
                let constant = Item::ExternConst(specifiers.clone(), declarator, path);
                self.items.push(constant);
            } else {
                let initializer = self.after("=", Self::initializer)?;
                declaration.declarators.push((declarator, initializer));
            }
            if !self.eat(",") {
                self.semicolon()?;
                return Ok(Some(declaration).filter(|it| !it.declarators.is_empty()));
            }
        }
    }

    /// `assertion = ( "_Static_assert" | "static_assert" ) "(" arguments ";"`, if one stands here
    pub(super) fn assertion(&mut self) -> Parsed<Option<Expr>> {
        let is_keyword = self.sees("_Static_assert") || self.sees("static_assert");
        if !is_keyword || !self.ahead(1).is("(") || !self.is_undeclared(self.peek()) {
            return Ok(None);
        }
        let call = self.expression()?;
        self.semicolon().map(|()| Some(call))
    }

    /// `linkage = "extern" [ "kernel" | "local" ]`
    fn linkage(&mut self) -> Option<ExternKind> {
        if !self.eat("extern") {
            return None;
        }
        let kind = match &*self.peek().text {
            "kernel" if !self.starts_type(0) => ExternKind::Kernel,
            "local" if !self.starts_type(0) => ExternKind::Local,
            _ => return Some(ExternKind::Rust),
        };
        self.take();
        Some(kind)
    }

    /// `extern = "extern" "struct" gnu-attributes path members ";"`
    fn extern_struct(&mut self) -> Parsed<()> {
        let mut record = self.record_keyword()?;
        let (tag, path) = self.path()?;
        self.declare(&tag, Meaning::Type);
        record.tag = Some(tag);
        self.members(&mut record)?;
        self.items.push(Item::ExternStruct(record, path));
        self.semicolon()
    }

    fn definition(&mut self, mut function: Function) -> Parsed<()> {
        if self.scopes.len() > 1 {
            // One missing brace puts every later function here, so only a first error is reported.
            if self.damaged {
                return Err(Reported);
            }
            let Name { text, span } = function.name;
            let message = format!("`{text}` is defined inside another function");
            let fix = "move it out, or add the `}` that is missing above";
            return self.refuse(span, &message, fix);
        }
        function.body = self.function_body(&function.name, &function.params);
        self.items.push(Item::Function(function));
        Ok(())
    }

    fn function_body(&mut self, name: &Name, params: &[Param]) -> FunctionBody {
        self.function = Some(name.text.clone());
        let damaged_before = std::mem::take(&mut self.damaged);
        let body = self.scoped(|parser| {
            for name in params.iter().flat_map(|param| &param.declarator.name) {
                parser.declare(name, Meaning::Value);
            }
            parser.braced_statements()
        });
        self.function = None;
        match (body, std::mem::replace(&mut self.damaged, damaged_before)) {
            (Ok(body), false) => FunctionBody::Defined(body),
            _ => FunctionBody::Broken,
        }
    }

    /// Whether a type follows `family` here. In C, where `family` would be a type itself, none can.
    fn starts_family(&self) -> bool {
        let (first, second) = (self.ahead(1), self.ahead(2));
        self.sees("family")
            && (is_arithmetic(&first.text)
                || matches!(&*first.text, "struct" | "union" | "enum")
                || (is_name(first) && (is_name(second) || second.is("<"))))
    }

    /// ```text
    /// family = "family" type-name name "(" list of ( sharing param ) [ "break" type-name ] block
    /// ```
    fn family(&mut self, slices: Option<Span>) -> Parsed<()> {
        let keyword = self.take().span;
        let result = self.type_name()?;
        let malformed = "a family needs a name, parameters and a body";
        let Some(name) = self.optional_name().filter(|_| self.eat("(")) else {
            return self.refuse(keyword, malformed, Family::FORM);
        };
        let params = self
            .scoped(|parser| parser.list(")", |parser| Ok((parser.sharing(), parser.param()?))))?;
        let (sharing, params): (_, Vec<_>) = params.into_iter().unzip();
        let break_type = match &*self.ahead(1).text {
            "{" | "void" => None,
            _ => self.after("break", Self::type_name)?,
        };
        if self.sees(";") || self.at_end() {
            return self.refuse(keyword, malformed, Family::FORM);
        } else if !self.sees("{") {
            let message = "expected the body, or `break` and the type of a value";
            let fix = "write `break int` if a thread can end the family";
            return self.refuse(self.peek().span, message, fix);
        }
        self.in_family = true;
        let body = self.function_body(&name, &params);
        self.in_family = false;
        let thread = Function {
            specifiers: Specifiers {
                slices,
                ..result.specifiers
            },
            derived: result.derived,
            name,
            params,
            ellipsis: None,
            body,
        };
        self.items.push(Item::Family(Family {
            thread,
            sharing,
            break_type,
        }));
        Ok(())
    }

    /// `sharing = [ "shared" | "each" ]`. With only a name after it, such a word is a type.
    fn sharing(&mut self) -> Sharing {
        let third = self.ahead(2);
        let qualifies = third.kind == Kind::Word || third.is("*") || third.is("<");
        if qualifies && self.eat("shared") {
            Sharing::Shared
        } else if qualifies && self.eat("each") {
            Sharing::Each
        } else {
            Sharing::Global
        }
    }
}
