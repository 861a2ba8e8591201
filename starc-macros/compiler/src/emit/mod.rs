//! The Rust back end: from the IR to calls of the runtime's `Pvar` API.
//!
//! Nothing here can fail. Inside a function every token carries the line of the StarC that it came
//! from, so debuggers and profilers show the user's source. Each name has a suffix or a prefix that
//! keeps it from the user's own.

/// `quote!` at the span of the statement being emitted.
macro_rules! rust {
    ($emitter:expr, $($tokens:tt)*) => {
        ::quote::quote_spanned!($emitter.span=> $($tokens)*)
    };
}

mod blocks;
mod collectives;
mod exports;
mod exprs;
mod family;
mod functions;
mod host;
mod lane_ops;
mod names;
mod outline;
mod places;
mod record;
mod regions;
mod stack;
mod strips;
mod types;
mod worker_ops;

use crate::ir::{Label, Module, Site, Var, Vars};
use crate::source::{SourceMap, Span};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::collections::BTreeMap;

/// A longer line is left out of the table of sites, since each of its sites would carry a copy.
const LONGEST_LINE: usize = 400;

/// The Rust items of a module.
pub fn rust(module: &Module, source: &SourceMap) -> TokenStream {
    let mut emitter = Emitter {
        module,
        source,
        stacks: &stack::Stacks::new(module),
        span: proc_macro2::Span::call_site(),
        scope: Scope::default(),
    };
    let mut items = emitter.records();
    if module.exports.is_empty() {
        return items;
    }
    for export in &module.exports {
        items.extend(emitter.host_items(export));
        items.extend(export.family.iter().map(|it| emitter.family(it, export)));
    }
    let functions = emitter.functions();
    let exports = TokenStream::from_iter(module.exports.iter().map(|it| emitter.export(it)));
    let (quiet, sites) = (quiet(), emitter.site_table());
    quote! {
        #items
        #quiet
        const _: () = {
            use ::starc::__rt;
            #functions
            #exports
            #sites
        };
    }
}

/// Unlike rustc, Clippy looks inside expansions. The checker has had its say on the StarC.
pub fn quiet() -> TokenStream {
    quote!(#[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)])
}

struct Emitter<'a> {
    module: &'a Module,
    source: &'a SourceMap,
    stacks: &'a stack::Stacks,
    span: proc_macro2::Span,
    scope: Scope,
}

/// The function or closure being emitted.
#[derive(Default)]
struct Scope {
    is_worker: bool,
    /// The variables whose names stand for references.
    references: Vars,
    /// The locals that have no `let` yet, each with how often the scope names it.
    undeclared: BTreeMap<Var, usize>,
    /// In a strip: the pvars that outlive a run of straight code.
    carried: Vars,
    /// Inside an outlined function: the labels that it holds.
    own_labels: Option<Vec<Label>>,
    /// The type of the function's result.
    returns: TokenStream,
    /// The function's open lengths.
    lengths: Vec<TokenStream>,
    /// While a batch is open: what its code writes.
    posting: Option<Vars>,
}

impl Emitter<'_> {
    /// Runs `emit` with tokens placed at `span`.
    fn at<R>(&mut self, span: Span, emit: impl FnOnce(&mut Self) -> R) -> R {
        let placed = self.source.generated_at(span);
        let outer = std::mem::replace(&mut self.span, placed);
        let result = emit(self);
        self.span = outer;
        result
    }

    fn in_scope<R>(&mut self, scope: Scope, emit: impl FnOnce(&mut Self) -> R) -> R {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = emit(self);
        self.scope = outer;
        result
    }

    /// Numbers depend on the tokens alone, so firmware built from a reformatted copy agrees.
    /// Their top bits are `10`: counting on never wraps to `Site::NONE`, and no number is one of
    /// the first release's, whose firmware counts its sites in another order.
    fn site(&self, site: Site) -> TokenStream {
        let first = 1 << 31 | (self.module.fingerprint >> 34) as u32;
        let number = Literal::u32_unsuffixed(first + site.0 as u32);
        rust!(self, __rt::Site(#number))
    }

    fn site_table(&self) -> TokenStream {
        let lines = self.module.sites.iter().map(|span| {
            let at = self.source.locate(*span);
            let file = at.file.replace(['\t', '\n'], " ");
            let is_short = at.text.len() <= LONGEST_LINE;
            let text = if is_short { &*at.text } else { "" };
            format!("{file}\t{}\t{}\t{text}\n", at.line, at.column)
        });
        let (first, lines) = (self.site(Site(0)), String::from_iter(lines));
        let used = self.stacks.reached_from(&self.stacks.used);
        let imports = stack::imports(&used).map(|path| self.kernel_path(path));
        quote! {
            const __SOURCE: __rt::GetTable = || &__TABLE;
            static __TABLE: __rt::SourceTable = __rt::SourceTable::new(#first, #lines, &[#(#imports::NEEDS.source),*]);
        }
    }
}
