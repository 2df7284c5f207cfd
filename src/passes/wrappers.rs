//! Replaces a type whose values all wrap one field by the type of that field, so that a `Set`, an `OrderId` or a
//! class around one collection costs nothing.

use super::variants::{Built, has_subclasses};
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

/// The type that each wrapper holds.
type Wrappers = FxHashMap<TypeId, TypeId>;

/// Needs a program from which `variants` has removed all that is not built.
pub fn run(program: &mut Program, built: &Built) {
    let wrappers = find(&program.types, built, program.boundary.native.is_some());
    let mut replacements = index_vec![None; program.types.ids().count()];
    let new: IndexVec<TypeId, TypeId> =
        program.types.ids().map(|ty| replacement(ty, &wrappers, &mut program.types, &mut replacements)).collect();
    for function in &mut program.functions {
        unwrap_values(function, |variant| wrappers.contains_key(&program.types.of_variant(variant)));
        function.result = new[function.result];
        function.variables.iter_mut().for_each(|variable| variable.ty = new[variable.ty]);
        function.body.each_operand_mut(&mut |operand| {
            if let Operand::Constant(Constant::EmptyList(ty)) = operand {
                *ty = new[*ty];
            }
        });
    }
    program.globals.iter_mut().for_each(|global| global.ty = new[global.ty]);
    program.types.change_fields(|ty| new[ty]);
}

/// Generated host code takes every data type for a reference, so a native library keeps those around a scalar.
fn find(types: &Types, built: &Built, keeps_scalars: bool) -> Wrappers {
    let mut wrappers = Wrappers::default();
    // Of a ring of wrappers one has to stay. Inner types come later, and are the ones that gain most.
    for (id, data) in types.data.iter_enumerated().rev().filter(|(id, _)| !has_subclasses(types, *id)) {
        let mut variants = data.variants.iter().filter(|&&variant| built[variant]);
        if let (Some(&only), None) = (variants.next(), variants.next())
            && let [field] = types[only].fields[..]
            && !(keeps_scalars && matches!(types[field], Type::Void | Type::Bool | Type::Int | Type::Double))
            && !contains(field, types.of_data(id), types, &wrappers)
        {
            wrappers.insert(types.of_data(id), field);
        }
    }
    wrappers
}

/// Whether writing out a type, without its wrappers, would mention another.
fn contains(ty: TypeId, other: TypeId, types: &Types, wrappers: &Wrappers) -> bool {
    let (mut pending, mut seen) = (vec![ty], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        if seen.insert(ty) {
            pending.extend(wrappers.get(&ty));
            types[ty].clone().parts_mut(&mut |part| pending.push(*part));
        }
    }
    seen.contains(&other)
}

fn replacement(
    ty: TypeId,
    wrappers: &Wrappers,
    types: &mut Types,
    known: &mut IndexVec<TypeId, Option<TypeId>>,
) -> TypeId {
    if let Some(known) = known[ty] {
        return known;
    }
    let new = stacker::maybe_grow(1 << 20, 16 << 20, || match wrappers.get(&ty) {
        Some(&field) => replacement(field, wrappers, types, known),
        None => {
            let mut changed = types[ty].clone();
            changed.parts_mut(&mut |part| *part = replacement(*part, wrappers, types, known));
            types.intern(changed)
        }
    });
    *known[ty].insert(new)
}

/// A wrapped value and its field become one.
fn unwrap_values(function: &mut Function, is_wrapper: impl Fn(VariantId) -> bool) {
    let mut same: FxHashMap<Var, Operand> = FxHashMap::default();
    // A block comes before those inside it, so each operand is defined before it is looked up.
    function.body.each_block_mut(&mut |block| {
        block.statements.retain(|statement| {
            let Statement::Let { target, value } = statement else { return true };
            let inner = match value {
                Expression::Construct { variant, fields } if is_wrapper(*variant) => &fields[0],
                Expression::Field { variant, value, .. } if is_wrapper(*variant) => value,
                Expression::WithField { variant, field, .. } if is_wrapper(*variant) => field,
                _ => return true,
            };
            same.insert(*target, inner.as_var().and_then(|var| same.get(&var)).unwrap_or(inner).clone());
            false
        });
    });
    if !same.is_empty() {
        function.body.each_operand_mut(&mut |operand| {
            if let Some(inner) = operand.as_var().and_then(|var| same.get(&var)) {
                *operand = inner.clone();
            }
        });
    }
}
