//! Removes what range analysis decides: comparisons, and with them checks of a divisor, an index or a sign. Divisions
//! of numbers that are not negative become cheaper. It leaves constant conditions, for `simplify` to act on.

use crate::ir::ranges::{Operands, Range, Ranges};
use crate::ir::*;

/// Gives the functions that have changed.
pub fn run(program: &mut Program, limits: Limits) -> Vec<FunctionId> {
    let analysed = ranges::analyse(program, Range::LENGTH).into_iter();
    analysed.filter_map(|(id, ranges)| rewrite(&mut program.functions[id], &ranges, limits).then_some(id)).collect()
}

fn rewrite(function: &mut Function, Ranges { defined, operands }: &Ranges, limits: Limits) -> bool {
    let mut changed = false;
    function.body.each_definition_mut(&mut |target, value| {
        if let Expression::Primitive { primitive, arguments } = value
            && let Some((cheaper, right)) = operands.get(&target).and_then(|it| reduced(*primitive, *it, limits))
        {
            (*primitive, arguments[1], changed) = (cheaper, Operand::int(right), true);
        }
    });
    let variables = &function.variables;
    function.body.each_operand_mut(&mut |operand| {
        let Some((var, value)) = operand.as_var().and_then(|var| Some((var, defined[var]?.value()?))) else { return };
        *operand = match variables[var].ty {
            TypeId::INT => Operand::int(value),
            TypeId::BOOL => Operand::bool(value == 1),
            _ => return,
        };
        changed = true;
    });
    changed
}

/// Strength reduction: a cheaper primitive, with its right operand, that gives the same result.
fn reduced(primitive: Primitive, operands: Operands, limits: Limits) -> Option<(Primitive, i128)> {
    // An interpreter has instructions of its own for a power of two.
    let power = operands.right.value().filter(|it| *it > 1 && it.count_ones() == 1 && !limits.is_interpreted);
    match primitive {
        _ if operands.left.low < 0 => None,
        Primitive::IntRemainder if operands.is_left_less => Some((Primitive::IntAdd, 0)),
        Primitive::IntRemainder => Some((Primitive::IntAnd, power? - 1)),
        Primitive::IntQuotient => Some((Primitive::IntShiftRight, power?.ilog2().into())),
        _ => None,
    }
}
