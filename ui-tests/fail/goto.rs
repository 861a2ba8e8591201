starc::starc! {
    int backward(int n) {
    again:
        if (--n > 0) goto again;
        return n;
    }

    void into_a_loop(int n) {
        goto inside;
        while (n) { inside: n--; }
    }

    void no_label() { goto end; }
    void two_labels() { end: ; end: ; }
    void past_a_collective(pvar<int> x) { if (x < 0) goto end; barrier(); end: ; }
    void past_a_scalar(pvar<int> x) { int n; if (x < 0) goto end; n++; end: ; }
    void out_of_an_exchange() { exchange_async { goto end; } end: exchange_wait(); }
}

fn main() {}
