//! What the walks have learnt so far. Every change widens a fact, and counts as a new version.

use super::flow::MergeKind;
use super::*;
use crate::frontend::ulan::class::BASIC;
use index_vec::{IndexVec, define_index_type, index_vec};
use std::collections::{BTreeMap, BTreeSet};

define_index_type! { pub struct InstanceId = u32; }

/// A function of the IR.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Job {
    Main,
    /// With the classes of its arguments.
    Routine(RoutineId, Vec<Class>),
    /// With the classes of its captures.
    Lambda(Span, Vec<Class>),
    /// Chooses the operation for operands whose classes are not all known.
    Operator(Selector, Vec<Class>),
    /// Casts a value of any other class to this one.
    Cast(Class),
    /// A cast and a syntax in the form that the library calls: from any value to any value.
    Caster(Class),
    Maker(RoutineId),
    Hook(&'static str),
}

/// What happens to a variable.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Usage {
    /// It is changed in place.
    pub is_changed: bool,
    /// So is one of its parts.
    pub has_changed_parts: bool,
    /// A function or a Functional does so, not only the top level.
    pub is_changed_inside: bool,
    /// It lives in a cell that others may have too.
    pub is_shared: bool,
}

impl Usage {
    pub fn with(self, other: Self) -> Self {
        Self {
            is_changed: self.is_changed || other.is_changed,
            has_changed_parts: self.has_changed_parts || other.has_changed_parts,
            is_changed_inside: self.is_changed_inside || other.is_changed_inside,
            is_shared: self.is_shared || other.is_shared,
        }
    }
}

/// Something that the program does, and that code elsewhere has to allow for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Feature {
    LendsParts,
    FunctionalChangesArgument,
}

pub type MergeKey = (InstanceId, Option<Span>, MergeKind);

/// What arrives where paths meet: a value, and the variables that differ between them.
#[derive(Clone, Default)]
pub struct Arrivals {
    pub value: Option<Class>,
    pub variables: BTreeMap<VariableId, Class>,
}

#[derive(Default)]
pub struct Facts {
    version: u64,
    instances: FxHashMap<Job, InstanceId>,
    copies: FxHashMap<RoutineId, usize>,
    results: IndexVec<InstanceId, Class>,
    usages: IndexVec<VariableId, Usage>,
    globals: IndexVec<VariableId, Class>,
    merges: FxHashMap<MergeKey, Arrivals>,
    /// The classes that the program has values of.
    made: BTreeSet<Class>,
    features: FxHashSet<Feature>,
    /// For the REPL's `:type`: the class of the value that a global has just now.
    pub present: FxHashMap<VariableId, Class>,
}

/// The most copies of one function for different classes.
const MOST_COPIES: usize = 12;

fn widen(version: &mut u64, known: &mut Class, class: Class) -> Class {
    *version += u64::from(known.join(class) != *known);
    *known = known.join(class);
    *known
}

impl Facts {
    pub fn new(variables: usize, made: impl IntoIterator<Item = Class>) -> Self {
        let always = BASIC.iter().map(|(_, class)| *class).filter(|class| !class.is_optional() && *class != Class::Any);
        let made = made.into_iter().filter(|class| class.is_optional()).chain(always).collect();
        let (usages, globals) = (index_vec![Usage::default(); variables], index_vec![Class::Never; variables]);
        Self { usages, globals, made, ..Self::default() }
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn instance(&mut self, job: &Job, result: Class) -> InstanceId {
        *self.instances.entry(job.clone()).or_insert_with(|| {
            if let Job::Routine(id, _) = job {
                *self.copies.entry(*id).or_default() += 1;
            }
            self.results.push(result)
        })
    }

    pub fn has_room_for(&self, id: RoutineId, classes: &[Class]) -> bool {
        self.copies.get(&id).is_none_or(|&copies| copies < MOST_COPIES)
            || self.instances.contains_key(&Job::Routine(id, classes.to_vec()))
    }

    pub fn is_main(&self, instance: InstanceId) -> bool {
        self.instances.get(&Job::Main) == Some(&instance)
    }

    pub fn result(&self, instance: InstanceId) -> Class {
        self.results[instance]
    }

    pub fn widen_result(&mut self, instance: InstanceId, class: Class) -> Class {
        widen(&mut self.version, &mut self.results[instance], class)
    }

    pub fn global(&self, id: VariableId) -> Class {
        self.globals[id]
    }

    pub fn widen_global(&mut self, id: VariableId, class: Class) {
        widen(&mut self.version, &mut self.globals[id], class);
    }

    pub fn usage(&self, id: VariableId) -> Usage {
        self.usages[id]
    }

    pub fn widen_usage(&mut self, id: VariableId, more: Usage) {
        let wider = self.usages[id].with(more);
        self.version += u64::from(std::mem::replace(&mut self.usages[id], wider) != wider);
    }

    pub fn arrivals(&self, key: MergeKey) -> Arrivals {
        self.merges.get(&key).cloned().unwrap_or_default()
    }

    /// Notes the class of a variable that arrives, or else of the value.
    pub fn widen_arrival(&mut self, key: MergeKey, variable: Option<VariableId>, class: Class) -> Class {
        let arrivals = self.merges.entry(key).or_default();
        let known = match variable {
            Some(id) => arrivals.variables.entry(id).or_insert(Class::Never),
            None => arrivals.value.get_or_insert(Class::Never),
        };
        // Once a variable is shared, only its cell arrives.
        if class == Class::Reference || *known == Class::Reference {
            self.version += u64::from(std::mem::replace(known, Class::Reference) != Class::Reference);
            return Class::Reference;
        }
        widen(&mut self.version, known, class)
    }

    pub fn made(&self) -> Vec<Class> {
        self.made.iter().copied().collect()
    }

    pub fn is_made(&self, class: Class) -> bool {
        self.made.contains(&class)
    }

    pub fn make(&mut self, class: Class) {
        self.version += u64::from(class.is_optional() && self.made.insert(class));
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    pub fn note(&mut self, feature: Feature) {
        self.version += u64::from(self.features.insert(feature));
    }
}
