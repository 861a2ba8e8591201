//! Assertions, and the smaller functions and names of C.

use crate::expect::*;
use starc::{Machine, Result, starc};

starc! {
    int printf(const char *, ...);
    _Static_assert(sizeof(long) == 4 && __ILP32__, "a 32-bit machine");
    int base;
    int base = 40;
    extern int base;

    void asserts(pvar<int> x, int n, int from) {
        assert(n != 1);
        assert(x != 0 && "no zeros");
        where (pid() >= from) {
            barrier();
            assert(n != 2);
        }
        if (pid() == from) assert(n != 3);
    }

    int spell(void) {
        printf("%s ", __func__);
        if (pid() < 2) putchar('a' + pid());
        barrier();
        return putchar(256 + '\n') + base;
    }

    pvar<int> bits(pvar<uint64_t> x) {
        return __builtin_ffsll(x) + 100 * __builtin_parityll(x) + 1000 * __builtin_clrsbll(x)
            + 100000 * __builtin_popcountl(x) + (__builtin_bswap64(x) & 0x70000000);
    }

    pvar<float> geometry(pvar<int> x) {
        auto v = clamp(float3(x, 2 * x, 0), -30, float3(30, 40, 50));
        return length(v) + normalize(v).y + clamp(x, -5, 5) + (float)length(fixed3(3, 4, 12));
    }

    pvar<int> around(int at) {
        pvar<int> near[STAR_DIMENSIONS], sum;
        int counts[2 * STAR_DIMENSIONS + 1] = {7};
        nbr_handle_t handles[STAR_DIMENSIONS];
        for (int d = 0; d < countof(near); d++) nbr_async(d, pid(), &handles[d]);
        for (int d = 0; d < STAR_DIMENSIONS; d++) near[d] = nbr_wait(handles[d]);
        for (int d = 0; d < STAR_DIMENSIONS; d++) sum += near[d];
        return sum + sizeof counts + counts[at];
    }

    #define NDEBUG
    int unchecked(int n) { assert(n++ > undeclared); return n; }
    #line 700
    int line(void) { return __LINE__; }
}

cases![
    an_assertion_names_the_lowest_active_processor.failing(),
    characters_and_names_print,
    an_array_may_be_as_long_as_the_dimensions
        .on_cubes()
        .failing(),
    bits_are_counted,
    vectors_are_measured,
];

fn an_assertion_names_the_lowest_active_processor(m: &mut Machine) -> Result<()> {
    let (last, ones, words) = (m.len() - 1, m.pvar(|_| 1), "assertion failed");
    faults(asserts(m, &ones, 1, 0), words, 0, "n != 1");
    let zeros = m.pvar(|p| i32::from(p < last / 2));
    faults(asserts(m, &zeros, 0, 0), words, last / 2, "no zeros");
    faults(asserts(m, &ones, 2, last as i32), words, last, "n != 2");
    faults(asserts(m, &ones, 3, last as i32), words, last, "n != 3");
    asserts(m, &ones, 2, last as i32 + 1)?;
    assert_eq!(unchecked(m, 4)?, 4);
    Ok(())
}

fn characters_and_names_print(m: &mut Machine) -> Result<()> {
    assert_eq!((spell(m)?, line(m)?), (50, 700));
    let expected = format!("spell {}\n", &"ab"[..m.len().min(2)]);
    printed(m, &expected);
    Ok(())
}

fn an_array_may_be_as_long_as_the_dimensions(m: &mut Machine) -> Result<()> {
    let dims = m.dims() as usize;
    let sum = |p: usize| (0..dims).map(|d| p ^ 1 << d).sum::<usize>();
    holds(&around(m, 0)?, |p| (sum(p) + 4 * (2 * dims + 1) + 7) as i32);
    around(m, 2 * dims as i32)?;
    faults(
        around(m, 2 * dims as i32 + 1),
        "out of range",
        0,
        "counts[at]",
    );
    Ok(())
}

fn bits_are_counted(m: &mut Machine) -> Result<()> {
    let word = |p: usize| (i64::from(small(p)) << (p % 58)) as u64;
    let x = m.pvar(word);
    holds(&bits(m, &x)?, |p| {
        let ones = Vec::from_iter((0..64).filter(|bit| word(p) >> bit & 1 == 1));
        let repeats = (0..63)
            .rev()
            .take_while(|bit| word(p) >> bit & 1 == word(p) >> 63);
        let low = ones.iter().filter(|&&bit| bit < 32).count();
        let counts = 100 * (ones.len() % 2) + 1000 * repeats.count() + 100_000 * low;
        ones.first().map_or(0, |bit| bit + 1)
            + counts as i32
            + ((word(p) >> 32 & 0x70) << 24) as i32
    });
    Ok(())
}

fn vectors_are_measured(m: &mut Machine) -> Result<()> {
    let x = m.pvar(|p| small(p) / 2 * 2);
    holds_bits(&geometry(m, &x)?, |p| {
        let x = (small(p) / 2 * 2) as f32;
        let (a, b) = (x.clamp(-30.0, 30.0), (2.0 * x).clamp(-30.0, 40.0));
        let length = (a * a + b * b).sqrt();
        length + if x == 0.0 { 0.0 } else { b / length } + x.clamp(-5.0, 5.0) + 13.0
    });
    Ok(())
}
