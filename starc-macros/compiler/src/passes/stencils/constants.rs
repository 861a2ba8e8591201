//! Putting the constant values of scalars into code, and settling the checks that they decide.

use crate::ir::*;
use crate::passes::simplify::range::{self, Range};
use std::collections::BTreeMap;

/// What is known at a point in a run of straight code.
#[derive(Clone, Default)]
pub struct Constants {
    /// The scalars that hold an integer constant.
    values: BTreeMap<Var, i128>,
    /// All that the run has written so far.
    written: Vars,
    /// What must hold at the start of the run, in place of the checks that were removed.
    assumed: Vec<Expr>,
    /// The greatest axis whose check was removed.
    pub last_axis: Option<usize>,
}

impl Constants {
    /// Moves on past `stmt`.
    pub fn learn(&mut self, module: &Module, stmt: &Stmt<WorkerOp>) {
        for var in module.usage(stmt).writes {
            self.values.remove(&var);
            self.written.insert(var);
        }
        match stmt.op() {
            Some(WorkerOp::Scalar(LaneOp::Declare(var))) => {
                let zero = Expr::zero(module[*var].ty.clone()).as_int();
                self.values.extend(zero.map(|zero| (*var, zero)));
            }
            Some(WorkerOp::Scalar(LaneOp::Assign(place, value))) => {
                self.values.extend(place.as_var().zip(value.as_int()));
            }
            _ => {}
        }
    }

    /// What must hold at the start of the run.
    pub fn assumptions(self) -> impl Iterator<Item = Expr> {
        let axes = Expr::apply(Operator::Axes, [], Type::INT);
        let has_axis = |axis| Expr::int(axis).compare(BinaryOp::Lt, axes);
        self.last_axis.map(has_axis).into_iter().chain(self.assumed)
    }

    pub fn apply_to_op(&mut self, module: &Module, op: &mut WorkerOp) {
        match op {
            WorkerOp::Scalar(op) => {
                for operand in op.operands_mut() {
                    self.apply_to_operand(module, operand);
                }
            }
            WorkerOp::Region(region) => {
                for section in &mut region.sections {
                    self.apply_to_code(module, &mut section.body);
                }
            }
            WorkerOp::Collective(collective) => {
                for arg in &mut collective.args {
                    if let Arg::Value(value) = arg {
                        self.apply(module, value);
                    }
                }
            }
            _ => {}
        }
    }

    fn apply_to_operand(&mut self, module: &Module, operand: Operand<'_>) {
        match operand {
            Operand::Value(value) => self.apply(module, value),
            Operand::Place(place) => self.apply_to_place(module, place),
        }
    }

    fn apply_to_code(&mut self, module: &Module, code: &mut Block<LaneOp>) {
        for stmt in code {
            for operand in stmt.operands_mut() {
                self.apply_to_operand(module, operand);
            }
            for inner in stmt.blocks_mut() {
                self.apply_to_code(module, inner);
            }
        }
    }

    pub fn apply(&mut self, module: &Module, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Load(place) => self.apply_to_place(module, place),
            _ => (expr.operands_mut().into_iter()).for_each(|inner| self.apply(module, inner)),
        }
        if let ExprKind::Apply(Operator::CheckDivisor(_), operands) = &mut expr.kind
            && self.is_known_at_start(module, &operands[0])
        {
            *expr = operands.remove(0);
            let zero = Expr::zero(expr.ty.clone());
            self.assume(expr.clone().compare(BinaryOp::Ne, zero));
        }
        if let ExprKind::Apply(Operator::CheckAxis(_), operands) = &mut expr.kind
            && let Some(axis @ 0..) = operands[0].as_int()
        {
            self.last_axis = self.last_axis.max(Some(axis as usize));
            *expr = operands.remove(0);
        }
        let value = expr.as_var().and_then(|var| self.values.get(&var).copied());
        if let Some(value) = value.or_else(|| folded(expr)) {
            *expr = Expr::constant(ExprKind::Int(value), expr.ty.clone());
        }
    }

    fn apply_to_place(&mut self, module: &Module, place: &mut Place) {
        let mut ty = module[place.var].ty.clone();
        for step in &mut place.path {
            if let Step::Index(index, check) = step {
                self.apply(module, index);
                let length = match ty {
                    Type::Array(_, Length::Fixed(length)) => Some(Expr::int(length as usize)),
                    Type::Array(_, Length::Slice) if !module[place.var].is_local() => Some(
                        Expr::apply(Operator::SliceLength, [module.read(place.var)], Type::INT),
                    ),
                    _ => None,
                };
                if let Some(length) = length
                    && check
                        .take_if(|_| self.is_known_at_start(module, index))
                        .is_some()
                {
                    let [index, length] = [index.clone(), length].map(|it| {
                        let mut unsigned = it.convert(Type::Number(Number::U64));
                        self.apply(module, &mut unsigned);
                        unsigned
                    });
                    self.assume(index.compare(BinaryOp::Lt, length));
                }
            }
            ty = module.part_type(&ty, step);
        }
    }

    fn is_known_at_start(&self, module: &Module, expr: &Expr) -> bool {
        let usage = module.usage(expr);
        !(expr.varying || usage.faults || usage.needs_guard)
            && usage.reads.is_disjoint(&self.written)
    }

    fn assume(&mut self, condition: Expr) {
        if folded(&condition) != Some(1) {
            self.assumed.push(condition);
        }
    }
}

/// The value of an operation on integer constants, unless it is a check that must still be made.
fn folded(expr: &Expr) -> Option<i128> {
    let ExprKind::Apply(operator, operands) = &expr.kind else {
        return None;
    };
    let (first, number) = (operands.first()?.as_int()?, expr.ty.number()?);
    let exactly = |it: &Expr| Range::of_type(&it.ty).and(it.as_int()).map(Range::exactly);
    match operator {
        Operator::CheckAxis(_) | Operator::CheckDimension(_) => None,
        Operator::Select => operands[if first == 1 { 1 } else { 2 }].as_int(),
        _ if number.is_integer() && operands.iter().all(|it| exactly(it).is_some()) => {
            let ranges = Vec::from_iter(operands.iter().map(exactly));
            range::of_result(*operator, &ranges, number).as_constant()
        }
        _ => None,
    }
}
