//! Expressions, from the comma down to the operands.

use super::*;
use crate::lex::literal;
use crate::tree::BinaryOp;

enum Infix {
    Comma,
    Assign(Option<BinaryOp>),
    Conditional,
    Or,
    And,
    Strict(BinaryOp),
}

const COMMA: u8 = 0;
const ASSIGNMENT: u8 = 1;
const CONDITIONAL: u8 = 2;

/// An operator between two operands, and how tightly it binds.
fn infix(text: &str) -> Option<(Infix, u8)> {
    let strict = |text| BinaryOp::SPELLINGS.iter().find(|row| row.0 == text);
    Some(match text {
        "," => (Infix::Comma, COMMA),
        "=" => (Infix::Assign(None), ASSIGNMENT),
        "?" => (Infix::Conditional, CONDITIONAL),
        "||" => (Infix::Or, 3),
        "&&" => (Infix::And, 4),
        _ => match strict(text) {
            Some(&(_, op, precedence)) => (Infix::Strict(op), precedence),
            None => (
                Infix::Assign(Some(strict(text.strip_suffix('=')?)?.1)),
                ASSIGNMENT,
            ),
        },
    })
}

fn prefix(text: &str) -> Option<UnaryOp> {
    Some(match text {
        "+" => UnaryOp::Plus,
        "-" => UnaryOp::Negate,
        "~" => UnaryOp::Complement,
        "!" => UnaryOp::Not,
        "&" => UnaryOp::AddressOf,
        "*" => UnaryOp::Deref,
        "++" => UnaryOp::PreIncrement,
        "--" => UnaryOp::PreDecrement,
        _ => return None,
    })
}

impl Parser<'_> {
    /// `expression = assignment { "," assignment }`
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        self.operators(COMMA)
    }

    /// `assignment = conditional [ ( "=" | "+=" | … ) assignment ]`
    pub(super) fn assignment(&mut self) -> Parsed<Expr> {
        self.operators(ASSIGNMENT)
    }

    /// `conditional = unary { infix unary } [ "?" expression ":" conditional ]`
    pub(super) fn conditional(&mut self) -> Parsed<Expr> {
        self.operators(CONDITIONAL)
    }

    /// Operands joined by operators that bind at least as tightly as `weakest`.
    fn operators(&mut self, weakest: u8) -> Parsed<Expr> {
        self.chain(|parser| {
            let mut expr = parser.unary()?;
            while let Some((op, precedence)) = infix(&parser.peek().text)
                && precedence >= weakest
            {
                let (left, span) = (Box::new(expr), parser.link()?);
                let mut right = |weakest| parser.operand(|parser| parser.operators(weakest));
                let kind = match op {
                    Infix::Comma => ExprKind::Comma(left, right(ASSIGNMENT)?),
                    Infix::Assign(op) => ExprKind::Assign(op, left, right(ASSIGNMENT)?),
                    Infix::Conditional => {
                        let then = right(COMMA)?;
                        parser.expect(":")?;
                        ExprKind::Conditional(left, then, parser.operand(Self::conditional)?)
                    }
                    Infix::Or => ExprKind::Or(left, right(precedence + 1)?),
                    Infix::And => ExprKind::And(left, right(precedence + 1)?),
                    Infix::Strict(op) => ExprKind::Binary(op, left, right(precedence + 1)?),
                };
                expr = kind.at(span);
            }
            Ok(expr)
        })
    }

    fn operand(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<Expr>) -> Parsed<Box<Expr>> {
        self.child(parse).map(Box::new)
    }

    /// `unary = prefix unary | "(" type-name ")" unary | "sizeof" ( unary | "(" type-name ")" ) | postfix`
    fn unary(&mut self) -> Parsed<Expr> {
        let span = self.peek().span;
        let kind = if let Some(op) = prefix(&self.peek().text) {
            self.take();
            if op == UnaryOp::AddressOf && self.sees("mut") && is_name(self.ahead(1)) {
                return self.refuse(span, "`&mut` is Rust, and this is C", "write `&` alone");
            }
            ExprKind::Unary(op, self.operand(Self::unary)?)
        } else if self.eat("sizeof") {
            self.size()?
        } else if self.starts_cast() {
            let ty = self.parenthesised_type()?;
            if self.sees("{") {
                return self.compound_literal(ty, span);
            }
            ExprKind::Cast(ty, self.operand(Self::unary)?)
        } else {
            return self.postfix(Self::primary);
        };
        Ok(kind.at(span))
    }

    fn size(&mut self) -> Parsed<ExprKind> {
        if !self.starts_cast() {
            return self.operand(Self::unary).map(ExprKind::SizeofExpr);
        }
        let span = self.peek().span;
        let ty = self.parenthesised_type()?;
        if self.sees("{") {
            let literal = self.operand(|parser| parser.compound_literal(ty, span))?;
            return Ok(ExprKind::SizeofExpr(literal));
        }
        Ok(ExprKind::SizeofType(ty))
    }

    fn parenthesised_type(&mut self) -> Parsed<Box<TypeName>> {
        self.take();
        self.closed_by(")", Self::type_name).map(Box::new)
    }

    /// `compound-literal = "(" type-name ")" initializer`, which suffixes may follow
    fn compound_literal(&mut self, ty: Box<TypeName>, span: Span) -> Parsed<Expr> {
        self.postfix(|parser| {
            Ok(ExprKind::CompoundLiteral(ty, parser.initializer()?.into()).at(span))
        })
    }

    /// `postfix = operand { "[" expression "]" | "(" arguments | "." member | "->" name | "++" | "--" }`
    fn postfix(&mut self, operand: impl FnOnce(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        self.chain(|parser| {
            let mut expr = operand(parser)?;
            while matches!(&*parser.peek().text, "[" | "(" | "." | "->" | "++" | "--")
                && !parser.starts_attribute()
            {
                expr = parser.suffix(Box::new(expr))?;
            }
            Ok(expr)
        })
    }

    fn suffix(&mut self, base: Box<Expr>) -> Parsed<Expr> {
        let operator = self.peek().text.clone();
        let mut span = self.link()?;
        let kind = match &*operator {
            "(" => return self.call(*base),
            "[" => ExprKind::Index(base, self.closed_by("]", Self::expression)?.into()),
            "++" => ExprKind::Unary(UnaryOp::PostIncrement, base),
            "--" => ExprKind::Unary(UnaryOp::PostDecrement, base),
            "." if is_sign(self.peek()) => ExprKind::SignedSwizzle(base, self.signed_components()?),
            _ => {
                let name = self.name()?;
                span = name.span;
                match &*operator {
                    "." => ExprKind::Member(base, name),
                    _ => ExprKind::Arrow(base, name),
                }
            }
        };
        Ok(kind.at(span))
    }

    /// `arguments = list of assignment`
    fn call(&mut self, callee: Expr) -> Parsed<Expr> {
        let span = callee.span;
        let text = match callee.kind {
            ExprKind::Name(text) => text,
            ExprKind::Member(_, name) => {
                let fix = format!("call a function, as in `{}(x)`", name.text);
                return self.refuse(span, "C has no methods", &fix);
            }
            _ => {
                let message = "only a function's name can be called";
                let fix = "is an operator or a `;` missing before this?";
                return self.refuse(self.previous().span, message, fix);
            }
        };
        let arguments = self.nested(|parser| parser.list(")", Self::assignment))?;
        Ok(ExprKind::Call(Name { text, span }, arguments).at(span))
    }

    /// `components = sign letters { sign letters }`, with no spaces, and three letters at most
    fn signed_components(&mut self) -> Parsed<Vec<Component>> {
        let mut components = Vec::new();
        while is_sign(self.peek()) && (components.is_empty() || !self.peek().spaced) {
            let letters = self.ahead(1);
            let indices: Option<Vec<_>> = letters.text.chars().map(|c| "xyz".find(c)).collect();
            let fits = |indices: &Vec<_>| !letters.spaced && components.len() + indices.len() <= 3;
            let Some(indices) = indices.filter(fits) else {
                break;
            };
            for (at, index) in indices.into_iter().enumerate() {
                let negated = at == 0 && self.sees("-");
                components.push(Component { index, negated });
            }
            self.at += 2;
        }
        if components.is_empty() {
            let message = "a sign after `.` must be followed by `x`, `y` or `z`";
            let fix = "write up to three with no spaces, as in `v.+x-yz`";
            return self.refuse(self.peek().span, message, fix);
        }
        Ok(components)
    }

    /// `primary = name | number | character | string { string } | "(" expression ")"`
    fn primary(&mut self) -> Parsed<Expr> {
        let token = self.peek().clone();
        let kind = match token.kind {
            Kind::Number => literal::number(&token.text),
            Kind::Char => literal::character(&token.text),
            Kind::String => self.strings().map(ExprKind::String),
            _ if is_name(&token) => Ok(self.named(&token)),
            _ if self.eat("(") => return self.closed_by(")", Self::expression),
            _ if self.starts_type(0) && self.ahead(1).is("(") => {
                let fix = format!("write `({token})x`");
                return self.refuse(token.span, "a cast puts its type in parentheses", &fix);
            }
            _ => return self.expected("an expression"),
        };
        let span = self.take().span;
        let kind = kind.or_else(|message| self.refuse(span, &message, NO_FIX))?;
        Ok(kind.at(token.span))
    }

    /// A name, or the string that `__func__` stands for.
    fn named(&self, token: &Token) -> ExprKind {
        let names_function = matches!(&*token.text, "__func__" | "__FUNCTION__");
        match &self.function {
            Some(function) if names_function && self.is_undeclared(token) => {
                ExprKind::String(function.clone().into_bytes())
            }
            _ => ExprKind::Name(token.text.to_string()),
        }
    }

    /// Joins adjacent strings, and stops on the last.
    fn strings(&mut self) -> Result<Vec<u8>, String> {
        let mut bytes = literal::string(&self.peek().text)?;
        while self.ahead(1).kind == Kind::String {
            self.take();
            bytes.extend(literal::string(&self.peek().text)?);
        }
        Ok(bytes)
    }
}

fn is_sign(token: &Token) -> bool {
    token.is("-") || token.is("+")
}
