//! The manual's pages, so that their Rust blocks run as doctests.

#[doc = include_str!("../docs/rust.md")]
mod rust {}

#[doc = include_str!("../docs/cellatom.md")]
mod cellatom {}

#[doc = include_str!("../docs/families.md")]
mod families {}

#[doc = include_str!("../docs/backends.md")]
mod backends {}

#[doc = include_str!("../docs/language.md")]
mod language {}

#[doc = include_str!("../docs/shapes.md")]
mod shapes {}

#[doc = include_str!("../docs/vectors.md")]
mod vectors {}

#[doc = include_str!("../docs/pointers.md")]
mod pointers {}

#[cfg(feature = "cli")]
#[doc = include_str!("../docs/viewer.md")]
mod viewer {}

#[doc = include_str!("../docs/debugging.md")]
mod debugging {}

#[doc = include_str!("../docs/vectorising.md")]
mod vectorising {}

#[doc = include_str!("../docs/tutorial.md")]
mod tutorial {}

#[doc = include_str!("../docs/cost.md")]
mod cost {}

#[cfg(feature = "tdma")]
#[doc = include_str!("../docs/hardware.md")]
mod hardware {}

#[doc = include_str!("../README.md")]
mod readme {}
