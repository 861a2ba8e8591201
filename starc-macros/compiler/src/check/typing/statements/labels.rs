//! `goto`, which only goes forward, and so is a way out of a block that ends at its label.
//!
//! A label is first an empty [`StmtKind::Labelled`]. Once its function is typed, it takes in the
//! statements before it, back to the first that holds a `goto` to it.

use crate::check::typing::prelude::*;
use crate::limits::NESTING;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Labels {
    ids: BTreeMap<String, LabelId>,
    defined: HashSet<LabelId>,
    /// Where each `goto` to a label stands.
    gotos: HashMap<LabelId, Vec<Span>>,
}

/// The label that `stmt` stands for, before that has taken in its statements.
fn marker(stmt: &Stmt) -> Option<LabelId> {
    match &stmt.kind {
        StmtKind::Labelled { label, body, .. } if body.is_empty() => Some(*label),
        _ => None,
    }
}

/// Where `stmts` go to `label`.
fn gotos(stmts: &[Stmt], label: LabelId) -> BTreeSet<Span> {
    let mut found = BTreeSet::new();
    walk::statements(stmts, &mut |stmt| {
        found.extend((Exit::of(stmt) == Some(Exit::Goto(label))).then_some(stmt.span));
    });
    found
}

impl Checker {
    fn label_id(&mut self, name: &Name) -> LabelId {
        let id = self.labels.ids.entry(name.text.clone());
        *id.or_insert_with(|| self.notes.add_label(Some(name.clone())))
    }

    fn refuse_goto(&mut self, label: LabelId, span: Span, reason: &str, help: &str) {
        self.errors.add(span, format!("this `goto` {reason}"), help);
        if let Some(name) = &self.notes.labels[label.0] {
            self.errors.note(name.span, format!("`{name}` is here"));
        }
    }

    pub(super) fn goto(&mut self, name: &Name, span: Span) -> Checked<StmtKind> {
        let label = self.label_id(name);
        if self.labels.defined.contains(&label) {
            let reason = "goes backward, and StarC repeats only in loops, where it can be stopped";
            let help = "write `for (;;) { … }` from the label on, and `continue` here";
            self.refuse_goto(label, span, reason, help);
            return Err(Reported);
        }
        if self.labels.gotos.len() == NESTING && !self.labels.gotos.contains_key(&label) {
            return self.refuse_label_count(span);
        }
        self.labels.gotos.entry(label).or_default().push(span);
        Ok(StmtKind::Goto(label))
    }

    pub(super) fn define_label(&mut self, name: &Name) -> Checked<StmtKind> {
        let label = self.label_id(name);
        if !self.labels.defined.insert(label) {
            let message = format!("the label `{name}` appears twice in this function");
            return self.refuse(name.span, message, "rename one of the two");
        }
        self.notes.labels[label.0] = Some(name.clone());
        Ok(build::labelled(label, Vec::new(), name.span).kind)
    }

    /// A function's `body`, in which each `goto` is inside the block of its label.
    pub fn resolve_labels(&mut self, mut body: Vec<Stmt>) -> Vec<Stmt> {
        for (name, label) in std::mem::take(&mut self.labels.ids) {
            if let (false, Some([first, ..])) = (
                self.labels.defined.contains(&label),
                self.labels.gotos.get(&label).map(Vec::as_slice),
            ) {
                let help = format!("write `{name}:` before the statement to go on from");
                self.errors
                    .add(*first, format!("this function has no label `{name}`"), help);
            }
        }
        if !self.labels.defined.is_empty() {
            self.enclose(&mut body, &mut 0);
        }
        self.labels = Labels::default();
        body
    }

    /// A `goto` from outside `stmts` to `label`.
    fn entrance(&self, stmts: &[Stmt], label: LabelId) -> Option<Span> {
        let (all, inside) = (self.labels.gotos.get(&label)?, gotos(stmts, label));
        all.iter().copied().find(|goto| !inside.contains(goto))
    }

    fn is_entered(&self, stmts: &[Stmt]) -> bool {
        walk::any_statement(stmts, &mut |it| {
            marker(it).is_some_and(|label| self.entrance(stmts, label).is_some())
        })
    }

    /// Names are resolved by now, so the braces that a `goto` enters can go. An `if` then needs jumps.
    fn open_blocks(&mut self, stmts: Vec<Stmt>, out: &mut Vec<Stmt>) {
        for stmt in stmts {
            let span = stmt.span;
            match stmt.kind {
                StmtKind::Block(body) if self.is_entered(&body) => self.open_blocks(body, out),
                StmtKind::If {
                    form,
                    condition,
                    then,
                    otherwise,
                } if self.is_entered(&then) || self.is_entered(&otherwise) => {
                    let [(to_else, at_else), (to_end, at_end)] =
                        [(); 2].map(|()| self.new_jump(span));
                    let kind = StmtKind::If {
                        form,
                        condition,
                        then: Vec::new(),
                        otherwise: vec![to_else],
                    };
                    out.push(build::stmt(kind, span));
                    self.open_blocks(then, out);
                    out.extend([to_end, at_else]);
                    self.open_blocks(otherwise, out);
                    out.push(at_end);
                }
                _ => out.push(stmt),
            }
        }
    }

    /// A `goto` and its label.
    fn new_jump(&mut self, span: Span) -> (Stmt, Stmt) {
        let label = self.notes.add_label(None);
        (
            build::stmt(StmtKind::Goto(label), span),
            build::labelled(label, Vec::new(), span),
        )
    }

    fn refuse_label_count<T>(&mut self, span: Span) -> Checked<T> {
        let message = format!("a function may go to at most {NESTING} labels");
        self.refuse(span, message, "split the function")
    }

    /// `count` is the number of blocks made so far, which bounds how deep they nest.
    fn enclose(&mut self, block: &mut Vec<Stmt>, count: &mut usize) {
        let mut rest = Vec::new();
        self.open_blocks(std::mem::take(block), &mut rest);
        for label in Vec::from_iter(rest.iter().filter_map(marker)) {
            if let Some(goto) = self.entrance(&rest, label) {
                let reason = "jumps into a loop, a `switch` or an `exchange` block";
                let help = "move the label after it, or set a flag that its condition tests";
                self.refuse_goto(label, goto, reason, help);
            }
        }
        rest.reverse();
        while let Some(mut stmt) = rest.pop() {
            let Some(label) = marker(&stmt) else {
                self.enclose_within(&mut stmt, count);
                block.push(stmt);
                continue;
            };
            let jumps = |it: &Stmt| !gotos(from_ref(it), label).is_empty();
            let Some(first) = block.iter().position(jumps) else {
                continue;
            };
            *count += 1;
            if *count > NESTING {
                let _: Checked<()> = self.refuse_label_count(stmt.span);
                return;
            }
            let mut body = block.split_off(first);
            let is_named = |id| walk::any_expression(&rest, &mut |it| it.root() == Some(id));
            // A pointer that is set before the label may lead, after it, to whatever has an address.
            let addressed = access::addressed(&body);
            let mut set = access::declared(&body);
            walk::expressions(&body, &mut |node| {
                if let ExprKind::Assign { place, .. } = &node.kind {
                    set.extend(place.root());
                }
            });
            let is_linked = (set.union(&addressed))
                .any(|&it| self.variable(it).ty.holds_pointers() && is_named(it));
            let is_needed = |id| (is_linked && addressed.contains(&id)) || is_named(id);
            self.split_declarations(&mut body, &is_needed, block);
            block.push(build::labelled(label, body, stmt.span));
        }
    }

    fn enclose_within(&mut self, stmt: &mut Stmt, count: &mut usize) {
        self.share_cases(stmt);
        for block in stmt.blocks_mut() {
            self.enclose(block, count);
        }
        if let StmtKind::ExchangeAsync(body) = &stmt.kind {
            for exit in exits::exits(body) {
                let Exit::Goto(label) = exit else { continue };
                let help = "decide before the block, or after `exchange_wait()`";
                for goto in gotos(body, label) {
                    self.refuse_goto(label, goto, "cannot leave an `exchange_async` block", help);
                }
            }
        }
    }

    /// If one case of a `switch` goes to another, puts all in one block, and has the `switch` go to them.
    fn share_cases(&mut self, stmt: &mut Stmt) {
        let is_crossed = |stmt: &Stmt| {
            !self.is_entered(from_ref(stmt)) && stmt.parts().1.iter().any(|it| self.is_entered(it))
        };
        if !(matches!(stmt.kind, StmtKind::Switch { .. }) && is_crossed(stmt)) {
            return;
        }
        let (span, mut cases) = (stmt.span, Vec::new());
        for body in stmt.blocks_mut() {
            let (goto, label) = self.new_jump(span);
            cases.push(label);
            cases.append(body);
            body.push(goto);
        }
        let no_case = build::stmt(StmtKind::Break, span);
        let body = [stmt.clone(), no_case].into_iter().chain(cases);
        *stmt = build::breakable(body.collect(), span);
    }
}
