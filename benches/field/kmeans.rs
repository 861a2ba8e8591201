//! k-means on 200,000 points of 8 features, with 16 centres.

use crate::plain::hash;
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    #define D 8
    #define K 16

    static pvar<int> nearest(const pvar<float> point[D], const float centre[K][D]) {
        pvar<int> best; pvar<float> least = INFINITY;
        for (int k = 0; k < K; k++) {
            pvar<float> d2 = 0;
            for (int j = 0; j < D; j++) d2 += (point[j] - centre[k][j]) * (point[j] - centre[k][j]);
            if (d2 < least) { least = d2; best = k; }
        }
        return best;
    }

    pvar<int> assign(const pvar<float> point[D], const float centre[K][D]) { return nearest(point, centre); }

    void step_by_reductions(const pvar<float> point[D], int n, float centre[K][D]) {
        pvar<int> label = nearest(point, centre);
        for (int k = 0; k < K; k++) {
            int count;
            where (pid() < n && label == k) count = reduce_sum(1);
            for (int j = 0; j < D; j++) {
                float sum;
                where (pid() < n && label == k) sum = reduce_sum(point[j]);
                if (count) centre[k][j] = sum / count;
            }
        }
    }

    void step_by_pact(const pvar<float> point[D], int n, float centre[K][D]) {
        pvar<int> label = nearest(point, centre), count;
        pvar<float> sum[D];
        where (pid() < n) {
            pact(label, 1, COMBINE_SUM, &count);
            for (int j = 0; j < D; j++) pact(label * D + j, point[j], COMBINE_SUM, &sum);
        }
        for (int k = 0; k < K; k++)
            for (int j = 0; j < D; j++)
                if (broadcast(k, count)) centre[k][j] = broadcast(k, sum[j] / count);
    }

    // A point a processor, and no padding.
    [[slices]] void step(const pvar<float> point[D], float centre[K][D]) {
        pvar<int> label = nearest(point, centre);
        int count[K];
        float sum[K][D];
        pact(label, 1, COMBINE_SUM, count);
        for (int j = 0; j < D; j++) pact(label * D + j, point[j], COMBINE_SUM, sum);
        for (int k = 0; k < K; k++)
            for (int j = 0; j < D; j++)
                if (count[k]) centre[k][j] = sum[k][j] / count[k];
    }
}

const N: usize = 200_000;
type Centres = [[f32; 8]; 16];

pub fn run(suite: &Suite) -> Result<()> {
    let point = |index| std::array::from_fn(|j| (hash(8 * index + j) % 64) as f32);
    let points = Vec::from_iter((0..N).map(point));
    let start: Centres = std::array::from_fn(point);
    let plain = || plain_step(&points, &start);
    let from_start = |step: &mut dyn FnMut(&mut Centres) -> Result<()>| {
        let mut centres = start;
        step(&mut centres).map(|()| centres)
    };
    let m = &mut Machine::with_shape([N])?;
    suite.row("k-means step", plain, || {
        from_start(&mut |centres| step(m, &points, centres))
    })?;

    let m = &mut Machine::new(18)?;
    let padded = m.pvar(|pid| points.get(pid).copied().unwrap_or_default());
    suite.row(
        "k-means, assignment only",
        || Vec::from_iter(points.iter().map(|it| plain_nearest(it, &start) as i32)),
        || assign(m, &padded, &start),
    )?;
    suite.row("k-means step, masked reductions", plain, || {
        from_start(&mut |centres| step_by_reductions(m, &padded, N as i32, centres))
    })?;
    suite.row("k-means step, pact", plain, || {
        from_start(&mut |centres| step_by_pact(m, &padded, N as i32, centres))
    })
}

fn plain_nearest(p: &[f32; 8], centres: &Centres) -> usize {
    let (mut best, mut least) = (0, f32::INFINITY);
    for (k, c) in centres.iter().enumerate() {
        let d2: f32 = p.iter().zip(c).map(|(p, c)| (p - c) * (p - c)).sum();
        if d2 < least {
            (best, least) = (k, d2);
        }
    }
    best
}

fn plain_step(points: &[[f32; 8]], centres: &Centres) -> Centres {
    let (mut sum, mut count) = ([[0.0f32; 8]; 16], [0; 16]);
    for p in points {
        let k = plain_nearest(p, centres);
        count[k] += 1;
        sum[k].iter_mut().zip(p).for_each(|(sum, p)| *sum += p);
    }
    std::array::from_fn(|k| {
        if count[k] > 0 {
            sum[k].map(|s| s / count[k] as f32)
        } else {
            centres[k]
        }
    })
}
