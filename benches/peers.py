"""Rows of benches/field in Halide, scheduled by hand, and in Numba.

Needs `pip install halide numba numpy`. Each row is checked against NumPy before it is timed. The
results go to buffers that exist already, which spares these peers an allocation that starc pays for.

    python benches/peers.py [FILTER]
"""

import sys
import time

import halide as hl
import numba
import numpy as np

ROWS, COLS = 1080, 1920
x, y, z, outer, inner, unrolled = (hl.Var() for _ in range(6))
# The bytes in a vector, and the rows in a loop. The fastest for each pipeline counts.
SCHEDULES = [(32, 1), (64, 1), (128, 1), (64, 4)]
rng = np.random.default_rng(1)


def best_of(run):
    """The time of the fastest run, in milliseconds, by the rule of field/timing.rs."""
    began, times = time.perf_counter(), []
    while len(times) < 5 or time.perf_counter() - began < 0.1:
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times) * 1e3


def halide_steps(define, start, count, step):
    """Runs `count` steps of the pipeline that `define` gives, on its best schedule."""
    expected = start
    for _ in range(count):
        expected = step(expected)
    first, buffers = hl.Buffer(start), [np.empty_like(start), np.empty_like(start)]
    wrapped = [hl.Buffer(buffer) for buffer in buffers]
    target = hl.get_host_target().with_feature(hl.TargetFeature.NoAsserts)

    def compiled(vector_bytes, rows):
        source = hl.ImageParam(first.type(), start.ndim)
        func = define(source)
        # With constant sizes, Halide resolves the borders as it compiles.
        stride = 1
        for dim, (var, length) in enumerate(zip((x, y, z), reversed(start.shape))):
            for buffer in (source, func.output_buffer()):
                buffer.dim(dim).set_bounds(0, length).set_stride(stride)
            func.bound(var, 0, length)
            stride *= length
        func.vectorize(x, vector_bytes // start.itemsize)
        if rows > 1:
            # Rows that are computed together share their loads.
            func.split(y, y, unrolled, rows).reorder(unrolled, x).unroll(unrolled)
        func.split((x, y, z)[start.ndim - 1], outer, inner, 8)
        func.parallel(outer)
        call = func.compile_to_callable([source], target)

        def run():
            call(first, wrapped[0])
            for done in range(1, count):
                call(wrapped[(done - 1) % 2], wrapped[done % 2])

        run()
        assert np.allclose(buffers[(count - 1) % 2], expected, rtol=1e-5)
        return run

    return min(best_of(compiled(*schedule)) for schedule in SCHEDULES)


def ring(source, shape):
    """Reads `source` as a torus, at most one step away. Halide's `repeat_image` would divide at
    each cell, where this leaves the interior of a row as plain loads."""
    width = shape[-1]

    def read(dx, *steps):
        rest = [(var + step) % length for var, step, length in zip((y, z), steps, shape[-2::-1])]
        if dx == 0:
            return source[[x, *rest]]
        border, opposite = (0, width - 1) if dx < 0 else (width - 1, 0)
        near = source[[hl.clamp(hl.likely(x + dx), 0, width - 1), *rest]]
        is_border = x <= border if dx < 0 else x >= border
        return hl.select(is_border, source[[opposite, *rest]], hl.likely(near))

    return read


def func_of(variables, value):
    func = hl.Func()
    func[variables] = value
    return func


def life():
    cells = rng.integers(0, 2, (1024, 1024), dtype=np.int32)
    steps = [(dx, dy) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if dx or dy]

    def rule(own, around):
        return (around == 3) | ((around == 2) & (own == 1))

    def define(source):
        read = ring(source, cells.shape)
        return func_of([x, y], hl.i32(rule(read(0, 0), sum(read(*step) for step in steps))))

    def step(old):
        return rule(old, sum(np.roll(old, by, (0, 1)) for by in steps)).astype(np.int32)

    return halide_steps(define, cells, 10, step)


def diffuse():
    u = rng.random((128,) * 3, dtype=np.float32)
    steps = [(-1, 0, 0), (1, 0, 0), (0, -1, 0), (0, 1, 0), (0, 0, -1), (0, 0, 1)]

    def define(source):
        read = ring(source, u.shape)
        around = sum(read(*step) for step in steps)
        return func_of([x, y, z], hl.f32(0.4) * read(0, 0, 0) + hl.f32(0.1) * around)

    def step(old):
        return 0.4 * old + 0.1 * sum(np.roll(old, by, (0, 1, 2)) for by in steps)

    return halide_steps(define, u, 5, step)


def window(weights, read):
    """The weighted sum of what `read` gives for each column and row of a filter."""
    return sum(read(dx, dy) * int(weight) for (dy, dx), weight in np.ndenumerate(weights))


def numpy_filter(weights, image):
    padded = np.pad(image, len(weights) // 2, "edge")
    return window(weights, lambda dx, dy: padded[dy : dy + ROWS, dx : dx + COLS])


def blur():
    weights = np.fromfunction(lambda dy, dx: 1 + dx + 2 * dy, (5, 5))

    def define(source):
        edge = hl.BoundaryConditions.repeat_edge(source)
        return func_of([x, y], window(weights, lambda dx, dy: edge[x + dx - 2, y + dy - 2]))

    image = rng.random((ROWS, COLS), dtype=np.float32)
    return halide_steps(define, image, 1, lambda old: numpy_filter(weights, old))


def smooth():
    weights = np.outer([1, 2, 1], [1, 2, 1])

    def define(source):
        edge = hl.BoundaryConditions.repeat_edge(source)
        total = window(weights, lambda dx, dy: hl.u16(edge[x + dx - 1, y + dy - 1]))
        return func_of([x, y], hl.u8((total + 8) >> 4))

    def step(old):
        return (numpy_filter(weights, old.astype(np.uint16)) + 8) >> 4

    return halide_steps(define, rng.integers(0, 256, (ROWS, COLS), dtype=np.uint8), 1, step)


def spmv():
    # Unsigned indices spare Numba its test for a negative one.
    @numba.njit(parallel=True)
    def multiply(start, col, value, vector, out):
        for row in numba.prange(len(out)):
            total = np.float32(0)
            for k in range(start[row], start[row + 1]):
                total += value[k] * vector[col[k]]
            out[row] = total

    size, entries = 100_000, 1_000_000
    row = np.sort(rng.integers(0, size, entries))
    start = np.searchsorted(row, np.arange(size + 1)).astype(np.uint32)
    col = rng.integers(0, size, entries, dtype=np.uint32)
    value, vector = rng.random(entries, dtype=np.float32), rng.random(size, dtype=np.float32)
    out = np.empty_like(vector)
    multiply(start, col, value, vector, out)
    assert np.allclose(out, np.bincount(row, value * vector[col], size), rtol=1e-5)
    return best_of(lambda: multiply(start, col, value, vector, out))


def saxpy():
    @numba.njit(parallel=True)
    def add(a, source, target):
        for index in numba.prange(len(source)):
            target[index] += a * source[index]

    a, source, target = np.float32(2), np.ones(1_100_000, np.float32), np.ones(1_100_000, np.float32)
    add(a, source, target)
    assert (target == 3).all()
    return best_of(lambda: add(a, source, target))


def collatz():
    @numba.njit(parallel=True)
    def count(out):
        for index in numba.prange(len(out)):
            n, steps = np.uint32(index + 1), 0
            while n != 1:
                n = np.uint32(3 * n + 1) if n & 1 else np.uint32(n >> 1)
                steps += 1
            out[index] = steps

    out = np.empty(100_000, np.int32)
    count(out)
    assert (out[26], out.max()) == (111, 350)
    return best_of(lambda: count(out))


PEERS = [
    ("Life 1024², 10 steps", "Halide", life),
    ("3-D stencil 128³, 5 steps", "Halide", diffuse),
    ("5x5 on 1080p", "Halide", blur),
    ("3x3 on 1080p, bytes", "Halide", smooth),
    ("saxpy, 1.1M", "Numba", saxpy),
    ("spmv, 1M nonzeros", "Numba", spmv),
    ("Collatz", "Numba", collatz),
]

if __name__ == "__main__":
    for name, peer, measure in PEERS:
        if "".join(sys.argv[1:2]) in name:
            print(f"{name:<44}{measure():10.3f}  {peer}")
