//! `ted doc`

use super::options::Imports;
use super::output::say;
use super::{Failure, Outcome, Reporter};
use crate::driver::{self, Artifact, Disk};
use crate::frontend::Request;
use crate::frontend::ted::editor::Analysis;
use crate::source::{Diagnostic, Sources};
use crate::tools::doc;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Doc {
    /// Document the standard library
    #[arg(long, conflicts_with = "paths")]
    library: bool,
    /// Write a NAME.md for each module into this folder, not to standard output
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    imports: Imports,
    /// TedLang files, and folders to search for them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
}

impl Doc {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let pages = match self.library {
            true => vec![("library".into(), doc::library())],
            false => driver::tedlang_files(&self.paths)?
                .iter()
                .map(|path| self.page(path, reporter))
                .collect::<Result<_, _>>()?,
        };
        let Some(folder) = &self.output else {
            return say(pages.into_iter().map(|(_, page)| page).collect::<Vec<_>>().join("\n").trim_end()).and(Ok(0));
        };
        let mut files: Vec<Artifact> = Vec::new();
        for (name, page) in pages {
            let path = PathBuf::from(format!("{name}.md"));
            // Modules of one name, in different folders, share a page.
            match files.iter_mut().find(|file| file.path == path) {
                Some(file) => file.bytes.extend(format!("\n{page}").bytes()),
                None => files.push(Artifact { path, bytes: page.into(), executable: false }),
            }
        }
        Ok(driver::write_artifacts(folder, &files).and(Ok(0))?)
    }

    fn page(&self, path: &Path, reporter: &Reporter) -> Result<(String, String), Failure> {
        let mut sources = Sources::default();
        let file = sources.load(&Disk, path).map_err(|refusal| driver::Error::Other(refusal.message))?;
        let analysis = Analysis::of(file, &Request::new(path, &self.imports.search, &Disk), &mut sources);
        if analysis.diagnostics.iter().any(Diagnostic::is_error) {
            reporter.diagnostics(&analysis.diagnostics, &sources);
            return Err(Failure::Reported);
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok((name.to_string(), doc::module(&name, file, &analysis, &sources, 1)))
    }
}
