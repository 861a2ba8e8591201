//! Initialiser lists. The constants of a long one become bytes, which cost a back end nothing.

use super::Lowerer;
use crate::ir::*;
use crate::source::Span;
use crate::tree::{self, ExprKind as Kind};

/// A list of more values than this is long.
const MOST_VALUES: usize = 64;

const LONGEST_STORED_TAIL: usize = 16 << 10;

pub(super) fn is_large(list: &tree::Expr) -> bool {
    fn values(expr: &tree::Expr) -> usize {
        match &expr.kind {
            Kind::Aggregate(parts) => parts.iter().map(|(_, part)| values(part)).sum(),
            _ => 1,
        }
    }
    values(list) > MOST_VALUES
}

/// The value of a `const` scalar array at file scope, if it is a short list of numbers.
pub(super) fn constant_table(variable: &tree::Variable) -> Option<Expr> {
    fn constant(expr: &tree::Expr) -> Option<Expr> {
        let ty = expr.ty.clone();
        match &expr.kind {
            Kind::Int(value) => Some(Expr::constant(ExprKind::Int(*value), ty)),
            Kind::Float(value) => Some(Expr::constant(ExprKind::Float(*value), ty)),
            Kind::Aggregate(parts) if matches!(ty, Type::Array(..)) => {
                let values = parts.iter().map(|part| constant(&part.1));
                let positions = parts.iter().map(|part| part.0).collect();
                Some(Expr::aggregate(
                    positions,
                    values.collect::<Option<_>>()?,
                    ty,
                ))
            }
            _ => None,
        }
    }
    let tree::Storage::Global(Some(list)) = &variable.storage else {
        return None;
    };
    let is_table = variable.constant && !variable.parallel && matches!(list.ty, Type::Array(..));
    (is_table && !is_large(list)).then(|| constant(list))?
}

/// A long list, taken apart.
#[derive(Default)]
struct Contents<'e> {
    constants: Vec<u8>,
    /// The other values, each with the way to it.
    computed: Vec<(Vec<Step>, &'e tree::Expr)>,
}

impl Lowerer<'_> {
    pub(super) fn aggregate(&mut self, list: &tree::Expr, parts: &[(u64, tree::Expr)]) -> Expr {
        if is_large(list) {
            let parallel = list.parallel || self.is_in_arm();
            let var = self.temporary("list", list.ty.clone(), parallel, list.span);
            self.initialise(var, list, list.span);
            return self.module.read(var);
        }
        let positions = parts.iter().map(|part| part.0).collect();
        Expr::aggregate(positions, self.values(list.operands()), list.ty.clone())
    }

    /// Sets `var`, which `value` does not read.
    pub(super) fn initialise(&mut self, var: Var, value: &tree::Expr, span: Span) {
        if !is_large(value) {
            let value = self.value(value);
            return self.set(var, value, span);
        }
        let mut contents = Contents::default();
        self.take_apart(value, &mut Vec::new(), 0, &mut contents);
        // A short tail of zeros is cheaper to store than to add at run time.
        let size = value.ty.size(&self.module.records) as usize;
        if size <= contents.constants.len() + LONGEST_STORED_TAIL {
            contents.constants.resize(size, 0);
        }
        let constants = Expr::constant(ExprKind::Bytes(contents.constants), value.ty.clone());
        self.set(var, constants, span);
        for (path, part) in contents.computed {
            let (ty, value) = (part.ty.clone(), self.value(part));
            self.store(Place { var, path, ty }, value, span);
        }
    }

    fn take_apart<'e>(
        &self,
        expr: &'e tree::Expr,
        path: &mut Vec<Step>,
        offset: u64,
        contents: &mut Contents<'e>,
    ) {
        let records = &self.module.records;
        let bits = match (&expr.kind, expr.ty.number()) {
            (Kind::Zero, _) => return,
            (Kind::Int(value), _) => *value as u64,
            (Kind::Float(value), Some(Number::F32)) if value.is_nan() => f32::NAN.to_bits().into(),
            (Kind::Float(value), _) if value.is_nan() => f64::NAN.to_bits(),
            (Kind::Float(value), Some(Number::F32)) => (*value as f32).to_bits().into(),
            (Kind::Float(value), _) => value.to_bits(),
            (Kind::Aggregate(parts), _) => {
                for (position, part) in parts {
                    let (at, size) = (*position as usize, part.ty.size(records));
                    let (step, start) = match &expr.ty {
                        Type::Record(id) => (Step::Member(at), records[id.0].members[at].offset),
                        Type::Vector(_) => (Step::Member(at), position * size),
                        _ => (Step::Index(Expr::int(at), None), position * size),
                    };
                    path.push(step);
                    self.take_apart(part, path, offset + start, contents);
                    path.pop();
                }
                return;
            }
            _ => return contents.computed.push((path.clone(), expr)),
        };
        let (start, size) = (offset as usize, expr.ty.size(records) as usize);
        let bytes = &mut contents.constants;
        bytes.resize(bytes.len().max(start + size), 0);
        bytes[start..start + size].copy_from_slice(&bits.to_le_bytes()[..size]);
    }
}
