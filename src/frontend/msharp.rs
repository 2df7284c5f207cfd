//! The M# front end: parse, expand includes, check and differentiate, lower.

mod ast;
mod check;
mod derivative;
mod lower;
mod modules;
mod operators;
mod syntax;
mod terms;

use super::ted::Library;
use super::{Outcome, Request};
use crate::ir::Program;
use crate::source::{Diagnostic, FileId, Sources};

pub fn lower(file: FileId, request: &Request, sources: &mut Sources) -> Outcome {
    match compile(file, request, sources) {
        Ok(program) => Outcome { program: Some(program), diagnostics: Vec::new() },
        Err(diagnostics) => Outcome { program: None, diagnostics },
    }
}

fn compile(file: FileId, request: &Request, sources: &mut Sources) -> Result<Program, Vec<Diagnostic>> {
    let statements = modules::load(file, request.files, sources)?;
    let mut definitions = check::Definitions::default();
    let steps = definitions.check(&statements)?;
    let library = Library::load(&lower::modules(&steps), sources)?;
    let picture = format!("{}.svg", request.entry.file_stem().unwrap_or_default().to_string_lossy());
    Ok(lower::program(&definitions, &steps, file, &picture, library.linker(sources)))
}
