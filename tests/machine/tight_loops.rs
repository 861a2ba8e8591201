//! The regions and loops that `local` runs in fewer steps than they are written with.

use crate::assert_says;
use starc::{Machine, Result, starc};

starc! {
    [[slices]] void eliminate(pvar<float> *a) {
        int n = axis_length(1);
        for (int k = 0; k < axis_length(0) - 1; k++) {
            pvar<float> factor = broadcast(k, *a, along(1)) / broadcast(k * n + k, *a);
            pvar<float> pivot_row = broadcast(k, *a, along(0));
            if (axis_index(0) > k && axis_index(1) >= k) *a -= factor * pivot_row;
        }
    }

    [[slices]] void mark_box(pvar<int> *x, pvar<int> y, int from, int to, int divisor) {
        pvar<int> west = news(WEST, y);
        if (grid_col() >= from && grid_col() < to && grid_row() != 1)
            *x += (1000 * grid_row() + grid_col()) / divisor + west;
    }

    [[slices]] void stripe(pvar<int> *x, pvar<int> y, int from, int to) {
        where (grid_col() >= from && grid_col() < to) { *x += 1000 * grid_row() + grid_col() / y; }
    }

    [[slices]] pvar<int> sum_runs(pvar<int> from, pvar<int> to, const int a[], const int b[]) {
        pvar<int> sum;
        for (pvar<int> k = from; k <= to; k++) {
            if (k < 0) continue;
            sum += a[k];
            if (sum > 100000) break;
            if (k % 2) sum += b[k];
        }
        return sum;
    }

    [[slices]] void class_sums(pvar<float> point[11], pvar<int> label, float sums[3][11]) {
        for (int k = 0; k < 3; k++)
            for (int j = 0; j < 11; j++) {
                float sum;
                where (label == k) sum = reduce_sum(point[j] * 3);
                sums[k][j] = sum;
            }
    }

    [[slices]] void least_bytes(pvar<uint8_t> point[6], int least[6]) {
        for (int j = 1; j <= 4; j++) least[j] = reduce_min(point[j + 1] ^ j);
    }

    typedef struct { bool odd; int quotient; } divided;
    [[slices]] void divide(pvar<int> x, pvar<divided> *kept, pvar<divided> *fresh, pvar<divided> *turned) {
        *fresh = (divided){ false, 0 };
        if (x != 3) {
            *kept = (divided){ x & 1, 1000 / x };
            *fresh = (divided){ true, 100 / x };
            *turned = (divided){ turned->quotient > 0, turned->odd };
        }
    }

    [[slices]] int chained(pvar<int> point[4]) {
        int total = 1;
        for (int j = 0; j < 4; j++) total += reduce_max(point[j] * total);
        return total;
    }
}

fn noise(index: usize) -> u32 {
    (index as u32 + 1).wrapping_mul(2_654_435_761) >> 12
}

#[test]
fn elimination_skips_the_rows_and_columns_that_are_done() -> Result<()> {
    let (rows, cols) = (140, 270);
    let diagonal = |at: usize| 999 * u32::from(at.is_multiple_of(cols + 1));
    let entry = |at| (noise(at) % 10 + diagonal(at)) as f32;
    let mut expected = Vec::from_iter((0..rows * cols).map(entry));
    let mut actual = expected.clone();
    for k in 0..rows - 1 {
        for row in k + 1..rows {
            let factor = expected[row * cols + k] / expected[k * cols + k];
            for col in k..cols {
                expected[row * cols + col] -= factor * expected[k * cols + col];
            }
        }
    }
    eliminate(&mut Machine::with_shape([rows, cols])?, &mut actual)?;
    assert!(actual == expected);
    Ok(())
}

#[test]
fn a_range_of_columns_is_updated_whole_and_once() -> Result<()> {
    for (rows, cols) in [(66, 512), (23, 1_501), (150, 131)] {
        let m = &mut Machine::with_shape([rows, cols])?;
        let (len, cols) = (m.len() as i32, cols as i32);
        let y = Vec::from_iter((0..len).map(|pid| 1 + pid % 7));
        for columns in [
            0..1,
            64..128,
            129..cols,
            70..333,
            -5..2,
            cols..3,
            cols - 1..i32::MAX,
        ] {
            let (mut boxed, mut striped) = (vec![5; y.len()], vec![5; y.len()]);
            mark_box(m, &mut boxed, &y, columns.start, columns.end, 3)?;
            stripe(m, &mut striped, &y, columns.start, columns.end)?;
            for pid in 0..len {
                let (at, row, col) = (pid as usize, pid / cols, pid % cols);
                let west = y[(row * cols + (col + cols - 1) % cols) as usize];
                let added = match columns.contains(&col) {
                    true => [
                        i32::from(row != 1) * ((1000 * row + col) / 3 + west),
                        1000 * row + col / y[at],
                    ],
                    false => [0, 0],
                };
                assert_eq!(
                    [boxed[at] - 5, striped[at] - 5],
                    added,
                    "{columns:?} at {pid}"
                );
            }
        }
        let error = mark_box(m, &mut y.clone(), &y, 130, 131, 0).unwrap_err();
        assert_eq!(error.processor(), Some(130));
    }
    Ok(())
}

#[test]
fn a_loop_along_arrays_faults_only_where_it_leaves_one() -> Result<()> {
    let m = &mut Machine::with_shape([8])?;
    let (a, b) = (Vec::from_iter(0..1_000), vec![7; 601]);
    let from = [0, -3, 10, 5, 500, i32::MAX, -9, 0];
    let mut to = [300, 70, 9, i32::MIN, 600, 0, -2, i32::MAX];
    let run = |(&from, &to): (&i32, &i32)| {
        let mut sum = 0;
        for k in from.max(0)..=to {
            sum += k;
            if sum > 100_000 {
                break;
            }
            sum += k % 2 * 7;
        }
        sum
    };
    let expected = Vec::from_iter(from.iter().zip(&to).map(run));
    assert_eq!(sum_runs(m, &from, &to, &a, &b)?.as_slice(), expected);

    to[4] = 700;
    let error = sum_runs(m, &from, &to, &a, &b).unwrap_err();
    assert_eq!(error.processor(), Some(4));
    assert_says(&error, &["601"]);
    Ok(())
}

/// The sum of `terms` in the cube's order.
fn tree(terms: &[f32]) -> f32 {
    match terms {
        [only] => *only,
        _ => {
            let (lower, upper) = terms.split_at(terms.len().next_power_of_two() / 2);
            tree(lower) + tree(upper)
        }
    }
}

#[test]
fn the_elements_of_an_array_are_summed_in_the_cubes_order() -> Result<()> {
    for len in [3, 1_024, 33_333] {
        let m = &mut Machine::with_shape([len])?;
        let value = |pid: usize, j: usize| match j {
            4 => -0.0,
            _ => noise(11 * pid + j) as f32 / 7.0,
        };
        let points = Vec::from_iter((0..len).map(|pid| std::array::from_fn(|j| value(pid, j))));
        let label = |pid| {
            if pid < 2_000 {
                0
            } else {
                (noise(pid) % 9).min(2) as i32
            }
        };
        let (labels, mut sums) = (Vec::from_iter((0..len).map(label)), [[1.0_f32; 11]; 3]);
        class_sums(m, &points, &labels, &mut sums)?;
        for (k, j) in (0..3).flat_map(|k| (0..11).map(move |j| (k, j))) {
            let term = |pid| {
                if label(pid) == k as i32 {
                    value(pid, j) * 3.0
                } else {
                    0.0
                }
            };
            let expected = tree(&Vec::from_iter((0..len).map(term)));
            assert_eq!(sums[k][j].to_bits(), expected.to_bits(), "{len} {k} {j}");
        }
    }
    Ok(())
}

#[test]
fn each_turn_gets_the_total_of_its_own_terms() -> Result<()> {
    let m = &mut Machine::with_shape([2_500])?;
    let byte = |pid: usize, j: usize| (20 * j + 8 * (pid % 11)) as u8;
    let points = Vec::from_iter((0..m.len()).map(|pid| std::array::from_fn(|j| byte(pid, j))));
    let mut least = [-1; 6];
    least_bytes(m, &points, &mut least)?;
    assert_eq!(least, [-1, 40 ^ 1, 60 ^ 2, 80 ^ 3, 100 ^ 4, -1]);

    let points = Vec::from_iter((0..2_500).map(|pid| [pid % 2, pid % 3, pid % 4, pid % 5]));
    assert_eq!(chained(m, &points)?, 2 * 3 * 4 * 5);
    Ok(())
}

#[test]
fn a_struct_that_is_built_by_member_is_stored_whole() -> Result<()> {
    let m = &mut Machine::with_shape([203])?;
    let record = |odd, quotient| divided { odd, quotient };
    let x = Vec::from_iter((0..203).map(|pid| 1 + pid % 5));
    let old = record(true, -7);
    let [mut kept, mut fresh, mut turned] = [(); 3].map(|()| vec![old; x.len()]);
    divide(m, &x, &mut kept, &mut fresh, &mut turned)?;
    for (pid, &x) in x.iter().enumerate() {
        let expected = match x {
            3 => [old, record(false, 0), old],
            _ => [
                record(x % 2 == 1, 1000 / x),
                record(true, 100 / x),
                record(false, 1),
            ],
        };
        assert_eq!([kept[pid], fresh[pid], turned[pid]], expected, "{pid}");
    }
    Ok(())
}
