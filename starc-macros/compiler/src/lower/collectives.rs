//! Collectives: each operand is evaluated as its role in the table says.

use super::instances::{Argument, Form};
use super::{Lanes, Lowerer, Name, has_effects};
use crate::collectives::{Grouping, Groups, MaskRule, Operation, Param, ParamKind, Role};
use crate::ir::*;
use crate::tree::{self, FunctionId};

impl Lowerer<'_> {
    /// Lowers `whole`, whose result goes to `into` or else to a new variable.
    pub(super) fn collective(
        &mut self,
        whole: &tree::Expr,
        tree::Collective { op, args }: &tree::Collective,
        into: Option<Var>,
    ) -> Expr {
        let (row, span, batching) = (op.row(), whole.span, self.state.batching);
        // Ignoring a `where` may spare its flags a buffer. Results in groups are pvars, which obey it.
        let mask = match (row.mask, op.grouping.groups) {
            (MaskRule::Unmasked, None) => Var::ENTRY_MASK,
            _ => self.mask(),
        };
        let mut collective = Collective {
            operation: op.operation,
            combiner: op.combiner,
            function: None,
            extent: op.extent,
            grouping: op.grouping,
            site: self.site(span),
            mask,
            args: Vec::new(),
            mirror: None,
            result: None,
            batching,
        };
        if row.method.is_some() {
            self.on_lanes(Lanes::Active, |this| this.operands(args, &mut collective));
        } else if !self.is_in_arm() {
            // A marker only keeps the arms of a balanced `if` in step.
            return Expr::zero(Type::Void);
        }
        if (op.operation, op.grouping.groups) == (Operation::Broadcast, Some(Groups::Along)) {
            (collective.operation, collective.grouping) =
                (Operation::BroadcastAlong, Grouping::default());
        }
        collective.function = op.function.map(|id| self.combining(id, collective.site));
        if whole.ty != Type::Void && batching != Batching::Posted {
            let ty = self.ty(&whole.ty);
            let parallel = !op.gives_scalar();
            collective.result =
                into.or_else(|| Some(self.variable("received", ty, parallel, span)));
        }
        let result = self.result(collective.result);
        self.emit_op(WorkerOp::Collective(Box::new(collective)), span);
        result
    }

    fn operands(&mut self, operands: &[tree::Expr], collective: &mut Collective) {
        let row = collective.operation.row();
        let pairs = || row.operands(collective.grouping).zip(operands);
        let is_target = |(param, _): &(&Param, _)| param.role == Some(Role::Target);
        let target = pairs().find(is_target).and_then(|(_, place)| place.root());
        let target = target.map(|root| self.binding(Name::Variable(root)).place.var);
        let last_effect = operands
            .iter()
            .rposition(|it| has_effects(self.program, it));
        let (mut args, mut mirror) = (Vec::new(), None);
        for (position, (param, operand)) in pairs().enumerate() {
            let (is_followed, span) = (Some(position) < last_effect, operand.span);
            let as_pvar = |this: &mut Self, value: Expr| {
                let private = is_followed || this.is_in_arm() || value.as_var() == target;
                Arg::Shared(this.pvar_of(value, private, span))
            };
            args.push(match param.role {
                Some(Role::Active) => {
                    let value = self.value(operand);
                    // One value stands for every lane's, unless only the active ones may compute it.
                    let is_uniform =
                        !(value.varying || self.is_in_arm() || self.module.usage(&value).faults);
                    match is_uniform && param.kind == ParamKind::Value && !is_followed {
                        true => Arg::Value(value),
                        false => as_pvar(self, value),
                    }
                }
                Some(Role::Source) => self.as_source(operand, |this| {
                    let value = this.value(operand);
                    // No pvar has a slice's type.
                    match value.ty.is_slice() {
                        true => Arg::Value(value),
                        false => as_pvar(this, value),
                    }
                }),
                Some(Role::Target) => {
                    let locate = |this: &mut Self| this.locate(operand, true);
                    let binding = match operand.parallel {
                        true => self.as_source(operand, locate),
                        false => self.for_both_arms(locate),
                    };
                    if collective.batching == Batching::Posted {
                        Arg::Shared(binding.place)
                    } else {
                        mirror = binding.mirror;
                        Arg::Mutable(binding.place)
                    }
                }
                Some(Role::Scalar) | None => {
                    Arg::Value(self.for_both_arms(|this| this.operand(operand, is_followed)))
                }
            });
        }
        (collective.args, collective.mirror) = (args, mirror);
    }

    /// Lowers a scalar on which the arms of a balanced `if` agree, so that it stays a scalar there.
    fn for_both_arms<R>(&mut self, build: impl FnOnce(&mut Self) -> R) -> R {
        let arm = self.state.arm.take();
        let result = build(self);
        self.state.arm = arm;
        result
    }

    fn combining(&mut self, id: FunctionId, site: Site) -> Call<LaneId> {
        let function = self.program.function(id);
        let operand = |&param: &tree::VarId| {
            let zero = Expr::zero(function.returns.clone());
            (Name::Variable(param), Argument::Value(Arg::Value(zero)))
        };
        let mut passed = Vec::from_iter(function.params.iter().map(operand));
        passed.extend(self.implicit_arguments(id));
        let (index, args) = self.instantiate(id, Form::Lane, passed);
        let implicit = args[function.params.len()..].to_vec();
        Call::new(LaneId(index), implicit, None, site)
    }
}
