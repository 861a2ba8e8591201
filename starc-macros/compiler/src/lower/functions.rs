//! Functions: their signatures, their bodies, and the ways into the public ones.

use super::instances::{Form, Instance, Param, Route};
use super::{Binding, FunctionState, Lowerer, Name, aggregates};
use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, Body, Effects, FunctionId, VarId, access, walk};

impl Lowerer<'_> {
    pub(super) fn export(&mut self, id: FunctionId) {
        let (program, function) = (self.program, self.program.function(id));
        let effects = &function.effects;
        let is_self_contained = !(effects.communicates || effects.prints || effects.uses_led)
            && effects.globals.is_empty()
            && (function.returns_parallel || !effects.parallel)
            && !(function.params.iter()).any(|param| access::is_reference(program, *param));
        let params = function.params.iter().map(|&param| {
            let by_programs = self.declared_passing(param, Form::Worker);
            let variable = program.variable(param);
            let by_host = match variable.storage {
                _ if function.slices && declared_type(variable).is_slice() => by_programs,
                tree::Storage::Array if !effects.writes.contains(&param) => Passing::Shared,
                _ => by_programs,
            };
            DeclaredParam {
                by_host,
                by_programs,
            }
        });
        let export = Export {
            params: params.collect(),
            function: WorkerId(self.as_declared(id, Form::Worker)),
            lane: is_self_contained.then(|| LaneId(self.as_declared(id, Form::Lane))),
            globals: effects.globals.iter().map(|it| self.global(*it)).collect(),
            slices: function.slices,
            in_place: Vars::new(),
            pvars: self.pvars(function),
            family: program.families.iter().find(|it| it.pass == id).cloned(),
        };
        self.module.exports.push(export);
    }

    /// One processor's types do not tell which parameters are pvars, so this is compared too.
    fn pvars(&self, function: &tree::Function) -> u128 {
        let params = (function.params.iter()).map(|param| self.program.variable(*param).parallel);
        let flags = params.chain([function.returns_parallel]);
        flags.fold(0, |bits, flag| bits.rotate_left(1) ^ u128::from(flag))
    }

    /// How a caller that knows only the declaration passes `param`.
    fn declared_passing(&self, param: VarId, form: Form) -> Passing {
        let variable = self.program.variable(param);
        match variable.storage {
            tree::Storage::Value if variable.parallel && form == Form::Worker => Passing::Shared,
            tree::Storage::Value => Passing::Value,
            _ if variable.constant => Passing::Shared,
            _ => Passing::Mutable,
        }
    }

    /// The instance that takes whole variables: those declared, and then the globals.
    pub(super) fn as_declared(&mut self, id: FunctionId, form: Form) -> usize {
        let (function, mut instance) = (self.program.function(id), Instance::new(id, form));
        for &var in function.params.iter().chain(&function.effects.globals) {
            let (name, variable) = (Name::Variable(var), self.program.variable(var));
            (instance.routes).push((name, Route::whole(instance.params.len()), None));
            instance.params.push(Param {
                name: Some(name),
                ty: declared_type(variable),
                parallel: variable.parallel || form == Form::Lane,
                passing: match self.declared_passing(var, form) {
                    Passing::Mutable if !function.effects.writes.contains(&var) => Passing::Shared,
                    passing => passing,
                },
            });
        }
        self.instance(instance)
    }

    /// The position of `instance` among the functions of its form.
    pub(super) fn instance(&mut self, instance: Instance) -> usize {
        if let Some(index) = self.instances.get(&instance) {
            return *index;
        }
        let index = match instance.form {
            Form::Lane => {
                let function = self.signature(&instance);
                self.module.lane_functions.push(function);
                self.module.lane_functions.len() - 1
            }
            Form::Worker => {
                let function = self.signature(&instance);
                self.module.worker_functions.push(function);
                self.module.worker_functions.len() - 1
            }
        };
        self.instances.insert(instance.clone(), index);
        self.pending.push((instance, index));
        index
    }

    fn signature<Op>(&mut self, instance: &Instance) -> Function<Op> {
        let function = self.program.function(instance.function);
        let params = instance.params.iter().map(|param| {
            let (name, span) = match param.name {
                Some(Name::Variable(var)) => {
                    let variable = self.program.variable(var);
                    (variable.name.as_str(), variable.span)
                }
                Some(Name::Led) => ("led", function.span),
                Some(Name::Frame) => ("frame", function.span),
                None => ("index", function.span),
            };
            let var = self
                .module
                .add(name, param.ty.clone(), param.parallel, span);
            self.module[var].storage = Storage::Param(param.passing);
            var
        });
        Function {
            name: function.name.clone(),
            span: function.span,
            params: params.collect(),
            returns: function.returns.clone(),
            returns_parallel: function.returns_parallel && instance.form == Form::Worker,
            body: Block::new(),
            import: match &function.body {
                Body::Defined(_) => None,
                Body::Rust(path) => Some(Import::Rust(path.clone())),
                Body::Local(path) => Some(Import::Local(path.clone(), self.pvars(function))),
                Body::Kernel(path) => Some(Import::Kernel(path.clone())),
            },
            effects: Effects {
                faults: function.effects.faults || instance.checks_indices(),
                ..function.effects.clone()
            },
        }
    }

    pub(super) fn define(&mut self, instance: &Instance, index: usize) {
        let function = self.program.function(instance.function);
        let Body::Defined(body) = &function.body else {
            return;
        };
        self.state = FunctionState::default();
        if instance.form == Form::Lane {
            self.bind(instance, &self.module[LaneId(index)].params.clone());
            self.module[LaneId(index)].body = self.lane_block(|this| this.body(function, body));
            return;
        }
        self.bind_to(Name::Led, Var::LEDS);
        self.bind(instance, &self.module[WorkerId(index)].params.clone());
        self.state.returns_pvar = function.returns_parallel;
        let effects = &function.effects;
        self.module[WorkerId(index)].body = self.block(|this| {
            if effects.parallel || effects.prints || effects.communicates || effects.uses_led {
                this.prologue(function, body);
                this.body(function, body);
            } else {
                this.call_own_lane_form(instance.function);
            }
        });
    }

    fn bind(&mut self, instance: &Instance, params: &[Var]) {
        let span = self.program.function(instance.function).span;
        for (name, route, mirror) in &instance.routes {
            let place = self.follow(route, params, span);
            let mirror = mirror.as_ref().map(|it| self.follow(it, params, span));
            if let (Name::Variable(id), Some(var)) = (name, place.as_var()) {
                let table = aggregates::constant_table(self.program.variable(*id));
                self.module.tables.extend(table.map(|table| (var, table)));
            }
            self.state.bindings.insert(*name, Binding { place, mirror });
        }
    }

    fn prologue(&mut self, function: &tree::Function, body: &[tree::Stmt]) {
        let program = self.program;
        walk::expressions(body, &mut |node| {
            if !matches!(node.kind, tree::ExprKind::Assign { .. }) {
                let written = access::writes(program, node);
                self.state.lent.extend(written.iter().map(|it| it.root));
            }
        });
        // A pvar that is passed by value is borrowed, so the function writes a copy.
        let written = access::written(program, body);
        for &param in function.params.iter().filter(|it| written.contains(it)) {
            let (name, variable) = (Name::Variable(param), program.variable(param));
            if variable.parallel && !access::is_reference(program, param) {
                let original = self.binding(name).place.var;
                let copy = self.module.add_like(original);
                self.copy_unmasked(copy, original, variable.span);
                self.bind_to(name, copy);
            }
        }
        self.prepare_deferred(body, function.span);
    }

    fn body(&mut self, function: &tree::Function, body: &[tree::Stmt]) {
        self.stmts(body);
        if !self.state.out.last().is_some_and(Stmt::diverges) {
            self.leave_function(Expr::zero(function.returns.clone()), function.span);
        }
    }

    /// A function of scalars alone needs compiling only once.
    fn call_own_lane_form(&mut self, id: FunctionId) {
        let function = self.program.function(id);
        let mention = |&param: &VarId| {
            let ty = self.program.variable(param).ty.clone();
            tree::Expr::new(tree::ExprKind::Variable(param), ty, function.span)
        };
        let args: Vec<_> = function.params.iter().map(mention).collect();
        let result = self.call(id, &args, None, function.span);
        self.leave_function(result, function.span);
    }

    pub(super) fn leave_function(&mut self, mut value: Expr, span: Span) {
        if self.state.returns_pvar {
            let is_borrowed = value
                .as_var()
                .is_some_and(|var| !self.module[var].is_local());
            let place = self.pvar_of(value, is_borrowed, span);
            value = self.module.load(place);
        }
        let value = (value.ty != Type::Void).then_some(value);
        self.emit(StmtKind::Return(value), span);
    }

    fn global(&mut self, id: VarId) -> Global {
        if let Some(global) = self.globals.get(&id) {
            return *global;
        }
        let variable = self.program.variable(id);
        let (name, span) = (&variable.name, variable.span);
        let var = self.module.add(name, variable.ty.clone(), true, span);
        self.module[var].storage = Storage::Param(Passing::Mutable);
        self.state = FunctionState::default();
        let body = self.lane_block(|this| {
            match &variable.storage {
                tree::Storage::Global(Some(value)) => this.initialise(var, value, span),
                _ => this.declare(var, span),
            }
            this.emit(StmtKind::Return(None), span);
        });
        self.module.lane_functions.push(Function {
            name: format!("initialise_{name}"),
            span,
            params: vec![var],
            returns: Type::Void,
            returns_parallel: false,
            body,
            import: None,
            effects: Effects::default(),
        });
        let global = Global {
            site: self.module.add_site(span),
            initialiser: LaneId(self.module.lane_functions.len() - 1),
        };
        *self.globals.entry(id).or_insert(global)
    }
}

/// The type of a parameter, for a caller that knows only its declaration.
fn declared_type(variable: &tree::Variable) -> Type {
    match variable.ty.clone() {
        Type::Array(element, Length::Open(_)) if !variable.parallel => {
            Type::Array(element, Length::Slice)
        }
        ty => ty,
    }
}
