//! Filters on a 1080×1920 picture with clamped borders.

use crate::plain::{self, COLS, ROWS, clamped, floats};
use crate::suite::Suite;
use starc::{Machine, Result, starc};

starc! {
    [[slices]] pvar<float> blur(pvar<float> image, const float weight[5][5]) {
        pvar<float> sum;
        for (int dy = -2; dy <= 2; dy++)
            for (int dx = -2; dx <= 2; dx++)
                sum += weight[dy + 2][dx + 2] * shift_clamped(0, dy, shift_clamped(1, dx, image));
        return sum;
    }

    [[slices]] pvar<uint8_t> smooth(pvar<uint8_t> image) {
        pvar<int> sum = 8;
        for (int dy = -1; dy <= 1; dy++)
            for (int dx = -1; dx <= 1; dx++)
                sum += (2 - abs(dy)) * (2 - abs(dx)) * shift_clamped(0, dy, shift_clamped(1, dx, image));
        return sum >> 4;
    }

    [[slices]] void slope(pvar<float> x, pvar<float> *y) { *y = shift_clamped(1, 2, x) - x; }

    // The image row by row in the first width * height processors.
    pvar<float> by_get(pvar<float> image, int width, int height, const float w[5][5]) {
        pvar<float> sum;
        pvar<int> x = pid() % width, y = pid() / width;
        where (y < height)
            for (int dy = -2; dy <= 2; dy++)
                for (int dx = -2; dx <= 2; dx++)
                    sum += w[dy + 2][dx + 2] * get(min(max(y + dy, 0), height - 1) * width + min(max(x + dx, 0), width - 1), image);
        return sum;
    }

    // The host has padded the image to the grid, 2048x2048, with its border repeated.
    pvar<float> by_news(pvar<float> image, const float w[5][5]) {
        pvar<float> sum, line = news(NORTH, news(NORTH, news(WEST, news(WEST, image))));
        for (int dy = 0; dy < 5; dy++) {
            pvar<float> p = line;
            for (int dx = 0; dx < 5; dx++) { sum += w[dy][dx] * p; p = news(EAST, p); }
            line = news(SOUTH, line);
        }
        return sum;
    }
}

pub fn run(suite: &Suite) -> Result<()> {
    let (image, bytes, weights) = (floats(ROWS * COLS, 256), plain::bytes(), plain::weights());
    let plain = || plain::blur(&image, &weights);
    let m = &mut Machine::with_shape([ROWS, COLS])?;
    suite.row("5x5 on 1080p", plain, || blur(m, &image, &weights))?;
    suite.row(
        "3x3 on 1080p, bytes",
        || plain::smooth(&bytes),
        || smooth(m, &bytes),
    )?;
    suite.row_in_place(
        "slope of 1080p",
        &image,
        |y| plain_slope(&image, y),
        |y| slope(m, &image, y),
    )?;

    let m = &mut Machine::new(21)?;
    let flat = m.pvar(|pid| image.get(pid).copied().unwrap_or(0.0));
    suite.row("5x5 on 1080p, get", plain, || {
        by_get(m, &flat, COLS as i32, ROWS as i32, &weights)
    })?;

    const SIDE: usize = 2048;
    let m = &mut Machine::new(22)?;
    let padded = m.pvar(|pid| image[clamped((pid / SIDE, pid % SIDE), (0, 0), 2)]);
    suite.row_checked_by(
        "5x5 on 1080p, news, kernel only",
        plain,
        || by_news(m, &padded, &weights),
        |got, want| {
            (0..ROWS)
                .map(|y| &got[(y + 2) * SIDE + 2..][..COLS])
                .eq(want.chunks(COLS))
        },
    )
}

fn plain_slope(x: &[f32], y: &mut [f32]) {
    for (x, y) in x.chunks(COLS).zip(y.chunks_mut(COLS)) {
        for (y, (x, ahead)) in y.iter_mut().zip(x.iter().zip(&x[2..])) {
            *y = ahead - x;
        }
        (y[COLS - 2], y[COLS - 1]) = (x[COLS - 1] - x[COLS - 2], 0.0);
    }
}
