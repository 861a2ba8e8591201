starc::starc! {
    int twice = 1;
    int twice = 2;
    int changed;
    float changed;
    int sum(int n, ...) { return n; }
    _Static_assert(sizeof(long) == 8, "needs a 64-bit long");

    void auto_without_a_value() { auto n; }
    void auto_from_a_list() { auto a = {1, 2}; }
    void auto_parameter(auto n) {}
    void auto_scalar(pvar<int> x) { auto n = 0; n = x; }
    void assertion_of_the_machine() { static_assert(STAR_PROCESSORS > 4); }
    void assertion_with_a_message(int n) { assert(n > 0, "positive"); }
    void cells_of_no_fixed_number() { pvar<int> a[STAR_DIMENSIONS], x = prs(0, a); }
}

fn main() {}
