//! Gives a string that a loop only appends to a builder, for a host on which each append would make an object.
//!
//! The *versions* are the loop's parameter and what appending makes of it. One builder can stand for them all if each
//! use is of the latest. A use of any other kind closes the builder, and no append may follow that.

use super::optimise::size;
use super::prune;
use crate::ir::*;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

/// A function is copied for each string that a loop carries, so a huge one is left alone.
const LARGEST: usize = 2000;

pub fn run(program: &mut Program) {
    for function in program.functions.iter_mut().filter(|function| size(&function.body) <= LARGEST) {
        let mut candidates = Vec::new();
        function.body.each_block(&mut |block| {
            if let Terminator::Loop { parameters, .. } = &block.end {
                candidates.extend(parameters.iter().filter(|&&var| function.variables[var].ty == TypeId::STR));
            }
        });
        for parameter in candidates {
            if let Some(rewritten) = with_builder(function.clone(), parameter) {
                *function = rewritten;
                prune::run(function);
            }
        }
    }
}

fn with_builder(mut function: Function, parameter: Var) -> Option<Function> {
    let (labels, mut body, mut is_done) = (function.label_parameters(), std::mem::take(&mut function.body), false);
    body.each_block_mut(&mut |block| {
        let Terminator::Loop { label, parameters, initial, body } = &mut block.end else { return };
        let Some(position) = parameters.iter().position(|&var| var == parameter) else { return };
        let Some(versions) = versions(*label, body, parameter, &labels) else { return };
        let builder = function.new_var(TypeId::BYTES);
        parameters.remove(position);
        block.statements.push(define(builder, Primitive::BuilderOpen, vec![initial.remove(position)]));
        let arrivals = FxHashMap::default();
        let mut rewriter = Rewriter { function: &mut function, labels: &labels, versions, builder, arrivals };
        is_done = rewriter.block(body, State::Open(parameter)).is_some();
    });
    function.body = body;
    is_done.then_some(function)
}

fn define(target: Var, primitive: Primitive, arguments: Vec<Operand>) -> Statement {
    Statement::Let { target, value: Expression::Primitive { primitive, arguments } }
}

fn appended_to(value: &Expression) -> Option<Var> {
    let Expression::Primitive { primitive: Primitive::StrConcat, arguments } = value else { return None };
    arguments[0].as_var()
}

/// Nothing, if the loop never appends.
fn versions(own: Label, body: &Block, first: Var, labels: &IndexVec<Label, Vec<Var>>) -> Option<FxHashSet<Var>> {
    let (mut flows, mut appends) = (FxHashMap::<Var, Vec<Var>>::default(), Vec::new());
    let (mut inner, mut jumps) = (FxHashSet::from_iter([own]), Vec::new());
    body.each_block(&mut |block| {
        for statement in &block.statements {
            match statement {
                Statement::Let { target, value } => appends.extend(appended_to(value).map(|text| (text, *target))),
                Statement::Join { label, .. } => _ = inner.insert(*label),
                Statement::If { .. } => {}
            }
        }
        if let Terminator::Loop { label, .. } = block.end {
            inner.insert(label);
        }
        if let Terminator::Jump { label, arguments } | Terminator::Loop { label, initial: arguments, .. } = &block.end
            && inner.contains(label)
        {
            jumps.extend(arguments.iter().zip(&labels[*label]).filter_map(|(from, &to)| Some((from.as_var()?, to))));
        }
    });
    appends.iter().chain(&jumps).for_each(|&(from, to)| flows.entry(from).or_default().push(to));
    let (mut versions, mut pending) = (FxHashSet::default(), vec![first]);
    while let Some(version) = pending.pop() {
        versions.insert(version);
        pending.extend(flows.remove(&version).unwrap_or_default());
    }
    appends.iter().any(|(text, _)| versions.contains(text)).then_some(versions)
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// The builder holds this version.
    Open(Var),
    /// This version has become this string.
    Closed(Var, Var),
    /// It depends on the way here, so no version may be used.
    Unknown,
}

/// Each method gives nothing if the builder would not do.
struct Rewriter<'a> {
    function: &'a mut Function,
    labels: &'a IndexVec<Label, Vec<Var>>,
    versions: FxHashSet<Var>,
    builder: Var,
    /// The state at each label that takes no version.
    arrivals: FxHashMap<Label, State>,
}

impl Rewriter<'_> {
    fn block(&mut self, block: &mut Block, mut state: State) -> Option<()> {
        for mut statement in std::mem::take(&mut block.statements) {
            if let Statement::Let { target, value } = &statement
                && let Some(text) = appended_to(value).filter(|text| self.versions.contains(text))
            {
                let mut arguments = vec![self.builder.into()];
                value.operands(&mut |operand| arguments.push(operand.clone()));
                arguments.remove(1);
                (state == State::Open(text) && !self.is_version(&arguments[1])).then_some(())?;
                state = State::Open(*target);
                block.statements.push(define(self.function.new_var(TypeId::VOID), Primitive::BuilderAppend, arguments));
                continue;
            }
            let mut is_valid = true;
            statement.operands_mut(&mut |it| is_valid &= self.read(it, &mut state, &mut block.statements).is_some());
            is_valid.then_some(())?;
            match &mut statement {
                Statement::Let { .. } => {}
                Statement::If { then, .. } => self.block(then, state)?,
                Statement::Join { label, results, body } => {
                    self.block(body, state)?;
                    let is_kept = self.arrivals.get(label) == Some(&state);
                    state = self.take_version(results).unwrap_or(if is_kept { state } else { State::Unknown });
                }
            }
            block.statements.push(statement);
        }
        self.end(block, state)
    }

    fn end(&mut self, block: &mut Block, mut state: State) -> Option<()> {
        let mut goes_on = None;
        if let Terminator::Jump { label, arguments } | Terminator::Loop { label, initial: arguments, .. } =
            &mut block.end
            && let Some(position) = self.labels[*label].iter().position(|var| self.versions.contains(var))
        {
            let is_only = !self.labels[*label][position + 1..].iter().any(|var| self.versions.contains(var));
            (is_only && State::Open(arguments.remove(position).as_var()?) == state).then_some(())?;
            goes_on = Some(state);
        }
        let mut is_valid = true;
        block.end.operands_mut(&mut |it| is_valid &= self.read(it, &mut state, &mut block.statements).is_some());
        (is_valid && goes_on.is_none_or(|open| open == state)).then_some(())?;
        match &mut block.end {
            Terminator::Jump { label, .. } => {
                let earlier = self.arrivals.entry(*label).or_insert(state);
                *earlier = if *earlier == state { state } else { State::Unknown };
            }
            Terminator::Loop { label, parameters, body, .. } => match self.take_version(parameters) {
                Some(own) => self.block(body, own)?,
                None => {
                    self.block(body, state)?;
                    self.arrivals.get(label).is_none_or(|again| *again == state).then_some(())?;
                }
            },
            Terminator::Switch { arms, default, .. } => {
                for arm in arms.iter_mut().map(|(_, arm)| arm).chain(default.as_deref_mut()) {
                    self.block(arm, state)?;
                }
            }
            Terminator::Return(_) | Terminator::TailCall(_) | Terminator::Fail { .. } | Terminator::Unreachable => {}
        }
        Some(())
    }

    fn is_version(&self, operand: &Operand) -> bool {
        operand.as_var().is_some_and(|var| self.versions.contains(&var))
    }

    /// Takes the version out of the parameters of a label, and gives the state there.
    fn take_version(&self, parameters: &mut Vec<Var>) -> Option<State> {
        let position = parameters.iter().position(|var| self.versions.contains(var))?;
        Some(State::Open(parameters.remove(position)))
    }

    /// Makes an operand that is a version its string.
    fn read(&mut self, operand: &mut Operand, state: &mut State, before: &mut Vec<Statement>) -> Option<()> {
        let Some(version) = operand.as_var().filter(|var| self.versions.contains(var)) else { return Some(()) };
        if *state == State::Open(version) {
            let text = self.function.new_var(TypeId::STR);
            before.push(define(text, Primitive::BuilderClose, vec![self.builder.into()]));
            *state = State::Closed(version, text);
        }
        let State::Closed(closed, text) = *state else { return None };
        *operand = text.into();
        (closed == version).then_some(())
    }
}
