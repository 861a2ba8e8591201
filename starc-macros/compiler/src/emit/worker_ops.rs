//! The operations of a worker.

use super::Emitter;
use super::blocks::Emit;
use crate::ir::*;
use proc_macro2::TokenStream;

impl Emit for WorkerOp {
    fn emit(&self, emitter: &mut Emitter<'_>, rest: &[Stmt<Self>]) -> TokenStream {
        emitter.worker_op(self, rest)
    }

    fn emit_block(block: &[Stmt<Self>], emitter: &mut Emitter<'_>) -> TokenStream {
        emitter.outlined(block)
    }

    fn defines(&self) -> Option<Var> {
        match self {
            Self::Scalar(op) => op.defines(),
            Self::Region(region) => region.result(),
            Self::Collective(collective) => collective.result,
            Self::Call(_, call) => call.result,
            Self::Move(moved) => Some(moved.to),
            _ => None,
        }
    }

    fn has_line(&self) -> bool {
        match self {
            Self::Move(moved) => !moved.takes,
            _ => !matches!(self, Self::Region(_) | Self::Free(_) | Self::Yield(_)),
        }
    }
}

impl Emitter<'_> {
    fn worker_op(&mut self, op: &WorkerOp, rest: &[Stmt<WorkerOp>]) -> TokenStream {
        match op {
            WorkerOp::Scalar(op) => match rest.first().and_then(Stmt::op) {
                Some(WorkerOp::Scalar(next)) => self.lane_op(op, Some(next)),
                _ => self.lane_op(op, None),
            },
            WorkerOp::Region(region) => self.region(region),
            WorkerOp::Collective(collective) => self.collective(collective),
            WorkerOp::Call(mask, call) => self.worker_call(*mask, call),
            WorkerOp::Print(mask, text) => {
                let (mask, text) = (self.name(*mask), self.text(text));
                rust!(self, __cx.print_scalars(#mask.mask(), #text)?;)
            }
            WorkerOp::OpenBatch(site) => {
                self.scope.posting = Some(self.module.usage(rest).writes);
                let site = self.site(*site);
                rust!(self, let mut __batch = __cx.batch(#site);)
            }
            WorkerOp::RunBatch => {
                self.scope.posting = None;
                rust!(self, __batch.run().await?;)
            }
            WorkerOp::Poll(site, is_parallel) => {
                let site = self.site(*site);
                rust!(self, if __cx.turn(#is_parallel) { __cx.pause(#site).await?; })
            }
            WorkerOp::Yield(site) => {
                let site = self.site(*site);
                rust!(self, __cx.pause(#site).await?;)
            }
            WorkerOp::Move(moved) => self.move_pvar(*moved),
            WorkerOp::Free(var) => {
                let (name, mut later) = (self.name(*var), rest.iter().map(|stmt| &stmt.kind));
                let is_cheap = |kind: &&StmtKind<_>| {
                    matches!(
                        kind,
                        StmtKind::Do(WorkerOp::Free(_) | WorkerOp::Scalar(LaneOp::Assign(..)))
                    )
                };
                match later.find(|kind| !is_cheap(kind)) {
                    // Rust drops it there.
                    Some(StmtKind::Return(value))
                        if !value.as_ref().is_some_and(|it| it.varying) =>
                    {
                        TokenStream::new()
                    }
                    _ if self.module[*var].storage == Storage::View => {
                        rust!(self, __rt::drop(#name);)
                    }
                    _ => rust!(self, #name.free();),
                }
            }
        }
    }

    /// A pvar, borrowed to read.
    pub(super) fn view(&self, var: Var) -> TokenStream {
        let name = self.name(var);
        match var {
            Var::LEDS => rust!(self, __cx.leds().view()),
            _ if var == Var::ENTRY_MASK || self.module[var].passing() == Passing::Shared => {
                rust!(self, #name)
            }
            _ => rust!(self, #name.view()),
        }
    }

    /// Whether `var` is a pvar that the function gets by value, as a `PvarArg`.
    pub(super) fn is_argument(&self, var: Var) -> bool {
        self.module[var].parallel && self.module[var].storage == Storage::Param(Passing::Value)
    }

    fn move_pvar(&mut self, moved: Move) -> TokenStream {
        let (source, target) = (self.name(moved.from), self.name(moved.to));
        let value = match moved.inactive {
            Inactive::Kept => return rust!(self, #target.assign(__active.mask(), #source.take());),
            Inactive::Zeroed => rust!(self, #source.take_active(__active.mask())),
            Inactive::Moved if moved.takes => rust!(self, #source.take()),
            Inactive::Moved if self.is_argument(moved.from) => rust!(self, #source.copy(__cx)?),
            Inactive::Moved => {
                let source = self.view(moved.from);
                rust!(self, __cx.copy(__rt::Site::NONE, #source)?)
            }
        };
        self.define(Some(moved.to), value)
    }

    fn worker_call(&mut self, mask: Var, call: &Call<WorkerId>) -> TokenStream {
        let (function, name) = (&self.module[call.function], self.name(mask));
        let mask = match mask {
            Var::ENTRY_MASK => rust!(self, #name),
            _ => rust!(self, #name.active()),
        };
        let callee = self.worker_path(call.function);
        let needs = self.stacks.worker(call.function);
        let args = call.args.iter().map(|arg| self.argument(arg));
        let mut future = rust!(self, #callee(__cx, #mask, #(#args),*));
        if function.effects.recursive {
            let (frame, site) = (self.frame_size(needs.own), self.site(call.site));
            // rust-analyzer cannot infer the result of a recursive `async fn`.
            let ty = self.result_type(function);
            future = rust!(self, __cx.recurse::<#ty>(#frame, #site, __rt::Box::pin(#future)));
        } else if needs.is_boxed {
            future = rust!(self, __rt::Box::pin(#future));
        }
        self.define(call.result, rust!(self, #future.await?))
    }
}
