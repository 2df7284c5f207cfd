//! The user's own Java and Erlang, which `extern fun` calls.

use super::conventions::refusal;
use super::{Cache, Error, Target};
use crate::backend::Unit;
use crate::ir::{Boundary, Extern, HostBinding, HostType, Operand, Program};
use crate::passes::Level;
use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{env, fs};

#[derive(Default, clap::Args)]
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
        require_bindable(program, target)?;
        let (places, signatures): (Vec<_>, Vec<_>) =
            bindings(&program.boundary, target).map(|(_, binding, signature)| (&binding.place, signature)).unzip();
        if target != Target::Jvm || signatures.is_empty() {
            return Ok(());
        }
        let fault = super::jvm::unbound(&signatures, &paths, cache)?;
        fault.map_or(Ok(()), |(position, message)| Err(refusal(message, places[position])))
    }

    /// As `check`, and also refuses a binding to no Erlang function, which a run notices only if it calls it.
    pub fn check_strictly(&self, program: &Program, target: Target, cache: &Cache) -> Result<(), Error> {
        self.check(program, target, cache)?;
        let arity = |external: &Extern| program.boundary.types[external.ty].parameters().len();
        let (places, functions): (Vec<_>, Vec<_>) = bindings(&program.boundary, target)
            .map(|(external, binding, _)| (&binding.place, (binding.target.as_str(), arity(external))))
            .unzip();
        if target != Target::Beam || functions.is_empty() {
            return Ok(());
        }
        let fault = super::beam::unbound(&functions, &self.paths(target), cache)?;
        fault.map_or(Ok(()), |(position, message)| Err(refusal(message, places[position])))
    }

    /// The units of a program, followed by this code, so that what is built still runs alone.
    pub fn emit(&self, program: Program, target: Target, level: Level, cache: &Cache) -> Result<Vec<Unit>, Error> {
        self.check(&program, target, cache)?;
        self.emit_unchecked(program, target, level)
    }

    /// As `emit`, but a wrong binding fails only when it is called.
    pub fn emit_unchecked(&self, program: Program, target: Target, level: Level) -> Result<Vec<Unit>, Error> {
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

/// Each `extern fun` that has a binding for the target, with that binding and its signature.
fn bindings(boundary: &Boundary, target: Target) -> impl Iterator<Item = (&Extern, &HostBinding, String)> {
    boundary.externs.iter().filter_map(move |external| {
        let binding = external.binding(target.platform())?;
        Some((external, binding, target.conventions()?.signature(boundary, external.ty, &binding.target)))
    })
}

/// Refuses an `extern fun` that has no body on the target, or whose types its host cannot express.
pub fn require_bindable(program: &Program, target: Target) -> Result<(), Error> {
    let boundary = &program.boundary;
    for external in &boundary.externs {
        let HostType { name, place, .. } = &boundary.types[external.ty];
        if let Some(host) = external.binding(target.platform()).and(target.conventions()) {
            if let Some(why) = boundary.obstacle(external.ty, host) {
                return Err(refusal(format!("`{name}` cannot be bound to host code: {why}"), place));
            }
            host.check_function(boundary, external.ty)?;
        } else if !external.has_fallback {
            return Err(refusal(format!("`{name}` has no binding for `{}`, and no `else` body", target.name()), place));
        }
    }
    Ok(())
}

/// Gives each `extern fun` the body that calls the target's host.
pub fn bind(program: &mut Program, target: Target) {
    for (external, _, signature) in bindings(&program.boundary, target) {
        let mut function = program.functions[external.host_call].clone();
        let parameter = Operand::Var(function.parameters.remove(0));
        function.body.each_operand_mut(&mut |operand| {
            if *operand == parameter {
                *operand = Operand::str(&signature);
            }
        });
        program.functions[external.function] = function;
    }
    program.boundary.externs.clear();
}
