//! Where a pointer may point.

use crate::check::prelude::*;
use std::collections::BTreeMap;

/// The parts of one variable that differ only in their indices, such as `bodies[·].position[·]`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Target {
    pub root: VarId,
    pub path: Vec<Part>,
}

/// One step from an object to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Part {
    Member(usize),
    Element,
}

/// How much is known of a pointer's position within a [`Target`], from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Position {
    /// At the first element of an array, or at something that is no element.
    First,
    /// At such a part, if its indices are in range.
    Aligned,
    /// Arithmetic may have taken it between two such parts.
    Unknown,
}

/// All that a pointer may hold.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Targets {
    pub parts: BTreeMap<Target, Position>,
    pub null: bool,
    /// Whether it may point to something that cannot be used here, such as a local that has ended.
    pub stray: bool,
}

impl Target {
    /// Whether it is all the elements of an array of any rank, so that there is nothing between them.
    fn is_dense(&self) -> bool {
        !self.path.is_empty() && self.path.iter().all(|part| *part == Part::Element)
    }

    /// The arrays that it is the elements of, if it is elements.
    pub fn array(&self) -> Option<Self> {
        let (root, path) = (
            self.root,
            self.path.strip_suffix(&[Part::Element])?.to_vec(),
        );
        Some(Self { root, path })
    }

    /// How many indices select one of its parts.
    pub fn indices(&self) -> usize {
        self.path.iter().filter(|it| **it == Part::Element).count()
    }

    /// The variable's type, and then that after each step.
    pub fn types(&self, program: &Program) -> Vec<Type> {
        let mut types = vec![program.variable(self.root).ty.clone()];
        for (position, &part) in self.path.iter().enumerate() {
            types.push(part_of(program, &types[position], part).map_or(Type::Void, |it| it.0));
        }
        types
    }

    /// It and the other members of its type in the same struct or vector, as `v.y` is to `v.x`.
    fn with_siblings(&self, program: &Program) -> Vec<Self> {
        let (Some(Part::Member(_)), [.., whole, ty]) = (self.path.last(), &self.types(program)[..])
        else {
            return vec![self.clone()];
        };
        let members = (0..).map_while(|at| Some((at, part_of(program, whole, Part::Member(at))?)));
        let sibling = |(at, _)| {
            let mut sibling = self.clone();
            sibling.path[self.path.len() - 1] = Part::Member(at);
            sibling
        };
        members.filter(|(_, it)| it.0 == *ty).map(sibling).collect()
    }
}

/// The type of a part of `whole`, and its offset in bytes; of an element, that of the first.
pub fn part_of(program: &Program, whole: &Type, part: Part) -> Option<(Type, u64)> {
    match (whole, part) {
        (Type::Array(element, _), Part::Element) => Some(((**element).clone(), 0)),
        (Type::Vector(number), Part::Member(at @ 0..3)) => {
            Some((Type::Number(*number), at as u64 * number.size()))
        }
        (Type::Record(id), Part::Member(at)) => {
            let member = program.records[id.0].members.get(at)?;
            Some((member.ty.clone(), member.offset))
        }
        _ => None,
    }
}

impl Targets {
    pub fn null() -> Self {
        Self {
            null: true,
            ..Self::default()
        }
    }

    pub fn whole(root: VarId) -> Self {
        let path = Vec::new();
        Self {
            parts: BTreeMap::from([(Target { root, path }, Position::First)]),
            ..Self::default()
        }
    }

    /// Adds `other`, and says whether that added anything.
    pub fn include(&mut self, other: &Self) -> bool {
        let before = self.clone();
        for (target, &position) in &other.parts {
            self.insert(target.clone(), position);
        }
        (self.null, self.stray) = (self.null || other.null, self.stray || other.stray);
        *self != before
    }

    fn insert(&mut self, target: Target, position: Position) {
        let known = self.parts.entry(target).or_insert(position);
        *known = position.max(*known);
    }

    /// The variables, each once.
    pub fn roots(&self) -> Vec<VarId> {
        let mut roots = Vec::from_iter(self.parts.keys().map(|target| target.root));
        roots.dedup();
        roots
    }

    /// Whether the address alone must tell which variable it is in, if any.
    pub fn is_ambiguous(&self) -> bool {
        self.null || self.stray || self.roots().len() != 1
    }

    /// Whether an address in the variable of `target` may be no part of that.
    pub fn needs_decoding(&self, target: &Target) -> bool {
        let is_rival = |other: &Target| other.root == target.root && other != target;
        self.parts.get(target) == Some(&Position::Unknown) || self.parts.keys().any(is_rival)
    }

    /// Whether each is the first element of an array that is no row of another.
    pub fn start_arrays(&self) -> bool {
        self.parts.iter().all(|(target, position)| {
            *position == Position::First && target.array().is_some_and(|it| it.array().is_none())
        })
    }

    /// The variable and the offset in it, if there is only one place.
    pub fn only_place(&self, program: &Program) -> Option<(VarId, u64)> {
        let (target, position) = self.parts.first_key_value()?;
        let is_fixed = *position == Position::First
            && target.indices() <= usize::from(target.array().is_some());
        let steps = target.types(program).into_iter().zip(&target.path);
        let offsets = steps.filter_map(|(whole, part)| Some(part_of(program, &whole, *part)?.1));
        (is_fixed && self.parts.len() == 1 && !self.is_ambiguous())
            .then(|| (target.root, offsets.sum()))
    }

    /// Counts those that fail `test` as stray.
    pub fn keep(&mut self, test: impl Fn(VarId) -> bool) {
        let before = self.parts.len();
        self.parts.retain(|target, _| test(target.root));
        self.stray |= self.parts.len() < before;
    }

    /// Replaces each target by any number of others.
    fn map<I>(mut self, each: impl Fn(Target, Position) -> I) -> Self
    where
        I: IntoIterator<Item = (Target, Position)>,
    {
        for (target, position) in std::mem::take(&mut self.parts) {
            for (target, position) in each(target, position) {
                self.insert(target, position);
            }
        }
        self
    }

    /// After adding an offset that may not be zero.
    pub fn moved(self, program: &Program) -> Self {
        self.map(|target, _| {
            let position = match target.is_dense() {
                true => Position::Aligned,
                false => Position::Unknown,
            };
            let targets = target.with_siblings(program).into_iter();
            targets.map(move |target| (target, position))
        })
    }

    /// After a step to a part, which `is_first` unless it is an element at an index other than 0.
    pub fn narrowed(mut self, part: Part, is_first: bool) -> Self {
        // A step from `NULL` leads nowhere.
        self.stray |= self.null;
        self.map(|mut target, position| {
            target.path.push(part);
            let position = match position {
                Position::Unknown => position,
                _ if is_first => Position::First,
                _ => Position::Aligned,
            };
            [(target, position)]
        })
    }

    /// With the first variable of each pair replaced by the second.
    pub fn renamed(self, pairs: &[(VarId, VarId)]) -> Self {
        self.map(|mut target, position| {
            let pair = pairs.iter().find(|pair| pair.0 == target.root);
            target.root = pair.map_or(target.root, |pair| pair.1);
            [(target, position)]
        })
    }
}
