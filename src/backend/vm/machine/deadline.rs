//! Time limits, and the waits that keep to them.

use super::lock;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fd::AsFd;
use rustix::io::Errno;
use std::io::{self, ErrorKind};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone, Copy)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub const NEVER: Self = Self(None);

    /// A negative time is no limit.
    pub fn after(milliseconds: i32) -> Self {
        Self(milliseconds.try_into().ok().map(|time| Instant::now() + Duration::from_millis(time)))
    }

    pub fn left(self) -> Option<Duration> {
        self.0.map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// After this, a read or an `accept` does not block. It looks once even if the time has passed.
    pub fn await_input(self, socket: impl AsFd) -> io::Result<()> {
        while let Some(left) = self.left() {
            let left = Timespec::try_from(left).map_err(io::Error::other)?;
            match poll(&mut [PollFd::new(&socket, PollFlags::IN)], Some(&left)) {
                Ok(0) => return Err(ErrorKind::TimedOut.into()),
                Err(Errno::INTR) => {}
                outcome => return Ok(outcome.map(drop)?),
            }
        }
        Ok(())
    }
}

/// A mutex that a thread can give up waiting for.
pub struct TimedMutex<T> {
    /// `None` while a thread has it.
    value: Mutex<Option<T>>,
    returned: Condvar,
}

impl<T> TimedMutex<T> {
    pub fn new(value: T) -> Self {
        Self { value: Mutex::new(Some(value)), returned: Condvar::new() }
    }

    /// `None` if the deadline passes first.
    pub fn with<R>(&self, deadline: Deadline, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        let patience = deadline.left().unwrap_or(Duration::MAX);
        let waited = self.returned.wait_timeout_while(lock(&self.value), patience, |value| value.is_none());
        let mut value = { waited.unwrap_or_else(PoisonError::into_inner) }.0.take()?;
        let result = work(&mut value);
        *lock(&self.value) = Some(value);
        self.returned.notify_all();
        Some(result)
    }

    /// `None` if a thread has it. Others wait for this work without a limit, so it must be brief.
    pub fn if_free<R>(&self, work: impl FnOnce(&mut T) -> R) -> Option<R> {
        lock(&self.value).as_mut().map(work)
    }
}
