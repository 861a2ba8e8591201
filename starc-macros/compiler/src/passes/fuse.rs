//! Joins neighbouring regions, so that the local work between two collectives is one loop.

use crate::ir::*;
use crate::source::Span;

pub fn fuse_regions(module: &mut Module) {
    module.rewrite_blocks(|module, block| {
        let mut fuser = Fuser {
            module,
            done: Block::new(),
            open: Open::default(),
        };
        block.into_iter().for_each(|stmt| fuser.stmt(stmt));
        fuser.close(None);
        fuser.done
    });
}

struct Fuser<'m> {
    module: &'m Module,
    done: Block<WorkerOp>,
    open: Open,
}

/// The region being gathered.
#[derive(Default)]
struct Open {
    /// Those of its first statement.
    position: Option<(Site, Span)>,
    /// Declarations come first, so that the work between them shares one test of its mask.
    declarations: Block<LaneOp>,
    sections: Vec<Section>,
    /// Only the sets of variables and the flags are kept up to date.
    usage: Usage,
}

impl Fuser<'_> {
    fn stmt(&mut self, stmt: Stmt<WorkerOp>) {
        if let StmtKind::Do(WorkerOp::Region(region)) = stmt.kind {
            let position = (region.site, stmt.span);
            return region
                .sections
                .into_iter()
                .for_each(|section| self.add(section, position));
        }
        if let Some(reduction) = self.as_reduction(&stmt) {
            // Strips have no use for a reduction, whose cost a loop dwarfs anyway.
            if self.open.usage.loops > 0 {
                self.close(None);
            }
            self.open
                .position
                .get_or_insert((reduction.site, stmt.span));
            return self.close(Some(reduction));
        }
        if !self.can_overtake(&stmt) {
            self.close(None);
        }
        self.done.push(stmt);
    }

    fn as_reduction(&self, stmt: &Stmt<WorkerOp>) -> Option<Reduction> {
        let collective = stmt.collective()?;
        // A posted one has no result.
        let result = collective
            .result
            .filter(|var| !self.module[*var].parallel)?;
        Some(Reduction {
            site: collective.site,
            mask: collective.mask,
            combiner: collective.combiner?,
            term: match collective.args.first()? {
                Arg::Value(value) => value.clone(),
                Arg::Shared(place) | Arg::Mutable(place) => self.module.load(place.clone()),
            },
            result,
            skipping: None,
        })
    }

    /// Whether `stmt` can run before the open region instead of ending it.
    fn can_overtake(&self, stmt: &Stmt<WorkerOp>) -> bool {
        let is_shift = stmt.collective().is_some_and(|it| it.shifted().is_some());
        if !is_shift && !matches!(stmt.op(), Some(WorkerOp::Scalar(_))) {
            return false;
        }
        let usage = self.module.usage(stmt);
        let is_silent = !is_shift && !usage.faults && usage.lane_calls.is_empty();
        (is_silent || !self.open.usage.is_observable()) && usage.commutes_with(&self.open.usage)
    }

    fn add(&mut self, section: Section, position: (Site, Span)) {
        let (usage, open) = (self.module.usage(&section), &self.open.usage);
        // A fault must not wait for other lanes' loops, which may never end. And a loop that can
        // run in strips is worth keeping apart from work that cannot.
        if (usage.loops > 0 && open.faults) || (usage.faults && open.loops > 0) {
            self.close(None);
        }
        let open = &mut self.open;
        let is_new = |var| !open.usage.reads.contains(var) && !open.usage.writes.contains(var);
        let declares = section.mask.is_none()
            && matches!(&section.body[..], [only] if matches!(only.op(), Some(LaneOp::Declare(var)) if is_new(var)));
        open.usage.faults |= usage.faults;
        open.usage.prints |= usage.prints;
        open.usage.loops += usage.loops;
        open.usage.reads.extend(usage.reads);
        open.usage.writes.extend(usage.writes);
        open.position.get_or_insert(position);
        match open.sections.last_mut() {
            _ if declares => open.declarations.extend(section.body),
            Some(last) if (last.mask, last.recovery) == (section.mask, section.recovery) => {
                last.body.extend(section.body);
            }
            _ => open.sections.push(section),
        }
    }

    fn close(&mut self, reduction: Option<Reduction>) {
        let Open {
            position,
            declarations,
            mut sections,
            ..
        } = std::mem::take(&mut self.open);
        let Some((site, span)) = position else { return };
        if !declarations.is_empty() {
            sections.insert(0, Section::new(None, declarations));
        }
        let region = Region {
            reduction,
            ..Region::new(site, sections)
        };
        self.done.push(WorkerOp::Region(Box::new(region)).at(span));
    }
}
