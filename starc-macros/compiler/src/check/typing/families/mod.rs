//! Families of threads, after the language SL.
//!
//! A family becomes two functions. Its *thread* is a function of scalars, which returns a record
//! of what the thread did: its result, its break, and for each shared parameter a *part*, which is
//! the operands of its updates combined. Its *pass* is a kernel that runs one thread on each
//! processor and combines the parts. The host launches a pass for each machineful of threads.

mod pass;
mod thread;
mod updates;

pub use updates::Combining;

use crate::ast::Derived;
use crate::check::typing::prelude::*;

/// A family whose header has been checked.
pub struct Header<'a> {
    family: &'a ast::Family,
    /// The type of a thread's result, which may be `void`.
    result: Type,
    break_type: Option<Type>,
    /// The index comes first.
    params: Vec<Declared>,
}

impl Checker {
    pub fn family_header<'a>(&mut self, family: &'a ast::Family) -> Checked<Header<'a>> {
        let function = &family.thread;
        let first = function.params.first().map(|it| &it.specifiers.base);
        if matches!(first, None | Some(ast::BaseType::Void)) {
            return self.refuse(function.name.span, NO_INDEX, ast::Family::FORM);
        }
        let signature = self.signature(function);
        let result =
            (signature.returns).and_then(|it| self.plain_type(it, function.specifiers.span));
        let break_type = family.break_type.as_ref().map(|name| {
            let (declared, span) = (self.type_name(name)?, name.specifiers.span);
            self.object(&declared, span)?;
            self.plain_type(declared, span)
        });
        let params = signature.params.into_iter().enumerate();
        let params = self.each(params, |this, (at, it)| this.family_param(family, at, it?));
        Ok(Header {
            family,
            result: result?,
            break_type: break_type.transpose()?,
            params: params?,
        })
    }

    fn plain_type(&mut self, declared: Declared, span: Span) -> Checked<Type> {
        if declared.parallel {
            let help = "use plain types; an `each` parameter gives every thread a value of its own";
            return self.refuse(span, "a thread has one value, not a pvar", help);
        }
        Ok(declared.ty)
    }

    fn family_param(
        &mut self,
        family: &ast::Family,
        position: usize,
        declared: Declared,
    ) -> Checked<Declared> {
        let param = &family.thread.params[position];
        let (specifiers, declarator) = (&param.specifiers, &param.declarator);
        let (sharing, span) = (family.sharing[position], declarator.span);
        let ty = self.plain_type(declared.clone(), specifiers.span)?;
        if declared.form == Form::Pointer {
            let star = match declarator.derived.last() {
                Some(Derived::Pointer(star)) => *star,
                _ => span,
            };
            let help = "hand a value on with `shared int x`, give the host a result with `return`, or read an array `int a[]`";
            return self.refuse(star, "a family takes no pointers", help);
        }
        let Some(name) = &declarator.name else {
            let help = ast::Family::FORM;
            return self.refuse(span, "a family's parameter needs a type and a name", help);
        };
        let is_array = declared.form == Form::Unsized || matches!(ty, Type::Array(..));
        let is_integer = ty != Type::BOOL && ty.number().is_some_and(|it| it.is_integer());
        match (position, sharing, is_array) {
            (0, Sharing::Global, false) if !is_integer => {
                let help = "make a family's first parameter an `int`, or any other integer type";
                self.refuse(span, format!("the index `{name}` is not an integer"), help)
            }
            (0, Sharing::Shared | Sharing::Each, _) | (0, _, true) => {
                self.refuse(span, NO_INDEX, ast::Family::FORM)
            }
            (_, Sharing::Shared, true) => {
                self.refuse(span, "an array cannot be `shared`", "wrap it in a struct")
            }
            (_, Sharing::Each, true) => {
                self.refuse(span, "an array cannot be `each`", "wrap it in a struct")
            }
            _ => Ok(declared),
        }
    }

    pub fn define_family(&mut self, header: &Header<'_>) -> Checked<()> {
        let name = &header.family.thread.name;
        let functions = self.program.functions.iter().map(|it| &it.name);
        let families = self.program.families.iter().map(|it| &it.name);
        if functions.chain(families).any(|taken| *taken == name.text) {
            let help = "rename one of them";
            return self.refuse(name.span, format!("`{}` is defined twice", name.text), help);
        }
        let ast::FunctionBody::Defined(body) = &header.family.thread.body else {
            return Err(Reported);
        };
        let thread = self.thread(header, body)?;
        self.pass(header, &thread);
        self.notes.threads.push(thread);
        Ok(())
    }

    /// Adds one of the functions that `family` becomes. The wire format names a pass by this name.
    fn add_generated(
        &mut self,
        role: &str,
        family: &ast::Name,
        params: Vec<VarId>,
        returns: &Type,
        body: Vec<Stmt>,
    ) -> FunctionId {
        let (text, span) = (format!("__starc_family_{role}_{family}"), family.span);
        let (name, returns) = (ast::Name { text, span }, Declared::scalar(returns.clone()));
        let id = self.add_function(name, params, returns, Body::Defined(body));
        self.notes.generated.insert(id);
        id
    }

    /// Adds a parameter that no name refers to, and gives it as a place.
    fn add_unnamed(&mut self, name: &str, ty: Type, storage: Storage, span: Span) -> Expr {
        let variable = self.add_variable(name, span, Declared::scalar(ty), storage);
        self.mention(variable, span)
    }

    /// Declares a local that no name refers to, and gives it as a place.
    fn add_local(&mut self, body: &mut Vec<Stmt>, name: &str, value: Expr) -> Expr {
        let (variable, span) = (self.temporary(name, &value), value.span);
        body.push(build::stmt(StmtKind::Declare(variable, Some(value)), span));
        self.mention(variable, span)
    }
}

const NO_INDEX: &str = "a family's first parameter is its index";

/// The parameters that these places name.
fn roots<'a>(places: impl IntoIterator<Item = &'a Expr>) -> Vec<VarId> {
    places.into_iter().filter_map(Expr::root).collect()
}

fn store(place: Expr, value: Expr) -> Stmt {
    let span = value.span;
    build::stmt(StmtKind::Expr(build::assign(place, value, span)), span)
}

fn returning(value: Expr) -> Stmt {
    let span = value.span;
    build::stmt(StmtKind::Return(Some(value)), span)
}

fn when(condition: Expr, then: Stmt) -> Stmt {
    build::when(condition, vec![then])
}
