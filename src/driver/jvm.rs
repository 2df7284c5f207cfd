//! From class files to a jar, and to a running `java`.

mod artifact;
pub(super) mod class_path;
mod conventions;
mod facade;
mod jar;
pub(super) mod library;
mod native;
#[cfg(test)]
pub(super) mod tests;

pub use library::require_java_package;

pub(super) use conventions::Java;

use super::cache::{copy, plain_folder};
use super::{Artifact, Cache, Error, Found, Host, Key, Packing, Step, Tool, shell_word};
use crate::backend::jvm::{Jvm, MAIN_CLASS};
use crate::backend::{Backend, Unit};
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const PACKAGE: &str = "ted/runtime";

macro_rules! sources {
    ($($name:ident)*) => {
        &[$((
            concat!(stringify!($name), ".java"),
            include_str!(concat!("../../runtime-java/ted/runtime/", stringify!($name), ".java")),
        )),*]
    };
}

const SOURCES: &[(&str, &str)] = sources! {
    Actor Builder Bytes Callback Cell Characters ClassBinding Closure CommandLine Concatenation Connection Deadline Disk
    DoubleList Doubles Externs Failures FileTree Functions Handles Hashes HostTerm HostType IntList Ints Keys Launcher
    Library LineReader Listener Mailbox Members Native Net Numerals OpenFile Output Patch Positions RefList Run
    Scheduler Search Server SplitMix Stack StandardInput Standards Stopped Store Subtyping Table TableKeys
    TableVersions TedError Terms Text Thunk Trace Utf8 Value Vector World WrongValue
};

/// Without the last option, joining strings would start up `invokedynamic`.
const JAVAC_OPTIONS: &[&str] = &["--release", "17", "-encoding", "UTF-8", "-g:none", "-XDstringConcat=inline"];

/// A JVM spells the names of files by the locale. A program is never given this, as it could see it.
const UTF8_LOCALE: (&str, &str) = ("LC_ALL", "C.UTF-8");

pub struct JvmHost;

impl Host for JvmHost {
    fn backend(&self) -> &dyn Backend {
        &Jvm
    }

    fn package(&self, packing: &Packing, units: &[Unit], cache: &Cache) -> Result<Vec<Artifact>, Error> {
        let path = format!("{}.jar", packing.name);
        let foreign = class_path::merge(packing.host_code, &[packing.output, &packing.output.join(&path)])?;
        Ok(vec![Artifact::file(path, jar::pack(units, &runtime_classes(cache)?, &foreign, packing.version)?)])
    }

    fn server(&self, cache: &Cache) -> Result<Option<Command>, Error> {
        let mut command = java(cache)?;
        command.arg("-cp").arg(class_path(cache)?);
        command.args([format!("{PACKAGE}/Server"), MAIN_CLASS.into()].map(|class| class.replace('/', ".")));
        Ok(Some(command))
    }

    fn usage(&self, name: &str, folder: &Path) -> String {
        format!("java -jar {}", shell_word(&folder.join(format!("{name}.jar"))))
    }

    fn command(
        &self,
        units: &[Unit],
        host_code: &[PathBuf],
        arguments: &[OsString],
        cache: &Cache,
    ) -> Result<Command, Error> {
        let mut command = java(cache)?;
        let jar = cache.file(runtime_key("jar", cache)?.with_units(units), "program.jar", || pack(units, cache))?;
        let jar = cache.at_plain_path(jar)?;
        if host_code.is_empty() {
            command.arg("-jar").arg(jar);
        } else {
            command.arg("-cp").arg(joined(jar, host_code, cache)?).arg(MAIN_CLASS.replace('/', "."));
        }
        command.args(arguments);
        Ok(command)
    }
}

/// The JVM's own warnings would go to standard output.
fn java(cache: &Cache) -> Result<Command, Error> {
    let mut command = Tool::Java.find(cache)?.command();
    command.args(["-Xlog:disable", "-XX:-UsePerfData"]);
    Ok(command)
}

fn pack(units: &[Unit], cache: &Cache) -> Result<Vec<u8>, Error> {
    jar::pack(units, &runtime_classes(cache)?, &class_path::Merged::default(), None)
}

/// A class path of our own code, and then the user's.
fn joined(ours: PathBuf, host_code: &[PathBuf], cache: &Cache) -> Result<OsString, Error> {
    let theirs = host_code.iter().map(|path| cache.at_plain_path(path.clone())).collect::<Result<Vec<_>, _>>()?;
    std::env::join_paths([ours].into_iter().chain(theirs))
        .map_err(|cause| Error::Other(format!("cannot make a class path: {cause}")))
}

fn runtime_classes(cache: &Cache) -> Result<Vec<Unit>, Error> {
    classes_in(&runtime(cache)?, &format!("{PACKAGE}/"))
}

/// The classes of one package, in order. Its folder is empty or ends in `/`.
fn classes_in(class_path: &Path, package: &str) -> Result<Vec<Unit>, Error> {
    let folder = class_path.join(package);
    let read = |entry: std::io::Result<fs::DirEntry>| {
        let entry = entry?;
        Ok(Unit { name: format!("{package}{}", entry.file_name().display()), bytes: fs::read(entry.path())? })
    };
    let is_class = |entry: &std::io::Result<fs::DirEntry>| {
        entry.as_ref().map_or(true, |it| it.file_name().as_encoded_bytes().ends_with(b".class"))
    };
    let units: std::io::Result<Vec<Unit>> =
        fs::read_dir(&folder).and_then(|entries| entries.filter(is_class).map(read).collect());
    let mut units = units.map_err(Error::io("read", &folder))?;
    units.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(units)
}

/// The position and the fault of the first signature that fits no method. The runtime is asked, as it would be at the
/// first call, so the JDK's own classes are found too. No code of the user's runs.
pub(super) fn unbound(
    signatures: &[String],
    paths: &[PathBuf],
    cache: &Cache,
) -> Result<Option<(usize, String)>, Error> {
    let folder = plain_folder()?;
    let (question, answer) = (folder.path().join("signatures"), folder.path().join("fault"));
    fs::write(&question, signatures.join("\n")).map_err(Error::io("write", &question))?;
    let class_path = joined(class_path(cache)?, paths, cache)?;
    Found::run(
        java(cache)?
            .envs([UTF8_LOCALE])
            .arg("-cp")
            .arg(class_path)
            .arg("ted.runtime.Externs")
            .arg(question)
            .arg(&answer),
    )?;
    let fault = fs::read_to_string(answer).unwrap_or_default();
    Ok(fault.split_once(' ').and_then(|(position, message)| Some((position.parse().ok()?, message.into()))))
}

fn runtime_key(kind: &str, cache: &Cache) -> Result<Key, Error> {
    let key = Key::new(kind).with(Tool::Javac.find(cache)?.version.to_string()).with(JAVAC_OPTIONS.concat());
    Ok(SOURCES.iter().fold(key, |key, (_, text)| key.with(text)))
}

/// The folder of the compiled runtime.
fn runtime(cache: &Cache) -> Result<PathBuf, Error> {
    cache.folder(runtime_key("java runtime", cache)?, |folder| javac(SOURCES, None, folder, cache))
}

/// The runtime, where a JVM can read it.
fn class_path(cache: &Cache) -> Result<PathBuf, Error> {
    cache.at_plain_path(runtime(cache)?)
}

/// Compiles files, given by their names and texts, into `output`. Code that uses the `runtime` is for users to call,
/// so it keeps the names of its parameters.
fn javac(sources: &[(&str, &str)], runtime: Option<&Path>, output: &Path, cache: &Cache) -> Result<(), Error> {
    let (_step, folder) = (Step::new("compiling with javac"), plain_folder()?);
    for (name, text) in sources {
        let path = folder.path().join(name);
        let written = fs::create_dir_all(path.parent().unwrap_or(&path)).and_then(|()| fs::write(&path, text));
        written.map_err(Error::io("write in", folder.path()))?;
    }
    let classes = folder.path().join("classes");
    let mut javac = Tool::Javac.find(cache)?.command();
    javac.envs([UTF8_LOCALE]).args(JAVAC_OPTIONS).arg("-J-XX:TieredStopAtLevel=1");
    javac.arg("-cp").arg(runtime.unwrap_or(folder.path())).arg("-d").arg(&classes);
    // javac would otherwise run the processors and plugins of the class path, which may hold a dependency's jars.
    javac.arg("--processor-path").arg(folder.path());
    javac.args(runtime.map(|_| "-parameters"));
    Found::run(javac.args(sources.iter().map(|(name, _)| folder.path().join(name))))?;
    copy(&classes, output).map_err(Error::io("write in", output))
}
