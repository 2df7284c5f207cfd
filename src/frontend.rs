//! The front ends: each reads one language and lowers it to the IR.

use crate::ir::Program;
use crate::source::{Diagnostic, Files, Sources};
use std::path::{Path, PathBuf};

pub struct Request<'a> {
    pub entry: &'a Path,
    /// Further folders to look for imports in.
    pub search: &'a [PathBuf],
    pub files: &'a dyn Files,
}

/// There is a program exactly when no diagnostic is an error.
pub struct Outcome {
    pub program: Option<Program>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Compiles a file in the language that its extension names. It recurses as deep as the source
/// is nested, so the caller provides a large stack.
pub fn lower(request: &Request, sources: &mut Sources) -> Outcome {
    let refusal = sources.load(request.files, request.entry).err();
    Outcome { program: None, diagnostics: vec![refusal.unwrap_or(Diagnostic::error("no front end reads this file"))] }
}
