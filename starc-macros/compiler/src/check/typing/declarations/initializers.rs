//! Initialisers: braces, designators, left-out inner braces and strings.

use super::types::array;
use crate::ast::{Designator, Initializer};
use crate::check::typing::expressions::places::bad_index;
use crate::check::typing::prelude::*;
use std::collections::BTreeMap;

type Items = [(Vec<Designator>, Initializer)];

/// An object that is being filled in.
enum Draft {
    Whole(Expr),
    Parts(BTreeMap<u64, Draft>),
}

impl Draft {
    const EMPTY: Self = Self::Parts(BTreeMap::new());
}

/// A string as an array of `length` numbers, cut off there.
pub fn string(bytes: &[u8], number: Number, length: u64, span: Span) -> Expr {
    let character = |&byte: &u8| build::convert(Expr::int(byte.into(), Number::U8, span), number);
    let characters = bytes.iter().take(length as usize).map(character);
    build::aggregate(characters, array(Type::Number(number), length), span)
}

fn is_string_for(ty: &Type, value: &ast::Expr) -> bool {
    matches!(value.kind, ast::ExprKind::String(_))
        && matches!(ty, Type::Array(element, _) if matches!(**element, Type::Number(Number::U8 | Number::I8)))
}

impl Checker {
    pub fn initializer(&mut self, ty: &Type, initializer: &Initializer) -> Checked<Expr> {
        match initializer {
            Initializer::Expr(value) => {
                let typed = self.value(value)?;
                self.initial(ty, value, typed)
            }
            Initializer::List(items, span) => self.braces(ty, items, *span),
        }
    }

    /// The value of `T a[] = …`, which has the array's length in its type.
    pub fn unsized_initializer(
        &mut self,
        element: &Type,
        initializer: &Initializer,
    ) -> Checked<Expr> {
        let mut value = match initializer {
            Initializer::Expr(value) if !is_string_for(&array(element.clone(), 1), value) => {
                let help = "give it one, or a list in braces";
                return self.refuse(value.span, "this array has no length", help);
            }
            _ => self.initializer(&array(element.clone(), u64::MAX), initializer)?,
        };
        let last = match &value.kind {
            ExprKind::Aggregate(parts) => parts.last().map(|(position, _)| *position),
            _ => None,
        };
        let Some(last) = last else {
            let help = "give it at least one";
            return self.refuse(value.span, "an array cannot have 0 elements", help);
        };
        value.ty = array(element.clone(), last + 1);
        self.within_limits(&value.ty, value.span)?;
        Ok(value)
    }

    fn initial(&mut self, ty: &Type, value: &ast::Expr, typed: Expr) -> Checked<Expr> {
        match (&value.kind, ty) {
            (ast::ExprKind::String(bytes), Type::Array(element, Length::Fixed(length)))
                if is_string_for(ty, value) =>
            {
                if bytes.len() as u64 > *length {
                    let count = bytes.len();
                    let message =
                        format!("a string of {count} characters does not fit in {length}");
                    let help = "lengthen the array, or leave its length out";
                    return self.refuse(value.span, message, help);
                }
                let number = element.number().unwrap_or(Number::U8);
                let terminated = [bytes, &[0][..]].concat();
                Ok(string(&terminated, number, *length, value.span))
            }
            _ => self.assignable(ty, value, typed),
        }
    }

    fn braces(&mut self, ty: &Type, items: &Items, span: Span) -> Checked<Expr> {
        match (ty, items) {
            (_, []) => return Ok(build::zero(ty.clone(), span)),
            (Type::Number(_) | Type::Pointer(_), [(designators, only)])
                if designators.is_empty() =>
            {
                return self.initializer(ty, only);
            }
            (Type::Number(_) | Type::Pointer(_), _) => {
                let message = format!("`{}` takes a single value", self.show(ty, false));
                return self.refuse(span, message, "remove the braces and all values but one");
            }
            (_, [(designators, only @ Initializer::Expr(value))])
                if designators.is_empty() && is_string_for(ty, value) =>
            {
                return self.initializer(ty, only);
            }
            _ => {}
        }
        let (mut draft, mut path, mut intact) = (Draft::EMPTY, Vec::new(), Ok(()));
        for (designators, item) in items {
            if !designators.is_empty() {
                path = self.designated(ty, designators)?;
            } else if !self.advance(ty, &mut path) && intact.is_ok() {
                let (Initializer::Expr(ast::Expr { span, .. }) | Initializer::List(_, span)) = item;
                let message = format!("too many values for `{}`", self.show(ty, false));
                return self.refuse(*span, message, "remove the rest, or make room for them");
            }
            match self.item(ty, &mut path, item) {
                Ok(value) => self.place_in(&mut draft, ty, &path, value),
                Err(Reported) => intact = Err(Reported),
            }
        }
        intact.map(|()| self.assemble(draft, ty, span))
    }

    /// Checks the item for the part at `path`, first going down as far as its braces were left out.
    fn item(&mut self, whole: &Type, path: &mut Vec<u64>, item: &Initializer) -> Checked<Expr> {
        let mut ty = self.type_at(whole, path).ok_or(Reported)?;
        let Initializer::Expr(value) = item else {
            return self.initializer(&ty, item);
        };
        let typed = self.value(value)?;
        let fits = |ty: &Type| {
            *ty == typed.ty
                || is_string_for(ty, value)
                || matches!((ty, &typed.ty), (Type::Vector(_), Type::Vector(_)))
        };
        while let Some(first) = self.part(&ty, 0).filter(|_| !fits(&ty)) {
            path.push(0);
            ty = first;
        }
        self.initial(&ty, value, typed)
    }

    /// Moves `path` to the next part in order, if there is one.
    fn advance(&self, whole: &Type, path: &mut Vec<u64>) -> bool {
        if path.is_empty() {
            path.push(0);
            return true;
        }
        while let Some(position) = path.pop() {
            let parent = self.type_at(whole, path).filter(|it| !self.is_union(it));
            if parent.is_some_and(|parent| self.part(&parent, position + 1).is_some()) {
                path.push(position + 1);
                return true;
            }
        }
        path.push(0);
        false
    }

    fn designated(&mut self, whole: &Type, designators: &[Designator]) -> Checked<Vec<u64>> {
        let mut path = Vec::new();
        for designator in designators {
            let ty = self.type_at(whole, &path).ok_or(Reported)?;
            match (designator, &ty) {
                (Designator::Member(name), Type::Record(id)) => {
                    let positions = self.find_member(*id, name)?;
                    path.extend(positions.into_iter().map(|position| position as u64));
                }
                (Designator::Member(name), Type::Vector(_))
                    if matches!(&*name.text, "x" | "y" | "z") =>
                {
                    path.push(u64::from(name.text.as_bytes()[0] - b'x'));
                }
                (Designator::Index(index), Type::Array(_, Length::Fixed(length))) => {
                    let position = self.constant_integer(index, "the index in a designator")?;
                    if let Some((message, fix)) = bad_index(position, Some(*length)) {
                        return self.refuse(index.span, message, fix);
                    }
                    path.push(position as u64);
                }
                _ => {
                    let (Designator::Member(ast::Name { span, .. })
                    | Designator::Index(ast::Expr { span, .. })) = designator;
                    let message = format!("`{}` has no such part", self.show(&ty, false));
                    let help = "write `.name` for a member and `[index]` for an element";
                    return self.refuse(*span, message, help);
                }
            }
        }
        Ok(path)
    }

    /// The type of the member or element at `position`, if there is one.
    pub fn part(&self, ty: &Type, position: u64) -> Option<Type> {
        match ty {
            Type::Array(element, Length::Fixed(length)) => {
                (position < *length).then(|| (**element).clone())
            }
            Type::Vector(number) => (position < 3).then_some(Type::Number(*number)),
            Type::Record(id) => {
                let members = &self.inferred.records[id.0].members;
                Some(members.get(position as usize)?.ty.clone())
            }
            _ => None,
        }
    }

    fn type_at(&self, whole: &Type, path: &[u64]) -> Option<Type> {
        path.iter()
            .try_fold(whole.clone(), |ty, &position| self.part(&ty, position))
    }

    pub fn is_union(&self, ty: &Type) -> bool {
        matches!(ty, Type::Record(id) if self.inferred.records[id.0].union)
    }

    fn place_in(&self, draft: &mut Draft, ty: &Type, path: &[u64], value: Expr) {
        let Some(part) = path.first().and_then(|&first| self.part(ty, first)) else {
            return *draft = Draft::Whole(value);
        };
        // A later designator refines what earlier braces gave.
        let mut parts = match std::mem::replace(draft, Draft::EMPTY) {
            Draft::Parts(parts) => parts,
            Draft::Whole(whole) => match whole.kind {
                ExprKind::Aggregate(parts) => (parts.into_iter())
                    .map(|(position, part)| (position, Draft::Whole(part)))
                    .collect(),
                _ => BTreeMap::new(),
            },
        };
        if self.is_union(ty) {
            parts.retain(|&other, _| other == path[0]);
        }
        let inner = parts.entry(path[0]).or_insert(Draft::EMPTY);
        self.place_in(inner, &part, &path[1..], value);
        *draft = Draft::Parts(parts);
    }

    fn assemble(&self, draft: Draft, ty: &Type, span: Span) -> Expr {
        match draft {
            Draft::Whole(value) => value,
            Draft::Parts(parts) => {
                let parts = parts.into_iter().filter_map(|(position, part)| {
                    let ty = self.part(ty, position)?;
                    Some((position, self.assemble(part, &ty, span)))
                });
                Expr::new(ExprKind::Aggregate(parts.collect()), ty.clone(), span)
            }
        }
    }
}
