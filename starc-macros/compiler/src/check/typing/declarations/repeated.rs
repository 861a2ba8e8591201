//! Names that are declared more than once: variables at file scope, and the library's functions.

use crate::ast::{Derived, ExternKind, FunctionBody};
use crate::check::typing::builtins::{self, library};
use crate::check::typing::prelude::*;

impl Checker {
    /// The variable at file scope that this declares again, as `int n = 1;` may after `int n;`.
    pub(super) fn earlier_variable(
        &mut self,
        name: &Name,
        declared: &Declared,
        has_value: bool,
    ) -> Checked<Option<VarId>> {
        let (true, Some(&Symbol::Variable(id))) = (self.at_file_scope(), self.lookup(&name.text))
        else {
            return Ok(None);
        };
        let earlier = self.variable(id);
        let is_same_type = match (&earlier.ty, declared.form) {
            (Type::Array(element, _), Form::Unsized) => **element == declared.ty,
            (ty, form) => form == Form::Object && *ty == declared.ty,
        };
        let qualifiers = (declared.parallel, declared.constant);
        if !is_same_type || qualifiers != (earlier.parallel, earlier.constant) {
            let message = format!("`{name}` is already declared, with another type");
            return self.refuse(name.span, message, "make the types agree, or rename one");
        }
        if has_value && matches!(earlier.storage, Storage::Global(Some(_))) {
            let message = format!("`{name}` is already declared, with an initialiser");
            return self.refuse(name.span, message, "keep one of the two values");
        }
        Ok(Some(id))
    }

    /// Whether `function` restates one of the library's, as a header would. Its types need not be
    /// StarC's, so it is passed over.
    pub(super) fn restates_library(&self, function: &ast::Function) -> bool {
        let name = &function.name.text;
        let params = function.params.iter().map(|it| &it.declarator.derived);
        let mut steps = params.chain([&function.derived]).flatten();
        let is_prototype = match &function.body {
            FunctionBody::Prototype => true,
            // With values alone, it names a Rust function.
            FunctionBody::Extern(ExternKind::Rust, path) if path.segments.len() == 1 => {
                function.ellipsis.is_some()
                    || steps.any(|it| matches!(it, Derived::Pointer(_) | Derived::Array(..)))
            }
            _ => false,
        };
        is_prototype
            && !self.defined.contains(name)
            && (builtins::exists(name) || library::belongs_in_host(name))
    }
}
