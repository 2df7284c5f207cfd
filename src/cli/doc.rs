//! `ted doc`

use super::options::Imports;
use super::output::say;
use super::{Failure, Outcome, Reporter};
use crate::driver::{self, Artifact, Disk};
use crate::frontend::Request;
use crate::frontend::ted::Workspace;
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
        let (mut workspace, mut sources) = (Workspace::default(), Sources::default());
        let pages = match self.library {
            true => doc::library(&mut sources).map_err(|faults| {
                reporter.diagnostics(&faults, &sources);
                Failure::Reported
            })?,
            false => driver::tedlang_files(&self.paths)?
                .iter()
                .map(|path| self.page(path, &mut workspace, &mut sources, reporter))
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

    fn page(
        &self,
        path: &Path,
        workspace: &mut Workspace,
        sources: &mut Sources,
        reporter: &Reporter,
    ) -> Result<doc::Page, Failure> {
        let request = Request::new(path, &self.imports.search, &Disk);
        let analysis = workspace.analyse(&request, sources).map_err(|refusal| driver::Error::Other(refusal.message))?;
        let diagnostics = analysis.diagnostics(sources);
        if diagnostics.iter().any(Diagnostic::is_error) {
            reporter.diagnostics(&diagnostics, sources);
            return Err(Failure::Reported);
        }
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        Ok((name.to_string(), doc::module(&name, analysis.file(), &analysis, sources)))
    }
}
