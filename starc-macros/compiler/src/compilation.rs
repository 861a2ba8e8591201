//! What the passes of one compilation share, and the files that it reads.

use crate::ast::{Dialect, Item, Unit};
use crate::diagnostics::{Diagnostics, Reported};
use crate::lex::{self, Positions, Source, Token};
use crate::limits;
use crate::pipeline::Passes;
use crate::source::{FileId, SourceMap, Span};
use proc_macro2::TokenStream;
use quote::quote;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The least that a file counts for, which bounds how many are opened.
const MIN_FILE_BYTES: usize = 1024;

/// The state of one compilation.
#[derive(Default)]
pub struct Compilation {
    pub sources: SourceMap,
    pub diagnostics: Diagnostics,
    pub dialect: Dialect,
    /// Each token `assert` that `NDEBUG` turns off.
    pub disabled_assertions: Vec<Span>,
    pub passes: Passes,
    /// Whether the program asks for remarks on its speed.
    pub remarks: bool,
    /// If present, gathers the IR after lowering and after each pass.
    pub trace: Option<Vec<(&'static str, String)>>,
    /// The directory of the manifest of the crate being compiled.
    pub root: PathBuf,
    pub positions: Positions,
    /// The program after preprocessing, which gives the names of its items even if it has errors.
    pub preprocessed: Vec<Token>,
    files_read: BTreeSet<PathBuf>,
    source_bytes: usize,
}

impl Compilation {
    pub fn new() -> Self {
        let root = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
        Self {
            root: root.into(),
            passes: Passes::from_environment(),
            ..Self::default()
        }
    }

    /// The parsed `items`, with what the preprocessor has learnt of them.
    pub fn unit(&self, items: Vec<Item>) -> Unit {
        Unit {
            items,
            dialect: self.dialect,
            disabled_assertions: self.disabled_assertions.clone(),
        }
    }

    /// Reads a macro's input.
    pub fn read_inline(&mut self, input: TokenStream) -> Source {
        let call_site = self.call_site();
        let (source, positions) = lex::tokens_of_stream(input, &self.root, &mut self.sources);
        self.positions = positions;
        let bytes = source.tokens.iter().map(|token| token.text.len()).sum();
        (self.count_source(bytes, call_site)).map_or(Source::default(), |()| source)
    }

    /// Reads the file that the string at `named_at` names.
    pub fn read_file(&mut self, path: &Path, named_at: Span) -> Result<Source, Reported> {
        let (file, text) = self.load(path, named_at)?;
        let (tokens, path) = (self.lex(file, &text), Some(path.to_owned()));
        Ok(Source { tokens, path })
    }

    /// Reads `text` as if it were a file.
    pub fn read_text(&mut self, text: &str) -> Source {
        let call_site = self.call_site();
        let file = self.add_file("source.starc", text, call_site);
        let tokens = file.map_or(Vec::new(), |file| self.lex(file, text));
        Source { tokens, path: None }
    }

    /// The text of the file that the string at `named_at` names.
    pub fn load(&mut self, path: &Path, named_at: Span) -> Result<(FileId, String), Reported> {
        let relative = path.strip_prefix(&self.root).unwrap_or(path);
        let name = relative.display().to_string();
        let text = lex::read_text(path).map_err(|error| {
            let message = format!("cannot read `{name}`: {error}");
            let fix = "a path starts from the crate's `Cargo.toml`; that of an `#include` may also start from its own file";
            self.diagnostics.add(named_at, message, fix);
            Reported
        })?;
        self.files_read.extend(std::path::absolute(path));
        Ok((self.add_file(&name, &text, named_at)?, text))
    }

    /// Takes `text` as the content of a file.
    fn add_file(&mut self, name: &str, text: &str, named_at: Span) -> Result<FileId, Reported> {
        self.count_source(text.len().max(MIN_FILE_BYTES), named_at)?;
        let anchor = self.sources.rust_span(named_at);
        Ok(self.sources.add_file(name, text, anchor))
    }

    /// Counts source text against the limit.
    fn count_source(&mut self, bytes: usize, span: Span) -> Result<(), Reported> {
        self.source_bytes += bytes;
        if self.source_bytes <= limits::SOURCE_BYTES {
            return Ok(());
        }
        let limit = limits::SOURCE_BYTES >> 20;
        let message = format!("the program is larger than {limit} MiB, with its includes");
        let fix = "split it, and pass large tables from the host";
        self.diagnostics.add(span, message, fix);
        Err(Reported)
    }

    /// The C tokens of a file.
    pub fn lex(&mut self, file: FileId, text: &str) -> Vec<Token> {
        lex::tokens_of_file(text, file, &mut self.sources, &mut self.diagnostics)
    }

    /// A span for the macro's invocation as a whole.
    pub fn call_site(&mut self) -> Span {
        self.sources.inline(proc_macro2::Span::call_site())
    }

    /// Items that make cargo rebuild the crate when a file that was read changes.
    pub fn dependencies(&self) -> TokenStream {
        let paths = self.files_read.iter().filter_map(|path| path.to_str());
        quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*)
    }

    /// The errors as text.
    pub fn messages(&self) -> Vec<String> {
        let rendered = self.diagnostics.render(&self.sources);
        rendered.into_iter().map(|(_, message)| message).collect()
    }

    /// The errors as invocations of `compile_error!`. An editor gets none that could be false, and
    /// learns of the true ones from `cargo check`.
    pub fn compile_errors(&self) -> Vec<TokenStream> {
        if self.positions == Positions::Guessed {
            return Vec::new();
        }
        let rendered = self.diagnostics.render(&self.sources).into_iter();
        rendered
            .map(|(span, message)| syn::Error::new(span, message).into_compile_error())
            .collect()
    }
}
