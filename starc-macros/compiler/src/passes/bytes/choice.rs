//! Finding the pvars of a loop that can be bytes.

use crate::collectives::ParamKind;
use crate::ir::*;
use crate::passes::simplify::range::{self, Range};
use std::collections::BTreeMap;

/// Pvars that stay within `ty` if they all start within it.
pub struct Choice {
    pub ty: Type,
    pub vars: Vars,
    /// That of a shift of one of them.
    pub site: Site,
}

/// Where the values of a loop's pvars come from.
#[derive(Default)]
struct Flows {
    /// How often each variable is named in a way that could be converted.
    mentions: BTreeMap<Var, usize>,
    /// A variable, and one whose value it takes.
    copies: Vec<(Var, Var)>,
    /// A variable, and the range of a value that is computed for it.
    computed: Vec<(Var, Option<Range>)>,
    /// A shift's source and the range of its edge.
    edges: Vec<(Var, Option<Range>)>,
    /// A shift's source, result and site.
    shifts: Vec<(Var, Option<Var>, Site)>,
}

impl Choice {
    /// The type that the most pvars of `code` fit, unless none of them is shifted. The `inner`
    /// variables have no value before or after it.
    pub fn of(module: &Module, code: &Stmt<WorkerOp>, inner: &Vars) -> Option<Self> {
        let (usage, mut flows) = (module.usage(code), Flows::default());
        code.any(&mut |stmt| {
            flows.add(stmt);
            false
        });
        let is_candidate = |var: &Var| {
            let is_wide = |it: Number| it.is_integer() && it.size() > 1;
            (module[*var].parallel && module[*var].ty.number().is_some_and(is_wide))
                && (inner.contains(var) || usage.exposed.contains(var))
                && flows.mentions.get(var) == usage.mentions.get(var)
        };
        let candidates: Vars = usage.writes.iter().copied().filter(is_candidate).collect();
        let choice = |number| {
            let vars = flows.within(Range::of(number), candidates.clone());
            let &(.., site) = flows.shifts.iter().find(|it| vars.contains(&it.0))?;
            let ty = Type::Number(number);
            Some(Self { ty, vars, site })
        };
        // Of equals the last wins, and `bool` tells later passes the most.
        let choices = [Number::I8, Number::U8, Number::Bool].map(choice);
        choices.into_iter().flatten().max_by_key(|it| it.vars.len())
    }
}

impl Flows {
    fn add(&mut self, stmt: &Stmt<WorkerOp>) {
        if let Some(region) = stmt.region() {
            for inner in region.sections.iter().flat_map(|it| &it.body) {
                inner.any(&mut |stmt| {
                    self.add_lane_code(stmt);
                    false
                });
            }
            region
                .reduction
                .iter()
                .for_each(|it| self.add_reads(&it.term));
        } else if let Some(shift) = stmt.collective()
            && let Some(source) = shift.shifted()
        {
            shift
                .result
                .into_iter()
                .chain([source])
                .for_each(|var| self.mention(var));
            self.copies
                .extend(shift.result.map(|result| (result, source)));
            self.shifts.push((source, shift.result, shift.site));
            for (param, arg) in shift.operands() {
                if let (ParamKind::Edge, Arg::Value(edge)) = (param.kind, arg) {
                    self.edges.push((source, range_of(edge)));
                }
            }
        }
    }

    fn add_lane_code(&mut self, stmt: &Stmt<LaneOp>) {
        stmt.exprs().into_iter().for_each(|it| self.add_reads(it));
        match stmt.op() {
            Some(LaneOp::Declare(var)) => self.mention(*var),
            Some(LaneOp::Assign(place, value)) if place.path.is_empty() => {
                self.mention(place.var);
                self.add_store(place.var, value);
            }
            _ => {}
        }
    }

    fn add_reads(&mut self, expr: &Expr) {
        expr.as_var().into_iter().for_each(|var| self.mention(var));
        expr.operands()
            .into_iter()
            .for_each(|it| self.add_reads(it));
    }

    fn add_store(&mut self, var: Var, value: &Expr) {
        match (&value.kind, value.as_var()) {
            (ExprKind::Apply(Operator::Select | Operator::Blend, operands), _) => {
                operands[1..]
                    .iter()
                    .for_each(|arm| self.add_store(var, arm));
            }
            (_, Some(from)) => self.copies.push((var, from)),
            _ => self.computed.push((var, range_of(value))),
        }
    }

    fn mention(&mut self, var: Var) {
        *self.mentions.entry(var).or_default() += 1;
    }

    /// The most of `vars` that only get values in `range`, or each other's.
    fn within(&self, range: Range, mut vars: Vars) -> Vars {
        for (var, values) in self.computed.iter().chain(&self.edges) {
            if !values.is_some_and(|it| it.is_within(range)) {
                vars.remove(var);
            }
        }
        // Values that are only moved about, as in a sort, give no reason to think them small.
        vars = &vars & &self.reached_by_computed();
        let results = self.shifts.iter().filter_map(|it| Some((it.0, it.1?)));
        let needs = Vec::from_iter(self.copies.iter().copied().chain(results));
        while let Some((var, _)) = needs
            .iter()
            .find(|it| vars.contains(&it.0) && !vars.contains(&it.1))
        {
            vars.remove(var);
        }
        vars
    }

    fn reached_by_computed(&self) -> Vars {
        let mut reached: Vars = self.computed.iter().map(|it| it.0).collect();
        loop {
            let before = reached.len();
            for (to, from) in &self.copies {
                if reached.contains(from) {
                    reached.insert(*to);
                }
            }
            if reached.len() == before {
                return reached;
            }
        }
    }
}

/// The range of an integer, whatever its variables hold.
fn range_of(expr: &Expr) -> Option<Range> {
    let number = expr.ty.number().filter(|it| it.is_integer())?;
    Some(match &expr.kind {
        ExprKind::Int(value) => Range::exactly(*value),
        ExprKind::Apply(operator, operands) => {
            let ranges = Vec::from_iter(operands.iter().map(range_of));
            range::of_result(*operator, &ranges, number)
        }
        _ => Range::of(number),
    })
}
