//! Rewrites from IR to IR, one file a pass.

use crate::ir::{self, Limits, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Level {
    /// Only what the host cannot do without. On the VM, this is the reference.
    Plain,
    Optimised,
}

/// Optimises a program and fits it to a host.
pub fn run(program: Program, _level: Level, _limits: Limits) -> Program {
    verified(program, "the front end")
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
