//! Control flow, and where each variable is declared.
//!
//! A variable gets its `let` in the innermost Rust block that holds all its uses. That keeps each
//! future small, on which rustc's time depends.

use super::Emitter;
use super::places::{is_boxed, is_copied_slice};
use crate::ir::*;
use proc_macro2::{Literal, TokenStream};

/// What differs between lane code and worker code.
pub trait Emit: Code + Sized {
    fn emit(&self, emitter: &mut Emitter<'_>, rest: &[Stmt<Self>]) -> TokenStream;

    fn emit_block(block: &[Stmt<Self>], emitter: &mut Emitter<'_>) -> TokenStream;

    /// The variable that it sets without reading, and which `emit` can declare.
    fn defines(&self) -> Option<Var>;

    /// Whether a breakpoint on its line stops at it. A region's stops only in a processor's code.
    fn has_line(&self) -> bool {
        true
    }
}

impl Emitter<'_> {
    /// The statements of `block` in `range`.
    pub(super) fn stmts<Op: Emit>(
        &mut self,
        block: &[Stmt<Op>],
        range: std::ops::Range<usize>,
    ) -> TokenStream {
        let emit = |index: usize| {
            let stmt = &block[index];
            self.at(stmt.span, |this| this.stmt(stmt, &block[index + 1..]))
        };
        range.map(emit).collect()
    }

    fn stmt<Op: Emit>(&mut self, stmt: &Stmt<Op>, rest: &[Stmt<Op>]) -> TokenStream {
        let mut tokens = match &stmt.kind {
            StmtKind::Do(op) => {
                if !op.has_line() {
                    self.span = proc_macro2::Span::call_site();
                }
                let usage = self.module.usage(op);
                let is_own = |var: &Var| op.defines() == Some(*var) && !usage.reads.contains(var);
                self.declare(usage.mentioned().filter(|var| !is_own(var)))
            }
            StmtKind::If(value, ..) | StmtKind::Return(Some(value)) => {
                self.declare(self.module.usage(value).mentioned())
            }
            _ => TokenStream::new(),
        };
        for inner in stmt.blocks() {
            tokens.extend(self.declare_shared(&self.module.usage(&inner[..])));
        }
        tokens.extend(match &stmt.kind {
            StmtKind::Do(op) => op.emit(self, rest),
            StmtKind::If(test, then, otherwise) => {
                // rustc would keep the code after each wait, even where no worker can be flat.
                let hosted = stmt
                    .is_only_for_flat()
                    .then(|| rust!(self, #[cfg(not(target_os = "none"))]));
                let (test, first) = (self.expr(test), Op::emit_block(then, self));
                let second = Op::emit_block(otherwise, self);
                let second = (!second.is_empty()).then(|| rust!(self, else { #second }));
                rust!(self, #hosted if #test { #first } #second)
            }
            StmtKind::Loop(label, body) | StmtKind::Block(label, body) => {
                self.scope
                    .own_labels
                    .iter_mut()
                    .for_each(|own| own.push(*label));
                let repeats = matches!(stmt.kind, StmtKind::Loop(..)).then(|| self.word("loop"));
                let (label, body) = (self.label(*label), Op::emit_block(body, self));
                rust!(self, #label: #repeats { #body })
            }
            StmtKind::Break(label) => self.jump(*label),
            StmtKind::Return(value) => self.leave(match value {
                Some(value) if self.scope.is_worker && value.varying => {
                    let pvar = self.expr(value);
                    rust!(self, #pvar.take_active(__active.mask()))
                }
                Some(value) => self.expr(value),
                None => rust!(self, ()),
            }),
        });
        tokens
    }

    pub(super) fn jump(&self, label: Label) -> TokenStream {
        let (name, number) = (self.label(label), Literal::usize_unsuffixed(label.0));
        match &self.scope.own_labels {
            Some(own) if !own.contains(&label) => {
                rust!(self, return __rt::Ok(__rt::Exit::Break(#number));)
            }
            _ => rust!(self, break #name;),
        }
    }

    pub(super) fn leave(&self, value: TokenStream) -> TokenStream {
        match self.scope.own_labels {
            Some(_) => rust!(self, return __rt::Ok(__rt::Exit::Return(#value));),
            None => rust!(self, return __rt::Ok(#value);),
        }
    }

    /// Declares the variables of a nested Rust block that are also used outside it.
    pub(super) fn declare_shared(&mut self, inner: &Usage) -> TokenStream {
        let undeclared = &self.scope.undeclared;
        let is_shared = |var: &Var| {
            undeclared
                .get(var)
                .is_some_and(|all| inner.mentions[var] < *all)
        };
        self.declare(Vec::from_iter(inner.mentioned().filter(is_shared)))
    }

    /// Declares those of `vars` that have no `let` yet.
    pub(super) fn declare(&mut self, vars: impl IntoIterator<Item = Var>) -> TokenStream {
        let mut tokens = TokenStream::new();
        for var in vars {
            if self.scope.undeclared.remove(&var).is_some() {
                let (name, ty) = (self.name(var), self.buffered_type(var));
                let value = if is_boxed(self.module, var) {
                    rust!(self, __cx.buffer::<#ty>(__rt::Site::NONE, 1)?)
                } else if self.is_buffer(var) {
                    rust!(self, __cx.vacant::<#ty>())
                } else {
                    self.zero(&self.module[var].ty)
                };
                tokens.extend(rust!(self, let mut #name = #value;));
            }
        }
        tokens
    }

    /// Whether `var` is held in a `PvarBuf`, or in a view of one.
    pub(super) fn is_buffer(&self, var: Var) -> bool {
        (self.scope.is_worker && self.module[var].parallel) || is_copied_slice(self.module, var)
    }

    /// `var = value`, with its `let` if it has none yet.
    pub(super) fn define(&mut self, var: Option<Var>, value: TokenStream) -> TokenStream {
        let Some(var) = var else {
            return rust!(self, #value;);
        };
        if !is_boxed(self.module, var) && self.scope.undeclared.remove(&var).is_some() {
            let name = self.name(var);
            return rust!(self, let mut #name = #value;);
        }
        if self.is_buffer(var) && !self.module[var].is_local() {
            // The parameter may be the host's own slice, which must get the values.
            let name = self.name(var);
            return rust!(self, #name.replace(#value););
        }
        let (declaration, place) = (self.declare([var]), self.whole(var));
        rust!(self, #declaration #place = #value;)
    }
}
