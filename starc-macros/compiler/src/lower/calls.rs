//! Calls, and the choice between a function's two forms.

use super::instances::{Argument, Form};
use super::{Binding, Lanes, Lowerer, Name, has_effects};
use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, Body, FunctionId, VarId, access, faults, walk};

impl Lowerer<'_> {
    /// Lowers a call, whose result goes to `into` or else to a new variable.
    pub(super) fn call(
        &mut self,
        id: FunctionId,
        args: &[tree::Expr],
        into: Option<Var>,
        span: Span,
    ) -> Expr {
        let (function, site) = (self.program.function(id), self.site(span));
        let (form, on_each_lane) = self.callee_form(id, args);
        let (index, args) = match form {
            Form::Worker => {
                self.on_lanes(Lanes::Active, |this| this.arguments(id, args, form, span))
            }
            Form::Lane => self.arguments(id, args, form, span),
        };
        let parallel = on_each_lane || function.returns_parallel;
        let result = (function.returns != Type::Void).then(|| {
            into.unwrap_or_else(|| {
                self.variable(&function.name, function.returns.clone(), parallel, span)
            })
        });
        if form == Form::Worker {
            let call = Call::new(WorkerId(index), args, result, site);
            self.emit_op(WorkerOp::Call(self.mask(), call), span);
        } else {
            if let Some(result) = result {
                self.declare(result, span);
            }
            let call = Call::new(LaneId(index), args, result, site);
            self.push(LaneOp::Call(call), parallel, span);
        }
        self.result(result)
    }

    pub(super) fn gives_pvar(&self, id: FunctionId, args: &[tree::Expr]) -> bool {
        self.program.function(id).returns_parallel && self.callee_form(id, args).0 == Form::Worker
    }

    /// The form to call, and whether it runs on each lane rather than once.
    fn callee_form(&self, id: FunctionId, args: &[tree::Expr]) -> (Form, bool) {
        let function = self.program.function(id);
        let effects = &self.program.function(id).effects;
        let is_pvar = |var: &VarId| self.program.variable(*var).parallel;
        let is_lifted = access::lifting(self.program, function, args).is_some();
        if self.is_alone() || self.is_in_arm() || is_lifted {
            return (Form::Lane, true);
        }
        if effects.communicates {
            return (Form::Worker, false);
        }
        let is_import = !matches!(function.body, Body::Defined(_));
        if is_import || !(effects.parallel || effects.uses_led || effects.prints) {
            return (Form::Lane, false);
        }
        let gives_scalar = function.returns != Type::Void && !function.returns_parallel;
        let acts_once = gives_scalar || effects.prints || !effects.writes.iter().all(is_pvar);
        // The worker form runs scalar work once and loops in strips, but only on active lanes.
        let is_heavy = effects.loops || effects.recursive;
        match acts_once || (is_heavy && self.state.lanes == Lanes::Active) {
            true => (Form::Worker, false),
            false => (Form::Lane, true),
        }
    }

    /// Evaluates the arguments in order. Returns the callee's position, and what to pass it.
    fn arguments(
        &mut self,
        id: FunctionId,
        args: &[tree::Expr],
        form: Form,
        span: Span,
    ) -> (usize, Vec<Arg>) {
        let (program, function) = (self.program, self.program.function(id));
        let pairs = || function.params.iter().copied().zip(args);
        // A reference is checked when it is taken, and a value when the call is made.
        let acts_early = |(param, arg): (VarId, &tree::Expr)| {
            has_effects(program, arg)
                || (access::is_reference(program, param) && faults::may_fault(program, arg))
        };
        let last_early = Vec::from_iter(pairs()).into_iter().rposition(acts_early);
        let mut passed = Vec::new();
        for (position, (param, arg)) in pairs().enumerate() {
            let is_pvar = form == Form::Worker && program.variable(param).parallel;
            let is_followed = Some(position) < last_early;
            let argument = if access::is_reference(program, param) {
                let binding = self.reference(param, arg, is_pvar);
                lend(binding, function.effects.writes.contains(&param))
            } else if is_pvar {
                Argument::Value(Arg::Shared(self.as_argument(arg, |this| {
                    let value = this.value(arg);
                    this.pvar_of(value, is_followed, arg.span)
                })))
            } else {
                Argument::Value(Arg::Value(self.operand(arg, is_followed)))
            };
            passed.push((Name::Variable(param), argument));
        }
        passed.extend(self.implicit_arguments(id));
        self.detach_values(&mut passed, span);
        if matches!(function.body, Body::Defined(_)) {
            return self.instantiate(id, form, passed);
        }
        let declared = passed.into_iter().map(|(_, passed)| match passed {
            Argument::Value(arg) => arg,
            Argument::Reference(binding, written) => Arg::reference(binding.place, written),
        });
        let declared = declared.take(args.len()).collect();
        (self.as_declared(id, form), declared)
    }

    /// Lowers the argument for a pvar parameter by `build`. The callee's collectives may read the
    /// parameter on inactive lanes, so those evaluate it too if that is sure to end and do no harm.
    fn as_argument<R>(&mut self, arg: &tree::Expr, build: impl FnOnce(&mut Self) -> R) -> R {
        let may_not_return = arg.any(&mut |node| {
            walk::callee(node).is_some_and(|id| self.program.function(id).effects.may_not_return)
        });
        match may_not_return {
            true => build(self),
            false => self.as_source(arg, build),
        }
    }

    fn reference(&mut self, param: VarId, arg: &tree::Expr, is_pvar: bool) -> Binding {
        let binding = match is_pvar {
            true => self.as_argument(arg, |this| this.locate(arg, true)),
            false => self.locate(arg, true),
        };
        self.check(self.module.load(binding.place.clone()), arg.span);
        match &self.program.variable(param).ty {
            Type::Array(element, _) if **element == arg.ty => self.project(binding, Step::AsArray),
            _ => binding,
        }
    }

    /// What a function uses without a parameter for it: globals, its LED and the frame's number.
    pub(super) fn implicit_arguments(&mut self, id: FunctionId) -> Vec<(Name, Argument)> {
        let effects = &self.program.function(id).effects;
        let globals =
            (effects.globals.iter()).map(|it| (Name::Variable(*it), effects.writes.contains(it)));
        let led = effects.uses_led.then_some((Name::Led, effects.sets_led));
        let is_captured = effects.uses_frame && self.state.bindings.contains_key(&Name::Frame);
        let names = globals
            .chain(led)
            .chain(is_captured.then_some((Name::Frame, false)));
        Vec::from_iter(names.map(|(name, written)| (name, lend(self.binding(name), written))))
    }

    /// Copies each value that reads a variable which the callee may write.
    fn detach_values(&mut self, passed: &mut [(Name, Argument)], span: Span) {
        let mut written = Vars::new();
        for (_, passed) in &*passed {
            if let Argument::Reference(binding, true) = passed {
                written.extend(binding.places().map(|place| place.var));
            }
        }
        for (_, passed) in passed {
            if let Argument::Value(arg) = passed
                && !self.module.usage(arg).reads.is_disjoint(&written)
            {
                *arg = match arg.clone() {
                    Arg::Value(value) => Arg::Value(self.freeze(value, span)),
                    Arg::Shared(place) | Arg::Mutable(place) => {
                        let value = self.module.load(place);
                        let copy =
                            self.on_sources(false, span, |this| this.pvar_of(value, true, span));
                        Arg::Shared(copy)
                    }
                };
            }
        }
    }
}

fn lend(mut binding: Binding, written: bool) -> Argument {
    binding.mirror.take_if(|_| !written);
    Argument::Reference(binding, written)
}
