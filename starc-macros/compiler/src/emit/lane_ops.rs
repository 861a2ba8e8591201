//! The operations of one processor, which a worker also runs on its scalars.

use super::Emitter;
use super::blocks::Emit;
use super::exprs::number_of;
use crate::ir::*;
use proc_macro2::{Literal, TokenStream};

impl Emit for LaneOp {
    fn emit(&self, emitter: &mut Emitter<'_>, rest: &[Stmt<Self>]) -> TokenStream {
        emitter.lane_op(self, rest.first().and_then(Stmt::op))
    }

    fn emit_block(block: &[Stmt<Self>], emitter: &mut Emitter<'_>) -> TokenStream {
        emitter.stmts(block, 0..block.len())
    }

    fn defines(&self) -> Option<Var> {
        match self {
            Self::Declare(var) => Some(*var),
            Self::Assign(place, _) => place.as_var(),
            Self::Call(call) => call.result,
            _ => None,
        }
    }
}

impl Emitter<'_> {
    pub(super) fn lane_op(&mut self, op: &LaneOp, next: Option<&LaneOp>) -> TokenStream {
        let lane = self.lane();
        match op {
            LaneOp::Declare(var) if self.module[*var].ty.is_slice() => self.declare([*var]),
            LaneOp::Assign(place, value) if place.ty.is_slice() => {
                let values = self.expr(value);
                let copy = rust!(self, __cx.copy(__rt::Site::NONE, __rt::PvarRef::new(&#values))?);
                self.define(Some(place.var), copy)
            }
            LaneOp::Declare(var) => match next.filter(|next| next.defines() == Some(*var)) {
                Some(next) if !self.module.usage(next).reads.contains(var) => TokenStream::new(),
                _ => self.define(Some(*var), self.zero(&self.module[*var].ty)),
            },
            LaneOp::Assign(place, value) => match place.as_var() {
                Some(var) => self.define(Some(var), self.expr(value)),
                None => self.store(place, &self.expr(value)),
            },
            LaneOp::Eval(value) => {
                let value = self.expr(value);
                rust!(self, let _ = &#value;)
            }
            LaneOp::Call(call) => {
                let args = call.args.iter().map(|arg| self.argument(arg));
                let value = self.call_on(lane, call, rust!(self, #(#args,)*));
                self.define(call.result, rust!(self, #value?))
            }
            LaneOp::Print(text) => {
                let text = self.text(text);
                rust!(self, #lane.print(__me, #text)?;)
            }
            LaneOp::Fail(failure, site) => {
                let (kind, site) = (self.word(&format!("{failure:?}")), self.site(*site));
                rust!(self, return __rt::Err(__me.fault(__rt::FaultKind::#kind, #site));)
            }
            LaneOp::Poll(turns, site) => {
                let site = self.site(*site);
                rust!(self, #lane.poll(#turns, __me, #site)?;)
            }
            LaneOp::ClearErrors => rust!(self, #lane.clear_errors();),
        }
    }

    /// A call that gives a `Result`, with `args` that each end in a comma. The `lane` comes last,
    /// since an argument may use it too.
    pub(super) fn call_on(
        &self,
        lane: TokenStream,
        call: &Call<LaneId>,
        args: TokenStream,
    ) -> TokenStream {
        let name = self.lane_name(call.function);
        if !self.module[call.function].effects.recursive {
            return rust!(self, #name(#args #lane, __me));
        }
        let frame = self.frame_size(self.stacks.lane(call.function).own);
        let site = self.site(call.site);
        rust!(self, #lane.recurse(#frame, __me, #site, |__lane| #name(#args __lane, __me)))
    }

    pub(super) fn argument(&self, arg: &Arg) -> TokenStream {
        match arg {
            Arg::Value(value) => self.expr(value),
            Arg::Shared(place) if self.scope.is_worker && self.module[place.var].parallel => {
                self.view(place.var)
            }
            Arg::Shared(place) => self.borrow(place, false),
            Arg::Mutable(place) => self.borrow(place, true),
        }
    }

    /// The format and arguments of a print.
    pub(super) fn text(&self, Text { format, args }: &Text) -> TokenStream {
        let format = Literal::byte_string(format);
        let args = args.iter().map(|arg| {
            let (value, number) = (self.expr(arg), number_of(arg));
            let (kind, widest) = match number {
                _ if matches!(arg.ty, Type::Array(..)) => {
                    return rust!(self, __rt::Arg::Text(&#value));
                }
                _ if !number.is_integer() => ("Float", Number::F64),
                _ if number.is_signed() => ("Int", Number::I64),
                _ => ("Uint", Number::U64),
            };
            let (kind, value) = (self.word(kind), self.convert(value, number, widest));
            rust!(self, __rt::Arg::#kind(#value))
        });
        rust!(self, #format, &[#(#args),*])
    }
}
