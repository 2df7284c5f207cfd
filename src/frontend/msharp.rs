//! The M# front end: parse, expand includes, check and differentiate, lower.

mod ast;
mod check;
mod derivative;
mod lower;
mod modules;
mod operators;
mod syntax;
mod terms;

use super::conversation::{Language, Turn};
use super::ted::Library;
use super::{Outcome, Request};
use crate::ir::Program;
use crate::source::{Diagnostic, FileId, Sources};

pub const CONVERSATION: Language = Language {
    extension: "mat",
    compile: compile_turn,
    completions: &[("", ""), ("print ", "")],
    parses: |file, sources| {
        let mut faults = Vec::new();
        syntax::parse(file, &sources[file].text, &mut faults);
        faults.is_empty()
    },
    goes_on: |_, _| false,
};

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
    if request.is_library {
        return Ok(lower::library(&definitions, steps, file, library.linker(sources)));
    }
    let picture = format!("{}.svg", request.entry.file_stem().unwrap_or_default().to_string_lossy());
    Ok(lower::program(&definitions, &steps, file, &picture, library.linker(sources)))
}

fn compile_turn(entries: &[FileId], request: &Request, sources: &mut Sources) -> Result<Turn, Vec<Diagnostic>> {
    let (mut definitions, mut steps, mut before) = (check::Definitions::default(), Vec::new(), (0, 0));
    for &entry in entries {
        before = (definitions.variables.len(), steps.len());
        steps.extend(definitions.check(&modules::load(entry, request.files, sources)?)?);
    }
    let type_name = steps[before.1..].last().and_then(|step| match step.action {
        check::Action::Print(_, operators::Type::Number) => Some("number".into()),
        check::Action::Print(..) => Some("condition".into()),
        _ => None,
    });
    let library = Library::load(&lower::modules(&steps), sources)?;
    let (program, function) =
        lower::turn(&definitions, &steps, before, entries[entries.len() - 1], library.linker(sources));
    Ok(Turn { program, function, lasting: Vec::new(), warnings: Vec::new(), type_name })
}
