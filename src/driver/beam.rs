//! Takes Core Erlang through `erlc`, and then to `erl` or into an escript.

mod conventions;
mod environment;
mod erlc;
pub(super) mod library;
#[cfg(test)]
mod tests;

pub(super) use conventions::Erlang;

use super::{Artifact, Cache, Error, Found, Host, Key, Tool, shell_word};
use crate::backend::beam::{Beam, module_name, renamed};
use crate::backend::{Backend, Unit};
use erlc::{COMPILER_FLAGS, compile};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use zip::write::SimpleFileOptions;

macro_rules! runtime {
    ($($module:literal)*) => {
        [$((concat!($module, ".erl"), include_bytes!(concat!("../../runtime-erlang/", $module, ".erl")) as &[u8])),*]
    };
}

const RUNTIME: &[(&str, &[u8])] = &runtime! {
    "ted_array" "ted_bytes" "ted_cell" "ted_deadlock" "ted_environment" "ted_error" "ted_failures" "ted_file" "ted_hash"
    "ted_host" "ted_input" "ted_io" "ted_mailbox" "ted_memory" "ted_net" "ted_node" "ted_number" "ted_output"
    "ted_process" "ted_run" "ted_server" "ted_sha" "ted_socket" "ted_stash" "ted_supervisor" "ted_text" "ted_token"
    "ted_turns" "ted_world"
};

/// A program carries one of these groups only if it calls the first module. No module outside a group calls into it.
const OPTIONAL: [&[&str]; 4] =
    [&["ted_bytes"], &["ted_file"], &["ted_hash", "ted_sha"], &["ted_net", "ted_socket", "ted_turns"]];

/// The runtime owns the streams, Ctrl-C ends the program, arguments and paths are bytes in every locale, the clock
/// never goes back, and the node neither logs nor leaves a crash dump. Each collection takes a new block for its heap:
/// a large heap does not hoard the old ones, and one of up to 8 MB reuses pages that are already mapped.
const FLAGS: &str = "-noinput +Bd +fnl +C no_time_warp +MMmcs 3 +MHsbct 8192 +MHmmbcs 32768 \
                     -kernel logger_level none -env ERL_CRASH_DUMP_SECONDS 0";

pub struct BeamHost;

impl Host for BeamHost {
    fn backend(&self) -> &dyn Backend {
        &Beam
    }

    fn package(&self, name: &str, units: &[Unit], cache: &Cache) -> Result<Vec<Artifact>, Error> {
        let (own, foreign) = own_and_foreign(units);
        let modules = renamed(own, name);
        let mut artifacts = Vec::new();
        for folder in [runtime(cache)?, program(&modules, cache)?] {
            artifacts.extend(beams(&folder).map_err(Error::io("read", &folder))?);
        }
        // A program that spawns on other nodes sends them the whole runtime.
        let unused = OPTIONAL.iter().filter(|group| !calls(own, group[0]) && !calls(own, "ted_node"));
        let unused: Vec<_> = unused.flat_map(|group| group.iter().map(OsStr::new)).collect();
        artifacts.retain(|artifact| !unused.contains(&artifact.path.file_stem().unwrap_or_default()));
        artifacts.extend(foreign.iter().map(|unit| Artifact {
            path: Path::new("ebin").join(&unit.name),
            bytes: unit.bytes.clone(),
            executable: false,
        }));
        let mut seen = std::collections::BTreeSet::new();
        artifacts.retain(|artifact| seen.insert(artifact.path.clone()));
        let path = PathBuf::from(format!("{name}.escript"));
        let bytes = escript(module_name(&modules[0]), &artifacts).map_err(Error::io("write", &path))?;
        artifacts.push(Artifact { path, bytes, executable: true });
        Ok(artifacts)
    }

    fn server(&self, cache: &Cache) -> Result<Option<Command>, Error> {
        let mut command = node(cache)?;
        command.args(COMPILER_FLAGS.split(' ')).args(["-s", "ted_server", "main"]);
        Ok(Some(command))
    }

    fn usage(&self, name: &str, folder: &Path) -> String {
        format!("escript {}", shell_word(&folder.join(format!("{name}.escript"))))
    }

    fn command(&self, units: &[Unit], arguments: &[OsString], cache: &Cache) -> Result<Command, Error> {
        let mut command = node(cache)?;
        environment::save(&mut command);
        let (own, foreign) = own_and_foreign(units);
        command.arg("-pa").arg(program(own, cache)?);
        if !foreign.is_empty() {
            command.arg("-pz").arg(foreign_folder(foreign, cache)?);
        }
        command.args(["-s", "ted_run", "boot", module_name(&units[0]), "-extra"]).args(arguments);
        Ok(command)
    }
}

fn node(cache: &Cache) -> Result<Command, Error> {
    let erl = Tool::Erl.find(cache)?;
    erl.require_loading(&Tool::Erlc.find(cache)?)?;
    let mut command = erl.command();
    command.args(FLAGS.split(' ')).args(["-boot", "no_dot_erlang", "-pa"]).arg(runtime(cache)?);
    Ok(command)
}

/// Whether Core Erlang calls into a module.
fn calls(program: &[Unit], module: &str) -> bool {
    let call = format!("call '{module}':");
    program.iter().any(|unit| memchr::memmem::find(&unit.bytes, call.as_bytes()).is_some())
}

fn runtime(cache: &Cache) -> Result<PathBuf, Error> {
    compile(RUNTIME, cache)
}

fn program(modules: &[Unit], cache: &Cache) -> Result<PathBuf, Error> {
    compile(&Vec::from_iter(modules.iter().map(|module| (&*module.name, &*module.bytes))), cache)
}

/// The program's own modules, and the user's compiled ones that follow them.
fn own_and_foreign(units: &[Unit]) -> (&[Unit], &[Unit]) {
    units.split_at(units.iter().take_while(|unit| unit.name.ends_with(".core")).count())
}

/// A folder that holds the user's own modules.
fn foreign_folder(modules: &[Unit], cache: &Cache) -> Result<PathBuf, Error> {
    cache.folder(Key::new("erlang code").with_units(modules), |folder| {
        let write = |module: &Unit| fs::write(folder.join(&module.name), &module.bytes);
        modules.iter().try_for_each(write).map_err(Error::io("write in", folder))
    })
}

/// The position and the fault of the first function that Erlang does not have. Each is `module:name`, with its arity.
pub(super) fn unbound(
    functions: &[(&str, usize)],
    paths: &[PathBuf],
    cache: &Cache,
) -> Result<Option<(usize, String)>, Error> {
    let mut command = node(cache)?;
    command.args(paths.iter().flat_map(|path| ["-pz".as_ref(), path.as_os_str()]));
    command.args(["-s", "ted_host", "report_unbound", "-extra"]);
    command.args(functions.iter().map(|(target, arity)| format!("{arity}:{target}")));
    let position = Found::run(&mut command)?.rsplit_once("unbound ").and_then(|(_, rest)| rest.trim().parse().ok());
    Ok(position.map(|position: usize| {
        let (target, arity) = functions[position];
        (position, format!("cannot bind `{target}`: there is no function `{target}/{arity}` (`--erl-path`)"))
    }))
}

/// The modules of a folder, in order, as files of `ebin/`. No program needs the server.
fn beams(folder: &Path) -> io::Result<Vec<Artifact>> {
    let mut names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| name.as_encoded_bytes().ends_with(b".beam") && name != "ted_server.beam");
    names.sort();
    let read = |name| {
        Ok(Artifact { path: Path::new("ebin").join(name), bytes: fs::read(folder.join(name))?, executable: false })
    };
    names.iter().map(read).collect()
}

/// Two lines for the shell and for `escript`, and then an archive of the modules.
fn escript(main: &str, modules: &[Artifact]) -> io::Result<Vec<u8>> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
    for module in modules {
        archive.start_file(module.path.file_name().unwrap_or_default().to_string_lossy(), stored)?;
        archive.write_all(&module.bytes)?;
    }
    let header = format!("#!/usr/bin/env escript\n%%! {FLAGS} -escript main {main}\n");
    Ok([header.into_bytes(), archive.finish()?.into_inner()].concat())
}
