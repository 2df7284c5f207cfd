//! Finds how each variable gets from the piece that defines it to the pieces that use it.
//!
//! Whole live sets would be quadratic in just the functions that are split, so a variable is followed only
//! until it spills.

use super::Piece;
use crate::ir::*;
use index_vec::index_vec;
use rustc_hash::FxHashMap;

pub struct Routes {
    /// The number of the piece that a label starts.
    pub piece_at: FxHashMap<Label, usize>,
    /// For each piece, the variables that it takes after its own parameters.
    pub passed: Vec<Vec<Var>>,
    /// For each piece, the variables that it reads from the array.
    pub loaded: Vec<Vec<Var>>,
    /// The position of each variable that travels in the array.
    pub spilled: FxHashMap<Var, usize>,
}

/// Follows each variable back from its uses. One that meets a piece with `capacity` parameters is spilled.
pub fn of(function: &Function, pieces: &[Piece], capacity: usize) -> Routes {
    let piece_at: FxHashMap<Label, usize> = pieces.iter().enumerate().map(|(at, piece)| (piece.label, at)).collect();
    let mut owner = index_vec![0; function.variables.len()];
    let mut users = index_vec![Vec::new(); function.variables.len()];
    let mut sources = vec![Vec::new(); pieces.len()];
    for (at, piece) in pieces.iter().enumerate() {
        let note = |list: &mut Vec<usize>| list.extend((list.last() != Some(&at)).then_some(at));
        let mut own = |variables: &[Var]| variables.iter().for_each(|&var| owner[var] = at);
        own(&piece.parameters);
        piece.body.each_block(&mut |block| {
            block.statements.iter().for_each(|statement| own(statement.defined()));
            match &block.end {
                Terminator::Loop { parameters, .. } => own(parameters),
                Terminator::Jump { label, .. } if piece_at.contains_key(label) => note(&mut sources[piece_at[label]]),
                _ => {}
            }
        });
        piece.body.each_operand(&mut |operand| operand.as_var().into_iter().for_each(|var: Var| note(&mut users[var])));
    }

    let (mut passed, mut loaded) = (vec![Vec::new(); pieces.len()], vec![Vec::new(); pieces.len()]);
    let mut spilled = FxHashMap::default();
    // A place is not given back when its variable is spilled after all, which bounds the work. One is for the array.
    let mut free: Vec<usize> = pieces.iter().map(|piece| capacity.saturating_sub(piece.parameters.len() + 1)).collect();
    let mut visitor = vec![None; pieces.len()];
    for (var, users) in users.iter_enumerated() {
        let (mut pending, mut route) = (users.clone(), Vec::new());
        while let Some(at) = pending.pop() {
            if at == owner[var] || visitor[at].replace(var) == Some(var) {
                continue;
            }
            if free[at] == 0 {
                spilled.insert(var, spilled.len());
                users.iter().filter(|&&at| at != owner[var]).for_each(|&at| loaded[at].push(var));
                route.clear();
                break;
            }
            free[at] -= 1;
            route.push(at);
            pending.extend(&sources[at]);
        }
        route.into_iter().for_each(|at| passed[at].push(var));
    }
    Routes { piece_at, passed, loaded, spilled }
}
