//! Gathers the fields of a variant that has too many into tuples, and those into tuples, until few are left. After
//! that no statement is wide, so a function can be cut anywhere. Inherited fields stay as the parent has them.

use crate::ir::*;
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

const FIELDS_IN_A_TUPLE: usize = 32;

/// Where a field has gone: to `index`, and perhaps from there to a field of a tuple.
#[derive(Clone, Copy)]
struct Place {
    index: u32,
    inside: Option<(VariantId, u32)>,
}

type Moves = FxHashMap<VariantId, Vec<Place>>;

pub fn run(program: &mut Program, limit: usize) {
    loop {
        let moves = nest_once(&mut program.types, limit);
        if moves.is_empty() {
            return;
        }
        for Function { body, variables, .. } in &mut program.functions {
            body.each_block_mut(&mut |block| {
                let mut rewriter = Rewriter { types: &program.types, variables, done: Vec::new() };
                for mut statement in std::mem::take(&mut block.statements) {
                    if let Statement::Let { value, .. } = &mut statement {
                        rewriter.expression(value, &moves);
                    }
                    rewriter.done.push(statement);
                }
                block.statements = rewriter.done;
            });
        }
    }
}

/// Parents come before their children.
fn nest_once(types: &mut Types, limit: usize) -> Moves {
    let mut moves = Moves::default();
    for id in types.variants.indices() {
        let parent = types[id].parent;
        let moved = parent.and_then(|parent| moves.get(&parent));
        let mut fields = parent.map_or_else(Vec::new, |parent| types[parent].fields.clone());
        let own = types[id].fields[moved.map_or(fields.len(), Vec::len)..].to_vec();
        let is_wide = fields.len() + own.len() > limit && own.len() > 1;
        if !is_wide && moved.is_none() {
            continue;
        }
        let unmoved = || (0..fields.len() as u32).map(|index| Place { index, inside: None }).collect();
        let mut places = moved.cloned().unwrap_or_else(unmoved);
        for group in own.chunks(if is_wide { FIELDS_IN_A_TUPLE.min(limit) } else { 1 }) {
            let (index, tuple) = (fields.len() as u32, (group.len() > 1).then(|| types.tuple(group.to_vec())));
            places.extend(
                (0..group.len() as u32).map(|inner| Place { index, inside: tuple.map(|tuple| (tuple, inner)) }),
            );
            fields.push(tuple.map_or(group[0], |tuple| types.of_variant(tuple)));
        }
        types.variants[id].fields = fields;
        moves.insert(id, places);
    }
    moves
}

struct Rewriter<'a> {
    types: &'a Types,
    variables: &'a mut IndexVec<Var, Variable>,
    done: Vec<Statement>,
}

impl Rewriter<'_> {
    fn bind(&mut self, tuple: VariantId, value: Expression) -> Operand {
        let target = self.variables.push(Variable { ty: self.types.of_variant(tuple), name: None });
        self.done.push(Statement::Let { target, value });
        target.into()
    }

    fn expression(&mut self, expression: &mut Expression, moves: &Moves) {
        match expression {
            Expression::Construct { variant, fields } => {
                let Some(places) = moves.get(variant) else { return };
                let mut given = std::mem::take(fields).into_iter();
                for group in places.chunk_by(|a, b| a.index == b.index) {
                    let parts = given.by_ref().take(group.len()).collect();
                    match group[0].inside {
                        Some((tuple, _)) => {
                            fields.push(self.bind(tuple, Expression::Construct { variant: tuple, fields: parts }));
                        }
                        None => fields.extend(parts),
                    }
                }
            }
            Expression::Field { value, variant, index } => {
                let Some(place) = moves.get(variant).map(|places| places[*index as usize]) else { return };
                *index = place.index;
                if let Some((tuple, inner)) = place.inside {
                    *value =
                        self.bind(tuple, Expression::Field { value: value.clone(), variant: *variant, index: *index });
                    (*variant, *index) = (tuple, inner);
                }
            }
            Expression::WithField { value, variant, index, field } => {
                let Some(place) = moves.get(variant).map(|places| places[*index as usize]) else { return };
                *index = place.index;
                if let Some((tuple, inner)) = place.inside {
                    let old =
                        self.bind(tuple, Expression::Field { value: value.clone(), variant: *variant, index: *index });
                    let new = Expression::WithField { value: old, variant: tuple, index: inner, field: field.clone() };
                    *field = self.bind(tuple, new);
                }
            }
            Expression::Primitive { .. } | Expression::Call(_) | Expression::Closure { .. } | Expression::Global(_) => {
            }
        }
    }
}
