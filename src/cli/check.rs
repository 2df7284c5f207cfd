//! `ted check`

use super::options::{Imports, lower, project_root};
use super::{Failure, Outcome, Reporter, refusal, watch};
use crate::driver::{self, Cache, Disk, HostCode, Step};
use crate::frontend::ted::Workspace;
use crate::project::{self, Project};
use crate::source::{Diagnostic, Sources};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    host_code: HostCode,
    /// Check again whenever a file changes
    #[arg(long)]
    watch: bool,
    /// Source files, and folders to search for them [default: the project]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

/// Checks each module once, however many files import it.
#[derive(Default)]
pub struct SharedWorkspace {
    pub workspace: Workspace,
    pub sources: Sources,
    root: Option<PathBuf>,
}

impl SharedWorkspace {
    /// Opens the project of the file that comes next. In another project, an import may mean another file.
    pub fn turn_to(&mut self, file: &Path, imports: &Imports, reporter: &Reporter) -> Result<Arc<Project>, Failure> {
        let project = imports.project(file, reporter)?;
        let root = project.manifest.is_some().then(|| project.root.clone());
        if root != self.root {
            *self = Self { root, ..Self::default() };
        }
        Ok(project)
    }
}

impl Check {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        if self.watch {
            self.files()?;
            return watch::repeat(&self.imports, &self.host_code, || self.files());
        }
        if self.paths.is_empty() {
            self.imports.project(Path::new(""), reporter)?;
        }
        let mut shared = SharedWorkspace::default();
        let statuses = self.files()?.into_iter().map(|file| self.check(&file, &mut shared, reporter));
        Ok(statuses.map(|it| it.unwrap_or_else(|failure| reporter.failure(failure))).max().unwrap_or(0))
    }

    fn files(&self) -> Result<Vec<PathBuf>, Failure> {
        if self.paths.is_empty() {
            return Ok(project::programs(&project_root(Path::new(""))?)?);
        }
        Ok(self.paths.iter().map(|path| driver::programs_in(path)).collect::<Result<Vec<_>, _>>()?.concat())
    }

    fn check(&self, file: &Path, shared: &mut SharedWorkspace, reporter: &Reporter) -> Outcome {
        let project = shared.turn_to(file, &self.imports, reporter)?;
        let (request, host_code) = (self.imports.request(file, &project, &Disk), self.host_code.and(&project.host));
        if !driver::is_tedlang(file) {
            return lower(&request, reporter).and(Ok(0));
        }
        let _step = Step::new(format!("checking {}", file.display()));
        let analysis =
            shared.workspace.analyse(&request, &mut shared.sources).map_err(|fault| refusal(fault.message))?;
        let (mut diagnostics, own) = (analysis.diagnostics(&shared.sources), analysis.file());
        diagnostics.sort_by_key(Diagnostic::span);
        reporter.new_diagnostics(&diagnostics, &shared.sources);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Failure::Reported);
        }
        if host_code.is_empty() || !shared.sources[own].text.contains("extern") {
            return Ok(0);
        }
        driver::clean_up_on_signals()?;
        let faults = host_code.faults(&lower(&request, reporter)?, &Cache::open());
        Ok(faults.into_iter().map(|fault| reporter.failure(fault.into())).max().unwrap_or(0))
    }
}
