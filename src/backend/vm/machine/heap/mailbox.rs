//! What processes share: mailboxes, and the identities of their owners. A heap holds mailboxes, and each message in
//! one holds a heap.

use super::Message;
use crate::backend::vm::machine::lock;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, Weak};

/// All that is left of a process once it has ended.
pub struct Identity {
    pub number: u64,
    /// It was woken while it was not parked. Used only under the scheduler's lock.
    pub is_woken: AtomicBool,
    status: Mutex<Status>,
}

enum Status {
    Alive { mailboxes: WeakMailboxes, watchers: WeakMailboxes },
    Ended { error: Option<String> },
}

/// Mailboxes that are forgotten once nobody else holds them.
#[derive(Default)]
struct WeakMailboxes(Vec<Weak<Mailbox>>);

impl WeakMailboxes {
    fn add(&mut self, mailbox: &Arc<Mailbox>) {
        if self.0.len() == self.0.capacity() {
            self.0.retain(|mailbox| mailbox.strong_count() > 0);
            self.0.reserve_exact(self.0.len() + 1);
        }
        self.0.push(Arc::downgrade(mailbox));
    }

    fn held(&self) -> impl Iterator<Item = Arc<Mailbox>> {
        self.0.iter().filter_map(Weak::upgrade)
    }
}

impl Identity {
    pub fn new(number: u64) -> Arc<Self> {
        let status = Status::Alive { mailboxes: WeakMailboxes::default(), watchers: WeakMailboxes::default() };
        Arc::new(Self { number, is_woken: AtomicBool::new(false), status: Mutex::new(status) })
    }

    /// Adds a watcher, or says how the process has already ended.
    #[must_use]
    pub fn watch(&self, watcher: &Arc<Mailbox>) -> Option<Result<(), String>> {
        match &mut *lock(&self.status) {
            Status::Alive { watchers, .. } => watchers.add(watcher),
            Status::Ended { error } => return Some(error.clone().map_or(Ok(()), Err)),
        }
        None
    }

    /// Drops the messages of an ended process, and gives the watchers that are to be told.
    #[must_use]
    pub fn end(&self, error: Option<&str>) -> Vec<Arc<Mailbox>> {
        let status = std::mem::replace(&mut *lock(&self.status), Status::Ended { error: error.map(String::from) });
        let Status::Alive { mailboxes, watchers } = status else { return Vec::new() };
        for mailbox in mailboxes.held() {
            let closed = Queue { messages: VecDeque::new(), is_awaited: false, is_closed: true };
            let unread = std::mem::replace(&mut *lock(&mailbox.queue), closed);
            drop(unread);
        }
        watchers.held().collect()
    }
}

pub struct Mailbox {
    pub number: u64,
    pub owner: Arc<Identity>,
    queue: Mutex<Queue>,
}

#[derive(Default)]
struct Queue {
    messages: VecDeque<Message>,
    /// The owner found it empty, and wants to be woken.
    is_awaited: bool,
    is_closed: bool,
}

impl Mailbox {
    pub fn new(owner: &Arc<Identity>, number: u64) -> Arc<Self> {
        let mailbox = Arc::new(Self { number, owner: owner.clone(), queue: Mutex::default() });
        if let Status::Alive { mailboxes, .. } = &mut *lock(&owner.status) {
            mailboxes.add(&mailbox);
        }
        mailbox
    }

    /// Says whether the owner waits for it, and so has to be woken.
    #[must_use]
    pub fn deliver(&self, message: Message) -> bool {
        let mut queue = lock(&self.queue);
        if !queue.is_closed {
            queue.messages.push_back(message);
        }
        std::mem::take(&mut queue.is_awaited)
    }

    /// The next message. If there is none, the next one to come wakes the owner.
    pub fn take(&self) -> Option<Message> {
        let mut queue = lock(&self.queue);
        queue.is_awaited = queue.messages.is_empty();
        queue.messages.pop_front()
    }
}

/// An unread message may hold the last reference to another mailbox, and so on: only the outermost drop does the work.
impl Drop for Queue {
    fn drop(&mut self) {
        thread_local!(static UNREAD: RefCell<Option<Vec<Message>>> = const { RefCell::new(None) });
        if self.messages.is_empty() {
            return;
        }
        let is_outermost = UNREAD.with_borrow_mut(|unread| {
            let is_outermost = unread.is_none();
            unread.get_or_insert_default().extend(self.messages.drain(..));
            is_outermost
        });
        if is_outermost {
            while let Some(message) = UNREAD.with_borrow_mut(|unread| unread.as_mut()?.pop()) {
                drop(message);
            }
            UNREAD.set(None);
        }
    }
}
