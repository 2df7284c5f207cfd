//! Finds the checks of an index that stand right before the access to an array, which one instruction can make.

use crate::ir::{
    Block, Callee, Expression, Function, FunctionId, Operand, Primitive, Statement, Terminator, TypeId, Var,
};
use rustc_hash::FxHashMap;

/// For each condition that is no longer computed, the index and the array that it holds for.
pub type IndexChecks = FxHashMap<Var, [Operand; 2]>;

pub fn find(function: &mut Function) -> IndexChecks {
    let mut definitions = FxHashMap::default();
    function.body.each_definition(&mut |target, value| {
        if let Expression::Primitive {
            primitive: primitive @ (Primitive::ArrayLength | Primitive::IntLess),
            arguments,
        } = value
        {
            definitions.insert(target, (*primitive, arguments.clone()));
        }
    });
    let mut finder = Finder { definitions, checks: IndexChecks::default() };
    let mut body = std::mem::take(&mut function.body);
    body.each_block_mut(&mut |block| finder.block(block, function));
    // First the comparisons go, and then the lengths that only they needed.
    for _ in 0..if finder.checks.is_empty() { 0 } else { 2 } {
        let mut unused = finder.definitions.clone();
        body.each_operand(&mut |operand| operand.as_var().iter().for_each(|var| _ = unused.remove(var)));
        body.each_block_mut(&mut |block| {
            block.statements.retain(|it| !matches!(it, Statement::Let { target, .. } if unused.contains_key(target)));
        });
    }
    function.body = body;
    finder.checks
}

struct Finder {
    definitions: FxHashMap<Var, (Primitive, Vec<Operand>)>,
    checks: IndexChecks,
}

impl Finder {
    fn operands(&self, operand: &Operand, wanted: Primitive) -> Option<&[Operand]> {
        self.definitions.get(&operand.as_var()?).filter(|it| it.0 == wanted).map(|it| &it.1[..])
    }

    /// The length, if the statement leaves unless this index is below that of this array.
    fn tested_length(&self, statement: &Statement, [index, array]: &[Operand; 2]) -> Option<Var> {
        let Statement::If { condition, when: false, then } = statement else { return None };
        let [tested, length] = self.operands(condition, Primitive::IntLess)? else { return None };
        let is_check = tested == index && self.operands(length, Primitive::ArrayLength)?[0] == *array;
        length.as_var().filter(|_| is_check && then.only_fails())
    }

    /// Whether the statement fails for a negative index, by the same call as this block makes.
    fn tests_sign(&self, statement: &Statement, index: &Operand, failure: &Block) -> bool {
        let Statement::If { condition, when: true, then } = statement else { return false };
        let is_sign = |operands: &[Operand]| operands[0] == *index && operands[1] == Operand::int(0);
        self.operands(condition, Primitive::IntLess).is_some_and(is_sign)
            && call_of(then).is_some_and(|it| Some(it) == call_of(failure))
    }

    fn block(&mut self, block: &mut Block, function: &mut Function) {
        let mut at = 1;
        while at < block.statements.len() {
            if let Some(place) = accessed_by(&block.statements[at])
                && let Some(length) = self.tested_length(&block.statements[at - 1], &place)
            {
                let (before, [Statement::If { condition, then, .. }, ..]) = block.statements.split_at_mut(at - 1)
                else {
                    unreachable!("the check is an `If`")
                };
                // Only the definition of the check's own condition may stand between the two.
                let earlier = before.iter().rposition(|it| it.defined().first().copied() != condition.as_var());
                let sign = earlier.filter(|&sign| self.tests_sign(&before[sign], &place[0], then));
                *condition = function.new_var(TypeId::BOOL).into();
                measure_again(then, length, &place[1], function);
                self.checks.extend(condition.as_var().map(|var| (var, place)));
                at -= sign.map_or(0, |sign| block.statements.drain(sign..=sign).count());
            }
            at += 1;
        }
    }
}

fn accessed_by(statement: &Statement) -> Option<[Operand; 2]> {
    let Statement::Let { value: Expression::Primitive { primitive, arguments }, .. } = statement else { return None };
    matches!(primitive, Primitive::ArrayGet | Primitive::ArraySet).then(|| [arguments[1].clone(), arguments[0].clone()])
}

/// Of a block that does nothing but call a function that never returns.
fn call_of(block: &Block) -> Option<(FunctionId, &[Operand])> {
    match (&block.statements[..], &block.end) {
        ([Statement::Let { value: Expression::Call(call), .. }], Terminator::Unreachable) => match call.callee {
            Callee::Direct(function) => Some((function, &call.arguments)),
            Callee::Closure(_) => None,
        },
        _ => None,
    }
}

/// The error names the length, which need not be at hand until then.
fn measure_again(failure: &mut Block, length: Var, array: &Operand, function: &mut Function) {
    let target = function.new_var(TypeId::INT);
    failure.each_operand_mut(&mut |operand| {
        if operand.as_var() == Some(length) {
            *operand = target.into();
        }
    });
    let value = Expression::Primitive { primitive: Primitive::ArrayLength, arguments: vec![array.clone()] };
    failure.statements.insert(0, Statement::Let { target, value });
}
