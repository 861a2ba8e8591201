//! Moving a worker's loop into a region, where each lane counts the turns for itself.

use super::convert::Converter;
use crate::ir::*;
use std::collections::BTreeMap;

/// The loop that is being moved.
#[derive(Clone, Copy)]
struct Outermost<'u> {
    usage: &'u Usage,
    /// The mask that is tested once, around it.
    mask: Option<Var>,
}

impl Converter<'_> {
    /// Adds a loop that gathers, or else changes nothing. `before` precedes it in its block.
    pub(super) fn add_loop(
        &mut self,
        before: &[Stmt<WorkerOp>],
        stmt: &Stmt<WorkerOp>,
    ) -> Option<()> {
        let mut first_mask = None;
        stmt.any(&mut |inner| {
            first_mask = inner.collective().map(|gather| gather.mask);
            first_mask.is_some()
        });
        let (mask, usage) = (first_mask?, &self.module.usage(stmt));
        let scalars = usage
            .writes
            .iter()
            .filter(|var| !self.module[**var].parallel);
        let scalars = Vec::from_iter(scalars.copied());
        let is_private = |var: &Var| self.ends_with_loop(*var, usage, before);
        if usage.returns || !usage.exits.is_empty() || !scalars.iter().all(is_private) {
            return None;
        }
        let common = Some(mask).filter(|mask| !usage.writes.contains(mask));
        for mask in [common, None] {
            let saved = self.group.clone();
            self.group.sections.clear();
            self.group.writes.extend(&usage.writes);
            let body = self.lane_code(std::slice::from_ref(stmt), Outermost { usage, mask });
            let Some(body) = body else {
                self.group = saved;
                continue;
            };
            let section = Section::new(mask, self.privatised(body, &scalars, usage));
            self.group.sections = Vec::from_iter(saved.sections.into_iter().chain([section]));
            return Some(());
        }
        None
    }

    /// Whether the scalar `var` is only set `before` a loop, and otherwise named only inside it.
    fn ends_with_loop(&self, var: Var, inside: &Usage, before: &[Stmt<WorkerOp>]) -> bool {
        let sets = |stmt: &&Stmt<WorkerOp>| match stmt.op() {
            Some(WorkerOp::Scalar(LaneOp::Declare(declared))) => *declared == var,
            Some(WorkerOp::Scalar(LaneOp::Assign(place, _))) => place.as_var() == Some(var),
            _ => false,
        };
        let outside = before.iter().filter(sets).count();
        (self.module[var].is_local() && self.module.is_small(var))
            && self.mentions[&var] == inside.mentions[&var] + outside
    }

    fn lane_code(
        &mut self,
        block: &[Stmt<WorkerOp>],
        whole: Outermost<'_>,
    ) -> Option<Block<LaneOp>> {
        let mut out = Block::new();
        for stmt in block {
            if stmt.collective().is_some() || stmt.region().is_some_and(|it| it.reduction.is_none())
            {
                self.add(stmt)?;
                continue;
            }
            out.extend(self.take_sections(whole)?);
            if let StmtKind::If(test, _, anywhere) = &stmt.kind
                && test.tests_flatness()
            {
                out.extend(self.lane_code(anywhere, whole)?);
                continue;
            }
            let scalar_faults = match &stmt.kind {
                StmtKind::Do(op) => self.module.usage(op).faults,
                StmtKind::If(test, ..) => self.module.usage(test).faults,
                _ => false,
            };
            let kind =
                match &stmt.kind {
                    // That is an error even if no lane is active.
                    _ if scalar_faults && whole.mask.is_some() => return None,
                    // Each lane would repeat the work of a call.
                    StmtKind::Do(WorkerOp::Scalar(
                        op @ (LaneOp::Declare(_) | LaneOp::Assign(..)),
                    )) if !self.module.usage(op).calls_library => StmtKind::Do(op.clone()),
                    StmtKind::Do(WorkerOp::Poll(site, _)) => StmtKind::Do(LaneOp::Poll(1, *site)),
                    StmtKind::Do(_) | StmtKind::Return(_) => return None,
                    StmtKind::If(test, then, otherwise) => {
                        let then = self.lane_code(then, whole)?;
                        StmtKind::If(test.clone(), then, self.lane_code(otherwise, whole)?)
                    }
                    // An endless loop on one lane would hide the fault of a later one.
                    StmtKind::Loop(label, turn) => {
                        let limit = self.module.counted(*label, turn)?.limit.as_int();
                        let mut turn = self.lane_code(turn, whole)?;
                        // A check for a stop on each turn would keep the loop from vectorising.
                        if let Some(turns @ 2..=UNCHECKED_TURNS) = limit
                            && let Some(&LaneOp::Poll(_, site)) = turn.last().and_then(Stmt::op)
                            && self.module.usage(&turn[..]).loops == 0
                        {
                            turn.pop();
                            out.push(LaneOp::Poll(turns as u32, site).at(stmt.span));
                        }
                        StmtKind::Loop(*label, turn)
                    }
                    StmtKind::Block(label, body) => {
                        StmtKind::Block(*label, self.lane_code(body, whole)?)
                    }
                    StmtKind::Break(label) => StmtKind::Break(*label),
                };
            out.push(kind.at(stmt.span));
        }
        out.extend(self.take_sections(whole)?);
        Some(out)
    }

    /// The group's latest sections, as plain code. A fault on an inactive lane ends the attempt too.
    fn take_sections(&mut self, Outermost { usage, mask }: Outermost<'_>) -> Option<Block<LaneOp>> {
        let is_own = |var: Var| usage.mentions.get(&var) == self.mentions.get(&var);
        let mut out = Block::new();
        for section in std::mem::take(&mut self.group.sections) {
            let is_within = match section.mask {
                Some(inner) => Some(inner) == mask || is_own(inner),
                None => (self.module.usage(&section).writes.into_iter()).all(is_own),
            };
            if mask.is_some() && !is_within {
                return None;
            }
            match (
                section.mask.filter(|it| Some(*it) != mask),
                section.body.first(),
            ) {
                (Some(inner), Some(&Stmt { span, .. })) => {
                    let test = self.module.read(inner);
                    out.push(StmtKind::If(test, section.body, Block::new()).at(span));
                }
                _ => out.extend(section.body),
            }
        }
        Some(out)
    }

    /// `body` with a copy of each of `scalars` for every lane.
    fn privatised(&mut self, body: Block<LaneOp>, scalars: &[Var], usage: &Usage) -> Block<LaneOp> {
        let (mut copies, mut out) = (BTreeMap::new(), Block::new());
        for &scalar in scalars {
            let (copy, span) = (self.module.add_like(scalar), self.module[scalar].span);
            self.module[copy].parallel = true;
            copies.insert(scalar, copy);
            if usage.exposed.contains(&scalar) {
                let value = self.module.read(scalar);
                out.extend([
                    LaneOp::Declare(copy).at(span),
                    self.module.assign(copy, value, span),
                ]);
            }
        }
        for mut stmt in body {
            stmt.rename(&mut |var| copies.get(&var).copied().unwrap_or(var));
            stmt.edit_exprs(&mut |expr| {
                let is_copy =
                    matches!(&expr.kind, ExprKind::Load(it) if self.module[it.var].parallel);
                expr.varying |= is_copy || expr.operands().iter().any(|inner| inner.varying);
            });
            out.push(stmt);
        }
        out
    }
}
