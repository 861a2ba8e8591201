//! Structs and unions as elements.

/// Implements [`Element`](crate::Element) for a struct, given every field in order:
/// `impl_element!([generics] Type, packed: false, x: i32, y: f32)`. A union is a struct with one
/// field, `bytes`: `impl_element!(@union Type, size: 4, align: 4, i32, f32)`.
#[doc(hidden)]
#[macro_export]
macro_rules! impl_element {
    (@members $packed:literal $($ty:ty),*) => {{
        let mut __members = $crate::values::element::Members::new($packed);
        $(__members.place::<$ty>();)*
        __members
    }};
    (@union $name:ty, size: $size:literal, align: $align:literal, $($ty:ty),+) => {
        impl $crate::Element for $name {
            const ZERO: Self = Self { bytes: [0; $size] };
            const SIZE: ::core::primitive::usize = $size;
            const ALIGN: ::core::primitive::usize = $align;
            const SHAPE: ::core::primitive::u32 =
                !$crate::impl_element!(@members false $($ty),*).shape;
            const HAS_FLOAT: ::core::primitive::bool = false;

            fn write(&self, __bytes: &mut [::core::primitive::u8]) {
                __bytes[..$size].copy_from_slice(&self.bytes);
            }

            fn read(__bytes: &[::core::primitive::u8]) -> Self {
                Self { bytes: $crate::Element::read(__bytes) }
            }

            fn read_in_place(&mut self, __bytes: &[::core::primitive::u8]) {
                self.bytes.copy_from_slice(&__bytes[..$size]);
            }
        }
    };
    (
        [$($generics:tt)*] $name:ty $(where [$($bounds:tt)*])?,
        packed: $packed:literal, $($field:tt: $ty:ty),+ $(,)?
    ) => {
        impl<$($generics)*> $crate::Element for $name $(where $($bounds)*)? {
            const ZERO: Self = Self { $($field: <$ty as $crate::Element>::ZERO),* };
            const SIZE: ::core::primitive::usize =
                $crate::impl_element!(@members $packed $($ty),*).size();
            const ALIGN: ::core::primitive::usize =
                $crate::impl_element!(@members $packed $($ty),*).align;
            const SHAPE: ::core::primitive::u32 =
                $crate::impl_element!(@members $packed $($ty),*).shape;
            const HAS_FLOAT: ::core::primitive::bool = $(<$ty as $crate::Element>::HAS_FLOAT)|*;
            const ANY_BITS: ::core::primitive::bool = $(<$ty as $crate::Element>::ANY_BITS)&*;

            #[inline]
            fn write(&self, __bytes: &mut [::core::primitive::u8]) {
                let mut __members = $crate::values::element::Members::new($packed);
                $($crate::Element::write(&self.$field, &mut __bytes[__members.place::<$ty>()..]);)*
            }

            #[inline]
            fn read(__bytes: &[::core::primitive::u8]) -> Self {
                let mut __members = $crate::values::element::Members::new($packed);
                Self { $($field: $crate::Element::read(&__bytes[__members.place::<$ty>()..])),* }
            }

            #[inline]
            fn read_in_place(&mut self, __bytes: &[::core::primitive::u8]) {
                let mut __members = $crate::values::element::Members::new($packed);
                $($crate::Element::read_in_place(&mut self.$field, &__bytes[__members.place::<$ty>()..]);)*
            }

            #[inline(always)]
            fn write_columns(
                &self,
                __columns: &mut [::core::primitive::u8],
                __slots: ::core::primitive::usize,
                __slot: ::core::primitive::usize,
            ) {
                $($crate::Element::write_columns(
                    &self.$field,
                    &mut __columns[::core::mem::offset_of!(Self, $field) * __slots..],
                    __slots,
                    __slot,
                );)*
            }

            #[inline(always)]
            fn read_columns(
                __columns: &[::core::primitive::u8],
                __slots: ::core::primitive::usize,
                __slot: ::core::primitive::usize,
            ) -> Self {
                Self { $($field: $crate::Element::read_columns(
                    &__columns[::core::mem::offset_of!(Self, $field) * __slots..],
                    __slots,
                    __slot,
                )),* }
            }

            #[inline(always)]
            fn may_have_nan(__values: &[Self]) -> ::core::primitive::bool {
                let mut __any = false;
                for __value in __values {
                    $(__any |= <$ty as $crate::Element>::may_have_nan(::core::slice::from_ref(&__value.$field));)*
                }
                __any
            }

            #[inline]
            fn canonicalize(&mut self) {
                $($crate::Element::canonicalize(&mut self.$field);)*
            }
        }
    };
}
