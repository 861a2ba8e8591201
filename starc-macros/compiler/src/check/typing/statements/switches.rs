//! `switch`, its labels, and the declarations that they jump past.

use super::Enclosing;
use crate::check::typing::prelude::*;

impl Checker {
    pub fn switch(&mut self, value: &ast::Expr, cases: &[ast::Case], span: Span) -> StmtKind {
        let value = self.integer(value, "the value of a `switch`");
        let value = self.or_stand_in(value, span);
        let number = value.ty.number().map_or(Number::I64, promoted);
        let (mut seen, mut hoisted, mut checked) = (HashSet::new(), Vec::new(), Vec::new());
        self.scoped(|this| {
            for (position, case) in cases.iter().enumerate() {
                let labels = (case.labels.iter()).flat_map(|it| this.label(it, number, &mut seen));
                let labels = Vec::from_iter(labels);
                let mut body = this.within(Enclosing::Switch, |this| this.statements(&case.body));
                if position + 1 < cases.len() {
                    this.split_declarations(&mut body, &|_| true, &mut hoisted);
                }
                if !case.labels.is_empty() {
                    checked.push(Case {
                        values: labels.iter().flatten().copied().collect(),
                        default: labels.contains(&None),
                        body,
                    });
                }
            }
        });
        if value.parallel {
            hoisted.iter().for_each(|it| self.refuse_skipped_scalar(it));
        }
        let kind = StmtKind::Switch {
            value,
            cases: checked,
            divergent: false,
        };
        if hoisted.is_empty() {
            return kind;
        }
        self.hoist(hoisted, kind, span)
    }

    /// A label's value, or `None` for `default`.
    fn label(
        &mut self,
        &(ref label, span): &(Option<ast::Expr>, Span),
        number: Number,
        seen: &mut HashSet<Option<i128>>,
    ) -> Checked<Option<i128>> {
        let value = label.as_ref().map(|label| {
            let value = self.constant_integer(label, "a `case` label")?;
            let wide = if value < 0 { Number::I64 } else { Number::U64 };
            build::constant(&build::convert(Expr::int(value, wide, span), number)).ok_or(Reported)
        });
        let value = value.transpose()?;
        if !seen.insert(value) {
            let label = value.map_or("default".into(), |value| format!("case {value}"));
            let message = format!("`{label}` appears twice in this `switch`");
            return self.refuse(span, message, "remove one of the two");
        }
        Ok(value)
    }

    fn refuse_skipped_scalar(&mut self, declaration: &Stmt) {
        if let StmtKind::Declare(id, _) = declaration.kind
            && let Variable {
                name,
                parallel: false,
                ..
            } = self.variable(id)
            && !self.notes.hidden.contains(&id)
        {
            let message = format!(
                "this parallel `switch` jumps past the declaration of the scalar `{name}`: processors could disagree about it"
            );
            let help = "put braces around this case's statements, or make it a pvar";
            self.errors.add(declaration.span, message, help);
        }
    }

    /// Moves the declarations that are needed after a jump past `body` to `out`, leaving assignments.
    pub(super) fn split_declarations(
        &self,
        body: &mut Vec<Stmt>,
        is_needed: &impl Fn(VarId) -> bool,
        out: &mut Vec<Stmt>,
    ) {
        body.retain_mut(|stmt| match &mut stmt.kind {
            StmtKind::Declare(id, value) if is_needed(*id) => {
                let (id, span) = (*id, stmt.span);
                out.push(build::stmt(StmtKind::Declare(id, None), span));
                let Some(value) = value.take() else {
                    return false;
                };
                stmt.kind = StmtKind::Expr(build::assign(self.mention(id, span), value, span));
                true
            }
            StmtKind::Exchange(body) | StmtKind::ExchangeAsync(body) => {
                self.split_declarations(body, is_needed, out);
                true
            }
            _ => true,
        });
    }
}
