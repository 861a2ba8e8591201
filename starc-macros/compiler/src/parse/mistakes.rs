//! What people write by habit from Rust, and what to write instead.

use super::*;

const HOST_RUST: &str = "Rust code belongs outside the macro";

impl Parser<'_> {
    /// Refuses a statement or item that begins like one of Rust's. C has no keywords of these
    /// names, so each counts only where C could not go on.
    pub(super) fn refuse_rust(&mut self) -> Parsed<()> {
        let (first, second) = (self.peek(), self.ahead(1));
        if !self.is_undeclared(first) {
            return Ok(());
        }
        let word_follows = second.kind == Kind::Word;
        let fix = match &*first.text {
            "let" if word_follows => {
                "begin with the type, as in `int n = 0;` or `pvar<int> x = pid();`"
            }
            "fn" if word_follows => {
                "write a C function, as in `pvar<int> f(pvar<int> x, int n) { … }`"
            }
            "pub" if word_follows => "leave it out: every function that is not `static` is public",
            "mut" if word_follows => "leave it out: every variable that is not `const` can change",
            "match" if word_follows => "write `switch (value) { case 0: … }`",
            "loop" if second.is("{") => "write `for (;;) { … }`",
            "use" if word_follows => {
                "declare Rust items with `extern`, as in `extern int util::twice(int x);`"
            }
            "impl" | "mod" | "trait" | "unsafe" if word_follows || second.is("{") => HOST_RUST,
            "Pvar" if second.is("<") => "write `pvar<…>`",
            "pvar" if word_follows => {
                let fix = format!("write `pvar<{second}>`");
                let message = "`pvar` takes its type in angle brackets";
                return self.refuse(first.span, message, &fix);
            }
            _ => return Ok(()),
        };
        let message = format!("`{first}` is Rust, and this is C");
        self.refuse(first.span, &message, fix)
    }

    /// What an unexpected token would be in Rust, and what to write instead.
    pub(super) fn rust_token(&self) -> Option<(&'static str, &'static str)> {
        let after_name = is_name(self.previous());
        Some(match &*self.peek().text {
            "as" => ("`as`", "write a cast, as in `(float)x`"),
            "in" | ".." => ("a range loop", "write `for (int i = 0; i < n; i++)`"),
            "::" => (
                "a path",
                "declare the item first, as in `extern int util::twice(int x);`, and use its last name",
            ),
            "->" if self.previous().is(")") => (
                "`->` before a result type",
                "put the type before the function's name",
            ),
            "!" if after_name && self.ahead(1).is("(") => match &*self.previous().text {
                "print" | "println" | "eprintln" | "dbg" => {
                    ("this macro", "write `printf(\"%d\\n\", x);`")
                }
                _ => ("this macro", HOST_RUST),
            },
            ":" if after_name && self.ahead(1).kind == Kind::Word => {
                ("a type after a name", "put the type first, as in `int n`")
            }
            _ => return None,
        })
    }
}
