//! `ted build`

use super::options::{Imports, Optimisation};
use super::output::say;
use super::{Outcome, Reporter};
use crate::driver::{self, Cache, HostCode, Naming, Target};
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
    #[command(flatten)]
    host_code: HostCode,
    /// Build a library that Java, Erlang or Elixir code calls
    #[arg(long)]
    lib: bool,
    #[command(flatten)]
    naming: Naming,
    /// A source file
    file: PathBuf,
}

impl Build {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let library_host = self.lib.then(|| driver::library_host(self.target)).transpose()?;
        let program = self.imports.load_as(&self.file, library_host, reporter)?;
        let (level, cache) = (self.optimisation.level(), Cache::open());
        let name = self.file.file_stem().unwrap_or_default().to_string_lossy();
        if self.lib {
            self.host_code.check(&program, self.target, &cache)?;
            let artifacts = driver::build_library(program, &name, (self.target, level), &self.naming, &cache)?;
            driver::uninterrupted(|| driver::write_artifacts(&self.output, &artifacts))?;
            say(&format!("built {}", self.output.join(&artifacts[0].path).display()))?;
            return Ok(0);
        }
        let (host, units) = (self.target.host(), self.host_code.emit(program, self.target, level, &cache)?);
        let artifacts = host.package(&name, &units, &cache)?;
        driver::uninterrupted(|| driver::write_artifacts(&self.output, &artifacts))?;
        say(&format!("built; run it with: {}", host.usage(&name, &self.output)))?;
        Ok(0)
    }
}
