//! The user's own Java and Erlang, which `extern fun` calls.

use super::{Cache, Error, Target};
use crate::backend::Unit;
use crate::ir::Program;
use crate::passes::Level;
use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

#[derive(clap::Args)]
pub struct HostCode {
    /// Jars and folders of classes that `extern fun` calls, separated as for `java` (jvm only)
    #[arg(long, value_name = "PATH")]
    classpath: Vec<PathBuf>,
    /// A folder of .beam files that `extern fun` calls (beam only)
    #[arg(long, value_name = "DIR")]
    erl_path: Vec<PathBuf>,
}

/// Files by their names in a jar or in `ebin/`. The first of a name wins, as on a class path.
type Files = BTreeMap<String, Vec<u8>>;

impl HostCode {
    fn paths(&self, target: Target) -> Vec<PathBuf> {
        let lists = match target {
            Target::Vm => &[][..],
            Target::Jvm => &self.classpath,
            Target::Beam => &self.erl_path,
        };
        lists.iter().flat_map(env::split_paths).collect()
    }

    /// Refuses a binding that names no Java method of its type.
    pub fn check(&self, program: &Program, target: Target, cache: &Cache) -> Result<(), Error> {
        let paths = self.paths(target);
        paths.iter().try_for_each(|path| fs::metadata(path).map(drop).map_err(Error::io("read", path)))?;
        let bindings: Vec<_> = program.boundary.externs.iter().filter_map(|it| it.binding(target.platform())).collect();
        if target != Target::Jvm || bindings.is_empty() {
            return Ok(());
        }
        let signatures: Vec<&str> = bindings.iter().map(|binding| binding.signature.as_str()).collect();
        super::jvm::unbound(&signatures, &paths, cache)?.map_or(Ok(()), |(position, message)| {
            Err(Error::Refused { message, site: bindings[position].place.clone() })
        })
    }

    /// The units of a program, followed by this code, so that what is built still runs alone.
    pub fn emit(&self, program: Program, target: Target, level: Level, cache: &Cache) -> Result<Vec<Unit>, Error> {
        self.check(&program, target, cache)?;
        let (mut units, mut foreign) = (super::emit(program, target, level)?, self.units(target)?);
        foreign.retain(|unit| !unit.name.starts_with("ted/program/"));
        units.append(&mut foreign);
        Ok(units)
    }

    fn units(&self, target: Target) -> Result<Vec<Unit>, Error> {
        let mut files = Files::new();
        for path in self.paths(target) {
            match target {
                Target::Jvm if !path.is_dir() => read_jar(&path, &mut files),
                _ => read_folder(&path, "", target, &mut files),
            }
            .map_err(Error::io("read", &path))?;
        }
        Ok(files.into_iter().map(|(name, bytes)| Unit { name, bytes }).collect())
    }
}

fn read_folder(folder: &Path, prefix: &str, target: Target, files: &mut Files) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().display());
        let extension = if target == Target::Jvm { ".class" } else { ".beam" };
        if target == Target::Jvm && entry.file_type()?.is_dir() {
            read_folder(&entry.path(), &format!("{name}/"), target, files)?;
        } else if name.ends_with(extension) && !is_about_a_jar(&name) {
            files.entry(name).or_insert(fs::read(entry.path())?);
        }
    }
    Ok(())
}

fn read_jar(path: &Path, files: &mut Files) -> io::Result<()> {
    let mut jar = zip::ZipArchive::new(fs::File::open(path)?)?;
    for index in 0..jar.len() {
        let (mut entry, mut bytes) = (jar.by_index(index)?, Vec::new());
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if !entry.is_dir() && !is_about_a_jar(&name) {
            entry.read_to_end(&mut bytes)?;
            files.entry(name).or_insert(bytes);
        }
    }
    Ok(())
}

/// A manifest, a signature or a module's descriptor would be untrue of the jar that it was copied to.
fn is_about_a_jar(name: &str) -> bool {
    name == "module-info.class" || name.strip_prefix("META-INF/").is_some_and(|rest| !rest.contains('/'))
}

pub fn require_bodies(program: &Program, target: Target) -> Result<(), Error> {
    let mut externs = program.boundary.externs.iter();
    externs.find(|it| !it.has_fallback && it.binding(target.platform()).is_none()).map_or(Ok(()), |external| {
        let message = format!("`{}` has no binding for `{}`, and no `else` body", external.name, target.name());
        Err(Error::Refused { message, site: external.place.clone() })
    })
}
