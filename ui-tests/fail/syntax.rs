// The uses in `main` must add no errors of rustc's.

use starc::{Machine, starc};

starc! {
    typedef struct { int x, y; } Point;

    pvar<int> habits(pvar<int> x, Point p) {
        let n = 1;
        if x > 0 { x = 0; }
        x = p.x
        return x;
    }

    int checked_all_the_same(void) { return pid(); }
}

fn main() -> starc::Result<()> {
    let mut m = Machine::new(2)?;
    let x = m.pvar(|pid| pid as i32);
    let y = habits(&mut m, &x, Point { x: 1, y: 2 })?;
    println!("{}", y.as_slice()[0] + checked_all_the_same(&mut m)?);
    Ok(())
}
