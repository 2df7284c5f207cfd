//! `ted test`

use super::options::Imports;
use super::output::say;
use super::parallel::in_parallel;
use super::{Failure, Outcome, Reporter, TROUBLE};
use crate::backend::Unit;
use crate::differential::{Conditions, Ending, observe};
use crate::driver::{self, Cache, Disk, Error, HostCode, Target};
use crate::frontend::Request;
use crate::frontend::ted::{TEST_RETURNED, Tests, Workspace};
use crate::ir::Program;
use crate::passes::Level;
use crate::source::Sources;
use clap::ValueEnum;
use rustc_hash::FxHashSet;
use std::path::PathBuf;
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

/// The tests of one file.
struct Suite {
    path: PathBuf,
    names: Vec<String>,
    program: Program,
}

impl Test {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let has_none = |path: &PathBuf| {
            let (programs, unread) = driver::readable_programs(path);
            unread.is_empty() && !programs.iter().any(|file| driver::is_tedlang(file))
        };
        let files = match driver::tedlang_files(&self.paths) {
            Err(_) if self.paths.iter().all(has_none) => Vec::new(),
            files => files?,
        };
        let (cache, mut cases) = (Cache::open(), Vec::new());
        let (suites, mut status) = self.collect(files, reporter);
        in_parallel(
            suites.iter(),
            || (),
            |(), suite| self.cases(suite, &cache),
            |_, outcome| {
                match outcome {
                    Ok(found) => cases.extend(found),
                    Err(error) => status = status.max(reporter.failure(error.into())),
                }
                Ok(())
            },
        )?;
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

    /// The files share one workspace, so each module is checked once however many import it.
    fn collect(&self, files: Vec<PathBuf>, reporter: &Reporter) -> (Vec<Suite>, u8) {
        let (mut workspace, mut sources, mut suites, mut status) =
            (Workspace::default(), Sources::default(), Vec::new(), 0);
        let mut reported = FxHashSet::default();
        for path in files {
            let mut text = Sources::default();
            if text.load(&Disk, &path).is_ok_and(|file| !text[file].text.contains("test_")) {
                continue;
            }
            match workspace.lower_tests(&Request::new(&path, &self.imports.search, &Disk), &mut sources) {
                Err(refusal) => status = status.max(reporter.failure(Failure::from(Error::Other(refusal.message)))),
                Ok(Tests { names, mut outcome }) => {
                    outcome.diagnostics.retain(|it| reported.insert((it.span(), it.message.clone())));
                    reporter.diagnostics(&outcome.diagnostics, &sources);
                    match outcome.program {
                        Some(program) => suites.push(Suite { path, names, program }),
                        None => status = status.max(TROUBLE),
                    }
                }
            }
        }
        (suites, status)
    }

    fn cases(&self, Suite { path, names, program }: &Suite, cache: &Cache) -> Result<Vec<Case>, Error> {
        let (mut cases, path) = (Vec::new(), path.strip_prefix(".").unwrap_or(path).display());
        for target in Target::from_str(&self.target, false).map_or(Target::ALL.into(), |target| vec![target]) {
            let units = Arc::new(self.host_code.emit(program.clone(), target, Level::Optimised, cache)?);
            cases.extend(names.iter().enumerate().map(|(position, name)| Case {
                title: format!("{path}: {name} ({})", target.name()),
                target,
                units: units.clone(),
                position,
            }));
        }
        Ok(cases)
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
        let errors = String::from_utf8_lossy(&seen.errors);
        let ending = match seen.ending {
            Ending::Status(0) if errors.contains(TEST_RETURNED) => return Ok(None),
            Ending::Status(0) => "it ended the program, with status 0, before it returned".into(),
            Ending::Status(1) if !errors.is_empty() => String::new(),
            ending => format!("it {ending}"),
        };
        let last_output = &seen.output[seen.output.len().saturating_sub(4000)..];
        Ok(Some(format!("{}{errors}{ending}", String::from_utf8_lossy(last_output))))
    }
}
