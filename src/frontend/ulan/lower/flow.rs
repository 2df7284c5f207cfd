//! Branches and loops. An assigned variable is a new operand, and a parameter of the place where paths meet.

use super::facts::{Arrivals, MergeKey};
use super::*;

/// Tells apart the places where paths meet within one piece of source.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Meeting {
    Branches,
    Overloads,
    Whole,
    Logic,
    Binding,
    Break,
    /// With the level of a multiple `for`.
    Turn(usize),
    Done(usize),
}

#[derive(Clone, Copy)]
pub struct Merge {
    label: ir::Label,
    key: MergeKey,
    /// The length of the trail when it was opened.
    mark: usize,
}

impl Body<'_, '_> {
    pub fn set_local(&mut self, id: VariableId, value: Value) {
        let replaced = self.locals.insert(id, value);
        self.trail.push((id, replaced));
    }

    fn undo(&mut self, mark: usize) {
        for (id, replaced) in self.trail.drain(mark..).rev() {
            match replaced {
                Some(value) => self.locals.insert(id, value),
                None => self.locals.remove(&id),
            };
        }
    }

    /// Writes a path that does not come back, and then forgets its assignments.
    pub fn aside<T>(&mut self, write: impl FnOnce(&mut Self) -> T) {
        let mark = self.trail.len();
        write(self);
        self.undo(mark);
    }

    /// Takes a path that does not come back if the condition is `when`. A path that is never taken is not written.
    pub fn branch<T>(&mut self, condition: Operand, when: bool, write: impl FnOnce(&mut Self) -> T) {
        if condition != Operand::bool(!when) {
            self.code.open();
            self.aside(write);
            self.code.close_if(condition.clone(), when);
        }
        if condition == Operand::bool(when) {
            self.code.end(Terminator::Unreachable);
        }
    }

    /// Writes paths that each end in `leave` or `leave_with`, and gives the value that they bring.
    pub fn merge<T>(&mut self, meeting: Meeting, write: impl FnOnce(&mut Self, Merge) -> T) -> Option<Value> {
        let merge =
            Merge { label: self.code.open_join(), key: (self.instance, self.here, meeting), mark: self.trail.len() };
        self.aside(|this| write(this, merge));
        let Arrivals { value, variables } = self.walk.facts.arrivals(merge.key);
        let types: Vec<_> = variables.values().chain(&value).map(|&class| self.walk.type_of(class)).collect();
        let mut results = self.code.close_join(merge.label, &types).into_iter();
        for ((id, class), operand) in variables.into_iter().zip(&mut results) {
            self.set_local(id, Value::new(operand, class));
        }
        self.arrived(value.zip(results.next()).map_or(Value::VOID, |(class, operand)| Value::new(operand, class)))
    }

    pub fn leave(&mut self, merge: Merge) {
        self.jump(merge, []);
    }

    pub fn leave_with(&mut self, merge: Merge, value: Option<Value>) {
        if let Some(value) = value.filter(|_| self.code.is_live()) {
            let class = self.walk.facts.widen_arrival(merge.key, None, value.class);
            let operand = self.held_as(&value, class);
            self.jump(merge, [operand]);
        }
    }

    pub fn jump(&mut self, merge: Merge, extra: impl IntoIterator<Item = Operand>) {
        if self.code.is_live() {
            let mut seen = FxHashSet::default();
            for (id, replaced) in &self.trail[merge.mark..] {
                if seen.insert(*id) && replaced.is_some() {
                    self.walk.facts.widen_arrival(merge.key, Some(*id), self.locals[id].class);
                }
            }
            let arguments: Vec<_> =
                self.carried(merge.key).into_iter().map(|(_, value)| value.operand).chain(extra).collect();
            self.code.jump(merge.label, arguments);
        }
    }

    /// The variables that go to a meeting, held as they are held there.
    fn carried(&mut self, key: MergeKey) -> Vec<(VariableId, Value)> {
        let variables = self.walk.facts.arrivals(key).variables;
        let carry = |id: VariableId| {
            // Only a statement with a fault leaves its variable without a value.
            let value = self.locals.get(&id).cloned().unwrap_or(Value::new(Operand::VOID, Class::Never));
            let class = self.walk.facts.widen_arrival(key, Some(id), value.class);
            (id, Value::new(self.held_as(&value, class), class))
        };
        variables.into_keys().map(carry).collect()
    }

    /// A loop with some operands of its own. Each turn ends in a `jump` with their next values, or leaves.
    pub fn repeat<T>(
        &mut self,
        meeting: Meeting,
        own: Vec<Operand>,
        turn: impl FnOnce(&mut Self, Merge, Vec<Operand>) -> T,
    ) {
        let key = (self.instance, self.here, meeting);
        let carried = self.carried(key);
        let initial: Vec<_> = carried.iter().map(|(_, value)| value.operand.clone()).chain(own).collect();
        let (label, parameters) = self.code.open_loop(&initial);
        let mut operands = parameters.iter().map(|&parameter| Operand::from(parameter));
        for ((id, value), operand) in carried.into_iter().zip(&mut operands) {
            self.set_local(id, Value { operand, ..value });
        }
        let mark = self.trail.len();
        turn(self, Merge { label, key, mark }, operands.collect());
        self.code.close_loop(label, parameters, initial);
    }
}
