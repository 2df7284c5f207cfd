//! Every operator and predefined function of M#. The parser, the checker, the differentiator and the lowering
//! all read this one table.

use super::terms::{Term, TermId, Terms};
use crate::ir::Primitive::{self, *};
use Lowering::{Expand, Inline, Library};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Type {
    Number,
    Boolean,
}

/// Where the operands stand. A higher level binds more tightly, and one level groups to the left.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Prefix(u8),
    Infix(u8),
    Function,
}

#[derive(Clone, Copy)]
pub enum Lowering {
    Inline(Primitive),
    /// A module of `stdlib/`, and a function in it.
    Library(&'static str, &'static str),
    /// Stands for another term.
    Expand(fn(&mut Terms, &[TermId]) -> TermId),
}

pub struct Operator {
    pub spelling: &'static str,
    pub form: Form,
    pub operands: Type,
    pub result: Type,
    pub lowering: Lowering,
    /// In M#, of the operands `u` and `v`, their derivatives `du` and `dv`, and the result `w`. A condition has none.
    pub derivative: Option<&'static str>,
}

#[rustfmt::skip]
pub static OPERATORS: &[Operator] = &[
    logic("|", Form::Infix(10), Expand(|terms, sides| shortcut(terms, sides, true))),
    logic("&", Form::Infix(20), Expand(|terms, sides| shortcut(terms, sides, false))),
    logic("!", Form::Prefix(30), Inline(BoolNot)),

    comparison("<",  Inline(DoubleLess)),
    comparison("<=", Inline(DoubleLessOrEqual)),
    comparison("==", Inline(DoubleEqual)),
    comparison(">",  Library("MSharp", "greater")),
    comparison(">=", Library("MSharp", "at_least")),
    comparison("!=", Library("MSharp", "differs")),

    arithmetic("+", Form::Infix(50),  Inline(DoubleAdd),              "du + dv"),
    arithmetic("-", Form::Infix(50),  Inline(DoubleSubtract),         "du - dv"),
    arithmetic("*", Form::Infix(60),  Inline(DoubleMultiply),         "du * v + u * dv"),
    arithmetic("/", Form::Infix(60),  Library("MSharp", "divide"),    "(du - w * dv) / v"),
    arithmetic("%", Form::Infix(60),  Library("MSharp", "remainder"), "du - (u / v - u / v % 1) * dv"),
    arithmetic("+", Form::Prefix(70), Expand(|_, operand| operand[0]), "du"),
    arithmetic("-", Form::Prefix(70), Inline(DoubleNegate),           "-du"),
    arithmetic("^", Form::Infix(80),  Library("Math", "pow"),
               "(0 if v == 0 & u == 0 else v * u ^ (v - 1)) * du + w * ln(u) * dv"),

    function("sin",    Library("Math", "sin"),        "cos(u) * du"),
    function("cos",    Library("Math", "cos"),        "-sin(u) * du"),
    function("tan",    Library("Math", "tan"),        "(1 + w * w) * du"),
    function("cot",    Library("MSharp", "cot"),      "-(1 + w * w) * du"),
    function("arcsin", Library("Math", "asin"),       "du / ((1 - u) * (1 + u)) ^ 0.5"),
    function("arccos", Library("Math", "acos"),       "-du / ((1 - u) * (1 + u)) ^ 0.5"),
    function("atan",   Library("Math", "atan"),       "du / (1 + u * u)"),
    function("exp",    Library("Math", "exp"),        "w * du"),
    function("ln",     Library("Math", "log"),        "du / u"),
    function("abs",    Library("MSharp", "absolute"), "du if u > 0 else -du if u < 0 else 0"),
];

const fn arithmetic(spelling: &'static str, form: Form, lowering: Lowering, derivative: &'static str) -> Operator {
    Operator { spelling, form, operands: Type::Number, result: Type::Number, lowering, derivative: Some(derivative) }
}

const fn function(spelling: &'static str, lowering: Lowering, derivative: &'static str) -> Operator {
    arithmetic(spelling, Form::Function, lowering, derivative)
}

const fn comparison(spelling: &'static str, lowering: Lowering) -> Operator {
    Operator { operands: Type::Number, ..logic(spelling, Form::Infix(40), lowering) }
}

const fn logic(spelling: &'static str, form: Form, lowering: Lowering) -> Operator {
    Operator { spelling, form, operands: Type::Boolean, result: Type::Boolean, lowering, derivative: None }
}

/// The left side if it equals `decisive`, else the right side.
fn shortcut(terms: &mut Terms, sides: &[TermId], decisive: bool) -> TermId {
    let decided = terms.intern(Term::Boolean(decisive));
    let (then, otherwise) = if decisive { (decided, sides[1]) } else { (sides[1], decided) };
    terms.conditional(sides[0], then, otherwise)
}

pub fn predefined(name: &str) -> Option<&'static Operator> {
    OPERATORS.iter().find(|row| row.form == Form::Function && row.spelling == name)
}

/// A row is equal only to itself.
impl PartialEq for Operator {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Operator {}

impl std::hash::Hash for Operator {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.spelling.hash(state);
    }
}
