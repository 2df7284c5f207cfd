//! Lays the blocks of a function out in a line, and picks the instructions for its control flow and its data.
//!
//! `void`, `bool`, the empty list, a variant without fields and a closure without captures all become small integers.

use super::Bases;
use super::bounds::IndexChecks;
use super::steps::{Argument, Body, Mark, Section, Step};
use super::vacate::{self, Vacancies};
use crate::backend::vm::bytecode::{Constant, Opcode, Role};
use crate::ir::{self, Block, Callee, Expression, Operand, Program, Statement, Terminator, Type, Var};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// Whether a value of this type may be on the heap, and so has owners.
fn is_counted(program: &Program, has_fields: &IndexVec<ir::DataId, bool>, ty: ir::TypeId) -> bool {
    match program.types[ty] {
        Type::Void | Type::Bool | Type::Int | Type::Double | Type::HostTerm => false,
        Type::Str | Type::Bytes | Type::List(_) | Type::Array(_) | Type::Function { .. } => true,
        Type::Table(..) | Type::Cell(_) | Type::Mailbox(_) | Type::OpenFile => true,
        Type::Data(data) => has_fields[data],
    }
}

pub(super) fn function(
    program: &Program,
    bases: Bases,
    has_fields: &IndexVec<ir::DataId, bool>,
    function: &ir::Function,
    index_checks: IndexChecks,
) -> Body {
    let counted = function.variables.iter().map(|variable| is_counted(program, has_fields, variable.ty));
    let mut body = Body { counted: counted.collect(), ..Body::default() };
    let mut uses = index_vec![0; function.variables.len()];
    function.body.each_operand(&mut |operand| operand.as_var().into_iter().for_each(|var| uses[var] += 1));
    let current = body.sections.push(Section { parameters: function.parameters.clone(), ..Section::default() });
    body.order.push(current);
    let (labels, vacancies) = (FxHashMap::default(), vacate::find(function, |var| body.counted[var]));
    let mut selector = Selector {
        program,
        bases,
        body,
        current,
        uses,
        labels,
        texts: FxHashMap::default(),
        cold: vec![],
        vacancies,
        index_checks,
    };
    selector.block(&function.body);
    for (mark, block) in std::mem::take(&mut selector.cold) {
        selector.start(mark);
        selector.block(block);
    }
    selector.body
}

/// The function that runs the initializer of a global, and keeps the result.
pub(super) fn global(id: ir::GlobalId, global: &ir::Global, bases: Bases) -> Body {
    let value = Var::new(0);
    let call = vec![Argument::Define(value), Argument::Number(bases.function + global.initializer.raw()), text("")];
    let steps = vec![
        Step::new(Opcode::Call, call, vec![]),
        Step::new(Opcode::SetGlobal, vec![Argument::Number(bases.globals[id.index()]), Argument::of(value)], vec![]),
        Step::new(Opcode::Return, vec![Argument::of(value)], vec![]),
    ];
    let sections = index_vec![Section { steps, ..Section::default() }];
    Body { sections, order: vec![Mark::new(0)], counted: index_vec![true] }
}

fn text(text: &str) -> Argument {
    Argument::Constant(Constant::Str(text.into()))
}

pub struct Selector<'a> {
    program: &'a Program,
    bases: Bases<'a>,
    body: Body,
    current: Mark,
    uses: IndexVec<Var, u32>,
    labels: FxHashMap<ir::Label, Mark>,
    /// A text is its own bytes, so they need no register.
    texts: FxHashMap<Var, Argument>,
    /// Blocks that only fail. They go last, out of the way.
    cold: Vec<(Mark, &'a Block)>,
    vacancies: Vacancies,
    index_checks: IndexChecks,
}

impl<'a> Selector<'a> {
    fn block(&mut self, block: &'a Block) {
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.terminator(&block.end);
    }

    fn statement(&mut self, statement: &'a Statement) {
        match statement {
            Statement::Let { target, value } => {
                for (collection, position) in self.vacancies.remove(target).into_iter().flatten() {
                    self.emit(Opcode::Vacate, [Argument::of(collection), self.operand(&position)]);
                }
                self.expression(*target, value);
            }
            Statement::If { condition, when, then } => {
                let (condition, other) = (self.operand(condition), self.section(&[]));
                if then.only_fails() {
                    self.body.sections[other].is_cold = true;
                    self.cold.push((other, then));
                    self.branch(condition, *when, other);
                } else {
                    self.branch(condition, !when, other);
                    self.block(then);
                    self.start(other);
                }
            }
            Statement::Join { label, results, body } => {
                let after = self.section(results);
                self.labels.insert(*label, after);
                self.block(body);
                self.start(after);
            }
        }
    }

    fn terminator(&mut self, terminator: &'a Terminator) {
        match terminator {
            Terminator::Return(value) => self.emit(Opcode::Return, [self.operand(value)]),
            Terminator::TailCall(call) => {
                let passed = self.operands(&call.arguments);
                match &call.callee {
                    Callee::Direct(function) => {
                        self.pass(Opcode::TailCall, [Argument::Number(self.bases.function + function.raw())], passed)
                    }
                    Callee::Closure(closure) => {
                        let arguments = [self.operand(closure), Argument::Number(passed.len() as u32)];
                        self.pass(Opcode::TailCallClosure, arguments, passed);
                    }
                }
            }
            Terminator::Jump { label, arguments } => self.jump(self.labels[label], self.operands(arguments)),
            Terminator::Loop { label, parameters, initial, body } => {
                let top = self.section(parameters);
                self.body.sections[top].is_loop = true;
                self.labels.insert(*label, top);
                self.jump(top, self.operands(initial));
                self.start(top);
                self.block(body);
            }
            Terminator::Switch { value, arms, default } => self.switch(value, arms, default.as_deref()),
            Terminator::Fail { message, site } => self.emit(Opcode::Fail, [self.operand(message), self.operand(site)]),
            Terminator::Unreachable => self.emit(Opcode::Unreachable, []),
        }
    }

    fn switch(&mut self, value: &Operand, arms: &'a [(ir::VariantId, Block)], default: Option<&'a Block>) {
        let types = &self.program.types;
        let plain = |variant: ir::VariantId| value.as_var().filter(|_| types[variant].fields.is_empty());
        let mut ways: Vec<_> = arms.iter().map(|(variant, block)| (plain(*variant), block)).collect();
        ways.extend(default.map(|block| (None, block)));
        match ways[..] {
            [] => self.emit(Opcode::Unreachable, []),
            [(_, only)] => self.block(only),
            [(first_plain, first), (second_plain, second)] => {
                let other = self.section(&[]);
                self.body.sections[other].plain = second_plain;
                let variant = Argument::Number(types[arms[0].0].tag);
                self.emit(Opcode::JumpUnlessVariant, [self.operand(value), variant, Argument::Mark(other)]);
                self.steps().last_mut().into_iter().for_each(|step| step.plain = first_plain);
                self.block(first);
                self.start(other);
                self.block(second);
            }
            _ => {
                let marks: Vec<Mark> = ways.iter().map(|_| self.section(&[])).collect();
                let count = types[types[arms[0].0].data].variants.len();
                let mut table = vec![Argument::Mark(marks[marks.len() - 1]); count];
                for ((variant, _), mark) in arms.iter().zip(&marks) {
                    table[types[*variant].tag as usize] = Argument::Mark(*mark);
                }
                self.emit(Opcode::Switch, [vec![self.operand(value)], table].concat());
                for ((plain, block), mark) in ways.into_iter().zip(marks) {
                    self.body.sections[mark].plain = plain;
                    self.start(mark);
                    self.block(block);
                }
            }
        }
    }

    fn expression(&mut self, target: Var, expression: &Expression) {
        let to = Argument::Define(target);
        match expression {
            Expression::Primitive { primitive: ir::Primitive::StrToBytes, arguments } => {
                self.texts.insert(target, self.operand(&arguments[0]));
            }
            Expression::Primitive { primitive, arguments } => {
                self.primitive(target, *primitive, self.operands(arguments))
            }
            Expression::Call(call) => {
                let (passed, site) = (self.operands(&call.arguments), text(&self.program.site_text(call.at)));
                match &call.callee {
                    Callee::Direct(function) => self.pass(
                        Opcode::Call,
                        [to, Argument::Number(self.bases.function + function.raw()), site],
                        passed,
                    ),
                    Callee::Closure(closure) => {
                        let arguments = [to, self.operand(closure), Argument::Number(passed.len() as u32), site];
                        self.pass(Opcode::CallClosure, arguments, passed);
                    }
                }
            }
            Expression::Closure { function, captures, at: _ } => {
                self.construct(to, self.bases.function + function.raw(), self.operands(captures))
            }
            Expression::Construct { variant, fields } => {
                self.construct(to, self.program.types[*variant].tag, self.operands(fields));
            }
            Expression::Field { value, variant: _, index } => {
                self.emit(Opcode::Field, [to, self.operand(value), Argument::Number(*index)]);
            }
            Expression::WithField { value, variant: _, index, field } => {
                self.emit(Opcode::WithField, [to, self.operand(value), Argument::Number(*index), self.operand(field)]);
            }
            Expression::Global(global) => {
                let setter =
                    Argument::Number(self.bases.function + (self.program.functions.len() + global.index()) as u32);
                self.emit(Opcode::Global, [to, setter, Argument::Number(self.bases.globals[global.index()])]);
            }
        }
    }

    pub fn construct(&mut self, to: Argument, variant: u32, fields: Vec<Argument>) {
        match fields.len() {
            0 => self.emit(Opcode::Load, [to, Argument::int(variant)]),
            2 => self.emit(Opcode::Pair, [vec![to, Argument::Number(variant)], fields].concat()),
            _ => self.emit(Opcode::Construct, [vec![to, Argument::Number(variant)], fields].concat()),
        }
    }

    pub fn attempt(&mut self, target: Var, action: Argument, handler: Argument) {
        let [result, caught, message, recovered] = [(); 4].map(|()| self.temporary(true));
        let (failed, after) = (self.section(&[]), self.section(&[target]));
        self.emit(Opcode::Attempt, [Argument::Define(result), action]);
        self.emit(Opcode::Caught, [Argument::Define(caught)]);
        self.branch(Argument::of(caught), true, failed);
        self.jump(after, vec![Argument::of(result)]);
        self.start(failed);
        self.emit(Opcode::Field, [Argument::Define(message), Argument::of(caught), Argument::Number(0)]);
        let call = [Argument::Define(recovered), handler, Argument::Number(1), text("")];
        self.pass(Opcode::CallClosure, call, vec![Argument::of(message)]);
        self.jump(after, vec![Argument::of(recovered)]);
        self.start(after);
    }

    /// Jumps to `mark` when the condition equals `when`. A comparison made only for this becomes part of the jump.
    fn branch(&mut self, condition: Argument, when: bool, mark: Mark) {
        if let Some([index, array]) = condition.var().and_then(|var| self.index_checks.remove(&var)) {
            return self
                .emit(Opcode::JumpUnlessIndex, [self.operand(&index), self.operand(&array), Argument::Mark(mark)]);
        }
        let single = condition.var().filter(|var| self.uses.get(*var) == Some(&1));
        let fuses = |step: &mut Step| single.is_some() && step.defined() == single && Self::is_test(step.opcode);
        match self.steps().pop_if(fuses) {
            Some(Step { opcode: Opcode::IsZero, arguments, .. }) => self.branch(arguments[1].clone(), !when, mark),
            Some(Step { opcode, arguments, .. }) => {
                self.compare_and_jump(opcode, &arguments[1], &arguments[2], when, mark)
            }
            None => {
                let zero = condition.var();
                let opcode = if when { Opcode::JumpUnlessZero } else { Opcode::JumpIfZero };
                self.emit(opcode, [condition, Argument::Mark(mark)]);
                if when {
                    self.steps().last_mut().into_iter().for_each(|step| step.plain = zero);
                } else {
                    self.body.sections[mark].plain = zero;
                }
            }
        }
    }

    /// Takes back the recent step that computes an operand used nowhere else, so that its user can do that work.
    /// Only fields were read since, so nothing can tell that it is done later.
    pub fn retract(&mut self, operand: &Argument, fits: impl Fn(&Step) -> bool) -> Option<Vec<Argument>> {
        let var = operand.var().filter(|var| self.uses.get(*var) == Some(&1))?;
        let steps = self.steps();
        let back = steps.iter().rev().take(2).position(|step| step.defined() == Some(var) && fits(step))?;
        let at = steps.len() - 1 - back;
        steps[at + 1..].iter().all(|step| step.opcode == Opcode::Field).then(|| steps.remove(at).arguments)
    }

    fn jump(&mut self, mark: Mark, passed: Vec<Argument>) {
        self.pass(Opcode::Jump, [Argument::Mark(mark)], passed);
    }

    pub fn emit(&mut self, opcode: Opcode, arguments: impl Into<Vec<Argument>>) {
        self.pass(opcode, arguments, Vec::new());
    }

    /// Adds a step. A constant that stands where the instruction wants a register is loaded into one first.
    fn pass(&mut self, opcode: Opcode, arguments: impl Into<Vec<Argument>>, passed: Vec<Argument>) {
        let mut step = Step::new(opcode, arguments.into(), passed);
        for (argument, role) in step.arguments.iter_mut().zip(opcode.roles()) {
            if matches!((&argument, role), (Argument::Constant(_), Role::Register | Role::Use)) {
                let var = self.temporary(false);
                self.emit(Opcode::Load, [Argument::Define(var), std::mem::replace(argument, Argument::of(var))]);
            }
        }
        self.steps().push(step);
    }

    fn operands(&self, operands: &[Operand]) -> Vec<Argument> {
        operands.iter().map(|operand| self.operand(operand)).collect()
    }

    fn operand(&self, operand: &Operand) -> Argument {
        match operand {
            Operand::Var(var) => self.texts.get(var).cloned().unwrap_or(Argument::of(*var)),
            Operand::Constant(ir::Constant::Void | ir::Constant::EmptyList(_)) => Argument::int(0),
            Operand::Constant(ir::Constant::Bool(value)) => Argument::int(u8::from(*value)),
            Operand::Constant(ir::Constant::Int(number)) => Argument::int(number.clone()),
            Operand::Constant(ir::Constant::Double(number)) => Argument::Constant(Constant::Double(number.to_bits())),
            Operand::Constant(ir::Constant::Str(text)) => Argument::Constant(Constant::Str(text.clone())),
            Operand::Constant(ir::Constant::Site(site)) => text(&self.program.site_text(*site)),
        }
    }

    fn temporary(&mut self, counted: bool) -> Var {
        self.body.counted.push(counted)
    }

    fn section(&mut self, parameters: &[Var]) -> Mark {
        self.body.sections.push(Section { parameters: parameters.to_vec(), ..Section::default() })
    }

    fn start(&mut self, mark: Mark) {
        self.body.order.push(mark);
        self.current = mark;
    }

    fn steps(&mut self) -> &mut Vec<Step> {
        &mut self.body.sections[self.current].steps
    }
}
