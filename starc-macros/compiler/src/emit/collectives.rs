//! Collectives, as the methods that their rows name.

use super::Emitter;
use crate::collectives::{Extent, Output, Param, ParamKind, Role};
use crate::ir::*;
use proc_macro2::TokenStream;

impl Emitter<'_> {
    pub(super) fn collective(&mut self, collective: &Collective) -> TokenStream {
        if collective.batching == Batching::Posted {
            return self.post(collective);
        }
        let future = self.future_of(collective);
        let is_stored =
            |var: Var| collective.shifted().is_some() && self.module[var].storage != Storage::View;
        let stored = collective
            .result
            .is_some_and(is_stored)
            .then(|| rust!(self, .into_pvar()?));
        self.define(collective.result, rust!(self, #future.await? #stored))
    }

    /// The first argument of every collective.
    pub(super) fn at_site(&self, site: Site, mask: Var) -> TokenStream {
        let (site, mask) = (self.site(site), self.name(mask));
        rust!(self, __cx.at(#site, #mask.mask()))
    }

    /// `values.method(at, other operands…, combiner)`, or without a pvar `at.method(operands…)`.
    /// Groups come between the values and the method, as in `values.along(axis).backward()`.
    fn future_of(&self, collective: &Collective) -> TokenStream {
        let row = collective.operation.row();
        let operands = collective.operands();
        let mut args =
            Vec::from_iter(operands.map(|(param, arg)| self.operand(param, arg, collective)));
        let groups = collective.grouping.groups.map(|groups| {
            let (name, operand) = (self.word(groups.name()), args.pop());
            rust!(self, .#name(#operand))
        });
        let backward = (collective.grouping.backward).then(|| rust!(self, .backward()));
        let roles = collective.operands().map(|(param, _)| param.role);
        let roles = Vec::from_iter(roles.take(args.len()));
        let last = |role| roles.iter().rposition(|it| *it == Some(role));
        let receiver = last(Role::Source)
            .or(last(Role::Active))
            .or(last(Role::Target));
        let at = self.at_site(collective.site, collective.mask);
        let receiver = receiver.map(|position| args.remove(position));
        let (receiver, at) = receiver.map_or((at.clone(), None), |pvar| (pvar, Some(at)));
        args.extend(collective.combiner.map(|combiner| {
            let name = self.word(&combiner.type_name());
            rust!(self, __rt::#name)
        }));
        args.extend(
            collective
                .function
                .as_ref()
                .map(|call| self.combining(call)),
        );
        let suffix = if collective.extent == Some(Extent::Exclusive) {
            "_exclusive"
        } else {
            ""
        };
        let method = self.word(&format!("{}{suffix}", row.method.unwrap_or_default()));
        let is_unrelated = matches!(row.output, Output::Scalar(_)) && at.is_none();
        let ty = collective
            .result
            .filter(|_| is_unrelated)
            .map(|var| self.type_of(var));
        let (ty, args) = (ty.iter(), at.iter().chain(&args));
        rust!(self, #receiver #groups #backward.#method #(::<#ty>)* (#(#args),*))
    }

    /// The program's own combining function, as a closure that other cores can call. It holds the
    /// file-scope variables that the function reads, and nothing else of the worker's.
    fn combining(&self, call: &Call<LaneId>) -> TokenStream {
        let values = call.args.iter().map(|arg| self.argument(arg));
        let names = (0..call.args.len()).map(|index| self.word(&format!("__global{index}")));
        let names = Vec::from_iter(names);
        let args = rust!(self, __earlier, __later, #(#names,)*);
        let call = self.call_on(rust!(self, __lane), call, args);
        rust!(self, {
            #(let #names = #values;)*
            #[inline(always)] move |__lane, __me, __earlier, __later| #call
        })
    }

    fn operand(&self, param: &Param, arg: &Arg, collective: &Collective) -> TokenStream {
        let (mut pvar, mut ty) = match (param.role, arg) {
            (Some(Role::Active), Arg::Value(value)) => {
                let value = self.expr(value);
                return rust!(self, __rt::PvarRef::uniform(&{ #value }));
            }
            (_, Arg::Value(value)) if param.kind == ParamKind::Table => {
                let table = self.expr(value);
                return rust!(self, &#table);
            }
            (Some(Role::Source), Arg::Value(slice)) => {
                let (site, values) = (self.site(collective.site), self.expr(slice));
                let cells =
                    rust!(self, __cx.repeat(#site, &#values)?.view().in_rows(#values.len()));
                (cells, outer_element(&slice.ty))
            }
            (_, Arg::Value(value)) => return self.expr(value),
            (_, Arg::Shared(place) | Arg::Mutable(place))
                if param.kind == ParamKind::ScalarCells =>
            {
                (
                    self.scalar_target(place, collective),
                    outer_element(&place.ty),
                )
            }
            (Some(Role::Target), Arg::Shared(place) | Arg::Mutable(place)) => {
                let mirror = collective.mirror.iter().map(|it| self.name(it.var));
                let name = self.name(place.var);
                (
                    rust!(self, #name.target() #(.mirrored(#mirror.target()))*),
                    &place.ty,
                )
            }
            (_, Arg::Shared(place) | Arg::Mutable(place)) => (self.view(place.var), &place.ty),
        };
        use ParamKind::{Cells, FirstCell, ScalarCells};
        while let (Type::Array(element, _), Cells | ScalarCells | FirstCell) = (ty, param.kind) {
            (pvar, ty) = (rust!(self, #pvar.cells()), element);
        }
        pvar
    }

    /// A scalar that a collective writes, with its outermost elements in place of lanes.
    fn scalar_target(&self, place: &Place, collective: &Collective) -> TokenStream {
        if collective.batching == Batching::Posted {
            return rust!(self, __cells.target());
        }
        let target = |place: &Place| {
            let elements = self.elements(place, true);
            rust!(self, __rt::PvarMut::new(#elements))
        };
        let (own, mirror) = (target(place), collective.mirror.iter().map(target));
        rust!(self, #own #(.mirrored(#mirror))*)
    }

    /// A scalar as a slice, which has one element unless the scalar is an array.
    fn elements(&self, place: &Place, is_written: bool) -> TokenStream {
        let whole = self.borrow(place, is_written);
        match (&place.ty, is_written) {
            (Type::Array(..), _) => whole,
            (_, true) => rust!(self, ::core::slice::from_mut(#whole)),
            (_, false) => rust!(self, ::core::slice::from_ref(#whole)),
        }
    }

    /// A posted collective runs later, so it takes a copy of its target, and of each operand that
    /// may change meanwhile. It borrows the rest.
    fn post(&mut self, collective: &Collective) -> TokenStream {
        let mut operands = collective.operands();
        let target = operands.find(|(param, _)| param.role == Some(Role::Target));
        let target = target.and_then(|(_, arg)| arg.place());
        let usage = self
            .module
            .usage(&WorkerOp::Collective(Box::new(collective.clone())));
        let (site, mut held) = (self.site(collective.site), TokenStream::new());
        if let Some(scalar) = target.filter(|place| !self.module[place.var].parallel) {
            let elements = self.elements(scalar, false);
            held = rust!(self, let mut __cells = __cx.copy(#site, __rt::PvarRef::new(#elements))?;);
        }
        let target = target.map(|place| place.var);
        let target = target.filter(|var| self.module[*var].parallel);
        let outer = self.scope.references.clone();
        for var in usage.mentioned().filter(|var| *var != Var::ENTRY_MASK) {
            let (name, view) = (self.name(var), self.view(var));
            let is_copied =
                self.scope.posting.iter().any(|it| it.contains(&var)) || target == Some(var);
            held.extend(match (self.module[var].parallel, is_copied) {
                (true, true) => rust!(self, let mut #name = __cx.copy(#site, #view)?;),
                (true, false) if self.module[var].passing() == Passing::Shared => continue,
                (true, false) => rust!(self, let #name = &#name;),
                (false, true) if !super::places::is_boxed(self.module, var) => continue,
                (false, true) => rust!(self, let #name = __cx.copy(#site, #view)?;),
                (false, false) => {
                    let place = self.load(&self.module.place(var));
                    self.scope.references.insert(var);
                    rust!(self, let #name = &#place;)
                }
            });
        }
        let future = self.future_of(collective);
        self.scope.references = outer;
        rust!(self, {
            #held
            __batch.post(async move { #future.await.map(__rt::drop) });
        })
    }
}

/// The type of an array's elements; any other type stands for itself.
fn outer_element(ty: &Type) -> &Type {
    match ty {
        Type::Array(element, _) => element,
        _ => ty,
    }
}
