//! The backends: each turns the IR into the code of one host, as data.

pub mod beam;
pub mod jvm;
pub mod vm;

use crate::ir::{Location, Program};

/// One file of emitted code: a `.tbc`, a `.class` or a `.core`.
#[derive(Clone, Debug)]
pub struct Unit {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// A program asks for something that this target does not have.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub message: String,
    pub at: Option<Location>,
}

pub trait Backend: Sync {
    /// The limits of the host, which the driver has the passes fit a program into before it is emitted.
    fn limits(&self) -> crate::ir::Limits;

    fn emit(&self, program: &Program) -> Result<Vec<Unit>, Refusal>;

    /// The emitted code as text that a student can read.
    fn listing(&self, program: &Program) -> Result<String, Refusal>;
}
