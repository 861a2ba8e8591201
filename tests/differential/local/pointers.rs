//! Local pointers, and `<string.h>`. What a pointer points to is a variable named `(*name)`.

use super::scope::{Generator, Variable};
use super::types::Type;

const STRINGS: [&str; 5] = ["\"\"", "\"cube\"", "\"cubic\"", "\"\\x7fz\"", "\"a\\0z\""];

/// C cannot point into a packed record, nor pun through a pointer.
fn is_tight(ty: &Type) -> bool {
    *ty == Type::Record("Packed")
}

fn is_array(ty: &Type) -> bool {
    matches!(ty, Type::Array(..))
}

/// In C, the address of an array parameter is that of a pointer.
fn has_address(variable: &Variable) -> bool {
    !(variable.aliased && is_array(&variable.ty)) || variable.name.starts_with("(*")
}

/// Whether all its bytes are its value, and any bytes are one.
fn is_plain(ty: &Type) -> bool {
    match ty {
        Type::Array(element, _) => is_plain(element),
        _ => ty.is_integer() && *ty != Type::Integer("bool"),
    }
}

impl Generator {
    pub fn pointer_statement(&mut self) -> Option<()> {
        match self.dice.below(8) {
            0..=2 => self.pointer(),
            3..=4 => self.walk(),
            5..=6 => self.memory(),
            _ => self.strings(),
        }
    }

    /// A part that passes `test`, of a variable that passes `suits`.
    fn target(
        &mut self,
        suits: impl Fn(&Variable) -> bool,
        test: &dyn Fn(&Type) -> bool,
    ) -> Option<(Variable, String, Type)> {
        let candidates = self
            .variables
            .iter()
            .filter(|it| it.ty.has(test) && !it.ty.has(&is_tight) && suits(it));
        let variable = self.dice.among(candidates)?.clone();
        let (place, ty) = self.part(&variable, variable.parallel, test);
        Some((variable, place, ty))
    }

    /// A new pointer into any of `targets`: what it points to, and its declaration.
    fn pointee(&mut self, ty: Type, targets: &[&Variable]) -> (Variable, String) {
        let mut pointee = self.variable(ty, targets[0].parallel);
        pointee.name = format!("(*{})", pointee.name);
        pointee.writable = targets.iter().all(|it| it.writable);
        pointee.global = targets.iter().any(|it| it.global);
        pointee.aliased = true;
        let depths = targets.iter().map(|it| it.divergence);
        pointee.divergence = depths.min().unwrap();
        let qualifier = if pointee.writable { "" } else { "const " };
        let declared = pointee.ty.declare(pointee.parallel, &pointee.name);
        (pointee, format!("{qualifier}{declared}"))
    }

    /// A pointer to one of two places.
    fn pointer(&mut self) -> Option<()> {
        let is_whole = self.dice.percent(30);
        let (first, here, ty) = self.target(has_address, &|ty| is_whole || ty.is_number())?;
        let (second, there, _) = self.target(
            |it| has_address(it) && it.parallel == first.parallel,
            &|it| *it == ty,
        )?;
        let (pointee, declared) = self.pointee(ty, &[&first, &second]);
        let (name, form) = (pointee.pointer(), self.dice.below(4));
        let test = self.condition(first.parallel && form == 1, 0).0;
        self.line(match form {
            0 => format!("{declared} = &{here};"),
            1 => format!("{declared} = ({test}) ? &{here} : &{there};"),
            2 if !first.parallel => {
                let outer = declared.replace(&name, &format!("*to_{name}"));
                format!("{declared} = &{here}; {outer} = &{name}; if ({test}) *to_{name} = &{there};")
            }
            2 => format!("{declared} = &{here}; if ({test}) {name} = &{there};"),
            _ => format!("{declared} = NULL; {name} = ({test}) ? &{here} : {name}; {name} = {name} ? {name} : &{there};"),
        });
        if self.dice.percent(40) {
            self.line(format!("h = h * 3 + ({name} == &{there});"));
        }
        self.variables.push(pointee);
        Some(())
    }

    /// A loop that steps a pointer through an array.
    fn walk(&mut self) -> Option<()> {
        let (variable, array, Type::Array(element, len)) = self.target(|_| true, &is_array)? else {
            return None;
        };
        let [(start, first), (pointee, declared)] =
            [(); 2].map(|()| self.pointee((*element).clone(), &[&variable]));
        let (start, p) = (start.pointer(), pointee.pointer());
        self.line(format!("{first} = {array};"));
        let head = match self.dice.below(3) {
            0 => format!("for ({declared} = {start}; {p} < {start} + {len}; {p}++)"),
            1 => format!(
                "for ({declared} = &{start}[{}]; {p} != &{start}[{len}]; {p} += 1)",
                len / 2
            ),
            _ => format!("for ({declared} = {len} + {start}; {p} - {start} > 0 && {p}--;)"),
        };
        self.variables.push(pointee);
        // The pointer to a pvar's part may differ between processors.
        self.inside(true, variable.parallel, |this| this.braced(&head, ""));
        self.variables.pop();
        Some(())
    }

    fn memory(&mut self) -> Option<()> {
        let writable = Vec::from_iter(
            self.variables
                .iter()
                .filter(|it| self.may_write(it))
                .map(|it| it.name.clone()),
        );
        let (variable, to, ty) = self.target(|it| writable.contains(&it.name), &is_plain)?;
        let (_, from, other) = self.target(|it| variable.parallel || !it.parallel, &is_plain)?;
        let [to, from] = [(to, &ty), (from, &other)].map(|(place, ty)| {
            if is_array(ty) {
                place
            } else {
                format!("&{place}")
            }
        });
        let [a, b] = [ty, other].map(|ty| format!("sizeof({})", ty.declare(false, "")));
        let size = format!("({a} < {b} ? {a} : {b}) - {}", self.dice.below(2));
        let byte = self.index(256, variable.parallel);
        self.line(match self.dice.below(4) {
            0 => format!("memset({to}, {byte}, {size});"),
            1 => format!("h = h * 3 + (memcmp({to}, {from}, {size}) > 0);"),
            _ => format!("memmove({to}, {from}, {size});"),
        });
        Some(())
    }

    fn strings(&mut self) -> Option<()> {
        let parallel = self.parallel(60);
        let test = self.condition(parallel, 0).0;
        let [a, b, c] = [(); 3].map(|()| self.dice.pick(&STRINGS));
        let text = self.variable(Type::Integer("char").times(9), parallel);
        let (name, declared) = (&text.name, text.ty.declare(parallel, &text.name));
        self.line(format!(
            "{declared} = \"unwritten\"; strcpy({name} + 1, ({test}) ? {a} : {b}); \
             h = h * 31 + strlen({name}) * 2 + (strcmp({name} + 1, {c}) < 0);"
        ));
        self.variables.push(text);
        Some(())
    }
}
