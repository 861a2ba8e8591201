//! The rules of the IR that its types do not express.

use super::*;
use crate::collectives::{Grouping, Output, ParamKind, Role};

/// A rule that a module breaks, which is a bug in the compiler.
#[derive(Debug)]
pub struct Invalid {
    pub span: Span,
    pub rule: &'static str,
}

type Checked = Result<(), &'static str>;

fn require(holds: bool, rule: &'static str) -> Checked {
    if holds { Ok(()) } else { Err(rule) }
}

/// Checks every function.
pub fn validate(module: &Module) -> Result<(), Invalid> {
    let validator = Validator(module);
    for function in &module.lane_functions {
        validator.function(function, false)?;
        validator.block(&function.body, &mut |stmt| validator.lane_stmt(stmt))?;
    }
    for function in &module.worker_functions {
        let planned = |stmt: &Stmt<_>| {
            stmt.region().is_some_and(|it| it.buffers.is_some())
                || matches!(stmt.op(), Some(WorkerOp::Move(_) | WorkerOp::Free(_)))
        };
        let is_planned = function.body.iter().any(|stmt| stmt.any(&mut &planned));
        validator.function(function, is_planned)?;
        validator.block(&function.body, &mut |stmt| validator.worker_stmt(stmt))?;
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Validator<'m>(&'m Module);

impl Validator<'_> {
    fn function<Op: Code>(self, function: &Function<Op>, is_planned: bool) -> Result<(), Invalid> {
        let (usage, span) = (self.0.usage(&function.body[..]), function.span);
        // Planning drops dead declarations, and `Usage` does not follow paths closely enough to tell.
        let is_set = |var: &Var| !self.0[*var].is_local() || (is_planned && self.0[*var].parallel);
        let is_own = |var: Var| {
            !matches!(self.0[var].storage, Storage::Param(_)) || function.params.contains(&var)
        };
        let is_writable =
            |var: &Var| self.0[*var].passing() != Passing::Shared && *var != Var::ENTRY_MASK;
        let returns = |stmt: &Stmt<Op>| match &stmt.kind {
            StmtKind::Return(value) => {
                value.as_ref().map_or(&Type::Void, |it| &it.ty) != &function.returns
            }
            _ => false,
        };
        let rule = if !usage.exposed.iter().all(is_set) {
            "a local is set before it is read"
        } else if !usage.mentioned().all(is_own) {
            "a parameter belongs to one function"
        } else if !usage.writes.iter().all(is_writable) {
            "a shared reference is not written"
        } else if !usage.exits.is_empty() {
            "a `Break` is inside its label"
        } else if function.body.iter().any(|it| it.any(&mut &returns)) {
            "a result has its function's type"
        } else {
            return Ok(());
        };
        Err(Invalid { span, rule })
    }

    fn block<Op>(
        self,
        block: &[Stmt<Op>],
        check: &mut impl FnMut(&Stmt<Op>) -> Checked,
    ) -> Result<(), Invalid> {
        for stmt in block {
            let (span, control) = (stmt.span, self.control(stmt));
            (control.and_then(|()| check(stmt))).map_err(|rule| Invalid { span, rule })?;
            stmt.blocks()
                .into_iter()
                .try_for_each(|inner| self.block(inner, check))?;
        }
        Ok(())
    }

    fn control<Op>(self, stmt: &Stmt<Op>) -> Checked {
        match &stmt.kind {
            StmtKind::If(test, ..) => self.typed(test, &Type::BOOL),
            StmtKind::Return(Some(value)) => self.expr(value),
            _ => Ok(()),
        }
    }

    fn typed(self, expr: &Expr, ty: &Type) -> Checked {
        require(expr.ty == *ty, "a value has the type that its use expects")?;
        self.expr(expr)
    }

    fn expr(self, expr: &Expr) -> Checked {
        match &expr.kind {
            ExprKind::Load(place) => return self.place(place),
            ExprKind::Apply(Operator::Select | Operator::Blend, operands) => {
                let types = operands.iter().map(|operand| &operand.ty);
                let holds = types.eq([&Type::BOOL, &expr.ty, &expr.ty]);
                require(holds, "a choice has arms of its own type")?;
            }
            ExprKind::Apply(Operator::Binary(op), operands) => {
                let shifts = matches!(op, BinaryOp::Shl | BinaryOp::Shr);
                let agree = matches!(&operands[..], [a, b] if shifts || a.ty == b.ty);
                require(agree, "an operator's operands have one type")?;
            }
            _ => {}
        }
        expr.operands()
            .into_iter()
            .try_for_each(|operand| self.expr(operand))
    }

    fn place(self, place: &Place) -> Checked {
        let whole = self.0[place.var].ty.clone();
        let part = (place.path.iter()).fold(whole, |ty, step| self.0.part_type(&ty, step));
        let holds = part == place.ty && part != Type::Void;
        require(holds, "a path leads to its place's type")?;
        place.indices().try_for_each(|index| self.expr(index))
    }

    fn lane_stmt(self, stmt: &Stmt<LaneOp>) -> Checked {
        stmt.op().map_or(Ok(()), |op| self.lane_op(op))
    }

    fn lane_op(self, op: &LaneOp) -> Checked {
        match op {
            LaneOp::Assign(place, value) => self.place(place).and(self.typed(value, &place.ty)),
            LaneOp::Eval(value) => self.expr(value),
            LaneOp::Call(call) => self.call(&self.0[call.function], call),
            LaneOp::Print(text) => text.args.iter().try_for_each(|arg| self.expr(arg)),
            LaneOp::Declare(_) | LaneOp::Fail(..) | LaneOp::Poll(..) | LaneOp::ClearErrors => {
                Ok(())
            }
        }
    }

    fn call<Op, Id>(self, callee: &Function<Op>, call: &Call<Id>) -> Checked {
        let passings = self.0.passings(callee);
        let holds = passings.eq(call.args.iter().map(Arg::passing));
        require(holds, "arguments are passed as declared")?;
        let result = call.result.map_or(&Type::Void, |var| &self.0[var].ty);
        let holds = *result == callee.returns;
        require(holds, "a call's result has its function's type")?;
        // Another program's function may leave lengths open, and gets copies where places clash.
        if callee.import.is_some() {
            return Ok(());
        }
        for (param, arg) in callee.params.iter().zip(&call.args) {
            match arg {
                Arg::Value(value) => self.typed(value, &self.0[*param].ty)?,
                Arg::Shared(place) | Arg::Mutable(place) => {
                    let holds = place.ty == self.0[*param].ty;
                    require(holds, "a reference has its parameter's type")?;
                    self.place(place)?;
                }
            }
        }
        let usage = self.0.usage(&call.args[..]);
        let holds = usage.writes.iter().all(|var| usage.mentions[var] == 1);
        require(holds, "no other argument names what the callee writes")
    }

    fn uniform<C: Code + ?Sized>(self, code: &C) -> Checked {
        let usage = self.0.usage(code);
        require(!usage.prints, "scalar code prints only under a mask")?;
        let holds = usage.mentioned().all(|var| !self.0[var].parallel);
        require(holds, "scalar code names no pvar")
    }

    fn mask(self, mask: Var) -> Checked {
        let Variable { ty, parallel, .. } = &self.0[mask];
        require(*parallel && *ty == Type::BOOL, "a mask is a pvar of `bool`")
    }

    fn worker_stmt(self, stmt: &Stmt<WorkerOp>) -> Checked {
        let op = match &stmt.kind {
            StmtKind::Do(op) => op,
            StmtKind::If(test, ..) => {
                return require(!test.varying, "a worker branches on scalars");
            }
            StmtKind::Return(Some(value)) if value.varying => {
                let is_local = value.as_var().is_some_and(|var| self.0[var].is_local());
                return require(is_local, "a pvar is returned as a local variable");
            }
            _ => return Ok(()),
        };
        match op {
            WorkerOp::Scalar(op) => self.lane_op(op).and(self.uniform(op)),
            WorkerOp::Region(region) => self.region(region),
            WorkerOp::Collective(collective) => self.collective(collective),
            WorkerOp::Call(mask, call) => {
                let mut values = call.args.iter().filter(|arg| arg.place().is_none());
                values.try_for_each(|value| self.uniform(value))?;
                self.mask(*mask)
                    .and(self.call(&self.0[call.function], call))
            }
            WorkerOp::Print(mask, text) => self.mask(*mask).and(self.uniform(&text.args[..])),
            WorkerOp::Move(moved) => {
                let (to, from) = (&self.0[moved.to], &self.0[moved.from]);
                require(to.ty == from.ty, "a move keeps the type")?;
                let holds = !moved.takes || from.is_local();
                require(holds, "only a local gives up its buffer")
            }
            WorkerOp::Free(var) => require(self.0[*var].is_local(), "only a local is freed"),
            WorkerOp::OpenBatch(_)
            | WorkerOp::RunBatch
            | WorkerOp::Poll(..)
            | WorkerOp::Yield(_) => Ok(()),
        }
    }

    fn region(self, region: &Region) -> Checked {
        for section in &region.sections {
            section.mask.map_or(Ok(()), |mask| self.mask(mask))?;
            (self.block(&section.body, &mut |stmt| self.lane_stmt(stmt))).map_err(|it| it.rule)?;
        }
        let usage = self.0.usage(&region.lane_code());
        let holds = usage.exits.is_empty() && !usage.returns;
        require(holds, "no jump leaves a region")?;
        let holds = usage.writes.iter().all(|var| self.0[*var].parallel);
        require(holds, "lanes write no scalar")?;
        let Some(Buffers { loads, stores }) = &region.buffers else {
            return Ok(());
        };
        let is_loaded =
            |var: &Var| loads.contains(var) || !self.0[*var].parallel || *var == Var::ENTRY_MASK;
        let is_defined = |var: &Var| loads.contains(var) || usage.killed.contains(var);
        let holds = usage.exposed.iter().all(is_loaded);
        require(holds, "a region loads the pvars that it reads")?;
        let holds = stores.keys().all(is_defined);
        require(holds, "a region stores no undefined value")?;
        let strips = self
            .0
            .usage(region.strips.as_ref().map_or(&[][..], |it| &it.body));
        let holds = !(strips.faults || strips.prints);
        require(holds, "strips neither fault nor print")
    }

    fn collective(self, collective: &Collective) -> Checked {
        let row = collective.operation.row();
        require(row.method.is_some(), "a collective has something to run")?;
        let holds = row.operands(collective.grouping).count() == collective.args.len();
        require(holds, "a collective has its row's operands")?;
        let Grouping { groups, backward } = collective.grouping;
        let holds = (groups.is_none() || row.takes_groups()) && (!backward || row.is_scan());
        require(holds, "a collective has groups only if its row takes them")?;
        let is_posted = collective.batching == Batching::Posted;
        for (param, arg) in collective.operands() {
            let fits = match (param.role, arg) {
                (Some(Role::Scalar), _) => self.uniform(arg).is_ok(),
                (Some(Role::Active), Arg::Value(_)) => {
                    param.kind == ParamKind::Value && self.uniform(arg).is_ok()
                }
                (Some(Role::Source), Arg::Value(value)) => value.ty.is_slice(),
                (Some(Role::Target), Arg::Shared(_)) => is_posted,
                (Some(Role::Target), Arg::Mutable(place)) | (_, Arg::Shared(place)) => {
                    self.0[place.var].parallel != (param.kind == ParamKind::ScalarCells)
                }
                _ => false,
            };
            require(fits, "an operand is a pvar or uniform as its role requires")?;
        }
        let expected = match row.result(collective.grouping) {
            Output::Scalar(_) if !is_posted => Some(false),
            Output::Pvar(_) if !is_posted => Some(true),
            _ => None,
        };
        let result = collective.result.map(|var| self.0[var].parallel);
        require(result == expected, "a collective has its row's result")?;
        self.mask(collective.mask)
    }
}
