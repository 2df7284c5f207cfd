//! Finds and parses every file that a program imports, and refuses import cycles.

use super::ast::{Ast, Name, Path as ImportPath, Scope, ScopeId, deeper};
use super::{library, syntax};
use crate::frontend::Request;
use crate::source::{Diagnostic, FileId, Sources, Span};
use rustc_hash::FxHashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Which file each import names.
#[derive(Default)]
pub struct Modules {
    pub library: FxHashMap<&'static str, ScopeId>,
    /// For each file, its imports by name. One that could not be loaded is there, without a scope.
    pub imports: FxHashMap<ScopeId, FxHashMap<Arc<str>, Option<ScopeId>>>,
}

/// How much of the library is parsed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// Enough to compile a program, but not to suggest the name that a faulty one meant.
    Needed,
}

pub struct Loader<'a> {
    pub ast: Ast,
    pub modules: Modules,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    loaded: FxHashMap<PathBuf, ScopeId>,
    /// The files whose imports are being loaded, outermost first.
    chain: Vec<ScopeId>,
}

impl<'a> Loader<'a> {
    pub fn new(sources: &'a mut Sources, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        let (ast, modules, loaded) = Default::default();
        let mut loader = Self { ast, modules, sources, diagnostics, loaded, chain: Vec::new() };
        for module in library::ALWAYS_IN_SCOPE.iter().filter_map(|name| library::find(name)) {
            loader.library_module(module);
        }
        loader
    }

    /// Parses the library's definitions, now that the user's files are known.
    pub fn finish(mut self, extent: Extent) -> (Ast, Modules) {
        let files = self.ast.scopes.iter_enumerated().filter(|(_, scope)| scope.parent.is_none());
        let (library, own): (Vec<_>, Vec<_>) =
            files.map(|(id, scope)| (id, scope.name.clone())).partition(|(id, _)| self.ast.scopes[*id].is_library);
        let text = |name: &Name| &*self.sources[name.span.file].text;
        let modules: Vec<(&str, &str)> = library.iter().map(|(_, name)| (&*name.text, text(name))).collect();
        let parts = match extent {
            Extent::Whole => modules.iter().map(|(_, text)| std::iter::once(0..text.len()).collect()).collect(),
            Extent::Needed => library::needed(&modules, own.iter().map(|(_, name)| text(name))),
        };
        for ((scope, name), parts) in library.iter().zip(parts) {
            parts.into_iter().for_each(|part| {
                syntax::parse(&mut self.ast, *scope, &self.sources[name.span.file], part, self.diagnostics)
            });
        }
        (self.ast, self.modules)
    }

    /// Only its imports are read for now.
    pub fn library_module(&mut self, module: library::Module) -> ScopeId {
        if let Some(&scope) = self.modules.library.get(module.name) {
            return scope;
        }
        let file = self.sources.add(Path::new(module.path), module.text);
        let scope = self.add_scope(file, module.name, true);
        let lines = module
            .text
            .match_indices("import ")
            .map(|(at, _)| at)
            .filter(|&at| at == 0 || module.text[..at].ends_with('\n'));
        lines.for_each(|at| syntax::parse(&mut self.ast, scope, &self.sources[file], at..at + 1, self.diagnostics));
        self.modules.library.insert(module.name, scope);
        self.load_imports(scope, |loader, import| match library::find(&import.name.text) {
            Some(module) => Ok(loader.library_module(module)),
            None => Err(Diagnostic::error("the library has no such module").at(import.span())),
        });
        scope
    }

    pub fn user_file(&mut self, file: FileId, name: &str, request: &Request) -> ScopeId {
        let scope = self.add_scope(file, name, false);
        syntax::parse(&mut self.ast, scope, &self.sources[file], 0..self.sources[file].text.len(), self.diagnostics);
        let path = self.sources[file].path.clone();
        self.loaded.extend(request.files.locate(&path).map(|located| (located, scope)));
        self.chain.push(scope);
        self.load_imports(scope, |loader, import| deeper(|| loader.import(import, &path, request)));
        self.chain.pop();
        scope
    }

    /// The entries of a REPL, each inside the one before it. They share their imports.
    pub fn entries(&mut self, files: &[FileId], request: &Request) -> Vec<ScopeId> {
        let mut scopes: Vec<ScopeId> = Vec::new();
        for &file in files {
            let scope = self.add_scope(file, &format!("entry {}", scopes.len()), false);
            (self.ast.scopes[scope].parent, self.ast.scopes[scope].is_entry) = (scopes.last().copied(), true);
            scopes.push(scope);
            syntax::parse(
                &mut self.ast,
                scope,
                &self.sources[file],
                0..self.sources[file].text.len(),
                self.diagnostics,
            );
            self.load_imports(scopes[0], |loader, import| {
                loader.import(import, &loader.sources[import.name.span.file].path.clone(), request)
            });
        }
        scopes
    }

    fn add_scope(&mut self, file: FileId, name: &str, is_library: bool) -> ScopeId {
        let name = Name { text: name.into(), span: Span::new(file, 0, 0) };
        self.ast.scopes.push(Scope::new(name, None, is_library))
    }

    fn load_imports(&mut self, scope: ScopeId, load: impl Fn(&mut Self, &ImportPath) -> Result<ScopeId, Diagnostic>) {
        let mut imports = FxHashMap::default();
        for import in self.ast.scopes[scope].imports.clone() {
            let module = load(self, &import).map_err(|refusal| self.diagnostics.push(refusal)).ok();
            if imports.insert(import.name.text.clone(), module).is_some_and(|earlier| earlier != module) {
                let message = format!("two different imports are both named `{}`", import.name.text);
                self.diagnostics.push(Diagnostic::error(message).at(import.span()).help("rename one of the files"));
            }
        }
        self.modules.imports.insert(scope, imports);
    }

    fn import(&mut self, import: &ImportPath, importer: &Path, request: &Request) -> Result<ScopeId, Diagnostic> {
        let name = &import.name;
        let standard = library::find(&name.text).filter(|module| module.is_public() && import.qualifiers.is_empty());
        if let Some(module) = standard.filter(|module| module.is_reserved()) {
            return Ok(self.library_module(module));
        }
        let public = || library::modules().filter(|module| module.is_public()).map(|module| module.name);
        if !name.is_capital() {
            let message = format!("the name of a module starts with a capital, and `{}` does not", name.text);
            return Err(Diagnostic::error(message).suggest(name.span, &name.text, public()));
        }
        let folders = folders(importer, request);
        let mut candidates =
            folders.iter().flat_map(|folder| spellings(import).into_iter().map(|file| folder.join(file)));
        let found = {
            // A file named like a module of the library means that module, not itself.
            let itself = request.files.locate(importer).filter(|_| standard.is_some());
            candidates
                .find_map(|path| Some((request.files.locate(&path).filter(|it| Some(it) != itself.as_ref())?, path)))
        };
        match (found, standard) {
            (Some((located, path)), _) => match self.loaded.get(&located) {
                Some(scope) if self.chain.contains(scope) => Err(self.cycle(*scope, import)),
                Some(scope) => Ok(*scope),
                None => {
                    let file = self.sources.load(request.files, &path).map_err(|refusal| refusal.at(import.span()))?;
                    Ok(self.user_file(file, &name.text, request))
                }
            },
            (None, Some(module)) => Ok(self.library_module(module)),
            (None, None) => {
                let shown = |folder: &PathBuf| {
                    format!("`{}`", if folder == Path::new("") { Path::new(".") } else { folder }.display())
                };
                let folders: Vec<String> = folders.iter().map(shown).collect();
                let help = format!(
                    "there is no `{}` in {}; `-I DIR` adds a folder",
                    spellings(import)[0].display(),
                    folders.join(" or ")
                );
                let refusal =
                    Diagnostic::error(format!("cannot find the module `{}`", self.sources.text(import.span())));
                Err(refusal.suggest(import.span(), &name.text, public()).help(help))
            }
        }
    }

    fn cycle(&self, start: ScopeId, import: &ImportPath) -> Diagnostic {
        let members = self.chain.iter().skip_while(|&&scope| scope != start).chain([&start]);
        let names: Vec<&str> = members.map(|&scope| &*self.ast.scopes[scope].name.text).collect();
        Diagnostic::error(format!("the imports form a cycle: {}", names.join(" -> ")))
            .at(import.span())
            .help("move what these files share into a new one that imports none of them")
    }
}

/// Where the imports of a file are looked for, in order.
fn folders(importer: &Path, request: &Request) -> Vec<PathBuf> {
    let own = importer.parent().unwrap_or(Path::new("")).to_owned();
    let located = request.files.locate(importer).unwrap_or_default();
    let project = located.ancestors().skip(1).find(|folder| request.files.locate(&folder.join("ted.toml")).is_some());
    std::iter::once(own).chain(request.search.iter().cloned()).chain(project.map(|root| root.join("src"))).collect()
}

/// The files that an import may mean, the name as written first.
fn spellings(import: &ImportPath) -> Vec<PathBuf> {
    let forms = |name: &Name| {
        let mut forms = vec![name.text.to_string(), name.text.to_lowercase(), snake_case(&name.text)];
        forms.dedup();
        forms
    };
    let folders = (0..3).map(|form| {
        import.qualifiers.iter().map(move |name| forms(name).into_iter().cycle().nth(form).unwrap_or_default())
    });
    let mut folders: Vec<PathBuf> = folders.map(Iterator::collect).collect();
    folders.dedup();
    let files: Vec<String> = ["ted", "TED"]
        .iter()
        .flat_map(|end| forms(&import.name).into_iter().map(move |stem| format!("{stem}.{end}")))
        .collect();
    folders.iter().flat_map(|folder| files.iter().map(|file| folder.join(file))).collect()
}

fn snake_case(name: &str) -> String {
    let mut words = String::new();
    let mut follows_small = false;
    for letter in name.chars() {
        if letter.is_uppercase() && follows_small {
            words.push('_');
        }
        follows_small = letter.is_lowercase() || letter.is_numeric();
        words.extend(letter.to_lowercase());
    }
    words
}
