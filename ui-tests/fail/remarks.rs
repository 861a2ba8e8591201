#![deny(deprecated)]

starc::starc! {
    #pragma starc remarks

    pvar<float> vectorised(pvar<float> x) { return expf(x); }
    pvar<float> scalar(pvar<float> x) { return erff(x); }
}

starc::starc! {
    pvar<float> not_asked(pvar<float> x) { return erff(x); }
}

fn main() {}
