//! The front ends: each reads one language and lowers it to the IR.

mod faults;
mod flp;
mod imports;
mod msharp;
mod nesting;
mod packages;
pub mod repl;
mod stdlib;
mod support;
pub mod ted;
mod ulan;

pub use packages::{Package, Packages};
pub use ulan::Settings;

use crate::ir::{HostLimits, Program};
use crate::source::{Diagnostic, FileId, Files, Sources};
use std::path::{Path, PathBuf};

pub struct Request<'a> {
    pub entry: &'a Path,
    /// Further folders to look for imports in.
    pub search: &'a [PathBuf],
    pub files: &'a dyn Files,
    pub packages: &'a Packages,
    pub settings: Settings,
    /// If the program is to hand the file's functions to a host instead of running it, the limits of that host.
    pub library_host: Option<&'a dyn HostLimits>,
}

impl<'a> Request<'a> {
    pub fn new(entry: &'a Path, search: &'a [PathBuf], files: &'a dyn Files) -> Self {
        Self { entry, search, files, packages: Packages::NONE, settings: Settings::default(), library_host: None }
    }

    pub fn among(self, packages: &'a Packages) -> Self {
        Self { packages, ..self }
    }
}

/// There is a program exactly when no diagnostic is an error.
pub struct Outcome {
    pub program: Option<Program>,
    pub diagnostics: Vec<Diagnostic>,
}

type FrontEnd = fn(FileId, &Request, &mut Sources) -> Outcome;

/// Each language, by the extension of its files.
const FRONT_ENDS: &[(&str, FrontEnd)] =
    &[("ted", ted::lower), ("mat", msharp::lower), ("ulan", ulan::lower), ("flp", flp::lower)];

fn for_path(path: &Path) -> Option<FrontEnd> {
    let extension = path.extension()?;
    FRONT_ENDS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|(_, front_end)| *front_end)
}

pub fn is_source(path: &Path) -> bool {
    for_path(path).is_some()
}

/// Compiles a file in the language that its extension names. It recurses as deep as the source
/// is nested, so the caller provides a large stack.
pub fn lower(request: &Request, sources: &mut Sources) -> Outcome {
    let refusal = match (sources.load(request.files, request.entry), for_path(request.entry)) {
        (Ok(file), Some(front_end)) => {
            let mut outcome = front_end(file, request, sources);
            outcome.diagnostics.sort_by_key(Diagnostic::span);
            outcome.diagnostics.dedup();
            return outcome;
        }
        (Err(refusal), _) => refusal,
        (Ok(_), None) => {
            let known: Vec<String> = FRONT_ENDS.iter().map(|(extension, _)| format!("`.{extension}`")).collect();
            let path = request.entry.display();
            Diagnostic::error(format!(
                "cannot tell the language of `{path}`: its name must end in {}",
                known.join(" or ")
            ))
        }
    };
    Outcome { program: None, diagnostics: vec![refusal] }
}
