//! `ted emit`

use super::options::{Imports, Optimisation};
use super::output::say;
use super::{Outcome, Reporter};
use crate::driver::{self, Target};
use std::path::PathBuf;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Form {
    /// The typed intermediate representation that every backend starts from
    Ir,
    /// The instructions of the VM
    Bytecode,
    /// The classes and instructions of the JVM
    Class,
    /// Core Erlang
    Core,
}

#[derive(clap::Args)]
pub struct Emit {
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    optimisation: Optimisation,
    /// What to show
    form: Form,
    /// A source file, or for `bytecode` also a .tbc file
    file: PathBuf,
}

impl Emit {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let level = self.optimisation.level();
        let program = || self.imports.load(&self.file, reporter);
        let text = match self.form {
            Form::Ir => driver::prepare(program()?, Target::Vm, level).to_string(),
            Form::Bytecode if driver::vm::is_bytecode(&self.file) => driver::vm::read(&self.file)?.listing(),
            Form::Bytecode => driver::listing(program()?, Target::Vm, level)?,
            Form::Class => driver::listing(program()?, Target::Jvm, level)?,
            Form::Core => driver::listing(program()?, Target::Beam, level)?,
        };
        say(text.trim_end())?;
        Ok(0)
    }
}
