//! The statements that change a shared parameter.

use super::{returning, roots, store, when};
use crate::ast::UnaryOp;
use crate::check::typing::expressions::is_named;
use crate::check::typing::prelude::*;

/// How the updates of one shared parameter combine.
#[derive(Clone)]
pub struct Combining {
    /// The thread's own copy of the parameter.
    pub shared: VarId,
    operator: Operator,
    /// The operator as a function of two values.
    pub combine: FunctionId,
    /// The same for two parts. A part is `{ present, value }`, since there may be no identity.
    pub join: FunctionId,
    /// The type of `present`. It is as wide as its padding would be, since padding stays out of vectors.
    pub flag: Number,
    /// The thread's part, as a place in its record.
    pub part: Expr,
}

/// An associative operator, or a function that is promised to be.
#[derive(Clone, PartialEq)]
enum Operator {
    Binary(BinaryOp),
    Function(String),
}

impl Operator {
    fn spelling(&self) -> &str {
        match self {
            Self::Binary(op) => op.spelling(),
            Self::Function(name) => name,
        }
    }
}

/// What `target = operator(target, operand)` does to its target, however it was spelled: the
/// operator, its token and the operand.
type Update = (Operator, Span, ast::Expr);

/// ```text
/// update = name ( "++" | "--" ) | ( "++" | "--" ) name | name operator "=" operand
///        | name "=" name operator operand | name "=" function "(" name "," operand ")"
///        | name "=" operand commutative-operator name
/// ```
fn recognise(expr: &ast::Expr, target: &str) -> Option<Update> {
    use BinaryOp::{Add, And, Mul, Or, Sub, Xor};
    use ast::ExprKind::{Assign, Binary, Call, Int, Unary};
    let binary = |op, span, operand: &ast::Expr| {
        let is_associative = matches!(op, Add | Sub | Mul | And | Or | Xor);
        is_associative.then(|| (Operator::Binary(op), span, operand.clone()))
    };
    let one = Int(1, Number::I32).at(expr.span);
    match &expr.kind {
        Unary(UnaryOp::PreIncrement | UnaryOp::PostIncrement, _) => binary(Add, expr.span, &one),
        Unary(UnaryOp::PreDecrement | UnaryOp::PostDecrement, _) => binary(Sub, expr.span, &one),
        Assign(Some(op), _, operand) => binary(*op, expr.span, operand),
        Assign(None, _, value) => match &value.kind {
            Call(f, args) if args.len() == 2 && is_named(&args[0], target) => {
                Some((Operator::Function(f.text.clone()), f.span, args[1].clone()))
            }
            Binary(op, a, b) if is_named(a, target) => binary(*op, value.span, b),
            Binary(op, a, b) if is_named(b, target) && *op != Sub => binary(*op, value.span, a),
            _ => later_terms(value, target).and_then(|(plus, terms)| binary(Add, plus, &terms)),
        },
        _ => None,
    }
}

/// The first `+` and the `a - b` of `target + a - b`.
fn later_terms(sum: &ast::Expr, target: &str) -> Option<(Span, ast::Expr)> {
    match &sum.kind {
        ast::ExprKind::Binary(BinaryOp::Add, left, right) if is_named(left, target) => {
            Some((sum.span, (**right).clone()))
        }
        ast::ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), left, right) => {
            let (plus, left) = later_terms(left, target)?;
            let terms = ast::ExprKind::Binary(*op, left.into(), right.clone());
            Some((plus, terms.at(sum.span)))
        }
        _ => None,
    }
}

/// A part that holds `value`, and has a flag of this type.
pub fn present(part: &Type, flag: Number, value: Expr) -> Expr {
    let span = value.span;
    build::aggregate([Expr::int(1, flag, span), value], part.clone(), span)
}

pub fn flag_of(part: &Expr, flag: Number) -> Expr {
    build::member(part.clone(), 0, Type::Number(flag), part.span)
}

pub fn value_of(part: &Expr, ty: &Type) -> Expr {
    build::member(part.clone(), 1, ty.clone(), part.span)
}

fn call(function: FunctionId, left: Expr, right: Expr) -> Expr {
    let (ty, span) = (right.ty.clone(), right.span);
    Expr::new(ExprKind::Call(function, vec![left, right]), ty, span)
}

impl Checker {
    /// Checks `expr` if it is an update of a shared parameter.
    pub(super) fn update(&mut self, expr: &ast::Expr, span: Span) -> Option<Checked<StmtKind>> {
        let (ast::ExprKind::Unary(_, place) | ast::ExprKind::Assign(_, place, _)) = &expr.kind
        else {
            return None;
        };
        let mut shared = self.thread.as_ref()?.shared.iter();
        let shared = *shared.find(|it| is_named(place, &self.variable(**it).name))?;
        let update = recognise(expr, &self.variable(shared).name)?;
        Some(self.contribute(shared, update, span))
    }

    /// `part = join(part, { true, operand }); if (reading) target = combine(target, operand);`
    fn contribute(&mut self, shared: VarId, update: Update, span: Span) -> Checked<StmtKind> {
        let (mut operator, token, operand) = update;
        let (target, mut body) = (self.mention(shared, span), Vec::new());
        self.expect_writable(&target, span)?;
        let mut operand = self.value_as(&operand, &target.ty)?;
        // Subtraction is not associative, but adding the negation is.
        if operator == Operator::Binary(BinaryOp::Sub) {
            operator = Operator::Binary(BinaryOp::Add);
            operand = self.unary(UnaryOp::Negate, operand, token)?;
        }
        let operand = self.thread_value(operand, &target.ty)?;
        let operand = self.add_local(&mut body, "operand", operand);
        let combining = self.combining(shared, operator, token)?;
        let (part, combine) = (combining.part, combining.combine);
        let addition = present(&part.ty, combining.flag, operand.clone());
        let joined = call(combining.join, part.clone(), addition);
        let own = build::assign(target.clone(), call(combine, target, operand), span);
        let reading = self.thread.as_ref().ok_or(Reported)?.reading;
        let reading = self.mention(reading, self.variable(reading).span);
        let own = build::conditional(reading, build::discard(own), build::nothing(span), span);
        let kind = StmtKind::Expr(build::comma(build::assign(part, joined, span), own, span));
        body.push(Stmt { kind, span });
        Ok(StmtKind::Block(body))
    }

    /// How the updates of `shared` combine, which the first of them decides.
    fn combining(&mut self, shared: VarId, op: Operator, span: Span) -> Checked<Combining> {
        let thread = self.thread.as_ref().ok_or(Reported)?;
        let Some(first) = thread.combinings.iter().find(|it| it.shared == shared) else {
            let combining = self.new_combining(shared, op, span)?;
            let thread = self.thread.as_mut().ok_or(Reported)?;
            thread.combinings.push(combining.clone());
            return Ok(combining);
        };
        if first.operator == op {
            return Ok(first.clone());
        }
        let name = &self.variable(shared).name;
        let (ours, theirs) = (op.spelling(), first.operator.spelling());
        let message =
            format!("`{name}` is combined with `{ours}` here, but with `{theirs}` before");
        let help = "use one associative function for all its updates, or a second shared parameter";
        self.refuse(span, message, help)
    }

    fn new_combining(&mut self, shared: VarId, op: Operator, span: Span) -> Checked<Combining> {
        let ty = &self.variable(shared).ty.clone();
        let thread = self.thread.as_ref().ok_or(Reported)?;
        let (family, record) = (thread.family.clone(), thread.record.clone());
        let number = thread.combinings.len();
        let name = |role: &str| format!("{role}{number}");
        let id = self.empty_record(self.variable(shared).span);
        let flag = match ty.align(&self.inferred.records) {
            2 => Number::U16,
            4 => Number::U32,
            8 => Number::U64,
            _ => Number::Bool,
        };
        self.append_member(id, "present", Type::Number(flag));
        self.append_member(id, "value", ty.clone());
        let part = self.add_field(&record, &name("part"), &Type::Record(id))?;

        let (params, _) = self.two_params(ty, span);
        let combined = self.apply_operator(&op, &params, span)?;
        let body = vec![returning(self.thread_value(combined, ty)?)];
        let combine = self.add_generated(&name("combine"), &family, params, ty, body);

        let (params, [left, right]) = self.two_params(&part.ty, span);
        let both = call(combine, value_of(&left, ty), value_of(&right, ty));
        let is_present = |part| build::convert(flag_of(part, flag), Number::Bool);
        let absent = build::unary(crate::tree::UnaryOp::Not, is_present(&left), span);
        let body = vec![
            when(absent, returning(right.clone())),
            when(is_present(&right), store(value_of(&left, ty), both)),
            returning(left),
        ];
        let join = self.add_generated(&name("join"), &family, params, &part.ty, body);
        Ok(Combining {
            shared,
            operator: op,
            combine,
            join,
            flag,
            part,
        })
    }

    fn two_params(&mut self, ty: &Type, span: Span) -> (Vec<VarId>, [Expr; 2]) {
        let add = |name| self.add_unnamed(name, ty.clone(), Storage::Value, span);
        let places = ["left", "right"].map(add);
        (roots(&places), places)
    }

    /// An update's operator on two variables. A function's name is looked up at file scope.
    fn apply_operator(&mut self, op: &Operator, operands: &[VarId], span: Span) -> Checked<Expr> {
        let locals = self.scopes.split_off(1);
        let value = self.scoped(|this| {
            // No identifier has a space, so these hide nothing.
            let [left, right] = [0, 1].map(|position| {
                let name = format!("operand {position}");
                let symbol = Symbol::Variable(operands[position]);
                this.scope().names.insert(name.clone(), symbol);
                ast::ExprKind::Name(name).at(span)
            });
            let kind = match op.clone() {
                Operator::Binary(op) => ast::ExprKind::Binary(op, left.into(), right.into()),
                Operator::Function(text) => {
                    ast::ExprKind::Call(Name { text, span }, vec![left, right])
                }
            };
            this.value(&kind.at(span))
        });
        self.scopes.extend(locals);
        value
    }
}
