//! `ted inputs`, and the rules of `ted build --depfile`.

use super::build::Subject;
use super::options::Imports;
use super::output::say;
use super::{Outcome, Reporter};
use crate::driver::{HostCode, Target};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Inputs {
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    host_code: HostCode,
    /// A source file or a project [default: this project]
    file: Option<PathBuf>,
}

impl Inputs {
    /// The errors of the program are left for the build to report.
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let subject = Subject::find(self.file.as_deref(), &self.imports, reporter)?;
        std::fs::metadata(&subject.file).map_err(crate::driver::Error::io("read", &subject.file))?;
        let files = of(&subject, &self.imports, &self.host_code, &Target::ALL, &subject.usual_output());
        files.iter().try_for_each(|file| say(&file.to_string_lossy())).and(Ok(0))
    }
}

/// The manifests, the sources, and the host code for `targets`.
pub fn of(
    subject: &Subject,
    imports: &Imports,
    host_code: &HostCode,
    targets: &[Target],
    output: &Path,
) -> Vec<PathBuf> {
    let ((program, mut inputs), host_code) = (imports.trace(&subject.file), host_code.and(&subject.project.host));
    for (program, &target) in program.iter().flat_map(|program| targets.iter().map(move |target| (program, target))) {
        host_code.add_to(&mut inputs, program, target, output);
    }
    inputs.files()
}

/// Each input also gets an empty rule, so that Make goes on when one has been removed.
pub fn make_rules(outputs: &[PathBuf], inputs: &[PathBuf]) -> String {
    let word = |path: &PathBuf| {
        let text = path.to_string_lossy().replace('$', "$$");
        text.replace(' ', "\\ ").replace('#', "\\#").replace(':', "\\:").replace('\n', "?")
    };
    let [outputs, inputs] = [outputs, inputs].map(|paths| paths.iter().map(word).collect::<Vec<_>>());
    let empty: String = inputs.iter().map(|input| format!("{input}:\n")).collect();
    format!("{}: {}\n{empty}", outputs.join(" "), inputs.join(" \\\n  "))
}
