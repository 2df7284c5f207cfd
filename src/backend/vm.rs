//! The virtual machine. The [`compiler`] writes [`bytecode`] and the [`machine`] runs it; neither knows the other.
//! Only a [`session`] uses both.

mod bytecode;
mod compiler;
mod machine;
mod session;
#[cfg(test)]
mod tests;

pub use machine::{Ended, Environment, Image, Streams, run};
pub use session::Session;

use super::{Backend, Refusal, Unit};
use crate::ir::{Limits, Program};

pub struct Vm;

impl Backend for Vm {
    /// Operands have 32 bits, so no function needs fitting, and the reference does not depend on the passes that fit.
    fn limits(&self) -> Limits {
        Limits {
            function_size: usize::MAX,
            parameters: usize::MAX,
            live_values: usize::MAX,
            updates_in_place: true,
            is_interpreted: true,
            unrolls_binary_recursion: true,
            has_builders: false,
        }
    }

    fn emit(&self, program: &Program) -> Result<Vec<Unit>, Refusal> {
        Ok(vec![Unit { name: "program.tbc".into(), bytes: bytecode::encode(&compiler::compile(program)?) }])
    }

    fn listing(&self, program: &Program) -> Result<String, Refusal> {
        Ok(compiler::compile(program)?.to_string())
    }
}
