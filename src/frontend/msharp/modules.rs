//! Parses a file and all that it includes, and leaves one list of statements without an `include`.

use super::ast::{Name, Statement, StatementKind};
use super::syntax;
use crate::frontend::ted::deeper;
use crate::source::{Diagnostic, FileId, Files, Sources};
use std::path::{Path, PathBuf};

/// Modules that each include the next one twice would otherwise fill the memory.
const MOST_INCLUDES: usize = 10_000;

pub fn load(file: FileId, files: &dyn Files, sources: &mut Sources) -> Result<Vec<Statement>, Vec<Diagnostic>> {
    let (chain, statements, diagnostics) = Default::default();
    let mut loader = Loader { files, sources, chain, includes: 0, statements, diagnostics };
    loader.module(file);
    if loader.diagnostics.is_empty() { Ok(loader.statements) } else { Err(loader.diagnostics) }
}

struct Loader<'a> {
    files: &'a dyn Files,
    sources: &'a mut Sources,
    /// The modules being read, outermost first, each with its absolute path.
    chain: Vec<(FileId, Option<PathBuf>)>,
    includes: usize,
    statements: Vec<Statement>,
    diagnostics: Vec<Diagnostic>,
}

impl Loader<'_> {
    fn module(&mut self, file: FileId) {
        self.chain.push((file, self.files.locate(&self.sources[file].path)));
        for statement in syntax::parse(file, &self.sources[file].text, &mut self.diagnostics) {
            match &statement.kind {
                StatementKind::Include(_) if self.includes > MOST_INCLUDES => {}
                StatementKind::Include(name) => match self.find(name) {
                    Ok(included) => deeper(|| self.module(included)),
                    Err(refusal) => self.diagnostics.push(refusal.at(name.span)),
                },
                _ => self.statements.push(statement),
            }
        }
        self.chain.pop();
    }

    fn find(&mut self, name: &Name) -> Result<FileId, Diagnostic> {
        self.includes += 1;
        if self.includes > MOST_INCLUDES {
            return Err(Diagnostic::error(format!("modules are included more than {MOST_INCLUDES} times")));
        }
        let extension = if name.text.to_ascii_lowercase().ends_with(".mat") { "" } else { ".mat" };
        let folder = self.sources[name.span.file].path.parent().unwrap_or(Path::new(""));
        let path = folder.join(format!("{}{extension}", name.text));
        let Some(located) = self.files.locate(&path) else {
            let refusal = Diagnostic::error(format!("cannot find the module `{}`", name.text));
            return Err(refusal.help(format!("there is no file `{}`", path.display())));
        };
        let Some(start) = self.chain.iter().position(|(_, open)| open.as_ref() == Some(&located)) else {
            return self.sources.load(self.files, &path);
        };
        let members = self.chain[start..].iter().chain([&self.chain[start]]);
        let stem = |file: FileId| self.sources[file].path.file_stem().unwrap_or_default().to_string_lossy();
        let names: Vec<_> = members.map(|(file, _)| stem(*file)).collect();
        Err(Diagnostic::error(format!("the includes form a cycle: {}", names.join(" -> ")))
            .help("move what these modules share into a new one that includes none of them"))
    }
}
