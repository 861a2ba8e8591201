//! Turning a run of regions and gathers into the sections of one region.

use crate::collectives::{Operation, Role};
use crate::ir::*;
use crate::source::Span;
use std::collections::BTreeMap;

/// What a run of statements has become.
#[derive(Clone, Default)]
pub struct Group {
    /// Computes the addresses that are the same on every turn of a loop.
    pub prologue: Block<LaneOp>,
    pub sections: Vec<Section>,
    /// For each pvar that it gathers from, the table of its values.
    pub tables: BTreeMap<Var, Var>,
    /// That of its first gather.
    pub site: Option<Site>,
    pub least_axes: usize,
    /// What the sections write. A later gather would need every lane to have finished.
    pub(super) writes: Vars,
}

pub(super) struct Converter<'m> {
    pub(super) module: &'m mut Module,
    /// How often the whole function names each variable.
    pub(super) mentions: &'m BTreeMap<Var, usize>,
    pub(super) group: Group,
}

/// rustc's time for one closure grows faster than its length.
const MOST_NODES: u64 = 2000;

impl Group {
    /// The group that begins at `block[start]`, and where it ends.
    pub fn longest(
        module: &mut Module,
        mentions: &BTreeMap<Var, usize>,
        block: &[Stmt<WorkerOp>],
        start: usize,
    ) -> (Self, usize) {
        let mut converter = Converter {
            module,
            mentions,
            group: Self::default(),
        };
        let mut nodes = 0;
        for (index, stmt) in block.iter().enumerate().skip(start) {
            let usage = converter.module.usage(stmt);
            let is_copied = |var: &Var| {
                converter.group.tables.contains_key(var) && !converter.module.is_small(*var)
            };
            nodes += usage.nodes;
            let added = match stmt.kind {
                _ if nodes > MOST_NODES || usage.writes.iter().any(is_copied) => None,
                StmtKind::Loop(..) => converter.add_loop(&block[..index], stmt),
                _ => converter.add(stmt),
            };
            if added.is_none() {
                return (converter.group, index);
            }
            if stmt.region().is_some_and(|it| it.reduction.is_some()) {
                return (converter.group, index + 1);
            }
        }
        (converter.group, block.len())
    }
}

impl Converter<'_> {
    /// Adds a region or a gather, or else changes nothing.
    pub(super) fn add(&mut self, stmt: &Stmt<WorkerOp>) -> Option<()> {
        if let Some(collective) = stmt.collective() {
            return self.gather(collective, stmt.span);
        }
        let sections = &stmt.region()?.sections;
        let usage = self.module.usage(&sections[..]);
        // Lanes that ran before a fault must leave no trace, and must not keep it from being met.
        let may_not_return = |callee: &LaneId| self.module[*callee].effects.may_not_return;
        let may_stall = usage.may_spin || usage.lane_calls.iter().any(may_not_return);
        if usage.prints || may_stall || usage.writes.contains(&Var::LEDS) {
            return None;
        }
        self.group.writes.extend(usage.writes);
        self.group.sections.extend(sections.iter().cloned());
        Some(())
    }

    fn gather(&mut self, gather: &Collective, span: Span) -> Option<()> {
        let result = gather
            .result
            .filter(|_| gather.batching == Batching::Alone)?;
        let mut operands = gather.operands();
        let (_, source) = operands.find(|(param, _)| param.role == Some(Role::Source))?;
        let operand = source.place()?.clone();
        let part = self.copied_part(operand.var);
        let source = part.clone().unwrap_or(operand);
        if self.group.writes.contains(&source.var) || source.var == result {
            return None;
        }
        let (address, edge) = match gather.operation {
            Operation::Get => (self.module.load(gather.args[0].place()?.clone()), None),
            // A view reads whole vectors.
            _ if self.module.is_small(source.var) && self.module.is_viewable(result) => {
                return None;
            }
            _ => self.shifted_address(gather, span)?,
        };
        if part.is_some() {
            self.group.sections.last_mut()?.body.pop();
            self.group.sections.pop_if(|it| it.body.is_empty());
        }
        let check = (gather.operation == Operation::Get).then_some(gather.site);
        let mut place = self.table(source.var);
        for step in [Step::Index(address.clone(), check)]
            .into_iter()
            .chain(source.path)
        {
            place = self.module.project(place, step);
        }
        let mut value = self.module.load(place);
        if let Some(edge) = edge {
            let is_outside = address.compare(BinaryOp::Lt, Expr::int(0));
            value = Expr::apply(Operator::Select, [is_outside, edge, value], source.ty);
        }
        self.group.site.get_or_insert(gather.site);
        self.group.writes.insert(result);
        self.group.sections.extend([
            Section::new(None, vec![LaneOp::Declare(result).at(span)]),
            Section::new(
                Some(gather.mask),
                vec![self.module.assign(result, value, span)],
            ),
        ]);
        Some(())
    }

    /// The part of a pvar that has just been copied to `var`, only for a gather to read.
    fn copied_part(&self, var: Var) -> Option<Place> {
        let section = self.group.sections.last().filter(|it| it.mask.is_none())?;
        let LaneOp::Assign(to, value) = section.body.last()?.op()? else {
            return None;
        };
        let ExprKind::Load(part) = &value.kind else {
            return None;
        };
        // It is declared, assigned and read.
        let is_temporary = to.as_var() == Some(var) && self.mentions.get(&var) == Some(&3);
        let is_uniform = !part.indices().any(|index| index.varying);
        let is_pvar = self.module[part.var].parallel && part.var != Var::LEDS;
        (is_temporary && is_uniform && is_pvar && !self.group.writes.contains(&part.var))
            .then(|| part.clone())
    }

    /// The address that a shift along a constant axis reads, and its edge if it has one.
    fn shifted_address(&mut self, shift: &Collective, span: Span) -> Option<(Expr, Option<Expr>)> {
        let value = |position: usize| match shift.args.get(position)? {
            Arg::Value(value) if !self.module.usage(value).faults => Some(value.clone()),
            _ => None,
        };
        let (border, edge) = match shift.operation {
            Operation::News | Operation::Shift => (Border::Wrap, None),
            Operation::NewsEdge | Operation::ShiftEdge => {
                (Border::Edge, Some(value(shift.args.len() - 1)?))
            }
            Operation::ShiftClamped => (Border::Clamp, None),
            _ => return None,
        };
        let first = usize::try_from(value(0)?.as_int()?).ok()?;
        let (axis, by) = if matches!(shift.operation, Operation::News | Operation::NewsEdge) {
            // North, east, south and west, by their axis from the last and their step.
            let (from_last, step) = *[(2, -1), (1, 1), (2, 1), (1, -1)].get(first)?;
            let operands = [
                Expr::apply(Operator::Axes, [], Type::INT),
                Expr::int(from_last),
            ];
            let axis = Expr::apply(Operator::Binary(BinaryOp::Sub), operands, Type::INT);
            (axis, Expr::constant(ExprKind::Int(step), Type::INT))
        } else {
            let by = value(1).filter(|by| by.ty == Type::INT)?;
            self.group.least_axes = self.group.least_axes.max(first + 1);
            (Expr::int(first), by)
        };
        let is_fixed = by.as_int().is_some();
        let mut address = Expr::apply(Operator::Shifted(border), [axis, by], Type::INT);
        if is_fixed {
            let var = self.module.add("address", Type::INT, true, span);
            self.group
                .prologue
                .push(self.module.assign(var, address, span));
            address = self.module.read(var);
        }
        Some((address, edge))
    }

    fn table(&mut self, pvar: Var) -> Place {
        let module = &mut *self.module;
        let table = *self.group.tables.entry(pvar).or_insert_with(|| {
            let Variable { name, ty, span, .. } = module[pvar].clone();
            let table = module.add(&name, Type::Array(Box::new(ty), Length::Slice), false, span);
            module[table].storage = Storage::Table(pvar);
            table
        });
        module.place(table)
    }
}
