//! Runs one build of a program, and records all that it did.

use super::Conditions;
use crate::driver::{self, Child, Error, TemporaryFolder};
use std::collections::BTreeMap;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{env, fmt, fs, thread};

/// The most megabytes that are kept of a stream.
const MAX_OUTPUT: usize = 256;

pub struct Observation {
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    pub ending: Ending,
    /// By their paths within the run's folder.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Status(u8),
    TimedOut(Duration),
    Flooded,
}

impl Ending {
    /// Whether the program ended by itself.
    pub fn is_own(self) -> bool {
        matches!(self, Self::Status(_))
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Status(status) => write!(out, "ended with status {status}"),
            Self::TimedOut(time) => write!(out, "did not end within {} s, and was stopped", time.as_secs_f64()),
            Self::Flooded => write!(out, "wrote more than {MAX_OUTPUT} MB, and was stopped"),
        }
    }
}

pub fn observe(mut command: Command, conditions: &Conditions) -> Result<Observation, Error> {
    let temporary = env::temp_dir();
    let folder = conditions.compares_files.then(|| TemporaryFolder::new("ted-diff-", &temporary)).transpose()?;
    if let Some(folder) = &folder {
        command.current_dir(folder.path());
    }
    let input =
        tempfile::tempfile().and_then(|mut file| file.write_all(&conditions.input).and(file.rewind()).and(Ok(file)));
    command.stdin(input.map_err(Error::io("write in", &temporary))?).stdout(Stdio::piped()).stderr(Stdio::piped());

    let program = PathBuf::from(command.get_program());
    let child = Child::spawn(command.env_remove("TED_TRACE"))?;
    let mut streams = [Vec::new(), Vec::new()];
    let ending = follow(&child, conditions.timeout, &mut streams);
    drop(child);

    let [output, errors] = streams;
    let files = folder.as_ref().map(|folder| files_in(folder.path()).map_err(Error::io("read", folder.path())));
    let (ending, files) = (ending.map_err(Error::io("wait for", &program))?, files.transpose()?.unwrap_or_default());
    Ok(Observation { output, errors, ending, files })
}

/// Gathers the child's output and errors until it ends, or has to be stopped.
fn follow(child: &Child, timeout: Duration, streams: &mut [Vec<u8>; 2]) -> io::Result<Ending> {
    let started = Instant::now();
    let (sender, chunks) = mpsc::sync_channel(16);
    let pipes: [Option<Box<dyn Read + Send>>; 2] =
        [child.take_stdout().map(|pipe| Box::new(pipe) as _), child.take_stderr().map(|pipe| Box::new(pipe) as _)];
    for (index, mut pipe) in pipes.into_iter().flatten().enumerate() {
        let sender = sender.clone();
        thread::Builder::new().spawn(move || {
            let mut buffer = vec![0; 64 << 10];
            while let Ok(length @ 1..) = pipe.read(&mut buffer)
                && sender.send((index, buffer[..length].to_vec())).is_ok()
            {}
        })?;
    }
    drop(sender);
    while let Some(left) = timeout.checked_sub(started.elapsed()) {
        match chunks.recv_timeout(left) {
            Ok((index, _)) if streams[index].len() > MAX_OUTPUT << 20 => return Ok(Ending::Flooded),
            Ok((index, chunk)) => streams[index].extend(chunk),
            Err(_) => match child.try_wait()? {
                Some(status) => return Ok(Ending::Status(driver::status_number(status))),
                None => thread::sleep(Duration::from_millis(1)),
            },
        }
    }
    Ok(Ending::TimedOut(timeout))
}

fn files_in(root: &Path) -> io::Result<BTreeMap<PathBuf, Vec<u8>>> {
    let (mut files, mut folders) = (BTreeMap::new(), vec![PathBuf::new()]);
    while let Some(folder) = folders.pop() {
        for entry in fs::read_dir(root.join(&folder))? {
            let entry = entry?;
            let (kind, path) = (entry.file_type()?, folder.join(entry.file_name()));
            if kind.is_dir() {
                folders.push(path);
            } else if kind.is_file() {
                files.insert(path, fs::read(entry.path())?);
            }
        }
    }
    Ok(files)
}
