//! Variables, their parts, and assignments to them.

use super::{Binding, Lowerer, Name, has_effects};
use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, VarId, faults};

impl Lowerer<'_> {
    /// Where `name` is. A local gets its variable when it is first named.
    pub(super) fn binding(&mut self, name: Name) -> Binding {
        if let Name::Variable(id) = name
            && !self.state.bindings.contains_key(&name)
        {
            self.bind_local(id, false);
        }
        self.state.bindings[&name].clone()
    }

    /// Gives a local a new variable, which is a pvar if it was declared so or needs to be.
    pub(super) fn bind_local(&mut self, id: VarId, needs_lanes: bool) -> Var {
        let variable = self.program.variable(id);
        let (ty, parallel) = (self.ty(&variable.ty), variable.parallel || needs_lanes);
        let var = self.variable(&variable.name, ty, parallel, variable.span);
        self.bind_to(Name::Variable(id), var);
        var
    }

    /// Has `name` stand for the whole of `var`.
    pub(super) fn bind_to(&mut self, name: Name, var: Var) {
        let binding = self.module.place(var).into();
        self.state.bindings.insert(name, binding);
    }

    /// Runs `build`, and then takes back what it did to the bindings of `names`.
    pub(super) fn rebinding(&mut self, names: &[Name], build: impl FnOnce(&mut Self)) {
        let saved = Vec::from_iter(names.iter().map(|it| self.state.bindings.get(it).cloned()));
        build(self);
        for (name, binding) in names.iter().zip(saved) {
            self.state.bindings.remove(name);
            self.state.bindings.extend(binding.map(|it| (*name, it)));
        }
    }

    /// `ty`, with an open length replaced by that of the array which was passed.
    pub(super) fn ty(&mut self, ty: &Type) -> Type {
        match ty {
            Type::Array(_, Length::Open(param)) => self.binding(Name::Variable(*param)).place.ty,
            _ => ty.clone(),
        }
    }

    /// The length of the array that was passed for `param`.
    pub(super) fn length_of(&mut self, param: VarId) -> Expr {
        let array = self.read(Name::Variable(param));
        match array.ty {
            Type::Array(_, Length::Fixed(length)) => Expr::int(length as usize),
            Type::Array(_, Length::Open(id)) => {
                Expr::apply(Operator::OpenLength(id), [], Type::INT)
            }
            _ => Expr::apply(Operator::SliceLength, [array], Type::INT),
        }
    }

    /// Lowers a place, or gives a value one. If it is `pinned`, later writes cannot move it.
    pub(super) fn locate(&mut self, expr: &tree::Expr, pinned: bool) -> Binding {
        match &expr.kind {
            tree::ExprKind::Variable(id) => self.binding(Name::Variable(*id)),
            tree::ExprKind::Member(base, position) => {
                let base = self.locate(base, pinned);
                self.project(base, Step::Member(*position))
            }
            tree::ExprKind::Index(array, index) => {
                let base = self.locate(array, pinned || has_effects(self.program, index));
                let position = self.operand(index, pinned);
                let position = self.within_launch_length(array, position, expr.span);
                let check = faults::faults_itself(self.program, expr).then(|| self.site(expr.span));
                self.project(base, Step::Index(position, check))
            }
            _ => match self.value(expr) {
                Expr {
                    kind: ExprKind::Load(place),
                    ..
                } if !pinned => place.into(),
                value => {
                    let parallel = self.needs_lanes(&value);
                    let var = self.keep(value, parallel, expr.span);
                    self.module.place(var).into()
                }
            },
        }
    }

    pub(super) fn project(&self, binding: Binding, step: Step) -> Binding {
        Binding {
            mirror: (binding.mirror).map(|place| self.module.project(place, step.clone())),
            place: self.module.project(binding.place, step),
        }
    }

    /// `yields_old` is `None` where nothing uses the result.
    pub(super) fn assign(
        &mut self,
        place: &tree::Expr,
        value: &tree::Expr,
        yields_old: Option<bool>,
    ) -> Expr {
        let span = place.span;
        if let (tree::ExprKind::Variable(id), None) = (&place.kind, yields_old)
            && let Binding {
                place,
                mirror: None,
            } = self.binding(Name::Variable(*id))
            && self.module[place.var].storage == Storage::Confined
            && self.mask() == Var::ENTRY_MASK
            && self.deliver(value, *id)
        {
            return Expr::zero(Type::Void);
        }
        let has_effects = has_effects(self.program, value);
        // The indices of a mirrored place are used twice, and a lone variable is borrowed to be indexed.
        let root = place.root().map(|root| self.binding(Name::Variable(root)));
        let is_indirect = |it: Binding| {
            it.mirror.is_some() || matches!(it.place.path.last(), Some(Step::AsArray))
        };
        let target = self.locate(place, has_effects || root.is_some_and(is_indirect));
        let mut old = self.module.load(target.place.clone());
        let is_compound = value.any(&mut |node| matches!(node.kind, tree::ExprKind::Old));
        if yields_old == Some(true) || (is_compound && has_effects) {
            old = self.freeze(old, span);
        } else if !is_compound && faults::may_fault(self.program, value) {
            // C's order is left to right, so a fault in the place comes first.
            self.check(old.clone(), span);
        }
        let outer = self.state.old.replace(old.clone());
        let value = self.operand(value, yields_old == Some(false));
        self.state.old = outer;
        let result = if yields_old == Some(true) {
            old
        } else {
            value.clone()
        };
        self.write(target, value, span);
        result
    }

    pub(super) fn write(&mut self, target: Binding, value: Expr, span: Span) {
        self.store(target.place.clone(), value, span);
        if let Some(mirror) = target.mirror {
            self.store(mirror, self.module.load(target.place), span);
        }
    }

    /// If `value` is a collective or a call that gives a whole pvar, has it write the local `id`
    /// itself, on every lane. That spares a copy, and lets a neighbour variable be a view.
    pub(super) fn deliver(&mut self, value: &tree::Expr, id: VarId) -> bool {
        let var = self.binding(Name::Variable(id)).place.var;
        let reads_old =
            value.any(&mut |it| it.root() == Some(id) || matches!(it.kind, tree::ExprKind::Old));
        if self.is_alone() || self.is_in_arm() || !value.parallel || reads_old {
            return false;
        }
        match &value.kind {
            tree::ExprKind::Collective(collective) if !collective.op.gives_scalar() => {
                self.collective(value, collective, Some(var));
            }
            tree::ExprKind::Call(callee, args) if self.gives_pvar(*callee, args) => {
                self.call(*callee, args, Some(var), value.span);
            }
            _ => return false,
        }
        true
    }
}
