//! Sets the switches that no built-in `cfg` gives.
//!
//! | `cfg` | Means | By default | Set by |
//! |---|---|---|---|
//! | `hosted` | the standard library and a host are at hand | unless on bare metal | the target |
//! | `small` | flash and RAM matter more than speed | on bare metal | `STARC_SMALL=0` or `1` |
//! | `tiling` | lanes run in tiles, strips and vectors | unless on bare metal | `STARC_TILING=0` or `1` |
//! | `shapes` | a machine need not fill its cube | unless `small` on bare metal | the feature `shapes` |
//! | `inlining` | each region gets a loop of its own | with `tiling`, at `opt-level` 2 or 3 | the profile |
//! | `avx512` | that loop has a third form, for AVX-512 | with `inlining`, from Rust 1.89 on | the compiler |

use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let hosted = env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os != "none");
    let optimised = matches!(env::var("OPT_LEVEL").as_deref(), Ok("2" | "3"));
    let tiling = chosen("STARC_TILING").unwrap_or(hosted);
    set("hosted", hosted);
    let small = chosen("STARC_SMALL").unwrap_or(!hosted);
    set("small", small);
    set("shapes", hosted || !small || cfg!(feature = "shapes"));
    set("tiling", tiling);
    set("inlining", tiling && optimised);
    set("avx512", tiling && optimised && rust_minor() >= Some(89));
}

/// The 89 of `rustc 1.89.0`.
fn rust_minor() -> Option<u32> {
    let output = Command::new(env::var_os("RUSTC")?).arg("-V").output();
    let version = String::from_utf8(output.ok()?.stdout).ok()?;
    version.split('.').nth(1)?.parse().ok()
}

fn chosen(variable: &str) -> Option<bool> {
    println!("cargo::rerun-if-env-changed={variable}");
    match env::var(variable).ok()?.as_str() {
        "0" => Some(false),
        "1" => Some(true),
        other => {
            println!("cargo::error={variable} must be 0 or 1, not `{other}`");
            None
        }
    }
}

fn set(switch: &str, on: bool) {
    println!("cargo::rustc-check-cfg=cfg({switch})");
    if on {
        println!("cargo::rustc-cfg={switch}");
    }
}
