//! `--watch`: repeats a command, as a process of its own, whenever a file that it depends on changes.

use super::options::Imports;
use super::output::note;
use super::{Failure, Outcome, progress};
use crate::driver::{self, Child, Error, HostCode, Inputs, Target};
use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

/// Asking for a few hundred times of change costs next to nothing, and works on every file system.
const PULSE: Duration = Duration::from_millis(150);

/// `files` gives those that the command would compile now. Only a signal ends this.
pub fn repeat(imports: &Imports, host_code: &HostCode, files: impl Fn() -> Result<Vec<PathBuf>, Failure>) -> Outcome {
    driver::clean_up_on_signals()?;
    progress::stop();
    let ted = env::current_exe().map_err(Error::io("find", Path::new("ted")))?;
    let mut arguments: Vec<_> = env::args_os().skip(1).collect();
    arguments.iter().position(|argument| argument == "--watch").map(|position| arguments.remove(position));
    loop {
        // Before the command reads anything, so that no edit falls between the two.
        let compiled = files().ok();
        let inputs = inputs_of(compiled.as_deref().unwrap_or_default(), imports, host_code);
        let mut running = Some(Child::spawn(Command::new(&ted).args(&arguments))?);
        loop {
            if let Some(status) = running.as_ref().and_then(|child| child.try_wait().ok()?) {
                note(&format!("[ended with status {}; waiting for a change]", driver::status_number(status)));
                running = None;
            }
            let asked = Instant::now();
            if !inputs.are_unchanged() || files().ok() != compiled {
                break;
            }
            thread::sleep(PULSE.max(10 * asked.elapsed()));
        }
        running.into_iter().for_each(Child::stop);
        // An editor may save in several steps.
        thread::sleep(PULSE / 3);
        note("[a file has changed; starting again]");
    }
}

fn inputs_of(files: &[PathBuf], imports: &Imports, host_code: &HostCode) -> Inputs {
    let mut all = Inputs::default();
    for file in files {
        let (program, inputs) = imports.trace(file);
        all.extend(&inputs);
        let project = imports.open(file);
        for (program, target) in program.iter().flat_map(|program| Target::ALL.map(|target| (program, target))) {
            host_code.and(&project.host).add_to(&mut all, program, target, &project.root.join("build"));
        }
    }
    all
}
