//! Elements, members and references: the expressions that name part of a variable.

use crate::ast::UnaryOp;
use crate::check::typing::prelude::*;

/// What an argument refers to.
pub enum Referent {
    /// `&x`
    Address(Expr),
    /// What a pointer, or a parameter `T *p`, points to.
    Pointer(Expr),
    /// An array, which needs no `&`.
    Array(Expr),
    /// Something else: the `&` is missing.
    Value(Expr),
}

/// The error and its fix, if `index` is out of range.
pub fn bad_index(index: i128, length: Option<u64>) -> Option<(String, String)> {
    match length {
        _ if index < 0 => Some((
            format!("index {index} is out of range"),
            "indices start at 0".into(),
        )),
        Some(length) if index >= length.into() => Some((
            format!("index {index} is out of range for an array of {length}"),
            format!("the last element is at {}", length - 1),
        )),
        _ => None,
    }
}

/// Whether processors may differ about which part of its variable `place` is.
pub fn address_is_parallel(place: &Expr) -> bool {
    let mut parts = access::indices(place)
        .into_iter()
        .chain(place.via_pointer());
    parts.any(|part| part.parallel)
}

impl Checker {
    /// The variable that `expr` is the bare name of.
    pub fn named_variable(&self, expr: &ast::Expr) -> Option<VarId> {
        let ast::ExprKind::Name(name) = &expr.kind else {
            return None;
        };
        match self.lookup(name)? {
            &Symbol::Variable(variable) => Some(variable),
            _ => None,
        }
    }

    /// The pointer parameter that `expr` names.
    fn pointer(&self, expr: &ast::Expr) -> Option<VarId> {
        let variable = self.named_variable(expr)?;
        matches!(self.variable(variable).storage, Storage::Pointer).then_some(variable)
    }

    fn names_array(&self, expr: &ast::Expr) -> bool {
        let variable = self.named_variable(expr);
        variable
            .is_some_and(|it| matches!(self.variable(it).ty, Type::Array(..) | Type::Pointer(_)))
    }

    fn may_be_array(&self, expr: &ast::Expr) -> bool {
        use ast::ExprKind::{Arrow, Index, Member};
        matches!(expr.kind, Index(..) | Member(..) | Arrow(..))
            || self.names_array(expr)
            || self.pointer(expr).is_some()
    }

    /// The array that starts at what a pointer points to. The next round declares a parameter so.
    pub fn as_open_array(&mut self, pointer: Expr) -> Expr {
        let Some(variable) = pointer.root() else {
            return pointer;
        };
        self.inferred.indexed.insert(self.variable(variable).span);
        let ty = Type::Array(Box::new(pointer.ty.clone()), Length::Open(variable));
        Expr { ty, ..pointer }
    }

    /// An expression in which a pointer stands for an array.
    pub fn array_or_value(&mut self, expr: &ast::Expr) -> Checked<Expr> {
        let first = match self.pointer(expr) {
            Some(pointer) => self.mention(pointer, expr.span),
            None => match self.expression(expr)? {
                pointer if pointer.ty.pointee().is_some() => self.pointed_to(pointer, expr.span)?,
                value => return Ok(value),
            },
        };
        Ok(self.as_open_array(first))
    }

    /// `countof(array)`, which does not evaluate its operand.
    pub fn count_of(&mut self, array: &ast::Expr, span: Span) -> Checked<Expr> {
        let operand = match self.pointer(array) {
            // Taking it for an array would change what the host passes for the pvar.
            Some(pointer) if self.variable(pointer).parallel => self.mention(pointer, array.span),
            _ => match &array.kind {
                ast::ExprKind::Name(name)
                    if matches!(self.lookup(name), Some(Symbol::Handle(_))) =>
                {
                    self.handle_or_array(array, span)?
                }
                _ => self.array_or_value(array)?,
            },
        };
        match (&operand.ty, operand.via_pointer()) {
            (Type::Array(_, Length::Open(_)), Some(pointer)) => {
                Ok(self.count_from(pointer.clone(), span))
            }
            (Type::Array(..), _) => Ok(build::length(&operand.ty, span)),
            _ => {
                let help = match operand.parallel {
                    true => "a pvar has `STAR_PROCESSORS` values",
                    false => "pass an array's name, as in `countof(a)`; `sizeof` counts bytes",
                };
                let given = self.show_type_of(&operand);
                self.refuse(
                    array.span,
                    format!("`countof` takes an array, not `{given}`"),
                    help,
                )
            }
        }
    }

    pub fn referent(&mut self, expr: &ast::Expr) -> Checked<Referent> {
        if let Some(pointer) = self.pointer(expr) {
            return Ok(Referent::Pointer(self.mention(pointer, expr.span)));
        }
        if let ast::ExprKind::Unary(UnaryOp::AddressOf, place) = &expr.kind {
            return self.addressed(place).map(Referent::Address);
        }
        let value = self.expression(expr)?;
        let is_indexed = (self.named_variable(expr))
            .is_some_and(|it| self.inferred.indexed.contains(&self.variable(it).span));
        Ok(match &value.ty {
            Type::Array(..) => Referent::Array(value),
            Type::Pointer(pointee) if pointee.ty != Type::Void => {
                match self.pointed_to(value, expr.span)? {
                    first if is_indexed => Referent::Array(self.as_open_array(first)),
                    place => Referent::Pointer(place),
                }
            }
            _ => Referent::Value(value),
        })
    }

    /// The operand of `&`: a place, or a compound literal.
    pub fn addressed(&mut self, operand: &ast::Expr) -> Checked<Expr> {
        let typed = self.expression(operand)?;
        if !matches!(operand.kind, ast::ExprKind::CompoundLiteral(..)) {
            self.expect_place(operand, &typed)?;
        }
        Ok(typed)
    }

    pub fn dereference(&mut self, operand: &ast::Expr, span: Span) -> Checked<Expr> {
        match self.referent(operand)? {
            Referent::Address(place) | Referent::Pointer(place) => Ok(place),
            Referent::Array(array) => Ok(build::element(array, build::int(0, span), span)),
            Referent::Value(null) if null.ty.pointee().is_some() => self.pointed_to(null, span),
            Referent::Value(value) => {
                let message = format!("`{}` is not a pointer", self.show_type_of(&value));
                self.refuse(span, message, "drop the `*`, or write `.` for `->`")
            }
        }
    }

    pub fn index(&mut self, base: &ast::Expr, index: &ast::Expr, span: Span) -> Checked<Expr> {
        // C defines `i[a]` as `a[i]`.
        let (base, index) = match self.names_array(index) && !self.may_be_array(base) {
            true => (index, base),
            false => (base, index),
        };
        let (base, index) = (self.array_or_value(base), self.integer(index, "an index"));
        self.element(base?, index?, span)
    }

    pub fn element(&mut self, base: Expr, index: Expr, span: Span) -> Checked<Expr> {
        let length = match base.ty {
            // A pointer may point into the middle of its array.
            _ if base.is_pointed_array() => return Ok(build::element(base, index, span)),
            Type::Array(_, Length::Fixed(length)) => Some(length),
            Type::Array(_, Length::Open(_)) => None,
            _ => {
                let help = match base.ty {
                    Type::Vector(_) => "write `.x`, `.y` or `.z`",
                    _ if base.parallel => {
                        "to read another processor's value, use `get(src, x)` or `broadcast(src, x)`"
                    }
                    _ => "only an array has elements",
                };
                let message = format!("`{}` cannot be indexed", self.show_type_of(&base));
                return self.refuse(span, message, help);
            }
        };
        if let Some((message, fix)) = build::constant(&index).and_then(|it| bad_index(it, length)) {
            self.fault_if_reached(index.span, message, fix);
        }
        Ok(build::element(base, index, span))
    }

    pub fn member(&mut self, base: Expr, name: &Name) -> Checked<Expr> {
        match base.ty {
            Type::Record(id) => {
                let path = self.find_member(id, name)?;
                Ok(path.into_iter().fold(base, |base, position| {
                    let ty = self.part(&base.ty, position as u64).unwrap_or(Type::Void);
                    build::member(base, position, ty, name.span)
                }))
            }
            Type::Vector(_) => {
                let components = self.components(name)?;
                self.swizzle(base, &components, name.span)
            }
            _ => {
                let given = self.show_type_of(&base);
                let message = format!("`{given}` has no member `{name}`");
                let help = "only a struct, a union or a vector has members";
                self.refuse(name.span, message, help)
            }
        }
    }

    /// Checks that `typed`, which was written as `expr`, is a place.
    pub fn expect_place(&mut self, expr: &ast::Expr, typed: &Expr) -> Checked<()> {
        use ast::ExprKind::{Arrow, Index, Member, Name, Unary};
        // A cast or a constant choice can fold to a bare variable, and still be no place.
        let written_as_place = matches!(
            expr.kind,
            Name(_) | Index(..) | Member(..) | Arrow(..) | Unary(UnaryOp::Deref, _)
        );
        if written_as_place && typed.root().is_some() {
            return Ok(());
        }
        let message = "this is a value, not a variable or a part of one";
        self.refuse(expr.span, message, "store it in a variable first")
    }

    /// The `const` variable or member that `place` lies in.
    pub fn read_only(&self, place: &Expr) -> Option<String> {
        match &place.kind {
            ExprKind::Variable(id) | ExprKind::Pointer(PointerOp::Deref(id), _)
                if self.variable(*id).constant =>
            {
                Some(self.variable(*id).name.clone())
            }
            ExprKind::Member(base, position) => match base.ty {
                Type::Record(id) if self.member_info.get(&id)?.constant[*position] => {
                    Some(self.inferred.records[id.0].members[*position].name.clone())
                }
                _ => self.read_only(base),
            },
            ExprKind::Index(base, _) => self.read_only(base),
            _ => None,
        }
    }

    pub fn expect_writable(&mut self, place: &Expr, span: Span) -> Checked<()> {
        let Some(name) = self.read_only(place) else {
            return Ok(());
        };
        let message = format!("`{name}` is `const`, so it cannot be written");
        self.refuse(span, message, "remove the `const`, or change a copy")
    }

    /// The number or vector at `place`, if that is part of a `const` scalar whose value is known.
    pub fn known_value(&self, place: &Expr) -> Option<Expr> {
        component(&place.ty)?;
        Some(build::copy_at(self.known_part(place)?, place.span))
    }

    fn known_part(&self, place: &Expr) -> Option<&Expr> {
        let (base, position) = match &place.kind {
            ExprKind::Variable(variable) => return self.constants.get(variable),
            ExprKind::Member(base, position) => (base, *position as u64),
            ExprKind::Index(base, index) => (base, build::constant(index)? as u64),
            _ => return None,
        };
        let ExprKind::Aggregate(parts) = &self.known_part(base)?.kind else {
            return None;
        };
        Some(&parts[parts.binary_search_by_key(&position, |part| part.0).ok()?].1)
    }
}
