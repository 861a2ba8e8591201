//! Types as they are written, and as messages show them.

use crate::ast::{BaseType, Derived};
use crate::check::typing::expressions::pointers::pointer_to;
use crate::check::typing::prelude::*;

/// The largest object, in bytes on one processor.
const MAX_SIZE: u64 = 16 << 20;

/// The most arrays and structs inside one another; rustc gives up on types much deeper.
const MAX_DEPTH: usize = 32;

/// A type with all that a declaration can say about it.
#[derive(Clone, PartialEq)]
pub struct Declared {
    pub ty: Type,
    pub form: Form,
    pub parallel: bool,
    pub constant: bool,
    /// Whether the innermost element is an `nbr_handle_t`.
    pub handle: bool,
}

/// How a declaration relates to its [`Declared::ty`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Object,
    /// `T *p`
    Pointer,
    /// `T a[]`
    Unsized,
}

impl Declared {
    pub fn scalar(ty: Type) -> Self {
        Self {
            ty,
            form: Form::Object,
            parallel: false,
            constant: false,
            handle: false,
        }
    }

    pub fn in_form(self, form: Form) -> Self {
        Self { form, ..self }
    }

    pub fn pvar_if(self, parallel: bool) -> Self {
        Self { parallel, ..self }
    }
}

pub fn array(element: Type, length: u64) -> Type {
    Type::Array(Box::new(element), Length::Fixed(length))
}

/// The innermost element of an array of any rank; anything else is its own.
pub fn cell(ty: &Type) -> &Type {
    match ty {
        Type::Array(element, _) => cell(element),
        _ => ty,
    }
}

impl Checker {
    pub fn specifiers(&mut self, specifiers: &ast::Specifiers) -> Checked<Declared> {
        let mut declared = match &specifiers.base {
            BaseType::Void => Declared::scalar(Type::Void),
            BaseType::Number(number) => Declared::scalar(Type::Number(*number)),
            BaseType::Named(name) => self.named_type(name)?,
            BaseType::Record(record) => Declared::scalar(Type::Record(self.record(record)?)),
            BaseType::Enum(enumeration) => self.enumeration(enumeration).map(Declared::scalar)?,
            BaseType::Pvar(element) => self.pvar(element)?,
            BaseType::Inferred => {
                let message = "`auto` takes its type from an initialiser, and there is none here";
                let help = "name the type, as in `int` or `pvar<int>`";
                return self.refuse(specifiers.span, message, help);
            }
        };
        declared.constant |= specifiers.constant;
        Ok(declared)
    }

    fn named_type(&mut self, name: &ast::Name) -> Checked<Declared> {
        match (self.lookup(&name.text), ast::predefined_type(&name.text)) {
            (Some(Symbol::Type(declared)), _) => Ok(declared.clone()),
            (Some(Symbol::Broken), _) => Err(Reported),
            // A variable of this name can only be one at file scope that is declared further down.
            (_, Some(ty)) => Ok(Declared {
                handle: name.text == "nbr_handle_t",
                ..Declared::scalar(ty)
            }),
            (Some(_), None) => {
                let message = format!("`{}` is not a type", name.text);
                let help = "begin a declaration with a type, such as `int`";
                self.refuse(name.span, message, help)
            }
            (None, None) => self.unknown("type", &name.text, name.span),
        }
    }

    fn pvar(&mut self, element: &ast::TypeName) -> Checked<Declared> {
        let inner = self.type_name(element)?;
        let (span, shown) = (element.specifiers.span, self.show(&inner.ty, false));
        let (message, help) = match inner.form {
            _ if inner.parallel => (
                format!("nested pvar: `pvar<{shown}>` already has a value on each processor"),
                format!(
                    "write `pvar<{shown}>` once; for several values a processor, declare `pvar<{shown}> a[N]`"
                ),
            ),
            _ if inner.form == Form::Pointer || inner.ty.holds_pointers() => (
                "a pvar cannot hold a pointer: processors share no memory".into(),
                "hold an index or an `addr_t` instead; a pointer to a pvar is `pvar<T> *p`".into(),
            ),
            Form::Unsized => (
                format!("a pvar cannot hold `{shown}[]`: it has no size"),
                format!("declare an array of pvars, as in `pvar<{shown}> a[16]`"),
            ),
            Form::Object if inner.ty == Type::Void => (
                "a pvar cannot hold `void`: it has no size".into(),
                "name the type that each processor holds, as in `pvar<int>`".into(),
            ),
            _ => return Ok(inner.pvar_if(true)),
        };
        self.refuse(span, message, help)
    }

    pub fn type_name(&mut self, name: &ast::TypeName) -> Checked<Declared> {
        self.declared(&name.specifiers, &name.derived)
    }

    pub fn declared(&mut self, base: &ast::Specifiers, steps: &[Derived]) -> Checked<Declared> {
        let base = self.specifiers(base)?;
        self.derive(base, steps)
    }

    pub fn derive(&mut self, base: Declared, steps: &[Derived]) -> Checked<Declared> {
        (steps.iter()).try_fold(base, |base, step| self.derive_once(base, step))
    }

    fn derive_once(&mut self, base: Declared, step: &Derived) -> Checked<Declared> {
        match (step, base.form) {
            (Derived::Function(_, span), _) => {
                let message = "StarC has no function pointers: the compiler must know which collectives a call reaches";
                self.refuse(*span, message, "choose the function with a `switch`")
            }
            (Derived::Pointer(_), Form::Object) => Ok(base.in_form(Form::Pointer)),
            (Derived::Pointer(span), Form::Unsized) => {
                let message = "a pointer to an array needs the array's length";
                self.refuse(*span, message, "give it, or point at the first element")
            }
            (Derived::Pointer(span) | Derived::Array(_, span), Form::Pointer) => {
                let element = self.holding_value(base, *span)?;
                self.within_limits(&element.ty, *span)?;
                self.derive_once(element, step)
            }
            (Derived::Array(_, span), Form::Unsized) => {
                let message = "only the first length of an array may be left out";
                self.refuse(*span, message, "give the others, as in `int a[][4]`")
            }
            (Derived::Array(length, span), Form::Object) => {
                self.complete(&base.ty, *span)?;
                let Some(length) = length else {
                    return Ok(base.in_form(Form::Unsized));
                };
                let ty = array(base.ty.clone(), self.length(length)?);
                self.within_limits(&ty, *span)?;
                Ok(Declared { ty, ..base })
            }
        }
    }

    fn length(&mut self, length: &ast::Expr) -> Checked<u64> {
        match self.constant_integer(length, "an array's length")? {
            value @ 1.. => Ok(value as u64),
            value => {
                let message = format!("an array cannot have {value} elements");
                self.refuse(length.span, message, "give it at least one")
            }
        }
    }

    /// Checks that objects of this type can exist.
    pub fn complete(&mut self, ty: &Type, span: Span) -> Checked<()> {
        match ty {
            Type::Void => self.refuse(span, "`void` has no values", "name a type such as `int`"),
            Type::Record(id) if !self.member_info.contains_key(id) => {
                let message = format!("`{}` is not defined at this point", self.show(ty, false));
                let help = "give its members first; a struct cannot contain itself";
                self.refuse(span, message, help)
            }
            _ => Ok(()),
        }
    }

    /// The type of a variable, result or value. If it is written as a pointer, it holds one.
    pub fn holding_value(&mut self, declared: Declared, span: Span) -> Checked<Declared> {
        if declared.form == Form::Pointer && declared.ty != Type::Void {
            self.holding_value(declared.clone().in_form(Form::Object), span)?;
            let ty = pointer_to(declared.ty, declared.parallel, declared.constant);
            return Ok(Declared::scalar(ty));
        }
        if !(declared.form == Form::Object && declared.ty.holds_pointers()) {
            self.object(&declared, span)?;
        }
        Ok(declared)
    }

    /// The type of data that may travel: it has a length, and no pointers.
    pub fn object(&mut self, declared: &Declared, span: Span) -> Checked<()> {
        match declared.form {
            Form::Object if declared.handle => {
                let message = "an `nbr_handle_t` can only be a variable, or an array of them";
                let help = "to share one between functions, declare it at file scope";
                self.refuse(span, message, help)
            }
            Form::Object if !declared.ty.holds_pointers() => self.complete(&declared.ty, span),
            Form::Unsized => {
                let help = "give it one, as in `a[16]`";
                self.refuse(span, "this array has no length", help)
            }
            Form::Pointer if declared.ty == Type::Void => {
                let message = "StarC has no `void *`: a pointer keeps the type of its variable";
                let help = "name that type; to see a value's bytes, use `memcpy` or a union";
                self.refuse(span, message, help)
            }
            Form::Pointer | Form::Object => {
                let message = "a pointer cannot be kept here: this value may be copied to where it would point to nothing";
                self.refuse(span, message, "keep an index instead")
            }
        }
    }

    pub fn within_limits(&mut self, ty: &Type, span: Span) -> Checked<()> {
        if self.size(ty) > MAX_SIZE {
            let limit = MAX_SIZE >> 20;
            let message = format!("this type is larger than the limit of {limit} MiB");
            return self.refuse(span, message, "spread the data over more processors");
        }
        if self.depth(ty) > MAX_DEPTH {
            let message = format!("arrays and structs nest more than {MAX_DEPTH} deep here");
            return self.refuse(span, message, "flatten the type");
        }
        Ok(())
    }

    pub fn size(&self, ty: &Type) -> u64 {
        ty.size(&self.inferred.records)
    }

    pub fn depth(&self, ty: &Type) -> usize {
        match ty {
            Type::Array(element, _) => 1 + self.depth(element),
            Type::Pointer(pointee) => 1 + self.depth(&pointee.ty),
            Type::Record(id) => self.member_info.get(id).map_or(0, |shape| shape.depth),
            _ => 0,
        }
    }

    pub fn show_type_of(&self, expr: &Expr) -> String {
        self.show(&expr.ty, expr.parallel)
    }

    /// The declaration of `name`, as C writes it.
    pub fn show_declaration(&self, ty: &Type, parallel: bool, name: &str) -> String {
        let (whole, element) = (self.show(ty, parallel), self.show(cell(ty), parallel));
        let space = if element.ends_with('*') { "" } else { " " };
        format!("{element}{space}{name}{}", &whole[element.len()..])
    }

    /// The declaration of `variable`, were it a pvar or a scalar as `parallel` says.
    pub fn show_variable(&self, variable: &Variable, parallel: bool) -> String {
        if let Some(pointee) = variable.ty.pointee() {
            let name = format!("*{}", variable.name);
            return self.show_declaration(&pointee.ty, parallel || pointee.parallel, &name);
        }
        let is_pointer = matches!(variable.storage, Storage::Pointer);
        let name = format!("{}{}", if is_pointer { "*" } else { "" }, variable.name);
        self.show_declaration(&variable.ty, parallel, &name)
    }

    /// A type as C writes it.
    pub fn show(&self, ty: &Type, parallel: bool) -> String {
        let mut text = match cell(ty) {
            Type::Number(number) => number_name(*number),
            Type::Vector(number) => format!("{}3", number_name(*number)),
            Type::Record(id) => self.record_name(*id),
            Type::Pointer(it) => {
                let qualifier = if it.constant { "const " } else { "" };
                let name = if matches!(it.ty, Type::Array(..)) {
                    "(*)"
                } else {
                    "*"
                };
                qualifier.to_owned() + &self.show_declaration(&it.ty, it.parallel, name)
            }
            _ => "void".into(),
        };
        if parallel && *ty != Type::Void && !ty.holds_pointers() {
            text = format!("pvar<{text}>");
        }
        let mut rest = ty;
        while let Type::Array(element, length) = rest {
            text += &match length {
                Length::Fixed(length) => format!("[{length}]"),
                Length::Open(_) | Length::Slice => "[]".into(),
            };
            rest = element;
        }
        text
    }
}

fn number_name(number: Number) -> String {
    match number {
        Number::Bool => "bool".into(),
        Number::I32 => "int".into(),
        Number::F32 => "float".into(),
        Number::F64 => "double".into(),
        Number::Fixed => "fixed".into(),
        _ if number.is_signed() => format!("int{}_t", 8 * number.size()),
        _ => format!("uint{}_t", 8 * number.size()),
    }
}
