//! What can be known of one function's values before its code is written, so that tests can be left out.

use crate::ir::ranges::{Range, Ranges};
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

/// A small int lies in `-SMALL..SMALL`.
pub const SMALL: i64 = 1 << 60;
const SMALL_INTS: Range = Range { low: -SMALL as i128, high: SMALL as i128 - 1 };
/// The JVM counts the elements of an array, and the bits of a number, in 32 bits.
pub const LENGTHS: Range = Range { low: 0, high: u32::MAX as i128 };

pub struct Facts<'a> {
    function: &'a Function,
    /// A function that never runs has none.
    ranges: Option<&'a Ranges>,
    pub uses: IndexVec<Var, u32>,
    /// Doubles that need no test: an infinity or a NaN in them reaches a later test of the same site first thing.
    pub tested_later: FxHashSet<Var>,
}

fn if_small(range: Range) -> Option<Range> {
    range.is_within(SMALL_INTS).then_some(range)
}

impl<'a> Facts<'a> {
    pub fn of(function: &'a Function, ranges: Option<&'a Ranges>) -> Self {
        let uses = index_vec![0; function.variables.len()];
        let mut facts = Self { function, ranges, uses, tested_later: FxHashSet::default() };
        function.body.each_operand(&mut |operand| {
            if let Operand::Var(var) = operand {
                facts.uses[*var] += 1;
            }
        });
        function.body.each_block(&mut |block| facts.merge_finiteness_tests(block));
        facts
    }

    /// The range of an int that is always small.
    pub fn range(&self, operand: &Operand) -> Option<Range> {
        match operand {
            Operand::Var(var) if self.function.variables[*var].ty == TypeId::INT => {
                if_small(self.ranges?.defined[*var]?)
            }
            Operand::Constant(Constant::Int(number)) => if_small(Range::of(number)),
            Operand::Var(_) | Operand::Constant(_) => None,
        }
    }

    pub fn is_small(&self, var: Var) -> bool {
        self.range(&var.into()).is_some()
    }

    /// The ranges of those operands of an arithmetic primitive that are small when it runs.
    pub fn operand_ranges(&self, target: Var, operands: &[Operand]) -> [Option<Range>; 2] {
        match self.ranges.and_then(|ranges| ranges.operands.get(&target)) {
            Some(known) => [known.left, known.right].map(if_small),
            None => [0, 1].map(|side| self.range(&operands[side])),
        }
    }

    /// Whether an arithmetic primitive gives a small result whenever its operands are small.
    pub fn stays_small(&self, target: Var, primitive: Primitive) -> bool {
        let known = self.ranges.and_then(|ranges| ranges.operands.get(&target));
        let small = known.and_then(|known| known.left.overlap(SMALL_INTS).zip(known.right.overlap(SMALL_INTS)));
        small.is_some_and(|(left, right)| left.combine(primitive, right).is_within(SMALL_INTS))
    }

    fn merge_finiteness_tests(&mut self, block: &Block) {
        use Primitive::*;
        let mut site = None;
        let mut reaches_test = FxHashSet::default();
        for statement in block.statements.iter().rev() {
            match statement {
                Statement::Let {
                    target,
                    value:
                        Expression::Primitive {
                            primitive: primitive @ (DoubleAdd | DoubleSubtract | DoubleMultiply | DoubleDivide),
                            arguments,
                        },
                } => {
                    if site.replace(&arguments[2]) != Some(&arguments[2]) {
                        reaches_test.clear();
                    }
                    self.tested_later.extend(reaches_test.get(target));
                    // A finite number over an infinite one is finite.
                    let propagating = if *primitive == DoubleDivide { 1 } else { 2 };
                    reaches_test.extend(arguments[..propagating].iter().filter_map(Operand::as_var));
                }
                Statement::Let { value: Expression::Field { .. }, .. } => {}
                _ => reaches_test.clear(),
            }
        }
    }
}
