//! Expressions: their effects become statements, and an expression without effects remains.

use super::{Lowerer, Name, has_effects};
use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, Builtin, ExprKind as Kind, faults};

impl Lowerer<'_> {
    /// Evaluates `expr` for its effects and faults.
    pub(super) fn effect(&mut self, expr: &tree::Expr) {
        match &expr.kind {
            Kind::Assign { place, value, .. } => drop(self.assign(place, value, None)),
            Kind::Convert(inner) => self.effect(inner),
            Kind::Comma(first, second) => {
                self.effect(first);
                self.effect(second);
            }
            _ => {
                let value = self.value(expr);
                self.check(value, expr.span);
            }
        }
    }

    pub(super) fn value(&mut self, expr: &tree::Expr) -> Expr {
        let (ty, span) = (self.ty(&expr.ty), expr.span);
        let operator = match &expr.kind {
            Kind::Int(value) => return Expr::constant(ExprKind::Int(*value), ty),
            Kind::Float(value) => return Expr::constant(ExprKind::Float(*value), ty),
            Kind::Zero => return Expr::zero(ty),
            Kind::RustConstant(path) => return Expr::constant(ExprKind::Extern(path.clone()), ty),
            Kind::Variable(_) | Kind::Member(..) | Kind::Index(..) => {
                let place = self.locate(expr, false).place;
                return self.module.load(place);
            }
            Kind::Old => return self.state.old.clone().unwrap_or(Expr::zero(Type::Void)),
            Kind::Aggregate(parts) => return self.aggregate(expr, parts),
            Kind::Conditional(test, then, otherwise) => {
                return self.conditional(expr, test, [then, otherwise]);
            }
            Kind::Comma(first, second) => {
                self.effect(first);
                return self.value(second);
            }
            Kind::Let(temporary, value, body) => {
                self.declaration(*temporary, Some(value), span);
                return self.value(body);
            }
            Kind::Assign {
                place,
                value,
                yields_old,
            } => {
                return self.assign(place, value, Some(*yields_old));
            }
            Kind::Call(callee, args) => return self.call(*callee, args, None, span),
            Kind::Collective(collective) => return self.collective(expr, collective, None),
            Kind::Builtin(builtin, args) => return self.builtin(expr, *builtin, args),
            Kind::Print(format, args) => return self.print(format, args, span),
            Kind::Fail(failure) => {
                let site = self.site(span);
                // An assertion speaks for the active processors, whatever it tests.
                let is_masked = *failure == Failure::Assertion;
                self.push(LaneOp::Fail(*failure, site), is_masked, span);
                return Expr::zero(ty);
            }
            Kind::Pointer(..) => {
                let rule = "no pointer is left";
                self.invalid = Some(Invalid { span, rule });
                return Expr::zero(ty);
            }
            Kind::Convert(inner) if ty == Type::Void => {
                self.effect(inner);
                return Expr::zero(ty);
            }
            Kind::Convert(_) => Operator::Convert,
            Kind::Unary(op, _) => Operator::Unary(*op),
            Kind::Binary(op, ..) => Operator::Binary(*op),
        };
        let mut operands = self.values(expr.operands());
        if faults::faults_itself(self.program, expr) {
            self.check_last(&mut operands, Operator::CheckDivisor, span);
        }
        Expr::apply(operator, operands, ty)
    }

    fn check_last(&mut self, operands: &mut Vec<Expr>, check: fn(Site) -> Operator, span: Span) {
        if let Some(last) = operands.pop() {
            let ty = last.ty.clone();
            operands.push(Expr::apply(check(self.site(span)), [last], ty));
        }
    }

    /// `index`, unless it falls in the room that `array` has only for a larger machine.
    pub(super) fn within_launch_length(
        &mut self,
        array: &tree::Expr,
        index: Expr,
        span: Span,
    ) -> Expr {
        let Some((length, room)) = self.program.launch_length(array) else {
            return index;
        };
        let ty = index.ty.clone();
        let [length, room] =
            [self.value(length), Expr::int(room as usize)].map(|it| it.convert(ty.clone()));
        let bounds = [(BinaryOp::Ge, length), (BinaryOp::Lt, room)];
        let bounds = bounds.map(|(op, bound)| index.clone().compare(op, bound));
        let is_spare = Expr::apply(Operator::Binary(BinaryOp::And), bounds, Type::BOOL);
        let check = Operator::CheckDimension(self.site(span));
        let fault = Expr::apply(check, [index.clone().convert(Type::INT)], Type::INT);
        Expr::apply(
            Operator::Select,
            [is_spare, fault.convert(ty.clone()), index],
            ty,
        )
    }

    /// Lowers operands left to right, and freezes each that a later one could change.
    pub(super) fn values(&mut self, operands: Vec<&tree::Expr>) -> Vec<Expr> {
        let mut later = operands.iter().skip(1);
        let last_changed = later.rposition(|operand| has_effects(self.program, operand));
        let lower = |(position, operand)| self.operand(operand, Some(position) <= last_changed);
        operands.into_iter().enumerate().map(lower).collect()
    }

    /// The value of `expr`, frozen if something that could change it follows.
    pub(super) fn operand(&mut self, expr: &tree::Expr, is_followed: bool) -> Expr {
        match self.value(expr) {
            value if is_followed => self.freeze(value, expr.span),
            value => value,
        }
    }

    fn builtin(&mut self, whole: &tree::Expr, builtin: Builtin, args: &[tree::Expr]) -> Expr {
        let (ty, span) = (self.ty(&whole.ty), whole.span);
        let mut operands = self.values(args.iter().collect());
        if faults::faults_itself(self.program, whole) {
            let check = match builtin {
                Builtin::AxisLength | Builtin::AxisIndex => Operator::CheckAxis,
                _ => Operator::CheckDimension,
            };
            self.check_last(&mut operands, check, span);
        }
        let operator = match builtin {
            Builtin::Spread => {
                return Expr {
                    varying: true,
                    ..operands.remove(0)
                };
            }
            Builtin::IsActive => return self.module.read(self.mask()),
            Builtin::LedGet => return self.read(Name::Led),
            Builtin::LedSet => {
                let led = self.binding(Name::Led);
                self.write(led, operands.remove(0), span);
                return Expr::zero(ty);
            }
            Builtin::ClearErrors => {
                self.push(LaneOp::ClearErrors, false, span);
                return Expr::zero(ty);
            }
            Builtin::Frame if self.state.bindings.contains_key(&Name::Frame) => {
                return self.read(Name::Frame);
            }
            // A later operand may pass a barrier.
            Builtin::Frame => return self.freeze(Expr::apply(Operator::Frame, [], ty), span),
            Builtin::Length(param) => return self.length_of(param),
            Builtin::Pid => Operator::Pid,
            Builtin::Coord => Operator::Coord,
            Builtin::GridRow => Operator::GridRow,
            Builtin::GridCol => Operator::GridCol,
            Builtin::AtBorder => Operator::AtBorder,
            Builtin::Processors => Operator::Processors,
            Builtin::Dimensions => Operator::Dimensions,
            Builtin::GridRows => Operator::GridRows,
            Builtin::GridCols => Operator::GridCols,
            Builtin::Axes => Operator::Axes,
            Builtin::AxisLength => Operator::AxisLength,
            Builtin::AxisIndex => Operator::AxisIndex,
            Builtin::CrcErrors => Operator::CrcErrors,
            Builtin::Min => Operator::Min,
            Builtin::Max => Operator::Max,
            Builtin::Abs => Operator::Abs,
            Builtin::Reinterpret => Operator::Reinterpret,
            Builtin::Math(name) => Operator::Math(name),
        };
        Expr::apply(operator, operands, ty)
    }

    pub(super) fn read(&mut self, name: Name) -> Expr {
        let place = self.binding(name).place;
        self.module.load(place)
    }

    fn print(&mut self, format: &[u8], args: &[tree::Expr], span: Span) -> Expr {
        let is_parallel = self.is_alone() || self.is_in_arm() || args.iter().any(|it| it.parallel);
        let (format, args) = (format.to_vec(), self.values(args.iter().collect()));
        match is_parallel {
            true => self.push(LaneOp::Print(Text { format, args }), true, span),
            false => self.emit_op(WorkerOp::Print(self.mask(), Text { format, args }), span),
        }
        Expr::zero(Type::Void)
    }

    fn conditional(
        &mut self,
        whole: &tree::Expr,
        test: &tree::Expr,
        arms: [&tree::Expr; 2],
    ) -> Expr {
        let mut is_collective = |node: &tree::Expr| matches!(node.kind, Kind::Collective(_));
        if test.parallel && arms.iter().any(|arm| arm.any(&mut is_collective)) {
            return self.masked_arms(whole, test, arms);
        }
        let (test, ty, span) = (self.value(test), self.ty(&whole.ty), whole.span);
        if ty != Type::Void && arms.into_iter().all(needs_no_statement) {
            let [then, otherwise] = arms.map(|arm| self.value(arm));
            return Expr::apply(Operator::Select, [test, then, otherwise], ty);
        }
        let parallel = whole.parallel || self.is_in_arm();
        let result = (ty != Type::Void).then(|| self.temporary("t", ty, parallel, span));
        self.diverging(test.varying, span, |this| {
            let [then, otherwise] = arms.map(|arm| this.block(|this| this.arm_into(result, arm)));
            this.emit(StmtKind::If(test, then, otherwise), span);
        });
        self.result(result)
    }

    /// Evaluates an arm of `?:`, whose value goes to `result` unless it has none.
    pub(super) fn arm_into(&mut self, result: Option<Var>, arm: &tree::Expr) {
        let Some(result) = result else {
            return self.effect(arm);
        };
        let value = self.value(arm);
        self.set(result, value, arm.span);
    }

    /// The value that statements have left in `result`, or none.
    pub(super) fn result(&self, result: Option<Var>) -> Expr {
        result.map_or(Expr::zero(Type::Void), |var| self.module.read(var))
    }
}

fn needs_no_statement(expr: &tree::Expr) -> bool {
    !expr.any(&mut |node| match &node.kind {
        Kind::Member(base, _) | Kind::Index(base, _) => base.root().is_none(),
        Kind::Aggregate(_) => super::aggregates::is_large(node),
        Kind::Builtin(Builtin::Frame, _) | Kind::Comma(..) | Kind::Let(..) => true,
        Kind::Assign { .. } | Kind::Call(..) | Kind::Collective(_) => true,
        _ => node.ty == Type::Void,
    })
}
