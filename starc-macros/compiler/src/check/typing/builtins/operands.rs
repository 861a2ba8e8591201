//! Each kind of argument that a collective takes.

use crate::check::typing::prelude::*;
use crate::collectives::{IntParam, Range};
use crate::limits::AXES;

/// How many innermost elements an object has, unless that is known only at run time.
fn cell_count(ty: &Type) -> Option<u64> {
    match ty {
        Type::Array(element, Length::Fixed(length)) => Some(length * cell_count(element)?),
        Type::Array(_, Length::Open(_)) => None,
        _ => Some(1),
    }
}

/// The largest array that starts at `place`.
fn whole_array(place: Expr) -> Expr {
    match place.kind {
        ExprKind::Index(array, index) if build::constant(&index) == Some(0) => whole_array(*array),
        kind => Expr { kind, ..place },
    }
}

impl Checker {
    /// An `int` that is the same on every processor.
    pub fn scalar_int(
        &mut self,
        call: &BuiltinCall<'_>,
        position: usize,
        param: IntParam,
    ) -> Checked<Expr> {
        let value = self.scalar_integer(call, position, param)?;
        Ok(self.within_range(value, param.range))
    }

    /// How far a shift goes. It keeps its type, since a shift wraps at the length of the axis.
    pub fn distance(&mut self, call: &BuiltinCall<'_>, position: usize) -> Checked<Expr> {
        let param = IntParam {
            if_parallel: Some("`get(src, v)`"),
            ..IntParam::any("the distance")
        };
        self.scalar_integer(call, position, param)
    }

    fn scalar_integer(
        &mut self,
        call: &BuiltinCall<'_>,
        position: usize,
        param: IntParam,
    ) -> Checked<Expr> {
        let what = format!("{} of `{}`", param.what, call.name);
        let value = self.integer(&call.args[position], &what)?;
        let role = format!("as {what}, which is a scalar");
        if let (true, Some(instead)) = (value.parallel, param.if_parallel) {
            let given = self.show_type_of(&value);
            let message = format!("cannot use `{given}` {role}: each processor has its own value");
            let help = format!("pass a scalar; to let each processor choose, use {instead}");
            return self.refuse(value.span, message, help);
        }
        self.expect_scalar(&value, "use", &role)?;
        Ok(value)
    }

    /// A value that goes to other processors.
    pub fn travelling(&mut self, arg: &ast::Expr) -> Checked<Expr> {
        let value = self.value(arg)?;
        if value.ty.holds_pointers() {
            let message =
                "a collective cannot take a pointer as its value: processors share no memory";
            let help = "pass what it points to, as in `*p` or `p[i]`, or an index";
            return self.refuse(arg.span, message, help);
        }
        Ok(value)
    }

    /// `value` as an `int`.
    pub fn within_range(&mut self, value: Expr, range: Range) -> Expr {
        let value = saturated(value);
        match (range, build::constant(&value)) {
            (Range::Dimension, Some(dim @ ..0)) => {
                let help = "dimensions run from 0 to `STAR_DIMENSIONS - 1`";
                self.fault_if_reached(value.span, format!("dimension {dim} is out of range"), help)
            }
            (Range::Axis, Some(axis)) if !(0..AXES as i128).contains(&axis) => {
                let help =
                    format!("axes run from 0 to `STAR_AXES - 1`, and a machine has at most {AXES}");
                self.fault_if_reached(value.span, format!("axis {axis} is out of range"), help)
            }
            (Range::Direction, Some(dir @ (..0 | 4..))) => {
                let help = "use `NORTH`, `EAST`, `SOUTH` or `WEST`";
                self.fault_if_reached(value.span, format!("direction {dir} is out of range"), help)
            }
            _ => {}
        }
        value
    }

    /// The pvar that a collective is given by reference.
    pub fn pvar_place(&mut self, call: &BuiltinCall<'_>, referent: Referent) -> Checked<Expr> {
        let (place, variable) = self.referenced(call, referent)?;
        let Variable {
            name: scalar,
            ty,
            parallel,
            ..
        } = self.variable(variable);
        if !parallel {
            let message = format!(
                "`{}` needs a pvar here, but `{scalar}` is a scalar",
                call.name
            );
            let help = format!("declare `{}`", self.show_declaration(ty, true, scalar));
            return self.refuse(place.span, message, help);
        }
        Ok(place)
    }

    /// The cells, of a pvar or of a scalar, that a call writes at `address`.
    pub fn target_cells(
        &mut self,
        call: &BuiltinCall<'_>,
        arg: &ast::Expr,
        address: Option<&Expr>,
    ) -> Checked<Expr> {
        let referent = match self.referent(arg)? {
            // A scalar has cells past the first only if it is an array.
            Referent::Pointer(pointer)
                if !pointer.parallel && address.and_then(build::constant) != Some(0) =>
            {
                Referent::Array(self.as_open_array(pointer))
            }
            referent => referent,
        };
        let (place, variable) = self.referenced(call, referent)?;
        let Variable { name, parallel, .. } = self.variable(variable);
        if place.parallel && !parallel {
            let message = format!(
                "the scalar `{name}` has a parallel index here: each processor would name its own part"
            );
            let help = format!("pass all of `{name}`, whose cells the address counts in order");
            return self.refuse(place.span, message, help);
        }
        Ok(place)
    }

    /// The place that a collective is given by reference, and its variable.
    fn referenced(&mut self, call: &BuiltinCall<'_>, referent: Referent) -> Checked<(Expr, VarId)> {
        let name = call.name;
        let place = match referent {
            Referent::Address(place) | Referent::Pointer(place) | Referent::Array(place) => place,
            Referent::Value(value) => {
                let what = if value.parallel { "pvar" } else { "argument" };
                let message = format!("`{name}` takes this {what} by reference");
                return self.refuse(value.span, message, "pass a variable's address, as in `&x`");
            }
        };
        let Some(variable) = place.root() else {
            let help = "store the value in a pvar first";
            return self.refuse(place.span, format!("`{name}` needs a variable here"), help);
        };
        use ExprKind::{Assign, Collective};
        if place.any(&mut |part| matches!(part.kind, Collective(_) | Assign { .. })) {
            let message = format!("the index of this argument of `{name}` communicates or assigns");
            let help = "compute the index into a variable first";
            return self.refuse(place.span, message, help);
        }
        Ok((place, variable))
    }

    /// Cells that are only read, so that a value will do.
    pub fn source_cells(&mut self, arg: &ast::Expr) -> Checked<Expr> {
        let cells = match self.referent(arg)? {
            Referent::Pointer(pointer) => self.as_open_array(pointer),
            Referent::Address(cells) | Referent::Array(cells) | Referent::Value(cells) => cells,
        };
        self.complete(&cells.ty, cells.span)?;
        Ok(cells)
    }

    /// The cells that start at the argument at `position`, and their count, which follows it.
    pub fn counted_cells(&mut self, call: &BuiltinCall<'_>, position: usize) -> Checked<[Expr; 2]> {
        let referent = self.referent(&call.args[position]);
        let count = self.scalar_int(call, position + 1, IntParam::any("the count"));
        let (referent, count) = (referent?, count?);
        let known = build::constant(&count);
        let referent = match referent {
            Referent::Pointer(pointer) if known != Some(1) => {
                Referent::Array(self.as_open_array(pointer))
            }
            Referent::Address(place) if known != Some(1) => Referent::Array(whole_array(place)),
            referent => referent,
        };
        let cells = self.pvar_place(call, referent)?;
        if let (Some(known), Some(room)) = (known, cell_count(&cells.ty))
            && !(0..=room.into()).contains(&known)
        {
            let message = format!(
                "a count of {known} is out of range: each processor has room for {room} here"
            );
            let help = "the count is of values for each processor, not for the whole machine";
            self.fault_if_reached(count.span, message, help);
        }
        Ok([cells, count])
    }

    pub fn address_table(&mut self, call: &BuiltinCall<'_>, position: usize) -> Checked<Expr> {
        let table = self.array_or_value(&call.args[position])?;
        let is_address = |number: Number| number.is_integer() && number != Number::Bool;
        let integers = matches!(&table.ty, Type::Array(element, _) if element.number().is_some_and(is_address));
        if table.parallel || !integers {
            let name = call.name;
            let wanted = format!("the table of `{name}` is a scalar array of addresses");
            return self.refuse_type(&table, &wanted, "declare it as in `addr_t table[16]`");
        }
        Ok(table)
    }

    pub fn initial_value(&mut self, value: Expr, element: &Type) -> Checked<Expr> {
        let value = self.convert(value, element)?;
        self.expect_scalar(&value, "use", "as the initial value, which is a scalar")?;
        Ok(value)
    }

    pub fn edge_value(&mut self, edge: Expr, element: &Type) -> Checked<Expr> {
        match build::constant(&edge) {
            // As in `= {0}`, a zero will do for any type.
            Some(0) => Ok(build::zero(element.clone(), edge.span)),
            _ => self.convert(edge, element),
        }
    }

    pub fn combining_function(&mut self, arg: &ast::Expr) -> Checked<FunctionId> {
        let symbol = match &arg.kind {
            ast::ExprKind::Name(name) => match self.lookup(name) {
                None if !self.is_builtin(name) => return self.unknown("function", name, arg.span),
                symbol => symbol,
            },
            _ => None,
        };
        match symbol {
            Some(Symbol::Broken) => Err(Reported),
            Some(&Symbol::Function(id)) if self.combines(id) => Ok(id),
            _ => self.refuse(
                arg.span,
                "this is not a function that combines two scalar values into a third of their type",
                "define one such as `int add(int a, int b)`, and pass its name",
            ),
        }
    }

    fn combines(&self, id: FunctionId) -> bool {
        let function = self.program.function(id);
        let mut params = function.params.iter().map(|param| self.variable(*param));
        matches!(function.body, Body::Defined(_) | Body::Rust(_))
            && !function.returns_parallel
            && params.len() == 2
            && params.all(|it| {
                it.ty == function.returns && !it.parallel && matches!(it.storage, Storage::Value)
            })
    }
}
