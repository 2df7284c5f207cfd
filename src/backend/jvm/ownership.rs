//! Lets objects, list cells and arrays be changed in place where nothing else can see them.
//!
//! Such a value has one bit, `shared`, which is set when a second reference to it is made and is never cleared. The
//! bit stands for the value's parts too, and moves down to a part when that is taken out. An update tests the bit,
//! and copies if it is set; the copy has one owner again. This module decides where the bit has to be set:
//!
//! - `places` says what each statement does with its operands, and which variables are parts of which others;
//! - `reuse_candidates` finds the dying values whose memory a construction could take over;
//! - `modes` decides which parameters own their argument, and which only borrow it;
//! - `plan` follows what is still needed at each point, and so finds the second references;
//! - `static_results` finds the tuples that can be returned in one static object.
//!
//! `places` and `plan` keep values apart. Whatever `reuse_candidates` and `modes` choose, only speed is at stake.

mod modes;
mod places;
mod plan;
mod reuse_candidates;
mod static_results;

use super::calls::Calls;
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use modes::Modes;
use places::{Places, Use};
pub use plan::{Memory, Plan};
use rustc_hash::FxHashSet;

pub struct Ownership {
    pub plans: IndexVec<FunctionId, Plan>,
    /// The types whose bit is kept: those that are changed in place, and those that hold them.
    pub tracked: FxHashSet<TypeId>,
    /// The variants that are built in memory that is there already.
    pub remade: FxHashSet<VariantId>,
    /// The tuples that have a static object.
    pub returned_statically: FxHashSet<VariantId>,
}

impl Ownership {
    pub fn of(program: &Program, calls: &Calls) -> Self {
        let static_results = static_results::find(program, calls);
        let places: IndexVec<FunctionId, _> = program.functions.iter().map(|f| Places::of(program, f)).collect();
        let candidates: IndexVec<FunctionId, _> = places
            .iter()
            .zip(&static_results)
            .map(|(places, static_results)| reuse_candidates::find(places, static_results))
            .collect();
        let mut changed = Vec::new();
        for ((places, candidates), static_results) in places.iter().zip(&candidates).zip(&static_results) {
            let type_of = |var: &Var| places.function.variables[*var].ty;
            changed.extend(candidates.values().flatten().chain(&static_results.built).map(type_of));
            places.each_use(&places.function.body, &mut |_, var, using| {
                changed.extend(matches!(using, Use::Change(_)).then(|| type_of(&var)));
            });
        }
        let tracked = with_holders(&program.types, changed);
        let modes = Modes::of(&places, &candidates, &tracked);
        let (mut plans, mut remade, mut returned_statically) =
            (IndexVec::new(), FxHashSet::default(), FxHashSet::default());
        for (id, function) in program.functions.iter_enumerated() {
            let mut plan = plan::make(id, &places[id], &candidates[id], &modes, &tracked, calls);
            plan.memory.extend(static_results[id].built.iter().map(|&tuple| (tuple, Memory::StaticResult)));
            function.body.each_definition(&mut |target, value| {
                if let (Expression::Construct { variant, .. }, Some(memory)) = (value, plan.memory.get(&target)) {
                    remade.insert(*variant);
                    returned_statically.extend(matches!(memory, Memory::StaticResult).then_some(*variant));
                }
            });
            plans.push(plan);
        }
        Self { plans, tracked, remade, returned_statically }
    }
}

/// Cells, mailboxes and closures are not holders: what comes out of them always counts as shared.
fn with_holders(types: &Types, changed: Vec<TypeId>) -> FxHashSet<TypeId> {
    let mut holders: IndexVec<TypeId, Vec<TypeId>> = index_vec![Vec::new(); types.ids().count()];
    for ty in types.ids() {
        match &types[ty] {
            Type::List(element) | Type::Array(element) | Type::Table(_, element) => holders[*element].push(ty),
            Type::Data(data) => {
                let fields = types[*data].variants.iter().flat_map(|&variant| &types[variant].fields);
                fields.for_each(|&field| holders[field].push(ty));
            }
            _ => {}
        }
    }
    let (mut pending, mut tracked) = (changed, FxHashSet::default());
    while let Some(ty) = pending.pop() {
        if tracked.insert(ty) {
            pending.append(&mut holders[ty]);
        }
    }
    tracked
}
