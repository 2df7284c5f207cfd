//! Keeps what the hosts' tools made, in folders named by a hash of all that went into them.
//!
//! An entry is filled under another name and then renamed, so processes share the cache without locks. It carries
//! a checksum of its files, so a damaged one is made again. Where the cache cannot be written, a temporary folder
//! stands in for the entry.

use super::{Error, Found, TemporaryFolder, Tool};
use sha2::{Digest, Sha256};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};
use std::{env, fs, io};

/// The file of an entry that holds the checksum of the others. Its time is that of the last use.
const CHECKSUM: &str = ".seal";
/// The file of an entry that is only bytes.
const CONTENT: &str = "content";
const KEPT_UNUSED: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// Everything that the content of an entry depends on.
#[derive(Clone)]
pub struct Key(Sha256);

impl Key {
    pub fn new(kind: &str) -> Self {
        Self(Sha256::new()).with(env!("CARGO_PKG_VERSION")).with(kind)
    }

    /// For an entry that owes nothing to `ted`.
    pub fn for_every_release(kind: &str) -> Self {
        Self(Sha256::new()).with(kind)
    }

    pub fn with(self, part: impl AsRef<[u8]>) -> Self {
        let part = part.as_ref();
        Self(self.0.chain_update((part.len() as u64).to_le_bytes()).chain_update(part))
    }

    pub fn with_key(self, other: &Self) -> Self {
        self.with(other.clone().name())
    }

    pub fn with_units(self, units: &[crate::backend::Unit]) -> Self {
        units.iter().fold(self, |key, unit| key.with(&unit.name).with(&unit.bytes))
    }

    pub(super) fn name(self) -> String {
        self.0.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

pub struct Cache {
    root: Option<PathBuf>,
    /// Entries that could not be kept. They last as long as this value.
    temporary_entries: Mutex<Vec<TemporaryFolder>>,
    /// Each file or folder that [`Self::at_plain_path`] had to copy, with its copy.
    copies: Mutex<Vec<(PathBuf, PathBuf)>>,
    /// The tools that were found, and when.
    pub(super) tools: Mutex<Vec<(Tool, Found, Instant)>>,
}

impl Cache {
    /// The cache in `TED_CACHE`, else in the user's cache folder.
    pub fn open() -> Self {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let root = variable("TED_CACHE")
            .or_else(|| Some(variable("XDG_CACHE_HOME")?.join("ted")))
            .or_else(|| Some(env::home_dir()?.join(".cache/ted")))
            .and_then(|root| std::path::absolute(root.join("ted-entries")).ok());
        Self { root, temporary_entries: Mutex::default(), copies: Mutex::default(), tools: Mutex::default() }
    }

    pub fn root(&self) -> Option<&Path> {
        self.root.as_deref()
    }

    /// Whether some entry will vanish with this value.
    pub fn has_temporary_entries(&self) -> bool {
        !self.temporary_entries.lock().unwrap_or_else(PoisonError::into_inner).is_empty()
    }

    /// The absolute path of the entry for `key`. If there is none, `fill` writes its files into an empty folder,
    /// which then moves: the files must not mention its path.
    pub fn folder(&self, key: Key, fill: impl FnOnce(&Path) -> Result<(), Error>) -> Result<PathBuf, Error> {
        if let Some(entry) = self.find(key.clone()) {
            return Ok(entry);
        }
        let draft = self.scratch()?;
        fill(draft.path())?;
        Ok(self.keep(key, &draft).unwrap_or_else(|| self.hold(draft)))
    }

    /// An empty folder that no lookup finds. If `ted` is killed, it goes the way of an unused entry.
    pub fn scratch(&self) -> Result<TemporaryFolder, Error> {
        self.draft().map_or_else(|| TemporaryFolder::new("ted-", &env::temp_dir()), Ok)
    }

    /// What [`Self::store`] was given, if it was kept.
    pub fn load(&self, key: Key) -> Option<Vec<u8>> {
        fs::read(self.find(key)?.join(CONTENT)).ok()
    }

    pub fn store(&self, key: Key, bytes: &[u8]) {
        if let Some(draft) = self.draft().filter(|draft| fs::write(draft.path().join(CONTENT), bytes).is_ok()) {
            self.keep(key, &draft);
        }
    }

    /// A file or a folder, or else a copy of it, at a path that [`is_plain`].
    pub(super) fn at_plain_path(&self, path: PathBuf) -> Result<PathBuf, Error> {
        if is_plain(&path) {
            return Ok(path);
        }
        let mut copies = self.copies.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, copy)) = copies.iter().find(|(original, _)| *original == path) {
            return Ok(copy.clone());
        }
        let name = path.file_name().map(Path::new).filter(|name| is_plain(name)).unwrap_or(Path::new("copy"));
        let target = self.hold(plain_folder()?).join(name);
        copy(&path, &target).map_err(Error::io("copy", &path))?;
        copies.push((path, target.clone()));
        Ok(target)
    }

    /// An entry of one file.
    pub fn file(&self, key: Key, name: &str, make: impl FnOnce() -> Result<Vec<u8>, Error>) -> Result<PathBuf, Error> {
        let fill = |folder: &Path| fs::write(folder.join(name), make()?).map_err(Error::io("write in", folder));
        Ok(self.folder(key, fill)?.join(name))
    }

    pub fn find(&self, key: Key) -> Option<PathBuf> {
        let entry = Some(self.root.as_ref()?.join(key.name())).filter(|entry| is_intact(entry))?;
        let _ = fs::File::open(entry.join(CHECKSUM)).and_then(|file| file.set_modified(SystemTime::now()));
        Some(entry)
    }

    fn draft(&self) -> Option<TemporaryFolder> {
        let root = self.root.as_ref().filter(|root| fs::create_dir_all(root).is_ok())?;
        let draft = TemporaryFolder::new("draft-", root).ok()?;
        // A full disk still takes a folder, but no bytes.
        fs::write(draft.path().join(CHECKSUM), "draft")
            .and_then(|()| fs::remove_file(draft.path().join(CHECKSUM)))
            .ok()?;
        Some(draft)
    }

    fn keep(&self, key: Key, draft: &TemporaryFolder) -> Option<PathBuf> {
        let name = key.name();
        let entry = Some(self.root.as_ref()?.join(&name)).filter(|entry| publish(draft.path(), entry))?;
        // One new entry in sixteen pays for the housekeeping.
        if name.starts_with('0') {
            self.evict_unused();
        }
        Some(entry)
    }

    fn hold(&self, folder: TemporaryFolder) -> PathBuf {
        let path = folder.path().to_owned();
        self.temporary_entries.lock().unwrap_or_else(PoisonError::into_inner).push(folder);
        path
    }

    fn evict_unused(&self) {
        for entry in self.root.iter().flat_map(fs::read_dir).flatten().flatten() {
            let used =
                fs::metadata(entry.path().join(CHECKSUM)).or_else(|_| entry.metadata()).and_then(|m| m.modified());
            if used.is_ok_and(|time| time.elapsed().is_ok_and(|age| age > KEPT_UNUSED)) {
                let _ = fs::remove_dir_all(entry.path());
            }
        }
    }
}

/// Whether a JVM can open the path in any locale, and take it for one entry of a class path.
fn is_plain(path: &Path) -> bool {
    path.as_os_str().is_ascii() && env::split_paths(path).count() == 1
}

/// A temporary folder whose path [`is_plain`], if the system has a place for one.
pub(super) fn plain_folder() -> Result<TemporaryFolder, Error> {
    let usual = env::temp_dir();
    TemporaryFolder::new("ted-", if is_plain(&usual) || !cfg!(unix) { &usual } else { Path::new("/tmp") })
}

pub(super) fn copy(from: &Path, to: &Path) -> io::Result<()> {
    if !from.is_dir() {
        return fs::copy(from, to).map(drop);
    }
    fs::create_dir_all(to)?;
    fs::read_dir(from)?.try_for_each(|entry| entry.and_then(|entry| copy(&entry.path(), &to.join(entry.file_name()))))
}

/// Whether `entry` is whole afterwards, be it from `draft` or from another process that was quicker.
fn publish(draft: &Path, entry: &Path) -> bool {
    if checksum(draft).and_then(|sum| fs::write(draft.join(CHECKSUM), sum)).is_err() {
        return false;
    }
    if fs::rename(draft, entry).is_ok() || is_intact(entry) {
        return true;
    }
    let _ = fs::remove_dir_all(entry).or_else(|_| fs::remove_file(entry));
    fs::rename(draft, entry).is_ok() || is_intact(entry)
}

fn is_intact(entry: &Path) -> bool {
    fs::read(entry.join(CHECKSUM)).is_ok_and(|noted| checksum(entry).is_ok_and(|sum| sum == *noted))
}

fn checksum(folder: &Path) -> io::Result<[u8; 4]> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    let mut sum = crc32fast::Hasher::new();
    for name in paths.iter().filter(|name| *name != CHECKSUM) {
        let path = folder.join(name);
        sum.update(name.as_encoded_bytes());
        sum.update(&if path.is_dir() { checksum(&path)?.to_vec() } else { fs::read(&path)? });
    }
    Ok(sum.finalize().to_le_bytes())
}
