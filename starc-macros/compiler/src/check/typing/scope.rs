//! What names stand for.

use crate::check::typing::prelude::*;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Scope {
    pub names: BTreeMap<String, Symbol>,
    pub tags: BTreeMap<String, Tag>,
}

#[derive(Clone)]
pub enum Symbol {
    Variable(VarId),
    /// An enumerator or an `extern const`.
    Constant(Expr),
    Type(Declared),
    Function(FunctionId),
    /// A function that has a prototype and no definition.
    Undefined,
    /// An `nbr_handle_t`, by the hidden variable that says what is pending on it.
    Handle(VarId),
    /// A name whose mistake has been reported, and whose uses fail silently.
    Broken,
}

#[derive(Clone, Copy)]
pub enum Tag {
    Record(RecordId),
    Enum,
    Broken,
}

impl Checker {
    pub fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.push(Scope::default());
        let result = check(self);
        self.scopes.pop();
        result
    }

    pub fn scope(&mut self) -> &mut Scope {
        let innermost = self.scopes.len() - 1;
        &mut self.scopes[innermost]
    }

    pub fn at_file_scope(&self) -> bool {
        self.scopes.len() == 1
    }

    pub fn lookup(&self, name: &str) -> Option<&Symbol> {
        let mut outwards = self.scopes.iter().rev();
        outwards.find_map(|scope| scope.names.get(name))
    }

    pub fn lookup_tag(&self, name: &str) -> Option<Tag> {
        let mut outwards = self.scopes.iter().rev();
        outwards.find_map(|scope| scope.tags.get(name).copied())
    }

    pub fn declare(&mut self, name: &Name, symbol: Symbol) {
        let symbol = match (self.scope().names.get(&name.text), symbol) {
            (None | Some(Symbol::Broken), symbol) => symbol,
            (_, Symbol::Broken) => Symbol::Broken,
            (Some(Symbol::Type(old)), Symbol::Type(new)) if *old == new => return,
            _ => {
                let message = format!("`{}` is already declared in this scope", name.text);
                self.errors.add(name.span, message, "rename one of the two");
                Symbol::Broken
            }
        };
        self.scope().names.insert(name.text.clone(), symbol);
    }

    pub fn add_variable(
        &mut self,
        name: &str,
        span: Span,
        of: Declared,
        storage: Storage,
    ) -> VarId {
        let is_stand_in = matches!(storage, Storage::Pointer);
        let varies =
            of.ty.holds_pointers() && !is_stand_in && self.inferred.varying.contains(&span);
        self.program.variables.push(Variable {
            name: name.into(),
            ty: of.ty,
            parallel: of.parallel || varies,
            constant: of.constant,
            storage,
            span,
        });
        VarId(self.program.variables.len() - 1)
    }

    pub fn variable(&self, variable: VarId) -> &Variable {
        self.program.variable(variable)
    }

    /// `variable` as a place.
    pub fn mention(&self, variable: VarId, span: Span) -> Expr {
        let Variable { ty, parallel, .. } = self.variable(variable);
        build::node(ExprKind::Variable(variable), ty.clone(), *parallel, span)
    }
}
