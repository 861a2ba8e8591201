//! `goto`, and `return` under a parallel condition.

use super::scope::{Generator, Kind};

/// A label that is yet to come.
#[derive(Clone)]
pub struct Label {
    name: String,
    /// Unless its code is divergent, a `goto` may leave that only from this depth of divergence.
    uniform_at: Option<usize>,
}

impl Generator {
    /// Statements from which a `goto` may go to the label after them.
    pub fn labelled(&mut self) {
        let (name, divergent) = (self.fresh("end"), self.parallel(65));
        if divergent {
            // Divergent code begins with its first parallel `goto`.
            let few = self.dice.below(7);
            self.line(format!("if (pid() % 7 == {few}) goto {name};"));
        }
        self.labels.push(Label {
            name: name.clone(),
            uniform_at: (!divergent).then_some(self.divergence),
        });
        let is_in_branch = self.dice.percent(30);
        self.diverging(divergent, |this| {
            this.statements(1 + this.dice.below(3));
            this.goto();
            let end = match is_in_branch {
                true => format!(
                    "if ({}) {{ h++; {name}: h *= 3; }} else h--;",
                    this.condition(divergent, 0).0
                ),
                false => format!("h = h * 31 + 1; {name}: ;"),
            };
            this.line(end);
        });
        self.labels.pop();
    }

    pub fn goto(&mut self) -> Option<()> {
        let reachable = |it: &&Label| it.uniform_at.is_none_or(|at| at == self.divergence);
        let label = self
            .dice
            .among(self.labels.iter().filter(reachable))?
            .clone();
        let parallel = label.uniform_at.is_none() && self.parallel(80);
        let test = self.condition(parallel, 0).0;
        self.line(format!("if ({test}) goto {};", label.name));
        Some(())
    }

    /// The last statements of a function, during which any processor may return.
    pub fn parting(&mut self) {
        if self.kind != Kind::Lifted && self.dice.percent(60) {
            (self.parted, self.budget) = (true, 6);
            self.statements(2);
            self.early_return();
            self.statements(2);
            self.parted = false;
        }
    }

    pub fn early_return(&mut self) -> Option<()> {
        self.parted.then(|| {
            let (test, leave) = (self.condition(true, 0).0, self.diverging(true, Self::leave));
            let keyword = self.dice.pick(&["if", "where"]);
            self.line(format!(
                "{keyword} (({test}) && h % 3 == pid() % 3) {leave};"
            ));
        })
    }
}
