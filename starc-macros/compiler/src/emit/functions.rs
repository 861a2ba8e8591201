//! Functions: a plain `fn` for lane code, and an `async fn` for worker code.

use super::blocks::Emit;
use super::stack::StackUse;
use super::{Emitter, Scope};
use crate::ir::*;
use proc_macro2::{Literal, TokenStream};

/// A lane function up to this size is always inlined, so that its caller's loop can be vectorised.
const INLINED_NODES: u64 = 180;

impl Emitter<'_> {
    /// Every function that is used, callers first.
    pub(super) fn functions(&mut self) -> TokenStream {
        let stacks = self.stacks;
        let emit = |index: &usize| match index.checked_sub(stacks.first_lane) {
            Some(lane) => self.at(self.module[LaneId(lane)].span, |this| {
                this.lane_function(LaneId(lane))
            }),
            None => self.at(self.module[WorkerId(*index)].span, |this| {
                this.worker_function(WorkerId(*index))
            }),
        };
        stacks.used.iter().rev().map(emit).collect()
    }

    fn lane_function(&mut self, id: LaneId) -> TokenStream {
        let (function, needs) = (&self.module[id], self.stacks.lane(id));
        let args = function.params.iter().map(|param| self.name(*param));
        let body = match &function.import {
            Some(Import::Rust(path)) => {
                let types = function.params.iter().map(|param| self.type_of(*param));
                let (path, returns) = (self.rust_path(path), self.ty(&function.returns));
                rust!(self,
                    let __declared: fn(#(#types),*) -> #returns = #path;
                    __rt::Ok(__declared(#(__rt::canonical(#args)),*))
                )
            }
            Some(Import::Local(path, pvars)) => {
                let path = self.kernel_path(path);
                rust!(self,
                    const _: () = ::core::assert!(
                        #path::LOCAL == #pvars,
                        "this `extern local` declaration must have pvars where the function has them"
                    );
                    #path::local(#(#args,)* __lane, __me)
                )
            }
            Some(Import::Kernel(_)) | None => self.body(function, false),
        };
        // Each call of an inlined function is a copy, so it is the whole tree of calls that counts.
        let is_small = needs.expanded <= INLINED_NODES && needs.deepest.bytes < 1024;
        let always = (is_small && !function.effects.recursive).then(|| rust!(self, (always)));
        let (name, signature) = (self.lane_name(id), self.lane_signature(function));
        rust!(self, #[inline #always] fn #name #signature { #body })
    }

    pub(super) fn lane_signature(&self, function: &Function<LaneOp>) -> TokenStream {
        let lengths = self.open_lengths(&function.params);
        let returns = self.ty(&function.returns);
        let params = function.params.iter().zip(self.module.passings(function));
        let params = params.map(|(param, passing)| self.param(*param, passing, false));
        rust!(self, <#(const #lengths: usize),*>(
            #(#params,)* __lane: &mut __rt::Lane<'_>, __me: __rt::Processor
        ) -> __rt::Fallible<#returns>)
    }

    fn worker_function(&mut self, id: WorkerId) -> TokenStream {
        let function = &self.module[id];
        if function.import.is_some() || self.is_own_entry(id) {
            return TokenStream::new();
        }
        let passings = self.module.passings(function);
        let name = self.worker_name(id);
        let signature = self.worker_signature(function, passings);
        let body = self.body(function, true);
        rust!(self, async fn #name #signature { #body })
    }

    /// The signature with as many of `function`'s parameters as there are `passings`.
    pub(super) fn worker_signature(
        &self,
        function: &Function<WorkerOp>,
        passings: impl Iterator<Item = Passing>,
    ) -> TokenStream {
        let lengths = self.open_lengths(&function.params);
        let returns = self.result_type(function);
        let params = function.params.iter().zip(passings);
        let params = params.map(|(param, passing)| self.param(*param, passing, true));
        rust!(self, <'w, const __MASKED: bool, #(const #lengths: usize),*>(
            __cx: &'w __rt::Worker, __active: __rt::Active<'_, __MASKED>, #(#params),*
        ) -> __rt::Fallible<#returns>)
    }

    /// A worker takes a pvar as a view, as a buffer that it may replace, or to copy.
    fn param(&self, var: Var, passing: Passing, is_worker: bool) -> TokenStream {
        let (name, ty) = (self.name(var), self.type_of(var));
        match (passing, is_worker && self.module[var].parallel) {
            (Passing::Mutable, true) => rust!(self, #name: &mut __rt::PvarBuf<'w, #ty>),
            (Passing::Value, true) => rust!(self, #name: __rt::PvarArg<'w, '_, #ty>),
            (Passing::Shared, true) => rust!(self, #name: __rt::PvarRef<'_, #ty>),
            (Passing::Mutable, false) => rust!(self, #name: &mut #ty),
            (Passing::Shared, false) => rust!(self, #name: &#ty),
            (Passing::Value, false) => rust!(self, #name: #ty),
        }
    }

    pub(super) fn result_type<Op>(&self, function: &Function<Op>) -> TokenStream {
        let ty = self.ty(&function.returns);
        match function.returns_parallel {
            true => rust!(self, __rt::PvarBuf<'w, #ty>),
            false => ty,
        }
    }

    pub(super) fn body<Op: Emit>(
        &mut self,
        function: &Function<Op>,
        is_worker: bool,
    ) -> TokenStream {
        let module = self.module;
        let usage = module.usage(&function.body[..]);
        let mut undeclared = usage.mentions;
        undeclared.retain(|var, _| module[*var].is_local());
        let is_reference = |var: &Var| module[*var].passing() != Passing::Value;
        let params = function.params.iter().copied();
        let (references, values): (Vars, Vars) = params.partition(is_reference);
        let scope = Scope {
            is_worker,
            references,
            undeclared,
            returns: self.result_type(function),
            lengths: self.open_lengths(&function.params),
            ..Scope::default()
        };
        // A `mut` parameter of an `async fn` loses the macro's hygiene, and can draw a lint.
        let changed = values.intersection(&usage.writes).map(|it| self.name(*it));
        let changed = Vec::from_iter(changed);
        let me = is_worker.then(|| rust!(self, let __me = __cx.me();));
        let body = self.in_scope(scope, |this| Op::emit_block(&function.body, this));
        rust!(self, #me #(let mut #changed = #changed;)* #body)
    }

    pub(super) fn frame_size(&self, StackUse { bytes, nodes, .. }: StackUse) -> TokenStream {
        let [bytes, nodes] = [bytes, nodes].map(Literal::u64_unsuffixed);
        rust!(self, __rt::frame_size(#bytes, #nodes))
    }
}
