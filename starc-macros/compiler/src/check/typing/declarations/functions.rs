//! The items of a program. All are declared before any body is checked, so order does not matter.

use crate::ast::{Derived, ExternKind, FunctionBody, Item, StorageClass};
use crate::check::typing::expressions::is_named;
use crate::check::typing::prelude::*;
use crate::check::typing::scope::Scope;
use std::mem::{replace, take};

/// A function's types, each of which may have had a mistake.
pub struct Signature<'a> {
    function: &'a ast::Function,
    pub returns: Checked<Declared>,
    pub params: Vec<Checked<Declared>>,
}

impl Signature<'_> {
    /// What two declarations of one function must agree on.
    fn comparable(&self) -> Checked<Vec<(Type, bool, bool)>> {
        let comparable = |declared: &Checked<Declared>| {
            let declared = declared.clone()?;
            Ok(match (declared.ty, declared.form) {
                (Type::Array(element, _), Form::Object) => (*element, true, declared.parallel),
                (ty, form) => (ty, form != Form::Object, declared.parallel),
            })
        };
        let parts = std::iter::once(&self.returns).chain(&self.params);
        parts.map(comparable).collect()
    }
}

impl Checker {
    pub fn unit(&mut self, unit: &ast::Unit) {
        self.scopes.push(Default::default());
        let defined = unit.items.iter().flat_map(defined_names);
        self.defined = defined.map(|name| name.text.clone()).collect();
        let (mut definitions, mut prototypes) = (Vec::new(), Vec::new());
        let mut assertions = Vec::new();
        let (mut externs, mut families) = (HashSet::new(), Vec::new());
        for item in &unit.items {
            // Several functions may each restate the same Rust item.
            let mut is_new = |this: &Self, path: &RustPath| {
                !matches!(&path.segments[..], [name] if this.defined.contains(name))
                    && externs.insert(path.segments.clone())
            };
            match item {
                Item::Declaration(declaration) => drop(self.declaration(declaration)),
                Item::ExternConst(specifiers, declarator, path) if is_new(self, path) => {
                    self.extern_const(specifiers, declarator, path);
                }
                Item::ExternStruct(record, path) if is_new(self, path) => {
                    self.extern_struct(record, path)
                }
                Item::ExternConst(..) | Item::ExternStruct(..) => {}
                Item::Assertion(call) => assertions.push(call),
                Item::Function(function) if self.restates_library(function) => {}
                Item::Family(family) => families.extend(self.family_header(family)),
                Item::Function(function) => match (&function.body, self.signature(function)) {
                    (FunctionBody::Prototype, it) => prototypes.push(it),
                    (FunctionBody::Extern(_, path), it) if !is_new(self, path) => {
                        prototypes.push(it)
                    }
                    (_, it) => definitions.push((self.define_function(&it), it)),
                },
            }
        }
        let _: Checked<_> = self.each(assertions, Self::effect);
        let signatures = (definitions.iter()).map(|(_, it)| (&it.function.name.text, it));
        let signatures: HashMap<_, _> = signatures.collect();
        for it in prototypes {
            self.prototype(&it, signatures.get(&it.function.name.text).copied());
        }
        let mut entries = Vec::new();
        for ((id, symbols), signature) in definitions {
            let function = signature.function;
            if let FunctionBody::Defined(body) = &function.body {
                self.function = signature.returns.is_ok().then_some(id);
                let body = self.statements_with(&function.params, symbols, body);
                self.program.functions[id.0].body = Body::Defined(body);
                let types = Checked::<Vec<_>>::from_iter(signature.params);
                entries.extend(types.map(|types| (id, &function.params, types)));
            }
        }
        for header in families {
            let _: Checked<()> = self.define_family(&header);
        }
        for (id, params, types) in entries {
            let _: Checked<()> = self.add_entry(id, params, &types);
        }
    }

    pub fn signature<'a>(&mut self, function: &'a ast::Function) -> Signature<'a> {
        let span = function.name.span;
        if let Some(ellipsis) = function.ellipsis {
            let message = "a StarC function takes a fixed number of arguments";
            self.errors.add(ellipsis, message, "pass an array");
        }
        let returns = self.declared(&function.specifiers, &function.derived);
        let returns = returns.and_then(|declared| {
            match (&declared.ty, declared.form) {
                (Type::Void, Form::Object) => {}
                (Type::Array(..), Form::Object) => {
                    let help = "fill an array parameter, or wrap it in a struct";
                    self.refuse(span, "a function cannot return an array", help)?;
                }
                _ => return self.holding_value(declared, span),
            }
            Ok(declared)
        });
        let params = function.params.iter();
        Signature {
            function,
            returns,
            params: params.map(|it| self.parameter(it, function)).collect(),
        }
    }

    fn parameter(&mut self, param: &ast::Param, function: &ast::Function) -> Checked<Declared> {
        let names = function.params.iter().flat_map(|it| &it.declarator.name);
        let mut steps = param.declarator.derived.clone();
        // In `int n, int a[n]` the length is a comment, as it is in C.
        if let Some(Derived::Array(length, _)) = steps.last_mut() {
            length.take_if(|length| names.clone().any(|name| is_named(length, &name.text)));
        }
        let declared = self.declared(&param.specifiers, &steps)?;
        let only_declared = matches!(function.body, FunctionBody::Prototype);
        let is_extern = matches!(function.body, FunctionBody::Extern(..));
        let is_exempt = (only_declared && matches!(declared.ty, Type::Record(_) | Type::Void))
            || (declared.ty.holds_pointers() && !is_extern);
        if !is_exempt {
            let form = match (declared.form, &declared.ty) {
                (Form::Pointer, Type::Void) => Form::Pointer,
                _ => Form::Object,
            };
            self.object(&declared.clone().in_form(form), param.declarator.span)?;
        }
        Ok(declared)
    }

    /// Gives the function, as yet without a body, and what each parameter's name stands for.
    fn define_function(&mut self, signature: &Signature<'_>) -> (FunctionId, Vec<Symbol>) {
        let function = signature.function;
        let (mut params, mut symbols) = (Vec::new(), Vec::new());
        for (position, param) in function.params.iter().enumerate() {
            let declared = signature.params[position].clone();
            let variable = declared.map(|it| match function.body {
                FunctionBody::Extern(..) => self.add_parameter(position, &param.declarator, it),
                _ => self.add_own_parameter(position, &param.declarator, it),
            });
            params.extend(variable);
            symbols.push(variable.map_or(Symbol::Broken, Symbol::Variable));
        }
        let returns = (signature.returns.clone()).unwrap_or(Declared::scalar(Type::Void));
        let body = match &function.body {
            FunctionBody::Extern(ExternKind::Rust, path) => Body::Rust(path.clone()),
            FunctionBody::Extern(ExternKind::Kernel, path) => Body::Kernel(path.clone()),
            FunctionBody::Extern(ExternKind::Local, path) => Body::Local(path.clone()),
            _ => Body::Defined(Vec::new()),
        };
        let is_static = function.specifiers.storage == Some(StorageClass::Static);
        let public = matches!(body, Body::Defined(_)) && !is_static;
        let id = self.add_function(function.name.clone(), params, returns, body);
        self.program.functions[id.0].public = public;
        self.program.functions[id.0].slices = function.specifiers.slices.is_some();
        let usable = signature.comparable().and_then(|_| self.check_extern(id));
        let symbol = usable.map_or(Symbol::Broken, |()| Symbol::Function(id));
        self.declare(&function.name, symbol);
        (id, symbols)
    }

    /// Defines a function of the checker's own, which sees only the names in `scope`.
    pub fn define_apart(&mut self, function: &ast::Function, scope: Scope) -> Checked<FunctionId> {
        let FunctionBody::Defined(body) = &function.body else {
            return Err(Reported);
        };
        let scopes = replace(&mut self.scopes, vec![scope]);
        let (thread, enclosing) = (self.thread.take(), take(&mut self.enclosing));
        let (sends, labels) = (take(&mut self.recent_sends), take(&mut self.labels));
        let signature = self.signature(function);
        let (id, symbols) = self.define_function(&signature);
        // Its name is a built-in's, which it may call.
        self.scope().names.remove(&function.name.text);
        let outer = self.function.replace(id);
        let body = self.statements_with(&function.params, symbols, body);
        let defined = &mut self.program.functions[id.0];
        (defined.public, defined.body) = (false, Body::Defined(body));
        (self.scopes, self.thread, self.enclosing) = (scopes, thread, enclosing);
        (self.function, self.recent_sends, self.labels) = (outer, sends, labels);
        Ok(id)
    }

    /// Adds a function that host code cannot call.
    pub fn add_function(
        &mut self,
        name: ast::Name,
        params: Vec<VarId>,
        returns: Declared,
        body: Body,
    ) -> FunctionId {
        self.program.functions.push(Function {
            name: name.text,
            public: false,
            slices: false,
            params,
            returns: returns.ty,
            returns_parallel: returns.parallel,
            body,
            effects: Effects::default(),
            span: name.span,
        });
        FunctionId(self.program.functions.len() - 1)
    }

    fn check_extern(&mut self, id: FunctionId) -> Checked<()> {
        let function = self.program.function(id);
        let mut params = function.params.iter().map(|param| self.variable(*param));
        let reference = (params.clone()).find(|param| !matches!(param.storage, Storage::Value));
        let pvar = params.find(|param| param.parallel).map(|param| param.span);
        let pvar = pvar.or(function.returns_parallel.then_some(function.span));
        match (&function.body, reference, pvar) {
            (Body::Defined(_), ..) => Ok(()),
            _ if function.returns.holds_pointers() => self.refuse(
                function.span,
                "an `extern` function cannot return a pointer: the compiler could not tell where it points",
                "return an index",
            ),
            (Body::Rust(_), _, Some(span)) => self.refuse(
                span,
                "a Rust function takes and returns one processor's values, not pvars",
                "declare it with plain types and call it with pvars; for a function of another `starc!`, \
                 write `extern kernel` or `extern local`",
            ),
            (Body::Rust(_) | Body::Local(_), Some(param), _) => self.refuse(
                param.span,
                "this `extern` function can take its arguments by value only",
                "wrap the data in a struct; a function of another `starc!` takes references as an `extern kernel`",
            ),
            _ => Ok(()),
        }
    }

    fn prototype(&mut self, signature: &Signature<'_>, defined: Option<&Signature<'_>>) {
        let (prototype, name) = (signature.function, &signature.function.name);
        let Some(defined) = defined else {
            if !matches!(self.lookup(&name.text), Some(Symbol::Undefined)) {
                self.declare(name, Symbol::Undefined);
            }
            return;
        };
        if let (Ok(promised), Ok(mut actual)) = (signature.comparable(), defined.comparable()) {
            // Empty parentheses say nothing about the parameters.
            if prototype.params.is_empty() {
                actual.truncate(1);
            }
            if promised != actual {
                let message = format!("this declaration of `{name}` differs from its definition");
                let help = "make the types agree, or remove it: functions may come in any order";
                self.errors.add(name.span, message, help);
            }
        }
        if let Some(&Symbol::Function(id)) = self.lookup(&name.text) {
            let function = &mut self.program.functions[id.0];
            function.public &= prototype.specifiers.storage != Some(StorageClass::Static);
            function.slices |= prototype.specifiers.slices.is_some();
        }
    }

    /// Checks a function's statements, with each parameter's name standing for its symbol.
    pub fn statements_with(
        &mut self,
        params: &[ast::Param],
        symbols: Vec<Symbol>,
        body: &[ast::Stmt],
    ) -> Vec<Stmt> {
        self.recent_sends.clear();
        self.scoped(|this| {
            for (param, symbol) in params.iter().zip(symbols) {
                if let Some(name) = &param.declarator.name {
                    this.declare(name, symbol);
                }
            }
            let body = this.statements(body);
            this.resolve_labels(body)
        })
    }
}

fn defined_names(item: &Item) -> Vec<&ast::Name> {
    match item {
        Item::Function(function) => match function.body {
            FunctionBody::Defined(_) | FunctionBody::Broken => vec![&function.name],
            _ => Vec::new(),
        },
        Item::Declaration(declaration) => (declaration.declarators.iter())
            .filter(|(_, value)| match declaration.specifiers.storage {
                Some(StorageClass::Extern) => value.is_some(),
                storage => storage != Some(StorageClass::Typedef),
            })
            .filter_map(|(declarator, _)| declarator.name.as_ref())
            .collect(),
        _ => Vec::new(),
    }
}
