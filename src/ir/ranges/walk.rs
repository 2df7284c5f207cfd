//! Follows the ranges through one function, forward: through arithmetic, tests, joins and loops.

use super::{Operands, Range};
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// Loops whose ranges have not settled after so many walks are taken to be unbounded.
const WALKS: usize = 6;

/// What was known before a test, to go back to at the end of its block.
enum Earlier {
    Range(Var, Range),
    Gap((Var, Var), Option<i128>),
}

pub struct Walk<'a> {
    program: &'a Program,
    function: &'a Function,
    results: &'a FxHashMap<FunctionId, Range>,
    lengths: Range,
    pub defined: IndexVec<Var, Option<Range>>,
    /// The same, narrowed by the tests on the way to the current point.
    ranges: IndexVec<Var, Range>,
    /// The first variable is at least so far, 0 or 1, below the second.
    gaps: FxHashMap<(Var, Var), i128>,
    undo_log: Vec<Earlier>,
    comparisons: FxHashMap<Var, (Primitive, &'a Operand, &'a Operand)>,
    loops: FxHashMap<Label, &'a [Var]>,
    /// What the jumps so far have brought to a join.
    joins: FxHashMap<Label, Vec<Range>>,
    /// What earlier walks have seen come back to the parameter of a loop.
    carried: FxHashMap<Var, Range>,
    trusts_loops: bool,
    is_settled: bool,
    pub result: Option<Range>,
    pub calls: Vec<(FunctionId, Vec<Range>)>,
    pub operands: FxHashMap<Var, Operands>,
}

impl<'a> Walk<'a> {
    /// Takes each loop to stay within its first values, and walks again with wider ranges until that is true.
    pub fn to_fixed_point(
        program: &'a Program,
        id: FunctionId,
        given: &[Range],
        results: &'a FxHashMap<FunctionId, Range>,
        lengths: Range,
    ) -> Self {
        let function = &program.functions[id];
        let (mut carried, mut walks) = (FxHashMap::default(), 0);
        loop {
            walks += 1;
            let (gaps, undo_log, comparisons, loops, joins, calls, operands) = Default::default();
            let mut walk = Self {
                program,
                function,
                results,
                lengths,
                defined: index_vec![None; function.variables.len()],
                ranges: index_vec![Range::ANY; function.variables.len()],
                gaps,
                undo_log,
                comparisons,
                loops,
                joins,
                carried,
                trusts_loops: walks < WALKS,
                is_settled: true,
                result: None,
                calls,
                operands,
            };
            for (position, parameter) in function.parameters.iter().enumerate() {
                walk.define(*parameter, given.get(position).copied().unwrap_or(Range::ANY));
            }
            walk.block(&function.body, None);
            if walk.is_settled || !walk.trusts_loops {
                return walk;
            }
            carried = walk.carried;
        }
    }

    fn range(&self, operand: &Operand) -> Range {
        match operand {
            Operand::Var(var) => self.ranges[*var],
            Operand::Constant(Constant::Int(number)) => Range::of(number),
            Operand::Constant(Constant::Bool(truth)) => Range::only((*truth).into()),
            Operand::Constant(Constant::EmptyList(_)) => Range::only(0),
            Operand::Constant(_) => self.lengths,
        }
    }

    fn all(&self, operands: &[Operand]) -> Vec<Range> {
        operands.iter().map(|operand| self.range(operand)).collect()
    }

    fn define(&mut self, var: Var, range: Range) {
        let widest = match self.function.variables[var].ty {
            TypeId::INT => Range::ANY,
            TypeId::BOOL => Range::TRUTH,
            _ => self.lengths,
        };
        self.ranges[var] = range.overlap(widest).unwrap_or(widest);
        self.defined[var] = Some(self.ranges[var]);
    }

    /// `test` is a condition and its outcome, which holds in the block.
    fn block(&mut self, block: &'a Block, test: Option<(&Operand, bool)>) {
        let mark = self.undo_log.len();
        test.into_iter().for_each(|(condition, outcome)| self.learn(condition, outcome));
        if block.statements.iter().all(|statement| self.statement(statement)) {
            self.terminator(&block.end);
        }
        for earlier in self.undo_log.split_off(mark).into_iter().rev() {
            match earlier {
                Earlier::Range(var, range) => self.ranges[var] = range,
                Earlier::Gap(pair, Some(gap)) => _ = self.gaps.insert(pair, gap),
                Earlier::Gap(pair, None) => _ = self.gaps.remove(&pair),
            }
        }
    }

    /// Whether control can go on to the next statement.
    fn statement(&mut self, statement: &'a Statement) -> bool {
        match statement {
            Statement::Let { target, value } => {
                let range = self.expression(*target, value);
                self.define(*target, range);
            }
            Statement::If { condition, when, then } => {
                let known = self.range(condition).value().map(|truth| truth == 1);
                if known != Some(!when) {
                    self.block(then, Some((condition, *when)));
                }
                self.learn(condition, !when);
                return known != Some(*when);
            }
            Statement::Join { label, results, body } => {
                self.block(body, None);
                let Some(ranges) = self.joins.remove(label) else { return false };
                results.iter().zip(ranges).for_each(|(result, range)| self.define(*result, range));
            }
        }
        true
    }

    fn terminator(&mut self, end: &'a Terminator) {
        let result = match end {
            Terminator::Return(value) => self.range(value),
            Terminator::TailCall(call) => self.call(call),
            Terminator::Jump { label, arguments } => return self.jump(*label, self.all(arguments)),
            Terminator::Loop { label, parameters, initial, body } => {
                for (parameter, first) in parameters.iter().zip(self.all(initial)) {
                    let range = self.carried.get(parameter).map_or(first, |carried| carried.hull(first));
                    self.define(*parameter, if self.trusts_loops { range } else { Range::ANY });
                }
                self.loops.insert(*label, parameters);
                return self.block(body, None);
            }
            Terminator::Switch { arms, default, .. } => {
                let blocks = arms.iter().map(|(_, arm)| arm).chain(default.as_deref());
                return blocks.for_each(|block| self.block(block, None));
            }
            Terminator::Fail { .. } | Terminator::Unreachable => return,
        };
        self.result = Some(self.result.map_or(result, |earlier| earlier.hull(result)));
    }

    fn jump(&mut self, label: Label, ranges: Vec<Range>) {
        let Some(&parameters) = self.loops.get(&label) else {
            let known = self.joins.entry(label).or_insert_with(|| ranges.clone());
            return known.iter_mut().zip(ranges).for_each(|(known, range)| *known = known.hull(range));
        };
        for (parameter, range) in parameters.iter().zip(ranges) {
            if let Some(assumed) = self.defined[*parameter].filter(|assumed| assumed.hull(range) != *assumed) {
                let carried = self.carried.entry(*parameter).or_insert(assumed);
                *carried = carried.hull(assumed.widened(range));
                self.is_settled = false;
            }
        }
    }

    fn call(&mut self, call: &Call) -> Range {
        match call.callee {
            Callee::Direct(callee) => self.enter(callee, &call.arguments),
            Callee::Closure(_) => Range::ANY,
        }
    }

    /// Notes the first arguments of a function, and gives its result.
    fn enter(&mut self, callee: FunctionId, arguments: &[Operand]) -> Range {
        self.calls.push((callee, self.all(arguments)));
        self.results.get(&callee).copied().unwrap_or(Range::ANY)
    }

    fn expression(&mut self, target: Var, value: &'a Expression) -> Range {
        match value {
            Expression::Primitive { primitive, arguments } => self.primitive(target, *primitive, arguments),
            Expression::Call(call) => self.call(call),
            Expression::Global(global) => self.enter(self.program.globals[*global].initializer, &[]),
            Expression::Closure { function, captures, .. } => {
                self.enter(*function, captures);
                Range::ANY
            }
            Expression::Construct { .. } | Expression::Field { .. } | Expression::WithField { .. } => Range::ANY,
        }
    }

    fn primitive(&mut self, target: Var, primitive: Primitive, arguments: &'a [Operand]) -> Range {
        use Primitive::*;
        let one = Range::only(1);
        match (primitive, arguments) {
            (IntLess | IntLessOrEqual | IntEqual, [a, b]) => {
                self.comparisons.insert(target, (primitive, a, b));
                self.decide(primitive, a, b).map_or(Range::TRUTH, |truth| Range::only(truth.into()))
            }
            (BoolNot, [truth]) => one.combine(IntSubtract, self.range(truth)),
            (ArrayMake | ArrayFromList | ArrayLength | ArraySet | StrLength, [sized, ..]) => self.range(sized),
            (ArrayPop, [_, index]) => self.range(index),
            (ListCons, [_, sized]) | (ArrayPush, [sized, _]) => self.range(sized).combine(IntAdd, one),
            (StrCompare | BytesCompare | MailboxCompare, _) => Range::new(-1, 1),
            (StrFind | BytesFind, _) => self.lengths.combine(IntSubtract, one),
            (
                IntBitLength | TableSize | BytesLength | BytesWellFormed | BytesScan | BytesPieceEnd | BytesCharacters,
                _,
            ) => self.lengths,
            (BytesAt, _) => Range::new(-1, 255),
            (StrCode | StrCodeAt | BytesCodeAt, _) => Range::new(-1, u32::from(char::MAX).into()),
            (CodeSize, _) => Range::new(1, 4),
            (SplitMixOutput, [_, bits]) => Range::new(0, (1 << self.range(bits).high.clamp(0, 64)) - 1),
            (TableFind, _) => Range::new(-(1 << 40), 1 << 40),
            (StrToInt, _) => Range::only(0).above(0),
            (DoubleHighWord | DoubleLowWord | HashCrc32, _) => Range::new(0, u32::MAX.into()),
            (_, [a, b]) if primitive.signature().parameters == [Shape::Int, Shape::Int] => {
                self.relate(target, primitive, a, b);
                self.range(a).combine(primitive, self.range(b))
            }
            _ => Range::ANY,
        }
    }

    /// Notes how the result of arithmetic stands to its operands.
    fn relate(&mut self, target: Var, primitive: Primitive, a: &Operand, b: &Operand) {
        let (result, left, right) = (&target.into(), self.range(a), self.range(b));
        match primitive {
            Primitive::IntAdd if right.low >= 0 => self.note_gap(a, result, right.low.min(1)),
            Primitive::IntSubtract if right.low >= 0 => self.note_gap(result, a, right.low.min(1)),
            Primitive::IntRemainder if right.low >= 0 => self.note_gap(result, b, 1),
            _ => {}
        }
        self.operands.insert(target, Operands { left, right, is_left_less: self.is_below(a, b, 1) });
    }

    fn is_below(&self, a: &Operand, b: &Operand, gap: i128) -> bool {
        let noted =
            a.as_var().zip(b.as_var()).and_then(|(a, b)| if a == b { Some(&0) } else { self.gaps.get(&(a, b)) });
        noted.is_some_and(|noted| *noted >= gap) || self.range(a).high + gap <= self.range(b).low
    }

    fn decide(&self, comparison: Primitive, a: &Operand, b: &Operand) -> Option<bool> {
        let (holds, fails) = match comparison {
            Primitive::IntLess => (self.is_below(a, b, 1), self.is_below(b, a, 0)),
            Primitive::IntLessOrEqual => (self.is_below(a, b, 0), self.is_below(b, a, 1)),
            _ => (self.is_below(a, b, 0) && self.is_below(b, a, 0), self.is_below(a, b, 1) || self.is_below(b, a, 1)),
        };
        (holds || fails).then_some(holds)
    }

    fn learn(&mut self, condition: &Operand, outcome: bool) {
        let Some(&(comparison, a, b)) = condition.as_var().and_then(|var| self.comparisons.get(&var)) else { return };
        match (comparison, outcome) {
            (Primitive::IntLess, true) => self.learn_below(a, b, 1),
            (Primitive::IntLess, false) => self.learn_below(b, a, 0),
            (Primitive::IntLessOrEqual, true) => self.learn_below(a, b, 0),
            (Primitive::IntLessOrEqual, false) => self.learn_below(b, a, 1),
            (_, true) => [(a, b), (b, a)].into_iter().for_each(|(a, b)| self.learn_below(a, b, 0)),
            (_, false) => {
                [(a, b), (b, a)].into_iter().for_each(|(a, b)| self.narrow(a, self.range(a).without(self.range(b))))
            }
        }
    }

    fn learn_below(&mut self, a: &Operand, b: &Operand, gap: i128) {
        self.narrow(a, self.range(b).below(gap));
        self.narrow(b, self.range(a).above(gap));
        self.note_gap(a, b, gap);
    }

    fn narrow(&mut self, operand: &Operand, range: Range) {
        if let Some((var, range)) = operand.as_var().zip(self.range(operand).overlap(range)) {
            self.undo_log.push(Earlier::Range(var, std::mem::replace(&mut self.ranges[var], range)));
        }
    }

    fn note_gap(&mut self, a: &Operand, b: &Operand, gap: i128) {
        if let Some(pair) = a.as_var().zip(b.as_var()).filter(|pair| self.gaps.get(pair) < Some(&gap)) {
            self.undo_log.push(Earlier::Gap(pair, self.gaps.insert(pair, gap)));
        }
    }
}
