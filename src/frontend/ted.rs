//! The TedLang front end: parse, resolve, check, analyse, lower.

mod analyse;
mod ast;
mod check;
mod checked;
pub mod editor;
mod foreign_words;
mod intrinsics;
mod library;
mod lower;
mod names;
mod repl;
mod resolve;
mod shapes;
mod structure;
mod syntax;
mod tables;
mod types;
mod typing;
mod workspace;

pub use lower::linker::{Library, Linked, Linker};

pub use repl::REPL;
pub use syntax::is_name;
pub use workspace::Workspace;

use super::{Outcome, Request};
use crate::source::{Diagnostic, FileId, Sources};
use analyse::Changes;
use checked::Checked;

/// A file's tests, and a program that runs the one whose position is its first argument.
pub struct Tests {
    pub names: Vec<String>,
    pub outcome: Outcome,
}

/// What such a program writes to standard error once the test has returned, which tells that from an `exit(0)`.
pub const TEST_RETURNED: &str = "\u{1}the test returned";

pub fn lower(file: FileId, request: &Request, sources: &mut Sources) -> Outcome {
    let mut workspace = Workspace::default();
    let mut diagnostics = workspace.check_file(file, request, sources);
    let (checked, entry) = (&workspace.program, workspace.program.files[0].first());
    let program = verdict(checked, sources, &mut diagnostics).map(|changes| {
        if let Some(limits) = request.library_host {
            lower::host::library(checked, &changes, sources, entry, limits, &mut diagnostics)
        } else {
            lower::program(checked, &changes, sources, entry)
        }
    });
    Outcome { program, diagnostics }
}

/// Whether `import NAME;` can mean a file of the user's, and hides nothing of the library.
pub fn is_free_module_name(name: &str) -> bool {
    is_name(name) && library::find(name).is_none_or(|module| !module.is_public())
}

/// Applies the rules that span files. Gives what lowering needs, if there is no error.
fn verdict(checked: &Checked, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) -> Option<Changes> {
    let changes = analyse::analyse(checked, diagnostics);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        lower::host::check_externs(checked, &changes, sources, diagnostics);
    }
    if !diagnostics.iter().any(Diagnostic::is_error) {
        lower::host_objects::refuse_comparisons(checked, &changes, sources, diagnostics);
    }
    (!diagnostics.iter().any(Diagnostic::is_error)).then_some(changes)
}

impl Workspace {
    /// Fails if the file cannot be read.
    pub fn lower_tests(&mut self, request: &Request, sources: &mut Sources) -> Result<Tests, Diagnostic> {
        let mut diagnostics = self.check_path(request, sources)?;
        let checked = &self.program;
        let tests = checked.ast.tree(checked.files[0]).functions.iter().filter(|(_, function)| function.is_test());
        let (tests, names) = tests.map(|(id, function)| (id, function.name.text.to_string())).unzip();
        let program = verdict(checked, sources, &mut diagnostics).map(|it| lower::tests(checked, &it, sources, tests));
        Ok(Tests { names, outcome: Outcome { program, diagnostics } })
    }
}
