//! Runs the passes, for each way that a program can arrive.

use crate::ast::Dialect;
use crate::compilation::Compilation;
use crate::diagnostics::Reported;
use crate::ir::Module;
use crate::lex::Source;
use crate::pipeline::{Passes, compile};
use crate::{block, emit, fallback, limits, remarks};
use proc_macro2::TokenStream;
use quote::quote;
use std::path::Path;
use syn::LitStr;

/// Expands `starc!`, in either of its forms.
pub fn starc(input: TokenStream) -> TokenStream {
    with_stack(|| {
        if block::is_block(&input) {
            return block::expand(input);
        }
        let mut compilation = Compilation::new();
        let source = compilation.read_inline(input);
        items(&source, &mut compilation)
    })
}

/// Expands `include_starc!`.
pub fn include_starc(path: &LitStr, dialect: Dialect) -> TokenStream {
    with_stack(|| {
        let mut compilation = Compilation::new();
        compilation.dialect = dialect;
        let named_at = compilation.sources.inline(path.span());
        let source = compilation.read_file(&compilation.root.join(path.value()), named_at);
        items(&source.unwrap_or_default(), &mut compilation)
    })
}

/// Compiles the text of a `.starc` file to Rust items, or to the errors as a user would see them.
pub fn compile_source(source: &str) -> Result<TokenStream, Vec<String>> {
    run(|compilation| compilation.read_text(source), generate)
}

/// Like [`compile_source`], for a file on disk.
pub fn compile_file(path: &Path) -> Result<TokenStream, Vec<String>> {
    let read = |compilation: &mut Compilation| {
        let named_at = compilation.call_site();
        compilation.read_file(path, named_at).unwrap_or_default()
    };
    run(read, generate)
}

/// The IR of the text of a `.starc` file, validated and printed after lowering and after each pass.
pub fn explain(source: &str) -> Result<Vec<(&'static str, String)>, Vec<String>> {
    let read = |compilation: &mut Compilation| {
        (compilation.passes, compilation.trace) = (Passes::Validated, Some(Vec::new()));
        compilation.read_text(source)
    };
    run(read, |_, done| done.trace.clone().unwrap_or_default())
}

/// The remarks on the speed of the text of a `.starc` file, in source order.
pub fn speed_remarks(source: &str) -> Result<Vec<remarks::Remark>, Vec<String>> {
    let read = |compilation: &mut Compilation| compilation.read_text(source);
    run(read, |module, done| remarks::list(module, &done.sources))
}

fn run<T>(
    read: impl FnOnce(&mut Compilation) -> Source,
    finish: fn(&Module, &Compilation) -> T,
) -> Result<T, Vec<String>> {
    with_stack(|| {
        let mut compilation = Compilation::new();
        let compiled = compile(&read(&mut compilation), &mut compilation);
        let module = compiled.map_err(|Reported| compilation.messages())?;
        Ok(finish(&module, &compilation))
    })
}

/// rustc's own stack may be nearly spent, and every pass recurses.
pub fn with_stack<T>(compile: impl FnOnce() -> T) -> T {
    starc_stack::with_stack(limits::STACK_BYTES, compile)
}

/// The Rust items of a compiled program.
pub fn generate(module: &Module, compilation: &Compilation) -> TokenStream {
    let dependencies = compilation.dependencies();
    let items = emit::rust(module, &compilation.sources);
    let warnings = (compilation.remarks).then(|| remarks::warnings(module, &compilation.sources));
    quote!(#dependencies #warnings #items)
}

/// The Rust items of a program, or its errors and stand-ins for those items.
fn items(source: &Source, compilation: &mut Compilation) -> TokenStream {
    match compile(source, compilation) {
        Ok(module) => generate(&module, compilation),
        Err(Reported) => fallback::Outline::of(&compilation.preprocessed).stand_ins(compilation),
    }
}
