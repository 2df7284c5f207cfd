//! Decides which process runs next, on threads that all take from one queue.
//!
//! Waking a thread costs far more than a message does. So a process that becomes ready waits for a thread that is
//! already at work, and the others are called in only when that one has used up a time slice.

use super::heap::{Identity, Mailbox, Message};
use super::lock;
use super::process::Process;
use super::wait::Wait;
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, VecDeque};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

const MAX_PROCESSES: usize = 2_000_000;
/// How soon an idle run notices an interruption.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Scheduler {
    state: Mutex<State>,
    work: Condvar,
}

#[derive(Default)]
struct State {
    ready: VecDeque<Box<Process>>,
    parked: FxHashMap<u64, Box<Process>>,
    timers: BTreeSet<(Instant, u64)>,
    /// How many parked processes wait for the host.
    waiting_for_host: usize,
    running: usize,
    idle_threads: usize,
    is_over: bool,
    /// Once it is set, the run is over as soon as nothing can happen, or at this time.
    deadline: Option<Instant>,
}

/// Why a thread comes for another process.
pub enum After {
    Nothing,
    Ended,
    Preempted(Box<Process>),
    Blocked(Box<Process>),
}

pub enum Next {
    Run(Box<Process>),
    /// Nothing is ready, but something may become so.
    Idle,
    Deadlock,
    Over,
}

impl Scheduler {
    /// Says whether there was room for it.
    pub fn add(&self, process: Process) -> bool {
        let mut state = lock(&self.state);
        let has_room = state.ready.len() + state.parked.len() < MAX_PROCESSES;
        if has_room {
            state.ready.push_back(Box::new(process));
        }
        has_room
    }

    pub fn send(&self, mailbox: &Mailbox, message: Message) {
        if mailbox.deliver(message) {
            self.wake(&mailbox.owner);
        }
    }

    fn wake(&self, identity: &Identity) {
        let mut state = lock(&self.state);
        if !state.unpark(identity.number) {
            identity.is_woken.store(true, Relaxed);
        }
    }

    pub fn wake_from_host(&self, identity: &Identity) {
        self.wake(identity);
        self.work.notify_one();
    }

    /// Ends a time slice, and says whether other processes want one.
    pub fn is_contended(&self) -> bool {
        let mut state = lock(&self.state);
        state.expire();
        if !state.ready.is_empty() && state.idle_threads > 0 {
            self.work.notify_one();
        }
        state.is_over || state.deadline.is_some() || !state.ready.is_empty()
    }

    pub fn next(&self, after: After) -> Next {
        let mut state = lock(&self.state);
        state.running -= usize::from(!matches!(after, After::Nothing));
        match after {
            After::Nothing | After::Ended => {}
            After::Preempted(process) => state.ready.push_back(process),
            After::Blocked(process) if process.identity.is_woken.swap(false, Relaxed) => state.ready.push_back(process),
            After::Blocked(process) => state.park(process),
        }
        if state.ready.is_empty() {
            state.expire();
        }
        if state.is_over {
            Next::Over
        } else if state.deadline.is_some_and(|time| state.is_stuck() || time <= Instant::now()) {
            state.is_over = true;
            self.work.notify_all();
            Next::Over
        } else if let Some(process) = state.ready.pop_front() {
            state.running += 1;
            Next::Run(process)
        } else if state.is_stuck() {
            Next::Deadlock
        } else {
            Next::Idle
        }
    }

    /// Sleeps until there may be work.
    pub fn wait_for_work(&self) {
        let mut state = lock(&self.state);
        if state.ready.is_empty() && !state.is_over {
            let timer = state.timers.first().map(|(deadline, _)| deadline.saturating_duration_since(Instant::now()));
            state.idle_threads += 1;
            let waited = self.work.wait_timeout(state, timer.map_or(POLL_INTERVAL, |time| time.min(POLL_INTERVAL)));
            waited.unwrap_or_else(PoisonError::into_inner).0.idle_threads -= 1;
        }
    }

    pub fn stop(&self) {
        lock(&self.state).is_over = true;
        self.work.notify_all();
    }

    pub fn wind_down(&self, deadline: Instant) {
        lock(&self.state).deadline = Some(deadline);
    }

    /// Opens it again for another run, and gives the number of processes that are left.
    pub fn resume(&self, prepare: impl Fn(&mut Process)) -> usize {
        let state = &mut *lock(&self.state);
        (state.is_over, state.deadline) = (false, None);
        state.ready.iter_mut().chain(state.parked.values_mut()).for_each(|process| prepare(process));
        state.ready.len() + state.parked.len()
    }

    pub fn remove(&self, number: u64) {
        let mut state = lock(&self.state);
        state.unpark(number);
        state.ready.retain(|process| process.identity.number != number);
    }

    pub fn take_ready(&self) -> Vec<Process> {
        lock(&self.state).ready.drain(..).map(|process| *process).collect()
    }

    /// The processes that had not ended when the run did.
    pub fn take_all(&self) -> Vec<Process> {
        let state = &mut *lock(&self.state);
        state.ready.drain(..).chain(state.parked.drain().map(|(_, process)| process)).map(|process| *process).collect()
    }
}

impl State {
    fn is_stuck(&self) -> bool {
        self.ready.is_empty() && self.running == 0 && self.waiting_for_host == 0 && self.timers.is_empty()
    }

    fn park(&mut self, process: Box<Process>) {
        let number = process.identity.number;
        match process.wait {
            Wait::Nothing => {}
            Wait::Until(deadline) => _ = self.timers.insert((deadline, number)),
            Wait::Host(_) => self.waiting_for_host += 1,
        }
        self.parked.insert(number, process);
    }

    /// Says whether the process was parked.
    fn unpark(&mut self, number: u64) -> bool {
        let Some(process) = self.parked.remove(&number) else { return false };
        match process.wait {
            Wait::Nothing => {}
            Wait::Until(deadline) => _ = self.timers.remove(&(deadline, number)),
            Wait::Host(_) => self.waiting_for_host -= 1,
        }
        self.ready.push_back(process);
        true
    }

    fn expire(&mut self) {
        while let Some(&(deadline, number)) = self.timers.first()
            && deadline <= Instant::now()
            && self.unpark(number)
        {}
    }
}
