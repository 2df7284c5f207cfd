//! Puts a front end's mutable variables into single-assignment form while the function is written.
//!
//! Assignments form a tree, in which the way to the root is the path that control took. A jump remembers its place in
//! that tree. When its join or loop closes, each local that differs on some jump becomes a parameter.
//!
//! A read inside a loop cannot know yet whether the loop assigns the local, so it gets a tentative parameter, like the
//! incomplete phi of Braun and others (2013). If no jump back changes it, it becomes an alias of its initial value.
//! Finishing drops the parameters that nothing reads, since passing a dead value would keep it from being updated in
//! place, and only then writes parameters and arguments into the function.

use crate::ir::*;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::sync::Arc;

define_index_type! {
    /// A variable of the source, which may be assigned many times. The front end chooses the numbers.
    pub struct Local = u32;
}
define_index_type! { pub struct StepId = u32; }

/// What a local holds: an operand, with whatever else the front end knows about it.
/// The jumps to one label must agree on that, and on the operand's type.
pub trait LocalValue: Clone + PartialEq {
    fn operand(&self) -> &Operand;
    fn with_operand(&self, operand: Operand) -> Self;
}

impl LocalValue for Operand {
    fn operand(&self) -> &Operand {
        self
    }

    fn with_operand(&self, operand: Operand) -> Self {
        operand
    }
}

/// A point of the function, as the last step on the way to it.
pub type Path = Option<StepId>;

struct Step<V> {
    previous: Path,
    event: Event<V>,
}

enum Event<V> {
    /// `loops` counts the loops around it, and `shadowed` is the local's assignment before this one.
    Assign {
        local: Local,
        value: V,
        loops: usize,
        shadowed: Option<StepId>,
    },
    EnterLoop(Label),
}

/// A join or a loop that has locals in scope.
struct Target<V> {
    start: Path,
    jumps: Vec<Path>,
    parameters: BTreeMap<Local, Parameter<V>>,
    /// Whether the front end has listed all that this loop assigns.
    is_sealed: bool,
}

struct Parameter<V> {
    var: Var,
    value: V,
    /// Only a loop has one.
    initial: Option<Operand>,
    /// One for each jump.
    arguments: Vec<Operand>,
}

pub struct Locals<V> {
    steps: IndexVec<StepId, Step<V>>,
    path: Path,
    /// For each local in scope, its last assignment on the path.
    latest: FxHashMap<Local, StepId>,
    names: FxHashMap<Local, Arc<str>>,
    targets: FxHashMap<Label, Target<V>>,
    /// The open loops among the targets, outermost first.
    loops: Vec<Label>,
    aliases: FxHashMap<Var, Operand>,
}

impl<V: LocalValue> Locals<V> {
    pub fn new() -> Self {
        let (steps, path, latest, names, targets, loops, aliases) = Default::default();
        Self { steps, path, latest, names, targets, loops, aliases }
    }

    pub fn path(&self) -> Path {
        self.path
    }

    pub fn name(&mut self, local: Local, name: &Arc<str>) {
        self.names.insert(local, name.clone());
    }

    pub fn assign(&mut self, local: Local, value: V, function: &mut Function) {
        if let (Operand::Var(var), Some(name)) = (value.operand(), self.names.get(&local)) {
            function.variables[*var].name.get_or_insert_with(|| name.clone());
        }
        let shadowed = self.latest.insert(local, self.steps.next_idx());
        self.step(Event::Assign { local, value, loops: self.loops.len(), shadowed });
    }

    pub fn read(&mut self, local: Local, function: &mut Function) -> Option<V> {
        let Event::Assign { value, loops, .. } = &self.steps[*self.latest.get(&local)?].event else { return None };
        let mut value = value.clone();
        for label in &self.loops[*loops..] {
            let target = self.targets.get_mut(label).expect("an open loop is a target");
            if !target.is_sealed {
                let tentative = || Parameter::of_loop(&value, self.names.get(&local), function);
                target.parameters.entry(local).or_insert_with(tentative);
            }
            value = target.parameters.get(&local).map_or(value, |parameter| parameter.value.clone());
        }
        Some(value)
    }

    /// Goes back to an earlier point of the path, and so forgets the assignments since.
    pub fn rewind(&mut self, to: Path) {
        while let Some(id) = self.path.filter(|_| self.path != to) {
            match self.steps[id].event {
                Event::Assign { local, shadowed: Some(earlier), .. } => _ = self.latest.insert(local, earlier),
                Event::Assign { local, shadowed: None, .. } => _ = self.latest.remove(&local),
                Event::EnterLoop(_) => _ = self.loops.pop(),
            }
            self.path = self.steps[id].previous;
        }
    }

    pub fn open_join(&mut self, label: Label) {
        if !self.latest.is_empty() {
            let target = Target { start: self.path, jumps: Vec::new(), parameters: BTreeMap::new(), is_sealed: false };
            self.targets.insert(label, target);
        }
    }

    pub fn open_loop(&mut self, label: Label) {
        if !self.latest.is_empty() {
            self.step(Event::EnterLoop(label));
            self.loops.push(label);
            self.open_join(label);
        }
    }

    pub fn seal_loop(&mut self, label: Label, assigned: impl IntoIterator<Item = Local>, function: &mut Function) {
        assigned.into_iter().for_each(|local| _ = self.read(local, function));
        self.targets.entry(label).and_modify(|target| target.is_sealed = true);
    }

    /// Until [`Self::finish`], the jump's last argument is its number among the jumps to its label.
    pub fn jump(&mut self, label: Label, arguments: &mut Vec<Operand>) {
        if let Some(target) = self.targets.get_mut(&label) {
            arguments.push(Operand::int(target.jumps.len()));
            target.jumps.push(self.path);
        }
    }

    pub fn assigned_since(&self, label: Label) -> Vec<Local> {
        let Some(target) = self.targets.get(&label) else { return Vec::new() };
        let outermost = self.steps_since(target.start, self.path).filter_map(|id| match self.steps[id].event {
            Event::Assign { local, shadowed: Some(earlier), .. } if Some(earlier) <= target.start => Some(local),
            Event::Assign { .. } | Event::EnterLoop(_) => None,
        });
        outermost.collect()
    }

    /// Expects the path to be back where the join opened.
    pub fn close_join(&mut self, label: Label, function: &mut Function) {
        let mut parameters = BTreeMap::new();
        for (local, arrivals) in self.arrivals(label) {
            let Some(before) = self.read(local, function) else { continue };
            let values: Vec<&V> = arrivals.iter().map(|value| value.as_ref().unwrap_or(&before)).collect();
            if let Some(last) = values.last().filter(|_| values.iter().any(|&value| *value != before)) {
                let arguments = values.iter().map(|value| value.operand().clone()).collect();
                let parameter = Parameter { arguments, ..Parameter::new(*last, self.names.get(&local), function) };
                self.assign(local, parameter.value.clone(), function);
                parameters.insert(local, parameter);
            }
        }
        self.targets.entry(label).and_modify(|target| target.parameters = parameters);
    }

    /// Expects the path to be back where the loop opened.
    pub fn close_loop(&mut self, label: Label, function: &mut Function) {
        let arrivals = self.arrivals(label);
        let Some(mut target) = self.targets.remove(&label) else { return };
        let mut tentative = std::mem::take(&mut target.parameters);
        for (local, arrivals) in arrivals {
            let Some(initial) = self.read(local, function) else { continue };
            if target.is_sealed && !tentative.contains_key(&local) {
                continue;
            }
            let mut parameter = tentative
                .remove(&local)
                .unwrap_or_else(|| Parameter::of_loop(&initial, self.names.get(&local), function));
            let own = Operand::Var(parameter.var);
            parameter.arguments =
                arrivals.iter().map(|value| value.as_ref().map_or(&own, V::operand).clone()).collect();
            let changes = parameter.arguments.iter().any(|next| *next != own && next != initial.operand());
            if changes { &mut target.parameters } else { &mut tentative }.insert(local, parameter);
        }
        self.aliases.extend(tentative.into_values().filter_map(|unchanged| Some((unchanged.var, unchanged.initial?))));
        self.targets.insert(label, target);
    }

    pub fn finish(mut self, function: &mut Function) {
        if self.targets.is_empty() {
            return;
        }
        function.body.each_operand_mut(&mut |operand| *operand = self.resolve(operand).clone());
        let live = self.live(&function.body);
        for target in self.targets.values_mut() {
            target.parameters.retain(|_, parameter| live.contains(&parameter.var));
        }
        let parameters_of = |label: &Label| self.targets.get(label).into_iter().flat_map(|it| it.parameters.values());
        function.body.each_block_mut(&mut |block| {
            for statement in &mut block.statements {
                if let Statement::Join { label, results, .. } = statement {
                    results.extend(parameters_of(label).map(|parameter| parameter.var));
                }
            }
            if let Terminator::Loop { label, parameters, initial, .. } = &mut block.end {
                parameters.extend(parameters_of(label).map(|parameter| parameter.var));
                initial.extend(parameters_of(label).flat_map(|it| &it.initial).map(|it| self.resolve(it).clone()));
            } else if let Terminator::Jump { label, arguments } = &mut block.end
                && self.targets.contains_key(label)
            {
                let number = jump_number(arguments.pop()).expect("the builder has numbered every jump");
                arguments.extend(parameters_of(label).map(|it| self.resolve(&it.arguments[number]).clone()));
            }
        });
    }

    fn step(&mut self, event: Event<V>) {
        self.path = Some(self.steps.push(Step { previous: self.path, event }));
    }

    /// The steps on the way to `end` that were taken after `start`, the latest first.
    fn steps_since(&self, start: Path, end: Path) -> impl Iterator<Item = StepId> {
        std::iter::successors(end, |&id| self.steps[id].previous).take_while(move |&id| Some(id) > start)
    }

    /// For each local in scope that is assigned on the way to some jump, its value at each jump that has a new one.
    fn arrivals(&self, label: Label) -> BTreeMap<Local, Vec<Option<V>>> {
        let mut arrivals = BTreeMap::new();
        let Some(Target { start, jumps, .. }) = self.targets.get(&label) else { return arrivals };
        // Each jump goes on from what it shares with the one before it, so a long chain of exits stays linear.
        let (mut assigned, mut previous) = (FxHashMap::<Local, Vec<(StepId, &V)>>::default(), *start);
        for (number, &jump) in jumps.iter().enumerate() {
            let new: Vec<StepId> = self.steps_since(previous, jump).collect();
            let shared = new.last().map_or(jump, |&first| self.steps[first].previous);
            for history in assigned.values_mut() {
                history.truncate(history.partition_point(|&(id, _)| Some(id) <= shared));
            }
            for &id in new.iter().rev() {
                let mut note = |local: &Local, value| {
                    if self.latest.contains_key(local) {
                        assigned.entry(*local).or_default().push((id, value));
                    }
                };
                match &self.steps[id].event {
                    Event::Assign { local, value, .. } => note(local, value),
                    // The jump leaves that loop, which has closed by now, so its parameters are known.
                    Event::EnterLoop(inner) => {
                        self.targets[inner].parameters.iter().for_each(|(local, it)| note(local, &it.value))
                    }
                }
            }
            for (local, history) in &assigned {
                let value = history.last().map(|(_, it)| it.with_operand(self.resolve(it.operand()).clone()));
                arrivals.entry(*local).or_insert_with(|| vec![None; jumps.len()])[number] = value;
            }
            previous = jump;
        }
        arrivals
    }

    fn resolve<'a>(&'a self, mut operand: &'a Operand) -> &'a Operand {
        while let Some(original) = operand.as_var().and_then(|var| self.aliases.get(&var)) {
            operand = original;
        }
        operand
    }

    /// The parameters that the body reads, and those that are passed to a live one.
    fn live(&self, body: &Block) -> FxHashSet<Var> {
        let parameters = self.targets.values().flat_map(|target| target.parameters.values());
        let mut unread: FxHashMap<Var, &Parameter<V>> = parameters.map(|it| (it.var, it)).collect();
        let (mut pending, mut live) = (Vec::new(), FxHashSet::default());
        body.each_operand(&mut |operand| pending.extend(operand.as_var()));
        while let Some(var) = pending.pop() {
            if let Some(Parameter { initial, arguments, .. }) = unread.remove(&var) {
                live.insert(var);
                pending.extend(initial.iter().chain(arguments).filter_map(|source| self.resolve(source).as_var()));
            }
        }
        live
    }
}

impl<V: LocalValue> Parameter<V> {
    fn new(like: &V, name: Option<&Arc<str>>, function: &mut Function) -> Self {
        let var = function.variables.push(Variable { ty: function.type_of(like.operand()), name: name.cloned() });
        Self { var, value: like.with_operand(var.into()), initial: None, arguments: Vec::new() }
    }

    fn of_loop(initial: &V, name: Option<&Arc<str>>, function: &mut Function) -> Self {
        Self { initial: Some(initial.operand().clone()), ..Self::new(initial, name, function) }
    }
}

fn jump_number(last_argument: Option<Operand>) -> Option<usize> {
    let Operand::Constant(Constant::Int(number)) = last_argument? else { return None };
    number.try_into().ok()
}
