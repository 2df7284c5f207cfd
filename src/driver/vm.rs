//! The VM as a host: its one file, and running it in this process or another.

use super::Answer;
use super::{Artifact, Cache, Error, Host, Key, Packing, shell_word};
use crate::backend::vm::{self, Environment, Image, Streams, Vm};
use crate::backend::{Backend, Unit};
use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::time::Duration;

const EXTENSION: &str = "tbc";
/// Far more than any source file compiles to. It keeps an endless file from filling the memory.
const MAX_SIZE: u64 = 1 << 30;

pub struct VmHost;

impl Host for VmHost {
    fn backend(&self) -> &dyn Backend {
        &Vm
    }

    fn package(&self, Packing { name, .. }: &Packing, units: &[Unit], _: &Cache) -> Result<Vec<Artifact>, Error> {
        Ok(vec![Artifact {
            path: format!("{name}.{EXTENSION}").into(),
            bytes: units[0].bytes.clone(),
            executable: false,
        }])
    }

    fn usage(&self, name: &str, folder: &Path) -> String {
        format!("ted run {}", shell_word(&folder.join(format!("{name}.{EXTENSION}"))))
    }

    fn command(&self, units: &[Unit], _: &[PathBuf], arguments: &[OsString], cache: &Cache) -> Result<Command, Error> {
        let file = cache.file(Key::new("vm").with_units(units), &units[0].name, || Ok(units[0].bytes.clone()))?;
        let mut command = Command::new(std::env::current_exe().map_err(Error::io("find", Path::new("ted")))?);
        command.arg("run").arg(file).arg("--").args(arguments);
        Ok(command)
    }
}

pub fn is_bytecode(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

pub fn read(path: &Path) -> Result<Image, Error> {
    let mut bytes = Vec::new();
    File::open(path).and_then(|file| file.take(MAX_SIZE).read_to_end(&mut bytes)).map_err(Error::io("read", path))?;
    load(&bytes, path)
}

/// `path` names the bytes in an error.
pub fn load(bytes: &[u8], path: &Path) -> Result<Image, Error> {
    Image::load(bytes).map_err(|reason| Error::Other(format!("cannot load `{}`: {reason}", path.display())))
}

/// Runs a program on the streams of this process, and gives its exit status.
pub fn run(image: Image, arguments: &[OsString]) -> u8 {
    let environment = Environment {
        streams: Streams::standard(),
        arguments: arguments.iter().map(|argument| argument.to_string_lossy().into_owned()).collect(),
        traces: super::tracing(),
        interrupt: Arc::default(),
    };
    vm::run(Arc::new(image), environment)
}

/// Runs bytecode inside this process, without input. Gives nothing if it has not ended in time.
pub fn run_captured(units: &[Unit], patience: Duration) -> Result<Option<Answer>, Error> {
    let image = Arc::new(load(&units[0].bytes, Path::new(&units[0].name))?);
    let ((output, output_end), (errors, errors_end)) = (Captured::open(), Captured::open());
    let streams = Streams { input: Box::new(io::empty()), output: output_end, errors: errors_end, is_terminal: false };
    let interrupt = Arc::new(AtomicBool::new(false));
    let environment = Environment { streams, arguments: Vec::new(), traces: false, interrupt: interrupt.clone() };
    let (sender, ended) = mpsc::channel();
    std::thread::spawn(move || sender.send(vm::run(image, environment)));
    match ended.recv_timeout(patience) {
        Ok(status) => Ok(Some(Answer {
            status,
            output: output.try_iter().flatten().collect(),
            errors: errors.try_iter().flatten().collect(),
        })),
        Err(mpsc::RecvTimeoutError::Timeout) => {
            interrupt.store(true, Ordering::Relaxed);
            Ok(None)
        }
        Err(mpsc::RecvTimeoutError::Disconnected) => Err(Error::Other("the VM crashed".into())),
    }
}

struct Captured(mpsc::Sender<Vec<u8>>);

impl Captured {
    fn open() -> (mpsc::Receiver<Vec<u8>>, Box<Self>) {
        let (sender, written) = mpsc::channel();
        (written, Box::new(Self(sender)))
    }
}

impl io::Write for Captured {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.send(bytes.to_vec()).map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
