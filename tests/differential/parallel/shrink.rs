//! The ways to make a program one step smaller. Not every result is valid.

use super::tree::*;

const RUN: usize = 4;

/// Counts down to the edit that is wanted.
struct Countdown(usize);

impl Countdown {
    fn is_due(&mut self) -> bool {
        let is_due = self.0 == 0;
        self.0 = self.0.wrapping_sub(1);
        is_due
    }
}

/// The program after edit number `edit`, if it has that many.
///
/// Whole statements come first, and from the end, so that a use goes before its declaration.
pub fn smaller(program: &Program, edit: usize) -> Option<Program> {
    let (mut program, mut edit) = (program.clone(), Countdown(edit));
    let is_edited = [remove_run, remove_statement, simplify_operands]
        .iter()
        .any(|pass| {
            let mut functions = program.functions.iter_mut().rev();
            functions.any(|function| pass(&mut function.body, &mut edit))
        });
    is_edited.then_some(program)
}

fn blocks(stmt: &mut Stmt) -> &mut [Block] {
    match stmt {
        Stmt::Branch(_, _, arms) => arms,
        Stmt::Switch { cases, .. } => cases,
        Stmt::Loop { body, .. }
        | Stmt::Exchange(body)
        | Stmt::ExchangeAsync(body)
        | Stmt::Labelled(_, body) => std::slice::from_mut(body),
        _ => &mut [],
    }
}

/// Removes a few of a function's statements at once, which saves builds. Its `return` stays.
fn remove_run(body: &mut Block, edit: &mut Countdown) -> bool {
    let mut ends = (RUN..body.len()).rev().step_by(RUN);
    let Some(end) = ends.find(|_| edit.is_due()) else {
        return false;
    };
    body.drain(end - RUN..end);
    true
}

fn remove_statement(block: &mut Block, edit: &mut Countdown) -> bool {
    for at in (0..block.len()).rev() {
        if matches!(block[at], Stmt::ExchangeWait) && edit.is_due() {
            let is_start = |it: &Stmt| matches!(it, Stmt::ExchangeAsync(_));
            let start = block[..at].iter().rposition(is_start).unwrap_or(at);
            block.drain(start..=at);
            return true;
        }
        if edit.is_due() {
            block.remove(at);
            return true;
        }
        if let Some(inner) = blocks(&mut block[at]).first().cloned()
            && edit.is_due()
        {
            block.splice(at..=at, inner);
            return true;
        }
        if let Stmt::Branch(Split::BalancedIf, _, arms) = &mut block[at]
            && remove_pair(arms, edit)
        {
            return true;
        }
        let mut inner = blocks(&mut block[at]).iter_mut();
        if inner.any(|inner| remove_statement(inner, edit)) {
            return true;
        }
    }
    false
}

/// Removes a collective from both arms.
fn remove_pair(arms: &mut [Block; 2], edit: &mut Countdown) -> bool {
    let [first, second] = arms.each_ref().map(|arm| {
        let communicates = |at: &usize| matches!(&arm[*at], Stmt::Expr(it) if has_collective(it));
        Vec::from_iter((0..arm.len()).filter(communicates))
    });
    let pair = first.into_iter().zip(second).find(|_| edit.is_due());
    pair.map(|(a, b)| (arms[0].remove(a), arms[1].remove(b)))
        .is_some()
}

fn has_collective(expr: &Expr) -> bool {
    matches!(expr.op, Op::Collective(_)) || expr.operands.iter().any(has_collective)
}

/// Conditions are left alone, since their form decides what the code under them means.
fn simplify_operands(block: &mut Block, edit: &mut Countdown) -> bool {
    block.iter_mut().any(|stmt| match stmt {
        Stmt::Declare(_, Some(value))
        | Stmt::Expr(value)
        | Stmt::Return(value)
        | Stmt::Print(value)
        | Stmt::SetLed(value) => simplify(value, edit),
        _ => (blocks(stmt).iter_mut()).any(|inner| simplify_operands(inner, edit)),
    })
}

/// Replaces an operation by one of its operands. A place stays one, since it may be written.
fn simplify(expr: &mut Expr, edit: &mut Countdown) -> bool {
    let fits = |operand: &&Expr| operand.ty == expr.ty && operand.op != Op::Address;
    let is_place = expr.op == Op::Address || expr.root().is_some();
    let operands = expr.operands.iter().filter(|_| !is_place);
    if let Some(operand) = operands.filter(fits).find(|_| edit.is_due()) {
        *expr = operand.clone();
        return true;
    }
    if let Op::Collective(op) = expr.op
        && let Some((op, operands)) = plainer(op, &expr.operands)
        && edit.is_due()
    {
        *expr = Op::Collective(op).of(expr.ty, operands);
        return true;
    }
    expr.operands.iter_mut().any(|it| simplify(it, edit))
}

/// The collective without its last argument, if that is optional.
fn plainer(op: Collective, operands: &[Expr]) -> Option<(Collective, &[Expr])> {
    use Collective::{Extreme, Reduce, Scan, Shift};
    let (_, rest) = operands.split_last()?;
    Some(match op {
        Scan(by, groups, mut sweep) if sweep.backward => {
            sweep.backward = false;
            (Scan(by, groups, sweep), operands)
        }
        Shift if rest.len() == 3 => (Shift, rest),
        _ if op.groups() == Groups::Whole => return None,
        Scan(by, _, sweep) => (Scan(by, Groups::Whole, sweep), rest),
        Reduce(by, _) => (Reduce(by, Groups::Whole), rest),
        Extreme(name, _) => (Extreme(name, Groups::Whole), rest),
        _ => return None,
    })
}
