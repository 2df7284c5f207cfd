//! What can be known of one function's values before its code is written, so that tests can be left out.

use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use num_traits::ToPrimitive;
use rustc_hash::FxHashSet;

/// A small int lies in `-SMALL..SMALL`.
pub const SMALL: i64 = 1 << 60;

/// The bounds of an int that is known to be small, both included.
#[derive(Clone, Copy)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    const ANY: Self = Self { low: -SMALL, high: SMALL - 1 };

    fn new(low: i128, high: i128) -> Option<Self> {
        (low >= (-SMALL).into() && high < SMALL.into()).then_some(Self { low: low as i64, high: high as i64 })
    }

    fn around(bounds: [i128; 4]) -> Option<Self> {
        Self::new(bounds.into_iter().min()?, bounds.into_iter().max()?)
    }

    pub fn magnitude(self) -> i64 {
        self.low.abs().max(self.high.abs())
    }

    fn corners(self, other: Self, operation: fn(i128, i128) -> i128) -> Option<Self> {
        let pairs = [(self.low, other.low), (self.low, other.high), (self.high, other.low), (self.high, other.high)];
        Self::around(pairs.map(|(a, b)| operation(a.into(), b.into())))
    }
}

pub struct Facts {
    pub uses: IndexVec<Var, u32>,
    ranges: IndexVec<Var, Option<Range>>,
    /// Doubles that need no test: an infinity or a NaN in them reaches a later test of the same site first thing.
    pub tested_later: FxHashSet<Var>,
    /// Sums and differences that are small if their operands are, because of the comparisons on the way to them.
    pub within_bounds: FxHashSet<Var>,
}

impl Facts {
    pub fn of(function: &Function) -> Self {
        let count = function.variables.len();
        let (tested_later, within_bounds) = Default::default();
        let mut facts =
            Self { uses: index_vec![0; count], ranges: index_vec![None; count], tested_later, within_bounds };
        function.body.each_operand(&mut |operand| {
            if let Operand::Var(var) = operand {
                facts.uses[*var] += 1;
            }
        });
        function.body.each_block(&mut |block| {
            for statement in &block.statements {
                if let Statement::Let { target, value: Expression::Primitive { primitive, arguments } } = statement {
                    facts.ranges[*target] = facts.range_of_result(*primitive, arguments);
                }
            }
            facts.merge_finiteness_tests(block);
        });
        facts.follow_comparisons(&function.body, &mut Vec::new());
        facts
    }

    /// `known` has the bounds that variables keep to here, if they are small at all.
    fn follow_comparisons(&mut self, block: &Block, known: &mut Vec<(Var, Range)>) {
        let depth = known.len();
        let mut previous = None;
        for statement in &block.statements {
            let comparison = previous.take();
            match statement {
                Statement::Let { target, value: Expression::Primitive { primitive, arguments } } => {
                    previous = Some((*target, *primitive, arguments));
                    let bounds = |at: usize| self.bounds(&arguments[at], known);
                    let result = match primitive {
                        Primitive::IntAdd => bounds(0).corners(bounds(1), |a, b| a + b),
                        Primitive::IntSubtract => bounds(0).corners(bounds(1), |a, b| a - b),
                        _ => None,
                    };
                    self.within_bounds.extend(result.map(|_| *target));
                }
                Statement::If { condition, when, then } => {
                    let comparison = comparison.filter(|(test, ..)| condition.as_var() == Some(*test));
                    let [taken, passed] = [*when, !when].map(|holds| {
                        comparison.and_then(|(_, primitive, arguments)| self.learn(primitive, arguments, holds, known))
                    });
                    let outer = known.len();
                    known.extend(taken);
                    self.follow_comparisons(then, known);
                    known.truncate(outer);
                    known.extend(passed);
                }
                Statement::Let { .. } | Statement::Join { .. } => {
                    statement.children(&mut |child| self.follow_comparisons(child, known));
                }
            }
        }
        block.end.children(&mut |child| self.follow_comparisons(child, known));
        known.truncate(depth);
    }

    fn bounds(&self, operand: &Operand, known: &[(Var, Range)]) -> Range {
        let latest = known.iter().rfind(|(var, _)| operand.as_var() == Some(*var)).map(|(_, range)| *range);
        latest.or_else(|| self.range(operand)).unwrap_or(Range::ANY)
    }

    /// What a comparison with a number that is known to be small says of the other operand.
    fn learn(
        &self,
        primitive: Primitive,
        arguments: &[Operand],
        holds: bool,
        known: &[(Var, Range)],
    ) -> Option<(Var, Range)> {
        let is_strict = match primitive {
            Primitive::IntLess => holds,
            Primitive::IntLessOrEqual => !holds,
            _ => return None,
        };
        let (lesser, greater) = if holds { (&arguments[0], &arguments[1]) } else { (&arguments[1], &arguments[0]) };
        let (below, above) = (self.bounds(lesser, known), self.bounds(greater, known));
        match (self.range(lesser), self.range(greater)) {
            (None, Some(_)) => {
                Some((lesser.as_var()?, Range { high: below.high.min(above.high - i64::from(is_strict)), ..below }))
            }
            (Some(_), None) => {
                Some((greater.as_var()?, Range { low: above.low.max(below.low + i64::from(is_strict)), ..above }))
            }
            _ => None,
        }
    }

    pub fn range(&self, operand: &Operand) -> Option<Range> {
        match operand {
            Operand::Var(var) => self.ranges[*var],
            Operand::Constant(Constant::Int(number)) => number.to_i128().and_then(|n| Range::new(n, n)),
            Operand::Constant(_) => None,
        }
    }

    pub fn is_small(&self, var: Var) -> bool {
        self.ranges[var].is_some()
    }

    fn range_of_result(&self, primitive: Primitive, arguments: &[Operand]) -> Option<Range> {
        use Primitive::*;
        let [a, b] = [0, 1].map(|index| arguments.get(index).and_then(|argument| self.range(argument)));
        let natural = |range: Option<Range>| range.filter(|range| range.low >= 0);
        match primitive {
            IntAdd => a?.corners(b?, |a, b| a + b),
            IntSubtract => a?.corners(b?, |a, b| a - b),
            IntMultiply => a?.corners(b?, |a, b| a * b),
            IntQuotient => Range::new((-a?.magnitude()).into(), a?.magnitude().into()),
            IntRemainder => {
                let bound = i128::from(b?.magnitude() - 1).max(0);
                Range::new(if natural(a).is_some() { 0 } else { -bound }, bound)
            }
            IntAnd => match natural(a).into_iter().chain(natural(b)).map(|range| range.high).min() {
                Some(high) => Some(Range { low: 0, high }),
                None => a.and(b).map(|_| Range::ANY),
            },
            IntOr | IntXor => match natural(a).zip(natural(b)) {
                Some((a, b)) => Range::new(0, ((a.high | b.high) as u64 + 1).next_power_of_two() as i128 - 1),
                None => a.and(b).map(|_| Range::ANY),
            },
            IntShiftLeft => a?.corners(natural(b).filter(|count| count.high < 60)?, |a, count| a << count),
            IntShiftRight => a.map(|a| Range { low: a.low.min(0), high: a.high.max(0) }),
            StrCompare | MailboxCompare => Range::new(-1, 1),
            StrLead => Range::new(0, (1 << 56) - 1),
            StrFind => Range::new(-1, i32::MAX.into()),
            StrLength | ArrayLength | IntBitLength | DoubleHighWord | DoubleLowWord => Range::new(0, u32::MAX.into()),
            _ => None,
        }
    }

    fn merge_finiteness_tests(&mut self, block: &Block) {
        use Primitive::*;
        let mut site = None;
        let mut carried = FxHashSet::default();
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
                        carried.clear();
                    }
                    self.tested_later.extend(carried.get(target));
                    // A finite number over an infinite one is finite.
                    let carriers = if *primitive == DoubleDivide { 1 } else { 2 };
                    carried.extend(arguments[..carriers].iter().filter_map(Operand::as_var));
                }
                Statement::Let { value: Expression::Field { .. }, .. } => {}
                _ => carried.clear(),
            }
        }
    }
}
