//! What the compiler makes of small programs. `INSTA_UPDATE=always cargo test` rewrites the files.

/// Compares `$text` with the file that is named after the test.
macro_rules! snapshot {
    ($text:expr) => {
        insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!($text) })
    };
}

mod ir;
mod remarks;
mod rust;
