//! Source text as every front end sees it: decoded files, places in them, and diagnostics as data.

mod decode;
mod diagnostic;
mod render;

pub use diagnostic::{Diagnostic, Severity};

use index_vec::{IndexVec, define_index_type};
use std::io;
use std::path::{Path, PathBuf};

define_index_type! { pub struct FileId = u32; }

/// The largest source file, in bytes.
pub const MAX_FILE_SIZE: usize = 32 << 20;

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Self {
        Self { file, start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `other`.
    pub fn to(self, other: Self) -> Self {
        Self { end: other.end, ..self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// Where files come from. The driver gives the disk, and tests give memory, so front ends do no I/O.
pub trait Files {
    /// The bytes of a file. It may stop reading once it has more than [`MAX_FILE_SIZE`].
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The one absolute path of a file, whatever it is called; nothing if there is no such file.
    fn locate(&self, path: &Path) -> Option<PathBuf>;

    /// The same for a folder.
    fn locate_folder(&self, _folder: &Path) -> Option<PathBuf> {
        None
    }

    /// The paths in a folder, in order, for a language that finds a module by what it holds.
    fn list(&self, _folder: &Path) -> Vec<PathBuf> {
        Vec::new()
    }
}

/// Files held in memory, each a path and its text.
impl Files for Vec<(PathBuf, String)> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let file = self.iter().find(|(name, _)| name == path);
        file.map(|(_, text)| text.clone().into_bytes()).ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn locate(&self, path: &Path) -> Option<PathBuf> {
        self.iter().any(|(name, _)| name == path).then(|| path.to_owned())
    }

    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        self.iter().map(|(name, _)| name.clone()).filter(|name| name.parent() == Some(folder)).collect()
    }
}

/// What it means for a file to lie in a package.
#[derive(Clone, Debug)]
pub struct Membership {
    /// The same wherever the package lies: `src/main.ted`, and for a file of a dependency `tax/src/Rates.ted`.
    pub name: PathBuf,
    /// Whether it came from git, so that the user cannot edit it.
    pub is_fetched: bool,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    pub membership: Option<Membership>,
    /// Lines end in `\n` alone, however the file was saved.
    pub text: std::sync::Arc<str>,
    line_starts: std::sync::Arc<[u32]>,
}

impl SourceFile {
    fn new(path: &Path, text: &str) -> Self {
        let later_lines = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        Self {
            path: path.to_owned(),
            membership: None,
            text: text.into(),
            line_starts: std::iter::once(0).chain(later_lines).collect(),
        }
    }

    /// What a built program calls the file. Outside a package, that is its path.
    pub fn name(&self) -> &Path {
        self.membership.as_ref().map_or(&self.path, |membership| &membership.name)
    }

    pub fn is_fetched(&self) -> bool {
        self.membership.as_ref().is_some_and(|membership| membership.is_fetched)
    }

    /// The line that holds a byte, counted from 1.
    pub fn line(&self, offset: u32) -> u32 {
        self.line_starts.partition_point(|&start| start <= offset) as u32
    }

    pub fn line_start(&self, line: u32) -> u32 {
        self.line_starts.get(line as usize - 1).copied().unwrap_or(self.text.len() as u32)
    }

    /// The column of a byte, in characters, counted from 1.
    pub fn column(&self, offset: u32) -> u32 {
        self.text[self.line_start(self.line(offset)) as usize..offset as usize].chars().count() as u32 + 1
    }
}

/// The files of one compilation.
#[derive(Debug, Default)]
pub struct Sources {
    files: IndexVec<FileId, SourceFile>,
}

impl Sources {
    /// Reads and decodes a file, or says in one line why that cannot be done.
    pub fn load(&mut self, files: &dyn Files, path: &Path) -> Result<FileId, Diagnostic> {
        Ok(self.add(path, &Self::read(files, path)?))
    }

    /// Reads a file again. If nothing has changed, its text stays the very same `Arc`.
    pub fn reload(&mut self, file: FileId, files: &dyn Files, path: &Path) -> Result<(), Diagnostic> {
        let text = Self::read(files, path)?;
        if *self.files[file].text != *text {
            self.files[file] = SourceFile::new(path, &text);
        }
        self.files[file].path = path.to_owned();
        Ok(())
    }

    fn read(files: &dyn Files, path: &Path) -> Result<String, Diagnostic> {
        let refuse = |why: String| Diagnostic::error(format!("cannot read `{}`: {why}", path.display()));
        let bytes = files.read(path).map_err(|error| {
            refuse(match error.kind() {
                io::ErrorKind::NotFound => "there is no such file".into(),
                io::ErrorKind::IsADirectory => "it is a folder, not a file".into(),
                io::ErrorKind::PermissionDenied => "permission denied".into(),
                _ => error.to_string(),
            })
        })?;
        decode::decode(&bytes).map_err(refuse)
    }

    /// Adds text that is already clean.
    pub fn add(&mut self, path: &Path, text: &str) -> FileId {
        self.files.push(SourceFile::new(path, text))
    }

    pub fn set_membership(&mut self, file: FileId, membership: Option<Membership>) {
        self.files[file].membership = membership;
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = SourceFile;
    fn index(&self, id: FileId) -> &SourceFile {
        &self.files[id]
    }
}
