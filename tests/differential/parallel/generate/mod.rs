//! Generating programs that are valid, end, and fault on no active processor.
//!
//! Each program stresses one [`Topic`] and has a few others, which keeps it small.

mod axes;
mod balanced;
mod calls;
mod collectives;
mod combining;
mod exchange;
mod expr;
mod functions;
mod idioms;
mod jumps;
mod places;
mod scope;
mod stmt;

use super::tree::*;
use super::types::*;
use crate::choice::Dice;
use functions::Signature;
use scope::Context;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Topic {
    Balanced,
    /// Calls, with references and with effects in their arguments.
    References,
    /// Calls and operands that would fault, panic or hang but for a condition around them.
    Guards,
    Exchange,
    /// `exchange_async`
    Asynchronous,
    /// `news_send` and `nbr_async`
    TwoSteps,
    /// `send`, `pact`, and the idioms that the compiler optimises.
    Routing,
    /// Text and LEDs.
    Output,
    Shifts,
    /// `along`, `segments` and `backward`.
    Groups,
    /// `pact` into scalar arrays.
    Tallies,
}

const TOPICS: [Topic; 11] = [
    Topic::Balanced,
    Topic::References,
    Topic::Guards,
    Topic::Exchange,
    Topic::Asynchronous,
    Topic::TwoSteps,
    Topic::Routing,
    Topic::Output,
    Topic::Shifts,
    Topic::Groups,
    Topic::Tallies,
];

struct Generator {
    dice: Dice,
    /// The one to stress comes first.
    topics: Vec<Topic>,
    assumes: Assumptions,
    numbers: Vec<Type>,
    aggregates: Vec<Type>,
    at: Context,
    /// Those of the functions so far. The last one's body is being generated.
    signatures: Vec<Signature>,
    /// The variables that the current `exchange` block may have written.
    written: Vec<Var>,
    /// The statements that the current function may still have.
    budget: usize,
    variables: usize,
}

pub fn program(seed: u64) -> Program {
    let dice = Dice::new(seed);
    let focus = TOPICS[seed as usize % TOPICS.len()];
    let mut topics = vec![focus];
    topics.extend(TOPICS.iter().filter(|it| **it != focus && dice.percent(17)));
    let (mut numbers, mut aggregates) = (vec![INT; 3], vec![dice.pick(&[CELL, ARRAYS[0]])]);
    numbers.extend((0..dice.below(3)).map(|_| dice.pick(&NUMBERS)));
    aggregates.extend((0..dice.below(2)).map(|_| dice.pick(&RECORDS)));
    aggregates.extend((0..dice.below(2)).map(|_| dice.pick(&ARRAYS)));
    if [Topic::Groups, Topic::Tallies].contains(&focus) {
        // Only floats show the order in which values are combined.
        numbers.extend([Type::Float, Type::Float, Type::Float, Type::Double]);
    }
    let title = format!("{focus:?}, with {:?}", &topics[1..]);
    let assumes = Assumptions {
        cube: dice.percent(35),
        axes: 1 + dice.below(2),
    };
    let takes_slices = dice.percent(40);
    let mut generator = Generator {
        dice,
        topics,
        assumes,
        numbers,
        aggregates,
        at: Context::default(),
        signatures: Vec::new(),
        written: Vec::new(),
        budget: 0,
        variables: 0,
    };
    let globals = Vec::from_iter((0..generator.dice.below(3)).map(|_| generator.global()));
    let variables = Vec::from_iter(globals.iter().map(|(var, _)| *var));
    let calls = [Topic::References, Topic::Guards, Topic::Tallies].contains(&focus);
    let helpers = usize::from(calls) + generator.dice.below(2 + usize::from(calls));
    let mut functions = Vec::from_iter((0..helpers).map(|_| generator.helper(&variables)));
    functions.push(generator.entry(&variables, takes_slices));
    Program {
        title,
        assumes,
        takes_slices,
        globals,
        functions,
    }
}

impl Generator {
    fn has(&self, topic: Topic) -> bool {
        self.topics.contains(&topic)
    }

    fn fresh(&mut self, ty: Type, parallel: bool, storage: Storage) -> Var {
        self.variables += 1;
        Var {
            number: self.variables,
            ty,
            parallel,
            storage,
            is_const: false,
        }
    }

    fn number_type(&self) -> Type {
        self.dice.pick(&self.numbers)
    }

    /// An aggregate, with this chance, or else a number.
    fn any_type(&self, chance: usize) -> Type {
        match self.dice.percent(chance) {
            true => self.dice.pick(&self.aggregates),
            false => self.number_type(),
        }
    }

    /// A type that a function can take and return by value.
    fn value_type(&self) -> Type {
        let ty = self.any_type(25);
        if ty.is_array() { INT } else { ty }
    }

    fn global(&mut self) -> (Var, Expr) {
        let is_shared = self.topics[0] == Topic::References && self.dice.percent(50);
        let ty = if is_shared { CELL } else { self.any_type(60) };
        let parallel = self
            .dice
            .percent(if self.has(Topic::Tallies) { 30 } else { 70 });
        let var = self.fresh(ty, parallel, Storage::Global);
        (var, self.built_from(var.ty, |this, ty| this.constant(ty)))
    }
}
