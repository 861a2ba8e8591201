//! `return` that only some processors take.
//!
//! What the others run after it is divergent code, so it may hold no collective and write no scalar
//! that the caller sees. Here that code is found, in each block, and set apart as a *tail*.
//! [`rewrite`] then has each `return` in a tail store its value and leave the tail.

mod rewrite;

use super::wording::{self, Split};
use crate::check::prelude::*;
use std::collections::BTreeMap;

/// A `return` that only some processors take, and the construct that makes it so.
#[derive(Clone, Copy)]
struct Early {
    span: Span,
    split: Split,
}

/// The ways by which processors leave a statement after others have returned.
type Onward = BTreeMap<Exit, Early>;

enum Outcome {
    /// The whole statement belongs in a tail.
    Whole(Early),
    /// Any tails are inside it.
    Within(Onward),
}

struct Tail {
    after: Early,
    /// How the processors that do not return leave it.
    exits: BTreeSet<Exit>,
}

struct Search<'a> {
    program: &'a mut Program,
    notes: &'a mut Notes,
    errors: &'a mut Diagnostics,
    function: FunctionId,
    tails: BTreeMap<LabelId, Tail>,
}

/// Checks the parallel `return`s of a function that is uniform otherwise, and removes them.
pub(super) fn settle(
    program: &mut Program,
    notes: &mut Notes,
    id: FunctionId,
    errors: &mut Diagnostics,
) {
    let Body::Defined(body) = &mut program.functions[id.0].body else {
        return;
    };
    let mut body = std::mem::take(body);
    let mut search = Search {
        program,
        notes,
        errors,
        function: id,
        tails: BTreeMap::new(),
    };
    if search.block(&mut body, None, None).is_ok() && !search.tails.is_empty() {
        let _: Checked<()> = search.rewrite(&mut body);
    }
    program.functions[id.0].body = Body::Defined(body);
}

fn first_return(stmt: &Stmt) -> Option<Span> {
    let mut first = None;
    walk::any_statement(from_ref(stmt), &mut |it| {
        first = (Exit::of(it) == Some(Exit::Return)).then_some(it.span);
        first.is_some()
    });
    first
}

impl Search<'_> {
    /// `mask` is the `where` or balanced `if` around `block`, and `entered` a `return` before it.
    fn block(
        &mut self,
        block: &mut Vec<Stmt>,
        mask: Option<Split>,
        entered: Option<Early>,
    ) -> Checked<Onward> {
        let (mut onward, mut start) = (Onward::new(), entered.map(|early| (0, early)));
        for (position, stmt) in block.iter_mut().enumerate() {
            if start.is_some() {
                break;
            }
            start = match self.statement(stmt, mask)? {
                Outcome::Whole(early) => Some((position, early)),
                Outcome::Within(mut ways) => {
                    let next = ways.remove(&Exit::Next);
                    onward.extend(ways);
                    next.map(|early| (position + usize::from(!self.can_join_tail(stmt)), early))
                }
            };
        }
        let Some((position, after)) = start else {
            return Ok(onward);
        };
        self.check_tail(&block[position..], after)?;
        let mut exits = exits::exits(&block[position..]);
        // Under a mask, the inactive processors walk on past a `return`.
        if exits.remove(&Exit::Return) && mask.is_some() {
            exits.insert(Exit::Next);
        }
        onward.extend(exits.iter().map(|exit| (*exit, after)));
        if position < block.len() {
            let (label, body) = (self.notes.add_label(None), block.split_off(position));
            self.tails.insert(label, Tail { after, exits });
            block.push(build::labelled(label, body, after.span));
        }
        Ok(onward)
    }

    fn statement(&mut self, stmt: &mut Stmt, mask: Option<Split>) -> Checked<Outcome> {
        let Some(span) = first_return(stmt) else {
            return Ok(Outcome::Within(Onward::new()));
        };
        let split = Split::of(stmt);
        let is_return = matches!(stmt.kind, StmtKind::Return(_));
        let parts = |it: &&[Stmt]| walk::communicates(self.program, it);
        let is_local = !stmt.parts().1.iter().any(parts);
        if let Some(split) = split.filter(|_| is_local).or(mask.filter(|_| is_return)) {
            let early = Early { span, split };
            self.check_result(early)?;
            return match self.detach_head(stmt) {
                true => self.statement(stmt, mask),
                false => Ok(Outcome::Whole(early)),
            };
        }

        let falls_through =
            split == Some(Split::Where) || matches!(stmt.kind, StmtKind::Switch { .. });
        let (mut onward, tails) = (Onward::new(), self.tails.len());
        for block in stmt.blocks_mut() {
            let entered = falls_through.then(|| onward.remove(&Exit::Next)).flatten();
            onward.extend(self.block(block, split.or(mask), entered)?);
        }
        if let (true, Some((_, tail))) = (walk::is_exchange(stmt), self.tails.iter().nth(tails)) {
            let reason = "all must finish the `exchange` block";
            return self.refuse(tail.after, reason, "return after the block");
        }
        if let StmtKind::Loop { condition, .. } = &stmt.kind {
            let repeats = condition.as_ref().and_then(build::constant) != Some(0);
            let next = onward.get(&Exit::Next).filter(|_| repeats);
            if let Some(early) = next.or(onward.get(&Exit::Continue)) {
                return Ok(Outcome::Whole(*early));
            }
        }
        let arrive =
            |(exit, early): (Exit, _)| (if exit.ends_at(stmt) { Exit::Next } else { exit }, early);
        Ok(Outcome::Within(onward.into_iter().map(arrive).collect()))
    }

    /// All processors evaluate the condition of a branch, or the value of a masked `return`, before
    /// any leaves. If that acts or communicates, this gives it a statement of its own.
    fn detach_head(&mut self, stmt: &mut Stmt) -> bool {
        let (StmtKind::If {
            condition: head, ..
        }
        | StmtKind::Switch { value: head, .. }
        | StmtKind::Return(Some(head))) = &mut stmt.kind
        else {
            return false;
        };
        let acts =
            |it: &Expr| walk::is_collective(self.program, it) || access::acts(self.program, it);
        if !head.any(&mut &acts) {
            return false;
        }
        let (span, parallel) = (head.span, head.parallel);
        let kept = self.add_local("head", head.ty.clone(), parallel, span);
        let read = build::node(ExprKind::Variable(kept), head.ty.clone(), parallel, span);
        let declaration = StmtKind::Declare(kept, Some(std::mem::replace(head, read)));
        stmt.kind = StmtKind::Block(vec![build::stmt(declaration, span), stmt.clone()]);
        true
    }

    fn add_local(&mut self, name: &str, ty: Type, parallel: bool, span: Span) -> VarId {
        self.program.variables.push(Variable {
            name: name.into(),
            ty,
            parallel,
            constant: false,
            storage: Storage::Local,
            span,
        });
        VarId(self.program.variables.len() - 1)
    }

    /// Whether `stmt`, which holds a tail, had better be a part of the next. One tail is faster than
    /// several, and its scalars last to its end. But they last no longer.
    fn can_join_tail(&self, stmt: &Stmt) -> bool {
        let (program, whole) = (&*self.program, from_ref(stmt));
        let inner = access::declared(whole);
        let writes_scalar = |part: &Stmt| {
            let mut written = access::written(program, from_ref(part)).into_iter();
            written.any(|it| !program.variable(it).parallel && !inner.contains(&it))
        };
        let mut is_writing_tail = |it: &Stmt| self.tail_label(it).is_some() && writes_scalar(it);
        self.obstacle(whole).is_none()
            && !walk::any_expression(whole, &mut |node| access::prints(program, node))
            && (!writes_scalar(stmt) || walk::any_statement(whole, &mut is_writing_tail))
    }

    fn tail_label(&self, stmt: &Stmt) -> Option<LabelId> {
        match stmt.kind {
            StmtKind::Labelled { label, .. } if self.tails.contains_key(&label) => Some(label),
            _ => None,
        }
    }

    /// What all processors must do together at this very node, as a clause.
    fn obstacle_at(&self, node: &Expr) -> Option<String> {
        let program = &*self.program;
        if walk::is_collective(program, node) {
            return Some(wording::collective(program, self.notes, node));
        }
        let mut written = access::writes(program, node).into_iter().map(|it| it.root);
        let scalar = written
            .find(|&it| access::is_outside(program, it) && !program.variable(it).parallel)?;
        let (name, route) = (
            &program.variable(scalar).name,
            wording::write_route(program, node, scalar),
        );
        let comma = if route.is_empty() { "" } else { "," };
        Some(format!("a write to the scalar `{name}`{route}{comma}"))
    }

    /// The first of those in `stmts`.
    fn obstacle(&self, stmts: &[Stmt]) -> Option<(Span, String)> {
        let mut first = None;
        walk::any_statement(stmts, &mut |stmt| {
            first = walk::is_exchange(stmt).then(|| (stmt.span, wording::exchange(stmt).into()));
            for expr in stmt.parts().0 {
                walk::nodes(expr, &mut |node| {
                    first = first
                        .take()
                        .or_else(|| Some((node.span, self.obstacle_at(node)?)));
                });
            }
            first.is_some()
        });
        first
    }

    fn check_tail(&mut self, tail: &[Stmt], after: Early) -> Checked<()> {
        let Some((span, what)) = self.obstacle(tail) else {
            return Ok(());
        };
        let head = &tail[..1];
        let is_repeated = first_return(&head[0]).is_some() && self.obstacle(head).is_some();
        let when = if is_repeated {
            " in a later turn of the loop"
        } else {
            ""
        };
        self.refuse_before(after, span, &format!("{what} can follow{when}"))
    }

    fn check_result(&mut self, early: Early) -> Checked<()> {
        let Function {
            name,
            returns,
            returns_parallel,
            ..
        } = self.program.function(self.function);
        if *returns_parallel || *returns == Type::Void {
            return Ok(());
        }
        let reason = format!("`{name}` gives one scalar for all");
        let help = "let it return a pvar, or decide together, as in `if (reduce_or(c)) return …;`";
        self.refuse(early, &reason, help)
    }

    /// Reports that what is at `span` needs the processors that `early` lets go.
    fn refuse_before<T>(&mut self, early: Early, span: Span, reason: &str) -> Checked<T> {
        let help =
            "do that before the `return`, or keep all processors and put the rest inside `where`";
        let refusal = self.refuse(early, reason, help);
        self.errors
            .note(span, "those that have returned would miss this");
        refusal
    }

    fn refuse<T>(&mut self, early: Early, reason: &str, help: &str) -> Checked<T> {
        let place = early.split.describe();
        let message =
            format!("`return` inside {place}: only some processors would leave, and {reason}");
        self.errors.add(early.span, message, help);
        Err(Reported)
    }
}
