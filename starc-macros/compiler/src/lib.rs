//! The StarC compiler.
//!
//! ```text
//! tokens → preprocess → parse → check → lower → passes → emit
//! ```
//!
//! It is an ordinary library, so that it can be tested without rustc. The `starc` crate's macros
//! call it, and it is not meant for other use.

mod ast;
mod block;
mod cellatom;
mod check;
pub mod collectives;
mod compilation;
mod diagnostics;
mod driver;
mod emit;
mod fallback;
mod graph;
mod ir;
mod lex;
mod limits;
mod lower;
mod names;
mod parse;
mod passes;
mod pipeline;
mod preprocess;
mod remarks;
mod source;
pub mod tree;

pub use ast::Dialect;
pub use cellatom::{cellatom, include_cellatom};
pub use driver::{compile_file, compile_source, explain, include_starc, speed_remarks, starc};
pub use names::kernel_struct;
#[cfg(test)]
use parse::tests::parse_source;
pub use remarks::Remark;
pub use source::Location;
