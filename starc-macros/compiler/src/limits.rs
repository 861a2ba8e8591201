//! What the compiler refuses, so that no input can exhaust its time, memory or stack.

/// Brackets, blocks, conditionals or macro calls inside one another.
pub const NESTING: usize = 256;

/// The depth of the syntax tree. Each operator of a chain, and each `else if`, adds one.
pub const TREE_DEPTH: usize = 1024;

/// The tokens that expanding all macros may handle.
pub const EXPANSION_TOKENS: usize = 500_000;

/// Files that include one another.
pub const INCLUDE_DEPTH: usize = 64;

/// The text of a program, counting a file each time that it is included.
pub const SOURCE_BYTES: usize = 4 << 20;

/// The dimensions that a machine may have.
pub const DIMENSIONS: i128 = 30;

/// The axes that a machine may have.
pub const AXES: usize = 8;

/// The stack on which every pass may recurse to [`TREE_DEPTH`], which takes up to about 10 MiB.
/// Only the part in use costs memory, except in WebAssembly, which therefore gets less margin.
pub const STACK_BYTES: usize = if cfg!(target_family = "wasm") {
    16 << 20
} else {
    256 << 20
};
