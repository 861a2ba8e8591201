starc::starc! {
    struct Point { int x, y; };
    int table[4];

    void initialiser(pvar<int> x) { int total = x; }
    void assignment(pvar<int> x) { int total; total = x; }
    void compound_assignment(pvar<float> x) { float total; total += x; }
    void member(pvar<int> x) { struct Point p; p.x = x; }
    void element() { table[0] = pid(); }
    void read_at_a_parallel_index(pvar<int> i) { int found = table[i]; }
    void store_at_a_parallel_index(pvar<int> i) { table[i] = 1; }
    int result(pvar<int> x) { return x + 1; }

    pvar<int> times(pvar<int> x, int factor) { return nbr(0, x) * factor; }
    void argument(pvar<int> x) { times(x, x); }

    int remember(int v) { return table[0] = v; }
    void argument_to_a_function_that_writes(pvar<int> x) { remember(x); }

    void dimension(pvar<int> x) { x = nbr(x, x); }
    void source(pvar<int> x) { int first = broadcast(pid(), x); }
}

fn main() {}
