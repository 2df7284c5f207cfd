//! The files that a compilation depends on, for `--watch` and for other build tools.

use super::Disk;
use crate::source::Files;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

/// What changes when a file does. A file that is not there has none.
type Stamp = Option<(SystemTime, u64)>;

fn stamp(path: &Path) -> Stamp {
    let about = fs::metadata(path).ok().filter(|about| !about.is_dir())?;
    Some((about.modified().ok()?, about.len()))
}

/// The files that were read, and those that were looked for in vain, each as it was at that moment.
#[derive(Clone, Default)]
pub struct Inputs(BTreeMap<PathBuf, Stamp>);

impl Inputs {
    pub fn add(&mut self, path: &Path) {
        self.0.entry(path.to_owned()).or_insert_with(|| stamp(path));
    }

    pub fn extend(&mut self, other: &Self) {
        other.0.iter().for_each(|(path, stamp)| _ = self.0.entry(path.clone()).or_insert(*stamp));
    }

    pub fn are_unchanged(&self) -> bool {
        self.0.iter().all(|(path, then)| stamp(path) == *then)
    }

    /// The one absolute path of each that exists, in order.
    pub fn files(&self) -> Vec<PathBuf> {
        let existing = self.0.iter().filter(|(_, stamp)| stamp.is_some());
        let mut files: Vec<PathBuf> = existing.filter_map(|(path, _)| path.canonicalize().ok()).collect();
        files.sort();
        files.dedup();
        files
    }
}

/// The disk, with a note of all that is asked of it.
#[derive(Default)]
pub struct Recorder(RefCell<Inputs>);

impl Recorder {
    /// For a file that the compilation itself has written.
    pub fn note_change(&self, path: &Path) {
        self.0.borrow_mut().0.insert(path.to_owned(), stamp(path));
    }

    pub fn finish(self) -> Inputs {
        self.0.into_inner()
    }
}

impl Files for Recorder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.borrow_mut().add(path);
        Disk.read(path)
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        self.0.borrow_mut().add(path);
        Disk.locate(path)
    }

    fn locate_folder(&self, folder: &Path) -> Option<PathBuf> {
        Disk.locate_folder(folder)
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        Disk.list(folder)
    }
}
