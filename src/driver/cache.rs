//! Keeps what the hosts' tools made, in folders named by a hash of all that went into them.
//!
//! An entry is filled under another name and then renamed, so processes share the cache without locks. It carries
//! a checksum of its files, so a damaged one is made again. Where the cache cannot be written, a temporary folder
//! stands in for the entry.

use super::Error;
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, SystemTime};
use std::{env, fs, io};
use tempfile::TempDir;

/// The file of an entry that holds the checksum of the others. Its time is that of the last use.
const SEAL: &str = ".seal";
const KEPT_UNUSED: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// Everything that the content of an entry depends on.
#[derive(Clone)]
pub struct Key(Sha256);

impl Key {
    pub fn new(kind: &str) -> Self {
        Self(Sha256::new()).with(env!("CARGO_PKG_VERSION")).with(kind)
    }

    pub fn with(self, part: impl AsRef<[u8]>) -> Self {
        let part = part.as_ref();
        Self(self.0.chain_update((part.len() as u64).to_le_bytes()).chain_update(part))
    }

    pub fn with_units(self, units: &[crate::backend::Unit]) -> Self {
        units.iter().fold(self, |key, unit| key.with(&unit.name).with(&unit.bytes))
    }

    fn name(self) -> String {
        self.0.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

pub struct Cache {
    root: Option<PathBuf>,
    /// Entries that could not be kept. They last as long as this value.
    stand_ins: Mutex<Vec<TempDir>>,
}

impl Cache {
    /// The cache in `TED_CACHE`, else in the user's cache folder.
    pub fn open() -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let root = variable("TED_CACHE")
            .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("ted")))
            .or_else(|| Some(env::home_dir()?.join(".cache/ted")))
            .and_then(|root| std::path::absolute(root.join("ted-entries")).ok());
        Self { root, stand_ins: Mutex::default() }
    }

    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// Whether some entry will vanish with this value.
    pub fn has_stand_ins(&self) -> bool {
        !self.stand_ins.lock().unwrap_or_else(PoisonError::into_inner).is_empty()
    }

    /// The absolute path of the entry for `key`. If there is none, `fill` writes its files into an empty folder,
    /// which then moves: the files must not mention its path.
    pub fn folder(&self, key: Key, fill: impl FnOnce(&Path) -> Result<(), Error>) -> Result<PathBuf, Error> {
        let name = key.name();
        let entry = self.root.as_ref().map(|root| root.join(&name));
        if let Some(entry) = entry.as_ref().filter(|entry| is_whole(entry)) {
            let _ = fs::File::open(entry.join(SEAL)).and_then(|seal| seal.set_modified(SystemTime::now()));
            return Ok(entry.clone());
        }
        let draft = self.draft()?;
        fill(draft.path())?;
        if let Some(entry) = entry.filter(|entry| publish(draft.path(), entry)) {
            // One new entry in sixteen pays for the housekeeping.
            if name.starts_with('0') {
                self.forget_unused();
            }
            return Ok(entry);
        }
        let path = draft.path().to_owned();
        self.stand_ins.lock().unwrap_or_else(PoisonError::into_inner).push(draft);
        Ok(path)
    }

    /// An entry of one file.
    pub fn file(&self, key: Key, name: &str, make: impl FnOnce() -> Result<Vec<u8>, Error>) -> Result<PathBuf, Error> {
        let fill = |folder: &Path| fs::write(folder.join(name), make()?).map_err(Error::io("write in", folder));
        Ok(self.folder(key, fill)?.join(name))
    }

    fn draft(&self) -> Result<TempDir, Error> {
        let inside = |root: &PathBuf| {
            let draft = fs::create_dir_all(root).and_then(|()| TempDir::with_prefix_in("draft-", root)).ok()?;
            // A full disk still takes a folder, but no bytes.
            fs::write(draft.path().join(SEAL), "draft").and_then(|()| fs::remove_file(draft.path().join(SEAL))).ok()?;
            Some(draft)
        };
        let elsewhere = || TempDir::with_prefix("ted-").map_err(Error::io("make a folder in", &env::temp_dir()));
        self.root.as_ref().and_then(inside).map_or_else(elsewhere, Ok)
    }

    fn forget_unused(&self) {
        for entry in self.root.iter().flat_map(fs::read_dir).flatten().flatten() {
            let used = fs::metadata(entry.path().join(SEAL)).or_else(|_| entry.metadata()).and_then(|m| m.modified());
            if used.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > KEPT_UNUSED)) {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }
}

/// Whether `entry` is whole afterwards, be it from `draft` or from another process that was quicker.
fn publish(draft: &Path, entry: &Path) -> bool {
    if checksum(draft).and_then(|sum| fs::write(draft.join(SEAL), sum)).is_err() {
        return false;
    }
    if fs::rename(draft, entry).is_ok() || is_whole(entry) {
        return true;
    }
    let _ = fs::remove_dir_all(entry).or_else(|_| fs::remove_file(entry));
    fs::rename(draft, entry).is_ok() || is_whole(entry)
}

fn is_whole(entry: &Path) -> bool {
    fs::read(entry.join(SEAL)).is_ok_and(|seal| checksum(entry).is_ok_and(|sum| sum == *seal))
}

fn checksum(folder: &Path) -> io::Result<[u8; 4]> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    let mut sum = crc32fast::Hasher::new();
    for name in paths.iter().filter(|name| *name != SEAL) {
        let path = folder.join(name);
        sum.update(name.as_encoded_bytes());
        sum.update(&if path.is_dir() { checksum(&path)?.to_vec() } else { fs::read(&path)? });
    }
    Ok(sum.finalize().to_le_bytes())
}
