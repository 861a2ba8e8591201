//! A rule's statements as StarC.
//!
//! They use the registers under their own names, the neighbours `n0` to `n7`, and `present`, which
//! has a bit for each neighbour that is inside the grid.

use super::globals::Transform;
use super::rule::{Assignment, Register, Statement, has_neighbours};
use crate::lex::{self, Token};
use crate::source::{SourceMap, Span};

/// NW, N, NE, W, E, SW, S and SE.
pub const NEIGHBOURS: usize = 8;

/// Why the statements are run.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// To compute the cell.
    Final,
    /// To find what the cell leaves in the globals. It skips a division by zero, which may come of
    /// a global that is not yet known; if not, the final run meets it again.
    Trial,
    /// Likewise, but to find in `p` and `q` the function that the cell applies to this global.
    Summary(usize, Transform),
}

pub fn write(out: &mut Writer, statements: &[Statement], purpose: Purpose) {
    let outer = out.span;
    for statement in statements {
        match statement {
            Statement::Assign(assignment) => {
                out.span = assignment.span;
                out.write(&assign(assignment, purpose));
            }
            Statement::Neighbours(body, span) => {
                out.span = *span;
                neighbours(out, body, purpose);
            }
        }
    }
    out.span = outer;
}

/// Only the innermost `neighbours` is unrolled, which keeps the code linear in the rule's length.
fn neighbours(out: &mut Writer, body: &[Statement], purpose: Purpose) {
    if has_neighbours(body) {
        let choices = for_each(0..NEIGHBOURS, |k| format!("k == {k} ? n{k} : "));
        out.write(&format!(
            "for (int k = 0; k < {NEIGHBOURS}; k++) if (present >> k & 1) {{ a0 = {choices} 0;"
        ));
        write(out, body, purpose);
        out.write("}");
        return;
    }
    for k in 0..NEIGHBOURS {
        out.write(&format!("if (present >> {k} & 1) {{ a0 = n{k};"));
        write(out, body, purpose);
        out.write("}");
    }
}

fn assign(assignment: &Assignment, purpose: Purpose) -> String {
    let Assignment { op, target, .. } = *assignment;
    let value = &assignment.value.code;
    match purpose {
        Purpose::Summary(global, transform) if target == Register::Global(global) => {
            match (transform, op) {
                (Transform::Affine, "=") => format!("p = 0; q = {value};"),
                (Transform::Clamp, _) | (_, "*") => {
                    update("p", op, value) + &update("q", op, value)
                }
                _ => update("q", op, value),
            }
        }
        Purpose::Trial | Purpose::Summary(..) if op == "/" => {
            format!("operand = {value}; if (operand != 0) {target} /= operand;")
        }
        _ => update(&target.to_string(), op, value),
    }
}

fn update(target: &str, op: &str, value: &str) -> String {
    match op {
        "=" => format!("{target} = {value};"),
        "min" | "max" => format!("{target} = {op}({target}, {value});"),
        _ => format!("{target} {op}= {value};"),
    }
}

/// Makes StarC tokens from fragments of text.
pub struct Writer<'a> {
    pub tokens: Vec<Token>,
    /// The token that errors in the next fragments should blame.
    pub span: Span,
    pub sources: &'a mut SourceMap,
}

impl Writer<'_> {
    pub fn write(&mut self, text: &str) {
        for token in lex::tokens_at(text, self.span) {
            let span = self.sources.duplicate(self.span);
            self.tokens.push(Token { span, ..token });
        }
    }
}

/// The `code` for each of `items` in turn.
pub fn for_each<T>(items: impl IntoIterator<Item = T>, code: impl Fn(T) -> String) -> String {
    items.into_iter().map(code).collect()
}
