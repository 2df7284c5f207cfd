//! The `ted` command as a user meets it: each test has a folder of its own, and starts real processes.
#![cfg(unix)]

mod cli {
    mod beam;
    mod beam_modules;
    mod browser;
    mod building;
    mod bytes;
    mod cache;
    mod class_path;
    mod codecs;
    mod diff;
    mod file_forms;
    mod files;
    mod formatter;
    mod host_code;
    mod host_names;
    mod http;
    mod ide;
    mod jvm;
    mod lsp;
    mod packages;
    mod patterns;
    mod projects;
    mod references;
    mod repl;
    mod running;
    mod signals;
    mod sockets;
    mod system;
    mod tools;
    mod ulan;
    mod watch;
}

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

const TARGETS: [&str; 3] = ["vm", "jvm", "beam"];

struct Folder(tempfile::TempDir);

impl Folder {
    /// A folder that holds `main.ted`.
    fn with(source: &str) -> Self {
        let folder = Self(tempfile::tempdir().expect("a folder can be made"));
        folder.write("main.ted", source);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().expect("it is in the folder"))
            .and(fs::write(&path, bytes))
            .expect("it is written");
        path
    }

    /// A `JAVA_HOME` whose `java` is this shell script, in which `$java` is the real one.
    fn java_home(&self, script: &str) -> PathBuf {
        let real = self.ted("doctor").finish().output;
        let real =
            real.lines().find_map(|line| line.strip_prefix("java ")?.split_once(" at ")).expect("there is a JDK").1;
        let path = self.write("jdk/bin/java", format!("#!/bin/sh\njava='{real}'\n{script}\n"));
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).expect("it can be made executable");
        self.path("jdk")
    }

    /// A `PATH` on which a tool is this shell script, in which `$real` is the tool itself.
    fn shim(&self, tool: &str, script: &str) -> std::ffi::OsString {
        let real = which::which(tool).expect("the tool is installed");
        let path = self.write(&format!("shims/{tool}"), format!("#!/bin/sh\nreal='{}'\n{script}\n", real.display()));
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).expect("it can be made executable");
        let rest = std::env::var_os("PATH").unwrap_or_default();
        std::env::join_paths([self.path("shims")].into_iter().chain(std::env::split_paths(&rest)))
            .expect("it is a path")
    }

    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.env("TED_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")).env_remove("TED_TRACE");
        command
    }

    /// `ted` with these words, which hold no spaces.
    fn ted(&self, words: &str) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_ted"));
        command.args(words.split_whitespace());
        command
    }

    /// The same, in a folder inside this one.
    fn ted_in(&self, folder: &str, words: &str) -> Ended {
        self.ted(words).current_dir(self.path(folder)).finish()
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).expect("the file is there, and is text")
    }

    /// Writes the manifest of a package in the folder of its name. `rest` follows the `[package]`.
    fn package(&self, name: &str, rest: &str) {
        self.write(&format!("{name}/ted.toml"), format!("[package]\nname = \"{name}\"\nversion = \"1.2.0\"\n{rest}\n"));
    }

    /// A `java` that has virtual threads.
    fn newer_java(&self) -> PathBuf {
        let home = self.command(Path::new(env!("CARGO_MANIFEST_DIR")).join("ci/newer-java")).finish();
        home.assert_says(0, "/");
        Path::new(home.output.trim_end()).join("bin/java")
    }

    /// The same, but bound by the permissions of files even if the tests run as root.
    fn ted_unprivileged(&self, words: &str) -> Command {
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
    fn lock(&self, name: &str) -> impl Drop + use<> {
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

    fn run(&self, target: &str) -> Command {
        self.ted(&format!("run -t {target} main.ted"))
    }
}

#[derive(Debug, PartialEq)]
struct Ended {
    status: Option<i32>,
    output: String,
    errors: String,
}

fn ended(status: i32, output: &str, errors: &str) -> Ended {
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
    fn assert_says(&self, status: i32, text: &str) {
        let says = self.output.contains(text) || self.errors.contains(text);
        assert!(self.status == Some(status) && says, "expected status {status} and {text:?} in {self:#?}");
    }
}

trait Finish {
    fn finish(&mut self) -> Ended;
}

impl Finish for Command {
    fn finish(&mut self) -> Ended {
        self.output().expect("the command starts").into()
    }
}

/// A process that is stopped when the test ends, however it ends.
struct Running(std::process::Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Running {
    fn start(command: &mut Command) -> Self {
        Self(command.spawn().expect("the command starts"))
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        let output = self.0.stdout.as_mut().expect("its output is a pipe");
        std::io::BufRead::read_line(&mut std::io::BufReader::with_capacity(1, output), &mut line)
            .expect("its output is text");
        line
    }
}
