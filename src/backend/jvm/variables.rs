//! Keeps a function's variables in JVM locals. A local is free again after the last use of its variable, which
//! keeps both the frames on the stack and the stack-map frames small.

use super::assembler::Slot;
use super::class::Literal;
use super::facts::SMALL;
use super::method::Method;
use crate::ir::*;
use num_bigint::Sign;
use ristretto_classfile::attributes::Instruction::*;

/// Where a variable lives. Void has no local, and an int that may be big has two.
#[derive(Clone, Default)]
pub struct Storage {
    pub main: Option<u16>,
    pub big: Option<u16>,
    /// The number of loops around its definition.
    loops: usize,
}

impl Method<'_, '_> {
    /// A caller passes both halves of an int, whatever is known of its range.
    pub fn declare_parameter(&mut self, var: Var) {
        self.declare(var, self.layout.slots([self.function.variables[var].ty]));
    }

    fn declare(&mut self, var: Var, slots: Vec<Slot>) {
        let [main, big] = [0, 1].map(|half| slots.get(half).map(|slot| self.code.declare(slot)));
        self.storage[var] = Storage { main, big, loops: self.loops.len() };
    }

    pub fn slots_of(&self, var: Var) -> Vec<Slot> {
        if self.facts.is_small(var) { vec![Slot::Long] } else { self.layout.slots([self.function.variables[var].ty]) }
    }

    /// Takes new variables from the stack, the last one from the top.
    pub fn define(&mut self, variables: &[Var]) {
        variables.iter().for_each(|&var| self.declare(var, self.slots_of(var)));
        variables.iter().rev().for_each(|&var| self.store(var));
        self.release_unused(variables);
    }

    pub fn release_unused(&mut self, variables: &[Var]) {
        for &var in variables {
            if self.facts.uses[var] == 0 {
                self.release(var);
            }
        }
    }

    pub fn store(&mut self, var: Var) {
        let storage = &self.storage[var];
        storage.big.into_iter().chain(storage.main).for_each(|local| self.code.store(local));
    }

    fn release(&mut self, var: Var) {
        let storage = std::mem::take(&mut self.storage[var]);
        storage.big.into_iter().chain(storage.main).for_each(|local| self.code.release(local));
    }

    /// Counts one use as written. A variable from outside a loop has to last until that loop's end.
    pub fn used(&mut self, operand: &Operand) {
        let Operand::Var(var) = *operand else { return };
        if let Some(outermost) = self.loops.get_mut(self.storage[var].loops) {
            return outermost.push(var);
        }
        self.facts.uses[var] -= 1;
        self.release_unused(&[var]);
    }

    /// Pushes all the slots of a value.
    pub fn push(&mut self, operand: &Operand) {
        self.push_main(operand);
        if self.function.type_of(operand) == TypeId::INT {
            self.push_big(operand);
        }
    }

    /// Pushes a value as the slots of the variable that is to take it.
    pub fn push_for(&mut self, var: Var, operand: &Operand) {
        if self.facts.is_small(var) { self.push_main(operand) } else { self.push(operand) }
    }

    pub fn push_all(&mut self, operands: &[Operand]) {
        operands.iter().for_each(|operand| self.push(operand));
    }

    pub fn push_boxed(&mut self, operand: &Operand) {
        self.push(operand);
        self.layout.box_value(self.code, self.function.type_of(operand));
    }

    /// As `push`, but of an int only the `long`.
    pub fn push_main(&mut self, operand: &Operand) {
        match operand {
            Operand::Var(var) => self.storage[*var].main.into_iter().for_each(|local| self.code.load(local)),
            Operand::Constant(Constant::Void) => {}
            Operand::Constant(Constant::Bool(value)) => self.code.int((*value).into()),
            Operand::Constant(Constant::Int(number)) => {
                let mark = if number.sign() == Sign::Minus { -3 * SMALL } else { 5 * SMALL };
                self.code.long(self.facts.range(operand).map_or(mark, |range| range.low as i64));
            }
            Operand::Constant(Constant::Double(value)) => self.code.double(*value),
            Operand::Constant(Constant::Str(text)) => self.push_literal(Literal::Text(text.clone())),
            Operand::Constant(Constant::Site(site)) => {
                self.push_literal(Literal::Text(self.layout.program.site_text(*site).into()));
            }
            Operand::Constant(Constant::EmptyList(_)) => self.code.op(Aconst_null),
        }
    }

    /// The `BigInteger` of an int, or null.
    pub fn push_big(&mut self, operand: &Operand) {
        match operand {
            _ if self.facts.range(operand).is_some() => self.code.op(Aconst_null),
            Operand::Var(var) => self.storage[*var].big.into_iter().for_each(|local| self.code.load(local)),
            Operand::Constant(Constant::Int(number)) => self.push_literal(Literal::Big(number.clone())),
            Operand::Constant(other) => panic!("{other:?} is not an int"),
        }
    }

    fn push_literal(&mut self, literal: Literal) {
        let (name, slot) = self.code.class.literal(literal);
        self.code.own_static(Getstatic, &name, &slot);
    }
}
