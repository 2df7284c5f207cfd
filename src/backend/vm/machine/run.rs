//! What all the processes of one run share.

use super::console::{Console, Streams};
use super::heap::{Heap, Identity, Mailbox};
use super::image::Image;
use super::net::Sockets;
use super::process::Process;
use super::scheduler::Scheduler;
use super::value::Stop;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::Instant;

/// The number of the first process.
pub const TOP_LEVEL: u64 = 0;
pub const INTERRUPTED: u8 = 130;

/// All that a run is given, but for files and variables of the environment.
pub struct Environment {
    pub streams: Streams,
    pub arguments: Vec<String>,
    /// Whether an error lists the calls that led to it.
    pub traces: bool,
    /// Setting it ends the run with status 130. A run that waits for `input` ends when that has answered.
    pub interrupt: Arc<AtomicBool>,
}

/// The part of a run that a later one can take over.
#[derive(Clone)]
pub struct Resources {
    started: Instant,
    scheduler: Arc<Scheduler>,
    sockets: Arc<Sockets>,
    numbers: Arc<AtomicU64>,
}

impl Default for Resources {
    fn default() -> Self {
        let (scheduler, sockets) = Default::default();
        Self { started: Instant::now(), scheduler, sockets, numbers: Arc::new(AtomicU64::new(TOP_LEVEL + 1)) }
    }
}

pub struct Run {
    pub image: Arc<Image>,
    pub console: Console,
    pub arguments: Vec<String>,
    pub started: Instant,
    pub scheduler: Arc<Scheduler>,
    pub sockets: Arc<Sockets>,
    pub traces: bool,
    interrupt: Arc<AtomicBool>,
    numbers: Arc<AtomicU64>,
    is_alone: AtomicBool,
}

impl Run {
    pub fn new(image: Arc<Image>, environment: Environment, resources: Resources, top_level: Process) -> Self {
        let Environment { streams, arguments, traces, interrupt } = environment;
        let Resources { started, scheduler, sockets, numbers } = resources;
        let inherited = scheduler.resume(|process| process.heap.extend_statics(image.statics.clone()));
        scheduler.add(top_level);
        let (console, is_alone) = (Console::new(streams), AtomicBool::new(inherited == 0));
        Self { image, console, arguments, started, scheduler, sockets, traces, interrupt, numbers, is_alone }
    }

    /// A number for a process or a mailbox.
    pub fn next_number(&self) -> u64 {
        self.numbers.fetch_add(1, Relaxed)
    }

    /// Whether the top level is the only process that there has been.
    pub fn is_alone(&self) -> bool {
        self.is_alone.load(Relaxed)
    }

    /// Says whether there was room for the process.
    pub fn start(&self, process: Process) -> bool {
        if self.is_alone() {
            self.is_alone.store(false, Relaxed);
        }
        self.scheduler.add(process)
    }

    /// Marks a process as ended, and tells its watchers.
    pub fn end_process(&self, identity: &Identity, error: Option<&str>) {
        identity.end(error).iter().for_each(|watcher| self.notify(watcher, error));
    }

    /// Tells a watcher how its process ended.
    pub fn notify(&self, watcher: &Mailbox, error: Option<&str>) {
        let mut heap = Heap::new(self.image.statics.clone());
        let errors = heap.list_of_texts(error).unwrap_or_default();
        self.scheduler.send(watcher, heap.new_message(errors));
    }

    pub fn check_interrupt(&self) -> Result<(), Stop> {
        if self.interrupt.load(Relaxed) { Err(Stop::Exit(INTERRUPTED)) } else { Ok(()) }
    }

    /// The first status that a run is given stays.
    pub fn finish(&self, status: u8, report: Option<&str>) {
        self.console.close(status, report);
        self.scheduler.stop();
    }
}
