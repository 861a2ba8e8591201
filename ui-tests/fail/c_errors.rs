starc::starc! {
    struct Point { float x, y; };
    int add(int a, int b) { return a + b; }
    int missing(int a);

    int unknown_name(int count) { return cuont + cuont; }
    int unknown_function(pvar<int> x) { return reduce_smu(x); }
    float unknown_member(struct Point p) { return p.z; }
    int undefined() { return missing(1); }
    int arity() { return add(1); }
    int mismatch(struct Point p) { return p; }
    void constant() { const int limit = 3; limit = 4; }
    void format(pvar<float> t) { printf("%d\n", t); }
}

fn main() {}
