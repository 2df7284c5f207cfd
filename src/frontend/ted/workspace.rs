//! Keeps the files that have been checked, and after an edit checks again only what the edit can affect.
//!
//! A file is checked against the *interfaces* of its imports: their declarations, and the types inferred for those.
//! An interface has a version, which changes only when it does. So an edit inside a body stops at its own file.

mod imports;
#[cfg(test)]
mod tests;

use super::ast::{Scope, ScopeId, Tree, UnitId};
use super::checked::Checked;
use super::names::Imports;
use super::types::Head;
use super::typing::{Declarations, Signatures};
use super::{library, syntax};
use crate::cores;
use crate::frontend::Request;
use crate::source::{Diagnostic, FileId, Sources};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// It has to be used with the same [`Sources`] and the same search path throughout.
#[derive(Default)]
pub struct Workspace {
    pub(super) program: Checked,
    by_path: FxHashMap<PathBuf, UnitId>,
    modules: FxHashMap<UnitId, Module>,
    /// What the disk has answered since the last [`Workspace::refresh`].
    seen: imports::Seen,
    /// How many times a file has been checked.
    checks: usize,
}

/// One of the user's files.
struct Module {
    file: FileId,
    /// The name and the text that its syntax is of.
    parsed: Option<(Arc<str>, Arc<str>)>,
    /// What it was checked against, unless it has changed since.
    inputs: Option<Inputs>,
    interface: Option<Interface>,
    version: usize,
}

type VersionedImport = (Arc<str>, Option<(ScopeId, usize)>);

struct Inputs {
    imports: Vec<VersionedImport>,
    /// The other files that its diagnostics point into.
    quoted: Vec<(FileId, Arc<str>)>,
}

#[derive(PartialEq)]
struct Interface {
    declarations: String,
    unread_words: FxHashSet<Arc<str>>,
    signatures: Signatures,
    /// The versions of the files whose types the signatures mention, as an importer reaches their members too.
    exposed: BTreeMap<UnitId, usize>,
}

impl Workspace {
    /// Says that files may have changed. Until the next call, each is read at most once.
    pub fn refresh(&mut self) {
        self.seen = imports::Seen::default();
    }

    /// Makes the program that of `request.entry`, and gives what is wrong with its imports.
    pub(super) fn check_path(
        &mut self,
        request: &Request,
        sources: &mut Sources,
    ) -> Result<Vec<Diagnostic>, Diagnostic> {
        let unit = self.read(request.entry, request, sources)?;
        Ok(self.check_from(unit, &module_name(request.entry), request, sources))
    }

    /// The same for an entry that has been read.
    pub(super) fn check_file(&mut self, file: FileId, request: &Request, sources: &mut Sources) -> Vec<Diagnostic> {
        let unit = self.adopt(file, request, sources);
        self.check_from(unit, &module_name(request.entry), request, sources)
    }

    /// The entries of a REPL are one unit, each a scope inside the one before it. They share their imports.
    pub(super) fn check_entries(
        &mut self,
        files: &[FileId],
        request: &Request,
        sources: &mut Sources,
    ) -> Vec<Diagnostic> {
        let unit = self.adopt(files[0], request, sources);
        let (mut tree, mut parent) = (Tree::new(unit), None);
        for (position, &file) in files.iter().enumerate() {
            let scope = tree.add_file_scope(&format!("entry {position}"), file, false);
            (tree[scope].parent, tree[scope].is_entry) = (parent.replace(scope), true);
            let home = syntax::Home { scope, file_scope: unit.first(), is_library: false };
            syntax::parse(&mut tree, home, file, &sources[file], 0..sources[file].text.len());
        }
        self.program.ast.replace(unit, tree);
        self.module(unit).parsed = Some(("entry 0".into(), sources[files[0]].text.clone()));
        self.check_from(unit, "entry 0", request, sources)
    }

    pub(super) fn add_library<'n>(&mut self, names: impl IntoIterator<Item = &'n str>, sources: &mut Sources) {
        for name in library::ALWAYS_IN_SCOPE.iter().copied().chain(names) {
            library::find(name).into_iter().for_each(|module| _ = self.program.add_library_module(module, sources));
        }
    }

    fn module(&mut self, unit: UnitId) -> &mut Module {
        self.modules.get_mut(&unit).expect("each of the user's units has a module")
    }

    fn scope(&self, file: UnitId) -> &Scope {
        &self.program.ast[file.first::<ScopeId>()]
    }

    fn add_module(&mut self, path: PathBuf, file: FileId) -> UnitId {
        let unit = self.program.add_file();
        self.modules.insert(unit, Module { file, parsed: None, inputs: None, interface: None, version: 0 });
        self.by_path.insert(path, unit);
        unit
    }

    /// A file is named by whoever reaches it first in a program.
    fn parse(&mut self, unit: UnitId, name: &str, sources: &Sources) {
        let module = self.module(unit);
        let source = &sources[module.file];
        if !module.parsed.as_ref().is_some_and(|parsed| *parsed.0 == *name && Arc::ptr_eq(&parsed.1, &source.text)) {
            (module.parsed, module.inputs) = (Some((name.into(), source.text.clone())), None);
            let tree = syntax::parse_file(unit, name, false, module.file, source);
            self.program.ast.replace(unit, tree);
        }
    }

    /// Parses, on all cores, those of these units that are the user's and have never been parsed.
    fn parse_new(&mut self, mut files: Vec<(UnitId, &str)>, sources: &Sources) {
        let mut seen = FxHashSet::default();
        files.retain(|(unit, _)| self.modules.get(unit).is_some_and(|it| it.parsed.is_none()) && seen.insert(*unit));
        let files: Vec<_> = files.into_iter().map(|(unit, name)| (unit, name, self.modules[&unit].file)).collect();
        let trees =
            cores::map(&files, 4, |&(unit, name, file)| syntax::parse_file(unit, name, false, file, &sources[file]));
        for ((unit, name, file), tree) in files.into_iter().zip(trees) {
            self.module(unit).parsed = Some((name.into(), sources[file].text.clone()));
            self.program.ast.replace(unit, tree);
        }
    }

    fn check_from(&mut self, entry: UnitId, name: &str, request: &Request, sources: &mut Sources) -> Vec<Diagnostic> {
        self.add_library([], sources);
        self.program.separate();
        let imports::Loaded { reached, ordered, diagnostics } = self.load(entry, name, request, sources);
        self.program.files = reached;
        let order: Vec<UnitId> = ordered.iter().map(|(unit, _)| *unit).collect();
        ordered.into_iter().for_each(|(unit, imports)| self.update(unit, imports, sources));
        self.share_inference(&order);
        diagnostics
    }

    fn version(&self, unit: UnitId) -> usize {
        self.modules.get(&unit).map_or(0, |module| module.version)
    }

    /// Checks a file whose imports are up to date, unless it is too.
    fn update(&mut self, unit: UnitId, imports: imports::ImportList, sources: &Sources) {
        let versioned =
            |(name, scope): &(Arc<str>, Option<ScopeId>)| (name.clone(), scope.map(|it| (it, self.version(it.unit))));
        let versions: Vec<_> = imports.iter().map(versioned).collect();
        let is_current = self.modules[&unit].inputs.as_ref().is_some_and(|inputs| {
            inputs.imports == versions
                && inputs.quoted.iter().all(|(file, text)| Arc::ptr_eq(text, &sources[*file].text))
        });
        if is_current {
            return;
        }
        self.checks += 1;
        self.program.reset(unit, Imports::from_iter(imports));
        let interface = self.interface(unit);
        let quoted: FxHashSet<FileId> =
            self.program.diagnostics(unit).flat_map(|it| &it.labels).map(|label| label.0.file).collect();
        let module = self.module(unit);
        let quoted = quoted.into_iter().map(|file| (file, sources[file].text.clone())).collect();
        module.inputs = Some(Inputs { imports: versions, quoted });
        module.version += usize::from(module.interface.as_ref() != Some(&interface));
        module.interface = Some(interface);
    }

    fn interface(&self, unit: UnitId) -> Interface {
        let Checked { ast, types, .. } = &self.program;
        let mut signatures = self.program.signatures(unit).clone();
        let mentioned: FxHashSet<_> = signatures.types_mut().map(|ty| *ty).collect();
        let homes = mentioned.into_iter().flat_map(|ty| types.all_heads(ty)).filter_map(|head| match head {
            Head::Data(data) if data.unit != unit => Some((data.unit, self.version(data.unit))),
            _ => None,
        });
        Interface {
            declarations: ast.tree(unit).declarations.clone(),
            unread_words: self.scope(unit).unread_words.clone(),
            exposed: homes.collect(),
            signatures,
        }
    }

    /// Where an importer uses a definition that leaves its type open, the importer may decide it. That file and all
    /// that import it are then checked as one, for this program only.
    fn share_inference(&mut self, order: &[UnitId]) {
        let mut group = FxHashSet::default();
        loop {
            let (program, known) = (&self.program, group.len());
            group.extend(order.iter().flat_map(|&unit| &program.typing(unit).needs_together));
            if group.len() == known {
                return;
            }
            for &unit in order {
                if program.imports(unit).values().flatten().any(|import| group.contains(&import.unit)) {
                    group.insert(unit);
                }
            }
            let members: Vec<UnitId> = program.files.iter().copied().filter(|unit| group.contains(unit)).collect();
            self.checks += members.len();
            self.program.check_together(&members);
        }
    }
}

fn module_name(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}
