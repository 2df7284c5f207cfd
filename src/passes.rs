//! Rewrites from IR to IR, one file a pass.

mod builders;
mod characters;
mod concatenations;
mod cursors;
mod fold;
mod hoist;
mod inline;
mod jump_threading;
mod nest_fields;
mod optimise;
mod pack_parameters;
mod prune;
mod ranges;
mod reach;
mod simplify;
mod specialise;
mod split;
mod tail_loops;
#[cfg(test)]
mod tests;
mod unbox;
mod variants;
mod wrappers;

use crate::ir::{self, Limits, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Level {
    /// Only what the host cannot do without. On the VM, this is the reference.
    Plain,
    Optimised,
}

/// Optimises a program and fits it to a host.
pub fn run(program: Program, level: Level, limits: Limits) -> Program {
    let program = verified(program, "the front end");
    let program = match level {
        Level::Plain => pass(program, "tail_loops", tail_loops::run),
        Level::Optimised => {
            let program = pass(program, "variants and wrappers", |program| {
                let built = variants::run(program);
                wrappers::run(program, &built);
            });
            let program = pass(program, "optimise", |program| optimise::run(program, limits));
            let program = pass(program, "reach", reach::run);
            let program = if limits.has_builders { pass(program, "builders", builders::run) } else { program };
            if limits.is_interpreted { program } else { pass(program, "concatenations", concatenations::run) }
        }
    };
    fit(program, limits)
}

/// Nothing may make a function larger or wider after this.
fn fit(program: Program, limits: Limits) -> Program {
    let count = program.functions.len();
    let program = if limits.parameters == usize::MAX {
        program
    } else {
        let program = pass(program, "pack_parameters", |program| pack_parameters::run(program, limits.parameters));
        pass(program, "nest_fields", |program| nest_fields::run(program, limits.parameters))
    };
    let program = pass(program, "split", |program| split::run(program, limits));
    if program.functions.len() == count { program } else { pass(program, "tail_loops", tail_loops::run) }
}

fn pass(mut program: Program, name: &str, rewrite: impl FnOnce(&mut Program)) -> Program {
    rewrite(&mut program);
    verified(program, name)
}

/// Debug builds, which the tests use, verify the program after every step.
fn verified(program: Program, step: &str) -> Program {
    if cfg!(debug_assertions)
        && let Err(fault) = ir::verify(&program)
    {
        panic!("{step} left a faulty program: {fault}");
    }
    program
}
