//! Calls of collectives, each checked against its row of the table.

use super::constants::COMBINERS;
use super::short_forms::{has_short_write, omits_pvar};
use crate::ast::Dialect;
use crate::check::typing::declarations::types::cell;
use crate::check::typing::prelude::*;
use crate::collectives::{Elements, Groups, IntParam, Names, Param, ParamKind, Role};
use std::sync::LazyLock;

/// Every name that a program can call, and what it stands for.
static SPELLINGS: LazyLock<Vec<(String, CollectiveOp)>> = LazyLock::new(|| {
    let mut spellings = Vec::new();
    for &operation in Operation::ALL.iter() {
        let op = CollectiveOp::from(operation);
        for (name, extent) in op.row().names.spellings() {
            spellings.push((name, CollectiveOp { extent, ..op }));
        }
    }
    spellings
});

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    SPELLINGS.iter().map(|(name, _)| name.as_str())
}

pub fn named(name: &str) -> impl Iterator<Item = CollectiveOp> {
    (SPELLINGS.iter()).filter_map(move |(known, op)| (known == name).then_some(*op))
}

/// A collective that reads `value` on the processor that `selector` picks.
pub fn fetch(operation: Operation, selector: Expr, value: Expr, span: Span) -> Expr {
    let element = value.ty.clone();
    build::collective(operation, vec![selector, value], element, span)
}

fn can_combine(combiner: Combiner, ty: &Type) -> bool {
    match component(ty) {
        Some(number) if combiner.is_bitwise() => number.is_integer(),
        Some(_) => !combiner.promotes() || *ty != Type::BOOL,
        None => false,
    }
}

/// The checked arguments of a call, each with its parameter. A function is not among them.
type Arguments = Vec<(&'static Param, Expr)>;

impl Checker {
    pub fn collective(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let row = named(call.name).next().ok_or(Reported)?.row();
        let split = self.split_groups(call, row)?;
        let call = &split.plain;
        let mut op = self.overload(call)?;
        let extent = self.extent(call, op);
        let args = self.collective_arguments(call, &mut op);
        let group_operand = self.group_operand(&split);
        (op.extent, op.grouping) = (extent?, split.grouping);
        let mut args = args?;
        let element = self.element_type(call, op, &mut args)?;
        let mut args = self.each(args, |this, (param, arg)| {
            if param.role == Some(Role::Target) {
                this.expect_writable(&arg, arg.span)?;
            }
            match param.kind {
                ParamKind::Value => this.convert(arg, &element),
                ParamKind::Initial => this.initial_value(arg, &element),
                ParamKind::Edge => this.edge_value(arg, &element),
                _ => Ok(arg),
            }
        })?;
        args.extend(group_operand?);
        match (op.operation, &args[..]) {
            (Operation::Broadcast, [index, ..]) if op.grouping.groups == Some(Groups::Segments) => {
                self.expect_first_of_segment(index)?;
            }
            (Operation::Pact, [.., cells]) if !cells.parallel => {
                op.operation = Operation::PactScalars;
            }
            (Operation::Prs | Operation::Pact, [.., cells])
                if self.program.launch_length(cells).is_some() =>
            {
                let message = format!(
                    "`{}` needs an array of constant length, to address its cells",
                    call.name
                );
                return self.refuse(
                    cells.span,
                    message,
                    "use `STAR_MAX_DIMENSIONS` in the length",
                );
            }
            _ => {}
        }
        // Where the runtime has no such form, other calls stand for it.
        let (params, span) = (op.row().params, call.span);
        if let Some(position) = params.iter().position(|it| it.kind == ParamKind::Combiner) {
            return self.select_combiner(op, args, position, &element, span);
        }
        Ok(match (op.operation, &args[..]) {
            (Operation::NewsEdge, [dir, value, edge]) => {
                self.news_with_edge([dir, value, edge].map(Expr::clone), span)
            }
            (Operation::ShiftEdge, [axis, by, value, edge]) if edge.parallel => {
                self.shift_with_edges([axis, by, value, edge].map(Expr::clone), span)
            }
            (Operation::Prs, [_, cells]) if cells.ty == element => {
                build::collective(Operation::Get, args, element, span)
            }
            _ => build::collective(op, args, element, span),
        })
    }

    /// The row of this name that takes this many arguments.
    fn overload(&mut self, call: &BuiltinCall<'_>) -> Checked<CollectiveOp> {
        let count = call.args.len();
        for op in named(call.name) {
            let (row, short) = (op.row(), omits_pvar(op.row(), count));
            if row.written_params().count() == count || (short && has_short_write(row)) {
                return Ok(op);
            } else if short {
                return self.refuse_short_form(call, row);
            }
        }
        let usages = Vec::from_iter(named(call.name).map(|op| op.row().usage(call.name)));
        let trailing = named(call.name).map(|op| self.trailing_help(call, op.row()));
        let trailing = String::from_iter(trailing);
        self.refuse_count(call, format!("write `{}`{trailing}", usages.join("` or `")))
    }

    /// What a scan's name means. StarC 1.0 has no scans by a function, and makes the others exclusive.
    fn extent(&mut self, call: &BuiltinCall<'_>, op: CollectiveOp) -> Checked<Option<Extent>> {
        let (Names::Scans(name), None) = (op.row().names, op.extent) else {
            return Ok(op.extent);
        };
        match (op.combiner, self.dialect) {
            (Some(_), Dialect::V1) => Ok(Some(Extent::Exclusive)),
            (Some(_), Dialect::Standard) if self.in_exchange() => {
                let message = format!(
                    "a bare `{name}` is ambiguous in an `exchange` block: StarC 1.0 makes it exclusive, earlier StarC inclusive"
                );
                let help = format!(
                    "write `{name}_exclusive` or `{name}_inclusive`, or begin with `#pragma starc 1.0`"
                );
                self.refuse(call.span, message, help)
            }
            _ => Ok(Some(Extent::Inclusive)),
        }
    }

    /// Checks each argument by itself, whether or not an earlier one fails.
    fn collective_arguments(
        &mut self,
        call: &BuiltinCall<'_>,
        op: &mut CollectiveOp,
    ) -> Checked<Arguments> {
        let (row, mut args) = (op.row(), Arguments::new());
        self.each(row.params.iter().enumerate(), |this, (position, param)| {
            let arg = match (param.kind, call.args.get(position)) {
                (ParamKind::Implied(value), _) => Ok(build::int(value.into(), call.span)),
                (_, None) if args.len() < position => Err(Reported),
                (_, None) => this.same_target(call, row, &args[position - 1].1),
                (ParamKind::Function, Some(arg)) => {
                    op.function = Some(this.combining_function(arg)?);
                    return Ok(());
                }
                (ParamKind::FirstCell, _) => {
                    let both = this.counted_cells(call, position)?;
                    args.extend(row.params[position..].iter().zip(both));
                    return Ok(());
                }
                (ParamKind::CellCount, _) => return Ok(()),
                (ParamKind::Combiner, _) => {
                    this.scalar_int(call, position, IntParam::any("the combiner"))
                }
                (ParamKind::Int(int), _) => this.scalar_int(call, position, int),
                (ParamKind::Address, Some(arg)) => this.integer(arg, "an address"),
                (ParamKind::Distance, _) => this.distance(call, position),
                (ParamKind::Condition, Some(arg)) => this.condition(arg),
                (ParamKind::Value | ParamKind::Initial | ParamKind::Edge, Some(arg)) => {
                    this.travelling(arg)
                }
                (ParamKind::Cells, Some(arg)) if param.role == Some(Role::Source) => {
                    this.source_cells(arg)
                }
                (ParamKind::Cells | ParamKind::ScalarCells, Some(arg)) => {
                    let address = args.first().map(|(_, address)| address);
                    this.target_cells(call, arg, address)
                }
                (ParamKind::Pvar, Some(arg)) => {
                    this.referent(arg).and_then(|it| this.pvar_place(call, it))
                }
                (ParamKind::Table, _) => this.address_table(call, position),
            };
            arg.map(|arg| args.push((param, arg)))
        })?;
        Ok(args)
    }

    /// The type of the values that the call works on, or `void` if it has none.
    fn element_type(
        &mut self,
        call: &BuiltinCall<'_>,
        op: CollectiveOp,
        args: &mut Arguments,
    ) -> Checked<Type> {
        use ParamKind::{Cells, FirstCell, Pvar, Value};
        if let Some(function) = op.function {
            return Ok(self.program.function(function).returns.clone());
        }
        let mut kinds = [Pvar, Cells, FirstCell, Value].into_iter();
        let Some(position) = kinds.find_map(|kind| args.iter().position(|arg| arg.0.kind == kind))
        else {
            return Ok(Type::Void);
        };
        let (param, arg) = &mut args[position];
        self.expect_elements(call.name, op, arg)?;
        if let (Pvar, Type::Array(_, Length::Open(_))) = (param.kind, &arg.ty) {
            *arg = build::element(arg.clone(), build::int(0, call.span), call.span);
        }
        Ok(match (param.kind, op.combiner, &arg.ty) {
            (Cells | FirstCell, _, ty) => cell(ty).clone(),
            (Value, Some(combiner), Type::Number(number)) if combiner.promotes() => {
                Type::Number(promoted(*number))
            }
            (.., ty) => ty.clone(),
        })
    }

    fn expect_elements(&mut self, name: &str, op: CollectiveOp, arg: &Expr) -> Checked<()> {
        match (op.row().elements, op.combiner, &arg.ty) {
            (Elements::NotArrays, _, Type::Array(..)) => {
                let message =
                    format!("`{name}` gives each processor one value, but this is an array");
                let help = "pass one element, as in `&a[0]`, or use `load_from_host(a, count)`";
                self.refuse(arg.span, message, help)
            }
            (Elements::Numbers, ..) => self
                .expect_number(arg, &format!("the operand of `{name}`"))
                .map(drop),
            (Elements::Combinable, Some(_), Type::Record(_)) => {
                let help = "combine each member, or pass your own function to `reduce_with` or `scan_with`";
                self.refuse_type(arg, &format!("`{name}` needs numbers"), help)
            }
            (Elements::Combinable, Some(combiner), _) => {
                self.arithmetic(arg, name, combiner.is_bitwise()).map(drop)
            }
            // A combiner that an argument selects is checked when it is selected.
            (Elements::Combinable, None, _) | (Elements::Any | Elements::NotArrays, ..) => Ok(()),
        }
    }

    /// The call with the combiner that the argument at `position` names. If that is no constant,
    /// it is a choice among calls, one for each combiner that suits the elements.
    fn select_combiner(
        &mut self,
        mut op: CollectiveOp,
        mut args: Vec<Expr>,
        position: usize,
        element: &Type,
        span: Span,
    ) -> Checked<Expr> {
        let mut usable = Vec::from_iter((0..).zip(COMBINERS));
        usable.retain(|(_, (_, combiner))| can_combine(*combiner, element));
        let names = Vec::from_iter(usable.iter().map(|(_, (name, _))| *name));
        let known = build::constant(&args[position]);
        usable.retain(|(code, _)| known.is_none_or(|known| known == *code));
        let message = format!("this is not a combiner for `{}`", self.show(element, false));
        if names.is_empty() {
            let help = "combine one member at a time, as in `&x.count`";
            return self.refuse(args[position].span, message, help);
        } else if usable.is_empty() {
            let help = format!("use one of `{}`", names.join("`, `"));
            self.fault_if_reached(args[position].span, message, help);
        }
        let mut bindings = Bindings::default();
        if known.is_none() {
            let rest = args.split_off(position + 1);
            args = self.share(&mut bindings, args);
            args.extend(rest);
        }
        let choice = args.remove(position);
        let none = build::fail_if(build::truth(true, span), Failure::BadCombiner, choice.span);
        let chain = (usable.into_iter()).rfold(none, |rest, (code, (_, combiner))| {
            let chosen = build::binary(BinaryOp::Eq, choice.clone(), build::int(code, span), span);
            op.combiner = Some(combiner);
            let call = build::collective(op, args.clone(), element.clone(), span);
            build::conditional(chosen, call, rest, span)
        });
        Ok(bindings.around(chain))
    }
}
