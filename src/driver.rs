//! A path in, an artifact or a run out. This is where the compiler meets the disk and the hosts' tools.

mod beam;
mod cache;
mod cleanup;
mod conventions;
mod disk;
mod error;
mod externs;
mod host;
mod host_code;
mod inputs;
mod jvm;
mod library;
mod server;
mod steps;
mod toolchain;
pub mod vm;

pub use crate::ir::Api;
pub use cache::{Cache, Key};
pub use cleanup::{Child, TemporaryFolder, clean_up, clean_up_on_signals, uninterrupted};
pub use disk::{Disk, is_tedlang, programs_in, readable_programs, save, tedlang_files, write_artifacts, write_listed};
pub use error::Error;
pub use host::{Artifact, Host, Packing, Target, shell_word};
pub use host_code::{Emitted, HostCode, HostPaths, without_wildcard};
pub use inputs::{Inputs, Recorder};
pub use jvm::require_java_package;
pub use library::{BuiltLibrary, JavaInt, Naming, Release, build_library, library_host};
pub use server::{Answer, Server};
pub use steps::Step;
pub use toolchain::{Found, Tool};

use crate::backend::{Refusal, Unit};
use crate::cores;
use crate::frontend::{self, Request};
use crate::ir::Program;
use crate::passes::{self, Level};
use crate::source::{Diagnostic, Sources};

/// What a front end made of a file. There is a program exactly when no diagnostic is an error.
pub struct Checked {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub program: Option<Program>,
}

/// Runs `work` on a stack that holds any accepted program. Everything that walks the IR needs one.
pub fn on_big_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(cores::STACK / 2, cores::STACK, work)
}

pub fn check(request: &Request) -> Checked {
    let (_step, mut sources) = (Step::new(format!("checking {}", request.entry.display())), Sources::default());
    let outcome = frontend::lower(request, &mut sources);
    Checked { sources, diagnostics: outcome.diagnostics, program: outcome.program }
}

/// The program as the backend of `target` receives it.
pub fn prepare(mut program: Program, target: Target, level: Level) -> Program {
    externs::bind(&mut program, target);
    passes::run(program, level, target.host().backend().limits())
}

pub fn emit(program: Program, target: Target, level: Level) -> Result<Vec<Unit>, Error> {
    let _step = Step::new(format!("generating code for {}", target.name()));
    externs::require_bindable(&program, target)?;
    let program = prepare(program, target, level);
    let units = target.host().backend().emit(&program).map_err(|refusal| refused(&program, refusal));
    // Nobody need wait while a large program is freed.
    if program.functions.len() > 1000 {
        _ = std::thread::Builder::new().stack_size(cores::STACK).spawn(|| drop(program));
    }
    units
}

pub fn listing(program: Program, target: Target, level: Level) -> Result<String, Error> {
    externs::require_bindable(&program, target)?;
    let program = prepare(program, target, level);
    target.host().backend().listing(&program).map_err(|refusal| refused(&program, refusal))
}

fn refused(program: &Program, refusal: Refusal) -> Error {
    Error::Refused { message: refusal.message, site: program.site_text(refusal.at) }
}

/// Whether run-time errors are to list the calls that led to them.
pub fn tracing() -> bool {
    std::env::var_os("TED_TRACE").is_some_and(|value| value == "1")
}

/// The status of a process as a shell shows it.
pub fn status_number(status: std::process::ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal as u8;
    }
    status.code().unwrap_or(1) as u8
}
