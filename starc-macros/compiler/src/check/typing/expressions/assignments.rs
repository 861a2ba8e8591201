//! Assignment in all its forms.

use crate::ast::Component;
use crate::check::typing::prelude::*;

/// What is assigned to.
struct Destination {
    place: Expr,
    /// For `v.zyx = …`, the order in which the vector `place` is seen.
    order: Option<Vec<Component>>,
    /// The assignment's operator.
    span: Span,
}

impl Checker {
    pub fn assignment(
        &mut self,
        op: Option<BinaryOp>,
        place: &ast::Expr,
        value: &ast::Expr,
        span: Span,
    ) -> Checked<Expr> {
        // Only a collective's result can be stored in an array parameter as a whole.
        let is_received = op.is_none()
            && matches!(&value.kind, ast::ExprKind::Call(name, _) if self.is_builtin(&name.text));
        let destination = self.destination(place, is_received, span);
        let typed = match (&destination, op, self.short_read(value)) {
            (Ok(it), None, Some((call, row))) if it.order.is_none() => {
                self.read_same(&call, row, &it.place)
            }
            (Err(reported), None, Some(_)) => Err(*reported),
            _ => self.value(value),
        };
        let (destination, mut typed) = (destination?, typed?);
        if destination.place.ty.pointee().is_some() {
            typed = self.decayed(typed)?;
        }
        self.check_store(&destination.place, &typed, span)?;
        let new = match op {
            Some(op) => self.updated(&destination, op, typed)?,
            None => self.assignable(&destination.place.ty, value, typed)?,
        };
        self.store(destination, new, false)
    }

    /// `++` or `--`, before or after `place`.
    pub fn step(&mut self, op: ast::UnaryOp, place: &ast::Expr, span: Span) -> Checked<Expr> {
        use ast::UnaryOp::{PostDecrement, PostIncrement, PreIncrement};
        let (destination, one) = (self.destination(place, false, span)?, build::int(1, span));
        self.check_store(&destination.place, &one, span)?;
        let new = match op {
            PreIncrement | PostIncrement => self.updated(&destination, BinaryOp::Add, one)?,
            _ => self.updated(&destination, BinaryOp::Sub, one)?,
        };
        let yields_old = matches!(op, PostIncrement | PostDecrement);
        self.store(destination, new, yields_old)
    }

    /// The name of an array parameter stands for a pointer, unless it `takes_array`.
    fn destination(
        &mut self,
        expr: &ast::Expr,
        takes_array: bool,
        span: Span,
    ) -> Checked<Destination> {
        let (expr, place, order) = match &expr.kind {
            ast::ExprKind::Name(_) => (expr, self.assigned_name(expr, takes_array)?, None),
            ast::ExprKind::Member(written, name) => match self.expression(written)? {
                base if matches!(base.ty, Type::Vector(_)) && name.text.len() == 3 => {
                    (&**written, base, Some(self.components(name)?))
                }
                base => (expr, self.member(base, name)?, None),
            },
            _ => (expr, self.expression(expr)?, None),
        };
        self.expect_place(expr, &place)?;
        self.expect_writable(&place, span)?;
        let omits = |order: &[Component], index| order.iter().all(|it| it.index != index);
        if (order.iter()).any(|order| (0..3).any(|index| omits(order, index))) {
            let help = "name each of `x`, `y` and `z` once";
            return self.refuse(span, "this swizzle would write one component twice", help);
        }
        Ok(Destination { place, order, span })
    }

    fn assigned_name(&mut self, name: &ast::Expr, takes_array: bool) -> Checked<Expr> {
        let place = self.expression(name)?;
        let is_array = takes_array && matches!(place.ty, Type::Array(_, Length::Fixed(_)));
        match self.named_variable(name).filter(|_| !is_array) {
            Some(variable) if access::is_reference(&self.program, variable) => {
                // The next round accepts this, unless the parameter is a family's.
                self.needs_pointer(variable);
                let message = "this parameter cannot point elsewhere";
                self.refuse(name.span, message, "copy it into a pointer variable")
            }
            Some(variable) => Ok(self.mention(variable, name.span)),
            None => Ok(place),
        }
    }

    /// The new value in a compound assignment.
    fn updated(&mut self, destination: &Destination, op: BinaryOp, by: Expr) -> Checked<Expr> {
        let (place, span) = (&destination.place, destination.span);
        let mut old = build::node(ExprKind::Old, place.ty.clone(), place.parallel, place.span);
        if let Some(order) = &destination.order {
            old = self.swizzle(old, order, span)?;
        }
        self.note_indexed(place);
        let new = self.binary(op, old, by, span)?;
        self.convert(new, &place.ty)
    }

    fn store(&mut self, into: Destination, mut value: Expr, yields_old: bool) -> Checked<Expr> {
        let Destination { place, order, span } = into;
        if let Some(order) = &order {
            let mut inverse = order.clone();
            for (position, component) in order.iter().enumerate() {
                inverse[component.index].index = position;
            }
            value = self.swizzle(value, &inverse, span)?;
        }
        let stored = build::store(place, value, yields_old, span);
        match order {
            Some(order) => self.swizzle(stored, &order, span),
            None => Ok(stored),
        }
    }
}
