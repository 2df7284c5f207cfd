//! Parses a file and all that it includes, and leaves one list of statements without an `include`.

use super::ast::{Name, Statement, StatementKind};
use super::syntax;
use crate::frontend::imports::{self, Graph, ModuleId};
use crate::source::{Diagnostic, FileId, Files, Sources};
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// Modules that each include the next one twice would otherwise fill the memory.
const MOST_INCLUDES: usize = 10_000;

struct Module {
    file: FileId,
    statements: Vec<Rc<Statement>>,
}

struct Loader<'a> {
    files: &'a dyn Files,
    sources: &'a mut Sources,
    diagnostics: Vec<Diagnostic>,
}

pub fn load(file: FileId, files: &dyn Files, sources: &mut Sources) -> Result<Vec<Rc<Statement>>, Vec<Diagnostic>> {
    let (key, mut graph, mut refusals) = (files.locate(&sources[file].path), Graph::new(), Vec::new());
    let mut loader = Loader { files, sources, diagnostics: Vec::new() };
    let root = loader.parse(file);
    let root = graph.load(&mut loader, key, root, &mut refusals).pop();
    let statements = expand(&graph, root).map_err(|refusal| refusals.push(refusal)).unwrap_or_default();
    loader.diagnostics.append(&mut refusals);
    if loader.diagnostics.is_empty() { Ok(statements) } else { Err(loader.diagnostics) }
}

/// A module is read once, but runs at each `include`.
fn expand(graph: &Graph<PathBuf, Module>, root: Option<ModuleId>) -> Result<Vec<Rc<Statement>>, Diagnostic> {
    let open = |id: ModuleId| (graph[id].statements.iter(), graph.imported(id).iter());
    let (mut chain, mut expanded, mut includes) = (Vec::from_iter(root.map(open)), Vec::new(), 0);
    while let Some((statements, included)) = chain.last_mut() {
        match statements.next().map(|statement| (statement, &statement.kind)) {
            Some((_, StatementKind::Include(name))) if includes == MOST_INCLUDES => {
                let message = format!("modules are included more than {MOST_INCLUDES} times");
                return Err(Diagnostic::error(message).at(name.span));
            }
            Some((_, StatementKind::Include(_))) => {
                let module = included.next().copied().flatten();
                chain.extend(module.map(open));
                includes += 1;
            }
            Some((statement, _)) => expanded.push(statement.clone()),
            None => _ = chain.pop(),
        }
    }
    Ok(expanded)
}

impl Loader<'_> {
    fn parse(&mut self, file: FileId) -> Module {
        let statements = syntax::parse(file, &self.sources[file].text, &mut self.diagnostics);
        Module { file, statements: statements.into_iter().map(Rc::new).collect() }
    }

    fn path(&self, name: &Name) -> PathBuf {
        let extension = if name.text.to_ascii_lowercase().ends_with(".mat") { "" } else { ".mat" };
        let folder = self.sources[name.span.file].path.parent().unwrap_or(Path::new(""));
        folder.join(format!("{}{extension}", name.text))
    }
}

impl imports::Loader for Loader<'_> {
    /// The absolute path.
    type Key = PathBuf;
    type Import = Name;
    type Module = Module;

    fn imports(&self, module: &Module) -> Vec<Name> {
        let names = module.statements.iter().filter_map(|statement| match &statement.kind {
            StatementKind::Include(name) => Some(name.clone()),
            _ => None,
        });
        names.collect()
    }

    fn locate(&mut self, _: &Module, name: &Name) -> Result<PathBuf, Diagnostic> {
        let path = self.path(name);
        self.files.locate(&path).ok_or_else(|| {
            let refusal = Diagnostic::error(format!("cannot find the module `{}`", name.text));
            refusal.help(format!("there is no file `{}`", path.display())).at(name.span)
        })
    }

    fn read(&mut self, _: &Module, name: &Name, _: &PathBuf) -> Result<Module, Diagnostic> {
        let file = self.sources.load(self.files, &self.path(name)).map_err(|refusal| refusal.at(name.span))?;
        Ok(self.parse(file))
    }

    fn name(&self, module: &Module) -> String {
        self.sources[module.file].path.file_stem().unwrap_or_default().to_string_lossy().into()
    }

    fn cycle(&self, name: &Name, chain: &str) -> Diagnostic {
        Diagnostic::error(format!("the includes form a cycle: {chain}"))
            .help("move what these modules share into a new one that includes none of them")
            .at(name.span)
    }
}
