//! Calls of functions that take or return pointers.
//!
//! The callee's instance has a reference for each variable that the arguments may point into, and
//! addresses are renamed on the way in and out. Each variable is passed once, however many pointers
//! lead into it, and a file-scope variable keeps its name, so the callee sees every overlap.

use super::addresses;
use super::rewrite::{Rewriter, take};
use super::targets::Targets;
use super::{Analysis, erased};
use crate::check::prelude::*;
use crate::check::typing::Bindings;

/// The most instances of one function that lead to one another by recursion.
const MOST_NESTED: usize = 32;

/// The most instances in a program.
const MOST_INSTANCES: usize = 8192;

/// What decides the parameter for a caller's variable: the template, the position among such
/// parameters, the type of the variable or of its elements, and the variable's other properties.
#[derive(PartialEq, Eq, Hash)]
pub struct ReferenceKey {
    template: FunctionId,
    position: usize,
    element: Type,
    is_array: bool,
    parallel: bool,
    constant: bool,
}

impl Analysis<'_> {
    /// The parameter of `template` at `position` that can stand for `root`, named after `pointer`.
    fn reference(
        &mut self,
        template: FunctionId,
        position: usize,
        root: VarId,
        pointer: VarId,
    ) -> VarId {
        let (variable, pointer) = (self.program.variable(root), self.program.variable(pointer));
        let id = VarId(self.program.variables.len());
        let (element, ty, storage) = match &variable.ty {
            Type::Array(element, _) => (
                &**element,
                Type::Array(element.clone(), Length::Open(id)),
                Storage::Array,
            ),
            ty => (ty, ty.clone(), Storage::Pointer),
        };
        let key = ReferenceKey {
            template,
            position,
            element: element.clone(),
            is_array: matches!(storage, Storage::Array),
            parallel: variable.parallel,
            constant: self.is_constant(root),
        };
        let reference = Variable {
            name: pointer.name.clone(),
            ty,
            parallel: key.parallel,
            constant: key.constant,
            storage,
            span: pointer.span,
        };
        *self.references.entry(key).or_insert_with(|| {
            self.program.variables.push(reference);
            id
        })
    }

    /// Whether callees name `root` themselves. A literal is passed, so that one instance serves all
    /// strings, unless a pointer at file scope might come to hold it.
    fn keeps_name(&self, root: VarId) -> bool {
        let is_passed = self.notes.literals.contains(&root) && self.globals.is_empty();
        access::is_global(self.program, root) && !is_passed
    }

    /// The instance whose parameters point to `params`, by way of `references`. There is none if
    /// the instances would never end.
    fn instance(
        &mut self,
        template: FunctionId,
        (params, references): (Vec<Targets>, Vec<VarId>),
        parent: Option<usize>,
    ) -> Option<usize> {
        let key = (template, params);
        if let Some(index) = self.known.get(&key) {
            return Some(*index);
        }
        let callers = std::iter::successors(parent, |it| self.instances[*it].parent);
        let nested = callers.filter(|it| self.instances[*it].template == template);
        if nested.count() >= MOST_NESTED || self.instances.len() >= MOST_INSTANCES {
            return None;
        }
        let original = self.program.function(template);
        let pointers = original.params.iter().copied().zip(key.1.clone()).collect();
        let function = Function {
            name: original.name.clone(),
            params: [&original.params[..], &references].concat(),
            returns: original.returns.clone(),
            body: Body::Defined(Vec::new()),
            effects: Effects::default(),
            ..*original
        };
        self.program.functions.push(function);
        let id = FunctionId(self.program.functions.len() - 1);
        let index = self.add_instance(template, id, parent);
        self.instances[index].pointers = pointers;
        self.known.insert(key, index);
        Some(index)
    }
}

impl Rewriter<'_, '_> {
    pub fn call(&mut self, call: Expr) -> (Expr, Targets) {
        let (ty, parallel, span) = (erased(&call.ty), call.parallel, call.span);
        let ExprKind::Call(template, mut args) = call.kind else {
            return (call, Targets::default());
        };
        let params = self.program().function(template).params.clone();
        // Each of the caller's variables, and the callee's reference to it.
        let mut inwards: Vec<(VarId, VarId)> = Vec::new();
        let mut pointers = Vec::new();
        for (arg, param) in args.iter_mut().zip(params) {
            let mut targets = self.expr(arg);
            targets.keep(|root| self.is_live(root));
            for root in targets.roots() {
                if !self.analysis.keeps_name(root) && inwards.iter().all(|pair| pair.0 != root) {
                    let reference = self
                        .analysis
                        .reference(template, inwards.len(), root, param);
                    inwards.push((root, reference));
                }
            }
            let (address, targets) = self.rename((take(arg), targets), &inwards);
            *arg = address;
            pointers.push(targets);
        }
        let references = inwards.iter().map(|pair| pair.1).collect();
        let Some(index) = self
            .analysis
            .instance(template, (pointers, references), self.instance)
        else {
            let name = &self.program().function(template).name;
            let message = format!(
                "the compiler cannot tell where the pointers of `{name}` point: its calls mix ever more variables"
            );
            let help = "keep the data in one array, and pass that";
            self.errors.add(span, message, help);
            return (build::zero(ty, span), Targets::default());
        };
        self.callees.insert(index);
        let callee = &mut self.analysis.instances[index];
        callee.callers.extend(self.instance);
        let (function, result) = (callee.function, callee.result.clone());
        args.extend(inwards.iter().map(|&(root, _)| {
            let Variable { ty, parallel, .. } = self.program().variable(root);
            build::node(ExprKind::Variable(root), ty.clone(), *parallel, span)
        }));
        let call = build::node(ExprKind::Call(function, args), ty, parallel, span);
        let outwards = Vec::from_iter(inwards.iter().map(|&(root, reference)| (reference, root)));
        self.rename((call, result), &outwards)
    }

    /// A pointer, with the first variable of each pair replaced by the second.
    fn rename(
        &mut self,
        (mut address, targets): (Expr, Targets),
        pairs: &[(VarId, VarId)],
    ) -> (Expr, Targets) {
        let (roots, parallel) = (targets.roots(), address.parallel);
        let changes = |pair: &&(VarId, VarId)| pair.0 != pair.1 && roots.contains(&pair.0);
        let pairs = Vec::from_iter(pairs.iter().filter(changes).copied());
        if pairs.is_empty() {
            return (address, targets);
        }
        let mut bindings = Bindings::default();
        if targets.is_ambiguous() {
            address = self.share(&mut bindings, address);
        }
        let address = addresses::renamed(address, &pairs, targets.is_ambiguous());
        (
            bindings.around(Expr {
                parallel,
                ..address
            }),
            targets.renamed(&pairs),
        )
    }
}
