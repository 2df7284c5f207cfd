//! The threads that give processes their time slices. A run has only the caller's until a process is spawned.

use super::heap::{Heap, Identity};
use super::image::Image;
use super::interpreter::interpret;
use super::process::{Error, Process};
use super::run::{Environment, INTERRUPTED, Resources, Run, TOP_LEVEL};
use super::scheduler::{After, Next};
use super::stack::Stack;
use super::value::{Stop, Value};
use super::{lock, report};
use std::sync::{Arc, Mutex, Once};
use std::thread::{self, Scope};
use std::time::{Duration, Instant};

/// The fuel of one time slice, which lasts some hundreds of microseconds.
const TIME_SLICE: i32 = 20_000;

/// Runs a program to its end, and gives its exit status.
pub fn run(image: Arc<Image>, environment: Environment) -> u8 {
    let top_level = Process::top_level(&image, Identity::new(TOP_LEVEL));
    let run = Run::new(image, environment, Resources::default(), top_level);
    drive(&run, Others::End);
    run.sockets.close_all();
    // Mailboxes can hold each other, so dropping them is not enough.
    run.scheduler.take_all().iter().for_each(|process| run.end_process(&process.identity, None));
    run.console.close(0, None)
}

/// What becomes of the other processes when the top level ends.
#[derive(Clone, Copy)]
pub enum Others {
    End,
    /// They run until they all wait, or for this long, and then stay in the scheduler.
    PauseWithin(Duration),
}

/// How the top level came to its end, unless by an error or an interrupt.
pub enum Completion {
    Returned(Box<Returned>),
    Exited(u8),
}

/// What the top level returned, with the heap and the globals that it left.
pub struct Returned {
    pub heap: Heap,
    pub value: Value,
    pub globals: Vec<Option<Value>>,
}

/// Returns when the run is over, and no thread is at work any more.
pub fn drive(run: &Run, others: Others) -> Option<Completion> {
    let workers = Workers { run, others, completion: Mutex::default(), threads: Once::new() };
    thread::scope(|scope| workers.work(scope));
    lock(&workers.completion).take()
}

struct Workers<'a> {
    run: &'a Run,
    others: Others,
    completion: Mutex<Option<Completion>>,
    threads: Once,
}

impl Workers<'_> {
    fn work<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        let run = self.run;
        let (mut stack, mut fuel, mut after) = (Stack::new(), TIME_SLICE, After::Nothing);
        loop {
            if !run.is_alone() {
                self.threads.call_once(|| self.start_threads(scope));
            }
            match run.scheduler.next(std::mem::replace(&mut after, After::Nothing)) {
                Next::Run(process) => after = self.resume(process, &mut stack, &mut fuel),
                Next::Idle => match run.check_interrupt().and_then(|()| run.console.flush()) {
                    Ok(()) => run.scheduler.wait_for_work(),
                    Err(_) => run.finish(INTERRUPTED, None),
                },
                Next::Deadlock => run.finish(1, Some("error: deadlock")),
                Next::Over => return,
            }
        }
    }

    /// One for each further core. A run that is refused a thread is only slower.
    fn start_threads<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        for _ in 1..thread::available_parallelism().map_or(1, usize::from) {
            let _ = thread::Builder::new().spawn_scoped(scope, || self.work(scope));
        }
    }

    /// Runs a process until it ends, waits, or has to make way for another.
    fn resume(&self, mut process: Box<Process>, stack: &mut Stack, fuel: &mut i32) -> After {
        let run = self.run;
        let buffer = process.saved.take().map(|saved| stack.restore(saved)).unwrap_or_default();
        let stop = loop {
            match interpret(&mut process, stack, run, fuel) {
                Stop::Raised if process.catch(stack, &run.image) => {}
                Stop::Preempted => {
                    *fuel = TIME_SLICE;
                    match run.check_interrupt().and(run.console.flush_if_stale()).and(process.collect_if_due(stack)) {
                        Ok(()) if !run.scheduler.is_contended() => {}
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
                let top = process.base + run.image.largest_frame;
                stack.clear(top, top, &mut process.heap);
                process.saved = Some(stack.save(buffer));
                return if stop == Stop::Blocked { After::Blocked(process) } else { After::Preempted(process) };
            }
            Stop::Halted if process.identity.number == TOP_LEVEL => {
                let heap = std::mem::replace(&mut process.heap, Heap::new(run.image.statics.clone()));
                let returned = Returned { heap, value: stack.result(), globals: std::mem::take(&mut process.globals) };
                lock(&self.completion).get_or_insert(Completion::Returned(Box::new(returned)));
                None
            }
            Stop::Halted => None,
            Stop::Raised => process.error.take(),
            Stop::StackOverflow => fatal("stack overflow"),
            Stop::OutOfMemory => fatal("out of memory"),
            Stop::Damaged => fatal("the bytecode is damaged"),
            Stop::Exit(status) => {
                if run.check_interrupt().is_ok() {
                    lock(&self.completion).get_or_insert(Completion::Exited(status));
                }
                run.finish(status, None);
                None
            }
        };
        stack.save(buffer);
        self.end(&process, error);
        After::Ended
    }

    fn end(&self, process: &Process, error: Option<Error>) {
        let run = self.run;
        let report = error.as_ref().map(|error| report::error(&run.image, process, error, run.traces));
        if process.identity.number != TOP_LEVEL {
            if report.is_some_and(|report| process.reports && run.console.write_error(&report).is_err()) {
                run.finish(1, None);
            }
        } else if let Others::PauseWithin(time) = self.others {
            // If this fails, there is nowhere left to say so.
            let _ = report.map(|report| run.console.write_error(&report));
            return run.scheduler.wind_down(Instant::now() + time);
        } else {
            run.finish(error.is_some().into(), report.as_deref());
        }
        run.end_process(&process.identity, error.as_ref().map(|error| &*error.message));
    }
}
