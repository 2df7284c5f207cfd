//! Runs `erlc` on the modules that the cache does not hold, on several cores.

use super::chunks;
use crate::driver::{Cache, Error, Found, Key, Step, Tool, tracing};
use std::path::{Path, PathBuf};
use std::{fs, thread};

/// For a node that mostly compiles: its large heaps share a few big blocks, as mapping each anew costs a third more.
pub const COMPILER_FLAGS: &str = "+S 1 +MHsbct 524288 +MHlmbcs 524288 +MHsmbcs 262144 +MHmmbcs 262144";

/// In bytes of Core Erlang. Beyond it, erlc's optimisers would double a long wait.
const HUGE_MODULE: usize = 8 << 20;
/// In bytes of source: about as much as erlc compiles in the time that it takes to start.
const WORTH_A_PROCESS: usize = 50_000;
/// Each takes some 100 MB.
const MAX_PROCESSES: usize = 8;
/// What one command line holds on every system.
const MAX_FILES: usize = 128;

/// The name of a file, and its text.
pub type Source<'a> = (&'a str, &'a [u8]);

/// The folder that holds a `.beam` for each of these sources. Of several, each is also cached alone.
pub fn compile(sources: &[Source], cache: &Cache) -> Result<PathBuf, Error> {
    let erlc = Tool::Erlc.find(cache)?;
    let options: &[&str] = if sources.iter().any(|(_, text)| text.len() > HUGE_MODULE) {
        &["+no_ssa_opt", "+no_bool_opt", "+no_bsm_opt", "+no_share_opt", "+no_throw_opt", "+no_postopt"]
    } else if tracing() {
        // Where erlc proves that a function never returns, it makes tail calls of it, which a trace cannot show.
        &["+no_module_opt"]
    } else {
        &[]
    };
    let base = Key::new("beam with source").with(erlc.version.to_string()).with(options.concat());
    let keys: Vec<Key> = sources.iter().map(|(name, text)| base.clone().with(name).with(text)).collect();
    cache.folder(keys.iter().fold(Key::new("beams"), Key::with_key), |folder| {
        let beam = |source: &Source| folder.join(source.0).with_extension("beam");
        let mut missing = Vec::new();
        for (source, key) in sources.iter().zip(keys) {
            match cache.load(key.clone()) {
                Some(bytes) => fs::write(beam(source), bytes).map_err(Error::io("write in", folder))?,
                None => missing.push((*source, key)),
            }
        }
        let plural = if missing.len() == 1 { "" } else { "s" };
        let _step = Step::new(format!("compiling {} module{plural} with erlc", missing.len()));
        thread::scope(|scope| {
            let shares = shares(missing.iter().map(|(source, _)| *source).collect());
            let work = |share: Vec<Source>| share.chunks(MAX_FILES).try_for_each(|it| run(&erlc, options, it, folder));
            let workers: Vec<_> = shares.into_iter().map(|share| scope.spawn(move || work(share))).collect();
            workers.into_iter().try_for_each(|worker| worker.join().expect("a panic ends the process"))
        })?;
        for (source, key) in missing.into_iter().filter(|_| sources.len() > 1) {
            cache.store(key, &fs::read(beam(&source)).map_err(Error::io("read in", folder))?);
        }
        Ok(())
    })
}

/// The work of each process. The largest source goes first, to the one that has least to do.
fn shares(mut sources: Vec<Source>) -> Vec<Vec<Source>> {
    let total: usize = sources.iter().map(|(_, text)| text.len()).sum();
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let mut shares = vec![(0, Vec::new()); (total / WORTH_A_PROCESS).clamp(1, cores.min(MAX_PROCESSES))];
    sources.sort_by_key(|(_, text)| std::cmp::Reverse(text.len()));
    for source in sources {
        let (load, share) = shares.iter_mut().min_by_key(|(load, _)| *load).expect("there is a process");
        *load += source.1.len();
        share.push(source);
    }
    shares.into_iter().map(|(_, share)| share).collect()
}

/// It runs in the user's folder, as a version manager picks the release by that.
fn run(erlc: &Found, options: &[&str], sources: &[Source], folder: &Path) -> Result<(), Error> {
    for (name, text) in sources {
        fs::write(folder.join(name), text).map_err(Error::io("write in", folder))?;
    }
    let invoke = |fallback: Option<&str>| {
        let mut command = erlc.command();
        command.env_remove("ERL_COMPILER_OPTIONS").env("ERL_ZFLAGS", COMPILER_FLAGS);
        command.args(["-W0", "+deterministic", "+debug_info"]).args(options).args(fallback);
        command.args(cfg!(debug_assertions).then_some("+clint"));
        Found::run(command.arg("-o").arg(folder).args(sources.iter().map(|(name, _)| folder.join(name))))
    };
    // A `case` has no clause for what cannot happen. erlc crashes if it infers that, in dead code, none matches.
    // That of OTP 29 may also infer a range for a parameter that its own validator then refuses.
    let crashes = ["Internal compiler error", "Internal consistency check failed"];
    let has_crashed = |error: &Error| crashes.iter().any(|words| error.to_string().contains(words));
    invoke(None).or_else(|error| if has_crashed(&error) { invoke(Some("+no_type_opt")) } else { Err(error) })?;
    sources.iter().try_for_each(|source| absorb(source, folder)).map_err(Error::io("write in", folder))
}

/// Removes a source. Core Erlang gives no debug information, so its `.beam` keeps the text, for `ted_escript.erl`.
fn absorb(&(name, text): &Source, folder: &Path) -> std::io::Result<()> {
    let path = folder.join(name);
    if name.ends_with(".core") {
        let beam = path.with_extension("beam");
        fs::write(&beam, chunks::with(&fs::read(&beam)?, chunks::CORE, &chunks::compressed(text)))?;
    }
    fs::remove_file(path)
}
