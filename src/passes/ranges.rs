//! Works out the range of each int, and removes what the ranges decide: comparisons, and with them checks of a divisor,
//! an index or a sign. A bool counts as 0 or 1, and a list, an array or a text as its length.
//!
//! Results flow up from callees, and then arguments flow down from callers. Each of the two sweeps walks a function
//! a bounded number of times, so the pass is linear. It leaves constant conditions, for `simplify` to act on.

mod interval;

use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use interval::Range;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::{FxHashMap, FxHashSet};

/// Loops whose ranges have not settled after so many walks are taken to be unbounded.
const WALKS: usize = 6;

/// Gives the functions that have changed.
pub fn run(program: &mut Program, limits: Limits) -> Vec<FunctionId> {
    let mut roots: Vec<FunctionId> = Vec::new();
    program.each_root_mut(&mut |root| roots.push(*root));
    let mut order = Order::default();
    roots.iter().for_each(|root| order.visit(*root, program));

    let mut results = FxHashMap::default();
    for &id in &order.callees_first {
        let result = Walk::settled(program, id, &[], &results).result;
        results.extend(result.map(|result| (id, result)));
    }

    // An empty list says nothing of any argument. A function without an entry is never called.
    let mut arguments: FxHashMap<FunctionId, Vec<Range>> =
        roots.iter().chain(&order.recursive).map(|id| (*id, Vec::new())).collect();
    let mut changed = Vec::new();
    for &id in order.callees_first.iter().rev() {
        let Some(given) = arguments.get(&id) else { continue };
        let Walk { calls, defined, cheaper, .. } = Walk::settled(program, id, given, &results);
        for (callee, ranges) in calls {
            let known = arguments.entry(callee).or_insert_with(|| ranges.clone());
            *known = known.iter().zip(ranges).map(|(known, range)| known.hull(range)).collect();
        }
        if rewrite(&mut program.functions[id], &defined, cheaper, limits) {
            changed.push(id);
        }
    }
    changed
}

#[derive(Default)]
struct Order {
    callees_first: Vec<FunctionId>,
    /// Those that are called by a function that they lead to.
    recursive: FxHashSet<FunctionId>,
    is_done: FxHashMap<FunctionId, bool>,
}

impl Order {
    fn visit(&mut self, id: FunctionId, program: &Program) {
        if let Some(is_done) = self.is_done.get(&id) {
            return self.recursive.extend((!is_done).then_some(id));
        }
        self.is_done.insert(id, false);
        let (body, mut callees) = (&program.functions[id].body, Vec::new());
        body.each_function(&mut |callee| callees.push(callee));
        body.each_expression(&mut |expression| {
            if let Expression::Global(global) = expression {
                callees.push(program.globals[*global].initializer);
            }
        });
        stacker::maybe_grow(1 << 20, 16 << 20, || callees.into_iter().for_each(|callee| self.visit(callee, program)));
        self.is_done.insert(id, true);
        self.callees_first.push(id);
    }
}

/// What can stand for a division of a number that is not negative.
enum Cheaper {
    Dividend,
    Bits(Primitive, i128),
}

fn rewrite(
    function: &mut Function,
    defined: &IndexVec<Var, Option<Range>>,
    mut cheaper: FxHashMap<Var, Cheaper>,
    limits: Limits,
) -> bool {
    let mut changed = false;
    function.body.each_definition_mut(&mut |target, value| {
        let Expression::Primitive { primitive, arguments } = value else { return };
        let (better, right) = match cheaper.remove(&target) {
            Some(Cheaper::Dividend) => (Primitive::IntAdd, 0),
            // An interpreter has instructions of its own for a power of two.
            Some(Cheaper::Bits(better, right)) if !limits.is_interpreted => (better, right),
            _ => return,
        };
        (*primitive, arguments[1], changed) = (better, Operand::int(right), true);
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

/// What was known before a lesson, to go back to at the end of its block.
enum Earlier {
    Range(Var, Range),
    Gap((Var, Var), Option<i128>),
}

struct Walk<'a> {
    program: &'a Program,
    function: &'a Function,
    results: &'a FxHashMap<FunctionId, Range>,
    /// The range of each variable where it is defined. Those of dead code have none.
    defined: IndexVec<Var, Option<Range>>,
    /// The same, narrowed by the tests on the way to the current point.
    ranges: IndexVec<Var, Range>,
    /// The first variable is at least so far, 0 or 1, below the second.
    gaps: FxHashMap<(Var, Var), i128>,
    lessons: Vec<Earlier>,
    comparisons: FxHashMap<Var, (Primitive, &'a Operand, &'a Operand)>,
    loops: FxHashMap<Label, &'a [Var]>,
    /// What the jumps so far have brought to a join.
    joins: FxHashMap<Label, Vec<Range>>,
    /// What earlier walks have seen come back to the parameter of a loop.
    carried: FxHashMap<Var, Range>,
    trusts_loops: bool,
    is_settled: bool,
    result: Option<Range>,
    calls: Vec<(FunctionId, Vec<Range>)>,
    cheaper: FxHashMap<Var, Cheaper>,
}

fn widest(ty: TypeId) -> Range {
    match ty {
        TypeId::INT => Range::ANY,
        TypeId::BOOL => Range::TRUTH,
        _ => Range::SIZE,
    }
}

impl<'a> Walk<'a> {
    /// Takes each loop to stay within its first values, and walks again with wider ranges until that is true.
    fn settled(
        program: &'a Program,
        id: FunctionId,
        given: &[Range],
        results: &'a FxHashMap<FunctionId, Range>,
    ) -> Self {
        let function = &program.functions[id];
        let (mut carried, mut walks) = (FxHashMap::default(), 0);
        loop {
            walks += 1;
            let (gaps, lessons, comparisons, loops, joins, calls, cheaper) = Default::default();
            let mut walk = Self {
                program,
                function,
                results,
                defined: index_vec![None; function.variables.len()],
                ranges: index_vec![Range::ANY; function.variables.len()],
                gaps,
                lessons,
                comparisons,
                loops,
                joins,
                carried,
                trusts_loops: walks < WALKS,
                is_settled: true,
                result: None,
                calls,
                cheaper,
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
            Operand::Constant(Constant::Int(number)) => {
                Range::only(number.to_i128().unwrap_or(if number.is_negative() { i128::MIN } else { i128::MAX }))
            }
            Operand::Constant(Constant::Bool(truth)) => Range::only((*truth).into()),
            Operand::Constant(Constant::EmptyList(_)) => Range::only(0),
            Operand::Constant(_) => Range::SIZE,
        }
    }

    fn all(&self, operands: &[Operand]) -> Vec<Range> {
        operands.iter().map(|operand| self.range(operand)).collect()
    }

    fn define(&mut self, var: Var, range: Range) {
        let widest = widest(self.function.variables[var].ty);
        self.ranges[var] = range.overlap(widest).unwrap_or(widest);
        self.defined[var] = Some(self.ranges[var]);
    }

    /// `test` is a condition and its outcome, which holds in the block.
    fn block(&mut self, block: &'a Block, test: Option<(&Operand, bool)>) {
        let mark = self.lessons.len();
        test.into_iter().for_each(|(condition, outcome)| self.learn(condition, outcome));
        if block.statements.iter().all(|statement| self.statement(statement)) {
            self.terminator(&block.end);
        }
        for earlier in self.lessons.split_off(mark).into_iter().rev() {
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
            (ListCons, [_, sized]) | (ArrayPush, [sized, _]) => self.range(sized).combine(IntAdd, one),
            (StrCompare | MailboxCompare, _) => Range::new(-1, 1),
            (StrFind, _) => Range::SIZE.combine(IntSubtract, one),
            (IntBitLength, _) => Range::SIZE,
            (StrToInt, _) => Range::only(0).above(0),
            (DoubleHighWord | DoubleLowWord, _) => Range::new(0, u32::MAX.into()),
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
        let power = right.value().filter(|divisor| *divisor > 1 && divisor.count_ones() == 1);
        let cheaper = match primitive {
            _ if left.low < 0 => None,
            Primitive::IntRemainder if self.is_below(a, b, 1) => Some(Cheaper::Dividend),
            Primitive::IntRemainder => power.map(|power| Cheaper::Bits(Primitive::IntAnd, power - 1)),
            Primitive::IntQuotient => power.map(|power| Cheaper::Bits(Primitive::IntShiftRight, power.ilog2().into())),
            _ => None,
        };
        self.cheaper.extend(cheaper.map(|cheaper| (target, cheaper)));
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
            self.lessons.push(Earlier::Range(var, std::mem::replace(&mut self.ranges[var], range)));
        }
    }

    fn note_gap(&mut self, a: &Operand, b: &Operand, gap: i128) {
        if let Some(pair) = a.as_var().zip(b.as_var()).filter(|pair| self.gaps.get(pair) < Some(&gap)) {
            self.lessons.push(Earlier::Gap(pair, self.gaps.insert(pair, gap)));
        }
    }
}
