//! Holds the backends against the reference on generated programs, with each host started only once.

use super::compare::first_difference;
use super::observe::{Ending, Observation};
use super::{generate, shrink};
use crate::backend::{Backend, Unit};
use crate::driver::{self, Answer, Cache, Error, Server, Target};
use crate::frontend::{self, Request};
use crate::ir::{self, Program};
use crate::passes::{self, Level};
use crate::source::Sources;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Duration;

/// A generated program takes milliseconds; this leaves room for a busy machine.
const PATIENCE: Duration = Duration::from_secs(30);

#[derive(Clone, Debug)]
pub struct Fault {
    /// What must stay the same while the program shrinks, such as `jvm differs`.
    pub kind: String,
    pub details: String,
    target: Option<Target>,
}

pub struct Finding {
    pub fault: Fault,
    pub shrunk: String,
}

pub fn source(seed: u64) -> String {
    generate::program(seed).to_string()
}

/// One worker, with its own JVM and its own node.
pub struct Fuzzer<'a> {
    cache: &'a Cache,
    backends: Vec<(Target, &'a dyn Backend, Option<Server>)>,
}

impl<'a> Fuzzer<'a> {
    pub fn new(cache: &'a Cache) -> Self {
        Self {
            cache,
            backends: Target::ALL.into_iter().map(|target| (target, target.host().backend(), None)).collect(),
        }
    }

    /// An error means that a host could not be started, so nothing is known.
    pub fn try_seed(&mut self, seed: u64) -> Result<Option<Finding>, Error> {
        let program = generate::program(seed);
        let Some(mut fault) = self.examine(&program.to_string(), None)? else { return Ok(None) };
        let shrunk = shrink::shrink(program, &mut |source| {
            let same = self.examine(source, fault.target).ok().flatten().filter(|other| other.kind == fault.kind);
            same.map(|same| fault = same).is_some()
        });
        Ok(Some(Finding { fault, shrunk: shrunk.to_string() }))
    }

    fn examine(&mut self, source: &str, only: Option<Target>) -> Result<Option<Fault>, Error> {
        let plain = |program: Program| Ok((emit(program.clone(), Target::Vm.host().backend(), Level::Plain)?, program));
        let (units, program) = match guarded("the reference", None, || compile(source).and_then(plain)) {
            Ok(compiled) => compiled,
            Err(fault) => return Ok(Some(fault)),
        };
        let reference = observation(driver::vm::run_captured(&units, PATIENCE)?);
        if !reference.ending.is_own() {
            return Ok(Some(Fault {
                kind: format!("the reference {}", reference.ending),
                details: String::new(),
                target: None,
            }));
        }
        for (target, backend, server) in
            self.backends.iter_mut().filter(|(target, ..)| only.is_none_or(|only| only == *target))
        {
            let units =
                match guarded(target.name(), Some(*target), || emit(program.clone(), *backend, Level::Optimised)) {
                    Ok(units) => units,
                    Err(fault) => return Ok(Some(fault)),
                };
            let (kind, details) = match run(*target, server, &units, self.cache)? {
                Err(error) => (format!("{} broke down", target.name()), error.to_string()),
                Ok(answer) => match first_difference(&reference, &observation(answer)) {
                    Some(it) => (
                        format!("{} differs", target.name()),
                        format!("in {}\nreference  {}\n{:9}  {}", it.place, it.reference, target.name(), it.actual),
                    ),
                    None => continue,
                },
            };
            return Ok(Some(Fault { kind, details, target: Some(*target) }));
        }
        Ok(None)
    }
}

/// The outer error is a host that does not start; the inner one is a host that the program brought down.
fn run(
    target: Target,
    server: &mut Option<Server>,
    units: &[Unit],
    cache: &Cache,
) -> Result<Result<Option<Answer>, Error>, Error> {
    let mut running = match server.take() {
        Some(running) => running,
        None => match target.host().server(cache)? {
            Some(command) => Server::start(command)?,
            None => return Ok(driver::vm::run_captured(units, PATIENCE)),
        },
    };
    let answer = running.run(units, &[], b"", PATIENCE);
    *server = matches!(answer, Ok(Some(_))).then_some(running);
    Ok(answer)
}

fn observation(answer: Option<Answer>) -> Observation {
    let (ending, output, errors) = match answer {
        Some(Answer { status, output, errors }) => (Ending::Status(status), output, errors),
        None => (Ending::TimedOut(PATIENCE), Vec::new(), Vec::new()),
    };
    Observation { output, errors, ending, files: Default::default() }
}

/// Turns a refusal or a crash of the compiler into a fault. Its kind leaves out the numbers, which shift as it shrinks.
fn guarded<T>(stage: &str, target: Option<Target>, work: impl FnOnce() -> Result<T, String>) -> Result<T, Fault> {
    let details = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(done)) => return Ok(done),
        Ok(Err(refusal)) => refusal,
        Err(panic) => format!(
            "crash: {}",
            panic
                .downcast_ref::<String>()
                .map(String::as_str)
                .or(panic.downcast_ref::<&str>().copied())
                .unwrap_or("no message")
        ),
    };
    let gist: String =
        details.lines().next().unwrap_or_default().chars().filter(|c| !c.is_ascii_digit()).take(40).collect();
    Err(Fault { kind: format!("compiling for {stage} fails ({gist})"), details, target })
}

fn compile(source: &str) -> Result<Program, String> {
    let (files, mut sources) = (vec![(PathBuf::from("fuzz.ted"), source.to_owned())], Sources::default());
    let outcome = frontend::lower(&Request::new(&files[0].0, &[], &files), &mut sources);
    let first_error = || {
        outcome.diagnostics.iter().find(|diagnostic| diagnostic.is_error()).map(|error| error.render(&sources, false))
    };
    let program = outcome.program.ok_or_else(|| first_error().unwrap_or_default())?;
    ir::verify(&program).map(|()| program)
}

fn emit(program: Program, backend: &dyn Backend, level: Level) -> Result<Vec<Unit>, String> {
    let program = passes::run(program, level, backend.limits());
    ir::verify(&program)?;
    backend.emit(&program).map_err(|refusal| refusal.message)
}

#[cfg(test)]
mod tests;
