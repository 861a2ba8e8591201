//! `return` under a parallel condition, and `goto`.

use crate::expect::*;
use starc::{Machine, Result, starc};

starc! {
    pvar<int> sign(pvar<int> x) {
        if (x < 0) return -1;
        where (x == 0) return 0;
        switch (x) { case 1: case 2: return x; }
        return 3;
    }

    pvar<int> root(pvar<int> x) {
        int i, square = 0;
        for (i = 0; i < 6; i++) {
            if (square >= x) return i;
            square += 2 * i + 1;
        }
        return -i;
    }

    void bump(pvar<int> *y, int n) {
        if (pid() >= n) return;
        int share = 60 / n;
        *y += share;
    }

    pvar<int> under_a_mask(pvar<int> x) {
        pvar<int> y = 7;
        where (x & 1) { bump(&y, 5); y += news(EAST, sign(x)) + 10 * root(x); }
        return y;
    }

    pvar<int> after_collectives(pvar<int> x, int mode) {
        switch (mode) {
        case 0:
            where (x > 0) return x + reduce_sum(1);
            break;
        case 1:
            if (x > 0) return news(EAST, x); else x = news(EAST, -x);
            break;
        default:
            for (;; x--) {
                if (reduce_max(x) > 40) continue;
                if (x < 0) return 0;
                break;
            }
        }
        return 2 * x;
    }

    void speak(int n) {
        if (n) { printf("once "); if (pid() >= n) return; }
        printf("each ");
    }

    pvar<int> factors(pvar<int> x, int skip) {
        pvar<int> found = -1;
        if (skip) goto done;
        int top = reduce_max(3) + 3;
        for (int i = 2; i < top; i++)
            for (int j = i; j < top; j++)
                if (i * j == x) { found = 10 * i + j; goto done; }
        found = 0;
    done:
        return found + 100 * reduce_max(top);
    }

    pvar<int> ladder(pvar<int> x) {
        pvar<int> steps;
        if (x < -20) goto first;
        if (x < 0) goto second;
        steps += 1;
    first:
        steps += 10;
        switch (x & 3) {
        case 0: goto shared;
        case 1: steps += 1000;
        shared: steps += 2000; break;
        default: goto last;
        }
    second:
        steps += 100;
        if (x < 30) { steps += 5; last: steps *= 2; } else steps = 2 * steps + 10;
        return steps;
    }
}

cases![
    each_processor_returns_by_itself,
    those_that_return_run_nothing_more,
    a_caller_may_have_a_mask,
    collectives_may_come_first,
    what_follows_prints_on_each_processor,
    goto_leaves_loops,
    labels_may_overlap,
];

fn sign_of(x: i32) -> i32 {
    x.clamp(-1, 3)
}

fn root_of(x: i32) -> i32 {
    (0..6).find(|i| i * i >= x).unwrap_or(-6)
}

fn each_processor_returns_by_itself(m: &mut Machine) -> Result<()> {
    let x = m.pvar(small);
    holds(&sign(m, &x)?, |p| sign_of(small(p)));
    holds(&root(m, &x)?, |p| root_of(small(p)));
    Ok(())
}

fn those_that_return_run_nothing_more(m: &mut Machine) -> Result<()> {
    let mut y = m.pvar(small);
    bump(m, &mut y, 0)?;
    bump(m, &mut y, 3)?;
    holds(&y, |p| small(p) + if p < 3 { 20 } else { 0 });
    Ok(())
}

fn a_caller_may_have_a_mask(m: &mut Machine) -> Result<()> {
    let (x, east) = (m.pvar(small), towards(m, EAST));
    holds(&under_a_mask(m, &x)?, |p| match small(p) & 1 {
        0 => 7,
        _ => 7 + 12 * i32::from(p < 5) + sign_of(small(east[p].0)) + 10 * root_of(small(p)),
    });
    Ok(())
}

fn collectives_may_come_first(m: &mut Machine) -> Result<()> {
    let (x, east) = (m.pvar(small), towards(m, EAST));
    let positive = (0..m.len()).filter(|&p| small(p) > 0).count() as i32;
    holds(&after_collectives(m, &x, 0)?, |p| match small(p) {
        x @ 1.. => x + positive,
        x => 2 * x,
    });
    let doubling = |p| if small(p) > 0 { 1 } else { 2 };
    holds(&after_collectives(m, &x, 1)?, |p| {
        small(east[p].0).abs() * doubling(p)
    });
    let excess = (0..m.len()).map(|p| small(p) - 40).fold(0, i32::max);
    holds(&after_collectives(m, &x, 2)?, |p| {
        2 * (small(p) - excess).max(0)
    });
    Ok(())
}

fn what_follows_prints_on_each_processor(m: &mut Machine) -> Result<()> {
    speak(m, 2)?;
    let expected = format!("once {}", "each ".repeat(m.len().min(2)));
    printed(m, &expected);
    Ok(())
}

fn goto_leaves_loops(m: &mut Machine) -> Result<()> {
    let x = m.pvar(|p| p as i32 % 30);
    holds(&factors(m, &x, 1)?, |_| -1);
    holds(&factors(m, &x, 0)?, |p| {
        let mut pairs = (2..6).flat_map(|i| (i..6).map(move |j| (i, j)));
        let found = pairs.find(|(i, j)| i * j == p as i32 % 30);
        600 + found.map_or(0, |(i, j)| 10 * i + j)
    });
    Ok(())
}

fn labels_may_overlap(m: &mut Machine) -> Result<()> {
    let x = m.pvar(small);
    holds(&ladder(m, &x)?, |p| {
        let start = 10 + i32::from(small(p) >= 0);
        2 * match (small(p), small(p) & 3) {
            (-20..0, _) => 105,
            (_, 0) => start + 2105,
            (_, 1) => start + 3105,
            _ => start,
        }
    });
    Ok(())
}
