//! What this repository's own tests need of the crate's insides. It is no part of the interface.

pub use crate::driver::Answer;

use crate::driver::{self, Cache, Disk, Error, Server, Target};
use crate::frontend::Request;
use crate::ir::{Expression, Primitive, Program};
use crate::passes::Level;
use std::path::Path;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

/// JVMs and Erlang nodes that each run one program after another. One is started when none is free.
pub struct HostPool {
    idle: Mutex<Vec<(Target, Server)>>,
    cache: Cache,
}

impl HostPool {
    pub fn open() -> Self {
        Self { idle: Mutex::default(), cache: Cache::open() }
    }

    /// What `ted run -t TARGET FILE` would give. It is `None` where only that can tell: for a program that does not
    /// compile, or that needs a process of its own.
    pub fn run(&self, file: &Path, target: &str, input: &[u8], timeout: Duration) -> Result<Option<Answer>, String> {
        let target = Target::ALL.into_iter().find(|known| known.name() == target).ok_or("there is no such target")?;
        let compiled = driver::on_big_stack(|| {
            let checked = driver::check(&Request::new(file, &[], &Disk));
            let warnings = checked.diagnostics.iter().map(|warning| warning.render(&checked.sources, false) + "\n");
            let warnings: String = warnings.collect();
            let program = checked.program.filter(|program| !needs_own_process(program))?;
            Some((driver::emit(program, target, Level::Optimised).ok()?, warnings))
        });
        let Some((units, warnings)) = compiled else { return Ok(None) };
        let Some(mut server) = self.take(target).map_err(|error| error.to_string())? else { return Ok(None) };
        let answer = server.run(&units, &[], input, timeout).map_err(|error| error.to_string())?;
        let answer = answer.ok_or("it did not end")?;
        self.idle.lock().unwrap_or_else(PoisonError::into_inner).push((target, server));
        Ok(Some(Answer { errors: [warnings.into_bytes(), answer.errors].concat(), ..answer }))
    }

    fn take(&self, target: Target) -> Result<Option<Server>, Error> {
        let mut idle = self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        match idle.iter().position(|(of, _)| *of == target) {
            Some(position) => Ok(Some(idle.swap_remove(position).1)),
            None => target.host().server(&self.cache)?.map(Server::start).transpose(),
        }
    }
}

/// Programs on one host share its folder, its name as a node, and whatever the host's own code changes.
fn needs_own_process(program: &Program) -> bool {
    use Primitive::*;
    let mut found = !program.boundary.externs.is_empty();
    for function in &program.functions {
        function.body.each_expression(&mut |expression| {
            found |= matches!(
                expression,
                Expression::Primitive {
                    primitive: FileWriteText
                        | FileWriteBytes
                        | FileReadText
                        | FileReadBytes
                        | FileExists
                        | FolderList
                        | Shell
                        | SpawnOn,
                    ..
                }
            );
        });
    }
    found
}
