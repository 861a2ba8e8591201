//! Reaching the expressions of lane code, to change them.

use super::{Arg, Expr, ExprKind, LaneOp, Place, Step, Stmt, StmtKind};

impl Expr {
    /// The expressions directly inside, in the order of evaluation.
    pub fn operands_mut(&mut self) -> Vec<&mut Self> {
        match &mut self.kind {
            ExprKind::Load(place) => place.indices_mut(),
            ExprKind::Aggregate(_, operands) | ExprKind::Apply(_, operands) => {
                operands.iter_mut().collect()
            }
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bytes(_) | ExprKind::Extern(_) => {
                Vec::new()
            }
        }
    }

    /// Has `edit` see this and each expression in it, inner ones first.
    pub fn edit(&mut self, edit: &mut impl FnMut(&mut Self)) {
        (self.operands_mut().into_iter()).for_each(|inner| inner.edit(edit));
        edit(self);
    }

    /// Has `edit` see each place that this loads, inner ones first.
    fn edit_places(&mut self, edit: &mut impl FnMut(&mut Place)) {
        match &mut self.kind {
            ExprKind::Load(place) => place.edit_places(edit),
            _ => (self.operands_mut().into_iter()).for_each(|inner| inner.edit_places(edit)),
        }
    }
}

impl Place {
    pub fn indices_mut(&mut self) -> Vec<&mut Expr> {
        let indices = self.path.iter_mut().filter_map(|step| match step {
            Step::Index(index, _) => Some(index),
            Step::Member(_) | Step::AsArray => None,
        });
        indices.collect()
    }

    fn edit_places(&mut self, edit: &mut impl FnMut(&mut Self)) {
        (self.indices_mut().into_iter()).for_each(|index| index.edit_places(edit));
        edit(self);
    }
}

/// What a statement evaluates.
pub enum Operand<'a> {
    Value(&'a mut Expr),
    /// A place that it writes, or passes by reference.
    Place(&'a mut Place),
}

impl LaneOp {
    /// Its operands, in the order of evaluation.
    pub fn operands_mut(&mut self) -> Vec<Operand<'_>> {
        match self {
            Self::Assign(place, value) => vec![Operand::Value(value), Operand::Place(place)],
            Self::Eval(value) => vec![Operand::Value(value)],
            Self::Call(call) => Vec::from_iter(call.args.iter_mut().map(|arg| match arg {
                Arg::Value(value) => Operand::Value(value),
                Arg::Shared(place) | Arg::Mutable(place) => Operand::Place(place),
            })),
            Self::Print(text) => text.args.iter_mut().map(Operand::Value).collect(),
            Self::Declare(_) | Self::Fail(..) | Self::Poll(..) | Self::ClearErrors => Vec::new(),
        }
    }
}

impl Stmt<LaneOp> {
    /// The operands of this very statement, apart from those inside its blocks.
    pub fn operands_mut(&mut self) -> Vec<Operand<'_>> {
        match &mut self.kind {
            StmtKind::Do(op) => op.operands_mut(),
            StmtKind::If(value, ..) | StmtKind::Return(Some(value)) => vec![Operand::Value(value)],
            _ => Vec::new(),
        }
    }

    /// Has `edit` see each expression in this statement and in those inside it, inner ones first.
    pub fn edit_exprs(&mut self, edit: &mut impl FnMut(&mut Expr)) {
        for operand in self.operands_mut() {
            match operand {
                Operand::Value(value) => value.edit(edit),
                Operand::Place(place) => {
                    place.indices_mut().into_iter().for_each(|it| it.edit(edit))
                }
            }
        }
        (self.blocks_mut().into_iter().flatten()).for_each(|inner| inner.edit_exprs(edit));
    }

    /// Has `edit` see each place in this statement and in those inside it.
    pub fn edit_places(&mut self, edit: &mut impl FnMut(&mut Place)) {
        for operand in self.operands_mut() {
            match operand {
                Operand::Value(value) => value.edit_places(edit),
                Operand::Place(place) => place.edit_places(edit),
            }
        }
        (self.blocks_mut().into_iter().flatten()).for_each(|inner| inner.edit_places(edit));
    }
}
