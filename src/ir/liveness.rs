//! Liveness: what may still be read at each point of a function.
//!
//! One backward walk is enough. A variable is defined once, above all its uses, so what is live at the head of a loop
//! is what the loop uses from outside, and what is live wherever it can jump to.

use super::*;
use rustc_hash::FxHashMap;

/// What a client counts as live. Each method turns what is live after something into what is live before it.
pub trait Analysis<'a> {
    type Live: Clone + Default;

    fn merge(&self, live: &mut Self::Live, other: &Self::Live);

    fn remove(&self, variables: &[Var], live: &mut Self::Live);

    /// Shows what is live across the definition of some variables, those left out.
    fn across(&mut self, _defined: &[Var], _live: &Self::Live) {}

    fn expression(&mut self, target: Var, value: &'a Expression, live: &mut Self::Live);

    fn condition(&mut self, condition: &'a Operand, live: &mut Self::Live);

    /// Only for the terminator's own operands.
    fn terminator(&mut self, end: &'a Terminator, live: &mut Self::Live);

    /// All that a loop's body uses, at any depth.
    fn used_in(&self, body: &'a Block) -> Self::Live;
}

pub fn walk<'a, A: Analysis<'a>>(function: &'a Function, analysis: &mut A) {
    let mut walk = Walk { analysis, at_labels: FxHashMap::default() };
    let mut live = walk.block(&function.body);
    walk.define(&function.parameters, &mut live);
}

/// Plain liveness, of the variables that pass `is_tracked`. See [`Analysis::across`] for `visit`.
pub fn each_definition(function: &Function, is_tracked: impl Fn(Var) -> bool, visit: impl FnMut(&[Var], &LiveSet)) {
    walk(function, &mut Variables { is_tracked, visit });
}

struct Walk<'w, A, Live> {
    analysis: &'w mut A,
    /// What is live after a jump to each enclosing label, beside its parameters.
    at_labels: FxHashMap<Label, Live>,
}

impl<'a, A: Analysis<'a>> Walk<'_, A, A::Live> {
    fn block(&mut self, block: &'a Block) -> A::Live {
        let mut live = self.after(&block.end);
        self.analysis.terminator(&block.end, &mut live);
        for statement in block.statements.iter().rev() {
            self.define(statement.defined(), &mut live);
            match statement {
                Statement::Let { target, value } => self.analysis.expression(*target, value, &mut live),
                Statement::If { condition, then, .. } => {
                    self.branch(then, &mut live);
                    self.analysis.condition(condition, &mut live);
                }
                Statement::Join { label, body, .. } => live = self.labelled(*label, live, body),
            }
        }
        live
    }

    fn after(&mut self, end: &'a Terminator) -> A::Live {
        let mut live = A::Live::default();
        match end {
            Terminator::Jump { label, .. } => live.clone_from(&self.at_labels[label]),
            Terminator::Loop { label, parameters, body, .. } => {
                live = self.labelled(*label, self.at_head(parameters, body), body);
                self.define(parameters, &mut live);
            }
            Terminator::Switch { arms, default, .. } => {
                arms.iter().map(|arm| &arm.1).chain(default.as_deref()).for_each(|arm| self.branch(arm, &mut live));
            }
            Terminator::Return(_) | Terminator::TailCall(_) | Terminator::Fail { .. } | Terminator::Unreachable => {}
        }
        live
    }

    fn define(&mut self, variables: &[Var], live: &mut A::Live) {
        self.analysis.remove(variables, live);
        self.analysis.across(variables, live);
    }

    fn branch(&mut self, block: &'a Block, live: &mut A::Live) {
        let inside = self.block(block);
        self.analysis.merge(live, &inside);
    }

    fn labelled(&mut self, label: Label, at_label: A::Live, body: &'a Block) -> A::Live {
        self.at_labels.insert(label, at_label);
        let live = self.block(body);
        self.at_labels.remove(&label);
        live
    }

    fn at_head(&self, parameters: &[Var], body: &'a Block) -> A::Live {
        let (mut live, mut inside) = (self.analysis.used_in(body), parameters.to_vec());
        body.each_block(&mut |block| {
            inside.extend(block.statements.iter().flat_map(Statement::defined));
            if let Terminator::Loop { parameters, .. } = &block.end {
                inside.extend(parameters);
            } else if let Terminator::Jump { label, .. } = &block.end
                && let Some(outside) = self.at_labels.get(label)
            {
                self.analysis.merge(&mut live, outside);
            }
        });
        self.analysis.remove(&inside, &mut live);
        live
    }
}

struct Variables<Tracks, Visit> {
    is_tracked: Tracks,
    visit: Visit,
}

impl<Tracks: Fn(Var) -> bool, Visit> Variables<Tracks, Visit> {
    fn read(&self, operand: &Operand, live: &mut LiveSet) {
        if let Some(var) = operand.as_var().filter(|&var| (self.is_tracked)(var)) {
            live.add(var, ALL_FIELDS);
        }
    }
}

impl<Tracks: Fn(Var) -> bool, Visit: FnMut(&[Var], &LiveSet)> Analysis<'_> for Variables<Tracks, Visit> {
    type Live = LiveSet;

    fn merge(&self, live: &mut LiveSet, other: &LiveSet) {
        other.entries().iter().for_each(|&(var, fields)| _ = live.add(var, fields));
    }

    fn remove(&self, variables: &[Var], live: &mut LiveSet) {
        // Later variables mostly have higher numbers, and the end of the set is the cheapest to remove.
        variables.iter().rev().for_each(|&var| _ = live.remove(var));
    }

    fn across(&mut self, defined: &[Var], live: &LiveSet) {
        (self.visit)(defined, live);
    }

    fn expression(&mut self, _: Var, value: &Expression, live: &mut LiveSet) {
        value.operands(&mut |operand| self.read(operand, live));
    }

    fn condition(&mut self, condition: &Operand, live: &mut LiveSet) {
        self.read(condition, live);
    }

    fn terminator(&mut self, end: &Terminator, live: &mut LiveSet) {
        end.operands(&mut |operand| self.read(operand, live));
    }

    fn used_in(&self, body: &Block) -> LiveSet {
        let mut live = LiveSet::default();
        body.each_operand(&mut |operand| self.read(operand, &mut live));
        live
    }
}

/// The fields of a record that may still be read, a bit for each of the first 64. Later ones always may.
pub type Fields = u64;
pub const ALL_FIELDS: Fields = !0;

/// The variables that may still be read, in order.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct LiveSet(Vec<(Var, Fields)>);

impl LiveSet {
    fn find(&self, var: Var) -> Result<usize, usize> {
        self.0.binary_search_by_key(&var, |entry| entry.0)
    }

    pub fn fields(&self, var: Var) -> Option<Fields> {
        self.find(var).ok().map(|index| self.0[index].1)
    }

    /// Says whether the variable is new to the set.
    pub fn add(&mut self, var: Var, fields: Fields) -> bool {
        let found = self.find(var);
        match found {
            Ok(index) => self.0[index].1 |= fields,
            Err(index) => self.0.insert(index, (var, fields)),
        }
        found.is_err()
    }

    /// Says whether the variable was in the set.
    pub fn remove(&mut self, var: Var) -> bool {
        self.find(var).map(|index| self.0.remove(index)).is_ok()
    }

    pub fn entries(&self) -> &[(Var, Fields)] {
        &self.0
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.0.iter().map(|entry| entry.0)
    }
}
