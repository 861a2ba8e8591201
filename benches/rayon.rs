//! Rows of `benches/field`, written by hand for Rayon with the interior apart from the border.
//!
//! `benches/compare.py` builds this with `-C target-cpu=native`. The results go to buffers that
//! exist already, which spares this peer an allocation that starc and the plain loops pay for.

#[expect(dead_code, reason = "no row here needs the row of each entry")]
#[path = "field/plain.rs"]
mod plain;
#[path = "field/timing.rs"]
mod timing;

use plain::{COLS, ROWS, Sparse, clamped, floats};
use rayon::prelude::*;
use std::ops::{Add, Mul};

/// Checks what `run` makes of a copy of `start`, and prints its time.
fn row<T: Clone + PartialEq + Send>(
    name: &str,
    start: &[T],
    expected: impl FnOnce() -> Vec<T>,
    mut run: impl FnMut(&mut Vec<T>) + Send,
) {
    if name.contains(&timing::filter()) {
        let mut out = start.to_vec();
        run(&mut out);
        assert!(out == expected(), "{name}: Rayon disagrees with plain Rust");
        // From inside the pool, no run waits for a thread to wake.
        let time = rayon::scope(|_| timing::best_of(|| run(&mut out)));
        println!("{name:<44}{time:10.3}");
    }
}

fn main() {
    let x = floats(plain::SAXPY_LENGTH, 100);
    let once = || {
        let mut y = x.clone();
        plain::saxpy(2.0, &x, &mut y);
        y
    };
    row("saxpy, 1.1M", &x, once, |y| {
        let parts = y.par_chunks_mut(1 << 15).zip(x.par_chunks(1 << 15));
        parts.for_each(|(y, x)| plain::saxpy(2.0, x, y));
    });

    let cells = plain::ints(plain::LIFE_SIDE.pow(2), 2);
    let mut spare = cells.clone();
    row(
        "Life 1024², 10 steps",
        &cells,
        || plain::life(&cells),
        |out| steps(plain::LIFE_STEPS, &cells, [out, &mut spare], life),
    );

    let u = floats(plain::CUBE_SIDE.pow(3), 100);
    let mut spare = u.clone();
    row(
        "3-D stencil 128³, 5 steps",
        &u,
        || plain::diffuse(&u),
        |out| steps(plain::DIFFUSION_STEPS, &u, [out, &mut spare], diffuse),
    );

    let (image, weights) = (floats(ROWS * COLS, 256), plain::weights());
    let expected = || plain::blur(&image, &weights);
    row("5x5 on 1080p", &image, expected, |out| {
        filter(&image, out, || weights, |sum| sum)
    });

    let (bytes, weights) = (plain::bytes(), || [[1_u16, 2, 1], [2, 4, 2], [1, 2, 1]]);
    let expected = || plain::smooth(&bytes);
    row("3x3 on 1080p, bytes", &bytes, expected, |out| {
        filter(&bytes, out, weights, |sum| ((sum + 8) >> 4) as u8)
    });

    let steps = |index: usize| plain::collatz(index as u32 + 1);
    row(
        "Collatz",
        &vec![0; plain::COLLATZ_STARTS],
        || (0..plain::COLLATZ_STARTS).map(steps).collect(),
        |out| {
            (0..out.len())
                .into_par_iter()
                .map(steps)
                .collect_into_vec(out);
        },
    );

    let a = Sparse::new();
    row(
        "spmv, 1M nonzeros",
        &a.x,
        || a.product(),
        |y| {
            a.start
                .par_windows(2)
                .map(|ends| a.dot(ends))
                .collect_into_vec(y);
        },
    );
}

/// Leaves in `out` what `count` steps make of `start`.
fn steps<T>(count: i32, start: &[T], [out, spare]: [&mut Vec<T>; 2], step: fn(&[T], &mut [T])) {
    step(start, out);
    for _ in 1..count {
        step(out, spare);
        std::mem::swap(out, spare);
    }
}

/// Sets each of a ring of cells by its own index and its two neighbours'.
#[inline(always)]
fn around_ring<T, const N: usize>(out: &mut [T; N], cell: impl Fn(usize, usize, usize) -> T) {
    for (x, out) in (1..N - 1).zip(&mut out[1..]) {
        *out = cell(x - 1, x, x + 1);
    }
    (out[0], out[N - 1]) = (cell(N - 1, 0, 1), cell(N - 2, N - 1, 0));
}

fn life(cells: &[i32], next: &mut [i32]) {
    const N: usize = plain::LIFE_SIDE;
    let (rows, next) = (cells.as_chunks::<N>().0, next.as_chunks_mut::<N>().0);
    next.par_iter_mut().enumerate().for_each(|(y, out)| {
        let [above, own, below] = [y + N - 1, y, y + 1].map(|y| &rows[y % N]);
        around_ring(out, |west, x, east| {
            let three = |row: &[i32; N]| row[west] + row[x] + row[east];
            let around = three(above) + three(below) + own[west] + own[east];
            i32::from((around == 3) | ((around == 2) & (own[x] == 1)))
        });
    });
}

fn diffuse(u: &[f32], next: &mut [f32]) {
    const N: usize = plain::CUBE_SIDE;
    let (rows, next) = (u.as_chunks::<N>().0, next.as_chunks_mut::<N>().0);
    next.par_chunks_mut(N).enumerate().for_each(|(z, plane)| {
        let at = |y: usize, z: usize| &rows[z % N * N + y % N];
        for (y, out) in plane.iter_mut().enumerate() {
            let (own, north, south) = (at(y, z), at(y + N - 1, z), at(y + 1, z));
            let (below, above) = (at(y, z + N - 1), at(y, z + 1));
            around_ring(out, |west, x, east| {
                0.4 * own[x]
                    + 0.1 * (own[west] + own[east] + north[x] + south[x] + below[x] + above[x])
            });
        }
    });
}

/// A filter with clamped borders, which gives `finish` of each weighted sum.
fn filter<const SIDE: usize, T: Copy + Send + Sync, S>(
    image: &[T],
    out: &mut [T],
    weights: impl Fn() -> [[S; SIDE]; SIDE] + Sync,
    finish: impl Fn(S) -> T + Sync,
) where
    S: Copy + Default + From<T> + Add<Output = S> + Mul<Output = S>,
{
    let (image, out) = (image.as_chunks::<COLS>().0, out.as_chunks_mut::<COLS>().0);
    out.par_iter_mut().enumerate().for_each(|(y, out)| {
        let (weights, reach) = (weights(), SIDE / 2);
        let rows = std::array::from_fn(|dy| &image[clamped((y, 0), (dy, 0), reach) / COLS]);
        for x in 0..COLS - 2 * reach {
            out[x + reach] = finish(window(&weights, &rows, |dx| x + dx));
        }
        for x in (0..reach).chain(COLS - reach..COLS) {
            out[x] = finish(window(&weights, &rows, |dx| {
                clamped((0, x), (0, dx), reach)
            }));
        }
    });
}

#[inline(always)]
fn window<const SIDE: usize, T: Copy, S>(
    weights: &[[S; SIDE]; SIDE],
    rows: &[&[T; COLS]; SIDE],
    column: impl Fn(usize) -> usize,
) -> S
where
    S: Copy + Default + From<T> + Add<Output = S> + Mul<Output = S>,
{
    let mut sum = S::default();
    for dy in 0..SIDE {
        for dx in 0..SIDE {
            sum = sum + weights[dy][dx] * S::from(rows[dy][column(dx)]);
        }
    }
    sum
}
