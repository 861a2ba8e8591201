//! Pointers within a variable, references that overlap, and helpers that run on each processor.

use crate::expect::*;
use starc::{Machine, Result, starc};

starc! {
    static void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }
    static void quicksort(int *a, int n) {
        if (n < 2) return;
        int pivot = a[n / 2], *low = a, *high = a + n - 1;
        while (low <= high) {
            if (*low < pivot) low++;
            else if (*high > pivot) high--;
            else swap(low++, high--);
        }
        quicksort(a, high - a + 1);
        quicksort(low, a + n - low);
    }
    void sort_each(pvar<int> own[6], int shared[]) {
        quicksort(own, 6);
        quicksort(shared + 1, countof(shared) - 1);
    }

    static const int *find(const int *p, const int *end, int key) {
        while (p != end && *p != key) p++;
        return p == end ? NULL : p;
    }
    static unsigned next(unsigned *state) { return *state = *state * 5 + 1; }
    pvar<int> looked_up(pvar<unsigned> *state) {
        const int table[4] = {6, 16, 1, 26};
        auto hit = find(table, &table[4], next(state));
        return hit ? hit - table : -1;
    }

    static void change_places(pvar<int> **a, pvar<int> **b) { pvar<int> *t = *a; *a = *b; *b = t; }
    pvar<int> double_buffered(pvar<int> a, int steps) {
        pvar<int> b, *now = &a, *next = &b;
        while (steps--) {
            *next = *now + nbr(0, *now);
            send(pid() ^ 1, *now, now);
            where (coord(0)) *next += *now;
            change_places(&now, &next);
        }
        return *now;
    }

    static void exchange_both(pvar<int> *a, pvar<int> *b) { *a = nbr(0, *a); *b += nbr(0, *b); }
    void overlapping(pvar<int> a[2], int i, int j) { exchange_both(&a[i], &a[j]); }

    int counter;
    static int twice(int *p) { counter++; return *p += counter; }
    int by_name_and_by_pointer() { counter = 3; return twice(&counter); }

    typedef struct { short id; float at[3]; } Particle;
    pvar<float> walked(pvar<int> k) {
        pvar<Particle> all[3];
        for (pvar<Particle> *p = all; p < all + 3; p++) p->at[p - all] = p->id = 1 + (p - all);
        pvar<float> *own = all[k].at;
        own[k] *= 10;
        return own[0] + own[1] + own[2];
    }

    static const char *parity(int n) { return n % 2 ? "odd" : "even"; }
    pvar<int> strings() {
        pvar<char> name[8];
        strcpy(name, parity(pid()));
        if (pid() < 2) printf("%d is %-5s|%.2s\n", pid(), parity(pid()), name + 1);
        puts(parity(1) + 1);
        return 10 * strlen(name) + (strcmp(name, "even") > 0);
    }

    void searched() {
        char path[16];
        strncpy(path, "ab/cd", sizeof path);
        *strrchr(strcat(path, "/ef"), '/') = '.';
        printf("%s %d %d %d", strchr(path, '/'), !strchr(path, 'z'), strncmp(path, "abc", 2), strncmp(path, "abc", 3) < 0);
    }

    static int sum(const char **s);
    static int operand(const char **s) {
        if (*(*s)++ != '(') return (*s)[-1] - '0';
        int value = sum(s);
        ++*s;
        return 2 * value;
    }
    static int sum(const char **s) { return operand(s) + (**s == '+' ? ++*s, sum(s) : 0); }
    static int parsed(const char *text) { return sum(&text); }
    pvar<int> evaluated() {
        const char *texts[] = {"1+(2+3)", "((4))"};
        return parsed(texts[pid() % 2]);
    }

    pvar<unsigned> bytes(pvar<float> x) {
        pvar<unsigned> words[2][2];
        memset(words, pid(), sizeof words - 1);
        memcpy(&words[0][0], &x, sizeof x);
        memmove(&words[0][1], words, 2 * sizeof(unsigned));
        return words[0][1] ^ words[1][0] ^ words[1][1] ^ memcmp(words, &x, 4);
    }

    static int at(const int *p, int i) {
        return *(p + i);
    }
    pvar<int> misused(int how) {
        int a[2] = {1, 2}, lone = 3, *p = how == 1 ? NULL : &lone;
        if (how == 0) return at(a, pid() == STAR_PROCESSORS - 1 ? 2 : 0);
        if (how == 2) p++;
        if (how == 3) { int gone = 4; p = &gone; }
        if (how == 4) return p - a;
        return *p + 1;
    }
}

cases![
    one_helper_sorts_a_pvar_and_a_scalar,
    helpers_read_a_table_and_write_a_pvar,
    buffers_change_places.on_cubes().min_dims(1),
    overlapping_references_see_each_other.on_cubes().min_dims(1),
    each_processor_points_into_its_own_array,
    strings_are_copied_and_printed.min_dims(1),
    memory_is_filled_and_moved,
    a_pointer_outside_its_variable_is_an_error,
];

fn one_helper_sorts_a_pvar_and_a_scalar(m: &mut Machine) -> Result<()> {
    let row = |p: usize| std::array::from_fn::<_, 6, _>(|i| small(6 * p + i));
    let (mut own, mut shared) = (m.pvar(row), [9, 4, 8, 1, 4]);
    sort_each(m, &mut own, &mut shared)?;
    holds(&own, |p| {
        let mut sorted = row(p);
        sorted.sort_unstable();
        sorted
    });
    assert_eq!(shared, [9, 1, 4, 4, 8]);
    Ok(())
}

fn helpers_read_a_table_and_write_a_pvar(m: &mut Machine) -> Result<()> {
    let mut state = m.pvar(|p| p as u32);
    let found = looked_up(m, &mut state)?;
    holds(&state, |p| 5 * p as u32 + 1);
    let position = |p| [6, 16, 1, 26].iter().position(|it| *it == 5 * p + 1);
    holds(&found, |p| position(p).map_or(-1, |it| it as i32));
    Ok(())
}

fn buffers_change_places(m: &mut Machine) -> Result<()> {
    let mut now = Vec::from_iter((0..m.len()).map(small));
    let start = m.pvar(small);
    for steps in 0..4 {
        holds(&double_buffered(m, &start, steps)?, |p| now[p]);
        let step = |p: usize| now[p] + now[p ^ 1] * (1 + p as i32 % 2);
        now = (0..m.len()).map(step).collect();
    }
    Ok(())
}

fn overlapping_references_see_each_other(m: &mut Machine) -> Result<()> {
    let mut a = m.pvar(|p| [small(p), noise(p)]);
    overlapping(m, &mut a, 1, 1)?;
    holds(&a, |p| [small(p), noise(p) + noise(p ^ 1)]);
    overlapping(m, &mut a, 0, 1)?;
    holds(&a, |p| [small(p ^ 1), 2 * (noise(p) + noise(p ^ 1))]);
    assert_eq!(by_name_and_by_pointer(m)?, 8);
    Ok(())
}

fn each_processor_points_into_its_own_array(m: &mut Machine) -> Result<()> {
    let k = m.pvar(|p| p as i32 % 3);
    holds(&walked(m, &k)?, |p| 10.0 * (1 + p % 3) as f32);
    Ok(())
}

fn strings_are_copied_and_printed(m: &mut Machine) -> Result<()> {
    holds(&strings(m)?, |p| [40, 31][p % 2]);
    printed(m, "0 is even |ve\ndd\n1 is odd  |dd\n");
    holds(&evaluated(m)?, |p| [11, 16][p % 2]);
    searched(m)?;
    printed(m, "/cd.ef 1 0 1");
    Ok(())
}

fn memory_is_filled_and_moved(m: &mut Machine) -> Result<()> {
    let x = m.pvar(ragged);
    holds(&bytes(m, &x)?, |p| {
        ragged(p).to_bits() ^ u32::from(p as u8) << 24
    });
    Ok(())
}

fn a_pointer_outside_its_variable_is_an_error(m: &mut Machine) -> Result<()> {
    let last = m.len() - 1;
    faults(misused(m, 0), "index 2", last, "*(p + i)");
    faults(misused(m, 1), "null pointer", 0, "*p + 1");
    faults(misused(m, 2), "outside its variable", 0, "*p + 1");
    faults(misused(m, 3), "outside its variable", 0, "*p + 1");
    faults(misused(m, 4), "outside its variable", 0, "p - a");
    holds(&misused(m, 5)?, |_| 4);
    Ok(())
}
