//! Scans, reductions and broadcasts along axes and in segments.

use crate::plain::{COLS, ROWS, floats, hash};
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    [[slices]] void row_sums(pvar<float> x, pvar<float> *y) { *y = reduce_sum(x, along(1)); }
    [[slices]] void row_scan(pvar<float> x, pvar<float> *y) { *y = scan_sum(x, along(1)); }
    [[slices]] void column_sums(pvar<float> x, pvar<float> *y) { *y = reduce_sum(x, along(0)); }
    [[slices]] void column_scan(pvar<float> x, pvar<float> *y) { *y = scan_sum(x, along(0)); }

    [[slices]] pvar<float> segment_scan(pvar<float> x, pvar<bool> head) { return scan_sum(x, segments(head)); }
    [[slices]] pvar<float> segment_sums(pvar<float> x, pvar<bool> head) { return reduce_sum(x, segments(head)); }

    // Makes a square matrix upper triangular, without pivoting.
    [[slices]] void eliminate(pvar<float> *a) {
        int n = axis_length(0);
        for (int k = 0; k < n - 1; k++) {
            pvar<float> factor = broadcast(k, *a, along(1)) / broadcast(k * n + k, *a);
            pvar<float> pivot_row = broadcast(k, *a, along(0));
            if (axis_index(0) > k && axis_index(1) >= k) *a -= factor * pivot_row;
        }
    }
}

pub fn run(suite: &Suite) -> Result<()> {
    let m = &mut Machine::with_shape([ROWS, COLS])?;
    let x = &floats(m.len(), 20);
    suite.row_in_place(
        "row sums",
        x,
        |y| by_rows(x, y, |x, y| y.fill(x.iter().sum())),
        |y| row_sums(m, x, y),
    )?;
    suite.row_in_place(
        "row scan",
        x,
        |y| by_rows(x, y, scan),
        |y| row_scan(m, x, y),
    )?;
    suite.row_in_place(
        "column sums",
        x,
        |y| plain_column_sums(x, y),
        |y| column_sums(m, x, y),
    )?;
    suite.row_in_place(
        "column scan",
        x,
        |y| plain_column_scan(x, y),
        |y| column_scan(m, x, y),
    )?;

    let x = &x[..1_000_000];
    m.set_shape([x.len()])?;
    for length in [10, 10_000] {
        let heads =
            &Vec::from_iter((0..x.len()).map(|index| hash(index + x.len()).is_multiple_of(length)));
        suite.row(
            &format!("segmented sum, runs of {length}"),
            || segmented_scan(x, heads),
            || segment_scan(m, x, heads),
        )?;
        suite.row(
            &format!("totals of segments, runs of {length}"),
            || segment_totals(x, heads),
            || segment_sums(m, x, heads),
        )?;
    }

    for n in [512, 1024] {
        m.set_shape([n, n])?;
        let mut matrix = floats(n * n, 10);
        matrix
            .iter_mut()
            .step_by(n + 1)
            .for_each(|it| *it += 10.0 * n as f32);
        suite.row(
            &format!("Gaussian elimination, n = {n}"),
            || plain_eliminate(matrix.clone(), n),
            || {
                let mut a = matrix.clone();
                eliminate(m, &mut a).map(|()| a)
            },
        )?;
    }
    Ok(())
}

fn by_rows(x: &[f32], y: &mut [f32], mut work: impl FnMut(&[f32], &mut [f32])) {
    x.chunks(COLS)
        .zip(y.chunks_mut(COLS))
        .for_each(|(x, y)| work(x, y));
}

fn scan(x: &[f32], y: &mut [f32]) {
    let mut sum = 0.0;
    for (x, y) in x.iter().zip(y) {
        sum += x;
        *y = sum;
    }
}

fn add(sums: &mut [f32; COLS], row: &[f32]) {
    sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x);
}

fn plain_column_sums(x: &[f32], y: &mut [f32]) {
    let mut sums = [0.0; COLS];
    x.chunks(COLS).for_each(|row| add(&mut sums, row));
    y.chunks_mut(COLS)
        .for_each(|row| row.copy_from_slice(&sums));
}

fn plain_column_scan(x: &[f32], y: &mut [f32]) {
    let mut sums = [0.0; COLS];
    by_rows(x, y, |x, y| {
        add(&mut sums, x);
        y.copy_from_slice(&sums);
    });
}

pub fn segmented_scan(x: &[f32], heads: &[bool]) -> Vec<f32> {
    let mut sum = 0.0;
    let step = |(&x, &head): (&f32, &bool)| {
        sum = if head { x } else { sum + x };
        sum
    };
    x.iter().zip(heads).map(step).collect()
}

fn segment_totals(x: &[f32], heads: &[bool]) -> Vec<f32> {
    let mut totals = Vec::with_capacity(x.len());
    for segment in heads.chunk_by(|_, &head| !head) {
        let members = totals.len()..totals.len() + segment.len();
        totals.resize(members.end, x[members].iter().sum());
    }
    totals
}

fn plain_eliminate(mut a: Vec<f32>, n: usize) -> Vec<f32> {
    for k in 0..n - 1 {
        let (done, below) = a.split_at_mut((k + 1) * n);
        let pivot_row = &done[k * n + k..];
        for row in below.chunks_mut(n) {
            let factor = row[k] / pivot_row[0];
            row[k..]
                .iter_mut()
                .zip(pivot_row)
                .for_each(|(a, pivot)| *a -= factor * pivot);
        }
    }
    a
}
