//! Holds the optimised build of each backend against the reference, which is the VM running unoptimised code.

mod compare;
pub mod fuzz;
mod generate;
mod observe;
mod shrink;
mod tree;

pub use compare::Difference;
pub use observe::{Ending, observe};

use crate::driver::{self, Cache, Error, HostCode, Target};
use crate::ir::Program;
use crate::passes::Level;
use observe::Observation;
use std::ffi::OsString;
use std::time::Duration;

/// What every run of a program is given.
pub struct Conditions {
    pub input: Vec<u8>,
    pub arguments: Vec<OsString>,
    pub timeout: Duration,
    /// Whether each run has an empty folder of its own, which is compared afterwards.
    pub compares_files: bool,
}

pub enum Verdict {
    Agrees,
    Differs(Difference),
    /// It could not be built or started, so nothing is known.
    Trouble(Error),
}

/// A verdict for each target. It is an error when the reference gives nothing to compare with.
pub fn judge(
    program: &Program,
    host_code: &HostCode,
    conditions: &Conditions,
    cache: &Cache,
) -> Result<Vec<(Target, Verdict)>, Error> {
    let observe = |target: Target, level| -> Result<Observation, Error> {
        let units = driver::emit(program.clone(), target, level)?;
        observe::observe(
            target.host().command(&units, &host_code.paths(program, target)?, &conditions.arguments, cache)?,
            conditions,
        )
    };
    let reference = observe(Target::Vm, Level::Plain)?;
    if !reference.ending.is_own() {
        return Err(Error::Other(format!("the reference {}", reference.ending)));
    }
    // One after another, since they may use the same files or ports.
    let verdict = |target| match observe(target, Level::Optimised) {
        Ok(observed) => compare::first_difference(&reference, &observed).map_or(Verdict::Agrees, |difference| {
            // A backend is not at fault for host code that is not there.
            host_code
                .check_strictly(program, target, cache)
                .map_or_else(Verdict::Trouble, |()| Verdict::Differs(difference))
        }),
        Err(error) => Verdict::Trouble(error),
    };
    Ok(Target::ALL.into_iter().map(|target| (target, verdict(target))).collect())
}
