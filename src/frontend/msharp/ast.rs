//! M# as it was written.

use super::operators::Operator;
use crate::source::Span;
use index_vec::{IndexVec, define_index_type};

define_index_type! { pub struct ExprId = u32; }

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

pub enum StatementKind {
    Let(Name, Formula),
    Set(Name, Formula),
    Def { name: Name, parameter: Name, body: Formula },
    Print(Formula),
    Read(Name),
    Graph { curve: Formula, label: String },
    Include(Name),
}

/// A whole expression. Its parts lie side by side, so that a long one is dropped without recursion.
pub struct Formula {
    pub parts: IndexVec<ExprId, Expr>,
    pub root: ExprId,
}

pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub enum ExprKind {
    Number(f64),
    Text(String),
    Name(String),
    Call(Name, ExprId),
    Apply(&'static Operator, Vec<ExprId>),
    Conditional { then: ExprId, condition: ExprId, otherwise: ExprId },
    Derivative(ExprId),
}
