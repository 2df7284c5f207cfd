//! The TedLang front end: parse, resolve, check, analyse, lower.

mod analyse;
mod ast;
mod check;
mod habits;
mod intrinsics;
mod library;
mod lower;
mod modules;
mod names;
mod resolve;
mod shapes;
mod syntax;
mod types;
mod typing;

pub use ast::deeper;
pub use lower::linker::{Library, Linked, Linker};

use super::{Outcome, Request};
use crate::source::{Diagnostic, FileId, Sources};

/// A program with all that is known about it before lowering. It is whole only if no error was reported.
struct Checked {
    ast: ast::Ast,
    names: names::Names,
    resolution: resolve::Resolution,
    typing: typing::Typing,
}

impl Checked {
    fn new(ast: ast::Ast, modules: modules::Modules, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let names = names::Names::collect(&ast, modules, diagnostics);
        let resolution = resolve::resolve(&ast, &names, diagnostics);
        let typing = check::check(&ast, &names, &resolution, diagnostics);
        Self { ast, names, resolution, typing }
    }
}

pub fn lower(file: FileId, request: &Request, sources: &mut Sources) -> Outcome {
    let mut diagnostics = Vec::new();
    let mut loader = modules::Loader::new(sources, &mut diagnostics);
    let entry = loader.user_file(file, &request.entry.file_stem().unwrap_or_default().to_string_lossy(), request);
    let checked = Checked::new(loader.ast, loader.modules, &mut diagnostics);
    let changes = analyse::analyse(&checked, &mut diagnostics);
    let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
    Outcome { program: is_sound.then(|| lower::program(&checked, &changes, sources, entry)), diagnostics }
}
