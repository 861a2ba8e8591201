//! Turns each tail into a divergent block, whose `return`s store a result and leave the block.

use super::Search;
use crate::check::prelude::*;

/// How many early `return`s become an `if` with the rest as its `else`, which vectorises best.
const MAX_NESTED: usize = 16;

/// What a `return` in a tail becomes.
struct Leaving {
    result: Option<Expr>,
    /// The flag that later tails test, if there are any.
    gone: Option<Expr>,
}

impl Search<'_> {
    pub(super) fn rewrite(&mut self, body: &mut Vec<Stmt>) -> Checked<()> {
        let mut tails = Vec::new();
        self.outermost(body, &mut tails);
        self.check_tails(&tails)?;
        let Function { returns, span, .. } = self.program.function(self.function);
        let (returns, span, mut declarations) = (returns.clone(), *span, Vec::new());
        let mut pvar = |name, ty: Type| {
            let id = self.add_local(name, ty.clone(), true, span);
            declarations.push(build::stmt(StmtKind::Declare(id, None), span));
            build::node(ExprKind::Variable(id), ty, true, span)
        };
        let leaving = Leaving {
            result: (returns != Type::Void).then(|| pvar("result", returns)),
            gone: (tails.len() > 1).then(|| pvar("returned", Type::BOOL)),
        };
        for tail in tails {
            self.close(tail, &leaving);
        }
        let is_tail = |it: &Stmt| self.tail_label(it).is_some();
        let first = (body.iter()).position(|it| walk::any_statement(from_ref(it), &mut &is_tail));
        let first = first.unwrap_or(0);
        body.splice(first..first, declarations);
        if exits::exits(body).contains(&Exit::Next) {
            body.push(build::stmt(StmtKind::Return(leaving.result), span));
        }
        Ok(())
    }

    /// Finds the tails that are inside no other, in order.
    fn outermost<'s>(&self, block: &'s mut [Stmt], found: &mut Vec<(LabelId, &'s mut Stmt)>) {
        for stmt in block {
            match self.tail_label(stmt) {
                Some(label) => found.push((label, stmt)),
                None => (stmt.blocks_mut().into_iter()).for_each(|it| self.outermost(it, found)),
            }
        }
    }

    /// Between two tails the processors are together again: they share their scalars and their path.
    fn check_tails(&mut self, tails: &[(LabelId, &mut Stmt)]) -> Checked<()> {
        for (position, (label, stmt)) in tails.iter().enumerate() {
            let (tail, stmts) = (&self.tails[label], from_ref(&**stmt));
            if tail.exits.len() > 1 {
                let reason =
                    "the others may then leave this block, which communicates, in several ways";
                let help = "store the value in a result variable, and return that at the end";
                return self.refuse(tail.after, reason, help);
            }
            let later = &tails[position + 1..];
            let is_read_later = |id: VarId| {
                let mut names = |node: &Expr| node.root() == Some(id);
                !(self.program.variable(id).parallel || tail.exits.is_empty())
                    && later
                        .iter()
                        .any(|it| walk::any_expression(from_ref(it.1), &mut names))
            };
            let mut first = None;
            walk::expressions(stmts, &mut |node| {
                let mut written = access::writes(self.program, node)
                    .into_iter()
                    .map(|it| it.root);
                first = first.or_else(|| Some((node.span, written.find(|it| is_read_later(*it))?)));
            });
            if let Some((span, id)) = first {
                let name = &self.program.variable(id).name;
                let reason = format!("a write to the scalar `{name}` can follow");
                return self.refuse_before(tail.after, span, &reason);
            }
        }
        Ok(())
    }

    /// The processors leave a tail at its end, and then make its one jump together.
    fn close(&self, (label, stmt): (LabelId, &mut Stmt), leaving: &Leaving) {
        let span = stmt.span;
        let mut body = Vec::from_iter(stmt.blocks_mut().into_iter().flat_map(std::mem::take));
        leaving.replace_returns(&mut body, label, Some(MAX_NESTED));
        let (mut body, jump) = match self.tails[&label].exits.first() {
            None => (body, Some(StmtKind::Return(leaving.result.clone()))),
            Some(Exit::Break) => (vec![build::breakable(body, span)], Some(StmtKind::Break)),
            Some(&Exit::Goto(to)) => (
                vec![build::labelled(to, body, span)],
                Some(StmtKind::Goto(to)),
            ),
            Some(_) => (body, None),
        };
        if let Some(gone) = leaving.gone.clone() {
            body = vec![build::when(build::unary(UnaryOp::Not, gone, span), body)];
        }
        let divergent = true;
        let kinds = [StmtKind::Labelled {
            label,
            body,
            divergent,
        }]
        .into_iter()
        .chain(jump);
        stmt.kind = StmtKind::Block(kinds.map(|kind| build::stmt(kind, span)).collect());
    }
}

impl Leaving {
    /// If the tail ends where `block` does, `nesting` says how much deeper its `if`s may get.
    fn replace_returns(&self, block: &mut Vec<Stmt>, end: LabelId, nesting: Option<usize>) {
        if nesting.is_some_and(|it| it > 0) {
            rest_into_else(block);
        }
        let count = block.len();
        for (position, stmt) in block.iter_mut().enumerate() {
            let repeats = matches!(stmt.kind, StmtKind::Loop { .. } | StmtKind::Switch { .. });
            let nesting = nesting.filter(|_| position + 1 == count && !repeats);
            let StmtKind::Return(value) = &mut stmt.kind else {
                for inner in stmt.blocks_mut() {
                    self.replace_returns(inner, end, nesting.map(|it| it.saturating_sub(1)));
                }
                continue;
            };
            let span = stmt.span;
            let stores = [
                self.result.clone().zip(value.take()),
                self.gone.clone().zip(Some(build::truth(true, span))),
            ];
            let store = |(place, value)| StmtKind::Expr(build::assign(place, value, span));
            let kinds = stores.into_iter().flatten().map(store);
            let kinds = kinds.chain(nesting.is_none().then_some(StmtKind::Goto(end)));
            stmt.kind = StmtKind::Block(kinds.map(|kind| build::stmt(kind, span)).collect());
        }
    }
}

/// Makes `if (c) return; else rest` of the first `if (c) return; rest`.
fn rest_into_else(block: &mut Vec<Stmt>) {
    let other_arm = |stmt: &Stmt| match &stmt.kind {
        StmtKind::If {
            then, otherwise, ..
        } => [otherwise, then]
            .iter()
            .position(|arm| exits::exits(arm) == [Exit::Return].into()),
        _ => None,
    };
    let mut arms = block.iter().enumerate();
    if let Some((position, arm)) = arms.find_map(|(at, stmt)| Some((at, other_arm(stmt)?))) {
        let rest = block.split_off(position + 1);
        block[position].blocks_mut()[arm].extend(rest);
    }
}
