//! `ted add`

use super::options::require_sound;
use super::output::say;
use super::update::{package_root, report_locked};
use super::{Outcome, Reporter};
use crate::project::{self, Fetching, Origin, Reference};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("origin").required(true), group = clap::ArgGroup::new("reference").conflicts_with("path"))]
pub struct Add {
    /// The name that imports use [default: the package's own]
    name: Option<String>,
    /// The folder of the package
    #[arg(long, value_name = "DIR", group = "origin")]
    path: Option<String>,
    /// The repository of the package
    #[arg(long, value_name = "URL", group = "origin")]
    git: Option<String>,
    /// Take this tag of the repository
    #[arg(long, group = "reference")]
    tag: Option<String>,
    /// Follow this branch, and not the default one
    #[arg(long, group = "reference")]
    branch: Option<String>,
    /// Take this commit
    #[arg(long, value_name = "HASH", group = "reference")]
    rev: Option<String>,
    #[command(flatten)]
    fetching: Fetching,
}

impl Add {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let reference =
            self.tag.map(Reference::Tag).or(self.branch.map(Reference::Branch)).or(self.rev.map(Reference::Rev));
        let git = self.git.map(|url| Origin::Git { url, reference: reference.unwrap_or(Reference::DefaultBranch) });
        let origin = git.or(self.path.map(Origin::Path)).expect("clap wants one of the two");
        let (name, project) = project::add_dependency(&package_root()?, self.name.as_deref(), &origin, self.fetching)?;
        require_sound(&project, reporter)?;
        report_locked(&project)?;
        say(&format!("added `{name}`; its modules are `import {}.NAME;`", name.replace('-', "_"))).and(Ok(0))
    }
}
