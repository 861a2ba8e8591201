//! Turns the control flow of lanes into that of a strip.
//!
//! A branch, block or loop in which lanes part gets a flag that says which are inside it. Every lane
//! computes every value and the flags choose what is stored, so the code between the loops is
//! straight and vectorises. Flags are `int`s, since narrower ones would be packed on every turn.
//!
//! Each variable starts as a scalar of the strip, and each label without a flag. The conversion is
//! repeated until it finds no more that must differ between lanes.

use super::guards::Evaluating;
use super::output::{Output, any, narrowed, when, without};
use super::verdict;
use crate::ir::*;
use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};

/// After this many conversions every variable is taken to differ, which bounds the time.
const HOPEFUL_ROUNDS: usize = 8;

/// An arm of this many nodes is skipped if no lane takes it.
const WORTH_SKIPPING: u64 = 150;

pub fn convert(
    module: &mut Module,
    mut body: Block<LaneOp>,
    Buffers { loads, stores }: &Buffers,
    span: Span,
) -> Result<Block<StripOp>, (Span, Obstacle)> {
    let mut locals = module.usage(&body[..]).writes;
    locals.retain(|var| !loads.contains(var) && !stores.contains_key(var));
    let copies = BTreeMap::from_iter(locals.into_iter().map(|var| (var, module.add_like(var))));
    (body.iter_mut()).for_each(|stmt| stmt.rename(&mut |var| *copies.get(&var).unwrap_or(&var)));
    (copies.values()).for_each(|copy| module[*copy].parallel = false);

    let (variables, stored) = (module.variables.len(), stores.keys().copied().collect());
    let (mut flagged, mut rounds) = (BTreeSet::new(), 0);
    loop {
        let mut converter = Converter {
            module,
            out: Output::default(),
            span,
            scopes: Vec::new(),
            flagged: &mut flagged,
            is_settled: true,
            loops: 0,
            divergent_loops: 0,
            obstacle: None,
            has_loops: has_loops(&body),
        };
        converter.block(&body, &Lanes::default(), &stored);
        if converter.is_settled {
            let strips = converter.out.finish(converter.module, span);
            return converter.obstacle.map_or(Ok(strips), Err);
        }
        module.variables.truncate(variables);
        rounds += 1;
        if rounds == HOPEFUL_ROUNDS {
            (copies.values()).for_each(|copy| module[*copy].parallel = true);
        }
    }
}

fn has_loops(body: &[Stmt<LaneOp>]) -> bool {
    (body.iter()).any(|stmt| stmt.any(&mut |it| matches!(it.kind, StmtKind::Loop(..))))
}

pub struct Converter<'m> {
    pub module: &'m mut Module,
    pub out: Output,
    /// That of the statement at hand.
    pub span: Span,
    scopes: Vec<Scope>,
    /// The labels that some lanes jump to while others go on.
    flagged: &'m mut BTreeSet<Label>,
    /// Whether nothing has been found to differ that was taken to be uniform.
    is_settled: bool,
    /// How many loops are around the statement, and how many of them have flags.
    loops: usize,
    pub divergent_loops: usize,
    obstacle: Option<(Span, Obstacle)>,
    has_loops: bool,
}

/// An enclosing branch, block or loop.
struct Scope {
    label: Option<Label>,
    flag: Option<Var>,
    /// What may be read after it.
    live: Vars,
}

/// The lanes that run a statement.
#[derive(Clone, Default)]
struct Lanes {
    /// `None` for all of them.
    flag: Option<Var>,
    /// What the others may read when they go on. Any lane may store to the rest.
    kept: Vars,
}

impl Converter<'_> {
    /// `live` is what may be read after the block.
    fn block(&mut self, block: &[Stmt<LaneOp>], lanes: &Lanes, live: &Vars) {
        let (mut live, mut after) = (live.clone(), Vec::new());
        for stmt in block.iter().rev() {
            // Only control flow asks.
            after.push((!stmt.blocks().is_empty()).then(|| live.clone()));
            live = self.live_before(stmt, live);
        }
        for (stmt, live) in block.iter().zip(after.into_iter().rev()) {
            self.span = stmt.span;
            self.stmt(stmt, lanes, live.unwrap_or_default());
        }
    }

    fn live_before<C: Code + ?Sized>(&self, code: &C, mut live: Vars) -> Vars {
        let usage = self.module.usage(code);
        live.retain(|var| !usage.killed.contains(var));
        live.extend(usage.exposed);
        let is_left = |scope: &&Scope| scope.label.is_some_and(|it| usage.exits.contains(&it));
        live.extend(self.scopes.iter().filter(is_left).flat_map(|it| &it.live));
        live
    }

    fn stmt(&mut self, stmt: &Stmt<LaneOp>, lanes: &Lanes, live: Vars) {
        match &stmt.kind {
            StmtKind::Do(op) => self.op(op, lanes),
            StmtKind::If(test, then, otherwise) => {
                self.branch(test, [then, otherwise], lanes, live)
            }
            StmtKind::Block(label, body) => self.labelled(*label, body, false, lanes, live),
            StmtKind::Loop(label, turn) => self.unless_idle(lanes.flag, |this| {
                this.loops += 1;
                this.labelled(*label, turn, true, lanes, live);
                this.loops -= 1;
            }),
            StmtKind::Break(label) => self.jump(*label, lanes),
            StmtKind::Return(_) => {}
        }
    }

    fn op(&mut self, op: &LaneOp, lanes: &Lanes) {
        let (span, evaluating) = (self.span, lanes.evaluating());
        match op {
            LaneOp::Declare(var) => {
                let zero = Expr::zero(self.module[*var].ty.clone());
                self.store(self.module.place(*var), zero, lanes);
            }
            LaneOp::Assign(place, value) => {
                let value = self.guarded(value, &evaluating);
                self.store(place.clone(), value, lanes);
            }
            LaneOp::Eval(value) => drop(self.guarded(value, &evaluating)),
            LaneOp::Fail(..) => {
                self.fail_if(Expr::constant(ExprKind::Int(1), Type::BOOL), &evaluating);
            }
            LaneOp::Poll(turns, _) => self.out.before_run(StripOp::Poll(*turns).at(span)),
            LaneOp::Call(_) | LaneOp::Print(_) | LaneOp::ClearErrors => {
                (self.module.usage(op).writes.into_iter()).for_each(|var| self.vary(var));
                let mut stmt = op.clone().at(span);
                if let Some(flag) = lanes.flag {
                    stmt = StmtKind::If(self.is_inside(flag), vec![stmt], Block::new()).at(span);
                }
                self.out.each(self.module, stmt);
            }
        }
    }

    fn store(&mut self, place: Place, mut value: Expr, lanes: &Lanes) {
        if let Some(flag) = lanes.flag.filter(|_| lanes.kept.contains(&place.var)) {
            let choice = [self.is_inside(flag), value, self.module.load(place.clone())];
            value = Expr::apply(Operator::Blend, choice, place.ty.clone());
        }
        // These stores stay scalar, and would keep the work before them so.
        if !place.path.is_empty()
            && verdict::has_mixed_members(self.module, place.var)
            && !self.out.run_writes(place.var)
        {
            self.out.end_run();
        }
        if value.varying || place.as_var().is_none() {
            self.vary(place.var);
        }
        match place.as_var() {
            Some(var) => self.out.set(self.module, var, value, self.span),
            None => (self.out).each(self.module, LaneOp::Assign(place, value).at(self.span)),
        }
    }

    fn branch(&mut self, test: &Expr, arms: [&Block<LaneOp>; 2], lanes: &Lanes, live: Vars) {
        let (test, span) = (self.guarded(test, &lanes.evaluating()), self.span);
        // A jump that only clears flags is better off in the run.
        let clears_flags =
            |arm: &&Block<_>| !self.module.usage(&arm[..]).exits.is_disjoint(self.flagged);
        if !test.varying && !arms.iter().any(clears_flags) {
            let [then, otherwise] = arms.map(|arm| self.nested(|it| it.block(arm, lanes, &live)));
            let branch = StmtKind::If(test, then, otherwise).at(span);
            return self.out.control(self.module, branch);
        }
        let [then, otherwise] = arms;
        let inside = lanes.flag.map(|flag| self.module.read(flag));
        let chosen = self.new_flag(narrowed(inside.clone(), test));
        let rest = without(inside, self.module.read(chosen));
        let rest = (!otherwise.is_empty()).then(|| self.new_flag(rest));
        let kept = self.live_before(&otherwise[..], live.clone());
        self.arm(then, lanes.within(chosen, &kept), &live);
        if let Some(rest) = rest {
            self.arm(otherwise, lanes.within(rest, &live), &live);
        }
    }

    fn arm(&mut self, arm: &[Stmt<LaneOp>], lanes: Lanes, live: &Vars) {
        let usage = self.module.usage(arm);
        // An inactive lane's index is seldom next to its neighbour's, and so costs a load of its own.
        let gathers = usage.faults && !usage.indexed.is_empty() && self.loops == 0;
        let is_long = usage.nodes >= WORTH_SKIPPING || usage.calls_library || gathers;
        self.scopes.push(Scope {
            label: None,
            flag: lanes.flag,
            live: Vars::new(),
        });
        let flag = lanes.flag.filter(|_| is_long);
        self.unless_idle(flag, |this| this.block(arm, &lanes, live));
        self.scopes.pop();
    }

    fn labelled(
        &mut self,
        label: Label,
        body: &[Stmt<LaneOp>],
        repeats: bool,
        lanes: &Lanes,
        live: Vars,
    ) {
        let span = self.span;
        let inside = lanes.flag.map(|flag| self.module.read(flag));
        let all = || Expr::constant(ExprKind::Int(-1), Type::INT);
        let flag =
            (self.flagged.contains(&label)).then(|| self.new_flag(inside.unwrap_or_else(all)));
        let lanes = &flag.map_or(lanes.clone(), |flag| lanes.within(flag, &live));
        let mut at_end = live.clone();
        self.scopes.push(Scope {
            label: Some(label),
            flag,
            live,
        });
        if repeats {
            at_end = self.live_before(body, Vars::new());
        }
        match (flag, repeats) {
            (Some(_), false) => self.block(body, lanes, &at_end),
            (Some(flag), true) => {
                if verdict::streams(self.module, body) {
                    self.obstacle.get_or_insert((span, Obstacle::Streaming));
                }
                self.divergent_loops += 1;
                let mut turn = self.nested(|this| this.block(body, lanes, &at_end));
                self.divergent_loops -= 1;
                if let Some(share) = verdict::break_even(&turn) {
                    turn.insert(0, StripOp::Count(flag, share).at(span));
                }
                // With code after the exit, LLVM would move the updates there, and spill them.
                let exit = vec![StmtKind::Break(label).at(span)];
                turn.push(when(any(self.module, flag).not(), exit, span));
                (self.out).control(self.module, StmtKind::Loop(label, turn).at(span));
            }
            (None, _) => {
                let body = self.nested(|this| this.block(body, lanes, &at_end));
                let construct = if repeats {
                    StmtKind::Loop
                } else {
                    StmtKind::Block
                };
                (self.out).control(self.module, construct(label, body).at(span));
            }
        }
        self.scopes.pop();
    }

    fn jump(&mut self, label: Label, lanes: &Lanes) {
        let target = self.scopes.iter().rposition(|it| it.label == Some(label));
        let (left, span) = (&self.scopes[target.unwrap_or(0)..], self.span);
        let Some(leaving) = lanes
            .flag
            .filter(|_| left.iter().any(|it| it.flag.is_some()))
        else {
            return (self.out).control(self.module, StmtKind::Break(label).at(span));
        };
        // The innermost flag is cleared last, since it says who leaves.
        for scope in left {
            if let Some(label) = scope.label {
                self.is_settled &= !self.flagged.insert(label);
            }
            if let Some(flag) = scope.flag {
                let stayed = without(Some(self.module.read(flag)), self.module.read(leaving));
                self.out.set(self.module, flag, stayed, span);
            }
        }
    }

    /// Skips what `build` makes if `flag` is clear on every lane.
    fn unless_idle(&mut self, flag: Option<Var>, build: impl FnOnce(&mut Self)) {
        let Some(flag) = flag else {
            return build(self);
        };
        let (span, code) = (self.span, self.nested(build));
        let guarded = when(any(self.module, flag), code, span);
        self.out.control(self.module, guarded);
    }

    fn nested(&mut self, build: impl FnOnce(&mut Self)) -> Block<StripOp> {
        let (outer, span) = (std::mem::take(&mut self.out), self.span);
        build(self);
        self.span = span;
        std::mem::replace(&mut self.out, outer).finish(self.module, span)
    }

    /// Notes work that each lane does alone, active or not. Only a loop elsewhere makes up for it.
    pub fn note_scalar_work(&mut self, obstacle: Obstacle) {
        if self.loops > 0 || !self.has_loops {
            self.obstacle.get_or_insert((self.span, obstacle));
        }
    }

    fn vary(&mut self, var: Var) {
        self.is_settled &= std::mem::replace(&mut self.module[var].parallel, true);
    }

    fn new_flag(&mut self, value: Expr) -> Var {
        let flag = self.module.add("inside", Type::INT, true, self.span);
        self.out.set(self.module, flag, value, self.span);
        flag
    }

    fn is_inside(&self, flag: Var) -> Expr {
        self.module.read(flag).compare(BinaryOp::Lt, Expr::int(0))
    }
}

impl Lanes {
    /// Those of `flag`, while the rest of these wait with `live` still to read.
    fn within(&self, flag: Var, live: &Vars) -> Self {
        Self {
            flag: Some(flag),
            kept: &self.kept | live,
        }
    }

    fn evaluating(&self) -> Evaluating {
        Evaluating {
            flag: self.flag,
            arm: None,
        }
    }
}
