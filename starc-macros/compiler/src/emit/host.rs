//! The Rust function that host code calls.

use super::{Emitter, quiet, types};
use crate::ir::{Export, Length, Passing, Type, Var};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

const ABOUT_SLICES: &str = "To pass a `Vec` or a slice, write `[[slices]]` before that function.";

impl Emitter<'_> {
    pub(super) fn host_items(&self, export: &Export) -> TokenStream {
        let function = &self.module[export.function];
        let (name, owner) = self.public_names(&function.name, function.span);
        // Hygiene keeps them from the parameters.
        let [machine, outputs] =
            ["__machine", "__outputs"].map(|it| Ident::new(it, Span::mixed_site()));
        let (mut params, mut args, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        for (&var, declared) in function.params.iter().zip(&export.params) {
            let param = &self.module[var];
            let name = match param.name.as_str() {
                "" => self.name(var),
                // The underscore keeps it from being read as a constant of the same name.
                name => Ident::new(&format!("_{name}"), Span::call_site()),
            };
            let ty = self.host_type(export, var);
            let (param_type, arg) = match declared.by_host {
                Passing::Value => (ty, quote!(&#name)),
                Passing::Shared => (quote!(&#ty), quote!(#name)),
                Passing::Mutable => (quote!(&mut #ty), quote!(&*#name)),
            };
            params.push(quote!(#name: #param_type));
            let is_written = param.passing() == Passing::Mutable;
            if param.ty.is_slice() || (param.parallel && lends_pvars(export)) {
                // Without the attribute the kernel writes a copy, so an error leaves the original.
                let lend = match (param.parallel, is_written && export.slices) {
                    (true, true) => quote!(pvar_mut),
                    (true, false) => quote!(pvar),
                    (false, true) => quote!(array_mut),
                    (false, false) => quote!(array),
                };
                let label = &param.name;
                args.push(quote!(&::starc::__rt::Slice::#lend(#label, #name)));
                targets.extend(is_written.then(|| quote!(&mut &mut #name[..])));
            } else {
                args.push(match export.in_place.contains(&var) {
                    true => quote!(&::starc::__rt::Slice::in_place(#name)),
                    false => arg,
                });
                targets.extend(is_written.then(|| quote!(#name)));
            }
        }
        let (finish, returns) = match (&function.returns, self.ty(&function.returns)) {
            (Type::Void, unit) => (quote!(void), unit),
            (_, ty) if function.returns_parallel => (quote!(pvar), quote!(::starc::Pvar<#ty>)),
            (_, ty) => (quote!(scalar), ty),
        };
        let kernel = match &self.open_lengths(&function.params)[..] {
            [] => quote!(#owner::KERNEL),
            lengths => quote!(#owner::NEEDS.kernel(#owner::start::<#(#lengths),*>)),
        };
        let mut launch = quote!(::starc::__rt::launch(#machine, &#kernel, &[#(#args),*])?);
        if !targets.is_empty() {
            // The arguments' borrows must end before the targets' begin.
            launch = quote!(let #outputs = #launch; #outputs);
        }
        let (lengths, quiet) = (self.host_lengths(export), quiet());
        let doc = format!("Runs the StarC function `{}` on a machine.", function.name);
        let about_slices = self.about_slices(export);
        let hidden = export.family.is_some().then(|| quote!(#[doc(hidden)]));
        quote! {
            #[doc = #doc]
            #about_slices
            #[cfg(not(target_os = "none"))]
            #hidden
            #quiet
            pub fn #name<#(const #lengths: usize),*>(
                #machine: &mut ::starc::Machine, #(#params),*
            ) -> ::starc::Result<#returns> {
                #launch.#finish(&mut [#(#targets),*])
            }

            #[doc(hidden)]
            #quiet
            pub struct #owner {}
        }
    }

    /// The line of rustdoc that leads to `[[slices]]`, if that would change a parameter.
    pub(super) fn about_slices(&self, export: &Export) -> Option<TokenStream> {
        let would_change = |&var: &Var| match self.module[var].parallel {
            true => !lends_pvars(export),
            false => self.module[var].ty.is_slice() && !export.slices,
        };
        let params = &self.module[export.function].params[..export.params.len()];
        (params.iter().any(would_change)).then(|| quote!(#[doc = #ABOUT_SLICES]))
    }

    /// The type of the host's value for the parameter `var`.
    pub(super) fn host_type(&self, export: &Export, var: Var) -> TokenStream {
        let ty = self.buffered_type(var);
        match (self.module[var].parallel, self.module[var].ty.is_slice()) {
            (false, false) => ty,
            (true, _) if lends_pvars(export) => quote!([#ty]),
            (false, true) if export.slices => quote!([#ty]),
            (true, _) => quote!(::starc::Pvar<#ty>),
            (false, true) => {
                let length = array_length(var);
                quote!([#ty; #length])
            }
        }
    }

    /// The lengths that the host's function is generic over, in the order of their parameters.
    pub(super) fn host_lengths(&self, export: &Export) -> Vec<TokenStream> {
        let length = |&var: &Var| match self.module[var].ty {
            Type::Array(_, Length::Slice) if !export.slices => Some(array_length(var)),
            Type::Array(_, open @ Length::Open(_)) => types::length(open),
            _ => None,
        };
        Vec::from_iter(
            self.module[export.function]
                .params
                .iter()
                .filter_map(length),
        )
    }
}

/// Whether the host passes slices for pvars. A family's `each` arguments always are slices.
fn lends_pvars(export: &Export) -> bool {
    export.slices || export.family.is_some()
}

/// The length of the Rust array that the host passes for a slice, without `[[slices]]`.
fn array_length(var: Var) -> TokenStream {
    format_ident!("__COUNT_{}", var.0).into_token_stream()
}
