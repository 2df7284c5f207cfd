//! `ted run`

use super::options::{Imports, Optimisation};
use super::{Outcome, Reporter};
use crate::driver::{self, Cache, Child, Error, HostCode, Target};
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

#[derive(clap::Args)]
pub struct Run {
    /// Where to run it
    #[arg(short, long, default_value = "vm")]
    target: Target,
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    optimisation: Optimisation,
    #[command(flatten)]
    host_code: HostCode,
    /// Join an Erlang cluster under this name, such as main@10.0.0.1 (beam only)
    #[arg(long, value_name = "NAME")]
    node: Option<String>,
    /// A source file, or a .tbc file
    file: PathBuf,
    /// Arguments for the program; put `--` first if one starts with `-`
    #[arg(value_name = "ARGS")]
    arguments: Vec<OsString>,
}

impl Run {
    pub fn execute(self, reporter: &Reporter) -> Outcome {
        if self.node.is_some() && self.target != Target::Beam {
            return Err(Error::Other("`--node` needs `-t beam`".into()).into());
        }
        if driver::vm::is_bytecode(&self.file) {
            if self.target != Target::Vm {
                let target = self.target.name();
                return Err(
                    Error::Other(format!("a .tbc file runs only on the VM; give its source to `-t {target}`")).into()
                );
            }
            return Ok(driver::vm::run(driver::vm::read(&self.file)?, &self.arguments));
        }
        let program = self.imports.load(&self.file, reporter)?;
        if self.target != Target::Vm {
            driver::clean_up_on_signals()?;
        }
        let cache = Cache::open();
        let units = self.host_code.emit(program, self.target, self.optimisation.level(), &cache)?;
        if self.target == Target::Vm {
            return Ok(driver::vm::run(driver::vm::load(&units[0].bytes, &self.file)?, &self.arguments));
        }
        let mut command = self.target.host().command(&units, &self.arguments, &cache)?;
        command.envs(self.node.map(|name| ("TED_NODE", name)));
        Ok(exec_or_wait(command, &cache)?)
    }
}

/// Becomes the host's process where it can, so that signals and the status need no forwarding.
fn exec_or_wait(mut command: Command, cache: &Cache) -> Result<u8, Error> {
    let program = PathBuf::from(command.get_program());
    #[cfg(unix)]
    if !cache.has_temporary_entries() {
        let cause = driver::uninterrupted(|| std::os::unix::process::CommandExt::exec(&mut command));
        return Err(Error::io("start", &program)(cause));
    }
    Child::spawn(&mut command)?.wait().map(driver::status_number).map_err(Error::io("wait for", &program))
}
