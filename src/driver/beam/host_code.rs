//! The user's own Erlang. Each path is an OTP application, the `ebin` of one, or just a folder of modules.

use crate::driver::host_code::walk;
use crate::driver::{Artifact, Disk, Error};
use crate::source::Files;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The folder of a built program that holds `NAME/ebin/NAME.app` and `NAME/priv` for each application.
pub const APPLICATIONS: &str = "lib";

fn code_folders(paths: &[PathBuf]) -> impl Iterator<Item = PathBuf> {
    paths.iter().flat_map(|path| [path.join("ebin"), path.clone()]).filter(|folder| folder.is_dir())
}

/// An application's own folder stays off the path unless it holds modules, as `code:priv_dir/1` would take it for `ebin`.
pub fn add_to_code_path(paths: &[PathBuf], erl: &mut Command) {
    for folder in
        code_folders(paths).filter(|folder| ["beam", "app"].iter().any(|kind| !with_extension(folder, kind).is_empty()))
    {
        erl.arg("-pz").arg(folder);
    }
}

fn with_extension(folder: &Path, wanted: &str) -> Vec<PathBuf> {
    Disk.list(folder).into_iter().filter(|file| file.extension().is_some_and(|extension| extension == wanted)).collect()
}

/// Each file that a built program carries: its path there, and on the disk.
fn carried(paths: &[PathBuf]) -> Result<Vec<(PathBuf, PathBuf)>, Error> {
    let mut found = Vec::new();
    for folder in code_folders(paths) {
        let in_ebin = |file: &PathBuf| Path::new("ebin").join(file.file_name().unwrap_or_default());
        found.extend(with_extension(&folder, "beam").into_iter().map(|file| (in_ebin(&file), file)));
        let private = if folder.ends_with("ebin") { folder.with_file_name("priv") } else { folder.join("priv") };
        for file in with_extension(&folder, "app") {
            let home = Path::new(APPLICATIONS).join(file.file_stem().unwrap_or_default());
            found.push((home.join(in_ebin(&file)), file));
            let files = walk(&private, &[])?.into_iter().filter(|(name, _)| !name.ends_with('/'));
            found.extend(files.map(|(name, file)| (home.join("priv").join(name), file)));
        }
    }
    Ok(found)
}

pub fn sources(paths: &[PathBuf]) -> Vec<PathBuf> {
    carried(paths).unwrap_or_default().into_iter().map(|(_, file)| file).collect()
}

pub fn files(paths: &[PathBuf]) -> Result<Vec<Artifact>, Error> {
    let read = |(path, file): (PathBuf, PathBuf)| {
        Ok(Artifact {
            path,
            bytes: fs::read(&file).map_err(Error::io("read", &file))?,
            executable: is_executable(&file),
        })
    };
    carried(paths)?.into_iter().map(read).collect()
}

/// `priv` may hold the program behind a port.
fn is_executable(file: &Path) -> bool {
    which::which(file).is_ok()
}
