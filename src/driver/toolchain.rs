//! Finds `java`, `javac`, `erl` and `erlc`, and says how to get one that is missing.

use super::{Cache, Child, Error, Key};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::PoisonError;
use std::time::{Duration, Instant};
use std::{env, fs};

/// How long one process goes without looking for a tool again. The IDE's may outlast a switch of release.
const TRUSTED_FOR: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    Java,
    Javac,
    Erl,
    Erlc,
}

/// A tool that is there, and new enough.
#[derive(Clone, Debug)]
pub struct Found {
    pub path: PathBuf,
    /// The Java feature release, or the OTP release.
    pub version: u32,
}

impl Tool {
    pub const ALL: [Self; 4] = [Self::Java, Self::Javac, Self::Erl, Self::Erlc];

    pub fn name(self) -> &'static str {
        match self {
            Self::Java => "java",
            Self::Javac => "javac",
            Self::Erl => "erl",
            Self::Erlc => "erlc",
        }
    }

    fn is_java(self) -> bool {
        matches!(self, Self::Java | Self::Javac)
    }

    pub fn minimum(self) -> u32 {
        if self.is_java() { 17 } else { 25 }
    }

    pub fn install_hint(self) -> String {
        let (what, apt, brew) = if self.is_java() {
            ("a JDK", "default-jdk-headless", "openjdk")
        } else {
            ("Erlang", "erlang-base", "erlang")
        };
        format!("install {what}: `sudo apt install {apt}`, or `brew install {brew}`")
    }

    /// Looks in `JAVA_HOME`, then along `PATH`.
    pub fn find(self, cache: &Cache) -> Result<Found, Error> {
        let mut tools = cache.tools.lock().unwrap_or_else(PoisonError::into_inner);
        tools.retain(|(.., when)| when.elapsed() < TRUSTED_FOR);
        if let Some((_, found, _)) = tools.iter().find(|(tool, ..)| *tool == self) {
            return Ok(found.clone());
        }
        let path = self.locate()?;
        let key = self.stamp(&path).map(|stamp| Key::new("tool version").with(stamp));
        let noted = key.clone().and_then(|key| String::from_utf8(cache.load(key)?).ok()?.parse().ok());
        let found = match noted {
            Some(version) if version >= self.minimum() => Found { path, version },
            _ => {
                let found = self.find_afresh()?;
                key.into_iter().for_each(|key| cache.store(key, found.version.to_string().as_bytes()));
                found
            }
        };
        tools.push((self, found.clone(), Instant::now()));
        Ok(found)
    }

    /// What changes when the tool does. There is nothing of the kind unless its file lies in an installation: a version
    /// manager's shim stays as it is, whichever release it starts.
    fn stamp(self, path: &Path) -> Option<String> {
        let file = path.canonicalize().ok()?;
        let installation = file.with_file_name(if self.is_java() { "../release" } else { "no_dot_erlang.boot" });
        let about = |path| fs::metadata(path).ok().map(|about| (about.len(), about.modified().ok()));
        Some(format!("{self:?} {file:?} {:?} {:?}", about(&file)?, about(&installation)?))
    }

    /// As `find`, but always runs the tool.
    pub fn find_afresh(self) -> Result<Found, Error> {
        let path = self.locate()?;
        match self.ask_version(&path)? {
            version if version < self.minimum() => Err(Error::OldTool { tool: self, path, version }),
            version => Ok(Found { path, version }),
        }
    }

    fn locate(self) -> Result<PathBuf, Error> {
        let home = env::var_os("JAVA_HOME").filter(|home| self.is_java() && !home.is_empty());
        home.and_then(|home| which::which(Path::new(&home).join("bin").join(self.name())).ok())
            .or_else(|| which::which(self.name()).ok())
            .and_then(|path| std::path::absolute(path).ok())
            .ok_or(Error::MissingTool(self))
    }

    fn ask_version(self, path: &Path) -> Result<u32, Error> {
        // `erlc` has no option for it, but `erl` is installed beside it.
        let sibling = path.with_file_name("erl");
        let mut command = Command::new(match self {
            Self::Erlc if sibling.exists() => sibling,
            Self::Erlc => Self::Erl.locate()?,
            Self::Java | Self::Javac | Self::Erl => path.to_owned(),
        });
        if self.is_java() {
            command.arg("-version");
        } else {
            let question = r#"io:put_chars(["\nversion ", erlang:system_info(otp_release)]), halt()."#;
            command.args(["-noinput", "-boot", "no_dot_erlang", "-eval", question]);
        }
        let output = Found::run(&mut command)?;
        parse_version(&output).ok_or_else(|| Error::ToolFailed { path: path.to_owned(), output })
    }
}

impl Found {
    pub fn command(&self) -> Command {
        Command::new(&self.path)
    }

    /// Runs a tool to its end, and gives all that it wrote. Any status but 0 is an error.
    pub fn run(command: &mut Command) -> Result<String, Error> {
        let path = PathBuf::from(command.get_program());
        let mut read = || {
            let (mut reader, writer) = io::pipe()?;
            command.env("ERL_CRASH_DUMP_SECONDS", "0").stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
            let child = Child::spawn(command);
            // The command holds the pipe open too.
            command.stdout(Stdio::null()).stderr(Stdio::null());
            let mut output = Vec::new();
            reader.read_to_end(&mut output).map(|_| (child, output))
        };
        let (child, output) = read().map_err(Error::io("start", &path))?;
        let status = child?.wait().map_err(Error::io("wait for", &path))?;
        let output = String::from_utf8_lossy(&output).into_owned();
        if status.success() { Ok(output) } else { Err(Error::ToolFailed { path, output }) }
    }

    /// For `erl`: a release of OTP loads no module that a later one compiled.
    pub fn require_loading(&self, erlc: &Self) -> Result<(), Error> {
        if erlc.version <= self.version {
            return Ok(());
        }
        let [erl, erlc] = [self, erlc].map(|tool| format!("`{}` is of OTP {}", tool.path.display(), tool.version));
        Err(Error::Other(format!("{erlc}, but {erl}\n  help: put one installation of Erlang first on `PATH`")))
    }
}

/// The number after `version` or `javac`. Java 8 calls itself 1.8.
fn parse_version(output: &str) -> Option<u32> {
    let words: Vec<&str> = output.split_whitespace().collect();
    words.windows(2).filter(|pair| matches!(pair[0], "version" | "javac")).find_map(|pair| {
        let text = pair[1].trim_start_matches('"');
        text.strip_prefix("1.").unwrap_or(text).split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
    })
}

#[cfg(test)]
mod tests {
    use super::parse_version;

    #[test]
    fn reads_each_tools_way_of_giving_its_version() {
        assert_eq!(parse_version("Picked up _JAVA_OPTIONS: -Xmx1g\nopenjdk version \"17.0.9\" 2023-10-17"), Some(17));
        assert_eq!(parse_version("java version \"1.8.0_392\""), Some(8));
        assert_eq!(parse_version("javac 25-ea"), Some(25));
        assert_eq!(parse_version("\nversion 27"), Some(27));
        assert_eq!(parse_version("No Java runtime present"), None);
    }
}
