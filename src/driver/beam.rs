//! Takes Core Erlang through `erlc`, and then to `erl` or into an escript.

mod conventions;
mod environment;
pub(super) mod library;
#[cfg(test)]
mod tests;

pub(super) use conventions::Erlang;

use super::{Artifact, Cache, Error, Found, Host, Key, Tool, shell_word};
use crate::backend::beam::{Beam, module_name, renamed};
use crate::backend::{Backend, Unit};
use std::ffi::OsString;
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
    "ted_array" "ted_cell" "ted_deadlock" "ted_environment" "ted_error" "ted_failures" "ted_host" "ted_input" "ted_io"
    "ted_mailbox" "ted_memory" "ted_net" "ted_node" "ted_number" "ted_output" "ted_process" "ted_run" "ted_server"
    "ted_socket" "ted_stash" "ted_supervisor" "ted_text" "ted_token" "ted_world"
};

/// The runtime owns the streams, Ctrl-C ends the program, arguments and paths are bytes in every locale, the clock
/// never goes back, and the node neither logs nor leaves a crash dump. Each collection takes a new block for its heap:
/// a large heap does not hoard the old ones, and one of up to 8 MB reuses pages that are already mapped.
const FLAGS: &str = "-noinput +Bd +fnl +C no_time_warp +MMmcs 3 +MHsbct 8192 +MHmmbcs 32768 \
                     -kernel logger_level none -env ERL_CRASH_DUMP_SECONDS 0";

/// For a node that mostly compiles: its large heaps share a few big blocks, as mapping each anew costs a third more.
const COMPILER_FLAGS: &str = "+S 1 +MHsbct 524288 +MHlmbcs 524288 +MHsmbcs 262144 +MHmmbcs 262144";

/// In bytes of Core Erlang, some 50,000 lines of source. Beyond it, erlc's optimisers would double a long wait.
const HUGE_MODULE: usize = 8 << 20;

pub struct BeamHost;

impl Host for BeamHost {
    fn backend(&self) -> &dyn Backend {
        &Beam
    }

    fn package(&self, name: &str, units: &[Unit], cache: &Cache) -> Result<Vec<Artifact>, Error> {
        let module = renamed(&units[0], name);
        let mut artifacts = Vec::new();
        for folder in [runtime(cache)?, program(&module, cache)?] {
            artifacts.extend(beams(&folder).map_err(Error::io("read", &folder))?);
        }
        artifacts.extend(units[1..].iter().map(|unit| Artifact {
            path: Path::new("ebin").join(&unit.name),
            bytes: unit.bytes.clone(),
            executable: false,
        }));
        let mut seen = std::collections::BTreeSet::new();
        artifacts.retain(|artifact| seen.insert(artifact.path.clone()));
        let path = PathBuf::from(format!("{name}.escript"));
        let bytes = escript(module_name(&module), &artifacts).map_err(Error::io("write", &path))?;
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
        command.arg("-pa").arg(program(&units[0], cache)?);
        if units.len() > 1 {
            command.arg("-pz").arg(foreign(&units[1..], cache)?);
        }
        command.args(["-s", "ted_run", "boot", module_name(&units[0]), "-extra"]).args(arguments);
        Ok(command)
    }
}

fn node(cache: &Cache) -> Result<Command, Error> {
    let mut command = Tool::Erl.find(cache)?.command();
    command.args(FLAGS.split(' ')).args(["-boot", "no_dot_erlang", "-pa"]).arg(runtime(cache)?);
    Ok(command)
}

fn runtime(cache: &Cache) -> Result<PathBuf, Error> {
    compile(RUNTIME, cache)
}

fn program(module: &Unit, cache: &Cache) -> Result<PathBuf, Error> {
    compile(&[(&module.name, &module.bytes)], cache)
}

/// A folder that holds the user's own modules.
fn foreign(modules: &[Unit], cache: &Cache) -> Result<PathBuf, Error> {
    cache.folder(Key::new("erlang code").with_units(modules), |folder| {
        let write = |module: &Unit| fs::write(folder.join(&module.name), &module.bytes);
        modules.iter().try_for_each(write).map_err(Error::io("write in", folder))
    })
}

/// The folder that holds a `.beam` for each of these sources.
fn compile(sources: &[(&str, &[u8])], cache: &Cache) -> Result<PathBuf, Error> {
    let erlc = Tool::Erlc.find(cache)?;
    let options: &[&str] = if sources.iter().any(|(_, text)| text.len() > HUGE_MODULE) {
        &["+no_ssa_opt", "+no_bool_opt", "+no_bsm_opt", "+no_share_opt", "+no_throw_opt", "+no_postopt"]
    } else if super::tracing() {
        // Where erlc proves that a function never returns, it makes tail calls of it, which a trace cannot show.
        &["+no_module_opt"]
    } else {
        &[]
    };
    let key = Key::new("beam").with(erlc.version.to_string()).with(options.concat());
    let key = sources.iter().fold(key, |key, (name, text)| key.with(name).with(text));
    cache.folder(key, |folder| {
        for (name, text) in sources {
            fs::write(folder.join(name), text).map_err(Error::io("write in", folder))?;
        }
        let mut command = erlc.command();
        command.current_dir(folder).env_remove("ERL_COMPILER_OPTIONS").args(["-W0", "+deterministic"]).args(options);
        command.env("ERL_ZFLAGS", COMPILER_FLAGS);
        if cfg!(debug_assertions) {
            command.arg("+clint");
        }
        Found::run(command.args(sources.iter().map(|(name, _)| name)))?;
        sources
            .iter()
            .try_for_each(|(name, _)| fs::remove_file(folder.join(name)))
            .map_err(Error::io("write in", folder))
    })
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
