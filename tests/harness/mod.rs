//! Folders to work in and processes to start, for the tests that use `ted` as a user does.

mod cluster;

pub use cluster::Cluster;

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const TARGETS: [&str; 3] = ["vm", "jvm", "beam"];

pub struct Folder(pub tempfile::TempDir);

impl Folder {
    /// A folder that holds `main.ted`.
    pub fn with(source: &str) -> Self {
        let folder = Self(tempfile::tempdir().expect("a folder can be made"));
        folder.write("main.ted", source);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("it is in the folder"))
            .and(fs::write(&path, bytes))
            .expect("it is written");
        path
    }

    /// A `JAVA_HOME` whose `java` is this shell script, in which `$java` is the real one.
    pub fn java_home(&self, script: &str) -> PathBuf {
        let real = self.ted("doctor").finish().output;
        let real =
            real.lines().find_map(|line| line.strip_prefix("java ")?.split_once(" at ")).expect("there is a JDK").1;
        let path = self.write("jdk/bin/java", format!("#!/bin/sh\njava='{real}'\n{script}\n"));
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).expect("it can be made executable");
        self.path("jdk")
    }

    /// A `PATH` on which a tool is this shell script, in which `$real` is the tool itself.
    pub fn shim(&self, tool: &str, script: &str) -> std::ffi::OsString {
        let real = which::which(tool).expect("the tool is installed");
        let path = self.write(&format!("shims/{tool}"), format!("#!/bin/sh\nreal='{}'\n{script}\n", real.display()));
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).expect("it can be made executable");
        let rest = std::env::var_os("PATH").unwrap_or_default();
        std::env::join_paths([self.path("shims")].into_iter().chain(std::env::split_paths(&rest)))
            .expect("it is a path")
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.env("TED_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")).env_remove("TED_TRACE");
        command
    }

    /// `ted` with these words, which hold no spaces.
    pub fn ted(&self, words: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_ted"));
        command.args(words.split_whitespace());
        command
    }

    /// The same, in a folder inside this one.
    pub fn ted_in(&self, folder: &str, words: &str) -> Ended {
        self.ted(words).current_dir(self.path(folder)).finish()
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect("the file is there, and is text")
    }

    /// Writes the manifest of a package in the folder of its name. `rest` follows the `[package]`.
    pub fn package(&self, name: &str, rest: &str) {
        self.write(&format!("{name}/ted.toml"), format!("[package]\nname = \"{name}\"\nversion = \"1.2.0\"\n{rest}\n"));
    }

    /// A `java` that has virtual threads.
    pub fn newer_java(&self) -> PathBuf {
        let home = self.command(Path::new(env!("CARGO_MANIFEST_DIR")).join("ci/newer-java")).finish();
        home.assert_says(0, "/");
        Path::new(home.output.trim_end()).join("bin/java")
    }

    /// The same, but bound by the permissions of files even if the tests run as root.
    pub fn ted_unprivileged(&self, words: &str) -> Command {
        if self.command("id").arg("-u").finish().output != "0\n" {
            return self.ted(words);
        }
        let mut command = self.command("setpriv");
        command
            .args(["--bounding-set=-dac_override,-dac_read_search", env!("CARGO_BIN_EXE_ted")])
            .args(words.split_whitespace());
        command
    }

    /// A folder that cannot be read until the result is dropped.
    pub fn lock(&self, name: &str) -> impl Drop + use<> {
        struct Locked(PathBuf);
        impl Drop for Locked {
            fn drop(&mut self) {
                let _ = fs::set_permissions(&self.0, fs::Permissions::from_mode(0o755));
            }
        }
        let path = self.path(name);
        fs::create_dir_all(&path).and(fs::set_permissions(&path, fs::Permissions::from_mode(0o0))).expect("it is ours");
        Locked(path)
    }

    pub fn run(&self, target: &str) -> Command {
        self.ted(&format!("run -t {target} main.ted"))
    }
}

/// A folder that also holds the files of one of this repository.
pub fn copy_of(folder: &str) -> Folder {
    let copy = Folder::with("");
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder).join(".");
    copy.command("cp").arg("-R").arg(source).arg(".").finish().assert_says(0, "");
    copy
}

#[derive(Debug, PartialEq)]
pub struct Ended {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

pub fn ended(status: i32, output: &str, errors: &str) -> Ended {
    Ended { status: Some(status), output: output.into(), errors: errors.into() }
}

impl From<Output> for Ended {
    fn from(result: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).expect("all output is UTF-8");
        Self { status: result.status.code(), output: text(result.stdout), errors: text(result.stderr) }
    }
}

impl Ended {
    #[track_caller]
    pub fn assert_says(&self, status: i32, text: &str) {
        let says = self.output.contains(text) || self.errors.contains(text);
        assert!(self.status == Some(status) && says, "expected status {status} and {text:?} in {self:#?}");
    }
}

pub trait Finish {
    fn finish(&mut self) -> Ended;
}

impl Finish for Command {
    fn finish(&mut self) -> Ended {
        self.output().expect("the command starts").into()
    }
}

/// A process that is stopped when the test ends, however it ends.
pub struct Running(pub std::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Running {
    pub fn start(command: &mut Command) -> Self {
        Self(command.spawn().expect("the command starts"))
    }

    pub fn line(&mut self) -> String {
        let mut line = String::new();
        let output = self.0.stdout.as_mut().expect("its output is a pipe");
        std::io::BufRead::read_line(&mut std::io::BufReader::with_capacity(1, output), &mut line)
            .expect("its output is text");
        line
    }
}
