//! The runtime that every StarC backend shares.
//!
//! A [`Worker`] owns a run of consecutive processors, its *lanes*. The low dimensions of the cube
//! are slices in its memory and the high ones are [`Link`]s to other workers. Programs use this
//! crate through `starc`, which re-exports what is stable.

#![no_std]

extern crate alloc;
#[cfg(hosted)]
extern crate std;

pub mod clib;
pub mod collectives;
pub mod cost;
pub mod geometry;
#[cfg(hosted)]
pub mod host;
pub mod regions;
pub mod values;
pub mod worker;

pub use geometry::{Direction, Layout, Shape};
pub use values::element::Element;
pub use values::fixed::Fixed;
pub use values::pvar::Pvar;
pub use values::vector::Vec3;
pub use worker::Worker;
pub use worker::buffer::PvarBuf;
pub use worker::fault::{Fault, FaultKind, Site};
pub use worker::link::Link;
pub use worker::mask::Mask;
