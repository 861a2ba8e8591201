//! Division by a number that is known only at run time, in instructions that vectorise.

use super::MAX_DIMENSIONS;

/// A length or stride, from 1 to 2<sup>30</sup>, that addresses are divided by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Divisor {
    value: u32,
    /// The reciprocal, rounded up, with enough bits to be exact for every address.
    #[cfg(tiling)]
    reciprocal: u32,
}

impl Divisor {
    pub(crate) const ONE: Self = Self::new(1);
    pub(crate) const LARGEST: Self = Self::new(1 << MAX_DIMENSIONS);

    pub(crate) const fn new(value: u32) -> Self {
        Self {
            value,
            #[cfg(tiling)]
            reciprocal: (1_u64 << fraction_bits(value)).div_ceil(value as u64) as u32,
        }
    }

    #[inline(always)]
    pub(crate) const fn get(self) -> u32 {
        self.value
    }

    /// `address` divided by this.
    #[inline(always)]
    pub(crate) const fn quotient(self, address: u32) -> u32 {
        #[cfg(tiling)]
        return ((address as u64 * self.reciprocal as u64) >> fraction_bits(self.value)) as u32;
        #[cfg(not(tiling))]
        return address / self.value;
    }

    /// `address` modulo this.
    #[inline(always)]
    pub(crate) const fn remainder(self, address: u32) -> u32 {
        address.wrapping_sub(self.quotient(address).wrapping_mul(self.value))
    }
}

#[cfg_attr(not(tiling), expect(dead_code))]
#[inline(always)]
const fn fraction_bits(value: u32) -> u32 {
    MAX_DIMENSIONS + u32::BITS - value.wrapping_sub(1).leading_zeros()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_exact_on_both_sides_of_the_last_multiples() {
        let top = 1 << MAX_DIMENSIONS;
        let near_powers = (1..=MAX_DIMENSIONS).flat_map(|bits| (1 << bits) - 1..(1 << bits) + 2);
        for value in (1..2000).chain(near_powers).filter(|&value| value <= top) {
            let (divisor, last) = (Divisor::new(value), (top - 1) / value * value);
            for address in [0, value - 1, value % top, last.max(1) - 1, last, top - 1] {
                let actual = (divisor.quotient(address), divisor.remainder(address));
                assert_eq!(actual, (address / value, address % value), "by {value}");
            }
        }
    }
}
