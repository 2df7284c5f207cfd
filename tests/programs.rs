//! Runs every program in `tests/programs/` and `examples/` on each backend, and as the reference. So too each code
//! block of the manual that expects something, and any `.tbc` file beside a program.
//!
//! Comments in a program hold what is expected of it:
//!
//! ```text
//! print(-7 / 2);   // prints: -3
//! print(1 / 0)     // error: division by zero
//! ```
//!
//! | Comment | Meaning |
//! |---|---|
//! | `prints: LINE` | The next line of the output |
//! | `stdin: LINE` | The next line of the input |
//! | `error: MESSAGE` | The next error. With status 2 the program must not compile, and a part of the text is enough |
//! | `stderr: TEXT` | Standard error holds this, be it a warning, a place, or a part of an error that has no `error:` |
//! | `status: N` | A status other than 0, or than 1 after an `error:` |
//! | `target: beam` | The other targets refuse the program |
//! | `host: own` | It is about how a host starts or ends, so it does not share one |
//!
//! Bytes that no comment can hold go in `NAME.in` and `NAME.out`. A file that expects nothing must be one that another
//! imports.
//!
//! Most programs run on JVMs and nodes that stay up. The VM, the examples, and any program that uses files or host
//! code go through `ted run`, in an empty folder.

use libtest_mimic::{Arguments, Failed, Trial};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;
use tedlang::testing::{Answer, HostPool};

const EXTENSIONS: [&str; 4] = ["ted", "flp", "mat", "ulan"];
const KEYS: [&str; 5] = ["prints", "stdin", "error", "stderr", "status"];
/// A name, a target and a level of optimisation.
type Build = (&'static str, &'static str, &'static str);
const BUILDS: [Build; 4] = [("reference", "vm", "0"), ("vm", "vm", "1"), ("jvm", "jvm", "1"), ("beam", "beam", "1")];
const DOES_NOT_COMPILE: u8 = 2;
/// Only so that a hang fails one test, rather than stopping them all.
const TIMEOUT: Duration = Duration::from_secs(300);

#[derive(Clone, Default, PartialEq)]
struct Expectation {
    input: Vec<u8>,
    output: Vec<u8>,
    errors: Vec<String>,
    excerpts: Vec<String>,
    status: Option<u8>,
}

impl Expectation {
    fn read(source: &str) -> Self {
        let mut expectation = Self::default();
        for line in source.lines() {
            let mut comments = line.match_indices("// ").filter_map(|(at, _)| line[at + 3..].split_once(':'));
            let Some((key, text)) = comments.find(|(key, _)| KEYS.contains(key)) else { continue };
            let text = text.strip_prefix(' ').unwrap_or(text);
            match key {
                "prints" => expectation.output.extend(format!("{text}\n").bytes()),
                "stdin" => expectation.input.extend(format!("{text}\n").bytes()),
                "error" => expectation.errors.push(text.into()),
                "stderr" => expectation.excerpts.push(text.into()),
                _ => expectation.status = Some(text.trim().parse().expect("a status is a number")),
            }
        }
        expectation
    }

    fn of(program: &Path, source: &str) -> Self {
        let mut expectation = Self::read(source);
        expectation.input.extend(fs::read(program.with_extension("in")).unwrap_or_default());
        expectation.output.extend(fs::read(program.with_extension("out")).unwrap_or_default());
        expectation
    }

    fn status(&self) -> u8 {
        self.status.unwrap_or((!self.errors.is_empty()).into())
    }

    fn check(&self, program: &Path, build: Build, hosts: Option<&HostPool>) -> Result<(), Failed> {
        let shared = hosts.map(|hosts| hosts.run(program, build.1, &self.input, TIMEOUT)).transpose()?.flatten();
        let answer = shared.map_or_else(|| run_alone(program, build, &self.input), Ok)?;
        let errors = String::from_utf8_lossy(&answer.errors);
        self.fault(&answer, &errors).map_or(Ok(()), |fault| Err(format!("{fault}\nstandard error:\n{errors}").into()))
    }

    fn fault(&self, answer: &Answer, errors: &str) -> Option<String> {
        if answer.status != self.status() {
            return Some(format!("expected status {}, but got {}", self.status(), answer.status));
        }
        if answer.output != self.output {
            let [wanted, got] = [&self.output, &answer.output].map(|bytes| String::from_utf8_lossy(bytes));
            let same = got.lines().zip(wanted.lines()).take_while(|(got, wanted)| got == wanted).count();
            let [wanted, got] = [&wanted, &got].map(|text| text.split_inclusive('\n').nth(same));
            return Some(format!("line {} of the output differs\nwanted {wanted:?}\n   got {got:?}", same + 1));
        }
        if let Some(missing) = self.excerpts.iter().find(|text| !errors.contains(*text)) {
            return Some(format!("expected {missing:?} on standard error"));
        }
        let reported: Vec<&str> = errors.lines().filter_map(|line| line.strip_prefix("error: ")).collect();
        let agrees = match self.status() {
            DOES_NOT_COMPILE => self.errors.iter().all(|text| errors.contains(text)),
            1 if self.errors.is_empty() && !self.excerpts.is_empty() => {
                matches!(reported[..], [only] if self.excerpts.iter().all(|text| only.contains(text)))
            }
            _ => reported == self.errors,
        };
        (!agrees).then(|| format!("expected the errors {:?}", self.errors))
    }
}

fn run_alone(program: &Path, (_, target, level): Build, input: &[u8]) -> Result<Answer, Failed> {
    let folder = tempfile::tempdir()?;
    let run = duct::cmd!(env!("CARGO_BIN_EXE_ted"), "run", "-t", target, "-O", level, program)
        .dir(folder.path())
        .stdin_bytes(input)
        .stdout_capture()
        .stderr_capture()
        .unchecked()
        .start()?;
    if run.wait_timeout(TIMEOUT)?.is_none() {
        run.kill()?;
        return Err("it did not end".into());
    }
    let result = run.into_output()?;
    let status = result.status.code().ok_or_else(|| format!("it ended with {}", result.status))?;
    Ok(Answer { status: status.try_into()?, output: result.stdout, errors: result.stderr })
}

fn sources(folder: &Path, found: &mut Vec<(PathBuf, String)>) {
    for entry in fs::read_dir(folder).into_iter().flatten() {
        let path = entry.expect("the folder can be read").path();
        if path.is_dir() {
            sources(&path, found);
        } else if path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known)) {
            let text = String::from_utf8_lossy(&fs::read(&path).expect("the program can be read")).into_owned();
            found.push((path, text));
        }
    }
}

/// Writes the manual's code blocks to files, which are named for their page and line.
fn blocks_of_the_manual(root: &Path, found: &mut Vec<(PathBuf, String)>) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("manual");
    let folders = ["docs", "docs/library"].map(|folder| fs::read_dir(root.join(folder)).expect("there is a manual"));
    let pages = folders.into_iter().flatten().flatten().map(|entry| entry.path());
    for page in pages.chain([root.join("README.md")]).filter(|page| page.extension().is_some_and(|it| it == "md")) {
        let text = fs::read_to_string(&page).expect("the page can be read");
        let mut lines = text.lines().zip(1..);
        while let Some((fence, number)) = lines.find(|(line, _)| line.starts_with("```")) {
            let block: String = lines
                .by_ref()
                .map(|(line, _)| line)
                .take_while(|line| *line != "```")
                .flat_map(|line| [line, "\n"])
                .collect();
            if EXTENSIONS.contains(&&fence[3..]) && Expectation::read(&block) != Expectation::default() {
                let path =
                    folder.join(format!("{}_{number}.{}", page.file_stem().unwrap_or_default().display(), &fence[3..]));
                fs::create_dir_all(&folder).and(fs::write(&path, &block)).expect("the block can be written");
                found.push((path, block));
            }
        }
    }
}

fn is_imported(path: &Path, all: &[(PathBuf, String)]) -> bool {
    let plain = |name: &str| name.replace('_', "").to_lowercase();
    let name = plain(&path.file_stem().unwrap_or_default().to_string_lossy());
    let rests = |word| all.iter().flat_map(move |(_, text)| text.split(word).skip(1));
    ["import ", "Import <", "include \""]
        .into_iter()
        .flat_map(rests)
        .filter_map(|rest| rest.split([';', '\n', '>', '"', ' ']).next()?.rsplit(['.', '/']).next())
        .any(|module| plain(module) == name)
}

#[allow(unsafe_code)]
fn set_environment() {
    // SAFETY: it is called before there is a second thread.
    unsafe {
        std::env::set_var("TED_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        std::env::remove_var("TED_TRACE");
    }
}

fn main() -> std::process::ExitCode {
    set_environment();
    let hosts = Arc::new(HostPool::open());
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut all = Vec::new();
    ["tests/programs", "examples"].iter().for_each(|folder| sources(&root.join(folder), &mut all));
    assert!(!all.is_empty(), "there are no programs to run");
    blocks_of_the_manual(root, &mut all);
    all.sort();

    let mut trials = Vec::new();
    for (path, text) in &all {
        let name = path.strip_prefix(root).unwrap_or(path).display();
        let expectation = Expectation::of(path, text);
        if expectation == Expectation::default() {
            if !is_imported(path, &all) {
                trials.push(Trial::test(name.to_string(), || Err("no comment says what it prints".into())));
            }
            continue;
        }
        let stored = path.with_extension("tbc");
        if stored.exists() {
            let expectation = expectation.clone();
            trials.push(Trial::test(format!("stored::{name}"), move || expectation.check(&stored, BUILDS[0], None)));
        }
        let only = text.lines().find_map(|line| line.strip_prefix("// target: "));
        let shares = !path.starts_with(root.join("examples")) && !text.lines().any(|line| line == "// host: own");
        for build in BUILDS.into_iter().filter(|(build, ..)| only.is_none_or(|only| only == *build)) {
            let (path, expectation) = (path.clone(), expectation.clone());
            let hosts = (shares && build.1 != "vm").then(|| hosts.clone());
            trials.push(Trial::test(format!("{}::{name}", build.0), move || {
                expectation.check(&path, build, hosts.as_deref())
            }));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
