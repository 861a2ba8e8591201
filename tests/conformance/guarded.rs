//! Fetches in the arms of parallel operators, and scalars that come from a masked reduction.

use crate::expect::*;
use starc::{Machine, Result, starc};

starc! {
    pvar<bool> heads(pvar<int> x) { return pid() == 0 || get(pid() - 1, x) != x; }

    pvar<int> either(pvar<int> x) {
        pvar<int> calls;
        auto y = x > 0 ? news(EAST, x) + calls++ : x < -9 && news(WEST, x, pid()) > 0 ? 1000 : 100 / (x - 1);
        return 2 * y + calls;
    }

    pvar<int> as_a_source(pvar<int> x) {
        pvar<int> y;
        where (x & 1) y = news(WEST, x > 0 ? news(EAST, x) + 1000 : 7);
        return y;
    }

    pvar<int> in_an_exchange(pvar<int> x) {
        pvar<int> a, b;
        exchange {
            a = pid() > 0 ? get(pid() - 1, x) : -1;
            b = x > 0 ? news(EAST, x) : news(WEST, x);
        }
        return 1000 * a + b;
    }

    static void halve(int n, int *half) { *half = n / 2; }
    static void twice_the_count(int *out) { auto n = reduce_sum(1); *out = 2 * n; }
    int statistics(pvar<int> x) {
        int half, twice, any = 0;
        where (x > 0) {
            auto count = reduce_sum(1);
            halve(count, &half);
            twice_the_count(&twice);
            if (count > 0) any = 1;
        }
        return any + 2 * (half + twice);
    }
}

cases![
    a_guard_keeps_an_address_in_range,
    each_arm_has_its_own_mask,
    an_inactive_source_takes_an_arm,
    guarded_fetches_share_an_exchange,
    a_reduction_reaches_outer_scalars,
];

fn a_guard_keeps_an_address_in_range(m: &mut Machine) -> Result<()> {
    let x = m.pvar(|p| p as i32 / 3);
    holds(&heads(m, &x)?, |p| p % 3 == 0);
    Ok(())
}

fn each_arm_has_its_own_mask(m: &mut Machine) -> Result<()> {
    let (x, east, west) = (m.pvar(small), towards(m, EAST), towards(m, WEST));
    holds(&either(m, &x)?, |p| {
        let (from, is_past) = west[p];
        let western = if is_past { p as i32 } else { small(from) };
        match small(p) {
            1.. => 2 * small(east[p].0) + 1,
            ..-9 if western > 0 => 2000,
            x => 2 * (100 / (x - 1)),
        }
    });
    Ok(())
}

fn an_inactive_source_takes_an_arm(m: &mut Machine) -> Result<()> {
    let (x, west) = (m.pvar(small), towards(m, WEST));
    holds(&as_a_source(m, &x)?, |p| match small(west[p].0) {
        _ if small(p) & 1 == 0 => 0,
        ..=0 => 7,
        source => 1000 + small(p) * (source & 1),
    });
    Ok(())
}

fn guarded_fetches_share_an_exchange(m: &mut Machine) -> Result<()> {
    let (x, east, west) = (m.pvar(small), towards(m, EAST), towards(m, WEST));
    holds(&in_an_exchange(m, &x)?, |p| {
        let side = if small(p) > 0 { &east } else { &west };
        1000 * p.checked_sub(1).map_or(-1, small) + small(side[p].0)
    });
    Ok(())
}

fn a_reduction_reaches_outer_scalars(m: &mut Machine) -> Result<()> {
    let (x, count) = (
        m.pvar(small),
        (0..m.len()).filter(|&p| small(p) > 0).count() as i32,
    );
    assert_eq!(
        statistics(m, &x)?,
        count.min(1) + 2 * (count / 2 + 2 * count)
    );
    Ok(())
}
