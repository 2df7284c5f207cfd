//! Recognises a loop that only looks for a key in a binary search tree, so that one instruction can run ahead of it.
//!
//! A turn is tried out twice, with the key below the node's and with the key above. If each does nothing but go on
//! with a field of the node, then such turns can be skipped, however the comparisons were written.

use crate::ir::*;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

/// The key that is looked for, and where a node has its own key and its branches.
pub struct Search<'a> {
    pub key: &'a Operand,
    pub fields: [u8; 3],
}

pub fn recognise<'a>(types: &Types, label: Label, parameters: &[Var], body: &'a Block) -> Option<Search<'a>> {
    let &[node] = parameters else { return None };
    let mut compared = None;
    let mut branch = |order| {
        let mut turn = Turn { types, node, order, compared, known: FxHashMap::default() };
        let (to, [next]) = turn.run(body)? else { return None };
        compared = turn.compared;
        if let (true, Known::Field(index)) = (to == label, turn.value(next)?) { Some(index) } else { None }
    };
    let (lower, higher) = (branch(Ordering::Less)?, branch(Ordering::Greater)?);
    let (key, own_key) = compared?;
    Some(Search { key, fields: [own_key, lower, higher] })
}

#[derive(Clone, Copy)]
enum Known {
    Field(u8),
    /// A `bool` is 0 or 1.
    Int(i64),
}

struct Turn<'a, 't> {
    types: &'t Types,
    node: Var,
    /// Of the key against the node's.
    order: Ordering,
    compared: Option<(&'a Operand, u8)>,
    /// Every variable that the turn has defined.
    known: FxHashMap<Var, Known>,
}

impl<'a> Turn<'a, '_> {
    /// The jump that leaves the block, for a node that is not empty.
    fn run(&mut self, block: &'a Block) -> Option<(Label, &'a [Operand])> {
        for statement in &block.statements {
            match statement {
                Statement::Let { target, value } => {
                    let value = self.evaluate(value)?;
                    self.known.insert(*target, value);
                }
                Statement::If { condition, when, then } => {
                    if self.int(condition)? == i64::from(*when) {
                        return self.run(then);
                    }
                }
                Statement::Join { label, results, body } => {
                    let (to, arguments) = self.run(body)?;
                    if to != *label {
                        return Some((to, arguments));
                    }
                    for (result, argument) in results.iter().zip(arguments) {
                        self.known.insert(*result, self.value(argument)?);
                    }
                }
            }
        }
        match &block.end {
            Terminator::Jump { label, arguments } => Some((*label, arguments)),
            Terminator::Switch { value, arms, default } if value.as_var() == Some(self.node) => {
                let full = self.only_full_variant(arms.first()?.0)?;
                let arm = arms.iter().find(|(variant, _)| *variant == full).map(|(_, block)| block);
                self.run(arm.or(default.as_deref())?)
            }
            _ => None,
        }
    }

    fn only_full_variant(&self, any: VariantId) -> Option<VariantId> {
        let variants = self.types[self.types[any].data].variants.iter().copied();
        let mut full = variants.filter(|variant| !self.types[*variant].fields.is_empty());
        full.next().filter(|_| full.next().is_none())
    }

    fn evaluate(&mut self, expression: &'a Expression) -> Option<Known> {
        use Primitive::*;
        let number = match expression {
            Expression::Field { value, variant, index } if value.as_var() == Some(self.node) => {
                return self.only_full_variant(*variant).and(u8::try_from(*index).ok()).map(Known::Field);
            }
            Expression::Primitive { primitive, arguments } => match (primitive, &arguments[..]) {
                (BoolNot, [truth]) => 1 - self.int(truth)?,
                (StrCompare, [left, right]) => self.compare(left, right)? as i64,
                (IntEqual | StrEqual, [left, right]) => self.compare(left, right)?.is_eq().into(),
                (IntLess, [left, right]) => self.compare(left, right)?.is_lt().into(),
                (IntLessOrEqual, [left, right]) => self.compare(left, right)?.is_le().into(),
                _ => return None,
            },
            _ => return None,
        };
        Some(Known::Int(number))
    }

    fn compare(&mut self, left: &'a Operand, right: &'a Operand) -> Option<Ordering> {
        let (key, index, order) = match (self.value(left), self.value(right)) {
            (Some(Known::Int(a)), Some(Known::Int(b))) => return Some(a.cmp(&b)),
            (_, Some(Known::Field(index))) => (left, index, self.order),
            (Some(Known::Field(index)), _) => (right, index, self.order.reverse()),
            _ => return None,
        };
        let is_fixed = key.as_var().is_none_or(|var| !self.known.contains_key(&var));
        (is_fixed && *self.compared.get_or_insert((key, index)) == (key, index)).then_some(order)
    }

    fn value(&self, operand: &Operand) -> Option<Known> {
        match operand {
            Operand::Var(var) => self.known.get(var).copied(),
            Operand::Constant(Constant::Bool(truth)) => Some(Known::Int((*truth).into())),
            Operand::Constant(Constant::Int(number)) => number.try_into().ok().map(Known::Int),
            Operand::Constant(_) => None,
        }
    }

    fn int(&self, operand: &Operand) -> Option<i64> {
        if let Known::Int(number) = self.value(operand)? { Some(number) } else { None }
    }
}
