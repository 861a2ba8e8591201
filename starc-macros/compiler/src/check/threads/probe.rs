//! Finds what threads contribute before they know what they are handed.
//!
//! A thread that reads a shared parameter runs twice. The first run, the probe, exits once no
//! update lies ahead. A scan of the probes' parts then gives the second run its values. So what a
//! probe runs may neither depend on a shared parameter nor print.

use super::ThreadChecker;
use crate::check::prelude::*;

impl ThreadChecker<'_> {
    /// Places an exit on every path through `block`, after which there is no update.
    pub(super) fn last_stretch(&mut self, block: &mut Vec<Stmt>) {
        let (thread, exit) = (self.thread, self.thread.probe_exit.clone());
        let updates = |stmt| walk::any_statement(from_ref(stmt), &mut |it| thread.is_update(it));
        let Some(last) = block.iter().rposition(updates) else {
            return block.insert(0, exit);
        };
        self.runs(&mut block[..last]);
        let stmt = &mut block[last];
        if matches!(stmt.kind, StmtKind::Block(_) | StmtKind::If { .. }) {
            stmt.condition().iter().for_each(|it| self.evaluates(it));
            (stmt.blocks_mut().into_iter()).for_each(|inner| self.last_stretch(inner));
        } else {
            self.runs(&mut block[last..=last]);
            block.insert(last + 1, exit);
        }
    }

    /// Checks statements that have an update after them.
    fn runs(&mut self, stmts: &mut [Stmt]) {
        for stmt in stmts {
            match &stmt.kind {
                _ if self.thread.is_update(stmt) => {}
                StmtKind::Declare(copy, Some(value))
                    if self.is_copy(value) && !self.notes.hidden.contains(copy) =>
                {
                    self.unknown.push(*copy)
                }
                _ => (stmt.parts().0.iter()).for_each(|expr| self.evaluates(expr)),
            }
            for block in stmt.blocks_mut() {
                match ends_thread(block) {
                    true => self.last_stretch(block),
                    false => self.runs(block),
                }
            }
        }
    }

    fn is_copy(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Variable(variable) => self.unknown.contains(variable),
            ExprKind::Convert(inner) | ExprKind::Member(inner, _) => self.is_copy(inner),
            _ => false,
        }
    }

    fn evaluates(&mut self, expr: &Expr) {
        walk::nodes(expr, &mut |node| {
            if let ExprKind::Variable(variable) = node.kind
                && self.unknown.contains(&variable)
            {
                let name = &self.program.variable(variable).name;
                let message = format!(
                    "`{name}` depends on earlier threads, so it cannot be used before this thread's last update"
                );
                let help = "use it after the updates; a copy such as `int before = total;` keeps what was handed on until then";
                self.errors.add(node.span, message, help);
            } else if access::prints(self.program, node) {
                let message =
                    "a thread that reads a shared parameter cannot print before its last update";
                self.errors
                    .add(node.span, message, "print after the updates");
            }
        });
    }
}

/// Whether a thread that enters `block` ends there.
fn ends_thread(block: &[Stmt]) -> bool {
    let mut is_jump = |stmt: &Stmt| Exit::of(stmt).is_some_and(|jump| jump != Exit::Return);
    match block.last().map(|stmt| &stmt.kind) {
        _ if walk::any_statement(block, &mut is_jump) => false,
        Some(StmtKind::Block(inner)) => ends_thread(inner),
        last => matches!(last, Some(StmtKind::Return(_))),
    }
}
