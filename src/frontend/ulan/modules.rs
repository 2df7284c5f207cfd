//! Finds and reads the modules of a program, each once and after those that it imports.

use super::ast::{Ast, Module};
use super::syntax::{self, Notation, Text};
use crate::frontend::imports::{self, Graph, ModuleId};
use crate::frontend::{Request, stdlib};
use crate::source::{Diagnostic, FileId, Sources, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Path, PathBuf};

const SHIPPED: &str = "stdlib/ulan/libraries/";

/// A module whose headers have been read. The rest needs the operators and classes of its imports.
struct Unparsed {
    text: Text,
    is_shipped: bool,
}

struct Loader<'a> {
    request: &'a Request<'a>,
    sources: &'a mut Sources,
    diagnostics: Vec<Diagnostic>,
}

/// There are several entries only in the REPL, where each sees those before it.
pub fn load(entries: &[FileId], request: &Request, sources: &mut Sources) -> Result<Ast, Vec<Diagnostic>> {
    let (mut loader, mut graph) = (Loader { request, sources, diagnostics: Vec::new() }, Graph::new());
    let (mut ast, mut notation, mut refusals) = (Ast::default(), Notation::default(), Vec::new());
    ast.entries = entries.into();
    // For each parsed module: its file, and those of all that it imports.
    let mut visible: FxHashMap<ModuleId, FxHashSet<FileId>> = FxHashMap::default();
    // The `Using` headers of the entries so far hold for the later ones.
    let (mut using, mut previous) = (Vec::<(String, Span)>::new(), None);
    for &entry in entries {
        ast.first_to_run = ast.modules.len();
        let mut root = loader.unparsed(entry, false);
        let headers = &mut root.text.headers;
        using.retain(|(name, _)| !(name.eq_ignore_ascii_case("no") && headers.uses("standard")));
        using.append(&mut headers.using);
        headers.using.clone_from(&using);
        let name = headers.module.clone();
        let order = graph.load(&mut loader, name.clone(), root, &mut refusals);
        name.iter().for_each(|name| graph.forget(name));
        loader.diagnostics.append(&mut refusals);
        for &id in &order {
            let Unparsed { text, is_shipped } = &graph[id];
            let imported = graph.imported(id).iter().map(|&import| visible.get(&import?));
            // Without an import's operators and classes, every later line could seem faulty.
            let Some(imported) = imported.collect::<Option<Vec<_>>>() else { continue };
            let earlier = previous.filter(|_| text.file == entry).and_then(|previous| visible.get(&previous));
            let files = imported.into_iter().chain(earlier).flatten().copied().chain([text.file]).collect();
            let statements = syntax::parse(text, &files, &mut notation, &mut ast, &mut loader.diagnostics);
            ast.modules.push(Module { file: text.file, is_shipped: *is_shipped, statements });
            visible.insert(id, files);
        }
        previous = order.last().copied();
    }
    if loader.diagnostics.is_empty() { Ok(ast) } else { Err(loader.diagnostics) }
}

impl imports::Loader for Loader<'_> {
    type Key = String;
    type Import = (String, Span);
    type Module = Unparsed;

    fn imports(&self, module: &Unparsed) -> Vec<Self::Import> {
        module.text.headers.imports.clone()
    }

    fn locate(&mut self, _: &Unparsed, (name, _): &Self::Import) -> Result<String, Diagnostic> {
        Ok(name.clone())
    }

    fn read(&mut self, importer: &Unparsed, (name, span): &Self::Import, _: &String) -> Result<Unparsed, Diagnostic> {
        let own = if importer.is_shipped { None } else { self.search(name) };
        let shipped = || stdlib::files(SHIPPED, ".ulan");
        match (own, shipped().find(|(known, _)| known == name)) {
            (Some(file), _) => Ok(self.unparsed(file, false)),
            (None, Some((_, text))) => {
                let file = self.sources.add(Path::new(&format!("{SHIPPED}{name}.ulan")), text);
                Ok(self.unparsed(file, true))
            }
            (None, None) => {
                let fault = Diagnostic::error(format!("cannot find the module `{name}`"));
                let help =
                    format!("no `.ulan` file beside the program or in a `-D` folder begins with `Module {name}`");
                Err(fault.suggest(*span, name, shipped().map(|(known, _)| known)).help(help))
            }
        }
    }

    fn name(&self, module: &Unparsed) -> String {
        module.text.headers.module.clone().unwrap_or_default()
    }

    fn cycle(&self, (_, span): &Self::Import, chain: &str) -> Diagnostic {
        Diagnostic::error(format!("the imports form a cycle: {chain}")).at(*span)
    }
}

impl Loader<'_> {
    fn unparsed(&mut self, file: FileId, is_shipped: bool) -> Unparsed {
        let tab_width = self.request.settings.tab_width as usize;
        Unparsed { text: Text::read(file, &self.sources[file].text, tab_width, &mut self.diagnostics), is_shipped }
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
