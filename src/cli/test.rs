//! `ted test`

use super::options::Imports;
use super::output::say;
use super::parallel::in_parallel;
use super::{Failure, Outcome, Reporter, TROUBLE};
use crate::backend::Unit;
use crate::differential::{Conditions, Ending, observe};
use crate::driver::{self, Cache, Disk, Error, HostCode, Target};
use crate::frontend::{Request, ted};
use crate::passes::Level;
use crate::source::Sources;
use clap::ValueEnum;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Test {
    /// Where to run them
    #[arg(short, long, default_value = "vm", value_parser = ["vm", "jvm", "beam", "all"])]
    target: String,
    /// Fail a test that takes longer than this
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = super::diff::seconds)]
    timeout: Duration,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    host_code: HostCode,
    /// TedLang files, and folders to search for them
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
}

/// One test on one target. Each has a process of its own, so that none can disturb another.
struct Case {
    title: String,
    target: Target,
    units: Arc<Vec<Unit>>,
    position: usize,
}

impl Test {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let files = match driver::tedlang_files(&self.paths) {
            Err(_) if self.paths.iter().all(|path| path.is_dir()) => Vec::new(),
            files => files?,
        };
        let (cache, mut cases, mut status) = (Cache::open(), Vec::new(), 0);
        for path in files {
            status = self
                .collect(&path, reporter, &cache, &mut cases)
                .unwrap_or_else(|failure| reporter.failure(failure))
                .max(status);
        }
        if cases.is_empty() && status == 0 {
            return say("no tests were found: a test is a function named `test_…` without parameters").and(Ok(1));
        }
        let mut failed = 0;
        in_parallel(
            cases.iter(),
            || (),
            |(), case| self.run(case, &cache),
            |case, outcome| match outcome? {
                None => say(&format!("ok      {}", case.title)),
                Some(report) => {
                    failed += 1;
                    say(&format!("FAILED  {}\n    {}", case.title, report.trim_end().replace('\n', "\n    ")))
                }
            },
        )?;
        say(&format!("{} passed, {failed} failed", cases.len() - failed))?;
        Ok(status.max(u8::from(failed > 0)))
    }

    fn collect(&self, path: &Path, reporter: &Reporter, cache: &Cache, cases: &mut Vec<Case>) -> Result<u8, Failure> {
        let mut sources = Sources::default();
        let file = sources.load(&Disk, path).map_err(|refusal| Error::Other(refusal.message))?;
        if !sources[file].text.contains("test_") {
            return Ok(0);
        }
        let (names, outcome) = ted::lower_tests(file, &Request::new(path, &self.imports.search, &Disk), &mut sources);
        reporter.diagnostics(&outcome.diagnostics, &sources);
        let Some(program) = outcome.program else { return Ok(TROUBLE) };
        for target in Target::from_str(&self.target, false).map_or(Target::ALL.into(), |target| vec![target]) {
            let units = Arc::new(self.host_code.emit(program.clone(), target, Level::Optimised, cache)?);
            let title =
                |name| format!("{}: {name} ({})", path.strip_prefix(".").unwrap_or(path).display(), target.name());
            cases.extend(names.iter().enumerate().map(|(position, name)| Case {
                title: title(name),
                target,
                units: units.clone(),
                position,
            }));
        }
        Ok(0)
    }

    /// What a test wrote, if it failed.
    fn run(&self, case: &Case, cache: &Cache) -> Result<Option<String>, Error> {
        let conditions = Conditions {
            input: Vec::new(),
            arguments: vec![case.position.to_string().into()],
            timeout: self.timeout,
            compares_files: false,
        };
        let seen = observe(case.target.host().command(&case.units, &conditions.arguments, cache)?, &conditions)?;
        let ending = if seen.ending == Ending::Status(1) && !seen.errors.is_empty() {
            String::new()
        } else {
            format!("it {}", seen.ending)
        };
        let last_output = &seen.output[seen.output.len().saturating_sub(4000)..];
        let report =
            format!("{}{}{ending}", String::from_utf8_lossy(last_output), String::from_utf8_lossy(&seen.errors));
        Ok((seen.ending != Ending::Status(0)).then_some(report))
    }
}
