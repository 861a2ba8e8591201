//! Generating functions.

use super::collectives::is_bins;
use super::scope::Context;
use super::{Generator, Topic};
use crate::parallel::tree::*;
use crate::parallel::types::{CELL, INT, Type, WIDE};

#[derive(Clone, Copy)]
pub struct Param {
    pub var: Var,
    /// See [`super::scope::Named::private`].
    pub private: bool,
}

/// What a caller needs to know. The effects are those that the body is allowed.
#[derive(Clone)]
pub struct Signature {
    pub params: Vec<Param>,
    pub returns: Type,
    pub returns_parallel: bool,
    pub communicates: bool,
    /// It writes through references or to file scope, prints, or sets LEDs.
    pub writes: bool,
    /// It is never called under a mask or in divergent code, so it may write any scalar.
    pub uniform: bool,
    /// It takes and computes scalars, and so may run on each processor.
    pub lifted: bool,
    /// Its first parameter counts the calls of itself that are left.
    pub recursive: bool,
    pub exchanges: bool,
    /// The file-scope variables, or members of them, that it uses.
    pub globals: Vec<Expr>,
}

impl Generator {
    pub fn current(&self) -> &Signature {
        self.signatures.last().unwrap()
    }

    pub fn helper(&mut self, globals: &[Var]) -> Function {
        let lends = self.has(Topic::References);
        let lifted = self.dice.percent(if lends { 10 } else { 20 });
        let tallies = self.has(Topic::Tallies) && !lifted && self.dice.percent(70);
        let writes = tallies || !lifted && self.dice.percent(if lends { 85 } else { 40 });
        let communicates = tallies || !lifted && self.dice.percent(55);
        let recursive = self.dice.percent(if lifted { 50 } else { 15 });
        let mut params = Vec::from_iter(recursive.then(|| Param {
            var: self.fresh(INT, false, Storage::Local),
            private: false,
        }));
        for position in 0..2 + usize::from(self.dice.percent(if lends { 80 } else { 30 })) {
            let is_reference = !lifted && self.dice.percent([85, 60, 10][position]);
            let (ty, storage) = match is_reference && (lends || self.dice.percent(40)) {
                true => (self.referenced_type(), Storage::Reference),
                false => (self.value_type(), Storage::Local),
            };
            let mut var = self.fresh(ty, !lifted && self.dice.percent(75), storage);
            var.is_const = storage == Storage::Reference && !writes && self.dice.percent(50);
            let private = var.parallel && (!communicates || self.dice.percent(50));
            params.push(Param { var, private });
        }
        if tallies {
            let var = self.fresh(self.bins_type(), false, Storage::Reference);
            params.insert(
                usize::from(recursive),
                Param {
                    var,
                    private: false,
                },
            );
        }
        let signature = Signature {
            params,
            returns: self.value_type(),
            returns_parallel: !lifted && (!communicates || self.dice.percent(80)),
            communicates,
            writes,
            uniform: writes && self.dice.percent(30),
            lifted,
            recursive,
            exchanges: false,
            globals: self.share_of(if lifted { &[] } else { globals }),
        };
        self.define(signature, 3)
    }

    fn referenced_type(&self) -> Type {
        match self.any_type(25) {
            Type::Array(element, _) if self.dice.percent(50) => Type::Open(element),
            ty => ty,
        }
    }

    /// A scalar parameter that `pact` can write, for which the program has a type of argument.
    fn bins_type(&self) -> Type {
        let arrays = self.aggregates.iter().filter(|it| it.has(&is_bins));
        match *self.dice.among(arrays).unwrap() {
            Type::Array(element, _) if self.dice.percent(50) => Type::Open(element),
            CELL if self.dice.percent(50) => Type::Open(&INT),
            ty => ty,
        }
    }

    /// Some of the globals or their members, and all that a function which may be called uses.
    fn share_of(&self, globals: &[Var]) -> Vec<Expr> {
        let parts = globals.iter().flat_map(|var| match var.ty.members().len() {
            count if count == 0 || var.ty.is_union() => vec![var.place()],
            count => Vec::from_iter((0..count).map(|position| var.place().member(position))),
        });
        let is_used = |part: &Expr| self.signatures.iter().any(|it| it.globals.contains(part));
        let chosen = parts.filter(|part| is_used(part) || self.dice.percent(40));
        chosen.collect()
    }

    pub fn entry(&mut self, globals: &[Var], takes_slices: bool) -> Function {
        let mut vars = Vec::from([true, false].map(|it| self.fresh(INT, it, Storage::Local)));
        if takes_slices {
            vars.push(self.fresh(INT, true, Storage::Reference));
            vars.push(self.fresh(Type::Open(&INT), false, Storage::Reference));
            let mut weights = self.fresh(Type::Open(&Type::Float), false, Storage::Reference);
            weights.is_const = true;
            vars.push(weights);
        }
        let private = false;
        let params = Vec::from_iter(vars.into_iter().map(|var| Param { var, private }));
        let signature = Signature {
            params,
            returns: INT,
            returns_parallel: true,
            communicates: true,
            writes: true,
            uniform: true,
            lifted: false,
            recursive: false,
            exchanges: false,
            globals: globals.iter().map(|var| var.place()).collect(),
        };
        self.define(signature, 7)
    }

    fn define(&mut self, signature: Signature, budget: usize) -> Function {
        self.signatures.push(signature.clone());
        self.budget = budget;
        self.at = Context {
            masked: !signature.uniform,
            scalars_only: signature.lifted,
            may_communicate: signature.communicates,
            may_write: true,
            may_return: true,
            ..Context::default()
        };
        // Unless it is uniform, a caller's mask may lie between the function and outer scalars.
        self.at.depth = usize::from(!signature.uniform);
        for global in signature.globals {
            self.declare(global).depth = 0;
        }
        for (position, param) in signature.params.iter().enumerate() {
            let named = self.declare(param.var.place());
            named.private = param.private;
            named.writable &= position > 0 || !signature.recursive;
            if param.var.storage == Storage::Reference {
                named.depth = 0;
            }
        }
        let declaration = |_| self.declaration(!signature.lifted && self.dice.percent(85));
        let mut body = Vec::from_iter((0..budget / 4).map(declaration));
        if signature.communicates && (signature.uniform || self.dice.percent(30)) {
            body.push(self.declaration_of(self.any_type(100), true));
            if self.has(Topic::Balanced) {
                body.push(self.guard_variable().1);
            }
        }
        body.extend(self.write_references());
        if signature.communicates && self.has(Topic::Tallies) {
            body.extend(self.tally());
        }
        if signature.communicates && self.has(Topic::Groups) {
            body.extend(self.kept_result());
        }
        body.extend(self.statements(budget));
        body.extend(signature.recursive.then(|| self.recursion()).flatten());
        if signature.returns_parallel && self.dice.percent(35) {
            body.push(self.parting());
        }
        body.extend(self.checksum());
        Function {
            params: signature.params.iter().map(|param| param.var).collect(),
            returns: signature.returns,
            returns_parallel: signature.returns_parallel,
            is_pure: !signature.communicates && !signature.writes,
            body,
        }
    }

    fn write_references(&mut self) -> Block {
        let mut stmts = Vec::new();
        for named in self.at.scope.clone() {
            let is_lent = named.var.storage == Storage::Reference && self.may_store(&named);
            if is_lent && self.dice.percent(70) {
                let place = self.destination(&named);
                stmts.push(Stmt::Expr(self.update(place, 1)));
            }
        }
        stmts
    }

    /// Returns a hash of most variables, so that a few are dead and the others matter.
    fn checksum(&mut self) -> Block {
        let (ty, parallel) = (self.current().returns, self.current().returns_parallel);
        let sum = self.fresh(INT, parallel, Storage::Local);
        let mut stmts = vec![Stmt::Declare(sum, None)];
        for named in self.at.scope.clone() {
            if (parallel || !named.var.parallel) && self.dice.percent(90) {
                stmts.extend(self.observe(named.place, sum));
            }
        }
        let result = self.built_from(ty, |this, ty| {
            let other = this.leaf(ty, parallel);
            sum.place().cast(ty).with("+", other)
        });
        stmts.push(Stmt::Return(result));
        stmts
    }

    fn observe(&mut self, place: Expr, sum: Var) -> Block {
        if let Some((_, len)) = place.ty.elements() {
            let len = match place.ty.is_open() {
                true => place.clone().count(),
                false => int(len),
            };
            let element = |this: &mut Self, i: Var| this.observe(place.element(i.place()), sum);
            return vec![self.counted(false, len, element)];
        }
        let bits = match place.ty {
            Type::Record(record) => {
                let distinct = if record.is_union {
                    1
                } else {
                    record.members.len()
                };
                let members = (0..distinct).map(|position| place.clone().member(position));
                return members.flat_map(|it| self.observe(it, sum)).collect();
            }
            WIDE => place
                .clone()
                .with("^", place.with(">>", int(32).cast(WIDE))),
            Type::Integer { .. } => place,
            _ => Op::Library("bits").of(INT, [place.cast(Type::Double)]),
        };
        let mixed = sum.place().with("*", int(31)).with("+", bits.cast(INT));
        vec![mixed.stored_in(sum.place())]
    }
}
