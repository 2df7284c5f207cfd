//! Projects: the folder under a `ted.toml`, and if that has a `[package]`, the packages that it depends on.

mod edit;
mod git;
mod lock;
mod manifest;
mod resolve;
mod tables;

pub use edit::add_dependency;
pub use manifest::{Library, Manifest, Origin, Reference, is_package_name};
pub use resolve::{Fetching, Refresh};

use crate::driver::{self, Cache, Error, HostPaths, Inputs};
use crate::frontend::Packages;
use crate::source::{Diagnostic, Sources};
use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

pub const MANIFEST: &str = "ted.toml";
/// The program of a project.
pub const MAIN: &str = "src/main.ted";

/// What the commands know of the project around a file. Outside a package, all of it is empty.
#[derive(Default)]
pub struct Project {
    /// From the working folder.
    pub root: PathBuf,
    pub manifest: Option<Manifest>,
    pub packages: Packages,
    /// The `[host]` of every package, this one's first.
    pub host: HostPaths,
    /// The manifests and the lock file.
    pub inputs: Inputs,
    /// What is wrong with them. After an error, the packages are incomplete.
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Sources,
    /// A line for each git dependency whose commit is new to the lock file.
    pub newly_locked: Vec<String>,
}

impl Project {
    pub fn is_sound(&self) -> bool {
        !self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// Opens each project once, and again when one of its manifests has changed.
#[derive(Default)]
pub struct Projects {
    known: Mutex<HashMap<PathBuf, Arc<Project>>>,
    /// Where no cache can be written, the fetched packages last as long as this.
    cache: OnceLock<Cache>,
}

impl Projects {
    /// The project that a file or a folder lies in.
    pub fn around(&self, path: &Path, fetching: Fetching) -> Arc<Project> {
        let Some(root) = root_of(path) else { return Arc::default() };
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        // Another command may have fetched what was missing.
        let may_have_healed = |project: &Project| fetching.is_read_only && !project.is_sound();
        match known.get(&root).filter(|project| project.inputs.are_unchanged() && !may_have_healed(project)) {
            Some(project) => project.clone(),
            None => {
                let cache = self.cache.get_or_init(Cache::open);
                let project = Arc::new(resolve::open(&root, None, fetching, &Refresh::Nothing, cache));
                known.insert(root, project.clone());
                project
            }
        }
    }
}

/// Opens a project, and asks the repositories again which commits its tags and branches stand for.
pub fn update(root: &Path, refresh: &Refresh) -> Project {
    resolve::open(root, None, Fetching::default(), refresh, &Cache::open())
}

/// The one absolute path of the nearest folder with a `ted.toml`, from a path upward.
pub fn root_of(path: &Path) -> Option<PathBuf> {
    let real = Path::new(".").join(path).ancestors().find_map(|path| path.canonicalize().ok())?;
    real.ancestors().find(|folder| folder.join(MANIFEST).is_file()).map(Path::to_owned)
}

/// Whether the `ted.toml` of a folder is a manifest, and not just a marker.
pub fn is_package(root: &Path) -> bool {
    manifest::is_manifest(&root.join(MANIFEST), &driver::Disk)
}

/// The source files in a folder of a project, without those of the projects inside it.
pub fn programs(folder: &Path) -> Result<Vec<PathBuf>, Error> {
    let (found, unread) = driver::readable_programs(&Path::new(".").join(folder));
    let root = root_of(folder);
    let own = found.iter().filter(|file| file.parent().and_then(root_of) == root);
    unread
        .into_iter()
        .next()
        .map_or_else(|| Ok(own.map(|file| file.strip_prefix(".").unwrap_or(file).into()).collect()), Err)
}

/// The way from the working folder to a real path. It is empty for that folder itself.
pub fn from_here(real: &Path) -> PathBuf {
    Path::new(".").canonicalize().map_or_else(|_| real.to_owned(), |here| relative(real, &here))
}

/// The way from `folder` to `path`, which are both real.
fn relative(path: &Path, folder: &Path) -> PathBuf {
    match path.components().zip(folder.components()).take_while(|(a, b)| a == b).count() {
        0 => path.to_owned(),
        shared => {
            let up = folder.components().skip(shared).map(|_| Component::ParentDir);
            up.chain(path.components().skip(shared)).collect()
        }
    }
}
