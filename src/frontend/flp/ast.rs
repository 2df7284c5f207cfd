//! FLP as it was written.

use crate::source::Span;
use index_vec::{IndexVec, define_index_type};
use num_bigint::BigInt;
use std::sync::Arc;

define_index_type! { pub struct ExprId = u32; }
define_index_type! { pub struct NameId = u32; }

#[derive(Default)]
pub struct Ast {
    pub exprs: IndexVec<ExprId, Expr>,
    /// One for each place where a name is written.
    pub names: IndexVec<NameId, Name>,
    pub structs: Vec<Struct>,
}

pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
}

pub struct Struct {
    pub name: NameId,
    pub fields: Vec<NameId>,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Literal(Literal),
    Name(NameId),
    Primitive(Primitive, Vec<ExprId>),
    Group { is_var: bool, bindings: Vec<(NameId, ExprId)>, body: ExprId },
    Set(NameId, ExprId),
    Sequence(Vec<ExprId>, ExprId),
    If { condition: ExprId, then: ExprId, otherwise: ExprId },
    Switch { subject: ExprId, cases: Vec<(ExprId, ExprId)>, default: ExprId },
    Match { subject: ExprId, arms: Vec<(Pattern, ExprId)> },
    For { counter: NameId, range: [ExprId; 3], body: ExprId },
    While { condition: ExprId, body: ExprId },
    Func { parameters: Vec<NameId>, body: ExprId },
    Call(ExprId, Vec<ExprId>),
    New(NameId, Vec<ExprId>),
    Get(ExprId, NameId),
    Put(ExprId, NameId, ExprId),
}

pub enum Literal {
    Void,
    Empty,
    Boolean(bool),
    Integer { value: BigInt, base: u32, written: String },
    Float(f64),
    Text(String),
}

/// An operation on values, by the name of its function in the library.
#[derive(Clone, Copy)]
pub enum Primitive {
    /// Takes so many operands, and gives a number, a boolean or text.
    Scalar(&'static str, usize),
    /// Takes so many operands, and may give any value.
    General(&'static str, usize),
    /// Folds one or more booleans, starting from this one.
    Fold(&'static str, bool),
    /// Takes its operands as one list.
    Gather(&'static str),
    List,
    Equal(bool),
}

pub struct Pattern {
    pub shape: Shape,
    pub names: Vec<NameId>,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Anything,
    /// The value passes this test of the library; a name takes the whole of it.
    Kind(&'static str),
    Pair,
    Array,
}

impl Ast {
    pub fn is_func(&self, expr: ExprId) -> bool {
        matches!(self.exprs[expr].kind, ExprKind::Func { .. })
    }

    /// The parts of an expression that is known to be a `func`.
    pub fn func(&self, expr: ExprId) -> (&[NameId], ExprId) {
        let ExprKind::Func { parameters, body } = &self.exprs[expr].kind else { unreachable!("it is a `func`") };
        (parameters, *body)
    }
}
