//! The one folder that the IDE reads and writes.

use super::http::Refusal;
use crate::driver::{self, Disk, Error};
use crate::frontend;
use crate::source::{Files, Sources};
use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

const PICTURES: [&str; 3] = ["svg", "png", "bmp"];
const MOST_FILES: usize = 2000;

pub struct Folder {
    root: PathBuf,
}

/// Picture files, each with the time of its last change.
pub type Pictures = BTreeSet<(SystemTime, String)>;

fn is_picture(path: &Path) -> bool {
    path.extension().is_some_and(|extension| PICTURES.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

impl Folder {
    /// It becomes the working folder, of the programs that are run too.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let root = path.canonicalize().and_then(|root| std::env::set_current_dir(&root).and(Ok(root)));
        Ok(Self { root: root.map_err(Error::io("open the folder", path))? })
    }

    pub fn name(&self) -> String {
        self.root.file_name().unwrap_or(self.root.as_os_str()).to_string_lossy().into()
    }

    /// The real place of a path, which neither `..` nor a link may lead out of the folder. It need not exist yet.
    pub fn inside(&self, path: &str) -> Result<PathBuf, Refusal> {
        let outside = || Refusal::new(403, &format!("`{path}` is not inside the folder"));
        let mut real = self.root.clone();
        for component in Path::new(path).components() {
            let Component::Normal(name) = component else { return Err(outside()) };
            real.push(name);
            if real.symlink_metadata().is_ok() {
                real = real.canonicalize().ok().filter(|real| real.starts_with(&self.root)).ok_or_else(outside)?;
            }
        }
        Ok(real)
    }

    fn program(&self, path: &str) -> Result<PathBuf, Refusal> {
        let real = self.inside(path)?;
        if frontend::is_source(&real) {
            Ok(real)
        } else {
            Err(Refusal::new(400, "the name must end in .ted, .mat, .flp or .ulan"))
        }
    }

    pub fn programs(&self) -> Vec<String> {
        let found = driver::readable_programs(&self.root).0;
        let names = found.iter().filter_map(|path| {
            Some(path.strip_prefix(&self.root).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/"))
        });
        names.filter(|name| self.inside(name).is_ok()).take(MOST_FILES).collect()
    }

    pub fn read(&self, path: &str) -> Result<String, Refusal> {
        let mut sources = Sources::default();
        let file = sources.load(&Disk, &self.program(path)?).map_err(|refusal| Refusal::new(404, &refusal.message))?;
        Ok(sources[file].text.to_string())
    }

    /// `opened` is the text that the editor last saw on the disk. Any other text there is replaced only on request.
    pub fn save(&self, path: &str, text: &str, opened: Option<&str>, overwrite: bool) -> Result<(), Refusal> {
        let real = self.program(path)?;
        if real.exists() && !overwrite && (opened.is_none() || self.read(path).ok().as_deref() != opened) {
            return Err(Refusal::new(409, &format!("`{path}` on the disk holds other text than you opened.")));
        }
        real.parent().map(std::fs::create_dir_all).transpose().map_err(Error::io("write", Path::new(path)))?;
        Ok(driver::save(&real, text.as_bytes())?)
    }

    pub fn picture(&self, path: &str) -> Result<Vec<u8>, Refusal> {
        let real = Some(self.inside(path)?)
            .filter(|real| is_picture(real))
            .ok_or(Refusal::new(400, "this is not a picture"))?;
        Ok(Disk.read(&real)?)
    }

    pub fn pictures(&self) -> Pictures {
        let entries = self.root.read_dir().into_iter().flatten().flatten().filter(|entry| is_picture(&entry.path()));
        entries
            .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?, entry.file_name().into_string().ok()?)))
            .collect()
    }
}
