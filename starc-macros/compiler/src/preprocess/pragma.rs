//! `#pragma` and `_Pragma`.

use super::*;
use crate::ast::Dialect;

impl Preprocessor<'_> {
    /// C ignores the pragmas that it does not know. One that would change a result under gcc is
    /// either carried out or refused.
    pub(super) fn pragma(&mut self, operands: &[Token]) {
        let [first, rest @ ..] = operands else {
            return;
        };
        let words: Vec<&str> = operands.iter().map(|token| &*token.text).collect();
        let fix = match words[..] {
            ["once", ..] => {
                let path = self.current.path.as_deref();
                return self.included_once.extend(path.map(include::identity));
            }
            ["push_macro" | "pop_macro", ..] => return self.save_or_restore(first, rest),
            ["starc", "1.0"] => return self.compilation.dialect = Dialect::V1,
            ["starc", "remarks"] => return self.compilation.remarks = true,
            ["starc", ..] => {
                let message = format!("unknown StarC dialect `{}`", spell(rest));
                let fix = "write `#pragma starc 1.0`, alone on its line";
                return self.error(first.span, message, fix);
            }
            ["GCC", "error", ..] => {
                let message = format!("#pragma {}", spell(operands));
                return self.error(first.span, message, NO_FIX);
            }
            ["pack", ..] => "write `struct __attribute__((packed)) Name { … }`",
            ["scalar_storage_order", "big", ..] => {
                "numbers are little-endian; swap their bytes with shifts"
            }
            ["redefine_extname", ..] | ["weak", _, "=", ..] => "rename the function with `#define`",
            _ => return,
        };
        let message = format!("`#pragma {first}` is not supported");
        self.error(first.span, message, fix);
    }

    /// `( "push_macro" | "pop_macro" ) "(" string ")"`
    fn save_or_restore(&mut self, pragma: &Token, operands: &[Token]) {
        let Some(name) = string_operand(operands) else {
            let message = format!("`#pragma {pragma}` needs the name of a macro");
            let fix = format!("write `#pragma {pragma}(\"NAME\")`");
            return self.error(pragma.span, message, fix);
        };
        let saved = self.saved_macros.entry(name.into()).or_default();
        if pragma.is("push_macro") {
            return saved.push(self.macros.get(name).cloned());
        }
        match saved.pop() {
            Some(Some(definition)) => drop(self.macros.insert(name.into(), definition)),
            Some(None) => drop(self.macros.remove(name)),
            None => {}
        }
    }

    /// Runs `_Pragma("…")`, and says whether it has that form.
    pub(super) fn pragma_operator(&mut self, operator: &Token, operand: &[Token]) -> bool {
        let Some(text) = string_operand(operand) else {
            return false;
        };
        let pieces = text.split(r"\\").map(|piece| piece.replace("\\\"", "\""));
        let text = pieces.collect::<Vec<_>>().join("\\");
        let mut operands = self.lex("_Pragma", &text, operator.span);
        for token in &mut operands {
            token.span = operator.span;
        }
        self.pragma(&operands);
        true
    }
}

/// What is between the quotes of `("…")`.
fn string_operand(tokens: &[Token]) -> Option<&str> {
    let [open, string, close] = tokens.first_chunk()?;
    let is_string = open.is("(") && string.kind == Kind::String && close.is(")");
    is_string.then(|| &string.text[1..string.text.len() - 1])
}
