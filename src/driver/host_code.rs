//! Where the user's own Java and Erlang lie, which `extern fun` calls.

use super::{Cache, Disk, Error, Inputs, Target};
use crate::backend::Unit;
use crate::ir::Program;
use crate::passes::Level;
use crate::source::Files;
use std::path::{Path, PathBuf};
use std::{env, fs};

#[derive(Clone, Default, clap::Args)]
pub struct HostCode {
    /// Jars and folders that `extern fun` calls, as for `java`; `DIR/*` is every jar there (jvm only)
    #[arg(long, value_name = "PATH")]
    classpath: Vec<PathBuf>,
    /// An OTP application, or a folder of .beam files, that `extern fun` calls (beam only)
    #[arg(long, value_name = "DIR")]
    erl_path: Vec<PathBuf>,
    #[arg(skip)]
    declared: HostPaths,
}

/// The `[host]` of a manifest.
#[derive(Clone, Default)]
pub struct HostPaths {
    pub classpath: Vec<PathBuf>,
    pub erl_path: Vec<PathBuf>,
}

/// The code of a program, and the user's own that it needs.
pub struct Emitted {
    pub units: Vec<Unit>,
    pub host_code: Vec<PathBuf>,
}

impl HostCode {
    /// The options, and after them a project's own paths.
    pub fn and(&self, declared: &HostPaths) -> Self {
        Self { declared: declared.clone(), ..self.clone() }
    }

    /// The same, in a form that a change of the working folder does not affect.
    pub fn anchored(mut self) -> Self {
        for list in [&mut self.classpath, &mut self.erl_path] {
            *list = entries(list).map(|path| std::path::absolute(&path).unwrap_or(path)).collect();
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        Target::ALL.into_iter().all(|target| self.written(target) == (&[], &[]))
    }

    /// For each host whose code is given, the first binding that the code lacks.
    pub fn faults(&self, program: &Program, cache: &Cache) -> Vec<Error> {
        let hosts = Target::ALL.into_iter().filter(|&target| self.written(target) != (&[], &[]));
        // A function that has no body for a host is no fault until the program is built for that host.
        let check = |target: Target| {
            let mut program = program.clone();
            program.boundary.externs.retain(|external| external.binding(target.platform()).is_some());
            self.check_strictly(&program, target, cache).err()
        };
        hosts.filter(|_| !program.boundary.externs.is_empty()).filter_map(check).collect()
    }

    fn written(&self, target: Target) -> (&[PathBuf], &[PathBuf]) {
        match target {
            Target::Vm => (&[], &[]),
            Target::Jvm => (&self.classpath, &self.declared.classpath),
            Target::Beam => (&self.erl_path, &self.declared.erl_path),
        }
    }

    /// Absolute paths that exist. A manifest speaks for all the programs of its project, so its paths count only for
    /// one that calls the host.
    pub fn paths(&self, program: &Program, target: Target) -> Result<Vec<PathBuf>, Error> {
        let calls_host = program.boundary.externs.iter().any(|external| external.binding(target.platform()).is_some());
        let (given, declared) = self.written(target);
        let mut paths = Vec::new();
        for path in entries(given).chain(declared.iter().filter(|_| calls_host).cloned()) {
            let found = without_wildcard(&path).unwrap_or(&path);
            let found =
                fs::metadata(found).and_then(|_| std::path::absolute(found)).map_err(Error::io("read", found))?;
            paths.extend(if without_wildcard(&path).is_some() { matches(&found, target) } else { vec![found] });
        }
        Ok(paths)
    }

    /// Checks the bindings of a program, and generates its code.
    pub fn emit(&self, program: Program, target: Target, level: Level, cache: &Cache) -> Result<Emitted, Error> {
        self.check(&program, target, cache)?;
        Ok(Emitted { host_code: self.paths(&program, target)?, units: super::emit(program, target, level)? })
    }

    /// Notes every file that a program may take from these paths, apart from what is under `output`.
    pub fn add_to(&self, inputs: &mut Inputs, program: &Program, target: Target, output: &Path) {
        let paths = self.paths(program, target).unwrap_or_default();
        let files = match target {
            Target::Vm => Vec::new(),
            Target::Jvm => super::jvm::class_path::sources(&paths, &[output]),
            Target::Beam => super::beam::host_code::sources(&paths),
        };
        files.iter().for_each(|file| inputs.add(file));
    }
}

/// As for `java`, an empty entry is the working folder.
fn entries(lists: &[PathBuf]) -> impl Iterator<Item = PathBuf> {
    lists.iter().flat_map(env::split_paths).map(|path| if path == *"" { ".".into() } else { path })
}

/// The folder of `DIR/*`.
pub fn without_wildcard(path: &Path) -> Option<&Path> {
    let folder = path.parent().filter(|_| path.ends_with("*"))?;
    Some(if folder == "" { Path::new(".") } else { folder })
}

/// The jars in a folder, or for Erlang the applications, in order.
fn matches(folder: &Path, target: Target) -> Vec<PathBuf> {
    let mut found: Vec<PathBuf> = if target == Target::Jvm {
        let is_jar =
            |path: &PathBuf| path.extension().is_some_and(|extension| extension == "jar" || extension == "JAR");
        Disk.list(folder).into_iter().filter(is_jar).collect()
    } else {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        entries.filter(|path| path.join("ebin").is_dir()).collect()
    };
    found.sort();
    found
}

/// The files and folders at any depth in a folder, in order, each with its path from there. Links are followed. What is
/// hidden is left out, as a class path may well be a whole working copy.
pub(super) fn walk(folder: &Path, left_out: &[&Path]) -> Result<Vec<(String, PathBuf)>, Error> {
    let left_out: Vec<PathBuf> = left_out.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let is_wanted = |entry: &walkdir::DirEntry| {
        !entry.file_name().as_encoded_bytes().starts_with(b".")
            && !entry.path().canonicalize().is_ok_and(|real| left_out.contains(&real))
    };
    let entries = walkdir::WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
    let mut found = Vec::new();
    for entry in entries.filter_entry(is_wanted) {
        match entry {
            Ok(entry) if entry.file_type().is_dir() || entry.file_type().is_file() => {
                let inside = entry.path().strip_prefix(folder).unwrap_or(entry.path());
                let name = inside.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
                found.push((if entry.file_type().is_dir() { name + "/" } else { name }, entry.into_path()));
            }
            Err(error) if error.io_error().is_some_and(|cause| cause.kind() != std::io::ErrorKind::NotFound) => {
                let path = error.path().unwrap_or(folder).to_owned();
                return Err(Error::io("read", &path)(error.into()));
            }
            // A pipe, or a link to nothing or to a folder above it.
            Ok(_) | Err(_) => {}
        }
    }
    Ok(found)
}
