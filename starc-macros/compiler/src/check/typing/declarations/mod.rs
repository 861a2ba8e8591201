//! Variables and typedefs, at file scope and inside functions.

mod dimensions;
pub mod functions;
mod inferred;
pub mod initializers;
mod parameters;
pub mod records;
mod repeated;
pub mod types;

use crate::ast::{BaseType, Initializer, StorageClass};
use crate::check::typing::prelude::*;

impl Checker {
    /// Declares every name, and gives the statements that set up the locals among them.
    pub fn declaration(&mut self, declaration: &ast::Declaration) -> Vec<Stmt> {
        let specifiers = &declaration.specifiers;
        let is_inferred = matches!(specifiers.base, BaseType::Inferred);
        let base = (!is_inferred).then(|| self.specifiers(specifiers));
        let class = specifiers.storage;
        let mut stmts = Vec::new();
        for (declarator, initializer) in &declaration.declarators {
            let Some(name) = &declarator.name else {
                continue;
            };
            let declared = match base.clone() {
                Some(Ok(base)) if class.is_none() && !self.at_file_scope() => {
                    self.derive_local(base, declarator).map(|it| (it, None))
                }
                Some(base) => base.and_then(|it| Ok((self.derive(it, &declarator.derived)?, None))),
                None => self.infer(specifiers, declarator, initializer.as_ref()),
            };
            let storage = match class.is_some() || self.at_file_scope() {
                true => Storage::Global(None),
                false => Storage::Local,
            };
            let done =
                declared.and_then(|(declared, checked)| match (class, initializer.as_ref()) {
                    (Some(StorageClass::Typedef), None) => self.typedef(name, declared),
                    (Some(StorageClass::Typedef), _) => self.refuse(
                        name.span,
                        "a typedef has no value",
                        "remove the initialiser",
                    ),
                    (Some(StorageClass::Extern), None) => self.extern_variable(name),
                    (_, value) if declared.handle => self.handle(name, declared, storage, value),
                    (_, value) => self.define_variable(name, declared, storage, value, checked),
                });
            match done {
                Ok(kinds) => stmts.extend(kinds.into_iter().map(|it| build::stmt(it, name.span))),
                Err(_) => {
                    self.declare(name, Symbol::Broken);
                    stmts.push(self.damaged(name.span));
                }
            }
        }
        stmts
    }

    fn typedef(&mut self, name: &Name, declared: Declared) -> Checked<Vec<StmtKind>> {
        if let (Type::Record(id), Form::Object, false) =
            (&declared.ty, declared.form, declared.parallel)
        {
            self.name_record(*id, &name.text);
        }
        self.declare(name, Symbol::Type(declared));
        Ok(Vec::new())
    }

    fn extern_variable(&mut self, name: &Name) -> Checked<Vec<StmtKind>> {
        if self.defined.contains(&name.text) {
            // In a block, it uncovers the variable at file scope.
            if let Some(symbol) = self.scopes[0].names.get(&name.text).cloned() {
                self.scope()
                    .names
                    .entry(name.text.clone())
                    .or_insert(symbol);
            }
            return Ok(Vec::new());
        }
        let message =
            format!("`{name}` is not defined here, and a kernel cannot share a variable with Rust");
        let help = "pass it as a parameter, or use `extern const` for a Rust constant";
        self.refuse(name.span, message, help)
    }

    pub fn extern_const(
        &mut self,
        specifiers: &ast::Specifiers,
        declarator: &ast::Declarator,
        path: &RustPath,
    ) {
        let Some(name) = &declarator.name else { return };
        let declared = self.declared(specifiers, &declarator.derived);
        let symbol = declared.and_then(|declared| {
            self.object(&declared, name.span)?;
            if declared.parallel {
                let help = "pass a pvar as a parameter";
                return self.refuse(name.span, "a Rust constant cannot be a pvar", help);
            }
            let kind = ExprKind::RustConstant(path.clone());
            Ok(Symbol::Constant(Expr::new(kind, declared.ty, name.span)))
        });
        self.declare(name, symbol.unwrap_or(Symbol::Broken));
    }

    /// `checked` is the initialiser's value, if the type was inferred from that.
    fn define_variable(
        &mut self,
        name: &Name,
        mut declared: Declared,
        storage: Storage,
        initializer: Option<&Initializer>,
        checked: Option<Expr>,
    ) -> Checked<Vec<StmtKind>> {
        if declared.form == Form::Pointer {
            declared = self.holding_value(declared, name.span)?;
        }
        let earlier = self.earlier_variable(name, &declared, initializer.is_some())?;
        match earlier {
            Some(_) if initializer.is_none() => return Ok(Vec::new()),
            Some(id) => (declared.ty, declared.form) = (self.variable(id).ty.clone(), Form::Object),
            None => {}
        }
        // Its length must be known before its name is; otherwise C puts the name in scope first.
        let mut early = checked.map(Ok);
        if let (Form::Unsized, Some(initializer)) = (declared.form, initializer) {
            let value = self.unsized_initializer(&declared.ty, initializer)?;
            (declared.ty, declared.form) = (value.ty.clone(), Form::Object);
            early = Some(Ok(value));
        }
        let declared = self.holding_value(declared, name.span)?;
        let global = matches!(storage, Storage::Global(_));
        let variable = earlier.unwrap_or_else(|| {
            let variable = self.add_variable(&name.text, name.span, declared.clone(), storage);
            self.declare(name, Symbol::Variable(variable));
            variable
        });

        let value = early.or_else(|| initializer.map(|it| self.initializer(&declared.ty, it)));
        let value = value.map(|value| self.accept_initial_value(variable, value?));
        let value = value.transpose().unwrap_or_else(|_| {
            self.notes.damaged.insert(name.span);
            if declared.constant {
                self.declare(name, Symbol::Broken);
            }
            None
        });
        if global {
            self.program.variables[variable.0].storage = Storage::Global(value);
            return Ok(Vec::new());
        }
        Ok(vec![StmtKind::Declare(variable, value)])
    }

    pub fn accept_initial_value(&mut self, variable: VarId, value: Expr) -> Checked<Expr> {
        let place = self.mention(variable, self.variable(variable).span);
        self.check_store(&place, &value, place.span)?;
        if access::is_global(&self.program, variable)
            && let Some(span) = self.unknown_at_launch(&value)
        {
            let name = &self.variable(variable).name;
            let message =
                format!("`{name}` is initialised at launch, so its value must be a constant");
            return self.refuse(span, message, "assign it inside a function instead");
        }
        if self.variable(variable).constant && !place.parallel && build::is_constant(&value) {
            self.constants.insert(variable, value.clone());
        }
        Ok(value)
    }

    /// The first part of `expr` whose value is not known at launch.
    fn unknown_at_launch(&self, expr: &Expr) -> Option<Span> {
        use Builtin::{ClearErrors, CrcErrors, Frame, LedGet, LedSet, Length};
        use ExprKind::{Assign, Call, Collective, Print, Variable};
        match expr.kind {
            ExprKind::Pointer(PointerOp::Address, ref place)
                if (place[0].root()).is_some_and(|it| access::is_global(&self.program, it)) =>
            {
                (access::indices(&place[0]).into_iter()).find_map(|it| self.unknown_at_launch(it))
            }
            ExprKind::Pointer(PointerOp::Deref(_), _) => Some(expr.span),
            Variable(variable) if !self.notes.hidden.contains(&variable) => Some(expr.span),
            ExprKind::Builtin(ClearErrors | CrcErrors | Frame | LedGet | LedSet | Length(_), _) => {
                Some(expr.span)
            }
            Assign { .. } | Call(..) | Collective(_) | Print(..) => Some(expr.span),
            _ => (expr.operands().into_iter()).find_map(|it| self.unknown_at_launch(it)),
        }
    }
}
