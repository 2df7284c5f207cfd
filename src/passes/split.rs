//! Splits a function that is too large into pieces that tail-call each other. Expects no wide statement.
//!
//! A piece takes the variables that are alive at its start as parameters. Where those are too many, the surplus
//! travels in one array, so that the size of the pieces, and the time to make them, stay linear in the source.

mod cut;
mod link;
mod routes;

use crate::cores;
use crate::ir::*;
use std::cell::Cell;

/// Linking the pieces makes them grow, by how much depends on what is alive. So there are several tries, each with
/// the eighths of the limit that a piece may fill beforehand, and the eighths of its parameters that it may use.
const TRIES: [(usize, usize); 4] = [(6, 8), (4, 8), (2, 2), (1, 0)];

/// A block that is entered by a jump to `label`. All pieces still use the variables of the whole function.
struct Piece {
    label: Label,
    parameters: Vec<Var>,
    body: Block,
}

pub fn run(program: &mut Program, limits: Limits) {
    let exceeded = cores::map(&program.functions.raw, 2000, |function| {
        // Most statements that define a variable have a size of two or more.
        if has_more_live(function, limits.live_values) {
            return Some(limits.function_size.min(2 * limits.live_values));
        }
        (function.body.size() > limits.function_size).then_some(limits.function_size)
    });
    for (id, limit) in program.functions.indices().zip(exceeded) {
        let (function, Some(limit)) = (&program.functions[id], limit) else { continue };
        let mut functions = Vec::new();
        for (size, parameters) in TRIES {
            let pieces = cut::cut(function, limit / 8 * size);
            let routes = routes::of(function, &pieces, limits.parameters.min(limits.live_values / 2) / 8 * parameters);
            functions = link::link(function, pieces, &routes, program.functions.next_idx(), &mut program.types);
            // A piece that calls itself will grow by a loop.
            let size = |piece: &Function| piece.body.size() + piece.parameters.len() + 1;
            if functions
                .iter()
                .all(|piece| size(piece) <= limits.function_size && !has_more_live(piece, limits.live_values))
            {
                break;
            }
        }
        program.functions[id] = functions.remove(0);
        program.functions.extend(functions);
    }
}

/// Whether more than `most` variables are live at some point.
fn has_more_live(function: &Function, most: usize) -> bool {
    let found = Cell::new(false);
    if function.variables.len() > most {
        // Once the answer is known the sets stop growing, which keeps the walk linear.
        liveness::each_definition(
            function,
            |_| !found.get(),
            |defined, live| found.set(found.get() || defined.len() + live.entries().len() > most),
        );
    }
    found.get()
}
