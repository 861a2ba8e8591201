//! Lets a flat worker reduce several elements of an array in one pass.
//!
//! A loop such as `for (j = 0; j < 8; j++) sum[j] = reduce_sum(a[j])` would read all of `a`, and work
//! out its mask, on each turn. Here the first turn reduces an array of the terms of several, and
//! each turn takes its own total from that. The loop's scalar code stays where it is.

use crate::collectives::Combiner;
use crate::ir::*;
use crate::source::Span;

/// The most terms of one pass, and their most bytes: a tile of them must fit the nearest cache.
const MOST_TERMS: u64 = 8;
const MOST_BYTES: u64 = 32;

/// The most nodes of the code for one term, which is repeated.
const MOST_NODES: u64 = 100;

/// A mask that changes no counter. It shows LLVM that the next ones index consecutive elements.
const COUNTER_BITS: i128 = (1 << 24) - 1;

pub fn merge_reductions(module: &mut Module) {
    module.rewrite_blocks(|module, block| {
        let mut out = Block::new();
        for mut stmt in block {
            if let StmtKind::Loop(label, turn) = &mut stmt.kind
                && let Some(turns) = Turns::of(module, out.last(), *label, turn)
            {
                // After a branch, an index might be safe only on the turns that get there.
                let straight = turn[1..turns.step].iter_mut();
                for inner in straight.take_while(|it| it.op().is_some()) {
                    out.extend(turns.merge(module, inner).into_iter().flatten());
                }
            }
            out.push(stmt);
        }
        out
    });
}

/// A loop whose `counter` goes from the constant `start` to before the constant `end`.
struct Turns {
    counter: Var,
    start: i128,
    end: i128,
    /// The position of the statement that adds one to it.
    step: usize,
    writes: Vars,
}

impl Turns {
    fn of(
        module: &Module,
        before: Option<&Stmt<WorkerOp>>,
        label: Label,
        turn: &[Stmt<WorkerOp>],
    ) -> Option<Self> {
        let LaneOp::Assign(place, start) = before?.op()?.as_lane_op()? else {
            return None;
        };
        let (counted, usage) = (module.counted(label, turn)?, module.usage(turn));
        let Counted { counter, step, .. } = counted;
        // Each collective separates the text before it from that after.
        (place.as_var() == Some(counter) && !usage.prints).then_some(Self {
            counter,
            start: start.as_int()?,
            end: counted.limit.as_int()? + counted.overshoot()?,
            step,
            writes: usage.writes,
        })
    }

    /// Has the reduction `stmt` work ahead, and returns what must then precede the loop.
    fn merge(&self, module: &mut Module, stmt: &mut Stmt<WorkerOp>) -> Option<Block<WorkerOp>> {
        let (region, span) = (stmt.region()?, stmt.span);
        let Reduction { result, mask, .. } = *region.reduction.as_ref()?;
        let most = MOST_TERMS.min(MOST_BYTES / module.size_of(result).max(1));
        let count = (self.end - self.start).min(most.into());
        // Without a mask, a few elements are quicker to shuffle into vectors of their own.
        let fewest = if mask == Var::ENTRY_MASK { 4 } else { 2 };
        let fits = self.start >= 0 && self.end <= COUNTER_BITS;
        if count < fewest || !fits || !self.can_work_ahead(module, region) {
            return None;
        }
        // The turn whose total is the first of those at hand.
        let first = module.add("first", Type::INT, false, span);
        let int = |value| Expr::constant(ExprKind::Int(value), Type::INT);
        let base = module.read(first).binary(BinaryOp::And, int(COUNTER_BITS));
        let counters = (0..count).map(|offset| match self.end - self.start == count {
            true => int(self.start + offset),
            false => base.clone().binary(BinaryOp::Add, int(offset)),
        });
        let (merged, totals) = self.merged(Vec::from_iter(counters), module, region, span)?;

        let scalar = |op| WorkerOp::Scalar(op).at(span);
        let assign = |var, value| scalar(LaneOp::Assign(module.place(var), value));
        let counter = module.read(self.counter);
        let offset = counter.clone().binary(BinaryOp::Sub, module.read(first));
        // The last pass may overlap the one before it.
        let next = Expr::apply(Operator::Min, [counter, int(self.end - count)], Type::INT);
        let pass = vec![
            assign(first, next),
            WorkerOp::Region(Box::new(merged)).at(span),
        ];
        let is_due = offset.clone().compare(BinaryOp::Ge, int(count));
        let own = module.project(module.place(totals), Step::Index(offset, None));
        let flat = vec![
            StmtKind::If(is_due, pass, Block::new()).at(span),
            assign(result, module.load(own)),
        ];
        let is_flat = Expr::apply(Operator::IsFlat, [], Type::BOOL);
        *stmt = StmtKind::If(is_flat, flat, vec![stmt.clone()]).at(span);
        Some(vec![
            scalar(LaneOp::Declare(totals)),
            assign(first, int(self.start - count)),
        ])
    }

    /// Whether `region` only reduces elements that the counter picks, with nothing else that changes
    /// from turn to turn, and computes them in its last section.
    fn can_work_ahead(&self, module: &Module, region: &Region) -> bool {
        let (Some(reduction), Some(buffers), Some((last, earlier))) = (
            &region.reduction,
            &region.buffers,
            region.sections.split_last(),
        ) else {
            return false;
        };
        let (whole, own) = (
            module.usage(&region.lane_code()),
            module.usage(&last.body[..]),
        );
        let is_fixed = |var: &Var| *var == self.counter || !self.writes.contains(var);
        let picks = &mut |expr: &Expr| {
            matches!(&expr.kind, ExprKind::Load(place) if module[place.var].parallel
                && place.indices().any(|it| module.usage(it).reads.contains(&self.counter)))
        };
        let reads_state = &mut |expr: &Expr| {
            matches!(
                expr.kind,
                ExprKind::Apply(Operator::Frame | Operator::CrcErrors, _)
            )
        };
        let has = |test: &mut dyn FnMut(&Expr) -> bool| {
            let mut stmts = region.sections.iter().flat_map(|it| &it.body);
            let mut test = |expr: &Expr| test(expr);
            reduction.term.any(&mut test)
                || stmts.any(|it| it.any(&mut |it| it.exprs().iter().any(|it| it.any(&mut test))))
        };
        (buffers.stores.is_empty() && !whole.is_observable() && whole.lane_calls.is_empty())
            && (last.mask == Some(reduction.mask) && last.recovery.is_none())
            && (own.writes.is_disjoint(&own.exposed) && !own.writes.contains(&reduction.mask))
            && (own.nodes <= MOST_NODES && combines_in_vectors(reduction))
            && module.usage(region).reads.iter().all(is_fixed)
            && !module.usage(earlier).reads.contains(&self.counter)
            && (has(picks) && !has(reads_state))
    }

    /// `region` with a term for each of `counters`, and the variable that gets their totals.
    fn merged(
        &self,
        counters: Vec<Expr>,
        module: &mut Module,
        region: &Region,
        span: Span,
    ) -> Option<(Region, Var)> {
        let mut merged = region.clone();
        let (reduction, last) = (merged.reduction.as_mut()?, merged.sections.last_mut()?);
        let (code, ty) = (std::mem::take(&mut last.body), reduction.term.ty.clone());
        let (mut declarations, mut terms) = (Block::new(), Vec::new());
        for counter in counters {
            let term = module.add("term", ty.clone(), true, span);
            let store = module.assign(term, reduction.term.clone(), span);
            for mut stmt in code.iter().cloned().chain([store]) {
                stmt.edit_exprs(&mut |expr| {
                    if expr.as_var() == Some(self.counter) {
                        expr.clone_from(&counter);
                    }
                });
                last.body.push(stmt);
            }
            declarations.push(LaneOp::Declare(term).at(span));
            terms.push(module.read(term));
        }
        let count = terms.len() as u64;
        let array = Type::Array(Box::new(ty), Length::Fixed(count));
        let totals = module.add("totals", array.clone(), false, span);
        reduction.term = Expr::aggregate((0..count).collect(), terms, array);
        reduction.result = totals;
        merged.sections.insert(0, Section::new(None, declarations));
        Some((merged, totals))
    }
}

/// Whether an array of its terms combines in one instruction. The least of floats must look for NaN.
fn combines_in_vectors(reduction: &Reduction) -> bool {
    let is_extreme = matches!(reduction.combiner, Combiner::Min | Combiner::Max);
    (reduction.term.ty.number()).is_some_and(|it| !(it.is_float() && is_extreme))
}
