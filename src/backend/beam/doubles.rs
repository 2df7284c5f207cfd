//! Arithmetic on doubles, in the shapes that erlc keeps in float registers.
//!
//! Up to OTP 26, erlc takes 0.0 and -0.0 for one constant, so it must never work out a double by itself. It is
//! shown a literal only beside a variable, and the value of no variable is known to it.

use super::function::{Emitter, LIBRARY, location};
use super::syntax::{always, call, erlang, float, placed};
use crate::ir::{Block, Constant, Expression, Function, Operand, Primitive, Statement, TypeId, Var};
use std::borrow::Cow;

/// Up to this size every `int` is a double.
const EXACT: i64 = 1 << 53;
/// The most operations that are written twice to keep a formula whole.
const MAX_COPIED: usize = 6;

fn is_negative_zero(value: f64) -> bool {
    value == 0.0 && value.is_sign_negative()
}

pub fn is_arithmetic(value: &Expression) -> bool {
    use Primitive::{DoubleAdd, DoubleDivide, DoubleMultiply, DoubleNegate, DoubleSubtract, IntToDouble};
    matches!(
        value,
        Expression::Primitive {
            primitive: DoubleAdd | DoubleSubtract | DoubleMultiply | DoubleDivide | DoubleNegate | IntToDouble,
            ..
        }
    )
}

fn is_operation(statement: &Statement) -> bool {
    matches!(statement, Statement::Let { value, .. } if is_arithmetic(value))
}

/// Whether it is cheap, cannot fail, and needs no result of arithmetic on doubles.
fn is_independent(statement: &Statement) -> bool {
    use Primitive::{IntAdd, IntEqual, IntLess, IntLessOrEqual, IntSubtract, ListIsEmpty};
    matches!(
        statement,
        Statement::Let {
            value: Expression::Primitive {
                primitive: IntAdd | IntSubtract | IntEqual | IntLess | IntLessOrEqual | ListIsEmpty,
                ..
            },
            ..
        }
    )
}

/// The function as it is to be written.
pub fn with_joined_formulas(function: &Function) -> Cow<'_, Function> {
    let (mut arranged, mut has_arithmetic) = (Cow::Borrowed(function), false);
    function.body.each_expression(&mut |value| has_arithmetic |= is_arithmetic(value));
    if has_arithmetic {
        arranged.to_mut().body.each_block_inside_out(&mut join_formulas);
    }
    arranged
}

/// Joins formulas that only work on ints stands between, such as the test that ends a loop. That work goes first.
/// As arithmetic can fail, a branch that it passes gets a copy.
fn join_formulas(block: &mut Block) {
    let mut statements = std::mem::take(&mut block.statements).into_iter();
    let (mut formula, mut is_copied) = (Vec::new(), false);
    while let Some(mut statement) = statements.next() {
        if is_operation(&statement) {
            formula.push(statement);
            continue;
        }
        match &mut statement {
            Statement::If { then, .. }
                if !is_copied
                    && (1..=MAX_COPIED).contains(&formula.len())
                    && statements.as_slice().first().is_some_and(is_operation) =>
            {
                then.statements.splice(0..0, formula.iter().cloned());
                is_copied = true;
            }
            other if is_independent(other) => {}
            _ => {
                block.statements.append(&mut formula);
                is_copied = false;
            }
        }
        block.statements.push(statement);
    }
    block.statements.append(&mut formula);
}

impl Emitter<'_> {
    /// Writes the leading statements that do arithmetic or read a field, and gives their number. The fields and the
    /// guards come first, as erlc boxes whatever is in a float register at anything but arithmetic.
    pub fn formula(&mut self, statements: &[Statement]) -> usize {
        // A conversion is checked ahead of the rest, which is right only while all would fail at the same place.
        let (mut place, mut is_one_place) = (None, true);
        let steps = statements.iter().map_while(|statement| match statement {
            Statement::Let { target, value: value @ Expression::Field { .. } } => Some((*target, value)),
            Statement::Let { target, value: value @ Expression::Primitive { primitive, arguments } }
                if is_arithmetic(value) =>
            {
                let site = arguments.last().filter(|_| primitive.takes_site());
                is_one_place &= site.is_none_or(|site| *place.get_or_insert(site) == site);
                (is_one_place || *primitive != Primitive::IntToDouble).then_some((*target, value))
            }
            Statement::Let { .. } | Statement::If { .. } | Statement::Join { .. } => None,
        });
        let (operations, fields): (Vec<_>, Vec<_>) = steps.partition(|(_, value)| is_arithmetic(value));
        fields.iter().for_each(|(target, value)| self.define(*target, value));
        for (target, value) in &operations {
            if let Expression::Primitive { primitive: Primitive::IntToDouble, arguments } = value {
                let number = self.convertible(arguments);
                self.convertibles.insert(*target, number);
            }
        }
        for (target, value) in &operations {
            value.operands(&mut |operand| {
                if operand.as_var().is_some() && self.function.type_of(operand) == TypeId::DOUBLE {
                    self.floats(std::slice::from_ref(operand));
                }
            });
            self.facts.floats.insert(*target);
        }
        operations.iter().for_each(|(target, value)| self.define(*target, value));
        operations.len() + fields.len()
    }

    pub fn hidden_double(&mut self, value: f64) -> String {
        self.bind_temporary(if is_negative_zero(value) {
            call("ted_number", "negative_zero", [""; 0])
        } else {
            call("ted_number", "opaque", [float(value)])
        })
    }

    /// `case <> of <> when call 'erlang':'is_float'(X) ->`, around the rest of the block, for each new variable.
    pub fn floats(&mut self, operands: &[Operand]) -> Vec<String> {
        let has_variable = operands.iter().any(|operand| operand.as_var().is_some());
        let texts = operands.iter().map(|operand| match operand {
            Operand::Constant(Constant::Double(value)) if has_variable && !is_negative_zero(*value) => float(*value),
            Operand::Var(var) if self.facts.floats.insert(*var) => {
                let name = self.name(*var);
                self.out.line(format!("case <> of <> when {} ->", erlang("is_float", [&name])));
                self.out.leave_case_open();
                name
            }
            other => self.value(other),
        });
        texts.collect()
    }

    /// The operation is not checked: it raises `badarith`, and `ted_error` finds its place.
    pub fn arithmetic(&mut self, operator: &str, arguments: &[Operand]) -> String {
        let site = &arguments[2];
        if location(site).is_none() && self.facts.stored_site.as_ref() != Some(site) {
            let text = self.value(site);
            self.out.line(format!("do {}", erlang("put", ["'ted_site'", &text])));
            self.facts.stored_site = Some(site.clone());
        }
        let operation = erlang(operator, self.floats(&arguments[..2]));
        location(site).map_or_else(|| placed(&operation, LIBRARY, 1), |at| self.at(&operation, Some(at)))
    }

    /// After `==`, erlc would put a 0.0 that it knows in the place of a -0.0 that equals it.
    pub fn doubles_equal(&mut self, arguments: &[Operand]) -> String {
        let operands = self.floats(arguments);
        erlang("and", [erlang(">=", &operands), erlang("=<", &operands)])
    }

    /// Erlang converts an operand in a float register, where `float/1` would be a call and a box.
    pub fn int_to_double(&self, target: Var) -> String {
        erlang("*", [&self.convertibles[&target], "1.0"])
    }

    /// The int itself if Erlang converts it exactly, and else its double. The opaque part of the guard keeps erlc
    /// from converting an integer that it knows.
    fn convertible(&mut self, arguments: &[Operand]) -> String {
        let values = self.values(arguments);
        let number = values[0].as_str();
        let in_range =
            erlang("and", [erlang("<", [number, &EXACT.to_string()]), erlang(">", [number, &(-EXACT).to_string()])]);
        let exact = self.at(&call("ted_number", "to_double", &values), location(&arguments[1]));
        let guard = erlang("and", [in_range, always()]);
        self.bind_temporary(format!("case <> of <> when {guard} -> {number} <> when 'true' -> {exact} end"))
    }
}
