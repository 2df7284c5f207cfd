//! Takes Core Erlang through `erlc`, and then to `erl` or into an escript.

mod application;
mod chunks;
mod conventions;
mod environment;
mod erlc;
mod escript;
pub(super) mod host_code;
pub(super) mod library;
mod native;
#[cfg(test)]
mod tests;

pub(super) use conventions::Erlang;

use super::{Artifact, Cache, Error, Found, Host, Packing, Tool, shell_word};
use crate::backend::beam::{Beam, module_name, renamed};
use crate::backend::{Backend, Unit};
use erlc::{COMPILER_FLAGS, compile};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;

macro_rules! runtime {
    ($($module:literal)*) => {
        [$((concat!($module, ".erl"), include_bytes!(concat!("../../runtime-erlang/", $module, ".erl")) as &[u8])),*]
    };
}

const RUNTIME: &[(&str, &[u8])] = &runtime! {
    "ted_array" "ted_bytes" "ted_cell" "ted_deadlock" "ted_environment" "ted_error" "ted_escript" "ted_extern"
    "ted_failures" "ted_file" "ted_hash" "ted_host" "ted_input" "ted_io" "ted_mailbox" "ted_memory" "ted_native"
    "ted_net" "ted_node" "ted_number" "ted_output" "ted_positions" "ted_process" "ted_run" "ted_server" "ted_sha"
    "ted_socket" "ted_stash" "ted_supervisor" "ted_text" "ted_token" "ted_turns" "ted_world"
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

    fn package(&self, packing: &Packing, units: &[Unit], cache: &Cache) -> Result<Vec<Artifact>, Error> {
        let modules = renamed(units, packing.name);
        let mut artifacts = Vec::new();
        for folder in [runtime(cache)?, program(&modules, cache)?] {
            artifacts.extend(beams(&folder).map_err(Error::io("read", &folder))?);
        }
        // A program that spawns on other nodes sends them the whole runtime.
        let unused = OPTIONAL.iter().filter(|group| !calls(units, group[0]) && !calls(units, "ted_node"));
        let unused: Vec<_> = unused.flat_map(|group| group.iter().map(OsStr::new)).collect();
        artifacts.retain(|artifact| !unused.contains(&artifact.path.file_stem().unwrap_or_default()));
        artifacts.extend(host_code::files(packing.host_code)?);
        let mut seen = std::collections::BTreeSet::new();
        artifacts.retain(|artifact| seen.insert(artifact.path.clone()));
        let path = PathBuf::from(format!("{}.escript", packing.name));
        let bytes = escript::pack(module_name(&modules[0]), &artifacts, cache)?;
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

    fn command(
        &self,
        units: &[Unit],
        host_code: &[PathBuf],
        arguments: &[OsString],
        cache: &Cache,
    ) -> Result<Command, Error> {
        let mut command = node(cache)?;
        environment::save(&mut command);
        command.arg("-pa").arg(program(units, cache)?);
        host_code::add_to_code_path(host_code, &mut command);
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

/// The position and the fault of the first function that Erlang does not have. Each is `module:name`, with its arity.
pub(super) fn unbound(
    functions: &[(String, usize)],
    paths: &[PathBuf],
    cache: &Cache,
) -> Result<Option<(usize, String)>, Error> {
    let mut command = node(cache)?;
    host_code::add_to_code_path(paths, &mut command);
    command.args(["-s", "ted_host", "report_unbound", "-extra"]);
    command.args(functions.iter().map(|(target, arity)| format!("{arity}:{target}")));
    let position = Found::run(&mut command)?.rsplit_once("unbound ").and_then(|(_, rest)| rest.trim().parse().ok());
    Ok(position.map(|position: usize| {
        let (target, arity) = &functions[position];
        (position, format!("cannot bind `{target}`: there is no function `{target}/{arity}` (`--erl-path`)"))
    }))
}

/// The modules of a folder, in order, as files of `ebin/`. No program loads the two that serve `ted` itself.
fn beams(folder: &Path) -> io::Result<Vec<Artifact>> {
    let mut names = fs::read_dir(folder)?.map(|entry| Ok(entry?.file_name())).collect::<io::Result<Vec<_>>>()?;
    names.retain(|name| {
        name.as_encoded_bytes().ends_with(b".beam") && name != "ted_server.beam" && name != "ted_escript.beam"
    });
    names.sort();
    let read = |name| {
        Ok(Artifact { path: Path::new("ebin").join(name), bytes: fs::read(folder.join(name))?, executable: false })
    };
    names.iter().map(read).collect()
}
