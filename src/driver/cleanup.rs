//! Child processes and temporary folders that do not outlive `ted`, even when a signal ends it.
//!
//! Each is removed when its owner drops it. A signal runs no destructor, so all are also listed here.

use super::Error;
use shared_child::SharedChild;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

/// How long a child has to end by itself, and so to flush its output, once the signal has been passed on.
const GRACE: Duration = Duration::from_secs(1);

struct Resources {
    children: Vec<Arc<SharedChild>>,
    folders: Vec<PathBuf>,
}

static RESOURCES: Mutex<Resources> = Mutex::new(Resources { children: Vec::new(), folders: Vec::new() });

fn resources() -> MutexGuard<'static, Resources> {
    RESOURCES.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Child(Arc<SharedChild>);

impl Child {
    pub fn spawn(command: &mut Command) -> Result<Self, Error> {
        let mut resources = resources();
        let child =
            Arc::new(SharedChild::spawn(command).map_err(Error::io("start", Path::new(command.get_program())))?);
        resources.children.push(child.clone());
        Ok(Self(child))
    }

    /// Asks it to end, and kills it if it has not after a while.
    pub fn stop(self) {
        #[cfg(unix)]
        let _ = shared_child::unix::SharedChildExt::send_signal(&*self.0, signal_hook::consts::SIGTERM);
        // Longer than a `ted` waits for children of its own.
        let deadline = Instant::now() + 2 * GRACE;
        while cfg!(unix) && Instant::now() < deadline && matches!(self.try_wait(), Ok(None)) {
            thread::sleep(Duration::from_millis(5));
        }
    }
}

impl std::ops::Deref for Child {
    type Target = SharedChild;
    fn deref(&self) -> &SharedChild {
        &self.0
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        // Neither does anything to a child that has ended. The hosts' own helpers end with their parent.
        let _ = self.kill();
        let _ = self.wait();
        resources().children.retain(|child| !Arc::ptr_eq(child, &self.0));
    }
}

pub struct TemporaryFolder(PathBuf);

impl TemporaryFolder {
    pub fn new(prefix: &str, parent: &Path) -> Result<Self, Error> {
        let mut resources = resources();
        let path =
            tempfile::TempDir::with_prefix_in(prefix, parent).map_err(Error::io("make a folder in", parent))?.keep();
        resources.folders.push(path.clone());
        Ok(Self(path))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }
}

impl Drop for TemporaryFolder {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.0);
        resources().folders.retain(|folder| *folder != self.0);
    }
}

/// Makes a signal wait for `work`, which must be short, and may start no child and make no temporary folder.
pub fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _resources = resources();
    work()
}

/// For a process that is about to end while other threads are at work.
///
/// The list stays locked. So nothing new is started, and no thread gets to report its child's end as a failure.
pub fn clean_up() {
    clean_up_after(|_| Ok(()), Duration::ZERO);
}

fn clean_up_after(warn: impl Fn(&SharedChild) -> io::Result<()>, grace: Duration) {
    let (resources, started) = (resources(), Instant::now());
    resources.children.iter().for_each(|child| _ = warn(child));
    for child in &resources.children {
        while started.elapsed() < grace && matches!(child.try_wait(), Ok(None)) {
            thread::sleep(Duration::from_millis(5));
        }
        let _ = child.kill().and_then(|()| child.wait());
    }
    for folder in &resources.folders {
        // Another thread may add a file meanwhile, but none once the folder is gone.
        let _ = (0..10).find(|_| fs::remove_dir_all(folder).is_ok());
    }
    std::mem::forget(resources);
}

/// From now on, a signal that ends `ted` goes to its children first, and removes its temporary folders.
#[cfg(unix)]
pub fn clean_up_on_signals() -> Result<(), Error> {
    use shared_child::unix::SharedChildExt;
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    static IS_LISTENING: std::sync::atomic::AtomicBool = std::sync::atomic::AtomicBool::new(false);
    if IS_LISTENING.swap(true, std::sync::atomic::Ordering::Relaxed) {
        return Ok(());
    }
    let fatal = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let listen = || {
        let mut signals = signal_hook::iterator::Signals::new(fatal)?;
        thread::Builder::new().spawn(move || {
            if let Some(signal) = signals.forever().next() {
                clean_up_after(|child| child.send_signal(signal), GRACE);
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        })
    };
    listen().map(drop).map_err(|cause| Error::Other(format!("cannot catch signals: {cause}")))
}

/// Windows sends Ctrl-C to every process of the console.
#[cfg(not(unix))]
pub fn clean_up_on_signals() -> Result<(), Error> {
    Ok(())
}

/// As under `nohup`, which a handler would undo, for our children too.
#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}
