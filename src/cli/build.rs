//! `ted build`

use super::options::{Imports, Optimisation};
use super::output::say;
use super::{Outcome, Reporter};
use crate::driver::{self, Cache, Target};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Build {
    /// What to build for
    #[arg(short, long, default_value = "vm")]
    target: Target,
    /// The folder to write to
    #[arg(short, long, value_name = "DIR", default_value = "build")]
    output: PathBuf,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    optimisation: Optimisation,
    /// A source file
    file: PathBuf,
}

impl Build {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let program = self.imports.load(&self.file, reporter)?;
        let units = driver::emit(program, self.target, self.optimisation.level())?;
        let name = self.file.file_stem().unwrap_or_default().to_string_lossy();
        let host = self.target.host();
        driver::write_artifacts(&self.output, &host.package(&name, &units, &Cache::open())?)?;
        say(&format!("built; run it with: {}", host.usage(&name, &self.output)))?;
        Ok(0)
    }
}
