//! Makes an expression safe on every lane of a strip, active or not, and turns its checks into flags.

use super::convert::Converter;
use super::output::{any, combine, give_up_if, narrowed, when};
use super::verdict::{divides_by_variable, has_vector_form};
use crate::ir::*;

const UNSIGNED: Type = Type::Number(Number::U32);

/// The lanes whose faults count.
#[derive(Clone)]
pub struct Evaluating {
    /// Those in the statement. `None` for all.
    pub flag: Option<Var>,
    /// What holds on those that reach this arm of a choice.
    pub arm: Option<Expr>,
}

fn constant(value: i128, ty: &Type) -> Expr {
    Expr::constant(ExprKind::Int(value), ty.clone())
}

fn blend(test: Expr, then: Expr, otherwise: Expr) -> Expr {
    let ty = then.ty.clone();
    Expr::apply(Operator::Blend, [test, then, otherwise], ty)
}

impl Converter<'_> {
    pub(super) fn guarded(&mut self, expr: &Expr, lanes: &Evaluating) -> Expr {
        let ty = expr.ty.clone();
        match &expr.kind {
            ExprKind::Load(place) => self.load(place, lanes),
            ExprKind::Aggregate(positions, parts) => {
                let parts = parts.iter().map(|it| self.guarded(it, lanes)).collect();
                Expr::aggregate(positions.clone(), parts, ty)
            }
            ExprKind::Apply(Operator::Select, operands) if self.has_hazard(&operands[1..]) => {
                let test = self.guarded(&operands[0], lanes);
                let test = self.kept(test);
                let arms = [
                    (test.clone(), &operands[1]),
                    (test.clone().not(), &operands[2]),
                ];
                let [then, otherwise] = arms.map(|(taken, value)| {
                    let arm = Some(match lanes.arm.clone() {
                        Some(outer) => self.kept(combine(BinaryOp::And, outer, taken)),
                        None => taken,
                    });
                    self.guarded(value, &Evaluating { arm, ..*lanes })
                });
                blend(test, then, otherwise)
            }
            ExprKind::Apply(operator, operands) => {
                let operands = operands.iter().map(|it| self.guarded(it, lanes)).collect();
                self.operation(*operator, operands, ty, lanes)
            }
            _ => Expr::constant(expr.kind.clone(), ty),
        }
    }

    fn has_hazard(&self, arms: &[Expr]) -> bool {
        let usage = self.module.usage(arms);
        usage.faults || usage.needs_guard || usage.calls_library
    }

    fn operation(
        &mut self,
        operator: Operator,
        mut operands: Vec<Expr>,
        ty: Type,
        lanes: &Evaluating,
    ) -> Expr {
        let varying = operands.iter().any(|it| it.varying);
        match operator {
            Operator::CheckDivisor(_) => {
                let divisor = self.kept(operands.remove(0));
                let is_zero = divisor.clone().compare(BinaryOp::Eq, Expr::zero(ty));
                self.fail_if(is_zero, lanes);
                divisor
            }
            Operator::CheckAxis(_) | Operator::CheckDimension(_) => {
                let count = match operator {
                    Operator::CheckAxis(_) => Operator::Axes,
                    _ => Operator::Dimensions,
                };
                let value = self.kept(operands.remove(0));
                let is_beyond = reaches(&value, Expr::apply(count, [], Type::INT));
                self.fail_if(is_beyond.clone(), lanes);
                blend(is_beyond, Expr::zero(ty), value)
            }
            Operator::Binary(op) if divides_by_variable(operator, &operands) => {
                self.division(op, operands, ty, varying)
            }
            Operator::Math(name) if !is_cheap_math(name) => {
                if varying && has_vector_form(name) {
                    let value = self.kept(Expr::apply(Operator::VectorMath(name), operands, ty));
                    self.fail_if(value.clone().compare(BinaryOp::Ne, value.clone()), lanes);
                    return value;
                }
                if varying {
                    self.note_scalar_work(Obstacle::Library(name));
                }
                self.kept(Expr::apply(operator, operands, ty))
            }
            // Only a lane has these at hand.
            Operator::Frame | Operator::CrcErrors => Expr {
                varying: true,
                ..Expr::apply(operator, operands, ty)
            },
            _ => Expr::apply(operator, operands, ty),
        }
    }

    fn division(&mut self, op: BinaryOp, mut operands: Vec<Expr>, ty: Type, varying: bool) -> Expr {
        if varying && matches!(ty.number(), Some(Number::I32 | Number::U32)) {
            let name = if op == BinaryOp::Div { "quot" } else { "rem" };
            return Expr::apply(Operator::VectorMath(name), operands, ty);
        }
        if varying {
            self.note_scalar_work(Obstacle::WideDivision);
        }
        let divisor = self.kept(operands.remove(1));
        let is_zero = (divisor.clone()).compare(BinaryOp::Eq, Expr::zero(ty.clone()));
        let divisor = blend(is_zero, constant(1, &ty), divisor);
        self.kept(combine(op, operands.remove(0), divisor))
    }

    fn load(&mut self, place: &Place, lanes: &Evaluating) -> Expr {
        let mut safe = self.module.place(place.var);
        for (position, step) in place.path.iter().enumerate() {
            let step = match step {
                Step::Index(index, check) if check.is_some() || index.as_int().is_none() => {
                    let index = self.guarded(index, lanes);
                    let index = self.kept(index);
                    let length = self.length(&safe);
                    if check.is_some() {
                        self.fail_if(reaches(&index, length.clone()), lanes);
                    }
                    let index = index.convert(UNSIGNED);
                    let is_last = position + 1 == place.path.len();
                    if is_last && index.varying && self.is_table(&safe, &place.ty) {
                        return self.gather(safe, index, &place.ty);
                    }
                    let last = combine(BinaryOp::Sub, length, Expr::int(1)).convert(UNSIGNED);
                    match safe.ty.is_slice() {
                        true => Step::Index(index, None),
                        false => {
                            Step::Index(Expr::apply(Operator::Min, [index, last], UNSIGNED), None)
                        }
                    }
                }
                _ => step.clone(),
            };
            safe = self.module.project(safe, step);
        }
        self.module.load(safe)
    }

    /// The length of `array`. The strip gives up if that may be zero, and is.
    fn length(&mut self, array: &Place) -> Expr {
        let length = match array.ty {
            Type::Array(_, Length::Fixed(length)) => return Expr::int(length as usize),
            Type::Array(_, Length::Open(id)) => {
                Expr::apply(Operator::OpenLength(id), [], Type::INT)
            }
            _ => {
                let slice = self.module.load(array.clone());
                return Expr::apply(Operator::SliceLength, [slice], Type::INT);
            }
        };
        let is_empty = length.clone().compare(BinaryOp::Eq, Expr::int(0));
        self.out.before_run(give_up_if(is_empty, self.span));
        length
    }

    /// Whether `array` is one slice of numbers for all the lanes.
    fn is_table(&self, array: &Place, element: &Type) -> bool {
        let mut types = array
            .path
            .iter()
            .scan(self.module[array.var].ty.clone(), |ty, step| {
                Some(std::mem::replace(ty, self.module.part_type(ty, step)))
            });
        element.number().is_some()
            && !self.module.load(array.clone()).varying
            && !types.any(|ty| self.module.is_union(&ty))
    }

    fn gather(&mut self, array: Place, position: Expr, ty: &Type) -> Expr {
        let index = self.module.add("index", UNSIGNED, true, self.span);
        let to = self.module.add("element", ty.clone(), true, self.span);
        self.out.set(self.module, index, position, self.span);
        self.out.end_run();
        // Lanes that have gone their own ways in a loop hardly ever read side by side.
        let may_run = self.divergent_loops == 0;
        let gather = StripOp::Gather {
            to,
            array,
            index,
            may_run,
        };
        self.out.before_run(gather.at(self.span));
        self.module.read(to)
    }

    /// `value`, in a form that costs nothing to repeat.
    fn kept(&mut self, value: Expr) -> Expr {
        if value.as_int().is_some() || value.as_var().is_some() {
            return value;
        }
        let var = (self.module).add("t", value.ty.clone(), value.varying, self.span);
        self.out.set(self.module, var, value, self.span);
        self.module.read(var)
    }

    pub(super) fn fail_if(&mut self, is_bad: Expr, lanes: &Evaluating) {
        let span = self.span;
        let is_bad = match lanes.arm.clone() {
            Some(arm) => combine(BinaryOp::And, arm, is_bad),
            None => is_bad,
        };
        match lanes.flag {
            None if !is_bad.varying => self.out.before_run(give_up_if(is_bad, span)),
            Some(flag) if !is_bad.varying && !self.out.run_writes(flag) => {
                let give_up = give_up_if(any(self.module, flag), span);
                self.out.before_run(when(is_bad, vec![give_up], span));
            }
            flag => {
                let failed = narrowed(flag.map(|it| self.module.read(it)), is_bad);
                self.out.fail(self.module, failed, span);
            }
        }
    }
}

/// Whether `index` is negative, or at least the `int` `length`.
fn reaches(index: &Expr, length: Expr) -> Expr {
    let ty = match index.ty.number().map(Number::size) {
        Some(8) => Type::Number(Number::U64),
        _ => UNSIGNED,
    };
    (index.clone().convert(ty.clone())).compare(BinaryOp::Ge, length.convert(ty))
}
