//! How a front end serves the REPL. It keeps no state: it is given all the entries so far, and compiles the last.

use super::Request;
use crate::ir::{self, FunctionBuilder, FunctionId, Operand, Program, ProgramBuilder, Terminator, TypeId};
use crate::source::{Diagnostic, FileId, Sources};

/// The last entry, compiled.
pub struct Turn {
    pub program: Program,
    /// Takes the variables that the entries before it left, runs the entry, shows its value, and returns a tuple of
    /// the variables that there are then.
    pub function: FunctionId,
    /// Globals that hold the user's variables. Each goes on from the last turn's global of the same name.
    pub lasting: Vec<ir::GlobalId>,
    pub warnings: Vec<Diagnostic>,
    /// Of the entry's last expression, if the language knows it before the run.
    pub type_name: Option<String>,
}

type Compile = fn(&[FileId], &Request, &mut Sources) -> Result<Turn, Vec<Diagnostic>>;

pub struct Language {
    pub extension: &'static str,
    pub compile: Compile,
    /// What a user may leave out at the start and at the end of an entry. The first pair with which it `parses` is added.
    pub completions: &'static [(&'static str, &'static str)],
    pub parses: fn(FileId, &Sources) -> bool,
    /// Whether more lines are to come, given the text so far and what is wrong with it.
    pub goes_on: fn(&str, &[Diagnostic]) -> bool,
}

pub const LANGUAGES: &[Language] =
    &[super::ted::CONVERSATION, super::msharp::CONVERSATION, super::flp::CONVERSATION, super::ulan::CONVERSATION];

/// For a language in which every form has a visible end.
pub fn ends_too_soon(_: &str, faults: &[Diagnostic]) -> bool {
    let says = |words: &str| words.contains("the end of the") || words.contains("string is never closed");
    faults.iter().any(|fault| says(&fault.message) || fault.labels.iter().any(|(_, words)| says(words)))
}

/// The type of what a turn returns, and its one variant.
pub fn kept_type(program: &mut ProgramBuilder, variables: Vec<TypeId>) -> (TypeId, ir::VariantId) {
    let variant = program.types.tuple(variables);
    (program.types.of_variant(variant), variant)
}

/// A turn's program is started at its own function, but every program has an entry.
pub fn idle_entry(program: &mut ProgramBuilder) -> FunctionId {
    let (id, mut code) = (program.declare(), FunctionBuilder::new("main", None, TypeId::VOID));
    code.end(Terminator::Return(Operand::VOID));
    program.define(id, code.finish());
    id
}
