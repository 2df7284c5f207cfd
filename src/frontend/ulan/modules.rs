//! Finds and reads the modules of a program, each once and after those that it imports.

use super::ast::{Ast, Module};
use super::syntax::{self, Notation, Text};
use crate::frontend::Request;
use crate::frontend::ted::library_files;
use crate::source::{Diagnostic, FileId, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};

const SHIPPED: &str = "stdlib/ulan/libraries/";

struct Loader<'a> {
    request: &'a Request<'a>,
    sources: &'a mut Sources,
    ast: Ast,
    notation: Notation,
    diagnostics: Vec<Diagnostic>,
    /// For each module that has been read: its file, and those of all that it imports.
    loaded: FxHashMap<String, FxHashSet<FileId>>,
    /// The modules that wait for their imports.
    waiting: Vec<String>,
    /// The `Using` headers of the entries so far, which hold for the later ones.
    using: Vec<(String, Span)>,
}

/// There are several entries only in the REPL, where each sees those before it.
pub fn load(entries: &[FileId], request: &Request, sources: &mut Sources) -> Result<Ast, Vec<Diagnostic>> {
    let (ast, notation, diagnostics, loaded, waiting, using) = Default::default();
    let mut loader = Loader { request, sources, ast, notation, diagnostics, loaded, waiting, using };
    loader.ast.entries = entries.into();
    let mut earlier = FxHashSet::default();
    for &entry in entries {
        loader.ast.first_to_run = loader.ast.modules.len();
        earlier = loader.module(entry, false, earlier).unwrap_or_default();
    }
    if loader.diagnostics.is_empty() { Ok(loader.ast) } else { Err(loader.diagnostics) }
}

impl Loader<'_> {
    fn module(&mut self, file: FileId, is_shipped: bool, earlier: FxHashSet<FileId>) -> Option<FxHashSet<FileId>> {
        let tab_width = self.request.settings.tab_width as usize;
        let mut text = Text::read(file, &self.sources[file].text, tab_width, &mut self.diagnostics);
        if self.ast.entries.contains(&file) {
            self.using.retain(|(name, _)| !(name.eq_ignore_ascii_case("no") && text.headers.uses("standard")));
            self.using.append(&mut text.headers.using);
            text.headers.using.clone_from(&self.using);
        }
        self.waiting.push(text.headers.module.clone().unwrap_or_default());
        let imported: Vec<_> =
            text.headers.imports.iter().map(|(name, span)| self.import(name, *span, is_shipped)).collect();
        self.waiting.pop();
        // Without an import's operators and classes, every later line could seem faulty.
        let visible = imported
            .into_iter()
            .collect::<Option<Vec<_>>>()?
            .into_iter()
            .flatten()
            .chain([file])
            .chain(earlier)
            .collect();
        let statements = syntax::parse(&text, &visible, &mut self.notation, &mut self.ast, &mut self.diagnostics);
        self.ast.modules.push(Module { file, is_shipped, statements });
        Some(visible)
    }

    fn import(&mut self, name: &str, span: Span, is_from_shipped: bool) -> Option<FxHashSet<FileId>> {
        if let Some(first) = self.waiting.iter().position(|waiting| waiting == name) {
            let message = format!("the imports form a cycle: {} -> {name}", self.waiting[first..].join(" -> "));
            self.diagnostics.push(Diagnostic::error(message).at(span));
            return None;
        }
        if !self.loaded.contains_key(name) {
            let own = if is_from_shipped { None } else { self.search(name) };
            let shipped = || library_files(SHIPPED, ".ulan");
            let visible = match (own, shipped().find(|(known, _)| *known == name)) {
                (Some(file), _) => self.module(file, false, FxHashSet::default()),
                (None, Some((_, text))) => {
                    let file = self.sources.add(Path::new(&format!("{SHIPPED}{name}.ulan")), text);
                    self.module(file, true, FxHashSet::default())
                }
                (None, None) => {
                    let fault = Diagnostic::error(format!("cannot find the module `{name}`"));
                    let help =
                        format!("no `.ulan` file beside the program or in a `-D` folder begins with `Module {name}`");
                    self.diagnostics.push(fault.suggest(span, name, shipped().map(|(known, _)| known)).help(help));
                    None
                }
            };
            self.loaded.insert(name.to_owned(), visible.unwrap_or_default());
        }
        self.loaded.get(name).filter(|visible| !visible.is_empty()).cloned()
    }

    /// The first file whose header has this name. In each folder, the file of that name is tried first.
    fn search(&mut self, name: &str) -> Option<FileId> {
        let Request { entry, search, files, .. } = *self.request;
        let folders = entry.parent().into_iter().chain(search.iter().map(PathBuf::as_path));
        let is_ulan = |path: &PathBuf| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ulan"));
        let mut candidates = folders.flat_map(|folder| {
            let others = std::iter::once(folder).flat_map(|folder| files.list(folder)).filter(is_ulan);
            std::iter::once(folder.join(format!("{name}.ulan"))).chain(others)
        });
        candidates.find_map(|path| {
            let file = self.sources.load(files, &path).ok()?;
            let text = Text::read(file, &self.sources[file].text, 1, &mut Vec::new());
            (text.headers.module.as_deref() == Some(name)).then_some(file)
        })
    }
}
