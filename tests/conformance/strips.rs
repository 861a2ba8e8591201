//! Code that runs in strips gives what each processor would alone, errors included.

use crate::expect::*;
use starc::{Machine, Result, starc};
use starc_core::clib::math;

starc! {
    [[slices]] void search(pvar<int> key, const int table[], int end, pvar<int> *low) {
        pvar<int> high = end;
        while (*low < high) {
            pvar<int> mid = (*low + high) / 2;
            if (table[mid] < key) *low = mid + 1; else high = mid;
        }
    }

    [[slices]] void chase(const int next[], pvar<int> *at) {
        while (*at >= 0 && next[*at] != *at) *at = next[*at];
    }

    [[slices]] void row_sums(const int start[], const int value[], pvar<int> *sum) {
        for (pvar<int> k = start[pid()]; k < start[pid() + 1]; k++) *sum += value[k];
    }

    [[slices]] void window(const int line[], int reach, pvar<int> *sum) {
        for (int d = -1; d <= 1; d++)
            *sum += pid() + d >= 0 && pid() + d < reach ? line[pid() + d] : 1000;
    }

    [[slices]] void nearest(pvar<int> x, const int centre[], int count, pvar<int> *best) {
        pvar<int> least = INT_MAX;
        for (int k = 0; k < count; k++) {
            pvar<int> distance = abs(x - centre[k]);
            if (distance < least) { least = distance; *best = k; }
        }
    }

    pvar<int> closest_row(const pvar<int> point[12], const int rows[20][12]) {
        pvar<int> best, most = INT_MIN;
        for (int k = 0; k < 20; k++) {
            pvar<int> dot = 0;
            for (int j = 0; j < 12; j++) dot += point[j] * rows[k][j];
            if (dot > most) { most = dot; best = k; }
        }
        return best;
    }

    static int gcd(int a, int b) { while (b != 0) { int t = a % b; a = b; b = t; } return a; }
    pvar<int> shared_factor(pvar<int> a, pvar<int> b) { return gcd(a, b); }

    pvar<int> count_down(pvar<int> n) {
        pvar<int> sum;
        for (pvar<int> k = 40; k != n; k -= 2) sum += 100 / (k - 1 + (n & 1));
        return sum;
    }

    pvar<int> guarded(pvar<int> i, const int table[8]) {
        return i >= 0 && i < 8 && table[i] > 2 ? 100 / (i + 1) : -1;
    }

    static const int WEIGHT[2] = { 5, -4 };
    pvar<uint8_t> sharpen(pvar<uint8_t> a, pvar<uint8_t> b) {
        const int divisor[2] = { 1, 3 };
        pvar<int> sum = (WEIGHT[0] * a + WEIGHT[1] * b) / divisor[1];
        return sum < 0 ? 0 : min(sum + (a * b >> 9), 255);
    }

    pvar<float> wave(pvar<float> x) { return x > 0 ? logf(x) * sinf(x) : expf(x); }
}

cases![
    tables_are_read_as_by_one_processor,
    a_uniform_loop_keeps_the_first_best,
    division_wraps_as_in_c,
    a_branch_guards_an_index_and_bytes_do_not_overflow,
    rare_arguments_get_the_librarys_answer,
    the_lowest_processor_faults_although_another_does_sooner.failing(),
    a_fault_does_not_wait_for_the_lanes_beside_it.failing(),
    a_scalar_index_faults_on_the_first_processor.failing(),
];

fn each(m: &Machine, value: impl Fn(usize) -> i32) -> Vec<i32> {
    (0..m.len()).map(value).collect()
}

fn tables_are_read_as_by_one_processor(m: &mut Machine) -> Result<()> {
    let (table, mut found) = (Vec::from_iter((-20..20).map(|i| 2 * i)), vec![0; m.len()]);
    search(m, &each(m, small), &table, 40, &mut found)?;
    let position = |p| table.partition_point(|t| *t < small(p)) as i32;
    assert_eq!(found, each(m, position));
    found.fill(0);
    search(m, &each(m, small), &[], 0, &mut found)?;
    assert_eq!(found, each(m, |_| 0));

    // Few lanes go far, so that strips are mostly idle.
    let next = Vec::from_iter((0..30).map(|i| (i - 1).max(3)));
    let mut at = each(m, |p| if p % 37 == 1 { 29 } else { -1 });
    chase(m, &next, &mut at)?;
    assert_eq!(at, each(m, |p| if p % 37 == 1 { 3 } else { -1 }));

    // The first row has more than one batch of turns.
    let start = Vec::from_iter((0..=m.len()).map(|p| (130 * p.min(1) + 3 * p - p % 3) as i32));
    let (value, mut sum) = (
        Vec::from_iter((0..130 + 3 * m.len()).map(small)),
        vec![0; m.len()],
    );
    row_sums(m, &start, &value, &mut sum)?;
    let row = |p: usize| value[start[p] as usize..start[p + 1] as usize].iter().sum();
    assert_eq!(sum, each(m, row));

    let line = &value[..m.len() * 3 / 4 + 1];
    sum.fill(0);
    window(m, line, line.len() as i32, &mut sum)?;
    let at = |p: usize| line.get(p).copied().unwrap_or(1000);
    assert_eq!(sum, each(m, |p| at(p.wrapping_sub(1)) + at(p) + at(p + 1)));
    Ok(())
}

fn a_uniform_loop_keeps_the_first_best(m: &mut Machine) -> Result<()> {
    let (centre, mut best) = ([-30, 0, 30, 0, 44], vec![0; m.len()]);
    nearest(m, &each(m, small), &centre, 5, &mut best)?;
    let first = |p| (0..5).min_by_key(|k| (small(p) - centre[*k as usize]).abs());
    assert_eq!(best, each(m, |p| first(p).unwrap()));

    let point = |p: usize| -> [i32; 12] { std::array::from_fn(|j| small(12 * p + j)) };
    let rows = std::array::from_fn(|k| point(k + 77));
    let dot = |p, k: i32| -> i32 { (0..12).map(|j| point(p)[j] * rows[k as usize][j]).sum() };
    let best = closest_row(m, &m.pvar(point), &rows)?;
    holds(&best, |p| (0..20).min_by_key(|k| -dot(p, *k)).unwrap());
    Ok(())
}

fn division_wraps_as_in_c(m: &mut Machine) -> Result<()> {
    let a = |p: usize| [i32::MIN, noise(p), i32::MAX, -noise(p) << 11][p % 4];
    let b = |p: usize| [-1, 0, small(p), i32::MIN, noise(p + 5)][p % 5];
    holds(&shared_factor(m, &m.pvar(a), &m.pvar(b))?, |p| {
        let (mut a, mut b) = (a(p), b(p));
        while b != 0 {
            (a, b) = (b, a.wrapping_rem(b));
        }
        a
    });
    Ok(())
}

fn a_branch_guards_an_index_and_bytes_do_not_overflow(m: &mut Machine) -> Result<()> {
    let (table, i) = ([3, 1, 4, 1, 5, 9, 2, 6], |p| small(p) / 4);
    let expected = |p| match table.get(i(p) as usize) {
        Some(3..) => 100 / (i(p) + 1),
        _ => -1,
    };
    holds(&guarded(m, &m.pvar(i), &table)?, expected);

    let (a, b) = (|p| !noise(p) as u8, |p| !noise(3 * p) as u8);
    holds(&sharpen(m, &m.pvar(a), &m.pvar(b))?, |p| {
        let (a, b) = (i32::from(a(p)), i32::from(b(p)));
        match (5 * a - 4 * b) / 3 {
            ..0 => 0,
            sum => (sum + ((a * b) >> 9)).min(255) as u8,
        }
    });
    Ok(())
}

fn rare_arguments_get_the_librarys_answer(m: &mut Machine) -> Result<()> {
    let x = |p| match p % 50 {
        7 => 1e30,
        29 => 1e-40,
        _ => ragged(p),
    };
    holds_bits(&wave(m, &m.pvar(x))?, |p| match x(p) > 0.0 {
        true => math::logf(x(p)) * math::sinf(x(p)),
        false => math::expf(x(p)),
    });
    Ok(())
}

fn the_lowest_processor_faults_although_another_does_sooner(m: &mut Machine) -> Result<()> {
    let (low, next) = (m.len() / 2, [1, 2, 3, 77, 4]);
    let mut at = each(m, |p| [4, 0, 99][(p.cmp(&low) as isize + 1) as usize]);
    let error = faults(chase(m, &next, &mut at), "index", low, "next[*at]");
    assert!(error.to_string().contains("77"), "{error}");
    Ok(())
}

fn a_fault_does_not_wait_for_the_lanes_beside_it(m: &mut Machine) -> Result<()> {
    let low = m.len() / 2;
    let mut at = each(m, |p| [5, 0, 3][(p.cmp(&low) as isize + 1) as usize]);
    let outcome = chase(m, &[1, 2, 9, 4, 3, 5], &mut at);
    faults(outcome, "index", low, "next[*at]");

    let n = m.pvar(|p| if p < low { 20 } else { 21 });
    faults(count_down(m, &n), "by zero", low, "100 / (k - 1");
    Ok(())
}

fn a_scalar_index_faults_on_the_first_processor(m: &mut Machine) -> Result<()> {
    let outcome = nearest(m, &each(m, small), &[1, 2, 3], 4, &mut each(m, |_| 0));
    faults(outcome, "index", 0, "centre[k]");
    Ok(())
}
