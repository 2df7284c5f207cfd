//! The Ulan front end: read the modules, resolve the names, check, lower.

mod ast;
mod builtins;
mod class;
mod dispatch;
mod effects;
mod lower;
mod modules;
mod overloads;
mod resolve;
mod syntax;

use super::repl::Language;
use super::support::Library;
use super::{Outcome, Request};
use crate::source::{Diagnostic, FileId, Sources};

/// What the option `-P` sets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Settings {
    /// How many decimals a Number keeps.
    pub precision: u32,
    pub tab_width: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Self { precision: 10, tab_width: 3 }
    }
}

pub fn lower(file: FileId, request: &Request, sources: &mut Sources) -> Outcome {
    match compile(&[file], false, request, sources, lower::program) {
        Ok(program) => Outcome { program: Some(program), diagnostics: Vec::new() },
        Err(diagnostics) => Outcome { program: None, diagnostics },
    }
}

pub const REPL: Language = Language {
    extension: "ulan",
    compile: |entries, sources| compile(entries.files, true, entries.request, sources, lower::repl_entry),
    type_of: |entries, sources, probe| {
        compile(entries.files, true, entries.request, sources, |input| lower::class_of_entry(input, probe))
    },
    completions: &[],
    syntax_faults: |_, _| Vec::new(),
    // A block ends at an empty line, or at one that is not indented.
    goes_on: |text, faults| {
        let last = text.lines().last().unwrap_or_default();
        // A class may have no attributes, so its first line is no fault.
        let opens_class = last.to_lowercase().split_whitespace().take(2).eq(["define", "class"]);
        let opens_block =
            opens_class || faults.iter().any(|fault| fault.message.contains("expected an indented block"));
        !last.trim().is_empty() && (opens_block || last.starts_with([' ', '\t']) || last.ends_with('\\'))
    },
};

/// `is_open` says that code which is yet to come may use the variables of the top level.
fn compile<T>(
    entries: &[FileId],
    is_open: bool,
    request: &Request,
    sources: &mut Sources,
    lower: impl FnOnce(&lower::Input) -> T,
) -> Result<T, Vec<Diagnostic>> {
    let mut ast = modules::load(entries, request, sources)?;
    let mut diagnostics = Vec::new();
    let overloads = overloads::Overloads::collect(&ast, &mut diagnostics);
    let resolution = resolve::resolve(&mut ast, &overloads, is_open, &mut diagnostics);
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    let needs = builtins::Needs::of(&resolution.selectors, &resolution.classes);
    let library = Library::load(&needs.modules, sources);
    let (variables, settings) = (&resolution.variables, request.settings);
    let input = lower::Input {
        ast: &ast,
        overloads: &overloads,
        variables,
        harmless: &resolution.harmless,
        needs: &needs,
        library: &library,
        sources,
        settings,
    };
    lower::check(&input)?;
    Ok(lower(&input))
}
