//! `ted test`

use super::check::SharedWorkspace;
use super::junit::{Report, Verdict};
use super::options::{Imports, current_package};
use super::output::say;
use super::parallel::in_parallel;
use super::{Failure, Outcome, Reporter, TROUBLE, refusal, watch};
use crate::differential::{Conditions, Ending, observe};
use crate::driver::{self, Artifact, Cache, Disk, Emitted, Error, HostCode, Step, Target};
use crate::frontend::ted::{TEST_RETURNED, Tests};
use crate::ir::Program;
use crate::passes::Level;
use crate::project;
use crate::source::{Diagnostic, Sources};
use clap::ValueEnum;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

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
    /// Run only the tests whose names hold this text; it may be given several times
    #[arg(short, long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Also write the results to this file, as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Run them again whenever a file changes
    #[arg(long)]
    watch: bool,
    /// TedLang files, and folders to search for them [default: the package, or else this folder]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
}

/// One test on one target. Each has a process of its own, so that none can disturb another.
struct Case<'a> {
    suite: &'a Suite,
    name: &'a str,
    position: usize,
    target: Target,
    code: Arc<Emitted>,
}

/// The chosen tests of one file, each with its position among them all.
struct Suite {
    path: String,
    tests: Vec<(usize, String)>,
    program: Program,
    host_code: HostCode,
}

impl Test {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        if self.watch {
            self.files()?;
            return watch::repeat(&self.imports, &self.host_code, || self.files());
        }
        let mut report = Report::default();
        let status = self.run_all(&mut report, reporter)?;
        if let Some(path) = &self.junit {
            driver::write_artifacts(Path::new(""), &[Artifact::file(path, report.to_xml())])?;
        }
        Ok(status)
    }

    fn files(&self) -> Result<Vec<PathBuf>, Failure> {
        if let Some(root) = current_package().filter(|_| self.paths.is_empty()) {
            return Ok(project::programs(&root)?.into_iter().filter(|file| driver::is_tedlang(file)).collect());
        }
        let has_none = |path: &PathBuf| {
            let (programs, unread) = driver::readable_programs(path);
            unread.is_empty() && !programs.iter().any(|file| driver::is_tedlang(file))
        };
        let paths = if self.paths.is_empty() { &[".".into()] } else { &self.paths[..] };
        match driver::tedlang_files(paths) {
            Err(_) if paths.iter().all(has_none) => Ok(Vec::new()),
            files => Ok(files?),
        }
    }

    fn run_all(&self, report: &mut Report, reporter: &Reporter) -> Outcome {
        let (cache, mut shared, mut suites, mut cases) =
            (Cache::open(), SharedWorkspace::default(), Vec::new(), Vec::new());
        for file in self.files()? {
            let path = file.strip_prefix(".").unwrap_or(&file).display().to_string();
            match self.suite(&file, &path, &mut shared, reporter) {
                Ok(suite) => suites.extend(suite.filter(|suite| !suite.tests.is_empty())),
                Err(errors) => report.add(&path, "compiles", Duration::ZERO, Verdict::Error(errors)),
            }
        }
        in_parallel(
            suites.iter(),
            || (),
            |(), &suite| self.cases(suite, &cache),
            |suite, outcome| {
                match outcome {
                    Ok(found) => cases.extend(found),
                    Err(error) => {
                        report.add(&suite.path, "compiles", Duration::ZERO, Verdict::Error(error.to_string()));
                        reporter.failure(error.into());
                    }
                }
                Ok(())
            },
        )?;
        let status = if report.is_empty() { 0 } else { TROUBLE };
        if cases.is_empty() && status == 0 {
            return match self.filter.is_empty() {
                true => say("no tests were found: a test is a function named `test_…` without parameters"),
                false => say(&format!("no tests were found whose names hold `{}`", self.filter.join("` or `"))),
            }
            .and(Ok(1));
        }
        let mut failed = 0;
        in_parallel(
            cases.iter(),
            || (),
            |(), case| self.run(case, &cache),
            |case, outcome| {
                let ((verdict, time), path, name) =
                    (outcome?, &case.suite.path, format!("{} ({})", case.name, case.target.name()));
                match &verdict {
                    Verdict::Passed => say(&format!("ok      {path}: {name}"))?,
                    Verdict::Failure(output) | Verdict::Error(output) => {
                        failed += 1;
                        say(&format!("FAILED  {path}: {name}\n    {}", output.trim_end().replace('\n', "\n    ")))?;
                    }
                }
                report.add(path, &name, time, verdict);
                Ok(())
            },
        )?;
        say(&format!("{} passed, {failed} failed", cases.len() - failed))?;
        Ok(status.max(u8::from(failed > 0)))
    }

    /// An error has been reported, and is its text.
    fn suite(
        &self,
        file: &Path,
        path: &str,
        shared: &mut SharedWorkspace,
        reporter: &Reporter,
    ) -> Result<Option<Suite>, String> {
        let errors = |diagnostics: &[Diagnostic], sources: &Sources| {
            diagnostics.iter().filter(|it| it.is_error()).map(|it| it.render(sources, false) + "\n").collect::<String>()
        };
        let project = shared.turn_to(file, &self.imports, reporter).map_err(|_| {
            let project = self.imports.open(file);
            errors(&project.diagnostics, &project.sources)
        })?;
        let mut text = Sources::default();
        if text.load(&Disk, file).is_ok_and(|file| !text[file].text.contains("test_")) {
            return Ok(None);
        }
        let _step = Step::new(format!("checking {path}"));
        let lowered = shared.workspace.lower_tests(&self.imports.request(file, &project, &Disk), &mut shared.sources);
        let Tests { names, outcome } = lowered.map_err(|fault| {
            reporter.failure(refusal(&fault.message));
            fault.message
        })?;
        reporter.new_diagnostics(&outcome.diagnostics, &shared.sources);
        let program = outcome.program.ok_or_else(|| errors(&outcome.diagnostics, &shared.sources))?;
        let is_chosen = |name: &str| self.filter.is_empty() || self.filter.iter().any(|text| name.contains(text));
        let tests = names.into_iter().enumerate().filter(|(_, name)| is_chosen(name)).collect();
        Ok(Some(Suite { path: path.into(), tests, program, host_code: self.host_code.and(&project.host) }))
    }

    fn cases<'a>(&self, suite: &'a Suite, cache: &Cache) -> Result<Vec<Case<'a>>, Error> {
        let mut cases = Vec::new();
        for target in Target::from_str(&self.target, false).map_or(Target::ALL.into(), |target| vec![target]) {
            let code = Arc::new(suite.host_code.emit(suite.program.clone(), target, Level::Optimised, cache)?);
            let case = |(position, name): &'a (usize, String)| Case {
                suite,
                name,
                position: *position,
                target,
                code: code.clone(),
            };
            cases.extend(suite.tests.iter().map(case));
        }
        Ok(cases)
    }

    fn run(&self, case: &Case, cache: &Cache) -> Result<(Verdict, Duration), Error> {
        let conditions = Conditions {
            input: Vec::new(),
            arguments: vec![case.position.to_string().into()],
            timeout: self.timeout,
            compares_files: false,
        };
        let command =
            case.target.host().command(&case.code.units, &case.code.host_code, &conditions.arguments, cache)?;
        let (_step, started) = (Step::new(format!("running {}", case.name)), Instant::now());
        let seen = observe(command, &conditions)?;
        let errors = String::from_utf8_lossy(&seen.errors);
        let ending = match seen.ending {
            Ending::Status(0) if errors.contains(TEST_RETURNED) => return Ok((Verdict::Passed, started.elapsed())),
            Ending::Status(0) => "it ended the program, with status 0, before it returned".into(),
            Ending::Status(1) if !errors.is_empty() => String::new(),
            ending => format!("it {ending}"),
        };
        let last_output = &seen.output[seen.output.len().saturating_sub(4000)..];
        Ok((Verdict::Failure(format!("{}{errors}{ending}", String::from_utf8_lossy(last_output))), started.elapsed()))
    }
}
