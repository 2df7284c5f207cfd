//! `ted update`

use super::options::{project_root, require_sound};
use super::output::say;
use super::{Failure, Outcome, Reporter, refusal};
use crate::project::{self, Project, Refresh};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Update {
    /// The dependencies to move [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
}

impl Update {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let refresh = if self.names.is_empty() { Refresh::All } else { Refresh::Named(self.names) };
        let project = project::update(&package_root()?, &refresh);
        require_sound(&project, reporter)?;
        if project.newly_locked.is_empty() { say("every dependency is up to date") } else { report_locked(&project) }
            .and(Ok(0))
    }
}

pub fn report_locked(project: &Project) -> Result<(), Failure> {
    project.newly_locked.iter().try_for_each(|line| say(&format!("locked {line}")))
}

/// The real root of the package that the working folder is in.
pub fn package_root() -> Result<PathBuf, Failure> {
    project::root_of(Path::new("")).filter(|root| project::is_package(root)).ok_or_else(|| {
        match project_root(Path::new("")) {
            Ok(root) => refusal(format!(
                "`{}` has no `[package]`\n  help: start it with the lines `[package]` and `name = \"NAME\"`",
                root.join(project::MANIFEST).display()
            )),
            Err(_) => {
                refusal("there is no `ted.toml` in this folder or above it\n  help: make a project with `ted new`")
            }
        }
    })
}
