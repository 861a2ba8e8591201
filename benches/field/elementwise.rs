//! Work on each value alone, which shows what a launch costs.

use crate::plain::{self, COLS, ROWS, SAXPY_LENGTH, floats};
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    void in_place(pvar<float> x, pvar<float> *y) { *y += 2 * x; }
    void touch_one(pvar<float> a[32]) { a[0] += 1; }
    family float saxpy_family(int i, float a, each float x, each float y) { return a * x + y; }

    [[slices]] void saxpy(float a, pvar<float> x, pvar<float> *y) { *y += a * x; }
    [[slices]] void scale(pvar<float> x, pvar<float> *y) { *y = 3 * x; }
}

pub fn run(suite: &Suite) -> Result<()> {
    let m = &mut Machine::new(20)?;
    let x = floats(m.len(), 100).into();
    suite.row_in_place(
        "saxpy in place",
        &x,
        |y: &mut starc::Pvar<f32>| plain::saxpy(2.0, x.as_slice(), y.as_mut_slice()),
        |y| in_place(m, &x, y),
    )?;
    suite.row_in_place(
        "a[0] += 1 on pvar<float> a[32]",
        &m.pvar(|_| [0.0; 32]),
        |a| a.iter_mut().for_each(|a| a[0] += 1.0),
        |a| touch_one(m, a),
    )?;

    let x = floats(SAXPY_LENGTH, 100);
    m.set_shape([x.len()])?;
    suite.row_in_place(
        "saxpy, 1.1M",
        &x,
        |y| plain::saxpy(2.0, &x, y),
        |y| saxpy(m, 2.0, &x, y),
    )?;

    // The plain loop works in place, where a family returns new values.
    let (small, mut y) = (&mut Machine::new(16)?, x.clone());
    suite.row_checked_by(
        "saxpy as a family",
        || plain::saxpy(2.0, &x, &mut y),
        || saxpy_family(small, 0..x.len() as i32, 2.0, &x, &x),
        |got, ()| got.results.iter().copied().eq(x.iter().map(|x| 3.0 * x)),
    )?;

    let x = floats(ROWS * COLS, 20);
    m.set_shape([ROWS, COLS])?;
    suite.row_in_place(
        "scaling 1080p",
        &x,
        |y| y.iter_mut().zip(&x).for_each(|(y, x)| *y = 3.0 * x),
        |y| scale(m, &x, y),
    )
}
