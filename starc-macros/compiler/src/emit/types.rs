//! Rust types for C ones, and their constants.

use super::Emitter;
use crate::ir::{Length, Number, Type, Var};
use crate::tree::RecordId;
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};

pub fn number(number: Number) -> TokenStream {
    match number {
        Number::Bool => quote!(bool),
        Number::I8 => quote!(i8),
        Number::U8 => quote!(u8),
        Number::I16 => quote!(i16),
        Number::U16 => quote!(u16),
        Number::I32 => quote!(i32),
        Number::U32 => quote!(u32),
        Number::I64 => quote!(i64),
        Number::U64 => quote!(u64),
        Number::F32 => quote!(f32),
        Number::F64 => quote!(f64),
        Number::Fixed => quote!(::starc::Fixed),
    }
}

/// A length as a constant, unless it is a slice's.
pub fn length(length: Length) -> Option<TokenStream> {
    Some(match length {
        Length::Fixed(length) => Literal::u64_unsuffixed(length).into_token_stream(),
        Length::Open(param) => format_ident!("__LENGTH_{}", param.0).into_token_stream(),
        Length::Slice => return None,
    })
}

impl Emitter<'_> {
    pub(super) fn ty(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Void | Type::Pointer(_) => quote!(()),
            Type::Number(of) => number(*of),
            Type::Vector(of) => {
                let component = number(*of);
                quote!(::starc::Vec3<#component>)
            }
            Type::Array(element, len) => {
                let (element, len) = (self.ty(element), length(*len).into_iter());
                quote!([#element #(; #len)*])
            }
            Type::Record(id) => self.record_name(*id),
        }
    }

    pub(super) fn type_of(&self, var: Var) -> TokenStream {
        self.ty(&self.module[var].ty)
    }

    /// The element type of a buffer or input that holds `var`.
    pub(super) fn buffered_type(&self, var: Var) -> TokenStream {
        match &self.module[var].ty {
            Type::Array(element, Length::Slice) => self.ty(element),
            ty => self.ty(ty),
        }
    }

    pub(super) fn record_name(&self, id: RecordId) -> TokenStream {
        let record = &self.module.records[id.0];
        match (&record.external, &record.name) {
            (Some(path), _) => self.rust_path(path),
            (None, Some(name)) => {
                (self.type_name(name, self.source.generated_at(record.span))).into_token_stream()
            }
            (None, None) => {
                let name = format!("__starc_record_{:x}_{}", self.module.fingerprint, id.0);
                Ident::new(&name, Span::call_site()).into_token_stream()
            }
        }
    }

    /// The names of the lengths that a function's open pvar arrays leave to its caller.
    pub(super) fn open_lengths(&self, params: &[Var]) -> Vec<TokenStream> {
        let open = params
            .iter()
            .filter_map(|param| match self.module[*param].ty {
                Type::Array(_, Length::Open(id)) => Some(id),
                _ => None,
            });
        let distinct = std::collections::BTreeSet::from_iter(open);
        Vec::from_iter(
            distinct
                .into_iter()
                .filter_map(|id| length(Length::Open(id))),
        )
    }

    pub(super) fn zero(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::Void | Type::Pointer(_) => rust!(self, ()),
            Type::Number(number) => self.int(0, *number),
            Type::Array(element, len) => {
                let (element, len) = (self.zero(element), length(*len));
                rust!(self, [#element; #len])
            }
            Type::Vector(_) | Type::Record(_) => {
                let ty = self.ty(ty);
                rust!(self, <#ty as __rt::Element>::ZERO)
            }
        }
    }

    pub(super) fn int(&self, value: i128, of: Number) -> TokenStream {
        match of {
            Number::Bool => self
                .word(if value == 0 { "false" } else { "true" })
                .into_token_stream(),
            Number::F32 | Number::F64 => self.float(value as f64, of),
            Number::Fixed => {
                let bits = self.int(value, Number::I32);
                rust!(self, __rt::Fixed::from_bits(#bits))
            }
            Number::I8 => self.literal(Literal::i8_suffixed(value as i8), value < 0),
            Number::U8 => self.literal(Literal::u8_suffixed(value as u8), false),
            Number::I16 => self.literal(Literal::i16_suffixed(value as i16), value < 0),
            Number::U16 => self.literal(Literal::u16_suffixed(value as u16), false),
            Number::I32 => self.literal(Literal::i32_suffixed(value as i32), value < 0),
            Number::U32 => self.literal(Literal::u32_suffixed(value as u32), false),
            Number::I64 => self.literal(Literal::i64_suffixed(value as i64), value < 0),
            Number::U64 => self.literal(Literal::u64_suffixed(value as u64), false),
        }
    }

    pub(super) fn float(&self, value: f64, of: Number) -> TokenStream {
        let ty = number(of);
        let literal = match of {
            _ if value.is_nan() => return rust!(self, <#ty>::NAN),
            _ if value == f64::INFINITY => return rust!(self, <#ty>::INFINITY),
            _ if value == f64::NEG_INFINITY => return rust!(self, <#ty>::NEG_INFINITY),
            Number::F32 => Literal::f32_suffixed(value as f32),
            _ => Literal::f64_suffixed(value),
        };
        self.literal(literal, value.is_sign_negative())
    }

    fn literal(&self, mut literal: Literal, is_negative: bool) -> TokenStream {
        literal.set_span(self.span);
        match is_negative {
            true => rust!(self, (#literal)),
            false => rust!(self, #literal),
        }
    }
}
