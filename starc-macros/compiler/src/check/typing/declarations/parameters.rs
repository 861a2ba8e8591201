//! What a parameter that is written as a pointer or an array becomes.
//!
//! It is a *reference* as long as it is only followed, indexed and passed on: the function then
//! works on the very place that its caller names. Any other use, in the function or by a caller,
//! makes it a *pointer* in the next round, which is a value like any local pointer.

use crate::check::typing::expressions::pointers::pointer_to;
use crate::check::typing::prelude::*;

impl Checker {
    /// Adds a parameter of a function that is defined here.
    pub fn add_own_parameter(
        &mut self,
        position: usize,
        declarator: &ast::Declarator,
        declared: Declared,
    ) -> VarId {
        let (pointee, length) = match (declared.form, &declared.ty) {
            (Form::Object, Type::Array(element, Length::Fixed(length))) => {
                (Some(&**element), Some(*length))
            }
            (Form::Object, _) => (None, None),
            (_, ty) => (Some(ty), None),
        };
        let is_pointer =
            self.inferred.pointers.contains(&declarator.span) || declared.ty.holds_pointers();
        let Some(pointee) = pointee.filter(|_| is_pointer) else {
            return self.add_parameter(position, declarator, declared);
        };
        let ty = pointer_to(pointee.clone(), declared.parallel, declared.constant);
        let variable = self.add_parameter(position, declarator, Declared::scalar(ty));
        self.declared_lengths
            .extend(length.map(|it| (variable, it)));
        if declared.form != Form::Pointer {
            self.inferred.indexed.insert(declarator.span);
        }
        variable
    }

    /// Adds a parameter that is a value or a reference.
    pub fn add_parameter(
        &mut self,
        position: usize,
        declarator: &ast::Declarator,
        mut declared: Declared,
    ) -> VarId {
        let storage = match (declared.form, &declared.ty) {
            (Form::Object, Type::Array(..)) => Storage::Array,
            (Form::Object, _) => Storage::Value,
            (Form::Pointer, _) if !self.inferred.indexed.contains(&declarator.span) => {
                Storage::Pointer
            }
            _ => {
                let length = Length::Open(VarId(self.program.variables.len()));
                declared.ty = Type::Array(Box::new(declared.ty), length);
                Storage::Array
            }
        };
        let name = declarator.name.as_ref().map(|name| name.text.clone());
        let name = name.unwrap_or_else(|| format!("argument{}", position + 1));
        self.add_variable(&name, declarator.span, declared, storage)
    }

    /// Has the next round make `variable` a pointer, if it is a reference.
    pub fn needs_pointer(&mut self, variable: VarId) {
        if access::is_reference(&self.program, variable) {
            self.inferred.pointers.insert(self.variable(variable).span);
        }
    }

    /// Has the next round let each processor point elsewhere with `variable`, if it points to
    /// pvars: all that it leads to is parallel anyway. Says whether it does.
    pub fn may_vary(&mut self, variable: VarId) -> bool {
        let Variable { ty, span, .. } = self.program.variable(variable);
        let to_pvars = super::types::cell(ty)
            .pointee()
            .is_some_and(|it| it.parallel)
            && !access::is_reference(&self.program, variable);
        if to_pvars {
            self.inferred.varying.insert(*span);
        }
        to_pvars
    }

    /// Host code has no pointers. If `id` takes any, a function of the same name takes references
    /// for it and calls it. If it returns one, or takes one to a pointer, host code cannot
    /// call it. A function with pointers is checked through its calls, so one that has none gets
    /// such a caller too, unless it takes a pointer to a pointer.
    pub fn add_entry(
        &mut self,
        id: FunctionId,
        written: &[ast::Param],
        types: &[Declared],
    ) -> Checked<()> {
        if !access::has_pointer_signature(&self.program, id) {
            return Ok(());
        }
        let function = &mut self.program.functions[id.0];
        let public = std::mem::take(&mut function.public) && !function.returns.holds_pointers();
        if types.iter().any(|it| it.ty.holds_pointers()) || (!public && self.called.contains(&id)) {
            return Ok(());
        }
        let (text, span, slices) = (function.name.clone(), function.span, function.slices);
        let returns = match public {
            true => Declared::scalar(function.returns.clone()).pvar_if(function.returns_parallel),
            false => Declared::scalar(Type::Void),
        };
        let (own_params, gives_value) = (function.params.clone(), returns.ty != Type::Void);
        let params = (written.iter().zip(types).enumerate())
            .map(|(at, (param, ty))| self.add_parameter(at, &param.declarator, ty.clone()));
        let params = Vec::from_iter(params);
        let entry = self.add_function(
            Name { text, span },
            params.clone(),
            returns,
            Body::Defined(Vec::new()),
        );
        self.function = Some(entry);
        let args = self.each(own_params.into_iter().zip(params), |this, (own, param)| {
            let arg = this.mention(param, span);
            let pointer = match this.variable(param).storage {
                _ if !this.is_pointer(own) => return Ok(arg),
                Storage::Pointer => this.address_of(arg, span)?,
                _ => arg,
            };
            this.pointer_argument(own, pointer)
        })?;
        let call = self.call_of(id, args, span);
        let kind = match gives_value {
            true => StmtKind::Return(Some(call)),
            false => StmtKind::Expr(call),
        };
        let entry = &mut self.program.functions[entry.0];
        (entry.public, entry.slices) = (public, slices);
        entry.body = Body::Defined(vec![build::stmt(kind, span)]);
        Ok(())
    }

    pub fn is_pointer(&self, variable: VarId) -> bool {
        self.variable(variable).ty.pointee().is_some()
    }
}
