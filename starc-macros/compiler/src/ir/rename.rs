//! Replacing the variables of a piece of code.

use super::*;

/// Gives each variable's replacement.
pub type Renaming<'a> = dyn FnMut(Var) -> Var + 'a;

impl Expr {
    pub fn rename(&mut self, renaming: &mut Renaming<'_>) {
        match &mut self.kind {
            ExprKind::Load(place) => place.rename(renaming),
            ExprKind::Aggregate(_, operands) | ExprKind::Apply(_, operands) => {
                operands.iter_mut().for_each(|inner| inner.rename(renaming));
            }
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bytes(_) | ExprKind::Extern(_) => {}
        }
    }
}

impl Place {
    fn rename(&mut self, renaming: &mut Renaming<'_>) {
        self.var = renaming(self.var);
        for step in &mut self.path {
            if let Step::Index(index, _) = step {
                index.rename(renaming);
            }
        }
    }
}

impl Arg {
    pub fn rename(&mut self, renaming: &mut Renaming<'_>) {
        match self {
            Self::Value(value) => value.rename(renaming),
            Self::Shared(place) | Self::Mutable(place) => place.rename(renaming),
        }
    }
}

impl<Id> Call<Id> {
    fn rename(&mut self, renaming: &mut Renaming<'_>) {
        self.args.iter_mut().for_each(|arg| arg.rename(renaming));
        self.result = self.result.map(renaming);
    }
}

impl Section {
    pub fn rename(&mut self, renaming: &mut Renaming<'_>) {
        self.mask = self.mask.map(&mut *renaming);
        if let Some(Recovery { active, failed }) = &mut self.recovery {
            (*active, *failed) = (renaming(*active), renaming(*failed));
        }
        self.body.iter_mut().for_each(|stmt| stmt.rename(renaming));
    }
}

/// An operation whose variables can be replaced.
pub trait Rename {
    fn rename(&mut self, renaming: &mut Renaming<'_>);
}

impl Rename for LaneOp {
    fn rename(&mut self, renaming: &mut Renaming<'_>) {
        match self {
            Self::Declare(var) => *var = renaming(*var),
            Self::Assign(place, value) => {
                place.rename(renaming);
                value.rename(renaming);
            }
            Self::Eval(value) => value.rename(renaming),
            Self::Call(call) => call.rename(renaming),
            Self::Print(text) => text.args.iter_mut().for_each(|arg| arg.rename(renaming)),
            Self::Fail(..) | Self::Poll(..) | Self::ClearErrors => {}
        }
    }
}

/// For code whose storage is not yet planned.
impl Rename for WorkerOp {
    fn rename(&mut self, renaming: &mut Renaming<'_>) {
        match self {
            Self::Scalar(op) => op.rename(renaming),
            Self::Region(region) => {
                (region.sections.iter_mut()).for_each(|it| it.rename(renaming));
                if let Some(it) = &mut region.reduction {
                    it.term.rename(renaming);
                    (it.mask, it.result) = (renaming(it.mask), renaming(it.result));
                }
                if let Some(it) = &mut region.attempt {
                    it.failed = renaming(it.failed);
                }
            }
            Self::Collective(it) => {
                it.args.iter_mut().for_each(|arg| arg.rename(renaming));
                it.function
                    .iter_mut()
                    .for_each(|call| call.rename(renaming));
                it.mirror
                    .iter_mut()
                    .for_each(|place| place.rename(renaming));
                (it.mask, it.result) = (renaming(it.mask), it.result.map(renaming));
            }
            Self::Call(mask, call) => {
                *mask = renaming(*mask);
                call.rename(renaming);
            }
            Self::Print(mask, text) => {
                *mask = renaming(*mask);
                text.args.iter_mut().for_each(|arg| arg.rename(renaming));
            }
            Self::Move(it) => (it.to, it.from) = (renaming(it.to), renaming(it.from)),
            Self::Free(var) => *var = renaming(*var),
            Self::OpenBatch(_) | Self::RunBatch | Self::Poll(..) | Self::Yield(_) => {}
        }
    }
}

impl<Op: Rename> Stmt<Op> {
    pub fn rename(&mut self, renaming: &mut Renaming<'_>) {
        match &mut self.kind {
            StmtKind::Do(op) => op.rename(renaming),
            StmtKind::If(value, ..) | StmtKind::Return(Some(value)) => value.rename(renaming),
            _ => {}
        }
        for inner in self.blocks_mut().into_iter().flatten() {
            inner.rename(renaming);
        }
    }
}
