//! Statements. Every loop has a small bound, and what is computed goes into the checksum `h`.

use super::scope::{Exit, Generator, Kind, Variable};
use super::types::Type;

const DEEPEST: usize = 5;

impl Generator {
    /// Up to `count` statements in a scope of their own.
    pub fn statements(&mut self, count: usize) {
        let outer = self.variables.len();
        for _ in 0..count {
            if let Some(less) = self.budget.checked_sub(1) {
                self.budget = less;
                self.statement();
            }
        }
        self.observe_from(outer);
        self.variables.truncate(outer);
    }

    /// Some variables are left out, so that there are dead ones too.
    pub fn observe_from(&mut self, first: usize) {
        for variable in self.variables.clone().split_off(first) {
            if self.dice.percent(85) {
                self.observe(&variable);
            }
        }
    }

    pub fn observe(&mut self, variable: &Variable) {
        let parallel = self.kind != Kind::Lifted;
        match self.part(variable, parallel, &Type::is_number) {
            (place, Type::Integer(_)) => self.line(format!("h = h * 1000003 + {place};")),
            (place, _) => self.line(format!("h = h * 1000003 + bits({place});")),
        }
    }

    pub fn braced(&mut self, head: &str, tail: &str) {
        self.line(format!("{head} {{"));
        self.indent += 1;
        self.statements(1 + self.dice.below(3));
        if self.text.ends_with("{\n") || self.dice.percent(40) {
            let mark = self.dice.below(100);
            self.line(format!("h = h * 31 + {mark};"));
        }
        self.indent -= 1;
        self.line(format!("}}{tail}"));
    }

    fn statement(&mut self) {
        match self.dice.below(if self.indent < DEEPEST { 26 } else { 14 }) {
            0 if self.dice.percent(60) => self.inferred(),
            0..=2 => self.declaration(),
            5..=7 if self.pointer_statement().is_some() => {}
            3..=4 if self.procedure_call().is_some() => {}
            3..=10 => self.with_spare(Self::assignment),
            11 | 12 if self.early_return().is_some() => {}
            12 | 13 if self.goto().is_some() => {}
            11..=13 => self.jump(),
            14..=17 => self.branch(),
            18..=21 => self.repetition(),
            22 | 23 => self.switch(),
            _ => self.labelled(),
        }
    }

    fn with_spare(&mut self, statement: fn(&mut Self)) {
        let all = self.variables.clone();
        self.spare = self.writable(|it| it.ty.is_integer() && !it.global && !it.aliased);
        let spare = self.spare.as_ref().map(|spare| &spare.name);
        if spare.is_some() && self.dice.percent(60) {
            (self.variables).retain(|it| Some(&it.name) != spare && !it.aliased);
        } else {
            self.spare = None;
        }
        statement(self);
        (self.variables, self.spare) = (all, None);
    }

    pub fn declaration(&mut self) {
        let mut variable = self.variable(Type::any(&self.dice), self.parallel(70));
        variable.writable = self.dice.percent(92);
        let qualifier = if variable.writable { "" } else { "const " };
        let declared = variable.ty.declare(variable.parallel, &variable.name);
        let value = self.initialiser(&variable.ty, &mut |this, ty| {
            let depth = if variable.ty.is_number() { 2 } else { 0 };
            Some(this.value(ty, variable.parallel, depth)?.argument())
        });
        self.line(format!("{qualifier}{declared} = {value};"));
        self.variables.push(variable);
    }

    /// An `auto` variable, whose size and value show its type. An assertion has the effect.
    fn inferred(&mut self) {
        let (name, parallel) = (self.fresh("a"), self.parallel(70));
        let value = self.number(parallel, 2).argument();
        self.line(format!("auto {name} = {value};"));
        self.line(format!("static_assert(sizeof {name} <= 8, \"a number\");"));
        self.line(format!("assert((h += sizeof {name} + bits({name})) | 1);"));
    }

    /// `value` must give one for a number, and may for a record.
    pub fn initialiser(
        &mut self,
        ty: &Type,
        value: &mut dyn FnMut(&mut Self, &Type) -> Option<String>,
    ) -> String {
        let mut parts: Vec<_> = match ty {
            Type::Array(element, len) => (0..*len)
                .map(|index| (format!("[{index}]"), (**element).clone()))
                .collect(),
            _ => match value(self, ty) {
                Some(whole) => return whole,
                None => (ty.members().into_iter())
                    .map(|(name, member)| (format!(".{name}"), member))
                    .collect(),
            },
        };
        // Only a union's first member covers all of its bytes.
        let most = if *ty == Type::Record("Pun") { 1 } else { 4 };
        parts.truncate(most);
        let designated = self.dice.percent(30);
        if designated {
            let first = self.dice.below(parts.len());
            parts.rotate_left(first);
        }
        parts.truncate(1 + self.dice.below(most));
        let parts = parts.into_iter().map(|(designator, ty)| match designated {
            true => format!("{designator} = {}", self.initialiser(&ty, value)),
            false => self.initialiser(&ty, value),
        });
        format!("{{{}}}", Vec::from_iter(parts).join(", "))
    }

    fn assignment(&mut self) {
        let Some(variable) = self.writable(|_| true) else {
            return;
        };
        let (parallel, whole) = (variable.parallel, self.dice.percent(25));
        let test = |ty: &Type| ty.is_number() || (whole && matches!(ty, Type::Record(_)));
        let (place, ty) = self.part(&variable, parallel, &test);
        let depth = 1 + self.dice.below(3);
        let (op, value) = match (&ty, self.dice.below(12)) {
            (Type::Integer(_) | Type::Real(_), 0) => {
                let step = self.dice.pick(&["++", "--"]);
                return self.line(format!("{place}{step};"));
            }
            (Type::Integer(_), 1..=5) => {
                let op = self.dice.pick(&["+=", "+=", "-=", "*=", "&=", "|=", "^="]);
                (op, self.integer(parallel, depth))
            }
            (Type::Integer(_), 6) => (self.dice.pick(&["/=", "%="]), self.divisor(parallel, 1)),
            (Type::Integer(_), 7) => {
                let (op, count) = (self.dice.pick(&["<<=", ">>="]), self.index(32, parallel));
                return self.line(format!("{place} {op} {count};"));
            }
            (Type::Real(_), 1..=6) => {
                let op = self.dice.pick(&["+=", "-=", "*=", "/="]);
                (op, self.number(parallel, depth))
            }
            _ => match self.value(&ty, parallel, depth) {
                Some(value) => ("=", value),
                None => return,
            },
        };
        self.line(format!("{place} {op} {};", value.argument()));
    }

    fn branch(&mut self) {
        let parallel = self.parallel(75);
        let keyword = if parallel {
            self.dice.pick(&["if", "where"])
        } else {
            "if"
        };
        let varies = parallel && self.dice.percent(90);
        let test = self.condition(varies, 1).0;
        self.diverging(parallel, |this| {
            this.braced(&format!("{keyword} ({test})"), "");
            if this.dice.percent(45) {
                this.braced("else", "");
            }
        });
    }

    fn jump(&mut self) {
        let keyword = self.dice.pick(&["break", "continue"]);
        let mut exits = self.exits.iter().rev();
        let exit = exits
            .find(|exit| exit.is_loop || keyword == "break")
            .copied();
        let (parallel, jump) = match exit.map(|exit| exit.uniform_at) {
            Some(None) => (self.parallel(80), keyword.into()),
            Some(Some(depth)) if depth == self.divergence => (false, keyword.into()),
            _ if self.divergence == 0 && self.indent > 1 => (false, self.leave()),
            _ => return self.with_spare(Self::assignment),
        };
        let test = self.condition(parallel, 0).0;
        self.line(format!("if ({test}) {jump};"));
    }

    pub fn leave(&mut self) -> String {
        let (ty, parallel) = (self.returns.clone(), self.kind != Kind::Lifted);
        let value = match &ty {
            Type::Record(_) => self.value(&ty, parallel, 0).unwrap().0,
            Type::Real(_) => format!("h % 1000 * {}", self.real(parallel, 1).argument()),
            _ => "h ^ h >> 32 ^ h >> 48".into(),
        };
        format!("return {value}")
    }

    pub fn inside(&mut self, is_loop: bool, divergent: bool, body: impl FnOnce(&mut Self)) {
        let uniform_at = (!divergent).then_some(self.divergence);
        self.exits.push(Exit {
            is_loop,
            uniform_at,
        });
        self.diverging(divergent, body);
        self.exits.pop();
    }

    fn repetition(&mut self) {
        let (divergent, form) = (self.parallel(65), self.dice.below(5));
        let parallel = divergent && (form > 2 || self.dice.percent(30));
        let mut counter = self.variable(Type::Integer(self.dice.pick(&["int", "short"])), parallel);
        counter.writable = false;
        let (i, declared) = (
            counter.name.clone(),
            counter.ty.declare(parallel, &counter.name),
        );
        let varies = divergent && (parallel || form != 2) && self.dice.percent(70);
        let turns = match self.dice.percent(30) {
            true => (2 + self.dice.below(3)).to_string(),
            false => format!("(int)({})", self.index(5, varies)),
        };
        let (head, tail) = match form {
            0 | 1 => (
                format!("for ({declared} = 0; {i} < {turns}; {i}++)"),
                String::new(),
            ),
            2 => (
                format!("for ({declared} = {turns}; {i} >= 0; {i} -= 2)"),
                String::new(),
            ),
            3 => (format!("while ({i}++ < {turns})"), String::new()),
            _ => ("do".into(), format!(" while (++{i} < {turns});")),
        };
        if form > 2 {
            self.line(format!("{declared} = 0;"));
        }
        self.variables.push(counter);
        self.inside(true, divergent, |this| this.braced(&head, &tail));
        if form <= 2 {
            self.variables.pop();
        }
    }

    fn switch(&mut self) {
        let divergent = self.parallel(70);
        let varies = divergent && self.dice.percent(80);
        let value = self.integer(varies, 1).0;
        self.line(format!("switch (({value}) % 5) {{"));
        let mut labels = vec!["default", "case 0", "case 1", "case 2", "case 4", "case -1"];
        self.inside(false, divergent, |this| {
            for _ in 0..2 + this.dice.below(3) {
                let mut label = || labels.swap_remove(this.dice.below(labels.len()));
                let mut head = format!("{}:", label());
                if head.ends_with("2:") {
                    head += " case 3:";
                }
                let tail = if this.dice.percent(55) { " break;" } else { "" };
                this.braced(&head, tail);
            }
        });
        self.line("}");
    }
}
