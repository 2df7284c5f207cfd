//! The options that several commands share.

use super::{Failure, Reporter, refusal};
use crate::driver::{self, Disk, Inputs, Recorder};
use crate::frontend::{Request, Settings};
use crate::ir::Program;
use crate::passes::Level;
use crate::project::{self, Fetching, Project, Projects};
use crate::source::Files;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Imports {
    /// Also look for imported modules in this folder
    #[arg(short = 'I', visible_short_alias = 'D', value_name = "DIR")]
    pub search: Vec<PathBuf>,
    /// For Ulan: STDPrecision=DECIMALS or SpacesPerTab=WIDTH
    #[arg(short = 'P', value_name = "NAME=NUMBER", value_parser = setting)]
    settings: Vec<Setting>,
    #[command(flatten)]
    fetching: Fetching,
    #[arg(skip)]
    projects: Projects,
}

#[derive(Clone, Copy)]
enum Setting {
    Precision(u32),
    TabWidth(u32),
}

fn setting(text: &str) -> Result<Setting, &'static str> {
    match text.split_once('=').map(|(name, number)| (name, number.parse())) {
        Some(("STDPrecision", Ok(decimals @ 0..=1_000_000))) => Ok(Setting::Precision(decimals)),
        Some(("SpacesPerTab", Ok(width @ 1..=100))) => Ok(Setting::TabWidth(width)),
        _ => Err("expected STDPrecision=N with N from 0 to 1000000, or SpacesPerTab=N with N from 1 to 100"),
    }
}

impl Imports {
    /// The project around a file or a folder, with all its dependencies at hand, unless it is unsound.
    pub fn open(&self, path: &Path) -> Arc<Project> {
        self.projects.around(path, self.fetching)
    }

    /// The same, and reports what is wrong with its manifests.
    pub fn project(&self, path: &Path, reporter: &Reporter) -> Result<Arc<Project>, Failure> {
        let project = self.open(path);
        require_sound(&project, reporter).and(Ok(project))
    }

    pub fn request<'a>(&'a self, file: &'a Path, project: &'a Project, files: &'a dyn Files) -> Request<'a> {
        let settings = self.settings.iter().fold(Settings::default(), |settings, setting| match *setting {
            Setting::Precision(precision) => Settings { precision, ..settings },
            Setting::TabWidth(tab_width) => Settings { tab_width, ..settings },
        });
        Request { settings, ..Request::new(file, &self.search, files).among(&project.packages) }
    }

    /// Checks a file, and reports its errors and warnings.
    pub fn load(&self, file: &Path, reporter: &Reporter) -> Result<Program, Failure> {
        let project = self.project(file, reporter)?;
        lower(&self.request(file, &project, &Disk), reporter)
    }

    /// Checks a file in silence, to learn what it reads. With errors, that is as far as the check got.
    pub fn trace(&self, file: &Path) -> (Option<Program>, Inputs) {
        let (project, recorder) = (self.open(file), Recorder::default());
        let program = driver::check(&self.request(file, &project, &recorder)).program;
        let mut inputs = recorder.finish();
        inputs.extend(&project.inputs);
        (program, inputs)
    }
}

pub fn require_sound(project: &Project, reporter: &Reporter) -> Result<(), Failure> {
    reporter.new_diagnostics(&project.diagnostics, &project.sources);
    if project.is_sound() { Ok(()) } else { Err(Failure::Reported) }
}

pub fn lower(request: &Request, reporter: &Reporter) -> Result<Program, Failure> {
    let checked = driver::check(request);
    reporter.new_diagnostics(&checked.diagnostics, &checked.sources);
    checked.program.ok_or(Failure::Reported)
}

/// The root of the project around a folder, from the working folder.
pub fn project_root(folder: &Path) -> Result<PathBuf, Failure> {
    let absent = || {
        let place = if folder == "" { "this folder".into() } else { format!("`{}`", folder.display()) };
        refusal(format!(
            "there is no `ted.toml` in {place} or above it\n  help: name a file, or make a project with `ted new`"
        ))
    };
    project::root_of(folder).map(|root| project::from_here(&root)).ok_or_else(absent)
}

/// The root of the package that the working folder is in, if it is in one.
pub fn current_package() -> Option<PathBuf> {
    project::root_of(Path::new("")).filter(|root| project::is_package(root)).map(|root| project::from_here(&root))
}

/// The source file of a project's program.
pub fn main_of(root: &Path) -> Result<PathBuf, Failure> {
    let main = root.join(project::MAIN);
    if main.is_file() {
        return Ok(main);
    }
    Err(refusal(format!("this project has no program\n  help: write one in `{}`, or name a file", main.display())))
}

#[derive(clap::Args)]
pub struct Optimisation {
    /// 0 turns the optimiser off. Ulan's two flags are accepted, and mean 1
    #[arg(short = 'O', value_name = "LEVEL", default_value = "1")]
    #[arg(value_parser = ["0", "1", "LazyLogic", "PartialEvaluation"])]
    levels: Vec<String>,
}

impl Optimisation {
    /// A call trace can show only the calls that were not inlined, so tracing turns the optimiser off too.
    pub fn level(&self) -> Level {
        if self.levels.last().is_some_and(|level| level == "0") || driver::tracing() {
            Level::Plain
        } else {
            Level::Optimised
        }
    }
}
