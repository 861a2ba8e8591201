//! Expressions: dispatch on their kind, and what each context requires of them.

mod arguments;
pub mod assignments;
pub mod calls;
pub mod conversions;
pub mod operators;
pub mod places;
pub mod pointers;
pub mod vectors;

use super::builtins::{self, constants, groups, library};
use super::declarations::initializers::string;
use crate::check::typing::prelude::*;

impl Checker {
    /// Any expression. A place stays a place.
    pub fn expression(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        use ast::{ExprKind::*, UnaryOp::*};
        let span = expr.span;
        match &expr.kind {
            Int(value, number) => Ok(Expr::int(*value, *number, span)),
            Float(value, number) => Ok(build::float(*value, *number, span)),
            String(bytes) => Ok(string(bytes, Number::U8, bytes.len() as u64 + 1, span)),
            Name(name) => self.name(name, span),
            Call(name, args) => self.call(name, args),
            Index(base, index) => self.index(base, index, span),
            Member(base, name) => self.expression(base).and_then(|it| self.member(it, name)),
            Arrow(base, name) => {
                (self.dereference(base, span)).and_then(|it| self.member(it, name))
            }
            SignedSwizzle(base, order) => self
                .value(base)
                .and_then(|it| self.swizzle(it, order, span)),
            Unary(Deref, operand) => self.dereference(operand, span),
            Unary(AddressOf, operand) => match self.addressed(operand)? {
                place if place.root().is_some() => self.address_of(place, span),
                value => self.unnamed(value, |this, place| {
                    this.address_of(place.clone(), place.span)
                }),
            },
            Unary(op @ (Plus | Negate | Complement), operand) => {
                self.value(operand).and_then(|it| self.unary(*op, it, span))
            }
            Unary(Not, operand) => {
                let negated = build::unary(UnaryOp::Not, self.condition(operand)?, span);
                Ok(build::convert(negated, Number::I32))
            }
            Unary(op, place) => self.step(*op, place, span),
            Binary(op, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.binary(*op, left?, right?, span)
            }
            And(left, right) => self.logical(true, [left, right], span),
            Or(left, right) => self.logical(false, [left, right], span),
            Assign(op, place, value) => self.assignment(*op, place, value, span),
            Conditional(test, then, otherwise) => self.conditional([test, then, otherwise], span),
            Comma(first, last) => {
                let (first, last) = (self.effect(first), self.effect(last));
                Ok(build::comma(first?, last?, span))
            }
            Cast(ty, operand) => self.cast(ty, operand, span),
            CompoundLiteral(ty, initializer) => self.compound_literal(ty, initializer, span),
            SizeofExpr(operand) => {
                (self.size_of_value(operand, span)).map(|it| self.measured_at_launch(operand, it))
            }
            SizeofType(name) => {
                let declared = self.type_name(name)?;
                let declared = match declared.form {
                    Form::Pointer => Declared::scalar(pointers::null(span).ty),
                    _ => self.holding_value(declared, span)?,
                };
                Ok(Expr::int(self.size(&declared.ty).into(), Number::U32, span))
            }
        }
    }

    /// An expression that may be `void`.
    pub fn effect(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        let expr = self.expression(expr)?;
        if let (Type::Array(_, Length::Open(_)), Some(_)) = (&expr.ty, expr.root()) {
            return self.decayed(expr);
        }
        Ok(self.known_value(&expr).unwrap_or(expr))
    }

    pub fn value(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        let value = self.effect(expr)?;
        if value.ty == Type::Void {
            let message = "this expression is `void`, so it has no value";
            return self.refuse(value.span, message, "make it a statement of its own");
        }
        Ok(value)
    }

    /// A value, converted as assignment does.
    pub fn value_as(&mut self, expr: &ast::Expr, ty: &Type) -> Checked<Expr> {
        self.value(expr).and_then(|value| self.convert(value, ty))
    }

    /// A value of an arithmetic type. `what` names its role.
    pub fn number(&mut self, expr: &ast::Expr, what: &str) -> Checked<(Expr, Number)> {
        let value = self.value(expr)?;
        let number = self.expect_number(&value, what)?;
        Ok((value, number))
    }

    /// A promoted integer.
    pub fn integer(&mut self, expr: &ast::Expr, what: &str) -> Checked<Expr> {
        self.value(expr).and_then(|it| self.as_integer(it, what))
    }

    pub fn as_integer(&mut self, value: Expr, what: &str) -> Checked<Expr> {
        let number = self.expect_number(&value, what)?;
        if !number.is_integer() {
            let wanted = format!("{what} must be an integer");
            return self.refuse_type(&value, &wanted, "convert it with `(int)`");
        }
        Ok(build::convert(value, promoted(number)))
    }

    pub fn condition(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        let value = self.value(expr)?;
        // A string counts, as in `assert(n > 0 && "why")`.
        if matches!(expr.kind, ast::ExprKind::String(_)) {
            return Ok(build::truth(true, expr.span));
        }
        if value.ty.pointee().is_none() {
            self.expect_number(&value, "a condition")?;
        }
        self.convert(value, &Type::BOOL)
    }

    pub fn constant_integer(&mut self, expr: &ast::Expr, what: &str) -> Checked<i128> {
        let value = self.integer(expr, what)?;
        if let Some(constant) = build::constant(&value) {
            return Ok(constant);
        } else if self.report_bad_constants_in(&value) {
            return Err(Reported);
        }
        let has = |test: fn(&ExprKind) -> bool| value.any(&mut |part| test(&part.kind));
        let help = if has(|it| matches!(it, ExprKind::Builtin(Builtin::Dimensions, _))) {
            "use the constant `STAR_MAX_DIMENSIONS`; only a local array's first length may be `STAR_DIMENSIONS`, or more"
        } else if has(|it| matches!(it, ExprKind::Builtin(Builtin::Length(_), _))) {
            "an open length is known only at run time; choose a greatest length, or have the caller pass a second array"
        } else if has(|it| matches!(it, ExprKind::RustConstant(_))) {
            "a macro cannot see the value of a Rust constant; restate it with `#define`"
        } else {
            "use a literal, a `#define`, an enumerator or a `const int`; the machine's size is known only at launch"
        };
        self.refuse(expr.span, format!("{what} must be a constant"), help)
    }

    fn name(&mut self, name: &str, span: Span) -> Checked<Expr> {
        let call_it = format!("call it, as in `{name}(…)`");
        match self.lookup(name) {
            Some(&Symbol::Variable(variable)) => match self.variable(variable).storage {
                Storage::Pointer => self.address_of(self.mention(variable, span), span),
                _ => (self.as_declared_array(variable, span))
                    .unwrap_or_else(|| Ok(self.mention(variable, span))),
            },
            Some(Symbol::Constant(value)) => Ok(build::copy_at(value, span)),
            Some(Symbol::Broken) => Err(Reported),
            Some(Symbol::Type(_)) => {
                let help = "name a variable";
                self.refuse(span, format!("`{name}` is a type, not a value"), help)
            }
            Some(Symbol::Handle(_)) => {
                let message = format!("the handle `{name}` has no value");
                let help =
                    format!("use it only in `nbr_async(dim, v, &{name})` and `nbr_wait({name})`");
                self.refuse(span, message, help)
            }
            Some(_) => {
                let message = format!("`{name}` is a function, not a value");
                self.refuse(span, message, call_it)
            }
            None => match constants::find(name, span) {
                Some(value) => Ok(value),
                None if matches!(name, "NULL" | "nullptr") => Ok(pointers::null(span)),
                None if groups::is_trailing_word(name) => self.refuse_trailing(name, span),
                None if builtins::exists(name) && library::math(name).is_none() => {
                    let help = format!("{call_it}, or declare a variable of that name");
                    let message = format!("`{name}` is a built-in function, not a value");
                    self.refuse(span, message, help)
                }
                None => self.unknown("name", name, span),
            },
        }
    }

    fn cast(&mut self, name: &ast::TypeName, operand: &ast::Expr, span: Span) -> Checked<Expr> {
        let declared = self.type_name(name)?;
        if declared.form == Form::Pointer {
            let ty = pointers::pointer_to(declared.ty, declared.parallel, declared.constant);
            let value = self.value(operand)?;
            return self.cast_to_pointer(value, ty, span);
        }
        if declared.ty == Type::Void {
            return self.effect(operand).map(build::discard);
        }
        let value = self.value(operand)?;
        self.object(&declared, span)?;
        let value = self.assignable(&declared.ty, operand, value)?;
        Ok(spread_if(declared.parallel, value))
    }

    fn compound_literal(
        &mut self,
        name: &ast::TypeName,
        initializer: &ast::Initializer,
        span: Span,
    ) -> Checked<Expr> {
        let declared = self.type_name(name)?;
        let value = if declared.form == Form::Unsized {
            self.unsized_initializer(&declared.ty, initializer)?
        } else {
            self.object(&declared, span)?;
            self.initializer(&declared.ty, initializer)?
        };
        Ok(spread_if(declared.parallel, value))
    }

    fn size_of_value(&mut self, operand: &ast::Expr, span: Span) -> Checked<Expr> {
        let value = self.expression(operand)?;
        if let Some(id) = self.named_variable(operand)
            && let variable = self.variable(id)
            && (matches!(variable.storage, Storage::Array)
                || self.declared_lengths.contains_key(&id))
        {
            let name = &variable.name;
            let message =
                format!("in C, `sizeof` of the array parameter `{name}` is the size of a pointer");
            return self.refuse(span, message, format!("`countof({name})` gives its length"));
        }
        self.complete(&value.ty, span)?;
        Ok(Expr::int(self.size(&value.ty).into(), Number::U32, span))
    }
}

/// `value`, as a pvar if `parallel`.
pub fn spread_if(parallel: bool, value: Expr) -> Expr {
    if value.parallel || !parallel {
        return value;
    }
    let (ty, span) = (value.ty.clone(), value.span);
    build::builtin(Builtin::Spread, vec![value], ty, span)
}

pub fn is_named(expr: &ast::Expr, name: &str) -> bool {
    matches!(&expr.kind, ast::ExprKind::Name(own) if own == name)
}
