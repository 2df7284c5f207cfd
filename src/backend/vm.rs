//! The virtual machine: a register bytecode, its compiler and file format, and the interpreter that runs it.
//!
//! Each process has a [`heap`] of its own, which is a vector addressed by index. So counts need no atomics, a
//! process can move between threads, and an ended one is freed in one go.

mod compile;
mod console;
mod disassemble;
mod files;
mod format;
mod heap;
mod image;
mod instruction;
mod interpreter;
mod mailbox;
mod net;
mod primitives;
mod process;
mod report;
mod run;
mod scheduler;
mod session;
mod stack;
#[cfg(test)]
mod tests;
mod validate;
mod value;
mod world;

pub use console::Streams;
pub use image::Image;
pub use run::{Environment, run};
pub use session::{Ended, Session};

use super::{Backend, Refusal, Unit};
use crate::ir::{Limits, Program};
use std::sync::{Mutex, MutexGuard, PoisonError};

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
            unrolls_forks: true,
        }
    }

    fn emit(&self, program: &Program) -> Result<Vec<Unit>, Refusal> {
        Ok(vec![Unit { name: "program.tbc".into(), bytes: format::encode(&compile::compile(program)?) }])
    }

    fn listing(&self, program: &Program) -> Result<String, Refusal> {
        Ok(compile::compile(program)?.to_string())
    }
}

/// No lock here guards anything that a panic could leave half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
