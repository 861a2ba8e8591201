//! The walk over one function, which turns pointers into addresses and notes where they point.

use super::addresses::{self, ADDRESS};
use super::targets::Targets;
use super::{Analysis, erased};
use crate::check::prelude::*;
use crate::check::typing::Bindings;
use crate::limits::NESTING;

const LASTING_FIX: &str = "have the caller pass the variable, or make it `static`";

pub struct Rewriter<'a, 'p> {
    pub analysis: &'a mut Analysis<'p>,
    /// The instance being rewritten; none for the initialisers at file scope.
    pub instance: Option<usize>,
    pub errors: Diagnostics,
    pub callees: BTreeSet<usize>,
    /// The parameters, and the locals whose declarations are in scope.
    live: Vec<VarId>,
    /// Where the place of the innermost assignment may point.
    old: Targets,
}

impl<'a, 'p> Rewriter<'a, 'p> {
    fn new(analysis: &'a mut Analysis<'p>, instance: Option<usize>) -> Self {
        Self {
            analysis,
            instance,
            errors: Diagnostics::default(),
            callees: BTreeSet::new(),
            live: Vec::new(),
            old: Targets::default(),
        }
    }

    pub fn initialise_globals(analysis: &'a mut Analysis<'p>, errors: &mut Diagnostics) {
        let mut this = Self::new(analysis, None);
        for id in (0..this.program().variables.len()).map(VarId) {
            if let Storage::Global(value) = &mut this.analysis.program.variables[id.0].storage {
                let mut value = value.take();
                this.declare(id, value.as_mut());
                this.analysis.program.variables[id.0].storage = Storage::Global(value);
            }
        }
        errors.append(this.errors);
    }

    pub fn rewrite(analysis: &'a mut Analysis<'p>, index: usize) {
        let (program, instance) = (&analysis.program, &analysis.instances[index]);
        let mut body = walk::body(program.function(instance.template)).to_vec();
        let live = program.function(instance.function).params.clone();
        let mut this = Self::new(analysis, Some(index));
        this.live = live;
        body.iter_mut().for_each(|stmt| this.statement(stmt));
        if !matches!(body.last().map(|it| &it.kind), Some(StmtKind::Return(_))) {
            this.note_result(&Targets::null());
        }
        let instance = &mut this.analysis.instances[index];
        (instance.body, instance.callees, instance.errors) = (body, this.callees, this.errors);
    }

    pub fn program(&self) -> &Program {
        self.analysis.program
    }

    pub fn is_live(&self, variable: VarId) -> bool {
        access::is_global(self.program(), variable) || self.live.contains(&variable)
    }

    fn statement(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Declare(variable, value) => return self.declare(*variable, value.as_mut()),
            StmtKind::Return(Some(value)) => {
                let (span, mut targets) = (value.span, self.expr(value));
                let message = |name: &str| {
                    format!("this may return a pointer into `{name}`, which ends with the call")
                };
                self.expect_lasting(
                    &mut targets,
                    access::is_outside,
                    (span, message, LASTING_FIX),
                );
                return self.note_result(&targets);
            }
            _ => stmt
                .exprs_mut()
                .into_iter()
                .for_each(|it| drop(self.expr(it))),
        }
        let outer = self.live.len();
        let opens_scope = !walk::is_exchange(stmt);
        let shares_scope = !opens_scope || matches!(stmt.kind, StmtKind::Switch { .. });
        for block in stmt.blocks_mut() {
            block.iter_mut().for_each(|inner| self.statement(inner));
            if !shares_scope {
                self.live.truncate(outer);
            }
        }
        if opens_scope {
            self.live.truncate(outer);
        }
    }

    fn declare(&mut self, variable: VarId, value: Option<&mut Expr>) {
        self.live.push(variable);
        let span = self.program().variable(variable).span;
        let targets = value.map_or_else(Targets::null, |value| self.expr(value));
        self.note_store(variable, targets, span);
    }

    /// Reports and drops the targets for which `lasts` does not hold.
    fn expect_lasting(
        &mut self,
        targets: &mut Targets,
        lasts: fn(&Program, VarId) -> bool,
        (span, message, help): (Span, impl Fn(&str) -> String, &str),
    ) {
        let program = &*self.analysis.program;
        if let Some(local) = targets.roots().into_iter().find(|it| !lasts(program, *it)) {
            (self.errors).add(span, message(&program.variable(local).name), help);
            targets.keep(|it| lasts(program, it));
        }
    }

    fn note_result(&mut self, targets: &Targets) {
        let instance = self.instance.map(|it| &mut self.analysis.instances[it]);
        if let Some(instance) = instance
            && self
                .analysis
                .program
                .function(instance.template)
                .returns
                .holds_pointers()
            && instance.result.include(targets)
        {
            self.analysis.pending.extend(&instance.callers);
        }
    }

    pub fn note_store(&mut self, variable: VarId, mut targets: Targets, span: Span) {
        let Variable { name, ty, .. } = self.program().variable(variable).clone();
        if !ty.holds_pointers() {
            return;
        }
        let instance = (self.instance).filter(|_| !access::is_global(self.program(), variable));
        let message =
            |local: &str| format!("`{name}` outlives this call, so it cannot point into `{local}`");
        if let Some(index) = instance {
            let is_callers = access::is_reference(self.program(), variable);
            if is_callers {
                self.expect_lasting(
                    &mut targets,
                    access::is_outside,
                    (span, message, LASTING_FIX),
                );
            }
            let instance = &mut self.analysis.instances[index];
            if (instance.pointers.entry(variable).or_default()).include(&targets) {
                let callers = instance.callers.iter().filter(|_| is_callers);
                self.analysis.pending.extend(callers.chain([&index]));
            }
            return;
        }
        let help = "point it only at file-scope variables, in functions that are `static`, or make it a parameter";
        self.expect_lasting(&mut targets, access::is_global, (span, message, help));
        if (self.analysis.globals.entry(variable).or_default()).include(&targets) {
            (self.analysis.pending).extend(0..self.analysis.instances.len());
        }
    }

    pub fn targets_of(&self, variable: VarId) -> Targets {
        let own = self
            .instance
            .map(|it| &self.analysis.instances[it].pointers);
        let known = own.and_then(|it| it.get(&variable));
        let known = known.or_else(|| self.analysis.globals.get(&variable));
        known.cloned().unwrap_or_default()
    }

    /// Rewrites `expr`, and says where its value may point.
    pub fn expr(&mut self, expr: &mut Expr) -> Targets {
        let (ty, parallel) = (expr.ty.clone(), expr.parallel);
        let (rewritten, targets) = match &expr.kind {
            _ if expr.via_pointer().is_some() => self.load(take(expr)),
            ExprKind::Pointer(..) => self.operator(take(expr)),
            ExprKind::Assign { place, .. } if place.via_pointer().is_some() => {
                self.store(take(expr))
            }
            ExprKind::Call(callee, _) if access::has_pointer_signature(self.program(), *callee) => {
                self.call(take(expr))
            }
            ExprKind::Call(..) | ExprKind::Collective(_) => {
                (self.with_references(take(expr)), Targets::default())
            }
            ExprKind::Zero if ty.pointee().is_some() => {
                (build::zero(ADDRESS, expr.span), Targets::null())
            }
            ExprKind::Variable(variable) if ty.pointee().is_some() => {
                let targets = self.targets_of(*variable);
                // A constant address lets later passes see which element each index selects.
                let known = targets.only_place(self.program()).map(|(root, offset)| {
                    addresses::plus(
                        addresses::address_of(self.analysis.number(root), expr.span),
                        offset.into(),
                    )
                });
                (known.unwrap_or_else(|| take(expr)), targets)
            }
            _ => {
                let targets = self.operands(expr);
                (take(expr), targets)
            }
        };
        // A helper that is given a pvar sees it as a scalar, so the variables do not decide this.
        *expr = Expr {
            ty: erased(&ty),
            parallel,
            ..rewritten
        };
        if !ty.holds_pointers() {
            return Targets::default();
        }
        // Each use nests one choice in another for each target.
        if targets.parts.len() > NESTING {
            let message =
                format!("this pointer may point to more than {NESTING} variables and strings");
            let help = "keep them in one array, as in `const char names[][16]`";
            self.errors.add(expr.span, message, help);
            return Targets::default();
        }
        targets
    }

    /// Rewrites the operands of a node that keeps its form.
    fn operands(&mut self, expr: &mut Expr) -> Targets {
        let span = expr.span;
        let mut targets = match (&mut expr.kind, &expr.ty) {
            (ExprKind::Variable(variable), _) => return self.targets_of(*variable),
            (ExprKind::Old, _) => return self.old.clone(),
            (ExprKind::Comma(first, last), _) => {
                self.expr(first);
                return self.expr(last);
            }
            (ExprKind::Let(temporary, value, body), _) => {
                let outer = self.live.len();
                self.declare(*temporary, Some(value));
                let targets = self.expr(body);
                self.live.truncate(outer);
                return targets;
            }
            (
                ExprKind::Assign {
                    place,
                    value,
                    yields_old,
                },
                _,
            ) => {
                let old = self.operands(place);
                place.ty = erased(&place.ty);
                return self.assigned(
                    (Vec::from_iter(place.root()), old),
                    value,
                    *yields_old,
                    span,
                );
            }
            (ExprKind::Aggregate(parts), Type::Array(_, length))
                if *length == Length::Fixed(parts.len() as u64) =>
            {
                Targets::default()
            }
            (ExprKind::Aggregate(_) | ExprKind::Zero, _) => Targets::null(),
            _ => Targets::default(),
        };
        for operand in expr.operands_mut() {
            targets.include(&self.expr(operand));
        }
        targets
    }

    /// Rewrites the `value` of an assignment to any of `roots`, which held `old`. Says where the
    /// assignment's result may point.
    pub fn assigned(
        &mut self,
        (roots, old): (Vec<VarId>, Targets),
        value: &mut Expr,
        yields_old: bool,
        span: Span,
    ) -> Targets {
        let outer = std::mem::replace(&mut self.old, old);
        let new = self.expr(value);
        let old = std::mem::replace(&mut self.old, outer);
        for root in roots {
            self.note_store(root, new.clone(), span);
        }
        if yields_old { old } else { new }
    }

    /// Any operator on pointers but `*`.
    fn operator(&mut self, expr: Expr) -> (Expr, Targets) {
        let (ExprKind::Pointer(op, mut operands), span) = (expr.kind, expr.span) else {
            return (build::zero(ADDRESS, expr.span), Targets::default());
        };
        let mut first = operands.remove(0);
        let size = (first.ty.pointee()).map_or(1, |it| it.ty.size(&self.program().records).max(1));
        match (op, operands.pop()) {
            (PointerOp::Address, _) => self.address(first),
            (PointerOp::Offset, Some(mut count)) => {
                let targets = self.expr(&mut first);
                self.expr(&mut count);
                self.advance((first, targets), count, size)
            }
            (PointerOp::Difference, Some(second)) => (
                self.difference([first, second], size, span),
                Targets::default(),
            ),
            _ => (self.count(first, span), Targets::default()),
        }
    }

    /// A rewritten pointer, moved by `count` values of `size` bytes.
    pub fn advance(
        &self,
        (address, targets): (Expr, Targets),
        count: Expr,
        size: u64,
    ) -> (Expr, Targets) {
        match build::constant(&count) {
            Some(0) => (address, targets),
            _ => (
                addresses::advanced(address, count, size),
                targets.moved(self.program()),
            ),
        }
    }

    fn difference(&mut self, [mut left, mut right]: [Expr; 2], size: u64, span: Span) -> Expr {
        let mut targets = self.expr(&mut left);
        targets.include(&self.expr(&mut right));
        let (mut bindings, mut check) = (Bindings::default(), build::nothing(span));
        if targets.is_ambiguous() {
            (left, right) = (
                self.bind(&mut bindings, left),
                self.bind(&mut bindings, right),
            );
            let [a, b] = [&left, &right].map(addresses::variable_at);
            let are_apart = build::binary(BinaryOp::Ne, a, b, span);
            check = build::fail_if(are_apart, Failure::StrayPointer, span);
        }
        let count = addresses::values_in(build::binary(BinaryOp::Sub, left, right, span), size);
        bindings.around(build::after([check], build::convert(count, Number::I32)))
    }

    /// A temporary that holds `value`.
    pub fn bind(&mut self, bindings: &mut Bindings, value: Expr) -> Expr {
        let Analysis { program, notes, .. } = self.analysis;
        bindings.add(program, notes, value)
    }

    /// A stand-in for `value` that can be used many times, while nothing else has an effect.
    pub fn share(&mut self, bindings: &mut Bindings, value: Expr) -> Expr {
        match value.kind {
            ExprKind::Int(_) | ExprKind::Variable(_) => value,
            _ => self.bind(bindings, value),
        }
    }
}

pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, build::nothing(expr.span))
}
