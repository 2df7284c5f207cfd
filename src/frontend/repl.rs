//! How a front end serves the REPL. It keeps no state: it is given all the entries so far, and compiles the last.

use super::Request;
use crate::ir::{self, FunctionBuilder, FunctionId, Operand, Program, ProgramBuilder, Terminator, Type, TypeId};
use crate::source::{Diagnostic, FileId, Sources};

/// The last entry, compiled.
pub struct CompiledEntry {
    pub program: Program,
    /// Takes the variables that the entries before it left, runs the entry, shows its value, and returns a tuple of
    /// the variables that there are then.
    pub function: FunctionId,
    /// Globals that hold the user's variables. Each goes on from the last entry's global of the same name.
    pub persistent: Vec<ir::GlobalId>,
    /// Functions that take the place of those of the same names in the code of earlier entries.
    pub relinked: Vec<(String, FunctionId)>,
    pub warnings: Vec<Diagnostic>,
}

/// The entries that have run, and then a new one.
pub struct Entries<'a> {
    pub files: &'a [FileId],
    /// Whether one of the language's `completions` has added to the new one.
    pub is_completed: bool,
    pub request: &'a Request<'a>,
}

/// Runs an entry that only looks at the variables, and gives the lines that it prints. What it returns is not kept.
pub type Probe<'a> = &'a mut dyn FnMut(CompiledEntry) -> Vec<String>;

pub type Compiled<T> = Result<T, Vec<Diagnostic>>;

pub struct Language {
    pub extension: &'static str,
    pub compile: fn(&Entries, &mut Sources) -> Compiled<CompiledEntry>,
    /// The type of the last entry, if that is an expression. The entry does not run.
    pub type_of: fn(&Entries, &mut Sources, Probe) -> Compiled<Option<String>>,
    /// What a user may leave out at the start and at the end of an entry. The pair with which it parses furthest is added.
    pub completions: &'static [(&'static str, &'static str)],
    pub syntax_faults: fn(FileId, &Sources) -> Vec<Diagnostic>,
    /// Whether more lines are to come, given the text so far and what is wrong with it.
    pub goes_on: fn(&str, &[Diagnostic]) -> bool,
}

pub const LANGUAGES: &[Language] = &[super::ted::REPL, super::msharp::REPL, super::flp::REPL, super::ulan::REPL];

/// For a language in which every form has a visible end.
pub fn ends_too_soon(_: &str, faults: &[Diagnostic]) -> bool {
    let says = |words: &str| words.contains("the end of the") || words.contains("string is never closed");
    faults.iter().any(|fault| says(&fault.message) || fault.labels.iter().any(|(_, words)| says(words)))
}

impl Entries<'_> {
    pub fn newest(&self) -> FileId {
        self.files[self.files.len() - 1]
    }
}

/// The type of the tuple that an entry returns.
pub fn kept_type(program: &mut ProgramBuilder, variables: Vec<TypeId>) -> TypeId {
    let variant = program.types.tuple(variables);
    program.types.of_variant(variant)
}

/// Ends an entry's function, which returns these variables, and adds it to the program.
pub fn keep(program: &mut ProgramBuilder, mut code: FunctionBuilder, fields: Vec<Operand>, ty: TypeId) -> FunctionId {
    let Type::Data(tuple) = program.types[ty] else { unreachable!("it comes from `kept_type`") };
    let kept = code.bind(ty, ir::Expression::Construct { variant: program.types[tuple].variants[0], fields });
    code.end(Terminator::Return(kept));
    let id = program.declare();
    program.define(id, code.finish());
    id
}

impl CompiledEntry {
    /// Takes a program whose entry is the entry's function. That may take and return values, so an idle one replaces it.
    pub fn new(mut program: Program) -> Self {
        let mut idle = FunctionBuilder::new("main", None, TypeId::VOID);
        idle.end(Terminator::Return(Operand::VOID));
        let function = std::mem::replace(&mut program.entry, program.functions.push(idle.finish()));
        Self { program, function, persistent: Vec::new(), relinked: Vec::new(), warnings: Vec::new() }
    }
}
