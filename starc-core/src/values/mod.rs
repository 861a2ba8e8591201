//! What processors hold: elements, and pvars of them.

pub mod element;
pub mod fixed;
pub mod pvar;
mod records;
pub mod vector;
