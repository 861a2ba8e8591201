//! Plans storage by liveness: only a pvar that outlives a region is stored, a buffer is freed when
//! its pvar dies, and a region that only copies a pvar becomes a move.

use crate::ir::*;

pub fn plan_storage(module: &mut Module) {
    module.rewrite(|module, mut body| {
        let exits = Vec::new();
        Planner { module, exits }.block(&mut body, Vars::new(), true);
        body
    });
}

struct Planner<'m> {
    module: &'m Module,
    /// What is live after each enclosing loop or block.
    exits: Vec<(Label, Vars)>,
}

impl Planner<'_> {
    /// Returns the pvars that are live before `block`. Unless it is to `commit`, it changes nothing.
    fn block(&mut self, block: &mut Block<WorkerOp>, mut live: Vars, commit: bool) -> Vars {
        if !commit {
            return block
                .iter_mut()
                .rfold(live, |live, stmt| self.stmt(stmt, live, false));
        }
        for mut stmt in std::mem::take(block).into_iter().rev() {
            let after = live.clone();
            live = self.stmt(&mut stmt, live, true);
            if stmt.region().is_some_and(|region| self.is_idle(region)) {
                live = after;
                continue;
            }
            let mut dead = &live - &after;
            if let Some(op) = stmt.op() {
                dead.extend(&self.buffered(&self.module.usage(op).writes) - &after);
            }
            if let Some(moved) = stmt
                .region()
                .and_then(|region| self.as_move(region, &after))
            {
                dead.retain(|var| *var != moved.from);
                stmt.kind = StmtKind::Do(WorkerOp::Move(moved));
            }
            if !stmt.diverges() {
                dead.retain(|var| self.module[*var].is_local());
                block.extend(
                    dead.into_iter()
                        .rev()
                        .map(|var| WorkerOp::Free(var).at(stmt.span)),
                );
            }
            block.push(stmt);
        }
        block.reverse();
        live
    }

    fn stmt(&mut self, stmt: &mut Stmt<WorkerOp>, mut live: Vars, commit: bool) -> Vars {
        match &mut stmt.kind {
            StmtKind::Do(WorkerOp::Region(region)) => return self.region(region, live, commit),
            StmtKind::If(_, then, otherwise) => {
                return &self.block(then, live.clone(), commit)
                    | &self.block(otherwise, live, commit);
            }
            StmtKind::Block(label, body) => {
                self.exits.push((*label, live.clone()));
                live = self.block(body, live, commit);
                self.exits.pop();
                return live;
            }
            StmtKind::Loop(label, body) => {
                self.exits.push((*label, live));
                // One pass finds all that is live at the head: a further turn exposes no new read.
                let head = self.block(body, Vars::new(), false);
                if commit {
                    self.block(body, head.clone(), true);
                }
                self.exits.pop();
                return head;
            }
            StmtKind::Break(label) => {
                let exit = self.exits.iter().rfind(|(exit, _)| exit == label);
                return exit.map(|(_, live)| live.clone()).unwrap_or_default();
            }
            StmtKind::Return(_) => live.clear(),
            StmtKind::Do(_) => {}
        }
        let usage = self.module.usage(stmt);
        &(&live - &usage.killed) | &self.buffered(&usage.exposed)
    }

    /// Those of `vars` that can have a buffer.
    fn buffered(&self, vars: &Vars) -> Vars {
        let is_pvar = |var: &Var| self.module[*var].parallel && *var != Var::ENTRY_MASK;
        vars.iter().copied().filter(is_pvar).collect()
    }

    fn region(&self, region: &mut Region, mut live: Vars, commit: bool) -> Vars {
        let usage = self.module.usage_when_confined(region);
        let mut stores = self.buffered(&usage.writes);
        // A large value that is loaded is changed where it lies, even if nothing reads it again.
        let is_in_place = |var: &Var| usage.exposed.contains(var) && !self.module.is_small(*var);
        stores
            .retain(|var| live.contains(var) || !self.module[*var].is_local() || is_in_place(var));
        let loads = &self.buffered(&usage.exposed) | &(&stores - &usage.killed);
        live.retain(|var| !usage.killed.contains(var));
        live.extend(&loads);
        if commit {
            // Outside the entry mask, a confined pvar that is not loaded must start as zero.
            let strict = self.module.usage(&region.lane_code());
            let unset = &(&self.buffered(&strict.exposed) | &(&stores - &strict.killed)) - &loads;
            let declare = |var| LaneOp::Declare(var).at(self.module[var].span);
            if !unset.is_empty() {
                let body = unset.into_iter().map(declare).collect();
                region.sections.insert(0, Section::new(None, body));
            }
            let stores = stores.into_iter().map(|var| (var, var)).collect();
            region.buffers = Some(Buffers { loads, stores });
        }
        live
    }

    /// Whether nothing can tell `region` from none.
    fn is_idle(&self, region: &Region) -> bool {
        let usage = self.module.usage(&region.lane_code());
        region
            .buffers
            .as_ref()
            .is_some_and(|it| it.stores.is_empty())
            && region.result().is_none()
            && !usage.is_observable()
            && usage.loops == 0
            && usage.lane_calls.is_empty()
    }

    /// The move that does what `region` does, given what is `live` after it.
    fn as_move(&self, region: &Region, live: &Vars) -> Option<Move> {
        let Buffers { loads, stores } = region.buffers.as_ref()?;
        let mut sections = region.sections.iter().skip_while(|it| it.only_declares());
        let (Some(section), None, None) = (sections.next(), sections.next(), &region.reduction)
        else {
            return None;
        };
        let (to, value) = section.as_assignment()?;
        let from = value.as_var()?;
        let takes = self.module[from].is_local() && !live.contains(&from);
        let inactive = match section.mask {
            None => Inactive::Moved,
            Some(Var::ENTRY_MASK) if takes && loads.contains(&to) => Inactive::Kept,
            Some(Var::ENTRY_MASK) if takes => Inactive::Zeroed,
            Some(_) => return None,
        };
        let is_plain = to != from && ![to, from].contains(&Var::LEDS) && loads.contains(&from);
        (is_plain && stores.keys().eq([&to])).then_some(Move {
            to,
            from,
            takes,
            inactive,
        })
    }
}
