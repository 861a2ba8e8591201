//! What one processor can hold and send.

/// A value that one processor can hold and send: a number, `bool`, array, or struct of those.
///
/// Implement it only with `#[derive(Element)]`. On a link, and inside a union, a value has the
/// little-endian layout that C gives it on a 32-bit RISC-V processor.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the element of a pvar",
    label = "not plain data that one processor can hold",
    note = "pvars do not nest: for several values a processor use an array, as in `Pvar<[i32; 4]>`",
    note = "numbers, `bool` and arrays are elements; for a struct of them add `#[derive(Element)]`"
)]
pub trait Element: Copy + Send + Sync + 'static {
    /// The value that variables start with.
    #[doc(hidden)]
    const ZERO: Self;
    /// C's `sizeof`.
    #[doc(hidden)]
    const SIZE: usize;
    /// C's alignment.
    #[doc(hidden)]
    const ALIGN: usize;
    /// A hash of the type's structure, equal on host and node.
    #[doc(hidden)]
    const SHAPE: u32;
    /// Whether [`Element::canonicalize`] can change a value.
    #[doc(hidden)]
    const HAS_FLOAT: bool;
    /// Whether any bytes are a value, as for numbers but not `bool`. Memory safety rests on it.
    #[doc(hidden)]
    const ANY_BITS: bool = false;

    /// Writes the value to the start of `bytes`, any NaN as the canonical one. Skips padding.
    #[doc(hidden)]
    fn write(&self, bytes: &mut [u8]);

    /// Reads a value from the start of `bytes`.
    #[doc(hidden)]
    fn read(bytes: &[u8]) -> Self;

    /// Like [`Element::read`], without a copy of the whole value on the stack.
    #[doc(hidden)]
    #[inline]
    fn read_in_place(&mut self, bytes: &[u8]) {
        *self = Self::read(bytes);
    }

    /// `*self = *from`, in the form that vectorises best.
    #[doc(hidden)]
    #[inline(always)]
    fn copy_from(&mut self, from: &Self) {
        *self = *from;
    }

    /// Stores the value as number `slot` of `slots` in `columns`, which keep each member of a
    /// struct or array apart from the others. They take no more bytes than `slots` values do.
    #[doc(hidden)]
    #[inline(always)]
    fn write_columns(&self, columns: &mut [u8], _slots: usize, slot: usize) {
        self.write(&mut columns[slot * Self::SIZE..]);
    }

    /// Loads what [`Element::write_columns`] has stored.
    #[doc(hidden)]
    #[inline(always)]
    fn read_columns(columns: &[u8], _slots: usize, slot: usize) -> Self {
        Self::read(&columns[slot * Self::SIZE..])
    }

    /// A number with its bits xored with the low ones of `bits`; anything else as it is.
    #[doc(hidden)]
    #[inline(always)]
    #[must_use]
    fn xor_bits(self, _bits: u64) -> Self {
        self
    }

    /// False if [`Element::canonicalize`] is sure to leave all of `values` as they are.
    #[doc(hidden)]
    #[inline(always)]
    fn may_have_nan(_values: &[Self]) -> bool {
        Self::HAS_FLOAT
    }

    /// Replaces each NaN by the canonical one, since processors differ in the bits they produce.
    #[doc(hidden)]
    #[inline]
    fn canonicalize(&mut self) {}
}

/// Extends the structural hash `shape` by `part`, as FNV-1a does.
const fn mix_shape(shape: u32, part: u32) -> u32 {
    (shape ^ part).wrapping_mul(0x0100_0193).rotate_left(7)
}

macro_rules! number {
    ($($ty:ident as $bits:ty = $shape:literal, $has_float:literal, |$value:ident| $canonical:expr;)*) => {$(
        impl Element for $ty {
            const ZERO: Self = 0 as $ty;
            const SIZE: usize = size_of::<$ty>();
            const ALIGN: usize = size_of::<$ty>();
            const SHAPE: u32 = $shape;
            const HAS_FLOAT: bool = $has_float;
            const ANY_BITS: bool = true;

            #[inline]
            fn write(&self, bytes: &mut [u8]) {
                let $value = *self;
                bytes[..Self::SIZE].copy_from_slice(&$ty::to_le_bytes($canonical));
            }

            #[inline]
            fn read(bytes: &[u8]) -> Self {
                let mut own = [0; Self::SIZE];
                own.copy_from_slice(&bytes[..Self::SIZE]);
                Self::from_le_bytes(own)
            }

            #[inline(always)]
            fn write_columns(&self, columns: &mut [u8], _: usize, slot: usize) {
                columns.as_chunks_mut().0[slot] = self.to_ne_bytes();
            }

            #[inline(always)]
            fn read_columns(columns: &[u8], _: usize, slot: usize) -> Self {
                Self::from_ne_bytes(columns.as_chunks().0[slot])
            }

            #[inline(always)]
            fn xor_bits(self, bits: u64) -> Self {
                let own = <$bits>::from_ne_bytes(self.to_ne_bytes());
                Self::from_ne_bytes((own ^ bits as $bits).to_ne_bytes())
            }

            #[inline(always)]
            fn may_have_nan(values: &[Self]) -> bool {
                let is_nan = |value: &Self| value.partial_cmp(value).is_none();
                values.iter().fold(false, |any, value| any | is_nan(value))
            }

            #[inline]
            fn canonicalize(&mut self) {
                *self = {
                    let $value = *self;
                    $canonical
                };
            }
        }
    )*};
}

// NaN is tested by its bits: the optimiser may treat one NaN as good as another.
number! {
    i8 as u8 = 2, false, |v| v;
    u8 as u8 = 3, false, |v| v;
    i16 as u16 = 4, false, |v| v;
    u16 as u16 = 5, false, |v| v;
    i32 as u32 = 6, false, |v| v;
    u32 as u32 = 7, false, |v| v;
    i64 as u64 = 8, false, |v| v;
    u64 as u64 = 9, false, |v| v;
    f32 as u32 = 10, true, |v| f32::from_bits(match v.to_bits() {
        bits if bits & 0x7FFF_FFFF > 0x7F80_0000 => 0x7FC0_0000,
        bits => bits,
    });
    f64 as u64 = 11, true, |v| f64::from_bits(match v.to_bits() {
        bits if bits & (u64::MAX >> 1) > 0x7FF << 52 => 0x7FF8 << 48,
        bits => bits,
    });
}

impl Element for bool {
    const ZERO: Self = false;
    const SIZE: usize = 1;
    const ALIGN: usize = 1;
    const SHAPE: u32 = 1;
    const HAS_FLOAT: bool = false;

    #[inline]
    fn write(&self, bytes: &mut [u8]) {
        bytes[0] = u8::from(*self);
    }

    #[inline]
    fn read(bytes: &[u8]) -> Self {
        bytes[0] != 0
    }

    #[inline(always)]
    fn xor_bits(self, bits: u64) -> Self {
        self ^ (bits != 0)
    }
}

/// Runs `$body` for each `$index` below the constant `$count`, the first eight without a loop
/// unless flash is short.
macro_rules! unrolled {
    ($index:ident < $count:ident => $body:expr) => {{
        unrolled!(@each $index $count $body; 0 1 2 3 4 5 6 7);
        let mut $index = if cfg!(small) { 0 } else { 8 };
        while $index < $count {
            $body;
            $index += 1;
        }
    }};
    (@each $index:ident $count:ident $body:expr; $($value:literal)*) => {$(
        if const { !cfg!(small) && $value < $count } {
            #[allow(non_upper_case_globals)]
            const $index: usize = $value;
            $body;
        }
    )*};
}
pub(crate) use unrolled;

impl<T: Element, const N: usize> Element for [T; N] {
    const ZERO: Self = [T::ZERO; N];
    const SIZE: usize = T::SIZE * N;
    const ALIGN: usize = T::ALIGN;
    const SHAPE: u32 = mix_shape(mix_shape(0xA77A, T::SHAPE), N as u32);
    const HAS_FLOAT: bool = T::HAS_FLOAT;
    const ANY_BITS: bool = T::ANY_BITS;

    #[inline]
    fn write(&self, bytes: &mut [u8]) {
        for (index, element) in self.iter().enumerate() {
            element.write(&mut bytes[index * T::SIZE..]);
        }
    }

    #[inline]
    fn read(bytes: &[u8]) -> Self {
        core::array::from_fn(|index| T::read(&bytes[index * T::SIZE..]))
    }

    #[inline]
    fn read_in_place(&mut self, bytes: &[u8]) {
        decode(bytes, self);
    }

    #[inline(always)]
    fn write_columns(&self, columns: &mut [u8], slots: usize, slot: usize) {
        let size = size_of::<T>() * slots;
        unrolled!(index < N => self[index].write_columns(&mut columns[index * size..], slots, slot));
    }

    #[inline(always)]
    fn read_columns(columns: &[u8], slots: usize, slot: usize) -> Self {
        let (mut array, size) = (Self::ZERO, size_of::<T>() * slots);
        unrolled!(index < N => array[index] = T::read_columns(&columns[index * size..], slots, slot));
        array
    }

    /// LLVM copies a short array as one integer, and vectorises the shifts that take it apart badly.
    #[cfg(inlining)]
    #[inline(always)]
    fn copy_from(&mut self, from: &Self) {
        if size_of::<Self>() <= size_of::<u64>() {
            unrolled!(index < N => self[index].copy_from(&from[index]));
        } else {
            *self = *from;
        }
    }

    #[inline(always)]
    fn may_have_nan(values: &[Self]) -> bool {
        T::may_have_nan(values.as_flattened())
    }

    #[inline]
    fn canonicalize(&mut self) {
        if T::HAS_FLOAT {
            self.iter_mut().for_each(T::canonicalize);
        }
    }
}

/// Places a struct's members one after another, by C's rules.
#[derive(Clone, Copy, Debug)]
pub struct Members {
    packed: bool,
    end: usize,
    /// The struct's alignment so far.
    pub align: usize,
    /// The struct's structural hash so far.
    pub shape: u32,
}

impl Members {
    /// A struct with no members yet.
    #[inline]
    pub const fn new(packed: bool) -> Self {
        Self {
            packed,
            end: 0,
            align: 1,
            shape: 0x57C7 + packed as u32,
        }
    }

    /// Adds a member and returns its offset.
    #[inline]
    pub const fn place<T: Element>(&mut self) -> usize {
        let align = if self.packed { 1 } else { T::ALIGN };
        let offset = self.end.next_multiple_of(align);
        self.end = offset + T::SIZE;
        self.shape = mix_shape(self.shape, T::SHAPE);
        if align > self.align {
            self.align = align;
        }
        offset
    }

    /// The struct's size, with trailing padding.
    pub const fn size(&self) -> usize {
        self.end.next_multiple_of(self.align)
    }
}

/// Appends `values` to `bytes`, with zero for padding.
pub fn encode<T: Element>(values: &[T], bytes: &mut alloc::vec::Vec<u8>) {
    let start = bytes.len();
    bytes.resize(start + values.len() * T::SIZE, 0);
    for (value, bytes) in values
        .iter()
        .zip(bytes[start..].chunks_exact_mut(T::SIZE.max(1)))
    {
        value.write(bytes);
    }
}

/// Fills `values` from `bytes`, as far as both reach.
#[inline]
pub fn decode<T: Element>(bytes: &[u8], values: &mut [T]) {
    for (value, bytes) in values.iter_mut().zip(bytes.chunks_exact(T::SIZE.max(1))) {
        value.read_in_place(bytes);
    }
}

/// The value whose encoding starts with `bytes` and goes on with zeros.
#[inline]
pub fn from_bytes<T: Element>(bytes: &[u8]) -> T {
    let mut value = T::ZERO;
    if bytes.len() >= T::SIZE {
        value.read_in_place(bytes);
    } else {
        let mut padded = bytes.to_vec();
        padded.resize(T::SIZE, 0);
        value.read_in_place(&padded);
    }
    value
}
