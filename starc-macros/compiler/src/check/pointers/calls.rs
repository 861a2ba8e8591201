//! Calls of functions that take or return pointers.
//!
//! The callee's instance has a reference for each variable that the arguments may lead to, and
//! addresses are renumbered on the way in and out. Each variable is passed once, however many
//! pointers lead into it, and a file-scope variable keeps its name, so the callee sees every overlap.

use super::rewrite::{Rewriter, take};
use super::targets::Targets;
use super::{addresses, erased};
use crate::check::prelude::*;
use crate::check::typing::Bindings;

/// Variables, each with the one that stands for it on the other side of a call.
type Pairs = Vec<(VarId, VarId)>;

impl Rewriter<'_, '_> {
    pub fn call(&mut self, call: Expr) -> (Expr, Targets) {
        let (ty, parallel, span) = (erased(&call.ty), call.parallel, call.span);
        let ExprKind::Call(template, mut args) = call.kind else {
            return (call, Targets::default());
        };
        let params = self.program().function(template).params.clone();
        let (mut inwards, mut pointers) = (Pairs::new(), Vec::new());
        for (arg, param) in args.iter_mut().zip(params) {
            let targets = self.expr(arg);
            let targets = self.lend(targets, (template, param), &mut inwards);
            let (address, targets) = self.renumber((take(arg), targets), &inwards);
            *arg = address;
            pointers.push(targets);
        }
        for &(root, _) in &inwards {
            let mut held = self.targets_of(root);
            held.keep(|it| self.is_live(it));
            pointers.push(held.renamed(&inwards));
            let Variable { ty, parallel, .. } = self.program().variable(root);
            args.push(build::node(
                ExprKind::Variable(root),
                erased(ty),
                *parallel,
                span,
            ));
        }
        let references = inwards.iter().map(|pair| pair.1).collect();
        let Some(index) = (self.analysis).instance(template, references, pointers, self.instance)
        else {
            let name = &self.program().function(template).name;
            let message = format!(
                "the compiler cannot tell where the pointers of `{name}` point: its calls mix ever more variables"
            );
            (self.errors).add(span, message, "keep the data in one array, and pass that");
            return (build::zero(ty, span), Targets::default());
        };
        self.callees.insert(index);
        let outwards = Vec::from_iter(inwards.iter().map(|&(root, reference)| (reference, root)));
        for &(reference, root) in &outwards {
            let stored = self.analysis.instances[index].pointers[&reference].clone();
            self.note_store(root, stored.renamed(&outwards), span);
        }
        let callee = &mut self.analysis.instances[index];
        callee.callers.extend(self.instance);
        let call = build::node(ExprKind::Call(callee.function, args), ty, parallel, span);
        let result = callee.result.clone();
        self.renumber((call, result), &outwards)
    }

    /// Gives the callee a reference to each variable that `targets`, the argument of its parameter,
    /// leads to through any number of pointers. Returns the targets that still exist.
    fn lend(
        &mut self,
        mut targets: Targets,
        (template, param): (FunctionId, VarId),
        pairs: &mut Pairs,
    ) -> Targets {
        targets.keep(|root| self.is_live(root));
        for root in targets.roots() {
            if !self.analysis.keeps_name(template, root) && pairs.iter().all(|it| it.0 != root) {
                let reference = self.analysis.reference(template, pairs.len(), root, param);
                pairs.push((root, reference));
                self.lend(self.targets_of(root), (template, param), pairs);
            }
        }
        targets
    }

    /// A pointer, with the first variable of each pair replaced by the second.
    fn renumber(
        &mut self,
        (mut address, targets): (Expr, Targets),
        pairs: &Pairs,
    ) -> (Expr, Targets) {
        let (roots, parallel) = (targets.roots(), address.parallel);
        let used = pairs.iter().filter(|pair| roots.contains(&pair.0));
        let numbers =
            used.map(|&(from, to)| (self.analysis.number(from), self.analysis.number(to)));
        let changes = Vec::from_iter(numbers.filter(|(from, to)| from != to));
        let mut bindings = Bindings::default();
        if !changes.is_empty() {
            if targets.is_ambiguous() {
                address = self.share(&mut bindings, address);
            }
            address = addresses::renumbered(address, &changes, targets.is_ambiguous());
        }
        (
            bindings.around(Expr {
                parallel,
                ..address
            }),
            targets.renamed(pairs),
        )
    }
}
