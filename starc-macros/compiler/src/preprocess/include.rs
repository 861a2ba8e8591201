//! `#include`.

use super::*;
use crate::lex::Positions;
use crate::limits::INCLUDE_DEPTH;

impl Preprocessor<'_> {
    /// `include = string | "<" … ">"`, perhaps from a macro
    pub(super) fn include(&mut self, directive: Directive) -> Result<(), Reported> {
        let operands = self.expand(directive.operands)?;
        let name = match &operands[..] {
            // The standard headers' names are predefined.
            [open, .., close] if open.is("<") && close.is(">") => {
                if operands[1].is("assert") {
                    self.ndebug_at_include = Some(self.macros.contains_key("NDEBUG"));
                }
                return Ok(());
            }
            [name] if name.kind == Kind::String => name,
            _ => {
                let message = "`#include` needs the name of a file";
                let fix = "write `#include \"file.h\"`, alone on its line";
                self.error(directive.name.span, message, fix);
                return Ok(());
            }
        };
        let relative = name.text[1..name.text.len() - 1].replace('\\', "/");
        let beside = (self.current.path.as_deref())
            .and_then(Path::parent)
            .map(|directory| directory.join(&relative));
        let in_crate = self.compilation.root.join(&relative);
        let path = match beside {
            Some(beside) if beside.exists() || !in_crate.exists() => beside,
            _ => in_crate,
        };
        // An editor may not know the including file's folder, and needs the functions that follow.
        let is_lost = self.compilation.positions == Positions::Guessed && !path.exists();
        if is_lost || self.included_once.contains(&identity(&path)) {
            return Ok(());
        }
        if self.include_depth == INCLUDE_DEPTH {
            let message = format!("includes are nested more than {INCLUDE_DEPTH} deep");
            let fix = "if a file includes itself, begin it with `#pragma once`";
            return Err(self.give_up(name.span, message, fix));
        }

        let tokens = self.compilation.read_file(&path, name.span)?.tokens;
        self.include_depth += 1;
        self.file(&tokens, Some(&path))?;
        self.include_depth -= 1;
        Ok(())
    }
}

/// The same path for every way of naming one file.
pub(super) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
