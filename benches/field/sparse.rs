//! A sparse matrix times a vector, in five ways.

use crate::groups::segmented_scan;
use crate::plain::Sparse;
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    // A row a processor.
    [[slices]] pvar<float> multiply(const int start[], const int col[], const float value[], const float x[]) {
        pvar<float> y;
        for (pvar<int> k = start[pid()]; k < start[pid() + 1]; k++) y += value[k] * x[col[k]];
        return y;
    }

    // An entry a processor. Adds the product to `y`.
    [[slices]] void by_segments(pvar<int> row, pvar<int> col, pvar<float> value, const float x[], float y[]) {
        pvar<bool> first = row != shift(0, -1, row, -1);
        pvar<float> sum = reduce_sum(value * x[col], segments(first));
        where (first) { pact(row, sum, COMBINE_SUM, y); }
    }

    typedef struct { bool head; float sum; } seg;
    static seg seg_add(seg a, seg b) { return (seg){ a.head || b.head, b.head ? b.sum : a.sum + b.sum }; }

    // Blelloch's: gather, multiply, segmented scan, and the last of each row sends.
    pvar<float> by_scan(pvar<float> value, pvar<int> col, pvar<int> row, pvar<float> x, int nnz) {
        pvar<float> y;
        pvar<int> before = get(max(pid() - 1, 0), row);
        pvar<int> after = get(min(pid() + 1, STAR_PROCESSORS - 1), row);
        where (pid() < nnz) {
            pvar<seg> s = { pid() == 0 || before != row, value * get(col, x) };
            s = scan_with(seg_add, (seg){ false, 0 }, s);
            where (pid() == nnz - 1 || after != row) send(row, s.sum, &y);
        }
        return y;
    }

    pvar<float> by_pact(pvar<float> value, pvar<int> col, pvar<int> row, pvar<float> x, int nnz) {
        pvar<float> y;
        where (pid() < nnz) pact(row, value * get(col, x), COMBINE_SUM, &y);
        return y;
    }

    // The CUDA way: a row a processor, and CSR in shared arrays of a fixed size.
    pvar<float> by_rows(const int start[], const int col[], const float value[], const float x[], int rows) {
        pvar<float> y;
        if (pid() < rows)
            for (pvar<int> k = start[pid()]; k < start[pid() + 1]; k++) y += value[k] * x[col[k]];
        return y;
    }

    pvar<float> segmented_sum(pvar<float> v, pvar<bool> head) {
        pvar<seg> s = { head, v };
        return scan_with(seg_add, (seg){ false, 0 }, s).sum;
    }
}

const ROWS: usize = Sparse::ROWS;
const ENTRIES: usize = Sparse::ENTRIES;

pub fn run(suite: &Suite) -> Result<()> {
    let a = Sparse::new();
    let plain = || a.product();
    let m = &mut Machine::with_shape([ROWS])?;
    suite.row("spmv, 1M nonzeros", plain, || {
        multiply(m, &a.start, &a.col, &a.value, &a.x)
    })?;
    m.set_shape([ENTRIES])?;
    suite.row("spmv, segments", plain, || {
        let mut y = vec![0.0; ROWS];
        by_segments(m, &a.row, &a.col, &a.value, &a.x, &mut y).map(|()| y)
    })?;

    let m = &mut Machine::new(20)?;
    let (value, col, row, x) = (
        padded(m, &a.value),
        padded(m, &a.col),
        padded(m, &a.row),
        padded(m, &a.x),
    );
    suite.row("spmv, segmented scan", plain, || {
        by_scan(m, &value, &col, &row, &x, ENTRIES as i32)
    })?;
    suite.row("spmv, pact", plain, || {
        by_pact(m, &value, &col, &row, &x, ENTRIES as i32)
    })?;
    let heads = m.pvar(|pid| pid == 0 || row[pid] != row[pid - 1]);
    suite.row(
        "segmented sum alone",
        || segmented_scan(value.as_slice(), heads.as_slice()),
        || segmented_sum(m, &value, &heads),
    )?;

    let m = &mut Machine::new(17)?;
    let (start, x) = (array::<_, { ROWS + 1 }>(&a.start), array::<_, ROWS>(&a.x));
    let (col, value) = (array::<_, ENTRIES>(&a.col), array::<_, ENTRIES>(&a.value));
    suite.row("spmv, CSR in scalar arrays", plain, || {
        by_rows(m, start, col, value, x, ROWS as i32)
    })
}

fn padded<T: starc::Element + Default>(m: &Machine, values: &[T]) -> starc::Pvar<T> {
    m.pvar(|pid| values.get(pid).copied().unwrap_or_default())
}

fn array<T, const N: usize>(values: &[T]) -> &[T; N] {
    values.try_into().expect("the matrix has this size")
}
