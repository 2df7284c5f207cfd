//! Follows the dependencies of a package, fetches those that are missing, and keeps `ted.lock` up to date.
//!
//! A program holds one package of each name. There are no ranges of versions, so there is nothing to search for.

use super::git::{self, Checkout};
use super::lock::{self, Lock, Pin};
use super::manifest::{self, Dependency, Manifest, Origin, Reference};
use super::tables::Text;
use super::{MANIFEST, Project, from_here, relative};
use crate::driver::{self, Cache, Error, Recorder};
use crate::frontend::Package;
use crate::source::{Diagnostic, Files, Span};
use std::path::{Component, Path, PathBuf};

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Fetching {
    /// Fail if ted.lock would change
    #[arg(long)]
    locked: bool,
    /// Fail rather than fetch a dependency
    #[arg(long)]
    pub(super) offline: bool,
    #[arg(skip)]
    pub(super) is_read_only: bool,
}

impl Fetching {
    /// For an editor, where opening a file must neither reach the network nor write.
    pub const READ_ONLY: Self = Self { locked: false, offline: true, is_read_only: true };
}

/// The dependencies whose locked commits are forgotten.
pub enum Refresh {
    Nothing,
    Named(Vec<String>),
    All,
}

/// Where a package lies.
struct Location {
    root: PathBuf,
    /// For one that came from git, all that was fetched. Its paths may not lead out of that.
    checkout: Option<PathBuf>,
    /// For messages: `tag v1.0, commit 0a1b2c3d4e5f`.
    description: String,
}

/// How a package was first reached.
struct Route {
    chain: String,
    span: Option<Span>,
}

struct Resolver<'a> {
    project: Project,
    root: &'a Path,
    files: Recorder,
    fetching: Fetching,
    cache: &'a Cache,
    /// The pins that still hold, and those that have been used.
    pins: Lock,
    used: Lock,
    /// One for each of the project's packages.
    routes: Vec<Route>,
    /// The packages that wait for their dependencies.
    open: Vec<usize>,
}

/// `root` is real. An `edited` manifest stands in for that on the disk, and replaces it if all goes well.
pub(super) fn open(root: &Path, edited: Option<&str>, fetching: Fetching, refresh: &Refresh, cache: &Cache) -> Project {
    let project = Project { root: from_here(root), ..Project::default() };
    let (files, pins, used, routes, open) = Default::default();
    let mut resolver = Resolver { project, root, files, fetching, cache, pins, used, routes, open };
    if manifest::is_manifest(&resolver.project.root.join(MANIFEST), &resolver.files)
        && let Err(faults) = resolver.resolve(edited, refresh)
    {
        resolver.project.diagnostics.extend(faults);
    }
    Project { inputs: resolver.files.finish(), ..resolver.project }
}

/// The errors that are not yet among the project's diagnostics.
type Faults = Vec<Diagnostic>;

impl Resolver<'_> {
    fn resolve(&mut self, edited: Option<&str>, refresh: &Refresh) -> Result<(), Faults> {
        let [path, lock_path] = [MANIFEST, lock::FILE].map(|name| self.project.root.join(name));
        let file = match edited {
            Some(text) => self.project.sources.add(&path, text),
            None => self.project.sources.load(&self.files, &path).map_err(|fault| vec![fault])?,
        };
        let manifest = manifest::read(file, &self.project.sources, &mut self.project.diagnostics).ok_or(Vec::new())?;
        let old = match self.read_lock(&lock_path) {
            Err(_) if matches!(refresh, Refresh::All) => None,
            old => Some(old?),
        };
        self.pins = kept(old.clone().unwrap_or_default(), refresh, &manifest);
        let location = Location { root: self.root.to_owned(), checkout: None, description: String::new() };
        self.add(&manifest, &location, Route { chain: manifest.release.name.clone(), span: None });
        if let Some(library) = manifest.library.as_ref().filter(|it| !self.root.join(&it.entry).is_file()) {
            self.files.locate(&self.project.root.join(&library.entry));
            let fault = Diagnostic::error(format!("there is no file `{}`", library.entry.escape_debug()));
            let help = "`entry` names the file whose functions are the library, from the folder of `ted.toml`";
            self.project.diagnostics.push(fault.at(library.entry_span).help(help));
        }
        self.require_known(refresh, &manifest);
        self.project.manifest = Some(manifest);
        if !self.project.is_sound() || self.fetching.is_read_only {
            return Ok(());
        }
        let save = |path: &Path, text: &str| driver::save(path, text.as_bytes()).map_err(|error| vec![fault(&error)]);
        if old.as_ref() != Some(&self.used) {
            if self.fetching.locked {
                return Err(vec![out_of_date("it does not hold just the git dependencies of `ted.toml`")]);
            }
            save(&lock_path, &lock::text(&self.used))?;
            self.files.note_change(&lock_path);
            let new = self.used.iter().filter(|pin| old.as_ref().is_none_or(|old| !old.contains(pin)));
            self.project.newly_locked =
                new.map(|it| format!("{} at {}", it.name, describe(&it.reference, &it.commit))).collect();
        }
        edited.map_or(Ok(()), |text| save(&path, &with_line_ends_of(&path, text)))
    }

    fn read_lock(&mut self, path: &Path) -> Result<Lock, Faults> {
        if self.files.locate(path).is_none() {
            return Ok(Lock::new());
        }
        let file = self.project.sources.load(&self.files, path).map_err(|fault| vec![fault])?;
        lock::read(file, &self.project.sources)
    }

    fn require_known(&mut self, refresh: &Refresh, manifest: &Manifest) {
        let Refresh::Named(names) = refresh else { return };
        let is_known = |name: &&String| {
            self.project.packages.0.iter().any(|it| it.name == **name)
                || manifest.dependencies.iter().any(|it| it.name == **name)
        };
        if let Some(name) = names.iter().find(|name| !is_known(name)).filter(|_| self.project.is_sound()) {
            self.project.diagnostics.push(Diagnostic::error(format!("there is no dependency `{name}`")));
        }
    }

    /// Adds a package, and then its dependencies. Gives its position.
    fn add(&mut self, manifest: &Manifest, location: &Location, route: Route) -> usize {
        let (position, name) = (self.routes.len(), manifest.release.name.clone());
        let (root, modules) = (location.root.clone(), location.shown().join("src"));
        self.project.packages.0.push(Package {
            name,
            root,
            modules,
            is_fetched: location.checkout.is_some(),
            dependencies: Default::default(),
        });
        self.routes.push(route);
        let [classpath, erl_path] = [&manifest.classpath, &manifest.erl_path].map(|it| self.host_paths(it, location));
        self.project.host.classpath.extend(classpath);
        self.project.host.erl_path.extend(erl_path);
        self.open.push(position);
        for dependency in &manifest.dependencies {
            match self.follow(dependency, location) {
                Ok(found) => {
                    self.project.packages.0[position]
                        .dependencies
                        .insert(manifest::import_name(&dependency.name), found);
                }
                Err(faults) => self.project.diagnostics.extend(faults),
            }
        }
        self.open.pop();
        position
    }

    /// A dependency's `[host]` may name what only its own build makes, so only what is there counts.
    fn host_paths(&mut self, written: &[Text], location: &Location) -> Vec<PathBuf> {
        let (is_dependency, mut paths) = (location.root != self.root, Vec::new());
        for Text { value, span } in written {
            let path = Path::new(".").join(location.shown()).join(value);
            let real = driver::without_wildcard(&path).unwrap_or(&path).canonicalize();
            if real.as_ref().is_ok_and(|real| !location.may_reach(real)) {
                self.project.diagnostics.push(leads_out(value).at(*span));
            } else if real.is_ok() || !is_dependency {
                paths.push(path.components().collect());
            }
        }
        paths
    }

    fn follow(&mut self, dependency: &Dependency, importer: &Location) -> Result<usize, Faults> {
        let Dependency { name, origin, span } = dependency;
        let (location, pin) = match origin {
            Origin::Path(path) => self.locate(path, importer).map(|location| (location, None)),
            Origin::Git { url, reference } => {
                self.fetch(name, url, reference, importer).map(|(it, pin)| (it, Some(pin)))
            }
        }
        .map_err(|fault| vec![fault.at(*span)])?;
        let known = self.project.packages.0.iter().position(|package| package.root == location.root);
        let position = match known {
            Some(position) if self.open.contains(&position) => return Err(vec![self.cycle(position, *span)]),
            Some(position) => position,
            None => self.add_dependency(dependency, &location)?,
        };
        if let Some(pin) = pin.map(|pin| Pin { name: self.project.packages.0[position].name.clone(), ..pin }) {
            self.used.insert(pin);
        }
        Ok(position)
    }

    fn add_dependency(&mut self, dependency: &Dependency, location: &Location) -> Result<usize, Faults> {
        let (path, span) = (location.shown().join(MANIFEST), dependency.span);
        if self.files.locate(&path).is_none() || !manifest::is_manifest(&path, &self.files) {
            let fault = Diagnostic::error(format!("`{}` ({}) is not a package", dependency.name, location.description));
            return Err(vec![fault.at(span).help("a package has a `ted.toml` with a `[package]` in its top folder")]);
        }
        let (sources, mut found) = (&mut self.project.sources, Vec::new());
        let file = sources.load(&self.files, &path).map_err(|fault| vec![fault.at(span)])?;
        let manifest = manifest::read(file, sources, &mut found);
        // Its warnings are for its authors.
        let manifest = manifest.ok_or_else(|| found.into_iter().filter(Diagnostic::is_error).collect::<Faults>())?;
        let name = &manifest.release.name;
        let route = Route { chain: format!("{} ({})", self.chain(0, name), location.description), span: Some(span) };
        match self.project.packages.0.iter().position(|package| package.name == *name) {
            Some(other) if self.open.contains(&other) && location.checkout.is_some() => {
                Err(vec![self.cycle(other, span)])
            }
            Some(other) => Err(vec![conflict(name, &self.routes[other], &route)]),
            None => Ok(self.add(&manifest, location, route)),
        }
    }

    /// `a -> b -> last`, from one of the open packages on.
    fn chain(&self, first: usize, last: &str) -> String {
        let members = self.open.iter().skip_while(|&&position| position != first);
        members.map(|&position| &*self.project.packages.0[position].name).chain([last]).collect::<Vec<_>>().join(" -> ")
    }

    fn cycle(&self, first: usize, span: Span) -> Diagnostic {
        let chain = self.chain(first, &self.project.packages.0[first].name);
        Diagnostic::error(format!("the dependencies form a cycle: {chain}"))
            .at(span)
            .help("move what these packages share into a new one that depends on none of them")
    }

    fn locate(&mut self, path: &str, importer: &Location) -> Result<Location, Diagnostic> {
        let Some(root) = importer.root.join(path).canonicalize().ok().filter(|root| root.is_dir()) else {
            self.files.locate(&importer.shown().join(path).join(MANIFEST));
            let fault = Diagnostic::error(format!("there is no folder `{}`", path.escape_debug()));
            return Err(fault.help("a `path` starts at the folder of this `ted.toml`"));
        };
        if !importer.may_reach(&root) {
            return Err(leads_out(path));
        }
        let description = match importer.checkout {
            Some(_) => format!("{path} of {}", importer.description),
            None => Path::new(".").join(from_here(&root)).display().to_string().replacen("./../", "../", 1),
        };
        Ok(Location { root, checkout: importer.checkout.clone(), description })
    }

    fn fetch(
        &mut self,
        name: &str,
        url: &str,
        reference: &Reference,
        importer: &Location,
    ) -> Result<(Location, Pin), Diagnostic> {
        // The lock file spells a repository on this disk from its own folder.
        let (address, url) = match git::is_relative_path(url) {
            true if importer.checkout.is_some() => return Err(leads_out(url)),
            true => (importer.root.join(url), lexical(&relative(&importer.root, self.root).join(url))),
            false => (url.into(), url.into()),
        };
        let fits = |pin: &&Pin| !matches!(reference, Reference::Rev(start) if !pin.commit.starts_with(start));
        let pinned = self.pins.iter().filter(|pin| pin.url == url && pin.reference == *reference).find(fits);
        if pinned.is_none() && self.fetching.locked {
            return Err(out_of_date(&format!("it has no commit for `{name}` at {reference}")));
        }
        let exact = pinned.map_or_else(|| reference.clone(), |pin| Reference::Rev(pin.commit.clone()));
        let cached = if let Reference::Rev(commit) = &exact { git::cached(commit, self.cache) } else { None };
        let Checkout { commit, folder } = match cached {
            Some(checkout) => checkout,
            None if self.fetching.offline => {
                let advice =
                    if self.fetching.is_read_only { "run `ted check`" } else { "run this once without `--offline`" };
                return Err(
                    Diagnostic::error(format!("`{name}` has not been fetched")).help(format!("{advice} to fetch it"))
                );
            }
            None => git::fetch(address.as_os_str(), &exact, self.cache).map_err(|error| {
                let why = if let Error::ToolFailed { output, .. } = error { output } else { error.to_string() };
                let advice =
                    if pinned.is_some() { "\nif the locked commit is gone, `ted update` picks another" } else { "" };
                Diagnostic::error(format!("cannot fetch `{name}` at {exact} from `{url}`"))
                    .help(format!("{}{advice}", why.trim()))
            })?,
        };
        let root = folder.canonicalize().map_err(|error| fault(&Error::io("read", &folder)(error)))?;
        let location = Location { checkout: Some(root.clone()), root, description: describe(reference, &commit) };
        let pin = Pin { name: name.into(), url, reference: reference.clone(), commit };
        // Whoever else asks for this branch gets the same commit.
        self.pins.insert(pin.clone());
        Ok((location, pin))
    }
}

impl Location {
    fn shown(&self) -> PathBuf {
        if self.checkout.is_some() { self.root.clone() } else { from_here(&self.root) }
    }

    fn may_reach(&self, real: &Path) -> bool {
        self.checkout.as_ref().is_none_or(|checkout| real.starts_with(checkout))
    }
}

/// The pins that a refresh leaves. It names a package by its own name, or by its key in the manifest.
fn kept(mut pins: Lock, refresh: &Refresh, manifest: &Manifest) -> Lock {
    let is_key = |name: &String, pin: &Pin| {
        let mut named = manifest.dependencies.iter().filter(|dependency| dependency.name == *name);
        named.any(|dependency| matches!(&dependency.origin, Origin::Git { url, .. } if *url == pin.url))
    };
    pins.retain(|pin| match refresh {
        Refresh::Nothing => true,
        Refresh::Named(names) => !names.iter().any(|name| *name == pin.name || is_key(name, pin)),
        Refresh::All => false,
    });
    pins
}

/// The path without its `.` and its `NAME/..`.
fn lexical(path: &Path) -> String {
    let mut parts = Vec::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        match (part, parts.last()) {
            (Component::ParentDir, Some(Component::Normal(_))) => _ = parts.pop(),
            _ => parts.push(part),
        }
    }
    parts.iter().map(|part| part.as_os_str().to_string_lossy()).collect::<Vec<_>>().join("/")
}

fn with_line_ends_of(path: &Path, text: &str) -> String {
    let is_windows = std::fs::read(path).is_ok_and(|bytes| bytes.contains(&b'\r'));
    if is_windows { text.replace('\n', "\r\n") } else { text.into() }
}

fn describe(reference: &Reference, commit: &str) -> String {
    let commit = format!("commit {}", &commit[..12]);
    if matches!(reference, Reference::Rev(_)) { commit } else { format!("{reference}, {commit}") }
}

fn fault(error: &Error) -> Diagnostic {
    Diagnostic::error(error.to_string())
}

fn leads_out(path: &str) -> Diagnostic {
    Diagnostic::error(format!("`{}` leads out of the repository that this package came from", path.escape_debug()))
}

fn out_of_date(why: &str) -> Diagnostic {
    Diagnostic::error(format!("`ted.lock` is out of date: {why}"))
        .help("run this once without `--locked`, and commit the file")
}

fn conflict(name: &str, first: &Route, second: &Route) -> Diagnostic {
    let fault = Diagnostic::error(format!("two different versions of `{name}` are needed"));
    let places = [second, first].into_iter().filter_map(|route| Some((route.span?, &route.chain)));
    let fault = places.fold(fault, |fault, (span, chain)| fault.label(span, chain));
    fault.help("a program holds one package of each name: have both use the same commit or the same folder")
}
