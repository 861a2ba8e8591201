//! The macros that every program has.

use super::*;

pub(super) const STDINT: &str = "\
#define INT8_C(n) n
#define INT16_C(n) n
#define INT32_C(n) n
#define INT64_C(n) n ## LL
#define UINT8_C(n) n
#define UINT16_C(n) n
#define UINT32_C(n) n ## U
#define UINT64_C(n) n ## ULL
#define INTMAX_C(n) n ## LL
#define UINTMAX_C(n) n ## ULL
#define __ILP32__ 1
#define __STDC__ 1
#define __STDC_VERSION__ 199901L
";

impl Preprocessor<'_> {
    /// The value of a macro that is computed. `__FILE__` has no directory, so that a program means
    /// the same wherever it is built.
    pub(super) fn computed_macro(&self, name: &Token) -> Option<Token> {
        let place = || self.compilation.sources.locate(name.span);
        let text = match &*name.text {
            "__LINE__" => (i64::from(place().line) + self.current.line_offset).to_string(),
            "__FILE__" => match &self.current.quoted_name {
                Some(name) => name.to_string(),
                None => quote(place().file.rsplit(['/', '\\']).next()?),
            },
            other => quote(&conversion(other)?),
        };
        let is_line = name.is("__LINE__");
        let kind = if is_line { Kind::Number } else { Kind::String };
        Some(Token {
            kind,
            text: text.into(),
            ..*name
        })
    }
}

/// The format that one of `<inttypes.h>`'s names, such as `PRId64`, stands for.
fn conversion(name: &str) -> Option<String> {
    let rest = name.strip_prefix("PRI").or(name.strip_prefix("SCN"))?;
    let length = match rest.strip_prefix(['d', 'i', 'o', 'u', 'x', 'X'])? {
        "8" => "hh",
        "16" => "h",
        "32" => "",
        "64" => "ll",
        _ => return None,
    };
    Some(format!("{length}{}", &rest[..1]))
}

/// `text` as a string literal.
pub(super) fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
