//! The one collector of errors.

use crate::source::{SourceMap, Span};
use std::collections::HashSet;
use std::fmt::Write;

/// More errors than this would scroll the first, and likeliest, off the screen.
const MAX_SHOWN: usize = 50;

/// The most characters of a source line to quote on either side of the error.
const QUOTED_WIDTH: usize = 80;

/// A failure whose message is already among the diagnostics.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

/// The fix for an error whose message says all.
pub const NO_FIX: &str = "";

/// The fix for an internal error.
pub const BUG_FIX: &str = "this is a bug in starc: please report it, with this program";

#[derive(Debug)]
struct Diagnostic {
    span: Span,
    message: String,
    fix: String,
    /// A second place that bears on it, and what is there.
    note: Option<(Span, String)>,
}

impl Diagnostic {
    /// What follows rustc's `error: `. rustc shows the place of its own tokens, but not of a file's.
    fn render(&self, sources: &SourceMap) -> String {
        let mut text = self.message.clone();
        if self.fix != NO_FIX {
            let _ = write!(text, "\nhelp: {}", self.fix);
        }
        if sources.is_in_file(self.span) {
            text += &excerpt(sources, self.span);
        }
        if let Some((span, note)) = &self.note {
            let _ = write!(text, "\nnote: {note}{}", excerpt(sources, *span));
        }
        text
    }
}

/// The place of `span`, and its line if that can be read.
fn excerpt(sources: &SourceMap, span: Span) -> String {
    let at = sources.locate(span);
    let gutter = " ".repeat(at.line.to_string().len());
    let place = format!("\n{gutter}--> {}:{}:{}", at.file, at.line, at.column);
    if at.text.is_empty() && !sources.is_in_file(span) {
        return place;
    }
    let before = (at.column as usize).saturating_sub(1);
    let hidden = before.saturating_sub(QUOTED_WIDTH);
    let quoted: String = (at.text.chars().skip(hidden).take(2 * QUOTED_WIDTH))
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    let indent = " ".repeat(before - hidden);
    format!("{place}\n{} | {quoted}\n{gutter} | {indent}^", at.line)
}

/// The errors of one compilation.
#[derive(Debug, Default)]
pub struct Diagnostics {
    errors: Vec<Diagnostic>,
}

impl Diagnostics {
    /// Records an error at the user's token, with its fix.
    pub fn add(&mut self, span: Span, message: impl Into<String>, fix: impl Into<String>) {
        let (message, fix) = (message.into(), fix.into());
        self.errors.push(Diagnostic {
            span,
            message,
            fix,
            note: None,
        });
    }

    /// Has the latest error show a second place.
    pub fn note(&mut self, span: Span, note: impl Into<String>) {
        if let Some(latest) = self.errors.last_mut() {
            latest.note = Some((span, note.into()));
        }
    }

    pub fn append(&mut self, other: Self) {
        self.errors.extend(other.errors);
    }

    /// How many errors have been recorded, repeats included.
    pub fn count(&self) -> usize {
        self.errors.len()
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Adds another fix to each error whose own fix begins with `prefix`.
    pub fn add_alternative(&mut self, prefix: &str, alternative: &str) {
        let fixes = self.errors.iter_mut().map(|error| &mut error.fix);
        for fix in fixes.filter(|fix| fix.starts_with(prefix)) {
            let _ = write!(fix, ", or {alternative}");
        }
    }

    /// The messages in source order, each once, with the spans that rustc should point at.
    pub fn render(&self, sources: &SourceMap) -> Vec<(proc_macro2::Span, String)> {
        let mut errors: Vec<_> = self.errors.iter().collect();
        errors.sort_by_key(|error| sources.origin(error.span));
        let mut seen = HashSet::new();
        errors.retain(|error| seen.insert((sources.origin(error.span), &error.message)));

        let mut rendered: Vec<_> = (errors.iter().take(MAX_SHOWN))
            .map(|error| (sources.rust_span(error.span), error.render(sources)))
            .collect();
        if let Some(first_hidden) = errors.get(MAX_SHOWN) {
            let message = format!("{} more errors follow", errors.len() - MAX_SHOWN);
            rendered.push((sources.rust_span(first_hidden.span), message));
        }
        rendered
    }
}
