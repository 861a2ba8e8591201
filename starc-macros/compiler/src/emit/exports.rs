//! The ways into a public function: from a launch, and from another program.

use super::Emitter;
use super::stack::{self, StackUse};
use crate::ir::*;
use proc_macro2::{Literal, TokenStream};

/// The frames of the entry itself and of the runtime beneath a kernel, in nodes.
const ENTRY_NODES: u64 = 256;

/// How many copies of its largest value the runtime and the entry may hold, before a debug build's.
const RUNTIME_COPIES: u64 = 6;

impl Emitter<'_> {
    pub(super) fn export(&mut self, export: &Export) -> TokenStream {
        let function = &self.module[export.function];
        self.at(function.span, |this| {
            let (_, owner) = this.public_names(&function.name, function.span);
            let (needs, start) = (this.needs(export), this.start(export));
            let kernel = quote::quote!(
                pub const KERNEL: __rt::Kernel = Self::NEEDS.kernel(Self::start);
            );
            let kernel = (this.open_lengths(&function.params).is_empty()).then_some(kernel);
            let passings = export.params.iter().map(|param| param.by_programs);
            let signature = this.worker_signature(function, passings);
            let body = this.entry_body(export);
            let lane = export.lane.map(|id| this.lane_entry(id, export.pvars));
            rust!(this, impl #owner {
                pub async fn call #signature { #body }
                #start
                #lane
                pub const NEEDS: __rt::Needs = #needs;
                #kernel
            })
        })
    }

    /// Whether an export's `call` is the function `id` itself, since it needs nothing around it.
    pub(super) fn is_own_entry(&self, id: WorkerId) -> bool {
        let passings = || self.module.passings(&self.module[id]);
        let fits = |it: &Export| passings().eq(it.params.iter().map(|param| param.by_programs));
        (self.module.exports.iter()).any(|it| it.function == id && fits(it))
    }

    pub(super) fn worker_path(&self, id: WorkerId) -> TokenStream {
        let function = &self.module[id];
        let owner = match &function.import {
            Some(Import::Kernel(path)) => self.kernel_path(path),
            _ if self.is_own_entry(id) => {
                let (_, owner) = self.public_names(&function.name, function.span);
                rust!(self, #owner)
            }
            _ => return quote::ToTokens::into_token_stream(self.worker_name(id)),
        };
        rust!(self, #owner::call)
    }

    fn needs(&self, export: &Export) -> TokenStream {
        let (module, stacks) = (self.module, self.stacks);
        let (function, needs) = (&module[export.function], stacks.worker(export.function));
        let initialisers = export.globals.iter().map(|it| stacks.lane(it.initialiser));
        let initialiser = initialisers.map(|it| it.deepest.bytes).max().unwrap_or(0);
        // The future, with every scalar in it, is built on the stack before it is boxed.
        let entry = RUNTIME_COPIES * needs.largest + 2 * needs.deepest.scalars + initialiser;
        let stack = self.frame_size(StackUse {
            bytes: needs.deepest.bytes.saturating_add(entry),
            nodes: needs.deepest.nodes.saturating_add(ENTRY_NODES),
            ..needs.deepest
        });
        let scalars = Literal::u64_unsuffixed(needs.deepest.scalars.min(u32::MAX.into()));
        let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0000_0100_0000_01B3);
        let identity = Literal::u64_unsuffixed(function.name.bytes().fold(module.fingerprint, mix));
        let reached = stacks.reached_from(&[export.function.0]);
        let imports = stack::imports(&reached).map(|path| self.kernel_path(path));
        let recursive = reached.iter().any(|it| it.is_recursive);
        let parallel = reached.iter().any(|it| it.has_regions);
        let recursive = recursive.then(|| rust!(self, .recursive()));
        let serial = (!parallel).then(|| rust!(self, .serial()));
        let calls_rust = reached.iter().any(|it| it.is_rust);
        let calls_rust = calls_rust.then(|| rust!(self, .calling_rust()));
        rust!(self, __rt::Needs::new(#identity, #stack, #scalars, __SOURCE)
            #recursive #serial #calls_rust #(.calling(#imports::NEEDS))*)
    }

    /// The body of `call`, whose parameters are as other programs pass them.
    fn entry_body(&mut self, export: &Export) -> TokenStream {
        let function = &self.module[export.function];
        if self.is_own_entry(export.function) {
            return self.body(function, true);
        }
        let pass = |(&var, declared): (&Var, &DeclaredParam)| {
            let (name, variable) = (self.name(var), &self.module[var]);
            match variable.parallel && variable.passing() != declared.by_programs {
                true if variable.passing() == Passing::Value => {
                    rust!(self, __rt::PvarArg::new(#name))
                }
                true => rust!(self, #name.view()),
                false => rust!(self, #name),
            }
        };
        let args = function.params.iter().zip(&export.params).map(pass);
        self.with_globals(export, rust!(self, __active), args.collect())
    }

    /// Statements that call the function with `args` and the globals that it uses.
    fn with_globals(
        &self,
        export: &Export,
        mask: TokenStream,
        mut args: Vec<TokenStream>,
    ) -> TokenStream {
        let params = &self.module[export.function].params;
        let (mut taken, mut kept) = (TokenStream::new(), TokenStream::new());
        for (&var, global) in params[export.params.len()..].iter().zip(&export.globals) {
            let (name, site) = (self.name(var), self.site(global.site));
            let parallel = self.module[var].parallel;
            let initialiser = self.lane_name(global.initialiser);
            taken.extend(
                rust!(self, let mut #name = __cx.take_global(#site, #parallel, #initialiser)?;),
            );
            kept.extend(rust!(self, __cx.keep_global(#site, #name);));
            args.push(match (self.module[var].passing(), parallel) {
                (Passing::Mutable, true) => rust!(self, &mut #name),
                (Passing::Mutable, false) => rust!(self, &mut #name[0]),
                (_, true) => rust!(self, #name.view()),
                (_, false) => rust!(self, &#name[0]),
            });
        }
        let callee = self.worker_path(export.function);
        rust!(self, #taken let __result = #callee(__cx, #mask, #(#args),*).await?; #kept __rt::Ok(__result))
    }

    /// What a launch runs. The runtime takes the inputs and gives the outputs.
    fn start(&self, export: &Export) -> TokenStream {
        let function = &self.module[export.function];
        let (mut types, mut names, mut args) = (Vec::new(), Vec::new(), Vec::new());
        for &var in &function.params[..export.params.len()] {
            let (name, ty) = (self.name(var), self.buffered_type(var));
            let (passing, is_slice) = (self.module[var].passing(), self.module[var].ty.is_slice());
            let holder = match (self.module[var].parallel, passing) {
                (true, Passing::Mutable) => Some("PvarInOut"),
                (true, _) => Some("PvarIn"),
                (false, Passing::Mutable) if is_slice => Some("ArrayInOut"),
                (false, _) if is_slice => Some("ArrayIn"),
                (false, Passing::Mutable) => Some("ScalarInOut"),
                (false, Passing::Value) if self.module.is_small(var) => None,
                (false, _) => Some("ScalarIn"),
            };
            types.push(match holder.map(|it| self.word(it)) {
                Some(holder) => rust!(self, __rt::#holder<'w, #ty>),
                None => ty,
            });
            args.push(match (passing, holder) {
                (Passing::Value, Some("PvarIn")) => rust!(self, #name.pass()),
                (Passing::Value, Some(_)) => rust!(self, *#name.lend()),
                (Passing::Value, None) => rust!(self, *#name),
                _ => rust!(self, #name.lend()),
            });
            names.push(rust!(self, #name));
        }
        let mask = rust!(self, __rt::Active::ALL);
        let future = if export.globals.is_empty() {
            let callee = self.worker_path(export.function);
            rust!(self, #callee(__cx, #mask, #(#args),*))
        } else {
            let body = self.with_globals(export, mask, args);
            rust!(self, async move { #body })
        };
        let (types, names) = (self.tuple(types), self.tuple(names));
        let lengths = self.open_lengths(&function.params);
        rust!(self, pub fn start<'w, #(const #lengths: usize),*>(
            __cx: &'w __rt::Worker, __inputs: __rt::Inputs<'w>
        ) -> __rt::Running<'w> {
            let __entry: __rt::Entry<'w, #types, _> = |&__cx, #names| __rt::Box::pin(#future);
            __rt::start(__cx, __inputs, __entry)
        })
    }

    fn lane_entry(&self, id: LaneId, pvars: u128) -> TokenStream {
        let (name, signature) = (self.lane_name(id), self.lane_signature(&self.module[id]));
        let args = self.module[id].params.iter().map(|param| self.name(*param));
        rust!(self,
            pub const LOCAL: ::core::primitive::u128 = #pvars;

            #[inline(always)]
            pub fn local #signature { #name(#(#args,)* __lane, __me) }
        )
    }
}
