//! Local arrays whose length depends on `STAR_DIMENSIONS`. Each has room for the largest machine.

use crate::ast::{Declarator, Derived};
use crate::check::typing::prelude::*;
use crate::limits::DIMENSIONS;

/// The value of `length` on a machine of so many dimensions, if it depends on nothing else.
fn on_machine(length: &Expr, dimensions: i128) -> Option<Expr> {
    let part = |part| on_machine(part, dimensions);
    Some(match &length.kind {
        ExprKind::Int(_) => length.clone(),
        ExprKind::Builtin(Builtin::Dimensions, _) => build::int(dimensions, length.span),
        ExprKind::Convert(inner) => build::convert(part(inner)?, length.ty.number()?),
        ExprKind::Binary(op, a, b) => build::binary(*op, part(a)?, part(b)?, length.span),
        _ => return None,
    })
}

impl Checker {
    fn names_dimensions(&self, length: &ast::Expr) -> bool {
        match &length.kind {
            ast::ExprKind::Name(name) => name == "STAR_DIMENSIONS" && self.lookup(name).is_none(),
            ast::ExprKind::Binary(_, a, b) => self.names_dimensions(a) || self.names_dimensions(b),
            _ => false,
        }
    }

    /// What `declarator` makes of `base` in a local variable.
    pub(super) fn derive_local(
        &mut self,
        base: Declared,
        declarator: &Declarator,
    ) -> Checked<Declared> {
        let mut steps = declarator.derived.clone();
        if let Some(Derived::Array(Some(written), _)) = steps.last_mut()
            && self.names_dimensions(written)
        {
            let length = self.integer(written, "an array's length")?;
            // An index past such a length is no dimension either, which is how it is checked.
            let on = |dims| build::constant(&on_machine(&length, dims)?).filter(|it| *it >= dims);
            let lengths: Option<Vec<_>> = (0..=DIMENSIONS).map(on).collect();
            if let Some(room) = lengths.into_iter().flatten().max() {
                written.kind = ast::ExprKind::Int(room, Number::I64);
                let length = build::convert(length, Number::I32);
                self.program.launch_lengths.insert(declarator.span, length);
            }
        }
        self.derive(base, &steps)
    }

    /// `measure`, the `sizeof` or `countof` of `operand`, for this machine rather than the largest.
    pub fn measured_at_launch(&self, operand: &ast::Expr, measure: Expr) -> Expr {
        let array = self
            .named_variable(operand)
            .map(|it| self.mention(it, operand.span));
        let scaled = array.and_then(|array| {
            let (length, room) = self.program.launch_length(&array)?;
            let (number, span) = (measure.ty.number()?, measure.span);
            let each = Expr::int(build::constant(&measure)? / i128::from(room), number, span);
            let length = build::convert(length.clone(), number);
            Some(build::binary(BinaryOp::Mul, length, each, span))
        });
        scaled.unwrap_or(measure)
    }
}
