//! `<string.h>`, written in StarC.
//!
//! Each call gets a function of its own, for the types that it points to, and with all its tokens at
//! the call, which is then what an error blames. `A` and `B` are those types, and `ABytes` and
//! `BBytes` unions of a `value` and its `bytes`.

use crate::check::typing::prelude::*;
use crate::check::typing::scope::Scope;
use crate::lex::tokens_at;
use crate::parse;

const TYPE_NAMES: [[&str; 2]; 2] = [["A", "ABytes"], ["B", "BBytes"]];

pub const STRLEN: &str = "
    size_t f(const char *s) {
        int n = 0;
        while (s[n]) n++;
        return n;
    }";

pub const STRCMP: &str = "
    int f(const char *a, const char *b) {
        int i = 0;
        while (a[i] && a[i] == b[i]) i++;
        return a[i] - b[i];
    }";

pub const STRCPY: &str = "
    char *f(char *to, const char *from) {
        int i = 0;
        while ((to[i] = from[i])) i++;
        return to;
    }";

pub const STRNCMP: &str = "
    int f(const char *a, const char *b, size_t most) {
        for (size_t i = 0; i < most; i++)
            if (!a[i] || a[i] != b[i]) return a[i] - b[i];
        return 0;
    }";

pub const STRNCPY: &str = "
    char *f(char *to, const char *from, size_t size) {
        for (size_t i = 0; i < size; i++) to[i] = *from ? *from++ : 0;
        return to;
    }";

pub const STRCAT: &str = "
    char *f(char *to, const char *from) {
        strcpy(to + strlen(to), from);
        return to;
    }";

pub const STRCHR: &str = "
    char *f(const char *s, char c) {
        while (*s && *s != c) s++;
        return *s == c ? (char *)s : NULL;
    }";

pub const STRRCHR: &str = "
    char *f(const char *s, char c) {
        int last = strlen(s);
        while (last >= 0 && s[last] != c) last--;
        return last >= 0 ? (char *)s + last : NULL;
    }";

/// `%s`. A negative precision is none, and a negative width pads on the right.
pub const PRINT_STRING: &str = r#"
    void f(const char *s, int width, int precision, bool left) {
        int n = 0, at = 0;
        while (n != precision && s[n]) n++;
        int padding = max(abs(width) - n, 0);
        if (padding && !left && width > 0) printf("%*s", padding, "");
        while (at < n) {
            char piece[32] = {0};
            for (int i = 0; i < 31 && at < n; i++) piece[i] = s[at++];
            printf("%s", piece);
        }
        if (padding && (left || width < 0)) printf("%*s", padding, "");
    }"#;

/// Between values of one type, which may overlap. The last may be copied in part.
const COPY_VALUES: &str = "
    A *f(A *to, const A *from, size_t size) {
        size_t count = size / sizeof(A), rest = size % sizeof(A);
        ABytes last;
        if (rest) last.value = from[count];
        if (to > from) for (size_t i = count; i > 0; i--) to[i - 1] = from[i - 1];
        else for (size_t i = 0; i < count; i++) to[i] = from[i];
        if (rest) {
            ABytes kept = {to[count]};
            while (rest--) kept.bytes[rest] = last.bytes[rest];
            to[count] = kept.value;
        }
        return to;
    }";

const COPY_BYTES: &str = "
    A *f(A *to, const B *from, size_t size) {
        ABytes a;
        BBytes b;
        for (size_t i = 0; i < size; i++) {
            if (i % sizeof(A) == 0) a.value = to[i / sizeof(A)];
            if (i % sizeof(B) == 0) b.value = from[i / sizeof(B)];
            a.bytes[i % sizeof(A)] = b.bytes[i % sizeof(B)];
            if ((i + 1) % sizeof(A) == 0 || i + 1 == size) to[i / sizeof(A)] = a.value;
        }
        return to;
    }";

const MEMSET: &str = "
    A *f(A *to, int byte, size_t size) {
        size_t count = size / sizeof(A), rest = size % sizeof(A);
        ABytes fill;
        if (byte) for (int i = 0; i < sizeof(A); i++) fill.bytes[i] = byte;
        for (size_t i = 0; i < count; i++) to[i] = fill.value;
        if (rest) {
            fill.value = to[count];
            while (rest--) fill.bytes[rest] = byte;
            to[count] = fill.value;
        }
        return to;
    }";

const MEMCMP: &str = "
    int f(const A *first, const B *second, size_t size) {
        ABytes a;
        BBytes b;
        for (size_t i = 0; i < size; i++) {
            if (i % sizeof(A) == 0) a.value = first[i / sizeof(A)];
            if (i % sizeof(B) == 0) b.value = second[i / sizeof(B)];
            int difference = a.bytes[i % sizeof(A)] - b.bytes[i % sizeof(B)];
            if (difference) return difference;
        }
        return 0;
    }";

impl Checker {
    pub fn on_strings(&mut self, call: &BuiltinCall<'_>, source: &str) -> Checked<Expr> {
        let args = self.each(call.args, Self::value)?;
        self.call_library(call.name, source, &[], args, call.span)
    }

    pub fn copy_memory(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        self.on_memory(call, 2, |types| match types[0] == types[1] {
            true => COPY_VALUES,
            false => COPY_BYTES,
        })
    }

    pub fn set_memory(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        self.on_memory(call, 1, |_| MEMSET)
    }

    pub fn compare_memory(&mut self, call: &BuiltinCall<'_>) -> Checked<Expr> {
        self.on_memory(call, 2, |_| MEMCMP)
    }

    /// A function whose first `pointers` parameters are `void *` in C.
    fn on_memory(
        &mut self,
        call: &BuiltinCall<'_>,
        pointers: usize,
        source: fn(&[Type]) -> &'static str,
    ) -> Checked<Expr> {
        let (mut bindings, mut types) = (Bindings::default(), Vec::new());
        let args = self.each(call.args.iter().enumerate(), |this, (position, arg)| {
            if position >= pointers {
                return this.value(arg);
            }
            let (pointer, ty) = this.memory_operand(call, arg, &mut bindings)?;
            types.push(ty);
            Ok(pointer)
        })?;
        let result = self.call_library(call.name, source(&types), &types, args, call.span)?;
        Ok(bindings.around(result))
    }

    /// A pointer to the first of the innermost elements at `arg`, and their type.
    fn memory_operand(
        &mut self,
        call: &BuiltinCall<'_>,
        arg: &ast::Expr,
        bindings: &mut Bindings,
    ) -> Checked<(Expr, Type)> {
        // The function sees bytes anyway, so a cast to `void *` or `char *` changes nothing.
        if let ast::ExprKind::Cast(ty, operand) = &arg.kind
            && self.type_name(ty)?.form == Form::Pointer
        {
            return self.memory_operand(call, operand, bindings);
        }
        let mut pointer = self.pointer_operand(arg, false, bindings)?;
        loop {
            pointer = self.decayed(pointer)?;
            match pointer.ty.pointee().map(|it| it.ty.clone()) {
                Some(Type::Array(..)) => pointer = self.pointed_to(pointer, arg.span)?,
                Some(Type::Pointer(_)) => {
                    let message = format!("`{}` cannot see the bytes of a pointer", call.name);
                    return self.refuse(
                        arg.span,
                        message,
                        "assign or compare the pointers themselves",
                    );
                }
                Some(ty) if ty != Type::Void => return Ok((pointer, ty)),
                _ => {
                    let wanted = format!("`{}` needs a pointer here", call.name);
                    return self.refuse_type(&pointer, &wanted, "pass an array, or `&x`");
                }
            }
        }
    }

    /// Defines the function in `source` under `name`, out of sight of the program, and calls it.
    pub fn call_library(
        &mut self,
        name: &str,
        source: &str,
        types: &[Type],
        args: Vec<Expr>,
        span: Span,
    ) -> Checked<Expr> {
        let source = format!("typedef int {}; {source}", TYPE_NAMES.concat().join(", "));
        let items = parse::items(tokens_at(&source, span), &mut self.errors);
        let Some(ast::Item::Function(mut function)) = items.and_then(|mut it| it.pop()) else {
            return Err(Reported);
        };
        function.name.text = name.into();
        let mut scope = Scope::default();
        for (names, ty) in TYPE_NAMES.into_iter().zip(types) {
            let types = [ty.clone(), self.byte_view(ty, span)?];
            let symbols = types.map(|ty| Symbol::Type(Declared::scalar(ty)));
            (scope.names).extend(names.map(String::from).into_iter().zip(symbols));
        }
        self.inferred.pointers.insert(span);
        let id = self.define_apart(&function, scope)?;
        let params = self.program.function(id).params.clone();
        let args = self.each(params.into_iter().zip(args), |this, (param, arg)| {
            this.value_argument(param, arg)
        })?;
        Ok(self.call_of(id, args, span))
    }
}
