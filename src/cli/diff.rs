//! `ted diff`

use super::options::Imports;
use super::output::{Progress, say};
use super::parallel::in_parallel;
use super::{Outcome, Reporter, TROUBLE};
use crate::differential::{self, Conditions, Verdict};
use crate::driver::{self, Cache, Disk, Error, HostCode, Target};
use crate::source::{Diagnostic, Sources};
use serde_json::json;
use std::ffi::OsString;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

const DIFFERS: u8 = 1;

#[derive(clap::Args)]
pub struct Diff {
    /// Give this file to every run as its input; `-` is the input of `ted` itself
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// Stop a run that takes longer than this
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    timeout: Duration,
    /// Give each run an empty folder, and also compare the files that it writes there
    #[arg(long)]
    files: bool,
    /// Write one JSON object for each program
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    host_code: HostCode,
    /// Source files, and folders to search for them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Arguments for every run
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a number of seconds above zero")
}

/// What became of one program.
struct Finding {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    verdicts: Result<Vec<(Target, Verdict)>, Error>,
}

impl Diff {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        let programs = self.paths.iter().map(|path| driver::programs_in(path)).collect::<Result<Vec<_>, _>>()?.concat();
        programs.iter().try_for_each(|file| self.imports.project(file, reporter).map(drop))?;
        let input = self.stdin.as_deref().map(|path| read_input(path).map_err(Error::io("read", path)));
        let conditions = Conditions {
            input: input.transpose()?.unwrap_or_default(),
            arguments: self.arguments.clone(),
            timeout: self.timeout,
            compares_files: self.files,
        };
        let cache = Cache::open();
        let progress = Progress::new(programs.len());
        let mut tally = [0; 3];
        let examine = |(): &mut (), file: &&PathBuf| self.examine(file, &conditions, &cache);
        progress.show(0);
        in_parallel(
            programs.iter(),
            || (),
            examine,
            |file, finding| {
                progress.hide();
                reporter.diagnostics(&finding.diagnostics, &finding.sources);
                say(&if self.json { finding.to_json(file).to_string() } else { finding.to_text(file) })?;
                tally[usize::from(finding.status())] += 1;
                progress.show(tally.iter().sum());
                Ok(())
            },
        )?;
        let [agreed, differed, troubled] = tally;
        if !self.json && programs.len() > 1 {
            say(&format!("{} programs: {agreed} agree, {differed} differ, {troubled} in trouble", programs.len()))?;
        }
        Ok(if troubled > 0 { TROUBLE } else { u8::from(differed > 0) })
    }

    fn examine(&self, file: &Path, conditions: &Conditions, cache: &Cache) -> Finding {
        let project = self.imports.open(file);
        let driver::Checked { sources, diagnostics, program } =
            driver::check(&self.imports.request(file, &project, &Disk));
        let program = program.ok_or_else(|| Error::Other("it does not compile".into()));
        Finding {
            sources,
            diagnostics,
            verdicts: program
                .and_then(|it| differential::judge(&it, &self.host_code.and(&project.host), conditions, cache)),
        }
    }
}

fn read_input(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if path == "-" { io::stdin().read_to_end(&mut bytes).and(Ok(bytes)) } else { fs::read(path) }
}

/// By exit status.
const WORDS: [&str; 3] = ["agree", "differ", "trouble"];

fn status_of(verdict: &Verdict) -> u8 {
    match verdict {
        Verdict::Agrees => 0,
        Verdict::Differs(_) => DIFFERS,
        Verdict::Trouble(_) => TROUBLE,
    }
}

impl Finding {
    fn status(&self) -> u8 {
        self.verdicts.iter().flatten().map(|(_, verdict)| status_of(verdict)).max().unwrap_or(TROUBLE)
    }

    fn to_text(&self, file: &Path) -> String {
        let indented = |error: &Error| error.to_string().replace('\n', "\n  ");
        let details = match &self.verdicts {
            Ok(_) if self.status() == 0 => return format!("{}: vm, jvm and beam agree", file.display()),
            Err(error) => return format!("{}: trouble: {}", file.display(), indented(error)),
            Ok(verdicts) => verdicts.iter().map(|(target, verdict)| match (target.name(), verdict) {
                (name, Verdict::Agrees) => format!("\n  {name} agrees with the reference"),
                (name, Verdict::Differs(it)) => {
                    format!(
                        "\n  {name} differs in {}\n    reference  {}\n    {name:9}  {}",
                        it.place, it.reference, it.actual
                    )
                }
                (name, Verdict::Trouble(error)) => format!("\n  {name} could not be run: {}", indented(error)),
            }),
        };
        let headline = if self.status() == DIFFERS { "the backends differ" } else { "trouble" };
        format!("{}: {headline}{}", file.display(), details.collect::<String>())
    }

    fn to_json(&self, file: &Path) -> serde_json::Value {
        let mut object = json!({ "file": file.to_string_lossy(), "verdict": WORDS[usize::from(self.status())] });
        if let Err(error) = &self.verdicts {
            object["message"] = error.to_string().into();
        }
        for (target, verdict) in self.verdicts.iter().flatten() {
            let word = WORDS[usize::from(status_of(verdict))];
            object["targets"][target.name()] = match verdict {
                Verdict::Agrees => json!({ "verdict": word }),
                Verdict::Differs(it) => {
                    json!({ "verdict": word, "place": it.place, "reference": it.reference, "actual": it.actual })
                }
                Verdict::Trouble(error) => json!({ "verdict": word, "message": error.to_string() }),
            };
        }
        object
    }
}
