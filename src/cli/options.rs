//! The options that several commands share.

use super::{Failure, Reporter};
use crate::driver;
use crate::ir::Program;
use crate::passes::Level;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Imports {
    /// Also look for imported modules in this folder
    #[arg(short = 'I', value_name = "DIR")]
    pub search: Vec<PathBuf>,
}

impl Imports {
    /// Checks a file, and reports its errors and warnings.
    pub fn load(&self, file: &Path, reporter: &Reporter) -> Result<Program, Failure> {
        let checked = driver::check(file, &self.search);
        reporter.diagnostics(&checked.diagnostics, &checked.sources);
        checked.program.ok_or(Failure::Reported)
    }
}

#[derive(clap::Args)]
pub struct Optimisation {
    /// 0 turns the optimiser off
    #[arg(short = 'O', value_name = "LEVEL", default_value = "1", value_parser = ["0", "1"])]
    level: String,
}

impl Optimisation {
    /// A call trace can show only the calls that were not inlined, so tracing turns the optimiser off too.
    pub fn level(&self) -> Level {
        if self.level == "0" || driver::tracing() { Level::Plain } else { Level::Optimised }
    }
}
