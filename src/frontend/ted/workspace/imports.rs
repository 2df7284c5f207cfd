//! Finds and reads every file that a program imports.

use super::*;
use crate::frontend::Package;
use crate::frontend::imports::{Graph, Loader};
use crate::frontend::ted::ast::{Name, Path as ImportPath};
use std::path::{Component, Path};

const MANY_IMPORTS: usize = 8;

#[derive(Default)]
pub struct Seen {
    located: FxHashMap<PathBuf, Option<PathBuf>>,
    read: FxHashSet<UnitId>,
    /// What each import of a file names, by its position.
    targets: FxHashMap<(UnitId, usize), Result<UnitId, Diagnostic>>,
}

/// The files of one program.
pub struct Loaded {
    /// The user's files, each before those that it is the first to import.
    pub reached: Vec<UnitId>,
    /// The same, each after all its imports, and with them.
    pub ordered: Vec<(UnitId, ImportList)>,
    pub diagnostics: Vec<Diagnostic>,
}

pub type ImportList = Vec<(Arc<str>, Option<ScopeId>)>;

struct Walk<'a> {
    workspace: &'a mut Workspace,
    request: &'a Request<'a>,
    sources: &'a mut Sources,
    reached: Vec<UnitId>,
}

impl Loader for Walk<'_> {
    type Key = UnitId;
    type Import = (usize, ImportPath);
    type Module = UnitId;

    fn imports(&self, &unit: &UnitId) -> Vec<Self::Import> {
        let program = &self.workspace.program;
        if program.is_library(unit) {
            Vec::new()
        } else {
            self.workspace.scope(unit).imports.iter().map(|import| import.path.clone()).enumerate().collect()
        }
    }

    fn locate(&mut self, &importer: &UnitId, (position, import): &Self::Import) -> Result<UnitId, Diagnostic> {
        if let Some(known) = self.workspace.seen.targets.get(&(importer, *position)) {
            return known.clone();
        }
        let found = self.workspace.find(import, self.request, self.sources).map(|scope| scope.unit);
        self.workspace.seen.targets.insert((importer, *position), found.clone());
        found
    }

    fn read(&mut self, _: &UnitId, (_, import): &Self::Import, &unit: &UnitId) -> Result<UnitId, Diagnostic> {
        if !self.workspace.program.is_library(unit) {
            self.workspace.parse(unit, &import.name.text, self.sources);
            self.reached.push(unit);
            self.parse_imports_ahead(unit);
        }
        Ok(unit)
    }

    fn name(&self, &unit: &UnitId) -> String {
        self.workspace.scope(unit).name.text.to_string()
    }

    fn cycle(&self, (_, import): &Self::Import, chain: &str) -> Diagnostic {
        Diagnostic::error(format!("the imports form a cycle: {chain}"))
            .at(import.span())
            .help("move what these files share into a new one that imports none of them")
    }
}

impl Walk<'_> {
    /// The walk would parse them one after another.
    fn parse_imports_ahead(&mut self, importer: UnitId) {
        let imports = self.imports(&importer);
        if imports.len() >= MANY_IMPORTS {
            let found = imports.iter().filter_map(|it| Some((self.locate(&importer, it).ok()?, &*it.1.name.text)));
            let files: Vec<_> = found.collect();
            self.workspace.parse_new(files, self.sources);
        }
    }
}

impl Workspace {
    fn locate(&mut self, path: &Path, request: &Request) -> Option<PathBuf> {
        self.seen.located.entry(path.to_owned()).or_insert_with(|| request.files.locate(path)).clone()
    }

    pub(super) fn adopt(&mut self, file: FileId, request: &Request, sources: &mut Sources) -> UnitId {
        let path = &sources[file].path;
        let located = self.locate(path, request).unwrap_or_else(|| path.clone());
        sources.set_membership(file, request.packages.membership(&located));
        let unit = self.add_module(located, file);
        self.seen.read.insert(unit);
        unit
    }

    pub(super) fn read(&mut self, path: &Path, request: &Request, sources: &mut Sources) -> Result<UnitId, Diagnostic> {
        let located = self.locate(path, request).unwrap_or_else(|| path.to_owned());
        let Some(&unit) = self.by_path.get(&located) else {
            return sources.load(request.files, path).map(|file| self.adopt(file, request, sources));
        };
        if !self.seen.read.contains(&unit) {
            sources.reload(self.modules[&unit].file, request.files, path)?;
            sources.set_membership(self.modules[&unit].file, request.packages.membership(&located));
            self.seen.read.insert(unit);
        }
        Ok(unit)
    }

    pub(super) fn load(&mut self, entry: UnitId, name: &str, request: &Request, sources: &mut Sources) -> Loaded {
        self.parse(entry, name, sources);
        let (mut graph, mut diagnostics) = (Graph::new(), Vec::new());
        let mut walk = Walk { workspace: self, request, sources, reached: vec![entry] };
        walk.parse_imports_ahead(entry);
        let order = graph.load(&mut walk, Some(entry), entry, &mut diagnostics);
        let (reached, mut ordered) = (walk.reached, Vec::new());
        for id in order.into_iter().filter(|&id| !self.program.is_library(graph[id])) {
            let (mut imports, mut named) = (Vec::new(), FxHashMap::default());
            for (import, module) in self.scope(graph[id]).imports.iter().zip(graph.imported(id)) {
                if named.insert(&import.name.text, module).is_some_and(|earlier| earlier != module) {
                    let message = format!("two different imports are both named `{}`", import.name.text);
                    diagnostics.push(
                        Diagnostic::error(message)
                            .at(import.path.span())
                            .help("give one another name: `import Shapes.Circle as Round;`"),
                    );
                }
                imports.push((import.name.text.clone(), module.map(|module| graph[module].first())));
            }
            ordered.push((graph[id], imports));
        }
        Loaded { reached, ordered, diagnostics }
    }

    fn find(&mut self, import: &ImportPath, request: &Request, sources: &mut Sources) -> Result<ScopeId, Diagnostic> {
        let importer = &sources[import.name.span.file].path.clone();
        let name = &import.name;
        let standard = library::find(&name.text).filter(|module| module.is_public() && import.qualifiers.is_empty());
        if let Some(module) = standard.filter(|module| module.is_reserved()) {
            return Ok(self.program.add_library_module(module, sources));
        }
        let public = || library::modules().filter(|module| module.is_public()).map(|module| module.name);
        if !name.is_capital() {
            let message = format!("the name of a module starts with a capital, and `{}` does not", name.text);
            return Err(Diagnostic::error(message).suggest(name.span, &name.text, public()));
        }
        let places = self.places(importer, import, request);
        let mut candidates = places.folders.iter().flat_map(|folder| places.files.iter().map(|file| folder.join(file)));
        // A file named like a module of the library means that module, not itself.
        let itself = standard.and_then(|_| self.locate(importer, request));
        let found = candidates.find(|path| self.locate(path, request).is_some_and(|it| Some(it) != itself));
        match (found, standard) {
            (Some(path), _) => self.read(&path, request, sources).map(UnitId::first).map_err(|it| it.at(import.span())),
            (None, Some(module)) => Ok(self.program.add_library_module(module, sources)),
            (None, None) => {
                let refusal = Diagnostic::error(format!("cannot find the module `{}`", sources.text(import.span())));
                Err(refusal.suggest(import.span(), &name.text, public()).help(places.explain_absence(import, request)))
            }
        }
    }

    /// A package sees its own modules and those of the dependencies that it names. `-I` is for the one being built.
    fn places<'r>(&mut self, importer: &Path, import: &ImportPath, request: &Request<'r>) -> Places<'r> {
        let own = importer.parent().unwrap_or(Path::new(""));
        let (root, real_root) = self.project(importer, own, request).unzip();
        let package = real_root.and_then(|root| request.packages.at(&root));
        if let Some((first, rest)) = import.qualifiers.split_first()
            && let Some(&dependency) = package.and_then(|package| package.dependencies.get(&*first.text))
        {
            let folders = vec![request.packages.0[dependency].modules.clone()];
            return Places { folders, files: spellings(rest, &import.name), package, is_dependency: true };
        }
        let search = if package.is_some_and(|it| request.packages.is_dependency(it)) { &[] } else { request.search };
        let mut folders: Vec<_> = [own.to_owned()].into_iter().chain(search.iter().cloned()).collect();
        folders.extend(root.map(|root| root.join("src")).filter(|modules| !folders.contains(modules)));
        Places { folders, files: spellings(&import.qualifiers, &import.name), package, is_dependency: false }
    }

    /// The nearest folder above a file that holds a `ted.toml`, and its real path. The first is named from the file's
    /// own path, since paths end up in the built program, which has to be the same wherever the project lies.
    fn project(&mut self, file: &Path, folder: &Path, request: &Request) -> Option<(PathBuf, PathBuf)> {
        let real = match self.locate(file, request) {
            Some(located) => located.parent()?.to_owned(),
            None => request.files.locate_folder(folder)?,
        };
        let manifest = |root: &Path| root.join("ted.toml");
        let mut above = real.ancestors().enumerate();
        let (height, root, wanted) =
            above.find_map(|(height, root)| Some((height, root, self.locate(&manifest(root), request)?)))?;
        let climb = |shortens: bool| {
            let mut path = folder.to_owned();
            for _ in 0..height {
                let is_named = matches!(path.components().next_back(), Some(Component::Normal(_)));
                if shortens && is_named { _ = path.pop() } else { path.push("..") }
            }
            path
        };
        // A link on the way may lead somewhere else.
        let mut spellings = [climb(true), climb(false)].into_iter();
        let spelled = spellings.find(|it| self.locate(&manifest(it), request).as_ref() == Some(&wanted));
        Some((spelled.unwrap_or_else(|| root.to_owned()), root.to_owned()))
    }
}

/// Where one import is looked for: each of the files in each of the folders, in order.
struct Places<'a> {
    folders: Vec<PathBuf>,
    files: Vec<PathBuf>,
    /// The importer's.
    package: Option<&'a Package>,
    /// Whether the import names one of its dependencies.
    is_dependency: bool,
}

impl Places<'_> {
    fn explain_absence(&self, import: &ImportPath, request: &Request) -> String {
        let shown = |folder: &PathBuf| format!("`{}`", if folder == "" { Path::new(".") } else { folder }.display());
        let folders: Vec<String> = self.folders.iter().map(shown).collect();
        let absence = format!("there is no `{}` in {}", self.files[0].display(), folders.join(" or "));
        let Some(package) = self.package else { return format!("{absence}; `-I DIR` adds a folder") };
        let holds_it = |&(_, &dependency): &(&String, &usize)| {
            let modules = &request.packages.0[dependency].modules;
            self.files.iter().any(|file| request.files.locate(&modules.join(file)).is_some())
        };
        match (import.qualifiers.first(), package.dependencies.iter().find(holds_it)) {
            (None, Some((name, _))) => format!("`{name}` has one: write `import {name}.{};`", import.name.text),
            (Some(first), _) if !self.is_dependency && !first.is_capital() => {
                format!("`{}` has no dependency `{}`, which `ted add` can add, and {absence}", package.name, first.text)
            }
            _ => absence,
        }
    }
}

/// The files that an import may mean, the name as written first.
fn spellings(qualifiers: &[Name], name: &Name) -> Vec<PathBuf> {
    let forms = |name: &Name| {
        let mut forms = vec![name.text.to_string(), name.text.to_lowercase(), snake_case(&name.text)];
        forms.dedup();
        forms
    };
    let folders = (0..3)
        .map(|form| qualifiers.iter().map(move |name| forms(name).into_iter().cycle().nth(form).unwrap_or_default()));
    let mut folders: Vec<PathBuf> = folders.map(Iterator::collect).collect();
    folders.dedup();
    let files: Vec<String> = ["ted", "TED"]
        .iter()
        .flat_map(|end| forms(name).into_iter().map(move |stem| format!("{stem}.{end}")))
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
