//! Statements.

use super::*;

/// `StmtKind::If` or `StmtKind::Where`.
type Branch = fn(Expr, Box<Stmt>, Option<Box<Stmt>>) -> StmtKind;

impl Parser<'_> {
    /// `block = "{" { declaration | statement } "}"`, in the current scope
    pub(super) fn braced_statements(&mut self) -> Parsed<Vec<Stmt>> {
        self.braced(|parser, statements| statements.push(parser.recovering(Self::block_item)))
    }

    /// Calls `parse` until the brace that opens here is closed.
    fn braced<T>(&mut self, mut parse: impl FnMut(&mut Self, &mut Vec<T>)) -> Parsed<Vec<T>> {
        let open = self.expect("{")?;
        self.nested(|parser| {
            let mut parts = Vec::new();
            while !parser.eat("}") {
                if parser.at_end() {
                    // An earlier error in this body has probably cost it the brace.
                    parser.abandoned |= parser.damaged;
                    return parser.abandon(open, "this `{` is never closed", "add `}`");
                }
                parse(parser, &mut parts);
            }
            Ok(parts)
        })
    }

    /// Parses a statement, or skips it if it has an error.
    fn recovering(&mut self, parse: fn(&mut Self) -> Parsed<StmtKind>) -> Stmt {
        let (start, span) = (self.at, self.peek().span);
        let kind = parse(self).unwrap_or_else(|_| {
            self.recover(start);
            StmtKind::Empty
        });
        Stmt { kind, span }
    }

    fn block_item(&mut self) -> Parsed<StmtKind> {
        if let Some(label) = self.goto_label() {
            return Ok(label.kind);
        }
        if self.starts_declaration() && !self.starts_where() || self.starts_attributed_declaration()
        {
            return self.declaration_statement();
        }
        self.statement()
    }

    /// `name ":"`, if that stands here
    fn goto_label(&mut self) -> Option<Stmt> {
        if !(is_name(self.peek()) && self.ahead(1).is(":")) {
            return None;
        }
        let name = Name::from(&self.take());
        self.take();
        Some(Stmt {
            span: name.span,
            kind: StmtKind::Label(name),
        })
    }

    fn declaration_statement(&mut self) -> Parsed<StmtKind> {
        let slices = self.attributes()?;
        let declaration = self.declaration(slices)?;
        Ok(declaration.map_or(StmtKind::Empty, StmtKind::Declaration))
    }

    /// The statement that a branch or loop controls.
    fn body(&mut self) -> Parsed<Box<Stmt>> {
        match &*self.peek().text {
            "}" => self.expected("a statement"),
            "{" => self.child(Self::substatement),
            _ => self.nested(Self::substatement),
        }
    }

    fn substatement(&mut self) -> Parsed<Box<Stmt>> {
        Ok(Box::new(self.recovering(Self::statement)))
    }

    /// ```text
    /// statement = block | ( "exchange" | "exchange_async" ) block | branch | switch | for
    ///           | "while" condition statement | "do" statement "while" condition ";"
    ///           | "break" [ expression ] ";" | "continue" ";" | [ "return" ] [ expression ] ";"
    ///           | "goto" name ";" | name ":" statement
    /// ```
    fn statement(&mut self) -> Parsed<StmtKind> {
        if let Some(label) = self.goto_label() {
            return Ok(StmtKind::Block(vec![label, *self.body()?]));
        }
        self.refuse_rust()?;
        self.refuse_attributes()?;
        let first = self.peek().clone();
        let kind = match &*first.text {
            "{" => return self.scoped(Self::braced_statements).map(StmtKind::Block),
            _ if self.ahead(1).is("{") && self.eat("exchange") => {
                return self.braced_statements().map(StmtKind::Exchange);
            }
            _ if self.ahead(1).is("{") && self.eat("exchange_async") => {
                return self.braced_statements().map(StmtKind::ExchangeAsync);
            }
            "if" => return self.branch(StmtKind::If),
            "where" if self.starts_where() => return self.branch(StmtKind::Where),
            "switch" => return self.switch(),
            "for" => return self.scoped(Self::for_loop),
            "while" => return Ok(StmtKind::While(self.condition()?, self.body()?)),
            _ if self.eat("do") => {
                let body = self.body()?;
                if !self.sees("while") {
                    return self.expected("`while`");
                }
                StmtKind::DoWhile(body, self.condition()?)
            }
            "else" => {
                let fix = "look for a stray `;` or missing braces in the branch above";
                return self.refuse(first.span, "this `else` follows no `if` or `where`", fix);
            }
            "case" | "default" => {
                let message =
                    format!("`{first}` must stand directly inside the braces of a `switch`");
                return self.refuse(first.span, &message, "close the block before it");
            }
            _ if self.in_family && self.eat("break") => {
                let value = self.expression_before(&[";", "}"])?;
                value.map_or(StmtKind::Break, StmtKind::BreakWith)
            }
            _ if self.eat("break") => StmtKind::Break,
            _ if self.eat("continue") => StmtKind::Continue,
            _ if self.eat("goto") => StmtKind::Goto(self.name()?),
            _ if self.eat("return") => StmtKind::Return(self.expression_before(&[";", "}"])?),
            _ if self.starts_type(0) => {
                let message = "a declaration cannot be the whole body of a branch or loop";
                return self.refuse(first.span, message, "put it in braces");
            }
            _ if self.sees(";") => StmtKind::Empty,
            _ => StmtKind::Expr(self.expression()?),
        };
        self.semicolon()?;
        Ok(kind)
    }

    fn expression_before(&mut self, ends: &[&str]) -> Parsed<Option<Expr>> {
        let is_absent = ends.contains(&&*self.peek().text);
        (!is_absent).then(|| self.expression()).transpose()
    }

    /// Whether `where` begins its statement here, and is no variable or function of that name.
    fn starts_where(&self) -> bool {
        if !self.sees("where") || self.starts_type(0) {
            return false;
        }
        if !self.ahead(1).is("(") {
            return is_name(self.ahead(1)) && self.is_undeclared(self.peek());
        }
        let mut depth = 0;
        for distance in 1.. {
            match &*self.ahead(distance).text {
                "(" => depth += 1,
                ")" if depth == 1 => {
                    // A `;` follows a call, but also an empty branch before its `else`.
                    return !self.ahead(distance + 1).is(";")
                        || self.ahead(distance + 2).is("else");
                }
                ")" => depth -= 1,
                "" | ";" => break,
                _ => {}
            }
        }
        true
    }

    /// `condition = "(" expression ")"`, after the keyword that stands here
    fn condition(&mut self) -> Parsed<Expr> {
        let keyword = self.take();
        if !self.eat("(") {
            let message = format!("the condition of `{keyword}` needs parentheses");
            return self.refuse(keyword.span, &message, &format!("write `{keyword} (…)`"));
        }
        let condition = self.expression()?;
        self.expect(")")?;
        Ok(condition)
    }

    /// `branch = ( "if" | "where" ) condition statement [ "else" statement ]`
    fn branch(&mut self, kind: Branch) -> Parsed<StmtKind> {
        let (condition, then) = (self.condition()?, self.body()?);
        let otherwise = if !self.eat("else") {
            None
        } else if self.sees("if") || self.starts_where() {
            Some(self.child(Self::substatement)?)
        } else {
            Some(self.body()?)
        };
        Ok(kind(condition, then, otherwise))
    }

    /// `for = "for" "(" ( declaration | [ expression ] ";" ) [ expression ] ";" [ expression ] ")" statement`
    fn for_loop(&mut self) -> Parsed<StmtKind> {
        let keyword = self.take().span;
        if !self.eat("(") || self.ahead(1).is("in") && !self.starts_type(0) {
            let fix = "write `for (int i = 0; i < n; i++)`";
            return self.refuse(keyword, "`for` needs three clauses in parentheses", fix);
        }
        let span = self.peek().span;
        let kind = if self.starts_declaration() {
            self.declaration_statement()?
        } else {
            let init = self.expression_before(&[";"])?;
            self.expect(";")?;
            init.map_or(StmtKind::Empty, StmtKind::Expr)
        };
        let condition = self.expression_before(&[";"])?;
        self.expect(";")?;
        let step = self.expression_before(&[")"])?;
        self.expect(")")?;
        Ok(StmtKind::For {
            init: Box::new(Stmt { kind, span }),
            condition,
            step,
            body: self.body()?,
        })
    }

    /// `switch = "switch" condition "{" { label | declaration | statement } "}"`
    fn switch(&mut self) -> Parsed<StmtKind> {
        let value = self.condition()?;
        let cases = self.scoped(|parser| parser.braced(Self::switch_part))?;
        Ok(StmtKind::Switch(value, cases))
    }

    fn switch_part(&mut self, cases: &mut Vec<Case>) {
        let (start, span) = (self.at, self.peek().span);
        let is_label = self.sees("case") || self.sees("default");
        let starts_case = |last: &Case| is_label && !last.body.is_empty();
        if cases.last().is_none_or(starts_case) {
            cases.push(Case::default());
        }
        let Some(case) = cases.last_mut() else { return };
        if is_label {
            match self.label() {
                Ok(value) => case.labels.push((value, span)),
                Err(_) => self.recover(start),
            }
            return;
        }
        let statement = self.recovering(Self::block_item);
        let runs = !matches!(statement.kind, StmtKind::Declaration(_) | StmtKind::Empty);
        if runs && case.labels.is_empty() && !self.damaged {
            let message = "this statement never runs: no `case` precedes it";
            let _: Parsed<()> = self.refuse(span, message, "move it above the `switch`");
        }
        case.body.push(statement);
    }

    /// `label = "case" conditional ":" | "default" ":"`
    fn label(&mut self) -> Parsed<Option<Expr>> {
        let has_value = self.take().is("case");
        let value = has_value.then(|| self.conditional()).transpose()?;
        self.expect(":")?;
        Ok(value)
    }
}
