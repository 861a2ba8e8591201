//! Expressions. Each is emitted as one operand, so Rust's precedence never matters.

use super::{Emitter, types};
use crate::ir::*;
use proc_macro2::{Literal, TokenStream};

/// The validator has found that operators have numbers.
pub fn number_of(expr: &Expr) -> Number {
    expr.ty.number().unwrap_or(Number::I32)
}

impl Emitter<'_> {
    pub(super) fn expr(&self, expr: &Expr) -> TokenStream {
        match &expr.kind {
            ExprKind::Int(value) => self.int(*value, number_of(expr)),
            ExprKind::Float(value) => self.float(*value, number_of(expr)),
            ExprKind::Bytes(bytes) => {
                let (ty, bytes) = (self.ty(&expr.ty), Literal::byte_string(bytes));
                rust!(self, __rt::from_bytes::<#ty>(#bytes))
            }
            ExprKind::Extern(path) => {
                let (path, ty) = (self.rust_path(path), self.ty(&expr.ty));
                rust!(self, ({ let __constant: #ty = #path; __constant }))
            }
            ExprKind::Load(place) => self.load(place),
            ExprKind::Aggregate(positions, parts) => self.aggregate(&expr.ty, positions, parts),
            ExprKind::Apply(operator, operands) => self.apply(*operator, operands, number_of(expr)),
        }
    }

    fn apply(&self, operator: Operator, operands: &[Expr], number: Number) -> TokenStream {
        let values = Vec::from_iter(operands.iter().map(|operand| self.expr(operand)));
        let (args, ty) = (rust!(self, #(#values),*), types::number(number));
        match operator {
            Operator::Convert => self.convert(args, number_of(&operands[0]), number),
            Operator::Reinterpret if number == Number::Fixed => rust!(self, #ty::from_bits(#args)),
            Operator::Reinterpret => rust!(self, __rt::Fixed::to_bits(#args)),
            Operator::Unary(UnaryOp::Negate) if number.is_integer() => {
                rust!(self, #ty::wrapping_neg(#args))
            }
            Operator::Unary(UnaryOp::Negate) => rust!(self, (-#args)),
            Operator::Unary(UnaryOp::Complement | UnaryOp::Not) => rust!(self, (!#args)),
            Operator::Binary(op) => {
                self.binary(op, &values[0], &values[1], number_of(&operands[0]))
            }
            Operator::Select => self.select(operands, [&values[0], &values[1], &values[2]]),
            Operator::Blend => rust!(self, __rt::blend(#args)),
            Operator::CheckDivisor(site) => {
                let site = self.site(site);
                rust!(self, __me.divisor(#args, #site)?)
            }
            Operator::CheckDimension(site) => {
                let site = self.site(site);
                rust!(self, __me.dimension(#args, #site)?)
            }
            Operator::CheckAxis(site) => {
                let site = self.site(site);
                rust!(self, __me.axis(#args, #site)?)
            }
            Operator::Min => rust!(self, __rt::math::min(#args)),
            Operator::Max => rust!(self, __rt::math::max(#args)),
            Operator::Abs => match number {
                Number::F32 => rust!(self, __rt::math::fabsf(#args)),
                Number::F64 => rust!(self, __rt::math::fabs(#args)),
                Number::Fixed => rust!(self, #ty::from_bits(#ty::to_bits(#args).wrapping_abs())),
                _ if number.is_signed() => rust!(self, #ty::wrapping_abs(#args)),
                _ => args,
            },
            Operator::Math(name) => {
                let name = self.word(name);
                rust!(self, __rt::math::#name(#args))
            }
            Operator::VectorMath(name) => {
                let name = self.word(name);
                rust!(self, __rt::math::vector::#name(#args))
            }
            Operator::Any => rust!(self, #args.any()),
            Operator::Pid => rust!(self, __me.pid()),
            Operator::Coord => rust!(self, __me.coord(#args)),
            Operator::GridRow => rust!(self, (__me.shape.row(__me.address) as i32)),
            Operator::GridCol => rust!(self, (__me.shape.col(__me.address) as i32)),
            Operator::AtBorder => rust!(self, __me.shape.at_border(__me.address, #args)),
            Operator::Processors => rust!(self, (__me.shape.processors() as i32)),
            Operator::Dimensions => rust!(self, (__me.shape.dims() as i32)),
            Operator::GridRows => rust!(self, (__me.shape.rows() as i32)),
            Operator::GridCols => rust!(self, (__me.shape.cols() as i32)),
            Operator::Axes => rust!(self, (__me.shape.axes() as i32)),
            Operator::AxisLength => rust!(self, (__me.shape.length(#args) as i32)),
            Operator::AxisIndex => rust!(self, (__me.shape.index(#args, __me.address) as i32)),
            Operator::SliceLength => rust!(self, (#args.len() as #ty)),
            Operator::OpenLength(param) => {
                let length = types::length(Length::Open(param));
                rust!(self, (#length as i32))
            }
            Operator::Frame if self.scope.is_worker => rust!(self, __cx.frame()),
            Operator::Frame => rust!(self, __lane.frame()),
            Operator::CrcErrors => {
                let lane = self.lane();
                rust!(self, #lane.crc_errors(#args))
            }
            Operator::HasLinks => rust!(self, __cx.has_links()),
            Operator::IsFlat => rust!(self, __cx.share().is_flat()),
            Operator::IsUnmasked => rust!(self, (!__MASKED)),
            Operator::Shifted(border) => {
                let method = self.word(match border {
                    Border::Wrap => "wrapped",
                    Border::Edge => "bounded",
                    Border::Clamp => "clamped",
                });
                rust!(self, __me.#method(#args))
            }
        }
    }

    /// Rust's `as` is C's conversion with our choices: it wraps integers and saturates floats.
    /// The runtime has a form of the latter that vectorises.
    pub(super) fn convert(&self, value: TokenStream, from: Number, to: Number) -> TokenStream {
        let ty = types::number(to);
        match (from, to) {
            _ if from == to => value,
            (_, Number::Bool) => {
                let zero = self.int(0, from);
                rust!(self, (#value != #zero))
            }
            (Number::Fixed, _) if to.is_float() => {
                rust!(self, (__rt::Fixed::to_f64(#value) as #ty))
            }
            (Number::Fixed, _) => rust!(self, (__rt::Fixed::to_int(#value) as #ty)),
            (_, Number::Fixed) if from.is_float() => rust!(self, #ty::from_f64(#value as f64)),
            (_, Number::Fixed) => rust!(self, #ty::from_int(#value as i32)),
            (Number::Bool, _) if to.is_float() => rust!(self, (#value as i32 as #ty)),
            _ if from.is_float() && to.is_integer() && to.size() <= 4 => {
                rust!(self, <#ty as __rt::math::Saturate<_>>::saturate(#value))
            }
            _ => rust!(self, (#value as #ty)),
        }
    }

    fn binary(
        &self,
        op: BinaryOp,
        a: &TokenStream,
        b: &TokenStream,
        number: Number,
    ) -> TokenStream {
        use BinaryOp::*;
        let ty = types::number(number);
        match (op, number.is_integer()) {
            (Add, true) => rust!(self, #ty::wrapping_add(#a, #b)),
            (Sub, true) => rust!(self, #ty::wrapping_sub(#a, #b)),
            (Mul, true) => rust!(self, #ty::wrapping_mul(#a, #b)),
            (Div, true) => rust!(self, #ty::wrapping_div(#a, #b)),
            (Rem, true) => rust!(self, #ty::wrapping_rem(#a, #b)),
            (Div, _) if number == Number::Fixed => rust!(self, __rt::divide_fixed(#a, #b)),
            (Shl, _) => rust!(self, #ty::wrapping_shl(#a, #b as u32)),
            (Shr, _) => rust!(self, #ty::wrapping_shr(#a, #b as u32)),
            (Add, false) => rust!(self, (#a + #b)),
            (Sub, false) => rust!(self, (#a - #b)),
            (Mul, false) => rust!(self, (#a * #b)),
            (Div, false) => rust!(self, (#a / #b)),
            (Rem, false) => rust!(self, (#a % #b)),
            (And, _) => rust!(self, (#a & #b)),
            (Or, _) => rust!(self, (#a | #b)),
            (Xor, _) => rust!(self, (#a ^ #b)),
            (Eq, _) => rust!(self, (#a == #b)),
            (Ne, _) => rust!(self, (#a != #b)),
            (Lt, _) => rust!(self, (#a < #b)),
            (Le, _) => rust!(self, (#a <= #b)),
            (Gt, _) => rust!(self, (#a > #b)),
            (Ge, _) => rust!(self, (#a >= #b)),
        }
    }

    /// `&&` and `||` lose their branch where the second operand is cheap and cannot fault.
    fn select(&self, operands: &[Expr], [c, a, b]: [&TokenStream; 3]) -> TokenStream {
        let is_eager = |arm: &Expr| {
            let usage = self.module.usage(arm);
            arm.ty == Type::BOOL && !(usage.faults || usage.needs_guard || usage.calls_library)
        };
        match (&operands[1].kind, &operands[2].kind) {
            (_, ExprKind::Int(0)) if is_eager(&operands[1]) => rust!(self, (#c & #a)),
            (ExprKind::Int(1), _) if is_eager(&operands[2]) => rust!(self, (#c | #b)),
            _ => rust!(self, (if #c { #a } else { #b })),
        }
    }

    /// The `&mut Lane` at hand.
    pub(super) fn lane(&self) -> TokenStream {
        match self.scope.is_worker {
            true => rust!(self, (&mut __cx.lane())),
            false => rust!(self, __lane),
        }
    }
}
