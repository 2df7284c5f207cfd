//! One run of an image, and the threads that work for it. It has only the caller's until a process is spawned.

use super::console::{Console, Streams};
use super::heap::Heap;
use super::image::Image;
use super::interpreter::interpret;
use super::mailbox::Identity;
use super::net::Sockets;
use super::process::{Error, Process};
use super::report;
use super::scheduler::{After, Next, Scheduler};
use super::session::{Farewell, Kept};
use super::stack::Stack;
use super::value::Stop;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// The fuel of one turn, which lasts some hundreds of microseconds.
const TURN: i32 = 20_000;
pub const TOP_LEVEL: u64 = 0;
const INTERRUPTED: u8 = 130;
/// How long the other processes may go on after the top level of a session's turn has ended.
const GRACE: Duration = Duration::from_millis(250);

/// All that a run knows of its surroundings, but for files and variables of the environment.
pub struct Environment {
    pub streams: Streams,
    pub arguments: Vec<String>,
    /// Whether an error lists the calls that led to it.
    pub traces: bool,
    /// Setting it ends the run with status 130. A run that waits for `input` ends when that has answered.
    pub interrupt: Arc<AtomicBool>,
}

/// What the turns of a session share.
#[derive(Clone)]
pub(super) struct Surroundings {
    started: Instant,
    scheduler: Arc<Scheduler>,
    sockets: Arc<Sockets>,
    numbers: Arc<AtomicU64>,
}

impl Default for Surroundings {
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
    traces: bool,
    interrupt: Arc<AtomicBool>,
    numbers: Arc<AtomicU64>,
    /// Whether it is a turn of a session, whose processes outlive it.
    is_turn: bool,
    farewell: Mutex<Option<Farewell>>,
    threads: OnceLock<Mutex<Vec<JoinHandle<()>>>>,
}

/// Runs a program to its end, and gives its exit status.
pub fn run(image: Arc<Image>, environment: Environment) -> u8 {
    let top_level = Process::top_level(&image, Identity::new(TOP_LEVEL));
    let run = Run::new(image, environment, Surroundings::default(), false);
    run.scheduler.add(top_level);
    run.work_to_the_end();
    run.sockets.close_all();
    // Mailboxes can hold each other, so dropping them is not enough.
    run.scheduler.leftovers().iter().for_each(|process| process.identity.end(None, &run));
    run.console.close(0, None)
}

/// Runs a top level beside the processes that earlier turns have left. An interrupt ends those that are busy.
pub(super) fn run_turn(
    top_level: Process,
    image: Arc<Image>,
    environment: Environment,
    surroundings: Surroundings,
) -> Option<Farewell> {
    let run = Run::new(image, environment, surroundings, true);
    let others = run.scheduler.resume(|process| process.heap.extend_statics(run.image.statics.clone()));
    run.scheduler.add(top_level);
    if others > 0 {
        run.call_threads();
    }
    run.work_to_the_end();
    run.scheduler.remove(TOP_LEVEL);
    if run.interrupt.load(Relaxed) {
        run.scheduler.take_ready().iter().for_each(|process| process.identity.end(None, &run));
    }
    run.console.close(0, None);
    super::lock(&run.farewell).take()
}

impl Run {
    fn new(image: Arc<Image>, environment: Environment, surroundings: Surroundings, is_turn: bool) -> Arc<Self> {
        let Environment { streams, arguments, traces, interrupt } = environment;
        let Surroundings { started, scheduler, sockets, numbers } = surroundings;
        Arc::new(Self {
            image,
            console: Console::new(streams),
            arguments,
            started,
            scheduler,
            sockets,
            traces,
            interrupt,
            numbers,
            is_turn,
            farewell: Mutex::default(),
            threads: OnceLock::new(),
        })
    }

    /// Returns when no thread is at work any more.
    fn work_to_the_end(self: &Arc<Self>) {
        self.work();
        for thread in self.threads.get().into_iter().flat_map(|threads| std::mem::take(&mut *super::lock(threads))) {
            // A thread that panicked has been reported by the hook.
            let _ = thread.join();
        }
    }

    /// A number for a process or a mailbox.
    pub fn next_number(&self) -> u64 {
        self.numbers.fetch_add(1, Relaxed)
    }

    /// Whether the top level is the only process that there has been.
    pub fn is_alone(&self) -> bool {
        self.threads.get().is_none()
    }

    /// Says whether there was room for the process.
    pub fn start(self: &Arc<Self>, process: Process) -> bool {
        self.call_threads();
        self.scheduler.add(process)
    }

    fn call_threads(self: &Arc<Self>) {
        self.threads.get_or_init(|| {
            let others = 1..thread::available_parallelism().map_or(1, usize::from);
            let threads = others.map(|_| self.clone()).flat_map(|run| thread::Builder::new().spawn(move || run.work()));
            threads.collect::<Vec<_>>().into()
        });
    }

    fn work(self: &Arc<Self>) {
        let (mut stack, mut fuel, mut after) = (Stack::new(), TURN, After::Nothing);
        loop {
            match self.scheduler.next(std::mem::replace(&mut after, After::Nothing)) {
                Next::Run(process) => after = self.give_turn(process, &mut stack, &mut fuel),
                Next::Idle => match self.check_interrupt().and_then(|()| self.console.flush()) {
                    Ok(()) => self.scheduler.rest(),
                    Err(_) => self.finish(INTERRUPTED, None),
                },
                Next::Deadlock => self.finish(1, Some("error: deadlock")),
                Next::Over => return,
            }
        }
    }

    fn give_turn(self: &Arc<Self>, mut process: Box<Process>, stack: &mut Stack, fuel: &mut i32) -> After {
        let buffer = process.saved.take().map(|saved| stack.restore(saved)).unwrap_or_default();
        let stop = loop {
            match interpret(&mut process, stack, self, fuel) {
                Stop::Raised if process.catch(stack, &self.image) => {}
                Stop::Preempted => {
                    *fuel = TURN;
                    let health =
                        self.check_interrupt().and(self.console.flush_if_stale()).and(process.tidy_heap(stack));
                    match health {
                        Ok(()) if !self.scheduler.is_contended() => {}
                        Ok(()) => break Stop::Preempted,
                        Err(stop) => break stop,
                    }
                }
                stop => break stop,
            }
        };
        let fatal = |message: &str| Some(Error { message: message.into(), site: String::new() });
        let error = match stop {
            Stop::Preempted | Stop::Blocked => {
                let top = process.base + self.image.largest_frame;
                stack.clear(top, top, &mut process.heap);
                process.saved = Some(stack.save(buffer));
                return if stop == Stop::Blocked { After::Blocked(process) } else { After::Preempted(process) };
            }
            Stop::Halted if process.identity.number == TOP_LEVEL => {
                let heap = std::mem::replace(&mut process.heap, Heap::new(self.image.statics.clone()));
                let kept = Kept { heap, tuple: stack.result(), globals: std::mem::take(&mut process.globals) };
                super::lock(&self.farewell).get_or_insert(Farewell::Returned(Box::new(kept)));
                None
            }
            Stop::Halted => None,
            Stop::Raised => process.error.take(),
            Stop::StackOverflow => fatal("stack overflow"),
            Stop::OutOfMemory => fatal("out of memory"),
            Stop::Damaged => fatal("the bytecode is damaged"),
            Stop::Exit(status) => {
                if !self.interrupt.load(Relaxed) {
                    super::lock(&self.farewell).get_or_insert(Farewell::Exited(status));
                }
                self.finish(status, None);
                None
            }
        };
        stack.save(buffer);
        self.end(&process, error);
        After::Ended
    }

    fn end(&self, process: &Process, error: Option<Error>) {
        let report = error.as_ref().map(|error| report::error(&self.image, process, error, self.traces));
        if process.identity.number == TOP_LEVEL && self.is_turn {
            // If this fails, there is nowhere left to say so.
            let _ = report.map(|report| self.console.write_error(&report));
            return self.scheduler.wind_down(Instant::now() + GRACE);
        } else if process.identity.number == TOP_LEVEL {
            self.finish(error.is_some().into(), report.as_deref());
        } else if report.is_some_and(|report| process.reports && self.console.write_error(&report).is_err()) {
            self.finish(1, None);
        }
        process.identity.end(error.as_ref().map(|error| &*error.message), self);
    }

    fn check_interrupt(&self) -> Result<(), Stop> {
        if self.interrupt.load(Relaxed) { Err(Stop::Exit(INTERRUPTED)) } else { Ok(()) }
    }

    /// The first status that a run is given stays.
    fn finish(&self, status: u8, last_words: Option<&str>) {
        self.console.close(status, last_words);
        self.scheduler.stop();
    }
}
