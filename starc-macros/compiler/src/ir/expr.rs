//! Expressions and places.

use super::{BinaryOp, Length, Module, Number, RustPath, Site, Type, UnaryOp, Var};
use crate::tree::VarId;

/// A computation with no effect but a possible fault.
#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// Whether lanes may get different values. Otherwise it is uniform.
    pub varying: bool,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// An integer or `bool` in the range of its type, or the bits of a fixed-point number.
    Int(i128),
    /// A `double`, or a `float` widened exactly.
    Float(f64),
    /// The value whose encoding starts with these bytes and goes on with zeros.
    Bytes(Vec<u8>),
    /// A constant of the host's.
    Extern(RustPath),
    Load(Place),
    /// An array, record or vector with the operands at these positions, and zero elsewhere.
    Aggregate(Vec<u64>, Vec<Expr>),
    Apply(Operator, Vec<Expr>),
}

/// What an [`ExprKind::Apply`] computes. Operands have the types that C's promotions give them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// To the expression's type. Integers wrap, and floats saturate.
    Convert,
    /// The same 32 bits, between `int` and fixed point.
    Reinterpret,
    Unary(UnaryOp),
    /// An integer or fixed-point divisor is not zero.
    Binary(BinaryOp),
    /// `c ? a : b`, which evaluates one arm.
    Select,
    /// The same, but it evaluates both.
    Blend,
    /// Its operand, unless that is zero.
    CheckDivisor(Site),
    /// Its operand, unless the machine has no such dimension.
    CheckDimension(Site),
    /// Its operand, unless the machine has no such axis.
    CheckAxis(Site),
    Min,
    Max,
    Abs,
    /// The function of this name in the runtime's `math`.
    Math(&'static str),
    /// The same in `math::vector`, for strips. A float is NaN where that has no answer.
    VectorMath(&'static str),
    /// In a strip, whether its operand, a whole flag, is set on any lane. It is uniform.
    Any,
    Pid,
    Coord,
    GridRow,
    GridCol,
    /// Whether `news` in this direction looks past the border here.
    AtBorder,
    Processors,
    Dimensions,
    GridRows,
    GridCols,
    Axes,
    AxisLength,
    AxisIndex,
    /// The length of its operand, a whole array of [`Length::Slice`], in any integer type.
    SliceLength,
    /// The [`Length::Open`] of a pvar that is a parameter of the function.
    OpenLength(VarId),
    /// The number of barriers passed.
    Frame,
    CrcErrors,
    /// Whether any processor is on another worker.
    HasLinks,
    /// Whether the worker is *flat*: it is the whole machine, in row-major order.
    IsFlat,
    /// Whether the function was called outside any `where`.
    IsUnmasked,
    /// On a flat worker, the address that is some steps along an axis, or −1 for an edge.
    Shifted(Border),
}

/// What a shift gives past the border.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Border {
    Wrap,
    Edge,
    Clamp,
}

impl Operator {
    /// Whether its result depends on which processor applies it.
    pub fn reads_address(self) -> bool {
        use Operator::{AtBorder, AxisIndex, Coord, GridCol, GridRow, Pid, Shifted};
        matches!(
            self,
            Pid | Coord | GridRow | GridCol | AxisIndex | AtBorder | Shifted(_)
        )
    }
}

/// Whether this function of `<math.h>` is a few vector instructions.
pub fn is_cheap_math(function: &str) -> bool {
    let rounding = "floor ceil trunc round rint nearbyint";
    let others = "fabs sqrt fmin fmax copysign isnan isinf isfinite signbit rand popcount clz ctz";
    let bits = "parity ffs clrsb bswap16 bswap32 bswap64";
    let mut names = [rounding, others, bits]
        .into_iter()
        .flat_map(|it| it.split(' '));
    names.any(|name| matches!(function.strip_prefix(name), Some("" | "f" | "ll")))
}

/// A variable, or a part of one.
#[derive(Clone, Debug)]
pub struct Place {
    pub var: Var,
    pub path: Vec<Step>,
    /// The type of the part.
    pub ty: Type,
}

/// One step from an object to a part of it.
#[derive(Clone, Debug)]
pub enum Step {
    /// A member of a record or vector, by position.
    Member(usize),
    /// An element. With a site, the index is checked against the array's length.
    Index(Expr, Option<Site>),
    /// The object itself, as an array of one element.
    AsArray,
}

impl Expr {
    pub fn constant(kind: ExprKind, ty: Type) -> Self {
        let varying = false;
        Self { kind, ty, varying }
    }

    pub fn int(value: usize) -> Self {
        Self::constant(ExprKind::Int(value as i128), Type::INT)
    }

    pub fn zero(ty: Type) -> Self {
        match ty.number() {
            Some(Number::F32 | Number::F64) => Self::constant(ExprKind::Float(0.0), ty),
            Some(_) => Self::constant(ExprKind::Int(0), ty),
            None => Self::aggregate(Vec::new(), Vec::new(), ty),
        }
    }

    pub fn aggregate(positions: Vec<u64>, parts: Vec<Self>, ty: Type) -> Self {
        let varying = parts.iter().any(|part| part.varying);
        let kind = ExprKind::Aggregate(positions, parts);
        Self { kind, ty, varying }
    }

    pub fn apply(operator: Operator, operands: impl Into<Vec<Self>>, ty: Type) -> Self {
        let operands = operands.into();
        let varying = operator.reads_address() || operands.iter().any(|operand| operand.varying);
        let kind = ExprKind::Apply(operator, operands);
        Self { kind, ty, varying }
    }

    pub fn not(self) -> Self {
        Self::apply(Operator::Unary(UnaryOp::Not), [self], Type::BOOL)
    }

    pub fn compare(self, op: BinaryOp, other: Self) -> Self {
        Self::apply(Operator::Binary(op), [self, other], Type::BOOL)
    }

    /// An operation whose result has the type of its operands.
    pub fn binary(self, op: BinaryOp, other: Self) -> Self {
        let ty = self.ty.clone();
        Self::apply(Operator::Binary(op), [self, other], ty)
    }

    /// Its value in the type `ty`.
    pub fn convert(self, ty: Type) -> Self {
        match self.ty == ty {
            true => self,
            false => Self::apply(Operator::Convert, [self], ty),
        }
    }

    /// Whether it is a test that holds only on a flat worker. The other arm does the same anywhere.
    pub fn tests_flatness(&self) -> bool {
        self.any(&mut |it| matches!(it.kind, ExprKind::Apply(Operator::IsFlat, _)))
    }

    /// Its value, if it is an integer constant.
    pub fn as_int(&self) -> Option<i128> {
        match self.kind {
            ExprKind::Int(value) => Some(value),
            _ => None,
        }
    }

    /// The variable that this reads whole, if that is all it does.
    pub fn as_var(&self) -> Option<Var> {
        match &self.kind {
            ExprKind::Load(place) => place.as_var(),
            _ => None,
        }
    }

    /// Whether `test` holds for this expression or any inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.operands().into_iter().any(|inner| inner.any(test))
    }

    /// The expressions directly inside, in the order of evaluation.
    pub fn operands(&self) -> Vec<&Self> {
        match &self.kind {
            ExprKind::Load(place) => place.indices().collect(),
            ExprKind::Aggregate(_, operands) | ExprKind::Apply(_, operands) => {
                operands.iter().collect()
            }
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bytes(_) | ExprKind::Extern(_) => {
                Vec::new()
            }
        }
    }
}

impl Place {
    /// Its variable, if it is the whole of one.
    pub fn as_var(&self) -> Option<Var> {
        self.path.is_empty().then_some(self.var)
    }

    pub fn indices(&self) -> impl Iterator<Item = &Expr> {
        self.path.iter().filter_map(|step| match step {
            Step::Index(index, _) => Some(index),
            Step::Member(_) | Step::AsArray => None,
        })
    }
}

impl Module {
    /// The whole of `var`.
    pub fn place(&self, var: Var) -> Place {
        let (path, ty) = (Vec::new(), self[var].ty.clone());
        Place { var, path, ty }
    }

    /// A part of `place`.
    pub fn project(&self, mut place: Place, step: Step) -> Place {
        place.ty = self.part_type(&place.ty, &step);
        place.path.push(step);
        place
    }

    /// The type that `step` leads to from `ty`; `void` if there is no such part.
    pub fn part_type(&self, ty: &Type, step: &Step) -> Type {
        match (ty, step) {
            (Type::Record(id), Step::Member(at)) => self.records[id.0].members[*at].ty.clone(),
            (Type::Vector(number), Step::Member(_)) => Type::Number(*number),
            (Type::Array(element, _), Step::Index(..)) => (**element).clone(),
            (_, Step::AsArray) => Type::Array(Box::new(ty.clone()), Length::Fixed(1)),
            _ => Type::Void,
        }
    }

    pub fn is_union(&self, ty: &Type) -> bool {
        matches!(ty, Type::Record(id) if self.records[id.0].union)
    }

    pub fn load(&self, place: Place) -> Expr {
        Expr {
            varying: self[place.var].parallel || place.indices().any(|index| index.varying),
            ty: place.ty.clone(),
            kind: ExprKind::Load(place),
        }
    }

    /// The value of `var`.
    pub fn read(&self, var: Var) -> Expr {
        self.load(self.place(var))
    }
}
