//! The TedLang front end: parse, resolve, check, analyse, lower.

mod analyse;
mod ast;
mod check;
mod conversation;
pub mod editor;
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

pub use lower::linker::{Library, Linked, Linker};

pub use conversation::CONVERSATION;
pub use syntax::is_name;

use super::{Outcome, Request};
use crate::source::{Diagnostic, FileId, Sources};
use modules::Extent;

/// A program with all that is known about it before lowering. It is whole only if no error was reported.
struct Checked {
    ast: ast::Ast,
    names: names::Names,
    resolution: resolve::Resolution,
    typing: typing::Typing,
}

impl Checked {
    fn new((ast, modules): (ast::Ast, modules::Modules), diagnostics: &mut Vec<Diagnostic>) -> Self {
        let names = names::Names::collect(&ast, modules, diagnostics);
        let resolution = resolve::resolve(&ast, &names, diagnostics);
        let typing = check::check(&ast, &names, &resolution, diagnostics);
        Self { ast, names, resolution, typing }
    }
}

fn check_file(
    file: FileId,
    request: &Request,
    extent: Extent,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> (Checked, ast::ScopeId) {
    let mut loader = modules::Loader::new(sources, diagnostics);
    let entry = loader.user_file(file, &request.entry.file_stem().unwrap_or_default().to_string_lossy(), request);
    (Checked::new(loader.finish(extent), diagnostics), entry)
}

fn check_program(file: FileId, request: &Request, sources: &mut Sources) -> (Checked, ast::ScopeId, Vec<Diagnostic>) {
    let mut check = |extent| {
        let mut diagnostics = Vec::new();
        let (checked, entry) = check_file(file, request, extent, sources, &mut diagnostics);
        (checked, entry, diagnostics)
    };
    request
        .library_host
        .is_none()
        .then(|| check(Extent::Needed))
        .filter(|(.., diagnostics)| !diagnostics.iter().any(Diagnostic::is_error))
        .unwrap_or_else(|| check(Extent::Whole))
}

pub fn lower(file: FileId, request: &Request, sources: &mut Sources) -> Outcome {
    let (checked, entry, mut diagnostics) = check_program(file, request, sources);
    let changes = analyse::analyse(&checked, &mut diagnostics);
    let program = is_sound(&checked, &changes, sources, &mut diagnostics).then(|| {
        if let Some(limits) = request.library_host {
            lower::host::library(&checked, &changes, sources, entry, limits, &mut diagnostics)
        } else {
            lower::program(&checked, &changes, sources, entry)
        }
    });
    Outcome { program, diagnostics }
}

/// Makes the last check, which needs a program that has passed the others.
fn is_sound(
    checked: &Checked,
    changes: &analyse::Changes,
    sources: &Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> bool {
    if !diagnostics.iter().any(Diagnostic::is_error) {
        lower::host::check_externs(checked, changes, sources, diagnostics);
    }
    !diagnostics.iter().any(Diagnostic::is_error)
}

/// The names of a file's tests, and a program that runs the one whose position is its first argument.
pub fn lower_tests(file: FileId, request: &Request, sources: &mut Sources) -> (Vec<String>, Outcome) {
    let (checked, entry, mut diagnostics) = check_program(file, request, sources);
    let changes = analyse::analyse(&checked, &mut diagnostics);
    let is_test = |function: &ast::Function| function.is_test() && checked.ast.file_scope(function.scope) == entry;
    let tests = checked.ast.functions.iter_enumerated().filter(|(_, function)| is_test(function));
    let (tests, names) = tests.map(|(id, function)| (id, function.name.text.to_string())).unzip();
    let is_sound = is_sound(&checked, &changes, sources, &mut diagnostics);
    (names, Outcome { program: is_sound.then(|| lower::tests(&checked, &changes, sources, tests)), diagnostics })
}
