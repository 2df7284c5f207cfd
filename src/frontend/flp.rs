//! The FLP front end: parse, resolve, lower. FLP's values and their operations are in `stdlib/flp/`.

mod ast;
mod lower;
mod repl;
mod resolve;
mod syntax;
mod typing;

pub use repl::REPL;

use super::support::Library;
use super::{Outcome, Request};
use crate::ir::Program;
use crate::source::{Diagnostic, FileId, Sources};

pub fn lower(file: FileId, _: &Request, sources: &mut Sources) -> Outcome {
    let mut diagnostics = Vec::new();
    let program = compile(file, sources, &mut diagnostics).map_err(|errors| diagnostics.extend(errors)).ok();
    Outcome { program, diagnostics }
}

fn compile(file: FileId, sources: &mut Sources, warnings: &mut Vec<Diagnostic>) -> Result<Program, Vec<Diagnostic>> {
    let (ast, root) = syntax::parse(file, &sources[file].text, ast::Ast::default()).map_err(|fault| vec![fault])?;
    let resolution = resolve::resolve(&ast, root, warnings);
    let library = Library::load(&lower::MODULES, sources);
    Ok(lower::program(&ast, &resolution, root, library.linker(sources)))
}
