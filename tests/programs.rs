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
//! `// stdin: LINE` gives it input, and `// status: N` names a status other than 0, or 1 after an error. With status
//! 2 the program must not compile, and the diagnostics must hold each `error:` text. A file that expects nothing
//! must be one that another imports. `// target: beam` marks a program that the other targets refuse.

use libtest_mimic::{Arguments, Failed, Trial};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

const EXTENSIONS: [&str; 4] = ["ted", "flp", "mat", "ulan"];
const BUILDS: [(&str, [&str; 2]); 4] =
    [("reference", ["-tvm", "-O0"]), ("vm", ["-tvm", "-O1"]), ("jvm", ["-tjvm", "-O1"]), ("beam", ["-tbeam", "-O1"])];
const DOES_NOT_COMPILE: i32 = 2;
/// Only so that a hang fails one test, rather than stopping them all.
const PATIENCE: Duration = Duration::from_secs(300);

#[derive(Clone, Default, PartialEq)]
struct Expectation {
    input: String,
    output: String,
    errors: Vec<String>,
    status: Option<i32>,
}

impl Expectation {
    fn read(source: &str) -> Self {
        let mut expectation = Self::default();
        for line in source.lines() {
            let mut comments = line.match_indices("// ").filter_map(|(at, _)| line[at + 3..].split_once(':'));
            let Some((key, text)) = comments.find(|(key, _)| ["prints", "error", "stdin", "status"].contains(key))
            else {
                continue;
            };
            let text = text.strip_prefix(' ').unwrap_or(text);
            match key {
                "prints" => expectation.output += &format!("{text}\n"),
                "stdin" => expectation.input += &format!("{text}\n"),
                "error" => expectation.errors.push(text.into()),
                _ => expectation.status = Some(text.trim().parse().expect("a status is a number")),
            }
        }
        expectation
    }

    fn status(&self) -> i32 {
        self.status.unwrap_or((!self.errors.is_empty()).into())
    }

    fn check(&self, program: &Path, options: [&str; 2]) -> Result<(), Failed> {
        let folder = tempfile::tempdir()?;
        let run = duct::cmd!(env!("CARGO_BIN_EXE_ted"), "run", options[0], options[1], program)
            .dir(folder.path())
            .env("TED_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"))
            .env_remove("TED_TRACE")
            .stdin_bytes(self.input.as_str())
            .stdout_capture()
            .stderr_capture()
            .unchecked()
            .start()?;
        let Some(result) = run.wait_timeout(PATIENCE)? else {
            run.kill()?;
            return Err("it did not end".into());
        };
        let (output, errors) = (String::from_utf8_lossy(&result.stdout), String::from_utf8_lossy(&result.stderr));
        let reported: Vec<&str> = errors.lines().filter_map(|line| line.strip_prefix("error: ")).collect();
        let fault = if result.status.code() != Some(self.status()) {
            format!("expected status {}, but got {}", self.status(), result.status)
        } else if result.stdout != self.output.as_bytes() {
            let same = output.lines().zip(self.output.lines()).take_while(|(got, wanted)| got == wanted).count();
            let [wanted, got] = [&*self.output, &*output].map(|text| text.split_inclusive('\n').nth(same));
            format!("line {} of the output differs\nwanted {wanted:?}\n   got {got:?}", same + 1)
        } else if self.status() == DOES_NOT_COMPILE && self.errors.iter().all(|text| errors.contains(text))
            || reported == self.errors
        {
            return Ok(());
        } else {
            format!("expected the errors {:?}", self.errors)
        };
        Err(format!("{fault}\nstandard error:\n{errors}").into())
    }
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
    let pages = fs::read_dir(root.join("docs")).expect("there is a manual").flatten().map(|entry| entry.path());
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
    let imports = all.iter().flat_map(|(_, text)| text.split("import ").skip(1));
    let imports = imports.chain(all.iter().flat_map(|(_, text)| text.split("Import <").skip(1)));
    imports
        .filter_map(|rest| rest.split([';', '\n', '>']).next()?.rsplit('.').next())
        .any(|module| plain(module) == name)
}

fn main() -> std::process::ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut all = Vec::new();
    ["tests/programs", "examples"].iter().for_each(|folder| sources(&root.join(folder), &mut all));
    assert!(!all.is_empty(), "there are no programs to run");
    blocks_of_the_manual(root, &mut all);
    all.sort();

    let mut trials = Vec::new();
    for (path, text) in &all {
        let name = path.strip_prefix(root).unwrap_or(path).display();
        let expectation = Expectation::read(text);
        if expectation == Expectation::default() {
            if !is_imported(path, &all) {
                trials.push(Trial::test(name.to_string(), || Err("no comment says what it prints".into())));
            }
            continue;
        }
        let stored = path.with_extension("tbc");
        if stored.exists() {
            let expectation = expectation.clone();
            trials.push(Trial::test(format!("stored::{name}"), move || expectation.check(&stored, BUILDS[0].1)));
        }
        let only = text.lines().find_map(|line| line.strip_prefix("// target: "));
        for (build, options) in BUILDS.into_iter().filter(|(build, _)| only.is_none_or(|only| only == *build)) {
            let (path, expectation) = (path.clone(), expectation.clone());
            trials.push(Trial::test(format!("{build}::{name}"), move || expectation.check(&path, options)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
