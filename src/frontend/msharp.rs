//! The M# front end: parse, expand includes, check and differentiate, lower.

mod ast;
mod check;
mod derivative;
mod lower;
mod modules;
mod operators;
mod syntax;
mod terms;

use super::repl::{Compiled, CompiledEntry, Entries, Language};
use super::support::Library;
use super::{Outcome, Request};
use crate::ir::Program;
use crate::source::{Diagnostic, FileId, Sources};

pub const REPL: Language = Language {
    extension: "mat",
    compile: compile_entry,
    type_of: |entries, sources, _| {
        let (_, steps, before) = check_entries(entries, sources)?;
        Ok(steps[before.1..].last().and_then(|step| step.action.printed_type()).map(String::from))
    },
    completions: &[("", ""), ("print ", "")],
    syntax_faults: |file, sources| {
        let mut faults = Vec::new();
        syntax::parse(file, &sources[file].text, &mut faults);
        faults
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
    let library = Library::load(&lower::modules(&steps), sources);
    if request.library_host.is_some() {
        return Ok(lower::library(&definitions, steps, file, library.linker(sources)));
    }
    let picture = format!("{}.svg", request.entry.file_stem().unwrap_or_default().to_string_lossy());
    Ok(lower::program(&definitions, &steps, file, &picture, library.linker(sources)))
}

/// Also gives how many variables and steps there were before the newest entry.
fn check_entries(
    entries: &Entries,
    sources: &mut Sources,
) -> Compiled<(check::Definitions, Vec<check::Step>, (usize, usize))> {
    let (mut definitions, mut steps, mut before) = (check::Definitions::default(), Vec::new(), (0, 0));
    for &entry in entries.files {
        before = (definitions.variables.len(), steps.len());
        steps.extend(definitions.check(&modules::load(entry, entries.request.files, sources)?)?);
    }
    Ok((definitions, steps, before))
}

fn compile_entry(entries: &Entries, sources: &mut Sources) -> Compiled<CompiledEntry> {
    let (definitions, steps, before) = check_entries(entries, sources)?;
    let library = Library::load(&lower::modules(&steps), sources);
    Ok(lower::repl_entry(&definitions, &steps, before, entries, library.linker(sources)))
}
