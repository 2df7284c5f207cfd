//! `ted fmt`

use super::options::project_root;
use super::output::say;
use super::{Outcome, Reporter, TROUBLE};
use crate::driver::{self, Disk};
use crate::frontend::ted::editor;
use crate::project;
use crate::source::Sources;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Fmt {
    /// Change nothing, and list the files that would change
    #[arg(long)]
    check: bool,
    /// TedLang files, and folders to search for them [default: the project]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

impl Fmt {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let mut status = 0;
        let mut files = match self.paths.is_empty() {
            true => project::programs(&project_root(Path::new(""))?)?,
            false => driver::tedlang_files(&self.paths)?,
        };
        files.retain(|file| driver::is_tedlang(file));
        for path in files {
            status = self.format(&path, reporter).unwrap_or_else(|failure| reporter.failure(failure)).max(status);
        }
        Ok(status)
    }

    fn format(&self, path: &Path, reporter: &Reporter) -> Outcome {
        let mut sources = Sources::default();
        let file = sources.load(&Disk, path).map_err(|refusal| vec![refusal]);
        match file.and_then(|file| editor::format(file, &sources)) {
            Ok(text) if std::fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) => Ok(0),
            Ok(_) if self.check => say(&format!("{} is not formatted", path.display())).and(Ok(1)),
            Ok(text) => Ok(driver::save(path, text.as_bytes()).and(Ok(0))?),
            Err(errors) => {
                reporter.diagnostics(&errors, &sources);
                Ok(TROUBLE)
            }
        }
    }
}
