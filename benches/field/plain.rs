//! The data and the plain loops of the rows that have peers.
//!
//! Floats that are summed are small whole numbers, so that the sums are the same in any order.

pub const ROWS: usize = 1080;
pub const COLS: usize = 1920;
pub const LIFE_SIDE: usize = 1024;
pub const LIFE_STEPS: i32 = 10;
pub const CUBE_SIDE: usize = 128;
pub const DIFFUSION_STEPS: i32 = 5;
pub const SAXPY_LENGTH: usize = 1_100_000;
pub const COLLATZ_STARTS: usize = 100_000;

/// SplitMix64, cut to 32 bits.
pub fn hash(index: usize) -> u32 {
    let mut z = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    ((z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB) >> 32) as u32
}

/// `len` whole numbers below `bound`.
pub fn ints(len: usize, bound: u32) -> Vec<i32> {
    (0..len).map(|index| (hash(index) % bound) as i32).collect()
}

/// The same as floats.
pub fn floats(len: usize, bound: u32) -> Vec<f32> {
    (0..len).map(|index| (hash(index) % bound) as f32).collect()
}

/// A picture of bytes.
pub fn bytes() -> Vec<u8> {
    (0..ROWS * COLS).map(|index| hash(index) as u8).collect()
}

pub fn weights() -> [[f32; 5]; 5] {
    std::array::from_fn(|y| std::array::from_fn(|x| (1 + x + 2 * y) as f32))
}

pub fn saxpy(a: f32, x: &[f32], y: &mut [f32]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += a * x);
}

pub fn life(cells: &[i32]) -> Vec<i32> {
    const N: usize = LIFE_SIDE;
    let (mut cells, mut next) = (cells.to_vec(), cells.to_vec());
    for _ in 0..LIFE_STEPS {
        for y in 0..N {
            let rows = [y + N - 1, y, y + 1].map(|y| &cells[y % N * N..][..N]);
            for x in 0..N {
                let three = |row: &[i32]| row[(x + N - 1) % N] + row[x] + row[(x + 1) % N];
                let around = three(rows[0]) + three(rows[1]) + three(rows[2]) - rows[1][x];
                next[y * N + x] = i32::from((around == 3) | ((around == 2) & (rows[1][x] == 1)));
            }
        }
        std::mem::swap(&mut cells, &mut next);
    }
    cells
}

pub fn diffuse(u: &[f32]) -> Vec<f32> {
    const N: usize = CUBE_SIDE;
    let (mut u, mut next) = (u.to_vec(), u.to_vec());
    let at = |x: usize, y: usize, z: usize| z % N * N * N + y % N * N + x % N;
    for _ in 0..DIFFUSION_STEPS {
        for z in 0..N {
            for y in 0..N {
                for x in 0..N {
                    let around = u[at(x + N - 1, y, z)]
                        + u[at(x + 1, y, z)]
                        + u[at(x, y + N - 1, z)]
                        + u[at(x, y + 1, z)]
                        + u[at(x, y, z + N - 1)]
                        + u[at(x, y, z + 1)];
                    next[at(x, y, z)] = 0.4 * u[at(x, y, z)] + 0.1 * around;
                }
            }
        }
        std::mem::swap(&mut u, &mut next);
    }
    u
}

/// The index of the pixel `dy - reach` rows and `dx - reach` columns on, or of the nearest there is.
pub fn clamped((y, x): (usize, usize), (dy, dx): (usize, usize), reach: usize) -> usize {
    (y + dy).saturating_sub(reach).min(ROWS - 1) * COLS
        + (x + dx).saturating_sub(reach).min(COLS - 1)
}

pub fn blur(image: &[f32], weights: &[[f32; 5]; 5]) -> Vec<f32> {
    let mut out = vec![0.0; ROWS * COLS];
    for y in 0..ROWS {
        for x in 0..COLS {
            let mut sum = 0.0;
            for (dy, row) in weights.iter().enumerate() {
                for (dx, weight) in row.iter().enumerate() {
                    sum += weight * image[clamped((y, x), (dy, dx), 2)];
                }
            }
            out[y * COLS + x] = sum;
        }
    }
    out
}

/// A 3×3 binomial filter.
pub fn smooth(image: &[u8]) -> Vec<u8> {
    let mut out = vec![0; ROWS * COLS];
    for y in 0..ROWS {
        for x in 0..COLS {
            let mut sum = 8;
            for (dy, row) in [[1, 2, 1], [2, 4, 2], [1, 2, 1]].iter().enumerate() {
                for (dx, weight) in row.iter().enumerate() {
                    sum += weight * u16::from(image[clamped((y, x), (dy, dx), 1)]);
                }
            }
            out[y * COLS + x] = (sum >> 4) as u8;
        }
    }
    out
}

/// The steps that `n` takes to reach 1. No start up to [`COLLATZ_STARTS`] overflows.
pub fn collatz(mut n: u32) -> i32 {
    let mut steps = 0;
    while n != 1 {
        n = if n % 2 == 1 { 3 * n + 1 } else { n / 2 };
        steps += 1;
    }
    steps
}

/// A square matrix of 100,000 rows with 1,000,000 entries in the order of their rows, and a vector.
pub struct Sparse {
    pub row: Vec<i32>,
    pub col: Vec<i32>,
    pub value: Vec<f32>,
    /// Where each row starts, and the last one ends.
    pub start: Vec<i32>,
    pub x: Vec<f32>,
}

impl Sparse {
    pub const ROWS: usize = 100_000;
    pub const ENTRIES: usize = 1_000_000;

    pub fn new() -> Self {
        let mut row = ints(Self::ENTRIES, Self::ROWS as u32);
        row.sort_unstable();
        let hashes = |first| (first..first + Self::ENTRIES).map(hash);
        let start = |of| row.partition_point(|&row| row < of as i32) as i32;
        Self {
            col: hashes(Self::ENTRIES)
                .map(|it| (it % Self::ROWS as u32) as i32)
                .collect(),
            value: hashes(7).map(|it| (it % 16) as f32).collect(),
            start: (0..=Self::ROWS).map(start).collect(),
            x: (0..Self::ROWS).map(|index| (index % 8) as f32).collect(),
            row,
        }
    }

    /// One element of the product, from the `ends` of its row.
    pub fn dot(&self, ends: &[i32]) -> f32 {
        let entries = ends[0] as usize..ends[1] as usize;
        entries
            .map(|k| self.value[k] * self.x[self.col[k] as usize])
            .sum()
    }

    pub fn product(&self) -> Vec<f32> {
        self.start.windows(2).map(|ends| self.dot(ends)).collect()
    }
}
