//! The intermediate representation: what every back end is given.
//!
//! # Two kinds of code
//!
//! *Lane code* ([`LaneOp`]) is ordinary code for one processor. *Worker code* ([`WorkerOp`]) runs
//! once for all of a worker's processors, its lanes. It computes with scalars, makes the
//! collectives, and reaches the values of a pvar only through a [`Region`], which holds lane code.
//! The two share their control flow, [`Stmt`].
//!
//! # Order of evaluation
//!
//! Statements run in order. An [`Expr`] has no effect but a possible fault, and evaluates its
//! operands left to right. An assignment evaluates its value, then its place. A region behaves as
//! if each lane ran the whole of it, in address order.
//!
//! # Masks
//!
//! A mask is a `bool` pvar. Each section of a region, and each collective, call and print of worker
//! code, names its own, so no pass can move work out from under one. [`Var::ENTRY_MASK`] is the mask
//! that the function was called under. Scalar code has no mask. The pvar result of a collective or
//! a call is zero outside its mask.
//!
//! # Faults and stops
//!
//! Whatever can fault holds the [`Site`] to blame, and nothing else can: a division or an index
//! without one is known to be safe where it stands. A loop checks for a stop only where it has a `Poll`.
//!
//! # References
//!
//! An argument passed by reference is a [`Place`], and no two arguments of a call share a variable
//! that the callee writes. Where C passes two parts of one variable, or a part of a pvar, the callee
//! is given the variable and the indices, and is specialised to the path.

mod counted;
mod edit;
mod expr;
mod print;
mod rename;
mod stmt;
mod strips;
#[cfg(test)]
mod tests;
mod usage;
mod validate;
mod worker;

pub use crate::tree::{BinaryOp, Failure, Length, Number, Record, RustPath, Type, UnaryOp};
pub use counted::Counted;
pub use edit::Operand;
pub use expr::*;
pub use stmt::*;
pub use strips::{Obstacle, StripOp, Strips};
pub use usage::{Code, Usage};
pub use validate::{Invalid, validate};
pub use worker::*;

use crate::source::Span;
use crate::tree::{Effects, Family, RecordId};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Index, IndexMut};

/// One `starc!` invocation or file.
#[derive(Debug, Default)]
pub struct Module {
    pub records: Vec<Record>,
    pub aliases: Vec<(String, RecordId)>,
    /// The variables of all functions.
    pub variables: Vec<Variable>,
    pub lane_functions: Vec<Function<LaneOp>>,
    pub worker_functions: Vec<Function<WorkerOp>>,
    pub exports: Vec<Export>,
    /// The parameters that stand for `const` arrays at file scope, each with its short list of values.
    pub tables: BTreeMap<Var, Expr>,
    /// The source of each [`Site`].
    pub sites: Vec<Span>,
    /// How many labels exist.
    pub labels: usize,
    /// A hash of the preprocessed tokens' text and the dialect, blind to paths, layout and comments.
    pub fingerprint: u64,
}

/// A position in [`Module::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub usize);

pub type Vars = BTreeSet<Var>;

/// A position in [`Module::sites`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site(pub usize);

/// A position in [`Module::lane_functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LaneId(pub usize);

/// A position in [`Module::worker_functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorkerId(pub usize);

impl Var {
    /// In worker code, the mask that the function was called under.
    pub const ENTRY_MASK: Self = Self(0);
    /// In worker code, the LEDs.
    pub const LEDS: Self = Self(1);
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// What one processor holds.
    pub ty: Type,
    /// Whether each processor has its own. That is true of every variable of lane code.
    pub parallel: bool,
    pub storage: Storage,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// The function's own. It is set before it is read.
    Local,
    /// A local pvar that is always zero outside the entry mask, so that a store under that mask
    /// leaves nothing of its old value.
    Confined,
    /// The result of a shift, which is read from the shift's source and has no buffer.
    View,
    /// All the values of this pvar, as a scalar array that only an [`Attempt`] reads.
    Table(Var),
    /// Each lane's index on this axis, which the runtime supplies. The grid's are −2 and −1.
    Index(i32),
    Param(Passing),
    /// The worker's own: the entry mask or the LEDs.
    Worker,
}

/// How a parameter is passed. Worker code passes a pvar only by reference, so one by value comes
/// from outside the module, and is only copied from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    Value,
    Shared,
    Mutable,
}

impl Variable {
    /// Whether the function owns it, so that it ends with the call.
    pub fn is_local(&self) -> bool {
        matches!(
            self.storage,
            Storage::Local | Storage::Confined | Storage::View
        )
    }

    /// Whether a region reads it through a window that the runtime prepares, and not from a buffer.
    pub fn has_window(&self) -> bool {
        matches!(self.storage, Storage::View | Storage::Index(_))
    }

    /// How it is passed; a local counts as a value.
    pub fn passing(&self) -> Passing {
        match self.storage {
            Storage::Param(passing) => passing,
            _ => Passing::Value,
        }
    }
}

/// A function of lane code or of worker code.
#[derive(Debug)]
pub struct Function<Op> {
    pub name: String,
    pub span: Span,
    pub params: Vec<Var>,
    pub returns: Type,
    pub returns_parallel: bool,
    /// Control never reaches its end. An import has none.
    pub body: Block<Op>,
    pub import: Option<Import>,
    /// Those of the C function.
    pub effects: Effects,
}

/// A function that is defined elsewhere.
#[derive(Debug)]
pub enum Import {
    /// A pure Rust function.
    Rust(RustPath),
    /// The lane form of another program's function, which must have this [`Export::pvars`].
    Local(RustPath, u128),
    /// The worker form of another program's function.
    Kernel(RustPath),
}

/// A function that the host, and other programs, can call.
#[derive(Debug)]
pub struct Export {
    /// Its parameters are `params`, and then `globals`.
    pub function: WorkerId,
    /// The form that other programs may declare `extern local`.
    pub lane: Option<LaneId>,
    pub params: Vec<DeclaredParam>,
    pub globals: Vec<Global>,
    /// Whether the host passes slices for pvars and for scalar arrays of open length.
    pub slices: bool,
    /// The pvars among `params` that the host lends to be written, since no error can follow.
    pub in_place: Vars,
    /// One bit for each parameter and the result, set for a pvar.
    pub pvars: u128,
    /// The family whose threads it runs. The compiler made such a function, so it is undocumented.
    pub family: Option<Family>,
}

/// How callers outside the module pass a parameter, whether or not the function writes it.
#[derive(Debug)]
pub struct DeclaredParam {
    pub by_host: Passing,
    pub by_programs: Passing,
}

/// A file-scope or `static` variable.
#[derive(Clone, Copy, Debug)]
pub struct Global {
    /// Its own site, by which a launch finds it again.
    pub site: Site,
    /// Sets its one parameter, on each processor of a pvar.
    pub initialiser: LaneId,
}

impl Module {
    /// Adds a local.
    pub fn add(&mut self, name: &str, ty: Type, parallel: bool, span: Span) -> Var {
        self.variables.push(Variable {
            name: name.to_owned(),
            ty,
            parallel,
            storage: Storage::Local,
            span,
        });
        Var(self.variables.len() - 1)
    }

    /// Adds a local with the name and type of `original`.
    pub fn add_like(&mut self, original: Var) -> Var {
        let it = self[original].clone();
        self.add(&it.name, it.ty, it.parallel, it.span)
    }

    pub fn add_site(&mut self, span: Span) -> Site {
        self.sites.push(span);
        Site(self.sites.len() - 1)
    }

    pub fn add_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    /// The bytes of one processor's value. An array of open length counts as one element.
    pub fn size_of(&self, var: Var) -> u64 {
        self[var].ty.size(&self.records)
    }

    /// Whether a value of `var` is small enough to keep in registers.
    pub fn is_small(&self, var: Var) -> bool {
        !matches!(
            self[var].ty,
            Type::Array(_, Length::Open(_) | Length::Slice)
        ) && self.size_of(var) <= 32
    }

    /// Whether a region can read a shift of `var` in place. Larger values gain little by that, and
    /// their tiles would not stay in the cache.
    pub fn is_viewable(&self, var: Var) -> bool {
        self.is_small(var) && self.size_of(var) <= 16
    }

    /// How each parameter of `function` is passed.
    pub fn passings<Op>(&self, function: &Function<Op>) -> impl Iterator<Item = Passing> {
        function.params.iter().map(|param| self[*param].passing())
    }

    /// Replaces the body of each worker function by what `pass` makes of it.
    pub fn rewrite(&mut self, mut pass: impl FnMut(&mut Self, Block<WorkerOp>) -> Block<WorkerOp>) {
        for index in 0..self.worker_functions.len() {
            let body = std::mem::take(&mut self.worker_functions[index].body);
            self.worker_functions[index].body = pass(self, body);
        }
    }

    /// The same for every block of worker code, inner ones first.
    pub fn rewrite_blocks(&mut self, pass: fn(&mut Self, Block<WorkerOp>) -> Block<WorkerOp>) {
        self.rewrite(|module, body| rewrite_blocks(body, &mut |block| pass(module, block)));
    }
}

macro_rules! tables {
    ($($id:ty => $field:ident: $item:ty;)*) => {$(
        impl Index<$id> for Module {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0]
            }
        }

        impl IndexMut<$id> for Module {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0]
            }
        }
    )*};
}

tables! {
    Var => variables: Variable;
    LaneId => lane_functions: Function<LaneOp>;
    WorkerId => worker_functions: Function<WorkerOp>;
}
