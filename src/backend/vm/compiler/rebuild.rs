//! Finds the records that are taken apart and built again with few changes, as a tree's nodes are on the way to a key.
//! Setting those fields is less work, and needs no new block if the record has one owner.

use crate::ir::{Expression, Function, Operand, Statement, TypeId, Types, Var, VariantId};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Rebuilds {
    /// The record, the variant and the position that a variable was read from.
    sources: FxHashMap<Var, (Var, VariantId, u32)>,
    records: FxHashSet<Var>,
}

impl Rebuilds {
    pub fn of(types: &Types, function: &Function) -> Self {
        let mut found = Self { sources: FxHashMap::default(), records: FxHashSet::default() };
        function.body.each_definition(&mut |target, value| match value {
            Expression::Field { value: Operand::Var(record), variant, index } => {
                found.sources.insert(target, (*record, *variant, *index));
            }
            Expression::Construct { variant, fields } if is_exact(types, *variant) => {
                let rebuilt = found.changes(types, *variant, fields, |_| true);
                found.records.extend(rebuilt.map(|(record, _)| record));
            }
            _ => {}
        });
        found
    }

    /// Whether this is a field of a record that may be built again.
    pub fn has_field(&self, var: Var) -> bool {
        self.sources.get(&var).is_some_and(|(record, ..)| self.records.contains(record))
    }

    /// Updates that do what this statement constructs. A field that has been read already is put back: left in the
    /// record as well, it would have two owners.
    pub fn as_updates(
        &self,
        statement: &Statement,
        types: &Types,
        function: &mut Function,
        is_unread: impl Fn(Var) -> bool,
    ) -> Option<Vec<Statement>> {
        let Statement::Let { target, value: Expression::Construct { variant, fields } } = statement else {
            return None;
        };
        let may_stay = |var| self.has_field(var) && (is_unread(var) || is_flat(function.variables[var].ty));
        let (mut record, changed) = self.changes(types, *variant, fields, may_stay)?;
        let update = |(count, &index): (usize, &u32)| {
            let next = if count == changed.len() { *target } else { function.new_var(types.of_variant(*variant)) };
            let value = Operand::Var(std::mem::replace(&mut record, next));
            let field = fields[index as usize].clone();
            Statement::Let { target: next, value: Expression::WithField { value, variant: *variant, index, field } }
        };
        is_exact(types, *variant).then(|| (1..).zip(&changed).map(update).collect())
    }

    /// The record that gives most of these fields, and the positions of the others. Only the first of those may hold
    /// a structure, since an update needs all the fields that it does not set.
    fn changes(
        &self,
        types: &Types,
        variant: VariantId,
        fields: &[Operand],
        may_stay: impl Fn(Var) -> bool,
    ) -> Option<(Var, Vec<u32>)> {
        let source = |index: u32| {
            let var = fields[index as usize].as_var().filter(|var| may_stay(*var))?;
            self.sources.get(&var).filter(|it| (it.1, it.2) == (variant, index)).map(|it| it.0)
        };
        let positions = 0..fields.len() as u32;
        let record = positions.clone().find_map(source)?;
        let (flat, deep): (Vec<u32>, Vec<u32>) = positions
            .filter(|index| source(*index) != Some(record) && types[variant].fields[*index as usize] != TypeId::VOID)
            .partition(|index| is_flat(types[variant].fields[*index as usize]));
        let changed = [&deep[..], &flat].concat();
        (deep.len() <= 1 && (1..=2).contains(&changed.len()) && 2 * changed.len() < fields.len())
            .then_some((record, changed))
    }
}

/// Whether a second owner costs a value of this type nothing.
fn is_flat(ty: TypeId) -> bool {
    [TypeId::VOID, TypeId::BOOL, TypeId::INT, TypeId::DOUBLE, TypeId::STR].contains(&ty)
}

/// Whether whatever is read as this variant is just that. An object may be of a subclass, and in the REPL a lone
/// variant may be a class that gets one later.
pub fn is_exact(types: &Types, variant: VariantId) -> bool {
    let data = &types[types[variant].data];
    data.is_tuple || data.variants.get(1).is_some_and(|second| types[*second].parent.is_none())
}
