//! Finds how each variable gets from the piece that defines it to the pieces that use it.

use super::Piece;
use crate::ir::*;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

pub struct Liveness {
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
pub fn of(function: &Function, pieces: &[Piece], capacity: usize) -> Liveness {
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
    Liveness { piece_at, passed, loaded, spilled }
}

/// At least as many as the variables that are alive at any one point. A variable is taken to live from its
/// definition to its last use in the text, or to the end of a loop that uses it.
pub fn peak(function: &Function) -> usize {
    let mut spans = Spans { now: 0, loops: Vec::new(), spans: index_vec![None; function.variables.len()] };
    spans.define(&function.parameters);
    spans.block(&function.body);
    let mut changes = vec![0isize; spans.now + 2];
    for span in spans.spans.iter().flatten() {
        changes[span.start] += 1;
        changes[span.end + 1] -= 1;
    }
    let totals = changes.iter().scan(0, |alive, change| {
        *alive += change;
        Some(*alive as usize)
    });
    totals.max().unwrap_or(0)
}

#[derive(Clone)]
struct Span {
    start: usize,
    end: usize,
    loops: usize,
}

struct Spans {
    now: usize,
    /// For each open loop, the variables from just outside it that it uses.
    loops: Vec<Vec<Var>>,
    spans: IndexVec<Var, Option<Span>>,
}

impl Spans {
    fn define(&mut self, variables: &[Var]) {
        self.now += 1;
        for &var in variables {
            self.spans[var] = Some(Span { start: self.now, end: self.now, loops: self.loops.len() });
        }
    }

    fn touch(&mut self, operand: &Operand) {
        if let Operand::Var(var) = *operand
            && let Some(span) = &mut self.spans[var]
        {
            span.end = self.now;
            self.loops.get_mut(span.loops).into_iter().for_each(|outermost| outermost.push(var));
        }
    }

    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            statement.operands(&mut |operand| self.touch(operand));
            statement.children(&mut |child| self.block(child));
            self.define(statement.defined());
        }
        block.end.operands(&mut |operand| self.touch(operand));
        if let Terminator::Loop { parameters, body, .. } = &block.end {
            self.loops.push(Vec::new());
            self.define(parameters);
            self.block(body);
            for var in self.loops.pop().unwrap_or_default() {
                self.touch(&var.into());
            }
        } else {
            block.end.children(&mut |child| self.block(child));
        }
    }
}
