//! The targets, and what the driver needs of each beyond its backend.

use super::conventions::Conventions;
use super::{Cache, Error};
use crate::backend::{Backend, Unit};
use crate::ir::Platform;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Target {
    /// The built-in virtual machine, which needs nothing installed
    Vm,
    /// Java 17 or later
    Jvm,
    /// Erlang/OTP 25 or later
    Beam,
}

impl Target {
    pub const ALL: [Self; 3] = [Self::Vm, Self::Jvm, Self::Beam];

    pub fn name(self) -> &'static str {
        match self {
            Self::Vm => "vm",
            Self::Jvm => "jvm",
            Self::Beam => "beam",
        }
    }

    pub fn platform(self) -> Option<Platform> {
        Platform::named(self.name())
    }

    /// How host code sees a program's types, if the target has host code.
    pub(super) fn conventions(self) -> Option<&'static dyn Conventions> {
        match self {
            Self::Vm => None,
            Self::Jvm => Some(&super::jvm::Java::STANDARD),
            Self::Beam => Some(&super::beam::Erlang),
        }
    }

    pub fn host(self) -> &'static dyn Host {
        match self {
            Self::Vm => &super::vm::VmHost,
            Self::Jvm => &super::jvm::JvmHost,
            Self::Beam => &super::beam::BeamHost,
        }
    }
}

/// One file that `ted build` writes.
pub struct Artifact {
    /// Relative to the output folder.
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub executable: bool,
}

impl Artifact {
    pub fn file(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), bytes: bytes.into(), executable: false }
    }
}

/// What goes into a built program, beside its own code.
pub struct Packing<'a> {
    /// That of its package, or of its source file less the extension.
    pub name: &'a str,
    pub version: Option<&'a str>,
    /// The user's jars and folders, which it carries.
    pub host_code: &'a [PathBuf],
    /// The folder that it is written to, which may lie in one of those.
    pub output: &'a Path,
}

/// Takes the units of one backend the rest of the way: to files, or to a process.
pub trait Host: Sync {
    fn backend(&self) -> &dyn Backend;

    /// The files that run without the source.
    fn package(&self, packing: &Packing, units: &[Unit], cache: &Cache) -> Result<Vec<Artifact>, Error>;

    /// What a user types to run the files that `package` gave, once they are in `folder`.
    fn usage(&self, name: &str, folder: &Path) -> String;

    /// A process that runs the program. The caller sets its streams and its folder, and keeps `cache` until it ends.
    fn command(
        &self,
        units: &[Unit],
        host_code: &[PathBuf],
        arguments: &[OsString],
        cache: &Cache,
    ) -> Result<Command, Error>;

    /// A process for a [`super::Server`]. A host that runs inside `ted` has none.
    fn server(&self, _cache: &Cache) -> Result<Option<Command>, Error> {
        Ok(None)
    }
}

/// A path as one word of a shell command, which no program takes for an option.
pub fn shell_word(path: &Path) -> String {
    let text = path.display().to_string();
    let text = if text.starts_with('-') { format!("./{text}") } else { text };
    if text.chars().all(|c| c.is_alphanumeric() || "/._-+".contains(c)) {
        text
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
