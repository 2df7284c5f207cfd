//! Symbolic differentiation by the parameter. No term is differentiated twice, and like terms are collected, so the
//! size of a derivative grows as a power of its order, and not exponentially.

use super::ast::{ExprId, ExprKind, Formula};
use super::operators::{self, Operator};
use super::syntax;
use super::terms::{Callee, Term, TermId, Terms};
use crate::frontend::nesting::deeper;
use rustc_hash::FxHashMap;

const MOST_TERMS: usize = 500_000;

/// The program's derivatives need more than [`MOST_TERMS`] terms.
pub struct TooLarge;

#[derive(Default)]
pub struct Differentiator {
    known: FxHashMap<TermId, TermId>,
    rules: FxHashMap<&'static Operator, Formula>,
    /// Derivatives of the user's functions that the results call. Whoever has their bodies empties this.
    pub wanted: Vec<Callee>,
}

impl Differentiator {
    pub fn derivative(&mut self, terms: &mut Terms, term: TermId) -> Result<TermId, TooLarge> {
        if let Some(&known) = self.known.get(&term) {
            return Ok(known);
        }
        if terms.count() > MOST_TERMS {
            return Err(TooLarge);
        }
        let derivative = deeper(|| self.differentiate(terms, term))?;
        self.known.insert(term, derivative);
        Ok(derivative)
    }

    fn differentiate(&mut self, terms: &mut Terms, term: TermId) -> Result<TermId, TooLarge> {
        let zero = terms.number(0.0);
        Ok(match terms[term].clone() {
            Term::Number(_) | Term::Boolean(_) | Term::Variable(_) => zero,
            Term::Parameter => terms.number(1.0),
            Term::Call(callee, argument) => {
                let inner = self.derivative(terms, argument)?;
                let callee = Callee { order: callee.order + 1, ..callee };
                self.wanted.extend((inner != zero).then_some(callee));
                let outer = terms.intern(Term::Call(callee, argument));
                terms.product(outer, inner)
            }
            Term::Conditional { condition, then, otherwise } => {
                let (then, otherwise) = (self.derivative(terms, then)?, self.derivative(terms, otherwise)?);
                choice(terms, condition, then, otherwise)
            }
            Term::Sum(addends) => {
                let slopes =
                    addends.iter().map(|&(factor, addend)| Ok((factor.get(), self.derivative(terms, addend)?)));
                let slopes = slopes.collect::<Result<Vec<_>, _>>()?;
                terms.sum(&slopes)
            }
            Term::Apply(operator, operands) => {
                let (u, v) = (operands[0], operands[operands.len() - 1]);
                let (du, dv) = (self.derivative(terms, u)?, self.derivative(terms, v)?);
                let Some(rule) = operator.derivative.filter(|_| du != zero || dv != zero) else { return Ok(zero) };
                let rule = self.rules.entry(operator).or_insert_with(|| syntax::rule(rule));
                instantiate(terms, rule, rule.root, &[("u", u), ("v", v), ("du", du), ("dv", dv), ("w", term)])
            }
        })
    }
}

fn choice(terms: &mut Terms, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
    if then == otherwise { then } else { terms.conditional(condition, then, otherwise) }
}

/// Puts terms for the names in a rule of the table, and simplifies on the way up.
fn instantiate(terms: &mut Terms, rule: &Formula, part: ExprId, names: &[(&str, TermId)]) -> TermId {
    let mut inner = |part: &ExprId| instantiate(terms, rule, *part, names);
    match &rule.parts[part].kind {
        ExprKind::Number(number) => terms.number(*number),
        ExprKind::Name(name) => names.iter().find(|(known, _)| known == name).expect("a rule has five names").1,
        ExprKind::Call(name, argument) => {
            let argument = inner(argument);
            terms.apply(operators::predefined(&name.text).expect("a rule calls predefined functions"), &[argument])
        }
        ExprKind::Conditional { then, condition, otherwise } => {
            let [condition, then, otherwise] = [condition, then, otherwise].map(inner);
            choice(terms, condition, then, otherwise)
        }
        ExprKind::Apply(operator, operands) => {
            let operands: Vec<TermId> = operands.iter().map(inner).collect();
            match (operator.spelling, &operands[..]) {
                ("+", &[a, b]) => terms.sum(&[(1.0, a), (1.0, b)]),
                ("-", &[a, b]) => terms.sum(&[(1.0, a), (-1.0, b)]),
                ("-", &[a]) => terms.sum(&[(-1.0, a)]),
                ("*", &[a, b]) => terms.product(a, b),
                ("/", &[a, b]) => terms.quotient(a, b),
                ("^", &[a, b]) => terms.power(a, b),
                _ => terms.apply(operator, &operands),
            }
        }
        ExprKind::Text(_) | ExprKind::Derivative(_) => unreachable!("a rule holds neither text nor marks"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frontend::msharp::operators::{Form, OPERATORS, Type};

    fn derivative_of(terms: &mut Terms, text: &str, order: usize) -> TermId {
        let (formula, x) = (syntax::rule(text), terms.intern(Term::Parameter));
        let term = instantiate(terms, &formula, formula.root, &[("x", x)]);
        let mut differentiator = Differentiator::default();
        (0..order).try_fold(term, |term, _| differentiator.derivative(terms, term)).ok().expect("it is small")
    }

    #[test]
    fn every_numeric_row_has_a_rule_that_applies() {
        for row in OPERATORS.iter().filter(|row| row.result == Type::Number) {
            let text = match row.form {
                Form::Infix(_) => format!("sin(x) {} x", row.spelling),
                Form::Prefix(_) | Form::Function => format!("{}(x)", row.spelling),
            };
            let mut terms = Terms::default();
            assert_ne!(derivative_of(&mut terms, &text, 1), terms.number(0.0), "{text}");
        }
    }

    #[test]
    fn like_terms_are_collected() {
        let mut terms = Terms::default();
        assert_eq!(derivative_of(&mut terms, "x ^ 5 - 2 * x * x", 5), terms.number(120.0));
        assert_eq!(derivative_of(&mut terms, "sin(x)", 4), derivative_of(&mut terms, "sin(x)", 0));
        derivative_of(&mut terms, "sin(x) * exp(x ^ 2)", 10);
        assert!(terms.count() < 1000, "{} terms", terms.count());
    }
}
