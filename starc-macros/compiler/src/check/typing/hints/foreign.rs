//! Names from other languages and libraries, and what StarC has in their place.

type Table = &'static [(&'static str, &'static str)];

#[rustfmt::skip]
const FUNCTIONS: Table = &[
    ("mix lerp lerpf", "write it out: `a + (b - a) * t`"),
    ("saturate clip clampf fclamp", "write `clamp(x, least, greatest)`"),
    ("step", "write `x >= edge`"),
    ("smoothstep", "write `t * t * (3 - 2 * t)`, with `t = clamp((x - a) / (b - a), 0, 1)`"),
    ("sign signum sgn", "write `(x > 0) - (x < 0)`"),
    ("fract frac", "write `x - floorf(x)`"),
    ("mod rem", "write `a % b` for integers, and `fmodf(a, b)` for floats"),
    ("rsqrt rsqrtf inversesqrt", "write `1 / sqrtf(x)`"),
    ("radians degrees", "multiply or divide by `M_PI / 180`"),
    ("ln", "the natural logarithm is `logf(x)`, or `log(x)` for a `double`"),
    ("distance", "write `length(a - b)`"),
    ("norm magnitude", "`length(v)` is the length of a vector"),
    ("reflect", "write `v - 2 * dot(v, n) * n`"),
    ("vec3 make_float3", "write `float3(x, y, z)`"),
    ("len size", "`countof(a)` is the length of an array, and `STAR_PROCESSORS` the machine's size"),
    ("select", "write `c ? a : b`"),
    ("swap", "define it, as in `void swap(int *a, int *b)`"),
    ("sort qsort", "to sort across processors, write `send(rank(key), key);`"),
    ("sincos sincosf", "call `sinf` and `cosf`"),
    ("srand random drand48", "`rand(seed)` hashes its argument, as in `rand(pid())`"),
    ("exit abort", "`assert(0)` ends the launch with an error"),
    ("print println", "write `printf(\"%d\\n\", x);`"),
    ("popcount popc __popc", "write `__builtin_popcount(x)`"),
    ("clz ctz __clz __ffs ffs", "write `__builtin_clz(x)`, `__builtin_ctz(x)` or `__builtin_ffs(x)`"),
    ("mean average reduce_mean reduce_avg reduce_average", "write `reduce_sum(x) / reduce_sum(1)`"),
    ("reduce allreduce MPI_Reduce MPI_Allreduce", "name the operation, as in `reduce_sum(x)` or `reduce_with(f, initial, x)`"),
    ("scan cumsum inclusive_scan exclusive_scan MPI_Scan MPI_Exscan", "write `scan_sum_inclusive(x)` or `scan_sum_exclusive(x)`"),
    ("gather shuffle __shfl __shfl_sync recv receive MPI_Recv", "`get(src, v)` reads another processor's value"),
    ("scatter put MPI_Send", "`send(dest, v, &x)` stores a value on another processor"),
    ("atomicAdd atomic_add atomicMax atomicMin", "`pact(addr, v, COMBINE_SUM, &x)` combines values on another processor"),
    ("rotate roll cshift eoshift", "write `shift(axis, by, v)`, with a fourth argument for an edge"),
    ("MPI_Bcast", "write `broadcast(src, v)`"),
    ("sync __syncthreads MPI_Barrier", "write `barrier()`"),
    ("get_global_id getpid my_pid pcoord omp_get_thread_num MPI_Comm_rank", "`pid()` is this processor's address"),
    ("get_global_size nprocs num_procs num_processors omp_get_num_threads MPI_Comm_size", "`STAR_PROCESSORS` is the number of processors"),
];

#[rustfmt::skip]
const NAMES: Table = &[
    (
        "NORTHEAST NORTHWEST SOUTHEAST SOUTHWEST NORTH_EAST NORTH_WEST SOUTH_EAST SOUTH_WEST NE NW SE SW",
        "there are four directions; for a diagonal take two steps, as in `news(NORTH, news(EAST, v))`",
    ),
    ("threadIdx blockIdx programIndex", "`pid()` is this processor's address"),
    ("blockDim gridDim programCount NPROCS NUM_PROCS NUM_PROCESSORS", "`STAR_PROCESSORS` is the number of processors"),
    ("PI", "write `M_PI`"),
    ("INF", "write `INFINITY`"),
];

#[rustfmt::skip]
const TYPES: Table = &[
    ("vec3 Vec3 ivec3 double3", "the vectors are `float3`, `int3` and `fixed3`"),
    ("vec2 vec4 float2 float4 int2 int4", "StarC's vectors have three components; for others, define a struct"),
    ("uint usize ulong", "write `unsigned`"),
    ("uchar byte", "write `uint8_t`"),
    ("half real", "write `float`"),
    ("string String str", "text is an array of `char`"),
    ("varying poly", "a value on each processor is a `pvar<int>`, a `pvar<float>` and so on"),
    ("uniform mono", "leave it out: a plain variable is the same on every processor"),
];

/// `kind` is "name", "function" or "type".
pub fn advice(kind: &str, name: &str) -> Option<&'static str> {
    let table = match kind {
        "function" => FUNCTIONS,
        "type" => TYPES,
        _ => NAMES,
    };
    let row = table
        .iter()
        .find(|(names, _)| names.split(' ').any(|it| it == name));
    row.map(|(_, advice)| *advice)
}
