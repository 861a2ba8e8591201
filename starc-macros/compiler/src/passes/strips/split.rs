//! Gives each number in an array or a struct a variable of its own, if only constant places and lists
//! of values name them. A strip then holds it in one vector, however large the whole is.

use crate::ir::*;
use crate::source::Span;
use std::collections::BTreeMap;

/// A variable's parts by the positions that lead to them, each with its place and its new variable.
type Parts = BTreeMap<Vec<i128>, (Place, Var)>;

/// The code that loads the parts, and `body` on the parts, with the stores of those that it writes.
pub fn split_aggregates(
    module: &mut Module,
    mut body: Block<LaneOp>,
    Buffers { loads, stores }: &Buffers,
    span: Span,
) -> (Block<LaneOp>, Block<LaneOp>) {
    let splittable = splittable(module, &mut by_members(module, body.clone(), |_| true));
    body = by_members(module, body, |var| splittable.contains(&var));
    let mut parts = BTreeMap::<Var, Parts>::new();
    for stmt in &mut body {
        stmt.edit_places(&mut |place| {
            if let Some(path) = constant_path(module, place)
                && splittable.contains(&place.var)
            {
                let name = module[place.var].name.clone();
                let new = || {
                    (
                        place.clone(),
                        module.add(&name, place.ty.clone(), true, span),
                    )
                };
                let (_, part) = parts
                    .entry(place.var)
                    .or_default()
                    .entry(path)
                    .or_insert_with(new);
                *place = module.place(*part);
            }
        });
    }
    let mut body = rewrite_blocks(body, &mut |block| {
        let mut out = Block::new();
        for stmt in block {
            if let Some(LaneOp::Declare(var)) = stmt.op()
                && splittable.contains(var)
            {
                let own = parts.get(var).into_iter().flat_map(Parts::values);
                out.extend(own.map(|(_, part)| LaneOp::Declare(*part).at(stmt.span)));
                if !stores.contains_key(var) || is_covered(module, *var, &parts) {
                    continue;
                }
            }
            out.push(stmt);
        }
        out
    });
    let (mut prologue, written) = (Block::new(), module.usage(&body[..]).writes);
    for (place, part) in parts.into_values().flat_map(Parts::into_values) {
        if loads.contains(&place.var) {
            prologue.push(module.assign(part, module.load(place.clone()), span));
        }
        if stores.contains_key(&place.var) && written.contains(&part) {
            body.push(LaneOp::Assign(place, module.read(part)).at(span));
        }
    }
    (prologue, body)
}

/// `body` with a store for each member, where it gives a list of values to a struct that `is_chosen`.
fn by_members(
    module: &Module,
    body: Block<LaneOp>,
    is_chosen: impl Fn(Var) -> bool,
) -> Block<LaneOp> {
    rewrite_blocks(body, &mut |block| {
        let split = |stmt| member_stores(module, &stmt, &is_chosen).unwrap_or_else(|| vec![stmt]);
        block.into_iter().flat_map(split).collect()
    })
}

fn member_stores(
    module: &Module,
    stmt: &Stmt<LaneOp>,
    is_chosen: impl Fn(Var) -> bool,
) -> Option<Block<LaneOp>> {
    let LaneOp::Assign(place, value) = stmt.op()? else {
        return None;
    };
    let ExprKind::Aggregate(positions, values) = &value.kind else {
        return None;
    };
    let members = numbers_in(module, &place.ty)?;
    let store = |(member, value): (usize, &Expr)| {
        let place = module.project(place.clone(), Step::Member(member));
        LaneOp::Assign(place, value.clone()).at(stmt.span)
    };
    let is_plain = place.path.is_empty() && !module.usage(value).reads.contains(&place.var);
    (is_plain && is_chosen(place.var) && positions.iter().copied().eq(0..members as u64))
        .then(|| values.iter().enumerate().map(store).collect())
}

/// How many members `ty` has, if it is a struct of numbers.
fn numbers_in(module: &Module, ty: &Type) -> Option<usize> {
    let Type::Record(id) = ty else { return None };
    let Record { union, members, .. } = &module.records[id.0];
    (!union && members.iter().all(|it| it.ty.number().is_some())).then_some(members.len())
}

/// Whether `var` is a struct each of whose members has become a part.
fn is_covered(module: &Module, var: Var, parts: &BTreeMap<Var, Parts>) -> bool {
    numbers_in(module, &module[var].ty)
        .is_some_and(|it| Some(it) == parts.get(&var).map(Parts::len))
}

/// The pvars that are only declared, or named by constant places.
fn splittable(module: &Module, body: &mut [Stmt<LaneOp>]) -> Vars {
    let (mut by_part, mut by_whole) = (Vars::new(), Vars::new());
    for stmt in body {
        stmt.edit_places(&mut |place| {
            match constant_path(module, place) {
                Some(_) => by_part.insert(place.var),
                None => by_whole.insert(place.var),
            };
        });
        stmt.any(&mut |inner| {
            if let Some(LaneOp::Call(call)) = inner.op() {
                by_whole.extend(call.result);
            }
            false
        });
    }
    &by_part - &by_whole
}

/// The positions that lead to `place`, if it is a number in a pvar, is sure to be there, and
/// overlaps no other.
fn constant_path(module: &Module, place: &Place) -> Option<Vec<i128>> {
    let (mut ty, mut path) = (module[place.var].ty.clone(), Vec::new());
    for step in &place.path {
        path.push(match step {
            Step::Member(position) if !module.is_union(&ty) => *position as i128,
            Step::Index(index, None) => index.as_int()?,
            _ => return None,
        });
        ty = module.part_type(&ty, step);
    }
    (module[place.var].parallel && ty.number().is_some() && !path.is_empty()).then_some(path)
}
