//! What the generator may name and write at the point that it has reached.

use super::jumps::Label;
use super::types::Type;
use crate::choice::Dice;

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub ty: Type,
    pub parallel: bool,
    pub writable: bool,
    /// A call may reach it by name too.
    pub global: bool,
    /// It is a parameter `T a[]`, which has at least the elements that its type says.
    pub open: bool,
    /// Another name may stand for it, or for a part of it.
    pub aliased: bool,
    /// The divergent constructs around its declaration.
    pub divergence: usize,
}

impl Variable {
    /// Whether it is passed by reference, if it is a parameter.
    pub fn is_reference(&self) -> bool {
        self.name.starts_with("(*") || matches!(self.ty, Type::Array(..))
    }

    /// The pointer to it, if its name is `(*pointer)`.
    pub fn pointer(&self) -> String {
        self.name.replace(['(', '*', ')'], "")
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Kind {
    /// Takes and computes scalars, and so may run on each processor, also with references to pvars.
    Lifted,
    /// Takes pvars by value, and writes nothing outside itself.
    Pure,
    /// Writes through references, and to parallel globals.
    Procedure,
    /// Writes scalar globals too, so that all processors must call it.
    Uniform,
}

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub kind: Kind,
    pub returns: Type,
    /// A reference's name is `(*name)`, unless it is an array.
    pub params: Vec<Variable>,
    pub uses_globals: bool,
}

impl Function {
    pub fn takes_references(&self) -> bool {
        self.params.iter().any(Variable::is_reference)
    }
}

/// A loop or `switch`.
#[derive(Clone, Copy)]
pub struct Exit {
    pub is_loop: bool,
    /// Unless it is divergent, a jump may leave it only from this depth of divergence.
    pub uniform_at: Option<usize>,
}

pub struct Generator {
    pub dice: Dice,
    pub text: String,
    pub variables: Vec<Variable>,
    pub functions: Vec<Function>,
    pub kind: Kind,
    pub returns: Type,
    pub uses_globals: bool,
    pub divergence: usize,
    pub exits: Vec<Exit>,
    pub labels: Vec<Label>,
    /// Some processors may have returned, so no scalar of the caller's may change.
    pub parted: bool,
    pub indent: usize,
    /// The statements that the current function may still have.
    pub budget: usize,
    /// Out of sight of the current statement, so that an operand may write it without a race.
    pub spare: Option<Variable>,
    seed: u64,
    names: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self {
            dice: Dice::new(seed),
            text: String::new(),
            variables: Vec::new(),
            functions: Vec::new(),
            kind: Kind::Lifted,
            returns: Type::Integer("int"),
            uses_globals: true,
            divergence: 0,
            exits: Vec::new(),
            labels: Vec::new(),
            parted: false,
            indent: 0,
            budget: 0,
            spare: None,
            seed,
            names: 0,
        }
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        self.text += &format!("{}{}\n", "    ".repeat(self.indent), text.as_ref());
    }

    /// A name that no other program of the batch has, since in C they share a file.
    pub fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}_{}", self.names, self.seed)
    }

    pub fn variable(&mut self, ty: Type, parallel: bool) -> Variable {
        Variable {
            name: self.fresh(if parallel { "p" } else { "s" }),
            ty,
            parallel,
            writable: true,
            global: false,
            open: false,
            aliased: false,
            divergence: self.divergence,
        }
    }

    /// Whether the next thing is to be parallel.
    pub fn parallel(&self, chance: usize) -> bool {
        self.kind != Kind::Lifted && self.dice.percent(chance)
    }

    pub fn may_write(&self, variable: &Variable) -> bool {
        let least = match (variable.global, variable.parallel) {
            (false, _) => Kind::Lifted,
            (true, true) => Kind::Procedure,
            (true, false) => Kind::Uniform,
        };
        let is_missed = self.parted && (variable.global || variable.is_reference());
        let agreed = variable.parallel || (variable.divergence == self.divergence && !is_missed);
        variable.writable && agreed && self.kind >= least
    }

    /// A function that keeps away from file-scope variables calls only others that do.
    pub fn may_reach(&self, callee: &Function) -> bool {
        self.uses_globals || !callee.uses_globals
    }

    pub fn diverging<R>(&mut self, parallel: bool, inside: impl FnOnce(&mut Self) -> R) -> R {
        self.divergence += usize::from(parallel);
        let result = inside(self);
        self.divergence -= usize::from(parallel);
        result
    }

    /// A random part of `variable` that passes `test`, of which it must have one.
    pub fn part(
        &mut self,
        variable: &Variable,
        parallel: bool,
        test: &dyn Fn(&Type) -> bool,
    ) -> (String, Type) {
        let (mut text, mut ty) = (variable.name.clone(), variable.ty.clone());
        while !test(&ty) {
            if let Type::Array(element, len) = ty {
                text += &format!("[{}]", self.index(len, parallel));
                ty = *element;
                continue;
            }
            let members = ty.members().into_iter().filter(|(_, ty)| ty.has(test));
            let (name, member) = self.dice.among(members).unwrap();
            text = match text.strip_prefix("(*").and_then(|it| it.strip_suffix(')')) {
                Some(pointer) => format!("{pointer}->{name}"),
                None => format!("{text}.{name}"),
            };
            ty = member;
        }
        (text, ty)
    }

    /// A place to read.
    pub fn readable(&mut self, parallel: bool, test: &dyn Fn(&Type) -> bool) -> Option<String> {
        let among = |pvars: bool| {
            let candidates = self.variables.iter().filter(|it| it.parallel == pvars);
            self.dice.among(candidates.filter(|it| it.ty.has(test)))
        };
        let variable = match parallel {
            true if self.dice.percent(80) => among(true).or_else(|| among(false)),
            true => among(false).or_else(|| among(true)),
            false => among(false),
        }?;
        Some(self.part(&variable.clone(), parallel, test).0)
    }

    pub fn writable(&self, test: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let candidates = self.variables.iter().filter(|it| self.may_write(it));
        self.dice.among(candidates.filter(|it| test(it))).cloned()
    }
}
