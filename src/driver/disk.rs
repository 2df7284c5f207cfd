//! Reads sources from the disk, and writes outputs so that none is ever half there.

use super::{Artifact, Error};
use crate::frontend::is_source;
use crate::source::{Files, MAX_FILE_SIZE};
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};
use tempfile::TempPath;

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        fs::File::open(path)?.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok().filter(|path| !path.is_dir())
    }

    fn locate_folder(&self, folder: &Path) -> Option<PathBuf> {
        Path::new(".").join(folder).canonicalize().ok()
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let entries = fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
        let mut paths: Vec<_> =
            entries.map(|entry| folder.join(entry.file_name())).filter(|path| path.is_file()).collect();
        paths.sort();
        paths
    }
}

/// The source files at any depth in a folder, in order, and why each folder that could not be read could not.
/// What is hidden is left out, and so are links to folders.
pub fn readable_programs(root: &Path) -> (Vec<PathBuf>, Vec<Error>) {
    let (mut programs, mut unread, mut folders) = (Vec::new(), Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        let entries = fs::read_dir(&folder).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let entries = entries.map_err(|error| unread.push(Error::io("read the folder", &folder)(error)));
        for entry in entries.into_iter().flatten().filter(|it| !it.file_name().as_encoded_bytes().starts_with(b".")) {
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push(entry.path());
            } else if is_source(&entry.path()) {
                programs.push(entry.path());
            }
        }
    }
    programs.sort();
    (programs, unread)
}

/// The path itself, or if it is a folder all its [`readable_programs`].
pub fn programs_in(path: &Path) -> Result<Vec<PathBuf>, Error> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let (programs, unread) = readable_programs(path);
    match unread.into_iter().next() {
        Some(error) => Err(error),
        None if programs.is_empty() => Err(Error::Other(format!("there is no program in `{}`", path.display()))),
        None => Ok(programs),
    }
}

/// Whether a file is named as one of TedLang.
pub fn is_tedlang(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ted"))
}

/// As [`programs_in`], for a tool that knows only TedLang.
pub fn tedlang_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for path in paths {
        let mut found = programs_in(path)?;
        found.retain(|file| is_tedlang(file));
        if found.is_empty() {
            return Err(Error::Other(format!("`{}` is not a `.ted` file, and holds none", path.display())));
        }
        files.extend(found);
    }
    Ok(files)
}

/// Replaces a user's file at one stroke. It keeps its permissions, and a link to it stays a link.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let permissions = fs::metadata(&real).ok().map(|metadata| metadata.permissions());
    let replace = || -> io::Result<()> {
        if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        let artifact = Artifact { path: real.clone(), bytes: bytes.into(), executable: false };
        let staged = stage(real.parent().unwrap_or(Path::new(".")), &real, &artifact)?;
        permissions.map(|permissions| fs::set_permissions(&staged, permissions)).transpose()?;
        Ok(staged.persist(&real)?)
    };
    replace().map_err(Error::io("write", path))
}

/// Writes every file beside its place before it renames any, so a full disk leaves an earlier build whole. A file
/// that would stay the same is not touched, so the tools that come after `ted` have nothing to redo. Tells whether
/// any was.
pub fn write_artifacts(folder: &Path, artifacts: &[Artifact]) -> Result<bool, Error> {
    let mut staged = Vec::new();
    for artifact in artifacts {
        let path = folder.join(&artifact.path);
        if holds(&path, artifact) {
            continue;
        }
        let parent = path.parent().unwrap_or(folder);
        fs::create_dir_all(parent).map_err(Error::io("make the folder", parent))?;
        staged.push((stage(parent, &path, artifact).map_err(Error::io("write", &path))?, path));
    }
    let has_changed = !staged.is_empty();
    staged
        .into_iter()
        .try_for_each(|(file, path)| file.persist(&path).map_err(|e| Error::io("write", &path)(e.error)))?;
    Ok(has_changed)
}

/// As [`write_artifacts`], and removes what only the build before wrote. The file `list`, in `folder`, tells that.
pub fn write_listed(folder: &Path, artifacts: &[Artifact], list: &Path) -> Result<bool, Error> {
    let before = fs::read_to_string(folder.join(list)).unwrap_or_default();
    let now: String = artifacts.iter().map(|artifact| format!("{}\n", artifact.path.display())).collect();
    let has_changed = write_artifacts(folder, artifacts)?;
    let is_inside = |path: &&Path| path.components().all(|part| matches!(part, Component::Normal(_)));
    for stale in
        before.lines().map(Path::new).filter(|path| artifacts.iter().all(|it| it.path != *path)).filter(is_inside)
    {
        let _ = fs::remove_file(folder.join(stale));
    }
    Ok(write_artifacts(folder, &[Artifact::file(list, now)])? || has_changed)
}

fn holds(path: &Path, artifact: &Artifact) -> bool {
    let fits = |about: fs::Metadata| {
        #[cfg(unix)]
        if artifact.executable && std::os::unix::fs::MetadataExt::mode(&about) & 0o100 == 0 {
            return false;
        }
        about.is_file() && about.len() == artifact.bytes.len() as u64
    };
    fs::metadata(path).is_ok_and(fits) && fs::read(path).is_ok_and(|bytes| bytes == artifact.bytes)
}

fn stage(parent: &Path, path: &Path, artifact: &Artifact) -> io::Result<TempPath> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut options = fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if artifact.executable { 0o777 } else { 0o666 });
    let mut file = tempfile::Builder::new().make_in(parent, |path| options.write(true).create_new(true).open(path))?;
    file.as_file_mut().write_all(&artifact.bytes)?;
    Ok(file.into_temp_path())
}
