//! Branches and loops. Paths may bring a variable with different classes, so each jump first converts it to the class
//! that the facts give it there.

use super::facts::MergeKey;
use super::*;
use std::collections::BTreeSet;

/// Tells apart the places where paths meet within one piece of source.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum MergeKind {
    Branches,
    Overloads,
    Whole,
    Logic,
    Binding,
    Break,
    /// With the level of a multiple `for`.
    Iteration(usize),
    Done(usize),
}

#[derive(Clone, Copy)]
pub struct Merge {
    label: ir::Label,
    key: MergeKey,
}

pub fn local(id: VariableId) -> ir::Local {
    ir::Local::new(id.index())
}

impl Body<'_, '_> {
    /// Takes a path that does not come back if the condition is `when`. A path that is never taken is not written.
    pub fn branch<T>(&mut self, condition: Operand, when: bool, write: impl FnOnce(&mut Self) -> T) {
        if condition != Operand::bool(!when) {
            self.code.open();
            write(self);
            self.code.close_if(condition.clone(), when);
        }
        if condition == Operand::bool(when) {
            self.code.end(Terminator::Unreachable);
        }
    }

    /// Writes paths that each end in `leave` or `leave_with`, and gives the value that they bring.
    pub fn merge<T>(&mut self, kind: MergeKind, write: impl FnOnce(&mut Self, Merge) -> T) -> Option<Value> {
        let merge = Merge { label: self.code.open_join(), key: (self.instance, self.here, kind) };
        write(self, merge);
        let class = self.walk.facts.arrivals(merge.key).value;
        let ty = class.map(|class| self.walk.type_of(class));
        let result = self.code.close_join(merge.label, ty.as_slice()).pop();
        self.arrived(result.zip(class).map_or(Value::VOID, |(operand, class)| Value::new(operand, class)))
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

    pub fn jump(&mut self, merge: Merge, arguments: impl Into<Vec<Operand>>) {
        if self.code.is_live() {
            let assigned = self.code.assigned_since(merge.label);
            self.convert_locals(merge.key, assigned.into_iter().map(|local| VariableId::new(local.index())));
            self.code.jump(merge.label, arguments);
        }
    }

    /// Holds these variables, and those that other paths assign, as they are held where the paths meet. Gives them all.
    fn convert_locals(&mut self, key: MergeKey, assigned: impl IntoIterator<Item = VariableId>) -> Vec<ir::Local> {
        let ids: BTreeSet<VariableId> = self.walk.facts.arrivals(key).variables.into_keys().chain(assigned).collect();
        for &id in &ids {
            // Only a statement with a fault leaves its variable without a value.
            if let Some(value) = self.code.read(local(id)) {
                let class = self.walk.facts.widen_arrival(key, Some(id), value.class);
                let operand = self.held_as(&value, class);
                self.code.assign(local(id), Value::new(operand, class));
            }
        }
        ids.into_iter().map(local).collect()
    }

    /// A loop with some parameters of its own. Each iteration ends in a `jump` with their next values, or leaves.
    pub fn repeat<T>(
        &mut self,
        kind: MergeKind,
        initial: Vec<Operand>,
        iteration: impl FnOnce(&mut Self, Merge, Vec<Operand>) -> T,
    ) {
        let key = (self.instance, self.here, kind);
        let assigned = self.convert_locals(key, []);
        let (label, parameters) = self.code.open_loop(initial);
        // If the loop assigns another, that widens a fact, and this function is written again.
        self.code.seal_loop(label, assigned);
        iteration(self, Merge { label, key }, parameters);
        self.code.close_loop(label);
    }
}
