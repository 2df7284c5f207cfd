//! Finds where to empty the slot of an array or a table while its element is being changed, as in
//! `a.set(i, f(a[i]))`. The collection would otherwise be a second owner of the element, which could then not be
//! changed in place.
//!
//! A slot is emptied only where nothing more is done with the collection than to overwrite that slot, and only if the
//! collection turns out to have one owner. So nobody can see it empty.

use crate::ir::{Block, Expression, Function, Operand, Primitive, Statement, Terminator, Var, liveness};
use rustc_hash::{FxHashMap, FxHashSet};

/// A collection, and the index or position in it.
pub type Slot = (Var, Operand);

/// The slots to empty before the statement that defines each variable.
pub type Vacancies = FxHashMap<Var, Vec<Slot>>;

pub fn find(function: &Function, is_counted: impl Fn(Var) -> bool) -> Vacancies {
    let (mut read, mut written) = (FxHashSet::default(), FxHashSet::default());
    function.body.each_definition(&mut |target, value| {
        read.extend(slot_read_by(value).filter(|_| is_counted(target)).map(|slot| slot.0));
        written.extend(slot_written_by(value).map(|slot| slot.0));
    });
    let mut search = Search { collections: &read & &written, vacancies: Vacancies::default() };
    if !search.collections.is_empty() {
        liveness::walk(function, &mut search);
        keep_useful(&function.body, &mut search.vacancies, &mut Vec::new());
    }
    search.vacancies
}

fn slot_read_by(value: &Expression) -> Option<(Var, &Operand)> {
    let Expression::Primitive { primitive, arguments } = value else { return None };
    match (primitive, &arguments[..]) {
        (Primitive::ArrayGet, [Operand::Var(collection), place])
        | (Primitive::TableValue, [Operand::Var(collection), _, place]) => Some((*collection, place)),
        _ => None,
    }
}

fn slot_written_by(value: &Expression) -> Option<(Var, &Operand)> {
    let Expression::Primitive { primitive, arguments } = value else { return None };
    match (primitive, &arguments[..]) {
        (Primitive::ArraySet | Primitive::ArrayPop, [Operand::Var(collection), place, ..])
        | (Primitive::TablePut | Primitive::TableRemove, [Operand::Var(collection), _, place, ..]) => {
            Some((*collection, place))
        }
        _ => None,
    }
}

/// Whether it may gain from being the only owner of an operand.
fn may_change(value: &Expression) -> bool {
    match value {
        Expression::Primitive { primitive, .. } => primitive.changes_in_place(),
        Expression::Call(_) | Expression::WithField { .. } | Expression::Field { .. } => true,
        Expression::Closure { .. } | Expression::Construct { .. } | Expression::Global(_) => false,
    }
}

/// For each collection that is still needed, the one slot that is not.
type Live<'a> = FxHashMap<Var, Option<&'a Operand>>;

struct Search {
    collections: FxHashSet<Var>,
    vacancies: Vacancies,
}

impl Search {
    fn need<'a>(&self, collection: Option<Var>, but: Option<&'a Operand>, live: &mut Live<'a>) {
        if let Some(collection) = collection.filter(|it| self.collections.contains(it)) {
            live.entry(collection).and_modify(|known| *known = known.filter(|_| *known == but)).or_insert(but);
        }
    }
}

impl<'a> liveness::Analysis<'a> for Search {
    type Live = Live<'a>;

    fn merge(&self, live: &mut Live<'a>, other: &Live<'a>) {
        other.iter().for_each(|(&collection, &but)| self.need(Some(collection), but, live));
    }

    fn remove(&self, variables: &[Var], live: &mut Live<'a>) {
        live.retain(|collection, but| {
            but.take_if(|place| place.as_var().is_some_and(|place| variables.contains(&place)));
            !variables.contains(collection)
        });
    }

    fn expression(&mut self, target: Var, value: &'a Expression, live: &mut Live<'a>) {
        use Primitive::{ArrayLength, TableFind, TableSize};
        let written = slot_written_by(value);
        let reads_no_element =
            matches!(value, Expression::Primitive { primitive: ArrayLength | TableFind | TableSize, .. });
        let mut skipped = usize::from(written.is_some() || reads_no_element);
        value.operands(&mut |operand| match std::mem::take(&mut skipped) {
            0 => self.need(operand.as_var(), None, live),
            _ => self.need(written.map(|slot| slot.0), written.map(|slot| slot.1), live),
        });
        let others = live.iter().filter(|(collection, _)| written.is_none_or(|slot| slot.0 != **collection));
        let mut slots: Vec<Slot> = others.filter_map(|(&collection, &but)| Some((collection, but?.clone()))).collect();
        if may_change(value) && !slots.is_empty() {
            slots.sort_by_key(|slot| slot.0);
            self.vacancies.insert(target, slots);
        }
    }

    fn condition(&mut self, _: &'a Operand, _: &mut Live<'a>) {}

    fn terminator(&mut self, end: &'a Terminator, live: &mut Live<'a>) {
        end.operands(&mut |operand| self.need(operand.as_var(), None, live));
    }

    fn used_in(&self, body: &'a Block) -> Live<'a> {
        let mut live = Live::default();
        body.each_operand(&mut |operand| self.need(operand.as_var(), None, &mut live));
        live
    }
}

/// Keeps the first vacancy after an element was read. `held` has the slots whose elements may be in variables.
fn keep_useful(block: &Block, vacancies: &mut Vacancies, held: &mut Vec<Slot>) {
    let branch = |inner: &Block, vacancies: &mut Vacancies, held: &mut Vec<Slot>| {
        let mut own = held.clone();
        keep_useful(inner, vacancies, &mut own);
        if matches!(inner.end, Terminator::Jump { .. } | Terminator::Switch { .. } | Terminator::Loop { .. }) {
            own.retain(|slot| !held.contains(slot));
            held.extend(own);
        }
    };
    for statement in &block.statements {
        if let Statement::Let { target, value } = statement {
            if let Some(slots) = vacancies.get_mut(target) {
                slots.retain(|slot| held.contains(slot));
                held.retain(|slot| !slots.contains(slot));
            }
            if let Some((collection, place)) = slot_read_by(value) {
                held.drain(..held.len().saturating_sub(MOST_HELD));
                held.push((collection, place.clone()));
            }
        }
        statement.children(&mut |inner| branch(inner, vacancies, held));
    }
    block.end.children(&mut |inner| branch(inner, vacancies, held));
}

/// Bounds the work for each statement.
const MOST_HELD: usize = 32;
