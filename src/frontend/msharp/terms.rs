//! Checked expressions, as a graph in which equal terms are one node.
//!
//! What the user wrote is kept as written, since rearranging it would change how it rounds. Only derivatives are
//! simplified, by `sum`, `product`, `quotient` and `power`.

use super::operators::{Form, Lowering, OPERATORS, Operator};
use crate::ir::Primitive;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

define_index_type! { pub struct TermId = u32; }
define_index_type! { pub struct VariableId = u32; }
define_index_type! { pub struct FunctionId = u32; }

/// A longer sum is not merged into another, which keeps the cost of a chain of additions linear.
const LONGEST_MERGED_SUM: usize = 64;

/// A double, by its bits. Only a derivative's coefficient can overflow, and to compute with that is an error.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Real(u64);

impl Real {
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// A function of the user's, differentiated `order` times.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Callee {
    pub function: FunctionId,
    pub order: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    Number(Real),
    Boolean(bool),
    Parameter,
    Variable(VariableId),
    Call(Callee, TermId),
    Apply(&'static Operator, Vec<TermId>),
    Conditional {
        condition: TermId,
        then: TermId,
        otherwise: TermId,
    },
    /// Multiples of distinct terms, in the order of their ids.
    Sum(Vec<(Real, TermId)>),
}

#[derive(Default)]
pub struct Terms {
    terms: IndexVec<TermId, Term>,
    interned: FxHashMap<Term, TermId>,
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;
    fn index(&self, id: TermId) -> &Term {
        &self.terms[id]
    }
}

impl Terms {
    pub fn count(&self) -> usize {
        self.terms.len()
    }

    pub fn intern(&mut self, term: Term) -> TermId {
        *self.interned.entry(term).or_insert_with_key(|term| self.terms.push(term.clone()))
    }

    pub fn number(&mut self, value: f64) -> TermId {
        self.intern(Term::Number(Real(value.to_bits())))
    }

    pub fn value(&self, term: TermId) -> Option<f64> {
        if let Term::Number(number) = self[term] { Some(number.get()) } else { None }
    }

    pub fn apply(&mut self, operator: &'static Operator, operands: &[TermId]) -> TermId {
        let values: Option<Vec<f64>> = operands.iter().map(|&operand| self.value(operand)).collect();
        match (operator.lowering, values.as_deref()) {
            (Lowering::Expand(expand), _) => expand(self, operands),
            (Lowering::Inline(Primitive::DoubleNegate), Some(&[a])) => self.number(-a),
            (Lowering::Inline(Primitive::DoubleEqual), Some(&[a, b])) => self.intern(Term::Boolean(a == b)),
            _ => self.intern(Term::Apply(operator, operands.to_vec())),
        }
    }

    pub fn conditional(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        match self[condition] {
            Term::Boolean(true) => then,
            Term::Boolean(false) => otherwise,
            _ => self.intern(Term::Conditional { condition, then, otherwise }),
        }
    }

    /// Adds multiples of terms, and collects the like ones.
    pub fn sum(&mut self, addends: &[(f64, TermId)]) -> TermId {
        let one = self.number(1.0);
        let mut collected = BTreeMap::<TermId, f64>::new();
        for &(scale, addend) in addends.iter().filter(|(scale, _)| *scale != 0.0) {
            let mut add = |factor: Real, term| *collected.entry(term).or_default() += scale * factor.get();
            match &self[addend] {
                Term::Number(number) => add(*number, one),
                Term::Sum(inner) if inner.len() <= LONGEST_MERGED_SUM => {
                    inner.iter().for_each(|&(factor, term)| add(factor, term));
                }
                _ => add(Real(1f64.to_bits()), addend),
            }
        }
        let kept = collected.into_iter().filter(|(_, factor)| *factor != 0.0);
        let kept: Vec<_> = kept.map(|(term, factor)| (Real(factor.to_bits()), term)).collect();
        match kept[..] {
            [] => self.number(0.0),
            [(factor, term)] if term == one => self.number(factor.get()),
            [(factor, term)] if factor.get() == 1.0 => term,
            _ => self.intern(Term::Sum(kept)),
        }
    }

    pub fn product(&mut self, left: TermId, right: TermId) -> TermId {
        match (self.value(left), self.value(right)) {
            (Some(factor), _) => self.sum(&[(factor, right)]),
            (_, Some(factor)) => self.sum(&[(factor, left)]),
            (None, None) => {
                let ((a, left), (b, right)) = (self.multiple(left), self.multiple(right));
                let product = self.infix("*", left.min(right), left.max(right));
                self.sum(&[(a * b, product)])
            }
        }
    }

    pub fn quotient(&mut self, dividend: TermId, divisor: TermId) -> TermId {
        match (self.value(dividend), self.value(divisor)) {
            (Some(0.0), _) | (_, Some(1.0)) => dividend,
            (Some(a), Some(b)) if b != 0.0 => self.number(a / b),
            _ => {
                let (factor, dividend) = self.multiple(dividend);
                let quotient = self.infix("/", dividend, divisor);
                self.sum(&[(factor, quotient)])
            }
        }
    }

    pub fn power(&mut self, base: TermId, exponent: TermId) -> TermId {
        match self.value(exponent) {
            Some(0.0) => self.number(1.0),
            Some(1.0) => base,
            _ => self.infix("^", base, exponent),
        }
    }

    /// A term as a coefficient and the rest.
    fn multiple(&self, term: TermId) -> (f64, TermId) {
        match &self[term] {
            Term::Sum(addends) if addends.len() == 1 => (addends[0].0.get(), addends[0].1),
            _ => (1.0, term),
        }
    }

    fn infix(&mut self, spelling: &str, left: TermId, right: TermId) -> TermId {
        let row = OPERATORS.iter().find(|row| row.spelling == spelling && matches!(row.form, Form::Infix(_)));
        self.apply(row.expect("the table has the operators of arithmetic"), &[left, right])
    }
}
