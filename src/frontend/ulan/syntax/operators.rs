//! The operators and syntaxes that are defined so far.

use super::usdl::Syntax;
use super::{Parser, is_inside_word};
use crate::frontend::ulan::ast::Form;
use crate::source::Span;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grouping {
    Left,
    Right,
    /// Groups to the left, and an operation on two classes also defines its mirror.
    Full,
}

#[derive(Clone)]
pub struct Operator {
    pub spelling: Arc<str>,
    pub form: Form,
    pub grouping: Grouping,
    pub precedence: i64,
    pub defined: Option<Span>,
}

pub const PRECEDENCE_OF_IS: i64 = 325;

/// Signs with a meaning of their own where an infix operator could stand.
pub const ASSIGNMENTS: [&str; 8] = [":=", "+=", "-=", "*=", "/=", "%=", "^=", "="];

const INFIX: [(&str, Grouping, i64); 16] = [
    ("&&", Grouping::Full, 100),
    ("||", Grouping::Full, 150),
    ("->", Grouping::Left, 200),
    ("<->", Grouping::Left, 250),
    ("==", Grouping::Full, 300),
    ("!=", Grouping::Full, 300),
    ("<", Grouping::Left, 325),
    ("<=", Grouping::Left, 325),
    (">", Grouping::Left, 325),
    (">=", Grouping::Left, 325),
    ("%", Grouping::Left, 350),
    ("+", Grouping::Full, 400),
    ("-", Grouping::Left, 450),
    ("*", Grouping::Full, 500),
    ("/", Grouping::Left, 550),
    ("^", Grouping::Right, 600),
];

const UNARY: [(&str, Form); 4] = [("-", Form::Prefix), ("!", Form::Prefix), ("*", Form::Prefix), ("!", Form::Suffix)];

pub struct Notation {
    pub(super) operators: Vec<Operator>,
    pub(super) syntaxes: Vec<Syntax>,
}

impl Default for Notation {
    fn default() -> Self {
        let infix = INFIX.map(|(spelling, grouping, precedence)| (spelling, Form::Infix, grouping, precedence));
        let unary = UNARY.map(|(spelling, form)| (spelling, form, Grouping::Left, 0));
        let operators = infix.into_iter().chain(unary).map(|(spelling, form, grouping, precedence)| Operator {
            spelling: spelling.into(),
            form,
            grouping,
            precedence,
            defined: None,
        });
        Self { operators: operators.collect(), syntaxes: Vec::new() }
    }
}

impl Parser<'_> {
    pub(super) fn operators(&self) -> impl Iterator<Item = &Operator> {
        let is_visible = |operator: &&Operator| operator.defined.is_none_or(|span| self.visible.contains(&span.file));
        self.notation.operators.iter().filter(is_visible)
    }

    /// The longest operator of this form that comes next.
    pub(super) fn longest(&mut self, form: Form) -> Option<Operator> {
        let rest = self.rest();
        let is_next = |spelling: &str| rest.starts_with(spelling) && !is_inside_word(rest, spelling.len());
        let found = self.operators().filter(|operator| operator.form == form && is_next(&operator.spelling));
        found.max_by_key(|operator| operator.spelling.len()).cloned()
    }

    /// The infix or suffix operator that comes next.
    pub(super) fn after_operand(&mut self) -> Option<Operator> {
        let rest = self.rest();
        let operator = match (self.longest(Form::Infix), self.longest(Form::Suffix)) {
            (Some(infix), Some(suffix)) if infix.spelling == suffix.spelling => {
                let after = rest[infix.spelling.len()..].trim_start();
                let starts_operand = after.starts_with(|next| super::is_word_character(next) || "({[\"".contains(next));
                if starts_operand { infix } else { suffix }
            }
            // In `3!==6`, the longer `!=` would leave a lone `=`.
            (_, Some(suffix)) if rest[suffix.spelling.len()..].starts_with("==") => suffix,
            (infix, suffix) => infix.into_iter().chain(suffix).max_by_key(|operator| operator.spelling.len())?,
        };
        let is_assignment = |sign: &&str| rest.starts_with(sign) && sign.len() > operator.spelling.len();
        (!ASSIGNMENTS.iter().any(is_assignment)).then_some(operator)
    }
}
