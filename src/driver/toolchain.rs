//! Finds `java`, `javac`, `erl` and `erlc`, and says how to get one that is missing.

use super::{Cache, Error, Key};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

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

    /// Looks in `JAVA_HOME`, then along `PATH`. A tool is asked for its version only when its file has changed.
    pub fn find(self, cache: &Cache) -> Result<Found, Error> {
        let path = self.locate()?;
        let file = path.canonicalize().map_err(Error::io("read", &path))?;
        let stamp = fs::metadata(&file).map(|about| (about.len(), about.modified().ok())).ok();
        let key = Key::new("tool version").with(format!("{self:?} {file:?} {stamp:?}"));
        let note = cache.file(key, "version", || Ok(self.ask_version(&path)?.to_string().into()))?;
        match fs::read_to_string(note).ok().and_then(|text| text.parse().ok()) {
            Some(version) if version >= self.minimum() => Ok(Found { path, version }),
            _ => self.find_afresh(),
        }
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
        let result = command.env("ERL_CRASH_DUMP_SECONDS", "0").stdin(Stdio::null()).output();
        let result = result.map_err(Error::io("start", &path))?;
        let output = String::from_utf8_lossy(&[result.stdout, result.stderr].concat()).into_owned();
        if result.status.success() { Ok(output) } else { Err(Error::ToolFailed { path, output }) }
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
