//! The Rust function that runs a family of threads.

use super::{Emitter, quiet};
use crate::ir::{Export, Passing, Type};
use crate::tree::{Family, Sharing};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

impl Emitter<'_> {
    pub(super) fn family(&self, family: &Family, export: &Export) -> TokenStream {
        let function = &self.module[export.function];
        let [machine, indices, pass, unbroken, value, results] =
            ["machine", "indices", "pass", "unbroken", "value", "results"]
                .map(|name| Ident::new(&format!("__{name}"), Span::mixed_site()));
        let (own, declared) = function.params[..export.params.len()]
            .split_at(export.params.len() - family.params.len());

        let (mut params, mut args, mut parts, mut inputs) = (vec![], vec![], vec![], vec![]);
        let (mut shared, mut shared_types) = (vec![], vec![]);
        for ((written, sharing), &var) in family.params.iter().zip(declared) {
            let name = Ident::new(&format!("{written}_v{}", var.0), Span::mixed_site());
            let ty = self.type_of(var);
            let (param, arg) = match sharing {
                Sharing::Global if self.module[var].passing() == Passing::Shared => {
                    let ty = self.host_type(export, var);
                    (quote!(&#ty), quote!(#name))
                }
                Sharing::Global => (ty, quote!(#name)),
                Sharing::Shared => {
                    shared.push(name.clone());
                    shared_types.push(ty.clone());
                    (ty, quote!(&mut #name))
                }
                Sharing::Each => {
                    inputs.push(quote!((#written, #name.len())));
                    parts.push(quote!(let #name = #pass.part(#machine, #name);));
                    (quote!(&[#ty]), quote!(&#name))
                }
            };
            params.push(quote!(#name: #param));
            args.push(arg);
        }
        let value_type = match own.last() {
            Some(&var) if family.breaks => {
                args.insert(0, quote!(&mut #value));
                &self.module[var].ty
            }
            _ => &Type::Void,
        };
        let zero = match self.ty(value_type) {
            ty if family.breaks => quote!(<#ty as ::starc::Element>::ZERO),
            unit => unit,
        };
        let gathered = match function.returns {
            Type::Void => quote!(::core::default::Default::default()),
            _ => quote!(#pass.gather(#machine, #results, #unbroken)?),
        };

        let [index, value_type, result] =
            [&family.index, value_type, &function.returns].map(|ty| self.ty(ty));
        let (name, exported) = self.public_names(&family.name, family.span);
        let (kernel, defined) = self.public_names(&function.name, family.span);
        let (written, prints) = (&family.name, function.effects.prints);
        let is_independent = shared.is_empty() && !family.breaks && !prints;
        let width = match &function.effects {
            effects if effects.uses_shape => quote!(Machine),
            _ if !is_independent => quote!(UpToMachine),
            effects if effects.may_not_return => quote!(Growing),
            _ => quote!(Any),
        };
        let (lengths, quiet) = (self.host_lengths(export), quiet());
        let about_slices = self.about_slices(export);
        let doc = format!("Runs the StarC family `{written}`, with one thread for each index.");
        quote! {
            #[doc(hidden)]
            #quiet
            pub type #exported = #defined;

            #[cfg(not(target_os = "none"))]
            #[doc = #doc]
            #about_slices
            #quiet
            pub fn #name<#(const #lengths: usize),*>(
                #machine: &mut ::starc::Machine, #indices: impl ::starc::Indices<#index>, #(#params),*
            ) -> ::starc::Result<::starc::Outcome<#index, (#(#shared_types),*), #value_type, #result>> {
                ::starc::__rt::Family {
                    name: #written, prints: #prints, width: ::starc::__rt::Width::#width, inputs: &[#(#inputs),*],
                }.run(
                    #machine, #indices, (#(#shared),*),
                    |#machine, #pass, (#(mut #shared),*)| {
                        #(#parts)*
                        let (mut #unbroken, mut #value) = (#pass.count, #zero);
                        let #results = #kernel(
                            #machine, #pass.first, #pass.step, #pass.count, &mut #unbroken, #(#args),*
                        )?;
                        ::starc::__rt::Ok(::starc::__rt::Passed {
                            results: #gathered, unbroken: #unbroken, value: #value, shared: (#(#shared),*),
                        })
                    },
                )
            }
        }
    }
}
