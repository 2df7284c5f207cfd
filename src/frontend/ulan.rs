//! The Ulan front end: read the modules, resolve the names, check, lower.

mod ast;
mod builtins;
mod class;
mod dispatch;
mod lower;
mod modules;
mod overloads;
mod resolve;
mod syntax;

use super::ted::Library;
use super::{Outcome, Request};
use crate::ir::Program;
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
    match compile(file, request, sources) {
        Ok(program) => Outcome { program: Some(program), diagnostics: Vec::new() },
        Err(diagnostics) => Outcome { program: None, diagnostics },
    }
}

fn compile(file: FileId, request: &Request, sources: &mut Sources) -> Result<Program, Vec<Diagnostic>> {
    let mut ast = modules::load(file, request, sources)?;
    let mut diagnostics = Vec::new();
    let overloads = overloads::Overloads::collect(&ast, &mut diagnostics);
    let resolution = resolve::resolve(&mut ast, &overloads, &mut diagnostics);
    if !diagnostics.is_empty() {
        return Err(diagnostics);
    }
    let needs = builtins::Needs::of(&resolution.selectors, &resolution.classes);
    let library = Library::load(&needs.modules, sources)?;
    let (variables, settings) = (&resolution.variables, request.settings);
    let input = lower::Input {
        ast: &ast,
        overloads: &overloads,
        variables,
        needs: &needs,
        library: &library,
        sources,
        settings,
    };
    lower::check(&input)?;
    Ok(lower::program(&input))
}
