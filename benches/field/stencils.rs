//! Steps on grids that wrap, and conjugate gradient.

use crate::plain::{self, CUBE_SIDE, DIFFUSION_STEPS, LIFE_SIDE, LIFE_STEPS, ints};
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    [[slices]] pvar<int> life(pvar<int> cells, int steps) {
        while (steps--) {
            pvar<int> around = -cells;
            for (int dy = -1; dy <= 1; dy++)
                for (int dx = -1; dx <= 1; dx++)
                    around += shift(0, dy, shift(1, dx, cells));
            cells = around == 3 || (around == 2 && cells == 1);
        }
        return cells;
    }

    [[slices]] pvar<float> diffuse_by_shifts(pvar<float> u, int steps) {
        while (steps--)
            u = 0.4f * u + 0.1f * (shift(2, -1, u) + shift(2, 1, u) + shift(1, -1, u)
                                 + shift(1, 1, u) + shift(0, -1, u) + shift(0, 1, u));
        return u;
    }

    #define N 128
    #define AT(x, y, z) (((z) & (N - 1)) * N * N + ((y) & (N - 1)) * N + ((x) & (N - 1)))

    pvar<float> diffuse(pvar<float> u, int steps) {
        pvar<int> x = pid() % N, y = pid() / N % N, z = pid() / (N * N);
        while (steps--)
            u = 0.4f * u + 0.1f * (get(AT(x - 1, y, z), u) + get(AT(x + 1, y, z), u) + get(AT(x, y - 1, z), u)
                                 + get(AT(x, y + 1, z), u) + get(AT(x, y, z - 1), u) + get(AT(x, y, z + 1), u));
        return u;
    }

    // The CM-2 way: the third axis is an array in each of 128x128 processors.
    void diffuse_columns(pvar<float> u[N], int steps) {
        pvar<float> next[N];
        while (steps--) {
            for (int z = 0; z < N; z++)
                next[z] = 0.4f * u[z] + 0.1f * (news(WEST, u[z]) + news(EAST, u[z]) + news(NORTH, u[z])
                                              + news(SOUTH, u[z]) + u[(z - 1) & (N - 1)] + u[(z + 1) & (N - 1)]);
            for (int z = 0; z < N; z++) u[z] = next[z];
        }
    }

    static pvar<double> laplace(pvar<double> p) {
        return 4 * p - news(NORTH, p, 0) - news(SOUTH, p, 0) - news(WEST, p, 0) - news(EAST, p, 0);
    }

    pvar<double> solve(pvar<double> b, int rounds) {
        pvar<double> x, r = b, p = b;
        double rr = reduce_sum(r * r);
        for (int i = 0; i < rounds; i++) {
            pvar<double> ap = laplace(p);
            double alpha = rr / reduce_sum(p * ap);
            x += alpha * p;
            r -= alpha * ap;
            double next = reduce_sum(r * r);
            p = r + next / rr * p;
            rr = next;
        }
        return x;
    }
}

const N: usize = CUBE_SIDE;

pub fn run(suite: &Suite) -> Result<()> {
    let m = &mut Machine::with_shape([LIFE_SIDE; 2])?;
    let cells = ints(m.len(), 2);
    suite.row(
        "Life 1024², 10 steps",
        || plain::life(&cells),
        || life(m, &cells, LIFE_STEPS),
    )?;

    m.set_shape([N; 3])?;
    let u = m.pvar(|pid| (plain::hash(pid) % 100) as f32);
    let plain = || plain::diffuse(u.as_slice());
    suite.row("3-D stencil 128³, 5 steps", plain, || {
        diffuse_by_shifts(m, &u, DIFFUSION_STEPS)
    })?;
    let m = &mut Machine::new(21)?;
    suite.row("3-D stencil, get", plain, || {
        diffuse(m, &u, DIFFUSION_STEPS)
    })?;

    let m = &mut Machine::new(14)?;
    let start = m.pvar(|pid| std::array::from_fn::<f32, N, _>(|z| u[z * N * N + pid]));
    suite.row_checked_by(
        "3-D stencil, a column a processor",
        plain,
        || {
            let mut columns = start.clone();
            diffuse_columns(m, &mut columns, DIFFUSION_STEPS).map(|()| columns)
        },
        |got, want| (0..want.len()).all(|k| got[k % (N * N)][k / (N * N)] == want[k]),
    )?;

    let m = &mut Machine::new(18)?;
    let b = m.pvar(|pid| f64::from(plain::hash(pid) % 100));
    suite.row_checked_by(
        "conjugate gradient, 512x512",
        || plain_solve(b.as_slice(), 512, 50),
        || solve(m, &b, 50),
        |got, want| {
            got.iter()
                .zip(want)
                .all(|(a, b)| (a - b).abs() < 1e-6 * b.abs().max(1.0))
        },
    )
}

fn plain_solve(b: &[f64], n: usize, rounds: usize) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (mut x, mut r, mut p, mut ap) =
        (vec![0.0; n * n], b.to_vec(), b.to_vec(), vec![0.0; n * n]);
    let mut rr = dot(&r, &r);
    for _ in 0..rounds {
        for i in 0..n {
            for j in 0..n {
                let k = i * n + j;
                let or0 = |inside: bool, k: usize| if inside { p[k] } else { 0.0 };
                ap[k] = 4.0 * p[k]
                    - or0(i > 0, k.wrapping_sub(n))
                    - or0(i + 1 < n, k + n)
                    - or0(j > 0, k.wrapping_sub(1))
                    - or0(j + 1 < n, k + 1);
            }
        }
        let alpha = rr / dot(&p, &ap);
        for k in 0..n * n {
            x[k] += alpha * p[k];
            r[k] -= alpha * ap[k];
        }
        let next = dot(&r, &r);
        for k in 0..n * n {
            p[k] = r[k] + next / rr * p[k];
        }
        rr = next;
    }
    x
}
