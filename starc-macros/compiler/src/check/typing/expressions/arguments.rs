//! The arguments of parameters that are references or pointers.

use super::places::address_is_parallel;
use super::pointers::{is_null, pointer_to, points};
use super::spread_if;
use crate::check::typing::prelude::*;

const SCALAR_FOR_PVAR: &str = "pass a pvar, or declare the parameter without `pvar`";

impl Checker {
    /// The place that is passed for `param`. If a place cannot express the argument, the next round
    /// makes the parameter a pointer, unless the function is defined elsewhere.
    pub fn reference_argument(
        &mut self,
        (param, is_defined): (VarId, bool),
        arg: &ast::Expr,
        bindings: &mut Bindings,
    ) -> Checked<Expr> {
        let (id, param) = (param, &self.variable(param).clone());
        let is_array = matches!(param.storage, Storage::Array);
        let wanted = self.show_variable(param, param.parallel);
        let referent = self.referent(arg)?;
        if is_defined && !suits_reference(&referent, param) {
            self.needs_pointer(id);
        }
        let mut place = match referent {
            Referent::Value(value) => return self.refuse_value_for(&wanted, &value, arg.span),
            Referent::Pointer(pointer) if is_array => self.as_open_array(pointer),
            Referent::Pointer(pointer) => {
                let from = pointer.root().map(|root| self.variable(root).span);
                self.passed_from.entry(param.span).or_default().extend(from);
                pointer
            }
            Referent::Address(place) if is_array => self.array_at(place, param)?,
            Referent::Address(place) | Referent::Array(place) => place,
        };
        if place.root().is_none() {
            place = self.bind(bindings, place);
        }
        if !is_array && place.ty != param.ty {
            place = build::element(place, build::int(0, arg.span), arg.span);
        }
        let fits = match (&place.ty, &param.ty) {
            (Type::Array(given, _), Type::Array(wanted, Length::Open(_))) if given == wanted => {
                true
            }
            (given, Type::Array(wanted, Length::Open(_))) => *given == **wanted,
            (given, wanted) => given == wanted,
        };
        let parallel = place.root().is_some_and(|it| self.variable(it).parallel);
        let given = self.show(&place.ty, parallel);
        let mismatch = format!("cannot pass a reference to `{given}` for `{wanted}`");
        if param.parallel && !parallel {
            let message = format!("{mismatch}: a reference to a scalar cannot stand for a pvar");
            return self.refuse(arg.span, message, SCALAR_FOR_PVAR);
        }
        if !fits {
            let help = match (&place.ty, &param.ty) {
                (Type::Array(given, _), Type::Array(wanted, _)) if given == wanted => {
                    "leave the parameter's length out, as in `a[]`, to accept any"
                }
                _ => {
                    "a reference needs exactly the parameter's type; copy the value into a variable that has it"
                }
            };
            return self.refuse(arg.span, mismatch, help);
        }
        if let (Some(name), false) = (self.read_only(&place), param.constant) {
            let message = format!("`{name}` is `const`, but `{wanted}` could write it");
            let help = format!("declare the parameter as `const {wanted}`");
            return self.refuse(arg.span, message, help);
        }
        Ok(place)
    }

    fn refuse_value_for<T>(&mut self, param: &str, value: &Expr, span: Span) -> Checked<T> {
        let message = format!("`{param}` is passed by reference, but this is a value");
        let name = value.root().map_or("x", |root| &self.variable(root).name);
        let help = format!("pass a variable's address, as in `&{name}`");
        self.refuse(span, message, help)
    }

    /// What `&place` means for an array parameter: `&a[0]` is `a`.
    fn array_at(&mut self, place: Expr, param: &Variable) -> Checked<Expr> {
        match (place.kind, &param.ty) {
            (ExprKind::Index(array, index), Type::Array(element, _)) if place.ty == **element => {
                if build::constant(&index) == Some(0) {
                    return Ok(*array);
                }
                let name = &param.name;
                let message =
                    format!("`{name}` belongs to an `extern` function, so it takes a whole array");
                let help = "pass the whole array and the starting index";
                self.refuse(place.span, message, help)
            }
            (kind, _) => Ok(Expr { kind, ..place }),
        }
    }

    /// The argument of a pointer parameter as it is written. A value that is in no variable is put in
    /// one for the call, and so is a string if the callee `may_write` it.
    pub fn pointer_operand(
        &mut self,
        arg: &ast::Expr,
        may_write: bool,
        bindings: &mut Bindings,
    ) -> Checked<Expr> {
        if let ast::ExprKind::Unary(ast::UnaryOp::AddressOf, operand) = &arg.kind {
            let place = match self.addressed(operand)? {
                value if value.root().is_none() => self.bind(bindings, value),
                place => place,
            };
            return self.address_of(place, arg.span);
        }
        let value = self.value(arg)?;
        let is_temporary = matches!(value.ty, Type::Array(..)) && value.root().is_none();
        let is_kept = is_choice(&value) || (is_text(&value.ty) && !may_write);
        Ok(match is_temporary && !is_kept {
            true => self.bind(bindings, value),
            false => value,
        })
    }

    /// `value` as the argument of the pointer parameter `param`. It is parallel, and so runs the
    /// function on each processor, where the parameter says scalar and the argument does not.
    pub fn pointer_argument(&mut self, param: VarId, mut value: Expr) -> Checked<Expr> {
        let (variable, span) = (self.variable(param).clone(), value.span);
        let wanted = variable.ty.pointee().ok_or(Reported)?;
        let shown = self.show_variable(&variable, false);
        if !points(&value) && !is_null(&value) {
            return self.refuse_value_for(&shown, &value, span);
        }
        if let (Some(&least), Type::Array(_, Length::Fixed(length))) =
            (self.declared_lengths.get(&param), &value.ty)
            && *length < least
        {
            let name = &variable.name;
            let message = format!("`{name}` has {least} elements, but this array has {length}");
            let help = "leave the parameter's length out, as in `a[]`, to accept any";
            return self.refuse(span, message, help);
        }
        // An array and its address stand for each other, as they do for a reference.
        if value.ty == wanted.ty && value.root().is_some() {
            value = self.address_of(value, span)?;
        } else if let Some(Type::Array(element, _)) = value.ty.pointee().map(|it| &it.ty)
            && **element == wanted.ty
        {
            value = self.pointed_to(value, span)?;
        }
        value = self.decayed(value)?;
        self.note_flow(&value, variable.span);
        let is_pvar = value.ty.pointee().is_some_and(|it| it.parallel);
        if wanted.parallel && !is_pvar && !is_null(&value) {
            let given = self.show_type_of(&value);
            let message = format!(
                "cannot pass `{given}` for `{shown}`: a reference to a scalar cannot stand for a pvar"
            );
            return self.refuse(span, message, SCALAR_FOR_PVAR);
        }
        if value.parallel {
            self.may_vary(param);
        }
        let ty = pointer_to(wanted.ty.clone(), is_pvar, wanted.constant);
        let value = self.convert_to_pointer(value, &ty)?;
        Ok(spread_if(is_pvar && !wanted.parallel, value))
    }
}

/// Whether `value` is a `?:` between variables, which are all pvars or all scalars.
fn is_choice(value: &Expr) -> bool {
    matches!(&value.kind, ExprKind::Conditional(_, then, otherwise)
        if then.parallel == otherwise.parallel
            && [then, otherwise].iter().all(|arm| arm.root().is_some() || is_choice(arm)))
}

/// Whether one place says all that the function may reach through `referent`.
fn suits_reference(referent: &Referent, param: &Variable) -> bool {
    let (Referent::Address(place)
    | Referent::Pointer(place)
    | Referent::Array(place)
    | Referent::Value(place)) = referent;
    if let Referent::Value(value) = referent {
        return !is_null(value);
    }
    // A choice between arrays is a copy, which will do unless the function may write it.
    let is_written_choice =
        !param.constant && is_choice(place) && place.operands()[1].parallel == param.parallel;
    if place.via_pointer().is_some() || is_written_choice {
        return false;
    }
    let Type::Array(element, length) = &param.ty else {
        return true;
    };
    let given = match (referent, &place.kind) {
        _ if !matches!(param.storage, Storage::Array) => return true,
        (Referent::Address(_), ExprKind::Index(array, index)) if place.ty == **element => {
            // From `&m[i][0]`, C code goes on into the next row.
            let is_row = matches!(array.kind, ExprKind::Index(..)) && !address_is_parallel(place);
            if build::constant(index) != Some(0) || is_row {
                return false;
            }
            &array.ty
        }
        _ => &place.ty,
    };
    matches!(length, Length::Open(_)) || *given == param.ty
}
