//! Recognises code that only makes its way to a key in a binary search tree, so that one instruction can run ahead of it.
//!
//! An iteration is tried out twice, with the key below the node's and with the key above. If each does nothing but go on
//! with a field of the node, then such iterations can be skipped, however the comparisons were written.

use super::rebuild::is_exact;
use crate::ir::*;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

pub struct Search<'a> {
    pub tree: Var,
    pub key: &'a Operand,
    /// Where a node has its own key, the lower keys and the higher ones.
    pub fields: [u8; 3],
}

/// A loop that looks for a key.
pub fn lookup<'a>(types: &Types, label: Label, parameters: &[Var], body: &'a Block) -> Option<Search<'a>> {
    let &[node] = parameters else { return None };
    recognise(types, node, None, body, |iteration, end| match end {
        Terminator::Jump { label: to, arguments } if *to == label => match iteration.value(arguments.first()?)? {
            Known::Field(index) => Some(index),
            _ => None,
        },
        _ => None,
    })
}

/// A function that changes a tree at a key: it calls itself on one branch, and puts the result in that branch's place.
pub fn change<'a>(types: &Types, id: FunctionId, function: &'a Function) -> Option<Search<'a>> {
    let trees = function.parameters.iter().filter(|var| function.variables[**var].ty == function.result);
    let search = trees.take(2).find_map(|node| {
        recognise(types, *node, Some((id, &function.parameters)), &function.body, |iteration, end| match end {
            Terminator::Return(result) => match iteration.value(result)? {
                Known::Rebuilt(index) => Some(index),
                _ => None,
            },
            _ => None,
        })
    })?;
    // The result has to come back here, and a trace must miss none of the user's calls.
    let (mut leaves, mut is_traced, mut may_fail) = (false, false, false);
    function.body.each_block(&mut |block| {
        leaves |= matches!(block.end, Terminator::TailCall(_));
        may_fail |= matches!(block.end, Terminator::Fail { .. });
    });
    function.body.each_expression(&mut |value| match value {
        Expression::Call(Call { callee: Callee::Direct(callee), at, .. }) if *callee == id => is_traced |= at.is_some(),
        Expression::Call(_) | Expression::Global(_) => may_fail = true,
        Expression::Primitive { primitive, .. } => may_fail |= primitive.signature().effect != Effect::Pure,
        _ => {}
    });
    (!(leaves || is_traced && may_fail)).then_some(search)
}

fn recognise<'a>(
    types: &Types,
    node: Var,
    itself: Option<(FunctionId, &[Var])>,
    body: &'a Block,
    branch_taken: impl Fn(&Iteration, &Terminator) -> Option<u8>,
) -> Option<Search<'a>> {
    let mut compared = None;
    let mut branch = |order| {
        let mut iteration = Iteration { types, node, itself, order, compared, known: FxHashMap::default() };
        let end = iteration.run(body)?;
        compared = iteration.compared;
        branch_taken(&iteration, end)
    };
    let (lower, higher) = (branch(Ordering::Less)?, branch(Ordering::Greater)?);
    let (key, own_key) = compared?;
    Some(Search { tree: node, key, fields: [own_key, lower, higher] })
}

#[derive(Clone, Copy)]
enum Known {
    Field(u8),
    /// What the function gives for this field of the node.
    Changed(u8),
    /// The node, with this field changed so.
    Rebuilt(u8),
    /// A `bool` is 0 or 1.
    Int(i64),
}

struct Iteration<'a, 't> {
    types: &'t Types,
    node: Var,
    /// The function and its parameters, until the iteration has made its one call.
    itself: Option<(FunctionId, &'t [Var])>,
    /// Of the key against the node's.
    order: Ordering,
    compared: Option<(&'a Operand, u8)>,
    /// Every variable that the iteration has defined.
    known: FxHashMap<Var, Known>,
}

impl<'a> Iteration<'a, '_> {
    /// What leaves the block, for a node that is not empty.
    fn run(&mut self, block: &'a Block) -> Option<&'a Terminator> {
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
                    let arguments = match self.run(body)? {
                        Terminator::Jump { label: to, arguments } if to == label => arguments,
                        end => return Some(end),
                    };
                    for (result, argument) in results.iter().zip(arguments) {
                        self.known.insert(*result, self.value(argument)?);
                    }
                }
            }
        }
        match &block.end {
            Terminator::Jump { .. } | Terminator::Return(_) => Some(&block.end),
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
            Expression::Call(call) => return self.recurse(call),
            Expression::Construct { variant, fields } => return self.rebuild(*variant, fields),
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

    fn recurse(&mut self, call: &Call) -> Option<Known> {
        let (_, parameters) =
            self.itself.take().filter(|it| matches!(call.callee, Callee::Direct(id) if id == it.0))?;
        let mut changed = None;
        for (parameter, argument) in parameters.iter().zip(&call.arguments) {
            match self.value(argument) {
                Some(Known::Field(index)) if *parameter == self.node => changed = Some(Known::Changed(index)),
                _ if argument.as_var() == Some(*parameter) => {}
                _ => return None,
            }
        }
        changed
    }

    fn rebuild(&self, variant: VariantId, fields: &[Operand]) -> Option<Known> {
        let mut rebuilt = None;
        for (position, field) in fields.iter().enumerate() {
            match self.value(field)? {
                Known::Field(index) if usize::from(index) == position => {}
                Known::Changed(index) if usize::from(index) == position => rebuilt = Some(Known::Rebuilt(index)),
                _ => return None,
            }
        }
        rebuilt.filter(|_| is_exact(self.types, variant))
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
