//! Jump threading: sends a jump straight to where it will end up. When a `Join` is followed by a test of its result,
//! each outcome gets a label of its own, and a jump whose value is known skips the test:
//!
//! ```text
//! join L(r) { … jump L(TRUE) … }            join Else { join Then { join L(r) { … jump Then … }
//! if r { A }; B                      =>       if r { jump Then }; jump Else }; A }; B
//! ```
//!
//! It may leave a `Join` without jumps, so simplifying comes next.

use super::fold;
use crate::ir::*;
use rustc_hash::FxHashMap;

/// Each outcome adds a level of nesting.
const MOST_OUTCOMES: usize = 4;

struct Threader<'a> {
    function: &'a mut Function,
    built: FxHashMap<Var, VariantId>,
    uses: FxHashMap<Var, usize>,
    /// For each join, the arguments of its jumps.
    jumps: FxHashMap<Label, Vec<Vec<Operand>>>,
    /// For a join that was split: the position of the tested result, the test, and the label of each outcome.
    split: FxHashMap<Label, (usize, Test, Vec<Label>)>,
}

/// The last outcome is the one where nothing else holds.
enum Test {
    Truth(bool),
    /// Of the result with a constant, as after a comparison that gives -1, 0 or 1. `side` is the result's.
    Comparison {
        primitive: Primitive,
        arguments: Vec<Operand>,
        side: usize,
        when: bool,
    },
    Variants(Vec<VariantId>),
}

pub fn run(function: &mut Function) -> bool {
    let mut body = std::mem::take(&mut function.body);
    let (built, uses, jumps, split) = Default::default();
    let mut threader = Threader { function, built, uses, jumps, split };
    body.each_operand(&mut |operand| {
        operand.as_var().into_iter().for_each(|var| *threader.uses.entry(var).or_default() += 1)
    });
    body.each_definition(&mut |var, value| {
        if let Expression::Construct { variant, .. } = value {
            threader.built.insert(var, *variant);
        }
    });
    body.each_block(&mut |block| {
        if let Terminator::Jump { label, arguments } = &block.end {
            threader.jumps.entry(*label).or_default().push(arguments.clone());
        }
    });
    body.each_block_inside_out(&mut |block| threader.block(block));
    body.each_block_mut(&mut |block| threader.redirect(&mut block.end));
    let changed = !threader.split.is_empty();
    function.body = body;
    changed
}

impl Threader<'_> {
    fn outcome(&self, test: &Test, value: &Operand) -> Option<usize> {
        match (test, value) {
            (Test::Truth(when), Operand::Constant(Constant::Bool(truth))) => Some(usize::from(truth != when)),
            (Test::Comparison { primitive, arguments, side, when }, Operand::Constant(_)) => {
                let answer = fold::constants(*primitive, &with(arguments, *side, value.clone()))?;
                self.outcome(&Test::Truth(*when), &answer)
            }
            (Test::Variants(arms), _) => {
                let built = self.built.get(&value.as_var()?)?;
                Some(arms.iter().position(|variant| variant == built).unwrap_or(arms.len()))
            }
            (Test::Truth(_) | Test::Comparison { .. }, _) => None,
        }
    }

    /// The position of the tested value among a join's results, if some jump decides the test.
    fn worthwhile(&self, join: Option<&Statement>, test: &Test, value: &Operand) -> Option<usize> {
        let Some(Statement::Join { label, results, .. }) = join else { return None };
        let position = results.iter().position(|&result| Some(result) == value.as_var())?;
        self.jumps
            .get(label)?
            .iter()
            .any(|arguments| self.outcome(test, &arguments[position]).is_some())
            .then_some(position)
    }

    /// As [`Self::worthwhile`], where the statements end in a join and a comparison that is made only for `condition`.
    fn comparison(&self, statements: &[Statement], condition: &Operand, when: bool) -> Option<(usize, Test)> {
        use Primitive::{IntEqual, IntLess, IntLessOrEqual};
        let [.., join, Statement::Let { target, value: Expression::Primitive { primitive, arguments } }] = statements
        else {
            return None;
        };
        let is_its_own = condition.as_var() == Some(*target) && self.uses.get(target) == Some(&1);
        let side = match (primitive, &arguments[..]) {
            (IntEqual | IntLess | IntLessOrEqual, [_, Operand::Constant(_)]) if is_its_own => 0,
            (IntEqual | IntLess | IntLessOrEqual, [Operand::Constant(_), _]) if is_its_own => 1,
            _ => return None,
        };
        let test = Test::Comparison { primitive: *primitive, arguments: arguments.clone(), side, when };
        Some((self.worthwhile(Some(join), &test, &arguments[side])?, test))
    }

    /// Whether `body` starts by testing a result of `join`, and holds every use of those results.
    fn is_only_tested_by(&self, join: Option<&Statement>, body: &Block) -> bool {
        let ((Some(Statement::If { condition: value, .. }), _) | (None, Terminator::Switch { value, .. })) =
            (body.statements.first(), &body.end)
        else {
            return false;
        };
        let is_result =
            |operand: &Operand| join.zip(operand.as_var()).is_some_and(|(join, var)| join.defined().contains(&var));
        let Some(Statement::Join { results, .. }) = join.filter(|_| is_result(value)) else { return false };
        let mut inside = 0;
        body.each_operand(&mut |operand| inside += usize::from(is_result(operand)));
        results.iter().map(|result| self.uses.get(result).copied()).sum::<Option<usize>>() == Some(inside)
    }

    fn block(&mut self, block: &mut Block) {
        for mut statement in std::mem::take(&mut block.statements) {
            if let Statement::Join { body, .. } = &mut statement
                && self.is_only_tested_by(block.statements.last(), body)
            {
                body.statements.splice(0..0, block.statements.pop());
                self.block(body);
            }
            if let Statement::If { condition, when, .. } = &statement
                && let Some(position) = self.worthwhile(block.statements.last(), &Test::Truth(*when), condition)
                && let Statement::If { when, then, .. } = statement
            {
                self.split_last(block, position, Test::Truth(when), vec![then]);
            } else if let Statement::If { condition, when, .. } = &statement
                && let Some((position, test)) = self.comparison(&block.statements, condition, *when)
                && let Statement::If { then, .. } = statement
            {
                block.statements.pop();
                self.split_last(block, position, test, vec![then]);
            } else {
                block.statements.push(statement);
            }
        }
        let Terminator::Switch { value, arms, default } = &mut block.end else { return };
        let tested = arms.len() - usize::from(default.is_none());
        let test = Test::Variants(arms[..tested].iter().map(|(variant, _)| *variant).collect());
        if let Some(position) =
            self.worthwhile(block.statements.last(), &test, value).filter(|_| (1..MOST_OUTCOMES).contains(&tested))
        {
            let mut outcomes: Vec<Block> =
                arms.drain(..).map(|(_, arm)| arm).chain(default.take().map(|default| *default)).collect();
            let last = outcomes.pop().unwrap_or_default();
            self.split_last(block, position, test, outcomes);
            block.statements.extend(last.statements);
            block.end = last.end;
        }
    }

    /// Wraps the block's last statement, a `Join`, in one more for each outcome. The last outcome is what follows.
    fn split_last(&mut self, block: &mut Block, position: usize, test: Test, outcomes: Vec<Block>) {
        let Some(Statement::Join { label, results, body }) = block.statements.pop() else { return };
        let labels: Vec<Label> = (0..=outcomes.len()).map(|_| self.function.new_label()).collect();
        let passed = self.copies(&results);
        let jump = |label: &Label| Terminator::Jump {
            label: *label,
            arguments: passed.iter().map(|&var| var.into()).collect(),
        };
        let (value, otherwise) = (Operand::Var(passed[position]), jump(&labels[outcomes.len()]));
        let mut inner =
            Block { statements: vec![Statement::Join { label, results: passed.clone(), body }], end: otherwise };
        match &test {
            Test::Truth(when) => {
                inner.statements.push(Statement::If { condition: value, when: *when, then: jump(&labels[0]).into() })
            }
            Test::Comparison { primitive, arguments, side, when } => {
                let target = self.function.new_var(TypeId::BOOL);
                let value = Expression::Primitive { primitive: *primitive, arguments: with(arguments, *side, value) };
                let test = Statement::If { condition: target.into(), when: *when, then: jump(&labels[0]).into() };
                inner.statements.extend([Statement::Let { target, value }, test]);
            }
            Test::Variants(variants) => {
                let arms =
                    variants.iter().zip(&labels).map(|(variant, label)| (*variant, jump(label).into())).collect();
                inner.end = Terminator::Switch { value, arms, default: Some(Box::new(inner.end.into())) };
            }
        }
        for (mut outcome, &label) in outcomes.into_iter().zip(&labels) {
            let own = self.copies(&results);
            outcome.each_operand_mut(&mut |operand| {
                if let Some(position) = results.iter().position(|&result| Some(result) == operand.as_var()) {
                    *operand = own[position].into();
                }
            });
            outcome.statements.insert(0, Statement::Join { label, results: own, body: inner });
            inner = outcome;
        }
        block.statements.push(Statement::Join { label: labels[labels.len() - 1], results, body: inner });
        self.split.insert(label, (position, test, labels));
    }

    fn copies(&mut self, variables: &[Var]) -> Vec<Var> {
        variables.iter().map(|&var| self.function.variables.push(self.function.variables[var].clone())).collect()
    }

    fn redirect(&self, end: &mut Terminator) {
        if let Terminator::Jump { label, arguments } = end
            && let Some((position, test, labels)) = self.split.get(label)
            && let Some(outcome) = self.outcome(test, &arguments[*position])
        {
            *label = labels[outcome];
        }
    }
}

fn with(arguments: &[Operand], side: usize, value: Operand) -> Vec<Operand> {
    let mut arguments = arguments.to_vec();
    arguments[side] = value;
    arguments
}
