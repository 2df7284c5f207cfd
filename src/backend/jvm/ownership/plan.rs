//! Walks a function backward with what is still needed of each value. To give away what is needed makes it shared.

use super::modes::Modes;
use super::places::{Origin, Places, Step, Use};
use super::reuse_candidates::ReuseCandidates;
use crate::backend::jvm::calls::Calls;
use crate::ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// Where a construction puts its value, if not in new memory.
#[derive(Clone, Copy)]
pub enum Memory {
    /// In this value, unless it turns out to be shared.
    Reused(Var),
    /// In the static object of its tuple type.
    StaticResult,
}

/// A candidate that outlives a recursive call clears these fields. Else each level could keep a whole input alive.
pub struct Release {
    pub candidate: Var,
    /// None for a cell of a list.
    pub variant: Option<VariantId>,
    pub fields: Vec<(u32, TypeId)>,
}

#[derive(Default)]
pub struct Plan {
    /// The operands, by their addresses, that become shared just before they are used.
    shared_operands: FxHashSet<*const Operand>,
    /// The parts that become shared as they are read.
    pub shared_parts: FxHashSet<Var>,
    /// The parts that become shared as they are read if this whole is.
    pub inherits_from: FxHashMap<Var, Var>,
    /// The variables that are the only reference to their value, unless its bit is set.
    pub owners: FxHashSet<Var>,
    pub memory: FxHashMap<Var, Memory>,
    /// By the result of the call.
    pub releases: FxHashMap<Var, Vec<Release>>,
}

impl Plan {
    pub fn shares(&self, operand: &Operand) -> bool {
        self.shared_operands.contains(&std::ptr::from_ref(operand))
    }
}

/// How much of a value is needed.
#[derive(Clone, Copy, PartialEq)]
enum Need<'a> {
    /// Its memory, to be written over by this variant, or by a cell of a list.
    Memory(Option<VariantId>),
    /// Its own fields, but not what they refer to.
    Surface,
    AllBut(Step<'a>),
    All,
}

type Live<'a> = Vec<(Var, Need<'a>)>;

fn add<'a>(live: &mut Live<'a>, needs: impl IntoIterator<Item = (Var, Need<'a>)>) {
    for need in needs {
        if !live.contains(&need) {
            live.push(need);
        }
    }
}

pub fn make(
    id: FunctionId,
    places: &Places,
    candidates: &ReuseCandidates,
    modes: &Modes,
    tracked: &FxHashSet<TypeId>,
    calls: &Calls,
) -> Plan {
    let (rebuilt, plan) = Default::default();
    let mut walk = Walk { id, places, candidates, modes, tracked, calls, rebuilt, plan };
    liveness::walk(places.function, &mut walk);
    walk.plan.owners = places.function.variables.indices().filter(|&var| modes.owns(id, var)).collect();
    walk.plan
}

struct Walk<'w, 'a> {
    id: FunctionId,
    places: &'w Places<'a>,
    candidates: &'w ReuseCandidates,
    modes: &'w Modes,
    tracked: &'w FxHashSet<TypeId>,
    calls: &'w Calls,
    /// The fields of a construction that takes each candidate.
    rebuilt: FxHashMap<Var, &'a [Operand]>,
    plan: Plan,
}

type Uses<'a> = Vec<(&'a Operand, Var, Use<'a>)>;

impl<'a> liveness::Analysis<'a> for Walk<'_, 'a> {
    type Live = Live<'a>;

    fn merge(&self, live: &mut Live<'a>, other: &Live<'a>) {
        add(live, other.iter().copied());
    }

    /// A part is needed from before it is read, so only the definition of its root ends the need.
    fn remove(&self, roots: &[Var], live: &mut Live<'a>) {
        live.retain(|&(var, _)| !roots.contains(&self.places.places[var].root));
    }

    fn condition(&mut self, _: &'a Operand, _: &mut Live<'a>) {}

    fn terminator(&mut self, end: &'a Terminator, live: &mut Live<'a>) {
        let mut uses = Uses::new();
        self.places.uses_at(end, &mut |operand, var, using| uses.push((operand, var, using)));
        self.apply(uses, live);
    }

    fn used_in(&self, body: &'a Block) -> Live<'a> {
        let mut live = Live::new();
        self.places.each_use(body, &mut |_, var, using| {
            let need = match using {
                Use::Look => Need::Surface,
                // Not so for an index, which may be another in the next iteration.
                Use::Change(field @ Step::Field(_)) => Need::AllBut(field),
                _ => Need::All,
            };
            add(&mut live, self.is_owned(var).then_some((var, need)));
        });
        live
    }

    fn expression(&mut self, target: Var, value: &'a Expression, live: &mut Live<'a>) {
        let mut uses = Uses::new();
        self.places.uses_in(value, &mut |operand, var, using| uses.push((operand, var, using)));
        self.apply(uses, live);
        match value {
            Expression::Construct { variant, fields } => self.reuse(target, Some(*variant), fields, live),
            Expression::Primitive { primitive: Primitive::ListCons, arguments } => {
                self.reuse(target, None, arguments, live)
            }
            Expression::Call(Call { callee: Callee::Direct(id), .. }) if !self.calls.plans[*id].takes_room => {}
            Expression::Call(Call { arguments, .. })
            | Expression::Primitive { primitive: Primitive::Attempt, arguments } => {
                self.release(target, arguments, live)
            }
            _ => {}
        }
    }
}

impl<'a> Walk<'_, 'a> {
    fn is_tracked(&self, var: Var) -> bool {
        self.tracked.contains(&self.places.function.variables[var].ty)
            && !matches!(self.places.origins[var], Origin::Plain)
    }

    fn is_owned(&self, var: Var) -> bool {
        self.is_tracked(var) && self.modes.owns(self.id, self.places.places[var].root)
    }

    /// The uses of one statement. What it reads has to last while it changes what it takes.
    fn apply(&mut self, mut uses: Uses<'a>, live: &mut Live<'a>) {
        uses.retain(|&(_, var, _)| self.is_tracked(var));
        let mut taken = Uses::new();
        for (operand, var, using) in uses {
            let need = match using {
                Use::Look => Need::Surface,
                Use::Read => Need::All,
                Use::Jump(parameter) if !self.modes.owns(self.id, parameter) => Need::All,
                Use::Argument(callee, parameter) if !self.modes.owns(callee, parameter) => {
                    if self.modes.keeps(callee, parameter) {
                        self.share_parts(var, None, live);
                    }
                    Need::All
                }
                Use::Take | Use::Share | Use::Change(_) | Use::Jump(_) | Use::Argument(..) => {
                    taken.push((operand, var, using));
                    continue;
                }
            };
            add(live, self.is_owned(var).then_some((var, need)));
        }
        taken.into_iter().for_each(|(operand, var, using)| self.take(operand, var, using, live));
    }

    fn take(&mut self, operand: &Operand, var: Var, using: Use<'a>, live: &mut Live<'a>) {
        let replaced = if let Use::Change(step) = using { Some(step) } else { None };
        if matches!(using, Use::Share) || !self.is_owned(var) || self.is_needed(var, live.iter()) {
            self.plan.shared_operands.insert(operand);
            self.share_parts(var, None, live);
        } else {
            self.inherit(var);
            self.share_parts(var, replaced, live);
        }
        add(live, self.is_owned(var).then_some((var, replaced.map_or(Need::All, Need::AllBut))));
    }

    /// Whether the value itself is needed, under any name or as a part of another.
    fn is_needed<'l>(&self, var: Var, mut live: impl Iterator<Item = &'l (Var, Need<'l>)>) -> bool {
        let place = &self.places.places[var];
        live.any(|&(other, need)| {
            let other = &self.places.places[other];
            other.may_overlap(place)
                && match (place.path.get(other.path.len()), need) {
                    (None, _) => other.path.len() == place.path.len(),
                    (Some(_), Need::Memory(_) | Need::Surface) => false,
                    (Some(step), Need::AllBut(replaced)) => *step != replaced,
                    (Some(_), Need::All) => true,
                }
        })
    }

    /// The parts of a value that goes elsewhere have a second reference if they are still needed here.
    fn share_parts(&mut self, whole: Var, replaced: Option<Step>, live: &Live) {
        let whole = &self.places.places[whole];
        for &(var, _) in live {
            let part = &self.places.places[var];
            if part.may_overlap(whole) && part.path.get(whole.path.len()).is_some_and(|step| Some(*step) != replaced) {
                self.plan.shared_parts.insert(var);
            }
        }
    }

    /// Sees to it that a part's bit is set if that of anything around it is.
    fn inherit(&mut self, mut var: Var) {
        while let Origin::Part(whole, _) = self.places.origins[var]
            && self.plan.inherits_from.insert(var, whole).is_none()
        {
            var = whole;
        }
    }

    fn reuse(&mut self, target: Var, variant: Option<VariantId>, fields: &'a [Operand], live: &mut Live<'a>) {
        let mut candidates = self.candidates.get(&target).into_iter().flatten().copied();
        if let Some(candidate) =
            candidates.find(|&candidate| self.is_owned(candidate) && !self.is_needed(candidate, live.iter()))
        {
            self.inherit(candidate);
            self.plan.memory.insert(target, Memory::Reused(candidate));
            self.rebuilt.insert(candidate, fields);
            live.push((candidate, Need::Memory(variant)));
        }
    }

    fn release(&mut self, result: Var, arguments: &[Operand], live: &Live<'a>) {
        if !self.calls.plans[self.id].checks_room {
            return;
        }
        let (types, function) = (&self.places.program.types, self.places.function);
        for waiting in live {
            let &(candidate, Need::Memory(variant)) = waiting else { continue };
            let (list, new_fields) = (function.variables[candidate].ty, self.rebuilt[&candidate]);
            let old_fields = match (variant, &types[list]) {
                (Some(variant), _) => types[variant].fields.clone(),
                (None, Type::List(element)) => vec![*element, list],
                (None, other) => panic!("{other:?} has no cells"),
            };
            let is_alive_anyway = |at| {
                arguments.iter().chain(new_fields).any(|other| self.places.is_part(other, candidate, Step::Field(at)))
            };
            let fields: Vec<_> =
                (0..).zip(old_fields).filter(|&(at, ty)| !is_flat(types, ty) && !is_alive_anyway(at)).collect();
            if !fields.is_empty() && !self.is_needed(candidate, live.iter().filter(|other| *other != waiting)) {
                self.plan.releases.entry(result).or_default().push(Release { candidate, variant, fields });
            }
        }
    }
}

/// Whether a value of this type keeps nothing but numbers alive.
fn is_flat(types: &Types, ty: TypeId) -> bool {
    let is_scalar = |ty: &TypeId| matches!(types[*ty], Type::Void | Type::Bool | Type::Int | Type::Double);
    match types[ty] {
        Type::Data(data) => types[data].variants.iter().flat_map(|&variant| &types[variant].fields).all(is_scalar),
        _ => is_scalar(&ty),
    }
}
