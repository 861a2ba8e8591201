//! The parts of variables that an expression touches.

use super::{
    Builtin, Expr, ExprKind, Function, FunctionId, PointerOp, Program, Role, Stmt, StmtKind,
    Storage, Type, VarId, walk,
};
use std::collections::BTreeSet;
use std::slice;

/// A variable, or a part of one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Access {
    pub root: VarId,
    pub path: Vec<Step>,
}

/// One step from an object to a part of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// A member of a struct, or an element at a constant index.
    At(i128),
    /// A member of a union.
    Overlaid(usize),
    /// An element whose index is this variable.
    By(VarId),
    /// Any element.
    Unknown,
}

impl Access {
    pub fn whole(root: VarId) -> Self {
        Self {
            root,
            path: Vec::new(),
        }
    }

    /// What `place` names, if it is a place.
    pub fn of(program: &Program, place: &Expr) -> Option<Self> {
        let (base, step) = match &place.kind {
            ExprKind::Variable(root) => return Some(Self::whole(*root)),
            ExprKind::Member(base, position) => match base.ty {
                Type::Record(id) if program.records[id.0].union => {
                    (base, Step::Overlaid(*position))
                }
                _ => (base, Step::At(*position as i128)),
            },
            ExprKind::Index(base, index) => match index.kind {
                ExprKind::Int(index) => (base, Step::At(index)),
                ExprKind::Variable(index) => (base, Step::By(index)),
                _ => (base, Step::Unknown),
            },
            _ => return None,
        };
        let mut access = Self::of(program, base)?;
        access.path.push(step);
        Some(access)
    }

    /// Whether the two may share a byte, given an index that has changed between them.
    pub fn overlaps(&self, other: &Self, changed: Option<VarId>) -> bool {
        if self.root != other.root {
            return false;
        }
        for steps in self.path.iter().zip(&other.path) {
            match steps {
                (Step::Overlaid(a), Step::Overlaid(b)) if a != b => return true,
                (Step::At(a), Step::At(b)) if a != b => return false,
                (Step::By(a), Step::By(b)) if a == b && changed == Some(*a) => return false,
                _ => {}
            }
        }
        true
    }
}

pub fn is_global(program: &Program, variable: VarId) -> bool {
    matches!(program.variables[variable.0].storage, Storage::Global(_))
}

pub fn is_reference(program: &Program, variable: VarId) -> bool {
    let storage = &program.variable(variable).storage;
    matches!(storage, Storage::Pointer | Storage::Array)
}

/// Whether a function's callers see what it writes to `variable`.
pub fn is_outside(program: &Program, variable: VarId) -> bool {
    is_global(program, variable) || is_reference(program, variable)
}

/// Whether a function takes or returns a pointer.
pub fn has_pointer_signature(program: &Program, id: FunctionId) -> bool {
    let function = program.function(id);
    let mut types = function.params.iter().map(|it| &program.variable(*it).ty);
    function.returns.holds_pointers() || types.any(Type::holds_pointers)
}

/// The first scalar parameter that is given a pvar, with its argument. Such a call is *lifted*: the
/// function runs on each processor by itself.
pub fn lifting<'a>(
    program: &Program,
    callee: &Function,
    args: &'a [Expr],
) -> Option<(VarId, &'a Expr)> {
    let mut pairs = callee.params.iter().copied().zip(args);
    pairs.find(|(param, arg)| arg.parallel && !program.variable(*param).parallel)
}

/// The indices on the way to a place, outermost first.
pub fn indices(place: &Expr) -> Vec<&Expr> {
    match &place.kind {
        ExprKind::Member(base, _) => indices(base),
        ExprKind::Index(base, index) => [indices(base), vec![index]].concat(),
        _ => Vec::new(),
    }
}

/// What this very node may write, itself or through its callee.
pub fn writes(program: &Program, node: &Expr) -> Vec<Access> {
    let mut written = writes_by_name(program, node);
    if let ExprKind::Call(callee, _) = node.kind {
        let effects = &program.function(callee).effects;
        let globals = effects.writes.intersection(&effects.globals);
        written.extend(globals.map(|&global| Access::whole(global)));
    }
    written
}

/// The places among this very node's operands that it may write.
pub fn writes_by_name(program: &Program, node: &Expr) -> Vec<Access> {
    let places = match &node.kind {
        ExprKind::Assign { place, .. } => vec![&**place],
        ExprKind::Collective(collective) => (collective.args.iter().zip(collective.op.roles()))
            .filter_map(|(arg, role)| (*role == Role::Target).then_some(arg))
            .collect(),
        ExprKind::Call(callee, args) => {
            let callee = program.function(*callee);
            (args.iter().zip(&callee.params))
                .filter_map(|(arg, param)| callee.effects.writes.contains(param).then_some(arg))
                .collect()
        }
        _ => Vec::new(),
    };
    let access = |place| Access::of(program, place);
    places.into_iter().filter_map(access).collect()
}

/// Whether this very node may set an LED.
pub fn sets_led(program: &Program, node: &Expr) -> bool {
    matches!(node.kind, ExprKind::Builtin(Builtin::LedSet, _))
        || walk::calls(program, node, |it| it.sets_led)
}

/// Whether this very node may print.
pub fn prints(program: &Program, node: &Expr) -> bool {
    matches!(node.kind, ExprKind::Print(..)) || walk::calls(program, node, |it| it.prints)
}

/// Whether this very node writes, prints or sets an LED.
pub fn acts(program: &Program, node: &Expr) -> bool {
    let clears = matches!(node.kind, ExprKind::Builtin(Builtin::ClearErrors, _));
    clears || prints(program, node) || sets_led(program, node) || !writes(program, node).is_empty()
}

/// The first node of `expr` that [`acts`].
pub fn side_effect<'a>(program: &Program, expr: &'a Expr) -> Option<&'a Expr> {
    if acts(program, expr) {
        return Some(expr);
    }
    (expr.operands().into_iter()).find_map(|operand| side_effect(program, operand))
}

/// The variable that this very node assigns as a whole.
pub fn assigned(node: &Expr) -> Option<VarId> {
    match &node.kind {
        ExprKind::Assign { place, .. } if matches!(place.kind, ExprKind::Variable(_)) => {
            place.root()
        }
        _ => None,
    }
}

/// The scalars that a communicating loop both changes, and tests or steps.
pub fn counters(program: &Program, body: &[Stmt]) -> BTreeSet<VarId> {
    let mut counters = BTreeSet::new();
    walk::statements(body, &mut |stmt| {
        let whole = slice::from_ref(stmt);
        if matches!(stmt.kind, StmtKind::Loop { .. }) && walk::communicates(program, whole) {
            let head = stmt.parts().0;
            let steers = |it: &VarId| head.iter().any(|expr| expr.mentions(*it));
            walk::expressions(whole, &mut |node| {
                counters.extend(assigned(node).filter(|it| !node.parallel && steers(it)));
            });
        }
    });
    counters
}

/// The variables that `stmts` declare, the temporaries of expressions included.
pub fn declared(stmts: &[Stmt]) -> BTreeSet<VarId> {
    let mut declared = BTreeSet::new();
    walk::statements(stmts, &mut |stmt| {
        if let StmtKind::Declare(variable, _) = stmt.kind {
            declared.insert(variable);
        }
    });
    walk::expressions(stmts, &mut |node| {
        if let ExprKind::Let(temporary, ..) = node.kind {
            declared.insert(temporary);
        }
    });
    declared
}

/// The variables that `stmts` take an address in.
pub fn addressed(stmts: &[Stmt]) -> BTreeSet<VarId> {
    let mut addressed = BTreeSet::new();
    walk::expressions(stmts, &mut |node| {
        if let ExprKind::Pointer(PointerOp::Address, place) = &node.kind {
            addressed.extend(place[0].root());
        }
    });
    addressed
}

/// The variables that `stmts` may write, in whole or in part.
pub fn written(program: &Program, stmts: &[Stmt]) -> BTreeSet<VarId> {
    let mut written = BTreeSet::new();
    walk::expressions(stmts, &mut |node| {
        written.extend(writes(program, node).iter().map(|access| access.root));
    });
    written
}
