//! Whole programs: globals, a few functions, and an entry that calls them.

use super::scope::{Function, Generator, Kind, Variable};
use super::types::Type;

pub fn program(seed: u64) -> String {
    let mut generator = Generator::new(seed);
    for _ in 0..generator.dice.below(3) {
        generator.global("");
    }
    let kinds = [Kind::Lifted, Kind::Pure, Kind::Procedure, Kind::Uniform];
    let skipped = [(); 2].map(|()| generator.dice.below(kinds.len()));
    for (_, kind) in (0..).zip(kinds).filter(|(at, _)| !skipped.contains(at)) {
        generator.helper(kind);
    }
    generator.entry(seed);
    generator.text
}

impl Generator {
    fn global(&mut self, storage: &str) {
        let mut variable = self.variable(Type::any(&self.dice), self.dice.percent(50));
        variable.global = true;
        let declared = variable.ty.declare(variable.parallel, &variable.name);
        let value = self.initialiser(&variable.ty, &mut |this, ty| match ty {
            Type::Integer(_) => Some(this.integer_literal()),
            Type::Record(_) => None,
            _ => Some(this.real_literal()),
        });
        if storage.is_empty() && self.dice.percent(40) {
            self.line(format!("{}{declared};", self.dice.pick(&["", "extern "])));
        }
        match self.dice.percent(80) {
            true => self.line(format!("{storage}{declared} = {value};")),
            false => self.line(format!("{storage}{declared};")),
        }
        self.variables.push(variable);
    }

    fn helper(&mut self, kind: Kind) {
        self.kind = kind;
        let chance = if kind == Kind::Lifted { 25 } else { 60 };
        let params = (0..1 + self.dice.below(3)).map(|_| {
            let by_reference = kind != Kind::Pure && self.dice.percent(chance);
            let ty = if by_reference { Type::any } else { Type::value };
            let mut param = self.variable(ty(&self.dice), self.parallel(70));
            if by_reference && !param.is_reference() {
                param.name = format!("(*{})", param.name);
            }
            param.open = matches!(param.ty, Type::Array(..)) && self.dice.percent(50);
            param
        });
        let mut params = Vec::from_iter(params);
        if kind >= Kind::Procedure && self.dice.percent(60) {
            params.extend(self.twin_references());
        }
        for param in &mut params {
            param.aliased = param.is_reference();
        }
        if kind == Kind::Lifted && !params.iter().any(|it| it.aliased) && self.dice.percent(60) {
            let mut depth = self.variable(Type::Integer("uint8_t"), false);
            depth.writable = false;
            params.push(depth);
        }
        let record = params.iter().find(|it| matches!(it.ty, Type::Record(_)));
        let returns = record.map_or_else(|| Type::number(&self.dice), |it| it.ty.clone());
        let function = Function {
            name: self.fresh("f"),
            kind,
            returns,
            params,
            uses_globals: self.dice.percent(60),
        };
        self.define("static ", &function, 7);
        self.functions.push(function);
    }

    /// Two references that may point into one variable, and a value whose argument may change it.
    fn twin_references(&mut self) -> [Variable; 3] {
        let ty = Type::Integer(self.dice.pick(&["int32_t", "uint32_t", "uint8_t"]));
        let parallel = self.parallel(70);
        ["(*_)", "(*_)", "_"].map(|form| {
            let mut param = self.variable(ty.clone(), parallel);
            param.name = form.replace('_', &param.name);
            param
        })
    }

    fn entry(&mut self, seed: u64) {
        let int = Type::Integer("int");
        let function = Function {
            name: format!("entry{seed}"),
            kind: Kind::Uniform,
            params: vec![
                self.variable(int.clone(), true),
                self.variable(int.clone(), false),
            ],
            returns: int,
            uses_globals: true,
        };
        self.define("", &function, 16);
    }

    fn define(&mut self, storage: &str, function: &Function, budget: usize) {
        (self.kind, self.returns, self.budget) = (function.kind, function.returns.clone(), budget);
        let (parallel, globals) = (function.kind != Kind::Lifted, self.variables.clone());
        let params = (function.params.iter()).map(|param| {
            let name = param.name.replace(['(', ')'], "");
            match &param.ty {
                Type::Array(element, _) if param.open => {
                    element.declare(param.parallel, &format!("{name}[]"))
                }
                Type::Array(element, len @ 3..) => {
                    element.declare(param.parallel, &format!("{name}[static {len}]"))
                }
                ty => ty.declare(param.parallel, &name),
            }
        });
        let head = format!("{}({})", function.name, Vec::from_iter(params).join(", "));
        self.line(format!(
            "{storage}{} {{",
            function.returns.declare(parallel, &head)
        ));
        self.indent += 1;
        self.line(Type::Integer("uint64_t").declare(parallel, "h = 1;"));
        self.uses_globals = function.uses_globals;
        let is_visible = |it: &Variable| function.uses_globals && (parallel || !it.parallel);
        self.variables.retain(is_visible);
        self.variables.extend(function.params.iter().cloned());
        if function.kind == Kind::Uniform && self.dice.percent(30) {
            self.global("static ");
        }
        for _ in 0..budget / 5 {
            self.declaration();
        }
        self.statements(budget);
        if storage.is_empty() {
            for callee in self.functions.clone() {
                self.call_with_new_arguments(&callee);
            }
        } else {
            self.line("h += sizeof __func__;");
        }
        self.parting();
        if function.kind == Kind::Lifted {
            self.recursion(function);
        }
        self.observe_from(0);
        let leave = self.leave();
        self.line(leave + ";");
        self.indent -= 1;
        self.line("}");
        self.variables = globals;
    }
}
