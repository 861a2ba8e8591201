//! A region's code for a strip of lanes in step. Each pvar that outlives a run of straight code is a
//! `Strip` of values, and the run is a closure for one lane.

use super::blocks::Emit;
use super::regions::Operands;
use super::{Emitter, Scope};
use crate::ir::*;
use proc_macro2::TokenStream;

impl Emit for StripOp {
    fn emit(&self, emitter: &mut Emitter<'_>, _: &[Stmt<Self>]) -> TokenStream {
        match self {
            Self::Each(code) => emitter.straight(code),
            Self::Once(var, value) => emitter.define(Some(*var), emitter.expr(value)),
            Self::Gather {
                to,
                array,
                index,
                may_run,
            } => {
                let method = emitter.word(if *may_run { "gather_or_load" } else { "gather" });
                let (array, index) = (emitter.borrow(array, false), emitter.name(*index));
                let values = rust!(emitter, __rt::Table::new(#array)?.#method(&#index));
                emitter.define(Some(*to), values)
            }
            Self::Count(flag, share) => {
                let flag = emitter.name(*flag);
                rust!(emitter, __gang.count(&#flag, #share);)
            }
            Self::Poll(turns) => rust!(emitter, __gang.poll(#turns)?;),
            Self::GiveUp => rust!(emitter, return __rt::Err(__rt::GiveUp);),
        }
    }

    fn emit_block(block: &[Stmt<Self>], emitter: &mut Emitter<'_>) -> TokenStream {
        emitter.stmts(block, 0..block.len())
    }

    fn defines(&self) -> Option<Var> {
        None
    }
}

impl Emitter<'_> {
    pub(super) fn strips(&mut self, region: &Region, strips: &[Stmt<StripOp>]) -> TokenStream {
        let (module, usage) = (self.module, self.module.usage(strips));
        let Buffers { mut loads, stores } = region.buffers.clone().unwrap_or_default();
        loads.extend(stores.into_keys().chain([Var::ENTRY_MASK]));
        let mut carried = loads.clone();
        for outer in strips {
            outer.any(&mut |stmt| {
                match &stmt.kind {
                    StmtKind::Do(StripOp::Gather { to, index, .. }) => carried.extend([to, index]),
                    StmtKind::Do(op) => carried.extend(module.usage(op).exposed),
                    StmtKind::If(test, ..) => carried.extend(module.usage(test).reads),
                    _ => {}
                }
                false
            });
        }
        let mut tokens = rust!(self, let __me = __gang.first(););
        for var in usage.mentioned().filter(|var| !loads.contains(var)) {
            let (name, ty) = (self.name(var), &module[var].ty);
            tokens.extend(match module[var].parallel {
                true if carried.contains(&var) => {
                    let ty = self.ty(ty);
                    rust!(self, let mut #name = __gang.variable::<#ty>();)
                }
                false if usage.writes.contains(&var) => {
                    let zero = self.zero(ty);
                    rust!(self, let mut #name = #zero;)
                }
                false if usage.indexed.contains(&var) && ty.is_slice() => {
                    rust!(self, let #name = &__rt::Table::new(#name)?;)
                }
                _ => continue,
            });
        }
        self.scope.carried = carried;
        tokens.extend(StripOp::emit_block(strips, self));
        tokens
    }

    fn straight(&mut self, code: &[Stmt<LaneOp>]) -> TokenStream {
        let (usage, mut operands) = (self.module.usage(code), Operands::default());
        let mut scope = Scope {
            references: self.scope.references.clone(),
            ..Scope::default()
        };
        for var in usage.mentioned().filter(|var| self.module[*var].parallel) {
            let name = self.name(var);
            if !self.scope.carried.contains(&var) {
                scope.undeclared.insert(var, usage.mentions[&var]);
            } else if usage.writes.contains(&var) {
                let output = match may_keep(code, var) {
                    true => rust!(self, #name.update()),
                    false => rust!(self, #name.write()),
                };
                operands.outputs.push((output, rust!(self, mut #name), var));
            } else {
                (operands.inputs).push((rust!(self, #name.view()), rust!(self, #name)));
            }
        }
        let [inputs, outputs] = self.operand_tuples(&operands);
        let body = self.in_scope(scope, |this| LaneOp::emit_block(code, this));
        let closure = self.closure(rust!(self, __lane, &__me), &operands, body, None);
        rust!(self, __gang.for_each(#inputs, #outputs, #closure)?;)
    }
}

/// Whether some lanes may keep their value of `var`: it is blended, or is a flag that is narrowed.
fn may_keep(code: &[Stmt<LaneOp>], var: Var) -> bool {
    code.iter().any(|stmt| match stmt.op() {
        Some(LaneOp::Assign(place, value)) if place.var == var => match &value.kind {
            ExprKind::Apply(Operator::Binary(BinaryOp::And), operands) => {
                operands[0].as_var() == Some(var)
            }
            kind => matches!(kind, ExprKind::Apply(Operator::Blend, _)),
        },
        _ => false,
    })
}
