//! Builds a file as a library that Java or Erlang code calls.

use super::{Artifact, Cache, Error, Target, beam, jvm};
use crate::ir::{Api, Boundary, HostLimits, HostType, Primitive, Program};
use crate::passes::Level;
use crate::source::Diagnostic;
use std::path::PathBuf;

#[derive(Clone, clap::Args)]
pub struct Naming {
    /// The Java package of a library, such as com.acme
    #[arg(long, value_name = "NAME")]
    pub package: Option<String>,
    /// The name of a library, if not that of the file
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    /// The Java type of a library's whole numbers [default: long]
    #[arg(long, value_name = "TYPE")]
    pub java_int: Option<JavaInt>,
    /// The interface of a library [default: plain]
    #[arg(long)]
    pub api: Option<Api>,
    /// Write a Java library as a folder of classes, not as a jar
    #[arg(long)]
    pub unpacked: bool,
    /// The package that the library is, if it is one.
    #[arg(skip)]
    pub release: Option<Release>,
    /// Where the Java classes of its host objects are.
    #[arg(skip)]
    pub class_path: Vec<PathBuf>,
}

impl Naming {
    /// The first of these options that is on the command line.
    pub fn first_given(&self) -> Option<&'static str> {
        let given = [
            ("--package", self.package.is_some()),
            ("--module", self.module.is_some()),
            ("--java-int", self.java_int.is_some()),
            ("--api", self.api.is_some()),
            ("--unpacked", self.unpacked),
        ];
        given.into_iter().find_map(|(option, is_given)| is_given.then_some(option))
    }

    /// The name of a library's jar or application, given that of its module.
    pub(super) fn title<'a>(&'a self, module: &'a str) -> &'a str {
        self.release.as_ref().filter(|_| self.module.is_none()).map_or(module, |release| &release.name)
    }
}

/// What the `[package]` of a manifest says.
#[derive(Clone)]
pub struct Release {
    pub name: String,
    pub version: String,
    pub description: Option<String>,
    pub license: Option<String>,
    pub repository: Option<String>,
}

pub struct BuiltLibrary {
    pub artifacts: Vec<Artifact>,
    /// The one to tell the user of.
    pub principal: PathBuf,
    /// Where to list the artifacts, if a later build may have fewer.
    pub list: Option<PathBuf>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum JavaInt {
    Long,
    /// BigInteger
    Big,
}

/// The limits of a host, which decide what a library for it can hold, and the interface that it is to have.
pub struct LibraryHost(&'static dyn HostLimits, Api);

impl HostLimits for LibraryHost {
    fn obstacle(&self, boundary: &Boundary, ty: &HostType) -> Option<&'static str> {
        self.0.obstacle(boundary, ty)
    }

    fn api(&self) -> Api {
        self.1
    }
}

pub fn library_host(target: Target, naming: &Naming) -> Result<LibraryHost, Error> {
    let host = target.conventions().map(|host| LibraryHost(host, naming.api.unwrap_or_default()));
    host.ok_or_else(|| Error::Other("a library needs a host: add `-t jvm` or `-t beam`".into()))
}

/// `stem` is that of the source file.
pub fn build_library(
    program: Program,
    stem: &str,
    (target, level): (Target, Level),
    naming: &Naming,
    cache: &Cache,
) -> Result<BuiltLibrary, Error> {
    let name = naming.module.as_deref().unwrap_or(stem).replace('-', "_");
    let native = program.boundary.native.as_ref();
    if program.boundary.exports.is_empty()
        && native.is_none_or(|it| it.functions.is_empty() && it.declarations.is_empty())
    {
        return Err(Error::Other("a library needs a TedLang or M# file with a public function".into()));
    } else if naming.api == Some(Api::Native) && native.is_none() {
        return Err(Error::Other("only a TedLang file can have the native interface".into()));
    }
    if !is_plain_name(&name) || name.len() > 100 {
        return Err(Error::Other(format!(
            "`{name}` cannot be the name of a library\n  help: choose one with `--module`"
        )));
    }
    refuse_side_effects(&program)?;
    let boundary = program.boundary.clone();
    let units = super::emit(program, target, level)?;
    if target == Target::Jvm {
        jvm::library::package(&name, &boundary, &units, naming, cache)
    } else {
        beam::library::package(&name, &boundary, &units, naming, cache)
    }
}

pub(super) fn is_plain_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn refuse_side_effects(program: &Program) -> Result<(), Error> {
    Primitive::ALL
        .iter()
        .filter(|it| it.is_barred_in_libraries())
        .find_map(|&primitive| program.first_use_of(primitive))
        .map_or(Ok(()), |at| {
            let message =
                "a library cannot use input, output, processes or `exit`: they belong to the program that calls it";
            Err(Error::Refused { message: message.into(), site: program.site_text(Some(at)) })
        })
}
