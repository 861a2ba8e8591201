//! Calls, and the arguments of the program's own functions.

use crate::check::typing::builtins;
use crate::check::typing::prelude::*;

/// "1 argument" or "2 arguments".
pub fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

/// The error for a call of `name` with the wrong number of arguments.
pub fn miscount(name: &str, wanted: usize, given: usize) -> String {
    format!("`{name}` takes {}, not {given}", arguments(wanted))
}

impl Checker {
    pub fn call(&mut self, name: &Name, args: &[ast::Expr]) -> Checked<Expr> {
        let Name { text, span } = name;
        if self.is_builtin(text) {
            return self.builtin(&BuiltinCall::new(name, args));
        }
        let ty = match self.lookup(text) {
            Some(&Symbol::Function(id)) => return self.call_function(id, name, args),
            Some(Symbol::Broken) => return Err(Reported),
            Some(Symbol::Undefined) => {
                self.scopes[0].names.insert(text.clone(), Symbol::Broken);
                let help = "give it a body, or put `extern` before its declaration if it is a Rust function";
                let message = format!("`{text}` is declared, but never defined");
                return self.refuse(*span, message, help);
            }
            Some(Symbol::Type(declared)) => declared.ty.clone(),
            Some(_) => {
                let help = match builtins::exists(text) {
                    true => "rename the variable, which hides the built-in",
                    false => "remove the parentheses",
                };
                return self.refuse(*span, format!("`{text}` is not a function"), help);
            }
            None => match ast::predefined_type(text) {
                Some(ty) => ty,
                None => return self.unknown("function", text, *span),
            },
        };
        match ty {
            Type::Vector(_) | Type::Number(Number::Fixed) => self.construct(&ty, args, *span),
            _ => {
                let help = format!("write the cast as `({text})value`");
                self.refuse(*span, format!("`{text}` is a type, not a function"), help)
            }
        }
    }

    /// Whether `name` is a built-in that nothing shadows; a mere prototype does not.
    pub fn is_builtin(&self, name: &str) -> bool {
        matches!(self.lookup(name), None | Some(Symbol::Undefined)) && builtins::exists(name)
    }

    fn call_function(&mut self, id: FunctionId, name: &Name, args: &[ast::Expr]) -> Checked<Expr> {
        let function = self.program.function(id);
        let params = function.params.clone();
        if params.len() != args.len() {
            let variables = params.iter().map(|&it| self.variable(it));
            let shown = Vec::from_iter(variables.map(|it| self.show_variable(it, it.parallel)));
            let message = miscount(&name.text, params.len(), args.len());
            let help = format!("it is declared as `{name}({})`", shown.join(", "));
            return self.refuse(name.span, message, help);
        }
        let is_defined = matches!(function.body, Body::Defined(_));
        let returns_pointer = function.returns.holds_pointers();
        let mut bindings = Bindings::default();
        let args = self.each(params.into_iter().zip(args), |this, (param, arg)| {
            if access::is_reference(&this.program, param) {
                return this.reference_argument((param, is_defined), arg, &mut bindings);
            }
            let value = match this.variable(param).ty.pointee() {
                // A pointer that is returned must outlast the call.
                Some(it) => {
                    this.pointer_operand(arg, !it.constant && !returns_pointer, &mut bindings)?
                }
                None => this.value(arg)?,
            };
            this.value_argument(param, value)
        })?;
        Ok(bindings.around(self.call_of(id, args, name.span)))
    }

    /// `value` as the argument of `param`, which is not a reference.
    pub fn value_argument(&mut self, param: VarId, value: Expr) -> Checked<Expr> {
        match self.is_pointer(param) {
            true => self.pointer_argument(param, value),
            false => self.convert(value, &self.variable(param).ty.clone()),
        }
    }

    /// A call with arguments that suit their parameters.
    pub fn call_of(&mut self, id: FunctionId, args: Vec<Expr>, span: Span) -> Expr {
        self.inferred.sends.note_call(self.function, id);
        self.called
            .extend((self.function != Some(id)).then_some(id));
        let function = self.program.function(id);
        let is_lifted = access::lifting(&self.program, function, &args).is_some();
        let (ty, parallel) = (
            function.returns.clone(),
            function.returns_parallel || is_lifted,
        );
        build::node(ExprKind::Call(id, args), ty, parallel, span)
    }
}
