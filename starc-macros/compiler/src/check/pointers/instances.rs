//! The copies of a function that takes or returns pointers, and their references.

use super::Analysis;
use super::targets::Targets;
use crate::check::prelude::*;

/// The most instances of one function that lead to one another by recursion.
const MOST_NESTED: usize = 32;

/// The most instances in a program.
const MOST_INSTANCES: usize = 8192;

/// What decides the parameter through which an instance reaches a variable of its caller's.
#[derive(PartialEq, Eq, Hash)]
pub struct ReferenceKey {
    template: FunctionId,
    /// Its position among such parameters.
    position: usize,
    /// The type of the variable, or of its elements.
    element: Type,
    is_array: bool,
    parallel: bool,
    constant: bool,
    /// The number that it has in addresses, if it keeps the caller's.
    number: Option<VarId>,
}

impl Analysis<'_> {
    /// Whether `template` takes a pointer to a pointer. Addresses then reach it inside variables,
    /// where a call cannot renumber them, so its references keep their callers' numbers.
    fn keeps_numbers(&self, template: FunctionId) -> bool {
        let mut params = self.program.function(template).params.iter();
        params.any(|it| {
            (self.program.variable(*it).ty.pointee()).is_some_and(|it| it.ty.holds_pointers())
        })
    }

    /// Whether `template` names `root` itself. A literal is passed instead, so that one instance
    /// serves all strings, unless it might be stored in a pointer that outlives the call.
    pub fn keeps_name(&self, template: FunctionId, root: VarId) -> bool {
        let may_be_stored = !self.globals.is_empty() || self.keeps_numbers(template);
        access::is_global(self.program, root)
            && (may_be_stored || !self.notes.literals.contains(&root))
    }

    /// The parameter of `template` at `position` that can stand for `root`, named after `pointer`.
    pub fn reference(
        &mut self,
        template: FunctionId,
        position: usize,
        root: VarId,
        pointer: VarId,
    ) -> VarId {
        let (variable, pointer) = (self.program.variable(root), self.program.variable(pointer));
        let id = VarId(self.program.variables.len());
        let (element, ty, storage) = match &variable.ty {
            Type::Array(element, _) => (
                &**element,
                Type::Array(element.clone(), Length::Open(id)),
                Storage::Array,
            ),
            ty => (ty, ty.clone(), Storage::Pointer),
        };
        let number = self.keeps_numbers(template).then(|| self.number(root));
        let key = ReferenceKey {
            template,
            position,
            element: element.clone(),
            is_array: matches!(storage, Storage::Array),
            parallel: variable.parallel,
            constant: self.is_constant(root),
            number,
        };
        let reference = Variable {
            name: pointer.name.clone(),
            ty,
            parallel: key.parallel,
            constant: key.constant,
            storage,
            span: pointer.span,
        };
        *self.references.entry(key).or_insert_with(|| {
            self.program.variables.push(reference);
            self.numbers.extend(number.map(|number| (id, number)));
            id
        })
    }

    /// The instance with these `references`, in which the parameters and then the references hold
    /// `pointers`. There is none if recursion makes them endless, or gives two variables one number.
    pub fn instance(
        &mut self,
        template: FunctionId,
        references: Vec<VarId>,
        pointers: Vec<Targets>,
        parent: Option<usize>,
    ) -> Option<usize> {
        let key = (template, pointers);
        if let Some(index) = self.known.get(&key) {
            return Some(*index);
        }
        let original = self.program.function(template);
        let own = access::declared(walk::body(original));
        let is_own = |number: VarId| own.contains(&number) || original.params.contains(&number);
        let callers = std::iter::successors(parent, |it| self.instances[*it].parent);
        let nested = callers.filter(|it| self.instances[*it].template == template);
        if nested.count() >= MOST_NESTED
            || self.instances.len() >= MOST_INSTANCES
            || references.iter().any(|it| is_own(self.number(*it)))
        {
            return None;
        }
        let params = [&original.params[..], &references].concat();
        let pointers = params.iter().copied().zip(key.1.clone()).collect();
        let function = Function {
            name: original.name.clone(),
            params,
            returns: original.returns.clone(),
            body: Body::Defined(Vec::new()),
            effects: Effects::default(),
            ..*original
        };
        self.program.functions.push(function);
        let id = FunctionId(self.program.functions.len() - 1);
        let index = self.add_instance(template, id, parent);
        self.instances[index].pointers = pointers;
        self.known.insert(key, index);
        Some(index)
    }
}
