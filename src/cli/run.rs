//! `ted run`

use super::options::{Imports, Optimisation, current_package, main_of, project_root};
use super::{Failure, Outcome, Reporter, progress, refusal, watch};
use crate::driver::{self, Cache, Child, Emitted, Error, HostCode, Target};
use crate::frontend::is_source;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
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
    /// Start it again whenever one of its files changes
    #[arg(long)]
    watch: bool,
    /// A source file, a .tbc file or a project [default: this project's src/main.ted]
    file: Option<PathBuf>,
    /// Arguments for the program
    #[arg(value_name = "ARGS")]
    arguments: Vec<OsString>,
    /// More of them, which may start with `-`, and need no FILE before them
    #[arg(last = true, value_name = "ARGS")]
    last: Vec<OsString>,
}

impl Run {
    pub fn execute(mut self, reporter: &Reporter) -> Outcome {
        if self.node.is_some() && self.target != Target::Beam {
            return Err(refusal("`--node` needs `-t beam`"));
        }
        // Outside a package, `--` is also how to name a file that starts with `-`.
        let is_program = |word: &OsString| is_source(word.as_ref()) || driver::vm::is_bytecode(word.as_ref());
        if self.file.is_none() && self.last.first().is_some_and(is_program) && current_package().is_none() {
            self.file = Some(self.last.remove(0).into());
        }
        let (file, arguments) = (self.program()?, [&self.arguments[..], &self.last].concat());
        if self.watch {
            return watch::repeat(&self.imports, &self.host_code, || Ok(vec![file.clone()]));
        }
        if driver::vm::is_bytecode(&file) {
            if self.target != Target::Vm {
                let target = self.target.name();
                return Err(refusal(format!("a .tbc file runs only on the VM; give its source to `-t {target}`")));
            }
            progress::stop();
            return Ok(driver::vm::run(driver::vm::read(&file)?, &arguments));
        }
        let program = self.imports.load(&file, reporter)?;
        if self.target != Target::Vm {
            driver::clean_up_on_signals()?;
        }
        let (cache, host_code) = (Cache::open(), self.host_code.and(&self.imports.open(&file).host));
        let Emitted { units, host_code } = host_code.emit(program, self.target, self.optimisation.level(), &cache)?;
        if self.target == Target::Vm {
            progress::stop();
            return Ok(driver::vm::run(driver::vm::load(&units[0].bytes, &file)?, &arguments));
        }
        let mut command = self.target.host().command(&units, &host_code, &arguments, &cache)?;
        command.envs(self.node.map(|name| ("TED_NODE", name)));
        progress::stop();
        Ok(exec_or_wait(command, &cache)?)
    }

    fn program(&self) -> Result<PathBuf, Failure> {
        match &self.file {
            None => main_of(&project_root(Path::new(""))?),
            Some(folder) if folder.join(crate::project::MANIFEST).is_file() => main_of(folder),
            Some(word) if word.extension().is_none() && !word.exists() && current_package().is_some() => {
                let word = driver::shell_word(word);
                Err(refusal(format!(
                    "there is no file `{word}`\n  help: to give it to the program, write `ted run -- {word}`"
                )))
            }
            Some(file) => Ok(file.clone()),
        }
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
