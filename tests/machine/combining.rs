//! A program's own combiners and its masked reductions, on enough processors for several cores.

use starc::{Machine, Result, starc};

starc! {
    static const int priority[2048] = { 3, 1, 2 };
    static int keep_first(int a, int b) { return priority[b] > priority[a] ? b : a; }
    pvar<int> best_so_far(pvar<int> x) { return scan_with(keep_first, 9, x); }

    static int gcd(int a, int b) { if (b == 0) return a; return gcd(b, a % b); }
    int common_divisor(pvar<int> x) { return reduce_with(gcd, 0, x); }

    int total_of(pvar<int> label, int wanted, pvar<int> point[3], int member) {
        int total;
        where (100 / label == wanted) total = reduce_sum(point[member]);
        return total;
    }
}

const PROCESSORS: usize = 17_000;

#[test]
fn a_combiner_reads_tables_and_recurses() -> Result<()> {
    let m = &mut Machine::with_shape([PROCESSORS])?;
    let mut x = m.pvar(|pid| 3 + pid as i32 % 7);
    (x[1_500], x[9_000], x[12_000], x[16_999]) = (1, 2, 1, 0);
    let best = |pid| match pid {
        ..1_500 => 9,
        1_500..9_000 => 1,
        9_000..16_999 => 2,
        _ => 0,
    };
    assert!(best_so_far(m, &x)? == m.pvar(best));

    x[10_000] = 5_000;
    let error = best_so_far(m, &x).unwrap_err();
    assert_eq!(error.processor(), Some(0));
    assert!(error.to_string().contains("5000"), "{error}");

    let multiples = m.pvar(|pid| if pid == 11_111 { 18 } else { 12 });
    assert_eq!(common_divisor(m, &multiples)?, 6);
    Ok(())
}

#[test]
fn a_sparse_reduction_reports_the_lowest_fault_in_its_mask_or_its_term() -> Result<()> {
    let m = &mut Machine::with_shape([PROCESSORS])?;
    let mut labels = m.pvar(|pid| if pid % 1_000 == 700 { 2 } else { 1 });
    let points = m.pvar(|pid| [0, pid as i32, 0]);
    assert_eq!(
        total_of(m, &labels, 50, &points, 1)?,
        (700..17_000).step_by(1_000).sum::<i32>()
    );
    assert_eq!(total_of(m, &labels, 7, &points, 3)?, 0);

    labels[800] = 0;
    let mut faulting = |member| {
        total_of(m, &labels, 50, &points, member)
            .unwrap_err()
            .processor()
    };
    assert_eq!([faulting(1), faulting(3)], [Some(800), Some(700)]);
    Ok(())
}
