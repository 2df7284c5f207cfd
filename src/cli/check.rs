//! `ted check`

use super::options::Imports;
use super::{Failure, Outcome, Reporter};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Check {
    #[command(flatten)]
    imports: Imports,
    /// Source files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
}

impl Check {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let refused = self.files.iter().filter(|file| self.imports.load(file, reporter).is_err()).count();
        if refused == 0 { Ok(0) } else { Err(Failure::Reported) }
    }
}
