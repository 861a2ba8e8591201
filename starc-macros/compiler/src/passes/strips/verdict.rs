//! Which regions need strips, and which are better off without.

use crate::ir::*;
use crate::source::Span;

/// Each run of straight code copies the variables that it uses, so output would grow faster than input.
const MOST_LOOPS: usize = 8;
const MOST_NODES: u64 = 6000;

/// Every lane runs every arm, which beyond this costs more than vectors gain.
const MOST_BRANCHES: usize = 40;

/// A loop that walks through arrays gains from vectors if it has this many nodes for each load.
const NODES_PER_GATHER: u64 = 24;

/// The functions in the runtime's `math::vector`.
const VECTOR_MATH: [&str; 15] = [
    "sinf", "cosf", "expf", "tanf", "logf", "log2f", "log10f", "powf", "tanhf", "atanf", "atan2f",
    "sin", "cos", "exp", "log",
];

pub fn has_vector_form(function: &str) -> bool {
    VECTOR_MATH.contains(&function)
}

/// Whether the plain loop over the lanes of `region` would stay scalar. LLVM moves most uniform
/// checks out of the loop, but not those of an array that the region has copied.
pub fn needs_strips(module: &Module, region: &Region) -> bool {
    let usage = module.usage(&region.lane_code());
    let is_slow_call = |callee: &LaneId| {
        let effects = &module[*callee].effects;
        effects.loops || effects.faults
    };
    let is_scalar = &mut |node: &Expr| match &node.kind {
        ExprKind::Load(place) => {
            let is_copied = !module[place.var].parallel && module.is_small(place.var);
            let is_checked = |step: &Step| matches!(step, Step::Index(_, Some(_)));
            has_varying_check(place) || (is_copied && place.path.iter().any(is_checked))
        }
        ExprKind::Apply(operator, operands) if node.varying => match operator {
            Operator::CheckDivisor(_) | Operator::CheckAxis(_) | Operator::CheckDimension(_) => {
                true
            }
            Operator::Math(name) => !is_cheap_math(name),
            _ => divides_by_variable(*operator, operands),
        },
        _ => false,
    };
    let mut stmts = region.sections.iter().flat_map(|section| &section.body);
    usage.loops > 0
        || usage.prints
        || usage.lane_calls.iter().any(is_slow_call)
        || stmts.any(|outer| {
            outer.any(&mut |stmt| {
                matches!(stmt.op(), Some(LaneOp::Assign(place, _)) if has_varying_check(place))
                    || is_varying_assertion(stmt)
                    || stmt.exprs().into_iter().any(|expr| expr.any(is_scalar))
            })
        })
}

fn is_varying_assertion(stmt: &Stmt<LaneOp>) -> bool {
    matches!(&stmt.kind, StmtKind::If(test, then, _)
        if test.varying && matches!(then.first().and_then(Stmt::op), Some(LaneOp::Fail(..))))
}

fn has_varying_check(place: &Place) -> bool {
    (place.path.iter()).any(|step| matches!(step, Step::Index(index, Some(_)) if index.varying))
}

/// Whether it divides integers or fixed-point numbers by anything but a safe constant.
pub fn divides_by_variable(operator: Operator, operands: &[Expr]) -> bool {
    matches!(operator, Operator::Binary(BinaryOp::Div | BinaryOp::Rem))
        && operands[1].ty.number().is_some_and(|it| !it.is_float())
        && operands[1].as_int().is_none_or(|divisor| divisor == 0)
}

/// Refuses code that cannot run in step, or would be slower so.
pub fn admit(module: &Module, body: &[Stmt<LaneOp>], span: Span) -> Result<(), (Span, Obstacle)> {
    let usage = module.usage(body);
    let mut found = None;
    for outer in body {
        outer.any(&mut |stmt| {
            found = found.or(obstacle(module, stmt, &usage).map(|it| (stmt.span, it)));
            found.is_some()
        });
    }
    let is_large =
        usage.loops > MOST_LOOPS || usage.branches > MOST_BRANCHES || usage.nodes > MOST_NODES;
    let found = found.or(is_large.then_some((span, Obstacle::Size)));
    found.map_or(Ok(()), Err)
}

fn obstacle(module: &Module, stmt: &Stmt<LaneOp>, whole: &Usage) -> Option<Obstacle> {
    let usage = match &stmt.kind {
        StmtKind::Do(LaneOp::Print(_) | LaneOp::ClearErrors) => return Some(Obstacle::Ordered),
        // A callee could hang or panic on a lane above one that is still to fault.
        StmtKind::Do(LaneOp::Call(call))
            if module[call.function].effects.loops || whole.faults || whole.prints =>
        {
            return Some(Obstacle::Call(call.function));
        }
        StmtKind::Do(LaneOp::Assign(place, _))
            if place.indices().any(|it| it.as_int().is_none()) =>
        {
            return Some(Obstacle::Scatter(place.var));
        }
        StmtKind::Do(op) => module.usage(op),
        StmtKind::If(test, ..) => module.usage(test),
        _ => return None,
    };
    // The copy of a slice that `exchange_async` takes is in a buffer, as a pvar is.
    let is_copy = |var: Var| module[var].is_local() && module[var].ty.is_slice();
    let is_large = |var: &Var| is_copy(*var) || (module[*var].parallel && !module.is_small(*var));
    usage.mentioned().find(is_large).map(Obstacle::Large)
}

/// The lanes in a strip. Most variables of 16 stay in registers. More lanes hide the wait for
/// scattered loads, or for each step of a small loop on integers.
pub fn width(module: &Module, body: &[Stmt<StripOp>]) -> usize {
    let usage = module.usage(body);
    let is_int = |var: Var| {
        !module[var].parallel
            || module[var].ty.number().is_some_and(Number::is_integer) && module.size_of(var) <= 4
    };
    if gathers(body) {
        64
    } else if usage.loops > 0 && usage.mentioned().all(is_int) {
        32
    } else {
        16
    }
}

/// The share of a strip's lanes, as one in so many, that must be busy for a loop with this `turn` to
/// beat them one at a time. `None` if almost any share is enough.
pub fn break_even(turn: &[Stmt<StripOp>]) -> Option<u32> {
    let is_costly =
        &mut |node: &Expr| matches!(node.kind, ExprKind::Apply(Operator::VectorMath(_), _));
    let computes = &mut |stmt: &Stmt<_>| match stmt.op() {
        Some(StripOp::Each(code)) => {
            (code.iter().flat_map(Stmt::exprs)).any(|it| it.any(is_costly))
        }
        _ => false,
    };
    match gathers(turn) {
        true => Some(3),
        false => turn.iter().any(|stmt| stmt.any(computes)).then_some(5),
    }
}

fn gathers(code: &[Stmt<StripOp>]) -> bool {
    let is_gather = &mut |stmt: &Stmt<_>| matches!(stmt.op(), Some(StripOp::Gather { .. }));
    code.iter().any(|stmt| stmt.any(is_gather))
}

/// Whether the `turn` of a divergent loop does little but load from where its own counters point.
/// Vectors would gather what one lane reads in order.
pub fn streams(module: &Module, turn: &[Stmt<LaneOp>]) -> bool {
    let counters = Vars::from_iter(turn.iter().filter_map(|stmt| match stmt.op()? {
        LaneOp::Assign(place, value) => place.as_var().filter(|var| steps(*var, value)),
        _ => None,
    }));
    let (mut gathers, mut follows_counter) = (0, false);
    let is_varying = |var: &Var| module[*var].parallel;
    let count = &mut |node: &Expr| {
        if let ExprKind::Load(place) = &node.kind {
            let named = Vars::from_iter(place.indices().flat_map(|it| module.usage(it).reads));
            gathers += u64::from(named.iter().any(is_varying));
            follows_counter |= named.intersection(&counters).any(is_varying);
        }
        false
    };
    for outer in turn {
        outer.any(&mut |stmt| stmt.exprs().into_iter().any(|expr| expr.any(count)));
    }
    let usage = module.usage(turn);
    follows_counter && !usage.calls_library && usage.nodes < NODES_PER_GATHER * gathers
}

/// Whether `value` is `var` plus or minus a constant.
fn steps(var: Var, value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Apply(Operator::Binary(BinaryOp::Add | BinaryOp::Sub), operands)
        if operands[0].as_var() == Some(var) && operands[1].as_int().is_some())
}

/// Whether `var` is a struct whose members differ in size, which vectors cannot interleave.
pub fn has_mixed_members(module: &Module, var: Var) -> bool {
    let Type::Record(id) = module[var].ty else {
        return false;
    };
    let members = &module.records[id.0].members;
    let size = |ty: &Type| ty.size(&module.records);
    members
        .windows(2)
        .any(|pair| size(&pair[0].ty) != size(&pair[1].ty))
}
