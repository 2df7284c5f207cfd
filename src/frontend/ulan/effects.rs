//! Which functions can change a value in place, by themselves or through those that they call.

use super::ast::{Definition, Form, Role, RoutineId, Selector};
use super::overloads::{Overload, Target};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Default)]
pub enum Code {
    #[default]
    TopLevel,
    Routine(RoutineId),
    Functional,
}

#[derive(Default)]
pub struct Effects {
    /// What is being read.
    pub current: Code,
    changers: Vec<Code>,
    callers: FxHashMap<RoutineId, Vec<Code>>,
}

impl Effects {
    pub fn note_change(&mut self) {
        self.changers.push(self.current);
    }

    /// A call that may mean any of these.
    pub fn note_call(&mut self, overloads: &[Overload]) {
        for overload in overloads {
            match overload.target {
                Target::Routine { id, .. } => self.callers.entry(id).or_default().push(self.current),
                _ if overload.may_change() => self.note_change(),
                _ => {}
            }
        }
    }

    /// The functions that change nothing in place.
    pub fn harmless(mut self, routines: &IndexVec<RoutineId, Definition>) -> FxHashSet<RoutineId> {
        let mut harmless: FxHashSet<_> = routines.indices().collect();
        let is_implicit = |id: RoutineId| match &routines[id].role {
            Role::Overload { selector, .. } => *selector == Selector::new(Form::Infix, "<"),
            Role::Cast | Role::Syntax { .. } => true,
        };
        while let Some(changer) = self.changers.pop() {
            let id = match changer {
                Code::TopLevel => continue,
                Code::Routine(id) if !is_implicit(id) => id,
                // It can run in any function, where no call shows it: in a sorted or a virtual Container, say.
                Code::Routine(_) | Code::Functional => return FxHashSet::default(),
            };
            harmless.remove(&id);
            self.changers.extend(self.callers.remove(&id).unwrap_or_default());
        }
        harmless
    }
}
