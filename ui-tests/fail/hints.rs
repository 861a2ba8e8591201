starc::starc! {
    int synonym(pvar<int> x) { return reduce_mul(x); }
    int relative(pvar<int> x) { return reduce_median(x); }
    int slip(pvar<int> x) { return reduce_smu(x); }
    float from_glsl(float a, float b) { return mix(a, b, 0.5f); }
    pvar<int> diagonal(pvar<int> x) { return news(NORTHEAST, x); }
    int constant() { return WIDTH; }
    int called() { return STAR_PROCESSORS(); }
    int of_an_array() { int a[4]; return length(a); }
    float one_bound(float x) { return clamp(x, 0); }
}

fn main() {}
