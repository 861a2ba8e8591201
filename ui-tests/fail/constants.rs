starc::starc! {
    #define WIDTH 4

    void index(pvar<int> x) { pvar<int> row[WIDTH]; row[WIDTH] = x; }
    void negative_index() { int row[WIDTH]; row[-1] = 0; }
    void dimension(pvar<int> x) { x = nbr(-1, x); }
    void direction(pvar<int> x) { x = news(4, x); }
    void division(pvar<int> x) { x = x / 0; x %= 0; }
    void length() { static pvar<int> around[STAR_DIMENSIONS]; }
    void size() { pvar<double> huge[1 << 24]; }
}

fn main() {}
