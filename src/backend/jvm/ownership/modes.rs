//! Decides which parameters own their argument. One that borrows it leaves the caller the only owner, so that a
//! search of a tree does not make the next change copy it; but whatever is kept of a borrowed value becomes shared.

use super::places::{Origin, Places, Use};
use super::reuse_candidates::ReuseCandidates;
use crate::ir::*;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

type Holder = (FunctionId, Var);

#[derive(Default)]
struct Edges(FxHashMap<Holder, Vec<Holder>>);

impl Edges {
    fn add(&mut self, from: Holder, to: Holder) {
        self.0.entry(from).or_default().push(to);
    }
}

fn reach(sources: impl IntoIterator<Item = Holder>, edges: &[&Edges]) -> FxHashSet<Holder> {
    let (mut pending, mut reached) = (Vec::from_iter(sources), FxHashSet::default());
    while let Some(holder) = pending.pop() {
        if reached.insert(holder) {
            pending.extend(edges.iter().filter_map(|edges| edges.0.get(&holder)).flatten());
        }
    }
    reached
}

pub struct Modes {
    owners: FxHashSet<Holder>,
    keepers: FxHashSet<Holder>,
}

impl Modes {
    pub fn of(
        places: &IndexVec<FunctionId, Places>,
        candidates: &IndexVec<FunctionId, ReuseCandidates>,
        tracked: &FxHashSet<TypeId>,
    ) -> Self {
        let (mut changed, mut stored, mut new, mut jumped) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let [mut to_argument, mut to_whole, mut to_like_whole, mut to_label] = <[Edges; 4]>::default();
        for (id, places) in places.iter_enumerated() {
            let type_of = |var: Var| places.function.variables[var].ty;
            changed.extend(candidates[id].values().map(|candidates| (id, candidates[0])));
            for (var, origin) in places.origins.iter_enumerated().filter(|(var, _)| tracked.contains(&type_of(*var))) {
                match *origin {
                    Origin::Part(whole, _) if type_of(whole) == type_of(var) => {
                        to_like_whole.add((id, var), (id, whole))
                    }
                    Origin::Part(whole, _) => to_whole.add((id, var), (id, whole)),
                    Origin::New => new.push((id, var)),
                    Origin::Parameter | Origin::Foreign | Origin::Plain => {}
                }
            }
            places.each_use(&places.function.body, &mut |_, var, using| match using {
                _ if !tracked.contains(&type_of(var)) => {}
                Use::Look | Use::Read => {}
                Use::Take | Use::Share => stored.push((id, var)),
                Use::Change(_) => changed.push((id, var)),
                Use::Argument(callee, parameter) => to_argument.add((callee, parameter), (id, var)),
                Use::Jump(parameter) => {
                    to_argument.add((id, parameter), (id, var));
                    to_label.add((id, places.places[var].root), (id, parameter));
                    jumped.push((id, parameter));
                }
            });
        }
        // To change a part takes the whole. To store a part does not, unless it is the rest of a list or a tree.
        let changed = reach(changed, &[&to_argument, &to_whole, &to_like_whole]);
        let wanted = reach(changed.into_iter().chain(stored), &[&to_argument, &to_like_whole]);
        let is_parameter = |(id, var): &Holder| matches!(places[*id].origins[*var], Origin::Parameter);
        // A join or a loop borrows only what this function cannot change.
        let owners = reach(wanted.iter().copied().filter(is_parameter).chain(new), &[&to_label]);
        jumped.retain(|parameter| owners.contains(parameter));
        let keepers = reach(wanted.into_iter().chain(jumped), &[&to_argument, &to_whole, &to_like_whole]);
        Self { owners, keepers }
    }

    /// Of a variable that is no part of another: whether it is the only reference unless its bit is set.
    pub fn owns(&self, function: FunctionId, root: Var) -> bool {
        self.owners.contains(&(function, root))
    }

    /// Whether a borrowed value, or a part of it, may be made shared.
    pub fn keeps(&self, function: FunctionId, parameter: Var) -> bool {
        self.keepers.contains(&(function, parameter))
    }
}
