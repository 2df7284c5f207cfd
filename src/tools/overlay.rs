//! The disk as an editor sees it: texts that are not saved stand in front of their files.

use crate::driver::Disk;
use crate::source::Files;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub struct Overlay {
    /// By [`real_path`].
    pub texts: BTreeMap<PathBuf, String>,
}

/// The one name of a file, even if it does not exist yet.
pub fn real_path(path: &Path) -> PathBuf {
    let in_folder =
        |folder: &Path| Some(real_path(if folder == "" { Path::new(".") } else { folder }).join(path.file_name()?));
    path.canonicalize()
        .ok()
        .or_else(|| in_folder(path.parent().filter(|_| path != ".")?))
        .unwrap_or_else(|| path.to_owned())
}

impl Files for Overlay {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.texts.get(&real_path(path)).map_or_else(|| Disk.read(path), |text| Ok(text.clone().into_bytes()))
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        Some(real_path(path)).filter(|path| self.texts.contains_key(path)).or_else(|| Disk.locate(path))
    }

    fn locate_folder(&self, folder: &Path) -> Option<PathBuf> {
        Disk.locate_folder(folder)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        Disk.list(folder)
    }
}
