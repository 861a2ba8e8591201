//! Seeded machines, masks and values.

use crate::cube::Cube;
use fastrand::Rng;
use starc_core::values::element::encode;
use starc_core::{Element, Fixed, Layout, Shape, Vec3};

pub const LAYOUTS: [Layout; 3] = [Layout::RowMajor, Layout::Gray, Layout::Chips];

pub struct Case {
    pub rng: Rng,
    pub cube: Cube,
    pub flags: Option<Vec<bool>>,
    name: String,
}

/// Every cube up to `max_dims`, with every number of lanes that needs at most 64 workers, and as
/// many machines of other shapes.
pub fn cases(seed: u64, max_dims: u32) -> impl Iterator<Item = Case> {
    let sizes = move |dims: u32| (dims.saturating_sub(6)..=dims).map(move |lanes| (dims, lanes));
    let mut seeds = Rng::with_seed(seed);
    (0..rounds())
        .flat_map(move |_| (0..=max_dims).flat_map(sizes))
        .flat_map(move |(dims, lane_dims)| {
            let layout = LAYOUTS[seeds.usize(..3)];
            let (lengths, link_dims) = (
                lengths(&mut seeds, 1 << dims),
                seeds.u32(..=dims.min(4) + 2),
            );
            [
                Case::new(seeds.u64(..), dims, lane_dims, layout),
                Case::with_shape(seeds.u64(..), &lengths, link_dims),
            ]
        })
}

/// One to four axes with at most `most` processors and one more, often of awkward lengths.
fn lengths(rng: &mut Rng, most: usize) -> Vec<usize> {
    const LENGTHS: [usize; 12] = [1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 13, 17];
    let mut lengths = Vec::new();
    for _ in 0..rng.usize(..4) {
        let length = LENGTHS[rng.usize(..LENGTHS.len())];
        lengths.extend((lengths.iter().product::<usize>() * length <= most).then_some(length));
    }
    let room = (most + 1) / lengths.iter().product::<usize>();
    lengths.push([room, rng.usize(1..=room)][rng.usize(..2)]);
    rng.shuffle(&mut lengths);
    lengths
}

pub fn rounds() -> usize {
    match std::env::var_os("STARC_THOROUGH") {
        Some(_) => 40,
        None => 1,
    }
}

impl Case {
    pub fn new(seed: u64, dims: u32, lane_dims: u32, layout: Layout) -> Self {
        let name = format!("{dims} dimensions, {lane_dims} in lanes, {layout:?}");
        Self::on(Cube::with_layout(dims, lane_dims, layout), seed, &name)
    }

    pub fn with_shape(seed: u64, lengths: &[usize], link_dims: u32) -> Self {
        let cube = Cube::with_shape(Shape::new(lengths).unwrap(), link_dims);
        Self::on(cube, seed, &format!("{lengths:?}, {link_dims} links"))
    }

    fn on(cube: Cube, seed: u64, name: &str) -> Self {
        let mut case = Self {
            rng: Rng::with_seed(seed),
            cube,
            flags: None,
            name: format!("seed {seed}, {name}"),
        };
        case.flags = case.mask();
        case
    }

    /// No mask, or an empty, sparse, even, dense or full one.
    pub fn mask(&mut self) -> Option<Vec<bool>> {
        let share = *[0.0, 0.1, 0.5, 0.5, 0.9, 1.0].get(self.rng.usize(..9))?;
        Some(self.flags(share))
    }

    /// A flag for each processor, of which about this `share` are set.
    pub fn flags(&mut self, share: f32) -> Vec<bool> {
        (0..self.cube.len())
            .map(|_| self.rng.f32() < share)
            .collect()
    }

    pub fn active(&self) -> Vec<bool> {
        self.flags.clone().unwrap_or(vec![true; self.cube.len()])
    }

    /// `each` values a processor. Half of all float pvars have no NaN or infinity to hide errors.
    pub fn values<T: Random>(&mut self, each: usize) -> Vec<T> {
        let wild = self.rng.bool();
        let value = |_| T::random(&mut self.rng, wild);
        (0..self.cube.len() * each).map(value).collect()
    }

    /// Compares bits, counting all NaNs as one.
    #[track_caller]
    pub fn check<T: Element>(&self, what: &str, actual: &[T], expected: &[T]) {
        assert_eq!(actual.len(), expected.len(), "{what}: {}", self.name);
        for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
            let name = &self.name;
            assert_eq!(bits(actual), bits(expected), "{what}[{index}]: {name}");
        }
    }
}

fn bits<T: Element>(value: &T) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode(std::slice::from_ref(value), &mut bytes);
    bytes
}

pub trait Random: Element {
    /// With `wild`, often a value that is special or a duplicate.
    fn random(rng: &mut Rng, wild: bool) -> Self;
}

macro_rules! random {
    ($($($ty:ident),* => |$rng:ident| $tame:expr, $special:expr;)*) => {$($(
        impl Random for $ty {
            fn random($rng: &mut Rng, wild: bool) -> Self {
                match $special.get($rng.usize(..10)) {
                    Some(&special) if wild => special,
                    _ => $tame,
                }
            }
        }
    )*)*};
}

random! {
    u8, i16, i32, u32, i64, u64 => |rng| rng.u128(..) as _, [0, 1, Self::MIN, Self::MAX];
    f32, f64 => |rng| ((rng.f64() - 0.5) * f64::from(1 << rng.u32(..24)) / 3.0) as _,
        [0.0, -0.0, 0.0, -0.0, Self::NAN, -Self::NAN, Self::INFINITY, Self::NEG_INFINITY];
    bool => |rng| rng.bool(), [false; 9];
    Fixed => |rng| Fixed::from_bits(rng.i32(..)), [Fixed::from_int(0)];
}

impl<T: Random> Random for Vec3<T> {
    fn random(rng: &mut Rng, wild: bool) -> Self {
        Vec3::splat(()).map(|()| T::random(rng, wild))
    }
}

/// A kilobyte, with padding.
#[derive(Clone, Copy)]
pub struct Record {
    tag: u8,
    body: [u64; 127],
}

starc_core::impl_element!([] Record, packed: false, tag: u8, body: [u64; 127]);

impl Random for Record {
    fn random(rng: &mut Rng, _: bool) -> Self {
        let (tag, body) = (rng.u8(..), [(); 127].map(|()| rng.u64(..)));
        Self { tag, body }
    }
}
