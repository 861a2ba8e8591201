//! Pointers: taking them, following them, and their operators.

use super::places::address_is_parallel;
use crate::check::typing::declarations::types::array;
use crate::check::typing::prelude::*;

pub fn pointer_to(ty: Type, parallel: bool, constant: bool) -> Type {
    Type::Pointer(Box::new(Pointee {
        ty,
        parallel,
        constant,
    }))
}

pub fn null(span: Span) -> Expr {
    build::zero(pointer_to(Type::Void, false, false), span)
}

/// Whether it is `NULL`, or the constant 0.
pub fn is_null(value: &Expr) -> bool {
    let is_integer = value.ty.number().is_some_and(Number::is_integer);
    (is_integer && build::constant(value) == Some(0))
        || value.ty.pointee().is_some_and(|it| it.ty == Type::Void)
}

/// Whether it is a pointer, or becomes one when it is used.
pub fn points(value: &Expr) -> bool {
    matches!(value.ty, Type::Pointer(_) | Type::Array(..))
}

fn operator(op: PointerOp, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
    Expr::new(ExprKind::Pointer(op, operands), ty, span)
}

impl Checker {
    /// `&place`
    pub fn address_of(&mut self, place: Expr, span: Span) -> Checked<Expr> {
        let root = place.root().ok_or(Reported)?;
        if let Type::Array(_, Length::Open(_)) = place.ty {
            // In the next round this is the address of a pointer, unless the parameter is a family's.
            self.needs_pointer(root);
            let message = "this array has no declared length, so it has no address as a whole";
            return self.refuse(span, message, "drop the `&`");
        }
        if let (ExprKind::Pointer(..), Some(pointer)) = (&place.kind, place.via_pointer())
            && !place.is_pointed_array()
        {
            return Ok(pointer.clone());
        }
        self.needs_pointer(root);
        // C allows the address just past an array.
        if let ExprKind::Index(array, index) = &place.kind
            && let Type::Array(_, Length::Fixed(length)) = array.ty
            && build::constant(index) == Some(length.into())
        {
            self.bad_constants.remove(&index.span);
        }
        let constant = self.read_only(&place).is_some();
        let ty = pointer_to(place.ty.clone(), self.variable(root).parallel, constant);
        let parallel = address_is_parallel(&place);
        let kind = ExprKind::Pointer(PointerOp::Address, vec![place]);
        Ok(build::node(kind, ty, parallel, span))
    }

    /// An array as a pointer to its first element. Anything else stays as it is.
    pub fn decayed(&mut self, value: Expr) -> Checked<Expr> {
        let span = value.span;
        match value.kind {
            _ if !matches!(value.ty, Type::Array(..)) => Ok(value),
            _ if value.is_pointed_array() => value.via_pointer().cloned().ok_or(Reported),
            _ if value.root().is_some() => {
                self.address_of(build::element(value, build::int(0, span), span), span)
            }
            ExprKind::Conditional(test, then, otherwise) => {
                self.choose_pointer(*test, [*then, *otherwise], span)
            }
            ExprKind::Comma(first, last) => Ok(build::comma(*first, self.decayed(*last)?, span)),
            _ if is_text(&value.ty) && build::is_constant(&value) => {
                let declared = Declared::scalar(value.ty.clone());
                let literal = self.hidden("literal", declared, Storage::Global(Some(value)), span);
                self.notes.literals.insert(literal);
                self.decayed(self.mention(literal, span))
            }
            _ => self.unnamed(value, |this, place| this.decayed(place)),
        }
    }

    /// A pointer by `point` into a new variable that holds `value`, such as a compound literal. As in
    /// C, that lasts to the end of the block.
    pub fn unnamed(
        &mut self,
        value: Expr,
        point: fn(&mut Self, Expr) -> Checked<Expr>,
    ) -> Checked<Expr> {
        let (declared, span) = (
            Declared::scalar(value.ty.clone()).pvar_if(value.parallel),
            value.span,
        );
        let variable = self.add_variable("literal", span, declared, Storage::Local);
        let place = self.mention(variable, span);
        if self.at_file_scope() {
            self.program.variables[variable.0].storage = Storage::Global(None);
            let value = self.accept_initial_value(variable, value);
            self.program.variables[variable.0].storage = Storage::Global(Some(value?));
            return point(self, place);
        }
        self.unnamed
            .push(build::stmt(StmtKind::Declare(variable, None), span));
        let pointer = point(self, place.clone())?;
        Ok(build::comma(
            build::assign(place, value, span),
            pointer,
            span,
        ))
    }

    /// `*pointer`
    pub fn pointed_to(&mut self, pointer: Expr, span: Span) -> Checked<Expr> {
        let Some(pointee) = pointer.ty.pointee().filter(|it| it.ty != Type::Void) else {
            return self.refuse(span, "`NULL` points to nothing", "point at a variable");
        };
        let declared = Declared {
            constant: pointee.constant,
            ..Declared::scalar(pointee.ty.clone()).pvar_if(pointee.parallel)
        };
        let (name, declaration) = match self.origins(&pointer).first() {
            Some(&origin) => (
                self.variable(origin).name.clone(),
                self.variable(origin).span,
            ),
            None => ("*…".into(), span),
        };
        let (ty, parallel) = (declared.ty.clone(), declared.parallel || pointer.parallel);
        let stand_in = self.add_variable(&name, declaration, declared, Storage::Pointer);
        let kind = ExprKind::Pointer(PointerOp::Deref(stand_in), vec![pointer]);
        Ok(build::node(kind, ty, parallel, span))
    }

    /// The array parameter `variable` as it is declared, although it has become a pointer.
    pub fn as_declared_array(&mut self, variable: VarId, span: Span) -> Option<Checked<Expr>> {
        let length = *self.declared_lengths.get(&variable)?;
        let first = self.pointed_to(self.mention(variable, span), span);
        Some(first.map(|first| Expr {
            ty: array(first.ty.clone(), length),
            ..first
        }))
    }

    /// The variables that `pointer` is computed from.
    fn origins(&self, pointer: &Expr) -> Vec<VarId> {
        match (&pointer.kind, pointer.root()) {
            (ExprKind::Pointer(PointerOp::Address, place), _) => match &place[0].kind {
                ExprKind::Index(array, _) if array.is_pointed_array() => {
                    self.origins(array.operands()[0])
                }
                _ if place[0].via_pointer().is_some() => Vec::new(),
                _ => Vec::from_iter(place[0].root()),
            },
            (_, Some(root)) => vec![root],
            _ => (pointer.operands().into_iter())
                .filter(|operand| operand.ty.holds_pointers())
                .flat_map(|operand| self.origins(operand))
                .collect(),
        }
    }

    /// The declarations of the pointers among those.
    fn origin_spans(&self, pointer: &Expr) -> Vec<Span> {
        let origins = self.origins(pointer).into_iter();
        let variables = origins.map(|origin| self.variable(origin));
        let pointers = variables.filter(|it| it.ty.holds_pointers());
        pointers.map(|it| it.span).collect()
    }

    /// Notes that `pointer`, if it is one, is used to reach further elements.
    pub fn note_indexed(&mut self, pointer: &Expr) {
        let origins = self.origin_spans(pointer);
        self.inferred.indexed.extend(origins);
    }

    /// Notes that the pointer declared at `destination` takes its value from `pointer`.
    pub fn note_flow(&mut self, pointer: &Expr, destination: Span) {
        let origins = self.origin_spans(pointer);
        (self.passed_from.entry(destination).or_default()).extend(origins);
    }

    /// Converts `value` to the pointer type `ty`, as assignment does.
    pub fn convert_to_pointer(&mut self, value: Expr, ty: &Type) -> Checked<Expr> {
        let span = value.span;
        if is_null(&value) {
            return Ok(build::zero(ty.clone(), span));
        }
        let value = self.decayed(value)?;
        let help = match value.ty.pointee().zip(ty.pointee()) {
            None if value.root().is_some() => "take its address with `&`",
            None => "only an address, an array or `NULL` converts to a pointer",
            Some((given, wanted)) if given.ty != wanted.ty => match given.ty {
                Type::Array(..) => "point at its first element, as in `&m[0][0]`",
                _ => {
                    "a pointer keeps the type of its variable; to see a value's bytes, use `memcpy` or a union"
                }
            },
            Some((given, wanted)) if given.parallel != wanted.parallel => {
                "declare both as pvars, or both as scalars: a pointer never converts between them"
            }
            Some((given, wanted)) if given.constant && !wanted.constant => {
                "declare the pointer `const` too"
            }
            Some(_) => {
                let ty = ty.clone();
                return Ok(Expr { ty, ..value });
            }
        };
        let (from, to) = (self.show_type_of(&value), self.show(ty, false));
        self.refuse(span, format!("expected `{to}`, but this is `{from}`"), help)
    }

    /// A cast to the pointer type `ty`, which may change only whether the pointee is `const`.
    pub fn cast_to_pointer(&mut self, value: Expr, ty: Type, span: Span) -> Checked<Expr> {
        if is_null(&value) {
            return Ok(build::zero(ty, span));
        }
        let value = self.decayed(value)?;
        let (from, to) = (self.show_type_of(&value), self.show(&ty, false));
        let (reason, help) = match value.ty.pointee().zip(ty.pointee()) {
            Some((a, b)) if a.ty == b.ty && a.parallel == b.parallel => {
                return Ok(Expr { ty, ..value });
            }
            Some((Pointee { ty, .. }, _)) => (
                "a pointer keeps the type of its variable",
                match ty {
                    Type::Array(..) => "point at its first element, as in `&m[0][0]`",
                    _ => "to see a value's bytes, use `memcpy` or a union",
                },
            ),
            None => (
                "variables have no numeric addresses",
                "take a variable's address with `&`",
            ),
        };
        let message = format!("cannot cast `{from}` to `{to}`: {reason}");
        self.refuse(span, message, help)
    }

    /// Two pointers, either of which may be `NULL`, in one type.
    fn unify_pointers(&mut self, [left, right]: [Expr; 2]) -> Checked<[Expr; 2]> {
        let (left, right) = (self.decayed(left)?, self.decayed(right)?);
        let pointees = [&left, &right].map(|it| it.ty.pointee().filter(|_| !is_null(it)));
        let constant = pointees.iter().flatten().any(|it| it.constant);
        let ty = match pointees.into_iter().flatten().next() {
            Some(it) => pointer_to(it.ty.clone(), it.parallel, constant),
            None => null(left.span).ty,
        };
        let left = self.convert_to_pointer(left, &ty)?;
        Ok([left, self.convert_to_pointer(right, &ty)?])
    }

    /// `test ? a : b` on pointers.
    pub fn choose_pointer(&mut self, test: Expr, arms: [Expr; 2], span: Span) -> Checked<Expr> {
        let [then, otherwise] = self.unify_pointers(arms)?;
        Ok(build::conditional(test, then, otherwise, span))
    }

    /// A binary operator, of which at least one operand [`points`].
    pub fn pointer_operator(
        &mut self,
        op: BinaryOp,
        [left, right]: [Expr; 2],
        span: Span,
    ) -> Checked<Expr> {
        match (op, points(&left), points(&right)) {
            _ if build::is_comparison(op) => {
                let [left, right] = self.unify_pointers([left, right])?;
                let truth = build::binary(op, left, right, span);
                Ok(build::convert(truth, Number::I32))
            }
            (BinaryOp::Sub, true, true) => {
                let pointers = self.unify_pointers([left, right])?.into();
                Ok(operator(PointerOp::Difference, pointers, Type::INT, span))
            }
            (BinaryOp::Add | BinaryOp::Sub, true, false) => self.offset(left, op, right, span),
            (BinaryOp::Add, false, true) => {
                let mut bindings = Bindings::default();
                let count = self.keep(&mut bindings, left, &[&right]);
                Ok(bindings.around(self.offset(right, op, count, span)?))
            }
            (_, is_left, _) => {
                let operand = if is_left { left } else { right };
                let what = format!("an operand of `{}`", op.spelling());
                self.expect_number(&operand, &what).map(|_| operand)
            }
        }
    }

    /// `pointer + count` or `pointer - count`.
    fn offset(&mut self, pointer: Expr, op: BinaryOp, count: Expr, span: Span) -> Checked<Expr> {
        let pointer = self.decayed(pointer)?;
        let mut count = saturated(self.as_integer(count, "an offset from a pointer")?);
        if op == BinaryOp::Sub {
            count = build::unary(UnaryOp::Negate, count, span);
        }
        self.note_indexed(&pointer);
        let ty = pointer.ty.clone();
        Ok(operator(PointerOp::Offset, vec![pointer, count], ty, span))
    }

    /// `countof` of an array that a pointer points into.
    pub fn count_from(&mut self, pointer: Expr, span: Span) -> Expr {
        let kind = ExprKind::Pointer(PointerOp::Count, vec![pointer]);
        build::node(kind, Type::INT, false, span)
    }

    /// Checks that `value` can be stored at `place`, a part of the pointer `variable`.
    pub fn check_pointer_store(
        &mut self,
        variable: VarId,
        [place, value]: [&Expr; 2],
        span: Span,
    ) -> Checked<()> {
        let Variable { name, parallel, .. } = self.variable(variable).clone();
        self.note_flow(value, self.variable(variable).span);
        if parallel || !(place.parallel || value.parallel) || self.may_vary(variable) {
            return Ok(());
        }
        let message = format!(
            "cannot store a different address on each processor in the scalar pointer `{name}`"
        );
        let help = "keep an index in a pvar, declare a new pointer with `auto`, or move this code \
                    into a function, which then runs on each processor";
        self.refuse(span, message, help)
    }
}
