starc::starc! {
    static void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }
    static int total(int v) { return reduce_sum(v); }
    static void count(int bins[], pvar<int> v) { pact(v, 1, COMBINE_SUM, bins); }
    int *kept;

    struct Node { int value; struct Node *next; };
    void in_a_pvar() { pvar<int *> p; }
    void in_a_collective(pvar<int> x) { nbr(0, &x); }
    void cast(float f) { *(int *)&f; }
    void untyped(void *p) {}
    void bytes_of_a_pointer() { int *p; memset(&p, 0, 4); }
    void function(int (*f)(int)) {}
    void heap() { malloc(64); }

    void pvar_through_scalar_pointer(pvar<int> x) { int *p = &x; }
    void parallel_address(int a[]) { int *p = a + pid(); }
    void parallel_value(pvar<int> x) { int k, *p = &k; *p = x; }
    void divergent_write() { int k, *p = &k; if (pid()) *p = 1; }
    void divergent_step(int a[]) { int *p = a; if (pid()) p++; }
    void helper_writes_a_scalar(pvar<int> x) { int k; swap(&k, &x); }
    void helper_communicates(pvar<int> x) { total(x); }
    void library_writes_a_scalar(pvar<int> x) { int k; memcpy(&k, &x, 4); }
    void part_of_an_array(pvar<int> x) { int bins[8]; count(bins + 1, x); }

    int *returns_a_local() { int k; return &k; }
    void keeps_a_local() { int k; kept = &k; }
    int outlives_a_block() { int *p; { int k; p = &k; } return *p; }
    void writes_a_literal() { char *s = "cube"; s[0] = 't'; }
    void drops_const(const int a[]) { int *p = a; }
    int mixes_locals(int *p, int n) { int own; return mixes_locals(n ? p : &own, n - 1); }
}

fn main() {}
