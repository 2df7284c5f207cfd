//! Compiles and runs one program after another, each on the values that the one before it returned.
//!
//! Each program's code is added behind all the earlier code, so an old closure still finds its function. So does a
//! process, which pauses when one program ends and goes on in the next.

use super::compiler::Compiler;
use super::machine::{Ended, Environment, Image, PersistentMachine, Streams, lock};
use crate::backend::Refusal;
use crate::ir::{FunctionId, GlobalId, Program};
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct Session {
    compiler: Compiler,
    machine: PersistentMachine,
}

impl Session {
    /// `function` takes the fields of the tuple that the last program returned, and returns the next tuple. The
    /// `persistent` globals keep the values that earlier programs gave to those of the same names, and earlier
    /// code calls the `relinked` functions in place of those of the same names.
    pub fn run(
        &mut self,
        program: &Program,
        function: FunctionId,
        persistent: &[GlobalId],
        relinked: &[(String, FunctionId)],
        environment: Environment,
    ) -> Result<Ended, Refusal> {
        let (image, function) = self.link(program, function, persistent, relinked)?;
        self.machine.run(image, function, environment).map_err(damaged)
    }

    /// What a program prints. It runs alone, and nothing of it is kept.
    pub fn probe(&mut self, program: &Program, function: FunctionId, persistent: &[GlobalId]) -> String {
        let Ok((image, function)) = self.link(program, function, persistent, &[]) else { return String::new() };
        let printed = Printed::default();
        let (input, output, errors) = (Box::new(io::empty()), Box::new(printed.clone()), Box::new(io::sink()));
        let streams = Streams { input, output, errors, is_terminal: false };
        let environment = Environment { streams, arguments: Vec::new(), traces: false, interrupt: Arc::default() };
        let outcome = self.machine.run_isolated(image, function, environment);
        outcome.map(|()| String::from_utf8_lossy(&lock(&printed.0)).into_owned()).unwrap_or_default()
    }

    /// All the code so far, and the number that `function` has in it.
    fn link(
        &mut self,
        program: &Program,
        function: FunctionId,
        persistent: &[GlobalId],
        relinked: &[(String, FunctionId)],
    ) -> Result<(Image, usize), Refusal> {
        let (module, function) = self.compiler.append(program, function, persistent, relinked)?;
        Ok((Image::new(module).map_err(damaged)?, function))
    }
}

fn damaged(message: String) -> Refusal {
    Refusal { message, at: None }
}

#[derive(Clone, Default)]
struct Printed(Arc<Mutex<Vec<u8>>>);

impl Write for Printed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
