//! Which writes of scalars store something that comes from a reduction.
//!
//! `where` allows only those to its outer scalars. Any other would happen whatever the mask, which
//! is never what was meant.

use crate::check::prelude::*;

/// Each node that writes a variable with no part of a reduction's result, and that variable.
pub type PlainWrites = BTreeSet<(Span, VarId)>;

pub fn plain_writes(program: &Program, blocks: &[&[Stmt]]) -> PlainWrites {
    let mut search = Search {
        program,
        derived: HashSet::new(),
        plain: PlainWrites::new(),
    };
    blocks.iter().for_each(|block| search.block(block, false));
    search.plain
}

pub fn is_reduction(program: &Program, node: &Expr) -> bool {
    matches!(&node.kind, ExprKind::Collective(it) if it.op.gives_scalar() || it.op.writes_scalar())
        || walk::calls(program, node, |it| it.reduces)
}

struct Search<'a> {
    program: &'a Program,
    /// The scalars that a reduction has reached so far.
    derived: HashSet<VarId>,
    plain: PlainWrites,
}

impl Search<'_> {
    /// `decided` says that a reduction's result chooses whether the code runs.
    fn block(&mut self, block: &[Stmt], decided: bool) {
        for stmt in block {
            // A loop's later turns see what its earlier ones have derived.
            let mut known = None;
            while known.replace(self.derived.len()) != Some(self.derived.len()) {
                self.statement(stmt, decided);
                if !matches!(stmt.kind, StmtKind::Loop { .. }) {
                    break;
                }
            }
        }
    }

    fn statement(&mut self, stmt: &Stmt, decided: bool) {
        let (exprs, blocks) = stmt.parts();
        let decided = decided || stmt.condition().is_some_and(|it| self.decides(it));
        exprs.iter().for_each(|it| self.expression(it, decided));
        blocks.iter().for_each(|it| self.block(it, decided));
        if let StmtKind::Declare(variable, Some(value)) = &stmt.kind {
            self.define(*variable, value);
        }
    }

    fn decides(&self, condition: &Expr) -> bool {
        !condition.parallel && self.is_derived(condition)
    }

    fn define(&mut self, variable: VarId, value: &Expr) {
        if !self.program.variable(variable).parallel && self.is_derived(value) {
            self.derived.insert(variable);
        }
    }

    fn is_derived(&self, value: &Expr) -> bool {
        value.any(&mut |node| match node.kind {
            ExprKind::Variable(variable) => self.derived.contains(&variable),
            _ => is_reduction(self.program, node),
        })
    }

    fn expression(&mut self, expr: &Expr, mut decided: bool) {
        for (position, operand) in expr.operands().into_iter().enumerate() {
            self.expression(operand, decided);
            match (&expr.kind, position) {
                (ExprKind::Let(temporary, ..), 0) => self.define(*temporary, operand),
                (ExprKind::Conditional(..), 0) => decided |= self.decides(operand),
                _ => {}
            }
        }
        for written in access::writes(self.program, expr) {
            if !decided && self.is_plain(expr, written.root) {
                self.plain.insert((expr.span, written.root));
            } else if !self.program.variable(written.root).parallel {
                self.plain.remove(&(expr.span, written.root));
                self.derived.insert(written.root);
            }
        }
    }

    fn is_plain(&self, node: &Expr, written: VarId) -> bool {
        match &node.kind {
            ExprKind::Assign { place, value, .. } => {
                let is_compound = value.any(&mut |it| matches!(it.kind, ExprKind::Old));
                let chooses = access::indices(place).iter().any(|it| self.is_derived(it));
                !(self.is_derived(value) || chooses || (is_compound && self.is_derived(place)))
            }
            ExprKind::Collective(collective) => !collective.op.writes_scalar(),
            ExprKind::Call(callee, args) => {
                let callee = self.program.function(*callee);
                let is_written = |own: &VarId| match callee.params.iter().position(|it| it == own) {
                    Some(position) => args[position].root() == Some(written),
                    None => *own == written,
                };
                callee.effects.plain_writes.iter().any(is_written)
                    && !args.iter().any(|arg| self.decides(arg))
            }
            _ => true,
        }
    }
}
