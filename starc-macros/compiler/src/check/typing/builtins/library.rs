//! The C library: the functions that StarC has, and those that it leaves to host Rust.

use crate::tree::Number::{self, F32, F64, I32, I64, U16, U32, U64};

/// A function of `starc_core::clib::math`.
pub struct Math {
    pub name: &'static str,
    pub params: Vec<Number>,
    pub returns: Number,
}

/// Parameters, result and names. Those with a `float` version are listed as `name/namef`.
#[rustfmt::skip]
static MATH: &[(&[Number], Number, &str)] = &[
    (&[F64], F64, "acos/acosf acosh/acoshf asin/asinf asinh/asinhf atan/atanf atanh/atanhf \
        cbrt/cbrtf ceil/ceilf cos/cosf cosh/coshf erf/erff erfc/erfcf exp/expf exp2/exp2f \
        exp10/exp10f expm1/expm1f fabs/fabsf floor/floorf j0/j0f j1/j1f lgamma/lgammaf log/logf \
        log10/log10f log1p/log1pf log2/log2f logb/logbf nearbyint/nearbyintf rint/rintf \
        round/roundf sin/sinf sinh/sinhf sqrt/sqrtf tan/tanf tanh/tanhf tgamma/tgammaf \
        trunc/truncf y0/y0f y1/y1f"),
    (&[F64, F64], F64, "atan2/atan2f copysign/copysignf fdim/fdimf fmax/fmaxf fmin/fminf \
        fmod/fmodf hypot/hypotf nextafter/nextafterf nexttoward pow/powf remainder/remainderf"),
    (&[F64, F64, F64], F64, "fma/fmaf"),
    (&[F64, I32], F64, "ldexp/ldexpf scalbn/scalbnf scalbln/scalblnf"),
    (&[I32, F64], F64, "jn/jnf yn/ynf"),
    (&[F64], I32, "ilogb/ilogbf lrint/lrintf lround/lroundf isfinite isinf isnan signbit"),
    (&[F64], I64, "llrint/llrintf llround/llroundf"),
    (&[U32], I32, "rand __builtin_clz __builtin_ctz __builtin_popcount __builtin_parity \
        __builtin_ffs __builtin_clrsb"),
    (&[U32], I32, "__builtin_clzl __builtin_ctzl __builtin_popcountl __builtin_parityl \
        __builtin_ffsl __builtin_clrsbl"),
    (&[U64], I32, "__builtin_clzll __builtin_ctzll __builtin_popcountll __builtin_parityll \
        __builtin_ffsll __builtin_clrsbll"),
    (&[U16], U16, "__builtin_bswap16"),
    (&[U32], U32, "__builtin_bswap32"),
    (&[U64], U64, "__builtin_bswap64"),
];

const HOST_ONLY: &str = "malloc calloc realloc free alloca memchr \
    strncat strstr strtok strdup \
    sprintf snprintf fprintf sscanf fscanf scanf fputs putc fputc getchar getc fgetc \
    gets fgets fopen fclose fread fwrite fflush fseek perror exit abort atexit atoi atol \
    atof strtol strtoul strtod qsort bsearch srand random time clock sleep usleep getenv system \
    setjmp longjmp signal isalpha isdigit isalnum isspace isupper islower toupper tolower \
    remquo remquof nan nanf sincos sincosf FILE stdin stdout stderr errno";

pub fn math(name: &str) -> Option<Math> {
    MATH.iter().find_map(|(params, returns, names)| {
        let pairs = names.split_whitespace();
        let mut variants = pairs.flat_map(|pair| pair.split('/').zip([F64, F32]));
        let (name, real) = variants.find(|(known, _)| *known == name)?;
        let narrow = |number: &Number| if *number == F64 { real } else { *number };
        let name = match name.strip_prefix("__builtin_") {
            // A `long` is an `int`.
            Some(bits) if *params == [U32] => bits.trim_end_matches('l'),
            bits => bits.unwrap_or(name),
        };
        Some(Math {
            name,
            params: params.iter().map(narrow).collect(),
            returns: narrow(returns),
        })
    })
}

pub fn math_names<'a>() -> impl Iterator<Item = &'a str> {
    MATH.iter().flat_map(|(.., names)| names.split([' ', '/']))
}

pub fn belongs_in_host(name: &str) -> bool {
    HOST_ONLY.split(' ').any(|known| known == name)
}
