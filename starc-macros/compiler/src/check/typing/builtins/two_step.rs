//! Exchanges in two steps: `news_send` then `news_recv`, and `nbr_async` then `nbr_wait`.
//!
//! Between the steps a value waits in a hidden pvar, of which there is one for each type that is
//! sent. A hidden scalar holds the tag of the type that waits, or zero if none does. A *slot*
//! is the place of that tag for one direction or handle.

use super::channels::Channel;
use super::collectives::fetch;
use super::constants::DIRECTIONS;
use crate::ast::{Initializer, UnaryOp};
use crate::check::typing::declarations::types::array;
use crate::check::typing::prelude::*;
use crate::collectives::IntParam;

/// An array of the same lengths as `shape`, of other elements.
fn shaped_like(shape: &Type, ty: &Type) -> Type {
    match shape {
        Type::Array(element, length) => Type::Array(Box::new(shaped_like(element, ty)), *length),
        _ => ty.clone(),
    }
}

fn known_direction(dir: &Expr) -> Option<i128> {
    build::constant(dir).filter(|dir| (0..4).contains(dir))
}

fn expect_direction(dir: &Expr, span: Span) -> Expr {
    let unsigned = build::convert(dir.clone(), Number::U32);
    let last = Expr::int(3, Number::U32, span);
    let beyond = build::binary(BinaryOp::Gt, unsigned, last, span);
    build::fail_if(beyond, Failure::BadDirection, span)
}

fn marker(key: Expr, span: Span) -> Expr {
    build::collective(Operation::Marker, vec![key], Type::Void, span)
}

/// Compares a slot's tag with `tag`, and raises `failure` if they differ.
fn expect_tag(slot: &Expr, tag: i128, failure: Failure) -> Expr {
    let tag = build::int(tag, slot.span);
    let differs = build::binary(BinaryOp::Ne, slot.clone(), tag, slot.span);
    build::fail_if(differs, failure, slot.span)
}

fn set_tag(slot: &Expr, tag: i128) -> Expr {
    build::assign(slot.clone(), build::int(tag, slot.span), slot.span)
}

impl Checker {
    /// Declares an `nbr_handle_t`, or an array of them.
    pub fn handle(
        &mut self,
        name: &Name,
        mut declared: Declared,
        storage: Storage,
        initializer: Option<&Initializer>,
    ) -> Checked<Vec<StmtKind>> {
        declared.handle = false;
        self.object(&declared, name.span)?;
        if let Some(initializer) = initializer
            && !build::is_constant(&self.initializer(&declared.ty, initializer)?)
        {
            let help = "remove the initialiser";
            return self.refuse(name.span, "a handle cannot be given a value", help);
        }
        let is_local = matches!(storage, Storage::Local);
        let tags = self.hidden(
            &name.text,
            Declared::scalar(declared.ty),
            storage,
            name.span,
        );
        self.declare(name, Symbol::Handle(tags));
        let mut declarations = vec![StmtKind::Declare(tags, None)];
        let channel = Channel::Handle(name.span);
        for ty in self.inferred.sends.types(channel, |_| true) {
            let (mailbox, _) = self.mailbox(tags, &ty, name.span)?;
            declarations.push(StmtKind::Declare(mailbox, None));
        }
        Ok(if is_local { declarations } else { Vec::new() })
    }

    fn mailbox(&mut self, tags: VarId, ty: &Type, span: Span) -> Checked<(VarId, i128)> {
        if let Some(found) = self.mailboxes.get(&(tags, ty.clone())) {
            return Ok(*found);
        }
        let shape = shaped_like(&self.variable(tags).ty, ty);
        self.within_limits(&shape, span)?;
        let declared = Declared::scalar(shape).pvar_if(true);
        let storage = self.variable(tags).storage.clone();
        let mailbox = self.hidden("mailbox", declared, storage, span);
        let made = (mailbox, self.mailboxes.len() as i128 + 1);
        self.mailboxes.insert((tags, ty.clone()), made);
        Ok(made)
    }

    /// Where a value of type `ty` waits for `slot`, as a place, and the tag of that type.
    fn mailbox_for(&mut self, slot: &Expr, ty: &Type) -> Checked<(Expr, i128)> {
        let (mailbox, tag) = self.mailbox(slot.root().ok_or(Reported)?, ty, slot.span)?;
        let index = |array, index: &Expr| build::element(array, index.clone(), slot.span);
        let whole = self.mention(mailbox, slot.span);
        Ok((access::indices(slot).into_iter().fold(whole, index), tag))
    }

    /// The slot for what is sent in a direction.
    fn news_slot(&mut self, towards: Expr, span: Span) -> Expr {
        let tags = self.news_tags.unwrap_or_else(|| {
            let declared = Declared::scalar(array(Type::INT, 4));
            self.hidden("sent", declared, Storage::Global(None), span)
        });
        self.news_tags = Some(tags);
        build::element(self.mention(tags, span), towards, span)
    }

    pub fn news_send(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let dir = self.scalar_int(call, 0, IntParam::DIRECTION);
        let (value, span) = (self.travelling(&call.args[1]), call.span);
        let known = dir.as_ref().ok().and_then(known_direction);
        self.note_sent(Channel::News(known), &value);
        let (value, mut bindings) = (value?, Bindings::default());
        let dir = self.keep(&mut bindings, dir?, &[&value]);
        let slot = self.news_slot(dir.clone(), span);
        let (mailbox, tag) = self.mailbox_for(&slot, &value.ty)?;
        // The arms of a balanced `if` must agree on both the direction and the type.
        let key =
            build::constant(&dir).map_or(mailbox.clone(), |it| build::int(4 * tag + it, span));
        let steps = [
            expect_direction(&dir, span),
            build::assign(mailbox, value, span),
            set_tag(&slot, tag),
        ];
        Ok(bindings.around(build::after(steps, marker(key, span))))
    }

    pub fn news_recv(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (dir, span) = (self.scalar_int(call, 0, IntParam::DIRECTION), call.span);
        let edge = call.args.get(1).map(|edge| self.value(edge)).transpose();
        let (edge, mut bindings) = (edge?, Bindings::default());
        let dir = self.keep(&mut bindings, dir?, &Vec::from_iter(&edge));
        let opposite = build::binary(BinaryOp::Xor, dir.clone(), build::int(2, span), span);
        let shown = |dir: &Expr, otherwise| {
            known_direction(dir).map_or(otherwise, |dir| DIRECTIONS[dir as usize])
        };
        let (from, towards) = (shown(&dir, "dir"), shown(&opposite, "dir ^ 2"));
        let unsent = [
            format!(
                "`news_recv({from})` has nothing to receive: the program has no `news_send({towards}, …)`"
            ),
            format!("to read a neighbour's `v` in one step, write `news({from}, v)`"),
        ];
        let ty = self.type_received(Channel::News(known_direction(&opposite)), span, unsent)?;
        let (slot, check) = (self.news_slot(opposite, span), expect_direction(&dir, span));
        let (mailbox, tag) = self.mailbox_for(&slot, &ty)?;
        let received = match edge.map(|it| self.edge_value(it, &ty)).transpose()? {
            None => fetch(Operation::News, dir, mailbox, span),
            Some(edge) => self.news_with_edge([dir, mailbox, edge], span),
        };
        let checks = [check, expect_tag(&slot, tag, Failure::NothingSent)];
        Ok(bindings.around(build::after(checks, received)))
    }

    /// The slot that `h`, `&h` or `handles[i]` names.
    fn handle_slot(&mut self, expr: &ast::Expr, span: Span) -> Checked<Expr> {
        let slot = match &expr.kind {
            ast::ExprKind::Unary(UnaryOp::AddressOf, inner) => self.handle_or_array(inner, span)?,
            _ => self.handle_or_array(expr, span)?,
        };
        if slot.ty != Type::INT {
            let help = "pick one, as in `handles[i]`";
            return self.refuse(expr.span, "this is an array of handles", help);
        }
        Ok(slot)
    }

    pub fn handle_or_array(&mut self, expr: &ast::Expr, span: Span) -> Checked<Expr> {
        if let ast::ExprKind::Index(base, index) = &expr.kind {
            let array = self.handle_or_array(base, span)?;
            let index = self.integer(index, "an index")?;
            if index.parallel || build::may_have_effects(&index) {
                let message =
                    "the index of a handle must be a scalar, without calls or assignments";
                return self.refuse(index.span, message, "compute it into an `int` first");
            }
            let element = self.element(array, index, expr.span)?;
            return Ok(Expr { span, ..element });
        }
        if let ast::ExprKind::Name(name) = &expr.kind
            && let Some(&Symbol::Handle(tags)) = self.lookup(name)
        {
            return Ok(self.mention(tags, span));
        }
        self.expression(expr)?;
        let help = "declare one as `nbr_handle_t h;`";
        self.refuse(expr.span, "this is not a handle", help)
    }

    pub fn nbr_async(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let dim = self.scalar_int(call, 0, IntParam::NEIGHBOUR);
        let (value, span) = (self.travelling(&call.args[1]), call.span);
        let slot = self.handle_slot(&call.args[2], span)?;
        let handle = self.variable(slot.root().ok_or(Reported)?);
        self.note_sent(Channel::Handle(handle.span), &value);
        let value = fetch(Operation::Nbr, dim?, value?, span);
        let (mailbox, tag) = self.mailbox_for(&slot, &value.ty)?;
        let steps = [
            expect_tag(&slot, 0, Failure::AlreadyPending),
            build::assign(mailbox, value, span),
            set_tag(&slot, tag),
        ];
        Ok(build::after(steps, marker(slot, span)))
    }

    pub fn nbr_wait(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        let (slot, span) = (self.handle_slot(&call.args[0], call.span)?, call.span);
        let handle = self.variable(slot.root().ok_or(Reported)?);
        let name = &handle.name;
        let unsent = [
            format!("`nbr_wait` has nothing to wait for: no `nbr_async` uses `{name}`"),
            format!("start the exchange with `nbr_async(dim, v, &{name})`, or use `nbr(dim, v)`"),
        ];
        let ty = self.type_received(Channel::Handle(handle.span), span, unsent)?;
        let (mailbox, tag) = self.mailbox_for(&slot, &ty)?;
        // Both arms of a balanced `if` reach the marker before either clears the tag.
        let steps = [
            expect_tag(&slot, tag, Failure::NothingPending),
            marker(slot.clone(), span),
            set_tag(&slot, 0),
        ];
        Ok(build::after(steps, mailbox))
    }
}
