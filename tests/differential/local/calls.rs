//! Calls with references, and recursion.

use super::scope::{Function, Generator, Kind, Variable};
use super::types::Type;

/// A part of a variable that a call is given by reference.
struct Loan {
    variable: Variable,
    place: String,
    ty: Type,
}

impl Generator {
    /// Makes sure that `callee` runs, whatever the dice have left in scope.
    pub fn call_with_new_arguments(&mut self, callee: &Function) {
        for param in &callee.params {
            let parallel = param.parallel || callee.kind == Kind::Lifted;
            let ty = match &param.ty {
                Type::Array(element, len) if param.open => element.clone().times(len + 2),
                ty if param.is_reference() && ty.is_number() && self.dice.percent(50) => {
                    ty.clone().times(3)
                }
                ty => ty.clone(),
            };
            let variable = self.variable(ty.clone(), parallel);
            let value = self.initialiser(&ty, &mut |this, ty| {
                ty.is_number()
                    .then(|| this.value(ty, parallel, 0).unwrap().argument())
            });
            self.line(format!(
                "{} = {value};",
                ty.declare(parallel, &variable.name)
            ));
            self.variables.push(variable);
        }
        // An unlucky first reference may take the only variable that fits the second.
        while self.call_statement(callee).is_none() {}
    }

    pub fn procedure_call(&mut self) -> Option<()> {
        let most = match self.divergence + usize::from(self.parted) {
            1.. if self.kind == Kind::Uniform => Kind::Procedure,
            _ => self.kind,
        };
        let callable = |it: &&Function| {
            (it.kind >= Kind::Procedure || it.takes_references())
                && it.kind <= most
                && self.may_reach(it)
        };
        let callee = self.dice.among(self.functions.iter().filter(callable))?;
        self.call_statement(&callee.clone())
    }

    /// A call that initialises a variable, so that its effects race with nothing.
    fn call_statement(&mut self, callee: &Function) -> Option<()> {
        let mut loans = Vec::new();
        for param in callee.params.iter().filter(|it| it.is_reference()) {
            loans.push(self.loan(param, callee, loans.last())?);
        }
        // C leaves the order of arguments open, so no other may read what one of them changes.
        let changed = self.dice.among(loans.iter().filter(|loan| {
            let Variable {
                name,
                global,
                aliased,
                ..
            } = &loan.variable;
            let is_index = |other: &Loan| {
                other
                    .place
                    .split_once('[')
                    .is_some_and(|it| it.1.contains(name) || it.1.contains("(*"))
            };
            loan.ty.is_integer() && !global && !aliased && !loans.iter().any(is_index)
        }));
        let all = self.variables.clone();
        (self.variables)
            .retain(|it| changed.is_none_or(|loan| loan.variable.name != it.name && !it.aliased));
        let args = self.arguments(callee, &loans, changed);
        self.variables = all;
        let result = self.variable(callee.returns.clone(), self.kind != Kind::Lifted);
        let declared = result.ty.declare(result.parallel, &result.name);
        self.line(format!("{declared} = {}({});", callee.name, args?));
        self.variables.push(result);
        Some(())
    }

    fn loan(&mut self, param: &Variable, callee: &Function, last: Option<&Loan>) -> Option<Loan> {
        let fits = |ty: &Type| match (ty, &param.ty) {
            (Type::Array(element, len), Type::Array(wanted, least)) if param.open => {
                element == wanted && len >= least
            }
            _ => *ty == param.ty,
        };
        // C cannot point into a packed record, nor pun through a pointer.
        let tight = |ty: &Type| *ty == Type::Record("Packed") && *ty != param.ty;
        let parallel = param.parallel || (callee.kind == Kind::Lifted && self.kind != Kind::Lifted);
        let sibling = last.filter(|_| self.dice.percent(50));
        let variable = self.writable(|it| {
            let holds = fits(&it.ty) || (it.ty.has(&fits) && !it.ty.has(&tight));
            holds
                && it.parallel == parallel
                && !(it.open && !param.open && fits(&it.ty))
                && sibling.is_none_or(|loan| loan.variable.name == it.name)
        })?;
        let (place, ty) = self.part(&variable, parallel, &fits);
        Some(Loan {
            variable,
            place,
            ty,
        })
    }

    fn arguments(
        &mut self,
        callee: &Function,
        loans: &[Loan],
        mut changed: Option<&Loan>,
    ) -> Option<String> {
        let (mut args, mut loans) = (Vec::new(), loans.iter());
        for param in &callee.params {
            let parallel =
                param.parallel || (callee.kind == Kind::Lifted && self.kind != Kind::Lifted);
            let may_change =
                |loan: &mut &Loan| param.ty.is_integer() && (parallel || !loan.variable.parallel);
            args.push(if param.is_reference() {
                let Loan { place, ty, .. } = loans.next()?;
                match (ty, &param.ty) {
                    (Type::Array(_, len), Type::Array(_, least)) if len > least => {
                        format!("{place} + {}", self.dice.below(len - least + 1))
                    }
                    (Type::Array(..), _) => place.clone(),
                    _ => format!("&{place}"),
                }
            } else if let Some(loan) = changed.take_if(may_change) {
                format!("{}{}", loan.place, self.dice.pick(&["++", "--", " ^= 21"]))
            } else {
                self.value(&param.ty, parallel, 1)?.argument()
            });
        }
        Some(args.join(", "))
    }

    /// If `function` ends in a parameter that it never writes, it calls itself until that is zero.
    pub fn recursion(&mut self, function: &Function) {
        let Some((depth, others)) = function.params.split_last().filter(|it| !it.0.writable) else {
            return;
        };
        let args = others.iter().map(|param| match param.ty.is_number() {
            true => self.value(&param.ty, false, 1).unwrap().argument() + ", ",
            false => format!("{}, ", param.name),
        });
        let (args, depth) = (String::from_iter(args), &depth.name);
        let mut result = self.variable(function.returns.clone(), false);
        result.name = format!("{}({args}{depth} / 8)", function.name);
        self.line(format!("if ({depth}) {{"));
        self.indent += 1;
        self.observe(&result);
        self.indent -= 1;
        self.line("}");
    }
}
